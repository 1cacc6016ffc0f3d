"""Sections 5.6 and 5.7: gamma, inverse Gaussian and dilogarithm wear, and Tables 5.1 to 5.4."""

from functools import partial

import numpy as np
import sympy as sp
from scipy.integrate import simpson

from symlib import Claim, Formula, FourierSum, GammaProcess, InverseGaussianProcess, Process, t, x

from .builders import moment_claims
from .examples import (
    DRIFT,
    ECPP,
    LAMBDA,
    NHCPP,
    NHGP,
    NHIGP,
    POWER_LAW,
    RATE,
    S2,
    SLOW_WAVES,
)
from .notation import a, beta, c, eta, i, lam, omega, u
from .printed import (
    ECPP_MOMENTS,
    NHCPP_MOMENTS,
    NHGP_MOMENTS,
    NHIGP_MOMENTS,
    PI_NHGP,
    PSI_ECPP,
    PSI_NHCPP,
    PSI_NHGP,
    PSI_NHIGP,
    UPSILON,
    added,
    jump_integral,
)
from .quantities import integrated, life, local_density, norm, phi, psi, variation
from .routes import by_refinement, computed

t_0 = sp.Symbol("t_0", positive=True)
_DILOG = GammaProcess(a / (t + t_0), c / (t + t_0))
_LIMIT_DILOG = GammaProcess(a / t, c / t)

# An extended gamma process other than the dilogarithm one, for the general formulas.
_EGP = GammaProcess(lam, beta / (1 + t))
_BETA = beta / (1 + u)
_PSI_EGP = sp.Integral(lam * sp.log(1 - i * omega / _BETA), (u, 0, t))
_EGP_MOMENTS = [w * sp.Integral(lam / _BETA**n, (u, 0, t)) for n, w in [(1, 1), (2, 1), (3, 2)]]
_ON_EGP = "Tried with λ(t) = λ and β(t) = β/(1 + t)."
_LOST_SIZE = "A lost x in the Lévy measure"


def _li2(argument: sp.Expr) -> sp.Expr:
    """Li₂(argument), left unevaluated."""
    return sp.polylog(2, argument, evaluate=False)


_PSI_DILOG = a * (-_li2(i * omega * (t + t_0) / c) + _li2(i * omega * t_0 / c))
_W = i * omega * u / c  # the variable of (5.88), along its straight path

_gamma = [
    Claim("5.67", PI_NHGP, NHGP.levy_density, note=POWER_LAW),
    Claim("5.67", RATE * sp.exp(-beta * x) / x, partial(local_density, NHGP), note=POWER_LAW),
    Claim("5.69", jump_integral(PI_NHGP), partial(psi, NHGP), where=SLOW_WAVES),
    Claim("5.69", PSI_NHGP, partial(psi, NHGP), note=POWER_LAW),
    Claim("5.70", (1 - i * omega / beta) ** -LAMBDA, partial(phi, NHGP), note=POWER_LAW),
    *moment_claims("5.71", NHGP, NHGP_MOMENTS, note=POWER_LAW),
    Claim(
        "5.72",
        (omega / beta) ** (-2 * LAMBDA),
        lambda: norm(phi(NHGP)),
        relation="<=",
        where={"omega": "(0, oo)"},
        erratum=True,
        mistake="The bound on the characteristic function of a gamma process",
        note="The modulus is (1 + ω²/β²)^(−Λ/2), so the power in the bound must be −Λ, not −2Λ.",
    ),
    Claim("5.73", PSI_NHIGP, partial(psi, NHIGP), note=POWER_LAW),
    Claim(
        "5.74",
        sp.exp(eta * LAMBDA) * sp.exp(-LAMBDA * sp.sqrt(eta**2 - 2 * i * eta * omega)),
        partial(phi, NHIGP),
    ),
    *moment_claims("5.75", NHIGP, NHIGP_MOMENTS, note=POWER_LAW),
    Claim(
        "5.76",
        sp.exp(eta * LAMBDA) * sp.exp(-LAMBDA * sp.sqrt(eta * abs(omega))),
        lambda: norm(phi(NHIGP)),
        relation="<=",
        note="The copy has lost the root, which is restored from the constants stated after it.",
    ),
]

_extended = [
    Claim(
        "5.80",
        sp.Integral(lam * sp.exp(-_BETA) / x, (u, 0, t)),
        _EGP.levy_density,
        erratum=True,
        mistake=_LOST_SIZE,
        misprint=True,
        note=f"The factor is exp(−β·x), as in (5.67). {_ON_EGP}",
    ),
    Claim(
        "5.81",
        lam * sp.exp(-_BETA.subs(u, t)) / x,
        partial(local_density, _EGP),
        erratum=True,
        mistake=_LOST_SIZE,
        consequence=True,
        note="The local measure lacks it too.",
    ),
    *moment_claims("5.82", _EGP, _EGP_MOMENTS, note=_ON_EGP),
    Claim("5.84", a / (t + t_0), lambda: (a * (sp.log(t + t_0) - sp.log(t_0))).diff(t)),
    Claim("5.85", a * t / c, lambda: integrated(a / (u + t_0) / (c / (u + t_0)))),
    *moment_claims(
        "5.86",
        _DILOG,
        [
            a * t / c,
            a / (2 * c**2) * ((t + t_0) ** 2 - t_0**2),
            2 * a / (3 * c**3) * ((t + t_0) ** 3 - t_0**3),
        ],
    ),
    Claim(
        "5.87",
        sp.Integral(a / (u + t_0) * sp.log(1 - i * omega * (u + t_0) / c), (u, 0, t)),
        partial(psi, _DILOG),
    ),
    Claim(
        "5.88",
        a * sp.Integral(sp.log(1 - _W) / _W * _W.diff(u), (u, t_0, t + t_0)),
        partial(psi, _DILOG),
        note="The complex integral is taken along the straight line between its limits.",
    ),
    Claim("5.89", _PSI_DILOG, partial(psi, _DILOG)),
    Claim(
        "5.91",
        sp.exp(a * (_li2(i * omega * (t + t_0) / c) - _li2(i * omega * t_0 / c))),
        partial(phi, _DILOG),
    ),
    *moment_claims(
        "5.92", _LIMIT_DILOG, [a * t / c, a * t**2 / (2 * c**2), 2 * a * t**3 / (3 * c**3)]
    ),
    Claim("5.93", -a * _li2(i * omega * t / c), partial(psi, _LIMIT_DILOG)),
]


def _rows(process: Process, exponent: sp.Expr, moments: list[sp.Expr]) -> list[Claim]:
    """The entries of one process in Tables 5.1 and 5.2."""
    refs = ["Table 5.1", "Table 5.2", "Table 5.2"]
    exponent_claim = Claim("Table 5.1", exponent, partial(psi, process))
    return [exponent_claim, *moment_claims(refs, process, moments)]


_PSI_DRIFT = -i * UPSILON * omega
_general_tables = [
    *_rows(NHCPP, PSI_NHCPP, NHCPP_MOMENTS),
    *_rows(ECPP, PSI_ECPP, ECPP_MOMENTS),
    *_rows(DRIFT, _PSI_DRIFT, [UPSILON, 0, 0]),
    *_rows(NHGP, PSI_NHGP, [LAMBDA / beta, *((n - 1) * LAMBDA / beta**n for n in (2, 3))]),
    *_rows(
        NHIGP,
        PSI_NHIGP,
        [LAMBDA, *(sp.factorial(n) * LAMBDA / (2 * eta ** (n - 1)) for n in (2, 3))],
    ),
    *_rows(_EGP, _PSI_EGP, _EGP_MOMENTS),
    *_rows(
        _DILOG,
        _PSI_DILOG,
        [a * t / c, *((n - 1) * a / (n * c**n) * ((t + t_0) ** n - t_0**n) for n in (2, 3))],
    ),
    *_rows(DRIFT + NHGP, _PSI_DRIFT + PSI_NHGP, added([UPSILON, 0, 0], NHGP_MOMENTS)),
    *_rows(
        NHCPP + DRIFT + NHGP,
        PSI_NHCPP + _PSI_DRIFT + PSI_NHGP,
        added(NHCPP_MOMENTS, [UPSILON, 0, 0], NHGP_MOMENTS),
    ),
    *_rows(NHGP + NHIGP, PSI_NHGP + PSI_NHIGP, added(NHGP_MOMENTS, NHIGP_MOMENTS)),
]

_TABLE_5_3 = {
    GammaProcess(0.04 * t, 0.5): ["0.04*t^2", "0.08*t^2", "0.32*t^2"],
    InverseGaussianProcess(0.08 * t, 0.5): ["0.04*t^2", "0.08*t^2", "0.48*t^2"],
    GammaProcess(1, 0.5): ["2*t", "4*t", "16*t"],
    GammaProcess(16 / t, 8 / t): ["2*t", "0.125*t^2", "0.0208*t^3"],
}
_comparison = [
    *(claim for wear, row in _TABLE_5_3.items() for claim in moment_claims("Table 5.3", wear, row)),
    *(Claim("Section 5.6.5", "100", process.mean, at={"t": 50}) for process in _TABLE_5_3),
    Claim(
        "Section 5.6.5",
        sp.Rational(3, 2),
        lambda: NHIGP.cumulant(3) / GammaProcess(eta * RATE, eta).cumulant(3),
        note="The ratio of third moments at equal mean and variance. The copy has 32 for 3/2.",
    ),
]

P1, P2, P3 = (
    GammaProcess(0.01, 0.02),
    InverseGaussianProcess(0.5, 0.02),
    GammaProcess(0.5 / t, 1 / t),
)
"""The wear that section 5.7 adds to the shocks S2, to make K1, K2 and K3."""

_PSI_S2 = (
    6 * t**2 / 200**2 * (1 - (sp.exp(25 * i * omega) - sp.exp(15 * i * omega)) / (10 * i * omega))
)
_SMALL = sp.Rational(2, 100)
_THRESHOLD = "The text has V₀ = 0, which is read as the 100 of section 5.5.5."


def _combined(wear: Process, exponent: sp.Expr, variance: str, third: str) -> list[Claim]:
    """The entries of one progressive model in Table 5.4, and its calibration."""
    return [
        Claim("Table 5.4", exponent, partial(psi, wear)),
        Claim("Table 5.4", _PSI_S2 + exponent, partial(psi, S2 + wear)),
        *moment_claims("Table 5.4", S2 + wear, ["0.003*t^2 + 0.5*t", variance, third]),
        Claim("Section 5.7", t / 2, wear.mean),
        Claim("Section 5.7", 1, partial(variation, wear), at={"t": 100}),
    ]


def _mean_life(wear: Process) -> Formula:
    """E L in floats, because this integral of a numerical inversion is slow at higher precision."""

    def by_fourier_sum(fineness: int) -> float:
        times = np.linspace(0, 400 + 50 * fineness, 20 * fineness + 1)
        survival = FourierSum(S2 + wear, 100, terms=2000 * fineness).sf(times[1:])
        return float(simpson([1, *survival], x=times))

    route = by_refinement("quadrature of the Fourier sum", by_fourier_sum)
    return computed(float(life(S2 + wear, 100).mean()), route)


_combinations = [
    *_combined(
        P1, t / 100 * sp.log(1 - i * omega / _SMALL), "0.06125*t^2 + 25*t", "1.275*t^2 + 2500*t"
    ),
    *_combined(
        P2,
        t / 2 * (sp.sqrt(_SMALL**2 - 2 * i * _SMALL * omega) - _SMALL),
        "0.06125*t^2 + 25*t",
        "1.275*t^2 + 3750*t",
    ),
    *_combined(P3, -_li2(i * omega * t) / 2, "0.06125*t^2 + 0.25*t^2", "1.275*t^2 + 0.333*t^3"),
    Claim("Section 5.7", "125", partial(_mean_life, P1), note=f"K1. {_THRESHOLD}"),
    Claim("Section 5.7", "130", partial(_mean_life, P3), note=f"K3. {_THRESHOLD}"),
]

claims = [*_gamma, *_extended, *_general_tables, *_comparison, *_combinations]

omitted = {
    "5.66": "the definition of progressive deterioration",
    "5.68": "the definition of the intensity",
    "5.77": "a condition on the extended gamma process",
    "5.78": "the definition of the characteristic exponent",
    "5.79": "the definition of the extended gamma process",
    "5.83": "the definition of the dilogarithm process",
    "5.90": "the definition of the dilogarithm",
    "5.94": "the definition of combined deterioration",
    "5.95": "the definition of three examples",
    "Section 5.7, the mean life of K2": "its threshold is not stated. At 100 the mean is 126.2, "
    "within 1% of the printed 125",
    "Table 5.2, column M": "rules for the truncation level, which `FourierSum` follows",
}
