"""Conditions on parameters, which hold from a model's construction to a formula's call."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.symbols import Point, substitute

POSITIVE = sp.Interval.open(0, sp.oo)
NONNEGATIVE = sp.Interval(0, sp.oo)
REAL = sp.Interval(-sp.oo, sp.oo)
UNIT = sp.Interval(0, 1)
_WORDS = {
    POSITIVE: "positive and finite",
    NONNEGATIVE: "finite and not negative",
    UNIT: "between 0 and 1",
    REAL: "real and finite",
}


@dataclass(frozen=True)
class Requirement:
    """The condition value ∈ allowed, where `name` says what the value is.

    SymPy would reduce `M > 0` to True for a positive symbol. A requirement keeps the condition,
    so that it can be checked when the symbol gets a value.
    """

    name: str
    value: sp.Expr
    allowed: sp.Interval

    def __post_init__(self) -> None:
        if not self._could_hold(self.value):
            raise self.violation(self.value)

    def __str__(self) -> str:
        label = self.name
        if not self.value.is_number and str(self.value) != self.name:
            label += f" ({self.value})"
        return f"{label} must be {_WORDS.get(self.allowed) or 'in ' + self._interval()}"

    def violation(self, value: object) -> DomainError:
        """The error for a `value` that breaks this requirement."""
        return DomainError(f"{self}, but is {value}")

    def holds_at(self, point: Point) -> bool:
        """False if the values of `point` break the requirement; True if they meet it or may."""
        return self._could_hold(substitute(self.value, point))

    def check(self, point: Point) -> None:
        """Raise DomainError if the values of `point` break the requirement."""
        if not self.holds_at(point):
            raise self.violation(substitute(self.value, point))

    def subs(self, point: Point) -> "Requirement":
        """The requirement with some symbols replaced."""
        self.check(point)
        return Requirement(self.name, substitute(self.value, point), self.allowed)

    def is_proved_for(self, value: sp.Expr) -> bool:
        """Whether SymPy can tell that `value` is allowed, whatever its symbols are."""
        return bool(value.is_extended_real) and all(
            margin.is_extended_positive if is_open else margin.is_extended_nonnegative
            for margin, is_open in self._margins(value)
        )

    def _could_hold(self, value: sp.Expr) -> bool:
        if value is sp.nan or value.is_infinite or value.is_extended_real is False:
            return False
        return not any(
            margin.is_extended_nonpositive if is_open else margin.is_extended_negative
            for margin, is_open in self._margins(value)
        )

    def _margins(self, value: sp.Expr) -> Iterator[tuple[sp.Expr, bool]]:
        """The distance to each finite end of the interval, and whether that end is open."""
        if self.allowed.start.is_finite:
            yield value - self.allowed.start, self.allowed.left_open
        if self.allowed.end.is_finite:
            yield self.allowed.end - value, self.allowed.right_open

    def _interval(self) -> str:
        left = "(" if self.allowed.left_open else "["
        right = ")" if self.allowed.right_open else "]"
        return f"{left}{self.allowed.start}, {self.allowed.end}{right}"


def real(name: str, value: sp.Expr) -> Requirement:
    """−∞ < value < ∞."""
    return Requirement(name, value, REAL)


def positive(name: str, value: sp.Expr) -> Requirement:
    """0 < value < ∞."""
    return Requirement(name, value, POSITIVE)


def nonnegative(name: str, value: sp.Expr) -> Requirement:
    """0 ≤ value < ∞."""
    return Requirement(name, value, NONNEGATIVE)


def probability(name: str, value: sp.Expr) -> Requirement:
    """0 ≤ value ≤ 1."""
    return Requirement(name, value, UNIT)
