"""The paper's argument: condition on the shocks, and then sum over their number."""

import sympy as sp

from symlib import Gamma, t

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


def survival_given_shocks() -> sp.Expr:
    """P(T > t | shocks): none kills, and R exceeds t plus the sum of the gamma increments."""
    total = Gamma(len(SHOCK_TIMES) * alpha, 1 / mu)
    outlasts = sp.Integral(total.density(w) * sp.exp(-lam * (t + w)), (w, 0, sp.oo))
    return sp.Mul(*map(q, SHOCK_TIMES)) * outlasts


def weight_of_one_shock() -> sp.Expr:
    """E[q(T)·M_W(−λ)], for a shock whose time is uniform on the scale m."""
    return sp.Integral(q(m_inverse(m * u)) * GAMMA_MGF, (u, 0, 1))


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
