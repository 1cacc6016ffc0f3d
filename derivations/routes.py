"""Second routes that more than one paper uses."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import mpmath
import numpy as np
import sympy as sp

from symlib import Formula, Process, t
from symlib.checking.routes import Estimate, Route, SimulationRoute
from symlib.expressions.arrays import Array
from symlib.expressions.symbols import Point

Values: TypeAlias = dict[str, float]
"""A point in floats, by the names of its symbols."""

_FAR = sp.Integer(10) ** 14


@dataclass(frozen=True)
class Recomputation(Route):
    """A number worked out again in floats. `compute` gives its value and its estimated error."""

    name: str
    compute: Callable[[Values], tuple[float, float]]

    def estimate(self, point: Point, digits: int) -> Estimate:
        """The same value, whatever the digits."""
        return Estimate(*map(mpmath.mpf, self.compute(_in_floats(point))))


def simulated(sample: Callable[[Values, int, np.random.Generator], Array]) -> Route:
    """The mean of the n draws that sample(values, n, rng) makes from a definition."""
    return SimulationRoute(lambda point, n, rng: sample(_in_floats(point), n, rng), 40_000)


def _in_floats(point: Point) -> Values:
    return {name: float(value) for name, value in point.items()}


def limit(
    formula: Formula, symbol: sp.Symbol, end: sp.Expr, value: sp.Expr | None = None
) -> Formula:
    """lim formula as symbol → end, which is 0 or ∞, backed by the formula's route close to there.

    `value` is the limit, for an expression that SymPy's `limit` cannot take.
    """
    route = formula.route and formula.route.subs({symbol.name: _FAR if end is sp.oo else 1 / _FAR})
    return Formula(
        sp.limit(formula.expr, symbol, end) if value is None else value,
        steps=formula.steps,
        requires=[each for each in formula.requires if not each.value.has(symbol)],
        route=route,
    )


def still_at_zero(process: Process, time: sp.Expr = t) -> Route:
    """P(X(time) = 0), from simulated levels."""
    return SimulationRoute(lambda point, n, rng: process.at(time).subs(point).rvs(n, rng) == 0)
