"""The paper's symbols, and the Lévy measures for which its general results are checked."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from symlib import (
    CompoundPoisson,
    Drift,
    Exponential,
    GammaProcess,
    OrnsteinUhlenbeck,
    Process,
    StableProcess,
)

alpha, beta, gamma, eta, kappa, lam = sp.symbols("alpha beta gamma eta kappa lambda", positive=True)
omega, u, v, y, z = sp.symbols("omega u v y z", positive=True)
xi, y_0, size = sp.symbols("xi y_0 j", positive=True)
b_star = sp.Symbol("b_star", positive=True)
"""The paper's b*: the drift that is left when the small jumps are not compensated."""

NO_GROWTH = sp.S.Zero
"""α = 0, for which Y is the subordinator X itself."""


@dataclass(frozen=True)
class Driver:
    """A subordinator with the drift b*, whose jumps have the Lévy density ν(z).

    `jumps` builds the library's process with those jumps, which does not use `density`.
    """

    name: str
    drift: sp.Expr
    density: sp.Expr
    jumps: Callable[[], Process]

    @property
    def b(self) -> sp.Expr:
        """The paper's b = b* + ∫₀¹ z ν(dz)."""
        return self.drift + sp.Integral(z * self.density, (z, 0, 1))

    def process(self, growth: sp.Expr = NO_GROWTH) -> Process:
        """X, or for a growth α the solution Y of dY = αY dt + dX."""
        driver = self.jumps() + Drift(self.drift) if self.drift else self.jumps()
        return OrnsteinUhlenbeck(driver, growth) if growth else driver


def stable(index: sp.Expr) -> Driver:
    """The positive stable driver of section 4."""
    density = index / sp.gamma(1 - index) / z ** (index + 1)
    return Driver(
        f"stable jumps of index {index}", sp.S.Zero, density, lambda: StableProcess(index)
    )


def exponential(intensity: sp.Expr, drift: sp.Expr) -> Driver:
    """Poisson jumps of exponential size, with rate η."""
    return Driver(
        "exponential jumps" + (" and a drift" if drift else ""),
        drift,
        intensity * eta * sp.exp(-eta * z),
        lambda: CompoundPoisson(intensity, Exponential(eta)),
    )


STABLE = stable(kappa)
"""ν(z) = κ·z^(−κ−1)/Γ(1 − κ)."""

HALF_STABLE = stable(sp.S.Half)
"""κ = 1/2, for which the level has an elementary density."""

EXPONENTIAL = exponential(lam, b_star)
"""ν(z) = λη·exp(−ηz), with a drift."""

GAMMA = Driver(
    "gamma jumps and a drift",
    b_star,
    gamma * sp.exp(-beta * z) / z,
    lambda: GammaProcess(gamma, beta),
)
"""ν(z) = γ·exp(−βz)/z, with a drift."""
