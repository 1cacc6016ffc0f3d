"""Where the mass of an integrand or a series lies, as far as its enclosures can tell.

A rule that sees only values can step over a narrow or distant peak. The parts of its integrand
that can be enclosed still show such peaks, and the rule is then split at them.
"""

import itertools
import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import sympy as sp

from symlib.expressions.arrays import Array
from symlib.numerics.enclosures.bounder import bounder_of
from symlib.numerics.enclosures.enclosure import SMOOTH
from symlib.numerics.loops.panels import Goal, Plan, plan
from symlib.numerics.loops.pieces import Pieces, pieces_of
from symlib.numerics.loops.points import Points
from symlib.numerics.loops.survey import D, Side
from symlib.numerics.program import COMPOUND, outermost_limit, symbols_of

_STAND_IN = sp.Rational(3, 7)  # for a part with no bound; unlike 1, it cancels nothing
_NARROW = 0.1
_MOST_PEAKS, _MOST_TERMS = 16, 8
_SEEN = 48.0  # the largest |u| that is searched


@dataclass
class _Outline(Goal):
    """Panels on which the function has no feature of its own, or else whose mass is known."""

    bits: int
    is_by_mass: bool = False
    budget: float = 400
    reach: float = 700

    def accepts(self, panels: Array, tolerance: Array) -> Array:
        width = panels["right"] - panels["left"]
        if self.is_by_mass:
            return width <= 0.4
        is_smooth = (panels["rim"] <= panels["crest"] + 16) & (panels["flaw"] == SMOOTH)
        is_hopeless = (width <= 0.75) & (panels["mass"] == np.inf)
        return is_smooth | is_hopeless | (width < 1e-12)


def span_of_mass(pieces: Pieces, points: Points) -> Array:
    """For each point, the least and the greatest place at which the integrand matters."""
    found = plan(pieces.sides, points, _Outline(points.bits + 4, is_by_mass=True))
    panels = found.panels[~found.is_negligible]
    span = np.tile([np.inf, -np.inf], (points.size, 1))
    for edge in (panels["left"], panels["right"]):
        np.minimum.at(span[:, 0], panels["row"], pieces.places(panels, edge))
        np.maximum.at(span[:, 1], panels["row"], pieces.places(panels, edge))
    return span + np.array([-1e-9, 1e-9]) * np.abs(span)


def narrow_edges(loop: sp.Expr, point: Points) -> Array:
    """The edges of panels that resolve the narrow features of an integrand at one point."""
    body, variable, *ends = outermost_limit(loop)
    with np.errstate(all="ignore"):
        pieces, found = _survey(_outline(body, variable), (variable, *ends), point)
        panels = found.panels[~found.is_negligible]
        panels = panels[panels["right"] - panels["left"] < _NARROW]
        return np.append(*(pieces.places(panels, panels[edge]) for edge in ("left", "right")))


def peaks_of(loop: sp.Expr, points: Points) -> tuple[Array, Array]:
    """Places at which the integrand may peak, and the points at which none can have been missed.

    Each point has a row of places, filled up with NaN. The terms of a sum are searched apart, so
    that one neither hides nor cancels another.
    """
    body, variable, *ends = outermost_limit(loop)
    outline = _outline(body, variable)
    terms = _terms(outline, variable)
    columns, is_complete = [np.zeros((points.size, 0))], np.ones(points.size, dtype=bool)
    for term in (each for each in terms if _has_features(each, variable)):
        pieces, found = _survey(term, (variable, *ends), points)
        panels = _crests(found.panels[~found.is_negligible], is_alone=len(terms) == 1)
        panels = panels[np.lexsort((-panels["crest"], panels["row"]))]
        ranks = np.arange(len(panels)) - np.searchsorted(panels["row"], panels["row"])
        panels, ranks = panels[ranks < _MOST_PEAKS], ranks[ranks < _MOST_PEAKS]
        columns.append(peaks := np.full((points.size, ranks.max(initial=-1) + 1), np.nan))
        peaks[panels["row"], ranks] = pieces.places(panels, (panels["left"] + panels["right"]) / 2)
        is_complete &= found.is_settled
    return np.hstack(columns), is_complete | (outline != body)


def _terms(expr: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """The terms of `expr` with its products multiplied out, as far as that leaves few."""
    if variable not in symbols_of(expr) or not (expr.is_Add or expr.is_Mul):
        return [expr]
    if expr.is_polynomial(variable):
        return [expr]
    parts = [_terms(arg, variable) for arg in expr.args]
    if (sum if expr.is_Add else math.prod)(map(len, parts)) > _MOST_TERMS:
        return list(sp.Add.make_args(expr)) if len(expr.args) <= _MOST_TERMS else [expr]
    if expr.is_Add:
        return list(itertools.chain(*parts))
    return [sp.Mul(*factors) for factors in itertools.product(*parts)]


def _survey(body: sp.Expr, limit: tuple[sp.Expr, ...], points: Points) -> tuple[Pieces, Plan]:
    pieces = pieces_of(sp.Integral(body, limit), points)
    # The parts that were left out may be all that makes it converge.
    sides = [
        replace(side, body=side.body / (1 + D) ** 2, start=-_SEEN / 2, stop=min(side.stop, _SEEN))
        for side in pieces.sides
    ]
    return pieces, plan(sides, points, _Outline(60))


def _crests(panels: Array, is_alone: bool) -> Array:
    """The narrowest panels, and those above their neighbours that are narrow or far from others."""
    if not len(panels):
        return panels
    panels = panels[np.lexsort((panels["left"], panels["piece"], panels["side"]))]
    left, right = panels["left"], panels["right"]
    owner = panels["side"] * (panels["piece"].max() + 1) + panels["piece"]
    is_joined = (owner[1:] == owner[:-1]) & (left[1:] == right[:-1])

    def stands_out(values: Array) -> Array:
        above_next = np.append(~is_joined | (values[:-1] > values[1:]), True)
        return above_next & np.append(True, ~is_joined | (values[1:] >= values[:-1]))

    is_inside = (left > -_SEEN / 2) & (right != 0) & (right < _SEEN)
    is_top = stands_out(panels["crest"] - np.log(right - left)) & is_inside
    has_rival = (np.bincount(owner, is_top)[owner] > 1) | (not is_alone)
    is_far = is_top & has_rival & (np.maximum(left, -right) >= 3) & (panels["least"] > -np.inf)
    return panels[is_far | ((is_top | stands_out(left - right)) & (right - left < _NARROW))]


def last_rise(body: sp.Expr, points: Points, most: int) -> Array:
    """For terms in d = 1, 2, …, the d of the last peak that comes after a fall, or else 0."""
    outline, rise = _outline(body, D), np.zeros(points.size)
    if not _has_features(outline, D):
        return rise
    side = Side(outline, points, np.arange(points.size), 0.0, math.log(most))
    found = plan([side], points, _Level(points.bits))
    panels = found.panels[np.lexsort((found.panels["left"], found.panels["row"]))]
    middle, width = (panels["left"] + panels["right"]) / 2, panels["right"] - panels["left"]
    height = np.where(panels["least"] > -np.inf, panels["least"] - np.log(width) - middle, np.nan)
    is_visible = panels["mass"] > found.tolerance[panels["row"]]
    for row in range(points.size):
        chosen = (panels["row"] == row) & ~np.isnan(height)
        heights = height[chosen]
        has_fallen = np.minimum.accumulate(heights - np.maximum.accumulate(heights)) < -1
        is_top = np.append(np.diff(heights) < 0, False) & np.append(False, np.diff(heights) > 0)
        is_peak = (is_top & has_fallen & is_visible[chosen])[: len(heights)]
        rise[row] = np.exp(panels["right"][chosen][is_peak].max(initial=-np.inf))
    return rise


@dataclass
class _Level(Goal):
    """Panels on which the terms are of one size, or few."""

    bits: int
    budget: float = 400
    reach: float = 700

    def accepts(self, panels: Array, tolerance: Array) -> Array:
        count = np.exp(panels["right"]) - np.exp(panels["left"])
        is_level = (panels["mass"] <= panels["crest"] + 3) & (panels["right"] - panels["left"] < 1)
        return (count < 4) | is_level | (panels["crest"] == np.inf)


@lru_cache(maxsize=1024)
def _outline(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """`expr` with a constant in the place of each part that has no quick bound."""
    if variable not in symbols_of(expr):
        return expr
    if (bounder := bounder_of(expr, variable)) is not None and bounder.is_quick:
        return expr
    if expr.is_Piecewise:
        cases = [(_outline(case.expr, variable), case.cond) for case in expr.args]
        simpler = sp.Piecewise(*cases)
    elif isinstance(expr, (*COMPOUND, sp.hyper, sp.meijerg)):
        return _STAND_IN
    else:
        simpler = expr.func(*(_outline(arg, variable) for arg in expr.args))
    bounder = bounder_of(simpler, variable)
    return simpler if bounder is not None and bounder.is_quick else _STAND_IN


def _has_features(expr: sp.Expr, variable: sp.Symbol) -> bool:
    """Whether `expr` is more than a sum of powers of the variable."""
    factors = (factor for term in sp.Add.make_args(expr) for factor in sp.Mul.make_args(term))
    bases = (factor.as_base_exp() for factor in factors if variable in symbols_of(factor))
    return any(base != variable or exponent.has(variable) for base, exponent in bases)
