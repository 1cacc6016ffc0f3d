"""Brownian motion with drift."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.expressions.inputs import Parameter
from symlib.expressions.requirements import Requirement, nonnegative, real
from symlib.processes.elementary import Elementary
from symlib.processes.paths import Jumps, Window


@dataclass(frozen=True, repr=False)
class Wiener(Elementary):
    """dX = mu·dt + sigma·dB, so that X(t) is normal with mean mu·t and variance sigma²·t."""

    mu: Parameter
    sigma: Parameter

    def _requirements(self) -> Iterator[Requirement]:
        yield real("mu", self.mu)
        yield nonnegative("sigma", self.sigma)

    def _speed(self) -> sp.Expr:
        return self.mu

    def _exponent(self, z: sp.Expr) -> sp.Expr:
        return -self._diffusion() * z**2 / 2

    def _defining_exponent(self, z: sp.Expr) -> sp.Expr:
        return z * self.mu - (z * self.sigma) ** 2 / 2

    def _cumulant(self, n: int) -> sp.Expr:
        return self._diffusion() if n == 2 else sp.S.Zero

    def _diffusion(self) -> sp.Expr:
        return self.sigma**2

    def _draw(self, window: Window, n: int, rng: np.random.Generator) -> Jumps:
        variance = max(window.total(self._diffusion(), 2), 0)
        return window.lumps(rng.normal(0, np.sqrt(variance), n), rng)
