"""Finite mixtures of laws."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from symlib.distributions.base import Distribution, Valuation
from symlib.distributions.definition import Unlisted
from symlib.distributions.moments import finite_branch, finite_when
from symlib.distributions.named.degenerate import as_law
from symlib.distributions.sampling import restricted
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter, as_sequence, to_expr
from symlib.expressions.opaque import opaquely
from symlib.expressions.requirements import Requirement, probability

ROUNDING = sp.Rational(1, 10**12)


@dataclass(frozen=True, repr=False)
class Mixture(Distribution):
    """X follows components[i] with probability weights[i].

    A shock that does no damage with probability p is `Mixture([p, 1 - p], [Degenerate(0), law])`.
    """

    weights: Any
    components: Sequence[Distribution | Parameter]

    def __post_init__(self) -> None:
        weights = [to_expr(w, "weight") for w in as_sequence(self.weights, "weights")]
        laws = [as_law(law, "component") for law in as_sequence(self.components, "components")]
        if len(weights) != len(laws):
            raise DomainError(f"there are {len(weights)} weights for {len(laws)} components")
        self._store(weights=without_rounding(weights), components=tuple(laws))

    def _requirements(self) -> Iterator[Requirement]:
        yield from (probability("weight", weight) for weight in self.weights)
        total = opaquely(sp.cancel, sp.Add(*self.weights))
        if total != 1:
            raise DomainError(f"the weights must sum to 1, but sum to {total}")

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        """The interval that holds the supports of the components."""
        lows, highs = zip(*(law.support for _, law in self._present()), strict=True)
        return sp.Min(*lows), sp.Max(*highs)

    @property
    def atoms(self) -> Mapping[sp.Expr, sp.Expr]:
        """The atoms of the components, weighted."""
        if any(isinstance(law._masses, Unlisted) for _, law in self._present()):
            return Unlisted(self)
        masses: dict[sp.Expr, sp.Expr] = defaultdict(int)
        for weight, law in self._present():
            for point, mass in law._masses.items():
                masses[point] += weight * mass
        return dict(masses)

    def density(self, y: sp.Expr) -> sp.Expr:
        """Σ weights[i]·fᵢ(y)."""
        return self._average(lambda law: law._pdf(y))

    def transform(self, z: sp.Expr) -> sp.Expr:
        """Σ weights[i]·E exp(−zXᵢ)."""
        return self._average(lambda law: law.transform(z))

    def _pdf(self, y: sp.Expr) -> sp.Expr:
        return self.density(y)

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return self._average(lambda law: law._everywhere("cdf", y))

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return self._average(lambda law: law._everywhere("sf", y))

    def _cdf_by_quadrature(self, y: sp.Expr) -> sp.Expr:
        return self._average(lambda law: law._on_support(y, 0, law._cdf_by_quadrature(y), 1))

    def _sf_by_quadrature(self, y: sp.Expr) -> sp.Expr:
        return self._average(lambda law: law._on_support(y, 1, law._sf_by_quadrature(y), 0))

    def _power_mean(self, order: sp.Expr | int) -> sp.Expr:
        return self._moment(order)

    def _moment(self, n: sp.Expr | int) -> sp.Expr:
        terms, conditions = [], []
        for weight, law in self._present():
            moment = law._power_mean(n)
            finite = sp.false if moment is sp.oo else finite_when(moment)
            conditions += [] if finite is None else [finite | _is_absent(weight)]
            terms += [] if moment is sp.oo else [weight * finite_branch(moment)]
        return sp.Piecewise((sp.Add(*terms), sp.And(*conditions)), (sp.oo, True))

    def _expectation(self, function: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        return self._average(lambda law: law._expectation(function))

    def _over_atoms(self, function: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        return self._average(lambda law: law._over_atoms(function))

    def _mass_at(self, y: sp.Expr) -> sp.Expr:
        return self._average(lambda law: law._mass_at(y))

    @property
    def _on_integers(self) -> bool:
        return all(law._on_integers for _, law in self._present())

    @property
    def _has_density(self) -> bool:
        return any(law._has_density for _, law in self._present())

    @property
    def _never(self) -> sp.Expr:
        return self._average(lambda law: law._never)

    @property
    def _nesting(self) -> int:
        return max(law._nesting for _, law in self._present())

    def _decay(self, side: int) -> sp.Expr:
        return sp.Min(*(law._decay(side) for _, law in self._present()))

    def _abscissa(self) -> sp.Expr:
        return sp.Max(*(law._abscissa() for _, law in self._present()))

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        draws, waiting, remainder = np.empty(n), np.ones(n, dtype=bool), rng.random(n)
        for index, (weight, law) in enumerate(present := self._present(), 1):
            remainder -= value(weight)
            chosen = waiting & ((remainder < 0) | (index == len(present)))
            draws[chosen] = law._draw(int(chosen.sum()), rng, restricted(value, chosen))
            waiting &= ~chosen
        return draws

    def _present(self) -> list[tuple[sp.Expr, Distribution]]:
        return [pair for pair in zip(self.weights, self.components, strict=True) if pair[0] != 0]

    def _average(self, quantity: Callable[[Distribution], sp.Expr]) -> sp.Expr:
        return sp.Add(*(weight * quantity(law) for weight, law in self._present()))


def without_rounding(weights: list[sp.Expr]) -> tuple[sp.Expr, ...]:
    """The weights, rescaled if only the rounding of floats keeps their sum from 1."""
    total = sp.Add(*weights)
    rounded = total.is_Rational and abs(total - 1) < ROUNDING
    return tuple(weight / total if rounded else weight for weight in weights)


def _is_absent(weight: sp.Expr) -> sp.Basic:
    """The condition weight = 0, in a form that SymPy keeps although symbols are positive."""
    vanishes = any(weight.subs(symbol, 0) == 0 for symbol in weight.free_symbols)
    return sp.Eq((1 - weight) ** 2, 1) if vanishes else sp.Eq(weight, 0)
