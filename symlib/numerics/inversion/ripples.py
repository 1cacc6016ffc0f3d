"""How high the Bromwich line must reach.

A sum that stops at some height cannot see an oscillation of a higher frequency, and two such sums
agree however wrong they are: sin t at t = 100 comes out as 0. So the line must pass every
singularity near it, and every place where F, sampled far up the line, stops being smooth.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from symlib.expressions.arrays import Array
from symlib.numerics.inversion.batch import Batch, PointBatch
from symlib.numerics.inversion.compiled import take

RATIO = 1.04
"""The ratio of successive heights in the search."""

FINE_RATIO = 1.01
"""The same, where a ripple is looked at closely."""

ORDER = 12
"""The order of the differences. On a power of s they are below the rounding error."""

_DIFFERENCE = np.array([(-1) ** k * math.comb(ORDER, k) for k in range(ORDER + 1)]) / 2**ORDER


def singular_height(batch: Batch, place: Array, nats: float) -> float:
    """The height of the highest located singularity that is close enough to the line to count."""
    points = batch.singularities.points
    is_near = (place - points.real) * batch.time < 2 * nats + 20
    return float(np.where(is_near, np.abs(points.imag), 0.0).max())


def ripple_height(batch: Batch, place: Array, nats: float) -> float:
    """The greatest height on the line Re s = place at which F turns rough, or else 0.

    Roughness that only fades with height is left out, as sums that stop inside it disagree.
    """
    time = float(batch.time.min())
    top = 1e4 if batch.kernel.is_slow else 1e7
    heights = 10 / time * RATIO ** np.arange(int(math.log(top / 10, RATIO)))
    found = 0.0
    for rows, piece in batch.pieces(len(heights)):
        for sign in (1,) if batch.is_real else (1, -1):
            height = _roughest(piece, take(place, rows), sign * heights, nats)
            if height > found and batch.kernel.continues_left:
                obstacle = _highest_obstacle(piece, take(place, rows), sign * height, nats)
                height = min(height, obstacle)
            found = max(found, height)
        if batch.kernel.frequencies is not None:
            found = max(found, _lattice_height(piece, take(place, rows), nats))
    # Balls need ripples that floats lose in a sum such as 1 − exp(g), so exp(g) is searched too.
    for kernel in batch.kernel.exponentials if isinstance(batch, PointBatch) else ():
        part = Batch.of(kernel, batch.values, batch.time, batch.time_error)
        growth = part.polar(place + 0j).growth - place * batch.time
        found = max(found, ripple_height(part, place, nats + min(growth.item(), 0.0)))
    return found


def _roughest(batch: Batch, place: Array, heights: Array, nats: float) -> float:
    polar = batch.polar(place + 1j * np.concatenate([[0.0], heights]), turning=False)
    sizes = polar.growth + np.log(np.abs(polar.amplitude))
    scale = np.exp(polar.growth - np.fmax.reduce(sizes, axis=1, keepdims=True))
    values = (polar.amplitude * scale * np.exp(1j * polar.phase))[:, 1:]
    roughness = np.abs(_windows(values, ORDER + 1) @ _DIFFERENCE)
    noise = _windows(polar.errors(scale)[:, 1:], ORDER + 1) @ np.abs(_DIFFERENCE)
    middles = np.abs(heights[ORDER // 2 : -ORDER // 2])
    # Each height is compared with the stretch that ends a full stencil below it.
    earlier = _windows(roughness + noise, ORDER + 1).max(axis=2)[:, : -ORDER - 1]
    roughness, noise, middles = (a[..., 2 * ORDER + 1 :] for a in (roughness, noise, middles))
    matters = np.log(roughness * middles * batch.time) > -nats
    is_ripple = matters & (roughness > 4 * noise) & (roughness > 10 * earlier)
    return float(np.where(is_ripple, middles, 0.0).max())


def _highest_obstacle(batch: Batch, place: Array, top: float, nats: float) -> float:
    """The greatest height, up to about `top`, at which the line could not be moved to the left.

    Where it can be moved far enough for the integrand to be negligible, roughness is harmless: it
    comes from kinks of f long before t, such as those of shocks much smaller than the threshold.
    """
    time = float(batch.time.min())
    shift = 16 * math.ceil((nats + 20) / 16) / time
    count = 64 * math.ceil(math.log(0.13 * abs(top) * time, FINE_RATIO) / 64)
    heights = math.copysign(10 / time, top) * FINE_RATIO ** np.arange(count)
    found = 0.0
    for rows, piece in batch.pieces(count):
        line = take(place, rows) + 1j * heights
        floor = piece.log_sizes(take(place, rows) + 0j) - nats - 5
        is_clear = piece.log_sizes(line - shift) + np.log(np.abs(heights) * time) < floor
        for function in batch.kernel.unlocated:
            ((values, _),) = function(line, *piece.values)
            slopes = np.abs(np.gradient(values, heights, axis=1))
            is_clear = is_clear & (
                np.abs(values) > 3 * slopes * (shift + np.abs(np.gradient(heights)))
            )
        found = max(found, float(np.where(is_clear & (floor < np.inf), 0.0, np.abs(heights)).max()))
    return FINE_RATIO * found


def _lattice_height(batch: Batch, place: Array, nats: float) -> float:
    """The highest first harmonic of a delay at which F has a peak too narrow for the search."""
    assert batch.kernel.frequencies is not None
    found = 0.0
    for frequency, _ in batch.kernel.frequencies(*batch.values):
        polar = batch.polar(place + 1j * frequency.real * [0.0, 0.9, 1.0], turning=False)
        foot, beside, peak = (polar.growth + np.log(np.abs(polar.amplitude))).T
        is_peak = (peak > beside + 1) & (peak > foot - nats - 15)
        found = max(found, float(np.where(is_peak, np.abs(frequency[:, 0]), 0.0).max()))
    return found


def _windows(array: Array, length: int) -> Array:
    return sliding_window_view(array, length, axis=1)
