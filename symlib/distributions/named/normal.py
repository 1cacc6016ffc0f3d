"""The normal law."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.distributions.base import Distribution, Valuation
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter
from symlib.expressions.requirements import Requirement, positive, real


@dataclass(frozen=True, repr=False)
class Normal(Distribution):
    """The normal law with mean `mu` and standard deviation `sigma`."""

    mu: Parameter
    sigma: Parameter
    _is_family = True

    def _requirements(self) -> Iterator[Requirement]:
        yield real("mu", self.mu)
        yield positive("sigma", self.sigma)

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        """The whole line."""
        return -sp.oo, sp.oo

    def density(self, y: sp.Expr) -> sp.Expr:
        """exp(−(y − mu)²/(2·sigma²))/(sigma·√(2π))."""
        return sp.exp(-(self._scaled(y) ** 2)) / (self.sigma * sp.sqrt(2 * sp.pi))

    def transform(self, z: sp.Expr) -> sp.Expr:
        """exp(−mu·z + sigma²·z²/2)."""
        return sp.exp(-self.mu * z + self.sigma**2 * z**2 / 2)

    def _scaled(self, y: sp.Expr) -> sp.Expr:
        return (y - self.mu) / (self.sigma * sp.sqrt(2))

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return sp.erfc(-self._scaled(y), evaluate=False) / 2

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return sp.erfc(self._scaled(y), evaluate=False) / 2

    def _moment(self, n: int) -> sp.Expr:
        even = ((k, sp.factorial2(k - 1) * self.sigma**k) for k in range(0, n + 1, 2))
        return sp.Add(*(sp.binomial(n, k) * self.mu ** (n - k) * central for k, central in even))

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return rng.normal(value(self.mu), value(self.sigma), n)
