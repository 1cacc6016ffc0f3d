"""Gauss's rule on panels, with the proven bound on its error."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import arb

from symlib.expressions.arrays import Array
from symlib.expressions.precision import working_precision
from symlib.numerics.enclosures.enclosure import ROUGH, SMOOTH
from symlib.numerics.enclosures.end_forms import end_form
from symlib.numerics.enclosures.regions import ELLIPSE
from symlib.numerics.loops.panels import Goal, Plan, plan
from symlib.numerics.loops.points import Column, Points
from symlib.numerics.loops.survey import LARGEST, UNSEEN, D, Side, is_straight

_NARROW, _DEEP = 1 / 16, 600


def log_error(rim: Array, degree: Array | int, ellipse: float = ELLIPSE) -> Array:
    """The logarithm of the error with `degree` nodes, if length·|f| ≤ exp(rim) on the ellipse.

    This is Theorem 19.3 of Trefethen's Approximation Theory and Approximation Practice.
    """
    return rim + math.log(32 / 15 / (1 - ellipse**-2)) - 2 * math.log(ellipse) * degree


def degree_for(rim: Array, tolerance: Array | float, ellipse: float = ELLIPSE) -> Array:
    """The fewest nodes that meet the tolerance, rounded up to one of a few numbers."""
    needed = np.maximum((log_error(rim, 0, ellipse) - tolerance) / (2 * math.log(ellipse)), 1)
    step = 2.0 ** np.maximum(np.floor(np.log2(needed)) - 3, 1)
    return np.ceil(needed / step) * step


@lru_cache(maxsize=512)
def nodes_and_weights(degree: int, bits: int) -> list[tuple[arb, arb]]:
    """Those of Gauss and Legendre on [−1, 1]."""
    with working_precision(bits):
        return [arb.legendre_p_root(degree, k, weight=True) for k in range(degree)]


@lru_cache(maxsize=128)
def float_rule(degree: int) -> Array:
    """The same in floats, as a row of nodes and a row of weights."""
    return np.array([[float(each) for each in pair] for pair in nodes_and_weights(degree, 80)]).T


class GaussGoal(Goal):
    """Panels on which Gauss's rule needs not many more nodes than the accuracy itself does."""

    def __init__(self, points: Points, budget: float) -> None:
        self.bits, self.budget = points.bits, budget
        self._is_rigorous = points.is_rigorous
        self.reach = 1e300 if points.is_rigorous else LARGEST

    def accepts(self, panels: Array, tolerance: Array) -> Array:
        width = panels["right"] - panels["left"]
        allowed = 16 + self.bits * 0.97 + np.where(width <= _NARROW, 60, 0)
        # Balls can close in on a switch by themselves, and farther than floats can.
        is_isolated = self._is_rigorous & (panels["flaw"] == ROUGH) & (width < 2.0**-10)
        is_isolated &= is_straight(panels["left"], panels["right"])
        return (panels["rim"] - tolerance <= allowed) & ((panels["flaw"] == SMOOTH) | is_isolated)


def by_gauss(sides: Sequence[Side], points: Points, budget: float) -> tuple[Column, Plan]:
    """The integral over the sides at each point, which is undefined if the plan is not settled."""
    goal = GaussGoal(points, budget)
    found = plan(sides, points, goal)
    panels, tolerance = found.panels, found.tolerance[found.panels["row"]]
    is_used = goal.accepts(panels, tolerance) & ~found.is_negligible
    is_used &= found.is_settled[panels["row"]]
    degrees = degree_for(panels["rim"], tolerance)
    errors = np.logaddexp(
        log_error(panels["rim"], degrees), panels["rim"] - points.bits - UNSEEN + 8
    )
    errors = np.where(is_used, errors, panels["mass"])
    columns, rows = [points.exactly([])], [np.zeros(0, dtype=int)]
    # Far out, an integrand that cancels would need about |u| more bits than its end form does.
    is_deep = points.is_rigorous & (np.minimum(abs(panels["left"]), abs(panels["right"])) > _DEEP)
    ends = np.where(is_deep & (panels["flaw"] == SMOOTH), np.sign(panels["right"]), 0).astype(int)
    for number, end in sorted({*zip(panels["side"][is_used], ends[is_used], strict=True)}):
        chosen, side = is_used & (panels["side"] == number) & (ends == end), sides[number]
        form = end_form(side.body * D, D, bool(end > 0)) if end else None
        body = side.body if form is None else sp.Mul(form, 1 / D, evaluate=False)
        columns.append(side.points.gauss(body, D, panels[chosen], tolerance[chosen]))
        rows.append(panels["row"][chosen])
    return points.totals(np.concatenate(columns), np.concatenate(rows), found.total(errors)), found
