"""The negative binomial law."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.distributions.base import Valuation
from symlib.distributions.named.beta import beta_cdf
from symlib.distributions.named.counts import Count
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter
from symlib.expressions.powers import power
from symlib.expressions.requirements import Requirement, positive


@dataclass(frozen=True, repr=False)
class NegativeBinomial(Count):
    """The number of failures before the nth success, from 0. n need not be whole."""

    n: Parameter
    p: Parameter

    def _requirements(self) -> Iterator[Requirement]:
        yield positive("n", self.n)
        yield Requirement("p", self.p, sp.Interval.Lopen(0, 1))

    def _mass(self, k: sp.Expr) -> sp.Expr:
        ways = sp.gamma(self.n + k) / (sp.gamma(self.n) * sp.factorial(k))
        return ways * power(self.p, self.n) * sp.together(1 - self.p) ** k

    def _generating(self, w: sp.Expr) -> sp.Expr:
        return power(self.p, self.n) * power(1 - (1 - self.p) * w, -self.n)

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return beta_cdf(self.n, sp.floor(y) + 1, self.p)

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return beta_cdf(sp.floor(y) + 1, self.n, 1 - self.p)

    def _abscissa(self) -> sp.Expr:
        return -sp.oo if self.p == 1 else sp.log(1 - self.p)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return rng.negative_binomial(value(self.n), value(self.p), n).astype(float)
