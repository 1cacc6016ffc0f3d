"""The trapezoid rule on the Bromwich line Re s = c, cut off by a smooth window.

With step 2π/T the sum is exp(c·t)·Σ g(t + j·T), where g(t) = exp(−c·t)·f(t). The same nodes give
the sum at −t, where the original is 0, and so measure the aliased terms. That also exposes a
function that is not a transform. The window plays the part of Euler summation: it is flat, then
falls as the integral of exp(β·√(1 − x²)), and blurs f only within 2β/width of t. A second, shorter
window measures what is cut off.
"""

import itertools
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import acb, arb, ctx

from symlib.expressions.arrays import Array, Floats
from symlib.expressions.precision import UNDEFINED
from symlib.numerics.inversion.ball_arrays import objects
from symlib.numerics.inversion.batch import CELLS, Batch, PointBatch
from symlib.numerics.inversion.compiled import TOLERANCE, take
from symlib.numerics.inversion.ripples import ripple_height, singular_height
from symlib.numerics.inversion.saddle import Crossing, on_ladder

MAX_NODES = 150_000
MAX_SLOW_NODES = 8000
FLOATS_PER_BALL = 12
"""How many nodes in floats are allowed for each that balls are."""

PERIOD_DOUBLINGS = 3

SLOW_CONVERGENCE = 8
"""What the gap between two windows is multiplied by, since at a kink it understates the error."""


class Line(NamedTuple):
    """A rule on a vertical line. Lengths along the line are counted in nodes."""

    place: Array
    step: float
    flat: int
    """How far the line must reach before the windows may begin to fall."""
    width: int
    sharpness: float
    widenings: int
    """How many more times the windows may be doubled."""
    refinements: int
    budget: float = math.inf
    """The most nodes that are worth taking in balls."""

    @property
    def starts(self) -> tuple[int, int]:
        """Where the shorter and the longer window begin to fall."""
        return self.flat + self.width // 8, self.flat + 3 * self.width // 8

    @property
    def nodes(self) -> int:
        """The number of nodes on one half of the line."""
        return self.starts[1] + self.width

    def widened(self) -> "Line":
        """The same rule with windows that take twice as long to fall."""
        return self._replace(width=2 * self.width, widenings=self.widenings - 1)

    def refined(self) -> "Line":
        """The same rule with twice the period."""
        return self._replace(
            step=self.step / 2,
            flat=2 * self.flat,
            width=2 * self.width,
            refinements=self.refinements - 1,
        )


def line(batch: Batch, crossing: Crossing, nats: float, budget: float) -> Line:
    """The rule through a crossing that should give `nats` of accuracy."""
    earliest, latest = float(batch.time.min()), float(batch.time.max())
    total = nats + crossing.excess
    period = 2 * latest + max(crossing.fading * total / nats, 1.3 * latest)
    step = on_ladder(2 * math.pi / period, 4)
    sharpness = math.ceil(total + 3)
    ripple = ripple_height(batch, crossing.place, total)
    flat = max(singular_height(batch, crossing.place, total), ripple)
    peak = min(2.5 * math.sqrt(2 * total) / max(crossing.spread, 1e-300), 1e3 * total / earliest)
    is_peaked = crossing.spread * crossing.gap > 1 and crossing.slope < 8 * crossing.spread
    width = max(2.05 * sharpness / earliest, 1.25 * ripple, peak if is_peaked else 0)
    widenings = 4 if batch.kernel.is_slow else 7
    flat, width = (math.ceil(min(length / step, 1e15)) for length in (flat, width))
    budget = min(budget, MAX_SLOW_NODES if batch.kernel.is_slow else MAX_NODES)
    return Line(crossing.place, step, flat, width, sharpness, widenings, PERIOD_DOUBLINGS, budget)


def line_floats(batch: Batch, rule: Line) -> Floats:
    """The original and its error."""
    values = np.full(batch.size, np.nan, dtype=float if batch.is_real else complex)
    errors = np.full(batch.size, np.inf)
    pending = [(np.arange(batch.size), rule)]
    while pending:
        rows, rule = pending.pop()
        if not rows.size or rule.nodes > rule.budget * FLOATS_PER_BALL:
            continue
        sums = [
            _sum_floats(piece, rule, take(rule.place, rows[some]))
            for some, piece in batch.take(rows).pieces(min(rule.nodes, 256))
        ]
        value, cut, aliased, rounding = (np.concatenate(part) for part in zip(*sums, strict=True))
        error = SLOW_CONVERGENCE * cut + aliased + rounding
        is_better = error < np.inf
        values[rows[is_better]], errors[rows[is_better]] = value[is_better], error[is_better]
        target = TOLERANCE * np.abs(value) + rounding / SLOW_CONVERGENCE
        if rule.widenings:
            pending.append((rows[cut > target], rule.widened()))
        if rule.refinements:
            pending.append((rows[(cut <= target) & (aliased > 8 * target)], rule.refined()))
    return values, errors


def is_causal(batch: Batch) -> bool:
    """Whether the sum at −t vanishes, as it does unless F is singular a little right of the line.

    Aliased terms also show there, but they change with the period.
    """
    time = batch.time.item()
    place = batch.singularities.abscissa + 2 / time
    rules = [Line(place, step / time, 0, int(100 / step), 40, 0, 0) for step in (0.3, 0.217)]
    (_, cut, ghost, rounding), (_, _, other, _) = (_sum_floats(batch, r, place) for r in rules)
    return not (ghost > 100 * cut + 1e4 * rounding and abs(other - ghost) < 1e-3 * ghost)


def _sum_floats(batch: Batch, rule: Line, place: Array) -> tuple[Array, Array, Array, Array]:
    """The sum, and its errors from the window, from aliasing and from rounding."""
    shorter, longer = (_float_window(rule, start) for start in rule.starts)
    value, ghost = np.zeros((2, batch.size), dtype=complex)
    cut, rounding, worst = np.zeros((3, batch.size))
    length = max(256, CELLS // batch.size)
    for sign in (1,) if batch.is_real else (1, -1):
        gap = np.zeros(batch.size, dtype=complex)
        for start in range(0, rule.nodes, length):
            some = slice(start, min(start + length, rule.nodes))
            heights = sign * rule.step * np.arange(some.start, some.stop)
            terms, errors = batch.terms(place + 1j * heights)
            value += terms @ longer[some]
            gap += terms @ (longer[some] - shorter[some])
            ghost += (terms * np.exp(-2j * heights * batch.time)) @ longer[some]
            worst = np.maximum(worst, (errors * longer[some]).max(axis=1))
            rounding += errors @ longer[some]
        cut += np.abs(gap)
    # Roundings at different nodes are independent, and this bounds their root sum of squares.
    rounding = np.fmin(rounding, 1.5 * np.sqrt(rounding) * np.sqrt(worst))
    if batch.is_real:
        return 2 * value.real, 2 * cut, 2 * np.abs(ghost.real), 2 * rounding
    return value, cut, np.abs(ghost), rounding


def _float_window(rule: Line, start: int) -> Array:
    """The weights of the nodes on one half of the line."""
    x = (2 * np.arange(rule.width) + 1) / rule.width - 1
    fall = np.cumsum(np.exp(rule.sharpness * (np.sqrt(1 - x * x) - 1)))[::-1]
    window = np.zeros(rule.nodes)
    window[:start], window[start : start + rule.width] = 1.0, fall / fall[0]
    window[0] = 0.5
    return window * (rule.step / (2 * math.pi))


def line_ball(
    batch: PointBatch, rule: Line, time: arb, nats: float, excess: float
) -> tuple[acb, arb]:
    """The original, and the size of the integrand at the saddle."""
    place, result = arb(rule.place.item()), (UNDEFINED, arb(0))
    halves = [_HalfLine(batch, place, time, sign) for sign in ((1,) if batch.is_real else (1, -1))]
    while rule.nodes <= rule.budget and all(half.reaches(rule) for half in halves):
        weight = (place * time).exp() * rule.step / (arb.pi() * len(halves))
        sums = zip(*(half.sums(rule) for half in halves), strict=True)
        value, cut, ghost, bulk = (weight * sum(parts) for parts in sums)
        if batch.is_real:
            value, ghost = acb(value.real), acb(ghost.real)
        bulk *= arb(-excess).exp()
        target = bulk * arb(-nats).exp() * 16 + value.rad()
        margin = arb(0, (SLOW_CONVERGENCE * cut + abs(ghost.mid()) + target).abs_upper())
        result = value + acb(margin, 0 if batch.is_real else margin), bulk
        if cut > 64 * target and rule.widenings:
            rule = rule.widened()
        elif abs(ghost.mid()) > 512 * target + SLOW_CONVERGENCE * cut and rule.refinements:
            rule = rule.refined()
        else:
            break
    return result


class _HalfLine:
    """The nodes on one side of the real axis, which are kept when the windows widen."""

    def __init__(self, batch: PointBatch, place: arb, time: arb, sign: int) -> None:
        self._batch, self._place, self._time, self._sign = batch, place, time, sign
        self._step, self._values, self._turns = 0.0, objects([]), objects([])

    def reaches(self, rule: Line) -> bool:
        """Evaluate F at the nodes of the rule, and say whether it was finite at them all."""
        if rule.step != self._step:
            self._step, self._values, self._turns = rule.step, objects([]), objects([])
        step, batch = self._sign * arb(rule.step), self._batch
        while (done := len(self._values)) < rule.nodes:
            heights = [k * step for k in range(done, min(rule.nodes, 4 * done + 8))]
            nodes = objects([acb(self._place, height) for height in heights])
            values = batch.kernel.integrand(nodes, 0, batch.balls)
            if not values.sum().is_finite():
                return False
            turns = objects([acb(0, height * self._time).exp() for height in heights])
            self._values = np.concatenate([self._values, values])
            self._turns = np.concatenate([self._turns, turns])
        return True

    def sums(self, rule: Line) -> tuple[acb, arb, acb, arb]:
        """The sum, the gap between the windows, the sum at −t, and the size of the terms."""
        fall = _ball_window(rule.width, rule.sharpness, ctx.prec)

        def windowed(terms: Array, start: int) -> acb:
            return terms[:start].sum() - terms[0] / 2 + terms[start : start + rule.width] @ fall

        terms, ghosts = self._values * self._turns, self._values * self._turns.conj()
        shorter, longer = (windowed(terms, start) for start in rule.starts)
        bulk = sum(each.abs_upper() for each in terms[: rule.starts[1]])
        return longer, abs((longer - shorter).mid()), windowed(ghosts, rule.starts[1]), bulk


@lru_cache(maxsize=8)
def _ball_window(width: int, sharpness: float, bits: int) -> Array:
    """The falling part of the window. `bits` is the working precision, as a key for the cache."""
    places = (arb(2 * k + 1 - width) / width for k in range(width))
    sums = list(itertools.accumulate((sharpness * (1 - x * x).sqrt()).exp() for x in places))
    return objects([acb((each / sums[-1]).mid()) for each in reversed(sums)])
