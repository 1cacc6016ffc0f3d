"""The normal form of a process: a sum of independent sources.

A source is an elementary process with a sign, a start, a clock of its own and a rate of growth.
Sums, delays, time changes and Ornstein-Uhlenbeck feedback only edit these four, so every
quantity is derived once, here.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING, Self

import sympy as sp

from symlib.distributions.moments import where_finite
from symlib.errors import DomainError
from symlib.expressions.powers import power, replaced
from symlib.expressions.symbols import t
from symlib.processes.clocks import time_to_reach
from symlib.transforms.integrals.primitives import integrate, multiplied_out

if TYPE_CHECKING:
    from symlib.processes.elementary import Elementary

_U = sp.Dummy("u", positive=True)
_GAIN = sp.Dummy("g", positive=True)
_Z = sp.Dummy("z")


@dataclass(frozen=True)
class Source:
    """sign·∫ exp(growth(t) − growth(v)) d origin(clock(v)), over v from `start` to t.

    Its expressions are in t, and hold for t ≥ start.
    """

    origin: "Elementary"
    sign: int = 1
    start: sp.Expr = sp.S.Zero
    clock: sp.Expr = t
    growth: sp.Expr = sp.S.Zero

    def accumulate(self, local: Callable[[sp.Expr], sp.Expr], *, exactly: bool = True) -> sp.Expr:
        """The total by time t of a quantity whose rate, for a given gain, is `local(gain)`."""
        rate = local(_GAIN if self.growth else sp.S.One)
        return _accumulate(self, rate, exactly)

    def total(self, rate: sp.Expr, degree: sp.Expr | int) -> sp.Expr:
        """The total by time t of a rate that scales as gain^degree. The sign is left out."""
        return where_finite(lambda finite: self.accumulate(lambda g: finite * g**degree), rate)

    def exponent(self, z: sp.Expr, *, exactly: bool = True) -> sp.Expr:
        """−log E exp(−zX(t))."""
        return z * self.drift() + self.random_exponent(z, exactly=exactly)

    def random_exponent(self, z: sp.Expr, *, exactly: bool = True) -> sp.Expr:
        """The exponent without its drift."""
        found = self.accumulate(lambda gain: self.origin._exponent(_Z * gain), exactly=exactly)
        return found.xreplace({_Z: self.sign * z})

    def drift(self) -> sp.Expr:
        """The deterministic part of X(t)."""
        return self.sign * self.total(self.origin._speed(), 1)

    def cumulant(self, n: int) -> sp.Expr:
        """The nth cumulant of X(t)."""
        random = self.sign**n * self.total(self.origin._cumulant(n), n)
        return random + self.drift() if n == 1 else random

    def cumulant_by_quadrature(self, n: int) -> sp.Expr:
        """The nth cumulant, with neither the origin's formula for it nor an antiderivative."""
        rate = self.origin._cumulant_again(n) + (self.origin._speed() if n == 1 else 0)
        return self.sign**n * self.accumulate(lambda gain: rate * gain**n, exactly=False)

    def rate(self, local: sp.Expr) -> sp.Expr:
        """A rate in the source's own time, as a rate in t."""
        return replaced(local, {t: self.clock}) * self.clock.diff(t)

    def delayed(self, time: sp.Expr) -> Self:
        """The source whose whole history comes later by `time`."""
        shift = {t: t - time}
        clock, growth = replaced(self.clock, shift), replaced(self.growth, shift)
        return replace(self, start=self.start + time, clock=clock, growth=growth)

    def time_changed(self, clock: sp.Expr) -> Self:
        """The source read at clock(t)."""
        if not self.start.is_nonnegative:
            raise DomainError("a process that starts before time 0 cannot change its clock")
        start = self.start if self.start == 0 else time_to_reach(clock, self.start)
        own, growth = replaced(self.clock, {t: clock}), replaced(self.growth, {t: clock})
        return replace(self, start=start, clock=own, growth=growth)


@dataclass(frozen=True)
class Impulse(Source):
    """A source that delivers everything at its start."""

    def accumulate(self, local: Callable[[sp.Expr], sp.Expr], *, exactly: bool = True) -> sp.Expr:
        """`local` at the gain since the start."""
        return local(sp.exp(self.growth - replaced(self.growth, {t: self.start})))


@lru_cache(maxsize=512)
def _accumulate(source: Source, rate: sp.Expr, exactly: bool) -> sp.Expr:
    def over(integrand: sp.Expr, end: sp.Expr) -> sp.Expr:
        if exactly or not integrand.has(_U):
            return integrate(integrand, _U, end)
        constant, varying = integrand.as_independent(_U, as_Add=False)
        return constant * sp.Integral(varying, (_U, 0, end))

    if not rate.has(_GAIN):
        return over(replaced(rate, {t: _U}), source.clock)
    birth = {t: source.start + _U}
    clock, growth = replaced(source.clock, birth), replaced(source.growth, birth)
    at_start = replaced(source.growth, {t: source.start})
    since_start = sp.Dummy("G", positive=True)
    gain = since_start * sp.exp(sp.expand_mul(at_start - growth))
    local = sp.expand_power_base(replaced(rate, {t: clock, _GAIN: gain}))
    found = sp.Add(*multiplied_out(over(local * clock.diff(_U), t - source.start)))
    found = found.xreplace({since_start: sp.exp(sp.expand_mul(source.growth - at_start))})
    return _common_factor_out(sp.powsimp(found, combine="exp", deep=True))


def _common_factor_out(expr: sp.Expr) -> sp.Expr:
    """`factor_terms`, without touching the insides of functions and powers."""
    inner = [part for part in expr.atoms(sp.Function, sp.Integral, sp.Pow) if part.has(sp.Add, t)]
    hidden = {part: sp.Dummy() for part in sorted(inner, key=sp.default_sort_key)}
    return sp.factor_terms(expr.xreplace(hidden)).xreplace({v: k for k, v in hidden.items()})


@dataclass(frozen=True)
class Phase:
    """The sources that have started at the times when `condition` holds."""

    condition: sp.Basic
    sources: tuple[Source, ...]

    @property
    def start(self) -> sp.Expr:
        """The first time t ≥ 0 at which all the sources have started."""
        return sp.Max(0, *(source.start for source in self.sources))

    def drift(self) -> sp.Expr:
        """The deterministic part of X(t)."""
        return sp.Add(*(source.drift() for source in self.sources))

    def random_exponent(self, z: sp.Expr) -> sp.Expr:
        """−log E exp(−zJ(t)), where J is X without its deterministic part."""
        return sp.Add(*(source.random_exponent(z) for source in self.sources))

    def random_transform(self, z: sp.Expr) -> sp.Expr:
        """E exp(−zJ(t)), with each exp(c·log f) written as a power of f."""
        factors, rest = [], []
        for source in self.sources:
            exponent = source.random_exponent(z)
            constant, varying = exponent.as_independent(z, as_Add=False)
            for term in sp.Add.make_args(varying):
                weight, core = term.as_independent(z, as_Add=False)
                if isinstance(core, sp.log):
                    factors.append(power(core.args[0], -constant * weight))
                else:
                    rest.append(constant * term)
        return sp.Mul(*factors) * sp.exp(-sp.Add(*rest))


def phases(sources: tuple[Source, ...]) -> Iterator[Phase]:
    """The stretches of time between starts. Read as a Piecewise, the first true one applies."""
    later = sorted(
        {s.start for s in sources if not s.start.is_nonpositive}, key=sp.default_sort_key
    )
    for choice in _possible_orders(later):
        waiting = set(later) - set(choice)
        started = tuple(source for source in sources if source.start not in waiting)
        yield Phase(sp.And(*(t < start for start in _earliest(waiting))), started)


def _possible_orders(starts: list[sp.Expr]) -> list[list[sp.Expr]]:
    """The sets of starts that can have passed, the smallest first."""
    if all(start.is_number for start in starts):
        return [sorted(starts)[:count] for count in range(len(starts) + 1)]
    subsets = (
        [start for start, passed in zip(starts, flags, strict=True) if passed]
        for flags in product((False, True), repeat=len(starts))
    )
    return sorted((each for each in subsets if set(each).isdisjoint(_after(starts, each))), key=len)


def _after(starts: list[sp.Expr], passed: list[sp.Expr]) -> set[sp.Expr]:
    """The starts that are known to come after one that has not passed."""
    return {a for a in starts for b in starts if b not in passed and (a - b).is_positive}


def _earliest(starts: set[sp.Expr]) -> set[sp.Expr]:
    return starts - _after(list(starts), [])
