"""How many points and digits a check spends. It depends on structure and never on the clock."""

from dataclasses import dataclass, replace

import sympy as sp

from symlib.checking.domain import Domain
from symlib.expressions.nodes import NumericalNode
from symlib.expressions.special.base import SpecialFunction
from symlib.expressions.symbols import names_of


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

MAX_REACH = 10**5
"""How far the numbers in a formula may widen the reach."""


def effort_for(*exprs: sp.Expr) -> Effort:
    """The effort that the costliest of the expressions allows."""
    depth = max(map(numerical_depth, exprs))
    if depth:
        return NUMERICAL if depth == 1 else NESTED
    costly = (SpecialFunction, sp.Sum, sp.Product, sp.RootSum, sp.meijerg)
    return SPECIAL if any(expr.has(*costly) for expr in exprs) else STANDARD


def widened(effort: Effort, expr: sp.Expr, domain: Domain) -> Effort:
    """The effort, reaching as far as the numbers in `expr` suggest that it changes.

    A survival function for a threshold of 100 may be 1 to all digits for times up to 10.
    """
    fixed = [domain.fixed[name] for name in names_of(expr)]
    numbers = [abs(number) for number in sp.Tuple(expr, *fixed).atoms(sp.Rational) if number]
    scale = min(2 * max((max(n, 1 / n) for n in numbers), default=1), MAX_REACH)
    if scale <= 2 * effort.reach or not 0 < len(domain.varies(expr)) <= 2:
        return effort
    return replace(effort, points=effort.points + 2, reach=int(scale))


def numerical_depth(expr: sp.Basic) -> int:
    """How deeply numerical methods are nested in `expr`: 0 for a closed form."""
    own = int(isinstance(expr, NumericalNode))
    if isinstance(expr, sp.Integral):
        own = len(expr.limits)
    elif isinstance(expr, sp.Sum | sp.Product):
        own = sum(limit.has(sp.oo, -sp.oo) for limit in expr.limits)
    return own + max(map(numerical_depth, expr.args), default=0)
