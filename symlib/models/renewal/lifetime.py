"""The failure time τ_ν of a renewal model.

Damage never falls, so the system works at time t exactly when its shocks so far add up to less
than M − at.
"""

import heapq
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

import sympy as sp

from symlib.checking.routes import ExpressionRoute
from symlib.distributions.base import Distribution
from symlib.distributions.originals import original
from symlib.errors import DomainError
from symlib.expressions.inputs import Parameter
from symlib.expressions.nodes import NumericalNode
from symlib.expressions.steps import Step
from symlib.expressions.symbols import s, t
from symlib.formula import Formula
from symlib.models.lifetime import Lifetime
from symlib.models.renewal import functional
from symlib.models.renewal.double_inversion import Axis, invert_twice, nested
from symlib.models.renewal.functional import X
from symlib.models.renewal.marks import IndependentMarks

if TYPE_CHECKING:
    from symlib.models.renewal.model import RenewalDamage

_Q, _THETA = sp.Dummy("q"), sp.Dummy("theta")
_TIME, _ROOM = sp.Dummy("t", positive=True), sp.Dummy("y", positive=True)
_N = sp.Dummy("j", integer=True, positive=True)

_MAX_COUNTED = 100
MAX_ATOMS = 2000
NEGLIGIBLE = 1e-16
"""Of infinitely many atoms, the last ones, which hold less than this in all, are left out."""


class RenewalLifetime(Lifetime):
    """τ_ν, the first time at which wear and shocks together reach the threshold."""

    model: "RenewalDamage"
    _uses_moments = True
    _highest_moment = functional.HIGHEST_MOMENT

    def _latest(self) -> sp.Expr:
        return sp.oo if self.model.drift == 0 else self.model.threshold / self.model.drift

    def _chance_of_no_failure(self) -> sp.Expr:
        """Each shock has a chance to add some damage, so only a gap that never ends can save it."""
        laws = (each for each in self.model._parts() if isinstance(each, Distribution))
        return (
            sp.S.Zero if all(law._never == 0 for law in laws) else super()._chance_of_no_failure()
        )

    def _survival(self) -> Formula:
        return self._in_time(self._shock_total(below=True), after_the_end=0)

    def _failure(self) -> Formula:
        return self._in_time(self._shock_total(below=False), after_the_end=1)

    def _moment(self, n: int) -> Formula:
        if self.model.drift == 0:
            return self.model.moment("shock", lifetime=n)
        survival = functional.shocks_below(_THETA + self.model.drift * X)
        operation = f"apply {n}·(−∂/∂θ)^{n - 1} at θ = 0" if n > 1 else "put θ = 0"
        text = f"By Theorem 3, transform P(T > t) from (t, M) to (θ, x), and {operation}"
        return self.model._invert(n * functional.at_zero(survival, {_THETA: n - 1}), text)

    def _laplace(self) -> Formula:
        self.model._reserve(s)
        return self.model.joint_transform(0, 0, 0, s)

    def _in_time(self, total: Formula, after_the_end: int) -> Formula:
        room = self.model.threshold - self.model.drift * t

        def placed(expr: sp.Expr) -> sp.Expr:
            inside = expr.subs({_TIME: t, _ROOM: room}, simultaneous=True)
            if self.model.drift == 0:
                return inside
            return sp.Piecewise(
                (inside, self.model.drift * t < self.model.threshold), (after_the_end, True)
            )

        formula = Formula.combine(placed, total)
        return formula.replace(steps=(*total.steps, Step("Put y = M − a·t", formula.expr)))

    def _shock_total(self, below: bool, sides: tuple[str, str] = ("right", "left")) -> Formula:
        """P(the shocks up to time t add up to less than y), or its complement."""
        model = self.model
        time, room = Axis(_Q, _TIME, sides[0]), Axis(X, _ROOM, sides[1])
        transform = model._with_laws(
            (functional.shocks_below if below else functional.shocks_above)(_Q)
        )
        relation = "less than y" if below else "y or more"
        start = Step(
            f"Transform in t and y the chance that shocks by time t total {relation}", transform
        )
        found = invert_twice(transform, time, room).after(start)
        if found.is_closed_form:
            route = ExpressionRoute("numerical double inversion", nested(transform, time, room))
            return found.replace(route=route)
        series = self._by_shock_count(below, time, room)
        is_simple = found.route is not None and not found.expr.has(sp.RootSum, sp.erfc, sp.Sum)
        if series is not None and not (is_simple and series.expr.has(NumericalNode)):
            return series.replace(
                route=ExpressionRoute("inverting the double transform", found.expr)
            )
        return found

    def _by_shock_count(self, below: bool, time: Axis, room: Axis) -> Formula | None:
        """Σ P(shock n is the one that takes the total to y)·P(shock n comes after t, or by t)."""
        marks, first = self.model._marks, self.model._first
        if not isinstance(marks, IndependentMarks):
            return None

        def by_then(gaps: Parameter) -> sp.Expr:
            arrival = first.gaps.transform(_Q) * marks.gaps.transform(_Q) ** gaps
            return original(
                ((1 - arrival) if below else arrival) / _Q, *time[:2], side=time.side
            ).expr

        def reaches(shocks: Parameter) -> sp.Expr:
            """The chance that the total has reached y, less 1 where that is the smaller."""
            total = first.shocks.transform(X) * marks.shocks.transform(X) ** shocks
            return original((int(not below) - total) / X, *room[:2], side=room.side).expr

        reached, later = [reaches(0), reaches(1)], reaches(_N)
        head = by_then(0) * (reached[0] + int(below)) + by_then(1) * (reached[1] - reached[0])
        term = by_then(_N).subs(_N, _N + 1) * (later.subs(_N, _N + 1) - later)
        series = head + sp.Sum(term, (_N, 1, self._last_count(marks, below)))
        return Formula(series, steps=[Step("Sum over the number of the fatal shock", series)])

    def _last_count(self, marks: IndependentMarks, below: bool) -> sp.Expr:
        """Where the least shock, or for P(T ≤ t) the least gap, ends that sum early, or else ∞."""
        spans = [(self.model.threshold, marks.shocks.support[0])]
        spans += [] if below else [(self._latest(), marks.gaps.support[0])]
        counts = (whole / least for whole, least in spans if least != 0)
        few = [sp.ceiling(each) for each in counts if each.is_Rational and each < _MAX_COUNTED]
        return min(few, default=sp.oo)

    def _atoms(self) -> Iterator[tuple[Parameter, Parameter]]:
        if self.model.drift != 0:
            end, undamaged = self._latest(), self._undamaged_until(self._latest())
        times = self._jump_times()
        if times:
            sides = ("left", "left" if self.model.drift == 0 else "right")
            just_before = self._in_time(self._shock_total(True, sides), after_the_end=0)
            survival = self.sf()
        for time in times:
            working = just_before(t=time) if time != 0 else 1
            if working < NEGLIGIBLE:
                break
            if working - survival(t=time) > 1e-9 * working:
                yield (
                    time,
                    (just_before - survival).subs(t=time) if time != 0 else self.cdf().subs(t=0),
                )
        if self.model.drift != 0 and undamaged.expr != 0:
            yield end, undamaged

    def _undamaged_until(self, time: sp.Expr) -> Formula:
        """The chance that no shock before `time` does any damage."""
        harmless = (X * functional.shocks_below(_Q)).xreplace({X: sp.oo})
        transform = self.model._with_laws(harmless)
        found = original(transform, _Q, time, side="left")
        return found.after(
            Step("Transform in t the chance that shocks have done no damage", transform)
        )

    def _jump_times(self) -> list[sp.Expr]:
        """The times before M/a at which laws with atoms can make P(T > t) jump."""
        model, marks, first = self.model, self.model._marks, self.model._first
        gaps: Mapping[sp.Expr, sp.Expr] = {}
        shocks: Mapping[sp.Expr, sp.Expr] = {}
        if isinstance(marks, IndependentMarks):
            gaps, shocks = marks.gaps._masses, marks.shocks._masses
        elif marks.derivative(0, 0, X, _Q).has(sp.exp):  # without a delay, it has a density
            raise DomainError("a joint transform with a delay does not show the atoms of T")
        starts_damaged = 0 in first.gaps._masses and first.shocks.support[1] != 0
        if not (
            starts_damaged or gaps or any([*first.gaps._masses, *shocks, *first.shocks._masses])
        ):
            return []
        model._require_numbers("listing the atoms of this lifetime")
        end = self._latest()
        if end is sp.oo:
            end = _horizon(self.sf(), [*gaps, *first.gaps._masses])
        times = set(_sums(first.gaps._masses, gaps, end))
        if model.drift != 0:
            totals = _sums([0, *first.shocks._masses], shocks, model.threshold)
            times |= {(model.threshold - total) / model.drift for total in totals}
        return sorted(time for time in times if time < end)


def _horizon(survival: Formula, gaps: list[sp.Expr]) -> sp.Expr:
    """A time after which nothing but a negligible probability is left."""
    longest = max(gaps, default=0)
    for doublings in range(MAX_ATOMS.bit_length()):
        if longest == 0 or survival(t=longest * 2**doublings) < NEGLIGIBLE:
            break
    return (longest or 1) * (2**doublings + 1)


def _sums(starts: Iterable[Parameter], steps: Iterable[sp.Expr], end: sp.Expr) -> list[sp.Expr]:
    """Every start + (a sum of steps) below `end`."""
    found: list[sp.Expr] = []
    waiting = sorted(map(sp.S, starts))
    while waiting and (total := heapq.heappop(waiting)) < end:
        if found and total == found[-1]:
            continue
        if len(found) == MAX_ATOMS:
            raise DomainError(f"this lifetime has more than {MAX_ATOMS} atoms, too many to list")
        found.append(total)
        for step in steps:
            heapq.heappush(waiting, total + step)
    return found
