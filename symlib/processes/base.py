"""The base classes of processes, and the algebra that combines them."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from symlib.checking.premises import Identity, Premise
from symlib.checking.routes import ExpressionRoute, Route, SimulationRoute
from symlib.component import Component
from symlib.distributions.base import Distribution
from symlib.distributions.moments import (
    HIGHEST_DERIVED,
    as_order,
    moment_from_cumulants,
    where_finite,
)
from symlib.errors import AccuracyError, DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter, Seed, as_generator, whole_number
from symlib.expressions.offering import offered
from symlib.expressions.powers import replaced
from symlib.expressions.requirements import Requirement, nonnegative, real
from symlib.expressions.steps import Step
from symlib.expressions.symbols import Point, s, t, x
from symlib.formula import Formula
from symlib.plotting import plot_paths
from symlib.processes import levy_measure, premises
from symlib.processes.clocks import depends_on_time, fixed_time, in_time, require_clock
from symlib.processes.conditions import at_all_times
from symlib.processes.definition import JumpDensity, Measure, Weighing
from symlib.processes.level import Level
from symlib.processes.paths import sample_paths
from symlib.processes.sources import Impulse, Source

if TYPE_CHECKING:
    from matplotlib.axes import Axes

omega = sp.Symbol("omega", real=True)
_BY_QUADRATURE = "quadrature of the local characteristics"


@dataclass(frozen=True, repr=False)
class Process(Component, ABC):
    """A level X(t) that is built from independent increments.

    Parameters are local: a speed or an intensity is per unit time, and may depend on `t`.
    Processes combine by `x + y`, `-x`, `x.starting_at(time)` and `x.time_changed(clock)`, and
    the terms of a sum are independent.
    """

    @property
    @abstractmethod
    def sources(self) -> tuple[Source, ...]:
        """The normal form: the independent elementary parts whose sum this is."""

    def __add__(self, other: "Process") -> "Process":
        if not isinstance(other, Process):
            raise DomainError(f"a process adds only to a process: use FixedShock(0, {other!r})")
        terms = (each.terms if isinstance(each, Sum) else (each,) for each in (self, other))
        return Sum(sum(terms, ()))

    def __radd__(self, other: Any) -> "Process":
        return self if other == 0 else self + other  # so that sum(...) works

    def __neg__(self) -> "Process":
        return self.process if isinstance(self, Negated) else Negated(self)

    def __sub__(self, other: "Process") -> "Process":
        return self + (-other if isinstance(other, Process) else other)

    @offered
    def starting_at(self, time: Parameter) -> "Process":
        """X(t − time) from `time` on, and 0 before. A negative time gives wear a head start."""
        return Delayed(self, time)

    @offered
    def time_changed(self, clock: Parameter) -> "Process":
        """X(clock(t)), for a clock in `t` that starts from 0 and never runs back."""
        return TimeChanged(self, clock)

    @property
    def is_levy(self) -> bool:
        """Whether X(0) = 0 and the increments are stationary and independent."""
        return all(
            not isinstance(each, Impulse)
            and not depends_on_time(each.origin)
            and (each.start, each.growth) == (0, 0)
            and not each.clock.diff(t).has(t)
            for each in self.sources
        )

    @property
    def strip(self) -> tuple[sp.Expr, sp.Expr]:
        """(low, high) such that E exp(uX(t)) is finite for low < u < high, for a Lévy process."""
        if not self.is_levy:
            raise DomainError("only a Lévy process has one strip for all times")
        edges = [(each.sign, each.origin._abscissa()) for each in self.sources]
        low = sp.Max(-sp.oo, *(edge for sign, edge in edges if sign < 0))
        return low, sp.Min(sp.oo, *(-edge for sign, edge in edges if sign > 0))

    def exponent(self, z: sp.Expr, time: sp.Expr = t) -> sp.Expr:
        """−log E exp(−z·X(time)), as a plain expression."""
        argument = sp.Dummy("z")
        found = self._sum(lambda source: source.exponent(argument))
        return replaced(found, {t: time, argument: z})

    @offered
    def laplace_exponent(self) -> Formula:
        """−log E exp(−s·X(t)), in `s` and `t`."""
        self._reserve(s)
        return self._exponent_formula("Laplace exponent", s)

    @offered
    def characteristic_exponent(self) -> Formula:
        """−log E exp(iω·X(t)), in `omega` and `t`."""
        self._reserve(omega)
        return self._exponent_formula("characteristic exponent", -sp.I * omega)

    @offered
    def levy_density(self) -> Formula:
        """The expected number of jumps by time t, per unit of size `x`.

        Jumps of a fixed size are in `levy_atoms`. Shocks at fixed times are in neither.
        """
        self._reserve(x)
        falls = any(source.sign < 0 for source in self.sources)
        size = sp.Symbol(x.name, real=True) if falls else x
        density = self._sum(lambda source: levy_measure.density(source, size))
        inverse = self._sum(lambda source: levy_measure.density_by_inversion(source, size))
        route = ExpressionRoute("numerical inversion of the exponent", inverse)
        own = partial(self._premises_of_jumps, density, size)
        return self._grounded(self._result("Lévy density", density, route), own)

    @property
    def levy_atoms(self) -> dict[sp.Expr, sp.Expr]:
        """The expected number of jumps by time t, for each size that has a mass of its own."""
        atoms: dict[sp.Expr, sp.Expr] = defaultdict(int)
        for source in self.sources:
            for size, count in levy_measure.atoms(source).items():
                atoms[size] += _once_started(source, count)
        return dict(atoms)

    @offered
    def cumulant(self, n: int) -> Formula:
        """The nth cumulant of X(t), in `t`. The second and third are the central moments."""
        order = as_order(n, "the order of a cumulant", least=1)
        route = ExpressionRoute(_BY_QUADRATURE, self._cumulant_by_quadrature(order))
        found = self._result(f"cumulant {order} of X(t)", self._cumulant_of_level(order), route)
        return self._grounded(found, partial(premises.of_cumulant, self, found.expr, order))

    @offered
    def moment(self, n: int) -> Formula:
        """E X(t)ⁿ, in `t`, which is ∞ where it does not exist."""
        order = as_order(n, "the order of a moment", most=HIGHEST_DERIVED)
        again = [self._cumulant_by_quadrature(k) for k in range(order, 0, -1)]
        route = ExpressionRoute(_BY_QUADRATURE, moment_from_cumulants(*again))
        found = self._result(f"E X(t)^{order}", self._moment_of_level(order), route)
        return self._grounded(found, partial(premises.of_moment, self, found.expr, order))

    @offered
    def mean(self) -> Formula:
        """E X(t), in `t`."""
        return self.cumulant(1).replace(name="E X(t)")

    @offered
    def var(self) -> Formula:
        """Var X(t), in `t`."""
        return self.cumulant(2).replace(name="Var X(t)")

    @offered
    def at(self, time: Parameter = t) -> Distribution:
        """The law of the level X(time)."""
        return Level(self, in_time(time, "time"))

    def sample_paths(self, times: ArrayLike, n: int = 1, rng: Seed = None) -> Samples:
        """n independent paths at the given times, as an array with a row for each path."""
        self._require_numbers("sampling", allow=[t])
        count = whole_number(n, "the number of paths")
        return sample_paths(self.sources, times, count, as_generator(rng))

    def plot(self, end: float, n: int = 5, rng: Seed = None, ax: "Axes | None" = None) -> "Axes":
        """Draw n paths from time 0 to `end`, with the mean level where it is finite."""
        times = np.linspace(0, float(end), 501)
        return plot_paths(times, self.sample_paths(times, n, rng), self.mean()(t=times), ax)

    @property
    def requires(self) -> tuple[Requirement, ...]:
        """The conditions on symbolic parameters."""
        found = at_all_times(super().requires)
        return tuple(dict.fromkeys(each for each in found if each.value.free_symbols))

    def _store(self, **converted: Any) -> None:
        super()._store(**converted)
        tuple(at_all_times(super().requires))

    def _sum(self, quantity: Callable[[Source], sp.Expr]) -> sp.Expr:
        return sp.Add(*(_once_started(source, quantity(source)) for source in self.sources))

    def _by_definition(self, measure: Measure, weighing: Weighing) -> sp.Expr:
        """The total of `measure` over the weighed increments, from how the process was built.

        A process that does not say how has only its sources to go by.
        """
        return sp.Add(*(_source_by_definition(each, measure, weighing) for each in self.sources))

    def _premises_of_jumps(self, density: sp.Expr, size: sp.Symbol) -> Iterator[Premise]:
        def sizes(point: Point) -> list[float]:
            signs = {source.sign for source in self.sources}
            near = [abs(float(point.get(size.name, 1))), *premises.real_arguments(point)]
            return [1.0031 * sign * each for sign in sorted(signs) for each in near]

        defined = self._by_definition(JumpDensity(size), Weighing())
        yield Identity("the Lévy density", density, premises.BY_MEASURE, defined, size, sizes)

    def _cumulant_of_level(self, n: int) -> sp.Expr:
        total = self._sum(lambda source: source.cumulant(n))
        if total.has(sp.nan):
            raise DomainError(f"moment {n} is undefined: both tails are too heavy")
        return total

    def _cumulant_by_quadrature(self, n: int) -> sp.Expr:
        return self._sum(lambda source: source.cumulant_by_quadrature(n))

    def _moment_of_level(self, n: int) -> sp.Expr:
        heavy = {
            each.sign for each in self.sources if n % 2 and each.origin._cumulant(n).has(sp.oo)
        }
        if heavy == {-1}:
            return -(-self)._moment_of_level(n)
        cumulants = [self._cumulant_of_level(k) for k in range(n, 0, -1)]
        return where_finite(moment_from_cumulants, *cumulants) if n else sp.S.One

    def _exponent_formula(self, name: str, z: sp.Expr) -> Formula:
        exponent = self.exponent(z)
        integral = self._sum(lambda source: source.exponent(z, exactly=False))
        route: Route | None = SimulationRoute(self._sample_exponent) if z == s else None
        if integral.has(sp.Integral) and integral != exponent:
            route = ExpressionRoute("quadrature of the local exponent", integral)
        elif not (
            exponent.has(sp.Integral) or any(isinstance(each, Impulse) for each in self.sources)
        ):
            with suppress(DomainError):  # fixed jumps that grow have no Lévy measure to offer
                from_measure = self._sum(lambda source: levy_measure.exponent(source, z))
                route = ExpressionRoute("the Lévy-Khintchine formula", from_measure)
        steps = [Step("Add up the local exponents over time", integral)]
        found = self._result(name, exponent, route, steps)
        return self._grounded(found, partial(premises.of_result, self, exponent, z))

    def _sample_exponent(self, point: Point, n: int, rng: np.random.Generator) -> Samples:
        """Draws whose mean is −log of the mean of exp(−sX(t)), with its spread to first order."""
        if not point[s.name].is_real:
            raise AccuracyError("simulation checks an exponent only at a real argument")
        logarithms = -float(point[s.name]) * self.at().subs({t.name: 1, **point}).rvs(n, rng)
        weights = np.exp(logarithms - logarithms.max())
        return 1 - weights / weights.mean() - np.log(weights.mean()) - logarithms.max()

    def _result(self, name: str, expr: sp.Expr, route: Route | None, steps: Any = ()) -> Formula:
        steps = [*steps, Step(f"The {name} for {self!r}", expr)]
        return self._formula(expr, name=name, steps=steps, route=route)


@dataclass(frozen=True, repr=False)
class Sum(Process):
    """X₁(t) + X₂(t) + …, for independent processes."""

    terms: tuple[Process, ...]

    @property
    def sources(self) -> tuple[Source, ...]:
        """Those of all the terms."""
        return tuple(source for term in self.terms for source in term.sources)

    def _by_definition(self, measure: Measure, weighing: Weighing) -> sp.Expr:
        return sp.Add(*(term._by_definition(measure, weighing) for term in self.terms))

    def __repr__(self) -> str:
        return " + ".join(map(repr, self.terms))

    def _latex(self, printer: Any = None) -> str:
        return " + ".join(term._latex() for term in self.terms)


@dataclass(frozen=True, repr=False)
class Negated(Process):
    """−X(t)."""

    process: Process

    @property
    def sources(self) -> tuple[Source, ...]:
        """Those of the process, with their signs turned."""
        return tuple(replace(source, sign=-source.sign) for source in self.process.sources)

    def _by_definition(self, measure: Measure, weighing: Weighing) -> sp.Expr:
        return self.process._by_definition(measure, weighing.negated())

    def __repr__(self) -> str:
        return f"-{_enclosed(self.process)}"

    def _latex(self, printer: Any = None) -> str:
        return rf"-\left({self.process._latex()}\right)"


@dataclass(frozen=True, repr=False)
class Delayed(Process):
    """X(t − time) from `time` on, and 0 before."""

    process: Process
    time: Parameter

    def __post_init__(self) -> None:
        self._store(time=fixed_time(self.time))

    def _requirements(self) -> Iterator[Requirement]:
        yield real("time", self.time)

    @property
    def sources(self) -> tuple[Source, ...]:
        """Those of the process, each delayed."""
        return tuple(source.delayed(self.time) for source in self.process.sources)

    def _by_definition(self, measure: Measure, weighing: Weighing) -> sp.Expr:
        return self.process._by_definition(measure, weighing.delayed(self.time))

    def __repr__(self) -> str:
        return f"{_enclosed(self.process)}.starting_at({self.time})"


@dataclass(frozen=True, repr=False)
class TimeChanged(Process):
    """X(clock(t))."""

    process: Process
    clock: Parameter

    def __post_init__(self) -> None:
        require_clock(clock := in_time(self.clock, "clock"))
        self._store(clock=clock)

    def _requirements(self) -> Iterator[Requirement]:
        yield nonnegative("the speed of the clock", self.clock.diff(t))

    @property
    def sources(self) -> tuple[Source, ...]:
        """Those of the process, each on the new clock, without any that it never starts."""
        changed = (source.time_changed(self.clock) for source in self.process.sources)
        return tuple(source for source in changed if source.start is not sp.oo)

    def _by_definition(self, measure: Measure, weighing: Weighing) -> sp.Expr:
        total = self.process._by_definition(measure, weighing.on_clock(self.clock))
        return weighing.once_begun(total)

    def __repr__(self) -> str:
        return f"{_enclosed(self.process)}.time_changed({self.clock})"


def require_process(value: Any, name: str) -> None:
    """Raise DomainError unless `value` is a process."""
    if not isinstance(value, Process):
        raise DomainError(f"{name} must be a process, such as GammaProcess(1, 2), not {value!r}")


def _enclosed(process: Process) -> str:
    return f"({process!r})" if isinstance(process, Sum | Negated) else repr(process)


def _source_by_definition(source: Source, measure: Measure, weighing: Weighing) -> sp.Expr:
    signed = weighing if source.sign > 0 else weighing.negated()
    delay = source.start - source.origin.sources[0].start
    started = signed.growing(source.growth.diff(t)).delayed(delay)
    if isinstance(source, Impulse):
        return source.origin._by_definition(measure, started)
    clocked = started.on_clock(replaced(source.clock, {t: t + delay}))
    return started.once_begun(source.origin._by_definition(measure, clocked))


def _once_started(source: Source, value: sp.Expr) -> sp.Expr:
    if source.start.is_nonpositive:
        return value
    return sp.Piecewise((0, t < source.start), (value, True))
