"""Two values at one point, each with its error, and what they say about a relation."""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto

import sympy as sp
from flint import acb, arb

from symlib.checking.domain import Domain
from symlib.checking.effort import NUMERICAL, Effort
from symlib.checking.points import Sample, draw_samples
from symlib.checking.verdict import Counterexample
from symlib.errors import SymlibError
from symlib.expressions.estimates import noting_estimates
from symlib.expressions.precision import UNDEFINED, infinite_sign, to_mpmath, working_precision
from symlib.expressions.symbols import Point, names_of
from symlib.numerics.evaluate import enclose

RELATIONS = ("==", "<=", ">=", "<", ">")

FEWEST_DIGITS = 5
"""Two values that are known to fewer digits neither agree nor differ."""

MARGIN = 100
"""Two values differ when their gap is this many times their errors."""

_NEGLIGIBLE = arb(2) ** -1500  # where the search for the digits of an exact zero ends


class Outcome(Enum):
    """What one point says of a claim."""

    HOLDS = auto()
    VANISHES = auto()  # both values are zero, within their errors
    FAILS = auto()
    OFF_BRANCH = auto()  # one value is real and the other is not
    UNDECIDED = auto()


@dataclass(frozen=True)
class Trial:
    """The printed and the true value at a point, and the digits to which they agree.

    `gap` is their difference, where that was found more closely than by subtracting them.
    """

    sample: Sample
    printed: acb
    true: acb
    outcome: Outcome
    digits: int = 0
    gap: acb | None = None

    @property
    def point(self) -> Point:
        """The values of the symbols."""
        return self.sample.point

    @property
    def is_hole(self) -> bool:
        """Whether a side has no value at an ordinary point, where numerics seldom are to blame."""
        return self.sample.ordinary and not (has_value(self.true) and has_value(self.printed))

    @property
    def estimates(self) -> tuple[str, ...]:
        """The methods behind the two values that give no rigorous bound."""
        return estimates_in(self.printed, self.true)

    def counterexample(self) -> Counterexample:
        """The trial in mpmath numbers, as a verdict shows it."""
        with working_precision(64):
            gap = abs(self.printed - self.true if self.gap is None else self.gap)
        if not (self.printed.is_finite() and self.true.is_finite()):
            gap = arb(math.inf)
        error = to_mpmath(self.true.rad() if self.true.is_finite() else arb(0))
        values = to_mpmath(self.printed), to_mpmath(self.true)
        return Counterexample(dict(self.point), *values, error, to_mpmath(gap))


class Estimated(acb):
    """A ball whose radius is only an estimate, with the `methods` that make it so."""

    def __init__(self, ball: acb, methods: Iterable[str]) -> None:
        super().__init__(ball)
        self.methods = frozenset(methods)


def estimates_in(*balls: acb) -> tuple[str, ...]:
    """The methods behind these balls that give no rigorous bound."""
    return tuple(sorted({m for ball in balls if isinstance(ball, Estimated) for m in ball.methods}))


def measure(expr: sp.Expr, point: Point, digits: int, *, by_other_methods: bool = False) -> acb:
    """The ball of `expr` at a point, which is undefined where there is no value to be had.

    If it is asked for `by_other_methods`, and is still Estimated, it had no other.
    """
    values = tuple((name, point[name]) for name in names_of(expr))
    return _measure(expr, values, digits, by_other_methods)


@functools.lru_cache(maxsize=4096)
def _measure(
    expr: sp.Expr, point: tuple[tuple[str, sp.Expr], ...], digits: int, by_other_methods: bool
) -> acb:
    try:
        with noting_estimates(by_other_methods=by_other_methods) as methods:
            ball = enclose(expr, dict(point), digits, _NEGLIGIBLE)
    except SymlibError:
        return UNDEFINED
    return Estimated(ball, methods) if methods else ball


def telling_samples(
    derived: sp.Expr, domain: Domain, effort: Effort, seed: int
) -> Iterator[Sample]:
    """The samples, with those where the quantity is just 0 or 1 put last, and made up for.

    A lifetime that is bounded has a survival function of 0 at most points of its domain.
    """
    flat, telling = [], 0
    for sample in draw_samples(domain, effort, seed):
        if _is_flat(measure(derived, sample.point, effort.digits)):
            flat.append(sample)
        else:
            telling += 1
            yield sample
    if flat and domain.varies(derived) and not all(sample.exact for sample in flat):
        more = draw_samples(domain, replace(effort, points=8 * NUMERICAL.points), seed + 1)
        fresh = (each for each in more if not _is_flat(measure(derived, each.point, effort.digits)))
        yield from itertools.islice(
            fresh, max(0, min(effort.points, NUMERICAL.points) - 1 - telling)
        )
    yield from flat


def judge(
    sample: Sample,
    printed: acb,
    true: acb,
    digits: int,
    relation: str = "==",
    *,
    margin: int = MARGIN,
    fewest: int = FEWEST_DIGITS,
) -> Trial:
    """Whether "true `relation` printed" holds, for balls that were asked for `digits` digits."""
    with working_precision(64):
        if not (has_value(printed) and has_value(true)):
            return Trial(sample, printed, true, Outcome.UNDECIDED)
        order = _order(printed, true, digits, margin)
        if order is None:
            agreed = min(digits, agreed_digits(printed, true))
            return Trial(sample, printed, true, _tie(printed, true, agreed, fewest), agreed)
        reals = [ball.imag.contains(0) for ball in (printed, true)]
        if reals[0] != reals[1] or not (relation == "==" or all(reals)):
            return Trial(sample, printed, true, Outcome.OFF_BRANCH)
        outcome = Outcome.HOLDS if order in relation else Outcome.FAILS
        return Trial(sample, printed, true, outcome, digits)


def has_value(ball: acb) -> bool:
    """Whether a ball is a finite number or ±∞."""
    return ball.is_finite() or bool(infinite_sign(ball))


def agreed_digits(one: acb, other: acb) -> int:
    """The number of leading digits that two balls certainly share."""
    if infinite_sign(one) or infinite_sign(other):
        return 10**6 if infinite_sign(one) == infinite_sign(other) else 0
    with working_precision(64):
        gap, size = abs(one - other).upper(), other.abs_lower()
        if size.is_zero() or not gap.is_finite():
            return 0
        return 10**6 if gap.is_zero() else max(0, math.floor(float((size / gap).log_base(10))))


def _order(printed: acb, true: acb, digits: int, margin: int) -> str | None:
    """ "<" or ">" as the true value is clearly below or above the printed one, or else None."""
    if infinite_sign(printed) or infinite_sign(true):
        difference = infinite_sign(true) - infinite_sign(printed)
        return None if difference == 0 else "<" if difference < 0 else ">"
    difference = true - printed
    # A numerical method's error is an estimate: trust it no further than the digits asked for.
    error = margin * (printed.rad() + true.rad()) + true.abs_upper() * arb(10) ** -digits
    if not abs(difference.mid()) > error:
        return None
    return "<" if difference.real < 0 else ">"


def _is_flat(value: acb) -> bool:
    return bool(value.is_zero() or value == 1)


def _tie(printed: acb, true: acb, agreed: int, fewest: int) -> Outcome:
    if agreed >= fewest:
        return Outcome.HOLDS
    if printed.abs_lower().is_zero() or true.abs_lower().is_zero():
        tiny = printed.abs_upper() + true.abs_upper() < arb(10) ** -8
        return Outcome.VANISHES if tiny else Outcome.UNDECIDED
    return Outcome.UNDECIDED
