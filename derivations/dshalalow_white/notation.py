"""The paper's symbols, and the step law on which its general theorem is tried."""

import sympy as sp

a, lam, mu, M = sp.symbols("a lambda mu M", positive=True)
alpha, beta, vartheta, theta, x = sp.symbols("alpha beta vartheta theta x", positive=True)


def gamma(level: sp.Expr, time: sp.Expr) -> sp.Expr:
    """γ of (36) for δ ~ Exp(μ) and X = aδ + Exp(λ): a law in which the size depends on the gap."""
    return lam / (lam + level) * mu / (mu + 2 * a * level + time)
