"""Sections 4.3 to 4.6: exponents, Lévy measures and moments of Lévy processes."""

from functools import partial

import sympy as sp

from symlib import (
    Claim,
    CompoundPoisson,
    Distribution,
    Drift,
    Exponential,
    Formula,
    Gamma,
    GammaProcess,
    LogNormal,
    MixedProcess,
    Mixture,
    Uniform,
    Wiener,
    t,
    x,
)

from .builders import moment_claims
from .examples import CPP, EXPONENTIAL_SIZES, GP, IGP, SLOW_WAVES
from .notation import (
    a,
    beta,
    c,
    eta,
    i,
    lam,
    mu,
    omega,
    rho,
    sigma,
    theta,
    v,
    y,
)
from .printed import (
    CPP_MOMENTS,
    GP_MOMENTS,
    PHI_CPP,
    PHI_GP,
    PHI_Y,
    PI_CPP,
    PI_GP,
    PSI_CPP,
    PSI_GP,
    PSI_IGP,
    added,
    compensated_integral,
    expected_jumps_above,
    jump_integral,
    moments_from,
    raw_moment,
    small_jumps,
)
from .quantities import measure_above, norm, phi, psi, unit_psi
from .simulation import COMMON_JUMPS, simulated_cumulant, simulated_phi, simulated_psi

_WEAR = Drift(v) + GP
_COMBINED = CPP + _WEAR
_IGP_MOMENTS = [lam * t, lam * t / eta, 3 * lam * t / eta**2]
_ON_GAMMA = "Tried on the gamma process."
_ON_SUM = "Tried on a gamma process plus exponential shocks."


def _sum_of_weights() -> Formula:
    """α₁ + α₂, once α₂ is chosen to keep the mean that the two components share."""
    components = [GammaProcess(v * beta, beta), CompoundPoisson(v * theta, Exponential(theta))]
    mean = MixedProcess([a, c], components).mean()
    slope = mean.diff(c)  # the mean is linear in α₂
    return (a + 1 + (v * t - mean) / slope).subs(c=1)


def _moment_bounds(law: Distribution, name: str) -> list[Claim]:
    """E Y³ ≥ (E Y²)²/E Y and E Y² > (E Y)²."""
    note, ranges = f"Tried on {name} sizes.", {"mu": "[-2, 2]", "sigma": "(0, 2]"}
    return [
        Claim(
            "Section 4.5",
            lambda: law.moment(2) ** 2 / law.mean(),
            lambda: law.moment(3),
            relation=">=",
            where=ranges,
            note=note,
        ),
        Claim(
            "Section 4.5",
            lambda: law.mean() ** 2,
            lambda: law.moment(2),
            relation=">",
            where=ranges,
            note=note,
        ),
    ]


_WEAR_MOMENTS = added([v * t, 0, 0], GP_MOMENTS)
_BY_DERIVATIVES = [v * t + i * PSI_GP.diff(omega).subs(omega, 0) * t] + [
    -PSI_GP.diff(omega, order).subs(omega, 0) * (-i) ** order * t for order in (2, 3)
]
_MIXED = MixedProcess([a, c], [GP, CPP])
_EITHER_TIME = "The table prints some rows for time t and some for time 1; this one is for time"

_basics = [
    Claim("4.4", 1, lambda: norm(phi(_COMBINED)), relation="<="),
    Claim("4.4", 1, partial(phi, _COMBINED), at={"omega": 0}),
    Claim(
        "4.5",
        PHI_GP.subs(omega, a * omega) * PHI_CPP.subs(omega, c * omega),
        lambda: phi(GammaProcess(lam, beta / a) + CompoundPoisson(rho, Exponential(theta / c))),
        note="The coefficients are a and c. Scaling a level divides the rate of its jump sizes.",
    ),
    Claim("4.6", PHI_CPP.subs(t, 1) ** t, partial(phi, CPP), where={"t": "1..6"}, note="t is n."),
    Claim(
        "4.7",
        PHI_GP.subs(t, 1) ** t,
        partial(phi, GP),
        where={"lambda": "(0, 2]"},
        note="The power is on the continuous branch, which is the principal one for λ ≤ 2.",
    ),
    Claim("4.9", sp.exp(-t * PSI_IGP), partial(phi, IGP), note="Tried on the IG process."),
    Claim(
        "4.10",
        -i * omega * (mu + small_jumps(PI_GP))
        + sigma**2 * omega**2 / 2
        + compensated_integral(PI_GP),
        lambda: unit_psi(Wiener(mu, sigma) + GP),
        where=SLOW_WAVES,
        note="Tried on a Wiener process plus a gamma process, with γ from (4.22).",
    ),
    Claim("4.12", 0, partial(unit_psi, _COMBINED), at={"omega": 0}),
    Claim("4.14", expected_jumps_above(rho), partial(measure_above, CPP), at={"t": 1}),
    Claim("4.15", t * expected_jumps_above(rho), partial(measure_above, CPP)),
    *(
        Claim(
            "4.16", raw_moment((1 - i * omega / beta) ** -a, n), partial(Gamma(a, beta).moment, n)
        )
        for n in (1, 2, 3)
    ),
    *(Claim("4.17", raw_moment(sp.exp(-t * PSI_CPP), n), partial(CPP.moment, n)) for n in (2, 3)),
    *moment_claims(["4.18", "4.19", "4.20"], IGP, [t * each for each in moments_from(PSI_IGP)]),
    Claim(
        "4.22",
        -i * omega * (v + small_jumps(PI_CPP)) + compensated_integral(PI_CPP),
        lambda: unit_psi(Drift(v) + CPP),
        where=SLOW_WAVES,
        note="With γ = v + ∫ xΠ(dx), formula (4.10) is the exponent of a process of drift v.",
    ),
    Claim(
        "4.23",
        -i * v * omega + jump_integral(PI_GP),
        partial(unit_psi, _WEAR),
        where=SLOW_WAVES,
        note=_ON_GAMMA,
    ),
]

_shocks = [
    Claim("4.25", PI_CPP, CPP.levy_density, at={"t": 1}, note=EXPONENTIAL_SIZES),
    Claim(
        "4.26",
        sp.Integral(PI_CPP, (x, 0, sp.oo))
        - sp.Integral(sp.exp(i * omega * x) * PI_CPP, (x, 0, sp.oo)),
        partial(unit_psi, CPP),
        where=SLOW_WAVES,
        note="λ multiplies both integrals: the copy has lost the bracket.",
    ),
    Claim("4.27", PSI_CPP, partial(unit_psi, CPP), note=EXPONENTIAL_SIZES),
    Claim("4.28", PHI_CPP, partial(phi, CPP), note=EXPONENTIAL_SIZES),
    *moment_claims(
        ["4.29", "4.30", "4.30"],
        CPP,
        [rho * raw_moment(PHI_Y, order) * t for order in (1, 2, 3)],
        note=EXPONENTIAL_SIZES,
    ),
    Claim(
        "Section 4.4.3",
        2 * t,
        lambda: CompoundPoisson(0.2, Exponential(0.05)).mean(),
        erratum=True,
        mistake="The mean of the shocks of Figure 4.1",
        misprint=True,
        note="λ = 0.2 and β = 1/20 give 4t. The mean 2t needs β = 1/10.",
    ),
]

_wear = [
    Claim("4.32", -i * v * omega + PSI_IGP, lambda: unit_psi(Drift(v) + IGP)),
    *moment_claims("4.34", _WEAR, _BY_DERIVATIVES, note=_ON_GAMMA),
    Claim("4.35", PI_GP, GP.levy_density, at={"t": 1}),
    Claim("4.36", PSI_GP, partial(unit_psi, GP)),
    Claim("4.37", PHI_GP, partial(phi, GP)),
    *moment_claims("4.38", GP, GP_MOMENTS),
    Claim("Section 4.4.4.1", 2 * t, lambda: GammaProcess(0.2, 0.1).mean()),
    Claim(
        "4.39",
        sp.sqrt(lam / (2 * sp.pi * x**3)) * sp.exp(-lam * eta**2 * x / 2),
        IGP.levy_density,
        at={"t": 1},
        erratum=True,
        mistake="The Lévy measure of the inverse Gaussian process",
        note="The measure behind (4.40) is λ·√(η/2πx³)·exp(−ηx/2). The two agree only if λη = 1. "
        "The exponent and the moments after it are right.",
    ),
    Claim("4.40", PSI_IGP, partial(unit_psi, IGP), note="The root covers η² − 2iηω."),
    Claim(
        "4.41",
        sp.exp(-lam * t * (sp.sqrt(eta**2 - 2 * i * eta * omega) - eta)),
        partial(phi, IGP),
    ),
    *moment_claims("4.42", IGP, _IGP_MOMENTS),
]

_sums = [
    Claim(
        "4.45", PHI_GP * PHI_CPP, partial(simulated_phi, GP + CPP), where=COMMON_JUMPS, note=_ON_SUM
    ),
    Claim(
        "4.46",
        sp.exp(-t * (PSI_GP + PSI_CPP)),
        partial(simulated_phi, GP + CPP),
        where=COMMON_JUMPS,
        note=_ON_SUM,
    ),
    Claim(
        "4.47",
        PSI_GP + PSI_CPP,
        lambda: simulated_psi(GP + CPP).subs(t=1),
        where=COMMON_JUMPS,
        note=_ON_SUM,
    ),
    *moment_claims(
        "4.48",
        GP + CPP,
        added(GP_MOMENTS, CPP_MOMENTS),
        simulated_cumulant,
        where=COMMON_JUMPS,
        note=_ON_SUM,
    ),
    Claim("4.49", PI_GP + PI_CPP, (GP + CPP).levy_density, at={"t": 1}, note=_ON_SUM),
    Claim("4.51", PHI_CPP * sp.exp(i * v * t * omega - t * PSI_GP), partial(phi, _COMBINED)),
    *moment_claims(["4.52", "4.53", "4.53"], _COMBINED, added(CPP_MOMENTS, _BY_DERIVATIVES)),
    Claim("4.54", PI_CPP + PI_GP, _COMBINED.levy_density, at={"t": 1}),
    *moment_claims(
        "4.56",
        _MIXED,
        [a * g + c * s for g, s in zip(GP_MOMENTS, CPP_MOMENTS, strict=True)],
        note="The weights are a and c.",
    ),
    Claim("4.57", 1, _sum_of_weights, note="Both components, and the mixture, have the mean vt."),
]

_tables = [
    *(
        Claim("Table 4.1", printed, partial(psi, process), note=f"{_EITHER_TIME} t.")
        for printed, process in [
            (t * PSI_CPP, CPP),
            (t * PSI_GP, GP),
            (t * PSI_IGP, IGP),
            (-i * v * t * omega + t * PSI_GP, _WEAR),
        ]
    ),
    *(
        Claim("Table 4.1", printed, partial(unit_psi, process), note=f"{_EITHER_TIME} 1.")
        for printed, process in [
            (-i * v * omega, Drift(v)),
            (PSI_CPP - i * v * omega + PSI_GP, _COMBINED),
            (PSI_CPP + PSI_GP + PSI_IGP, CPP + GP + IGP),
        ]
    ),
    *moment_claims("Table 4.2", CPP, CPP_MOMENTS, note=EXPONENTIAL_SIZES),
    *moment_claims("Table 4.2", Drift(v), [v * t, 0, 0]),
    *moment_claims(
        "Table 4.2", GP, [lam * t / beta, *((n - 1) * lam * t / beta**n for n in (2, 3))]
    ),
    *moment_claims(
        "Table 4.2",
        IGP,
        [lam * t, *(sp.factorial(n) * lam * t / (2 * eta ** (n - 1)) for n in (2, 3))],
    ),
    *moment_claims("Table 4.2", _WEAR, _WEAR_MOMENTS, note=_ON_GAMMA),
    *moment_claims("Table 4.2", _COMBINED, added(CPP_MOMENTS, _WEAR_MOMENTS)),
    *moment_claims("Table 4.2", CPP + GP + IGP, added(CPP_MOMENTS, GP_MOMENTS, _IGP_MOMENTS)),
    *_moment_bounds(LogNormal(mu, sigma), "lognormal"),
    *_moment_bounds(Mixture([0.5, 0.5], [Uniform(0, a), Gamma(c, beta)]), "mixed"),
    *moment_claims(
        "Section 4.5",
        CompoundPoisson(lam, Exponential(1 / y)),
        [None, 2 * lam * y**2 * t, 6 * lam * y**3 * t],
        note="The place of exponential shocks in Figure 4.3.",
    ),
]

claims = [*_basics, *_shocks, *_wear, *_sums, *_tables]

omitted = {
    "4.1": "the definition of deterioration",
    "4.2": "the definition of reliability",
    "4.3": "the definition of a characteristic function",
    "4.8": "the definition of the characteristic exponent",
    "4.11": "a condition on the Lévy measure",
    "4.13": "the Lévy–Itô decomposition, whose exponent is (4.10)",
    "4.21": "a condition on the Lévy measure",
    "4.24": "the definition of a compound Poisson process",
    "4.31": "the definition of progressive deterioration",
    "4.33": "the definition of the exponent of the jumps, which the claim on (4.23) integrates",
    "4.43": "the definition of a truncated Lévy measure",
    "4.44": "the definition of a sum of processes",
    "4.50": "the definition of combined deterioration",
    "4.55": "the definition of a mixed process",
    "4.58": "a linear programme, which `mix_by_moments` solves",
}
