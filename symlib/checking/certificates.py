"""Whether a verdict rests on rigorous bounds, and what a refutation needs if it does not."""

import dataclasses
from collections.abc import Sequence

import sympy as sp
from flint import acb

from symlib.checking.trials import Trial, agreed_digits, estimates_in, has_value, measure
from symlib.checking.verdict import Status, Verdict
from symlib.expressions.precision import infinite_sign, working_precision
from symlib.expressions.symbols import describe_point
from symlib.numerics.approximate import GIVEN

_POINTS_TRIED = 3


def with_certificate(verdict: Verdict, trials: Sequence[Trial]) -> Verdict:
    """The verdict, with the estimates in the trials on which it rests. A proof rests on none."""
    if verdict.status is Status.INCONCLUSIVE:
        return verdict
    relevant = {Status.PROVED: (), Status.REFUTED: trials[:1]}.get(verdict.status, trials)
    estimates = estimates_in(*(ball for each in relevant for ball in (each.printed, each.true)))
    return dataclasses.replace(verdict, certified=not estimates, estimates=estimates)


def with_second_opinion(
    verdict: Verdict, trials: Sequence[Trial], *sides: sp.Expr | None, has_route: bool = False
) -> Verdict:
    """An uncertified refutation stands only if other methods, or its second route, agree.

    `sides` are the printed and the true expression, or None for one that needs no other method:
    a side that an exact route has backed, or a simulation, which has only its own word.
    """
    if verdict.status is not Status.REFUTED or set(verdict.estimates) <= {GIVEN}:
        return verdict
    for trial in trials[:_POINTS_TRIED]:
        balls = trial.printed, trial.true
        was_asked = any(map(_needs_opinion, sides, balls))
        printed = _opinion(sides[0], trial, trial.printed, trial.true)
        true = _opinion(sides[1], trial, trial.true, trial.printed)
        if printed is False or true is False:
            place = f" at {describe_point(trial.point)}" if trial.point else ""
            return verdict.undone(f"the two sides seem to differ, but two methods disagree{place}")
        if printed and true:
            reason = verdict.reason + "; a second method gives the same values" * was_asked
            example = verdict.counterexample if trial is trials[0] else trial.counterexample()
            return dataclasses.replace(verdict, reason=reason, counterexample=example)
        if printed and has_route:
            return verdict
    return verdict.undone(
        f"the two sides seem to differ ({verdict.counterexample}), but the error of"
        f" {' and '.join(verdict.estimates)} is an estimate, and no second method agrees"
    )


def _needs_opinion(expr: sp.Expr | None, ball: acb) -> bool:
    return expr is not None and not set(estimates_in(ball)) <= {GIVEN}


def _opinion(expr: sp.Expr | None, trial: Trial, ball: acb, rival: acb) -> bool | None:
    """Whether other methods put `expr` at `ball`, and clear of `rival`; None if they cannot say."""
    if not _needs_opinion(expr, ball):
        return True
    digits = min(agreed_digits(ball, rival), 40) + 5
    again = measure(expr, trial.point, digits, by_other_methods=True)
    if set(estimates_in(again)) - {GIVEN} or not has_value(again):
        return None
    if infinite_sign(ball) or infinite_sign(again):
        return infinite_sign(ball) == infinite_sign(again)
    if infinite_sign(rival):
        return True
    with working_precision(4 * digits + 64):
        gap, shift = abs(ball - rival), abs(again - ball)
        is_apart = abs(again.mid() - ball.mid()) > 10 * (again.rad() + ball.rad())
        return True if 8 * shift < gap else False if is_apart else None
