"""Floating-point arrays that carry a running bound on their error.

The bound has a relative part, which is one number for the whole array, and an absolute part,
which is an array. Products, powers and sums of one sign change only the first, so that the bound
costs almost nothing until terms can cancel.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from symlib.expressions.arrays import Array

UNIFORM_LIMIT = 2e-14
"""The largest relative error that one point may impose on all the others."""


class Bounded(NamedTuple):
    """Values whose errors are at most relative·|value| + absolute, to first order."""

    value: Any
    relative: float = 0.0
    absolute: Any = None
    sign: int = 0
    """+1 or −1 if no value has the other sign, and 0 if that is not known."""

    @property
    def error(self) -> Array:
        """relative·|value| + absolute."""
        error = self.relative * np.abs(self.value)
        return error if self.absolute is None else error + self.absolute

    @property
    def is_complex(self) -> bool:
        """Whether the values have a complex type."""
        return bool(self.value.dtype.kind == "c")

    @property
    def rounding(self) -> float:
        """The relative error of one operation on these values."""
        return _ROUNDING[self.value.dtype.char]

    def take(self, rows: Array) -> "Bounded":
        """The chosen points. A scalar stays as it is."""
        value, absolute = (a[rows] if np.ndim(a) else a for a in (self.value, self.absolute))
        return Bounded(value, self.relative, absolute, self.sign)

    def failing(self, points: Array) -> "Bounded":
        """The same values, with no bound at the chosen points."""
        return self.widened(np.where(points, np.inf, 0.0)) if points.any() else self

    def widened(self, error: Array) -> "Bounded":
        """The same values, with `error` added to their bound."""
        return self._replace(absolute=error if self.absolute is None else self.absolute + error)


_ROUNDING = {
    code: factor * float(np.finfo(code).eps)
    for codes, factor in (("dg", 0.5), ("DG", 1.5))
    for code in codes
}


def rounded(value: Any) -> Bounded:
    """Values that are right to within their rounding, as decimal inputs are."""
    value = np.asarray(value)
    value = value if value.dtype.char in _ROUNDING else value.astype(np.result_type(value, float))
    is_positive = value.dtype.kind == "f" and value.size > 0 and value.min() >= 0
    return Bounded(value[()], 0.5 * float(np.finfo(value.dtype).eps), None, int(is_positive))


def add(*terms: Bounded) -> Bounded:
    """The sum. Only terms that may differ in sign give it an absolute error."""
    terms = tuple(sorted(terms, key=lambda term: term.value.size))
    total, absolute = terms[0].value, terms[0].absolute
    for term in terms[1:]:
        total = total + term.value
        if term.absolute is not None:
            absolute = term.absolute if absolute is None else absolute + term.absolute
    rounding = _ROUNDING[total.dtype.char]
    relative = max(term.relative for term in terms) + (len(terms) - 2) * rounding
    if terms[0].sign and all(term.sign == terms[0].sign for term in terms):
        return Bounded(total, relative + rounding, absolute, terms[0].sign)
    size = _magnitude(terms[0])
    for term in terms[1:]:
        size = size - term.value if term.sign < 0 else size + _magnitude(term)
    error = relative * size
    return Bounded(total, rounding, error if absolute is None else error + absolute)


def multiply(*factors: Bounded) -> Bounded:
    """The product, in which relative errors add."""
    # Scalars first and factors with an absolute error last, so that the least work is on arrays.
    product, *others = sorted(factors, key=lambda f: (f.absolute is not None, f.value.size))
    for factor in others:
        value, absolute = product.value * factor.value, None
        if factor.absolute is not None:
            absolute = _magnitude(product) * factor.absolute
            if product.absolute is not None:
                absolute = absolute + product.absolute * (_magnitude(factor) + factor.absolute)
        relative = product.relative + factor.relative + _ROUNDING[value.dtype.char]
        product = Bounded(value, relative, absolute, product.sign * factor.sign)
    return product


def integer_power(exponent: int, base: Bounded) -> Bounded:
    """base^exponent for an exponent other than 0, by repeated squaring."""
    if exponent < 0:
        return _reciprocal(integer_power(-exponent, base))
    if exponent == 1:
        return base
    half = integer_power(exponent // 2, base)
    square = multiply(half, half)._replace(sign=int(not base.is_complex))
    return multiply(square, base) if exponent % 2 else square


def _reciprocal(base: Bounded) -> Bounded:
    value, absolute = 1 / base.value, None
    if base.absolute is not None:
        size = np.abs(value)
        share = base.absolute * size
        absolute = np.where(share < 0.5, size * share / (1 - share), np.inf)
    return Bounded(value, base.relative + 2 * base.rounding, absolute, base.sign)


def exp(power: Bounded) -> Bounded:
    """e^power, whose relative error is the absolute error of the power."""
    value = np.exp(power.value)
    relative, sign = 2 * power.rounding, int(not power.is_complex)
    if power.absolute is None and value.size:
        largest = -power.value.min() if power.sign < 0 else _magnitude(power).max()
        if largest * power.relative < UNIFORM_LIMIT:
            return Bounded(value, relative + float(largest) * power.relative, None, sign)
    error = power.error
    absolute = np.abs(value) * error * 1.001
    if not np.all(error < 1e-3):
        absolute = np.where(error < 1e-3, absolute, np.exp(power.value.real + error))
    return Bounded(value, relative, absolute, sign)


def sqrt(base: Bounded) -> Bounded:
    """The principal root, which halves a relative error."""
    base = _off_the_cut(base)
    value, absolute = np.sqrt(base.value), None
    if base.absolute is not None:
        absolute = np.fmin(base.absolute / np.abs(value), 2 * np.sqrt(base.absolute))
    return Bounded(value, base.relative / 2 + base.rounding, absolute, int(not base.is_complex))


def log(argument: Bounded) -> Bounded:
    """The principal logarithm, whose absolute error is the relative error of the argument."""
    argument = _off_the_cut(argument)
    return Bounded(np.log(argument.value), 2 * argument.rounding, _log_error(argument))


def log1p(argument: Bounded, function: Callable[[Array], Array]) -> Bounded:
    """log(1 + argument), by a `function` that keeps the digits of a small argument."""
    whole = _off_the_cut(Bounded(1 + argument.value, 0.0, argument.error, max(argument.sign, 0)))
    value = function(argument.value.astype(whole.value.dtype))
    return Bounded(value, 4 * whole.rounding, _log_error(whole), max(argument.sign, 0))


def expm1(power: Bounded, function: Callable[[Array], Array]) -> Bounded:
    """exp(power) − 1, by a `function` that keeps the digits of a small power."""
    value = function(power.value)
    if power.sign < 0 and power.absolute is None:
        return Bounded(value, power.relative + 2 * power.rounding, None, -1)
    error = power.error
    absolute = np.exp(power.value.real + error) * np.minimum(error, 1)
    return Bounded(value, 4 * power.rounding, absolute, power.sign)


def power(base: Bounded, exponent: Bounded) -> Bounded:
    """The principal value of exp(exponent·log base)."""
    base = _off_the_cut(base)
    value = base.value**exponent.value
    logarithm = np.log(base.value)
    drift = np.abs(exponent.value) * _log_error(base) + np.abs(logarithm) * exponent.error
    if value.dtype.kind == "c":
        drift = drift + 2 * _ROUNDING[value.dtype.char] * np.abs(exponent.value * logarithm)
    absolute = np.where(drift < 1e-3, np.abs(value) * drift * 1.001, np.inf)
    if not np.all(base.value):
        is_zero = (base.value == 0) & (base.error == 0) & (exponent.value.real > exponent.error)
        absolute = np.where(is_zero, 0.0, absolute)
    return Bounded(value, 2 * _ROUNDING[value.dtype.char], absolute, int(value.dtype.kind == "f"))


def _magnitude(number: Bounded) -> Array:
    return number.value if number.sign > 0 else np.abs(number.value)


def _log_error(argument: Bounded) -> Any:
    if argument.absolute is None:
        return np.float64(argument.relative)
    share = argument.relative + argument.absolute / np.abs(argument.value)
    return np.where(share < 0.5, share / (1 - share), np.inf)


def _off_the_cut(number: Bounded) -> Bounded:
    """Negative values made complex, and points failed that may lie on either side of the cut."""
    if number.sign > 0:
        return number
    value = number.value
    if not number.is_complex:
        return number._replace(value=value + 0j, sign=0) if (value < 0).any() else number
    near = (value.real < 0) & (value.imag != 0) & (np.abs(value.imag) <= number.error)
    return number._replace(value=value + 0j).failing(near)  # adding 0j turns −0i into +0i
