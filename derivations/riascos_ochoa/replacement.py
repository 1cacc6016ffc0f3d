"""Sections 7.2 and 7.3: the cost rate of age replacement, and the mean length of a cycle."""

from functools import cache, partial

import numpy as np
import sympy as sp

from symlib import (
    Claim,
    CompoundPoisson,
    Formula,
    InverseGaussianProcess,
    Lifetime,
    age_replacement,
    t,
)
from symlib.expressions.inputs import to_expr
from symlib.expressions.symbols import substitute
from symlib.maintenance import AgeReplacement

from .builders import approximation
from .examples import IGP, MODERATE, NHGP
from .integrals import (
    CONTOUR,
    density_integral,
    inversion_integral,
    inversion_sum,
    reliability_integral,
    step,
)
from .notation import c, eta, lam, u, z
from .printed import PSI_IGP, PSI_NHGP
from .quantities import life, over_time, phi

C_1, C_2 = sp.symbols("C_1 C_2", positive=True)
_COSTS = {"C_2": "(C_1, oo)"}
_POINT = {"lambda": to_expr(0.5), "C_1": to_expr(1000), "C_2": to_expr(7000)}

# Three shocks of size 1 pass the threshold, so the lifetime is Erlang and its hazard rises to λ.
_SURVIVAL = sp.exp(-lam * t) * (1 + lam * t + (lam * t) ** 2 / 2)
_DENSITY = lam * sp.exp(-lam * t) * (lam * t) ** 2 / 2
_ON_ERLANG = "Tried on the lifetime of three Poisson shocks. The age α is t here."
_CYCLE = sp.Integral(_SURVIVAL.subs(t, u), (u, 0, t))
_CONDITION = _DENSITY / _SURVIVAL * _CYCLE - (1 - _SURVIVAL)
_G = _DENSITY * _CYCLE - (1 - _SURVIVAL) * _SURVIVAL - C_1 / (C_2 - C_1) * _SURVIVAL


def _erlang(rate: sp.Expr = lam) -> Lifetime:
    return life(CompoundPoisson(rate, 1), 2.5)


@cache
def _policy(corrective: sp.Expr = _POINT["C_2"]) -> AgeReplacement:
    return age_replacement(_erlang(_POINT["lambda"]), _POINT["C_1"], corrective)


def _at_best_age(expr: sp.Expr) -> sp.Expr:
    return substitute(expr, {**_POINT, "t": to_expr(_policy().age)})


def _scaled_slope() -> Formula:
    """K′·(∫ survival)²/(C₂ − C₁), which is zero where K is stationary."""
    survival = _erlang().sf()
    cycle = over_time(survival, t)
    cost_rate = (C_1 * survival + C_2 * (1 - survival)) / cycle
    return cost_rate.diff(t) * cycle**2 / (C_2 - C_1)


def _has_finite_age(margin: float) -> int:
    """1 if the best age is finite, for a cost C₂ that is `margin` times the printed limit."""
    mean, rate = _erlang(_POINT["lambda"]).mean().expr, _POINT["lambda"]
    (limit,) = sp.solve(rate - C_2 / (mean * (C_2 - _POINT["C_1"])), C_2)
    return int(np.isfinite(_policy(to_expr(margin) * limit).age))


_policies = [
    Claim(
        "7.4",
        t * _SURVIVAL + sp.Integral(u * _DENSITY.subs(t, u), (u, 0, t)),
        lambda: over_time(_erlang().sf(), t),
        note=_ON_ERLANG,
    ),
    Claim(
        "7.5",
        substitute((C_1 * _SURVIVAL + C_2 * (1 - _SURVIVAL)) / _CYCLE, {**_POINT, "t": to_expr(4)}),
        lambda: float(_policy().cost_rate_at(4)),
        note=_ON_ERLANG,
    ),
    Claim(
        "7.6",
        lambda: _POINT["C_2"] / _erlang(_POINT["lambda"]).mean(),
        lambda: float(_policy().cost_rate_at(200)),
        note="The cost rate at an age that no unit reaches.",
    ),
    approximation(
        "7.8",
        partial(_at_best_age, _CONDITION),
        lambda: Formula(substitute(C_1 / (C_2 - C_1), _POINT)),
        "The condition is evaluated at the age that a search for the least cost finds.",
    ),
    approximation(
        "7.9",
        partial(_at_best_age, (C_2 - C_1) * _DENSITY / _SURVIVAL),
        lambda: Formula(_policy().cost_rate),
        "The hazard is evaluated at the age that a search for the least cost finds.",
    ),
    *(
        Claim(
            "Section 7.2.2",
            is_finite,
            partial(_has_finite_age, margin),
            note=f"Whether the best age is finite, for {margin} times the C₂ that makes the "
            "condition on h(∞) an equality.",
        )
        for margin, is_finite in [(0.95, 0), (1.2, 1)]
    ),
    Claim(
        "7.10",
        _CONDITION - C_1 / (C_2 - C_1),
        lambda: _scaled_slope() / _erlang().sf(),
        where=_COSTS,
        note=f"The left side is a positive multiple of K′. {_ON_ERLANG}",
    ),
    Claim(
        "7.11",
        _G,
        _scaled_slope,
        where=_COSTS,
        note=f"g is K′·(∫ survival)²/(C₂ − C₁). {_ON_ERLANG}",
    ),
]

_PSI = PSI_IGP.subs(lam, 1)
_SQUARE_CLOCK = InverseGaussianProcess(2 * c * t, eta)
_LINEAR_TIME = (1 - sp.exp(-t * PSI_IGP)) / PSI_IGP
_SQUARE_TIME = sp.sqrt(sp.pi) / (2 * sp.sqrt(c * _PSI)) * sp.erf(t * sp.sqrt(c * _PSI))
_RANGES = {**MODERATE, "c": MODERATE["a"]}
_SECTION_7_4 = {"lambda": 10, "eta": 0.4, "c": 1, "z": 100, "t": 8}
_ON_IG = "Tried on an inverse Gaussian process, with the thesis's r and M."


def _cycle(process: InverseGaussianProcess) -> Formula:
    """∫₀ᵗ P(L > u) du, the mean length of a cycle."""
    return over_time(life(process, z).sf(), t)


def _time_integral(process: InverseGaussianProcess) -> Formula:
    """∫₀ᵗ φ du. Only the integration is in question: (4.40) and (5.73) check the exponent."""
    return over_time(phi(process).replace(route=None), t)


def _gauss_legendre() -> sp.Expr:
    survival, (nodes, weights) = life(IGP, z).sf().expr, np.polynomial.legendre.leggauss(12)
    values = (survival.subs(t, t * to_expr((node + 1) / 2)) for node in nodes)
    return t / 2 * sp.Add(*(to_expr(w) * value for w, value in zip(weights, values, strict=True)))


_cycles = [
    Claim(
        "7.13",
        reliability_integral(sp.exp(-PSI_NHGP)),
        lambda: life(NHGP, z).sf(),
        where=MODERATE,
        note=CONTOUR,
    ),
    Claim(
        "7.14",
        sp.S.Half + inversion_integral(sp.exp(-PSI_NHGP), 1),
        lambda: life(NHGP, z).cdf(),
        where=MODERATE,
        note=CONTOUR,
    ),
    Claim(
        "7.15",
        density_integral(PSI_NHGP),
        lambda: life(NHGP, z).pdf(),
        where=MODERATE,
        note=CONTOUR,
    ),
    Claim(
        "7.18",
        t / 2 - inversion_integral(((1 + t) ** (1 - PSI_IGP) - 1) / (1 - PSI_IGP), t),
        partial(_cycle, InverseGaussianProcess(lam / (1 + t), eta)),
        where=MODERATE,
        note=f"Tried with Ψ_u = ln(1 + u)·Ψ, for which the inner integral is elementary. {CONTOUR}",
    ),
    Claim(
        "7.19",
        (-sp.exp(-u * PSI_IGP) / PSI_IGP).subs(u, t) - (-sp.exp(-u * PSI_IGP) / PSI_IGP).subs(u, 0),
        partial(_time_integral, IGP),
    ),
    Claim("7.20", _LINEAR_TIME, partial(_time_integral, IGP)),
    Claim(
        "7.21",
        t / 2 - inversion_integral(_LINEAR_TIME, t),
        partial(_cycle, IGP),
        where=MODERATE,
        note=CONTOUR,
    ),
    approximation(
        "7.22",
        lambda: t / 2 - inversion_sum(_LINEAR_TIME, step(lam * t), 10**4),
        partial(_cycle, IGP),
        _ON_IG,
        at=_SECTION_7_4,
    ),
    Claim("7.23", _SQUARE_TIME, partial(_time_integral, _SQUARE_CLOCK), where=_RANGES),
    Claim(
        "7.24",
        t / 2 - inversion_integral(_SQUARE_TIME, t),
        partial(_cycle, _SQUARE_CLOCK),
        where=_RANGES,
        note=CONTOUR,
    ),
    approximation(
        "7.25",
        lambda: t / 2 - inversion_sum(_SQUARE_TIME, step(c * t**2), 10**4),
        partial(_cycle, _SQUARE_CLOCK),
        _ON_IG,
        at=_SECTION_7_4,
    ),
    approximation(
        "7.26",
        _gauss_legendre,
        partial(_cycle, IGP),
        "Tried with 12 nodes on an inverse Gaussian process.",
        at=_SECTION_7_4,
    ),
]

claims = [*_policies, *_cycles]

omitted = {
    "7.1": "the definition of the cost rate",
    "7.2": "the renewal-reward theorem, in words",
    "7.3": "notation for the two probabilities in (7.5)",
    "7.7": "the definition of the hazard",
    "7.12": "a rule for stopping a bisection",
    "7.16": "(7.13) under an integral sign, on the way to (7.18)",
    "7.17": "(7.16) with its constant term taken out, on the way to (7.18)",
}
