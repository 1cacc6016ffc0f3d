"""The model of terminating shocks, and the conditions on its parameters."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import sympy as sp

from symlib.component import Component
from symlib.distributions.base import Distribution
from symlib.distributions.degenerate import Degenerate
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter, Seed, as_generator, to_expr, whole_number
from symlib.expressions.requirements import NONNEGATIVE, UNIT, Requirement, nonnegative, positive
from symlib.expressions.symbols import t
from symlib.models.terminating.lifetime import TerminatingLifetime
from symlib.models.terminating.simulation import simulate
from symlib.processes.clocks import depends_on_time, in_time, limit_in_time
from symlib.processes.paths import in_floats

_FRACTIONS = np.union1d(np.geomspace(1e-9, 1, 500)[:-1], np.linspace(0, 1, 998)[1:-1])
_ALL_TIMES = np.geomspace(1e-9, 1e12, 4000)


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

    def _requirements(self) -> Iterator[Requirement]:
        for name in ("wear", "resource", "wear_ratio"):
            if (value := getattr(self, name)) is not None and depends_on_time(value):
                raise DomainError(f"{name} cannot depend on t, but is {value}")
        if not isinstance(self.wear, Distribution):
            yield nonnegative("wear", self.wear)
        if self._longest_life is not sp.oo:
            yield positive("resource", self._longest_life)
        yield positive("wear_ratio", self._ratio)
        yield from _throughout("intensity", self.intensity, NONNEGATIVE, self._longest_life)
        yield from _throughout("kill_probability", self.kill_probability, UNIT, self._longest_life)


def _law_or_value(given: Distribution | Parameter, name: str) -> Distribution | sp.Expr:
    return given if isinstance(given, Distribution) else to_expr(given, name)


def _throughout(
    name: str, value: sp.Expr, allowed: sp.Interval, end: sp.Expr
) -> Iterator[Requirement]:
    """The requirement on a function of time, up to the `end` by which every unit has failed."""
    if not value.has(t):
        yield Requirement(name, value, allowed)
    elif value.free_symbols == {t} and end.is_number:
        probes = _ALL_TIMES if end is sp.oo else float(end) * _FRACTIONS
        values = in_floats(value)(probes)
        suspects = probes[~((values >= float(allowed.start)) & (values <= float(allowed.end)))]
        for time in (f"{each:.6g}" for each in suspects[:: suspects.size // 8 + 1]):
            exact = value.xreplace({t: to_expr(float(time))})  # floats may only have overflowed
            yield Requirement(f"{name} at t = {time}", exact.evalf(6), allowed)
    elif value.is_nonnegative and (allowed.end - value).is_extended_nonnegative:
        yield Requirement(f"{name} at t = 1", value.xreplace({t: 1}), allowed)
    else:
        # With symbols, the check waits for a call, and covers the time up to that call's t.
        latest = t if end is sp.oo else sp.Min(t, end)
        yield Requirement(name, value.xreplace({t: latest}), allowed)
        for time in (latest / 997, latest / 2, *([] if end is sp.oo else [end * 996 / 997])):
            yield Requirement(f"{name} at t = {time}", value.xreplace({t: time}), allowed)


def _require_finite_count(intensity: sp.Expr) -> None:
    if intensity.free_symbols == {t} and not np.isfinite(in_floats(intensity)(0.0)):
        strength = limit_in_time((t * intensity).xreplace({t: 1 / t}))
        if strength is not None and strength != 0:
            raise DomainError(f"intensity must be integrable at t = 0, but is {intensity}")
