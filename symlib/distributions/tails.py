"""How a density behaves at 0 and at ∞, which decides the integrals of it that diverge."""

import math
from collections.abc import Callable

import sympy as sp
from flint import arb

from symlib.distributions.asymptotics import limit_at_infinity
from symlib.expressions.powers import power, replaced
from symlib.expressions.precision import working_precision

_FAR = sp.Dummy("y", positive=True)


def limit_at_end(expr: sp.Expr, y: sp.Symbol, end: sp.Expr | int) -> sp.Expr | None:
    """The limit as y goes to `end`, which is 0 or ∞, or None if it is not found."""
    return limit_at_infinity(replaced(expr, {y: _FAR if end is sp.oo else 1 / _FAR}), _FAR)


def limit_from(expr: sp.Expr, y: sp.Symbol, end: sp.Expr, side: int) -> sp.Expr | None:
    """The limit at `end` from above (1) or from below (−1), or None if it is not found."""
    if not expr.has(y):
        return expr
    if not end.is_infinite:
        value = replaced(expr, {y: end})
        is_settled = not any(each.base == 0 for each in value.atoms(sp.Pow))
        if is_settled and not value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds):
            return value
    place = -side * _FAR if end.is_infinite else end + side / _FAR
    limit = limit_at_infinity(replaced(expr, {y: place}), _FAR)
    if limit is None or limit.has(_FAR, sp.nan, sp.zoo):
        return None
    return None if limit.has(sp.oo, -sp.oo) and limit not in (sp.oo, -sp.oo) else limit


def unless_divergent(moment: sp.Expr, integrand: sp.Expr, y: sp.Symbol) -> sp.Expr:
    """`moment`, or ∞ where its integrand falls like a power of y that is not integrable."""
    order = limit_at_end(sp.log(integrand, evaluate=False) / sp.log(y), y, sp.oo)
    if order is None or not order.is_finite:
        return moment
    weight = limit_at_end(integrand / power(y, order), y, sp.oo)
    has_weight = weight is not None and weight.is_extended_positive
    return sp.Piecewise((moment, order < -1 if has_weight else order <= -1), (sp.oo, True))


def decay_rate(density: Callable[[arb], arb]) -> float:
    """A lower bound on the limit of −log f(y)/y, read at two values of y beyond every scale."""
    with working_precision(1024):
        places = arb(2) ** 200, arb(2) ** 400
        sizes = [density(y).abs_upper() for y in places]
        if not all(size.is_finite() for size in sizes):
            return 0.0
        near, far = (
            math.inf if size.is_zero() else float(-size.log() / y)
            for size, y in zip(sizes, places, strict=True)
        )
    if far > 1e60:
        return math.inf
    return near if far >= near > 1e-50 else 0.0
