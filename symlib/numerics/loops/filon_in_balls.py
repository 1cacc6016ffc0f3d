"""∫ exp(−z·y)·f(y) dy in ball arithmetic, by the method of `filon_in_floats`.

The table in floats says where f is smooth, and how many bits each stretch must have. Extra
precision absorbs the cancellation of integration by parts, so Gauss's rule gives only the moments.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np
from flint import acb, acb_poly, arb, arb_mat, ctx

from symlib.expressions.precision import UNDEFINED, widen, working_precision
from symlib.numerics.inversion.ball_arrays import objects
from symlib.numerics.loops.filon_in_floats import FloatPanels, end_derivatives
from symlib.numerics.loops.gauss import nodes_and_weights

_PANELS_A_STRETCH = 6
_GUARD_BITS = 16
_HEAD = 4.0  # the largest |z·y| at which the exponential is taken as a series
_HALVINGS = 4


class BallPanels:
    """A density, as polynomials that are fitted when they are first needed, to any precision."""

    def __init__(
        self, density: Callable[[arb], arb], plan: FloatPanels, cuts: Callable[[], Sequence[acb]]
    ) -> None:
        """`cuts` gives the steps, kinks and end of the density, at the working precision."""
        self._density, self._plan, self._cuts = density, plan, cuts
        marks = np.array([float(cut.real) for cut in cuts()])
        is_cut = np.isclose(plan.left[:, None], marks, rtol=1e-14, atol=0).any(axis=1)
        is_first = is_cut | (np.frexp(plan.left)[0] == 0.5)
        index = np.arange(len(is_first))
        since = index - np.maximum.accumulate(np.where(is_first, index, 0))
        self._starts = np.flatnonzero(since % _PANELS_A_STRETCH == 0)
        self._edges = np.append(plan.left[self._starts], plan.end)
        self._fits: dict[int, tuple[int, list[_Panel]]] = {}
        self._head = lru_cache(maxsize=64)(self._sum_head)

    def transform(self, z: acb) -> acb:
        """The integral, to the working precision of that at Re z; undefined if out of reach."""
        centre, bits = complex(z.mid()), 16 * math.ceil(ctx.prec / 16) + _GUARD_BITS
        real = np.array(float(z.real.lower()))
        sizes = np.logaddexp.reduceat(self._plan.log_sizes(real), self._starts) / math.log(2)
        top, outside = sizes.max(), float(self._plan.outside(real))
        if not np.log2(outside) < top - ctx.prec:
            return UNDEFINED
        reach = _HEAD / abs(centre) if centre else math.inf
        count = int(np.searchsorted(self._edges[1:], reach, side="right"))
        with working_precision(bits + _GUARD_BITS):
            series, error = self._head(count, bits)
            total, error = series(z.mid()), error * (-z.real.min(0) * self._edges[count]).exp()
            for index in (count + np.flatnonzero(sizes[count:] > top - bits)).tolist():
                for panel in self._stretch(index, _rounded(bits + sizes[index] - top)):
                    total += panel.transform(z.mid())
                    error += panel.error_at(z.real.mid())
            slope = np.logaddexp2.reduce(sizes + np.log2(self._edges[1:]))
            error += outside + len(sizes) * arb(2) ** (top - bits) + z.rad() * arb(2) ** slope
            return widen(total, error)

    def _sum_head(self, count: int, bits: int) -> tuple[acb_poly, arb]:
        """The part of the first `count` stretches as a series in z, and its error."""
        if not count:
            return acb_poly([]), arb(0)
        sizes = np.logaddexp.reduceat(self._plan.log_sizes(np.zeros(1)), self._starts)[:count]
        sizes, reach = sizes / math.log(2), self._edges[count] / _HEAD
        series, top = acb_poly([]), sizes.max()
        error = 2 * count * arb(2) ** (top - bits)
        for index in np.flatnonzero(sizes > top - bits).tolist():
            needed = _rounded(bits + sizes[index] - top)
            largest, terms = math.log(self._edges[index + 1] / reach), 1
            while terms * largest - math.lgamma(terms + 1) > -(needed + 8) * math.log(2):
                terms += 1
            for panel in self._stretch(index, needed):
                series, error = series + panel.series(terms), error + panel.error
        return series, error

    def _stretch(self, index: int, bits: int) -> list["_Panel"]:
        """The panels of one stretch, with at least this many bits."""
        if self._fits.get(index, (0,))[0] < bits:
            self._fits[index] = bits, self._fit_stretch(index, bits)
        return self._fits[index][1]

    def _fit_stretch(self, index: int, bits: int) -> list["_Panel"]:
        def placed(edge: float) -> arb:
            near = (cut.real for cut in self._cuts() if abs(cut - edge) < 1e-14 * edge)
            return next(near, arb(edge)).mid()

        def fitted(left: arb, right: arb, halvings: int) -> list[_Panel]:
            panel = _Panel(self._density, left, right, bits)
            if panel.is_settled or not halvings:
                return [panel]
            middle = ((left + right) / 2).mid()
            return [*fitted(left, middle, halvings - 1), *fitted(middle, right, halvings - 1)]

        with working_precision(bits + 3 * _GUARD_BITS):
            return fitted(placed(self._edges[index]), placed(self._edges[index + 1]), _HALVINGS)


class _Panel:
    """The polynomial through f at Gauss's nodes, with `error` for its distance in L¹."""

    def __init__(self, density: Callable[[arb], arb], left: arb, right: arb, bits: int) -> None:
        nodes, weights, to_coefficients = _rule(bits)
        self._left, self._right, self._half, self._bits = left, right, (right - left) / 2, bits
        self._points = left + self._half * (1 + nodes)
        values = objects([density(point) for point in self._points])
        middles = objects([value.mid() for value in values])
        self._masses = middles * weights * self._half
        coefficients = (to_coefficients * arb_mat(len(nodes), 1, list(middles))).entries()
        noise = len(nodes) * max(value.rad() for value in values)
        floor = (abs(coefficients[0]) * arb(2) ** -bits + noise).upper()
        tail = max(each.abs_upper() for each in coefficients[-4:])
        self.is_settled = not tail > floor
        dropped = arb(0)
        while len(coefficients) > 1 and dropped + abs(coefficients[-1]) < floor:
            dropped += abs(coefficients.pop())
        self._coefficients = [each.mid() for each in coefficients]
        self.error = 8 * self._half * (floor + tail) if self.is_settled else arb("inf")

    def error_at(self, real: arb) -> arb:
        """The error of the transform at a z with this real part."""
        return self.error * (-real * (self._right if real < 0 else self._left)).exp()

    def series(self, terms: int) -> acb_poly:
        """The first terms of the transform in powers of z."""
        weighted, coefficients = self._masses, []
        for j in range(terms):
            coefficients.append((-1) ** j * weighted.sum() / arb.fac_ui(j))
            weighted = weighted * self._points
        return acb_poly(coefficients)

    def transform(self, z: acb) -> acb:
        """Σ p⁽ʲ⁾(y)·exp(−z·y)/zʲ⁺¹ at the left end, less that at the right."""
        at_left, at_right, sizes = self._derivatives
        turns = math.log2(abs(complex(z))) + math.log2(float(self._half))
        loss = (sizes - turns * np.arange(1, len(sizes) + 1)).max() + len(sizes) / 2
        with working_precision(self._bits + 2 * _GUARD_BITS + max(int(loss), 0)):
            ratio = 2 / (z * (self._right - self._left))
            first, last = (-z * self._left).exp(), (-z * self._right).exp()
            return (at_left(ratio) * first - at_right(ratio) * last) / z

    @cached_property
    def _derivatives(self) -> tuple[acb_poly, acb_poly, np.ndarray]:
        """Those at the two ends, as coefficients, and log₂ of their sizes over that of f."""
        count = len(self._coefficients)
        with working_precision(3 * self._bits + count * (2 * count).bit_length() + 128):
            columns = [[(-1) ** n * each, each] for n, each in enumerate(self._coefficients)]
            rows = (_derivative_table(count) * arb_mat(columns)).tolist()
            at_left = acb_poly([(-1) ** j * row[0] for j, row in enumerate(rows)])
        sizes = np.array([_magnitude(abs(row[0]) + abs(row[1])) for row in rows])
        return at_left, acb_poly([row[1] for row in rows]), sizes - sizes[0]


def _magnitude(number: arb) -> float:
    mantissa, exponent = number.abs_upper().man_exp()
    return float(exponent + mantissa.bit_length())


def _rounded(bits: float) -> int:
    """The bits, rounded up to one of a few values so that a fit can be used again."""
    return 32 * math.ceil(bits / 32)


@lru_cache(maxsize=256)
def _derivative_table(order: int) -> arb_mat:
    return arb_mat(end_derivatives(order))


@lru_cache(maxsize=32)
def _rule(bits: int) -> tuple[np.ndarray, np.ndarray, arb_mat]:
    """Gauss's nodes and weights, and the matrix from values there to Legendre coefficients.

    On an octave a power of y gains 2.5 bits with each degree.
    """
    count = int(bits / 2.3) + 12
    with working_precision(bits + 3 * _GUARD_BITS + 2 * count):
        pairs = nodes_and_weights(count, ctx.prec)
        nodes, weights = (objects(column) for column in zip(*pairs, strict=True))
        rows = [weights, weights * nodes]
        for n in range(1, count - 1):
            rows.append(((2 * n + 1) * nodes * rows[n] - n * rows[n - 1]) / (n + 1))
        return nodes, weights, arb_mat([list(row * (n + 0.5)) for n, row in enumerate(rows)])
