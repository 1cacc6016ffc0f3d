"""The likeliest way to survive for long, which tells the splitting solver where to look.

To leading order the Feynman–Kac equation is a Hamilton–Jacobi equation. Along its characteristic
the slope k = −∂ln u/∂ln c grows at the rate of the hazard, and ψ(−k) − hazard stays constant.
Weighting u by c^k moves its peak onto the characteristic, where floats then keep their digits.
"""

import math

import numpy as np

from symlib.errors import AccuracyError
from symlib.expressions.arrays import Array
from symlib.models.shock_degradation.hazard import RandomHazard

_STEEPEST = 3600.0


class Tilts:
    """The characteristics that end at the hazard c, one for each final slope on a grid."""

    def __init__(self, hazard: RandomHazard) -> None:
        if hazard.low == 0:
            raise AccuracyError("splitting needs the upward jumps of strength to have light tails")
        self.least = min(0.25, -hazard.low / 2)
        roots = np.concatenate([np.arange(0, 6, 0.05), np.arange(6, math.sqrt(_STEEPEST), 0.125)])
        near_edge = -hazard.low * (1 - 2.0 ** -np.arange(1, 8, 0.5))
        slopes = np.unique(np.concatenate([roots**2, near_edge]))
        self.slopes = slopes[slopes <= min(near_edge[-1], _STEEPEST)]
        self.hazard = hazard
        self.heights = np.append(0, hazard.real_exponent(-self.slopes[1:]))
        self.durations = np.maximum.accumulate(self._waits(self.slopes, self.heights).sum(axis=1))

    def final_slopes(self, times: Array) -> Array:
        """The slope at the hazard c, at each time."""
        return np.asarray(self.slopes[_last_within(self.durations, times)])

    def depths(self, times: Array) -> Array:
        """−ln u at each time, to leading order."""
        starts, depths, rates = self._decay()
        rows = _last_within(starts, times)
        return np.asarray(depths[rows] + rates[rows] * (times - starts[rows]))

    def time_to_depth(self, depth: float) -> float:
        """The time at which `depths` is `depth`."""
        starts, depths, rates = self._decay()
        row = _last_within(depths, depth)
        return float(starts[row] + (depth - depths[row]) / rates[row])

    def schedule(self, time: float) -> tuple[Array, Array]:
        """Times up to `time`, and the slopes at them, on the characteristic that ends then."""
        row = int(_last_within(self.durations, time))
        finals = self.slopes[row : row + 2]
        for _ in range(3):
            finals = np.linspace(finals[0], finals[-1], 17).clip(1e-9)
            waits = self._waits(finals, self.hazard.real_exponent(-finals))
            best = max(int(_last_within(np.maximum.accumulate(waits.sum(axis=1)), time)), 0)
            finals = finals[best : best + 2]
        slopes, waits = np.minimum(self.slopes, finals[0]), np.minimum(waits[best], time)
        # Time that the grid leaves over is spent where the hazard is least.
        waits[np.argmax(waits / np.diff(self.slopes))] += max(0, time - waits.sum())
        return np.cumsum([0, *waits[: row + 1]]), np.maximum(slopes[: row + 2], self.least)

    def _waits(self, finals: Array, final_heights: Array) -> Array:
        """The time between neighbouring slopes, with a row for each final slope."""
        is_reached = self.slopes < finals[:, None]
        widths = np.diff(np.minimum(self.slopes, finals[:, None]))
        with np.errstate(all="ignore"):
            rises = np.where(is_reached, self.heights - final_heights[:, None], 0)
            hazards = np.maximum(self.hazard.initial + rises, 0)
            before, after = hazards[:, :-1], hazards[:, 1:]
            is_flat = np.abs(after - before) <= 1e-9 * before
            waits = widths * np.where(
                is_flat, 1 / before, np.log(after / before) / (after - before)
            )
        return np.where(np.isnan(waits), np.inf, waits)

    def _decay(self) -> tuple[Array, Array, Array]:
        """Times, with −ln u at each and its rate of growth after it."""
        count = int(np.isfinite(self.durations).sum())
        starts, rates = self.durations[:count], self.hazard.initial - self.heights[:count]
        if count < self.slopes.size:  # the slope has a limit, and the hazard fades on the way
            rates[-1] = -self.heights[: count + 1].min()
        rates = np.maximum(rates, 1e-300)
        return starts, np.cumsum([0, *(rates[:-1] * np.diff(starts))]), rates


def _last_within(increasing: Array, limits: Array | float) -> Array:
    return np.asarray(np.searchsorted(increasing, limits, side="right") - 1)
