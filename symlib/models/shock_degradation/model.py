"""A strength that degrades as a geometric Lévy process, under Fréchet shocks."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from symlib.checking.premises import ARGUMENT, Identity, Premise
from symlib.checking.routes import ExpressionRoute
from symlib.checking.simulated import Simulation
from symlib.component import Component
from symlib.distributions import Frechet
from symlib.distributions.moments import HIGHEST_DERIVED, as_order, central_moment
from symlib.distributions.premises import BY_QUADRATURE
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter, Seed, as_generator, to_expr, whole_number
from symlib.expressions.offering import offered, offering
from symlib.expressions.powers import power
from symlib.expressions.requirements import Requirement, positive, real
from symlib.expressions.steps import Step
from symlib.expressions.symbols import names_of, s, substitute, t
from symlib.formula import Formula
from symlib.models.premises import draw_lifetimes
from symlib.models.shock_degradation import expansions
from symlib.models.shock_degradation.law import HazardLaw
from symlib.models.shock_degradation.lifetime import GompertzLifetime, ShockLifetime
from symlib.models.shock_degradation.likelihood import of_likelihood
from symlib.models.shock_degradation.moments import Polynomial, QMoments
from symlib.models.shock_degradation.pinned import bridge_of
from symlib.models.shock_degradation.simulation import (
    COARSE,
    FINE,
    Paths,
    failure_times,
    paths_on_grid,
)
from symlib.processes import Process, Wiener, premises
from symlib.processes.base import require_process
from symlib.processes.paths import sample_paths

_Z = sp.Dummy("z")
_MOST_MOMENTS = 2 * HIGHEST_DERIVED  # of Q, of which the nth has n² factors


@offering("lower", "upper")
class Bounds(NamedTuple):
    """Formulas with lower ≤ P(T > t) ≤ upper."""

    lower: Formula
    upper: Formula


@dataclass(frozen=True, repr=False)
class ShockDegradation(Component):
    """Failure at the first shock that exceeds the strength Y(t) = strength·exp(W(t)).

    W is `process`, a Lévy process with the cumulant generating function κ(u) = ln E exp(uW(1)).
    It is the change of log strength, so wear is `-GammaProcess(...)`. `shocks` is `Frechet(α, β)`,
    the law of the largest shock in unit time. Given W the hazard is c·exp(−βW(t)), where
    c = (α/strength)^β, and so P(T > t) = E exp(−c·Q(t)) with Q(t) = ∫₀ᵗ exp(−βW).
    """

    process: Process
    strength: Parameter
    shocks: Frechet

    def __post_init__(self) -> None:
        require_process(self.process, "process")
        if not isinstance(self.shocks, Frechet):
            raise DomainError(f"shocks must be Frechet(scale, shape), not {self.shocks!r}")
        if not self.process.is_levy:
            raise DomainError(f"process must have stationary increments, unlike {self.process!r}")
        if self.process.strip == (0, 0):
            raise DomainError("process has no cumulant generating function: both tails are heavy")
        self._store(strength=to_expr(self.strength, "strength"))
        if t.name in names_of(self._c):
            raise DomainError("strength and shocks cannot depend on t")
        self._reserve(s)

    def _requirements(self) -> Iterator[Requirement]:
        yield positive("strength", self.strength)

    @cached_property
    @offered
    def lifetime(self) -> ShockLifetime:
        """The true law of the failure time."""
        is_random = self._hazard_law.exponent.diff(_Z, 2) != 0
        return ShockLifetime(self) if is_random else GompertzLifetime(self)

    @cached_property
    @offered
    def jensen_bound(self) -> GompertzLifetime:
        """The law with the survival function exp(−c·E Q(t)), which never exceeds the true one.

        It is Gompertz's law, with the hazard c·exp(κ₁t). It exists where κ₁ = κ(−β) is finite.
        """
        requires = self._moments.requirements(1, "Jensen bound")
        drift = Wiener(-self._moments.kappa(1) / self._beta, 0)
        steady = ShockDegradation(drift, self.strength, self.shocks)
        step = Step("By Jensen's inequality, survival is at least that under the mean hazard")
        return GompertzLifetime(steady, (*self._hazard_steps, step), requires, bounded=self)

    @offered
    def initial_hazard(self) -> Formula:
        """c = (α/strength)^β."""
        return self._grounded(self._formula(self._c, name="c"))

    @offered
    def kappa(self, n: int = 1) -> Formula:
        """κₙ = κ(−nβ), the rate at which E exp(−nβW(t)) grows, or ∞."""
        order = as_order(n, "the order of κ")
        found = self._moments.growth_rate(order)
        return self._grounded(found, partial(self._moments.of_kappa, found.expr, order))

    @offered
    def q_moment(self, n: int, *, central: bool = False) -> Formula:
        """E Q(t)ⁿ, or E (Q(t) − E Q(t))ⁿ if `central`. It is ∞ where κₙ is."""
        order = as_order(n, "the order of a moment", most=_MOST_MOMENTS)
        if central:
            found = self._moments.formula(f"E (Q − E Q)^{order}", central_moment, order)
        else:
            found = self._moments.formula(f"E Q^{order}", lambda *raw: (sp.S.One, *raw)[-1], order)
        return self._on_moments(found, order, partial(expansions.power, central, order))

    @offered
    def taylor_expansion(self, order: int, *, central: bool = True) -> Formula:
        """exp(−c·m₁)·Σₖ (−c)ᵏ m*ₖ/k! up to k = `order`, for the central moments m*ₖ of Q(t).

        With `central=False` it is Σₖ (−c)ᵏ mₖ/k!. The series usually diverges as the order grows.
        """
        polynomial = partial(expansions.expansion, expansions.taylor_weight, self._c, central)
        found = self._moments.finite_formula("Taylor expansion", polynomial, n := _order(order))
        return self._on_moments(found, n, partial(expansions.taylor, self._c, central, n))

    @offered
    def euler_expansion(self, order: int, *, central: bool = True) -> Formula:
        """exp(−c·m₁)·E (1 − c(Q − m₁)/order)^order, or E (1 − cQ/order)^order if not `central`."""
        polynomial = partial(expansions.expansion, expansions.euler_weight, self._c, central)
        found = self._moments.finite_formula("Euler expansion", polynomial, n := _order(order))
        return self._on_moments(found, n, partial(expansions.euler, self._c, central, n))

    @offered
    def taylor_bounds(self, order: int, *, published: bool = False) -> Bounds:
        """Bounds on P(T > t) from the remainder of the Taylor expansion of this order.

        They use the moments up to `order` + 2. For an even order the published inequalities can
        fail, so those of the next odd order take their place unless `published` is true.
        """
        k = _order(order)

        def lagrange(n: int) -> Formula:
            found = self._moments.finite_formula(
                "remainder bound", partial(expansions.lagrange_bound, self._c), n
            )
            return self._on_moments(found, n, partial(expansions.lagrange, self._c, n))

        if k % 2:
            lower, upper = self.taylor_expansion(k + 2), lagrange(k + 1)
        elif published:
            lower, upper = lagrange(k + 1), self.taylor_expansion(k + 2)
        else:
            lower, upper = self.taylor_expansion(k + 1), lagrange(k + 2)
        return Bounds(lower.replace(name="lower bound"), upper.replace(name="upper bound"))

    @offered
    def pinned_bound(self, w: Parameter) -> Formula:
        """exp(−c·E[Q(t) | W(t) = w]), a lower bound on P(T > t | W(t) = w).

        W must be a Wiener process, or a gamma process with any drift.
        """
        bridge, change = bridge_of(self.process), to_expr(w, "w")
        requires = (*self.requires, real("w", change), *bridge.requirements(change))
        mean = bridge.mean(self._beta, change)
        bound = sp.exp(-self._c * mean.expr)
        second = sp.exp(-self._c * bridge.mean_otherwise(self._beta, change))
        found = Formula(
            bound,
            name="lower bound on P(T > t | W(t) = w)",
            steps=(*mean.steps, Step("Apply Jensen's inequality", bound)),
            requires=requires,
            route=ExpressionRoute(bridge.second_route, second),
        )
        return self._grounded(found, partial(bridge.premises, self.process))

    def log_likelihood(
        self, times: ArrayLike, strengths: ArrayLike, failed_at: Parameter | None = None
    ) -> Formula:
        """The log likelihood of one unit's record, with Jensen's bounds for its probabilities.

        The unit had `strength` at time 0 and was alive with `strengths` at the later `times`. Each
        reading adds ln of the pinned bound and of the density of the change in log strength. A
        failure at `failed_at` adds ln of the density of the Jensen bound from the last reading.
        """
        readings = [(sp.S.Zero, self.strength), *_readings(times, strengths)]
        terms, requires = [], list(self.requires)
        for row, ((start, before), (end, after)) in enumerate(pairwise(readings)):
            try:
                span = {t.name: positive("the time since the last reading", end - start).value}
                bridge, change = (
                    bridge_of(self.process),
                    sp.log(positive("strength", after).value / before),
                )
                requires += [each.subs(span) for each in bridge.requirements(change)]
            except DomainError as error:
                raise DomainError(f"reading {row}: {error}") from None
            exposure = (
                power(self.shocks.scale / before, self._beta) * bridge.mean(self._beta, change).expr
            )
            terms.append(substitute(bridge.log_density(change) - exposure, span))
        failure = None if failed_at is None else to_expr(failed_at, "failed_at")
        if failure is not None:
            last, remaining = readings[-1]
            wait = positive("the time from the last reading to failure", failure - last)
            bound = ShockDegradation(self.process, remaining, self.shocks).jensen_bound
            logarithm = sp.log(bound.hazard().expr) + bound.sf().expr.args[0]
            terms.append(substitute(logarithm, {t.name: wait.value}))
            requires += [wait, *bound.sf().requires]
        found = Formula(sp.Add(*terms), name="log likelihood", requires=requires)
        return self._grounded(found, partial(of_likelihood, self, found.expr, readings, failure))

    def simulate(self, n: int, rng: Seed = None) -> Samples:
        """n independent failure times, with ∞ for a unit that never fails."""
        self._require_numbers("simulation", allow=[t])
        return self._draw(whole_number(n, "the number of paths"), as_generator(rng), FINE)

    def sample_paths(self, times: ArrayLike, n: int = 1, rng: Seed = None) -> Paths:
        """n paths of the strength at increasing `times`, with the largest shock before each."""
        self._require_numbers("simulation", allow=[t])
        generator = as_generator(rng)
        strength = float(self.strength) * np.exp(self.process.sample_paths(times, n, generator))
        return paths_on_grid(
            times, strength, float(self.shocks.scale), float(self._beta), generator
        )

    def _draw(self, n: int, rng: np.random.Generator, resolution: float = COARSE) -> Samples:
        beta, sources = float(self._beta), self.process.sources

        def increments(duration: float, count: int) -> Samples:
            return -beta * sample_paths(sources, [duration], count, rng)[:, 0]

        return failure_times(self._hazard_law.in_floats(), increments, n, rng, resolution)

    @property
    def _beta(self) -> sp.Expr:
        return self.shocks.shape

    @property
    def _c(self) -> sp.Expr:
        return power(self.shocks.scale / self.strength, self._beta)

    @property
    def _simulation(self) -> Simulation:
        return Simulation(self, draw_lifetimes, rough=ShockDegradation._draw, share=0.1)

    def _sampling_bias(self) -> float:
        return super()._sampling_bias() + 0.005

    def _components(self) -> Iterator[Component]:
        """Of the law of shocks only the chance of a small one is used, which `_premises` checks."""
        yield from self.process._components()
        yield self

    def _premises(self, order: int) -> Iterator[Premise]:
        law = self._hazard_law
        exponent = -law.exponent.xreplace({law.z: ARGUMENT / self._beta})
        yield premises.of_exponent(self.process, exponent, sp.S.One)
        # A shock in unit time stays below the strength with the chance exp(−c).
        sides = 1 - sp.exp(-law.initial), self.shocks._sf_by_quadrature(self.strength)
        yield Identity("the initial hazard", sides[0], BY_QUADRATURE, sides[1])

    def _on_moments(self, formula: Formula, order: int, polynomial: Polynomial) -> Formula:
        own = partial(self._moments.premises, formula.expr, order, polynomial)
        return self._grounded(formula, own)

    @cached_property
    def _hazard_law(self) -> HazardLaw:
        low, high = self.process.strip
        exponent = -self.process.exponent(self._beta * _Z, sp.S.One)
        return HazardLaw(exponent, _Z, self._c, -high / self._beta, -low / self._beta)

    @property
    def _hazard_steps(self) -> tuple[Step, ...]:
        return (
            Step("Given the path, the hazard is c·exp(−βW(t)), where c is", self._c),
            Step("E exp(−βzW(t)) = exp(tψ(z)), where ψ(z) is", self._hazard_law.exponent),
        )

    @cached_property
    def _moments(self) -> QMoments:
        return QMoments(self.process, self._beta, self.requires)


def _order(value: Any) -> int:
    return as_order(value, "the order of an expansion", least=1, most=_MOST_MOMENTS)


def _readings(times: Any, strengths: Any) -> list[tuple[sp.Expr, sp.Expr]]:
    columns = [np.atleast_1d(np.asarray(each, dtype=object)) for each in (times, strengths)]
    if columns[0].ndim != 1 or columns[0].shape != columns[1].shape:
        raise DomainError("times and strengths must be two lists of one length")
    return [
        (to_expr(time, f"time {row}"), to_expr(value, f"strength {row}"))
        for row, (time, value) in enumerate(zip(*columns, strict=True))
    ]
