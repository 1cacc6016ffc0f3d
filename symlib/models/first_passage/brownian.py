"""The first passage of a Wiener process, which is the one falling process with a known law."""

from collections.abc import Iterator
from functools import cached_property

import sympy as sp

from symlib.checking.premises import Identity, Premise
from symlib.checking.routes import ExpressionRoute
from symlib.distributions.originals import original
from symlib.errors import DomainError
from symlib.expressions.opaque import opaquely
from symlib.expressions.powers import power, product
from symlib.expressions.steps import Step
from symlib.expressions.symbols import s, t
from symlib.formula import Formula
from symlib.models.lifetime import Lifetime
from symlib.processes.base import Process
from symlib.processes.clocks import limit_in_time
from symlib.processes.definition import Cumulant, Weighing
from symlib.processes.sources import Impulse

_Z = sp.Dummy("z")


def brownian_parameters(process: Process) -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]:
    """(μ, σ², start, clock) such that the process is Wiener(μ, σ) at clock(t), from `start` on."""
    sources = process.sources
    starts = {source.start for source in sources}
    plain = not any(isinstance(e, Impulse) or e.growth or e.origin._activity() for e in sources)
    if plain and len(starts) == 1 and (start := starts.pop()).is_nonnegative:
        mean = sp.Add(*(source.drift() for source in sources))
        total = opaquely(sp.factor, sp.Add(*(source.cumulant(2) for source in sources)))
        variance, clock = total.as_independent(t, as_Add=False)
        if not (speed := opaquely(sp.cancel, mean / clock)).has(t):
            return speed, variance, start, clock
    raise DomainError(
        "the level can fall, and its first passage is known only for a Wiener process "
        "with no jumps, whose mean stays in proportion to its variance"
    )


class BrownianLifetime(Lifetime):
    """An inverse Gaussian lifetime, which is infinite with some probability if μ < 0."""

    @cached_property
    def _parameters(self) -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]:
        return brownian_parameters(self.model.process)

    def _transform(self, z: sp.Expr) -> sp.Expr:
        """exp(−θ·threshold), since exp(θX − zt) is a martingale when μθ + σ²θ²/2 = z."""
        speed, variance, _, _ = self._parameters
        theta = (sp.sqrt(speed**2 + 2 * variance * z) - speed) / variance
        return sp.exp(-theta * self.model.threshold)

    def _invert(self, transform: sp.Expr, before: int, weight: sp.Expr = sp.S.One) -> Formula:
        _, _, start, clock = self._parameters
        found = Formula.combine(
            lambda value: sp.Piecewise((before, t - start <= 0), (weight * value, True)),
            original(transform, _Z, clock),
        )
        return found.after(Step("E exp(−zT), by stopping a martingale", self._transform(_Z)))

    def _premises_of_derivation(self) -> Iterator[Premise]:
        process, level = self.model.process, self.model.threshold
        mean, variance = (process._by_definition(Cumulant(n), Weighing()) for n in (1, 2))
        scale = power(2 * variance, -sp.S.Half)
        above, mirrored = (sp.erfc(product(level + m, scale)) / 2 for m in (-mean, mean))
        crossed = above + sp.exp(2 * level * mean / variance) * mirrored
        defined = sp.Piecewise((crossed, variance > 0), (0, True))
        yield Identity("the transform", self.cdf().expr, "the reflection principle", defined)

    def _survival(self) -> Formula:
        return self._invert((1 - self._transform(_Z)) / _Z, 1)

    def _failure(self) -> Formula:
        return self._invert(self._transform(_Z) / _Z, 0)

    def _density(self) -> Formula:
        return self._invert(self._transform(_Z), 0, self._parameters[3].diff(t))

    def _chance_of_no_failure(self) -> sp.Expr:
        speed, _, _, clock = self._parameters
        if limit_in_time(clock) is not sp.oo:
            return super()._chance_of_no_failure()
        escapes = 1 - self._transform(sp.S.Zero).xreplace({sp.Abs(speed): -speed})
        return sp.Piecewise((0, speed >= 0), (escapes, True))

    def _laplace(self) -> Formula:
        self.model._reserve(s)
        step = Step("E exp(−sT), by stopping a martingale", self._transform(s))
        return self._if_levy(step, super()._laplace())

    def _moment(self, n: int) -> Formula:
        speed, _, _, clock = self._parameters
        if speed.is_nonpositive or limit_in_time(clock) not in (None, sp.oo):
            return Formula(sp.oo, steps=[Step("Nothing drives the level up to the threshold")])
        value = (-1) ** n * self._transform(_Z).diff(_Z, n).subs(_Z, 0)
        value = opaquely(sp.factor, value.xreplace({sp.Abs(speed): speed}))
        found = self._if_levy(Step("Differentiate E exp(−zT) at 0", value), super()._moment(n))
        return Formula.combine(lambda value: sp.Piecewise((value, speed > 0), (sp.oo, True)), found)

    def _if_levy(self, closed: Step, integral: Formula) -> Formula:
        """The closed form if the clock is plain time, with the integral as its second route."""
        if not self.model.process.is_levy:
            return integral
        route = ExpressionRoute("quadrature of the survival function", integral.expr)
        return Formula(closed.expr, steps=[closed], route=route)
