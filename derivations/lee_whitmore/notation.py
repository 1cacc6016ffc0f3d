"""The paper's symbols, and the models that its claims are about. Its time s is `t` here."""

import sympy as sp

from symlib import Frechet, GammaProcess, ShockDegradation, Wiener, t

alpha, beta, sigma, zeta, eta, y_0 = sp.symbols("alpha beta sigma zeta eta y_0", positive=True)
mu, lam, w = sp.symbols("mu lambda w", real=True)

LOST_INDEX = "The copy has lost the index ℓ and the bar over F, and both are restored."
"""A note on the formulas for moments and expansions."""

c = (alpha / y_0) ** beta
"""The failure rate at time 0, (13)."""

shocks = Frechet(alpha, beta)
"""G, the law of the largest shock in a unit of time."""


wiener = ShockDegradation(Wiener(mu, sigma), y_0, shocks)
"""Strength y₀·exp(W), for a Wiener process W."""

gamma = ShockDegradation(-GammaProcess(zeta, eta), y_0, shocks)
"""The same, where −W is a gamma process."""

rising = ShockDegradation(GammaProcess(zeta, eta), y_0, shocks)
"""The same, where W is a gamma process."""

steady = ShockDegradation(Wiener(lam, 0), y_0, shocks)
"""The same, where W = λt."""

example = ShockDegradation(Wiener("-0.02", "0.1"), 20, Frechet(1, "1.2"))
"""The model of Table 1."""


RANGES = {"alpha": "{1}", "y_0": "[1/10, 20]", "beta": "(0, 3]", "t": "(0, 10]"}
"""Ranges that take c·t, βμt, β²σ²t, ζt and β/η over several decades.

The true survival function depends on its parameters through those numbers alone.
"""

WIENER_RANGES = RANGES | {"mu": "[-1, 1]", "sigma": "(0, 1]"}
"""`RANGES`, with those of a Wiener strength."""

GAMMA_RANGES = RANGES | {
    "y_0": "[1, 20]",
    "t": "(0, 5]",
    "zeta": "(0, 3]",
    "eta": "(8*beta, 30*beta]",
}
"""`RANGES` for a gamma strength, whose Q then has eight moments."""


def wiener_cgf(u: sp.Expr) -> sp.Expr:
    """κ(u) for Wiener strength, as (3) prints it."""
    return u * mu + u**2 * sigma**2 / 2


def gamma_cgf(u: sp.Expr) -> sp.Expr:
    """κ(u) for gamma strength, as (4) prints it."""
    return zeta * sp.log(eta / (eta + u))


def log_bound(kappa: sp.Expr, time: sp.Expr = t) -> sp.Expr:
    """ln of the Jensen bound, as (17) prints it."""
    return -c * (sp.exp(kappa * time) - 1) / kappa
