"""The Bromwich integrand exp(s·t)·F(s) for a batch of points, in floats.

Arrays have a row for each point, or one row that stands for all, and a column for each s.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple, Self

import numpy as np
from flint import acb

from symlib.expressions.arrays import EPSILON, Array, Floats
from symlib.expressions.precision import accuracy_bits, working_precision
from symlib.numerics.inversion.compiled import side_by_side, take
from symlib.numerics.inversion.kernel import Factored, Kernel
from symlib.numerics.inversion.singularities import Singularities

CELLS = 2**16
"""The most values of the integrand that are held at once."""


class Polar(NamedTuple):
    """Values amplitude·exp(growth + i·phase), with errors (slack + |amplitude|·drift)·e^growth."""

    amplitude: Array
    slack: Array
    growth: Array
    phase: Array
    drift: Array

    def errors(self, scale: Array) -> Array:
        """The errors, given exp(growth) as `scale`."""
        return scale * (self.slack + np.abs(self.amplitude) * self.drift)


@dataclass(frozen=True)
class Batch:
    """Points at which one kernel is inverted."""

    kernel: Kernel
    values: Sequence[Array]
    time: Array
    time_error: Array
    size: int
    is_real: bool
    singularities: Singularities

    @classmethod
    def of(cls, kernel: Kernel, values: Sequence[Array], time: Array, time_error: Array) -> "Batch":
        """The batch for these columns, with the singularities located."""
        is_real = kernel.is_real(values)
        size = max(len(column) for column in (time, *values))
        found = kernel.locate(values, time, is_real)
        return cls(kernel, values, time, time_error, size, is_real, found)

    def take(self, rows: Array) -> Self:
        """The chosen points, which must be given in their order."""
        if len(rows) == self.size:
            return self
        return replace(
            self,
            values=[take(value, rows) for value in self.values],
            time=take(self.time, rows),
            time_error=take(self.time_error, rows),
            size=len(rows),
            singularities=self.singularities.take(rows),
        )

    def pieces(self, columns: int) -> Iterator[tuple[Array, Self]]:
        """The points in groups that are small enough to evaluate at this many nodes."""
        length = math.ceil(self.size / math.ceil(self.size * columns / CELLS))
        for start in range(0, self.size, length):
            rows = np.arange(start, min(start + length, self.size))
            yield rows, self.take(rows)

    def by_time(self, ratio: float) -> Iterator[tuple[Array, Self]]:
        """The points in groups, in each of which the times differ by less than `ratio`."""
        if len(self.time) == 1:
            yield np.arange(self.size), self
            return
        bands = np.log(self.time[:, 0] / self.time.min()) // math.log(ratio)
        for rows in groups(bands, self.size):
            yield rows, self.take(rows)

    def factored(self, s: Array) -> Factored:
        """F(s) at each point, with its exponent kept apart."""
        return self.kernel.factored(s, self.values)

    def polar(self, s: Array, turning: bool = True) -> Polar:
        """exp(s·t)·F(s), or exp(Re s·t)·F(s) if not `turning`."""
        return _polar(self._with_time(s, turning))

    def terms(self, s: Array) -> Floats:
        """exp(s·t)·F(s), with bounds on its errors."""
        polar = self.polar(s)
        scale = np.exp(polar.growth)
        half = np.tan(polar.phase / 2)  # NumPy has a far quicker tangent than sine and cosine.
        cosine = 2 / (1 + half * half)
        turned = np.empty(np.broadcast_shapes(scale.shape, half.shape), dtype=complex)
        turned.real, turned.imag = scale * (cosine - 1), scale * cosine * half
        return polar.amplitude * turned, polar.errors(scale)

    def real_terms(self, s: Array, factors: Array) -> tuple[Array, Array, Array]:
        """Re and |·| of factor·exp(s·t)·F(s), and the sum of their errors along each row."""
        found = self._with_time(s)
        if (shared := _Shared.of(found, factors)) is None:
            polar = _polar(found)
            amplitude, scale = polar.amplitude * factors, np.exp(polar.growth)
            sizes, phase = scale * np.abs(amplitude), polar.phase + np.angle(amplitude)
            errors, terms = polar.errors(scale) @ np.abs(factors), np.tan(phase / 2)
            terms = np.broadcast_to(terms, sizes.shape).copy()
        else:
            sizes, terms = shared.left @ shared.right.real, shared.left @ (shared.right.imag / 2)
            sizes, terms = np.exp(sizes, out=sizes), np.tan(terms, out=terms)
            errors = shared.errors(sizes)
        # From tan(θ/2) to cos θ = 2/(1 + tan²(θ/2)) − 1, in place.
        terms *= terms
        terms += 1
        np.divide(2, terms, out=terms)
        terms -= 1
        terms *= sizes
        return terms, sizes, errors

    def log_sizes(self, s: Array) -> Array:
        """log |exp(s·t)·F(s)|, raised where F has lost digits, and +∞ where it is unknown."""
        (amplitude, slack), weights, shapes = self._with_time(s)
        growth = _products(
            [weight for weight, _ in weights], [shape for shape, _ in shapes], np.real
        )
        sizes = growth + np.log(np.abs(amplitude) + 1e12 * slack)
        return np.where(np.isfinite(sizes), sizes, np.inf)

    def _with_time(self, s: Array, turning: bool = True) -> Factored:
        amplitude, weights, shapes = self.factored(s)
        rate = s if turning else s.real
        return Factored(
            amplitude,
            [*weights, (self.time, self.time_error)],
            [*shapes, (rate, EPSILON * np.abs(rate))],
        )


@dataclass(frozen=True)
class PointBatch(Batch):
    """One point that is inverted in balls. Floats plan the work, and balls fill their gaps."""

    balls: Sequence[acb] = ()
    bits: int = 64

    def factored(self, s: Array) -> Factored:
        found = self.kernel.factored(s, self.values)
        amplitude, slack = found.amplitude
        is_good = slack < 1e-9 * np.abs(amplitude)
        for _, error in (*found.weights, *found.shapes):
            is_good = is_good & (error < np.inf)
        # A slow transform that floats give up on far from the real axis is not chased there.
        if is_good.all() or (self.kernel.is_slow and s.imag.any() and is_good.any()):
            return found
        is_good = np.broadcast_to(is_good, s.shape)
        logarithms = np.zeros(s.shape, dtype=complex)
        logarithms[~is_good] = [self._logarithm(complex(z)) for z in s[~is_good]]

        def where_good(pair: Floats, otherwise: float = 0.0) -> Floats:
            return np.where(is_good, pair[0], otherwise), np.where(is_good, pair[1], 0.0)

        one, zero = np.ones((1, 1)), np.zeros((1, 1))
        return Factored(
            where_good(found.amplitude, 1.0),
            [*((np.nan_to_num(w), np.nan_to_num(e)) for w, e in found.weights), (one, zero)],
            [*map(where_good, found.shapes), (logarithms, EPSILON * np.abs(logarithms))],
        )

    def _logarithm(self, s: complex) -> complex:
        for bits in (80, self.bits + 160):
            with working_precision(bits):
                value = self.kernel.ball(acb(s), *self.balls)
                if accuracy_bits(value) > 50 and not value.is_zero():
                    return complex(value.mid().log())
        return complex("nan")


def groups(labels: Array, size: int) -> list[Array]:
    """The rows that share each label. A single label stands for all `size` rows."""
    if len(labels) == 1 or labels.min() == labels.max():
        return [np.arange(size)]
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


class _Shared(NamedTuple):
    """The logarithm of the terms as the product of a real matrix by point and one by node."""

    left: Array
    left_error: Array
    right: Array
    right_error: Array

    @classmethod
    def of(cls, found: Factored, factors: Array) -> "_Shared | None":
        (amplitude, slack), weights, shapes = found
        if len(amplitude) > 1 or any(len(shape) > 1 for shape, _ in shapes):
            return None
        last = (np.log(amplitude * factors), slack / np.abs(amplitude) + 8 * EPSILON)
        one = (np.ones((1, 1)), np.zeros((1, 1)))
        left = [side_by_side(part) for part in zip(*weights, one, strict=True)]
        right = [side_by_side([a.T for a in part]).T for part in zip(*shapes, last, strict=True)]
        return None if np.iscomplexobj(left[0]) else cls(*left, *right)

    def errors(self, sizes: Array) -> Array:
        """The sum along each row of the errors of terms of these sizes."""
        magnitudes = np.abs(self.right)
        from_right = np.abs(self.left) * (sizes @ (self.right_error + EPSILON * magnitudes).T)
        return (from_right + self.left_error * (sizes @ magnitudes.T)) @ np.ones(len(magnitudes))


def _polar(found: Factored) -> Polar:
    (amplitude, slack), weights, shapes = found
    left, right = [weight for weight, _ in weights], [shape for shape, _ in shapes]
    growth, phase = _products(left, right, np.real), _products(left, right, np.imag)
    sizes = [np.abs(shape) for shape in right]
    drift = _products(
        [*map(np.abs, left), *(error for _, error in weights)],
        [*(e + EPSILON * size for (_, e), size in zip(shapes, sizes, strict=True)), *sizes],
        np.real,
    )
    if (size := np.abs(amplitude)).max(initial=0.0, where=size < np.inf) > 1e4:
        # Otherwise exp(growth) could underflow where its product with the amplitude does not.
        size = np.maximum(size, 1.0)
        amplitude, slack, growth = amplitude / size, slack / size, growth + np.log(size)
        drift = drift + EPSILON * np.log(size)
    return Polar(amplitude, slack + 8 * EPSILON * np.abs(amplitude), growth, phase, drift)


def _products(weights: list[Array], shapes: list[Array], part: Callable[[Array], Array]) -> Array:
    """The real or the imaginary part of Σ weightⱼ·shapeⱼ."""
    if any(weight.dtype.kind == "c" for weight in weights):
        return part(reduce(np.add, map(np.multiply, weights, shapes)))
    if all(len(shape) == 1 for shape in shapes) and any(len(weight) > 1 for weight in weights):
        return side_by_side(weights) @ side_by_side([part(shape).T for shape in shapes]).T
    total = weights[0] * part(shapes[0])
    for weight, shape in zip(weights[1:], shapes[1:], strict=True):
        total = total + weight * part(shape)
    return total
