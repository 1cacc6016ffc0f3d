"""The beta law."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.distributions.base import Distribution, Valuation
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter
from symlib.expressions.powers import power
from symlib.expressions.requirements import Requirement, positive

_MOST_TERMS = 12


@dataclass(frozen=True, repr=False)
class Beta(Distribution):
    """f(x) = x^(a − 1)·(1 − x)^(b − 1)/B(a, b) for 0 < x < 1, with mean a/(a + b)."""

    a: Parameter
    b: Parameter

    def _requirements(self) -> Iterator[Requirement]:
        yield positive("a", self.a)
        yield positive("b", self.b)

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        """[0, 1]."""
        return sp.S.Zero, sp.S.One

    def density(self, y: sp.Expr) -> sp.Expr:
        """y^(a − 1)·(1 − y)^(b − 1)/B(a, b)."""
        a, b = self.a, self.b
        return power(y, a - 1) * power(1 - y, b - 1) * sp.gamma(a + b) / sp.gamma(a) / sp.gamma(b)

    def transform(self, z: sp.Expr) -> sp.Expr:
        """Kummer's ₁F₁(a; a + b; −z). For whole a and b it is written out, to show its delay."""
        if self.a.is_Integer and self.b.is_Integer and self.a + self.b <= _MOST_TERMS and z != 0:
            return super().transform(z)
        return sp.hyper([self.a], [self.a + self.b], -z)

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return beta_cdf(self.a, self.b, y)

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return beta_cdf(self.b, self.a, 1 - y)

    def _moment(self, n: int) -> sp.Expr:
        return sp.rf(self.a, n) / sp.rf(self.a + self.b, n)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return rng.beta(value(self.a), value(self.b), n)


def beta_cdf(a: sp.Expr, b: sp.Expr, p: sp.Expr, complement: sp.Expr | None = None) -> sp.Expr:
    """I_p(a, b), written out where it is short. `complement` is 1 − p, if that is known better."""
    q = 1 - p if complement is None else complement
    if b == 1:
        return power(p, a)
    if a == 1:
        return 1 - power(q, b)
    if b.is_Integer and b <= _MOST_TERMS:
        return power(p, a) * sp.Add(*(sp.rf(a, k) / sp.factorial(k) * q**k for k in range(b)))
    return sp.betainc_regularized(a, b, 0, p)
