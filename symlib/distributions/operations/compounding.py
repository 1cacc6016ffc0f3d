"""The sum of a random number of copies of a law."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add

import numpy as np
import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from symlib.distributions.arguments import whole
from symlib.distributions.base import Distribution, Valuation
from symlib.distributions.definition import Definition, Function, Unlisted, Z, place
from symlib.distributions.factors import neat
from symlib.distributions.moments import HIGHEST_DERIVED, as_order, is_regular, over_partitions
from symlib.distributions.named.degenerate import Degenerate, as_law
from symlib.distributions.named.mixture import Mixture
from symlib.distributions.operations.affine import affine
from symlib.distributions.operations.composite import Composite, Way
from symlib.distributions.routes import DEEPEST
from symlib.distributions.sampling import restricted
from symlib.errors import AccuracyError, DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter
from symlib.expressions.requirements import Requirement, nonnegative
from symlib.expressions.symbols import substitute

_MOST_DRAWS = 2 * 10**8
_FEW = 5
_BATCH = 4 * 10**6
_HIGHEST_DERIVATIVE = 12


def compound(count: Distribution | Parameter, law: Distribution | Parameter) -> Distribution:
    """The sum of `count` independent copies of the law.

    The count is a law on 0, 1, 2, …, a whole number or a symbol.
    """
    law = as_law(law, "law")
    if not isinstance(count, Distribution):
        count = Degenerate(whole(count, "count"))
    if not count._on_integers:
        raise DomainError(f"count must be a law on the integers, not {count!r}")
    least = nonnegative("the least count", count.support[0]).value
    if isinstance(law, Degenerate):
        return affine(count, law.value)
    if isinstance(count, Degenerate) and least in (0, 1, 2):
        return reduce(add, [law] * least, Degenerate(0))
    return Compound(count, law)


@dataclass(frozen=True, repr=False)
class Compound(Composite):
    """X₁ + … + X_N, whose transform is the generating function of N at that of X."""

    count: Distribution
    law: Distribution
    _may_be_named = True

    def _requirements(self) -> Iterator[Requirement]:
        yield nonnegative("the least count", self.count.support[0])
        if not self.count._on_integers:
            raise DomainError(f"count must be a whole number, but is {self.count!r}")

    @cached_property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        (fewest, most), (low, high) = self.count.support, self.law.support

        def total(count: sp.Expr, end: sp.Expr) -> sp.Expr:
            return end if end.is_infinite or end == 0 else count * end

        if not self.law._is_signed:
            return total(fewest, low), sp.oo if most is sp.oo else total(most, high)
        if most is sp.oo:
            return -sp.oo, sp.oo
        lows, highs = ([total(count, end) for count in (fewest, most)] for end in (low, high))
        return sp.Min(*lows), sp.Max(*highs)

    @property
    def atoms(self) -> Mapping[sp.Expr, sp.Expr]:
        if self._as_mixture is not None:
            return self._as_mixture.atoms
        masses = self.law._masses
        if isinstance(masses, Unlisted) or masses.keys() - {sp.S.Zero}:
            return Unlisted(self)
        at_zero = self.count._generating(masses[0]) if masses else self.count._mass_at(sp.S.Zero)
        return {sp.S.Zero: at_zero} if at_zero != 0 else {}

    def _over_atoms(self, function: Function) -> sp.Expr:
        if isinstance(self._masses, Unlisted) and not self._on_integers:
            raise DomainError(f"the atoms of {self!r} are not derived")
        return super()._over_atoms(function)

    @property
    def _nesting(self) -> int:
        return DEEPEST + 1

    @property
    def _never(self) -> sp.Expr:
        return (
            sp.S.Zero if self.law._never == 0 else 1 - self.count._generating(1 - self.law._never)
        )

    def _transform_of_parts(self) -> sp.Expr:
        return self.count._generating(self.law._two_sided(Z))

    def _generating(self, w: sp.Expr) -> sp.Expr:
        return self.count._generating(self.law._generating(w))

    def _ways(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        if (few := self._as_mixture) is not None:
            yield Way("Condition on the count", few._everywhere(kind, y))
        if not self._on_integers:
            yield from self._ways_by_transform(kind, y)
        yield from self._by_count(kind, y)
        if self._on_integers:
            yield from self._on_the_circle(kind, y)
        elif self.support[0] is -sp.oo and not self.law._masses:
            yield self._by_fourier(kind, y)

    @cached_property
    def _as_mixture(self) -> Mixture | None:
        """For a count that is at most 2, or at most a few if the law has atoms."""
        most = self.count.support[1]
        if most not in range(_FEW if self.law._masses else 3) or isinstance(
            self.count._masses, Unlisted
        ):
            return None
        counts = self.count._masses
        sums = [reduce(add, [self.law] * n, Degenerate(0)) for n in counts]
        return Mixture(list(counts.values()), sums)

    def _expectation(self, function: Function) -> sp.Expr:
        few = self._as_mixture
        return super()._expectation(function) if few is None else few._expectation(function)

    def _by_count(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        """Where a fixed number of copies is a named law."""
        n = sp.Symbol("<n>", integer=True, positive=True)
        if (
            isinstance(self.count, Degenerate)
            or (named := Compound(Degenerate(n), self.law)._named) is None
        ):
            return
        given, none = named._everywhere(kind, y), Degenerate(0)._everywhere(kind, y)

        def term(k: sp.Expr) -> sp.Expr:
            return self.count._inside("pmf", k) * substitute(given, {n.name: k})

        fewest, most = self.count.support
        some = self.count._looped(sp.Sum, term, sp.Max(fewest, 1), most)
        text = f"Condition on the count n, for which the law is {named!r}"
        yield Way(text, self.count._mass_at(sp.S.Zero) * none + some, "summation over the count")

    def _on_the_circle(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        if kind == "pmf":
            angle = place("theta", positive=True)
            waves = (
                self._generating(sp.exp(i * angle)) * sp.exp(-i * angle * y) for i in (sp.I, -sp.I)
            )
            mass = sp.Integral(sp.Add(*waves), (angle, 0, sp.pi)) / (2 * sp.pi)
            yield Way("Cauchy's integral of the generating function", mass, "Cauchy's integral")
        else:
            below = self._cdf_by_quadrature(y)
            yield Way("Add up the masses", below if kind == "cdf" else 1 - below, "summation")

    def _by_fourier(self, kind: str, y: sp.Symbol) -> Way:
        """Gil-Pelaez's integral, for what is left without the atom of no copies."""
        omega, none = place("omega", positive=True), self.count._mass_at(sp.S.Zero)
        wave, mirrored = (
            sp.exp(-i * omega * y) * (self.transform(-i * omega) - none) for i in (sp.I, -sp.I)
        )
        body = wave + mirrored if kind == "pdf" else (wave - mirrored) / (sp.I * omega)
        value = sp.Integral(body, (omega, 0, sp.oo)) / (2 * sp.pi)
        if kind != "pdf":
            half = (1 - none) / 2 + none * Degenerate(0)._everywhere(kind, y)
            value = half + value if kind == "sf" else half - value
        return Way("Invert the characteristic function", value, "Fourier inversion")

    def _mass_at(self, y: sp.Expr) -> sp.Expr:
        """A few masses are derivatives of the generating function."""
        if not (self._on_integers and y in range(_HIGHEST_DERIVATIVE)) or self._is_signed:
            return super()._mass_at(y)
        w = place("<w>", real=True)
        value = self._generating(w).diff(w, y).subs(w, 0) / sp.factorial(y)
        return neat(value) if is_regular(value) else super()._mass_at(y)

    def _ways_to_moment(self, r: sp.Expr) -> Iterator[Way]:
        if not (r.is_Integer and r > 0):
            yield Way("Average over the law", Definition._expectation(self, lambda y: y**r))
            return
        n = as_order(r, "the order of a moment of a compound law", most=HIGHEST_DERIVED)

        def expanded(*moments: sp.Expr) -> sp.Expr:
            """Faà di Bruno's formula, with the factorial moments of the count."""
            counts, sizes = moments[:n], moments[n:]
            falling = [
                sp.Add(
                    *(stirling(k, j, kind=1, signed=True) * counts[j - 1] for j in range(1, k + 1))
                )
                for k in range(n + 1)
            ]
            return over_partitions(sizes, falling.__getitem__)

        moments = (law._power_mean(k) for law in (self.count, self.law) for k in range(1, n + 1))
        yield Way("Condition on the count", self._from_moments(n, expanded, *moments))

    def _decay(self, side: int) -> sp.Expr:
        if self.count._decay(1) is sp.oo:
            return self.law._decay(side)
        return super()._decay(side)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        counts = np.rint(self.count._draw(n, rng, value)).astype(np.int64)
        if counts.sum() > _MOST_DRAWS:
            raise AccuracyError(f"{self!r} needs more than {_MOST_DRAWS:,} draws of its law")
        totals = np.zeros(n)
        for batch in np.array_split(np.arange(n), counts.sum() // _BATCH + 1):
            rows = np.repeat(batch, counts[batch])
            totals += np.bincount(rows, self.law._draw(rows.size, rng, restricted(value, rows)), n)
        return totals

    def __repr__(self) -> str:
        count = self.count.value if isinstance(self.count, Degenerate) else self.count
        return f"compound({count!r}, {self.law!r})"
