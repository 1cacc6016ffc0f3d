"""Second routes: ways to reach a formula's value that share no step with its derivation."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import mpmath
import numpy as np
import sympy as sp

from symlib.errors import AccuracyError
from symlib.expressions.arrays import Array
from symlib.expressions.inputs import to_expr
from symlib.expressions.precision import infinite_sign, to_mpmath
from symlib.expressions.symbols import Point, names_of, substitute
from symlib.numerics.evaluate import enclose, evaluate_precisely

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

    @abstractmethod
    def estimate(self, point: Point, digits: int) -> Estimate:
        """The value at `point`, aiming at `digits` digits. The error says what was reached."""

    def subs(self, values: Point) -> "Route":
        """The route to the same quantity with some of its symbols replaced."""
        return _SubstitutedRoute(self, dict(values))


@dataclass(frozen=True)
class ExpressionRoute(Route):
    """Evaluation of another expression, such as an unevaluated inverse transform or integral."""

    name: str
    expr: sp.Expr

    def estimate(self, point: Point, digits: int) -> Estimate:
        ball = enclose(self.expr, point, digits)
        if infinite_sign(ball):
            return Estimate(to_mpmath(ball), mpmath.mpf(0))
        if not ball.is_finite():
            raise AccuracyError(f"{self.name} gives no value here")
        return Estimate(to_mpmath(ball), to_mpmath(ball.rad()))

    def subs(self, values: Point) -> Route:
        expr = substitute(self.expr, values)
        return super().subs(values) if expr.has(sp.nan, sp.zoo) else type(self)(self.name, expr)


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
        inner = dict(point)
        for name, expr in self.values.items():
            value = substitute(expr, point)
            if names_of(value) or not (value.is_Rational or value.is_infinite):
                value = to_expr(evaluate_precisely(value, {}, 2 * digits + 20))
            inner[name] = value
        return self.route.estimate(inner, digits)
