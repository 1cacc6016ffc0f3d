"""Panels, and the bounds on a function over each.

A range is measured by the distance d from one of its ends, and a panel by u = log d. So a singular
end and an infinite one are alike: each is a panel that runs on to u = ∓∞.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy as sp

from symlib.expressions.arrays import Array
from symlib.numerics.enclosures import lines, regions
from symlib.numerics.enclosures.bounder import Bounder, bounder_of
from symlib.numerics.enclosures.constants import Constants
from symlib.numerics.enclosures.enclosure import SINGULAR, SMOOTH
from symlib.numerics.enclosures.end_forms import end_form
from symlib.numerics.enclosures.lines import CENTRE, RIM, SEGMENT
from symlib.numerics.enclosures.regions import Regions
from symlib.numerics.loops.points import Points

D = sp.Dummy("d", positive=True)

PANEL = np.dtype(
    [
        *((name, int) for name in ("side", "piece", "row", "flaw")),
        *((name, float) for name in ("left", "right", "mass", "rim", "least", "crest")),
    ]
)
"""A stretch of u from `left` to `right`, on one `piece` of a `side`, for the point in `row`.

The other numbers are logarithms. `mass` bounds ∫|f| on it, and `rim` does the same for f anywhere
on the complex region round it. By its centre alone, ∫|f| would lie between `least` and `crest`.
"""

LARGEST = 700.0
"""The greatest |u| for which d is a float."""

UNSEEN = 100
"""The rim is that of a function within exp(rim − bits − UNSEEN) of the true one."""

_AT_ONCE, _MOST_REMEMBERED = 4096, 400
_CROWD = 12  # so many open panels in a tail suggest that its terms cancel


@dataclass(frozen=True)
class Side:
    """A function of d, on pieces that each have their own values of its parameters.

    Attributes:
        rows: the point that each piece belongs to.
        start, stop: the range of u, for all the pieces or for each.
    """

    body: sp.Expr
    points: Points
    rows: Array
    start: float | Array = -math.inf
    stop: float | Array = 0.0


def is_straight(left: Array, right: Array) -> Array:
    """The panels whose rule is in d, and not in log d: those that are short, or reach d = 0."""
    return (left == -np.inf) | ((right - left < 0.7) & (np.abs(right) < 600))


class Surveyor:
    """The bounds on the panels of one side. For a sum, `strip` is the height of their rims."""

    def __init__(self, side: Side, strip: float | None) -> None:
        self._side, self._strip = side, strip
        self._constants: dict[Bounder, Constants] = {}
        self._needs_end_form = np.zeros((2, len(side.rows)), dtype=bool)

    def survey(self, panels: Array) -> Array:
        """The panels, with their bounds. A bound on the mass that they came with is kept."""
        known = panels["mass"].copy()
        panels["mass"] = panels["rim"] = panels["crest"] = np.inf
        panels["least"], panels["flaw"] = -np.inf, SINGULAR
        left, right = panels["left"], panels["right"]
        self._tighten(panels, np.arange(len(panels)), self._side.body, is_end_form=False)
        for needs, is_far, edge in zip(
            self._needs_end_form, (False, True), (-right, left), strict=True
        ):
            if (chosen := np.flatnonzero(needs[panels["piece"]] & (edge > 0))).size:
                self._tighten(panels, chosen, end_form(self._side.body * D, D, is_far), True)
        if self._strip is not None:  # a sum has one term more than the length of its range
            extra = np.log1p(np.exp(-left) / np.minimum(right - left, 1))
            panels["mass"] += extra
            panels["rim"] += extra
        panels["mass"] = np.minimum(panels["mass"], known)
        return panels

    def reconsider(self, panels: Array, is_open: Array) -> bool:
        """Take up the end forms, which are slow to make, if these panels newly call for them."""
        left, right, pieces = panels["left"], panels["right"], panels["piece"]
        has_flaw = np.where(
            right - left == np.inf, panels["mass"] == np.inf, panels["flaw"] != SMOOTH
        )
        is_doubtful = (is_open & has_flaw) | (panels["least"] == -np.inf)
        before = self._needs_end_form.sum()
        for needs, edge in zip(self._needs_end_form, (-right, left), strict=True):
            needs[pieces[is_doubtful & (edge >= 20)]] = True
            needs |= np.bincount(pieces[is_open & (edge > 3)], minlength=len(needs)) > _CROWD
        return bool(self._needs_end_form.sum() > before)

    def rows_without_constants(self) -> Array:
        """The points at which some constant of the function has no value."""
        known = [each.are_known for each in self._constants.values()]
        return self._side.rows[~known[0]] if known else self._side.rows[:0]

    def _tighten(self, panels: Array, chosen: Array, body: sp.Expr, is_end_form: bool) -> None:
        """Improve the bounds by those of one form. An end form is of the integrand in u."""
        if body is None or (bounder := bounder_of(body, D)) is None:
            return
        points = self._side.points
        if bounder not in self._constants:
            self._constants[bounder] = points.constants(bounder.constants)
        for start in range(0, chosen.size, _AT_ONCE):
            some = chosen[start : start + _AT_ONCE]
            layout = _layout if some.size <= _MOST_REMEMBERED else _layout.__wrapped__
            edges = np.array([panels["left"][some], panels["right"][some]]).tobytes()
            which, area, has_rim = layout(edges, is_end_form, self._strip)
            owners = some[which]
            found = bounder.enclose(
                area,
                self._constants[bounder],
                panels["piece"][owners],
                points.is_rigorous,
                depth=points.bits + UNSEEN,
            )
            size = found.polar.size + (area.weight if is_end_form else area.stretch)
            size = lines.rounded_up(size)
            totals = np.where(found.is_zero, -np.inf, lines.log_of_integral(size, area.finite))
            flaw = np.where(has_rim, found.flaw, SINGULAR)
            rim = np.where(flaw < SINGULAR, totals[RIM], np.inf)
            np.minimum.at(panels["mass"], owners, totals[SEGMENT])
            np.minimum.at(panels["crest"], owners, totals[CENTRE])
            np.maximum.at(panels["least"], owners, -size[0, 0, CENTRE])
            np.minimum.at(panels["rim"], owners, rim)
            is_best = (rim == panels["rim"][owners]) & (rim < np.inf)
            panels["flaw"][owners[is_best]] = flaw[is_best]


@lru_cache(maxsize=128)
def _layout(edges: bytes, is_end_form: bool, strip: float | None) -> tuple[Array, Regions, Array]:
    """Regions for some panels; the panel of each; and whether a rule can use its rim."""
    left, right = np.frombuffer(edges).reshape(2, -1)
    kinds = list(_kinds(left, right, is_end_form, is_sum=strip is not None))
    area = Regions.joined([each for _, each, _ in kinds])
    has_rim = np.concatenate([np.full(which.size, has) for which, _, has in kinds])
    owners = np.concatenate([which for which, _, _ in kinds])
    return owners, area if strip is None else regions.with_strip(area, strip), has_rim


def _kinds(
    left: Array, right: Array, is_end_form: bool, is_sum: bool
) -> Iterator[tuple[Array, Regions, bool]]:
    is_near, is_far = left == -np.inf, right == np.inf
    edge = np.where(is_near, right, left)
    is_plain = is_straight(left, right) & ~(is_near & ((edge < -30) | is_end_form))
    if (which := np.flatnonzero(is_plain)).size:
        yield which, regions.straight_panels(left[which], right[which]), True
    if (which := np.flatnonzero(~(is_near | is_far | is_plain))).size:
        yield which, regions.curved_panels(left[which], right[which]), True
    if (which := np.flatnonzero(is_near | is_far)).size:
        yield which, regions.tails(edge[which], np.where(is_far[which], 1.0, -1.0)), is_sum
    if (which := np.flatnonzero(is_far & (edge < LARGEST - 20))).size:
        yield which, regions.even_tails(edge[which]), is_sum
    if (which := np.flatnonzero((is_near | is_far) & (np.abs(edge) > 4) & is_end_form)).size:
        yield which, regions.slow_tails(edge[which]), is_sum
