"""Whether an expression is zero, told from its values, where `simplify` might never return."""

from collections.abc import Iterator
from functools import lru_cache

import sympy as sp
from flint import acb, arb

from symlib.errors import SymlibError
from symlib.expressions.symbols import Point, sorted_symbols
from symlib.numerics.evaluate import enclose

_NEGLIGIBLE = arb(2) ** -2000


@lru_cache(maxsize=4096)
def vanishes(expr: sp.Expr) -> bool:
    """Whether a closed form is 0 at each of a few points that no identity holds at by chance."""
    if expr.is_Atom:
        return bool(expr == 0)
    return all(ball is not None and ball.abs_upper() < _NEGLIGIBLE for ball in _values(expr))


def never_vanishes(expr: sp.Expr) -> bool:
    """Whether a closed form is certainly not 0 at any of those points."""
    return all(ball is not None and ball.abs_lower() > 0 for ball in _values(expr))


def _values(expr: sp.Expr) -> Iterator[acb | None]:
    symbols = sorted_symbols(expr.free_symbols)
    # Dummies may share a name, by which values are given.
    named = [sp.Symbol(f"<{i}>", **each.assumptions0) for i, each in enumerate(symbols)]
    renamed = expr.xreplace(dict(zip(symbols, named, strict=True)))
    for point in _points(named):
        try:
            yield enclose(renamed, point, 3, _NEGLIGIBLE)
        except SymlibError:
            yield None


def _points(symbols: list[sp.Symbol]) -> Iterator[Point]:
    """Values below 1 and above it, with the symbols in both orders."""
    for ordered, scale in (
        (symbols, sp.Rational(100, 997)),
        (symbols[::-1], sp.Rational(611, 499)),
    ):
        point = {}
        for rank, symbol in enumerate(ordered, 2):
            value = (
                sp.Integer(rank) if symbol.is_integer else scale * sp.prime(rank) / sp.Integer(rank)
            )
            point[symbol.name] = -value if symbol.is_nonpositive else value
        yield point
        if not symbols:
            return
