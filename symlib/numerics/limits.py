"""The value of an expression at a singular point, as the limit from points beside it."""

from collections.abc import Callable, Mapping
from itertools import pairwise

import sympy as sp
from flint import acb, arb

from symlib.expressions.precision import UNDEFINED, accuracy_bits, infinite_sign, widen

Values = Mapping[sp.Symbol, sp.Expr]

VANISHED = arb(2) ** -1100
_WAYPOINTS = (31, 37, 41, 47, 53, 61, 71, 79, 83, 97)
"""Percentages of the logarithm of the last distance, through which growth must be steady."""


def limit_at(ball_at: Callable[[Values, int], acb], values: Values, bits: int, rounds: int) -> acb:
    """The limit of a function as its arguments tend to `values`; undefined if there is none.

    `ball_at(values, bits)` evaluates the function. Each round halves the logarithm of the distance
    and comes from another direction. An argument of 0 is approached from above.
    """
    samples: list[acb] = []
    for round_ in range(rounds):
        distance = sp.Rational(1, 2 ** ((bits + 16) << round_))
        samples.append(ball_at(_beside(values, distance, round_), bits + 8))
        latest = samples[-1]
        if not latest.is_finite():
            return latest if infinite_sign(latest) and round_ else UNDEFINED
        if round_ and accuracy_bits(closing := widen(latest, latest - samples[-2])) >= bits:
            return closing
        if round_ >= 2 and (extreme := _zero_or_infinity(*samples[-3:])) is not None:
            # Three values of a bounded oscillation may happen to look like growth.
            powers = (((bits + 16) << round_) * share // 100 for share in _WAYPOINTS)
            way = (ball_at(_beside(values, sp.Rational(1, 2**n), round_), 20) for n in powers)
            is_steady = extreme.is_zero() or all(
                (later - earlier).real * infinite_sign(extreme) > 0
                for earlier, later in pairwise(way)
            )
            return extreme if is_steady else UNDEFINED
    return UNDEFINED


def _beside(values: Values, distance: sp.Rational, round_: int) -> Values:
    """A point in general position near `values`: no two arguments move in proportion."""
    moved = {}
    for index, (symbol, value) in enumerate(values.items()):
        share = sp.Rational(sp.prime(3 + 2 * index + round_ % 2 * (index + 1) ** 2), 16)
        if symbol.is_integer:
            moved[symbol] = value
        elif value.is_infinite:
            moved[symbol] = sp.sign(value) / (share * distance)
        elif value == 0:
            moved[symbol] = share * distance
        else:
            moved[symbol] = value * (1 + (-1) ** round_ * share * distance)
    return moved


def _zero_or_infinity(far: acb, middle: acb, near: acb) -> acb | None:
    sizes = [each.abs_upper() for each in (far, middle, near)]
    # A power of the distance loses twice as many digits in each round as in the one before.
    falls_like_a_power = (
        sizes[1] < sizes[0] / 256 and sizes[2] < sizes[1] * (sizes[1] / sizes[0]) ** 1.5
    )
    if (falls_like_a_power and sizes[2] < VANISHED) or max(sizes) < VANISHED:
        return acb(0)
    first, second = (middle - far).real, (near - middle).real
    runs_away = first * second > 0 and abs(second) > 1.5 * abs(first) and second / near.real > 0.125
    if runs_away and near.imag.contains(0):
        return acb(float("inf") if second > 0 else -float("inf"))
    return None
