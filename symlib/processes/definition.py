"""A process read straight from how it was built, with no normal form and no antiderivative.

Sums, signs, delays, clocks and feedback each say how they weigh the increments of their parts.
What results is the second route to whatever `sources` gives.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import sympy as sp

from symlib.distributions.base import Distribution
from symlib.expressions.powers import replaced
from symlib.expressions.symbols import t
from symlib.processes.clocks import FirstRoot

if TYPE_CHECKING:
    from symlib.processes.elementary import Elementary

_V = sp.Dummy("v", real=True)
_U = sp.Dummy("u", positive=True)


@dataclass(frozen=True)
class Weighing:
    """∫ gain(v) dX(clock(v)) over v up to `end`, for a process X whose time 0 is v = `start`.

    While the gain is constant, only clock(end) matters, and `start` is not kept.
    """

    end: sp.Expr = t
    clock: sp.Expr = _V
    gain: sp.Expr = sp.S.One
    start: sp.Expr = sp.S.Zero

    @property
    def age(self) -> sp.Expr:
        """The time that X has reached."""
        return replaced(self.clock, {_V: self.end})

    def negated(self) -> "Weighing":
        """The weighing of X within −X."""
        return replace(self, gain=-self.gain)

    def delayed(self, time: sp.Expr) -> "Weighing":
        """The weighing of X within X(t − time)."""
        return replace(self, clock=self.clock - time, start=self._when(time))

    def on_clock(self, clock: sp.Expr) -> "Weighing":
        """The weighing of X within X(clock(t))."""
        return replace(self, clock=replaced(clock, {t: self.clock}))

    def growing(self, alpha: sp.Expr) -> "Weighing":
        """The weighing of X within the Y that solves dY = alpha·Y·dt + dX."""
        if alpha == 0:
            return self
        gain = sp.exp(_integral(replaced(alpha, {t: _U}), _U, _V, self.age))
        return Weighing(self.age, _V, self.gain * gain)

    def of_rates(self, measure: "Measure", origin: "Elementary") -> sp.Expr:
        """The total of a measure over the increments of an elementary process."""
        gain = sp.Dummy("g", real=True)
        rate = measure.of_rates(origin, gain)
        if self.gain.has(_V):
            rate = replaced(rate, {t: self.clock, gain: self.gain}) * self.clock.diff(_V)
            total = _integral(rate, _V, self.start, self.end)
        else:
            total = _integral(replaced(rate, {t: _U, gain: self.gain}), _U, sp.S.Zero, self.age)
        return self.once_begun(total)

    def of_shock(self, measure: "Measure", time: sp.Expr, size: Distribution) -> sp.Expr:
        """The measure of one shock at a known time."""
        value = measure.of_shock(size, replaced(self.gain, {_V: self._when(time)}))
        return sp.Piecewise((0, self.age < time), (value, True))

    def once_begun(self, total: sp.Expr) -> sp.Expr:
        """`total`, and 0 before time 0 of X."""
        if self.gain.has(_V):
            return sp.Piecewise((0, self.end < self.start), (total, True))
        return sp.Piecewise((0, self.age < 0), (total, True))

    def _when(self, time: sp.Expr) -> sp.Expr:
        """The v at which X reaches this time."""
        if time == 0 or not self.gain.has(_V):
            return self.start
        if not (speed := self.clock.diff(_V)).has(_V):
            return self.start + time / speed
        return self.start + FirstRoot(replaced(self.clock, {_V: self.start + _U}) - time, _U)


class Measure(ABC):
    """A quantity that adds up over independent increments, each of which is scaled by a gain."""

    @abstractmethod
    def of_rates(self, origin: "Elementary", gain: sp.Expr) -> sp.Expr:
        """The quantity per unit of time, in t."""

    @abstractmethod
    def of_shock(self, size: Distribution, gain: sp.Expr) -> sp.Expr:
        """The quantity for one shock."""


@dataclass(frozen=True)
class Exponent(Measure):
    """−log E exp(−zX)."""

    z: sp.Expr

    def of_rates(self, origin: "Elementary", gain: sp.Expr) -> sp.Expr:
        return origin._whole_exponent(self.z * gain)

    def of_shock(self, size: Distribution, gain: sp.Expr) -> sp.Expr:
        return -sp.log(size.transform(self.z * gain))


@dataclass(frozen=True)
class Cumulant(Measure):
    """The nth cumulant."""

    n: int

    def of_rates(self, origin: "Elementary", gain: sp.Expr) -> sp.Expr:
        return gain**self.n * (origin._cumulant_again(self.n) + origin._speed() * int(self.n == 1))

    def of_shock(self, size: Distribution, gain: sp.Expr) -> sp.Expr:
        moments = [size._expectation(lambda y, k=k: y**k) for k in range(self.n + 1)]  # type: ignore[misc]
        cumulants: list[sp.Expr] = []
        for n in range(1, self.n + 1):
            cumulants.append(moments[n] - _next_moment([*cumulants, sp.S.Zero], moments[:n]))
        return gain**self.n * cumulants[-1]


@dataclass(frozen=True)
class JumpDensity(Measure):
    """The expected number of jumps, per unit of their `size`."""

    size: sp.Expr

    def of_rates(self, origin: "Elementary", gain: sp.Expr) -> sp.Expr:
        density = replaced(origin._jump_density(_U), {_U: self.size / gain}) / abs(gain)
        return sp.Piecewise((density, self.size * gain > 0), (0, True))

    def of_shock(self, size: Distribution, gain: sp.Expr) -> sp.Expr:
        return sp.S.Zero


def moment_by_recursion(cumulants: list[sp.Expr]) -> sp.Expr:
    """E Xⁿ from the first n cumulants."""
    moments = [sp.S.One]
    for n in range(1, len(cumulants) + 1):
        moments.append(_next_moment(cumulants[:n], moments))
    return moments[-1]


def _next_moment(cumulants: list[sp.Expr], moments: list[sp.Expr]) -> sp.Expr:
    """mₙ = Σ C(n − 1, k)·κₖ₊₁·mₙ₋₁₋ₖ, from κ₁, …, κₙ and m₀, …, mₙ₋₁."""
    pairs = enumerate(zip(cumulants, reversed(moments), strict=True))
    return sp.Add(*(sp.binomial(len(moments) - 1, k) * c * m for k, (c, m) in pairs))


def _integral(rate: sp.Expr, variable: sp.Dummy, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    constant, varying = rate.as_independent(variable, as_Add=False)
    if not varying.has(variable):
        return rate * (end - start)
    return constant * sp.Integral(varying, (variable, start, end))
