"""The premises of a lifetime: its results against simulation, and against its survival function."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import sympy as sp

from symlib.checking.premises import Finding, Identity, Premise, in_floats, value_of
from symlib.checking.simulated import SimulatedMean, Simulation
from symlib.distributions.premises import of_draws, of_function
from symlib.errors import AccuracyError
from symlib.expressions.arrays import Array, Samples
from symlib.expressions.symbols import Point, s, substitute, t

if TYPE_CHECKING:
    from symlib.models.lifetime import Lifetime

Statistic: TypeAlias = Callable[[Samples, Point], Array]
"""A function of simulated lifetimes whose mean estimates a result at a point."""

Integrator: TypeAlias = Callable[[sp.Expr], sp.Expr]
"""Gives ∫ weight·P(T > u) du, for a weight in `_U`."""

_U = sp.Dummy("u", positive=True)
_BY_SURVIVAL = "quadrature of the survival function"
_BEYOND = 2.0 ** np.array([0, 0.25, 0.5, 1, 2, 3, 5, 8, 12, 18, 26])  # times the longest draw
_SAME_TIME = sp.Rational(1, 10**10)


@dataclass(frozen=True)
class Function:
    """The "sf", "cdf", "pdf" or "hazard" of a lifetime."""

    kind: str
    order = 0

    @property
    def statistic(self) -> Statistic | None:
        """What estimates it from draws."""
        return {"sf": _survives, "cdf": _has_failed}.get(self.kind)

    def premises(self, lifetime: "Lifetime", derived: sp.Expr) -> Iterator[Premise]:
        """That `derived` is this function."""
        return of_function(self.kind, derived, t, lambda: lifetime.sf().expr, lifetime._simulation)


@dataclass(frozen=True)
class Mean:
    """A mean over the lifetime's law, and the same in terms of integrals of P(T > u)."""

    subject: str
    statistic: Statistic
    from_survival: Callable[[Integrator], sp.Expr] | None = None
    order: int = 0
    """The power of T like which the statistic grows, or 0 if it is at most 1."""

    def premises(self, lifetime: "Lifetime", derived: sp.Expr) -> Iterator[Premise]:
        """That `derived` is this mean."""
        unseen = partial(_unseen, lifetime, self.order) if self.order else None
        yield SimulatedMean(self.subject, derived, lifetime._simulation, self.statistic, unseen)
        if self.from_survival:
            yield _FromSurvival(self.subject, derived, lifetime, self.from_survival)


@dataclass(frozen=True)
class _FromSurvival(Premise):
    """More digits than draws give, where the survival function is quick to integrate."""

    lifetime: "Lifetime"
    mean: Callable[[Integrator], sp.Expr]
    is_costly = True

    def findings(self, point: Point, thorough: bool) -> Iterator[Finding]:
        if thorough and (survival := self.lifetime.sf()).is_closed_form:
            defined = self.mean(partial(_integral, self.lifetime))
            identity = Identity(self.subject, self.derived, _BY_SURVIVAL, defined)
            for premise in (identity, *of_draws(survival.expr, t, self.lifetime._simulation)):
                yield from premise.findings(point, thorough)


def moment(n: int) -> Mean:
    """E Tⁿ."""
    return Mean(f"moment {n}", partial(_power, n), partial(_moment, n), order=n)


def variance() -> Mean:
    """Var T."""
    return Mean("the variance", _squared_deviation, _variance, order=2)


def transform() -> Mean:
    """E exp(−sT)."""
    return Mean("the transform", _discount, _transform)


def never_failing() -> Mean:
    """P(T = ∞)."""
    return Mean("the chance of no failure", _is_infinite)


def of_atom(lifetime: "Lifetime", time: sp.Expr) -> Iterator[Premise]:
    """The atoms at `time`, of which there may be several for some values, hold what is drawn."""
    masses = (
        sp.Piecewise((mass.expr, abs(other.expr - time) <= _SAME_TIME * time), (0, True))
        if other.expr != time
        else mass.expr
        for other, mass in lifetime.atoms
    )
    yield SimulatedMean("the atom", sp.Add(*masses), lifetime._simulation, partial(_is_at, time))


def draw_lifetimes(model: Any, n: int, rng: np.random.Generator) -> Samples:
    """n failure times of a model."""
    if not hasattr(model, "simulate"):
        raise AccuracyError("the model has no simulation")
    return np.asarray(model.simulate(n, rng=rng), dtype=float)


def _unseen(lifetime: "Lifetime", order: int, simulation: Simulation, point: Point) -> float:
    """About the most that lives beyond the longest draw add to E Tⁿ, from the survival function."""
    if not np.isfinite(longest := simulation.draws(point).max()):
        return np.inf
    times = longest * (1 + 1e-9) * _BEYOND  # past an atom at the longest draw
    unseen = 0.0
    for start, end in pairwise(times):
        chance, error = (each[0].real for each in in_floats(lifetime.sf().expr, point, t, (start,)))
        unseen += (part := (chance + error) * (end**order - start**order))
        if part < 1e-7 * times[0] ** order and not chance > 10 * error:  # nothing is left
            return unseen
        if not unseen < times[0] ** order:
            break
    return np.inf


def _integral(lifetime: "Lifetime", weight: sp.Expr) -> sp.Expr:
    """∫ weight·P(T > u) du, with a step wherever the quadrature should split its range."""
    body = weight * substitute(lifetime.sf().expr, {t.name: _U})
    for time in {lifetime._latest(), *(atom.time.expr for atom in lifetime._listed_atoms)}:
        if time not in (0, sp.oo):
            body *= sp.Heaviside(time - _U) + sp.Heaviside(_U - time)
    return sp.Integral(body, (_U, 0, sp.oo))


def _moment(n: int, integral: Integrator) -> sp.Expr:
    return integral(n * _U ** (n - 1))


def _variance(integral: Integrator) -> sp.Expr:
    return _moment(2, integral) - _moment(1, integral) ** 2


def _transform(integral: Integrator) -> sp.Expr:
    return 1 - s * integral(sp.exp(-s * _U))


def _power(order: int, times: Samples, point: Point) -> Array:
    return times**order


def _survives(times: Samples, point: Point) -> Array:
    return times > float(point[t.name])


def _has_failed(times: Samples, point: Point) -> Array:
    return times <= float(point[t.name])


def _squared_deviation(times: Samples, point: Point) -> Array:
    return (times - times.mean()) ** 2 if np.isfinite(times.mean()) else times


def _discount(times: Samples, point: Point) -> Array:
    if not value_of(s.name, point).is_real:
        raise AccuracyError("simulation checks a transform only at a real argument")
    return np.exp(-float(value_of(s.name, point)) * times)


def _is_infinite(times: Samples, point: Point) -> Array:
    return np.isinf(times)


def _is_at(time: sp.Expr, times: Samples, point: Point) -> Array:
    instant = in_floats(time, point)[0][0].real
    return np.isfinite(times) & (np.abs(times - instant) <= float(_SAME_TIME) * instant)
