"""Second routes: ways to reach a formula's value that share no step with its derivation.

A route may start from the same transform as its formula. It then names that among its `grounds`,
which are checked against the definition of the model.
"""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import mpmath
import numpy as np
import sympy as sp

from symlib.checking.premises import Grounds, point_before
from symlib.errors import AccuracyError
from symlib.expressions.arrays import Array
from symlib.expressions.inputs import to_expr
from symlib.expressions.precision import infinite_sign, to_mpmath
from symlib.expressions.symbols import Point, substitute
from symlib.numerics.evaluate import enclose
from symlib.numerics.program import is_closed_form

STANDARD_ERRORS = 5
"""The half-width of a simulated estimate. A true value falls outside once in two million."""


class Estimate(NamedTuple):
    """A value and a bound on its absolute error, as mpmath numbers."""

    value: Any
    error: Any


class Route(ABC):
    """An independent way to a value. `name` says what it is, as in "numerical inversion"."""

    name: str
    statistical = False
    grounds: tuple[Grounds, ...] = ()

    @abstractmethod
    def estimate(self, point: Point, digits: int) -> Estimate:
        """The value at `point`, aiming at `digits` digits. The error says what was reached."""

    def subs(self, values: Point) -> "Route":
        """The route to the same quantity with some of its symbols replaced."""
        return _SubstitutedRoute(self, dict(values)).resting_on(self._grounds_with(values))

    def resting_on(self, grounds: Iterable[Grounds]) -> Self:
        """A copy that backs a formula only while the premises of these grounds hold."""
        route = copy.copy(self)
        object.__setattr__(route, "grounds", tuple(dict.fromkeys(grounds)))
        return route

    def through(self, operation: Callable[[sp.Expr], sp.Expr]) -> "Route | None":
        """The route to what `operation`, such as a derivative, makes of the whole function."""
        return with_grounds(None, self.grounds)

    def _grounds_with(self, values: Point) -> list[Grounds]:
        return [each.subs(values) for each in self.grounds]


class GroundsAlone(Route):
    """In the place of a route, for a formula that has none but has premises to be checked."""

    name = ""

    def estimate(self, point: Point, digits: int) -> Estimate:
        raise AccuracyError("this formula has no second route")

    def subs(self, values: Point) -> Route:
        return self.resting_on(self._grounds_with(values))


@dataclass(frozen=True)
class ExpressionRoute(Route):
    """Evaluation of another expression, such as an unevaluated inverse transform or integral."""

    name: str
    expr: sp.Expr

    @property
    def is_definition(self) -> bool:
        """Whether it is one plain integral, which can be enclosed and so stand for the value."""
        return isinstance(self.expr, sp.Integral) and is_closed_form(self.expr.function)

    def estimate(self, point: Point, digits: int) -> Estimate:
        ball = enclose(self.expr, point, digits)
        if infinite_sign(ball):
            return Estimate(to_mpmath(ball), mpmath.mpf(0))
        if not ball.is_finite():
            raise AccuracyError(f"{self.name} gives no value here")
        return Estimate(to_mpmath(ball), to_mpmath(ball.rad()))

    def subs(self, values: Point) -> Route:
        expr = substitute(self.expr, values)
        if expr.has(sp.nan, sp.zoo):
            return super().subs(values)
        return type(self)(self.name, expr).resting_on(self._grounds_with(values))

    def through(self, operation: Callable[[sp.Expr], sp.Expr]) -> Route:
        return ExpressionRoute(self.name, operation(self.expr)).resting_on(self.grounds)


@dataclass(frozen=True)
class SimulationRoute(Route):
    """The mean of `sample(point, n, rng)`, seeded, with an error of five standard errors."""

    sample: Callable[[Point, int, np.random.Generator], Array]
    paths: int = 100_000
    name: str = field(default="simulation", kw_only=True)
    statistical = True

    def estimate(self, point: Point, digits: int) -> Estimate:
        draws = np.asarray(self.sample(point, self.paths, np.random.default_rng(0)), dtype=float)
        if not np.isfinite(draws).all():
            raise AccuracyError("simulation cannot estimate a quantity with infinite draws")
        mean, deviations = draws.mean(), np.abs(draws - draws.mean())
        # The normal approximation needs many paths to share in the variance.
        if not deviations.any() or np.sum((deviations / deviations.max()) ** 2) < 20:
            raise AccuracyError("simulation says nothing here: too few paths differ from the rest")
        error = STANDARD_ERRORS * draws.std() / math.sqrt(draws.size) + 1e-12 * abs(mean)
        return Estimate(mpmath.mpf(float(mean)), mpmath.mpf(float(error)))


@dataclass(frozen=True)
class CombinedRoute(Route):
    """An expression in placeholders, each of which is reached by a route of its own."""

    expr: sp.Expr
    parts: tuple[tuple[sp.Symbol, Route], ...]

    def __post_init__(self) -> None:
        routes = [route for _, route in self.parts]
        object.__setattr__(self, "name", " and ".join(dict.fromkeys(r.name for r in routes)))
        object.__setattr__(self, "statistical", any(route.statistical for route in routes))

    def estimate(self, point: Point, digits: int) -> Estimate:
        estimates = {symbol.name: route.estimate(point, digits + 5) for symbol, route in self.parts}
        centre = {**point, **{name: to_expr(each.value) for name, each in estimates.items()}}
        whole = ExpressionRoute(self.name, self.expr)
        value, error = whole.estimate(centre, digits + 5)
        for name, part in estimates.items():
            for sign in (1, -1) if part.error else ():
                moved = {**centre, name: centre[name] + sign * to_expr(part.error)}
                shifted = whole.estimate(moved, digits + 5).value
                error += abs(mpmath.fsub(shifted, value, exact=True))
        return Estimate(value, error)


@dataclass(frozen=True)
class _SubstitutedRoute(Route):
    route: Route
    values: dict[str, sp.Expr]

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.route.name)
        object.__setattr__(self, "statistical", self.route.statistical)

    def estimate(self, point: Point, digits: int) -> Estimate:
        return self.route.estimate(point_before(self.values, point, digits), digits)


def gives_values(route: Route | None) -> bool:
    """Whether there is a second way to the formula's own value."""
    return not (route is None or isinstance(route, GroundsAlone))


def with_grounds(route: Route | None, grounds: Iterable[Grounds]) -> Route | None:
    """`route`, which may be missing, resting on just these grounds."""
    grounds = tuple(grounds)
    return (route or GroundsAlone()).resting_on(grounds) if grounds else route


def combined_route(
    function: Callable[..., sp.Expr], operands: Sequence[tuple[sp.Expr, Route | None]]
) -> Route | None:
    """The route that applies `function` to the route of each expression that has one."""
    grounds = [each for _, route in operands if route for each in route.grounds]
    names = [route.name for _, route in operands if route and gives_values(route)]
    if not names:
        return with_grounds(None, grounds)
    arguments: list[sp.Expr] = []
    parts: list[tuple[sp.Symbol, Route]] = []
    for expr, route in operands:
        if isinstance(route, ExpressionRoute):
            arguments.append(route.expr)
        elif route and gives_values(route):
            arguments.append(sp.Symbol(f"<route {len(parts)}>"))
            parts.append((arguments[-1], route))
        else:
            arguments.append(expr)
    if parts:
        return CombinedRoute(function(*arguments), tuple(parts)).resting_on(grounds)
    name = " and ".join(dict.fromkeys(names))
    return ExpressionRoute(name, function(*arguments)).resting_on(grounds)
