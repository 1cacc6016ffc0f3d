"""Quadrature and summation in float64, at many points at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
import sympy as sp

from symlib.expressions.arrays import EPSILON, Array, Floats
from symlib.numerics import bounded
from symlib.numerics.bounded import Bounded
from symlib.numerics.breakpoints import breakpoints
from symlib.numerics.enclosures.constants import Numbers
from symlib.numerics.loops import estimated_in_floats, estimated_series
from symlib.numerics.loops.gauss import degree_for, float_rule
from symlib.numerics.loops.points import Column, Points
from symlib.numerics.loops.survey import is_straight
from symlib.numerics.program import outermost_limit, symbols_of, with_constants_named

_ENTRIES_AT_ONCE = 2**15
_MOST_FACTORS = 64
_SMALLEST = float(np.finfo(float).smallest_subnormal)


@dataclass(frozen=True)
class FloatPoints(Points):
    """A column has a row of (value, error) for each point.

    `compile(exprs, symbols)` gives a function from the symbols' values to those of `exprs`.
    """

    compile: Callable[[sp.Tuple, tuple[sp.Symbol, ...]], Callable[..., list[Bounded]]]
    known: Mapping[sp.Symbol, Bounded]
    size: int
    is_guess: bool = False
    negligible: float = -760.0
    bits = 50
    is_rigorous = False
    most_terms = 8192

    def within(self, negligible: float) -> Self:
        return replace(self, negligible=max(negligible, self.negligible))

    def take(self, rows: Array) -> Self:
        known = {symbol: value.take(rows) for symbol, value in self.known.items()}
        return replace(self, known=known, size=len(rows))

    def given(self, columns: Mapping[sp.Symbol, Column]) -> Self:
        return replace(self, known={**self.known, **{z: _bounded(c) for z, c in columns.items()}})

    def values(self, *exprs: sp.Expr) -> list[Column]:
        symbols = symbols_of(sp.Tuple(*exprs))
        results = self.compile(sp.Tuple(*exprs), symbols)(*(self.known[each] for each in symbols))
        return [_column(*_spread(each, self.size)) for each in results]

    def exactly(self, numbers: Sequence[float] | Array) -> Column:
        values = np.asarray(numbers, dtype=float)
        return _column(values, np.where(np.isnan(values), np.inf, 0.0))

    def nearest(self, column: Column) -> Array:
        return np.where(column[:, 1].real < np.inf, column[:, 0] + 0j, np.nan)

    def whole(self, column: Column) -> list[int | float]:
        values, errors = column.T
        is_whole = (values == np.round(values.real)) & (errors.real < 1e-9)
        return np.where(is_whole, values.real, np.nan).tolist()

    def numbers(self, column: Column) -> Numbers:
        return Numbers.of_floats(column[:, 0], column[:, 1].real)

    def totals(self, column: Column, rows: Array, log_errors: Array) -> Column:
        total, error = _add_by(rows, column[:, 0], column[:, 1], self.size)
        bound = np.where(log_errors == -np.inf, 0.0, np.exp(log_errors) + _SMALLEST)
        return _column(total, error + bound)

    def gauss(self, body: sp.Expr, d: sp.Symbol, panels: Array, allowed: Array) -> Column:
        degrees = degree_for(panels["rim"], allowed)
        function, found = self._function(body, d), [self.exactly([])]
        ends = panels["left"], panels["right"], is_straight(panels["left"], panels["right"])
        load = np.cumsum(degrees) // _ENTRIES_AT_ONCE
        for some in np.split(np.arange(len(panels)), np.flatnonzero(np.diff(load)) + 1):
            counts = degrees[some].astype(int)
            nodes, weights = np.concatenate(
                [float_rule(count) for count in counts.tolist()], axis=1
            )
            owners = np.repeat(np.arange(len(some)), counts)
            left, right, is_plain = (each[some] for each in ends)
            first, last = np.exp(left), np.exp(right)
            half = np.where(is_plain, last - first, right - left) / 2
            scale = np.where(is_plain, first + half, np.exp(left + half))[owners]
            half, is_plain = half[owners], is_plain[owners]
            places = np.where(is_plain, scale + half * nodes, scale * np.exp(half * nodes))
            weights = weights * half * np.where(is_plain, 1.0, places)
            drift = EPSILON * np.where(is_plain, scale, places * (1.5 + half))
            values, errors = function(panels["piece"][some][owners], Bounded(places, 0.0, drift, 1))
            errors = (errors + np.abs(values) * (drift / places + EPSILON)) * weights
            found.append(_column(*_add_by(owners, values * weights, errors, len(some))))
        return np.concatenate(found)

    def sums(self, body: sp.Expr, index: sp.Symbol, runs: Sequence[tuple[int, int, int]]) -> Column:
        if not runs:
            return self.exactly([])
        rows, firsts, lasts = np.array(runs, dtype=float).T
        function, found = self._function(body, index), []
        counts = np.maximum(lasts - firsts + 1, 0).astype(int)
        load = np.cumsum(counts) // (4 * _ENTRIES_AT_ONCE)
        for some in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(load)) + 1):
            owners = np.repeat(np.arange(len(some)), counts[some])
            offsets = np.arange(len(owners)) - (np.cumsum(counts[some]) - counts[some])[owners]
            terms = function(
                rows[some][owners].astype(int), Bounded(firsts[some][owners] + offsets)
            )
            found.append(_column(*_add_by(owners, *terms, len(some))))
        return np.concatenate(found)

    def products(self, body: sp.Expr, index: sp.Symbol, low: Column, high: Column) -> Column:
        first, last = (np.array(self.whole(each)) for each in (low, high))
        usable = last - first < _MOST_FACTORS
        indices = first[:, None] + np.arange(int(np.max(last - first + 1, where=usable, initial=1)))
        inside = usable[:, None] & (indices <= last[:, None])
        found, bounds = self._function(body, index)(np.nonzero(inside)[0], Bounded(indices[inside]))
        values, errors = np.ones(inside.shape, dtype=found.dtype), np.zeros(inside.shape)
        values[inside], errors[inside] = found, bounds
        partial_products = np.cumprod(values, axis=1)
        usable &= (np.abs(partial_products) > 1e-290).all(axis=1)
        product, share = partial_products[:, -1], (errors / np.abs(values) + EPSILON).sum(axis=1)
        return _column(product, np.where(usable & (share < 1e-3), np.abs(product) * share, np.inf))

    def estimated_integral(self, loop: sp.Expr, peaks: Array) -> Column:
        body, variable, low, high = outermost_limit(loop)
        marks, errors = np.array(self.values(low, high, *breakpoints(body, variable))).T
        if marks[:, :2].imag.any():
            return self.undefined()
        function = self._function(body, variable)
        return _column(
            *estimated_in_floats.integrate(
                lambda rows, places: function(rows, bounded.rounded(places)),
                np.hstack([marks.real, peaks]),
                errors.real,
            )
        )

    def estimated_series(
        self, body: sp.Expr, index: sp.Symbol, first: Array, rise: Array
    ) -> Column:
        function = self._function(body, index)
        return _column(
            *estimated_series.in_floats(
                lambda rows, indices: function(rows, Bounded(indices)), first.astype(float), rise
            )
        )

    def _function(self, body: sp.Expr, variable: sp.Symbol) -> Callable[[Array, Bounded], Floats]:
        """`body`, as a function of the point and the value of the variable for each entry."""
        body, constants = with_constants_named(body, variable)
        known = dict(self.known)
        if constants:
            symbols = symbols_of(exprs := sp.Tuple(*constants.values()))
            found = self.compile(exprs, symbols)(*(known[each] for each in symbols))
            known |= zip(constants, found, strict=True)
        symbols = tuple(each for each in symbols_of(body) if each != variable)
        run = self.compile(sp.Tuple(body), (*symbols, variable))
        return partial(_at_entries, run, [known[each] for each in symbols])


def _at_entries(
    run: Callable[..., list[Bounded]], inputs: list[Bounded], rows: Array, variable: Bounded
) -> Floats:
    if not len(rows):
        return np.zeros(0), np.zeros(0)
    return _spread(run(*(each.take(rows) for each in inputs), variable)[0], len(rows))


def _spread(number: Bounded, size: int) -> Floats:
    # An infinite limit is exact, although 0·∞ makes its bound NaN.
    is_exact = number.relative == 0 and number.absolute is None
    error = 0.0 if is_exact else np.nan_to_num(number.error, nan=np.inf, posinf=np.inf)
    return np.broadcast_to(number.value, size), np.broadcast_to(error, size)


def _column(values: Array, errors: Array) -> Column:
    return np.column_stack([values, errors])


def _bounded(column: Column) -> Bounded:
    values, errors = column.T
    values = values if values.imag.any() else values.real
    return Bounded(values, 0.0, errors.real if errors.any() else None)


def _add_by(groups: Array, values: Array, errors: Array, size: int) -> Floats:
    """The sum of each group, whose entries stand together, and its error."""
    order = np.argsort(groups, kind="stable")
    counts = np.bincount(groups, minlength=size)
    total, is_filled = np.zeros(size, dtype=values.dtype), counts > 0
    if is_filled.any():  # NumPy adds in pairs, which keeps the rounding of a long sum small
        total[is_filled] = np.add.reduceat(values[order], (np.cumsum(counts) - counts)[is_filled])
    rounding = EPSILON * np.minimum(counts - 1, 4) * np.bincount(groups, np.abs(values), size)
    return total, np.bincount(groups, errors.real, size) + np.where(counts > 1, rounding, 0.0)
