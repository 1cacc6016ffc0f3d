"""Section 5.5: non-homogeneous and extended compound Poisson processes, with their examples."""

from functools import partial

import numpy as np
import sympy as sp
from scipy import stats

from symlib import Claim, CompoundPoisson, Exponential, Formula, Gamma, Uniform, t, x
from symlib.checking.routes import SimulationRoute
from symlib.expressions.arrays import Samples
from symlib.expressions.symbols import Point
from symlib.processes.clocks import time_to_reach

from .builders import moment_claims
from .examples import (
    ECPP,
    EXPONENTIAL_SIZES,
    GROWING_SIZE,
    LAMBDA,
    NHCPP,
    RATE,
    S2,
    UNIFORM_SIZE,
)
from .notation import (
    A,
    a,
    beta,
    c,
    i,
    lam,
    omega,
    rho,
    tau,
    tau_0,
    theta,
    u,
    y,
)
from .printed import (
    ECPP_MOMENTS,
    NHCPP_MOMENTS,
    PHI_Y_TAU,
    PSI_ECPP,
    PSI_NHCPP,
)
from .quantities import (
    above,
    life,
    local_density,
    norm,
    phi,
    phi_of,
    psi,
    variation,
)
from .simulation import COMMON_JUMPS, simulated_cumulant, simulated_psi

p = sp.Symbol("p", positive=True)

_OMORI = CompoundPoisson(A * (t + c) ** -p, UNIFORM_SIZE)

S1 = CompoundPoisson(sp.Rational(6, 200), UNIFORM_SIZE)
"""Shocks at a constant rate, in Example 1."""

S3 = _OMORI.subs(A=0.63, p=0.93, c=0.03)
"""Shocks at Omori's rate A·(t + c)^−p, in Example 1."""

S4 = ECPP.subs({"lambda": 0.03}, tau_0=1, beta=5.05)
"""Shocks that grow, in Example 2."""

_ON_EXAMPLE_2 = "Tried on Example 2."

# Example 3.
_TWO_KINDS = CompoundPoisson(lam, Exponential(theta)) + CompoundPoisson(rho * t, Gamma(2, beta))
_H_1, _H_2 = theta * sp.exp(-theta * x), beta**2 * x * sp.exp(-beta * x)

_H_TAU = beta / (tau + tau_0) * sp.exp(-beta * x / (tau + tau_0))
_REAL_PHI_Y = theta**2 / (theta**2 + omega**2)
_CUT_SHORT = "The rule (4.75) falls short if it stops too early, but its horizon is not stated."


def _total_rate() -> Formula:
    return above(sp.S.Zero, local_density(_TWO_KINDS))


def _mean_life_under_s3() -> Formula:
    """E L, backed by simulation of the sizes alone: L has too long a tail to be sampled itself.

    If shock N is the fatal one, then Λ(L) ~ Gamma(N, 1), and quadrature gives E[L | N].
    """
    count = CompoundPoisson(S3.intensity, 1).mean().expr
    time_of = sp.lambdify(u, time_to_reach(count, u, sp.S.Zero))

    def sample(point: Point, n: int, rng: np.random.Generator) -> Samples:
        max_shocks = int(100 / UNIFORM_SIZE.support[0]) + 1
        levels = UNIFORM_SIZE.rvs(n * max_shocks, rng).reshape(n, -1).cumsum(axis=1)
        means = [stats.gamma(survived + 1).expect(time_of) for survived in range(max_shocks)]
        return np.take(means, (levels <= 100).sum(axis=1))

    return life(S3, 100).mean().replace(route=SimulationRoute(sample))


def _middle_factor() -> Formula:
    """exp(Λ·Re φ_Y), which (5.49) shows to be exp(Λ)·|φ|."""
    return sp.exp(LAMBDA) * norm(phi(NHCPP))


_theory = [
    Claim("5.40", LAMBDA * _H_1, NHCPP.levy_density, note=EXPONENTIAL_SIZES),
    Claim("5.41", RATE * _H_1, partial(local_density, NHCPP), note=EXPONENTIAL_SIZES),
    Claim("5.42", PSI_NHCPP, partial(psi, NHCPP), note=EXPONENTIAL_SIZES),
    *moment_claims("5.43", NHCPP, NHCPP_MOMENTS, note=EXPONENTIAL_SIZES),
    Claim("5.44", lam * _H_TAU.subs(tau, t), partial(local_density, ECPP), note=_ON_EXAMPLE_2),
    Claim(
        "5.45",
        sp.Integral(lam * _H_TAU, (tau, 0, t)),
        ECPP.levy_density,
        note=_ON_EXAMPLE_2,
    ),
    Claim("5.46", PSI_ECPP, partial(simulated_psi, ECPP), where=COMMON_JUMPS, note=_ON_EXAMPLE_2),
    *moment_claims(
        "5.47", ECPP, ECPP_MOMENTS, simulated_cumulant, where=COMMON_JUMPS, note=_ON_EXAMPLE_2
    ),
    Claim("5.48", sp.exp(-PSI_NHCPP), partial(phi, NHCPP), note=EXPONENTIAL_SIZES),
    Claim("5.49", sp.exp(-LAMBDA) * sp.exp(LAMBDA * _REAL_PHI_Y), lambda: norm(phi(NHCPP))),
    Claim("5.50", sp.exp(-LAMBDA), _middle_factor, relation=">="),
    Claim("5.50", sp.exp(LAMBDA), _middle_factor, relation="<="),
    Claim(
        "5.51",
        sp.exp(-2 * LAMBDA),
        lambda: norm(phi(CompoundPoisson(RATE, Uniform(y, y + c)))),
        relation=">=",
        note="Tried with uniform sizes, for which the bound can nearly be reached.",
    ),
    Claim("5.51", 1, lambda: norm(phi(NHCPP)), relation="<="),
]

_example_1 = [
    Claim(
        "5.52",
        (sp.exp(i * omega * c) - sp.exp(i * omega * a)) / (i * omega * (c - a)),
        partial(phi_of, Uniform(a, c)),
        where={"c": "(a, oo)"},
        note="The upper end is c here, and all of iω(b − a) divides.",
    ),
    Claim("5.54", 20 * sp.Rational(6, 200) * t, S1.mean),
    Claim("5.55", 20 * sp.Rational(6, 200**2) * t**2, S2.mean),
    Claim(
        "5.56",
        20 * A / (1 - p) * ((t + c) ** (1 - p) - c ** (1 - p)),
        _OMORI.mean,
        where={"p": "(0, 1)"},
    ),
    *(
        Claim("Section 5.5.5", "120", process.mean, at={"t": 200}, note=f"The mean of S{index}.")
        for index, process in enumerate([S1, S2, S3, S4], 1)
    ),
    Claim(
        "Section 5.5.5",
        "179",
        lambda: life(S1, 100).mean(),
        erratum=True,
        mistake="The mean life under the shocks S1",
        note=f"It is 2.4% too low. {_CUT_SHORT}",
    ),
    Claim("Section 5.5.5", "0.43", lambda: variation(life(S1, 100)), note="COV(L) for S1."),
    Claim("Section 5.5.5", "0.22", lambda: variation(life(S2, 100)), note="COV(L) for S2."),
    Claim(
        "Section 5.5.5",
        500,
        _mean_life_under_s3,
        relation=">",
        note="The mean life under S3, which is about ten times this bound.",
    ),
]

_examples_2_and_3 = [
    *(
        Claim(
            "5.57",
            sp.factorial(order) * (t + tau_0) ** order / beta**order,
            partial(GROWING_SIZE.moment, order),
            note="The time τ of the shock is t here.",
        )
        for order in (1, 2, 3)
    ),
    Claim("5.58", PHI_Y_TAU.subs(tau, t), partial(phi_of, GROWING_SIZE)),
    Claim(
        "5.59",
        lam * t
        + lam
        * i
        * beta
        / omega
        * (sp.log(1 - i * omega * tau_0 / beta) - sp.log(1 - i * omega * (t + tau_0) / beta)),
        partial(psi, ECPP),
    ),
    *moment_claims(
        ["5.60", "5.61", "5.62"],
        ECPP,
        [
            lam / (2 * beta) * ((t + tau_0) ** 2 - tau_0**2),
            2 * lam / (3 * beta**2) * ((t + tau_0) ** 3 - tau_0**3),
            6 * lam / (4 * beta**3) * ((t + tau_0) ** 4 - tau_0**4),
        ],
    ),
    Claim(
        "Section 5.5.5",
        "202",
        lambda: life(S4, 100).mean(),
        erratum=True,
        mistake="The mean life under the shocks S4",
        note=f"It is 1.6% too low. {_CUT_SHORT}",
    ),
    Claim("Section 5.5.5", "0.34", lambda: variation(life(S4, 100)), note="COV(L) for S4."),
    Claim("5.63", lam * _H_1 + rho * t * _H_2, partial(local_density, _TWO_KINDS)),
    Claim("5.64", lam + rho * t, _total_rate),
    Claim(
        "5.65",
        lam / (lam + rho * t) * _H_1 + rho * t / (lam + rho * t) * _H_2,
        lambda: local_density(_TWO_KINDS) / _total_rate(),
    ),
]

claims = [*_theory, *_example_1, *_examples_2_and_3]

omitted = {
    "5.37": "the definition of the extended compound Poisson process",
    "5.38": "the definition of the mean value function",
    "5.39": "the definition of the non-homogeneous compound Poisson process",
    "5.53": "the definition of three intensities",
    "Section 5.5.5, the mean life under S2": "it is 187.0001, so a value within the accuracy of "
    "the thesis's method may be cut to the printed 186",
}
