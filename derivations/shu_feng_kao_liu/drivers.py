"""The paper's symbols, and the Lévy measures for which its general results are checked."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

import symlib as sl

alpha, beta, gamma, eta, kappa, lam = sp.symbols("alpha beta gamma eta kappa lambda", positive=True)
omega, u, v, y, z = sp.symbols("omega u v y z", positive=True)
b_star = sp.Symbol("b_star", positive=True)
"""The paper's b*: the drift that is left when the small jumps are not compensated."""


@dataclass(frozen=True)
class Driver:
    """A subordinator with the drift b*, whose jumps have the Lévy density ν(z).

    `jumps` builds the library's process with those jumps, which does not use `density`.
    """

    name: str
    drift: sp.Expr
    density: sp.Expr
    jumps: Callable[[], sl.Process]

    @property
    def b(self) -> sp.Expr:
        """The paper's b = b* + ∫₀¹ z ν(dz)."""
        return self.drift + sp.Integral(z * self.density, (z, 0, 1))

    def process(self, growth: sp.Expr = sp.S.Zero) -> sl.Process:
        """X, or for a growth α the solution Y of dY = αY dt + dX."""
        driver = self.jumps() + sl.Drift(self.drift) if self.drift else self.jumps()
        return sl.OrnsteinUhlenbeck(driver, growth) if growth else driver


def stable(index: sp.Expr) -> Driver:
    """The positive stable driver of section 4."""
    density = index / sp.gamma(1 - index) / z ** (index + 1)
    return Driver(
        f"stable jumps of index {index}", sp.S.Zero, density, lambda: sl.StableProcess(index)
    )


def exponential(intensity: sp.Expr, drift: sp.Expr) -> Driver:
    """Poisson jumps of exponential size, with rate η."""
    return Driver(
        "exponential jumps" + (" and a drift" if drift else ""),
        drift,
        intensity * eta * sp.exp(-eta * z),
        lambda: sl.CompoundPoisson(intensity, sl.Exponential(eta)),
    )


STABLE = stable(kappa)
HALF_STABLE = stable(sp.S.Half)
EXPONENTIAL = exponential(lam, b_star)
GAMMA = Driver(
    "gamma jumps and a drift",
    b_star,
    gamma * sp.exp(-beta * z) / z,
    lambda: sl.GammaProcess(gamma, beta),
)
