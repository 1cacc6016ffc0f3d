"""An integral as pieces between its marks, each measured from its own ends.

Beside a mark m, the variable becomes m + step·d on symbols. Whatever vanishes at the mark then
does so exactly, which decides the switches there and keeps the digits of a singular factor.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.arrays import Array
from symlib.numerics.breakpoints import breakpoints, singular_points, staircases
from symlib.numerics.loops.points import Column, Points, merged
from symlib.numerics.loops.survey import D, Side
from symlib.numerics.program import outermost_limit, symbols_of

_COUNT = sp.Dummy("k", integer=True)
_STEP, _WEIGHT, _FROM, _TO = (sp.Dummy(name, real=True) for name in ("h", "w", "a", "b"))
_STOP = np.dtype([("row", int), ("mark", int), ("count", float), ("place", float)])
_MAX_EXPANDED = 80

MAX_STEPS = 20_000
"""The most steps of one staircase that are made marks."""


@dataclass(frozen=True)
class Pieces:
    """The sides of the pieces of an integral, and for each side its marks and its steps."""

    sides: list[Side]
    origins: list[Array]
    steps: list[Array]
    is_defined: Array
    """The points at which both limits are known."""

    def places(self, panels: Array, u: Array) -> Array:
        """The values of the original variable, at one u for each panel."""
        found = np.zeros(len(panels))
        for number, (origin, step) in enumerate(zip(self.origins, self.steps, strict=True)):
            chosen = panels["side"] == number
            pieces = panels["piece"][chosen]
            found[chosen] = origin[pieces] + step[pieces] * np.exp(u[chosen])
        return found


def pieces_of(loop: sp.Expr, points: Points, span: Array | None = None) -> Pieces:
    """Cut an integral at its marks, and at each step of a staircase within a row of `span`."""
    body, variable, low, high = outermost_limit(loop)
    marks = [low, high, *_marks(body, variable)]
    places = np.array([points.nearest(each) for each in points.values(*marks)])
    if (np.abs(places[:2].imag) > 1e-9 * np.abs(places[:2].real)).any():
        raise DomainError("an integral needs real limits")
    first, last = places[:2].real
    is_defined, direction = ~np.isnan(first + 0 * np.sign(last)), np.where(first > last, -1, 1)
    bottom, top = np.minimum(first, last), np.maximum(first, last)
    is_stop = (places.imag == 0) & (bottom < places.real) & (places.real < top)
    is_stop[:2] = is_defined & ~(np.isinf(first) & (first == last))
    mark, row = np.nonzero(is_stop)
    stops = [_stops(row, mark, 0, places.real[is_stop])]
    if span is not None:
        rows = staircases(body, variable, low, high)
        for start, width in zip(rows[::2], rows[1::2], strict=True):
            marks.append(start + _COUNT * width)
            offsets, widths = (points.nearest(each).real for each in points.values(start, width))
            within = np.clip(span, bottom[:, None], top[:, None])
            stops.append(_stairs(len(marks) - 1, offsets, widths, within))
    ordered = np.concatenate(stops)
    rank = np.select([ordered["mark"] == 0, ordered["mark"] == 1], [0, 2], 1)
    ordered = ordered[
        np.lexsort((ordered["place"] * direction[ordered["row"]], rank, ordered["row"]))
    ]
    return Pieces(*_sides(body, variable, marks, ordered, points), is_defined)


@lru_cache(maxsize=1024)
def _marks(body: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    found = [sp.S.Zero, *breakpoints(body, variable), *singular_points(body, variable)]
    return list(dict.fromkeys(found))


def _stops(row: Array, mark: Array | int, count: Array | int, place: Array) -> Array:
    stops = np.zeros(len(row), _STOP)
    stops["row"], stops["mark"], stops["count"], stops["place"] = row, mark, count, place
    return stops


def _stairs(mark: int, start: Array, width: Array, span: Array) -> Array:
    ends = np.sort((span.T - start) / width, axis=0)
    first = np.floor(ends[0]) + 1
    counts = np.nan_to_num(np.ceil(ends[1]) - first, nan=0)
    counts = np.where((counts > 0) & (counts <= MAX_STEPS), counts, 0).astype(int)
    row = np.repeat(np.arange(len(counts)), counts)
    count = first[row] + np.arange(len(row)) - np.repeat(np.cumsum(counts) - counts, counts)
    return _stops(row, mark, count, start[row] + count * width[row])


def _sides(
    body: sp.Expr, variable: sp.Symbol, marks: list[sp.Expr], stops: Array, points: Points
) -> tuple[list[Side], list[Array], list[Array]]:
    at_stops = points.take(stops["row"]).given({_COUNT: points.exactly(stops["count"])})
    exact = at_stops.undefined()
    for mark in np.unique(stops["mark"]):
        chosen = np.flatnonzero(stops["mark"] == mark)
        exact = merged(exact, chosen, at_stops.take(chosen).values(marks[mark])[0])
    starts = np.flatnonzero(stops["row"][:-1] == stops["row"][1:])
    between = at_stops.take(starts).given({_FROM: exact[starts], _TO: exact[starts + 1]})
    half, backwards = between.values((_TO - _FROM) / 2, (_FROM - _TO) / 2)
    is_empty = _is_zero(half, points)
    sides, origins, steps = [], [], []
    for near, far, step in ((starts, starts + 1, half), (starts + 1, starts, backwards)):
        origin, target = stops["place"][near], stops["place"][far]
        kinds = np.where(np.isinf(target), np.sign(target), 0).astype(int)
        is_used = np.isfinite(origin) & ~is_empty
        for mark, kind in sorted({*zip(stops["mark"][near[is_used]], kinds[is_used], strict=True)}):
            chosen = np.flatnonzero(is_used & (stops["mark"][near] == mark) & (kinds == kind))
            values = at_stops.take(near[chosen])
            if kind:
                length, weight = sp.Integer(kind), sp.Integer(kind if step is half else -kind)
            else:
                length, weight = _STEP, _WEIGHT
                values = values.given({_STEP: step[chosen], _WEIGHT: half[chosen]})
            integrand = weight * _beside(body, variable, marks[mark], length)
            rows = stops["row"][near[chosen]]
            sides.append(Side(integrand, values, rows, stop=math.inf if kind else 0.0))
            origins.append(origin[chosen])
            steps.append(np.full(len(rows), kind) if kind else (target - origin)[chosen] / 2)
    return sides, origins, steps


def _is_zero(column: Column, points: Points) -> Array:
    if not points.is_rigorous:
        return points.nearest(column) == 0
    numbers = points.numbers(column)
    return ~(numbers.real.any(axis=0) | numbers.imag.any(axis=0)).ravel()


@lru_cache(maxsize=4096)
def _beside(body: sp.Expr, variable: sp.Symbol, mark: sp.Expr, step: sp.Expr) -> sp.Expr:
    """`body` at mark + step·d, in which a polynomial that is 0 at the mark has no constant term."""
    if mark == 0:
        return body.xreplace({variable: step * D})
    changes = {variable: mark + step * D}
    for part in body.atoms(sp.Add, sp.Mul):
        if variable not in symbols_of(part) or not part.is_polynomial(variable):
            continue
        value, slope = part.xreplace({variable: mark}), part.diff(variable)
        is_short = sp.count_ops(value) < _MAX_EXPANDED and _degree(part, variable) <= 6
        vanishes = is_short and sp.expand(value.as_numer_denom()[0]) == 0
        if variable not in symbols_of(slope):
            value = sp.expand(value) if is_short and mark.has(_COUNT) else value
            changes[part] = (0 if vanishes else value) + slope * step * D
        elif vanishes and part.is_Add:
            terms, order = [], 1
            while slope != 0:
                terms.append(sp.expand(slope.xreplace({variable: mark})) * (step * D) ** order)
                order += 1
                slope = slope.diff(variable) / order
            changes[part] = sp.Add(*terms)
    return body.xreplace(changes)


def _degree(polynomial: sp.Expr, variable: sp.Symbol) -> int:
    """An upper bound on the degree, found without multiplying out."""
    if not polynomial.has(variable) or polynomial == variable:
        return int(polynomial == variable)
    if polynomial.is_Pow:
        return _degree(polynomial.base, variable) * int(polynomial.exp)
    degrees = [_degree(part, variable) for part in polynomial.args]
    return sum(degrees) if polynomial.is_Mul else max(degrees)
