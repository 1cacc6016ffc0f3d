"""Weibull's law."""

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
class Weibull(Distribution):
    """P(X > x) = exp(−(x/scale)^shape). All else is derived from the density, as for any law."""

    shape: Parameter
    scale: Parameter

    def _requirements(self) -> Iterator[Requirement]:
        yield positive("shape", self.shape)
        yield positive("scale", self.scale)

    def density(self, y: sp.Expr) -> sp.Expr:
        ratio = y / self.scale
        decay = sp.exp(-power(ratio, self.shape))
        return self.shape / self.scale * power(ratio, self.shape - 1) * decay

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return value(self.scale) * rng.weibull(value(self.shape), n)
