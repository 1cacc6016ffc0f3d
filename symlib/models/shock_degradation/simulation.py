"""Failure times, drawn from the definition of the model."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.models.shock_degradation.hazard import RandomHazard

FINE, COARSE = 0.02, 0.3
"""How far the log hazard may move in one step."""

_FARTHEST = 30  # a path whose log hazard has fallen by 2^this never fails
_NEGLIGIBLE_FOLDS = 23


class Paths(NamedTuple):
    """Paths on a grid of `times`, with a row for each path.

    `shocks` holds the largest shock since the time before. `lifetime` is the first of the times at
    which that exceeds the `strength`, and ∞ if there is none.
    """

    times: Samples
    strength: Samples
    shocks: Samples
    lifetime: Samples


def paths_on_grid(
    times: ArrayLike, strength: Samples, scale: float, shape: float, rng: np.random.Generator
) -> Paths:
    """Add shocks to paths of strength: the largest in a time h has P(V ≤ v) = G(v)^h."""
    grid = np.atleast_1d(np.asarray(times, dtype=float))
    spans = np.diff(grid, prepend=0)
    if (spans < 0).any():
        raise DomainError("times must increase")
    with np.errstate(over="ignore"):
        shocks = scale * (spans / rng.standard_exponential(strength.shape)) ** (1 / shape)
    lifetime = np.where(shocks > strength, grid, np.inf).min(axis=1, initial=np.inf)
    return Paths(grid, strength, shocks, lifetime)


def failure_times(
    hazard: RandomHazard,
    increments: Callable[[float, int], Samples],
    n: int,
    rng: np.random.Generator,
    resolution: float = FINE,
) -> Samples:
    """The first times at which a shock exceeds the strength, on n paths, and ∞ where none does.

    `increments(h, m)` draws m increments of X over a time h. Within a step the strength moves once,
    at a uniform time. While it rests at y, the wait for a shock above y is exponential with the
    rate (α/y)^β, which is Fréchet's law of the largest shock. Steps are longer while a path is far
    from danger.
    """
    pace = max(hazard.pace, 1e-9 * hazard.initial)
    steps, safe = resolution * _steps(hazard, pace), _safe_distance(hazard, pace)
    result = np.full(n, np.inf)
    paths, times, logs = np.arange(n), np.zeros(n), np.full(n, hazard.log_initial)
    while paths.size:
        scales = np.log2(1 + np.maximum(np.log(pace) - logs, 0) / 2).astype(int).clip(max=_FARTHEST)
        moved = logs.copy()
        for scale in np.flatnonzero(np.bincount(scales)):
            chosen = scales == scale
            moved[chosen] += increments(steps[scale], int(chosen.sum()))
        rest = steps[scales] * rng.random(paths.size)
        with np.errstate(all="ignore"):
            before, after = rng.standard_exponential((2, paths.size)) * np.exp([-logs, -moved])
        waits = np.where(before < rest, before, rest + after)
        has_failed = waits <= steps[scales]
        result[paths[has_failed]] = (times + waits)[has_failed]
        goes_on = ~has_failed & (np.log(pace) - moved < safe)
        paths, times, logs = paths[goes_on], (times + steps[scales])[goes_on], moved[goes_on]
    return result


def _steps(hazard: RandomHazard, pace: float) -> Samples:
    """For each j, a time in which X moves by about 2^j."""
    frequencies = 2.0 ** (np.arange(-4 * _FARTHEST, 1) / 4)
    rates = np.maximum.accumulate(np.abs(hazard.rough_exponent(1j * frequencies)))
    return 1 / np.maximum(rates, 1e-3 * pace * frequencies**2)[::-4]


def _safe_distance(hazard: RandomHazard, pace: float) -> float:
    """The fall of the log hazard after which the chance of failing is about 10⁻¹⁰ at most."""
    points, heights = hazard.profile
    falling = (points > 0) & (points <= 1) & (heights < 0)
    distances = (_NEGLIGIBLE_FOLDS + np.log(1 + pace / -heights[falling])) / points[falling]
    return float(distances.min(initial=2.0**_FARTHEST))
