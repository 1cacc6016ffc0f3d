"""Premises: what a formula and its second route both start from, checked against definitions.

Numerical inversion checks the algebra of an inversion, but it starts from the same transform. So
a route also names its premises, each a derived expression with a way to it from a definition.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy as sp

from symlib.checking.effort import numerical_depth
from symlib.checking.points import Sample
from symlib.checking.trials import Outcome, judge, measure
from symlib.errors import AccuracyError
from symlib.expressions.arrays import Floats
from symlib.expressions.inputs import to_expr
from symlib.expressions.symbols import Point, describe_point, names_of, substitute, t
from symlib.numerics.evaluate import evaluate_precisely
from symlib.numerics.floats import compile_floats
from symlib.numerics.program import symbols_of

ARGUMENT = sp.Symbol("<z>")
"""The argument of a transform in a premise. No text can name it."""

SIZE = sp.Symbol("<y>", positive=True)
"""The argument of a density or a distribution function in a premise."""

TRANSFORMS = ("the transform", "the exponent")
"""The subjects of the premises that a verdict mentions by name."""

Places: TypeAlias = Callable[[Point], Sequence[complex]]
"""The values at which to try a variable, given those of the parameters."""

_ANY_VALUE = sp.Rational(13, 10)
_DIGITS = 9
_LONGEST_SHOWN = 10  # characters of an exact value
_TELLING = 1e-3  # the largest relative error at which agreement still counts
_STEP = 1e-5  # of a difference quotient, relative to the place


class Finding(NamedTuple):
    """Whether `subject` agrees with `method`, which is None if that could not be told."""

    subject: str
    method: str
    agrees: bool | None
    detail: str = ""


@dataclass(frozen=True)
class Premise(ABC):
    """The claim that `derived`, which the words `subject` describe, follows from a definition."""

    subject: str
    derived: sp.Expr
    is_costly = False
    """Whether one point at which it can be told is enough."""

    @abstractmethod
    def findings(self, point: Point, thorough: bool) -> Iterable[Finding]:
        """What a check at `point` finds. A `thorough` one may take about ten times as long."""


@dataclass(frozen=True)
class Identity(Premise):
    """`derived` = `defined`, which `method` names, at some `places` of a `variable`.

    Floats look for a difference, and one counts only if balls then find it too.
    """

    method: str
    defined: sp.Expr
    variable: sp.Symbol = ARGUMENT
    places: Places = field(default=lambda _: (1.0,))

    def findings(self, point: Point, thorough: bool) -> Iterator[Finding]:
        places = tuple(self.places(point))
        (derived, derived_error), (defined, defined_error) = (
            in_floats(side, point, self.variable, places, is_guess=True)
            for side in (self.derived, self.defined)
        )
        with np.errstate(all="ignore"):
            size, error = np.abs(defined), derived_error + defined_error
            is_close = np.abs(derived - defined) <= 100 * error + 10.0**-_DIGITS * size
            is_known = error <= _TELLING * np.maximum(size, np.abs(derived)) / 100
            is_finite = defined_error < _TELLING * size
        doubtful = np.flatnonzero((is_known & ~is_close) | (np.isinf(derived) & is_finite))
        agrees = True if (is_known & is_close).any() else None
        if agrees is None and not doubtful.size:
            if np.isinf(derived).all():
                return  # quadrature cannot show that an integral diverges
            if max(map(numerical_depth, (self.derived, self.defined))) < 2 + thorough:
                doubtful = np.array([len(places) // 2])
        for row in doubtful[:2]:
            finding = self._in_balls(point, places[row])
            if finding.agrees is False:
                yield finding
                return
            agrees = agrees or finding.agrees
        yield Finding(self.subject, self.method, agrees)

    def _in_balls(self, point: Point, place: complex) -> Finding:
        given = {**point, self.variable.name: to_expr(place)}
        exact = {n: value_of(n, given) for n in names_of(sp.Tuple(self.derived, self.defined))}
        derived, defined = (measure(side, exact, _DIGITS) for side in (self.derived, self.defined))
        trial = judge(Sample(exact), derived, defined, _DIGITS, fewest=3)
        if trial.outcome in (Outcome.FAILS, Outcome.OFF_BRANCH):
            detail = describe_gap(*trial.counterexample().values(), exact)
            return Finding(self.subject, self.method, False, detail)
        return Finding(self.subject, self.method, trial.outcome is not Outcome.UNDECIDED or None)


@dataclass(frozen=True)
class Slope(Premise):
    """`derived` is the rate at which `survival` falls in `variable`, or its logarithm does."""

    survival: sp.Expr
    variable: sp.Symbol
    places: Places
    of_logarithm: bool = False

    def findings(self, point: Point, thorough: bool) -> Iterator[Finding]:
        method, places = "the slope of the survival function", np.real(self.places(point))
        gaps = np.abs(places[:, None] - places)
        nearest = np.where(gaps > 0, gaps, np.inf).min(axis=1)  # the scale of a narrow law
        places = np.array(affordable(places, self.survival))
        steps = _STEP * np.minimum(np.abs(places), 10 * nearest[: places.size])
        grid = tuple(np.concatenate([places - steps, places, places + steps]))
        chances, doubts = (
            each.real.reshape(3, -1)
            for each in in_floats(self.survival, point, self.variable, grid)
        )
        derived, derived_error = in_floats(self.derived, point, self.variable, tuple(places))
        with np.errstate(all="ignore"):
            scale = steps * (chances[1] if self.of_logarithm else 1)
            before, after = -np.diff(chances, axis=0) / scale
            slope = (before + after) / 2
            # The two one-sided quotients lie on either side of the slope, or of a kink or a jump.
            error = np.abs(before - after) + doubts.sum(axis=0) / scale + derived_error
            differs = np.abs(derived - slope) > 10 * error + 1e-6 * np.abs(slope)
            is_known = error <= _TELLING * np.where(derived.any(), np.abs(slope), 1 / abs(places))
        if (rows := np.flatnonzero(differs & (chances[1] > 0))).size:
            row = rows[0]
            where = {**point, self.variable.name: f"{places[row]:.6g}"}
            detail = describe_gap(f"{derived[row].real:.7g}", f"{slope[row]:.7g}", where)
            yield Finding(self.subject, method, False, detail)
        else:
            yield Finding(self.subject, method, bool(is_known.any()) or None)


@dataclass(frozen=True)
class Grounds:
    """The premises of one law, process, model or result, which are derived only when checked.

    `substitutions` holds the values that have since been put into the formula, the latest first.
    """

    owner: str
    premises: Callable[[], Iterable[Premise]]
    substitutions: tuple[tuple[tuple[str, sp.Expr], ...], ...] = ()

    def subs(self, values: Point) -> "Grounds":
        """The grounds of a formula in which these symbols have been replaced."""
        return replace(self, substitutions=(tuple(values.items()), *self.substitutions))

    def findings(self, points: Sequence[Point], thorough: bool) -> Iterator[Finding]:
        """What each premise shows at the points of a formula's domain."""
        try:
            own = [self._own_point(point) for point in points]
            for premise in self.premises():
                yield from findings_at(premise, own, thorough)
        except _OUT_OF_REACH as error:
            yield Finding(f"the definition of {self.owner}", "", None, str(error))

    def _own_point(self, point: Point) -> Point:
        for values in self.substitutions:
            point = point_before(dict(values), point, _DIGITS)
        # The ends of time say nothing of a model.
        return {k: v for k, v in point.items() if k != t.name or (v.is_positive and v.is_finite)}


_OUT_OF_REACH = (AccuracyError, ArithmeticError, ValueError)


def findings_at(premise: Premise, points: Sequence[Point], thorough: bool) -> list[Finding]:
    """The findings at the point that tells most: a failure, or else the most agreement."""
    best: list[Finding] | None = None
    for point in points[:3] if premise.is_costly else points:
        try:
            found = list(premise.findings(point, thorough))
        except _OUT_OF_REACH as error:
            found = [Finding(premise.subject, "", None, str(error))]
        if any(each.agrees is False for each in found):
            return found
        if best is None or not all(each.agrees for each in best):
            best = found
        if premise.is_costly and all(each.agrees for each in best):
            break
    return best or []


def point_before(values: Point, point: Point, digits: int) -> dict[str, sp.Expr]:
    """What `point` is in terms of the symbols that a formula had before `values` were put in."""
    inner = dict(point)
    for name, expr in values.items():
        value = substitute(expr, point)
        if names_of(value) or not (value.is_Rational or value.is_infinite):
            value = to_expr(evaluate_precisely(value, {}, 2 * digits + 20))
        inner[name] = value
    return inner


def affordable(places: Iterable[float], expr: sp.Expr) -> tuple[float, ...]:
    """The places, or only the first if `expr` has one numerical method inside another."""
    return tuple(places)[: 1 if numerical_depth(expr) > 1 else None]


def value_of(name: str, point: Point) -> sp.Expr:
    """The value of a symbol, or an ordinary one if the formula that is checked does not hold it."""
    return point.get(name, _ANY_VALUE)


def in_floats(
    expr: sp.Expr,
    point: Point,
    variable: sp.Symbol = ARGUMENT,
    places: tuple[complex, ...] = (1,),
    *,
    is_guess: bool = False,
) -> Floats:
    """The values of `expr` and their errors, at `point` and at each place of the variable."""
    values = tuple(
        places if z.name == variable.name else value_of(z.name, point) for z in symbols_of(expr)
    )
    found, errors = _in_floats(expr, values, is_guess)
    return np.broadcast_to(found, len(places)), np.broadcast_to(errors, len(places))


@lru_cache(maxsize=4096)
def _in_floats(
    expr: sp.Expr, values: tuple[sp.Expr | tuple[complex, ...], ...], is_guess: bool
) -> Floats:
    arrays = (np.array(each, dtype=complex) for each in values)
    found: Floats = compile_floats(expr, symbols_of(expr), is_guess=is_guess)(
        *(each if each.imag.any() else each.real for each in arrays)
    )
    return found


def describe_gap(derived: str, defined: str, point: dict[str, object] | Point) -> str:
    """A difference in words, with the premise's own variables shown as z and y."""
    shown = {name.strip("<>"): _short(value) for name, value in point.items()}
    return f"{derived} against {defined}" + (f" at {describe_point(shown)}" if shown else "")


def _short(value: object) -> object:
    is_long = isinstance(value, sp.Expr) and len(str(value)) > _LONGEST_SHOWN
    return sp.N(value, 8) if is_long else value
