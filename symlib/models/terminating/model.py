"""The model of terminating shocks, and the conditions on its parameters."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import sympy as sp

from symlib.checking.premises import Premise
from symlib.component import Component
from symlib.distributions.base import Distribution
from symlib.distributions.named.degenerate import Degenerate
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter, Seed, as_generator, to_expr, whole_number
from symlib.expressions.offering import offered
from symlib.expressions.powers import replaced
from symlib.expressions.requirements import (
    Requirement,
    nonnegative,
    positive,
    probability,
)
from symlib.expressions.symbols import t
from symlib.models.terminating.lifetime import TerminatingLifetime
from symlib.models.terminating.simulation import simulate
from symlib.processes.clocks import depends_on_time, in_time, limit_in_time
from symlib.processes.conditions import at_all_times
from symlib.processes.paths import in_floats


@dataclass(frozen=True, repr=False)
class TerminatingShocks(Component):
    """T is the first fatal shock, or the first time that t + W₁ + … + W_N(t) reaches R.

    Shocks are Poisson, at the rate `intensity`. Each is fatal with probability
    `kill_probability`, and otherwise ages the unit by an independent amount of `wear`. Both
    rates may depend on `t`. The `resource` R is the life that the unit would have without
    shocks: a law, a number, or ∞ for the model of Brown and Proschan.

    With a `wear_ratio` a, the increments form a geometric process: the nth is a^(n−1) times a
    draw from `wear`.
    """

    intensity: Parameter
    kill_probability: Parameter
    wear: Distribution | Parameter
    resource: Distribution | Parameter
    wear_ratio: Parameter = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        ratio = None if self.wear_ratio is None else to_expr(self.wear_ratio, "wear_ratio")
        self._store(
            intensity=in_time(self.intensity, "intensity"),
            kill_probability=in_time(self.kill_probability, "kill_probability"),
            wear=_law_or_value(self.wear, "wear"),
            resource=_law_or_value(self.resource, "resource"),
            wear_ratio=ratio,
        )
        _require_finite_count(self.intensity)

    @cached_property
    @offered
    def lifetime(self) -> TerminatingLifetime:
        """The law of T."""
        return TerminatingLifetime(self)

    def simulate(self, n: int, rng: Seed = None) -> Samples:
        """n independent lifetimes, shock by shock. A unit that never fails gives inf."""
        self._require_numbers("simulation", allow=[t])
        return simulate(self, whole_number(n, "the number of paths"), as_generator(rng))

    @cached_property
    def requires(self) -> tuple[Requirement, ...]:
        """The conditions on symbolic parameters."""
        return super().requires

    @property
    def _wear_law(self) -> Distribution:
        return self.wear if isinstance(self.wear, Distribution) else Degenerate(self.wear)

    @property
    def _resource_law(self) -> Distribution | None:
        """None stands for a resource without limit."""
        if isinstance(self.resource, Distribution):
            return self.resource
        return None if self.resource is sp.oo else Degenerate(self.resource)

    @property
    def _ratio(self) -> sp.Expr:
        return sp.S.One if self.wear_ratio is None else self.wear_ratio

    @property
    def _longest_life(self) -> sp.Expr:
        return (
            self.resource.support[1] if isinstance(self.resource, Distribution) else self.resource
        )

    def _premises(self, order: int) -> Iterator[Premise]:
        if isinstance(self.resource, Distribution):
            for premise in self.resource._premises_of_values():
                yield replace(premise, subject=f"{premise.subject} of the resource")
        yield from self.lifetime._premises_of_derivation()

    def _sampling_bias(self) -> float:
        return super()._sampling_bias() + 1e-4 * self.intensity.has(t)

    def _requirements(self) -> Iterator[Requirement]:
        for name in ("wear", "resource", "wear_ratio"):
            if (value := getattr(self, name)) is not None and depends_on_time(value):
                raise DomainError(f"{name} cannot depend on t, but is {value}")
        if not isinstance(self.wear, Distribution):
            yield nonnegative("wear", self.wear)
        if self._longest_life is not sp.oo:
            yield positive("resource", self._longest_life)
        yield positive("wear_ratio", self._ratio)
        rates = [
            nonnegative("intensity", self.intensity),
            probability("kill_probability", self.kill_probability),
        ]
        for rate in rates:
            if self._longest_life is sp.oo and rate.value.free_symbols > {t}:
                # A rate such as b·t is good for a while, so a call checks it up to its own t.
                yield from at_all_times([rate], until=t)
            else:
                yield from at_all_times([rate], until=self._longest_life)


def _law_or_value(given: Distribution | Parameter, name: str) -> Distribution | sp.Expr:
    return given if isinstance(given, Distribution) else to_expr(given, name)


def _require_finite_count(intensity: sp.Expr) -> None:
    if intensity.free_symbols == {t} and not np.isfinite(in_floats(intensity)(0.0)):
        strength = limit_in_time(replaced(t * intensity, {t: 1 / t}))
        if strength is not None and strength != 0:
            raise DomainError(f"intensity must be integrable at t = 0, but is {intensity}")
