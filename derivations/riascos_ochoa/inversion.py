"""Sections 4.7 and 5.4: the inversion formula, its midpoint rule and the bounds on its error."""

from functools import partial

import numpy as np
import sympy as sp

from symlib import Claim, CompoundPoisson, Formula, Mixture, Process, t
from symlib.expressions.arrays import Samples

from ..routes import Values, simulated
from .builders import approximation
from .examples import GP, IGP, LAMBDA, MODERATE, NHGP, NHIGP
from .integrals import (
    CONTOUR,
    density_integral,
    inversion_integral,
    inversion_sum,
    midpoint_sum,
    over_frequencies,
    reliability_integral,
    step,
)
from .notation import a, beta, c, eta, i, k, lam, omega, u, z
from .printed import (
    GP_MOMENTS,
    PHI_GP,
    PSI_GP,
    PSI_IGP,
    PSI_NHGP,
    PSI_NHIGP,
    moments_from,
)
from .quantities import life, psi

M = sp.Symbol("M", integer=True, positive=True)

# Here the sums, cut at 1,000 terms, are exact to more digits than are compared.
_SMOOTH = {"lambda": 2, "a": 0.04, "b": 2, "beta": 4, "t": 48, "z": 25}
_TERMS = 1000
_EXACT_THERE = "Tried on a gamma process, at a point where the rule's own error is below 10⁻⁴⁰."


def _with_atoms() -> Claim:
    """(4.59) for a law on 0, 1 and 2 with a = 0 and z = 2, where both ends are atoms."""
    masses = [a / (a + c + 1), c / (a + c + 1), 1 / (a + c + 1)]

    def printed() -> sp.Expr:
        # Folded onto ω > 0, each term is a Dirichlet integral.
        waves = [sp.sin(size * u) - sp.sin((size - 2) * u) for size in range(3)]
        integrals = (sp.integrate(wave / u, (u, 0, sp.oo)) / sp.pi for wave in waves)
        return sp.Add(*(mass * each for mass, each in zip(masses, integrals, strict=True)))

    law = Mixture(masses, [0, 1, 2])

    @simulated
    def route(at: Values, n: int, rng: np.random.Generator) -> Samples:
        return np.where(law.subs(a=at["a"], c=at["c"]).rvs(n, rng) == 1, 1, 1 / 2)

    def quantity() -> Formula:
        low, middle, high = (law.atoms[sp.Integer(place)] for place in range(3))
        return Formula(middle + (low + high) / 2, route=route)

    return Claim("4.59", printed, quantity, note="Tried on three atoms, two of them at the ends.")


def _level(process: Process, method: str, at: sp.Expr = z) -> Formula:
    return getattr(process.at(), method)().subs(x=at)


def _taylor_polynomial() -> Formula:
    """log φ up to ω³. It is 0 at ω = 0."""
    terms = (psi(GP).diff(omega, n).subs(omega=0) * omega**n / sp.factorial(n) for n in (1, 2, 3))
    return -Formula.combine(sp.Add, *terms)


def _trapezoids(order: int) -> sp.Expr:
    """(4.74) and (4.75) for the fixed shocks of section 4.9, with Δt = 1 and t_N = 300."""
    weighted = t**order * (t / 10) ** 4 * sp.exp(-t / 10) / (10 * sp.factorial(4))
    inner = sp.Sum(weighted.subs(t, k), (k, 1, 299))
    return (weighted.subs(t, 0) + 2 * inner + weighted.subs(t, 300)) * sp.Rational(300, 2 * 300)


def _truncation_error(process: Process, exponent: sp.Expr, mean: sp.Expr) -> Formula:
    """|R − R(h, M)|. The step is fine enough for R to stand in for R(h, ∞)."""
    rule = sp.S.Half - inversion_sum(sp.exp(-exponent), step(mean), M)
    survival = life(process, z).sf()
    return Formula.combine(lambda value: sp.Abs(value - rule, evaluate=False), survival)


def _polynomial_bound(kappa: sp.Expr, power: sp.Expr) -> sp.Expr:
    """(5.35), for the gamma process."""
    return kappa / sp.pi * (2 / abs(power) + 1 / M) * (M * step(lam * t / beta)) ** power


def _exponential_bound() -> sp.Expr:
    """(5.36) with the constants of section 5.6.2: n = 0, ν = 1/2, κ = exp(ηΛ) and c = Λ√η."""
    h, kappa, nu = step(lam * t), sp.exp(eta * lam * t), sp.S.Half
    decay = lam * t * sp.sqrt(eta) * (M * h) ** nu
    first = kappa / sp.pi * (M * h) ** -1 * h * sp.exp(-decay)
    return first + 2 * kappa / (sp.pi * nu) * sp.expint(1, decay)


_STEP = step(lam * t / beta)
_NH_STEP = step(LAMBDA / beta)
_gamma_error = partial(_truncation_error, GP, t * PSI_GP, lam * t / beta)
_CUTS = {"M": "{40, 100, 300}", "t": "{1/2, 6/5, 3}", "lambda": "{2}", "z": "{5/2}"}
_SCALES = "{1/2, 2}"

_integrals = [
    _with_atoms(),
    Claim(
        "4.60",
        inversion_integral(PHI_GP, 1).subs(z, a) - inversion_integral(PHI_GP, 1),
        lambda: _level(GP, "cdf") - _level(GP, "cdf", a),
        where={**MODERATE, "z": "[a + 1/2, 5]"},
        note=CONTOUR,
    ),
    Claim(
        "4.61",
        reliability_integral(sp.exp(-t * PSI_IGP)),
        partial(_level, IGP, "cdf"),
        where=MODERATE,
        note=CONTOUR,
    ),
    Claim(
        "4.62", reliability_integral(PHI_GP), lambda: life(GP, z).sf(), where=MODERATE, note=CONTOUR
    ),
    Claim(
        "4.63",
        sp.S.Half + inversion_integral(PHI_GP, 1),
        lambda: life(GP, z).cdf(),
        where=MODERATE,
        note=CONTOUR,
    ),
    Claim(
        "4.64",
        over_frequencies(sp.exp(-i * omega * z) * PHI_GP) / (2 * sp.pi * i),
        partial(_level, GP, "pdf"),
        where=MODERATE,
        erratum=True,
        mistake="A stray i in the density",
        misprint=True,
        note="The factor is 1/2π. With 1/2πi the density comes out imaginary. The line before "
        "it is right.",
    ),
    Claim(
        "4.65",
        inversion_integral(PHI_GP.diff(t), 0),
        lambda: life(GP, z).pdf(),
        where=MODERATE,
        note=CONTOUR,
    ),
    Claim(
        "5.28",
        reliability_integral(sp.exp(-PSI_NHIGP)),
        lambda: life(NHIGP, z).sf(),
        where=MODERATE,
        note=CONTOUR,
    ),
    Claim(
        "5.29",
        density_integral(PSI_NHIGP),
        lambda: life(NHIGP, z).pdf(),
        where=MODERATE,
        note=CONTOUR,
    ),
]

_sums = [
    *(
        Claim(ref, printed, quantity, at=_SMOOTH, note=_EXACT_THERE)
        for ref, printed, quantity in [
            (
                "4.66",
                sp.S.Half - inversion_sum(PHI_GP, _STEP, 2 * _TERMS),
                lambda: life(GP, z).sf(),
            ),
            ("4.67", sp.S.Half - inversion_sum(PHI_GP, _STEP, _TERMS), lambda: life(GP, z).sf()),
            ("4.68", sp.S.Half + inversion_sum(PHI_GP, _STEP, _TERMS), lambda: life(GP, z).cdf()),
            (
                "5.30",
                sp.S.Half - inversion_sum(sp.exp(-PSI_NHGP), _NH_STEP, _TERMS),
                lambda: life(NHGP, z).sf(),
            ),
            (
                "5.31",
                -inversion_sum(PSI_NHGP.diff(t) * sp.exp(-PSI_NHGP), _NH_STEP, _TERMS),
                lambda: life(NHGP, z).pdf(),
            ),
        ]
    ),
    Claim(
        "4.69",
        midpoint_sum(PHI_GP, _STEP, _TERMS) / (2 * sp.pi * i),
        partial(_level, GP, "pdf"),
        at=_SMOOTH,
        erratum=True,
        mistake="A lost step h",
        misprint=True,
        note="The factor is h/2π. The sum keeps the i of (4.64), and lacks the step, which cancels "
        "only in the sums beside it.",
    ),
    Claim(
        "4.70",
        -inversion_sum(PHI_GP.diff(t), _STEP, _TERMS),
        lambda: life(GP, z).pdf(),
        at=_SMOOTH,
        erratum=True,
        mistake="The sign of the sum for the lifetime density",
        misprint=True,
        note="The sum needs the plus of (4.65). (5.31) is right.",
    ),
    Claim(
        "4.71",
        i * GP_MOMENTS[0] * omega - GP_MOMENTS[1] / 2 * omega**2 - i * GP_MOMENTS[2] / 6 * omega**3,
        _taylor_polynomial,
        note="The printed terms of log φ, against its Taylor polynomial of degree 3.",
    ),
    Claim(
        "4.72",
        step(t * moments_from(PSI_IGP)[0]),
        lambda: Formula.combine(step, IGP.mean()),
        note="The two forms of the step agree.",
    ),
    approximation(
        "4.74",
        partial(_trapezoids, 0),
        lambda: Formula(1),
        "Tried on the fixed shocks of section 4.9, whose lifetime is finite.",
    ),
    approximation(
        "4.75",
        partial(_trapezoids, 2),
        lambda: life(CompoundPoisson(0.1, 20), 99).moment(2),
        "Tried on the fixed shocks of section 4.9, with n = 2.",
    ),
]

_bounds = [
    Claim(
        "5.35",
        _polynomial_bound(beta ** (lam * t), -lam * t),
        _gamma_error,
        relation="<=",
        where={**_CUTS, "beta": _SCALES},
        note="Tried on the gamma process, with the valid constants n = −Λ and κ = β^Λ.",
    ),
    Claim(
        "Section 5.6.1",
        _polynomial_bound(beta ** (2 * lam * t), -2 * lam * t),
        _gamma_error,
        relation="<=",
        where={**_CUTS, "beta": _SCALES},
        erratum=True,
        mistake="The bound on the characteristic function of a gamma process",
        consequence=True,
        note="The constants n = −2Λ and κ = β^2Λ come from (5.72), and with them (5.35) fails.",
    ),
    Claim(
        "5.36",
        _exponential_bound(),
        partial(_truncation_error, IGP, t * PSI_IGP, lam * t),
        relation="<=",
        where={**_CUTS, "eta": _SCALES, "M": "{20, 40, 100}"},
        note="Tried on the inverse Gaussian process, with the constants of section 5.6.2.",
    ),
]

claims = [*_integrals, *_sums, *_bounds]

omitted = {
    "4.73": "a rule of thumb, which is the default of `FourierSum`",
    "5.32": "the step (4.72) again",
    "5.33": "a condition on the characteristic function",
    "5.34": "the definition of the bound that (5.35) and (5.36) give",
}
