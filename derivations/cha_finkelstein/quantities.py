"""The workbench's side of the claims, from `TerminatingShocks`."""

from functools import cache

import sympy as sp

from symlib import (
    Distribution,
    Exponential,
    Formula,
    Gamma,
    InverseGaussian,
    Lifetime,
    TerminatingShocks,
    Uniform,
    t,
)

from ..routes import limit
from .notation import alpha, b, eta, lam, mu, nu, p, w, y


@cache
def lifetime(wear: Distribution | int, resource: Distribution | sp.Expr) -> Lifetime:
    """The lifetime under ν and q."""
    return TerminatingShocks(nu(t), p(t), wear, resource).lifetime


def wear_laws() -> dict[str, tuple[Distribution, sp.Expr]]:
    """Some laws of wear, each with M_W(−λ) as the integral that defines it."""
    laws = {
        "gamma": Gamma(alpha, 1 / mu),
        "uniform": Uniform(0, mu),
        "inverse Gaussian": InverseGaussian(mu, alpha),
    }
    return {
        name: (law, sp.Integral(sp.exp(-lam * w) * law.density(w), (w, *law.support)))
        for name, law in laws.items()
    }


def under_exponential_resource(wear: str) -> Lifetime:
    """The lifetime for R ~ Exp(λ), and one of the `wear_laws`."""
    return lifetime(wear_laws()[wear][0], Exponential(lam))


def product_over_shocks() -> Formula:
    """E Π q(Tᵢ)·M_W(−λ), which by (6) is the survival function times exp(λt)."""
    return under_exponential_resource("gamma").sf() * sp.exp(lam * t)


def exponential_hazard() -> Formula:
    """The failure rate for R ~ Exp(λ), and exponential wear of mean μ."""
    return lifetime(Exponential(1 / mu), Exponential(lam)).hazard()


def fixed_resource_survival() -> Formula:
    """P(T > t) for R = b, and exponential wear of rate η."""
    return lifetime(Exponential(eta), b).sf()


def limit_in_eta(end: sp.Expr) -> Formula:
    """The closed form of (11) at η = 0 or ∞, where b − t = y is positive."""
    survival = fixed_resource_survival().subs(b=t + y)
    return limit(survival, eta, end, survival.expr.subs(eta, end))
