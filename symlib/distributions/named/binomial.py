"""The binomial law."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.distributions.arguments import whole
from symlib.distributions.base import Valuation
from symlib.distributions.named.beta import beta_cdf
from symlib.distributions.named.counts import Count
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter
from symlib.expressions.requirements import Requirement, nonnegative, probability


@dataclass(frozen=True, repr=False)
class Binomial(Count):
    """The number of successes in n trials, each with the chance p."""

    n: Parameter
    p: Parameter

    def _store(self, **converted: sp.Expr) -> None:
        super()._store(n=whole(converted["n"], "n"), p=converted["p"])

    def _requirements(self) -> Iterator[Requirement]:
        yield nonnegative("n", self.n)
        yield probability("p", self.p)

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        """0 to n."""
        return sp.S.Zero, self.n

    def _mass(self, k: sp.Expr) -> sp.Expr:
        return sp.binomial(self.n, k) * self.p**k * (1 - self.p) ** (self.n - k)

    def _generating(self, w: sp.Expr) -> sp.Expr:
        return (1 - self.p + self.p * w) ** self.n

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        if (steps := self._from_atoms("cdf", y)) is not None:
            return steps
        return beta_cdf(self.n - sp.floor(y), sp.floor(y) + 1, 1 - self.p)

    def _sf(self, y: sp.Expr) -> sp.Expr:
        if (steps := self._from_atoms("sf", y)) is not None:
            return steps
        return beta_cdf(sp.floor(y) + 1, self.n - sp.floor(y), self.p)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        trials = np.rint(value(self.n)).astype(np.int64)
        return rng.binomial(trials, value(self.p), n).astype(float)
