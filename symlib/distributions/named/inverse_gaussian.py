"""The inverse Gaussian law."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from symlib.distributions.base import Distribution, Valuation
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter, to_expr
from symlib.expressions.requirements import Requirement, positive


@dataclass(frozen=True, repr=False, init=False)
class InverseGaussian(Distribution):
    """f(x) = √(shape/(2πx³))·exp(−shape·(x − mean)²/(2·mean²·x)), with variance mean³/shape.

    The mean is kept as `mu`, because `mean()` is a method of every law.
    """

    mu: Parameter
    shape: Parameter

    def __init__(self, mean: Parameter, shape: Parameter) -> None:
        self._store(mu=to_expr(mean, "mean"), shape=to_expr(shape, "shape"))

    def _requirements(self) -> Iterator[Requirement]:
        yield positive("mean", self.mu)
        yield positive("shape", self.shape)

    def _shown_fields(self) -> dict[str, sp.Expr]:
        return {"mean": self.mu, "shape": self.shape}

    def density(self, y: sp.Expr) -> sp.Expr:
        """√(shape/(2πy³))·exp(−shape·(y − mean)²/(2·mean²·y))."""
        mu, shape = self.mu, self.shape
        return sp.sqrt(shape / (2 * sp.pi * y**3)) * sp.exp(-shape * (y - mu) ** 2 / mu**2 / y / 2)

    def transform(self, z: sp.Expr) -> sp.Expr:
        """exp((shape/mean)·(1 − √(1 + 2·mean²·z/shape)))."""
        mu, shape = self.mu, self.shape
        return sp.exp(shape / mu * (1 - sp.sqrt(1 + 2 * mu**2 * z / shape)))

    def _abscissa(self) -> sp.Expr:
        return -self.shape / (2 * self.mu**2)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return draw_inverse_gaussian(value(self.mu), value(self.shape), n, rng)


def draw_inverse_gaussian(mean: Any, shape: Any, n: int, rng: np.random.Generator) -> Samples:
    """Michael, Schucany and Haas's method, in a form that does not cancel at a tiny shape."""
    spread = mean * rng.standard_normal(n) ** 2 / (2 * shape)
    ratio = 1 + spread + np.sqrt(spread) * np.sqrt(spread + 2)
    return mean * np.where(rng.random(n) * (1 + ratio) < 1, ratio, 1 / ratio)
