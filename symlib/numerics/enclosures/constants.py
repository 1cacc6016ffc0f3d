"""Numbers from floating-point or ball arithmetic, as enclosures."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from symlib.expressions.arrays import Array
from symlib.expressions.precision import working_precision
from symlib.numerics.enclosures import lines
from symlib.numerics.enclosures.enclosure import SINGULAR, Enclosure, Polar, Rectangular, box

_SMALLEST, _LARGEST = arb(1e-250), arb(1e250)


class Numbers(NamedTuple):
    """Complex numbers, each in a rectangle times exp(shift), which may lie beyond floats."""

    real: Array
    imag: Array
    shift: Array
    is_whole: Array

    @classmethod
    def of_floats(cls, values: Array, errors: Array) -> "Numbers":
        """Values with bounds on their errors. A float that is whole is taken to be meant so."""
        is_real = values.imag == 0
        parts = (values.real, errors), (values.imag, np.where(is_real, 0.0, errors))
        real, imag = (lines.interval(part - error, part + error) for part, error in parts)
        is_whole = is_real & (values.real % 1 == 0) & (errors < 1e-9)
        return cls(real, imag, np.zeros(values.shape), is_whole)

    @classmethod
    def of_balls(cls, balls: Sequence[acb]) -> "Numbers":
        """Balls of any size."""
        with working_precision(64):
            *ends, shift, is_whole = np.array([_corners(ball) for ball in balls]).reshape(-1, 6).T
        return cls(lines.interval(*ends[:2]), lines.interval(*ends[2:]), shift, is_whole > 0)

    def enclosure(self, finite: Array) -> Enclosure:
        """The numbers as a function on regions, with one for each region or each part of one."""
        real, imag = (each.reshape(2, 1, -1, finite.shape[1]) for each in (self.real, self.imag))
        unit, shift = box(finite, real, imag), self.shift.reshape(-1, finite.shape[1])
        if not shift.any():
            return unit
        scale = lines.interval(np.exp(np.minimum(shift, 690)), np.exp(np.maximum(shift, -690)))
        size = lines.rounded_up(unit.polar.size + lines.flat(lines.interval(shift, shift), finite))
        return Enclosure(
            finite,
            rectangular=lambda: Rectangular(*(lines.scaled(a, scale) for a in unit.rectangular)),
            polar=lambda: Polar(size, unit.polar.angle),
        )


def _corners(ball: acb) -> tuple[float, ...]:
    if not ball.is_finite():
        return (*[math.nan] * 4, 0.0, False)
    is_whole, shift = ball.imag.is_zero() and ball.real.is_integer(), 0.0
    if not (ball.is_zero() or _SMALLEST < ball.abs_upper() < _LARGEST):
        shift = max(min(float(ball.abs_upper().log()), 1e15), -1e15)
        ball = ball * arb(-shift).exp()
    ends = []
    for part in (ball.real, ball.imag):
        slack = 0.0 if part.is_zero() else 1e-300  # for a part that underflows
        ends += [float(part.lower()) - slack, float(part.upper()) + slack]
    return (*ends, shift, is_whole)


class Constants:
    """The constants of an expression at several points, with both of their forms worked out."""

    def __init__(self, numbers: Numbers, count: int) -> None:
        """`numbers` holds the first of `count` constants at every point, then the second, …"""
        finite = np.ones((3, len(numbers.shift)), dtype=bool)
        number = numbers.enclosure(finite)
        forms = (*number.rectangular, *number.polar)
        bounds = [np.broadcast_to(each[:, 0, 0], (2, finite.shape[1])) for each in forms]
        self._bounds = np.array(bounds).reshape(4, 2, 1, 1, count, -1)
        is_real = ~numbers.imag.any(axis=0).ravel()
        is_zero = is_real & ~numbers.real.any(axis=0).ravel()
        is_known = np.isfinite(numbers.real + numbers.imag).all(axis=0).ravel()
        marks = [is_real, is_zero, numbers.is_whole, is_known]
        self._marks = np.array(marks).reshape(4, count, -1)

    @property
    def are_known(self) -> Array:
        """The points at which every constant has a bound."""
        return self._marks[3].all(axis=0)

    def enclosure(self, index: int, points: Array, finite: Array) -> Enclosure:
        """One constant on regions, each of which belongs to one of the points."""
        real, imag, size, angle = self._bounds[..., index, :][..., points]
        is_real, is_zero, is_whole, is_known = self._marks[:, index, points]
        found = Enclosure(
            finite,
            rectangular=lambda: Rectangular(lines.flat(real, finite), imag),
            polar=lambda: Polar(lines.flat(size, finite), np.repeat(angle, 3, axis=2)),
            is_real=is_real,
            is_zero=is_zero,
            flaw=SINGULAR * ~is_known,
        )
        found.is_constant, found.is_whole = True, is_whole
        return found
