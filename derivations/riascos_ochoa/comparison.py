"""Section 7.4: three kinds of wear with the same mean, compared by lifetime and by cost."""

from collections.abc import Callable, Iterable
from functools import cache, partial

import sympy as sp

from derivations.riascos_ochoa.notation import GP, IGP, a, c, u
from derivations.riascos_ochoa.quantities import life, moment_claims, variation
from symlib.checking.routes import ExpressionRoute
from symlib.claims import Claim
from symlib.expressions.symbols import t
from symlib.fitting.calibration import match_moments
from symlib.formula import Formula
from symlib.maintenance import AgeReplacement, age_replacement
from symlib.models.lifetime import Lifetime
from symlib.processes import GammaProcess, Process

A, COV, t_m = sp.symbols("A COV t_m", positive=True)
FAMILIES = {"GP": GP, "IGP": IGP, "EGP-Dilog": GammaProcess(a / t, c / t)}
VARIATIONS = (0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 1, 1.2, 1.35, 1.5, 2)


@cache
def calibrated(name: str) -> Process:
    """The member of a family with the mean At, and the coefficient of variation COV at t_m."""
    mean = A * t_m
    return match_moments(FAMILIES[name], mean=mean, variance=(COV * mean) ** 2, time=t_m)


@cache
def lifetime(name: str, cov: float) -> Lifetime:
    """The lifetime for A = 10, t_m = 1 and the threshold 100."""
    return life(calibrated(name).subs(A=10, t_m=1, COV=cov), 100)


@cache
def policy(name: str, cov: float, cost_ratio: float) -> AgeReplacement:
    """The best policy for C₁ = 1000 and C₂ = cost_ratio·C₁."""
    return age_replacement(lifetime(name, cov), 1000, 1000 * cost_ratio)


def age_gap(cov: float, cost_ratio: float) -> float:
    """Δα* of (7.27), as a fraction."""
    return policy("GP", cov, cost_ratio).age / policy("IGP", cov, cost_ratio).age - 1


def cost_gap(cov: float, cost_ratio: float) -> float:
    """ΔK* of (7.27), as a fraction."""
    return policy("GP", cov, cost_ratio).cost_rate / policy("IGP", cov, cost_ratio).cost_rate - 1


def _mean_life(name: str, cov: float) -> Formula:
    """The dilogarithm process has X(t) = t·X(1) in law, so E L = z·E[1/X(1)] is a second route."""
    found = lifetime(name, cov)
    if name != "EGP-Dilog":
        return found.mean()
    inverse_moment = sp.Integral(sp.exp(-found.model.process.exponent(u, 1)), (u, 0, sp.oo))
    return found.mean().replace(route=ExpressionRoute("self-similarity", 100 * inverse_moment))


def _parameter(name: str, field: str, factor: sp.Expr) -> Formula:
    return Formula(getattr(calibrated(name), field) * factor)


def _extreme_cost_gap(extreme: Callable[[Iterable[float]], float], cost_ratio: float) -> float:
    return extreme(cost_gap(cov, cost_ratio) for cov in VARIATIONS)


def _cost_ratio(dearer: str, cheaper: str, cov: float, cost_ratio: float) -> float:
    return policy(dearer, cov, cost_ratio).cost_rate / policy(cheaper, cov, cost_ratio).cost_rate


_tables = [
    *(
        Claim(
            "Table 7.1", printed, partial(_parameter, name, field, factor), note=f"{name}: {label}."
        )
        for name, label, field, factor, printed in [
            ("GP", "λ₁", "intensity", 1, 1 / (COV**2 * t_m)),
            ("GP", "β", "rate", 1, 1 / (A * COV**2 * t_m)),
            ("IGP", "λ₂", "intensity", 1, A),
            ("IGP", "η", "eta", 1, 1 / (A * COV**2 * t_m)),
            ("EGP-Dilog", "a", "intensity", t, 1 / (2 * COV**2)),
            ("EGP-Dilog", "c", "rate", t, 1 / (2 * A * COV**2)),
        ]
    ),
    *(
        claim
        for name, second, third in [
            ("GP", A**2 * COV**2 * t_m * t, 2 * A**3 * COV**4 * t_m**2 * t),
            ("IGP", A**2 * COV**2 * t_m * t, 3 * A**3 * COV**4 * t_m**2 * t),
            ("EGP-Dilog", A**2 * COV**2 * t**2, sp.Rational(8, 3) * A**3 * COV**4 * t**3),
        ]
        for claim in moment_claims(
            ["Section 7.4", "Table 7.2", "Table 7.2"],
            partial(calibrated, name),
            [A * t, second, third],
            note=f"{name}.",
        )
    ),
]

_lifetimes = [
    *(
        Claim(
            "Section 7.4",
            10,
            partial(_mean_life, name, 0.5),
            relation=">=",
            note=f"The lower bound z/A on the mean life, for {name} with COV = 0.5.",
        )
        for name in FAMILIES
    ),
    Claim(
        "Section 7.4",
        lambda: lifetime("GP", 2).mean(),
        lambda: lifetime("IGP", 2).mean(),
        relation="<",
        note="The mean life is less for IGP than for GP, at COV = 2.",
    ),
    Claim(
        "Section 7.4",
        lambda: variation(lifetime("GP", 2)),
        lambda: variation(lifetime("IGP", 2)),
        relation="<",
        note="The lifetime varies less for IGP than for GP, at COV = 2.",
    ),
    Claim(
        "Section 7.4",
        lambda: lifetime("GP", 0.5).mean(),
        partial(_mean_life, "EGP-Dilog", 0.5),
        relation=">",
        note="The mean life is greater for EGP-Dilog than for GP, at COV = 0.5.",
    ),
]

_policies = [
    *(
        Claim(
            "Section 7.4",
            1,
            partial(_cost_ratio, dearer, cheaper, cov, cost_ratio),
            relation=">",
            note=f"{dearer} costs more than {cheaper}, at COV = {cov} and C₂/C₁ = {cost_ratio}.",
        )
        for cov, cost_ratio in [(0.5, 5), (1, 100)]
        for dearer, cheaper in [("IGP", "GP"), ("EGP-Dilog", "IGP")]
    ),
    Claim(
        "Section 7.4",
        "2",
        lambda: policy("GP", 1, 100).cost_rate / policy("GP", 0.5, 100).cost_rate,
        note="The cost at COV = 1 is about twice that at COV = 0.5. Tried on GP with C₂/C₁ = 100.",
    ),
    Claim(
        "Section 7.4",
        sp.oo,
        lambda: policy("EGP-Dilog", 1, 10).age,
        note="The best age for EGP-Dilog, at COV = 1 and C₂/C₁ = 10.",
    ),
    Claim(
        "Section 7.4",
        sp.Rational(75, 1000),
        lambda: max(abs(age_gap(cov, r)) for cov in VARIATIONS if cov < 1.5 for r in (2, 100)),
        relation="<=",
        note="The greatest |Δα*| for COV < 1.5, with C₂/C₁ = 2 or 100.",
    ),
    Claim("Section 7.4", "-14%", partial(age_gap, 2, 100), note="Δα* at COV = 2, C₂/C₁ = 100."),
    Claim("Section 7.4", "13%", partial(age_gap, 2, 2), note="Δα* at COV = 2, C₂/C₁ = 2."),
    Claim(
        "Section 7.4",
        0,
        partial(cost_gap, 1, 4),
        relation="<",
        erratum=True,
        note="ΔK* is said to be negative for C₂/C₁ ≥ 4 and COV ≤ 1. At the corner of that region "
        "it is +0.08%, which a figure would not show.",
    ),
    Claim("Section 7.4", 0, partial(cost_gap, 1, 5), relation="<", note="The same, at C₂/C₁ = 5."),
    Claim(
        "Section 7.4",
        "0%",
        partial(_extreme_cost_gap, min, 2),
        note="The least ΔK* for C₂/C₁ = 2.",
    ),
    Claim(
        "Section 7.4",
        "3%",
        partial(_extreme_cost_gap, max, 2),
        note="The greatest ΔK* for C₂/C₁ = 2.",
    ),
    Claim(
        "Section 7.4",
        "-17%",
        partial(_extreme_cost_gap, min, 100),
        erratum=True,
        note="The least ΔK* for C₂/C₁ = 100, which is at COV = 1.2. Probably a slip: −17% is the "
        "value at COV = 1 and at COV = 1.35.",
    ),
    Claim(
        "Section 7.4",
        "1%",
        partial(_extreme_cost_gap, max, 100),
        note="The greatest ΔK* for C₂/C₁ = 100.",
    ),
]

claims = [*_tables, *_lifetimes, *_policies]

omitted = {"7.27": "the definition of Δα* and ΔK*"}
