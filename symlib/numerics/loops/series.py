"""The summation: term by term up to a proven tail, and as an integral where that is too far.

Where terms are analytic in a strip of height H, Poisson's formula makes their sum an integral, to
within exp(−2πH). A smooth window hands the ends of such a stretch over to the terms themselves.
This is the Euler–Maclaurin formula with no derivatives.
"""

import math

import numpy as np
import sympy as sp

from symlib.errors import AccuracyError
from symlib.expressions.arrays import Array
from symlib.expressions.estimates import note_estimate
from symlib.numerics.enclosures.bounder import bounder_of
from symlib.numerics.enclosures.enclosure import SMOOTH
from symlib.numerics.loops import waves
from symlib.numerics.loops.features import last_rise
from symlib.numerics.loops.gauss import by_gauss
from symlib.numerics.loops.integrals import MAX_PANELS, integrate
from symlib.numerics.loops.panels import Goal, Plan, plan
from symlib.numerics.loops.points import Column, Points, merged
from symlib.numerics.loops.survey import LARGEST, D, Side
from symlib.numerics.program import outermost_limit

_FEW_TERMS, _LEVEL_TERMS = 32, 512  # in a panel that is added up without being cut further
_SLOW_AFTER = 600
_POINTS_AT_ONCE = 1024
_BEFORE, _FIRST, _LAST = (sp.Dummy(name, integer=True) for name in ("before", "first", "last"))
_WIDTH, _MARGIN, _START, _STOP = sp.symbols("sigma margin a b", cls=sp.Dummy, positive=True)
_X, _N = sp.Dummy("x", positive=True), sp.Dummy("n", positive=True, integer=True)


def add_up(loop: sp.Expr, points: Points) -> Column:
    """The outermost sum of `loop` at each point. It is 0 if its upper end is below its lower."""
    body, index, low, high = outermost_limit(loop)
    if low is -sp.oo:
        halves = [(body.xreplace({index: -index}), sp.Max(-high, 1), sp.oo), (body, 0, high)]
        parts = [add_up(sp.Sum(term, (index, *ends)), points) for term, *ends in halves]
        rows = np.tile(np.arange(points.size), 2)
        return points.totals(np.concatenate(parts), rows, np.full(points.size, -np.inf))
    firsts, lasts = (points.whole(each) for each in points.values(low, high))
    counts = np.array([float(last - first) for first, last in zip(firsts, lasts, strict=True)])
    is_short, found = counts < points.most_terms, points.undefined()
    rows = np.flatnonzero(is_short & np.isfinite(counts))
    runs = [(row, int(firsts[row]), int(lasts[row])) for row in rows.tolist()]
    found = merged(found, rows, points.sums(body, index, runs))
    long = np.flatnonzero((counts >= points.most_terms) & [math.isfinite(k) for k in firsts])
    with np.errstate(all="ignore"):
        for rows in np.array_split(long, 1 + long.size // _POINTS_AT_ONCE) if long.size else ():
            before = [int(firsts[row]) - 1 for row in rows]
            found = merged(
                found, rows, _long_sum(loop, points.take(rows), before, counts[rows] + 1)
            )
    return found


def multiply_out(loop: sp.Expr, points: Points) -> Column:
    """The outermost product of `loop`. It is 1 if its upper end is below its lower."""
    body, index, low, high = outermost_limit(loop)
    if not (low.is_infinite or high.is_infinite):
        return points.products(body, index, *points.values(low, high))
    return points.values(sp.exp(sp.Sum(sp.log(body), (index, low, high))))[0]


def _long_sum(loop: sp.Expr, points: Points, before: list[int], counts: Array) -> Column:
    """The sum of `counts` terms, which may be ∞, from just after the index `before`."""
    body, index, low, _ = outermost_limit(loop)
    if points.is_guess and np.isinf(counts).all():
        return points.estimated_series(body, index, np.array(before) + 1, np.zeros(points.size))
    points = points.given({_BEFORE: points.exactly(before)})
    term = body.xreplace({index: D + (low - 1 if low.is_Integer else _BEFORE)})
    found, is_open = points.undefined(), np.ones(points.size, dtype=bool)
    bounder = bounder_of(term, D)
    if bounder is not None and (bounder.is_quick or points.is_rigorous):
        has_waves = np.isinf(counts) & waves.has_waves(body, index, points)
        goal = _SumGoal(points, _SLOW_AFTER * 8 if has_waves.any() else math.inf)
        found, is_open, layout = _enclosed(loop, term, points, before, counts, goal)
        is_open &= has_waves | ~layout.has_heavy_tail
        if not points.is_rigorous:
            is_open &= layout.has_open_tail & ~has_waves  # any other failure is left to balls
        for row in np.flatnonzero(is_open & has_waves.any() & points.is_rigorous)[:, None]:
            point = points.take(row)
            if has_waves[row] and (faded := waves.series(loop, point, add_up)) is not None:
                found[row], is_open[row] = faded, False
            else:
                farther = [before[row[0]]], counts[row], _SumGoal(point, math.inf)
                found[row], is_open[row], _ = _enclosed(loop, term, point, *farther)
    if (is_open & np.isfinite(counts)).any() and points.is_rigorous:
        raise AccuracyError(f"this sum of more than {points.most_terms} terms is out of reach")
    if (rows := np.flatnonzero(is_open & np.isinf(counts))).size:
        note_estimate("summation", has_other=True)
        left = points.take(rows)
        rise = last_rise(term, left, 64 * points.most_terms)
        found = merged(
            found, rows, left.estimated_series(body, index, np.array(before)[rows] + 1, rise)
        )
    return found


class _SumGoal(Goal):
    """Panels that hold few terms, or in balls, those whose terms are smooth enough to integrate."""

    def __init__(self, points: Points, farthest: float) -> None:
        self.bits, self.budget = points.bits, 2000
        self._can_integrate = points.is_rigorous
        self.reach = min(math.log(farthest), LARGEST if points.is_rigorous else 11.0)
        self.height = math.ceil((points.bits * math.log(2) + 30) / math.pi)
        self.strip = float(self.height) if points.is_rigorous else 0.0

    def log_error(self, panels: Array) -> Array:
        """The logarithm of each panel's share of the error of the windowed integral."""
        return panels["rim"] + math.log(32 * (self.height + 1)) - math.pi * self.height

    def is_smooth(self, panels: Array, tolerance: Array) -> Array:
        """Which panels may be integrated."""
        is_late = self._can_integrate & (panels["left"] >= math.log(_SLOW_AFTER))
        return is_late & (panels["flaw"] == SMOOTH) & (self.log_error(panels) <= tolerance)

    def accepts(self, panels: Array, tolerance: Array) -> Array:
        count = np.exp(panels["right"]) - np.exp(panels["left"])
        is_level = (panels["mass"] <= panels["crest"] + 6) | (panels["crest"] == np.inf)
        is_short = count <= np.where(is_level, _LEVEL_TERMS, _FEW_TERMS)
        return is_short | self.is_smooth(panels, tolerance)


def _enclosed(
    loop: sp.Expr, term: sp.Expr, points: Points, before: list[int], counts: Array, goal: _SumGoal
) -> tuple[Column, Array, Plan]:
    """The sum with a proven error, the points at which that failed, and the panels."""
    body, index, _, high = outermost_limit(loop)
    side = Side(term, points, np.arange(points.size), 0.0, np.log(counts + 0.5) + 1e-14)
    found = plan([side], points, goal)
    panels, tolerance = found.panels, found.tolerance[found.panels["row"]]
    is_smooth, matters = goal.is_smooth(panels, tolerance), ~found.is_negligible
    is_added = goal.accepts(panels, tolerance) & matters & ~is_smooth
    errors = np.where(is_added | (is_smooth & matters), -np.inf, panels["mass"])
    errors = np.logaddexp(errors, np.where(is_smooth, goal.log_error(panels), -np.inf))
    lasts, is_open = points.whole(points.values(high)[0]), ~found.is_settled
    is_beyond = (panels["right"] > LARGEST) & (panels["right"] < np.inf) & is_smooth & matters
    is_last_rough = (panels["right"] == np.inf) & ~is_smooth  # so a run would end beyond floats
    is_open[np.intersect1d(panels["row"][is_beyond], panels["row"][is_last_rough])] = True
    kinds = np.where(is_open[panels["row"]], 0, is_added + 2 * is_smooth)
    runs, columns, rows = [], [], []
    for members in _stretches(panels, kinds):
        row, needed = int(panels["row"][members[0]]), members[matters[members]]
        if not needed.size:
            continue
        first, last = _indices(panels[needed], lasts[row] - before[row])
        if is_smooth[members[0]] and last - first > 4 * goal.height + 2 * _SLOW_AFTER:
            point = points.take(np.array([row])).within(found.tolerance[row] - 2)
            first, last = _indices(panels[members], lasts[row] - before[row])
            columns.append(_as_integral(term, point, first, last, goal.height))
            rows.append(row)
        else:
            runs.append((row, before[row] + first, before[row] + int(last)))
    added = np.zeros(points.size)
    for row, first, last in runs:
        added[row] += last - first
    is_open |= added > 4 * points.most_terms
    runs = [run for run in runs if not is_open[run[0]]]
    column = np.concatenate([points.sums(body, index, runs), *columns])
    owners = np.array([*(row for row, _, _ in runs), *rows], dtype=int)
    total = points.totals(column, owners, np.where(is_open, np.inf, found.total(errors)))
    return total, is_open, found


def _stretches(panels: Array, kinds: Array) -> list[Array]:
    """The runs of neighbouring panels of one kind, other than the kind 0."""
    order = np.lexsort((panels["left"], panels["row"]))
    changes = (np.diff(kinds[order]) != 0) | (np.diff(panels["row"][order]) != 0)
    return [run for run in np.split(order, np.flatnonzero(changes) + 1) if kinds[run[0]]]


def _indices(panels: Array, count: float) -> tuple[int, float]:
    """The first and the last whole d in a run of panels, of which there are `count` in all."""
    first, stop = (
        math.ceil(math.exp(min(u, 709.0))) if u < math.inf else u
        for u in (float(panels["left"][0]), float(panels["right"][-1]))
    )
    return int(first), min(stop - 1, count)


def _as_integral(term: sp.Expr, point: Points, first: int, last: float, height: int) -> Column:
    """Σ term from d = `first` to `last`: the integral under a window, and the terms outside it."""
    is_endless, edge = last == math.inf, 2 * height + 1
    # Between these two values of log d, the window is 1 to within the error that is allowed.
    inner = math.log(first + edge) + 1e-13, math.log(last - edge) - 1e-13
    numbers = {_FIRST: first, _START: inner[0], _MARGIN: height, _WIDTH: (height / math.pi) ** 0.5}
    numbers |= {} if is_endless else {_LAST: last, _STOP: inner[1]}
    point = point.given({symbol: point.exactly([value]) for symbol, value in numbers.items()})
    start, stop = _FIRST + sp.S.Half, _LAST - sp.S.Half
    sides = [(start + _MARGIN - D, start, sp.exp(_START), _FIRST, _FIRST + edge)]
    sides += [(D - stop + _MARGIN, sp.exp(_STOP), stop, _LAST - edge, _LAST)] * (not is_endless)
    parts = [by_gauss([Side(term, point, np.zeros(1, int), *inner)], point, MAX_PANELS)[0]]
    for outwards, low, high, *indices in sides:
        inside, outside = (
            term * sp.erfc(sign * outwards / _WIDTH, evaluate=False) / 2 for sign in (1, -1)
        )
        parts.append(integrate(sp.Integral(inside.xreplace({D: _X}), (_X, low, high)), point))
        parts.append(add_up(sp.Sum(outside.xreplace({D: _N}), (_N, *indices)), point))
    return point.totals(np.concatenate(parts), np.zeros(len(parts), int), np.array([-np.inf]))
