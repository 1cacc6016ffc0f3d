"""A set that holds every value of a function on a region, and its two forms."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from symlib.expressions.arrays import Array
from symlib.numerics.enclosures import lines
from symlib.numerics.enclosures.lines import ANYTHING, CENTRE, RIM, SEGMENT, SIDES

SMOOTH, ROUGH, SINGULAR = range(3)
"""A function on a region is analytic; or analytic between switches; or not known to be either.

Where it is singular, the bounds at the rim mean nothing.
"""

ON_AXIS = (np.arange(3) != RIM)[:, None]


class Rectangular(NamedTuple):
    """Lines for the real part, and an interval for the imaginary part."""

    real: Array
    imag: Array


class Polar(NamedTuple):
    """Lines for the logarithm of the modulus, and an interval for the angle.

    A finite angle is that of one continuous logarithm, so the function has no zero there.
    """

    size: Array
    angle: Array


class Enclosure:
    """The values of a function on each region. Either form is worked out when it is first needed.

    Attributes:
        finite: which regions end, for each of their three parts.
        is_real, is_zero: the regions on whose segment it is real, or exactly 0.
        flaw: SMOOTH, ROUGH or SINGULAR, for each region.
        is_constant: whether it is free of the variable.
        is_whole: the regions on which it is a constant whole number.
        logarithm: its logarithm, where more is known of that than the polar form holds.
    """

    is_constant = False
    is_whole: Any = np.False_
    logarithm: "Enclosure | None" = None

    def __init__(
        self,
        finite: Array,
        *,
        rectangular: Callable[[], Rectangular] | None = None,
        polar: Callable[[], Polar] | None = None,
        is_real: Any = np.False_,
        is_zero: Any = np.False_,
        flaw: Any = SMOOTH,
    ) -> None:
        self.finite, self.is_real, self.is_zero, self.flaw = finite, is_real, is_zero, flaw
        self._rectangular, self._polar = rectangular, polar

    @cached_property
    def rectangular(self) -> Rectangular:
        """The form in which sums are simple."""
        if self._rectangular is not None:
            real, imag = self._rectangular()
        else:
            modulus = lines.exp(self.polar.size, self.finite)
            cos, sin = lines.cos_and_sin(self.polar.angle)
            real = lines.scaled(modulus, cos)
            imag = lines.scaled(lines.extent(modulus, self.finite), sin)
        imag = np.where(self.is_real & ON_AXIS, 0.0, imag)
        if self.is_zero.any():
            real, imag = (np.where(self.is_zero, 0.0, each) for each in (real, imag))
        return Rectangular(real, imag)

    @cached_property
    def polar(self) -> Polar:
        """The form in which products are simple."""
        size, angle = polar_of(self) if self._polar is None else self._polar()
        if self.is_zero.any():
            nothing = lines.flat(lines.interval(-np.inf, -np.inf), self.finite)
            size = np.where(self.is_zero, nothing, size)
            angle = np.where(self.is_zero, ANYTHING, angle)
        return Polar(size, angle)

    @cached_property
    def real_range(self) -> Array:
        """An interval for the real part."""
        return lines.extent(self.rectangular.real, self.finite)

    @cached_property
    def size_range(self) -> Array:
        """An interval for the logarithm of the modulus."""
        return lines.extent(self.polar.size, self.finite)

    @property
    def least(self) -> Array:
        """A lower bound on the modulus."""
        return np.exp(-self.size_range[0, 0]) * (1 - 1e-12)

    @property
    def greatest(self) -> Array:
        """An upper bound on the modulus."""
        return np.exp(np.maximum(self.size_range[1, 0], -700)) * (1 + 1e-12)

    @cached_property
    def sign(self) -> Array:
        """−1, 0 or 1 on each segment, and NaN where it may change or is not real."""
        below, above = self.real_range[:, 0, SEGMENT]
        sign = np.where(below < 0, 1.0, np.where(above < 0, -1.0, np.nan))
        if np.isnan(sign).any():  # a modulus that underflows still has its angle
            below, above = self.polar.angle[:, 0, SEGMENT]
            sign = np.where(np.isnan(sign) & (below + above < 1), np.sign(np.cos(above)), sign)
        return np.where(self.is_zero, 0.0, np.where(self.is_real, sign, np.nan))

    @cached_property
    def principal_angle(self) -> tuple[Array, Array]:
        """The angle that continues the principal one of the segment, and where that exists."""
        below, above = self.polar.angle[:, 0, SEGMENT]
        # A negative number has the angle π, although rounding puts it on both sides of the cut.
        turns = np.round(((above - below) / 2 - 0.5 * self.is_real) / (2 * np.pi))
        angle = lines.rounded_up(self.polar.angle - 2 * np.pi * turns * SIDES)
        angle = angle + 1e-14 * np.abs(turns)
        is_clear = np.where(self.is_real, below + above < 1, angle.max(axis=0)[0, SEGMENT] < np.pi)
        exists = is_clear & np.isfinite(angle.sum(axis=0)[0, RIM])
        anywhere = np.where(ON_AXIS, 3.2, np.inf)
        return np.where(is_clear & np.isfinite(angle), angle, anywhere), exists


def are_real(*numbers: Enclosure) -> Array:
    """The regions on whose segment all of these are real."""
    return np.all(np.broadcast_arrays(*(each.is_real for each in numbers)), axis=0)


def worst_flaw(*numbers: Enclosure) -> Array:
    """The flaw that a function of all of these has from them."""
    return np.max(np.broadcast_arrays(*(each.flaw for each in numbers)), axis=0)


def polar_of(number: Enclosure) -> Polar:
    """The polar form that follows from the rectangular one."""
    (real, y), x, finite = number.rectangular, number.real_range, number.finite
    (near_x, far_x), (near_y, far_y) = lines.moduli(x), lines.moduli(y)
    nearest = np.hypot(near_x, near_y)
    logs = np.array([-np.log(nearest), np.log(np.hypot(far_x, far_y))])
    size = lines.flat(lines.rounded_up(logs) + 4e-16, finite)
    if (is_near_axis := near_x > far_y).any():
        tilt = np.log1p((far_y / near_x) ** 2) * 0.500001
        along = lines.log(np.where(x[1] < 0, real[::-1], real), finite)
        along = lines.rounded_up(along + lines.flat(np.array([0 * tilt, tilt]), finite))
        size = np.where(is_near_axis, along, size)
    corners = np.arctan2((y * SIDES)[:, None], x * SIDES).reshape(4, 1, 3, -1)
    first = corners[0, 0, CENTRE]
    turns = np.remainder(corners - first + np.pi, 2 * np.pi) - np.pi
    angle = np.array([-first - turns.min(axis=0), first + turns.max(axis=0)]) + 1e-14
    return Polar(size, np.where((nearest > 0) & (angle.sum(axis=0) < np.pi), angle, np.inf))


def box(finite: Array, real: Array, imag: Array | None = None, **marks: Any) -> Enclosure:
    """The numbers whose parts lie in two intervals. With only one they are real."""
    marks.setdefault("is_real", np.bool_(imag is None))
    imaginary = np.zeros((2, 1, 3, 1)) if imag is None else imag
    return Enclosure(
        finite, rectangular=lambda: Rectangular(lines.flat(real, finite), imaginary), **marks
    )


def constant(finite: Array, value: complex) -> Enclosure:
    """A number that a float holds, to within its rounding."""
    value = complex(value)
    imag = lines.interval(value.imag, value.imag) if value.imag else None
    found = box(finite, lines.interval(value.real, value.real), imag, is_zero=np.bool_(not value))
    found.is_constant, found.is_whole = True, np.bool_(not value.imag and value.real % 1 == 0)
    return found


def disc(finite: Array, radius: Array, centre: float = 0.0, **marks: Any) -> Enclosure:
    """The complex numbers within `radius` of a real centre. NaN is an unknown radius."""
    radius = radius * (1 + 1e-9)
    real = lines.interval(centre - radius, centre + radius)
    return box(finite, real, lines.interval(-radius, radius), **marks)


def unknown(finite: Array) -> Enclosure:
    """No bound at all."""
    return box(finite, ANYTHING, ANYTHING, flaw=SINGULAR)
