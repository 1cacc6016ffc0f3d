"""Maximum likelihood for processes with stationary, independent increments."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from symlib.errors import DomainError
from symlib.expressions.arrays import Array
from symlib.fitting.increments import increments
from symlib.processes import GammaProcess, InverseGaussianProcess, Process, Wiener
from symlib.processes.sources import Source

_LEAST_SCATTER = 1e-9  # of the slopes, relative to their size; less is only rounding
_STIRLING_FROM = 100.0


@dataclass(frozen=True, repr=False)
class Fit(Process):
    """The process of greatest likelihood, with the evidence for it. It serves as that process.

    `covariance` is the inverse of the observed information, in the order of `estimates`.
    `skipped_rows` lists the rows that had no level or repeated another.
    """

    process: Process
    covariance: Array = field(compare=False)
    log_likelihood: float
    increments: int
    skipped_rows: tuple[int, ...]

    @property
    def sources(self) -> tuple[Source, ...]:
        """Those of the fitted process."""
        return self.process.sources

    @property
    def estimates(self) -> dict[str, float]:
        """The parameters, by name."""
        return {each.name: float(getattr(self.process, each.name)) for each in fields(self.process)}

    @property
    def standard_errors(self) -> dict[str, float]:
        """The square roots of the diagonal of `covariance`, by name."""
        errors = np.sqrt(np.diag(self.covariance)).tolist()
        return dict(zip(self.estimates, errors, strict=True))

    @property
    def aic(self) -> float:
        """2·(number of parameters) − 2·(log-likelihood). The least is best."""
        return 2 * len(self.estimates) - 2 * self.log_likelihood

    def __repr__(self) -> str:
        shown = ", ".join(
            f"{name}={value:.5g} ± {error:.2g}" for name, value, error in self._rows()
        )
        return f"<{type(self.process).__name__}({shown}), AIC {self.aic:.1f}>"

    def _latex(self, printer: Any = None) -> str:
        shown = r",\ ".join(
            rf"\text{{{name}}} = \text{{{value:.5g}}} \pm \text{{{error:.2g}}}"
            for name, value, error in self._rows()
        )
        family = type(self.process).__name__
        return rf"\operatorname{{{family}}}\left({shown}\right),\ \text{{AIC}} = {self.aic:.1f}"

    def _rows(self) -> list[tuple[str, float, float]]:
        return [(name, value, self.standard_errors[name]) for name, value in self.estimates.items()]


def fit(
    family: type[Process],
    unit: ArrayLike,
    time: ArrayLike,
    level: ArrayLike,
    *,
    from_zero: bool = True,
) -> Fit:
    """Maximise Π f(Δlevel; Δtime) over the increments between each unit's successive readings.

    `family` is `GammaProcess`, `InverseGaussianProcess` or `Wiener`. The three columns hold one
    reading a row, in any order and at any spacing. A unit with no reading at time 0 is taken to
    start from level 0, unless `from_zero` is false. Rows without a level, and exact repeats, are
    skipped. Other faults raise DomainError, which names the row, counted from 0.
    """
    if not (isinstance(family, type) and family in _ESTIMATORS):
        names = ", ".join(each.__name__ for each in _ESTIMATORS)
        raise DomainError(f"the family must be one of the classes {names}, not {family!r}")
    data = increments(unit, time, level, rising=family is not Wiener, from_zero=from_zero)
    if (count := data.changes.size) < 2:
        raise DomainError(f"a fit needs at least 2 increments, but the data hold {count}")
    slopes = data.changes / data.durations
    if np.ptp(slopes) <= _LEAST_SCATTER * np.abs(slopes).max():
        raise DomainError(f"the data have no scatter: they follow Drift({slopes.mean():.9g})")
    parameters, covariance, log_likelihood = _ESTIMATORS[family](data.durations, data.changes)
    process = family(*map(float, parameters))
    return Fit(process, covariance, float(log_likelihood), count, data.skipped_rows)


class _Estimate(NamedTuple):
    parameters: tuple[float, float]
    covariance: Array
    log_likelihood: float


def _wiener(dt: Array, dx: Array) -> _Estimate:
    """Δx is normal, with mean μ·Δt and variance σ²·Δt."""
    mu = dx.sum() / dt.sum()
    sigma = math.sqrt(np.mean((dx - mu * dt) ** 2 / dt))
    covariance = sigma**2 * np.diag([1 / dt.sum(), 1 / (2 * dt.size)])
    log_likelihood = stats.norm.logpdf(dx, mu * dt, sigma * np.sqrt(dt)).sum()
    return _Estimate((mu, sigma), covariance, log_likelihood)


def _inverse_gaussian(dt: Array, dx: Array) -> _Estimate:
    """Δx is inverse Gaussian, with mean θ·Δt and shape η·(θ·Δt)²."""
    theta = dx.sum() / dt.sum()
    eta = 1 / np.mean((dx - theta * dt) ** 2 / dx)
    # θ and ηθ² are orthogonal, with variances θ/(η·ΣΔt) and 2(ηθ²)²/n.
    jacobian = np.array([[1, 0], [-2 * eta / theta, eta]])
    covariance = jacobian @ np.diag([theta / (eta * dt.sum()), 2 / dt.size]) @ jacobian.T
    log_likelihood = np.sum(np.log(theta * dt / dx) + (np.log(eta / (2 * np.pi * dx)) - 1) / 2)
    return _Estimate((theta, eta), covariance, log_likelihood)


def _gamma(dt: Array, dx: Array) -> _Estimate:
    """Δx is gamma, with shape c·Δt and rate β.

    The mean slope c/β is ΣΔx/ΣΔt. With r the ratio of each slope to it, and ω Binet's function,
    the log-likelihood is Σ [log(c·Δt/2π)/2 − log Δx − ω(c·Δt)] − c·Σ Δt·(r − 1 − log r), in which
    nothing large cancels however small the noise.
    """
    n, slope = dt.size, dx.sum() / dt.sum()
    ratios = dx / (slope * dt)
    scatter = np.sum(dt * (ratios - 1 - np.log(ratios)))

    def score(c: float) -> float:
        return float(n / (2 * c) - np.sum(dt * _binet(c * dt)[1]) - scatter)

    least = n / (2 * scatter)  # 0 < −ω′(k) < 1/(2k), so the root is between this and its double
    c = optimize.brentq(score, 0.99 * least, 2.01 * least, xtol=1e-15 * least)
    omega, _, curvature = _binet(c * dt)
    # c and the logarithm of the mean slope are orthogonal.
    variances = [1 / (n / (2 * c**2) + np.sum(dt**2 * curvature)), 1 / (c * dt.sum())]
    jacobian = np.array([[1, 0], [1 / slope, -c / slope]])
    log_likelihood = np.sum(np.log(c * dt / (2 * np.pi)) / 2 - np.log(dx) - omega) - c * scatter
    return _Estimate((c, c / slope), jacobian @ np.diag(variances) @ jacobian.T, log_likelihood)


def _binet(k: Array) -> Array:
    """ω(k) = log Γ(k) − (k − ½)·log k + k − log(2π)/2, and its first two derivatives."""
    direct = [
        special.gammaln(k) - (k - 0.5) * np.log(k) + k - math.log(2 * math.pi) / 2,
        special.digamma(k) - np.log(k) + 1 / (2 * k),
        special.polygamma(1, k) - 1 / k - 1 / (2 * k**2),
    ]
    v = 1 / np.maximum(k, _STIRLING_FROM)
    stirling = [
        v / 12 - v**3 / 360 + v**5 / 1260,
        -(v**2) / 12 + v**4 / 120 - v**6 / 252,
        v**3 / 6 - v**5 / 30 + v**7 / 42,
    ]
    return np.where(k < _STIRLING_FROM, direct, stirling)


_ESTIMATORS: dict[type[Process], Callable[[Array, Array], _Estimate]] = {
    GammaProcess: _gamma,
    InverseGaussianProcess: _inverse_gaussian,
    Wiener: _wiener,
}
