"""The functionals (7) and (41), and the terms of the proof, from simulated paths.

`RenewalDamage` starts from the paper's theorems, so its own routes cannot check them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import sympy as sp

from symlib.checking.routes import Route
from symlib.expressions.arrays import Samples

from ..routes import Values, simulated


class _Failures(NamedTuple):
    """For each path: the shocks survived, the state at the last of them, and that at failure."""

    survived: Samples
    damage_before: Samples
    damage: Samples
    time_before: Samples
    time: Samples

    def weights(self, *rates: float) -> Samples:
        """exp(−Σ rate·variable), over the two damages and the two times."""
        return np.exp(-np.dot(rates, self[1:]))


def _run_to_failure(
    steps: Callable[[int, int], tuple[Samples, Samples]], slope: float, threshold: float, n: int
) -> _Failures:
    """(38) to (40) on n paths. steps(k, count) draws the gaps and sizes of `count` kth shocks."""
    paths, alive, index = _Failures(*np.zeros((5, n))), np.arange(n), 0
    while alive.size:
        gaps, sizes = steps(index, alive.size)
        damage, time = paths.damage[alive], paths.time[alive]
        paths.survived[alive] = index
        paths.damage_before[alive], paths.time_before[alive] = damage, time
        worn_out = damage + slope * gaps >= threshold
        gaps[worn_out] = (threshold - damage[worn_out]) / slope
        paths.damage[alive] = np.where(worn_out, threshold, damage + slope * gaps + sizes)
        paths.time[alive] = time + gaps
        alive, index = alive[paths.damage[alive] < threshold], index + 1
    return paths


def _dependent_steps(
    at: Values, share: float, count: int, rng: np.random.Generator
) -> tuple[Samples, Samples]:
    """δ ~ Exp(μ), and X = share·δ + Exp(λ)."""
    gaps = rng.exponential(1 / at["mu"], count)
    return gaps, share * gaps + rng.exponential(1 / at["lambda"], count)


@simulated
def without_wear(at: Values, n: int, rng: np.random.Generator) -> Samples:
    """(7), for t₀ ~ Exp(3) and X₀ ~ Exp(2), and then X = δ + Exp(λ)."""

    def steps(index: int, count: int) -> tuple[Samples, Samples]:
        if index == 0:
            return rng.exponential(1 / 3, count), rng.exponential(1 / 2, count)
        return _dependent_steps(at, 1, count, rng)

    paths = _run_to_failure(steps, 0, at["L"], n)
    return at["xi"] ** paths.survived * paths.weights(at["u"], at["v"], at["vartheta"], at["theta"])


@simulated
def with_wear(at: Values, n: int, rng: np.random.Generator) -> Samples:
    """(41), for X = aδ + Exp(λ)."""
    paths = _run_to_failure(
        lambda _, count: _dependent_steps(at, at["a"], count, rng), at["a"], at["M"], n
    )
    return paths.weights(at["alpha"], at["beta"], at["vartheta"], at["theta"])


def over_j_steps(expr: sp.Expr) -> Route:
    """The mean of an expression in A_{j−1}, t_{j−1}, δ_j and X_j, for X = aδ + Exp(λ)."""
    symbols = sorted(expr.free_symbols, key=str)

    def sample(at: Values, n: int, rng: np.random.Generator) -> Samples:
        damage, time = np.zeros((2, n))
        for _ in range(int(at["j"]) - 1):
            gaps, sizes = _dependent_steps(at, at["a"], n, rng)
            damage, time = damage + at["a"] * gaps + sizes, time + gaps
        gaps, sizes = _dependent_steps(at, at["a"], n, rng)
        values = {**at, "A": damage, "T": time, "delta": gaps, "X": sizes}
        return sp.lambdify(symbols, expr, "numpy")(*(values[each.name] for each in symbols))

    return simulated(sample)
