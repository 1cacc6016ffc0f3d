"""The arithmetics in which the Mellin solver runs: float64, long double, and FLINT balls.

NumPy applies +, ×, `exp`, `log` and `cumsum` to arrays of balls as it does to floats. This module
holds the few operations that differ.
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from flint import acb, acb_poly, arb, ctx
from scipy import fft

from symlib.expressions.arrays import Array


class Scaled(NamedTuple):
    """The numbers (values ± errors)·exp(logs), which may lie far below the range of floats."""

    values: Array
    errors: Array
    logs: Array

    @property
    def relative_errors(self) -> Array:
        """errors/|values|, with ∞ where there is no value."""
        with np.errstate(all="ignore"):
            ratios = self.errors / magnitude(self.values)
        return np.where(np.isnan(ratios), np.inf, ratios)

    def complement(self, order: int = 0) -> "Scaled":
        """The derivative of this order of 1 − f, if these are the values of that of f."""
        if order:
            return self._replace(values=-self.values)
        with np.errstate(all="ignore"):
            scales = np.exp(self.logs)
            return Scaled(1 - self.values * scales, self.errors * magnitude(scales), 0 * self.logs)


class Arithmetic(ABC):
    """A kind of complex number."""

    @property
    @abstractmethod
    def epsilon(self) -> float:
        """The relative size of a rounding error."""

    @property
    @abstractmethod
    def pi(self) -> Any:
        """π."""

    @abstractmethod
    def numbers(self, values: Any) -> Any:
        """Floats, one or an array of them, as numbers of this kind."""

    @abstractmethod
    def from_ball(self, ball: acb) -> Any:
        """The centre of a ball as a number of this kind."""

    @abstractmethod
    def log_ratio(self, top: Array, bottom: Array, difference: Array) -> Array:
        """ln(top/bottom), accurate near 1 by way of `difference` = top − bottom."""

    @abstractmethod
    def convolve(self, rows: Array, kernel: Array) -> Array:
        """The full discrete convolution of each row with `kernel`."""


class _Floats(Arithmetic):
    def __init__(self, dtype: type) -> None:
        self.dtype: Any = dtype

    @property
    def epsilon(self) -> float:
        return float(np.finfo(self.dtype).eps)

    @property
    def pi(self) -> Any:
        return np.arccos(self.dtype(-1).real)

    def numbers(self, values: Any) -> Any:
        return np.asarray(values, dtype=self.dtype)[()]

    def from_ball(self, ball: acb) -> Any:
        leading = complex(ball)
        return self.dtype(leading) + complex(ball.mid() - leading)

    def log_ratio(self, top: Array, bottom: Array, difference: Array) -> Array:
        ratio, excess = top / bottom, difference / bottom
        change = excess.real * (2 + excess.real) + excess.imag**2  # |ratio|² − 1
        is_close = np.abs(change) < 0.5
        logs: Array = 1j * np.arctan2(np.where(is_close, excess.imag, ratio.imag), ratio.real)
        logs[is_close] += np.log1p(change[is_close]) / 2
        logs[~is_close] += np.log(np.abs(ratio[~is_close]))
        return logs

    def convolve(self, rows: Array, kernel: Array) -> Array:
        length = rows.shape[1] + kernel.size - 1
        padded = fft.next_fast_len(length)
        product: Array = fft.ifft(fft.fft(rows, padded) * fft.fft(kernel, padded))
        return product[:, :length]


class _Balls(Arithmetic):
    @property
    def epsilon(self) -> float:
        return 2.0 ** -min(int(ctx.prec), 1000)

    @property
    def pi(self) -> Any:
        return acb.pi()

    def numbers(self, values: Any) -> Any:
        return np.frompyfunc(acb, 1, 1)(values)

    def from_ball(self, ball: acb) -> Any:
        return acb(ball).mid()

    def log_ratio(self, top: Array, bottom: Array, difference: Array) -> Array:
        return np.asarray(np.log(top / bottom))

    def convolve(self, rows: Array, kernel: Array) -> Array:
        result = np.full((len(rows), rows.shape[1] + kernel.size - 1), acb(0), dtype=object)
        factor = acb_poly(list(kernel))
        for target, row in zip(result, rows, strict=True):
            coefficients = (acb_poly(list(row)) * factor).coeffs()
            target[: len(coefficients)] = coefficients
        return result


FLOATS: Arithmetic = _Floats(np.complex128)
LONG_FLOATS: Arithmetic = _Floats(np.clongdouble)
BALLS: Arithmetic = _Balls()


def magnitude(values: Any) -> Array:
    """|values| as floats, in any arithmetic."""
    return np.abs(np.asarray(values).astype(complex))


def real_ball(value: Any) -> arb:
    """The real part of a number of any arithmetic, as a ball."""
    if isinstance(value, acb):
        return value.real
    leading = float(value.real)
    return arb(leading) + float(value.real - leading)
