"""The rth smallest of independent laws: series, parallel and k-out-of-n systems."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from symlib.distributions.arguments import whole
from symlib.distributions.base import Distribution, Valuation
from symlib.distributions.definition import Definition, Function, Unlisted
from symlib.distributions.kinks import at_most
from symlib.distributions.named.beta import beta_cdf
from symlib.distributions.named.degenerate import as_law
from symlib.distributions.operations.composite import Composite, Way
from symlib.distributions.premises import BY_QUADRATURE
from symlib.distributions.sampling import restricted
from symlib.errors import AccuracyError, DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter, as_sequence, whole_number
from symlib.expressions.powers import power
from symlib.expressions.requirements import Requirement, nonnegative

_MOST_WAYS = 2000  # in which the parts of a system can have failed
_MOST_DRAWS = 10**8
_BATCH = 2 * 10**6


def minimum(*laws: Distribution | Parameter) -> Distribution:
    """The least of independent laws: the life of a series system."""
    return _ranked(1, _parts(laws))


def maximum(*laws: Distribution | Parameter) -> Distribution:
    """The greatest of independent laws: the life of a parallel system."""
    parts = _parts(laws)
    return _ranked(len(parts), parts)


def k_out_of_n(k: int, laws: Sequence[Distribution | Parameter]) -> Distribution:
    """The life of a system that works while k of its independent parts do."""
    parts, needed = _parts([as_sequence(laws, "laws")]), whole_number(k, "k", least=1)
    if needed > len(parts):
        raise DomainError(f"k must be at most the number of parts, {len(parts)}, but is {needed}")
    return _ranked(len(parts) - needed + 1, parts)


def order_statistic(law: Distribution, *, r: Parameter, n: Parameter) -> Distribution:
    """The rth smallest of n independent copies of the law. Either may be a symbol."""
    return OrderStatistic(as_law(law, "law"), whole(r, "r"), whole(n, "n"))


def _parts(laws: Sequence[Any]) -> tuple[Distribution, ...]:
    is_list = len(laws) == 1 and isinstance(laws[0], list | tuple)
    return tuple(as_law(law, "a part") for law in as_sequence(laws[0] if is_list else laws, "laws"))


def _ranked(rank: int, parts: tuple[Distribution, ...]) -> Distribution:
    if all(part == parts[0] for part in parts):
        return parts[0] if len(parts) == 1 else order_statistic(parts[0], r=rank, n=len(parts))
    if sp.binomial(len(parts), rank - 1) > _MOST_WAYS:
        raise DomainError(f"a system of unlike parts is beyond the limit of {_MOST_WAYS:,} states")
    return Ranked(rank, parts)


@dataclass(frozen=True, repr=False)
class _Rank(Composite):
    """A law whose tails are polynomials in those of its parts."""

    def _chance(self, kind: str, failed: Sequence[sp.Expr], alive: Sequence[sp.Expr]) -> sp.Expr:
        """The "sf" or "cdf", from those of the parts."""
        raise NotImplementedError

    def _density(self, y: sp.Expr) -> sp.Expr:
        raise NotImplementedError

    def _of_parts(self, kind: str, y: sp.Expr) -> list[sp.Expr]:
        """With no cases for a part whose support holds this law's."""
        return [
            law._inside(kind, y) if _holds(law.support, self.support) else law._everywhere(kind, y)
            for law in self._laws()
        ]

    def _ways(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        if kind == "pdf":
            yield Way("One part fails now, and just enough others have", self._density(y))
        elif kind == "pmf":
            yield Way("The step of the distribution function", self._mass_at(y))
        else:
            tails = self._of_parts("cdf", y), self._of_parts("sf", y)
            yield Way("Count the parts that have failed", self._chance(kind, *tails))

    def _ways_to_moment(self, r: sp.Expr) -> Iterator[Way]:
        if not self._is_signed and r.is_positive:
            yield self._moment_from_survival(r)
        if not (self._is_lifetime and r.is_positive) or self._is_signed:
            yield Way("Average over the density", self._expectation(lambda y: y**r), BY_QUADRATURE)

    @property
    def atoms(self) -> Mapping[sp.Expr, sp.Expr]:
        def places() -> Iterator[sp.Expr]:
            return iter(dict.fromkeys(a for law in self._laws() for a in law._masses))

        return self._listed(lambda: ((a, self._mass_at(a)) for a in places()))

    def _mass_at(self, y: sp.Expr) -> sp.Expr:
        if not any(law._masses for law in self._laws()):
            return sp.S.Zero
        failed, alive, now = (
            [law._everywhere(kind, y) for law in self._laws()] for kind in ("cdf", "sf", "pmf")
        )
        before = [p - m for p, m in zip(failed, now, strict=True)], list(map(sp.Add, alive, now))
        return self._chance("sf", *before) - self._chance("sf", failed, alive)

    def _over_atoms(self, function: Function) -> sp.Expr:
        if self._on_integers or not isinstance(self._masses, Unlisted):
            return super()._over_atoms(function)
        first, *others = (law for law in self._laws() if law._masses)
        if others:
            raise DomainError(f"the atoms of {self!r} are not derived")
        return first._over_atoms(lambda a: function(a) * self._mass_at(a) / first._mass_at(a))

    @property
    def _has_density(self) -> bool:
        return super()._has_density and self.support[0] != self.support[1]

    @property
    def _nesting(self) -> int:
        return max(law._nesting for law in self._laws())

    @property
    def _never(self) -> sp.Expr:
        never = [law._never for law in self._laws()]
        return self._chance("sf", [1 - each for each in never], never)

    def _decay(self, side: int) -> sp.Expr:
        of_parts = sp.Min(*(law._decay(side) for law in self._laws()))
        return of_parts if of_parts is sp.oo else sp.Max(of_parts, Definition._decay(self, side))


@dataclass(frozen=True, repr=False)
class Ranked(_Rank):
    """The rank-th smallest of unlike parts."""

    rank: int
    parts: tuple[Distribution, ...]

    @cached_property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        lows, highs = zip(*(law.support for law in self.parts), strict=True)
        is_last = self.rank == len(self.parts)
        return (sp.Max if is_last else sp.Min)(*lows), (sp.Min if self.rank == 1 else sp.Max)(
            *highs
        )

    def _chance(self, kind: str, failed: Sequence[sp.Expr], alive: Sequence[sp.Expr]) -> sp.Expr:
        count = len(self.parts)
        if self.rank - 1 <= count - self.rank:
            survives = sp.Add(*_exactly(self.rank - 1, failed, alive))
            return survives if kind == "sf" else 1 - survives
        has_failed = sp.Add(*_exactly(count - self.rank, alive, failed))
        return has_failed if kind == "cdf" else 1 - has_failed

    def _density(self, y: sp.Expr) -> sp.Expr:
        failed, alive, densities = (self._of_parts(kind, y) for kind in ("cdf", "sf", "pdf"))
        terms = []
        for i, density in enumerate(densities):
            others = [[*each[:i], *each[i + 1 :]] for each in (failed, alive)]
            terms.append(density * _exactly(self.rank - 1, *others)[-1])
        return sp.Add(*terms)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        lives = np.array([law._draw(n, rng, value) for law in self.parts])
        return np.asarray(np.sort(lives, axis=0)[self.rank - 1])

    def __repr__(self) -> str:
        listed, count = ", ".join(map(repr, self.parts)), len(self.parts)
        if self.rank in (1, count):
            return f"{'minimum' if self.rank == 1 else 'maximum'}({listed})"
        return f"k_out_of_n({count - self.rank + 1}, [{listed}])"


@dataclass(frozen=True, repr=False)
class OrderStatistic(_Rank):
    """The rth smallest of n copies of one law."""

    law: Distribution
    r: sp.Expr
    n: sp.Expr

    def _store(self, **converted: Any) -> None:
        counts = {name: whole(converted.get(name, getattr(self, name, 0)), name) for name in "rn"}
        super()._store(**converted | counts)

    def _requirements(self) -> Iterator[Requirement]:
        yield nonnegative("r - 1", self.r - 1)
        yield nonnegative("n - r", self.n - self.r)

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        return self.law.support

    def _chance(self, kind: str, failed: Sequence[sp.Expr], alive: Sequence[sp.Expr]) -> sp.Expr:
        if kind == "cdf":
            return beta_cdf(self.r, self.n - self.r + 1, failed[0], alive[0])
        if alive[0] == 0:
            return sp.S.Zero
        return beta_cdf(self.n - self.r + 1, self.r, alive[0], failed[0])

    def _density(self, y: sp.Expr) -> sp.Expr:
        (failed,), (alive,), (density,) = (self._of_parts(kind, y) for kind in ("cdf", "sf", "pdf"))
        r, n = self.r, self.n
        ways = n if r in (1, n) else sp.factorial(n) / sp.factorial(r - 1) / sp.factorial(n - r)
        return ways * density * power(failed, r - 1) * power(alive, n - r)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        sizes, ranks = (np.broadcast_to(np.rint(value(e)).astype(int), n) for e in (self.n, self.r))
        if sizes.sum() > _MOST_DRAWS:
            raise AccuracyError(f"{self!r} needs more than {_MOST_DRAWS:,} draws of its law")
        found = np.empty(n)
        for size in np.unique(sizes):
            rows = np.flatnonzero(sizes == size)
            for batch in np.array_split(rows, min(rows.size, rows.size * size // _BATCH + 1)):
                each = restricted(value, np.repeat(batch, size))
                lives = np.sort(self.law._draw(batch.size * size, rng, each).reshape(-1, size))
                found[batch] = lives[np.arange(batch.size), ranks[batch] - 1]
        return found

    def __repr__(self) -> str:
        return f"order_statistic({self.law!r}, r={self.r}, n={self.n})"


def _exactly(most: int, hits: Sequence[sp.Expr], misses: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The chances of exactly 0, 1, …, `most` hits among independent trials."""
    chances = [sp.S.One] + [sp.S.Zero] * most
    for hit, miss in zip(hits, misses, strict=True):
        chances = [miss * p + hit * q for p, q in zip(chances, [0, *chances], strict=False)]
    return chances


def _holds(outer: tuple[sp.Expr, sp.Expr], inner: tuple[sp.Expr, sp.Expr]) -> bool:
    return bool(at_most(outer[0], inner[0], ()) and at_most(inner[1], outer[1], ()))
