"""A process with a random parameter."""

from dataclasses import dataclass

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from symlib.component import mixed
from symlib.distributions.base import Distribution
from symlib.distributions.moments import as_order, cumulant_from_moments, where_finite
from symlib.distributions.operations.mixing import Randomised
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Seed, as_generator, whole_number
from symlib.expressions.symbols import t
from symlib.formula import Formula
from symlib.processes.base import Process
from symlib.processes.sources import Source


@dataclass(frozen=True, repr=False)
class RandomisedProcess(Randomised, Process):
    """A process whose symbol is drawn once for each path.

    Whatever is built from it is `mix` on the same thing, built from the process with the symbol.
    """

    @property
    def sources(self) -> tuple[Source, ...]:
        """It has none, as the parameter that its increments share makes them dependent."""
        raise DomainError(f"{self!r} has a random parameter, so its increments are not independent")

    @property
    def is_levy(self) -> bool:
        """False."""
        return False

    def laplace_exponent(self) -> Formula:
        return Formula.combine(lambda transform: -sp.log(transform), self.at().laplace())

    def moment(self, n: int) -> Formula:
        return self.at().moment(as_order(n, "the order of a moment"))

    def cumulant(self, n: int) -> Formula:
        order = as_order(n, "the order of a cumulant", least=1)
        moments = map(self.moment, range(order, 0, -1))
        return Formula.combine(lambda *each: where_finite(cumulant_from_moments, *each), *moments)

    def sample_paths(self, times: ArrayLike, n: int = 1, rng: Seed = None) -> Samples:
        self._require_numbers("sampling", allow=[t])
        generator = as_generator(rng)
        if (count := whole_number(n, "the number of paths")) == 0:
            return np.empty((0, np.size(times)))
        draws = self.law.rvs(count, generator)
        return self._in_groups(draws, lambda thing, k: thing.sample_paths(times, k, generator))


@mixed.register
def _mixed_process(thing: Process, symbol: sp.Symbol, law: Distribution) -> RandomisedProcess:
    return RandomisedProcess(thing, symbol, law)
