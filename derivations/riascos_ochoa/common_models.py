"""Chapter 3: shock models, and the gamma and inverse Gaussian processes, by their densities."""

from functools import partial

import sympy as sp

from symlib import (
    Claim,
    Exponential,
    Formula,
    Gamma,
    GammaProcess,
    InverseGaussian,
    InverseGaussianProcess,
    invert,
    s,
    t,
    x,
)

from ..textbook import poisson
from .builders import moment_claims
from .examples import COUNTS, CPP, LAMBDA, NHGP, NHIGP, POWER_LAW, RATE
from .notation import a, beta, eta, k, lam, rho, theta, u, z
from .printed import NHIGP_MOMENTS
from .quantities import count_probability, life


def _erlang_cdf(shape: sp.Expr, rate: sp.Expr, at: sp.Expr) -> sp.Expr:
    """P(Y₁ + … + Y_shape ≤ at), for exponential terms."""
    return sp.lowergamma(shape, rate * at) / sp.gamma(shape)


def _cdf_of_sum(*laws: Gamma | Exponential) -> Formula:
    """P(Y₁ + … + Y_k ≤ x), by inverting the product of the transforms."""
    return invert(sp.Mul(*(law.transform(s) for law in laws)) / s, s, x)


def _convolved(earlier: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """∫ earlier(x − u) dF(u), for an exponential F."""
    return sp.Integral(earlier.subs(x, x - u) * rate * sp.exp(-rate * u), (u, 0, x))


def _inverse_gaussian_density(mean: sp.Expr, shape: sp.Expr) -> sp.Expr:
    """The inverse Gaussian density in x, as (3.18) prints it."""
    decay = sp.exp(-shape * (x - mean) ** 2 / (2 * mean**2 * x))
    return sp.sqrt(shape / (2 * sp.pi * x**3)) * decay


_MEAN = "The mean of an example"

claims = [
    Claim(
        "3.4",
        poisson(0, rho * t) + sp.Sum(_erlang_cdf(k, theta, z) * poisson(k, rho * t), (k, 1, sp.oo)),
        lambda: life(CPP, z).sf(),
        note="Tried with Poisson arrivals and exponential sizes.",
    ),
    Claim(
        "3.6",
        _erlang_cdf(k, lam, t) - _erlang_cdf(k + 1, lam, t),
        partial(count_probability, lam),
        where=COUNTS,
        note="Tried with exponential gaps.",
    ),
    *(
        Claim(
            ref,
            _convolved(_erlang_cdf(shape, theta, x), rho),
            partial(_cdf_of_sum, Gamma(shape, theta), Exponential(rho)),
            note=f"Tried on {shape} exponential {terms} of rate θ and one of rate ρ.",
        )
        for ref, shape, terms in [
            ("3.7", 1, "size"),
            ("3.8", 2, "gaps"),
            ("3.9", 3, "sizes"),
            ("3.10", 4, "gaps"),
        ]
    ),
    Claim("3.11", poisson(k, lam * t), partial(count_probability, lam), where=COUNTS),
    Claim(
        "3.12",
        poisson(k, LAMBDA),
        partial(count_probability, RATE),
        where=COUNTS,
        note=POWER_LAW,
    ),
    Claim(
        "3.15",
        beta**LAMBDA / sp.gamma(LAMBDA) * x ** (LAMBDA - 1) * sp.exp(-beta * x),
        lambda: NHGP.at().pdf(),
        note=POWER_LAW,
    ),
    *moment_claims("3.16", NHGP, [LAMBDA / beta, LAMBDA / beta**2], note=POWER_LAW),
    *moment_claims(
        "3.16",
        NHGP,
        [None, None, 2 * LAMBDA / beta**2],
        erratum=True,
        mistake="The power of β in a third moment",
        misprint=True,
        note="The third central moment has β³, as in (5.71).",
    ),
    Claim(
        "3.17",
        1 - sp.uppergamma(LAMBDA, beta * z) / sp.gamma(LAMBDA),
        lambda: life(NHGP, z).sf(),
        note=POWER_LAW,
    ),
    Claim(
        "Section 3.4.2",
        t / 2,
        lambda: GammaProcess(0.04 * t, 0.5).mean(),
        erratum=True,
        mistake=_MEAN,
        misprint=True,
        note="The mean of Γ(0.02t², 1/2) is 0.04t², as Table 5.3 has it, and not 0.5t.",
    ),
    Claim(
        "3.18",
        _inverse_gaussian_density(LAMBDA, eta * LAMBDA**2),
        lambda: NHIGP.at().pdf(),
        note="With μ = Λ(t) and θ = ηΛ(t)², as the definition of the process has them.",
    ),
    Claim("3.18", a**3 / theta, lambda: InverseGaussian(a, theta).var(), note="The mean μ is a."),
    *moment_claims("3.19", NHIGP, NHIGP_MOMENTS, note=POWER_LAW),
    Claim(
        "Section 3.4.3",
        t / 2,
        lambda: InverseGaussianProcess(0.08 * t, 0.5).mean(),
        erratum=True,
        mistake=_MEAN,
        consequence=True,
        note="The same mean is given for IGP(0.04t², 1/2).",
    ),
]

omitted = {
    "3.1": "the definition of the damage by shocks",
    "3.2": "the definition of the remaining capacity",
    "3.3": "the definition of reliability",
    "3.5": "the definition of P_k",
    "3.13": "the definition of the random-variable model",
    "3.14": "the definition of a rate of deterioration",
    "3.20": "the definition of a combined model",
}
