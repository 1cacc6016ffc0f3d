"""Hypergeometric functions in ball arithmetic, with what FLINT must be told or cannot do."""

from collections.abc import Callable, Sequence
from functools import partial

import mpmath
import sympy as sp
from flint import acb, arb, ctx, fmpq

from symlib.expressions.estimates import note_estimate
from symlib.expressions.precision import UNDEFINED, RationalBall, to_mpmath, widen

_GAPS = {"ab": (1, -1, 0), "ac": (1, 0, -1), "bc": (0, 1, -1), "abc": (1, 1, -1)}
"""FLINT's flags for ₂F₁(a, b; c), each with the combination of a, b and c that it says is whole."""

_MOST_MPMATH_BITS, _LARGEST_PARAMETER = 4000, 1000


def method_for(part: sp.hyper) -> Callable[..., acb]:
    """pFq as a function of its upper parameters, its lower ones and its argument."""
    if (len(part.ap), len(part.bq)) != (2, 1):
        return partial(_general, len(part.ap))
    parameters = (*part.ap, *part.bq)
    gaps = {flag: sp.Add(*map(sp.Mul, signs, parameters)) for flag, signs in _GAPS.items()}
    return partial(_gauss, {flag for flag, gap in gaps.items() if sp.expand_mul(gap).is_integer})


def _gauss(known: set[str], a: acb, b: acb, c: acb, z: acb) -> acb:
    """A ball cannot show that 1.3 − 0.3 is whole, where FLINT's formulas have removable poles."""

    def is_whole(signs: Sequence[int]) -> bool:
        terms = [(sign, each) for sign, each in zip(signs, (a, b, c), strict=True) if sign]
        is_exact = all(isinstance(each, RationalBall) for _, each in terms)
        return is_exact and sum((sign * each.exact for sign, each in terms), fmpq(0)).q == 1

    flags = {flag: flag in known or is_whole(signs) for flag, signs in _GAPS.items()}
    return z.hypgeom_2f1(a, b, c, **flags)


def _general(upper: int, *args: acb) -> acb:
    a, b, z = list(args[:upper]), list(args[upper:-1]), args[-1]
    if len(b) == 1 and upper < 2:
        return z.hypgeom_1f1(*a, *b) if upper else z.hypgeom_0f1(*b)
    if (upper, len(b)) == (1, 0):
        return (1 - z) ** -a[0]
    ends = any(each.is_exact() and each.real.is_integer() and each.real <= 0 for each in a)
    if upper != len(b) + 1 or ends or abs(z) < 0.99:
        return z.hypgeom(a, b)
    return _continued(a, b, z)


def _continued(a: list[acb], b: list[acb], z: acb) -> acb:
    """On and beyond the unit circle, where the series fails: by mpmath, at two precisions."""
    args, context = [*a, *b, z], mpmath.mp.clone()
    is_narrow = all(
        each.is_finite() and each.rad() < arb(2) ** -30 * (1 + abs(each)) for each in args
    )
    is_modest = all(abs(each) < _LARGEST_PARAMETER for each in args[:-1])
    if not (is_narrow and is_modest) or ctx.prec > _MOST_MPMATH_BITS:
        return UNDEFINED
    note_estimate("the continuation of a hypergeometric series")

    def value(balls: Sequence[acb], bits: int) -> acb:
        context.prec = bits
        *parameters, argument = (
            context.mpf(int(each.exact.p)) / int(each.exact.q)
            if isinstance(each, RationalBall)
            else context.convert(to_mpmath(each))
            for each in balls
        )
        try:
            found = context.hyper(parameters[: len(a)], parameters[len(a) :], argument)
        except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
            return UNDEFINED
        return acb(found) if context.isfinite(found) else UNDEFINED

    centre = value(args, ctx.prec + 30)
    edges = [each if isinstance(each, RationalBall) else each + each.rad() for each in args]
    return widen(
        centre,
        4 * len(args) * abs(centre - value(edges, ctx.prec)) + abs(centre) * arb(2) ** -ctx.prec,
    )
