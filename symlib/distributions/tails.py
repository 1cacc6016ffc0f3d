"""How a density behaves at 0 and at ∞, which decides the integrals of it that diverge."""

from contextlib import suppress

import sympy as sp


def limit_at_end(expr: sp.Expr, y: sp.Symbol, end: sp.Expr | int) -> sp.Expr | None:
    """The limit as y goes to `end`, which is 0 or ∞, or None if it is not found."""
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
