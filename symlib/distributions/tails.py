"""How a density behaves at 0 and at ∞, which decides the integrals of it that diverge."""

import math
from collections.abc import Callable
from contextlib import suppress

import sympy as sp
from flint import arb
from sympy.functions.special.bessel import BesselBase

from symlib.expressions.precision import working_precision


def limit_at_end(expr: sp.Expr, y: sp.Symbol, end: sp.Expr | int) -> sp.Expr | None:
    """The limit as y goes to `end`, which is 0 or ∞, or None if it is not found."""
    if end is sp.oo and any(each.has(y) for each in expr.atoms(BesselBase)):
        return None  # SymPy's search does not end
    far = sp.Integer(10) ** (300 if end is sp.oo else -300)
    expr = expr.replace(sp.Heaviside, lambda *args: sp.Heaviside(args[0].subs(y, far)))
    expr = expr.replace(lambda part: part.is_Relational, lambda part: part.subs(y, far))
    with suppress(NotImplementedError, ValueError, TypeError, RecursionError, sp.PoleError):
        limit = sp.limit(expr, y, end)
        return None if limit.has(sp.Limit, sp.AccumBounds, sp.nan) else limit
    return None


def unless_divergent(moment: sp.Expr, integrand: sp.Expr, y: sp.Symbol) -> sp.Expr:
    """`moment`, or ∞ where its integrand falls like a power of y that is not integrable."""
    order = limit_at_end(y * integrand.diff(y) / integrand, y, sp.oo)
    if order is None or not order.is_finite:
        return moment
    weight = limit_at_end(integrand / y**order, y, sp.oo)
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
