"""Sections 7.2 and 7.3: the cost rate of age replacement, and the mean length of a cycle."""

from functools import cache, partial

import numpy as np
import sympy as sp
from scipy.optimize import minimize_scalar

from symlib import (
    Claim,
    CompoundPoisson,
    Formula,
    InverseGaussianProcess,
    Lifetime,
    age_replacement,
    t,
)
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import to_expr
from symlib.expressions.symbols import substitute
from symlib.maintenance import AgeReplacement

from ..routes import Recomputation, Values, simulated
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
from .quantities import integrated, life, over_time
from .routes import computed

C_1, C_2 = sp.symbols("C_1 C_2", positive=True)
_COSTS = {"C_2": "(C_1, oo)"}
_POINT = {"lambda": to_expr(0.5), "C_1": to_expr(1000), "C_2": to_expr(7000)}

# Three shocks of size 1 pass the threshold, so the lifetime is Erlang and its hazard rises to λ.
_SURVIVAL = sp.exp(-lam * t) * (1 + lam * t + (lam * t) ** 2 / 2)
_DENSITY = lam * sp.exp(-lam * t) * (lam * t) ** 2 / 2
_ON_ERLANG = "Tried on the lifetime of three Poisson shocks. The age α is t here."
_CYCLE = sp.Integral(_SURVIVAL.subs(t, u), (u, 0, t))
_COST_RATE = (C_1 * _SURVIVAL + C_2 * (1 - _SURVIVAL)) / _CYCLE
_CONDITION = _DENSITY / _SURVIVAL * _CYCLE - (1 - _SURVIVAL)
_G = _DENSITY * _CYCLE - (1 - _SURVIVAL) * _SURVIVAL - C_1 / (C_2 - C_1) * _SURVIVAL


def _erlang(rate: sp.Expr = lam) -> Lifetime:
    return life(CompoundPoisson(rate, 1), 2.5)


@cache
def _policy() -> AgeReplacement:
    return age_replacement(_erlang(_POINT["lambda"]), _POINT["C_1"], _POINT["C_2"])


def _cost_rate(age: float) -> Formula:
    """K(age), backed by the cost and the length of simulated cycles, as in (7.2)."""

    @simulated
    def route(_: Values, n: int, rng: np.random.Generator) -> Samples:
        lives = rng.exponential(1 / float(_POINT["lambda"]), (3, n)).sum(axis=0)
        costs = np.where(lives > age, float(_POINT["C_1"]), float(_POINT["C_2"]))
        lengths = np.minimum(lives, age)
        ratio = costs.mean() / lengths.mean()
        return ratio + (costs - ratio * lengths) / lengths.mean()  # its spread, to first order

    policy = _policy()
    rate = policy.corrective_cost_rate if age == np.inf else float(policy.cost_rate_at(age))
    return computed(rate, route)


def _at_age(expr: sp.Expr, age: float) -> sp.Expr:
    return substitute(expr, {**_POINT, "t": to_expr(age)})


def _condition_at_best_age() -> Formula:
    """The left side of (7.8) where K′ = 0, and again where a search finds the least of (7.5)."""

    def by_search(_: Values) -> tuple[float, float]:
        cost_rate = Formula(substitute(_COST_RATE, _POINT))
        age = minimize_scalar(lambda age: float(cost_rate(t=age)), (1, 2)).x
        # A minimum is flat, so it is placed to only half of the ten digits of its value.
        near, beside = (float(Formula(_at_age(_CONDITION, age * f))) for f in (1, 1 + 1e-5))
        return near, abs(beside - near)

    route = Recomputation("a search for the least cost", by_search)
    return computed(float(Formula(_at_age(_CONDITION, _policy().age))), route)


def _slope_of_cost(survival: Formula, cycle: Formula) -> Formula:
    """K′·cycle²/(C₂ − C₁), which is zero where K is stationary."""
    cost_rate = (C_1 * survival + C_2 * (1 - survival)) / cycle
    return cost_rate.diff(t) * cycle**2 / (C_2 - C_1)


def _scaled_slope() -> Formula:
    return _slope_of_cost(_erlang().sf(), over_time(_erlang().sf(), t))


def _final_slope() -> sp.Expr:
    """The limit of `_scaled_slope` over the survival. K has a finite minimum if it is positive."""
    survival = sp.expand_func(_erlang().sf().expr.rewrite(sp.uppergamma))
    slope = _slope_of_cost(Formula(survival), integrated(survival.subs(t, u)))
    return sp.limit(sp.factor(slope.expr / survival), t, sp.oo)


_policies = [
    Claim(
        "7.4",
        t * _SURVIVAL + sp.Integral(u * _DENSITY.subs(t, u), (u, 0, t)),
        lambda: over_time(_erlang().sf(), t),
        note=_ON_ERLANG,
    ),
    Claim("7.5", _at_age(_COST_RATE, 4), partial(_cost_rate, 4), note=_ON_ERLANG),
    Claim(
        "7.6",
        lambda: _POINT["C_2"] / _erlang(_POINT["lambda"]).mean(),
        partial(_cost_rate, np.inf),
        note=_ON_ERLANG,
    ),
    Claim("7.8", substitute(C_1 / (C_2 - C_1), _POINT), _condition_at_best_age, note=_ON_ERLANG),
    Claim(
        "7.9",
        lambda: _at_age((C_2 - C_1) * _DENSITY / _SURVIVAL, _policy().age),
        lambda: _cost_rate(_policy().age),
        note=_ON_ERLANG,
    ),
    Claim(
        "Section 7.2.2",
        lambda: _erlang().mean() * (lam - C_2 / (_erlang().mean() * (C_2 - C_1))),
        _final_slope,
        where=_COSTS,
        note="E L times the margin of the condition on h(∞), which is λ here, against a positive "
        f"multiple of K′ as the age grows. {_ON_ERLANG}",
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
    unit = sp.Dummy("Psi", positive=True)
    clock = process.mean().expr.subs(t, u)
    found = integrated(sp.exp(-clock * unit))
    return Formula.combine(lambda expr: expr.subs(unit, _PSI), found)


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
