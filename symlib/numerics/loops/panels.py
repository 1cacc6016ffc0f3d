"""Cutting a range into panels, until each is negligible or fit for a rule."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from symlib.expressions.arrays import Array
from symlib.numerics.loops.points import Points
from symlib.numerics.loops.survey import LARGEST, PANEL, Side, Surveyor

_FINEST = 2.0**-45  # the relative width below which floats cannot tell two panels apart
_FAR_BELOW = 200.0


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
        return self._having(self._is_blind & (least > np.minimum(tolerance, LARGEST) - _FAR_BELOW))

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
    """Split the panels that may hold mass until the goal accepts them.

    A survey of few panels costs no more than that of one, so each round looks several halvings
    ahead, and keeps the coarsest panels that will do.
    """
    size, surveyors = points.size, [Surveyor(side, goal.strip) for side in sides]
    panels, is_lost = np.zeros(0, PANEL), np.zeros(size, dtype=bool)
    tree = _grown(_roots(sides), is_first=True)
    while True:
        for number, surveyor in enumerate(surveyors):
            if (chosen := np.flatnonzero(tree.panels["side"] == number)).size:
                tree.panels[chosen] = surveyor.survey(tree.panels[chosen])
        tree.hand_down_masses()
        tolerance = _tolerance(np.concatenate([panels, tree.panels[tree.is_leaf]]), points, goal)
        panels = np.concatenate([panels, tree.coarsest(_is_open(tree.panels, tolerance, goal))])
        while _reconsidered(panels, surveyors, tolerance, goal):
            tolerance = _tolerance(panels, points, goal)
        is_split = _worth_splitting(panels, tolerance, goal, is_lost)
        if not is_split.any():
            lacking = [np.zeros(0, int), *(each.rows_without_constants() for each in surveyors)]
            has_constants = np.bincount(np.concatenate(lacking), minlength=size) == 0
            return Plan(panels, tolerance, ~is_lost, has_constants)
        panels, tree = panels[~is_split], _grown(_halves(panels[is_split]), is_first=False)


def _reconsidered(panels: Array, surveyors: list[Surveyor], tolerance: Array, goal: Goal) -> bool:
    """Survey again the panels of each side that takes up an end form, and say if any did."""
    matters, is_open = panels["mass"] > tolerance[panels["row"]], _is_open(panels, tolerance, goal)
    has_changed = False
    for number, surveyor in enumerate(surveyors):
        is_own = panels["side"] == number
        if surveyor.reconsider(panels[is_own & matters], is_open[is_own & matters]):
            panels[is_own], has_changed = surveyor.survey(panels[is_own]), True
    return has_changed


def _worth_splitting(panels: Array, tolerance: Array, goal: Goal, is_lost: Array) -> Array:
    """The open panels of the points that may yet be settled. The others are marked as lost."""
    rows, left, right = panels["row"], panels["left"], panels["right"]
    is_open, is_endless = _is_open(panels, tolerance, goal), right - left == np.inf
    is_unbounded, depth = is_open & (panels["mass"] == np.inf), np.maximum(left, -right)
    is_blind, is_finest = is_unbounded & is_endless, right - left < _FINEST * np.maximum(1, depth)
    is_needed = is_open & (is_endless | (panels["least"] > tolerance[rows]))
    is_too_far = is_needed & (depth >= np.where(is_blind, LARGEST, goal.reach))
    is_lost[rows[is_too_far | (is_unbounded & is_finest)]] = True
    is_lost |= np.bincount(rows, minlength=len(is_lost)) > goal.budget
    # While a tail has no bound the total may be infinite, and the rest is not worth refining.
    must_wait = (np.bincount(rows[is_blind], minlength=len(is_lost)) > 0)[rows] & ~is_blind
    return is_open & ~(is_finest | must_wait | is_lost[rows])


def _is_open(panels: Array, tolerance: Array, goal: Goal) -> Array:
    allowed = tolerance[panels["row"]]
    return (panels["mass"] > allowed) & ~goal.accepts(panels, allowed)


def _tolerance(panels: Array, points: Points, goal: Goal) -> Array:
    # Where terms cancel at the centre, only an upper bound is known there.
    crest = np.minimum(panels["crest"], panels["mass"])
    guess = np.maximum(panels["least"], np.where(crest < np.inf, crest - 10, -np.inf))
    scale = np.full(points.size, -np.inf)
    np.maximum.at(scale, panels["row"], np.minimum(guess, panels["mass"]))
    return np.maximum(scale - (goal.bits + 3) * math.log(2), points.negligible)


def _roots(sides: Sequence[Side]) -> Array:
    """A panel for each piece, or two for one that is endless both ways."""
    found = [np.zeros(0, PANEL)]
    for number, side in enumerate(sides):
        panels = np.zeros(len(side.rows), PANEL)
        panels["side"], panels["piece"], panels["row"] = number, np.arange(len(panels)), side.rows
        panels["left"], panels["right"], panels["mass"] = side.start, side.stop, np.inf
        is_across = (panels["left"] < 0) & (panels["right"] > 0)
        near, far = panels[is_across], panels[is_across]
        near["right"] = far["left"] = 0
        found += [panels[~is_across], near, far]
    return np.concatenate(found)


class _Tree(NamedTuple):
    """Panels with their halves, generation by generation. A root has the parent −1."""

    panels: Array
    parents: Array
    generations: int
    is_leaf: Array

    def hand_down_masses(self) -> None:
        """A part holds no more than the whole, although its own bound may be worse."""
        mass, has_parent = self.panels["mass"], self.parents >= 0
        for _ in range(self.generations):
            mass[has_parent] = np.minimum(mass, mass[self.parents])[has_parent]

    def coarsest(self, is_open: Array) -> Array:
        """The first panel on each branch that is not open, or else its last."""
        is_reached = self.parents < 0
        for _ in range(self.generations):
            is_reached = (self.parents < 0) | (is_reached & is_open)[self.parents]
        return self.panels[is_reached & (self.is_leaf | ~is_open)]


def _grown(roots: Array, is_first: bool) -> _Tree:
    """The roots with their descendants: fewer where there are many, and more along a tail."""
    ahead, along = (2, 6) if len(roots) <= 24 else (1, 4) if len(roots) <= 200 else (0, 3)
    is_endless = np.isinf(roots["right"] - roots["left"])
    latest, credit, start = roots, np.where(is_endless, along + is_first, ahead), 0
    panels, parents, leaves = [roots], [np.full(len(roots), -1)], [credit == 0]
    while (chosen := np.flatnonzero(credit > 0)).size:
        parents.append(start + np.repeat(chosen, 2))
        start, credit, latest = (
            start + len(latest),
            np.repeat(credit[chosen] - 1, 2),
            _halves(latest[chosen]),
        )
        is_endless = np.isinf(latest["right"] - latest["left"])
        was_endless = np.repeat(is_endless[::2] | is_endless[1::2], 2)
        is_central = np.maximum(latest["left"], -latest["right"]) < 3
        credit = np.where(was_endless & ~is_endless, ahead * is_central, credit)
        panels.append(latest)
        leaves.append(credit == 0)
    return _Tree(
        np.concatenate(panels), np.concatenate(parents), len(panels), np.concatenate(leaves)
    )


def _halves(panels: Array) -> Array:
    """Each panel in two. A tail gives up a panel as long as its own distance from u = 0."""
    left, right = panels["left"], panels["right"]
    depth, side = np.maximum(left, -right), np.where(right > 0, 1, -1)
    farther = np.where(depth < 1000, np.maximum(2 * depth, depth + 1.5), np.round(depth**1.25))
    far = np.maximum(right, -left)
    geometric = np.round(np.sqrt(depth) * np.sqrt(far))
    middle = np.where((depth > 30) & (far > 4 * depth), side * geometric, (left + right) / 2)
    middle = np.where(far == np.inf, side * np.minimum(farther, 1e305), middle)
    halves = np.repeat(panels, 2)
    halves["right"][::2] = halves["left"][1::2] = middle
    return halves
