"""The paper's symbols, and the functions ν and q on which its formulas are tried."""

import sympy as sp

from symlib import t

alpha, b, c, eta, k, lam, mu, x = sp.symbols("alpha b c eta k lambda mu x", positive=True)
u, w, y, nu_0, p_0 = sp.symbols("u w y nu p", positive=True)
n, j = sp.symbols("n j", integer=True, nonnegative=True)


def nu(time: sp.Expr) -> sp.Expr:
    """ν(time), the rate of shocks."""
    return c * time


def q(time: sp.Expr) -> sp.Expr:
    """q(time), the probability that a shock is not fatal."""
    return sp.exp(-k * time)


def p(time: sp.Expr) -> sp.Expr:
    """p = 1 − q, the probability that a shock is fatal."""
    return 1 - q(time)


def up_to_t(integrand: sp.Expr) -> sp.Expr:
    """∫₀ᵗ integrand dx."""
    return sp.Integral(integrand, (x, 0, t))


def m_inverse(count: sp.Expr) -> sp.Expr:
    """m⁻¹(count), the time by which that many shocks are expected."""
    return sp.sqrt(2 * count / c)


m = c * t**2 / 2
"""m(t) = ∫₀ᵗ ν, the expected number of shocks."""

NO_FATAL_SHOCK = sp.exp(-up_to_t(p(x) * nu(x)))
"""exp(−∫₀ᵗ pν), the probability that no shock up to t is fatal."""

GAMMA_MGF = (1 + lam * mu) ** -alpha
"""M_W(−λ) for gamma wear of shape α and scale μ."""
