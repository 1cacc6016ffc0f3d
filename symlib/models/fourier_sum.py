"""The method of Riascos-Ochoa's thesis: a midpoint rule for the Gil-Pelaez inversion integral.

It has no error control, and is here so that its error can be shown. Equation numbers are the
thesis's.
"""

import bisect
import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from scipy.special import exp1

from symlib.errors import AccuracyError, DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter, positive_number, to_expr, whole_number
from symlib.expressions.requirements import Requirement
from symlib.expressions.symbols import t
from symlib.numerics.evaluate import evaluate_arrays
from symlib.numerics.floats import compile_floats
from symlib.processes import GammaProcess, InverseGaussianProcess, Process
from symlib.processes.base import require_process
from symlib.processes.sources import Source

_MAX_TERMS = 10**7
_OMEGA = sp.Dummy("omega", real=True)


@dataclass(frozen=True)
class FourierSum:
    """P(X(t) ≤ z) ≈ 1/2 − (1/2πi)·Σ exp(−izω)·φ(ω)/(m − 1/2), at ω = (m − 1/2)·h for |m| ≤ M.

    Here z is `threshold` and φ is the characteristic function of X(t). The step is
    h = 2π·step_ratio/(z + E X(t)), by (4.72), and M is `terms`, by (4.73). With a `tolerance`,
    gamma and inverse Gaussian processes take M from the bounds (5.35) and (5.36) instead.

    The methods return plain floats, whose error is absolute and unknown: a small probability
    may come out negative. `FirstPassage(...).lifetime` gives the same quantities to ten digits.
    """

    process: Process
    threshold: Parameter
    _: KW_ONLY
    step_ratio: float = 1 / 20
    terms: int = 10_000
    tolerance: float | None = None

    def __post_init__(self) -> None:
        require_process(self.process, "process")
        self.process._require_numbers("the Fourier sum", allow=[t])
        positive_number(self.threshold, "threshold")
        Requirement("step_ratio", to_expr(self.step_ratio, "step_ratio"), sp.Interval.open(0, 1))
        if not 1 <= whole_number(self.terms, "terms") <= _MAX_TERMS:
            raise DomainError(f"terms must be between 1 and {_MAX_TERMS}, but is {self.terms}")
        if self.tolerance is not None:
            positive_number(self.tolerance, "tolerance")

    def sf(self, t: ArrayLike) -> Any:
        """P(L > t) = P(X(t) ≤ z), by (4.67)."""
        return 0.5 - self._sums(t, self._characteristic, _over_frequency)

    def cdf(self, t: ArrayLike) -> Any:
        """P(L ≤ t), by (4.68)."""
        return 1 - self.sf(t)

    def pdf(self, t: ArrayLike) -> Any:
        """The density of the lifetime, by (5.31). This is (4.70) with its sign put right."""
        return self._sums(t, self._characteristic_rate, _over_frequency)

    def level_pdf(self, t: ArrayLike) -> Any:
        """The density of X(t) at z, by (4.69) with the factor h/2π in the place of 1/2πi."""
        return self._sums(t, self._characteristic, lambda terms, _: terms.real)

    def moment(self, n: int, horizon: float, time_step: float = 1) -> float:
        """∫ tⁿ·pdf(t) dt from 0 to `horizon`, by the trapezoidal rules (4.74) and (4.75)."""
        order, end = whole_number(n, "the order of a moment"), positive_number(horizon, "horizon")
        count = math.ceil(end / positive_number(time_step, "time_step") - 1e-9)
        if count > _MAX_TERMS:
            raise DomainError(f"time_step is too small: it gives {count} times")
        times = np.linspace(0, end, max(count, 1) + 1)
        weights, values = times**order, np.zeros(times.size)
        needed = weights > 0  # the density may be singular at time 0
        values[needed] = weights[needed] * self.pdf(times[needed])
        return float(np.trapezoid(values, times))

    def grid(self, t: float) -> tuple[float, int]:
        """The step h and the truncation level M that are used at time t."""
        if not 0 <= t < math.inf:
            raise DomainError(f"t must be finite and not negative, but is {t}")
        reach = self._level + float(self._mean(np.asarray(t, dtype=float)))
        if not 0 < reach < math.inf:
            raise DomainError(f"the step rule needs 0 < z + E X(t) < ∞, but it is {reach}")
        step = float(self.step_ratio) * 2 * math.pi / reach
        if self.tolerance is None:
            return step, int(self.terms)
        bounds = [_truncation_bound(source, t) for source in self.process.sources]
        levels = [_least_terms(bound, step, self.tolerance) for bound in bounds if bound]
        return step, max(levels if all(bounds) else [int(self.terms), *levels])

    def _sums(
        self, times: ArrayLike, function: Callable[..., Any], part: Callable[..., Any]
    ) -> Any:
        """(h/2π)·Σ part(exp(−izω)·function(ω, t), ω) at each time, for a part that is even in ω."""
        try:
            instants = np.asarray(times, dtype=float)
        except (TypeError, ValueError):
            raise DomainError(f"t must be a number or an array of them, not {times!r}") from None
        sums = np.empty(instants.shape)
        for index, time in np.ndenumerate(instants):
            step, terms = self.grid(float(time))
            frequencies = (np.arange(terms + 1) + 0.5) * step
            values = np.exp(-1j * self._level * frequencies) * function(frequencies, time)
            parts = part(values, frequencies)
            # Each frequency stands for itself and its negative, but for the last, m = −M.
            sums[index] = step / math.pi * (parts.sum() - parts[-1] / 2)
            if not np.isfinite(sums[index]):
                raise AccuracyError(f"the terms of the Fourier sum are not finite at t = {time}")
        return sums[()]

    @cached_property
    def _level(self) -> float:
        return positive_number(self.threshold, "threshold")

    @cached_property
    def _mean(self) -> Callable[..., Any]:
        return compile_floats(self.process.mean().expr, (t,), errors=False)

    @cached_property
    def _characteristic(self) -> Callable[..., Any]:
        return _compiled(self._transform)

    @cached_property
    def _characteristic_rate(self) -> Callable[..., Any]:
        rate = self._transform.diff(t)
        return _compiled(rate.replace(lambda part: isinstance(part, sp.polylog), sp.expand_func))

    @cached_property
    def _transform(self) -> sp.Expr:
        return sp.exp(-self.process.exponent(-sp.I * _OMEGA))


def _compiled(expr: sp.Expr) -> Callable[[Samples, float], Any]:
    """A function of (ω, t) in plain floats, which turns to precise evaluation where they fail."""
    plain = compile_floats(expr, (_OMEGA, t), errors=False)

    def evaluate(frequencies: Samples, time: float) -> Any:
        values = np.broadcast_to(plain(frequencies, time), frequencies.shape).astype(complex)
        if (failed := ~np.isfinite(values)).any():
            point = {_OMEGA.name: frequencies[failed], t.name: np.asarray(time)}
            values[failed] = evaluate_arrays(expr, point)
        return values

    return evaluate


def _over_frequency(values: Any, frequencies: Samples) -> Any:
    return values.imag / frequencies


def _truncation_bound(source: Source, time: float) -> Callable[[int, float], float] | None:
    """The logarithm of a bound on the error of stopping at M terms, as a function of (M, h)."""
    origin = source.origin
    if not isinstance(origin, GammaProcess | InverseGaussianProcess):
        return None
    scale = origin.rate if isinstance(origin, GammaProcess) else origin.eta
    if scale.has(t) or source.growth != 0 or time <= source.start:
        return None
    if (shape := float(source.total(origin.intensity, 0).subs(t, time))) == 0:
        return None

    def polynomial(terms: int, step: float) -> float:
        """(5.35) for |φ| ≤ (ω/β)^−Λ. The thesis's (5.72) doubles this power, and is no bound."""
        factor = (2 / shape + 1 / terms) / math.pi
        return math.log(factor) - shape * math.log(terms * step / float(scale))

    def exponential(terms: int, step: float) -> float:
        """(5.36) for |φ| ≤ exp(ηΛ − Λ√(ηω))."""
        decay = shape * math.sqrt(float(scale) * terms * step)
        tail = math.exp(decay) * exp1(decay) if decay < 500 else 1 / decay
        return shape * float(scale) - decay + math.log((1 / terms + 4 * tail) / math.pi)

    return polynomial if isinstance(origin, GammaProcess) else exponential


def _least_terms(log_bound: Callable[[int, float], float], step: float, tolerance: float) -> int:
    def suffices(terms: int) -> bool:
        return log_bound(terms, step) <= math.log(tolerance)

    if not suffices(_MAX_TERMS):
        raise AccuracyError(f"the tolerance {tolerance} needs more than {_MAX_TERMS} terms here")
    return 1 + bisect.bisect_left(range(1, _MAX_TERMS + 1), True, key=suffices)
