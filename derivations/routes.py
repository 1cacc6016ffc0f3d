"""Second routes that more than one paper uses."""

import sympy as sp

from symlib import Formula, Process, t
from symlib.checking.routes import Route, SimulationRoute

_FAR = sp.Integer(10) ** 14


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
