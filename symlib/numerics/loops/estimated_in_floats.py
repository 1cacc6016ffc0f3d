"""Integrals that cannot be enclosed, at many points at once in float64.

A double-exponential map x(u) tames the ends. Panels in u are then halved until the Chebyshev
coefficients on each have fallen to rounding. Panels include their end points, so that a jump
cannot hide between two of them.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from symlib.expressions.arrays import Array, Floats

Term = Callable[[Array, Array], Floats]
"""The values and errors of a body, given for each entry its point's row and its variable."""

TOLERANCE = 2e-13
MAX_PANELS = 600
"""The most panels that one piece of one integral may take."""

BATCH = 256
GRID = np.arange(-48, 49) / 8
"""The values of u at which an integrand is first looked at, from the middle outwards."""

DEGREE = 32
NODES = chebyshev.chebpts2(DEGREE + 1)
TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(NODES, DEGREE))
WEIGHTS = np.array([0 if k % 2 else 2 / (1 - k * k) for k in range(DEGREE + 1)]) @ TO_COEFFICIENTS


def integrate(integrand: Term, marks: Array, mark_errors: Array) -> Floats:
    """∫ from column 0 to column 1 of `marks`, split at the other columns."""
    low, high = marks[:, :2].min(axis=1, keepdims=True), marks[:, :2].max(axis=1, keepdims=True)
    origin = np.where(np.isinf(low) & np.isinf(high), 0.0, low)
    cuts = np.sort(np.clip(np.where(np.isnan(marks[:, 2:]), origin, marks[:, 2:]), low, high))
    cuts = np.sort(np.hstack([low, origin, cuts, high]))
    rows, columns = np.nonzero(cuts[:, 1:] > cuts[:, :-1])
    values, errors = [np.zeros(0)], [np.zeros(0)]
    for start in range(0, rows.size, BATCH):
        row, column = rows[start : start + BATCH], columns[start : start + BATCH]
        value, error = _Pieces(integrand, row, cuts[row, column], cuts[row, column + 1]).integrate()
        values.append(value)
        errors.append(error)
    total = _add_by(rows, np.concatenate(values), len(marks))
    error = _add_by(rows, np.concatenate(errors), len(marks))
    # An error in a limit matters in proportion to the length of the range.
    doubt = mark_errors[:, :2].sum(axis=1)
    length = np.where(
        np.isinf(high - low), np.abs(origin + np.where(low > -np.inf, 0, high)), high - low
    )
    error += np.where(doubt == 0, 0, 8 * np.abs(total) * doubt / length[:, 0])
    return np.where(marks[:, 0] > marks[:, 1], -total, total), error


def _add_by(groups: Array, values: Array, size: int) -> Array:
    total = np.zeros(size, dtype=values.dtype)
    np.add.at(total, groups, values)
    return total


@dataclass
class _Pieces:
    """Intervals, each with at least one finite end, and the row of the point that each is for."""

    integrand: Term
    rows: Array
    low: Array
    high: Array

    def integrate(self) -> Floats:
        count = len(self.rows)
        first, last, error = self._ranges()
        pieces = np.repeat(np.flatnonzero(np.isfinite(error)), 4)
        half = (last - first)[pieces] / 8
        centre = first[pieces] + half * np.tile([1, 3, 5, 7], pieces.size // 4)
        total, weight, spent = np.zeros(count), np.zeros(count), np.zeros(count)
        while pieces.size:
            terms, doubts = self._terms(pieces, centre[:, None] + half[:, None] * NODES)
            values, sizes, noise = (half * (a @ WEIGHTS) for a in (terms, np.abs(terms), doubts))
            tail = 2 * half * np.abs(terms @ TO_COEFFICIENTS[-4:].T).max(axis=1)
            spent += np.bincount(pieces, minlength=count)
            scale = weight + _add_by(pieces, sizes, count)
            split = (tail > TOLERANCE * scale[pieces] + 2 * noise) & (spent[pieces] < MAX_PANELS)
            kept = pieces[~split]
            total = total + _add_by(kept, values[~split], count)
            weight += _add_by(kept, sizes[~split], count)
            error += _add_by(kept, (tail + noise)[~split], count)
            pieces, half = np.repeat(pieces[split], 2), np.repeat(half[split] / 2, 2)
            centre = np.repeat(centre[split], 2) + half * np.tile([-1, 1], pieces.size // 2)
        return total, error + 1e-15 * weight

    def _ranges(self) -> tuple[Array, Array, Array]:
        """For each piece the range of u outside which terms are negligible, and what is lost."""
        count = len(self.rows)
        sizes, doubts = np.zeros((count, GRID.size)), np.zeros((count, GRID.size))
        first = last = np.zeros(count, dtype=int)
        pieces = np.arange(count)
        for inner, outer in ((-1, 3), (3, 4), (4, 5), (5, 6)):
            ring = np.flatnonzero((np.abs(GRID) > inner) & (np.abs(GRID) <= outer))
            terms, errors = self._terms(pieces, np.tile(GRID[ring], (pieces.size, 1)))
            failed = ~np.isfinite(np.abs(terms) + errors)
            sizes[np.ix_(pieces, ring)] = np.where(failed, 0, np.abs(terms))
            doubts[np.ix_(pieces, ring)] = np.where(failed, np.inf, errors)
            peak = np.maximum(sizes - doubts, 0).max(axis=1, keepdims=True)
            matters = (sizes > 1e-18 * peak) & (sizes > 2 * doubts)
            first, last = matters.argmax(axis=1), GRID.size - 1 - matters[:, ::-1].argmax(axis=1)
            # In a vast range, a node may be near an end and still far beyond that end's own scale.
            distance = (self.high - self.low) * np.exp(-np.pi * np.sinh(outer))
            scale = 1 + np.minimum(np.abs(self.low), np.abs(self.high))
            is_coarse = (100 * distance > scale) & np.isfinite(distance)
            pieces = np.flatnonzero((GRID[first] <= -outer) | (GRID[last] >= outer) | is_coarse)
            if not pieces.size:
                break
        each, lost, ends = np.arange(count), np.zeros(count), []
        for end, outwards in ((first, -1), (last, 1)):
            # An exact 0 may be a gap between pulses, so the range runs on to a faint term if any.
            steps = outwards * (np.arange(GRID.size) - end[:, None])
            is_faint = (steps > 0) & (sizes > 0)
            reach = np.where(is_faint, steps, GRID.size).min(axis=1)
            reach[reach == GRID.size] = 1
            beyond = np.clip(end + outwards * reach, 0, GRID.size - 1)
            end = np.where(np.isfinite(doubts[each, beyond]), beyond, end)
            lost += sizes[each, end] + doubts[each, end]
            ends.append(GRID[end])
        # With nothing seen, the integrand is either exactly 0 or too small for float64.
        is_zero = (sizes + doubts == 0).all(axis=1)
        return ends[0], ends[1], np.where(matters.any(axis=1) | is_zero, lost, np.inf)

    def _terms(self, pieces: Array, u: Array) -> Floats:
        """f(x(u))·dx/du with its errors, for a row of u on each of the pieces."""
        low, high = self.low[pieces, None], self.high[pieces, None]
        sinh, cosh = np.sinh(u), np.cosh(u)
        small = np.exp(-np.pi * np.abs(sinh))
        offset = (high - low) * small / (1 + small)
        points = np.where(u < 0, low + offset, high - offset)
        weights = offset * np.pi * cosh / (1 + small)
        if np.isinf(high - low).any():
            end, direction = (
                np.where(np.isfinite(low), low, high),
                np.where(np.isfinite(low), 1, -1),
            )
            reach = np.exp(np.pi / 2 * sinh) * np.where(end == 0, 1, np.abs(end))
            points = np.where(np.isinf(high - low), end + direction * reach, points)
            weights = np.where(np.isinf(high - low), reach * np.pi / 2 * cosh, weights)
        # Points that round onto an end are moved inside, off any jump that stands there.
        inner_low, inner_high = (
            np.where(np.isfinite(end), end + side * 2e-15 * np.abs(end), end)
            for end, side in ((low, 1), (high, -1))
        )
        moved = (points < inner_low) | (points > inner_high)
        points = np.clip(points, inner_low, inner_high)
        values, errors = self.integrand(np.repeat(self.rows[pieces], u.shape[1]), points.ravel())
        values, errors = values.reshape(u.shape), errors.reshape(u.shape)
        return values * weights, np.where(moved, errors + 0.25 * np.abs(values), errors) * weights
