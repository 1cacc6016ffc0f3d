"""The points at which an inequality is tightest, which drawn points seldom come near.

Floats only propose these points. They are then judged like any other.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import sympy as sp

from symlib.checking.domain import Domain
from symlib.checking.points import Sample, line_through, simple_number
from symlib.errors import SymlibError
from symlib.expressions.arrays import Array
from symlib.expressions.symbols import Point
from symlib.numerics.floats import compile_floats
from symlib.numerics.program import is_closed_form, symbols_of

_STARTS = 4
_SWEEPS = 3
_DIPS = 4  # on each line


def tightest_samples(
    derived: sp.Expr, relation: str, printed: sp.Expr, domain: Domain, drawn: Sequence[Sample]
) -> Iterator[Sample]:
    """Points where "derived `relation` printed" seems to fail, or its two sides to touch.

    From a few ordinary points, each symbol in turn moves to where the margin is least.
    """
    sides = sp.Tuple(printed, derived) if ">" in relation else sp.Tuple(derived, printed)
    if not is_closed_form(sides) or sides.has(sp.Sum, sp.Product):
        return
    names = [name for name in domain.continuous if name in domain.varies(sides)]
    for point in [sample.point for sample in drawn if sample.ordinary][:_STARTS]:
        for name in names * (_SWEEPS if len(names) > 1 else 1):
            line = _Line(sides, domain, point, name)
            if (failing := line.plainest_failure()) is not None:
                yield Sample(failing)
                return
            dips = line.dips()
            if "=" not in relation:
                yield from (Sample(each, exact=True) for each in line.touching(dips))
            point = next(filter(None, (line.near(dip, 1e-6) for dip in dips)), point)


@dataclass(frozen=True)
class _Line:
    """The claim sides[0] ≤ sides[1], as the symbol `name` moves through `point`."""

    sides: sp.Tuple
    domain: Domain
    point: Point
    name: str

    def margins(self, values: Array) -> Array:
        """(upper − lower)/(|upper| + |lower|), raised by its error, and ∞ where it is unknown."""
        symbols = symbols_of(self.sides)
        try:
            arrays = [values if z.name == self.name else float(self.point[z.name]) for z in symbols]
            (lower, below), (upper, above) = compile_floats(self.sides, symbols)(*arrays)
        except (SymlibError, TypeError):  # a complex point, or a function with no float form
            return np.full(values.shape, np.inf)
        with np.errstate(all="ignore"):
            gap = (upper - lower).real + 100 * (below + above)
            margins = np.broadcast_to(gap / (np.abs(lower) + np.abs(upper)), values.shape)
        return np.where(
            np.isnan(margins) | np.iscomplex(lower) | np.iscomplex(upper), np.inf, margins
        )

    def dips(self) -> list[float]:
        """The places of the lowest local minima of the margin, the lowest first."""
        grid = line_through(self.domain, self.point, self.name)
        margins = self.margins(grid)
        inner = margins[1:-1]
        is_dip = (inner <= margins[:-2]) & (inner < margins[2:])
        # Where the margin is level, rounding makes dips of no depth.
        with np.errstate(all="ignore"):
            is_dip &= np.maximum(margins[:-2], margins[2:]) - inner > 1e-9
        rows = np.flatnonzero(is_dip)
        places = [
            self._lowest(grid[row], grid[row + 2]) for row in rows[np.argsort(inner[rows])][:_DIPS]
        ]
        return sorted(places, key=lambda place: self.margins(np.array([place]))[0])

    def plainest_failure(self) -> Point | None:
        """A simple point at which the margin is negative, as near to 1 as a clear one lies."""
        values = np.append(line_through(self.domain, self.point, self.name), self.dips())
        margins = self.margins(values)
        failing = values[(margins < 0) & (margins <= margins.min(initial=0) / 20)]
        for value in failing[np.argsort(np.abs(np.log(np.abs(failing) + 1e-300)))][:12]:
            if self.near(value, 1e-12) is None:  # the model's own conditions rule it out
                continue
            for tolerance in 10.0 ** -np.arange(1, 13):
                point = self.near(value, tolerance)
                if point and self.margins(np.array([float(point[self.name])]))[0] < 0:
                    return point
        return None

    def touching(self, dips: list[float]) -> Iterator[Point]:
        """The simple fractions at those dips where the margin all but vanishes."""
        for dip in dips:
            if self.margins(np.array([dip]))[0] < 1e-4:
                value = sp.Rational(Fraction(dip).limit_denominator(200))
                yield from filter(None, [self.domain.complete({**self.point, self.name: value})])

    def near(self, value: float, tolerance: float) -> Point | None:
        """The point at the simplest number within a relative `tolerance`, if in the domain."""
        simple = simple_number(value, tolerance * abs(value) or tolerance)
        return self.domain.complete({**self.point, self.name: simple})

    def _lowest(self, left: float, right: float) -> float:
        for _ in range(5):
            grid = np.linspace(left, right, 64)
            row = int(np.clip(np.argmin(self.margins(grid)), 1, 62))
            left, right = grid[row - 1], grid[row + 1]
        return (left + right) / 2
