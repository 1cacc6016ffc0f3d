"""Limits, from the values at points ever closer: at a singular point, or where one is written."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import TypeAlias

import sympy as sp
from flint import acb, arb, ctx

from symlib.expressions.estimates import note_estimate, wants_other_method
from symlib.expressions.precision import (
    UNDEFINED,
    RationalBall,
    accuracy_bits,
    infinite_sign,
    to_ball,
    widen,
    working_precision,
)

Values = Mapping[sp.Symbol, sp.Expr]
_Body: TypeAlias = Callable[[acb], acb]
_Sampler: TypeAlias = Callable[[int, int, int], acb]
"""The value at the distance 2⁻ⁿ in a given round, to some bits: a function of (n, round, bits)."""

VANISHED = arb(2) ** -1100
_WAYPOINTS = (31, 37, 41, 47, 53, 61, 71, 79, 83, 97)
"""Percentages of the logarithm of the last distance, through which growth must be steady."""

_SIDES = {"+": [1], "-": [-1], "+-": [1, -1]}
_GUARD_BITS = 20
_MAX_SYMBOLIC = 60  # operations, beyond which SymPy's limit may not return


def limit_at(ball_at: Callable[[Values, int], acb], values: Values, bits: int, rounds: int) -> acb:
    """The limit of a function as its arguments tend to `values`; undefined if there is none.

    `ball_at(values, bits)` evaluates the function. Each round halves the logarithm of the distance
    and comes from another direction. An argument of 0 is approached from above.
    """

    def sample(n: int, round_: int, wanted: int) -> acb:
        return ball_at(beside(values, sp.Rational(1, 2**n), round_), wanted)

    return _approach(sample, bits + 16, bits, rounds)


def written_limit(
    limit: sp.Limit, body: _Body, target: Callable[[], acb], values: Mapping[sp.Symbol, acb]
) -> acb:
    """The value of `limit`, whose variable goes to `target()`; undefined if none is found.

    SymPy's own answer is often wrong while parameters are symbols. It is asked only where the
    values close in too slowly, with numbers put in, and is believed only if they move towards it.
    """
    bits, place = ctx.prec - _GUARD_BITS, target()
    # The approach starts beyond every scale that the numbers in the formula could set.
    numbers = [*map(to_ball, limit.args[0].atoms(sp.Rational)), place, *values.values()]
    sizes = (abs(float(abs(each).log())) for each in numbers if each.is_finite() and abs(each) > 0)
    start = bits + 16 + int(4 * max(sizes, default=0))
    sides = [-infinite_sign(place)] if infinite_sign(place) else _SIDES[str(limit.args[3])]
    found = []
    for side in sides:
        sample = partial(_sample, body, target, side)
        if (
            wants_other_method()
            and accuracy_bits(value := _by_sympy(limit, values, sample, start)) > 0
        ):
            found.append(value)
            continue
        value = _approach(sample, start, bits, rounds=3 if limit.has(sp.Integral, sp.Sum) else 6)
        found.append(value if accuracy_bits(value) > 0 else _by_sympy(limit, values, sample, start))
    first, last = found[0], found[-1]
    if infinite_sign(first) or infinite_sign(last):
        return first if infinite_sign(first) == infinite_sign(last) else UNDEFINED
    return first.union(last) if first.overlaps(last) else UNDEFINED


def _approach(sample: _Sampler, start: int, bits: int, rounds: int) -> acb:
    note_estimate("a limit", has_other=True)
    start = 3 * start + 7 if wants_other_method() else start  # far closer, at other points
    samples: list[acb] = []
    for round_ in range(rounds):
        samples.append(latest := sample(start << round_, round_, bits + 8))
        if not latest.is_finite():
            return latest if infinite_sign(latest) and round_ else UNDEFINED
        if round_ and accuracy_bits(closing := widen(latest, latest - samples[-2])) >= bits:
            return closing
        if round_ >= 2 and (extreme := _zero_or_infinity(*samples[-3:])) is not None:
            # Three values of a bounded oscillation may happen to look like growth.
            way = (sample((start << round_) * share // 100, round_, 20) for share in _WAYPOINTS)
            is_steady = extreme.is_zero() or all(
                (later - earlier).real * infinite_sign(extreme) > 0
                for earlier, later in pairwise(way)
            )
            return extreme if is_steady else UNDEFINED
    return UNDEFINED


def _sample(
    body: _Body, target: Callable[[], acb], side: int, n: int, round_: int, bits: int
) -> acb:
    """The body at about 2⁻ⁿ from its target, or at about ±2ⁿ if that is infinite."""
    step = side * sp.Rational(sp.prime(3 + round_ % 2), 16 * 2**n)
    for precision in (bits + 32 + n * factor for factor in (1, 2, 4, 8)):
        with working_precision(precision):
            if isinstance(place := target(), RationalBall):
                point = to_ball(place.exact + to_ball(step).exact)
            else:
                point = to_ball(-1 / step) if infinite_sign(place) else place + to_ball(step)
            value = body(point)
        if accuracy_bits(value) >= bits or value.abs_upper() < VANISHED**2:
            break
    return value


def _by_sympy(
    limit: sp.Limit, values: Mapping[sp.Symbol, acb], sample: _Sampler, start: int
) -> acb:
    exact = {z: sp.Rational(str(v.exact)) for z, v in values.items() if isinstance(v, RationalBall)}
    if len(exact) < len(values) or sp.count_ops(limit.args[0]) > _MAX_SYMBOLIC:
        return UNDEFINED
    answer = sp.nan
    with suppress(NotImplementedError, ValueError, TypeError, RecursionError, sp.PoleError):
        answer = limit.xreplace(exact).doit(deep=False)
    if not answer.is_number or answer.has(sp.nan, sp.zoo, sp.Limit, sp.AccumBounds):
        return UNDEFINED
    value = to_ball(answer)
    way = [sample(start << round_, round_, ctx.prec) for round_ in range(5)]
    if infinite_sign(value):
        is_closing = all((b - a).real * infinite_sign(value) > 0 for a, b in pairwise(way))
    else:
        gaps = [abs(each - value) for each in way]
        is_closing = all(b.lower() <= 0.9 * a.upper() for a, b in pairwise(gaps))
    return value if is_closing and all(each.is_finite() for each in way) else UNDEFINED


def beside(values: Values, distance: sp.Rational, round_: int) -> Values:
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
