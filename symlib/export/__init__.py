"""Formulas as standalone Python source, which needs neither symlib nor SymPy to run."""

import ast
import keyword
import re
import textwrap
from importlib import resources

import sympy as sp

from symlib.errors import DomainError
from symlib.export.printers import MpmathPrinter, NumpyPrinter
from symlib.expressions.inputs import one_of, to_expr
from symlib.expressions.printing import symbol_names, to_text
from symlib.expressions.symbols import names_of
from symlib.numerics.inversion.law_transform import LawTransform
from symlib.numerics.known_at_zero import without_known_values

__all__ = ["to_source"]

_PRINTERS = {"numpy": NumpyPrinter, "mpmath": MpmathPrinter}
_IMPORTS = {
    "mpmath": "import mpmath",
    "np": "import numpy as np",
    "integrate": "from scipy import integrate",
    "special": "from scipy import special",
    "stats": "from scipy import stats",
}
_BUILTINS = frozenset({"abs", "max", "min", "int", "float", "range", "sum"})
_ACCURACY = {
    "numpy": "Arrays broadcast. This is plain float64: nothing detects cancellation or overflow.",
    "mpmath": "It works at the precision mpmath.mp.dps, some of which cancellation may take.",
}


def to_source(expr: sp.Expr, language: str = "numpy", name: str = "formula") -> str:
    """The source of a module that defines `name` as a function of the symbols of `expr`.

    The arguments are in alphabetical order, and `lambda` is spelt `lambda_`. For "numpy" they
    may be arrays; a special function that SciPy lacks is then taken from mpmath. For "mpmath"
    they are numbers or decimal strings.
    """
    one_of(language, tuple(_PRINTERS), "language")
    if not isinstance(name, str) or not name.isidentifier() or _is_reserved(name):
        raise DomainError(f"{name!r} cannot be the name of a Python function here")
    expr = without_known_values(to_expr(expr, "the formula"))
    expr = expr.replace(lambda part: isinstance(part, LawTransform), lambda law: law.integral)
    spellings = symbol_names(expr)
    identifiers = _identifiers(sorted(set(spellings.values())))
    printer = _PRINTERS[language]({symbol: identifiers[word] for symbol, word in spellings.items()})
    by_name = {symbol.name: printer.names[symbol] for symbol in expr.free_symbols}
    arguments = [by_name[each] for each in names_of(expr)]
    summary = textwrap.shorten(to_text(expr), 84, placeholder=" ...")
    lines = [f'"""{_harmless(summary)}', "", _ACCURACY[language], '"""']
    lines += printer.body(expr, arguments)
    function = f"def {name}({', '.join(arguments)}):\n" + textwrap.indent("\n".join(lines), "    ")
    definitions = [function, *_helpers(function)]
    used = set().union(*map(_names_in, definitions))
    imports = "\n".join(line for module, line in _IMPORTS.items() if module in used)
    return "\n\n\n".join(filter(None, [imports, *definitions])) + "\n"


def _is_reserved(name: str) -> bool:
    return keyword.iskeyword(name) or name in _IMPORTS or name in _BUILTINS or name.startswith("_")


def _harmless(text: str) -> str:
    return re.sub(r'[\\"]|[^ -~]', "?", text)


def _identifiers(names: list[str]) -> dict[str, str]:
    """A distinct Python identifier for each name, which is the name itself where it can be."""
    chosen = {name: name for name in names if name.isidentifier() and not _is_reserved(name)}
    for name in names:
        if name not in chosen:
            word = re.sub(r"\W+", "_", name, flags=re.ASCII).strip("_")
            word = word if word[:1].isalpha() else f"x{word}"
            while _is_reserved(word) or word in chosen.values():
                word += "_"
            chosen[name] = word
    return chosen


def _names_in(source: str) -> set[str]:
    return {node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)}


def _helpers(function: str) -> list[str]:
    """The source of the helpers that `function` calls, and of those that they call."""
    library = {}
    for file in ("numpy_helpers.py.in", "mpmath_helpers.py.in"):
        text = resources.files(__name__).joinpath(file).read_text(encoding="utf-8")
        for node in ast.parse(text).body:
            if isinstance(node, ast.FunctionDef):
                library[node.name] = str(ast.get_source_segment(text, node))
    sources = [function]
    for source in sources:
        sources += [library.pop(name) for name in sorted(_names_in(source) & library.keys())]
    return sources[1:]
