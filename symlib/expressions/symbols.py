"""The shared symbols, and putting values in their places.

Symbols are matched by name throughout, so that `Symbol("a")` and the text "a" are one parameter.
"""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import sympy as sp

from symlib.expressions.binding import put

t = sp.Symbol("t", positive=True)
"""Time."""

x = sp.Symbol("x", positive=True)
"""A level of damage, and the argument of a law's density."""

s = sp.Symbol("s")
"""The variable of a Laplace transform, which is complex."""


Point: TypeAlias = Mapping[str, sp.Expr]
"""Exact values of symbols, by name."""


def names_of(expr: sp.Basic) -> tuple[str, ...]:
    """The names of the free symbols of `expr`, in order."""
    return tuple(sorted({symbol.name for symbol in expr.free_symbols}))


def sorted_symbols(symbols: Iterable[sp.Symbol]) -> tuple[sp.Symbol, ...]:
    """The symbols in an order that is the same in every run."""
    return tuple(sorted(symbols, key=lambda symbol: (symbol.name, symbol.sort_key())))


def substitute(expr: sp.Basic, point: Point) -> sp.Basic:
    """`expr` with each free symbol that `point` names replaced by its value, all at once."""
    return put(expr, {z: point[z.name] for z in expr.free_symbols if z.name in point})


def describe_point(point: Mapping[str, Any]) -> str:
    """The point as it reads in a message: "a = 1/2, t = 3"."""
    return ", ".join(f"{name} = {value}" for name, value in sorted(point.items()))
