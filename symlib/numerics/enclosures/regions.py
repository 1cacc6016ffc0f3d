"""The regions on which functions of a positive variable d are bounded.

Each is placed by u = log d, so that it may lie far outside the range of floats.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from symlib.expressions.arrays import Array
from symlib.numerics.enclosures import lines
from symlib.numerics.enclosures.enclosure import (
    ON_AXIS,
    SINGULAR,
    SMOOTH,
    Enclosure,
    Polar,
    Rectangular,
)
from symlib.numerics.enclosures.lines import CENTRE, RIM, SEGMENT, rounded_up

ELLIPSE = 3.0
"""The sum of the semi-axes of the ellipse round a panel, over half of its length."""

_LENGTHS = np.array([[0.0], [0.5], [(ELLIPSE + 1 / ELLIPSE) / 4 + 1e-12]])
_HEIGHT = (ELLIPSE - 1 / ELLIPSE) / 4 + 1e-12
_AT_RIM = ~ON_AXIS
_BEYOND_CENTRE = (np.arange(3) > 0)[:, None]


class Regions(NamedTuple):
    """Regions side by side. Each has a coordinate ζ, over [0, 1] or [0, ∞) on its segment.

    Attributes:
        finite: which of their parts end.
        size, angle, real, imag: the two forms of d.
        weight, stretch: lines for log |du/dζ| and log |dd/dζ|.
        depth: lines for log |u|, where they are better than those that follow from `size`.
        detour: the logarithm of how much longer the way to the rim is than that along the segment.
    """

    finite: Array
    size: Array
    angle: Array
    real: Array
    imag: Array
    weight: Array
    stretch: Array
    depth: Array
    detour: Array

    @classmethod
    def joined(cls, parts: Sequence["Regions"]) -> "Regions":
        """All the regions of several kinds."""
        return cls(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)))

    def variable(self) -> Enclosure:
        """d."""
        d = Enclosure(
            self.finite,
            rectangular=lambda: Rectangular(self.real, self.imag),
            polar=lambda: Polar(self.size, self.angle),
            is_real=np.True_,
        )
        u = Enclosure(
            self.finite,
            rectangular=lambda: Rectangular(self.size, self.angle),
            is_real=np.True_,
            flaw=np.where(np.isfinite(self.angle[1, 0, RIM]), SMOOTH, SINGULAR),
        )
        d.logarithm = Enclosure(
            self.finite,
            rectangular=lambda: u.rectangular,
            polar=lambda: Polar(lines.tighter(u.polar.size, self.depth, u.finite), u.polar.angle),
            is_real=np.True_,
            flaw=u.flaw,
        )
        return d


def curved_panels(left: Array, right: Array) -> Regions:
    """u from `left` to `right`, with the ellipse round it in u."""
    middle, width = (left + right) / 2, right - left
    size = _line(middle - _LENGTHS * width, middle + _LENGTHS * width, np.abs(middle) + width)
    finite = np.ones((3, len(left)), dtype=bool)
    return _of_polar(finite, size, _AT_RIM * _HEIGHT * width, _level(np.log(width), finite))


def straight_panels(left: Array, right: Array) -> Regions:
    """d from exp(left), which may be 0, to exp(right), with the ellipse round it in d itself."""
    finite, first, last = np.ones((3, len(right)), dtype=bool), np.exp(left), np.exp(right)
    middle, width = (first + last) / 2, last - first + 1e-15 * last
    real = _line(middle - _LENGTHS * width, middle + _LENGTHS * width, last)
    imag = lines.interval(-_HEIGHT * _AT_RIM * width, _HEIGHT * _AT_RIM * width)
    size, angle = Enclosure(finite, rectangular=lambda: Rectangular(real, imag)).polar
    stretch = _level(np.log(width), finite)
    weight, angle = rounded_up(stretch + size[::-1]), np.where(ON_AXIS, 0.0, angle)
    return Regions(finite, size, angle, real, imag, weight, stretch, size + np.inf, 0.0 * finite)


def tails(start: Array, direction: Array, angle: float = 0.0) -> Regions:
    """u = start ± ζ, where powers of d are straight. The rim is a sector of this half-angle."""
    finite = ~np.broadcast_to(_BEYOND_CENTRE, (3, len(start)))
    size = _ray(start, direction, finite)
    regions = _of_polar(finite, size, _AT_RIM * angle, _level(0 * start, finite))
    return regions._replace(detour=regions.detour + np.log1p(angle))


def even_tails(start: Array) -> Regions:
    """d = exp(start) + ζ, where exponentials of d are straight."""
    finite = ~np.broadcast_to(_BEYOND_CENTRE, (3, len(start)))
    real = rounded_up(_ray(np.exp(start), 1.0, finite))
    size, level = lines.log(real, finite), np.zeros(real.shape)
    flat = level[:, :1]
    return Regions(finite, size, flat, real, flat, size[::-1], level, level + np.inf, 0.0 * finite)


def slow_tails(start: Array) -> Regions:
    """u = start·exp(ζ), where powers of log d are straight."""
    finite = ~np.broadcast_to(_BEYOND_CENTRE, (3, len(start)))
    depth = rounded_up(_ray(np.log(np.abs(start)), 1.0, finite))
    distance = lines.exp(depth, finite)
    size = np.where(start > 0, distance, distance[::-1])
    return _of_polar(finite, size, np.zeros(finite.shape), depth)._replace(depth=depth)


def with_strip(regions: Regions, height: float) -> Regions:
    """The same segments, with a rim that reaches `height` above and below them."""
    axis = Regions(*(each[..., [CENTRE, SEGMENT, SEGMENT], :] for each in regions))
    finite, heights = axis.finite, _AT_RIM * height * np.ones(axis.finite.shape)
    slope, climb = (
        heights * np.exp(np.minimum(lines.extent(each, finite)[0, 0], 700)) * (1 + 1e-12)
        for each in (axis.size, axis.stretch)
    )
    rise = lines.flat(lines.interval(0, np.log1p(slope**2) / 2), finite)
    return axis._replace(
        size=rounded_up(axis.size + rise),
        angle=lines.interval(-np.arctan(slope), np.arctan(slope)),
        imag=lines.interval(-heights, heights),
        # On the rim, log d is within twice the slope of u, which is above 1 on a slow tail.
        depth=axis.depth + lines.flat(lines.interval(np.log1p(-2 * slope), 2 * slope), finite),
        detour=np.log1p(climb),
    )


def _of_polar(finite: Array, size: Array, height: Array, weight: Array) -> Regions:
    angle = lines.interval(-height, height) + np.zeros(finite.shape)
    real, imag = Enclosure(finite, polar=lambda: Polar(size, angle), is_real=np.True_).rectangular
    stretch = rounded_up(size + weight)
    return Regions(finite, size, angle, real, imag, weight, stretch, size + np.inf, 0.0 * finite)


def _line(start: Array, end: Array, magnitude: Array | float) -> Array:
    """Lines from `start` to `end`, each the result of a few roundings at this magnitude."""
    return rounded_up(np.array([start, end]) * lines.SIDES + 1e-15 * magnitude)


def _ray(start: Array, slope: Array | float, finite: Array) -> Array:
    return np.array([start + 0.0 * finite, np.where(finite, start, slope)]) * lines.SIDES


def _level(height: Array, finite: Array) -> Array:
    return lines.flat(lines.interval(height - 1e-15, height + 1e-15), finite)
