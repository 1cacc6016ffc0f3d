"""Wear that feeds on itself."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.inputs import Parameter
from symlib.expressions.requirements import Requirement, real
from symlib.expressions.symbols import t
from symlib.processes.base import Process, require_process
from symlib.processes.clocks import in_time
from symlib.processes.definition import Measure, Weighing
from symlib.processes.sources import Source
from symlib.transforms.integrals.primitives import integrate

_U = sp.Dummy("u", positive=True)


@dataclass(frozen=True, repr=False)
class OrnsteinUhlenbeck(Process):
    """dY = alpha·Y·dt + dX, so that Y(t) = ∫ exp(alpha·(t − v)) dX(v), for the driver X.

    The sign is that of Shu et al.: a positive alpha makes damage grow, and a negative one heals it.
    """

    driver: Process
    alpha: Parameter

    def __post_init__(self) -> None:
        require_process(self.driver, "driver")
        if any(source.growth for source in self.driver.sources):
            raise DomainError("the driver must have independent increments, so no feedback")
        self._store(alpha=in_time(self.alpha, "alpha"))

    def _requirements(self) -> Iterator[Requirement]:
        yield real("alpha", self.alpha)

    @property
    def sources(self) -> tuple[Source, ...]:
        """Those of the driver, each growing at the rate alpha."""
        growth = integrate(self.alpha.xreplace({t: _U}), _U, t)
        return tuple(replace(source, growth=growth) for source in self.driver.sources)

    def _sampling_bias(self) -> float:
        is_stepwise = any(each.origin._jump_scale() is not None for each in self.sources)
        return super()._sampling_bias() + 0.002 * is_stepwise

    def _by_definition(self, measure: Measure, weighing: Weighing) -> sp.Expr:
        return self.driver._by_definition(measure, weighing.growing(self.alpha))
