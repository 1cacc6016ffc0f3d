"""A compiled closed form and the simulator, on linear wear with exponential gaps and shocks."""

from collections.abc import Iterator

import numpy as np
import sympy as sp

import symlib as sl
from benchmarks.measuring import Comparison, Side, timed
from symlib.expressions.arrays import Array

POINTS = 10**6
LOOPED_PATHS = 50_000
"""The paths over which the Python loop is timed."""


def comparisons() -> Iterator[Comparison]:
    """The variance against `lambdify`, and the simulator against a loop."""
    yield variance()
    yield simulation()


def variance() -> Comparison:
    a, lam, mu, threshold = symbols = sp.symbols("a lambda mu M", positive=True)
    formula = sl.RenewalDamage(sl.Exponential(mu), sl.Exponential(lam), a, threshold).lifetime.var()
    plain = sp.lambdify(symbols, formula.expr, "numpy")
    columns = np.random.default_rng(0).uniform(0.5, 3, (4, POINTS))
    named = {symbol.name: column for symbol, column in zip(symbols, columns, strict=True)}
    points = [{name: column[row] for name, column in named.items()} for row in range(200)]
    truth = np.array([float(formula.evalf(25, point)) for point in points])

    def side(name: str, seconds: float, values: Array) -> Side:
        return Side(name, seconds, float(np.abs(values[: len(truth)] / truth - 1).max()))

    ours = side("symlib", *timed(lambda: formula(named)))
    rival = side("lambdify", *timed(lambda: plain(*columns)))
    return Comparison("Variance at 10⁶ points", ours, rival, 0.5)


def simulation() -> Comparison:
    """The error of each side is that of its mean lifetime, which is statistical."""
    gap_rate, shock_rate, drift, threshold = 3.0, 2.0, 0.5, 2.0
    model = sl.RenewalDamage(sl.Exponential(gap_rate), sl.Exponential(shock_rate), drift, threshold)
    mean = float(model.lifetime.mean())

    def path(rng: np.random.Generator) -> tuple[float, float, float, float]:
        """The time and the damage at failure, and at the last shock before it."""
        time = damage = 0.0
        while True:
            gap = rng.exponential(1 / gap_rate)
            if damage + drift * gap >= threshold:
                return time + (threshold - damage) / drift, threshold, time, damage
            shocked = damage + drift * gap + rng.exponential(1 / shock_rate)
            if shocked >= threshold:
                return time + gap, shocked, time, damage
            time, damage = time + gap, shocked

    def loop() -> Array:
        rng = np.random.default_rng(0)
        return np.array([path(rng) for _ in range(LOOPED_PATHS)])[:, 0]

    def side(name: str, seconds: float, lifetimes: Array) -> Side:
        return Side(name, seconds * POINTS / len(lifetimes), abs(lifetimes.mean() / mean - 1))

    ours = side("symlib", *timed(lambda: np.asarray(model.simulate(POINTS, rng=0))))
    return Comparison("10⁶ renewal paths", ours, side("a Python loop", *timed(loop)), 30)
