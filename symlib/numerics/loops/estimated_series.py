"""Series whose terms cannot be enclosed. They are added until they are negligible and falling."""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np
from flint import acb, arb, ctx

from symlib.errors import AccuracyError
from symlib.expressions.arrays import EPSILON, Array, Floats
from symlib.expressions.estimates import wants_other_method
from symlib.expressions.precision import UNDEFINED, infinite_sign, widen, working_precision

MAX_TERMS, MAX_FLOAT_TERMS = 2**18, 8192
SLOW_AFTER = 1024
"""The number of terms after which a series that falls like a power is extrapolated."""

_ENTRIES_AT_ONCE = 2**17


def in_floats(term: Callable[[Array, Array], Floats], first: Array, rise: Array) -> Floats:
    """Σ term(point, k) from `first` at each point, by `rise` terms or more."""
    total, error, weight = np.zeros((3, len(first)))
    rows, done = np.arange(len(first)), 0
    while rows.size and done < MAX_FLOAT_TERMS:
        width = int(np.clip(_ENTRIES_AT_ONCE // rows.size, 16, max(24, done)))
        indices = first[rows, None] + done + np.arange(width)
        found = term(np.repeat(rows, width), indices.ravel())
        values, errors = (each.reshape(indices.shape) for each in found)
        done += width
        sizes = np.abs(values)
        total = total.astype(np.result_type(total, values), copy=False)
        total[rows] += values.sum(axis=1)
        weight[rows] += sizes.sum(axis=1)
        error[rows] += errors.sum(axis=1) + 4 * EPSILON * sizes.sum(axis=1)
        clear = np.where(sizes > errors, sizes, 0)
        recent, earlier = clear[:, -8:].sum(axis=1), clear[:, -16:-8].sum(axis=1)
        converged = (recent * done < 1e-17 * weight[rows]) & (recent <= earlier)
        rows = rows[~(converged & (done >= rise[rows])) & np.isfinite(error[rows])]
    error[rows] = np.inf
    return total, error


def in_balls(terms: Callable[[range], Sequence[acb]], rise: float) -> acb:
    """Σ term(n) from 0, by `rise` terms or more. Those that fall like a power are extrapolated."""
    if rise > MAX_TERMS:
        raise AccuracyError(f"the series rises again after more than {MAX_TERMS} terms")
    total, sizes = acb(0), []
    weight = arb(0)
    blocks = (terms(range(start, start + 8)) for start in range(0, MAX_TERMS, 8))
    for count, value in enumerate(itertools.chain.from_iterable(blocks), start=1):
        if not value.is_finite():
            return value if infinite_sign(value) else UNDEFINED
        total += value
        # A term that is lost in its own error says nothing of convergence, and widens the total.
        sizes.append(arb(0) if value.contains(0) else value.abs_upper())
        weight += sizes[-1]
        if count % 8 or count < max(24, rise):
            continue
        recent, earlier = sum(sizes[-8:]), sum(sizes[-16:-8])
        if weight.is_zero():
            if count >= (4 * SLOW_AFTER if total.is_zero() else SLOW_AFTER):
                return total
        elif recent * count < weight * arb(2) ** -ctx.prec and not recent > earlier:
            rest = _condensed(terms, count) if wants_other_method() else recent * count
            return widen(total, rest)
        elif count >= SLOW_AFTER and count.bit_count() == 1:
            if _falls_like_a_power(sizes, terms):
                return _extrapolate(terms, count * (3 if wants_other_method() else 1))
            if _keeps_growing(sizes):
                raise AccuracyError("the series does not converge: its terms keep growing")
    raise AccuracyError(f"the series has not converged after {MAX_TERMS} terms")


def _condensed(terms: Callable[[range], Sequence[acb]], count: int) -> arb:
    """The rest of the series by Cauchy's condensation, from pairs of terms ever farther out."""
    places = (int(count * 1.5**power) for power in range(10))
    return sum(n * sum(each.abs_upper() for each in terms(range(n, n + 2))) for n in places)


def _falls_like_a_power(sizes: list[arb], terms: Callable[[range], Sequence[acb]]) -> bool:
    """Whether terms go as n^−p, with p > 1, or with p > 0 and alternating signs."""
    count = len(sizes)
    logs = [float(sizes[count // part - 1].log()) for part in (4, 2, 1)]
    before, now = ((a - b) / math.log(2) for a, b in itertools.pairwise(logs))
    first, second = terms(range(count, count + 2))
    alternates = (first / second).real < 0
    return abs(now - before) < 0.05 * now and now > (0.05 if alternates else 1.02)


def _keeps_growing(sizes: list[arb]) -> bool:
    """Whether the ratio of the terms has settled at 1 or more. A Poisson weight's still falls."""
    count = len(sizes)
    before, now = ((sizes[n - 1] / sizes[n - 9]).log() / 8 for n in (count // 2, count))
    if sum(sizes[count // 2 :]) < 1.9 * sum(sizes[count // 4 : count // 2]):  # falling unevenly
        return False
    return bool(now > -1e-20 and now > before - 0.01 and now > 0.9 * before - 1e-20)


def _extrapolate(term: Callable[[range], Sequence[acb]], start: int) -> acb:
    """Levin's u-transform, with the change between orders and starting points as its error.

    It converges at once on powers. On anything else its error is far above that change.
    """
    order, bits = ctx.prec // 4 + 8, ctx.prec
    with working_precision(bits + (start.bit_length() + 1) * order):
        terms = term(range(start + order + 9))
        sums = list(itertools.accumulate(terms))

        def levin(first: int, k: int) -> acb:
            weights = {
                n: (-1) ** j * math.comb(k, j) * acb(n + 1) ** (k - 2) / terms[n]
                for j, n in enumerate(range(first, first + k + 1))
            }
            return sum(w * sums[n] for n, w in weights.items()) / sum(weights.values())

        best = levin(start, order + 8)
        change = abs(best - levin(start // 2, order))
        is_settled = change < abs(best - sums[-1]) * arb(2) ** (-bits // 2)
        return widen(best, change) if is_settled else UNDEFINED
