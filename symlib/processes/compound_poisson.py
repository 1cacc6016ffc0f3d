"""Shocks that arrive as a Poisson process."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.distributions.base import Distribution
from symlib.distributions.moments import where_finite
from symlib.distributions.named.degenerate import as_law
from symlib.expressions.inputs import Parameter
from symlib.expressions.requirements import Requirement, nonnegative
from symlib.expressions.symbols import t
from symlib.processes.clocks import depends_on_time, in_time
from symlib.processes.elementary import Elementary
from symlib.processes.paths import Jumps, Window


@dataclass(frozen=True, repr=False)
class CompoundPoisson(Elementary):
    """X(t) = Y₁ + … + Y_N(t), where N counts Poisson arrivals and each Y follows `size`.

    An intensity in `t` gives the non-homogeneous process. A size law in `t` gives the extended
    one, in which a shock's law is that of its time. A number as `size` is a fixed size.
    """

    intensity: Parameter
    size: Distribution | Parameter

    def __post_init__(self) -> None:
        size = as_law(self.size, "size")
        size = size.subs(t=t) if depends_on_time(size) else size
        self._store(intensity=in_time(self.intensity, "intensity"), size=size)

    def _requirements(self) -> Iterator[Requirement]:
        yield nonnegative("intensity", self.intensity)

    def _exponent(self, z: sp.Expr) -> sp.Expr:
        return self.intensity * (1 - self.size.transform(z))

    def _defining_exponent(self, z: sp.Expr) -> sp.Expr:
        """From the transform of a shock, which that law's own premises check."""
        return self.intensity - self.intensity * self.size.transform(z)

    def _cumulant(self, n: int) -> sp.Expr:
        if self.intensity == 0:
            return sp.S.Zero
        return where_finite(lambda moment: self.intensity * moment, self.size._power_mean(n))

    def _activity(self) -> sp.Expr:
        return self.intensity * (1 - self.size.atoms.get(sp.S.Zero, 0))

    def _jump_density(self, y: sp.Expr) -> sp.Expr:
        return self.intensity * self.size._pdf(y)

    def _jump_atoms(self) -> dict[sp.Expr, sp.Expr]:
        return {size: self.intensity * p for size, p in self.size.atoms.items() if size != 0}

    def _abscissa(self) -> sp.Expr:
        return self.size._abscissa()

    def _draw(self, window: Window, n: int, rng: np.random.Generator) -> Jumps:
        paths, times = window.arrivals(self.intensity, n, rng)
        sizes = self.size._draw(times.size, rng, lambda parameter: window.value(parameter, times))
        return Jumps(paths, times, sizes * window.gain(times))
