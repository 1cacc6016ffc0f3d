"""Quotients of FLINT's polynomials in several variables, with a bound on their size."""

from dataclasses import dataclass
from typing import Any, TypeAlias

Polynomial: TypeAlias = Any
"""A FLINT `fmpq_mpoly`."""
MAX_DEGREE = 400
MAX_TERMS = 20_000
MAX_PRODUCT_WORK = 4_000_000


class TooLarge(Exception):
    """The algebra would outgrow what anyone could read, or wait for."""


def _bounded_product(left: Polynomial, right: Polynomial) -> Polynomial:
    if len(left) * len(right) > MAX_PRODUCT_WORK or len(result := left * right) > MAX_TERMS:
        raise TooLarge
    if result.total_degree() > 4 * MAX_DEGREE:
        raise TooLarge
    return result


@dataclass(frozen=True)
class Ratio:
    """A quotient of polynomials in lowest terms."""

    top: Polynomial
    bottom: Polynomial

    @classmethod
    def of(cls, top: Polynomial, bottom: Polynomial | None = None) -> "Ratio":
        """top/bottom, with their common factors cancelled."""
        if bottom is None:
            return cls(top, top.context().constant(1))
        if bottom.is_zero():
            raise ZeroDivisionError
        common = top.gcd(bottom) * bottom.leading_coefficient()
        return cls(top / common, bottom / common)

    def __add__(self, other: "Ratio") -> "Ratio":
        common = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        top = _bounded_product(self.top, theirs) + _bounded_product(other.top, mine)
        return Ratio.of(top, _bounded_product(self.bottom, theirs))

    def factored_terms(self) -> int:
        """The number of terms that it takes to write the ratio in factors."""
        return sum(
            len(factor) for part in (self.top, self.bottom) for factor, _ in part.factor()[1]
        )

    def __neg__(self) -> "Ratio":
        return Ratio(-self.top, self.bottom)

    def __mul__(self, other: "Ratio") -> "Ratio":
        left, right = Ratio.of(self.top, other.bottom), Ratio.of(other.top, self.bottom)
        return Ratio(
            _bounded_product(left.top, right.top), _bounded_product(left.bottom, right.bottom)
        )

    def __pow__(self, power: int) -> "Ratio":
        if abs(power) > MAX_DEGREE:
            raise TooLarge
        base = self if power >= 0 else Ratio.of(self.bottom, self.top)
        top = bottom = self.top.context().constant(1)
        for _ in range(abs(power)):
            top, bottom = _bounded_product(top, base.top), _bounded_product(bottom, base.bottom)
        return Ratio(top, bottom)


def coefficients(polynomial: Polynomial, index: int = 0) -> list[Polynomial]:
    """The coefficients of the powers of generator `index`, from the constant term up."""
    generator, result = polynomial.context().gen(index), []
    for _ in range(max(int(polynomial.degrees()[index]), 0) + 1):
        polynomial, constant = divmod(polynomial, generator)
        result.append(constant)
    return result
