"""How many points and digits a check spends. It depends on structure and never on the clock."""

from dataclasses import dataclass

import sympy as sp

from symlib.expressions.nodes import NumericalNode
from symlib.expressions.special.base import SpecialFunction


@dataclass(frozen=True)
class Effort:
    """The number of points and digits, and how far from 1 the small and large values go."""

    points: int
    digits: int
    reach: int


STANDARD = Effort(points=32, digits=30, reach=1000)
"""For elementary and standard special functions, which take microseconds."""

SPECIAL = Effort(points=14, digits=20, reach=40)
"""For finite sums, sums over roots, and the special functions that symlib adds."""

NUMERICAL = Effort(points=6, digits=12, reach=10)
"""For an integral, a series or an inverse transform."""

NESTED = Effort(points=4, digits=8, reach=6)
"""For one numerical method inside another."""


def effort_for(*exprs: sp.Expr) -> Effort:
    """The effort that the costliest of the expressions allows."""
    depth = max(map(numerical_depth, exprs))
    if depth:
        return NUMERICAL if depth == 1 else NESTED
    costly = (SpecialFunction, sp.Sum, sp.Product, sp.RootSum, sp.meijerg)
    return SPECIAL if any(expr.has(*costly) for expr in exprs) else STANDARD


def numerical_depth(expr: sp.Basic) -> int:
    """How deeply numerical methods are nested in `expr`: 0 for a closed form."""
    own = int(isinstance(expr, NumericalNode))
    if isinstance(expr, sp.Integral):
        own = len(expr.limits)
    elif isinstance(expr, sp.Sum | sp.Product):
        own = sum(limit.has(sp.oo, -sp.oo) for limit in expr.limits)
    return own + max(map(numerical_depth, expr.args), default=0)
