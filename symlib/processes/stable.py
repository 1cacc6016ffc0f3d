"""The positive stable process."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.expressions.inputs import Parameter
from symlib.expressions.powers import power
from symlib.expressions.requirements import Requirement
from symlib.expressions.symbols import t
from symlib.processes.elementary import Elementary
from symlib.processes.paths import Jumps, Window


@dataclass(frozen=True, repr=False)
class StableProcess(Elementary):
    """E exp(−s·X(t)) = exp(−t·s^index), for 0 < index < 1. Its mean is infinite."""

    index: Parameter

    def _requirements(self) -> Iterator[Requirement]:
        yield Requirement("index", self.index, sp.Interval.open(0, 1))

    def _exponent(self, z: sp.Expr) -> sp.Expr:
        return power(z, self.index)

    def _cumulant(self, n: int) -> sp.Expr:
        return sp.oo

    def _activity(self) -> sp.Expr:
        return sp.oo

    def _jump_density(self, y: sp.Expr) -> sp.Expr:
        return self.index / sp.gamma(1 - self.index) / y ** (1 + self.index)

    def _abscissa(self) -> sp.Expr:
        return sp.S.Zero

    def _jump_scale(self) -> sp.Expr:
        return self.index**10 if self.index.has(t) else sp.S.One  # the tail is that sensitive

    def _draw(self, window: Window, n: int, rng: np.random.Generator) -> Jumps:
        """Kanter's representation."""
        index = float(window.value(self.index, (window.start + window.end) / 2))
        elapsed = window.total(sp.S.One, index if window.source.growth else 0)
        angle = np.pi * (1 - rng.random(n))
        ratio = np.sin((1 - index) * angle) / rng.standard_exponential(n)
        with np.errstate(over="ignore"):
            base = max(elapsed, 0) * ratio ** (1 - index) / np.sin(angle)
            return window.lumps(np.sin(index * angle) * base ** (1 / index), rng)
