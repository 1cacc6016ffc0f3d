"""The geometric law."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.distributions.base import Valuation
from symlib.distributions.named.counts import Count
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter
from symlib.expressions.requirements import Requirement


@dataclass(frozen=True, repr=False)
class Geometric(Count):
    """The number of trials up to the first success, from 1: P(X > k) = (1 − p)ᵏ."""

    p: Parameter

    def _requirements(self) -> Iterator[Requirement]:
        yield Requirement("p", self.p, sp.Interval.Lopen(0, 1))

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        """1, 2, …"""
        return sp.S.One, sp.oo

    def _mass(self, k: sp.Expr) -> sp.Expr:
        return self.p * (1 - self.p) ** (k - 1)

    def _generating(self, w: sp.Expr) -> sp.Expr:
        return self.p * w / (1 - (1 - self.p) * w)

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return 1 - self._sf(y)

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return (1 - self.p) ** sp.floor(y)

    def _abscissa(self) -> sp.Expr:
        return -sp.oo if self.p == 1 else sp.log(1 - self.p)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return rng.geometric(value(self.p), n).astype(float)
