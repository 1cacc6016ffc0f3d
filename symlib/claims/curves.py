"""The printed and the true formula along a line through a counterexample, for a plot."""

import math
from dataclasses import dataclass

import sympy as sp

from symlib.checking import Verdict
from symlib.checking.domain import Domain
from symlib.checking.effort import NESTED, NUMERICAL, effort_for
from symlib.checking.trials import measure
from symlib.claims.display import attempt
from symlib.expressions.precision import UNDEFINED
from symlib.expressions.symbols import Point, describe_point, substitute


@dataclass(frozen=True)
class Curves:
    """Values against one symbol, with the others held as in `caption`. NaN marks a gap."""

    symbol: str
    caption: str
    marked: float
    grid: tuple[float, ...]
    printed: tuple[float, ...]
    true: tuple[float, ...]


def trace_curves(verdict: Verdict, domain: Domain) -> Curves | None:
    """The two sides of a refuted claim, against time if they depend on it."""
    if verdict.counterexample is None:
        return None
    point, sides = verdict.counterexample.point, sp.Tuple(verdict.printed, verdict.derived)
    names = [name for name in domain.varies(sides) if name in domain.continuous and name in point]
    effort = effort_for(*sides)
    if not names or effort is NESTED or not domain.ranges.keys() <= point.keys():
        return None
    name = min(names, key=lambda each: each not in ("t", "x"))
    low, high = (substitute(bound, point) for bound in domain.ranges[name].parts)
    reach = 2 * abs(point[name]) or 1
    low, high = max(low, point[name] - reach), min(high, point[name] + reach)
    count = 12 if effort is NUMERICAL else 72
    steps = sorted({point[name], *(low + (high - low) * k / count for k in range(count + 1))})
    points = [inside for step in steps if (inside := domain.complete({**point, name: step}))]
    printed, true = (tuple(_real(side, each) for each in points) for side in sides)
    others = describe_point({other: value for other, value in point.items() if other != name})
    grid = tuple(float(each[name]) for each in points)
    return Curves(name, others, float(point[name]), grid, printed, true)


def _real(expr: sp.Expr, point: Point) -> float:
    ball = attempt(measure, expr, point, 5, otherwise=UNDEFINED)
    is_known = ball.is_finite() and ball.imag.contains(0) and ball.rad() <= abs(ball) / 100 + 1e-15
    return float(ball.real) if is_known else math.nan
