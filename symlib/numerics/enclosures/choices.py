"""Steps, kinks and cases, which are decided on the segment; and choices between two bounds."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from symlib.expressions.arrays import Array
from symlib.numerics.enclosures import arithmetic, lines
from symlib.numerics.enclosures.enclosure import (
    ON_AXIS,
    ROUGH,
    SINGULAR,
    SMOOTH,
    Enclosure,
    Polar,
    Rectangular,
    box,
    disc,
    polar_of,
    unknown,
)
from symlib.numerics.enclosures.lines import RIM, SEGMENT

FAINT = 30.0


def where(chosen: Array, first: Enclosure, second: Enclosure) -> Enclosure:
    """The first enclosure on the chosen regions, and the second on the others."""
    if chosen.all() or not chosen.any():
        return first if chosen.all() else second

    def mixed(one: Sequence[Array], other: Sequence[Array]) -> list[Array]:
        return [np.where(chosen, a, b) for a, b in zip(one, other, strict=True)]

    return Enclosure(
        first.finite,
        rectangular=lambda: Rectangular(*mixed(first.rectangular, second.rectangular)),
        polar=lambda: Polar(*mixed(first.polar, second.polar)),
        is_real=np.where(chosen, first.is_real, second.is_real),
        is_zero=np.where(chosen, first.is_zero, second.is_zero),
        flaw=np.where(chosen, first.flaw, second.flaw),
    )


def union(first: Enclosure, second: Enclosure) -> Enclosure:
    """A function that switches between two others somewhere on the segment."""
    is_zero = first.is_zero & second.is_zero
    found: Enclosure = Enclosure(
        first.finite,
        rectangular=lambda: Rectangular(*map(np.maximum, first.rectangular, second.rectangular)),
        polar=lambda: Polar(np.maximum(first.polar.size, second.polar.size), polar_of(found).angle),
        is_real=first.is_real & second.is_real,
        is_zero=is_zero,
        flaw=np.where(is_zero, SMOOTH, np.maximum(np.maximum(first.flaw, second.flaw), ROUGH)),
    )
    return found


def cases(truths: Sequence[Array], branches: Sequence[Enclosure]) -> Enclosure:
    """The first branch whose condition holds. A truth is 1, 0, or ½ where it is in doubt."""
    found = unknown(branches[0].finite)
    for truth, branch in zip(truths[::-1], branches[::-1], strict=True):
        truth = np.asarray(truth)
        if (truth == 0.5).any():
            found = where(truth == 0.5, union(branch, found), found)
        found = where(truth == 1, branch, found)
    return found


def truth_of(holds: Callable[[Array, int], Array], gap: Enclosure) -> Array:
    """Whether holds(gap, 0) on each segment."""
    return np.where(np.isnan(gap.sign), 0.5, holds(gap.sign, 0))


def modulus(number: Enclosure) -> Enclosure:
    """The absolute value."""
    signs = [truth_of(np.greater_equal, number), np.array(1)]
    found = arithmetic.nonnegative(cases(signs, [number, arithmetic.times(-1, number)]), np.True_)
    if number.is_real.all():
        return found
    return where(number.is_real, found, arithmetic.complex_modulus(number))


def floor(number: Enclosure) -> Enclosure:
    """⌊number⌋."""
    below, above = number.real_range[:, 0, SEGMENT]
    low, high = np.floor(-below), np.floor(above)
    if (is_level := low == high).all():
        return _whole(number.finite, low)
    low = np.where(number.sign > 0, np.maximum(low, 0), low)
    high = np.where(number.sign < 0, np.minimum(high, -1), high)
    is_level = number.is_real & (low == high)
    stairs = arithmetic.add(number, box(number.finite, lines.interval(-1, 0), flaw=ROUGH))
    return where(is_level, _whole(number.finite, np.where(is_level, low, 0)), stairs)


def _whole(finite: Array, values: Array) -> Enclosure:
    return box(finite, lines.interval(values, values), is_zero=values == 0)


def valid_where(holds: Array, number: Enclosure) -> Enclosure:
    """A bound that is proven only on those parts of the regions where a condition holds."""
    holds = np.broadcast_to(holds, number.finite.shape)
    return Enclosure(
        number.finite,
        rectangular=lambda: Rectangular(*(np.where(holds, a, np.inf) for a in number.rectangular)),
        polar=lambda: Polar(*(np.where(holds, a, np.inf) for a in number.polar)),
        is_real=number.is_real & holds[SEGMENT],
        is_zero=number.is_zero & holds[SEGMENT],
        flaw=np.where(holds[RIM], number.flaw, SINGULAR),
    )


def best(*bounds: Enclosure) -> Enclosure:
    """The tightest of several enclosures of one function."""
    trusted = (valid_where(ON_AXIS | (each.flaw < SINGULAR), each) for each in bounds)
    return reduce(_better, trusted)


def _better(first: Enclosure, second: Enclosure) -> Enclosure:
    def rectangular() -> Rectangular:
        (x, y), (a, b) = first.rectangular, second.rectangular
        return Rectangular(lines.tighter(x, a, first.finite), np.minimum(y, b))

    return Enclosure(
        first.finite,
        rectangular=rectangular,
        polar=lambda: arithmetic.tighter(first.polar, second.polar, first.finite),
        is_real=first.is_real | second.is_real,
        is_zero=first.is_zero | second.is_zero,
        flaw=np.minimum(first.flaw, second.flaw),
    )


def toward_zero(number: Enclosure) -> Enclosure:
    """θ·number, for every θ in [0, 1]."""
    real, imag = (np.maximum(each, 0) for each in (number.real_range, number.rectangular.imag))
    return box(number.finite, real, imag, is_real=number.is_real, flaw=number.flaw)


def convex_hull(number: Enclosure) -> Enclosure:
    """Every mean of values of the number. It lies in the same rectangle, and is no larger."""

    def polar() -> Polar:
        size, angle = polar_of(number)
        above = lines.tighter(size[1:], number.polar.size[1:], number.finite)
        return Polar(np.concatenate([size[:1], above]), angle)

    return arithmetic.declared(number, polar=polar)


def sum_of_visible(depth: float, *terms: Enclosure) -> Enclosure:
    """A sum, whose rim leaves out each term that is exp(depth) times below the rest on the segment.

    Such a term may be huge off the axis, as exp(−exp(d)) is. It is taken instead as a parameter in
    a small disc, so by Cauchy's estimate it moves any function of the sum by less than
    exp(FAINT − depth) times the bound at the rim.
    """

    def add(first: Enclosure, second: Enclosure) -> Enclosure:
        ratio = lines.rounded_up(first.polar.size + second.polar.size[::-1])
        total = arithmetic.add(first, second)
        ratios = lines.extent(ratio, total.finite)[:, 0, SEGMENT]
        for log_ratio, larger in zip(ratios, (first, second), strict=True):
            if (is_faint := log_ratio < -depth).any():
                radius = np.where(ON_AXIS, 1e-15, np.exp(-FAINT))
                slack = disc(total.finite, radius, 1.0, is_real=total.is_real)
                total = where(is_faint & ~total.is_zero, arithmetic.multiply(larger, slack), total)
        return total

    return reduce(add, terms)
