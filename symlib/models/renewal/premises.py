"""The premises of a renewal model's results: each against the simulated failures."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from symlib.checking.premises import Premise, in_floats
from symlib.checking.simulated import SimulatedMean, Simulation
from symlib.errors import AccuracyError
from symlib.expressions.arrays import Array, Samples
from symlib.expressions.symbols import Point
from symlib.models.renewal.functional import Arguments
from symlib.models.renewal.simulation import Failures

if TYPE_CHECKING:
    from symlib.models.renewal.model import RenewalDamage

_TAME = 1000  # the largest E Z²/(E Z)² of a power Z of a gap or a shock, if its draws are to count


@dataclass(frozen=True)
class Outcome:
    """A sampler of one quantity at failure."""

    name: str

    def __call__(self, model: "RenewalDamage", n: int, rng: np.random.Generator) -> Samples:
        return np.asarray(getattr(model.simulate(n, rng), self.name), dtype=float)


def of_transform(
    model: "RenewalDamage", derived: sp.Expr, weights: Arguments, cause: str | None
) -> Iterator[Premise]:
    """`derived` is E exp(−Σ weight·quantity), over the failures of a cause."""

    def discounted(failures: Failures, point: Point) -> Array:
        terms = _by_cause(failures, cause)
        for name, weight in weights._asdict().items():
            factor = in_floats(sp.exp(-weight), point)[0][0]
            if factor.imag or not factor.real > 0:
                raise AccuracyError("simulation checks a transform only at real arguments")
            terms = terms * factor.real ** getattr(failures, name)
        return terms

    yield SimulatedMean("the joint transform", derived, _simulation(model), discounted)


def of_moment(
    model: "RenewalDamage", derived: sp.Expr, powers: Mapping[str, int], cause: str | None
) -> Iterator[Premise]:
    """`derived` is a mixed moment, over the failures of a cause."""

    def product(failures: Failures, _: Point) -> Array:
        factors = [getattr(failures, name).astype(float) ** n for name, n in powers.items()]
        return np.prod([_by_cause(failures, cause), *factors], axis=0)

    unseen = partial(_unseen, sum(powers.values()))
    yield SimulatedMean("the moment", derived, _simulation(model), product, unseen)


def of_covariance(
    model: "RenewalDamage", derived: sp.Expr, names: list[str], means: list[sp.Expr]
) -> Iterator[Premise]:
    """`derived` and the two `means` make up the mean of the product, which cannot be negative."""
    for name, mean in dict(zip(names, means, strict=True)).items():
        yield from of_moment(model, mean, {name: 1}, None)
    powers = {name: names.count(name) for name in names}
    yield from of_moment(model, derived + sp.Mul(*means), powers, None)


def of_count(model: "RenewalDamage", derived: sp.Expr, count: int) -> Iterator[Premise]:
    """`derived` is P(ν = count)."""
    yield SimulatedMean(
        "the probability", derived, _simulation(model), lambda each, _: each.shock_count == count
    )


def _unseen(order: int, simulation: Simulation, point: Point) -> float:
    """0 if no rare gap or shock carries much of a moment of this order, and else ∞."""
    model = simulation.at(point)
    for marks in (model._marks, model._first):
        for i, j in ((order, 0), (0, order)):
            mean, square = (in_floats(marks.moment(k * i, k * j), {})[0][0].real for k in (1, 2))
            if not square <= _TAME * mean**2 < np.inf:
                return np.inf
    return 0.0


def _simulation(model: "RenewalDamage") -> Simulation:
    return Simulation(model, type(model).simulate)


def _by_cause(failures: Failures, cause: str | None) -> Array:
    if cause is None:
        return np.ones(len(failures))
    return (failures.by_degradation == (cause == "degradation")).astype(float)
