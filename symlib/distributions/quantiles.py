"""Quantiles of a law, at any scale."""

import math
from decimal import Decimal
from typing import Any

import numpy as np
from scipy.optimize import elementwise

from symlib.errors import AccuracyError, DomainError
from symlib.expressions.arrays import Array
from symlib.formula import Formula

LOG_RANGE = 690.0
"""Quantiles are looked for from e⁻⁶⁹⁰ to e⁶⁹⁰, the range of float64."""


def quantiles(
    q: Any,
    cdf: Formula,
    sf: Formula,
    variable: str,
    atoms: list[float],
    latest: float,
    earliest: float = 0,
) -> Any:
    """inf {t : cdf(t) ≥ q}, for a law with these atoms that lies from `earliest` to `latest`.

    The upper half is solved from `sf`, so that a q close to 1 keeps its digits.
    """
    try:
        levels = np.asarray(q, dtype=float)
    except (TypeError, ValueError):
        raise DomainError(f"q must be a number or an array of numbers, but is {q!r}") from None
    if (outside := levels[~((levels >= 0) & (levels <= 1))]).size:
        raise DomainError(f"q must be between 0 and 1, but is {outside[0]:g}")

    def excess(times: Array, level: Array) -> Array:
        """cdf − q, over the smaller of q and 1 − q."""
        result, upper = np.empty(times.shape), level > 0.5
        if upper.any():
            result[upper] = 1 - sf({variable: times[upper]}) / _complement(level[upper])
        if not upper.all():
            result[~upper] = cdf({variable: times[~upper]}) / level[~upper] - 1
        return result

    found = np.where(levels == 1, latest, 0.0).ravel()
    at_zero = float(cdf({variable: 0}))
    if (rows := np.flatnonzero((levels > at_zero) & (levels < 1))).size:
        found[rows] = _solve(excess, levels.ravel()[rows], latest)
    if (
        earliest < 0
        and (rows := np.flatnonzero((levels > 0) & (levels <= at_zero) & (levels < 1))).size
    ):
        found[rows] = 0 - _solve(excess, levels.ravel()[rows], -earliest, side=-1)
    found = np.where(levels.ravel() == 0, earliest, np.maximum(found, earliest))
    for atom in atoms:
        found[np.isclose(found, atom, rtol=1e-11, atol=0)] = atom
    return found.reshape(levels.shape)[()]


def _complement(levels: Array) -> Array:
    """1 − q for the decimals that were typed."""
    return np.array([float(1 - Decimal(repr(level))) for level in levels.tolist()])


def _solve(excess: Any, levels: Array, latest: float, side: int = 1) -> Array:
    """The distance of each quantile from 0, on this side of it."""

    def crossing(log_time: Array, level: Array) -> Array:
        # An exact 0 counts as past the root, so that a flat stretch gives its left end.
        value = np.tanh(excess(side * np.exp(log_time), level))
        return side * np.where(value == 0, 1e-17, value)

    start = math.log(latest) + 1e-12 if latest < math.inf else 0.0
    near = np.full(levels.shape, start)
    direction = np.where(crossing(near, levels) > 0, -1.0, 1.0)
    far, rows, stride = near.copy(), np.arange(levels.size), 0.5
    while rows.size:
        near[rows] = far[rows]
        far[rows] = np.clip(far[rows] + direction[rows] * stride, -LOG_RANGE, LOG_RANGE)
        rows = rows[crossing(far[rows], levels[rows]) * direction[rows] < 0]
        lost = rows[np.abs(far[rows]) == LOG_RANGE]
        far[lost] = direction[lost] * math.inf
        rows, stride = np.setdiff1d(rows, lost), 1.3 * stride
    rows = np.flatnonzero(np.isfinite(far))
    if rows.size:
        bracket = np.minimum(near, far)[rows], np.maximum(near, far)[rows]
        tolerances = {"xatol": 1e-13, "xrtol": 1e-15, "fatol": 0.0}
        root = elementwise.find_root(crossing, bracket, args=(levels[rows],), tolerances=tolerances)
        if not root.success.all():
            raise AccuracyError("the search for a quantile did not converge")
        far[rows] = root.x
    return np.exp(far)
