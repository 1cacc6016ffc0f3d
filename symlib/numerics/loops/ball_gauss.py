"""Gauss's rule on one panel in ball arithmetic."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from flint import acb, arb, ctx

from symlib.expressions.precision import UNDEFINED, widen, working_precision
from symlib.numerics.loops.gauss import degree_for, log_error, nodes_and_weights

Function = Callable[[Sequence[acb]], Sequence[acb]]
"""A function of one ball, applied to several at once."""

_MOST_EXTRA_BITS = 20_000


def on_panel(
    function: Function,
    left: float,
    right: float,
    degree: int,
    allowed: float,
    *,
    is_straight: bool,
    is_exact: bool,
) -> acb:
    """The rule for u from `left` to `right`, with the bits that keep its rounding to exp(allowed).

    Terms that cancel near d = 0 or d = ∞ lose a few bits for each unit of |u|. More bits
    cannot make up for the radii of parameters that are not exact, and are then given up sooner.
    """
    depth = max(abs(right), abs(left) if left > -math.inf else 0)
    extra, best = 32 * (int(depth).bit_length() // 24), UNDEFINED
    while extra <= min(_MOST_EXTRA_BITS, 600 + 16 * depth):
        with working_precision(ctx.prec + extra):
            if is_straight:
                total = between(function, _exp(left), _exp(right), degree)
            else:
                total = between(partial(_in_logarithm, function), arb(left), arb(right), degree)
        if total.is_finite():
            is_stuck = best.is_finite() and best.rad() / 16 < total.rad() < best.rad() * 16
            if (is_stuck and not is_exact) or not total.rad().log() > allowed + 2:
                return total
            best = total
        extra = 2 * extra + 64 + (0 if extra > depth else 32 * int(min(depth, 4000) / 20))
    return best


def across_switches(
    function: Function,
    is_decided: Callable[[acb], bool],
    left: float,
    right: float,
    rim: float,
    allowed: float,
) -> acb:
    """Halve a straight panel towards its switches. The bound at its rim holds for every branch."""
    total, budget = acb(0), 16 * ctx.prec
    with working_precision(ctx.prec + 96):
        parts = [(_exp(left), _exp(right), 0)]
        while parts:
            low, high, halvings = parts.pop()
            bound, budget = np.array(rim - halvings * math.log(2)), budget - 1
            if bound < allowed or budget < 0:
                total = widen(total, arb(float(bound)).exp())
            elif is_decided(acb(low.union(high))):
                ellipse = 1 + 1.3 * 2.0 ** min(halvings, 900)  # which the panel's own one holds
                degree = int(degree_for(bound, allowed - 4, ellipse))
                error = arb(float(log_error(bound, degree, ellipse))).exp()
                total += widen(between(function, low, high, degree), error)
            else:
                middle = (low + high) / 2
                parts += [(low, middle, halvings + 1), (middle, high, halvings + 1)]
    return total


def between(function: Function, low: arb, high: arb, degree: int) -> acb:
    """The rule on [low, high], with its rounding alone as its error."""
    middle, half = acb(low + high) / 2, (high - low) / 2
    rule = nodes_and_weights(degree, 32 * math.ceil(ctx.prec / 32))
    values = function([middle + half * node for node, _ in rule])
    return half * sum(
        (weight * value for (_, weight), value in zip(rule, values, strict=True)), acb(0)
    )


def _in_logarithm(function: Function, nodes: Sequence[acb]) -> list[acb]:
    places = [u.exp() for u in nodes]
    return list(map(operator.mul, function(places), places))


def _exp(u: float) -> arb:
    return arb(u).exp() if u > -math.inf else arb(0)
