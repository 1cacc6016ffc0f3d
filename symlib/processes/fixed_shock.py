"""One shock at a known time."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.checking.premises import Premise
from symlib.distributions.base import Distribution
from symlib.distributions.moments import (
    HIGHEST_DERIVED,
    as_order,
    cumulant_from_moments,
    where_finite,
)
from symlib.distributions.named.degenerate import as_law
from symlib.expressions.inputs import Parameter
from symlib.expressions.requirements import Requirement, real
from symlib.processes.clocks import depends_on_time, fixed_time
from symlib.processes.definition import Measure, Weighing
from symlib.processes.elementary import Elementary
from symlib.processes.paths import Jumps, Window
from symlib.processes.sources import Impulse, Source
from symlib.transforms.integrals.primitives import multiplied_out


@dataclass(frozen=True, repr=False)
class FixedShock(Elementary):
    """X(t) = Y from `time` on, and 0 before, where Y follows `size` or is that number.

    `FixedShock(0, law)` is a random initial damage, which may be negative.
    """

    time: Parameter
    size: Distribution
    _signed_parts = ("size",)

    def __post_init__(self) -> None:
        time, size = fixed_time(self.time), as_law(self.size, "size")
        self._store(time=time, size=size.subs(t=time) if depends_on_time(size) else size)

    def _requirements(self) -> Iterator[Requirement]:
        yield real("time", self.time)

    @property
    def sources(self) -> tuple[Source, ...]:
        """One impulse."""
        return (Impulse(self, start=self.time),)

    def _by_definition(self, measure: Measure, weighing: Weighing) -> sp.Expr:
        return weighing.of_shock(measure, self.time, self.size)

    def _premises(self, order: int) -> Iterable[Premise]:
        """None: it has no rates, and is read by its definition wherever it is used."""
        return ()

    def _speed(self) -> sp.Expr:
        """The least size, which counts as deterministic."""
        return self.size.support[0]

    def _exponent(self, z: sp.Expr) -> sp.Expr:
        transform = self.size.transform(z)
        if self._speed() != 0:
            advance = sp.exp(self._speed() * z)
            transform = sp.Add(*(sp.powsimp(advance * term) for term in multiplied_out(transform)))
        return -sp.log(transform)

    def _cumulant(self, n: int) -> sp.Expr:
        return self._cumulant_from(self.size._power_mean, n)

    def _cumulant_again(self, n: int) -> sp.Expr:
        return self._cumulant_from(lambda k: self.size._expectation(lambda y: y**k), n)

    def _cumulant_from(self, moment: Callable[[int], sp.Expr], n: int) -> sp.Expr:
        as_order(n, "the order of a cumulant of a fixed shock", most=HIGHEST_DERIVED)
        moments = [moment(k) for k in range(n, 0, -1)]
        return (
            moments[0] - self._speed() if n == 1 else where_finite(cumulant_from_moments, *moments)
        )

    def _activity(self) -> sp.Expr:
        """The probability of more than the least size."""
        return sp.S.One - self.size.atoms.get(self._speed(), 0)

    def _jump_atoms(self) -> dict[sp.Expr, sp.Expr]:
        least = self._speed()
        return {size - least: p for size, p in self.size.atoms.items() if size != least}

    def _draw(self, window: Window, n: int, rng: np.random.Generator) -> Jumps:
        time, excess = float(window.source.start), self.size.rvs(n, rng) - float(self._speed())
        return Jumps(np.arange(n), np.full(n, time), excess * window.gain(time))
