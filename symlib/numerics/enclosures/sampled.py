"""Bounds on a special function from its computed values: at the centre, or on a whole box."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb

from symlib.expressions.arrays import Array
from symlib.expressions.precision import UNDEFINED, working_precision
from symlib.numerics.bounded import Bounded
from symlib.numerics.enclosures import arithmetic, lines
from symlib.numerics.enclosures.choices import best, valid_where
from symlib.numerics.enclosures.constants import Numbers
from symlib.numerics.enclosures.enclosure import (
    SINGULAR,
    SMOOTH,
    Enclosure,
    Polar,
    are_real,
    worst_flaw,
)
from symlib.numerics.enclosures.lines import CENTRE, RIM, SEGMENT
from symlib.numerics.enclosures.regions import Regions
from symlib.numerics.enclosures.rules import Rule

_LARGEST_PARAMETER, _LARGEST_ARGUMENT = 1e5, 1e15  # beyond which FLINT may take very long
_NARROW = np.log(1 / 32)  # the width in log d below which a panel is worth FLINT's own bound
_AT_CENTRE = (np.arange(3) == CENTRE)[:, None]


class Methods(NamedTuple):
    """The ways to compute a function. That in floats is used for centres if it is given."""

    in_balls: Callable[..., acb] | None
    in_floats: Callable[..., Bounded] | None


def tightened(
    inequality: Enclosure | None,
    methods: Methods,
    rule: Rule,
    args: Sequence[Enclosure],
    slope: Enclosure | None,
    regions: Regions,
) -> Enclosure:
    """The bound from an inequality, with computed values where it lets the function be 0."""
    found, is_vague = [], np.ones(regions.finite.shape[1], dtype=bool)
    if inequality is not None:
        found, is_vague = [inequality], is_vague & ~inequality.principal_angle[1]
        if methods.in_balls is None or not is_vague.any():
            return inequality
    assert methods.in_balls is not None
    is_clear = rule.is_analytic(*args)
    if not rule.is_sharp:
        if methods.in_floats is None:
            centre = _centres_in_balls(methods.in_balls, args, is_vague)
        else:
            centre = _centres_in_floats(methods.in_floats, args)
        found.append(valid_where(_AT_CENTRE, centre))
        found += [] if slope is None else [_by_slope(centre, slope, args, is_clear, regions)]
    if inequality is not None or slope is not None:
        is_vague &= regions.weight[1, 0, SEGMENT] < _NARROW
        is_vague &= ~best(*found).principal_angle[1] if is_vague.any() else is_vague
    if (wanted := is_vague & is_clear).any():
        found.append(_by_arb(methods.in_balls, args, wanted))
    return best(*found) if len(found) > 1 else found[0]


def _by_arb(function: Callable[..., acb], args: Sequence[Enclosure], wanted: Array) -> Enclosure:
    """FLINT's enclosure on the wanted parts of the regions, which is good only on narrow ones."""
    finite = args[0].finite
    boxes = np.array([_corners(each) for each in args])
    wanted = wanted & _is_moderate(boxes)
    balls = np.full(finite.shape, UNDEFINED, dtype=object)
    with working_precision(64):
        for part, region in zip(*np.nonzero(wanted), strict=True):
            balls[part, region] = function(*map(_ball, boxes[:, :, part, region].tolist()))
    is_real = np.array([ball.imag.is_zero() for ball in balls[SEGMENT]])
    flaw = worst_flaw(*args)
    is_bounded = np.array([ball.is_finite() for ball in balls[RIM]])
    found = Numbers.of_balls(list(balls.ravel())).enclosure(finite)
    return arithmetic.declared(found, is_real=is_real, flaw=np.where(is_bounded, flaw, SINGULAR))


def _is_moderate(boxes: Array) -> Array:
    sizes = np.abs(boxes).max(axis=1)
    return (sizes[:-1] < _LARGEST_PARAMETER).all(axis=0) & (sizes[-1] < _LARGEST_ARGUMENT)


def _corners(number: Enclosure) -> Array:
    sides = [*number.real_range[:, 0], *number.rectangular.imag[:, 0]]
    corners = np.array(np.broadcast_arrays(*sides)) * np.array([-1, 1, -1, 1])[:, None, None]
    # FLINT has formulas of its own for whole orders, which it uses only if they are exact.
    return np.where(number.is_whole, np.round(corners), corners)


def _ball(corners: list[float]) -> acb:
    sides = corners[:2], corners[2:]
    return acb(*(arb(low) if low == high else arb(low).union(high) for low, high in sides))


def _centres_in_balls(
    function: Callable[..., acb], args: Sequence[Enclosure], wanted: Array
) -> Enclosure:
    """The function at the centre of each wanted region, as a constant on all of it."""
    boxes = np.array([_corners(each)[:, CENTRE] for each in args])
    usable = wanted & _is_moderate(boxes)
    with working_precision(64):
        balls = [
            function(*map(_ball, corners)) if is_usable else UNDEFINED
            for corners, is_usable in zip(boxes.transpose(2, 0, 1).tolist(), usable, strict=True)
        ]
    return Numbers.of_balls(balls).enclosure(args[0].finite)


def _centres_in_floats(function: Callable[..., Bounded], args: Sequence[Enclosure]) -> Enclosure:
    """The same, from SciPy."""
    inputs = []
    for left, right, bottom, top in (_corners(each)[:, CENTRE] for each in args):
        value: Any = (left + right) / 2
        value = value + 0.5j * (bottom + top) if (bottom + top).any() else value
        inputs.append(Bounded(value, 0.0, right - left + top - bottom))
    found = function(*inputs)
    return Numbers.of_floats(found.value, found.error).enclosure(args[0].finite)


def _by_slope(
    centre: Enclosure,
    slope: Enclosure,
    args: Sequence[Enclosure],
    is_clear: Array,
    regions: Regions,
) -> Enclosure:
    """A function from its value at the centre and a bound on its derivative in d.

    The slope shows the singularities off the segment. The segment itself must cross no cut.
    """
    finite, is_real = regions.finite, are_real(*args)
    change = lines.log_of_integral(slope.polar.size + regions.stretch, finite) + regions.detour
    change[CENTRE] = -np.inf
    size = lines.flat(lines.interval(-np.inf, change + 1e-9), finite)
    any_angle = np.full((2, 1, *finite.shape), np.inf)
    found = arithmetic.declared(
        arithmetic.add(centre, Enclosure(finite, polar=lambda: Polar(size, any_angle))),
        is_real=is_real & slope.is_real & ~centre.rectangular.imag.any(axis=(0, 1, 2)),
        flaw=np.where(worst_flaw(slope, *args) == SMOOTH, SMOOTH, SINGULAR),
    )
    return valid_where(is_clear[SEGMENT] | is_real, found)
