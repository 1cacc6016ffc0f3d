"""The paper's argument: condition on the shocks, and then sum over their number."""

import numpy as np
import sympy as sp

from symlib import Formula, Gamma, t
from symlib.expressions.arrays import Samples

from ..routes import Values, simulated
from ..textbook import poisson
from .notation import (
    GAMMA_MGF,
    NO_FATAL_SHOCK,
    alpha,
    b,
    eta,
    j,
    lam,
    m,
    m_inverse,
    mu,
    n,
    nu,
    q,
    u,
    up_to_t,
    w,
    x,
)

SHOCK_TIMES = (t / 5, t / 2, 3 * t / 4)
"""The shocks on which (6) conditions."""


def _shocks_survived(at: Values, times: Samples, rng: np.random.Generator) -> Samples:
    """For each row of shock times, whether no shock kills and R outlasts their gamma wear."""
    is_spared = rng.random(times.shape) < np.exp(-at["k"] * times)
    wear = rng.gamma(at["alpha"], at["mu"], times.shape).sum(axis=1)
    return is_spared.all(axis=1) & (rng.exponential(1 / at["lambda"], wear.size) > wear)


@simulated
def _given_times(at: Values, paths: int, rng: np.random.Generator) -> Samples:
    times = np.tile([float(time / t) * at["t"] for time in SHOCK_TIMES], (paths, 1))
    # R has no memory, so it outlasts t and then the wear.
    return np.exp(-at["lambda"] * at["t"]) * _shocks_survived(at, times, rng)


@simulated
def _given_count(at: Values, paths: int, rng: np.random.Generator) -> Samples:
    # The larger of two uniform times has a density in proportion to ν.
    times = rng.uniform(0, at["t"], (2, paths, int(at["n"]))).max(axis=0)
    return _shocks_survived(at, times, rng)


def survival_given_shocks() -> Formula:
    """P(T > t | shocks): none kills, and R exceeds t plus the sum of the gamma increments."""
    total = Gamma(len(SHOCK_TIMES) * alpha, 1 / mu)
    outlasts = sp.Integral(total.density(w) * sp.exp(-lam * (t + w)), (w, 0, sp.oo))
    return Formula(sp.Mul(*map(q, SHOCK_TIMES)) * outlasts, route=_given_times)


def weight_of_one_shock() -> sp.Expr:
    """E[q(T)·M_W(−λ)], for a shock whose time is uniform on the scale m."""
    return sp.Integral(q(m_inverse(m * u)) * GAMMA_MGF, (u, 0, 1))


def weight_of_n_shocks() -> Formula:
    """E Π q(Tᵢ)·M_W(−λ), given that there are n shocks."""
    return Formula(weight_of_one_shock() ** n, route=_given_count)


def wear_fits(count: sp.Expr) -> sp.Expr:
    """Ψ(count) = P(Z₁ ≥ count), the chance that this many increments fit in b − t."""
    return sp.Sum(poisson(j, eta * (b - t)), (j, count, sp.oo))


def series_10() -> sp.Expr:
    """(10): P(T > t), by conditioning on the number of all shocks."""
    share = up_to_t(q(x) * nu(x)).doit() / m
    return sp.Sum(wear_fits(n) * share**n * poisson(n, m), (n, 0, sp.oo))


def series_11() -> sp.Expr:
    """(11): P(T > t), by conditioning on the number of shocks that are not fatal."""
    mean = up_to_t(q(x) * nu(x)).doit()
    return NO_FATAL_SHOCK * sp.Sum(wear_fits(n) * poisson(n, mean), (n, 0, sp.oo))
