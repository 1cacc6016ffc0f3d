"""A law that is scaled and shifted."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from symlib.distributions.base import Distribution, Valuation
from symlib.distributions.definition import Function, Z
from symlib.distributions.moments import where_finite
from symlib.distributions.named.degenerate import Degenerate
from symlib.distributions.operations.composite import Composite, Way
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.requirements import Requirement, positive, real


def affine(law: Distribution, scale: sp.Expr, shift: sp.Expr = sp.S.Zero) -> Distribution:
    """The law of scale·X + shift."""
    if isinstance(law, Affine):
        return affine(law.law, scale * law.scale, scale * law.shift + shift)
    if scale == 0 or isinstance(law, Degenerate):
        return Degenerate(shift if scale == 0 else scale * law.support[0] + shift)
    return law if (scale, shift) == (1, 0) else Affine(law, scale, shift)


@dataclass(frozen=True, repr=False)
class Affine(Composite):
    """scale·X + shift. A scale that is not known to be negative must be positive."""

    law: Distribution
    scale: sp.Expr
    shift: sp.Expr
    _may_be_named = True

    def _requirements(self) -> Iterator[Requirement]:
        yield positive("the size of the factor", self._side * self.scale)
        yield real("the shift", self.shift)
        if self._side < 0 and self.law._never != 0:
            raise DomainError(f"{self.law!r} may be infinite, so it cannot be subtracted")

    @property
    def _side(self) -> int:
        return -1 if self.scale.is_nonpositive else 1

    def _image(self, y: sp.Expr) -> sp.Expr:
        return self._side * y if y.is_infinite else self.scale * y + self.shift

    def _source(self, y: sp.Expr) -> sp.Expr:
        return (y - self.shift) / self.scale

    @cached_property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        low, high = map(self._image, self.law.support[:: self._side])
        return _gathered(low), _gathered(high)

    @property
    def atoms(self) -> Mapping[sp.Expr, sp.Expr]:
        return self._listed(lambda: ((self._image(a), p) for a, p in self.law._masses.items()))

    @property
    def _on_integers(self) -> bool:
        return bool(self.law._on_integers and self.scale.is_integer and self.shift.is_integer)

    @cached_property
    def _named(self) -> Distribution | None:
        """None: an operation on this law may be a named law, but it needs no name itself."""
        return None

    @property
    def _never(self) -> sp.Expr:
        return self.law._never

    def _ways(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        law, source = self.law, self._source(y)
        if kind == "pmf":
            value = law._mass_at(source)
        elif kind == "pdf":
            value = law._inside(kind, source) / (self._side * self.scale)
        elif self._side > 0:
            value = law._inside(kind, source)
        elif not law._masses:
            value = law._inside("cdf" if kind == "sf" else "sf", source)
        elif kind == "sf":
            value = law._everywhere("cdf", source) - law._mass_at(source)
        else:
            value = law._everywhere("sf", source) + law._mass_at(source)
        yield Way("Undo the scale and the shift", value)

    def _ways_to_moment(self, r: sp.Expr) -> Iterator[Way]:
        if self.shift == 0 and self._side > 0:
            moment = self.law._power_mean(r)
            yield Way("Take out the scale", where_finite(lambda m: self.scale**r * m, moment))
        elif r.is_Integer and r > 0:
            n = int(r)

            def expanded(*moments: sp.Expr) -> sp.Expr:
                weights = (
                    sp.binomial(n, k) * self.scale**k * self.shift ** (n - k) for k in range(n + 1)
                )
                return sp.Add(*map(sp.Mul, weights, moments))

            moments = map(self.law._power_mean, range(n + 1))
            yield Way("Expand by the binomial theorem", self._from_moments(n, expanded, *moments))
        yield from super()._ways_to_moment(r)

    def _transform_of_parts(self) -> sp.Expr:
        return sp.exp(-Z * self.shift) * self.law._two_sided(self.scale * Z)

    def _mass_at(self, y: sp.Expr) -> sp.Expr:
        return self.law._mass_at(self._source(y))

    def _expectation(self, function: Function) -> sp.Expr:
        return self.law._expectation(lambda y: function(self._image(y)))

    def _over_atoms(self, function: Function) -> sp.Expr:
        return self.law._over_atoms(lambda y: function(self._image(y)))

    def _quantile(self, q: sp.Expr) -> sp.Expr | None:
        if self._side < 0 and self.law._masses:
            return None
        found = self.law._quantile(q if self._side > 0 else 1 - q)
        return None if found is None else self._image(found)

    def _entropy(self) -> sp.Expr:
        return self.law._entropy() + (sp.log(self._side * self.scale) if self._has_density else 0)

    def _decay(self, side: int) -> sp.Expr:
        rate = self.law._decay(side * self._side)
        return rate if rate is sp.oo else rate / (self._side * self.scale)

    def _abscissa(self) -> sp.Expr:
        return -self._decay(1)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return np.asarray(value(self.scale) * self.law._draw(n, rng, value) + value(self.shift))

    def __repr__(self) -> str:
        factor = {1: "", -1: "-"}.get(self.scale, f"{_bracketed(self.scale)}*")
        shift = f" + {self.shift}".replace("+ -", "- ", 1) if self.shift != 0 else ""
        return f"({factor}{self.law!r}{shift})"


def _gathered(end: sp.Expr) -> sp.Expr:
    """Max(a, b) − b as Max(a − b, 0), whose sign SymPy knows."""
    for extreme in end.args if end.is_Add else ():
        if isinstance(extreme, sp.Max | sp.Min):
            return extreme.func(*(each + end - extreme for each in extreme.args))
    return end


def _bracketed(factor: sp.Expr) -> str:
    return f"({factor})" if factor.is_Add else str(factor)
