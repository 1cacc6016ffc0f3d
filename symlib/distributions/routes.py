"""Second routes to the results of a law, and the draws that check its means."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from symlib.checking.effort import numerical_depth
from symlib.checking.premises import ARGUMENT, Finding, Grounds, Premise, value_of
from symlib.checking.routes import (
    STANDARD_ERRORS,
    Estimate,
    ExpressionRoute,
    Route,
    SimulationRoute,
)
from symlib.checking.simulated import SIMULATION, SimulatedMean, Simulation
from symlib.distributions.definition import Definition, Function
from symlib.distributions.sampling import evaluated
from symlib.errors import AccuracyError
from symlib.expressions.arrays import Array, Samples
from symlib.expressions.binding import put
from symlib.expressions.inputs import to_expr
from symlib.expressions.nodes import NumericalNode
from symlib.expressions.symbols import Point, substitute
from symlib.formula import Formula
from symlib.numerics.evaluate import evaluate_precisely
from symlib.numerics.program import is_closed_form

BY_INVERSION = "numerical inversion"

DEEPEST = 2
"""The most integrals, one inside another, that a route may have. Beyond it, draws are quicker."""

_DRAW = sp.Dummy("<draw>", real=True)
_SAME = 1e-9  # the relative distance within which a draw is at a point
_PATHS = 100_000
_MOST_BIAS = 0.02
_HEAVY = 0.05  # the share of the variance in one draw, beyond which a tail may be unseen


def is_independent(defined: sp.Expr, value: sp.Expr) -> bool:
    """Whether `defined` is evaluated by other means than `value`, and quickly enough."""
    is_same = bool(_loops(defined) & _loops(value))
    return not is_same and numerical_depth(defined) <= DEEPEST


def unless_same(name: str, defined: sp.Expr, value: sp.Expr) -> Route | None:
    """The evaluation of `defined`, if it is an independent way to `value`."""
    return ExpressionRoute(name, defined) if is_independent(defined, value) else None


def _loops(expr: sp.Expr) -> set[sp.Expr]:
    """The outermost integrals, sums and inversions."""
    if isinstance(expr, sp.Integral | sp.Sum | NumericalNode):
        return {expr}
    return set().union(*map(_loops, expr.args))


def grounds(formula: Formula) -> tuple[Grounds, ...]:
    """What the formula rests on."""
    return formula.route.grounds if formula.route else ()


def at(point: sp.Expr) -> Function:
    """1 for a draw at the point, but for rounding, and otherwise 0."""
    if point is sp.oo:
        return lambda y: sp.Piecewise((1, y > 10**300), (0, True))
    return lambda y: sp.Piecewise((1, abs(y - point) <= abs(point) * sp.Rational(_SAME)), (0, True))


def beside(point: sp.Expr, *, above: bool) -> Function:
    """1 for a draw that is above the point, or else not above it."""
    return lambda y: sp.Piecewise((int(above), y > point), (int(not above), True))


def held(function: Function) -> Function:
    """The function in a form that can be pickled."""
    return partial(_at_draw, sp.S(function(_DRAW)))


def _at_draw(body: sp.Expr, y: sp.Expr) -> sp.Expr:
    return put(body, {_DRAW: y})


def by_simulation(law: Definition, function: Function) -> Route:
    """The mean of function(X) over draws."""
    return SimulationRoute(
        partial(_sample, law, sp.S(function(_DRAW))), int(_PATHS * share_of_paths(law))
    )


def share_of_paths(law: Definition) -> float:
    """Of the usual number: fewer where a draw is a whole path of a model."""
    return 0.1 if law._is_lifetime else 1


def of_mean(name: str, value: sp.Expr, function: Function, simulation: Simulation) -> Premise:
    """`value` is the mean of function(X) over the draws of the simulation."""
    statistic = partial(_statistic, sp.S(function(_DRAW)))
    return _Mean(name, value, simulation, statistic, lambda *_: 0.0)


def of_transform(transform: Function, simulation: Simulation) -> Premise:
    """`transform` is the mean of exp(−zX) over the draws, at a z that suits their size."""
    return _Transform("the transform", transform(ARGUMENT), simulation, _discounted)


def _discounted(draws: Samples, point: Point) -> Array:
    return np.exp(-float(point[ARGUMENT.name]) * draws)


@dataclass(frozen=True)
class _Transform(SimulatedMean):
    def findings(self, point: Point, thorough: bool) -> Iterator[Finding]:
        argument = to_expr(float(f"{1 / self.simulation.places(point)[0]:.3g}"))
        return super().findings({**point, ARGUMENT.name: argument}, thorough)


def _sample(law: Any, body: sp.Expr, point: Point, n: int, rng: np.random.Generator) -> Array:
    terms = _statistic(body, _draws(law, point, n, rng), point)
    if _is_heavy(terms):
        raise AccuracyError("simulation says nothing here: a few draws carry the mean")
    return terms


def _draws(law: Any, point: Point, n: int, rng: np.random.Generator) -> Samples:
    values = {each.name: value_of(each.name, point) for each in law.free_symbols}
    if (law := law.subs(values))._sampling_bias() > _MOST_BIAS:
        raise AccuracyError("simulation says nothing here: the sampler misses some of the mass")
    return np.asarray(law.rvs(n, rng))


def _statistic(body: sp.Expr, draws: Samples, point: Point) -> Array:
    def value(symbol: sp.Expr) -> float:
        if not (number := value_of(symbol.name, point)).is_extended_real:
            raise AccuracyError("simulation checks a mean only at real values")
        return float(number)

    return evaluated(body, _DRAW, value)(np.clip(draws, -1e305, 1e305))


def _is_heavy(terms: Array) -> bool:
    with np.errstate(all="ignore"):
        squares = (terms - terms.mean()) ** 2
        return not squares.max() <= _HEAVY * squares.sum()


@dataclass(frozen=True)
class _Mean(SimulatedMean):
    """A mean of either sign, which is left unchecked where a few draws carry it."""

    def _difference(self, reading: Any, point: Point) -> Finding:
        terms = self.statistic(self.simulation.draws(point), point)
        if _is_heavy(terms) or terms.min() == terms.max() == 0:
            return Finding(self.subject, SIMULATION, None, "the draws may miss a heavy tail")
        return super()._difference(reading, point)


@dataclass(frozen=True)
class SlopeRoute(Route):
    """A density as the slope of the `survival` function of y, from differences on both sides."""

    survival: sp.Expr
    y: sp.Symbol
    name = "differences of the survival function"

    def estimate(self, point: Point, digits: int) -> Estimate:
        place = value_of(self.y.name, point)
        exact = 18 if is_closed_form(self.survival) else 7
        step = (abs(place) or sp.S.One) / 10**exact
        slopes = []
        for first, last in ((place - step, place), (place, place + step)):
            fall = put(self.survival, {self.y: first}) - put(self.survival, {self.y: last})
            slopes.append(evaluate_precisely(fall / step, point, exact))
        middle = mpmath.ldexp(mpmath.fadd(*slopes, exact=True), -1)
        return Estimate(
            middle, abs(mpmath.fsub(*slopes, exact=True)) + abs(middle) / 10 ** (exact - 1)
        )


@dataclass(frozen=True)
class QuantileRoute(Route):
    """A quantile of draws, between the order statistics that are sure to hold the true one."""

    law: Definition
    q: sp.Expr
    name = SIMULATION
    statistical = True

    def estimate(self, point: Point, digits: int) -> Estimate:
        q = float(substitute(self.q, point))
        draws = np.sort(_draws(self.law, point, _PATHS, np.random.default_rng(0)))
        reach = STANDARD_ERRORS * np.sqrt(_PATHS * q * (1 - q)) + STANDARD_ERRORS**2
        first, last = int(_PATHS * q - reach), int(_PATHS * q + reach)
        if first < 0 or last >= _PATHS or not np.isfinite(draws[last]):
            raise AccuracyError("simulation says nothing of so far a quantile")
        low, high = float(draws[first]), float(draws[last])
        return Estimate(
            mpmath.mpf((low + high) / 2), mpmath.mpf((high - low) / 2 + 1e-12 * abs(high))
        )
