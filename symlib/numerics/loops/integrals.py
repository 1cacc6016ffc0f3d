"""The quadrature: by proven panels, by a window if waves run on for ever, or else by estimate."""

import numpy as np
import sympy as sp

from symlib.expressions.estimates import note_estimate
from symlib.numerics.breakpoints import staircases
from symlib.numerics.enclosures.bounder import bounder_of
from symlib.numerics.loops import waves
from symlib.numerics.loops.features import peaks_of, span_of_mass
from symlib.numerics.loops.gauss import by_gauss
from symlib.numerics.loops.panels import Plan
from symlib.numerics.loops.pieces import pieces_of
from symlib.numerics.loops.points import Column, Points, merged
from symlib.numerics.program import outermost_limit

MAX_PANELS = 6000
_PANELS_IN_FLOATS, _PANELS_BEFORE_A_WINDOW = 1500, 200
_POINTS_AT_ONCE = 512


def integrate(loop: sp.Expr, points: Points) -> Column:
    """The outermost integral of `loop` at each point."""
    batches = np.array_split(np.arange(points.size), 1 + points.size // _POINTS_AT_ONCE)
    with np.errstate(all="ignore"):
        return np.concatenate([_integrate(loop, points.take(rows)) for rows in batches])


def _integrate(loop: sp.Expr, points: Points) -> Column:
    if points.is_guess:
        return points.estimated_integral(loop, np.zeros((points.size, 0)))
    body, variable, low, high = outermost_limit(loop)
    bounder = bounder_of(body, variable)
    if bounder is None or not (bounder.is_quick or points.is_rigorous):
        return _estimated(loop, points)
    has_waves = np.zeros(points.size, dtype=bool)
    if low.is_infinite or high.is_infinite:
        has_waves = waves.has_waves(body, variable, points)
    if not points.is_rigorous:
        found, plan = _enclosed(loop, points, _PANELS_IN_FLOATS)
        is_open = plan.has_open_tail & ~has_waves  # any other failure is left to balls
    else:
        budget = _PANELS_BEFORE_A_WINDOW if has_waves.any() else MAX_PANELS
        found, plan = _enclosed(loop, points, budget)
        is_open = ~plan.is_settled
        for row in np.flatnonzero(is_open & has_waves.any())[:, None]:
            if (faded := waves.integral(loop, points.take(row), integrate)) is not None:
                found[row], is_open[row] = faded, False
            elif not plan.has_open_tail[row]:
                found[row], longer = _enclosed(loop, points.take(row), MAX_PANELS)
                is_open[row] = ~longer.is_settled
    rows = np.flatnonzero(is_open & ~plan.has_heavy_tail)
    return merged(found, rows, _estimated(loop, points.take(rows))) if rows.size else found


def _enclosed(loop: sp.Expr, points: Points, budget: int) -> tuple[Column, Plan]:
    """The integral with a proven error, which is undefined where its plan is not settled."""
    pieces = pieces_of(loop, points)
    if staircases(*outermost_limit(loop)):
        pieces = pieces_of(loop, points, span_of_mass(pieces, points))
    steps = sum(np.bincount(side.rows, minlength=points.size) for side in pieces.sides)
    found, plan = by_gauss(pieces.sides, points, budget + 2 * int(np.max(steps)))
    rows = np.flatnonzero(~pieces.is_defined)
    return merged(found, rows, points.undefined()[rows]), plan


def _estimated(loop: sp.Expr, points: Points) -> Column:
    note_estimate("quadrature", has_other=True)
    peaks, is_complete = peaks_of(loop, points)
    rows = np.flatnonzero(is_complete)  # elsewhere it has features that no rule should guess at
    if not rows.size:
        return points.undefined()
    return merged(points.undefined(), rows, points.take(rows).estimated_integral(loop, peaks[rows]))
