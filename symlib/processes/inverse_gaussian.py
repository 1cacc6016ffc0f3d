"""The inverse Gaussian process."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.distributions.named.inverse_gaussian import draw_inverse_gaussian
from symlib.expressions.inputs import Parameter
from symlib.expressions.requirements import Requirement, nonnegative, positive
from symlib.processes.elementary import Elementary
from symlib.processes.paths import Jumps, Window


@dataclass(frozen=True, repr=False)
class InverseGaussianProcess(Elementary):
    """X(t) follows InverseGaussian(Λ, eta·Λ²), with Λ = ∫ intensity dt.

    Its mean is Λ and its variance Λ/eta.
    """

    intensity: Parameter
    eta: Parameter

    def _requirements(self) -> Iterator[Requirement]:
        yield nonnegative("intensity", self.intensity)
        yield positive("eta", self.eta)

    def _exponent(self, z: sp.Expr) -> sp.Expr:
        return self.intensity * self.eta * (sp.sqrt(1 + 2 * z / self.eta) - 1)

    def _cumulant(self, n: int) -> sp.Expr:
        return self.intensity * sp.factorial2(2 * n - 3) / self.eta ** (n - 1)

    def _activity(self) -> sp.Expr:
        return sp.S.Zero if self.intensity == 0 else sp.oo

    def _jump_density(self, y: sp.Expr) -> sp.Expr:
        return self.intensity * sp.sqrt(self.eta / (2 * sp.pi * y**3)) * sp.exp(-self.eta * y / 2)

    def _abscissa(self) -> sp.Expr:
        return -self.eta / 2

    def _jump_scale(self) -> sp.Expr:
        return 1 / self.eta

    def _draw(self, window: Window, n: int, rng: np.random.Generator) -> Jumps:
        mean, variance = (window.total(self._cumulant(k), k) for k in (1, 2))
        if min(mean, variance) <= 0:
            return Jumps.none()
        return window.lumps(draw_inverse_gaussian(mean, mean**2 / variance * mean, n, rng), rng)
