"""Gathering the evidence on "derived `relation` printed" over a domain."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from flint import arb

from symlib.checking.domain import Domain
from symlib.checking.effort import SPECIAL, STANDARD, Effort, effort_for, widened
from symlib.checking.kinks import kink_samples
from symlib.checking.margins import tightest_samples
from symlib.checking.points import Sample, draw_samples, milder, nearby
from symlib.checking.printed import Printed
from symlib.checking.proof import are_identical
from symlib.checking.rounding import judge_rounded
from symlib.checking.trials import (
    Outcome,
    Trial,
    agreed_digits,
    has_value,
    judge,
    measure,
    telling_samples,
)
from symlib.errors import DomainError, SymlibError
from symlib.expressions.parsing.limits import EXPONENT
from symlib.expressions.precision import working_precision
from symlib.expressions.symbols import Point, describe_point, substitute
from symlib.numerics.evaluate import enclose

_POINTS_BEFORE_PROOF = 4
_DEEPEST_DIGITS = 600


@dataclass(frozen=True)
class Evidence:
    """The trials of a claim, and whether its two sides are identical."""

    trials: tuple[Trial, ...]
    identical: bool = False

    def having(self, *outcomes: Outcome) -> list[Trial]:
        """The trials with any of these outcomes."""
        return [trial for trial in self.trials if trial.outcome in outcomes]

    @property
    def failures(self) -> list[Trial]:
        """The trials that refute the claim, with the plainest certified one first.

        A complex value against a real one may be only a choice of branch, so it counts only
        when the claim holds nowhere.
        """
        failed = self.having(Outcome.FAILS)
        if not failed and not self.having(Outcome.HOLDS):
            failed = self.having(Outcome.OFF_BRANCH)
        return sorted(failed, key=lambda trial: (bool(trial.estimates), _obscurity(trial)))


@dataclass(frozen=True)
class Question:
    """Does "derived `relation` printed" hold on the domain? If `loosely`, up to printed digits."""

    printed: Printed
    derived: sp.Expr
    domain: Domain
    relation: str
    seed: int
    loosely: bool = False

    @functools.cached_property
    def effort(self) -> Effort:
        """The points and digits that this question is worth."""
        effort = effort_for(self.printed.expr, self.derived)
        if self.loosely:  # far out, a rounded coefficient leaves too much room
            return min(effort, SPECIAL, key=lambda each: each.points)
        if self.relation == "==":
            return widened(effort, self.derived, self.domain)
        # Unlike an identity, an inequality may fail in one corner.
        more = dataclasses.replace(effort, points=effort.points * (8 if effort is STANDARD else 2))
        return widened(more, sp.Tuple(self.printed.expr, self.derived), self.domain)

    def samples(self) -> Iterator[Sample]:
        """The points to try: those of the domain, and then some beside each kink."""
        exprs, drawn = (self.printed.expr, self.derived), []
        if not self.domain.varies(sp.Tuple(*exprs)):
            yield from itertools.islice(draw_samples(self.domain, self.effort, self.seed), 1)
            return
        for sample in telling_samples(self.derived, self.domain, self.effort, self.seed):
            drawn.append(sample)
            yield sample
        yield from kink_samples(exprs, self.domain, drawn, most=self.effort.points)
        if self.relation != "==":
            yield from tightest_samples(self.derived, self.relation, exprs[0], self.domain, drawn)

    @functools.cached_property
    def evidence(self) -> Evidence:
        """The trials at every point, or at only the first few if the two sides prove identical."""
        samples = self.samples()
        trials = [self.trial(sample) for sample in itertools.islice(samples, _POINTS_BEFORE_PROOF)]
        first = Evidence(tuple(trials))
        slack = any(agreed_digits(t.printed, t.true) < 2 for t in first.having(Outcome.HOLDS))
        identical = not (first.failures or slack or self.loosely) and self._is_identity()
        if identical and first.having(Outcome.HOLDS):
            return Evidence(first.trials, identical)
        trials += [self.trial(sample) for sample in samples]
        if not identical and not Evidence(tuple(trials)).failures:
            ordinary = [index for index, trial in enumerate(trials) if trial.sample.ordinary]
            for index in ordinary[:2]:
                trials[index] = self._look_closer(trials[index])
            trials += self._holes_behind(trials)
        return Evidence(tuple(trials), identical)

    def trial(self, sample: Sample) -> Trial:
        """The trial at a point. A failure must persist nearby, or it is a convention at a jump."""
        trial = self._judge(sample, self.effort.digits)
        if trial.outcome not in (Outcome.FAILS, Outcome.OFF_BRANCH) and not trial.is_hole:
            return trial
        moved = None if sample.exact else nearby(self.domain, sample.point)
        if moved is None or moved == sample.point:
            return trial
        again = self._judge(Sample(moved), self.effort.digits)
        return trial if again.outcome is trial.outcome else again

    def point_where_true(self, evidence: Evidence) -> Point | None:
        """An ordinary point around which a refuted claim holds, and does not merely seem to."""
        for trial in [each for each in evidence.having(Outcome.HOLDS) if each.sample.ordinary][:3]:
            moved = nearby(self.domain, trial.point) or trial.point
            again = self._look_closer(self._judge(Sample(moved), self.effort.digits))
            if again.outcome is Outcome.HOLDS:
                return trial.point
        return None

    def _judge(self, sample: Sample, digits: int) -> Trial:
        true = measure(self.derived, sample.point, digits)
        if not has_value(true):
            return Trial(sample, true, true, Outcome.UNDECIDED)
        printed = measure(self.printed.expr, sample.point, digits)
        trial = judge(sample, printed, true, digits, self.relation)
        if self.loosely and trial.outcome is Outcome.FAILS:
            return judge_rounded(trial, self.printed, digits)
        if self.relation in ("<", ">") and (printed - true).is_zero():
            return dataclasses.replace(trial, outcome=Outcome.FAILS)
        return trial

    def _holes_behind(self, trials: list[Trial]) -> list[Trial]:
        """An ordinary point with no value, if an extreme one that has none leads to it.

        So a divergence for all λ > μ is not put down to the size of the numbers.
        """
        if any(trial.is_hole for trial in trials):
            return []
        lost = (each for each in trials if not (has_value(each.true) and has_value(each.printed)))
        points = filter(
            None, (milder(self.domain, each.point) for each in itertools.islice(lost, 2))
        )
        again = (self.trial(Sample(point, ordinary=True)) for point in points)
        return [trial for trial in again if trial.is_hole or trial.outcome is Outcome.FAILS]

    def _look_closer(self, trial: Trial) -> Trial:
        """Look for a difference far below the digits compared, as in a term with exp(−λM)."""
        is_exact = self.effort is STANDARD and self.relation == "==" and not self.loosely
        if not (is_exact and trial.outcome is Outcome.HOLDS and trial.true.is_finite()):
            return trial
        # Terms that the two sides share cancel here, however much larger they are.
        negligible = trial.true.abs_upper() * arb(10) ** -_DEEPEST_DIGITS
        try:
            gap = enclose(self.printed.expr - self.derived, trial.point, 5, negligible)
        except SymlibError:
            return trial
        if not gap.is_finite() or gap.rel_accuracy_bits() < 10 or gap.is_zero():
            return trial
        with working_precision(64):
            hidden = math.ceil(float((abs(trial.true) / abs(gap)).log_base(10)))
        closer = self._judge(trial.sample, min(max(hidden, 0), _DEEPEST_DIGITS) + 15)
        return dataclasses.replace(closer, outcome=Outcome.FAILS, gap=gap)

    def _is_identity(self) -> bool:
        fixed = self.domain.fixed
        powers = sp.Tuple(self.printed.expr, self.derived).atoms(sp.Pow)
        exponents = (substitute(power.exp, fixed) for power in powers)
        is_long = any(each.is_Rational and abs(each) > EXPONENT for each in exponents)
        if any(value.is_infinite for value in fixed.values()) or is_long:
            return self.printed.expr == self.derived
        try:
            sides = [substitute(side, fixed) for side in (self.printed.expr, self.derived)]
        except DomainError:  # a number that is too long to form
            return self.printed.expr == self.derived
        return are_identical(*sides)


def _obscurity(trial: Trial) -> tuple[bool, int, bool, int]:
    """A plain counterexample has sensible values that differ early, at a point quick to type."""
    with working_precision(64):
        extreme = any(not abs(ball) < 10**9 for ball in (trial.printed, trial.true))
        extreme = extreme or abs(trial.true) + abs(trial.printed) < 1e-12
    shared = max(1, agreed_digits(trial.printed, trial.true))
    return extreme, shared, not trial.sample.ordinary, len(describe_point(trial.point))
