"""Draws whose means estimate a process's moments and exponent, as second routes to them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from symlib.distributions.base import Samples
from symlib.errors import AccuracyError
from symlib.expressions.symbols import Point, substitute, t

if TYPE_CHECKING:
    from symlib.processes.base import Process


@dataclass(frozen=True)
class SampledPower:
    """Draws of X(t)ⁿ, about the sample mean if `central` and n > 1."""

    process: "Process"
    order: int
    central: bool

    def __call__(self, point: Point, n: int, rng: np.random.Generator) -> Samples:
        levels = _levels(self.process, point, n, rng)
        return (levels - levels.mean() if self.central and self.order > 1 else levels) ** self.order


@dataclass(frozen=True)
class SampledExponent:
    """Draws whose mean is −log of the mean of exp(−zX(t)), with its spread to first order."""

    process: "Process"
    z: sp.Expr

    def __call__(self, point: Point, n: int, rng: np.random.Generator) -> Samples:
        if not (z := substitute(self.z, point)).is_real:
            raise AccuracyError("simulation checks an exponent only at a real argument")
        logarithms = -float(z) * _levels(self.process, point, n, rng)
        weights = np.exp(logarithms - logarithms.max())
        return 1 - weights / weights.mean() - np.log(weights.mean()) - logarithms.max()


def _levels(process: "Process", point: Point, n: int, rng: np.random.Generator) -> Samples:
    fixed = process.subs({name: value for name, value in point.items() if name != t.name})
    return fixed.sample_paths([float(point.get(t.name, 1))], n, rng)[:, 0]
