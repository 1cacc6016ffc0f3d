"""What quadrature and summation need of an arithmetic."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Self, TypeAlias

import numpy as np
import sympy as sp

from symlib.expressions.arrays import Array
from symlib.numerics.enclosures.constants import Constants, Numbers

Column: TypeAlias = Array
"""A number with its error for each point, along the first axis, in the arithmetic's own form."""


class Points(ABC):
    """Values of some symbols at `size` points, in an arithmetic that aims at `bits` right bits.

    Floats are quick, and leave what they cannot do undefined. Balls are rigorous, and are the last
    resort.
    """

    size: int
    bits: int
    is_rigorous: bool
    is_guess = False
    """Whether a quick estimate will do, as when it only proposes what is then checked."""
    most_terms: int
    """The longest sum that is added term by term."""
    negligible: float
    """The logarithm of an error that is small enough whatever the total is."""

    @abstractmethod
    def within(self, negligible: float) -> Self:
        """The same points, for a part of a total that may have this error."""

    @abstractmethod
    def take(self, rows: Array) -> Self:
        """The chosen points."""

    @abstractmethod
    def given(self, columns: Mapping[sp.Symbol, Column]) -> Self:
        """The same points, with values for more symbols."""

    @abstractmethod
    def values(self, *exprs: sp.Expr) -> list[Column]:
        """The value of each expression."""

    @abstractmethod
    def exactly(self, numbers: Sequence[float] | Array) -> Column:
        """Floats or integers as exact values. NaN is undefined."""

    @abstractmethod
    def nearest(self, column: Column) -> Array:
        """The nearest complex floats, with NaN for what is undefined."""

    @abstractmethod
    def whole(self, column: Column) -> list[int | float]:
        """The ends of a sum, as integers or ±∞, and NaN where they are in doubt."""

    @abstractmethod
    def numbers(self, column: Column) -> Numbers:
        """The values, as enclosures take them."""

    @abstractmethod
    def totals(self, column: Column, rows: Array, log_errors: Array) -> Column:
        """The sum of the entries that belong to each point, widened by exp(log_errors)."""

    @abstractmethod
    def gauss(self, body: sp.Expr, d: sp.Symbol, panels: Array, allowed: Array) -> Column:
        """Gauss's rule on each panel, with the degree that keeps its error below exp(allowed).

        A panel is at the point that its `piece` names. The column's error is rounding alone.
        """

    @abstractmethod
    def sums(self, body: sp.Expr, index: sp.Symbol, runs: Sequence[tuple[int, int, int]]) -> Column:
        """The sum over each run, which is a point with the first and the last index."""

    @abstractmethod
    def products(self, body: sp.Expr, index: sp.Symbol, low: Column, high: Column) -> Column:
        """The product between two finite ends at each point."""

    @abstractmethod
    def estimated_integral(self, loop: sp.Expr, peaks: Array) -> Column:
        """The integral by a rule that needs values alone, split at each point's row of peaks."""

    @abstractmethod
    def estimated_series(
        self, body: sp.Expr, index: sp.Symbol, first: Array, rise: Array
    ) -> Column:
        """The series from `first` by a rule that needs values alone, with `rise` terms at least."""

    def constants(self, exprs: Sequence[sp.Expr]) -> Constants:
        """The values of the constants of an expression, as enclosures take them."""
        return Constants(self.numbers(np.concatenate(self.values(*exprs))), len(exprs))

    def undefined(self) -> Column:
        """No value at any point."""
        return self.exactly(np.full(self.size, np.nan))


def merged(column: Column, rows: Array, better: Column) -> Column:
    """The column with the chosen rows replaced."""
    column = column.astype(np.result_type(column, better))
    column[rows] = better
    return column
