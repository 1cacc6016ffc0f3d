"""Second routes that do not use the Fokker-Planck equation.

One starts from the solution (3) of the stochastic equation, whose transform the library gets by
adding up its independent increments. The other simulates equation (2) itself.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

from symlib import FirstPassage, invert, t
from symlib.checking.routes import ExpressionRoute, Route, SimulationRoute
from symlib.expressions.arrays import Array, Samples
from symlib.expressions.symbols import Point

from ..routes import Recomputation, Values, simulated
from .drivers import HALF_STABLE, Driver, omega, u, y


def level_transform(driver: Driver, growth: sp.Expr) -> Route:
    """E exp(−u·Y(t))."""
    return ExpressionRoute("the pathwise solution", sp.exp(-driver.process(growth).exponent(u)))


def density_rate(driver: Driver, growth: sp.Expr) -> Route:
    """∂p/∂t, from the rate of change of E exp(−u·Y(t))."""
    rate = sp.exp(-driver.process(growth).exponent(u)).diff(t)
    return ExpressionRoute("numerical inversion", invert(rate, u, y, method="numerical").expr)


def path_with_one_jump() -> Route:
    """Y(t) for a drift and a jump j at t/2, by stepping through equation (2)."""

    def end_of_path(at: Values, tolerance: float) -> float:
        level = at["y_0"]
        for jump in (at["j"], 0):
            path = solve_ivp(
                lambda _, now: at["alpha"] * now + at["b_star"],
                (0, at["t"] / 2),
                [level],
                rtol=tolerance,
                atol=0,
            )
            level = path.y[0, -1] + jump
        return level

    def compute(at: Values) -> tuple[float, float]:
        coarse, fine = end_of_path(at, 1e-8), end_of_path(at, 1e-11)
        return fine, abs(fine - coarse) + 1e-11 * fine

    return Recomputation("a Runge–Kutta solution", compute)


@simulated
def failed_by_exponential_time(at: Values, n: int, rng: np.random.Generator) -> Array:
    """E exp(−ωT) for `HALF_STABLE`, which is the chance of Y(E) > y for E ~ Exp(ω).

    By (3), Y(t) is X(1) in law, times the square of ∫₀ᵗ exp(αξ/2) dξ.
    """
    times, half = rng.exponential(1 / at["omega"], n), at.get("alpha", 0) / 2
    roots = np.expm1(np.minimum(half * times, 100)) / half if half else times
    return roots**2 * HALF_STABLE.process().at(1).rvs(n, rng) > at["y"]


def by_quadrature(driver: Driver, growth: sp.Expr, order: int | None = None) -> Route:
    """R^LL, or the transform of a moment, as an integral over time of E exp(−u·Y(t))/u."""
    weight = sp.exp(-omega * t) if order is None else order * t ** (order - 1)
    survival = sp.exp(-driver.process(growth).exponent(u)) / u
    integral = sp.Integral(weight * survival, (t, 0, sp.oo))
    return ExpressionRoute("quadrature of the pathwise solution", integral)


def by_simulation(order: int | None = None) -> Route:
    """The same for exponential jumps with a drift, from the passage of a random threshold."""
    return SimulationRoute(partial(_transformed_passages, order))


def by_passages(passage: FirstPassage, statistic: Callable[[Samples, Point], Array]) -> Route:
    """E statistic(T, point), from a few thousand simulated passage times T."""

    def sample(point: Point, n: int, rng: np.random.Generator) -> Array:
        parameters = {name: value for name, value in point.items() if name != t.name}
        return statistic(passage.subs(parameters).simulate(n, rng), point)

    return SimulationRoute(sample, paths=4000)


def _transformed_passages(
    order: int | None, point: Point, n: int, rng: np.random.Generator
) -> Samples:
    """A transform in the threshold is 1/u times the mean over exponential thresholds of rate u."""
    values = {name: float(value) for name, value in point.items()}
    times = _passage_times(rng.exponential(1 / values["u"], n), values, rng)
    if order is None:
        return -np.expm1(-values["omega"] * times) / (values["omega"] * values["u"])
    return times**order / values["u"]


def _passage_times(
    thresholds: Samples, values: dict[str, float], rng: np.random.Generator
) -> Samples:
    """When dY = (αY + b*)·dt + jumps first passes each threshold."""
    growth, drift = values.get("alpha", 0.0), values["b_star"]
    times, levels = np.zeros(thresholds.size), np.zeros(thresholds.size)
    alive = np.arange(thresholds.size)
    while alive.size:
        gaps = rng.exponential(1 / values["lambda"], alive.size)
        speeds = growth * levels[alive] + drift
        reach = (thresholds[alive] - levels[alive]) / speeds
        creep = np.log1p(growth * reach) / growth if growth else reach
        steps = np.minimum(gaps, creep)
        times[alive] += steps
        levels[alive] += speeds * (np.expm1(growth * steps) / growth if growth else steps)
        levels[alive] += rng.exponential(1 / values["eta"], alive.size)
        alive = alive[(gaps < creep) & (levels[alive] <= thresholds[alive])]
    return times
