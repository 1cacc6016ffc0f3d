"""The printed formulas that several sections use, for the processes in `examples`."""

import sympy as sp

from symlib import t, x

from ..textbook import poisson
from .examples import LAMBDA
from .notation import (
    beta,
    eta,
    i,
    k,
    lam,
    omega,
    rho,
    tau,
    tau_0,
    theta,
    v,
    y,
)


def size_moment(order: int) -> sp.Expr:
    """E Yⁿ, for Y ~ Exp(θ)."""
    return sp.factorial(order) / theta**order


def jump_integral(density: sp.Expr) -> sp.Expr:
    """∫ (1 − exp(iωx))·density dx over the positive sizes."""
    return sp.Integral((1 - sp.exp(i * omega * x)) * density, (x, 0, sp.oo))


def compensated_integral(density: sp.Expr) -> sp.Expr:
    """∫ (1 − exp(iωx) + iωx·1{x < 1})·density dx, as in the Lévy–Khintchine formula."""
    wave = 1 - sp.exp(i * omega * x)
    small = sp.Integral((wave + i * omega * x) * density, (x, 0, 1))
    return small + sp.Integral(wave * density, (x, 1, sp.oo))


def small_jumps(density: sp.Expr) -> sp.Expr:
    """∫ x·density dx over (0, 1)."""
    return sp.Integral(x * density, (x, 0, 1))


def expected_jumps_above(mean_count: sp.Expr) -> sp.Expr:
    """E N(B) for B = (y, ∞), by summing over the number of exponential shocks."""
    return sp.Sum(k * sp.exp(-theta * y) * poisson(k, mean_count), (k, 1, sp.oo))


def raw_moment(characteristic: sp.Expr, order: int) -> sp.Expr:
    """(−i)ⁿ·φ⁽ⁿ⁾(0)."""
    return (-i) ** order * characteristic.diff(omega, order).subs(omega, 0)


def added(*moments: list[sp.Expr]) -> list[sp.Expr]:
    """The moments of a sum of independent processes, which add order by order."""
    return [sp.Add(*terms) for terms in zip(*moments, strict=True)]


def moments_from(exponent: sp.Expr) -> list[sp.Expr]:
    """iΨ′(0), Ψ″(0) and −iΨ‴(0), by which the thesis finds a mean and two central moments."""
    factors = (i, 1, -i)
    return [f * exponent.diff(omega, n).subs(omega, 0) for n, f in enumerate(factors, 1)]


PHI_Y = 1 / (1 - i * omega / theta)
"""E exp(iωY), for Y ~ Exp(θ)."""

PSI_CPP = rho * (1 - PHI_Y)
"""Ψ(ω) of `CPP`, (4.27)."""

PHI_CPP = sp.exp(-rho * t * (1 - PHI_Y))
"""φ(ω) of `CPP` at time t, (4.28)."""

PI_CPP = rho * theta * sp.exp(-theta * x)
"""The Lévy density of `CPP`, (4.25)."""

CPP_MOMENTS = [rho * size_moment(order) * t for order in (1, 2, 3)]
"""The mean and the next two central moments of `CPP`, from Table 4.2."""

PSI_GP = lam * sp.log(1 - i * omega / beta)
"""Ψ(ω) of `GP`, (4.36)."""

PHI_GP = (1 - i * omega / beta) ** (-lam * t)
"""φ(ω) of `GP` at time t, (4.37)."""

PI_GP = lam * sp.exp(-beta * x) / x
"""The Lévy density of `GP`, (4.35)."""

GP_MOMENTS = [sp.factorial(order - 1) * lam * t / beta**order for order in (1, 2, 3)]
"""The mean and the next two central moments of `GP`, (4.38)."""

PSI_IGP = lam * (sp.sqrt(eta**2 - 2 * i * eta * omega) - eta)
"""Ψ(ω) of `IGP`, (4.40)."""

UPSILON = v * t**2
"""Υ(t), the level of `DRIFT`."""

PSI_NHCPP = LAMBDA * (1 - PHI_Y)
"""Ψ_t(ω) of `NHCPP`, (5.42)."""

NHCPP_MOMENTS = [LAMBDA * size_moment(order) for order in (1, 2, 3)]
"""The mean and the next two central moments of `NHCPP`, (5.43)."""

PHI_Y_TAU = 1 / (1 - i * omega * (tau + tau_0) / beta)
"""E exp(iωY(τ)) for `GROWING_SIZE`, (5.58)."""

PSI_ECPP = sp.Integral(lam * (1 - PHI_Y_TAU), (tau, 0, t))
"""Ψ_t(ω) of `ECPP`, (5.46)."""

ECPP_MOMENTS = [
    sp.Integral(lam * sp.factorial(order) * ((tau + tau_0) / beta) ** order, (tau, 0, t))
    for order in (1, 2, 3)
]
"""The mean and the next two central moments of `ECPP`, (5.47)."""

PSI_NHGP = LAMBDA * sp.log(1 - i * omega / beta)
"""Ψ_t(ω) of `NHGP`, (5.69)."""

PI_NHGP = LAMBDA * sp.exp(-beta * x) / x
"""The Lévy density of `NHGP` up to time t, (5.67)."""

NHGP_MOMENTS = [LAMBDA / beta, LAMBDA / beta**2, 2 * LAMBDA / beta**3]
"""The mean and the next two central moments of `NHGP`, (5.71)."""

PSI_NHIGP = LAMBDA * (sp.sqrt(eta**2 - 2 * i * eta * omega) - eta)
"""Ψ_t(ω) of `NHIGP`, (5.73)."""

NHIGP_MOMENTS = [LAMBDA, LAMBDA / eta, 3 * LAMBDA / eta**2]
"""The mean and the next two central moments of `NHIGP`, (3.19) and (5.75)."""
