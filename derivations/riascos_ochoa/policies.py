"""The three kinds of wear of section 7.4, their best policies, and a second search for those."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy as sp
from scipy import stats
from scipy.interpolate import CubicSpline

from symlib import (
    Formula,
    GammaProcess,
    Lifetime,
    Process,
    age_replacement,
    invert,
    match_moments,
    s,
    t,
    x,
)
from symlib.maintenance import AgeReplacement

from .examples import GP, IGP
from .notation import A, a, c
from .quantities import life
from .routes import by_refinement, computed

COV, t_m = sp.symbols("COV t_m", positive=True)
FAMILIES = {"GP": GP, "IGP": IGP, "EGP-Dilog": GammaProcess(a / t, c / t)}
"""The gamma, inverse Gaussian and dilogarithm processes, with their parameters left free."""

THRESHOLD = 100
"""z, the damage at which a unit fails."""

_SPEED, _PREVENTIVE = 10, 1000
_OLDEST = 20
_STEPS = {"GP": 2000, "IGP": 2000, "EGP-Dilog": 32}  # the last is smooth, and slow to invert
_SEARCH_ACCURACY = 1e-8


class Optimum(NamedTuple):
    """α* and K*: the best age of replacement, and its cost rate."""

    age: float
    cost_rate: float


Search: TypeAlias = Callable[[str, float, float], AgeReplacement | Optimum]
"""Finds the best policy for a family, a coefficient of variation and a ratio C₂/C₁."""


@cache
def calibrated(name: str) -> Process:
    """The member of a family with the mean At, and the coefficient of variation COV at t_m."""
    mean = A * t_m
    return match_moments(FAMILIES[name], mean=mean, variance=(COV * mean) ** 2, time=t_m)


@cache
def lifetime(name: str, cov: float) -> Lifetime:
    """L for A = 10, t_m = 1 and z = 100."""
    return life(calibrated(name).subs(A=_SPEED, t_m=1, COV=cov), THRESHOLD)


@cache
def policy(name: str, cov: float, cost_ratio: float) -> AgeReplacement:
    """The best policy for C₁ = 1000 and C₂ = cost_ratio·C₁."""
    return age_replacement(lifetime(name, cov), _PREVENTIVE, _PREVENTIVE * cost_ratio)


def of_policies(quantity: Callable[[Search], float]) -> Formula:
    """quantity(policy), backed by the same quantity of the policies that a plain search finds."""
    route = by_refinement(
        "a search on a grid of ages",
        lambda fineness: quantity(partial(_search_on_grid, fineness)),
        floor=_SEARCH_ACCURACY,
    )
    return computed(quantity(policy), route)


@cache
def _search_on_grid(fineness: int, name: str, cov: float, cost_ratio: float) -> Optimum:
    """The least of (7.5) where it is stationary, for a spline through the survival function."""
    survival = _survival_spline(fineness, name, cov)
    ages = survival.x[1:]
    cost = _PREVENTIVE * (cost_ratio + (1 - cost_ratio) * survival(ages))
    rate = CubicSpline(ages, cost / survival.antiderivative()(ages))
    best = min(rate.derivative().roots(extrapolate=False), key=rate)
    return Optimum(float(best), float(rate(best)))


@cache
def _survival_spline(fineness: int, name: str, cov: float) -> CubicSpline:
    """P(X(t) ≤ z), from SciPy's law with the same mean and variance where it has one."""
    ages = np.linspace(0, _OLDEST, fineness * _STEPS[name] + 1)
    mean, variance = _SPEED * ages[1:], (_SPEED * cov) ** 2 * ages[1:]
    if name == "GP":
        values = stats.gamma.cdf(THRESHOLD, mean**2 / variance, scale=variance / mean)
    elif name == "IGP":
        values = stats.invgauss.cdf(THRESHOLD, variance / mean**2, scale=mean**3 / variance)
    else:
        transform = lifetime(name, cov).model.process.at(1).transform(s)  # X(t) is t·X(1) in law
        values = invert(transform / s, s, x, method="euler")(x=THRESHOLD / ages[1:])
    return CubicSpline(ages, [1, *values])
