"""Formulas as people have them: plain text, Unicode pasted from a PDF, and LaTeX.

The stages are `lexer`, `names`, `differentials`, `grammar` and `builder`. No text is ever
evaluated: only the functions of `vocabulary` and `notation` can be called.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import sympy as sp

from symlib.errors import ParseError
from symlib.expressions.exactness import exact
from symlib.expressions.parsing import limits
from symlib.expressions.parsing.builder import Builder
from symlib.expressions.parsing.differentials import mark_differentials
from symlib.expressions.parsing.grammar import Grammar
from symlib.expressions.parsing.lexer import scan
from symlib.expressions.parsing.names import find_names
from symlib.expressions.parsing.scope import Deferred, Scope, symbol_name
from symlib.expressions.parsing.tokens import Source

__all__ = ["parse"]

Symbols: TypeAlias = Iterable[sp.Symbol | str] | Mapping[str, Any] | None


def parse(text: str, symbols: Symbols = None, *, strict: bool = True) -> sp.Expr:
    r"""The exact expression that `text` writes, in plain text, Unicode or LaTeX.

    `symbols` declares names: as SymPy symbols, as names, or as a mapping from name to symbol or
    expression. Any other name is then an error, unless `strict` is false. A name that is not
    declared is a positive symbol, and a decimal is an exact rational.

    All of the text is read, or `ParseError` gives the position of the fault. Text with two
    readings, such as `1/2x`, is refused with both.

    >>> parse(r"\frac{\lambda M}{2} e^{-0.5t}")
    M*lambda*exp(-t/2)/2
    """
    return parse_with_numbers(text, symbols, sp.Rational, strict=strict)


def parse_with_numbers(
    text: str, symbols: Symbols, number: Callable[[str], sp.Expr], *, strict: bool = True
) -> sp.Expr:
    """`parse`, with `number` giving the value of each written number, such as "0.25" or "1e-3"."""
    if not isinstance(text, str):
        raise ParseError(f"a formula must be text, not {type(text).__name__}")
    scope = Scope(_declarations(symbols), strict=strict and symbols is not None)
    return read(Builder(Source(text), scope, number))


def read(builder: Builder) -> Any:
    """What `builder` makes of its source."""
    source, scope = builder.source, builder.scope
    try:
        tokens = mark_differentials(find_names(scan(source, scope), source, scope), source)
        return builder.whole(Grammar(tokens, source, scope).formula())
    except RecursionError:
        raise source.error(limits.TOO_DEEP, 0) from None


def _declarations(symbols: Symbols) -> dict[str, object]:
    if isinstance(symbols, Mapping):
        return {str(name): _declared_value(value, str(name)) for name, value in symbols.items()}
    if isinstance(symbols, str):
        symbols = symbols.replace(",", " ").split()
    elif isinstance(symbols, sp.Symbol):
        symbols = [symbols]
    declared = [
        sp.Symbol(symbol_name(symbol), positive=True) if isinstance(symbol, str) else symbol
        for symbol in symbols or ()
    ]
    for symbol in declared:
        if not isinstance(symbol, sp.Symbol | sp.core.function.UndefinedFunction):
            raise ParseError(f"only symbols and names can be declared, and {symbol!r} is neither")
    return {symbol.name: symbol for symbol in declared}


def _declared_value(value: object, name: str) -> object:
    if isinstance(value, sp.Symbol | sp.Lambda | sp.FunctionClass | Deferred):
        return value
    return parse(value) if isinstance(value, str) else exact(value, name)
