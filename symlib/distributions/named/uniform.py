"""The uniform law."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.distributions.base import Distribution, Valuation
from symlib.distributions.moments import factored_if_low
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter
from symlib.expressions.requirements import Requirement, positive, real


@dataclass(frozen=True, repr=False)
class Uniform(Distribution):
    """f(x) = 1/(high − low) for low ≤ x < high."""

    low: Parameter
    high: Parameter

    def _requirements(self) -> Iterator[Requirement]:
        yield real("low", self.low)
        yield positive("high - low", self.high - self.low)

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        """[low, high]."""
        return self.low, self.high

    def density(self, y: sp.Expr) -> sp.Expr:
        """1/(high − low)."""
        return 1 / (self.high - self.low)

    def transform(self, z: sp.Expr) -> sp.Expr:
        """(exp(−low·z) − exp(−high·z))/((high − low)·z), and 1 at z = 0."""
        if z == 0:
            return sp.S.One
        return (sp.exp(-self.low * z) - sp.exp(-self.high * z)) / (self.high - self.low) / z

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return (y - self.low) / (self.high - self.low)

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return (self.high - y) / (self.high - self.low)

    def _moment(self, n: int) -> sp.Expr:
        terms = (self.low**k * self.high ** (n - k) for k in range(n + 1))
        return factored_if_low(sp.Add(*terms) / (n + 1), n)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return rng.uniform(value(self.low), value(self.high), n)
