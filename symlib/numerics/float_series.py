"""Sums and products at many points at once, in float64."""

from collections.abc import Callable

import numpy as np

from symlib.expressions.arrays import EPSILON, Array, Floats

Term = Callable[[Array, Array], Floats]
"""The values and errors of a body, given for each entry its point's row and its variable."""

MAX_TERMS = 8192
MAX_ENTRIES = 2**17


def add_up(term: Term, ends: Array, end_errors: Array) -> Floats:
    """Σ term(k) between the two columns of `ends`. The upper end may be ∞."""
    low, high = ends.T
    total, error, weight = np.zeros(len(low)), np.zeros(len(low)), np.zeros(len(low))
    usable = _has_whole_ends(ends, end_errors) & ((high - low < MAX_TERMS) | (high == np.inf))
    rows, done = np.flatnonzero(usable & (high >= low)), 0
    while rows.size and done < MAX_TERMS:
        width = int(np.clip(MAX_ENTRIES // rows.size, 16, max(24, done)))
        values, errors = _block(term, rows, low[rows] + done, high[rows], width, 0.0)
        done += width
        sizes = np.abs(values)
        total = total.astype(np.result_type(total, values), copy=False)
        total[rows] += values.sum(axis=1)
        weight[rows] += sizes.sum(axis=1)
        error[rows] += errors.sum(axis=1) + 4 * EPSILON * sizes.sum(axis=1)
        clear = np.where(sizes > errors, sizes, 0)
        recent, earlier = clear[:, -8:].sum(axis=1), clear[:, -16:-8].sum(axis=1)
        converged = (high[rows] == np.inf) & (recent * done < 1e-17 * weight[rows])
        converged &= recent <= earlier
        rows = rows[~converged & (low[rows] + done <= high[rows]) & np.isfinite(error[rows])]
    usable[rows] = False
    return total, np.where(usable, error, np.inf)


def multiply_out(term: Term, ends: Array, end_errors: Array) -> Floats:
    """Π term(k) between the two columns of `ends`, where that has few factors."""
    low, high = ends.T
    usable = _has_whole_ends(ends, end_errors) & (high - low < 64)
    rows = np.arange(len(low))
    width = int(np.max(high - low + 1, where=usable, initial=1))
    values, errors = _block(term, rows, low, np.where(usable, high, -np.inf), width, 1.0)
    partial_products = np.cumprod(values, axis=1)
    usable &= (np.abs(partial_products) > 1e-290).all(axis=1)
    product = partial_products[:, -1]
    share = (errors / np.abs(values) + EPSILON).sum(axis=1)
    return product, np.where(usable & (share < 1e-3), np.abs(product) * share, np.inf)


def _has_whole_ends(ends: Array, errors: Array) -> Array:
    return ((ends == np.round(ends)) & (errors < 1e-9)).all(axis=1) & np.isfinite(ends[:, 0])


def _block(term: Term, rows: Array, first: Array, last: Array, width: int, fill: float) -> Floats:
    """The next `width` terms of each row, and `fill` beyond its last."""
    indices = first[:, None] + np.arange(width)
    inside = indices <= last[:, None]
    found, bounds = term(np.broadcast_to(rows[:, None], inside.shape)[inside], indices[inside])
    values, errors = np.full(inside.shape, fill, dtype=found.dtype), np.zeros(inside.shape)
    values[inside], errors[inside] = found, bounds
    return values, errors
