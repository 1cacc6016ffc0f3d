"""The names that a formula may use."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import sympy as sp

from symlib.expressions.parsing.alphabet import GREEK, JOINER, respell
from symlib.expressions.parsing.vocabulary import function_named

# Two shapes of one letter. Theta is not among them, because papers use both of its shapes at once.
_SHAPES = re.compile(r"^var(?=epsilon|phi|rho|kappa)")


def symbol_name(spelling: str) -> str:
    r"""The one name of a symbol: `λ₁`, `\lambda_{1}` and `lambda_1` are all `lambda_1`."""
    name = re.sub(rf"\\math(?:rm|it)|\\text|[\\\s{JOINER}]", "", respell(spelling)[0])
    name = re.sub(r"^(bar|hat|tilde)\{(\w+)\}", r"\2_\1", name)
    return re.sub(r"\{(\w+)\}", r"\1", name)


def is_function(value: object) -> bool:
    """Whether a declared value takes arguments. Symbols and Formulas do not, though callable."""
    return isinstance(value, type | sp.Lambda) or (callable(value) and not hasattr(value, "subs"))


def _loosely(name: str) -> str:
    return re.sub(r"[_,{}]", "", _SHAPES.sub("", name))


@dataclass(frozen=True)
class Deferred:
    """A declared value that is worked out only if the formula uses it."""

    find: Callable[[], object]


class Scope:
    """Declared names with their values. If `strict`, no other name may stand free.

    `objects` admits attributes and keyword arguments, for text that describes a model.
    """

    def __init__(
        self, values: Mapping[str, object], *, strict: bool, objects: bool = False
    ) -> None:
        self.values = {symbol_name(name): value for name, value in values.items()}
        self.strict = strict
        self.objects = objects
        self._respelt: dict[str, list[str]] = {}
        for name in self.values:
            self._respelt.setdefault(_loosely(name), []).append(name)

    def declared_as(self, name: str) -> str | None:
        """The declared name that `name` spells: itself, or else a lone `mu1` for `mu_1`."""
        if name in self.values:
            return name
        others = self._respelt.get(_loosely(name), [])
        # Without its underscore, x_i would be the Greek xi and a_b a product.
        same = len(others) == 1 and (others[0] in GREEK) == (name in GREEK)
        return (
            others[0] if same and (name in GREEK or not name.isalpha() or len(name) > 2) else None
        )

    def declares(self, name: str) -> bool:
        """Whether `name` spells a declared name."""
        return self.declared_as(name) is not None

    def value(self, name: str) -> object:
        """What `name` is declared as, or None."""
        value = self.values.get(self.declared_as(name) or "")
        return value.find() if isinstance(value, Deferred) else value

    def has_word(self, word: str) -> bool:
        """Whether `word` is whole as it stands: a declared name or a function."""
        return word in self.values or function_named(word) is not None
