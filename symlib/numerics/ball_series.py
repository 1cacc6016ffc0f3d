"""Sums and products in ball arithmetic. The tail of an infinite one is estimated, not bounded."""

import itertools
import math
from collections.abc import Callable

from flint import acb, arb, ctx, fmpq

from symlib.errors import AccuracyError, DomainError
from symlib.expressions.precision import (
    UNDEFINED,
    RationalBall,
    infinite_sign,
    to_ball,
    widen,
    working_precision,
)

Term = Callable[[acb], acb]

MAX_TERMS = 2**18
SLOW_AFTER = 1024
"""The number of terms after which a series that falls like a power is extrapolated."""


def add_up(term: Term, low: acb, high: acb) -> acb:
    """Σ term(k) for k from `low` to `high`. The sum is 0 when high < low."""
    if infinite_sign(low) < 0:
        mirrored = add_up(lambda k: term(to_ball(-k.exact)), _negated(_at_most(high, -1)), -low)
        return mirrored + add_up(term, to_ball(0), high)
    if infinite_sign(high) > 0:
        first = _whole(low)
        return UNDEFINED if first is None else _series(lambda n: term(to_ball(first + n)))
    terms = _terms(term, low, high)
    if all(isinstance(each, RationalBall) for each in terms):
        return to_ball(sum((each.exact for each in terms), fmpq(0)))
    return sum(terms, acb(0))


def multiply_out(term: Term, low: acb, high: acb) -> acb:
    """Π term(k) for k from `low` to `high`. The product is 1 when high < low."""
    if infinite_sign(low) or infinite_sign(high):
        return add_up(lambda k: term(k).log(), low, high).exp()
    return math.prod(_terms(term, low, high), start=acb(1))


def _at_most(end: acb, bound: int) -> acb:
    return to_ball(bound) if end.real > bound else end


def _negated(end: acb) -> acb:
    return to_ball(-end.exact) if isinstance(end, RationalBall) else -end


def _whole(end: acb) -> int | None:
    if end.is_finite() and not end.contains_integer():
        raise DomainError(
            f"a sum or product needs whole limits, not {end.real.str(6, radius=False)}"
        )
    whole = end.unique_fmpz()
    return None if whole is None else int(whole)


def _terms(term: Term, low: acb, high: acb) -> list[acb]:
    first, last = _whole(low), _whole(high)
    if first is None or last is None:
        return [UNDEFINED]
    if last - first > MAX_TERMS:
        raise AccuracyError(f"a sum or product of more than {MAX_TERMS} terms is out of reach")
    return [term(to_ball(k)) for k in range(first, last + 1)]


def _series(term: Callable[[int], acb]) -> acb:
    """Add terms until they are negligible and falling, or fall slowly enough to extrapolate."""
    total, sizes = acb(0), []
    weight = arb(0)
    for count in range(1, MAX_TERMS + 1):
        value = term(count - 1)
        if not value.is_finite():
            return value if infinite_sign(value) else UNDEFINED
        total += value
        # A term that is lost in its own error says nothing of convergence, and widens the total.
        sizes.append(arb(0) if value.contains(0) else value.abs_upper())
        weight += sizes[-1]
        if count % 8 or count < 24:
            continue
        recent, earlier = sum(sizes[-8:]), sum(sizes[-16:-8])
        if weight.is_zero():
            if count >= (4 * SLOW_AFTER if total.is_zero() else SLOW_AFTER):
                return total
        elif recent * count < weight * arb(2) ** -ctx.prec and not recent > earlier:
            return widen(total, recent * count)
        elif count >= SLOW_AFTER and count.bit_count() == 1:
            if _falls_like_a_power(sizes, term):
                return _extrapolate(term)
            if _keeps_growing(sizes):
                raise AccuracyError("the series does not converge: its terms keep growing")
    raise AccuracyError(f"the series has not converged after {MAX_TERMS} terms")


def _falls_like_a_power(sizes: list[arb], term: Callable[[int], acb]) -> bool:
    """Whether terms go as n^−p, with p > 1, or with p > 0 and alternating signs."""
    count = len(sizes)
    logs = [float(sizes[count // part - 1].log()) for part in (4, 2, 1)]
    before, now = ((a - b) / math.log(2) for a, b in itertools.pairwise(logs))
    alternates = (term(count) / term(count + 1)).real < 0
    return abs(now - before) < 0.05 * now and now > (0.05 if alternates else 1.02)


def _keeps_growing(sizes: list[arb]) -> bool:
    """Whether the ratio of the terms has settled at 1 or more. A Poisson weight's still falls."""
    count = len(sizes)
    before, now = ((sizes[n - 1] / sizes[n - 9]).log() / 8 for n in (count // 2, count))
    if sum(sizes[count // 2 :]) < 1.9 * sum(sizes[count // 4 : count // 2]):  # falling unevenly
        return False
    return bool(now > -1e-20 and now > before - 0.01 and now > 0.9 * before - 1e-20)


def _extrapolate(term: Callable[[int], acb]) -> acb:
    """Levin's u-transform, with the change between orders and starting points as its error."""
    order = ctx.prec // 4 + 8
    with working_precision(ctx.prec + 12 * order):
        terms = [term(n) for n in range(SLOW_AFTER + order + 9)]
        sums = list(itertools.accumulate(terms))

        def levin(start: int, k: int) -> acb:
            weights = {
                n: (-1) ** j * math.comb(k, j) * acb(n + 1) ** (k - 2) / terms[n]
                for j, n in enumerate(range(start, start + k + 1))
            }
            return sum(w * sums[n] for n, w in weights.items()) / sum(weights.values())

        best = levin(SLOW_AFTER, order + 8)
        return widen(best, best - levin(SLOW_AFTER // 2, order))
