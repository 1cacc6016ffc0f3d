"""Poisson's law."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.distributions.base import Valuation
from symlib.distributions.named.counts import Count
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter, to_expr
from symlib.expressions.requirements import Requirement, nonnegative
from symlib.expressions.special import GammaP, GammaQ


@dataclass(frozen=True, repr=False, init=False)
class Poisson(Count):
    """P(X = k) = exp(−mean)·meanᵏ/k!, for k = 0, 1, …

    The mean is kept as `mu`, because `mean()` is a method of every law.
    """

    mu: Parameter

    def __init__(self, mean: Parameter) -> None:
        self._store(mu=to_expr(mean, "mean"))

    def _requirements(self) -> Iterator[Requirement]:
        yield nonnegative("mean", self.mu)

    def _shown_fields(self) -> dict[str, sp.Expr]:
        return {"mean": self.mu}

    def _mass(self, k: sp.Expr) -> sp.Expr:
        return sp.exp(-self.mu) * self.mu**k / sp.factorial(k)

    def _generating(self, w: sp.Expr) -> sp.Expr:
        return sp.exp(self.mu * (w - 1))

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return GammaQ(sp.floor(y) + 1, self.mu)

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return GammaP(sp.floor(y) + 1, self.mu)

    def _abscissa(self) -> sp.Expr:
        return -sp.oo

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return rng.poisson(value(self.mu), n).astype(float)
