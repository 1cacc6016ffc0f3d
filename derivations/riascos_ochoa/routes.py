"""Second routes for the numbers that are worked out in floats, which have no Formula to ask."""

from collections.abc import Callable

import sympy as sp

from symlib import Formula
from symlib.checking.routes import ExpressionRoute, Route
from symlib.expressions.inputs import to_expr
from symlib.numerics.approximate import Approximate

from ..routes import Recomputation, Values

_FLOAT_ACCURACY = 1e-10  # what a Formula promises


class _Computed(Approximate):
    """A float whose ten digits are trusted and not proved, so no verdict on it is certified."""

    estimated_by = "a computation in floats"


def computed(value: float, route: Route | None) -> Formula:
    """A float as a Formula: trusted to ten digits, as `check` trusts one, and with a route."""
    return Formula(_Computed(to_expr(value)), route=route)


def by_refinement(name: str, on_grid: Callable[[int], float], floor: float = 0) -> Route:
    """on_grid(2), whose error is taken as `floor` plus its distance from the coarser on_grid(1)."""

    def compute(_: Values) -> tuple[float, float]:
        coarse, fine = on_grid(1), on_grid(2)
        return fine, abs(fine - coarse) + floor

    return Recomputation(name, compute)


def error_against(true: Formula, ratio: Callable[[sp.Expr], complex], scale: int = 1) -> Formula:
    """scale·|ratio(true) − 1|, the relative error of a rule. The route to `true` gives it again."""

    def error(reference: sp.Expr) -> float:
        return scale * float(abs(ratio(reference) - 1))

    route = None
    if isinstance(true.route, ExpressionRoute):
        again = true.route.expr
        route = Recomputation(true.route.name, lambda _: (error(again), scale * _FLOAT_ACCURACY))
    return computed(error(true.expr), route)
