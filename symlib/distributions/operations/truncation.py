"""A law given that it lies in an interval, and the residual life."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from symlib.distributions.base import Distribution, Valuation
from symlib.distributions.definition import Function, Unlisted
from symlib.distributions.moments import where_finite
from symlib.distributions.named.degenerate import as_law
from symlib.distributions.operations.affine import affine
from symlib.distributions.operations.composite import Composite, Way
from symlib.distributions.sampling import restricted
from symlib.errors import AccuracyError, DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter, to_expr
from symlib.expressions.requirements import Requirement, nonnegative, positive, real
from symlib.numerics.program import is_closed_form

_ROUNDS = 12
_MOST_TRIES = 4 * 10**6  # in one round


def truncate(law: Distribution, lb: Parameter = -sp.oo, ub: Parameter = sp.oo) -> Distribution:
    """The law of X, given that lb ≤ X ≤ ub."""
    return Truncated(as_law(law, "law"), to_expr(lb, "lb"), to_expr(ub, "ub"))


def residual(law: Distribution, age: Parameter) -> Distribution:
    """The law of X − age, given that X > age."""
    start = real("age", to_expr(age, "age")).value
    return affine(Truncated(law, start, sp.oo, is_strict=True), sp.S.One, -start)


@dataclass(frozen=True, repr=False)
class Truncated(Composite):
    """X given lb ≤ X ≤ ub. If it `is_strict`, an atom at lb is left out."""

    law: Distribution
    lb: sp.Expr
    ub: sp.Expr
    is_strict: bool = False

    def _requirements(self) -> Iterator[Requirement]:
        low, high = self.law.support
        apart = nonnegative if self.law._masses and not self.is_strict else positive
        gaps = {"ub - lb": (self.lb, self.ub), "the room above lb": (self.lb, high)}
        for name, (first, last) in (gaps | {"the room below ub": (low, self.ub)}).items():
            if first is not -sp.oo and last is not sp.oo:
                yield apart(name, last - first)
        if self._masses_decide and self._kept == 0:
            raise DomainError(f"{self.law!r} has no probability from {self.lb} to {self.ub}")

    @property
    def _masses_decide(self) -> bool:
        """Whether the interval may miss all of the law, although it meets the support."""
        return not self.free_symbols and (self._on_integers or bool(self.law._laws()))

    @cached_property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        low, high = self.law.support
        first, last = self.lb, self.ub
        if self._on_integers:
            first, last = (
                sp.floor(first) + 1 if self.is_strict else sp.ceiling(first),
                sp.floor(last),
            )
        return sp.Max(low, first), sp.Min(high, last)

    def _tail(self, kind: str, y: sp.Expr) -> sp.Expr:
        """The law's "sf" or "cdf" at an end of the interval, with the atom at lb on the inside."""
        atom = 0 if self.is_strict or y != self.lb or y.is_infinite else self.law._mass_at(y)
        return self.law._everywhere(kind, y) + (atom if kind == "sf" else -atom)

    def _up_to_ub(self, above: sp.Expr) -> sp.Expr:
        return above if self.ub is sp.oo else above - self.law._everywhere("sf", self.ub)

    @cached_property
    def _kept(self) -> sp.Expr:
        if (above := self._tail("sf", self.lb)) == 1 and self.ub is not sp.oo:
            return self.law._everywhere("cdf", self.ub)
        return self._up_to_ub(above)

    def _is_kept(self, y: sp.Expr) -> sp.Basic:
        is_above = self.lb is -sp.oo or (y > self.lb if self.is_strict else y >= self.lb)
        return sp.And(is_above, self.ub is sp.oo or y <= self.ub)

    def _ways(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        value = self.law._inside(kind, y)
        if kind == "sf":
            value = self._up_to_ub(value)
        elif kind == "cdf":
            value -= self._tail("cdf", self.lb)
        yield Way("Divide by the probability that is kept", value / self._kept)

    def _ways_to_moment(self, r: sp.Expr) -> Iterator[Way]:
        low, first = self.law.support[0], self.support[0]
        if self._on_integers and self.ub is sp.oo and r.is_positive and first - low in range(64):
            lost = sp.Add(*((low + k) ** r * self.law._mass(low + k) for k in range(first - low)))
            moment = where_finite(lambda m: (m - lost) / self._kept, self.law._power_mean(r))
            yield Way("Leave out the first values", moment)
        yield from super()._ways_to_moment(r)

    @property
    def atoms(self) -> Mapping[sp.Expr, sp.Expr]:
        return self._listed(lambda: ((a, self._mass_at(a)) for a in self.law._masses))

    def _mass_at(self, y: sp.Expr) -> sp.Expr:
        return sp.Piecewise((self.law._mass_at(y) / self._kept, self._is_kept(y)), (0, True))

    def _over_atoms(self, function: Function) -> sp.Expr:
        if self._on_integers or not isinstance(self._masses, Unlisted):
            return super()._over_atoms(function)
        kept = self.law._over_atoms(
            lambda a: sp.Piecewise((function(a), self._is_kept(a)), (0, True))
        )
        return kept / self._kept

    @property
    def _never(self) -> sp.Expr:
        return self.law._never / self._kept if self.ub is sp.oo else sp.S.Zero

    def _quantile(self, q: sp.Expr) -> sp.Expr | None:
        if self.law._masses:
            return None
        found = self.law._quantile(self._tail("cdf", self.lb) + q * self._kept)
        return super()._quantile(q) if found is None else found

    def _decay(self, side: int) -> sp.Expr:
        return self.law._decay(side) if self.support[side > 0].is_infinite else sp.oo

    def _abscissa(self) -> sp.Expr:
        return self.law._abscissa() if self.ub is sp.oo else -sp.oo

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        """Draw again until a draw is kept. What is rarely kept is drawn by inversion."""
        low, high = (float(e) if e.is_infinite else value(e) for e in (self.lb, self.ub))
        low, high = np.broadcast_to(low, n), np.broadcast_to(high, n)
        found, waiting = np.empty(n), np.arange(n)
        for turn in range(_ROUNDS):
            if not waiting.size:
                return found
            copies = max(min(2**turn, _MOST_TRIES // waiting.size), 1)
            rows = np.repeat(waiting, copies)
            draws = self.law._draw(rows.size, rng, restricted(value, rows))
            is_above = draws > low[rows] if self.is_strict else draws >= low[rows]
            is_kept = is_above & (draws <= high[rows])
            found[rows[is_kept]] = draws[is_kept]
            waiting = np.setdiff1d(waiting, rows[is_kept])
            if is_kept.mean() < 0.02 and is_closed_form(self._inside("sf", self._place())):
                break
        if waiting.size:
            if not is_closed_form(self._inside("sf", self._place())):
                raise AccuracyError(f"too few draws of {self.law!r} lie in the interval")
            found[waiting] = self._draw_by_inversion(waiting.size, rng, restricted(value, waiting))
        return found

    def __repr__(self) -> str:
        return f"truncate({self.law!r}, {self.lb}, {self.ub})"
