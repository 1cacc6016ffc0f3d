"""From the evidence on a claim to its verdict."""

import dataclasses
import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import sympy as sp

from symlib.checking.atoms import atom_transform, atom_variable
from symlib.checking.certificates import with_certificate, with_second_opinion
from symlib.checking.domain import Domain
from symlib.checking.effort import NUMERICAL
from symlib.checking.evidence import Evidence, Question
from symlib.checking.points import Sample, draw_samples
from symlib.checking.printed import Printed, Rounded, read_printed
from symlib.checking.proof import are_identical, is_exactly
from symlib.checking.repair import find_repair
from symlib.checking.rounding import judge_number, nearest_decimal, needs_cutting
from symlib.checking.routes import ExpressionRoute, Route, gives_values
from symlib.checking.second_route import consult_route
from symlib.checking.trials import FEWEST_DIGITS, RELATIONS, Outcome, Trial, has_value
from symlib.checking.verdict import Status, Verdict, counted
from symlib.errors import DomainError
from symlib.expressions.impulses import ordinary_part
from symlib.expressions.inputs import BySymbol, one_of
from symlib.expressions.requirements import Requirement
from symlib.expressions.symbols import describe_point, substitute

_SPELLINGS = {"=": "==", "≤": "<=", "≥": ">="}
_BATCH, _MOST_BATCHES = 5, 4  # of spare points for a second route
_ONLY_IF_CUT = ", but only if digits were cut and not rounded"


def compare(
    printed: sp.Expr | Printed,
    derived: sp.Expr,
    *,
    route: Route | None = None,
    requires: Iterable[Requirement] = (),
    where: BySymbol | None = None,
    at: BySymbol | None = None,
    relation: str = "==",
    seed: int = 0,
    repair: bool = True,
) -> Verdict:
    """The verdict on "derived `relation` printed", on the domain that `where` and `at` state."""
    relation = one_of(_SPELLINGS.get(relation, relation), RELATIONS, "relation")
    reading, requires = read_printed(printed), tuple(requires)
    others = [reading.expr, *([route.expr] if isinstance(route, ExpressionRoute) else [])]
    domain = Domain.of(derived, others, requires, where, at)
    question = Question(reading, derived, domain, relation, seed)
    verdict, trials = _decide(question)
    verdict = with_certificate(verdict, trials)
    if verdict.status is Status.REFUTED and relation == "==":
        _require_a_full_point(reading, domain.varies(derived), bool(at))
    if route is not None and verdict.status is not Status.INCONCLUSIVE:
        spare = (
            _spare_samples(derived, others, requires, where, seed) if domain.ranges else iter(())
        )
        verdict = _with_route(verdict, route, [trial.sample for trial in trials[:3]], spare, domain)
    has_route = route is not None and gives_values(route)  # and it agreed, if the verdict stands
    unsure = None if route is not None and has_route and not route.statistical else derived
    verdict = with_second_opinion(verdict, trials, reading.expr, unsure, has_route=has_route)
    if verdict.status is Status.REFUTED and repair and verdict.repair is None and relation == "==":
        verdict = _with_repair(verdict, question)
    return verdict


def _decide(question: Question) -> tuple[Verdict, list[Trial]]:
    """The verdict before the second route is heard, and the trials on which it rests."""
    printed, derived = question.printed, question.derived
    if printed.expr.has(sp.DiracDelta) or derived.has(sp.DiracDelta):
        return _decide_with_atoms(question)
    if (number := _lone_number(question)) and not number.is_exact:
        return _decide_number(question, number)
    evidence = question.evidence
    if (
        evidence.having(Outcome.OFF_BRANCH)
        and (real := _with_real_roots(printed.expr)) != printed.expr
    ):
        verdict, trials = _decide(dataclasses.replace(question, printed=Printed(real)))
        if verdict:
            return dataclasses.replace(
                verdict, reason=f"with odd roots read as real, {verdict.reason}"
            ), trials
    if evidence.failures and printed.rounded and question.relation == "==":  # a bound is exact
        question = dataclasses.replace(question, loosely=True)
        # A zero or a sign can make a point decisive that the second set of points lacks.
        again = [question.trial(trial.sample) for trial in evidence.failures[:3]]
        evidence = Evidence((*question.evidence.trials, *again))
    if evidence.identical and question.relation in ("<", ">") and evidence.trials:
        example = evidence.trials[0].counterexample()
        reason = "the two sides are equal, so the strict inequality fails"
        return _verdict(question, Status.REFUTED, reason, counterexample=example), [
            *evidence.trials
        ]
    if failures := evidence.failures:
        return _refutation(question, evidence), failures
    return _support(question, evidence), evidence.having(Outcome.HOLDS, Outcome.VANISHES)


def _lone_number(question: Question) -> Rounded | None:
    """The printed number, if it is said to equal a quantity that has just one value."""
    is_lone = question.relation == "==" and not question.domain.varies(question.derived)
    return question.printed.number if is_lone else None


def _with_real_roots(expr: sp.Expr) -> sp.Expr:
    """`expr` with (−8)^(1/3) meaning −2, as it may on paper, and not the principal root."""
    return expr.replace(
        lambda part: (
            part.is_Pow
            and part.exp.is_Rational
            and part.exp.q > 1
            and part.exp.q % 2
            and not part.base.is_nonnegative
        ),
        lambda root: sp.sign(root.base) ** root.exp.p * abs(root.base) ** root.exp,
    )


def _verdict(question: Question, status: Status, reason: str, **findings: Any) -> Verdict:
    return Verdict(
        status,
        reason,
        question.printed.expr,
        question.derived,
        question.relation,
        str(question.domain),
        seed=question.seed,
        number=str(question.printed.number.decimal) if question.printed.number else "",
        **findings,
    )


def _refutation(question: Question, evidence: Evidence) -> Verdict:
    failures, holds_at = evidence.failures, question.point_where_true(evidence)
    reason = "the two sides differ" if question.relation == "==" else "the inequality fails"
    if question.loosely:
        reason += ", by more than the rounding of the printed decimals"
    elif question.printed.expr in range(-9, 10) and not question.domain.free:
        reason += f" (a bare {question.printed.expr} is read as exact)"
    verdict = _verdict(
        question,
        Status.REFUTED,
        reason,
        counterexample=failures[0].counterexample(),
        holds_at=None if holds_at is None else dict(holds_at),
    )
    number = _lone_number(question)
    return _with_nearest_decimal(verdict, number, failures[0]) if number else verdict


def _support(question: Question, evidence: Evidence) -> Verdict:
    """The verdict when no point refutes the claim."""
    held, zeros = evidence.having(Outcome.HOLDS), evidence.having(Outcome.VANISHES)
    count, digits = len(held + zeros), min((trial.digits for trial in held), default=0)
    if evidence.identical and count:
        reason = "the difference reduces to zero"
        return _verdict(question, Status.PROVED, reason, points=count, digits=digits)
    if (doubt := _doubt(question, evidence)) is not None:
        return _verdict(question, Status.INCONCLUSIVE, doubt, points=count)
    if question.relation != "==":
        reason = "the inequality holds"
    elif held:
        reason = f"the two sides agree to {counted(digits, 'digit')}"
    else:
        reason = "both sides are zero"
    reason += f" at {counted(count, 'point')}"
    if question.loosely:
        decimals = dict.fromkeys(str(number.decimal) for _, number in question.printed.rounded)
        reason += f", within the rounding of {', '.join(decimals)}"
        uncut = dataclasses.replace(question, printed=question.printed.uncut())
        if any(uncut.trial(trial.sample).outcome is Outcome.FAILS for trial in held):
            reason += _ONLY_IF_CUT
    if count < len(evidence.trials):
        reason += f" ({len(evidence.trials) - count} more could not be evaluated)"
    return _verdict(question, Status.CONFIRMED, reason, points=count, digits=digits)


def _doubt(question: Question, evidence: Evidence) -> str | None:
    """Why the points that hold are not enough, if they are not."""
    tried, held = len(evidence.trials), len(evidence.having(Outcome.HOLDS))
    decided = held + len(evidence.having(Outcome.VANISHES))
    if not tried:
        return "no point was found that lies in the domain and meets the model's requirements"
    if off_branch := evidence.having(Outcome.OFF_BRANCH):
        example = off_branch[0].counterexample()
        return (
            f"it holds where both sides are real, but one is complex {example}; narrow the domain"
        )
    holes = [trial for trial in evidence.trials if trial.is_hole]
    if holes or 2 * decided < tried or decided < min(3, tried):
        trial = (holes or evidence.having(Outcome.UNDECIDED))[0]
        if has_value(trial.true) and has_value(trial.printed):
            cause = f"the values are known to fewer than {FEWEST_DIGITS} digits"
        else:
            cause = f"the {'printed formula' if has_value(trial.true) else 'quantity'} has no value"
        place = f" at {describe_point(trial.point)}" if trial.point else ""
        return f"only {decided} of {counted(tried, 'point')} could be decided: {cause}{place}"
    if tried < 3 and set(question.domain.continuous) & set(
        question.domain.varies(question.derived)
    ):
        return f"only {counted(tried, 'point')} of the domain could be found"
    is_about_zero = 0 in (question.printed.expr, question.derived)
    is_exhaustive = all(trial.sample.exact for trial in evidence.trials)
    if held < min(2, tried) and not (is_about_zero or is_exhaustive):
        return "both sides vanish at the points tried: state with `where` a range where they do not"
    return None


def _decide_number(question: Question, number: Rounded) -> tuple[Verdict, list[Trial]]:
    sample = next(question.samples(), None)
    if sample is None:
        return _support(question, Evidence(())), []
    trial = judge_number(number, question.derived, sample)
    example = trial.counterexample()
    if trial.outcome is Outcome.UNDECIDED:
        known = f"is known only as {example.true_with_error()}"
        reason = f"the quantity {known if has_value(trial.true) else 'could not be evaluated'}"
        return _verdict(question, Status.INCONCLUSIVE, reason), []
    if trial.outcome is Outcome.HOLDS:
        status, reason = Status.CONFIRMED, f"{example.values()[1]} agrees to the last printed digit"
        if needs_cutting(number, trial):
            reason += _ONLY_IF_CUT
        elif number.unit == 1 and is_exactly(number.value, question.derived, trial.point):
            status, reason = Status.PROVED, "the difference reduces to zero"
        return _verdict(question, status, reason, points=1, digits=number.digits), [trial]
    reason = "the true value, rounded or cut, does not give the printed number"
    verdict = _verdict(question, Status.REFUTED, reason, counterexample=example)
    return _with_nearest_decimal(verdict, number, trial), [trial]


def _with_nearest_decimal(verdict: Verdict, number: Rounded, trial: Trial) -> Verdict:
    """The verdict on a wrong number, with the right one as its repair."""
    better = nearest_decimal(number, trial.true)
    if not better or judge_number(better, verdict.derived, trial.sample).outcome != Outcome.HOLDS:
        return verdict
    repair = sp.Float(str(better.decimal), max(better.digits, 15))
    edit = f"replace {number.decimal} by {better.decimal}"
    return dataclasses.replace(verdict, repair=repair, edits=(edit,))


def _decide_with_atoms(question: Question) -> tuple[Verdict, list[Trial]]:
    """Decide on the ordinary parts, and then on the Dirac terms."""
    fixed = {name: v for name, v in question.domain.fixed.items() if name in question.domain.free}
    sides = [substitute(side, fixed) for side in (question.printed.expr, question.derived)]

    def part(printed: sp.Expr, derived: sp.Expr) -> tuple[Verdict, list[Trial]]:
        asked = dataclasses.replace(question, printed=Printed(printed), derived=derived)
        verdict, trials = _decide(asked)
        whole = {"printed": question.printed.expr, "derived": question.derived}
        return dataclasses.replace(verdict, **whole), trials

    verdict, trials = part(*map(ordinary_part, sides))
    variable = atom_variable(*sides) if sp.Tuple(*sides).has(sp.DiracDelta) else None
    if not verdict or are_identical(*sides):
        return verdict, trials
    if variable is not None and variable.name not in question.domain.free:
        return verdict, trials  # at one point, an atom elsewhere does not matter
    transforms = [atom_transform(side, variable) if variable else None for side in sides]
    if variable is None or None in transforms:
        reason = "the ordinary parts agree, but the Dirac terms could not be compared"
        return dataclasses.replace(verdict, status=Status.INCONCLUSIVE, reason=reason), []
    atoms, _ = part(*transforms)
    if atoms:
        return verdict if atoms.status is Status.PROVED else atoms, trials
    reason = (
        "the ordinary parts agree, but "
        f"for the Dirac terms integrated against exp(-{variable}), {atoms.reason}"
    )
    return dataclasses.replace(atoms, reason=reason), trials


def _require_a_full_point(printed: Printed, free: list[str], has_point: bool) -> None:
    """A number against a quantity that still varies is a forgotten value, not a refutation."""
    number = printed.number
    if number and free and (has_point or (number.unit != 1 and number.digits > 1)):
        raise DomainError(
            f"the printed number {number.decimal} needs a value of {', '.join(free)} in `at`"
        )


def _spare_samples(
    derived: sp.Expr,
    others: list[sp.Expr],
    requires: tuple[Requirement, ...],
    where: BySymbol | None,
    seed: int,
) -> Iterator[Sample]:
    """Ordinary points, for a route that can say nothing at those of the claim."""
    domain = Domain.of(derived, others, requires, where)
    yield from draw_samples(domain, NUMERICAL, seed)
    for again in range(1, _MOST_BATCHES + 1) if domain.free else ():
        yield from (each for each in draw_samples(domain, NUMERICAL, seed + again) if each.ordinary)


def _with_route(
    verdict: Verdict, route: Route, samples: list[Sample], spare: Iterator[Sample], domain: Domain
) -> Verdict:
    digits = max(8, len(verdict.number) + 2) if verdict.number else 12
    backing = consult_route(verdict.derived, route, itertools.chain(samples, spare), domain, digits)
    # A refutation must not hang on the luck of a few points, which the symbols' names decide.
    for _ in range(_MOST_BATCHES if verdict.status is Status.REFUTED else 0):
        if backing.agrees is None and (batch := list(itertools.islice(spare, _BATCH))):
            backing = consult_route(verdict.derived, route, batch, domain, digits)
    reason = f"{verdict.reason}; {backing.words}"
    if backing.agrees:
        if verdict.status is Status.REFUTED:
            reason = f"{verdict.reason}; on the true value, {backing.words}"
        return dataclasses.replace(verdict, reason=reason, route=backing.route)
    if backing.agrees is None and verdict:
        return dataclasses.replace(verdict, status=Status.CONFIRMED, reason=reason)
    return verdict.undone(reason)


def _with_repair(verdict: Verdict, question: Question) -> Verdict:
    def is_true(candidate: sp.Expr) -> bool:
        return bool(_decide(dataclasses.replace(question, printed=Printed(candidate)))[0])

    try:
        found = None if question.printed.number else find_repair(question, is_true)
    except (ValueError, TypeError):  # SymPy refuses some edits, such as a complex bound of a case
        return verdict
    if found is None:
        return verdict
    return dataclasses.replace(verdict, repair=found.expr, edits=found.edits)
