"""Strength that is read at both ends of an interval: W(0) = 0 and W(t) = w."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import sympy as sp

from symlib.checking.premises import ARGUMENT, Premise
from symlib.errors import DomainError
from symlib.expressions.opaque import opaquely
from symlib.expressions.requirements import Requirement, positive
from symlib.expressions.steps import Derived, Step
from symlib.expressions.symbols import t
from symlib.processes import GammaProcess, Process, premises

_U = sp.Dummy("u", positive=True)


class Bridge(ABC):
    """A process W, seen between two readings that lie a time t and a change w apart."""

    second_route: ClassVar[str]

    @abstractmethod
    def generating_function(self, z: sp.Expr, time: sp.Expr, w: sp.Expr) -> sp.Expr:
        """E[exp(z·W(time)) | W(t) = w]."""

    @abstractmethod
    def log_density(self, w: sp.Expr) -> sp.Expr:
        """ln of the density of W(t) at w."""

    @abstractmethod
    def requirements(self, w: sp.Expr) -> Iterator[Requirement]:
        """The conditions for W(t) = w to be possible."""

    @abstractmethod
    def mean_otherwise(self, beta: sp.Expr, w: sp.Expr) -> sp.Expr:
        """The value of `mean` by the `second_route`."""

    @abstractmethod
    def exponent(self, z: sp.Expr) -> sp.Expr:
        """−log E exp(−zW(t)), for the process that this bridge takes W to be."""

    def premises(self, process: Process) -> Iterator[Premise]:
        """That W is this `process`."""
        yield premises.of_exponent(process, self.exponent(ARGUMENT))

    def mean_integral(self, beta: sp.Expr, w: sp.Expr) -> sp.Expr:
        """E[Q(t) | W(t) = w], as an integral over time."""
        return sp.Integral(self.generating_function(-beta, _U, w), (_U, 0, t))

    def mean(self, beta: sp.Expr, w: sp.Expr) -> Derived:
        """E[Q(t) | W(t) = w], in closed form where there is one."""
        integral = self.mean_integral(beta, w)
        return Derived(integral, (Step("Integrate E exp(−βW) along the bridge", integral),))


@dataclass(frozen=True)
class BrownianBridge(Bridge):
    """W(u) given W(t) = w is normal, with the mean wu/t and the variance σ²u(t − u)/t."""

    drift: sp.Expr
    variance: sp.Expr
    second_route = "quadrature along the bridge"

    def mean_otherwise(self, beta: sp.Expr, w: sp.Expr) -> sp.Expr:
        """The mean of a lognormal variable at each time, with no use of `generating_function`."""
        share = _U / t
        spread = self.variance * t * share * (1 - share)
        return sp.Integral(sp.exp(beta**2 * spread / 2 - beta * share * w), (_U, 0, t))

    def exponent(self, z: sp.Expr) -> sp.Expr:
        return t * z * (self.drift - self.variance * z / 2)

    def generating_function(self, z: sp.Expr, time: sp.Expr, w: sp.Expr) -> sp.Expr:
        return sp.exp(z * w * time / t + z**2 * self.variance * time * (t - time) / (2 * t))

    def log_density(self, w: sp.Expr) -> sp.Expr:
        spread = 2 * self.variance * t
        return -((w - self.drift * t) ** 2) / spread - sp.log(sp.pi * spread) / 2

    def requirements(self, w: sp.Expr) -> Iterator[Requirement]:
        yield positive("the variance of a pinned Wiener process", self.variance)

    def mean(self, beta: sp.Expr, w: sp.Expr) -> Derived:
        exponent = self.generating_function(-beta, _U, w).args[0]
        curvature, slope = -exponent.diff(_U, 2) / 2, exponent.diff(_U).subs(_U, 0)
        root = sp.sqrt(curvature)
        start, end = (opaquely(sp.factor, root * u - slope / (2 * root)) for u in (0, t))
        # start², with no coefficient on w: SymPy would turn n·log(r) into log(rⁿ).
        square = (w - beta * self.variance * t / 2) ** 2 / (2 * self.variance * t)
        mean = sp.sqrt(sp.pi) / (2 * root) * sp.exp(square) * (sp.erf(end) - sp.erf(start))
        return Derived(mean, (*super().mean(beta, w).steps, Step("Complete the square", mean)))


@dataclass(frozen=True)
class GammaBridge(Bridge):
    """W = drift·t + sign·G for a gamma process G, so that G(u)/G(t) is Beta(ζu, ζ(t − u))."""

    drift: sp.Expr
    sign: int
    intensity: sp.Expr
    rate: sp.Expr
    second_route = "the series in the moments of the beta law"

    def mean_otherwise(self, beta: sp.Expr, w: sp.Expr) -> sp.Expr:
        n = sp.Dummy("n", integer=True, nonnegative=True)
        moment = sp.rf(self.intensity * _U, n) / sp.rf(self.intensity * t, n)
        term = (-beta * (w - self.drift * t)) ** n / sp.factorial(n) * moment
        series = sp.exp(-beta * self.drift * _U) * sp.Sum(term, (n, 0, sp.oo))
        return sp.Integral(series, (_U, 0, t))

    def exponent(self, z: sp.Expr) -> sp.Expr:
        return t * (z * self.drift + self.intensity * sp.log(1 + self.sign * z / self.rate))

    def generating_function(self, z: sp.Expr, time: sp.Expr, w: sp.Expr) -> sp.Expr:
        jumps = sp.hyper([self.intensity * time], [self.intensity * t], z * (w - self.drift * t))
        return sp.exp(z * self.drift * time) * jumps

    def log_density(self, w: sp.Expr) -> sp.Expr:
        shape, size = self.intensity * t, self._jumps(w)
        return (
            shape * sp.log(self.rate * size) - self.rate * size - sp.log(size) - sp.loggamma(shape)
        )

    def requirements(self, w: sp.Expr) -> Iterator[Requirement]:
        yield positive("the intensity of a pinned gamma process", self.intensity)
        change = "fall" if self.sign < 0 else "rise"
        yield positive(f"the {change} of log strength by the gamma process", self._jumps(w))

    def _jumps(self, w: sp.Expr) -> sp.Expr:
        return self.sign * (w - self.drift * t)


def bridge_of(process: Process) -> Bridge:
    """The bridge of a Wiener process, or of one gamma process with any drift."""
    z = sp.Dummy("z")
    drift = sp.Add(*(source.drift() for source in process.sources)).diff(t)
    random = [each for each in process.sources if each.random_exponent(z) != 0]
    if random and process.exponent(z).is_polynomial(z):
        return BrownianBridge(drift, process.var().expr.diff(t))
    if len(random) == 1 and isinstance(gamma := random[0].origin, GammaProcess):
        return GammaBridge(
            drift, random[0].sign, gamma.intensity * random[0].clock.diff(t), gamma.rate
        )
    raise DomainError(f"the pinned bound is known for Wiener and gamma processes, not {process!r}")
