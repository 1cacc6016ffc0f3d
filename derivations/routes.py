"""Second routes that more than one paper uses."""

from collections.abc import Callable

import numpy as np
import sympy as sp

from symlib import FirstPassage, Formula, Process, t
from symlib.checking.routes import Route, SimulationRoute
from symlib.expressions.arrays import Array, Samples
from symlib.expressions.symbols import Point

_FAR = sp.Integer(10) ** 14
_PASSAGES = 4000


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


def by_passages(passage: FirstPassage, statistic: Callable[[Samples, Point], Array]) -> Route:
    """E statistic(T, point), from a few thousand simulated passage times T."""

    def sample(point: Point, n: int, rng: np.random.Generator) -> Array:
        parameters = {name: value for name, value in point.items() if name != t.name}
        return statistic(passage.subs(parameters).simulate(n, rng), point)

    return SimulationRoute(sample, paths=_PASSAGES)


def still_at_zero(process: Process, time: sp.Expr = t) -> Route:
    """P(X(time) = 0), from simulated levels."""
    return SimulationRoute(lambda point, n, rng: process.at(time).subs(point).rvs(n, rng) == 0)
