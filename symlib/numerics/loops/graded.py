"""A second opinion on an integral that cannot be enclosed, from Gauss's rule on graded panels.

It shares no node and no change of variable with the double-exponential rule, and aims at fewer
digits, since it has only to tell whether that rule went wrong.
"""

import heapq
import itertools
from collections.abc import Iterator, Sequence

from flint import acb, arb, ctx

from symlib.expressions.precision import UNDEFINED, infinite_sign, widen
from symlib.numerics.loops.ball_gauss import Function, between
from symlib.numerics.loops.estimated_in_balls import GUARD_BITS, cuts_between

_MOST_PANELS, _MOST_GRADES = 120, 14


def integrate(
    integrand: Function, low: acb, high: acb, *marks: acb, stairs: Sequence[acb] = ()
) -> acb:
    """∫ integrand from `low` to `high`, split at the marks and steps between them."""
    if not all(end.is_finite() or infinite_sign(end) for end in (low, high)):
        return UNDEFINED
    if low.real > high.real:
        return -integrate(integrand, high, low, *marks, stairs=stairs)
    halves = []
    for left, right in itertools.pairwise(cuts_between(low, high, marks, stairs)):
        is_bounded = left.is_finite() and right.is_finite()
        length = (right - left) / 2 if is_bounded else acb(1)
        for end, step in ((left, length), (right, -length)):
            if end.is_finite() and not length.contains(0):
                halves += [(end, step, side) for side in ((-1,) if is_bounded else (-1, 1))]
    return sum((_from_an_end(integrand, *half) for half in halves), acb(0))


def _from_an_end(integrand: Function, end: acb, step: acb, side: int) -> acb:
    """The part at end + step·exp(side·v) for v > 0, on panels that double until they are faint."""
    tolerance, degree = arb(2) ** (GUARD_BITS + 6 - ctx.prec), 6 + ctx.prec // 8

    def function(nodes: Sequence[acb]) -> Iterator[acb]:
        offsets = [step * (side * v).exp() for v in nodes]
        values = integrand([end + offset for offset in offsets])
        return (value * abs(offset) for value, offset in zip(values, offsets, strict=True))

    def panel(left: float, right: float) -> tuple[float, float, float, acb]:
        rough, fine = (
            between(lambda nodes: list(function(nodes)), arb(left), arb(right), count)
            for count in (degree - 4, degree)
        )
        change = abs(fine.mid() - rough.mid())
        return -float(change.upper().log()), left, right, widen(fine, change)

    panels, size = [], arb(0)
    for left, right in itertools.pairwise([0, *(2.0**k for k in range(_MOST_GRADES))]):
        panels.append(latest := panel(left, right))
        if not latest[3].is_finite():  # too near the end to evaluate
            panels.pop()
            break
        size += abs(latest[3]).upper()
        if left > 1 and abs(latest[3]) < size * tolerance.sqrt():
            break
    if not panels:
        return UNDEFINED
    # Each panel is twice as long as the last, so a tail that falls geometrically in v is squared.
    rest = abs(panels[-1][3]) ** 2 * 16 / size if size > 0 else arb(0)
    heapq.heapify(panels)
    while len(panels) < _MOST_PANELS and arb(-panels[0][0]).exp() > size * tolerance:
        _, left, right, _ = heapq.heappop(panels)
        for part in ((left, (left + right) / 2), ((left + right) / 2, right)):
            heapq.heappush(panels, panel(*part))
    return widen(sum(each[3] for each in panels), rest)
