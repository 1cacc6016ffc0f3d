"""Fréchet's law of extremes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.distributions.base import Distribution, Valuation
from symlib.distributions.frechet_transform import FrechetTransform
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter
from symlib.expressions.powers import power
from symlib.expressions.requirements import Requirement, positive


@dataclass(frozen=True, repr=False)
class Frechet(Distribution):
    """P(X ≤ x) = exp(−(scale/x)^shape). Moments of order `shape` or more are infinite."""

    scale: Parameter
    shape: Parameter

    def _requirements(self) -> Iterator[Requirement]:
        yield positive("scale", self.scale)
        yield positive("shape", self.shape)

    def density(self, y: sp.Expr) -> sp.Expr:
        """(shape/y)·(scale/y)^shape·exp(−(scale/y)^shape)."""
        return self.shape / y * power(self.scale / y, self.shape) * self._cdf(y)

    def transform(self, z: sp.Expr) -> sp.Expr:
        """E exp(−zX), a Krätzel function."""
        return FrechetTransform(self.scale * z, self.shape, 0)

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return sp.exp(-power(self.scale / y, self.shape))

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return 1 - self._cdf(y)

    def _moment(self, n: int) -> sp.Expr:
        finite = self.scale**n * sp.gamma(1 - n / self.shape)
        return sp.Piecewise((finite, self.shape > n), (sp.oo, True))

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        with np.errstate(over="ignore"):
            return value(self.scale) * rng.standard_exponential(n) ** (-1 / value(self.shape))
