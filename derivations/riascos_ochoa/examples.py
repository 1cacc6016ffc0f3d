"""The processes and ranges on which the thesis's general formulas are tried."""

from symlib import (
    CompoundPoisson,
    Drift,
    Exponential,
    GammaProcess,
    InverseGaussianProcess,
    Uniform,
    t,
)

from .notation import a, b, beta, eta, lam, rho, tau_0, theta, v

GP = GammaProcess(lam, beta)
"""X(t) ~ Γ(λt, β)."""

IGP = InverseGaussianProcess(lam, eta)
"""The inverse Gaussian process with mean λt and variance λt/η."""

CPP = CompoundPoisson(rho, Exponential(theta))
"""Shocks at the rate ρ, with sizes Y ~ Exp(θ)."""

LAMBDA = a * t**b
"""Λ(t), the power law that stands for any mean value function."""

RATE = LAMBDA.diff(t)
"""Λ′(t)."""

NHGP = GammaProcess(RATE, beta)
"""X(t) ~ Γ(Λ(t), β)."""

NHIGP = InverseGaussianProcess(RATE, eta)
"""The inverse Gaussian process with mean Λ(t) and variance Λ(t)/η."""

NHCPP = CompoundPoisson(RATE, Exponential(theta))
"""Shocks at the rate Λ′(t), with sizes Y ~ Exp(θ)."""

DRIFT = Drift(2 * v * t)
"""X(t) = vt², which stands for any deterministic wear."""

UNIFORM_SIZE = Uniform(15, 25)
"""Y in Example 1 of section 5.5.5."""

S2 = CompoundPoisson(12 * t / 200**2, UNIFORM_SIZE)
"""The second process of that example, whose rate is linear. Section 5.7 adds wear to it."""

GROWING_SIZE = Exponential(beta / (t + tau_0))
"""Y(t) in Example 2 of section 5.5.5."""

ECPP = CompoundPoisson(lam, GROWING_SIZE)
"""Shocks at the rate λ, with sizes Y(t)."""

COUNTS = {"k": "1..8"}
"""The numbers of shocks that are tried."""

SLOW_WAVES = {"omega": "[-4, 4]", "beta": "[1/2, 5]", "theta": "[1/2, 5]"}
"""Where the integrals over jump sizes are cheap, because they oscillate little."""

MODERATE = dict.fromkeys(["t", "z", "a", "b", "lambda", "beta", "eta"], "[1/2, 7/4]")
"""Where no probability is so small that the integrals over frequency cancel to many digits."""

EXPONENTIAL_SIZES = "Tried with exponential sizes of rate θ."
"""The note on a claim about any law of sizes."""

POWER_LAW = "Tried with Λ(t) = a·t^b."
"""The note on a claim about any mean value function."""
