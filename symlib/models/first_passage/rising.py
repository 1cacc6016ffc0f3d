"""The lifetime under a process that never falls, from P(T > t) = P(X(t) ≤ threshold).

The level is a drift plus a random part J(t). Every quantity is the original, in the level, of a
transform of J(t), read at the room that the drift leaves below the threshold.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property, reduce
from operator import add

import sympy as sp

from symlib.checking.premises import Premise
from symlib.expressions.impulses import ordinary_derivative
from symlib.expressions.powers import power, replaced
from symlib.expressions.steps import Step
from symlib.expressions.symbols import s, t
from symlib.formula import Formula
from symlib.models.first_passage.tails import tail_index
from symlib.models.lifetime import Lifetime
from symlib.processes.atoms import is_diffuse, random_atoms
from symlib.processes.clocks import depends_on_time, limit_in_time, time_to_reach
from symlib.processes.level import Level, Z, by_phase, invert_in_level
from symlib.processes.sources import Impulse, Phase, Source, phases


class RisingLifetime(Lifetime):
    """The first passage of a process that never falls."""

    @cached_property
    def _sources(self) -> tuple[Source, ...]:
        sources: tuple[Source, ...] = self.model.process.sources
        return sources

    def _premises_of_derivation(self) -> Iterator[Premise]:
        yield from Level(self.model.process, t)._premises(0)

    def _survival(self) -> Formula:
        return by_phase(self._sources, self._survival_in)

    def _failure(self) -> Formula:
        return by_phase(self._sources, self._failure_in)

    def _density(self) -> Formula:
        return by_phase(self._sources, self._density_in)

    def _survival_in(self, phase: Phase) -> Formula:
        transform = phase.random_transform(Z) / Z
        return self._invert(phase, "P(T > t) is P(J(t) ≤ room)", transform, 0)

    def _failure_in(self, phase: Phase) -> Formula:
        transform = (1 - phase.random_transform(Z)) / Z
        return self._invert(phase, "P(T ≤ t) is P(J(t) > room)", transform, 1)

    def _density_in(self, phase: Phase) -> Formula:
        exponent = Z * phase.drift() + phase.random_exponent(Z)
        transform = _slope(exponent) * phase.random_transform(Z) / Z
        return self._invert(phase, "The density is −∂P(X(t) ≤ threshold)/∂t", transform, 0)

    def _invert(self, phase: Phase, text: str, transform: sp.Expr, beyond: int) -> Formula:
        """A level that is still moving fails at the instant when it reaches the threshold."""
        room, speed = self.model.threshold - phase.drift(), _slope(phase.drift())
        side = "left" if _is_moving(phase) else "right"
        found = invert_in_level(transform, room, beyond, side)
        if side == "left" and speed.has(sp.Piecewise, sp.Heaviside) and not is_diffuse(phase):
            found = Formula.combine(
                lambda moving, resting: sp.Piecewise((moving, speed > 0), (resting, True)),
                found,
                invert_in_level(transform, room, beyond, "right"),
            )
        return found.after(
            Step("The level is its drift plus J(t), which has this much room", room),
            Step("E exp(−zJ(t)), from the exponents of its parts", phase.random_transform(Z)),
            Step(f"{text}, whose transform in the room is", transform),
        )

    def _moment(self, n: int) -> Formula:
        index = tail_index(self._sources) if self._latest() is sp.oo else sp.oo
        if (is_finite := index > n) == sp.false:
            return Formula(sp.oo, steps=[Step("P(T > t) falls no faster than", t**-index)])
        found = self._moment_by_inversion(n) or super()._moment(n)
        if is_finite == sp.true:
            return found
        return Formula.combine(lambda value: sp.Piecewise((value, is_finite), (sp.oo, True)), found)

    def _moment_by_inversion(self, n: int) -> Formula | None:
        """With an exponent t^p·ψ(z), ∫ n·t^(n−1)·exp(−t^p·ψ) dt is Γ(1 + n/p)/ψ^(n/p)."""
        if self._power_law is None:
            return None
        initial, degree, unit = self._power_law
        order = n / degree
        transform = initial.random_transform(Z) * sp.gamma(1 + order) / (Z * power(unit, order))
        found = invert_in_level(transform, self.model.threshold - initial.drift(), 0)
        return found.after(Step(f"The transform of E T^{n} in the threshold", transform))

    def _laplace(self) -> Formula:
        self.model._reserve(s)
        if self._power_law is None or self._power_law[1] != 1:
            return super()._laplace()
        initial, _, unit = self._power_law
        transform = (unit + s * (1 - initial.random_transform(Z))) / (Z * (s + unit))
        found = invert_in_level(transform, self.model.threshold - initial.drift(), 1)
        return found.after(Step("The transform of E exp(−sT) in the threshold", transform))

    @cached_property
    def _power_law(self) -> tuple[Phase, sp.Expr, sp.Expr] | None:
        """(initial damage, p, ψ), if what follows the initial damage has the exponent t^p·ψ(z)."""
        initial = tuple(e for e in self._sources if isinstance(e, Impulse) and not e.growth)
        later = [source for source in self._sources if source not in initial]
        if any(source.start != 0 for source in self._sources):
            return None
        terms = [
            term for source in later for term in (Z * source.drift(), source.random_exponent(Z))
        ]
        parts = [term.as_independent(t, as_Add=False) for term in terms if term != 0]
        clocks = {clock for _, clock in parts}
        if len(clocks) != 1 or (clock := clocks.pop().as_base_exp())[0] != t or clock[1].has(t):
            return None
        return Phase(sp.true, initial), clock[1], sp.Add(*(unit for unit, _ in parts))

    def _chance_of_no_failure(self) -> sp.Expr:
        """It is 0 if E exp(−X(t)) falls to 0."""
        exponents = (limit_in_time(source.exponent(sp.S.One)) for source in self._sources)
        is_steady = any(_is_steady(source) for source in self._sources)
        return sp.S.Zero if is_steady or sp.oo in exponents else super()._chance_of_no_failure()

    def _latest(self) -> sp.Expr:
        return self._certain_failure

    @cached_property
    def _certain_failure(self) -> sp.Expr:
        """The drift of each phase is a lower bound on the level at all later times too."""
        times = [self._drift_passes(phase) for phase in phases(self._sources)]
        finite = [time for time in times if time is not sp.oo]
        return finite[0] if len(finite) == 1 else sp.Min(sp.oo, *finite)

    def _drift_passes(self, phase: Phase) -> sp.Expr:
        threshold, drift = self.model.threshold, phase.drift()
        room = threshold - replaced(drift, {t: phase.start})
        shocks = [source for source in phase.sources if isinstance(source, Impulse)]
        can_rest = not drift.has(t) and all(each.origin._activity() != 1 for each in shocks)
        if (has_passed := room < 0 if can_rest else room <= 0) == sp.true:
            return phase.start
        later = time_to_reach(drift, threshold, phase.start) if drift.has(t) else sp.oo
        return sp.Piecewise((phase.start, has_passed), (later, True))

    def _atoms(self) -> Iterator[tuple[sp.Expr, Formula]]:
        masses = defaultdict(list)
        for time, mass in (*self._atoms_at_starts(), *self._atoms_of_drift()):
            if mass.expr != 0:
                masses[time].append(mass)
        ordered = sorted(masses) if all(time.is_number for time in masses) else list(masses)
        return ((time, reduce(add, masses[time])) for time in ordered)

    def _atoms_at_starts(self) -> Iterator[tuple[sp.Expr, Formula]]:
        """Shocks at fixed times, and whatever happened before time 0."""
        for time in dict.fromkeys(sp.Max(0, source.start) for source in self._sources):
            arriving = [e for e in self._sources if sp.Max(0, e.start) == time]
            if any(isinstance(e, Impulse) or e.start != time for e in arriving):
                others = tuple(source for source in self._sources if source not in arriving)
                yield time, self._failure_at(self._sources, time) - self._failure_at(others, time)

    def _failure_at(self, sources: tuple[Source, ...], time: sp.Expr) -> Formula:
        failure = by_phase(sources, self._failure_in, time)
        return Formula.combine(lambda expr: replaced(expr, {t: time}), failure)

    def _atoms_of_drift(self) -> Iterator[tuple[sp.Expr, Formula]]:
        """The drift carries each atom of the level over the threshold at one instant."""
        threshold = self.model.threshold
        for phase in filter(_is_moving, phases(self._sources)):
            until = phase.condition.replace(sp.StrictLessThan, sp.LessThan)
            until = until.replace(sp.StrictGreaterThan, sp.GreaterThan)
            for jumps, mass in random_atoms(phase, threshold).items():
                level = phase.drift() + jumps
                at_start = replaced(level, {t: phase.start})
                is_below = at_start <= threshold if _sets_off(phase) else at_start < threshold
                if is_below == sp.false or not level.has(t):
                    continue
                if (time := time_to_reach(level, threshold, phase.start)) is not sp.oo:
                    in_phase = is_below & replaced(until, {t: time})
                    then = replaced(mass, {t: time})
                    yield time, Formula(sp.Piecewise((then, in_phase), (0, True)))


def _is_steady(source: Source) -> bool:
    """Whether the source brings jumps at a constant rate for ever."""
    origin, pace = source.origin, source.clock.diff(t)
    is_constant = not (isinstance(source, Impulse) or depends_on_time(origin) or pace.has(t))
    return is_constant and bool(origin._activity().is_extended_positive and pace.is_positive)


def _is_moving(phase: Phase) -> bool:
    """Whether the level can rise between its jumps."""
    return phase.drift().has(t) or any(source.growth for source in phase.sources)


def _sets_off(phase: Phase) -> bool:
    """Whether the phase starts to move a level that was at rest, and brings no shock with it."""
    earlier = tuple(source for source in phase.sources if source.start != phase.start)
    shocks = (source for source in phase.sources if isinstance(source, Impulse))
    at_rest = phase.start != 0 and not _is_moving(Phase(sp.true, earlier))
    return at_rest and all(each in earlier for each in shocks)


def _slope(expr: sp.Expr) -> sp.Expr:
    """d/dt, with the derivative of a dilogarithm as a logarithm."""
    slope = ordinary_derivative(expr)
    return slope.replace(
        lambda part: isinstance(part, sp.polylog) and part.args[0] == 1,
        lambda part: -sp.log(1 - part.args[1]),
    )
