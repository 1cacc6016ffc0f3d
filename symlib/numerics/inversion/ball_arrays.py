"""A transform at many values of s at once, in ball arithmetic.

The balls sit in NumPy object arrays. What does not depend on s is then computed once, and the
loops over the nodes run in C, which makes a quadrature rule about three times as fast.
"""

import operator
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, ctx

from symlib.expressions.arrays import Array
from symlib.expressions.precision import working_precision
from symlib.numerics.balls import compile_balls
from symlib.numerics.program import Operation, Program, symbols_of

LOST_BITS = 28
"""The bits that a value may lose before it is computed again at a higher precision."""

_ELEMENTWISE: dict[type, Callable[..., Array]] = {
    sp.Add: lambda *terms: reduce(operator.add, terms),
    sp.Mul: lambda *factors: reduce(operator.mul, factors),
    sp.Pow: operator.pow,
    sp.exp: np.exp,
    sp.log: np.log,
}


class BallIntegrand:
    """exp(s·t)·F(s) for an array of s."""

    def __init__(self, expr: sp.Expr, s: sp.Symbol, parameters: Sequence[sp.Symbol]) -> None:
        time = sp.Dummy("t")
        exponent, others = s * time, []
        for factor in sp.Mul.make_args(expr):
            base, power = factor.as_base_exp()
            if factor.has_free(s) and not (power.is_integer or (2 * power).is_Integer):
                exponent += power * sp.log(base)
            else:
                others.append(factor)
        integrand = sp.Mul(*others, sp.exp(exponent, evaluate=False), evaluate=False)
        self._program = Program([integrand], (s, time, *parameters), partial(_translate, s))

    def __call__(self, s: Array, time: Any, values: Sequence[acb]) -> Array:
        return self._program.run([s, *(_boxed(each) for each in (acb(time), *values))])[0]

    def sharpened(self, s: Array, time: Any, values: Sequence[acb]) -> Array:
        """The same, at a higher precision wherever F loses digits of its own."""
        found, bits = self(s, time, values), ctx.prec
        for factor in (2, 5):
            rows = [k for k, z in enumerate(found) if z.rel_accuracy_bits() < bits - LOST_BITS]
            if not rows:
                break
            with working_precision(factor * bits):
                found[rows] = self(objects([z.mid() for z in s[rows]]), time, values)
        return found


def objects(items: Sequence[Any]) -> Array:
    """The balls as an array."""
    return np.fromiter(items, dtype=object, count=len(items))


def _boxed(ball: acb) -> Array:
    return objects([ball])


def _translate(s: sp.Symbol, part: sp.Basic) -> Operation:
    if part.has_free(s) and part.is_Pow and part.exp == sp.S.Half:
        return Operation(np.sqrt, [part.base])
    if part.has_free(s) and type(part) in _ELEMENTWISE:
        return Operation(_ELEMENTWISE[type(part)], part.args)
    if not (symbols := symbols_of(part)):
        constant = compile_balls(part, ())
        return Operation(lambda: _boxed(constant()))
    return Operation(np.frompyfunc(compile_balls(part, symbols), len(symbols), 1), symbols)
