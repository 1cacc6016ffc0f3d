"""The lognormal law."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.distributions.base import Distribution, Valuation
from symlib.distributions.lognormal_transform import LogNormalTransform
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter
from symlib.expressions.requirements import Requirement, positive, real


@dataclass(frozen=True, repr=False)
class LogNormal(Distribution):
    """log X is normal, with mean `mu` and standard deviation `sigma`."""

    mu: Parameter
    sigma: Parameter

    def _requirements(self) -> Iterator[Requirement]:
        yield real("mu", self.mu)
        yield positive("sigma", self.sigma)

    def density(self, y: sp.Expr) -> sp.Expr:
        """exp(−(log y − mu)²/(2·sigma²))/(y·sigma·√(2π))."""
        return sp.exp(-(self._scaled(y) ** 2)) / (y * self.sigma * sp.sqrt(2 * sp.pi))

    def transform(self, z: sp.Expr) -> sp.Expr:
        """E exp(−zX), which has no elementary form."""
        return LogNormalTransform(z * sp.exp(self.mu), self.sigma)

    def _scaled(self, y: sp.Expr) -> sp.Expr:
        return (sp.log(y) - self.mu) / (self.sigma * sp.sqrt(2))

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return sp.erfc(-self._scaled(y), evaluate=False) / 2

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return sp.erfc(self._scaled(y), evaluate=False) / 2

    def _power_mean(self, order: sp.Expr | int) -> sp.Expr:
        return self._moment(order)

    def _moment(self, n: sp.Expr | int) -> sp.Expr:
        return sp.exp(n * self.mu + n**2 * self.sigma**2 / 2)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return rng.lognormal(value(self.mu), value(self.sigma), n)
