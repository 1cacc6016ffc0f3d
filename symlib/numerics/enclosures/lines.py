"""Bounds on a real quantity, by a line below it and a line above it.

A region has a real coordinate ζ, which runs over [0, 1] or over [0, ∞). Bounds that are linear in
ζ let the large terms of log(yᵃ·exp(−y)) cancel, where plain intervals would add up their widths.

Bounds are arrays with four axes:

0. minus the lower bound, and the upper bound. So both are rounded upwards, and neither is −∞.
1. the line at ζ = 0, and its value at ζ = 1 or, on an endless region, its slope. An interval is a
   flat line, and has one entry.
2. the three parts of a region: CENTRE, SEGMENT and RIM.
3. the regions.
"""

from typing import Any

import numpy as np

from symlib.expressions.arrays import Array

CENTRE, SEGMENT, RIM = range(3)
"""One real point of a region, all of its real points, and all of its points."""

HUGE = 1e300
SIDES = np.array([-1.0, 1.0]).reshape(2, 1, 1, 1)
ANYTHING = np.full((2, 1, 1, 1), np.inf)

_ROUNDING = 2.0**-49  # eight units in the last place, which covers NumPy's exp, log and cos
_LARGEST_EXPONENT = 690.0


def interval(low: Any, high: Any) -> Array:
    """The bounds of [low, high]. NaN means that a side is unknown."""
    bounds = np.array(np.broadcast_arrays(np.negative(low), high), dtype=float)
    bounds = bounds.reshape(2, *(1,) * (4 - bounds.ndim), *bounds.shape[1:])
    return rounded_up(np.where(np.isnan(bounds), np.inf, bounds))


def rounded_up(bounds: Array) -> Array:
    """The bounds, moved outwards by the rounding error of the step that made them."""
    bounds = np.maximum(bounds, -HUGE)
    return bounds + _ROUNDING * np.abs(bounds)


def flat(bounds: Array, finite: Array) -> Array:
    """An interval as two lines. `finite` marks the regions that end."""
    far = np.where(finite, bounds, 0.0)
    return np.concatenate([np.where(finite, far, bounds), far], axis=1)


def extent(lines: Array, finite: Array) -> Array:
    """The interval that two lines cover."""
    start, far = lines[:, :1], lines[:, 1:]
    return np.where(finite, np.maximum(start, far), np.where(far > 0, np.inf, start))


def moduli(bounds: Array) -> tuple[Array, Array]:
    """The least and the greatest absolute value in an interval."""
    return np.maximum(-np.minimum(bounds[0], bounds[1]), 0), np.maximum(bounds[0], bounds[1])


def scaled(bounds: Array, factor: Array) -> Array:
    """Lines or an interval, times an interval."""
    ends = (factor * SIDES)[:, None]
    products = np.where(ends < 0, bounds[::-1], bounds) * np.abs(ends)
    return rounded_up(np.where(np.isnan(products), 0.0, products).max(axis=0))


def tighter(first: Array, second: Array, finite: Array) -> Array:
    """The better of two lines on each side: the lower on average, or the lower far out."""
    reach = np.where(finite, 1.0, 1e3)
    heights = [each[:, :1] + reach * each[:, 1:] for each in (first, second)]
    return np.where(heights[0] <= heights[1], first, second)


def exp(lines: Array, finite: Array) -> Array:
    """The exponential lies above a tangent and below its chord."""
    (start, far), high = -lines[0], lines[1]
    far = np.where(finite, far, np.where(far < 0, -np.inf, far))
    # The tangent is taken near enough to the lower end to stay positive there.
    touch = np.minimum((start + far) / 2, np.minimum(start, far) + 0.5)
    touch = np.minimum(np.where(finite | (far < 0), touch, start), _LARGEST_EXPONENT)
    rise = np.array([start - touch + 1, np.where(finite, far - touch + 1, far)])
    below = np.where(touch > -_LARGEST_EXPONENT, np.exp(touch) * rise, 0.0)
    above = np.exp(np.maximum(high, -_LARGEST_EXPONENT))
    above[1] = np.where(finite, above[1], np.where(high[1] > 0, np.inf, 0.0))
    return rounded_up(np.array([-below, above]))


def log(lines: Array, finite: Array) -> Array:
    """The logarithm of a positive quantity lies above its chord and below a tangent."""
    below, (start, far) = np.log(-lines[0]), lines[1]
    below[1] = np.where(finite, below[1], 0.0)
    touch = np.where(finite, (start + far) / 2, start)
    height = np.log(touch)
    rises = np.array([start, far]) / touch
    slack = _ROUNDING * (np.abs(height) + 1)
    above = rises + flat((height - 1 + slack)[None, None], finite)[0]
    bounds = np.array([-below, above])
    return rounded_up(np.where(np.isnan(bounds), np.inf, bounds))


def cos_and_sin(angle: Array) -> tuple[Array, Array]:
    """The cosine and the sine of an interval."""
    middle, radius = (angle[1] - angle[0]) / 2, (angle[1] + angle[0]) / 2
    radius = radius + _ROUNDING * (np.abs(middle) + 4)
    phases = middle - np.array([0, np.pi / 2]).reshape(2, 1, 1)
    distance = np.abs(np.remainder(phases + np.pi, 2 * np.pi) - np.pi)  # from the nearest crest
    ends = np.array([np.fmin(distance + radius, np.pi), np.fmax(distance - radius, 0.0)])
    both = rounded_up(np.cos(ends) * SIDES)
    return both[:, :1], both[:, 1:]


def log_of_integral(lines: Array, finite: Array) -> Array:
    """An upper bound on log ∫ exp(line) dζ, and on the logarithm of its greatest value."""
    start, far = lines[1]
    endless = np.where(far < 0, start + np.log1p(-1 / far), np.inf)
    return rounded_up(np.where(finite, np.maximum(start, far), endless))
