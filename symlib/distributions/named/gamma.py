"""The gamma law, of which Erlang's is the case of a whole shape."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.distributions.base import Distribution, Valuation
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter
from symlib.expressions.powers import power
from symlib.expressions.requirements import Requirement, positive
from symlib.expressions.special import GammaP, GammaQ


@dataclass(frozen=True, repr=False)
class Gamma(Distribution):
    """f(x) = rate^shape·x^(shape − 1)·exp(−rate·x)/Γ(shape), with mean shape/rate."""

    shape: Parameter
    rate: Parameter
    _is_family = True

    def _requirements(self) -> Iterator[Requirement]:
        yield positive("shape", self.shape)
        yield positive("rate", self.rate)

    def density(self, y: sp.Expr) -> sp.Expr:
        """rate^shape·y^(shape − 1)·exp(−rate·y)/Γ(shape)."""
        shape, rate = self.shape, self.rate
        return power(rate, shape) * power(y, shape - 1) * sp.exp(-rate * y) / sp.gamma(shape)

    def transform(self, z: sp.Expr) -> sp.Expr:
        """(rate/(rate + z))^shape."""
        if self.shape.is_Integer:
            return (self.rate / (self.rate + z)) ** self.shape
        return power(1 + z / self.rate, -self.shape)

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return GammaP(self.shape, self.rate * y)

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return GammaQ(self.shape, self.rate * y)

    def _moment(self, n: int) -> sp.Expr:
        return sp.rf(self.shape, n) / self.rate**n

    def _abscissa(self) -> sp.Expr:
        return -self.rate

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return rng.standard_gamma(value(self.shape), n) / value(self.rate)
