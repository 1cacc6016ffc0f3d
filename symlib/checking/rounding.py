"""Judging printed numbers, and formulas with rounded coefficients, to their last digit."""

import dataclasses
import functools

import sympy as sp
from flint import acb, arb

from symlib.checking.effort import numerical_depth
from symlib.checking.points import Sample
from symlib.checking.printed import Printed, Rounded
from symlib.checking.proof import is_exactly
from symlib.checking.trials import Outcome, Trial, agreed_digits, has_value, measure
from symlib.expressions.precision import BITS_PER_DIGIT, to_ball, working_precision

_MARGIN = 10


def judge_number(number: Rounded, derived: sp.Expr, sample: Sample) -> Trial:
    """Whether the true value, rounded or cut to the last printed digit, gives `number`."""
    for extra in (4, 10 if numerical_depth(derived) else 60):
        digits = max(number.digits + extra, 8)
        true = measure(derived, sample.point, digits)
        with working_precision(int((digits + 30) * BITS_PER_DIGIT)):
            trial = Trial(sample, to_ball(number.value), true, _place(true, number), number.digits)
        if trial.outcome is not Outcome.UNDECIDED:
            return trial
    # On a bound exactly: a tie may be rounded away from zero, but a whole unit is not cut.
    for bound in number.bounds if true.is_finite() else ():
        if is_exactly(bound, derived, sample.point):
            is_tie = abs(bound - number.value) < number.unit
            return dataclasses.replace(trial, outcome=Outcome.HOLDS if is_tie else Outcome.FAILS)
    return trial


def needs_cutting(number: Rounded, trial: Trial) -> bool:
    """Whether the true value of a trial that holds would, if rounded, give another number."""
    with working_precision(int((number.digits + 90) * BITS_PER_DIGIT)):
        return _place(trial.true, number.uncut()) is Outcome.FAILS


def nearest_decimal(number: Rounded, true: acb) -> Rounded | None:
    """The true value, rounded at the same place as `number` and with three digits at least."""
    if not (true.is_finite() and true.imag.contains(0)) or true.real.contains(0):
        return None
    with working_precision(64):
        leading = int(abs(true.real.mid()).log_base(10).floor().mid().unique_fmpz())
    digits = max(min(leading + 1 - int(number.decimal.as_tuple().exponent), number.digits + 1), 3)
    return Rounded(type(number.decimal)(true.real.str(digits, radius=False, more=True)))


def judge_rounded(trial: Trial, printed: Printed, digits: int) -> Trial:
    """Judge a failed trial again, with each decimal free to be any number that it stands for."""
    centre = {symbol.name: number.value for symbol, number in printed.rounded}

    def value(coefficients: dict[str, sp.Expr]) -> acb:
        return measure(printed.loose, {**trial.point, **centre, **coefficients}, digits)

    corners: tuple[dict[str, sp.Expr], ...] = ({}, {})
    for symbol, number in printed.rounded:
        ends = [bound + (number.value - bound) / 1000 for bound in number.bounds]
        if not value({symbol.name: ends[0]}).real < value({symbol.name: ends[1]}).real:
            ends.reverse()
        for corner, end in zip(corners, ends, strict=True):
            corner[symbol.name] = end
    values = [trial.printed, *map(value, corners)]
    if not all(ball.is_finite() for ball in (trial.true, *values)):
        return trial
    with working_precision(int(digits * BITS_PER_DIGIT) + 32):
        allowed, true = functools.reduce(acb.union, values), trial.true
        reached = allowed.overlaps(true + acb(*[arb(0, _MARGIN * true.rad())] * 2))
    if not reached:
        return trial
    shared = agreed_digits(allowed, true)
    narrow = 4 * allowed.rad() < true.abs_lower()
    outcome = Outcome.HOLDS if narrow else Outcome.UNDECIDED
    return dataclasses.replace(trial, outcome=outcome, digits=max(1, shared))


def _place(true: acb, number: Rounded) -> Outcome:
    if not true.is_finite():
        return Outcome.FAILS if has_value(true) else Outcome.UNDECIDED
    low, high = (to_ball(bound).real for bound in number.bounds)
    if true.imag.contains(0) and low < true.real < high:
        return Outcome.HOLDS
    widened = true.real + arb(0, _MARGIN * true.rad())
    if widened < low or widened > high or abs(true.imag.mid()) > _MARGIN * true.rad():
        return Outcome.FAILS
    return Outcome.UNDECIDED
