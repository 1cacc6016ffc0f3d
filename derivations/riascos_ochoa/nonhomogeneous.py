"""Sections 5.2 and 5.3: non-homogeneous Lévy processes in general."""

from functools import partial

import sympy as sp

from symlib import Claim, CompoundPoisson, Exponential, GammaProcess, Wiener, t, x

from .builders import moment_claims
from .examples import (
    CPP,
    DRIFT,
    GP,
    IGP,
    LAMBDA,
    NHCPP,
    NHGP,
    NHIGP,
    POWER_LAW,
    RATE,
    SLOW_WAVES,
)
from .notation import beta, c, i, mu, omega, rho, sigma, theta
from .printed import (
    NHGP_MOMENTS,
    PI_CPP,
    PI_GP,
    PI_NHGP,
    PSI_CPP,
    PSI_GP,
    PSI_IGP,
    PSI_NHGP,
    PSI_NHIGP,
    UPSILON,
    added,
    compensated_integral,
    expected_jumps_above,
    jump_integral,
    moments_from,
    raw_moment,
    size_moment,
    small_jumps,
)
from .quantities import local_density, measure_above, phi, psi
from .simulation import COMMON_JUMPS, simulated_cumulant, simulated_phi, simulated_psi

# The increment from time c to time c + t is a process of its own, whose intensity starts at c.
_INCREMENT = GammaProcess(RATE.subs(t, t + c), beta)
_ON_INCREMENT = "The increment runs from s = c to c + t."
_CHANGED = (GP + CPP).time_changed(LAMBDA)
_SUM = NHGP + CompoundPoisson(2 * rho * t, Exponential(theta))
_SHOCK_MOMENTS = [rho * t**2 * size_moment(order) for order in (1, 2, 3)]


def _increase(quantity: sp.Expr) -> sp.Expr:
    return quantity.subs(t, c + t) - quantity.subs(t, c)


claims = [
    Claim(
        "5.2",
        -i * omega * (mu * LAMBDA + small_jumps(PI_NHGP))
        + sigma**2 * LAMBDA * omega**2 / 2
        + compensated_integral(PI_NHGP),
        lambda: psi(Wiener(mu, sigma).time_changed(LAMBDA) + NHGP),
        where=SLOW_WAVES,
        note="Tried on a time-changed Wiener process plus a gamma process, with Γ(t) from (5.20).",
    ),
    Claim("5.4", t * (PSI_IGP + PSI_CPP), partial(psi, IGP + CPP)),
    Claim("5.5", expected_jumps_above(LAMBDA), partial(measure_above, NHCPP), note=POWER_LAW),
    *(
        Claim("5.7", raw_moment(sp.exp(-PSI_NHGP), order), partial(NHGP.moment, order))
        for order in (2, 3)
    ),
    *moment_claims("5.8", NHIGP, moments_from(PSI_NHIGP), note=POWER_LAW),
    Claim("5.9", _increase(PSI_NHGP), partial(psi, _INCREMENT), note=_ON_INCREMENT),
    Claim("5.9", sp.exp(-_increase(PSI_NHGP)), partial(phi, _INCREMENT), note=_ON_INCREMENT),
    Claim("5.10", _increase(PI_NHGP), _INCREMENT.levy_density, note=_ON_INCREMENT),
    *moment_claims("5.11", _INCREMENT, [*map(_increase, NHGP_MOMENTS)], note=_ON_INCREMENT),
    Claim(
        "5.14",
        sp.exp(-LAMBDA * (PSI_GP + PSI_CPP)),
        partial(simulated_phi, _CHANGED),
        where=COMMON_JUMPS,
        note=POWER_LAW,
    ),
    Claim(
        "5.15",
        LAMBDA * (PSI_GP + PSI_CPP),
        partial(simulated_psi, _CHANGED),
        where=COMMON_JUMPS,
        note=POWER_LAW,
    ),
    Claim("5.16", LAMBDA * (PI_GP + PI_CPP), _CHANGED.levy_density, note=POWER_LAW),
    *moment_claims(
        "5.17",
        _CHANGED,
        [LAMBDA * each for each in moments_from(PSI_GP + PSI_CPP)],
        simulated_cumulant,
        where=COMMON_JUMPS,
    ),
    Claim(
        "5.19",
        -i * UPSILON * omega + jump_integral(PI_NHGP),
        partial(psi, DRIFT + NHGP),
        where=SLOW_WAVES,
        note="Tried with Υ(t) = vt² and a gamma process.",
    ),
    Claim(
        "5.20",
        -i * omega * (UPSILON + small_jumps(PI_NHGP)) + compensated_integral(PI_NHGP),
        partial(psi, DRIFT + NHGP),
        where=SLOW_WAVES,
        note="With Γ(t) = Υ(t) + ∫ xΠ_t(dx), (5.2) is the exponent of a process of drift Υ.",
    ),
    Claim("5.25", PSI_NHGP + t**2 * PSI_CPP, partial(simulated_psi, _SUM), where=COMMON_JUMPS),
    Claim("5.26", PI_NHGP + t**2 * PI_CPP, _SUM.levy_density, note="The global measure."),
    Claim(
        "5.26",
        RATE * sp.exp(-beta * x) / x + 2 * t * PI_CPP,
        partial(local_density, _SUM),
        note="The local measure.",
    ),
    *moment_claims(
        "5.27", _SUM, added(NHGP_MOMENTS, _SHOCK_MOMENTS), simulated_cumulant, where=COMMON_JUMPS
    ),
]

omitted = {
    "5.1": "the definition of the characteristic exponent",
    "5.3": "a condition on the Lévy measure",
    "5.6": "the Lévy–Itô decomposition, whose exponent is (5.2)",
    "5.12": "the definition of the local characteristics",
    "5.13": "the definition of a time-changed process",
    "5.18": "a condition on the Lévy measure",
    "5.21": "the decomposition of a subordinator, whose exponent is (5.19)",
    "5.22": "the definition of the deterministic rate",
    "5.23": "a condition on the local Lévy measure",
    "5.24": "the definition of a sum of processes",
}
