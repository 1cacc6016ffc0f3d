"""The random hazard c·exp(X(t)) with numbers for its parameters, as the solvers see it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from symlib.expressions.arrays import Array
from symlib.models.shock_degradation.arithmetic import Arithmetic

_FARTHEST_LINE = 5.0


@dataclass(frozen=True, eq=False)
class RandomHazard:
    """The hazard c·exp(X(t)), where E exp(zX(t)) = exp(tψ(z)) for low < Re z < high.

    `exponent` is ψ and `initial` is c, both in `arithmetic`. `rough_exponent` is ψ in float64,
    from which the solvers plan their contours. `closed_form` is the transform of the survival
    probability u, or of u − 1 if its second argument is true, where that is known.
    """

    arithmetic: Arithmetic
    exponent: Callable[[Array], Array]
    initial: Any
    rough_exponent: Callable[[Array], Array]
    log_initial: float
    low: float
    high: float
    closed_form: Callable[[Any, bool], Any] | None = None

    def real_exponent(self, points: Array) -> Array:
        """ψ at real points of the strip, with ∞ where it overflows."""
        values = self.rough_exponent(np.asarray(points, dtype=complex)).real
        return np.where(np.isnan(values), np.inf, values)

    @cached_property
    def pace(self) -> float:
        """Roughly the rate at which X moves by 1."""
        return float(np.abs(self.rough_exponent(np.array([0.5j, 1j, 2j]))).mean())

    @cached_property
    def profile(self) -> tuple[Array, Array]:
        """Points a of the strip, crowded towards 0 and towards its edges, and ψ(a)."""
        near = 2.0 ** -np.arange(0.25, 36, 0.25)
        even = np.arange(1, 32 * _FARTHEST_LINE + 1) / 32
        edges = [edge * (1 - near[:48]) for edge in (self.low, self.high)]
        points = np.unique(np.concatenate([near, -near, even, -even, *edges]))
        points = points[(self.low < points) & (points < self.high)]
        points = points[np.abs(points) <= _FARTHEST_LINE]
        return points, self.real_exponent(points)

    def margins(self, levels: Array) -> Array:
        """For each point a of `profile`, the largest d ≤ 1 with ψ < its level on [a − d, a + d]."""
        points, heights = self.profile
        lowest = int(np.argmin(heights))
        rising = np.maximum.accumulate(heights[lowest:])
        falling = np.maximum.accumulate(heights[lowest::-1])
        right = points[np.maximum(lowest + np.searchsorted(rising, levels) - 1, 0)]
        left = points[np.minimum(lowest - np.searchsorted(falling, levels) + 1, points.size - 1)]
        return np.where(
            heights < levels, np.clip(np.minimum(points - left, right - points), 0, 1), 0
        )
