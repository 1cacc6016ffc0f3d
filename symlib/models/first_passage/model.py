"""The first-passage model."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from symlib.checking.premises import ARGUMENT, Premise
from symlib.checking.simulated import Simulation
from symlib.component import Component
from symlib.distributions.moments import as_order
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter, Seed, as_generator, to_expr, whole_number
from symlib.expressions.offering import offered
from symlib.expressions.powers import replaced
from symlib.expressions.requirements import Requirement, nonnegative, positive
from symlib.expressions.symbols import t
from symlib.formula import Formula
from symlib.models.first_passage import double_transforms
from symlib.models.first_passage.brownian import BrownianLifetime, brownian_parameters
from symlib.models.first_passage.rising import RisingLifetime
from symlib.models.first_passage.simulation import (
    COARSE,
    FINE,
    Pilots,
    is_stepwise,
    simulate_brownian,
    simulate_rising,
)
from symlib.models.fourier_sum import FourierSum
from symlib.models.lifetime import Lifetime
from symlib.models.premises import draw_lifetimes
from symlib.processes import premises
from symlib.processes.base import Process, require_process
from symlib.processes.clocks import depends_on_time
from symlib.processes.conditions import at_all_times
from symlib.processes.sources import Impulse

_WHY_RISING = "so passing the threshold is not the same as being above it"


@dataclass(frozen=True, repr=False)
class FirstPassage(Component):
    """T = inf{t ≥ 0: X(t) > threshold}, for a process X that never falls, or a Wiener process.

    A level that only reaches the threshold has not failed, so P(T > t) = P(X(t) ≤ threshold).
    """

    process: Process
    threshold: Parameter

    def __post_init__(self) -> None:
        require_process(self.process, "process")
        threshold = to_expr(self.threshold, "threshold")
        if depends_on_time(threshold):
            raise DomainError(
                "threshold cannot depend on t: add its fall to the process as a Drift"
            )
        self._store(threshold=threshold)

    def _requirements(self) -> Iterator[Requirement]:
        yield positive("threshold", self.threshold)
        if self._is_brownian:
            brownian_parameters(self.process)
        else:
            yield from at_all_times(self._conditions_to_rise())

    def _conditions_to_rise(self) -> Iterator[Requirement]:
        speeds: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = defaultdict(int)
        for source in self.process.sources:
            origin, is_impulse = source.origin, isinstance(source, Impulse)
            if source.sign < 0 and (is_impulse or origin._activity() != 0):
                raise DomainError(f"-{origin!r} makes the level fall, {_WHY_RISING}")
            speed = 0 if is_impulse else source.sign * source.rate(origin._speed())
            speeds[source.start, source.growth] += speed
        for (start, growth), speed in speeds.items():
            for name, rate in (("speed", sp.Add(speed)), ("alpha", growth.diff(t))):
                since_start = replaced(rate, {t: t + start})
                yield nonnegative(f"for a level that never falls, {name}", since_start)

    @property
    def _is_brownian(self) -> bool:
        return any(source.origin._diffusion() != 0 for source in self.process.sources)

    @cached_property
    @offered
    def lifetime(self) -> Lifetime:
        """The law of T."""
        return BrownianLifetime(self) if self._is_brownian else RisingLifetime(self)

    @offered
    def survival_transform(self) -> Formula:
        """∫∫ exp(−ux − ωt)·P(T > t) dx dt, over thresholds x and times t, in `u` and `omega`.

        These are Theorems 1 and 3 of Shu et al. The model's own threshold plays no part.
        """
        return double_transforms.of_survival(self._rising_process("survival_transform"))

    @offered
    def moment_transform(self, n: int) -> Formula:
        """∫ exp(−ux)·E Tⁿ dx, over thresholds x, in `u`: Theorems 2 and 4 of Shu et al."""
        order = as_order(n, "the order of a moment", least=1)
        return double_transforms.of_moment(self._rising_process("moment_transform"), order)

    def fourier_sum(self, **options: Any) -> FourierSum:
        """The thesis's truncated Fourier sum for this model. `options` go to `FourierSum`."""
        return FourierSum(self._rising_process("fourier_sum"), self.threshold, **options)

    def simulate(self, n: int, rng: Seed = None) -> Samples:
        """n failure times, from paths of the process. A path that never fails gives inf."""
        self._require_numbers("simulation", allow=[t])
        count, generator = whole_number(n, "the number of paths"), as_generator(rng)
        return self._draw(count, generator, FINE)

    def _draw(self, n: int, rng: np.random.Generator, pilots: Pilots = COARSE) -> Samples:
        simulate = simulate_brownian if self._is_brownian else simulate_rising
        return simulate(self.process.sources, float(self.threshold), n, rng, pilots)

    @property
    def _simulation(self) -> Simulation:
        if is_stepwise(self.process.sources):
            return Simulation(self, draw_lifetimes, rough=FirstPassage._draw, share=0.15)
        return Simulation(self, draw_lifetimes, share=0.5)

    def _sampling_bias(self) -> float:
        return super()._sampling_bias() + is_stepwise(self.process.sources) / 256

    def _premises(self, order: int) -> Iterator[Premise]:
        yield premises.of_exponent(self.process, self.process.exponent(ARGUMENT))
        yield from self.lifetime._premises_of_derivation()

    def _rising_process(self, action: str) -> Process:
        if self._is_brownian:
            raise DomainError(f"{action} needs a process that never falls")
        return self.process
