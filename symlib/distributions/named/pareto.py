"""Pareto's law, whole and truncated."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.distributions.base import Distribution, Valuation
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter
from symlib.expressions.powers import power
from symlib.expressions.requirements import Requirement, positive


@dataclass(frozen=True, repr=False)
class Pareto(Distribution):
    """P(X > x) = (scale/x)^alpha for x ≥ scale. Moments of order alpha or more are infinite."""

    scale: Parameter
    alpha: Parameter

    def _requirements(self) -> Iterator[Requirement]:
        yield positive("scale", self.scale)
        yield positive("alpha", self.alpha)

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        """[scale, ∞)."""
        return self.scale, sp.oo

    def density(self, y: sp.Expr) -> sp.Expr:
        """alpha·scale^alpha/y^(alpha + 1)."""
        return self.alpha * self._sf(y) / y

    def transform(self, z: sp.Expr) -> sp.Expr:
        """alpha·E_{alpha + 1}(scale·z), an exponential integral."""
        if z == 0:
            return sp.S.One
        return self.alpha * sp.expint(self.alpha + 1, self.scale * z, evaluate=False)

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return 1 - self._sf(y)

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return power(self.scale / y, self.alpha)

    def _moment(self, n: int) -> sp.Expr:
        finite = self.alpha * self.scale**n / (self.alpha - n)
        return sp.Piecewise((finite, self.alpha > n), (sp.oo, True))

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        with np.errstate(over="ignore"):
            return value(self.scale) * np.exp(rng.standard_exponential(n) / value(self.alpha))


@dataclass(frozen=True, repr=False)
class TruncatedPareto(Distribution):
    """Pareto(scale, alpha), given that X ≤ upper."""

    scale: Parameter
    upper: Parameter
    alpha: Parameter

    def _requirements(self) -> Iterator[Requirement]:
        yield positive("scale", self.scale)
        yield positive("upper - scale", self.upper - self.scale)
        yield positive("alpha", self.alpha)

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        """[scale, upper]."""
        return self.scale, self.upper

    def density(self, y: sp.Expr) -> sp.Expr:
        """Pareto's density, divided by the probability that is kept."""
        return self._whole.density(y) / (1 - self._lost)

    def transform(self, z: sp.Expr) -> sp.Expr:
        """Pareto's transform less that of its tail, divided by the probability that is kept."""
        tail = self._lost * Pareto(self.upper, self.alpha).transform(z)
        return (self._whole.transform(z) - tail) / (1 - self._lost)

    @property
    def _whole(self) -> Pareto:
        return Pareto(self.scale, self.alpha)

    @property
    def _lost(self) -> sp.Expr:
        return self._whole._sf(self.upper)

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return self._whole._cdf(y) / (1 - self._lost)

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return (self._whole._sf(y) - self._lost) / (1 - self._lost)

    def _moment(self, n: int) -> sp.Expr:
        ratio, excess = self.scale / self.upper, self.alpha - n
        integral = -sp.log(ratio) if excess == 0 else (1 - power(ratio, excess)) / excess
        return self.alpha * self.scale**n * integral / (1 - self._lost)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        kept = 1 - value(self._lost)
        return value(self.scale) * (1 - kept * rng.random(n)) ** (-1 / value(self.alpha))
