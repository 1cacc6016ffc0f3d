"""Second routes for the numbers that are worked out in floats, which have no Formula to ask."""

from collections.abc import Callable
from dataclasses import dataclass

import mpmath
import sympy as sp

from symlib import Formula
from symlib.checking.routes import Estimate, ExpressionRoute, Route
from symlib.expressions.inputs import to_expr
from symlib.expressions.symbols import Point
from symlib.numerics.approximate import Approximate

_FLOAT_ACCURACY = 1e-10  # what a Formula promises


@dataclass(frozen=True)
class _Recomputation(Route):
    """A number worked out again by `compute`, which gives its value and a bound on its error."""

    name: str
    compute: Callable[[], tuple[float, float]]

    def estimate(self, point: Point, digits: int) -> Estimate:
        """The same value, whatever the point and the digits."""
        return Estimate(*map(mpmath.mpf, self.compute()))


def computed(value: float, route: Route | None) -> Formula:
    """A float as a Formula: trusted to ten digits, as `check` trusts one, and with a route."""
    return Formula(Approximate(to_expr(value)), route=route)


def by_refinement(name: str, on_grid: Callable[[int], float], floor: float = 0) -> Route:
    """on_grid(2), whose error is taken as `floor` plus its distance from the coarser on_grid(1)."""

    def compute() -> tuple[float, float]:
        coarse, fine = on_grid(1), on_grid(2)
        return fine, abs(fine - coarse) + floor

    return _Recomputation(name, compute)


def error_against(true: Formula, ratio: Callable[[sp.Expr], complex], scale: int = 1) -> Formula:
    """scale·|ratio(true) − 1|, the relative error of a rule. The route to `true` gives it again."""

    def error(reference: sp.Expr) -> float:
        return scale * float(abs(ratio(reference) - 1))

    route = None
    if isinstance(true.route, ExpressionRoute):
        again = true.route.expr
        route = _Recomputation(true.route.name, lambda: (error(again), scale * _FLOAT_ACCURACY))
    return computed(error(true.expr), route)
