"""Slow parts of a transform, with their latest values kept.

The transform of a shock law, or an integral over a Lévy density, depends on s and not on time.
Inversions at different times ask for it at the same nodes again and again.
"""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import acb, ctx

from symlib.expressions.arrays import Array, Floats
from symlib.expressions.nodes import NumericalNode
from symlib.expressions.special.base import SpecialFunction
from symlib.numerics.balls import compile_balls
from symlib.numerics.floats import compile_floats
from symlib.numerics.program import COMPOUND, symbols_of

LONGEST_ARRAY = 2048


class Remembered(NumericalNode):
    """An expression that is looked up before it is evaluated."""

    def ball(self, values: Mapping[sp.Symbol, acb]) -> acb:
        return _ball(self.args[0], ctx.prec, *(Key(values[each]) for each in symbols_of(self)))

    def floats(self, values: Mapping[sp.Symbol, Array]) -> Floats:
        arrays = [values[symbol] for symbol in symbols_of(self)]
        function = _floats if max(map(np.size, arrays)) <= LONGEST_ARRAY else _floats.__wrapped__
        return function(self.args[0], *map(Key, arrays))


def remembering(expr: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """`expr` with its slow functions of s remembered."""
    if not expr.has_free(s) or expr.is_Atom:
        return expr
    if isinstance(expr, SpecialFunction):
        return expr if expr.is_quick else Remembered(expr)
    if isinstance(expr, COMPOUND):
        return Remembered(expr)
    args = tuple(remembering(arg, s) for arg in expr.args)
    return expr if args == expr.args else expr.func(*args)


class Key:
    """A ball or an array that is equal to any other with the same digits."""

    def __init__(self, value: acb | Array) -> None:
        self.value = value
        self._digits: tuple[object, ...]
        if isinstance(value, np.ndarray):
            self._digits = (value.shape, value.tobytes())
        else:
            parts = (value.real.mid(), value.imag.mid(), value.real.rad(), value.imag.rad())
            self._digits = tuple(part.man_exp() if part.is_finite() else None for part in parts)

    def __hash__(self) -> int:
        return hash(self._digits)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Key) and self._digits == other._digits


@lru_cache(maxsize=2**15)
def _ball(expr: sp.Expr, bits: int, *keys: Key) -> acb:
    """`bits` is the working precision, as a key for the cache."""
    return compile_balls(expr, symbols_of(expr))(*(key.value for key in keys))


@lru_cache(maxsize=256)
def _floats(expr: sp.Expr, *keys: Key) -> Floats:
    return compile_floats(expr, symbols_of(expr))(*(key.value for key in keys))
