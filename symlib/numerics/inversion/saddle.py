"""Where the path of integration should cross the real axis.

At the saddle point, where φ(c) = log |exp(c·t)·F(c)| is least, the integrand is no larger than
the answer, and so a tail of 1e-50 keeps its relative accuracy. Rules converge faster away from
singularities, so the path crosses as far to the right of the saddle as an allowance of lost
digits permits. Candidates come from a ladder, so that points can share a path.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from symlib.expressions.arrays import Array
from symlib.numerics.inversion.batch import Batch, groups
from symlib.numerics.inversion.compiled import take

RUNGS = 1.0123 * 2.0 ** np.arange(-1, 9)
"""Distances from the abscissa, times t. The odd factor keeps them off special points."""

MAX_ROUNDS = 8


class Crossing(NamedTuple):
    """The point at which a group of paths crosses the real axis, and the shape of φ there."""

    place: Array
    gap: float
    """The distance to the nearest singularity on the left."""
    size: float
    """φ(place), at its largest."""
    excess: float
    """φ(place) − min φ: the logarithm of the cancellation that the sum will suffer."""
    slope: float
    spread: float
    """√φ″, the standard deviation of the tilted law."""
    fading: float
    """A time after which exp(−place·t)·f(t) has fallen by the factor that was asked for."""


def crossings(batch: Batch, allowance: float, nats: float) -> Iterator[tuple[Array, Crossing]]:
    """Groups of points, each with a crossing at which φ is within `allowance` of its minimum.

    The times of the batch must be within a factor 2. `nats` is −log of the accuracy sought.
    """
    unit = 1 / float(batch.time.min())
    base = batch.singularities.abscissa
    base = np.where(base == -np.inf, -500 * unit, base)
    unit = max(unit, 1e-14 * float(np.abs(base).max()))
    pending = [(np.arange(batch.size), unit * RUNGS, 0)]
    while pending:
        rows, gaps, rounds = pending.pop()
        sizes = batch.take(rows).log_sizes(take(base, rows) + gaps[None, :] + 0j)
        best, least, chosen, is_sharp = _choose(sizes, allowance)
        # A transform may overflow on the whole ladder, if its singularities are far to the left.
        is_open = (chosen == len(gaps) - 1) | ((least == np.inf) & (rounds < 2))
        if rounds == MAX_ROUNDS:
            labels = np.minimum(chosen, len(gaps) - 2)
        else:
            labels = np.where(is_open, 0, np.where(is_sharp, -best, chosen))
        for group in groups(labels, len(rows)):
            rung = labels[group[0]]
            if rung > 0:
                place = take(base, rows[group]) + gaps[rung]
                found = _describe(place, gaps, take(sizes, group), take(least, group), rung, nats)
                yield rows[group], found
            else:
                pending.append((rows[group], _refined(gaps, -rung), rounds + 1))


def on_ladder(step: float, rungs_per_octave: int) -> float:
    """A step rounded down to one of a few values, so that nodes can be used again."""
    return float(2.0 ** (math.floor(rungs_per_octave * math.log2(step)) / rungs_per_octave))


def highest_on_line(batch: Batch, crossing: Crossing) -> Array:
    """For each point, the largest logarithm of the integrand up the line through the crossing.

    The real axis tells only when f is positive: exp(−a/s) is tiny there, and its original is not.
    """
    heights = crossing.gap * 4.0 ** np.arange(-2, 24)
    heights = heights if batch.is_real else np.concatenate([heights, -heights])
    polar = batch.polar(crossing.place + 1j * heights)
    sizes = polar.growth + np.log(np.abs(polar.amplitude) + polar.slack)
    return np.broadcast_to(sizes.max(axis=1), batch.size)


def is_below(batch: Batch, crossing: Crossing, size: float) -> bool:
    """Whether the logarithm of the integrand is below `size` all the way up the line."""
    return crossing.size < size and bool(np.all(highest_on_line(batch, crossing) < size))


def _choose(sizes: Array, allowance: float) -> tuple[Array, Array, Array, Array]:
    """For each row: the lowest rung, its size, the last affordable one, and if φ is too sharp."""
    rows, last = np.arange(len(sizes)), sizes.shape[1] - 1
    best = 1 + np.argmin(sizes[:, 1:], axis=1)
    least = sizes[rows, best]
    is_over = (sizes > (least + allowance)[:, None]) & (np.arange(last + 1) > best[:, None])
    chosen = np.where(is_over.any(axis=1), np.argmax(is_over, axis=1) - 1, last)
    fall, rise = sizes[rows, best - 1] - least, sizes[rows, np.minimum(best + 1, last)] - least
    is_sharp = (fall > 0) & (fall + rise > max(12, allowance))
    return best, least, np.where(least < np.inf, chosen, 3), is_sharp


def _refined(gaps: Array, rung: int) -> Array:
    """The ladder with finer rungs around one of them, or with more on top for rung 0."""
    if rung == 0:
        return np.concatenate([gaps, gaps[-1] * 2.0 ** np.arange(1, 13)])
    fine = np.linspace(gaps[rung - 1], gaps[rung + 1], 17)
    return np.concatenate([gaps[: rung - 1], fine, gaps[rung + 2 :]])


def _describe(
    place: Array, gaps: Array, sizes: Array, least: Array, rung: int, nats: float
) -> Crossing:
    below, here, above = sizes[:, rung - 1 : rung + 2].T
    before, gap, after = gaps[rung - 1 : rung + 2].tolist()
    left, right = (here - below) / (gap - before), (above - here) / (after - gap)
    # Chernoff's bound from each lower rung.
    fading = ((nats + sizes[:, :rung] - here[:, None]) / (gap - gaps[:rung])).min(axis=1)
    return Crossing(
        place,
        gap,
        size=float(here.max()),
        excess=_largest(here - least),
        slope=_largest(left + right) / 2,
        spread=_largest(2 * (right - left) / (after - before)) ** 0.5,
        fading=max(_largest(fading), nats / gap),
    )


def _largest(values: Array) -> float:
    return float(values.max(initial=0.0, where=values < np.inf))
