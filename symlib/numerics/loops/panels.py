"""Cutting a range into panels, until each is negligible or fit for a rule.

A range is measured by the distance d from one of its ends, and a panel by u = log d. So a singular
end and an infinite one are alike: each is a panel that runs on to u = ∓∞.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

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
        *((name, float) for name in ("left", "right", "mass", "rim", "least", "crest", "rate")),
    ]
)
"""A stretch of u from `left` to `right`, on one `piece` of a `side`, for the point in `row`.

The other numbers are logarithms. `mass` bounds ∫|f| on it, and `rim` does the same for f anywhere
on the complex region round it. By its centre alone, ∫|f| would lie between `least` and `crest`.
On a tail, `rate` is how fast the bound falls with |u|.
"""

FINEST = 2.0**-45
"""The relative width below which floats cannot tell two panels apart."""

LARGEST = 700.0
"""The greatest |u| for which d is a float."""

UNSEEN = 100
"""The rim is that of a function within exp(rim − bits − UNSEEN) of the true one."""

_AT_ONCE = 4096
_FAR_BELOW = 200.0
_CROWD = 24  # so many new panels in a tail suggest that its terms cancel
_STEPS = np.array([0.0, 1.0, 2.0, 3.5, 7.0, 16.0, 40.0, 100.0, 250.0, 600.0])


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


class Goal(ABC):
    """What panels are wanted.

    Attributes:
        bits: the accuracy, relative to the integral of |f|.
        budget: the most panels that one point may have.
        reach: how far out in |u| a tail may be followed.
        strip: for a sum, the height of the complex regions.
    """

    bits: int
    budget: float
    reach: float
    strip: float | None = None

    @abstractmethod
    def accepts(self, panels: Array, tolerance: Array) -> Array:
        """Which panels are fit for the rule, given the logarithm of the error allowed on each."""


@dataclass(frozen=True)
class Plan:
    """Panels that cover the sides, and for each point its tolerance and whether they meet it."""

    panels: Array
    tolerance: Array
    is_settled: Array
    has_constants: Array
    """The points at which the constants of the function have values in this arithmetic."""

    def _having(self, chosen: Array) -> Array:
        return np.bincount(self.panels["row"][chosen], minlength=len(self.tolerance)) > 0

    @cached_property
    def _is_blind(self) -> Array:
        is_beyond = np.maximum(self.panels["left"], -self.panels["right"]) >= LARGEST
        return is_beyond & (self.panels["mass"] == np.inf)

    @property
    def has_open_tail(self) -> Array:
        """The points at which a tail has no bound however far out, at any precision."""
        return self._having(self._is_blind) & self.has_constants

    @property
    def has_heavy_tail(self) -> Array:
        """Those at which it is still far from negligible there, so that it may well diverge."""
        least, tolerance = self.panels["least"], self.tolerance[self.panels["row"]]
        return self._having(self._is_blind & (least > tolerance - _FAR_BELOW))

    @cached_property
    def is_negligible(self) -> Array:
        """The panels that may be left out."""
        return self.panels["mass"] <= self.tolerance[self.panels["row"]]

    def total(self, logs: Array) -> Array:
        """The logarithm of Σ exp(logs) over each point's panels, and ∞ where it is not settled."""
        total = np.full(len(self.tolerance), -np.inf)
        np.logaddexp.at(total, self.panels["row"], logs)
        return np.where(self.is_settled, total + 1e-9, np.inf)


def plan(sides: Sequence[Side], points: Points, goal: Goal) -> Plan:
    """Split the panels that may hold mass, worst tails first, until the goal accepts them."""
    size, surveyors = points.size, [_Surveyor(side, goal.strip) for side in sides]
    panels, fresh = np.zeros(0, PANEL), _first_panels(sides)
    is_lost = np.zeros(size, dtype=bool)
    while True:
        for number, surveyor in enumerate(surveyors):
            chosen = np.flatnonzero(fresh["side"] == number)
            for start in range(0, chosen.size, _AT_ONCE):
                some = chosen[start : start + _AT_ONCE]
                fresh[some] = surveyor.survey(fresh[some])
        panels = np.concatenate([panels, fresh])
        rows, left, right = panels["row"], panels["left"], panels["right"]
        tolerance = np.maximum(_tolerance(panels, size, goal), points.negligible)
        is_open = (panels["mass"] > tolerance[rows]) & ~goal.accepts(panels, tolerance[rows])
        is_endless = np.isinf(right - left)
        edge = np.where(np.isinf(left), -right, left)
        is_blind = is_open & is_endless & (panels["mass"] == np.inf)
        is_too_far = is_open & is_endless & (edge >= np.where(is_blind, LARGEST, goal.reach))
        is_finest = right - left < FINEST * np.maximum(1, np.minimum(np.abs(left), np.abs(right)))
        is_lost[rows[is_too_far | (is_open & is_finest & (panels["mass"] == np.inf))]] = True
        is_lost |= np.bincount(rows, minlength=size) > goal.budget
        # While a tail has no bound the total may be infinite, and the rest is not worth refining.
        must_wait = np.isin(rows, rows[is_blind]) & ~is_blind
        is_split = is_open & ~(is_finest | must_wait | is_lost[rows])
        if not is_split.any():
            lacking = [surveyor.rows_without_constants() for surveyor in surveyors]
            has_constants = ~np.isin(np.arange(size), np.concatenate([rows[:0], *lacking]))
            return Plan(panels, tolerance, ~is_lost, has_constants)
        fresh = _split(panels[is_split], tolerance[rows[is_split]], goal.bits)
        panels = panels[~is_split]


def is_straight(panels: Array) -> Array:
    """The panels whose rule is in d, and not in log d: those that are short, or reach d = 0."""
    left, right = panels["left"], panels["right"]
    return (left == -np.inf) | ((right - left < 0.7) & (np.abs(right) < 600))


def _first_panels(sides: Sequence[Side]) -> Array:
    found = [np.zeros(0, PANEL)]
    for number, side in enumerate(sides):
        panels = np.zeros(len(side.rows), PANEL)
        panels["side"], panels["piece"], panels["row"] = number, np.arange(len(panels)), side.rows
        panels["left"], panels["right"] = side.start, side.stop
        is_endless = panels["right"] == np.inf
        near, far = panels[is_endless & (panels["left"] < 0)], panels[is_endless]
        near["right"], far["left"] = 0, np.maximum(far["left"], 0)
        found += [panels[~is_endless], near, _split_tails(far)]
    return np.concatenate(found)


def _tolerance(panels: Array, size: int, goal: Goal) -> Array:
    # Where terms cancel at the centre, only an upper bound is known there.
    crest = np.minimum(panels["crest"], panels["mass"])
    guess = np.maximum(panels["least"], np.where(crest < np.inf, crest - 10, -np.inf))
    scale = np.full(size, -np.inf)
    np.maximum.at(scale, panels["row"], np.minimum(guess, panels["mass"]))
    return scale - (goal.bits + 3) * math.log(2)


def _split(panels: Array, tolerance: Array, bits: int) -> Array:
    is_endless = np.isinf(panels["right"] - panels["left"])
    is_close = (panels["rim"] - tolerance < 2.2 * bits) & (panels["flaw"] == SMOOTH)
    # A function that is regular at d = 0 needs the panel there to be just a little shorter.
    is_regular = is_close & (panels["left"] == -np.inf)
    near, is_tail = panels[is_regular], is_endless & ~is_regular
    shortened = np.column_stack([near["left"], near["right"] - 1.5, near["right"]])
    tails = _split_tails(panels[is_tail], tolerance[is_tail])
    inner = [(panels[~is_endless & (is_close == (count == 2))], count) for count in (2, 4)]
    return np.concatenate([_cut(near, shortened), tails, *(_split_evenly(*each) for each in inner)])


def _split_tails(panels: Array, tolerance: Array | float = math.nan) -> Array:
    """Ever longer panels, out to where the tail should be negligible if it falls like a power."""
    is_near = (panels["left"] == -np.inf)[:, None]
    edge = np.where(is_near, -panels["right"][:, None], panels["left"][:, None])
    steps = np.maximum(1.5, np.round(edge / 4)) * _STEPS
    needed = ((panels["mass"] - tolerance) / np.abs(panels["rate"]))[:, None]
    is_foreseen = (is_near | (edge >= 8)) & (needed < np.inf)
    count = np.where(is_foreseen, (steps[:, :-1] < needed).sum(axis=1, keepdims=True), 4)
    leaps = np.round(np.minimum(edge ** (1 + _STEPS / 14), 1e301))
    edges = np.where((edge < 1000) | is_foreseen & (needed < steps[:, -1:]), edge + steps, leaps)
    edges = np.where(np.arange(len(_STEPS)) <= np.where(edge < 1000, count, 4), edges, np.inf)
    edges = np.hstack([edge, edges[:, 1:], edge + np.inf])
    return _cut(panels, np.where(is_near, -edges[:, ::-1], edges))


def _split_evenly(panels: Array, count: int) -> Array:
    """Into equal parts, or into parts of equal ratio where one end is far beyond the other."""
    left, right, shares = panels["left"][:, None], panels["right"][:, None], np.arange(count + 1)
    ratio = right / left
    is_steep = (np.minimum(np.abs(left), np.abs(right)) > 30) & (np.abs(np.log(ratio)) > 1.2)
    geometric = np.round(left * ratio ** (shares / count))
    edges = np.where(is_steep, geometric, left + (right - left) * shares / count)
    edges[:, :1], edges[:, -1:] = left, right
    return _cut(panels, edges)


def _cut(panels: Array, edges: Array) -> Array:
    parts = np.repeat(panels, edges.shape[1] - 1)
    parts["left"], parts["right"] = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    return parts[parts["left"] < parts["right"]]


class _Surveyor:
    """The bounds on the panels of one side."""

    def __init__(self, side: Side, strip: float | None) -> None:
        self._side, self._strip = side, strip
        self._constants: dict[Bounder, Constants] = {}
        self._needs_end_form = np.zeros((2, len(side.rows)), dtype=bool)

    def survey(self, panels: Array) -> Array:
        """The panels, with their bounds. From the first doubt far out, end forms are tried too."""
        panels["mass"] = panels["rim"] = panels["crest"] = np.inf
        panels["least"], panels["flaw"], panels["rate"] = -np.inf, SINGULAR, 0.0
        self._tighten(panels, np.arange(len(panels)), self._side.body, is_end_form=False)
        left, right, pieces = panels["left"], panels["right"], panels["piece"]
        for is_far, edge in ((False, -right), (True, left)):
            is_blind = np.isinf(right - left) & (panels["mass"] == np.inf) & (edge >= 8)
            has_flaw = (right - left < np.inf) & (panels["flaw"] != SMOOTH) & (edge >= 20)
            needs = self._needs_end_form[int(is_far)]
            needs[pieces[is_blind | has_flaw]] = True
            needs |= np.bincount(pieces[edge > 3], minlength=len(needs)) > _CROWD
            if (chosen := np.flatnonzero(needs[pieces] & (edge > 0))).size:
                form = end_form(self._side.body * D, D, is_far)
                self._tighten(panels, chosen, form, is_end_form=True)
        if self._strip is not None:  # a sum has one term more than the length of its range
            extra = np.log1p(np.exp(-left) / np.minimum(right - left, 1))
            panels["mass"] += extra
            panels["rim"] += extra
        return panels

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
        kinds = [each for each in self._regions(panels[chosen], is_end_form) if each[0].size]
        owners = chosen[np.concatenate([which for which, _, _ in kinds])]
        has_rim = np.concatenate([np.full(which.size, has) for which, _, has in kinds])
        area = Regions.joined([each for _, each, _ in kinds])
        area = area if self._strip is None else regions.with_strip(area, self._strip)
        pieces = panels["piece"][owners]
        depth = points.bits + UNSEEN
        found = bounder.enclose(area, self._constants[bounder], pieces, points.is_rigorous, depth)
        size = lines.rounded_up(found.polar.size + (area.weight if is_end_form else area.stretch))
        totals = np.where(found.is_zero, -np.inf, lines.log_of_integral(size, area.finite))
        flaw = np.where(has_rim, found.flaw, SINGULAR)
        rim = np.where(flaw < SINGULAR, totals[RIM], np.inf)
        np.minimum.at(panels["mass"], owners, totals[SEGMENT])
        np.minimum.at(panels["crest"], owners, totals[CENTRE])
        np.maximum.at(panels["least"], owners, -size[0, 0, CENTRE])
        np.minimum.at(panels["rim"], owners, rim)
        is_power = ~area.finite[SEGMENT] & (np.abs(area.size[1, 1, SEGMENT]) == 1)
        np.maximum.at(panels["rate"], owners[is_power], -size[1, 1, SEGMENT, is_power])
        is_best = (rim == panels["rim"][owners]) & (rim < np.inf)
        panels["flaw"][owners[is_best]] = flaw[is_best]

    def _regions(self, panels: Array, is_end_form: bool) -> Iterator[tuple[Array, Regions, bool]]:
        """Some of the panels, a region for each, and whether the rule can use its rim."""
        left, right, is_sum = panels["left"], panels["right"], self._strip is not None
        is_near, is_far = left == -np.inf, right == np.inf
        edge = np.where(is_near, right, left)
        is_plain = is_straight(panels) & ~(is_near & ((edge < -30) | is_end_form))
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
