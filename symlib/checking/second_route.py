"""Checking a formula against its second route, and what both rest on against definitions."""

import dataclasses
import itertools
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import sympy as sp
from flint import acb

from symlib.checking.certificates import with_certificate, with_second_opinion
from symlib.checking.domain import Domain
from symlib.checking.effort import NUMERICAL, SPECIAL, Effort, effort_for, widened
from symlib.checking.kinks import kink_samples
from symlib.checking.points import Sample, nearby
from symlib.checking.premises import TRANSFORMS, Finding, Grounds
from symlib.checking.routes import ExpressionRoute, GroundsAlone, Route, gives_values
from symlib.checking.trials import (
    Estimated,
    Outcome,
    Trial,
    agreed_digits,
    judge,
    measure,
    telling_samples,
)
from symlib.checking.verdict import Status, Verdict, counted
from symlib.errors import AccuracyError, SymlibError
from symlib.expressions.estimates import noting_estimates
from symlib.expressions.inputs import BySymbol
from symlib.expressions.precision import BITS_PER_DIGIT, UNDEFINED, widen, working_precision
from symlib.expressions.requirements import Requirement
from symlib.expressions.symbols import Point, describe_point

_MAX_TRIED = 5
_MAX_REMEMBERED = 256

# Claims on one quantity meet the same points. An entry holds its route, to keep the id in use.
_recent_estimates: dict[Hashable, tuple[Route, acb]] = {}


@dataclass(frozen=True)
class Backing:
    """What the second route says of the derived formula: it `agrees`, does not, or cannot tell.

    `methods` names the route, and whatever agreed with the premises that it shares.
    """

    agrees: bool | None
    words: str
    methods: tuple[str, ...] = ()

    @property
    def route(self) -> str:
        """The methods, as a verdict names them."""
        return _listed(self.methods)

    def followed_by(self, other: "Backing") -> "Backing":
        """What the two say together. Only `other`'s disagreement overrules this one."""
        words = "; ".join(filter(None, (self.words, other.words)))
        if other.agrees is False:
            return Backing(False, words)
        return Backing(self.agrees, words, (*self.methods, *other.methods))


def verify_by_route(
    expr: sp.Expr,
    route: Route | None,
    requires: Iterable[Requirement] = (),
    where: BySymbol | None = None,
    *,
    seed: int = 0,
) -> Verdict:
    """The verdict on "expr = the value by `route`", at seeded points of the domain."""
    others = [route.expr] if isinstance(route, ExpressionRoute) else []
    domain = Domain.of(expr, others, requires, where)
    verdict = Verdict(Status.INCONCLUSIVE, "", None, expr, domain=str(domain), seed=seed)
    if route is None or not gives_values(route):
        return dataclasses.replace(verdict, reason="this formula has no second route")
    effort = widened(_effort(expr, route), expr, domain)
    samples = list(itertools.islice(telling_samples(expr, domain, effort, seed), 2 * effort.points))
    samples += kink_samples([expr], domain, samples, most=3)
    trials = [_trial(expr, route, sample, domain, effort.digits) for sample in samples]
    if failed := [trial for trial in trials if trial.outcome is Outcome.FAILS]:
        reason = f"the formula (printed) differs from {route.name} (true)"
        swapped = dataclasses.replace(failed[0], printed=failed[0].true, true=failed[0].printed)
        example = swapped.counterexample()
        if not route.statistical:  # or else it starts from the definition
            premises = examine_grounds(route, [failed[0].point], thorough=False)
            if premises.agrees is False:
                return dataclasses.replace(verdict, reason=f"{reason}, but {premises.words}")
        if example.gap < 2 * example.error:
            return dataclasses.replace(verdict, reason=f"{reason}, but narrowly: {example}")
        verdict = dataclasses.replace(
            verdict, status=Status.REFUTED, reason=reason, counterexample=example
        )
        rival = route.expr if isinstance(route, ExpressionRoute) else None
        return with_second_opinion(with_certificate(verdict, [swapped]), [swapped], expr, rival)
    agreed = [trial for trial in trials if _agrees(trial, expr, domain)]
    if len(agreed) < max(1, min(len(samples), 2 if route.statistical else 3)):
        reason = f"{route.name} could be compared at only {len(agreed)} of {len(samples)} points"
        return dataclasses.replace(verdict, reason=reason, points=len(agreed))
    backing = _backing(route, agreed, thorough=True)
    if not backing.agrees:
        return dataclasses.replace(verdict, reason=backing.words)
    return dataclasses.replace(
        with_certificate(dataclasses.replace(verdict, status=Status.CONFIRMED), agreed),
        reason=backing.words,
        points=len(agreed),
        digits=min(trial.digits for trial in agreed),
        route=backing.route,
    )


def consult_route(
    derived: sp.Expr, route: Route, samples: Iterable[Sample], domain: Domain, digits: int
) -> Backing:
    """Whether `route` agrees with `derived` at the first points where it gives a value.

    It does not if a premise that the two share fails there.
    """
    if not gives_values(route):
        points = [sample.point for sample in itertools.islice(samples, 2)]
        return Backing(True, "it has no second route").followed_by(
            examine_grounds(route, points, thorough=False)
        )
    digits = min(digits, _effort(derived, route).digits)
    agreed: list[Trial] = []
    tried: list[Point] = []
    for sample in itertools.islice(samples, _MAX_TRIED):
        tried.append(sample.point)
        trial = _trial(derived, route, sample, domain, digits)
        if trial.outcome is Outcome.FAILS:
            example = trial.counterexample()
            place = f" at {describe_point(trial.point)}" if trial.point else ""
            first, second = example.values()
            words = f"the derived value is {second}{place}, but {route.name} gives {first}"
            return Backing(False, words)
        if _agrees(trial, derived, domain):
            agreed.append(trial)
        if len(agreed) == (2 if domain.free else 1):
            break
    if not agreed:
        silence = Backing(None, f"the second route ({route.name}) gave no usable value")
        return silence.followed_by(examine_grounds(route, tried[:2], thorough=False))
    return _backing(route, agreed, thorough=False)


def examine_grounds(route: Route, points: Sequence[Point], *, thorough: bool) -> Backing:
    """Whether the premises of `route` hold at the points, as far as that can be told."""
    findings: list[Finding] = []
    for grounds in route.grounds:
        for finding in grounds.findings(points or [{}], thorough):
            if finding.agrees is False:
                words = f"{finding.subject} of {grounds.owner} differs from {finding.method}"
                return Backing(False, f"{words}: {finding.detail}")
            findings.append(finding)
    agreed = [each for each in findings if each.agrees]
    methods, clauses = tuple(dict.fromkeys(each.method for each in agreed)), []
    if methods:
        has_transform = any(each.subject in TRANSFORMS for each in agreed)
        subjects = "the transform and the other premises" if has_transform else "its premises"
        clauses.append(f"{subjects} agree with {_listed(methods)}")
    for subject, method, _, detail in (each for each in findings if each.agrees is None):
        means, cause = f" by {method}" * bool(method), f" ({detail})" * bool(detail)
        clauses.append(f"{subject} could not be checked{means}{cause}")
    return Backing(True if methods else None, "; ".join(dict.fromkeys(clauses)), methods)


def require_grounds(grounds: Iterable[Grounds]) -> None:
    """Raise AccuracyError if a premise fails, for a plain number that can carry no route."""
    backing = examine_grounds(GroundsAlone().resting_on(grounds), [], thorough=False)
    if backing.agrees is False:
        raise AccuracyError(backing.words)


def _backing(route: Route, agreed: list[Trial], *, thorough: bool) -> Backing:
    premises = examine_grounds(route, [trial.point for trial in agreed], thorough=thorough)
    if premises.agrees is False:
        return Backing(False, f"{route.name} agrees, but {premises.words}")
    return Backing(True, _agreement(route, agreed), (route.name,)).followed_by(premises)


def _listed(names: Iterable[str]) -> str:
    *others, last = list(dict.fromkeys(names)) or [""]
    return f"{', '.join(others)} and {last}" if others else last


def _effort(derived: sp.Expr, route: Route) -> Effort:
    effort = effort_for(derived, *([route.expr] if isinstance(route, ExpressionRoute) else []))
    ceiling = SPECIAL if isinstance(route, ExpressionRoute) else NUMERICAL
    return min(effort, ceiling, key=lambda each: each.points)


def _trial(derived: sp.Expr, route: Route, sample: Sample, domain: Domain, digits: int) -> Trial:
    """The route's value, in the place of the printed one, against the derived value."""
    trial = _judge(derived, route, sample, digits)
    if trial.outcome is Outcome.FAILS and (moved := nearby(domain, sample.point)) != sample.point:
        # On a jump, the two may rightly take different sides.
        again = _judge(derived, route, Sample(moved), digits) if moved else trial
        return trial if again.outcome is Outcome.FAILS else again
    return trial


def _judge(derived: sp.Expr, route: Route, sample: Sample, digits: int) -> Trial:
    true, other = measure(derived, sample.point, digits), _estimate(route, sample.point, digits)
    margin, fewest = (1, 1) if route.statistical else (10, 2)
    trial = judge(sample, other, true, digits, margin=margin, fewest=fewest)
    if trial.outcome is Outcome.OFF_BRANCH:
        return dataclasses.replace(trial, outcome=Outcome.FAILS)
    return dataclasses.replace(trial, digits=min(digits, agreed_digits(other, true)))


def _estimate(route: Route, point: Point, digits: int) -> acb:
    key = id(route), frozenset(point.items()), digits  # not every route can be hashed
    if (known := _recent_estimates.get(key)) is None:
        if len(_recent_estimates) >= _MAX_REMEMBERED:
            _recent_estimates.clear()
        known = _recent_estimates[key] = route, _fresh_estimate(route, point, digits)
    return known[1]


def _fresh_estimate(route: Route, point: Point, digits: int) -> acb:
    try:
        with noting_estimates() as methods:
            value, error = route.estimate(point, digits)
    except SymlibError:
        return UNDEFINED
    with working_precision(int(digits * BITS_PER_DIGIT) + 64):
        ball = widen(acb(value), acb(error)) if error else acb(value)
    methods |= set() if isinstance(route, ExpressionRoute) else {route.name}
    return Estimated(ball, methods) if methods else ball


def _agrees(trial: Trial, derived: sp.Expr, domain: Domain) -> bool:
    """Zero against zero says little, unless the formula is nothing else."""
    if trial.outcome is Outcome.VANISHES:
        return not domain.varies(derived)
    return trial.outcome is Outcome.HOLDS


def _agreement(route: Route, trials: list[Trial]) -> str:
    digits = min(trial.digits for trial in trials)
    accuracy = f"to {counted(digits, 'digit')}" if digits else "on zero"
    return f"{route.name} agrees {accuracy} at {counted(len(trials), 'point')}"
