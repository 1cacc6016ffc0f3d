"""∫ exp(−z·y)·f(y) dy in floats, from one table of f that serves every z.

The range is cut into octaves, which are halved until f is a polynomial on each panel to within its
rounding, and varies little. Only f is approximated, so the cost does not grow with Im z:

- below y = 1/|z| the exponential is a short series, and cumulative moments give the integral;
- a panel on which it turns a few times takes Gauss's rule;
- any other is integrated by parts, which is exact for a polynomial, as in Filon's method.
"""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import legendre

from symlib.expressions.arrays import EPSILON, Array, Floats
from symlib.numerics.loops.gauss import float_rule

_OCTAVES = 2.0 ** np.arange(-900, 201)
_ORDER = 32
_TURNS = 12.0  # the largest |z|·(half a panel) that Gauss's rule takes
_MOMENTS = 20
_VARIATION = 20.0  # the greatest ratio of two values on a panel, away from a zero of f
_NEGLIGIBLE = 1e-280
_BEYOND = 256  # what lies past an end of the table, as a multiple of the mass of the panel there
_MAX_PANELS = 20_000
_ROWS_AT_ONCE = 256


class FloatPanels:
    """A density on (0, end), as polynomials on panels. No panel crosses one of the `cuts`."""

    def __init__(self, density: Callable[[Array], Floats], end: float, cuts: Array) -> None:
        edges = np.unique(np.minimum([*_OCTAVES, *cuts[cuts > _OCTAVES[0]]], end))
        left, right, values, errors = _tabulate(density, edges)
        _, weights, _ = _rule()
        masses = (right - left) / 2 * (np.abs(values) @ weights)
        kept, below, above = _trimmed(masses, errors)
        self.left, self.right, self.masses = left[kept], right[kept], masses[kept]
        self.errors = errors[kept]
        """For each panel, a bound on the integral of the distance from f to its polynomial."""
        self.end = float(self.right[-1]) if self.masses.size else 0.0
        self._below, self._above = below, 0.0 if self.end == end else above
        self._values, self._half = values[kept], (self.right - self.left) / 2

    @property
    def is_law(self) -> bool:
        """Whether the table holds all the probability, so that no peak has escaped it."""
        doubt = self.errors.sum() + self._below + self._above
        return bool(doubt < 1e-12 and abs(math.fsum(self.masses) - 1) <= doubt + 4 * EPSILON)

    def log_sizes(self, real: Array, first: int = 0) -> Array:
        """Bounds on log ∫ exp(−real·y)·f(y) dy over each panel from `first`; `real` is a column."""
        nearest = np.where(real < 0, self.right[first:], self.left[first:])
        return self._log_masses[first:] - real * nearest

    def outside(self, real: Array) -> Array:
        """An estimate of ∫ exp(−real·y)·f(y) dy over what the table leaves out."""
        return self._below + np.exp(np.log(self._above) - real * self.end)

    def transform(self, z: Array, z_error: Array) -> Floats:
        """The integral and its error, for a flat array of complex z."""
        starts = range(_ROWS_AT_ONCE, len(z), _ROWS_AT_ONCE)
        parts = map(self._transform, np.split(z, starts), np.split(z_error, starts))
        values, errors = zip(*parts, strict=True)
        return np.concatenate(values), np.concatenate(errors)

    def _transform(self, z: Array, z_error: Array) -> Floats:
        heads = np.searchsorted(self.right, 1 / np.abs(z), side="right")
        total, error = self._head(z, z_error, heads)
        first = int(heads.min())
        later = np.arange(first, len(self.left))
        sizes = np.where(later >= heads[:, None], self.log_sizes(z.real[:, None], first), -np.inf)
        floor = np.maximum(sizes.max(axis=1, initial=-np.inf), np.log(np.abs(total))) - 48
        rows, panels = np.nonzero(sizes > floor[:, None])
        panels, error = panels + first, error + np.exp(floor) * len(later) + self.outside(z.real)
        is_near = np.abs(z[rows]) * self._half[panels] <= _TURNS
        for chosen, rule in ((is_near, self._by_gauss), (~is_near, self._by_parts)):
            row, panel = rows[chosen], panels[chosen]
            terms, bulk, misfit = rule(z[row], panel)
            drift = (EPSILON * np.abs(z[row]) + z_error[row]) * self.right[panel]
            np.add.at(total, row, terms)
            error += np.bincount(row, bulk * (4 * EPSILON + drift) + misfit, len(z))
        return total, error

    def _head(self, z: Array, z_error: Array, counts: Array) -> Floats:
        """The part of the first `counts` panels."""
        moments, errors = self._moments
        reach = np.append(0.0, self.right)[counts]
        total = np.zeros_like(z)
        for column in moments[counts].T[::-1]:
            total = column - z * reach * total
        growth = np.exp(np.maximum(-z.real, 0) * reach)
        drift = 4 * EPSILON + z_error * reach
        return total, growth * (errors[counts] + drift * moments[counts, 0])

    def _by_gauss(self, z: Array, panels: Array) -> tuple[Array, Array, Array]:
        """The parts of these panels, the size of their terms, and the error that f brings."""
        nodes, weights, _ = _rule()
        half, left = self._half[panels], self.left[panels]
        decay = np.exp(-z.real[:, None] * (left[:, None] + half[:, None] * (1 + nodes)))
        terms = self._values[panels] * decay
        # The nodes are symmetric, and NumPy has a far quicker tangent than sine and cosine.
        upper = slice(_ORDER // 2, None)
        above, below = terms[:, upper], terms[:, ::-1][:, upper]
        tangent = np.tan((z.imag * half / 2)[:, None] * nodes[upper])
        factor = 2 / (1 + tangent * tangent)
        cosines, sines = (above + below) * (factor - 1), (above - below) * factor * tangent
        total = cosines @ weights[upper] - 1j * (sines @ weights[upper])
        total *= half * np.exp(-1j * z.imag * (left + half))
        return total, half * (np.abs(terms) @ weights), self.errors[panels] * (decay @ weights) / 2

    def _by_parts(self, z: Array, panels: Array) -> tuple[Array, Array, Array]:
        """The same, from Σ p⁽ʲ⁾(y)·exp(−z·y)/zʲ⁺¹ at the two ends."""
        at_left, at_right, sizes = self._derivatives
        ratio = 1 / (z * self._half[panels])
        first, last = np.zeros((2, len(z)), dtype=complex)
        for j in reversed(range(_ORDER)):
            first, last = first * ratio + at_left[j, panels], last * ratio + at_right[j, panels]
        start, stop = np.exp(-z * self.left[panels]), np.exp(-z * self.right[panels])
        largest = np.maximum(np.abs(start), np.abs(stop))
        bulk = sizes[panels] * (np.abs(start) + np.abs(stop)) * np.abs(ratio)
        return (first * start - last * stop) * ratio, bulk, self.errors[panels] * largest

    @cached_property
    def _log_masses(self) -> Array:
        return np.log(self.masses + self.errors)

    @cached_property
    def _derivatives(self) -> tuple[Array, Array, Array]:
        """Those of each polynomial at its ends, a row for each order, and a bound on their sum."""
        coefficients = _rule()[2] @ (self._values * self._half[:, None]).T
        table = np.array(end_derivatives(_ORDER), dtype=float)
        signs = (-1.0) ** np.arange(_ORDER)[:, None]
        sizes = _TURNS ** -np.arange(_ORDER) @ table @ np.abs(coefficients)
        return signs * (table @ (signs * coefficients)), table @ coefficients, sizes

    @cached_property
    def _moments(self) -> Floats:
        """Row k holds ∫ (y/b)ʲ/j!·f dy over the first k panels, which end at b; and its error."""
        nodes, weights, _ = _rule()
        orders = np.arange(_MOMENTS)
        places = (self.left[:, None] + self._half[:, None] * (1 + nodes)) / self.right[:, None]
        terms, moments = self._values * self._half[:, None], np.zeros((len(places) + 1, _MOMENTS))
        for j in orders:
            moments[1:, j], terms = terms @ weights, terms * places / (j + 1)
        for k, shrinking in enumerate((self.left / self.right)[:, None] ** orders):
            moments[k + 1] += moments[k] * shrinking
        return moments, np.append(0.0, np.cumsum(self.errors))


def end_derivatives(order: int) -> list[list[int]]:
    """Pₙ⁽ʲ⁾(1) for Legendre's polynomials, with a row for each j and a column for each n."""
    rows = [[1] * order]
    for j in range(1, order):
        rows.append([d * (n + j) * (n - j + 1) // (2 * j) for n, d in enumerate(rows[-1])])
    return rows


@lru_cache(maxsize=1)
def _rule() -> tuple[Array, Array, Array]:
    """Gauss's nodes and weights, and the matrix from values there to Legendre coefficients."""
    nodes, weights = float_rule(_ORDER)[:, ::-1]
    return nodes, weights, np.linalg.inv(legendre.legvander(nodes, _ORDER - 1))


def _tabulate(density: Callable[[Array], Floats], edges: Array) -> list[Array]:
    """The two ends of the panels in order, the values on each, and the error of its integral."""
    nodes, weights, to_coefficients = _rule()
    left, right, found = edges[:-1], edges[1:], []
    while left.size:
        half = (right - left) / 2
        values, doubts = density(left[:, None] + half[:, None] * (1 + nodes))
        values, doubts = values.real, doubts + np.abs(values.imag)
        peak = np.abs(values).max(axis=1)
        noise = doubts @ weights + 4 * EPSILON * peak
        tail = np.abs(values @ to_coefficients[-4:].T).max(axis=1)
        is_rough = tail > 2 * noise
        is_steep = (peak > _VARIATION * np.abs(values).min(axis=1)) & (half > 2.0**-16 * right)
        is_worth = (peak * right > _NEGLIGIBLE) & (peak > 100 * noise) & (half > 2.0**-46 * right)
        split = (is_rough | is_steep) & is_worth & (left.size < _MAX_PANELS)
        errors = half * (noise + np.where(is_rough, 8 * tail, 0.0))
        found.append([each[~split] for each in (left, right, values, errors)])
        middle = (left + half)[split]
        left, right = np.append(left[split], middle), np.append(middle, right[split])
    columns = [np.concatenate(parts) for parts in zip(*found, strict=True)]
    return [column[np.argsort(columns[0])] for column in columns]


def _trimmed(masses: Array, errors: Array) -> tuple[slice, float, float]:
    """The run of panels that floats can hold, and estimates of the mass below and above it."""
    is_finite = np.isfinite(masses + errors)
    matters = is_finite & (masses > _NEGLIGIBLE) & (masses > errors)
    if not matters.any():
        return slice(0), math.inf, math.inf
    peak = np.argmax(np.where(matters, masses, 0.0))
    runs = np.cumsum(~is_finite)
    first, last = np.flatnonzero(matters & (runs == runs[peak]))[[0, -1]].tolist()

    def beyond(inside: int, outside: int) -> float:
        panel = outside if 0 <= outside < len(masses) and is_finite[outside] else inside
        return float(_BEYOND * (masses[panel] + errors[panel]))

    return slice(first, last + 1), beyond(first, first - 1), beyond(last, last + 1)
