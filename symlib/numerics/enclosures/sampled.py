"""Bounds on a special function from its computed values: at the centre, or on a whole box."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from flint import acb, arb

from symlib.expressions.arrays import Array
from symlib.expressions.precision import UNDEFINED, working_precision
from symlib.numerics.bounded import Bounded
from symlib.numerics.enclosures import arithmetic, lines
from symlib.numerics.enclosures.choices import valid_where
from symlib.numerics.enclosures.constants import Numbers
from symlib.numerics.enclosures.enclosure import SINGULAR, SMOOTH, Enclosure, Polar
from symlib.numerics.enclosures.lines import CENTRE, RIM, SEGMENT
from symlib.numerics.enclosures.regions import Regions

_LARGEST_ARGUMENT = 1e15


def by_arb(function: Callable[..., acb], args: Sequence[Enclosure], wanted: Array) -> Enclosure:
    """FLINT's enclosure on the wanted parts of the regions, which is good only on narrow ones."""
    finite = args[0].finite
    boxes = np.array([_corners(each) for each in args])
    wanted = wanted & (np.abs(boxes) < _LARGEST_ARGUMENT).all(axis=(0, 1))
    balls = np.full(finite.shape, UNDEFINED, dtype=object)
    with working_precision(64):
        for part, region in zip(*np.nonzero(wanted), strict=True):
            balls[part, region] = function(*map(_ball, boxes[:, :, part, region].tolist()))
    is_real = np.array([ball.imag.is_zero() for ball in balls[SEGMENT]])
    flaw = np.maximum.reduce(np.broadcast_arrays(*(each.flaw for each in args)))
    is_bounded = np.array([ball.is_finite() for ball in balls[RIM]])
    found = Numbers.of_balls(list(balls.ravel())).enclosure(finite)
    return arithmetic.declared(found, is_real=is_real, flaw=np.where(is_bounded, flaw, SINGULAR))


def _corners(number: Enclosure) -> Array:
    sides = [*number.real_range[:, 0], *number.rectangular.imag[:, 0]]
    corners = np.array(np.broadcast_arrays(*sides)) * np.array([-1, 1, -1, 1])[:, None, None]
    # FLINT has formulas of its own for whole orders, which it uses only if they are exact.
    return np.where(number.is_whole, np.round(corners), corners)


def _ball(corners: list[float]) -> acb:
    parts = [arb(low) if low == high else arb(low).union(high) for low, high in _pairs(corners)]
    return acb(*parts)


def _pairs(corners: list[float]) -> list[tuple[float, float]]:
    return [(corners[0], corners[1]), (corners[2], corners[3])]


def centres_in_balls(function: Callable[..., acb], args: Sequence[Enclosure]) -> Enclosure:
    """The function at the centre of each region, as a constant on all of it."""
    boxes = np.array([_corners(each)[:, CENTRE] for each in args])
    usable = (np.abs(boxes) < _LARGEST_ARGUMENT).all(axis=(0, 1))
    with working_precision(64):
        balls = [
            function(*map(_ball, corners)) if is_usable else UNDEFINED
            for corners, is_usable in zip(boxes.transpose(2, 0, 1).tolist(), usable, strict=True)
        ]
    return Numbers.of_balls(balls).enclosure(args[0].finite)


def centres_in_floats(function: Callable[..., Bounded], args: Sequence[Enclosure]) -> Enclosure:
    """The same, from SciPy."""
    inputs = []
    for left, right, bottom, top in (_corners(each)[:, CENTRE] for each in args):
        value: Any = (left + right) / 2
        value = value + 0.5j * (bottom + top) if (bottom + top).any() else value
        inputs.append(Bounded(value, 0.0, right - left + top - bottom))
    found = function(*inputs)
    return Numbers.of_floats(found.value, found.error).enclosure(args[0].finite)


def by_slope(centre: Enclosure, slope: Enclosure, regions: Regions) -> Enclosure:
    """A function from its value at the centre and a bound on its derivative in d."""
    finite = regions.finite
    change = lines.log_of_integral(slope.polar.size + regions.stretch, finite) + regions.detour
    change[CENTRE] = -np.inf
    size = lines.flat(lines.interval(-np.inf, change + 1e-9), finite)
    unknown_angle = np.full((2, 1, *finite.shape), np.inf)
    found = arithmetic.add(centre, Enclosure(finite, polar=lambda: Polar(size, unknown_angle)))
    is_analytic = (slope.flaw == SMOOTH) | (np.arange(3) != RIM)[:, None]
    return valid_where(is_analytic, found)
