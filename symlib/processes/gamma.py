"""The gamma process, and its extension to a rate that changes with time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.expressions.inputs import Parameter
from symlib.expressions.requirements import Requirement, nonnegative, positive
from symlib.processes.elementary import Elementary
from symlib.processes.paths import Jumps, Window


@dataclass(frozen=True, repr=False)
class GammaProcess(Elementary):
    """Jumps of size x come at the rate intensity·exp(−rate·x)/x.

    For a constant `rate`, X(t) follows Gamma(∫ intensity dt, rate). A rate that depends on `t`
    gives the extended gamma process, and `GammaProcess(a/t, c/t)` is the dilogarithm process.
    """

    intensity: Parameter
    rate: Parameter

    def _requirements(self) -> Iterator[Requirement]:
        yield nonnegative("intensity", self.intensity)
        yield positive("rate", self.rate)

    def _exponent(self, z: sp.Expr) -> sp.Expr:
        return self.intensity * sp.log(1 + z / self.rate)

    def _cumulant(self, n: int) -> sp.Expr:
        return self.intensity * sp.factorial(n - 1) / self.rate**n

    def _activity(self) -> sp.Expr:
        return sp.S.Zero if self.intensity == 0 else sp.oo

    def _jump_density(self, y: sp.Expr) -> sp.Expr:
        return self.intensity * sp.exp(-self.rate * y) / y

    def _abscissa(self) -> sp.Expr:
        return -self.rate

    def _jump_scale(self) -> sp.Expr:
        return 1 / self.rate

    def _draw(self, window: Window, n: int, rng: np.random.Generator) -> Jumps:
        mean, variance = (window.total(self._cumulant(k), k) for k in (1, 2))
        if min(mean, variance) <= 0:
            return Jumps.none()
        return window.lumps(rng.gamma(mean / variance * mean, variance / mean, n), rng)
