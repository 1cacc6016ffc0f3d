"""The exponential law."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.distributions.base import Distribution, Valuation
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter
from symlib.expressions.requirements import Requirement, positive


@dataclass(frozen=True, repr=False)
class Exponential(Distribution):
    """f(x) = rate·exp(−rate·x), with mean 1/rate."""

    rate: Parameter
    _is_family = True

    def _requirements(self) -> Iterator[Requirement]:
        yield positive("rate", self.rate)

    def density(self, y: sp.Expr) -> sp.Expr:
        """rate·exp(−rate·y)."""
        return self.rate * sp.exp(-self.rate * y)

    def transform(self, z: sp.Expr) -> sp.Expr:
        """rate/(rate + z)."""
        return self.rate / (self.rate + z)

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return 1 - self._sf(y)

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return sp.exp(-self.rate * y)

    def _moment(self, n: int) -> sp.Expr:
        return sp.factorial(n) / self.rate**n

    def _abscissa(self) -> sp.Expr:
        return -self.rate

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return rng.standard_exponential(n) / value(self.rate)
