"""The longer formulas of section 3 as the paper prints them.

The copy has lost the root sign over the discriminant D wherever it occurs, and it is restored.
"""

import sympy as sp
from sympy import exp

from .notation import M, a, alpha, beta, lam, mu, theta, vartheta, x


def f(alpha: sp.Expr, vartheta: sp.Expr, theta: sp.Expr) -> sp.Expr:
    """f of (62)."""
    return (
        a**2 * alpha**2
        + a**2 * alpha * lam
        - a * alpha * mu
        + a * alpha * vartheta
        + a * lam * vartheta
        - mu * vartheta
        - a * alpha * theta
        - vartheta * theta
    )


def _sqrt_D(vartheta: sp.Expr, theta: sp.Expr) -> sp.Expr:
    """√D, for the discriminant of the polynomial whose roots are r and s."""
    return sp.sqrt((a * lam + mu + vartheta + theta) ** 2 - 4 * a * lam * (vartheta + theta))


def r(vartheta: sp.Expr, theta: sp.Expr) -> sp.Expr:
    """The lower root, (64)."""
    return (-(a * lam + mu + vartheta + theta) - _sqrt_D(vartheta, theta)) / (2 * a)


def s(vartheta: sp.Expr, theta: sp.Expr) -> sp.Expr:
    """The upper root, (65)."""
    return (-(a * lam + mu + vartheta + theta) + _sqrt_D(vartheta, theta)) / (2 * a)


def minus(vartheta: sp.Expr, theta: sp.Expr) -> sp.Expr:
    """(e^{rM} − e^{sM})/√D."""
    return (exp(r(vartheta, theta) * M) - exp(s(vartheta, theta) * M)) / _sqrt_D(vartheta, theta)


def plus(vartheta: sp.Expr, theta: sp.Expr) -> sp.Expr:
    """e^{rM} + e^{sM}."""
    return exp(r(vartheta, theta) * M) + exp(s(vartheta, theta) * M)


_F, _G = f(alpha, vartheta, theta), a * alpha - a * lam + mu + vartheta + theta
K = a * lam * mu
"""aλμ."""

PHI_D = _F / (_F - K) * exp(-(beta + (mu + theta) / a) * M) + K / (2 * (_F - K)) * exp(
    -(alpha + beta) * M
) * (
    (2 * a * alpha + a * lam - mu + vartheta - theta) * minus(vartheta, theta)
    - plus(vartheta, theta)
)
"""(60): Φ on failure by degradation."""

_FRONT = lam * mu / ((lam + beta) * (a * lam - mu - theta))
_SLOPE = (
    2 * a**2 * alpha**2
    + 2 * K
    + 2 * a * alpha * vartheta
    - a * lam * vartheta
    + mu * vartheta
    + vartheta**2
    + vartheta * theta
)
PHI_S = (
    alpha * _FRONT * _G / (alpha * _G - lam * mu) * exp(-(lam + beta) * M)
    + _FRONT * _F / (_F - K) * exp(-(beta + (mu + theta) / a) * M)
    - lam**2
    * mu**2
    / (2 * (lam + beta))
    / (_F - K)
    / (alpha * _G - lam * mu)
    * exp(-(alpha + beta) * M)
    * (_SLOPE * minus(vartheta, theta) - (2 * a * alpha + vartheta) * plus(vartheta, theta))
)
"""(61): Φ on failure by a shock."""

LAST_GAP = mu / (mu + a * beta + a * x + theta)
"""E exp(−(aβ + ax + θ)δ), of (66) and (68)."""

RENEWALS = 1 - lam / (lam + alpha + beta + x) * mu / (
    mu + a * alpha + a * beta + a * x + vartheta + theta
)
"""1 − γ(α + β + x, ϑ + θ), of (66) and (68)."""

D = a * lam + mu
"""aλ + μ, which is the root of the discriminant at ϑ = θ = 0."""

DECAY = exp(-(lam + mu / a) * M)
"""exp(−(λ + μ/a)M)."""

BY_WEAR, BY_SHOCK = a * lam / D + mu / D * DECAY, mu / D - mu / D * DECAY
"""(70) and (71): the probabilities of the two causes."""

TIME_BY_WEAR = -((a * lam - mu - theta) * minus(0, theta) - plus(0, theta)) / 2
"""(76): E exp(−θτ) on failure by degradation."""

TIME_BY_SHOCK = -mu * minus(0, theta)
"""(77): E exp(−θτ) on failure by a shock."""

DAMAGE_BY_WEAR = exp(-beta * M) * BY_WEAR
"""(82): E exp(−βS) on failure by degradation."""

DAMAGE_BY_SHOCK = lam / (lam + beta) * exp(-beta * M) * mu / D * (1 - DECAY)
"""(83): E exp(−βS) on failure by a shock."""
