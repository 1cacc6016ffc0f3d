"""The paper's symbols, and the models that its claims are about. Its time s is `t` here."""

import sympy as sp

from symlib import Frechet, GammaProcess, ShockDegradation, Wiener, t

alpha, beta, sigma, zeta, eta, y_0 = sp.symbols("alpha beta sigma zeta eta y_0", positive=True)
mu, lam, w = sp.symbols("mu lambda w", real=True)

c = (alpha / y_0) ** beta
shocks = Frechet(alpha, beta)

wiener = ShockDegradation(Wiener(mu, sigma), y_0, shocks)
gamma = ShockDegradation(-GammaProcess(zeta, eta), y_0, shocks)
rising = ShockDegradation(GammaProcess(zeta, eta), y_0, shocks)
steady = ShockDegradation(Wiener(lam, 0), y_0, shocks)
example = ShockDegradation(Wiener("-0.02", "0.1"), 20, Frechet(1, "1.2"))

# The true function depends on its six parameters through three numbers: c·t, and βμt and β²σ²t or
# ζt and β/η. These ranges take each over several decades on both sides of 1.
RANGES = {"alpha": "{1}", "y_0": "[1/10, 20]", "beta": "(0, 3]", "t": "(0, 10]"}
WIENER_RANGES = RANGES | {"mu": "[-1, 1]", "sigma": "(0, 1]"}
GAMMA_RANGES = RANGES | {
    "y_0": "[1, 20]",
    "t": "(0, 5]",
    "zeta": "(0, 3]",
    "eta": "(8*beta, 30*beta]",
}


def wiener_cgf(u: sp.Expr) -> sp.Expr:
    """Formula (3)."""
    return u * mu + u**2 * sigma**2 / 2


def gamma_cgf(u: sp.Expr) -> sp.Expr:
    """Formula (4)."""
    return zeta * sp.log(eta / (eta + u))


def log_bound(kappa: sp.Expr, time: sp.Expr = t) -> sp.Expr:
    """Formula (17)."""
    return -c * (sp.exp(kappa * time) - 1) / kappa
