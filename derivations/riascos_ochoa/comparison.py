"""Section 7.4: three kinds of wear with the same mean, compared by lifetime and by cost."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import sympy as sp
from scipy.optimize import root

from symlib import Claim, Formula, t
from symlib.checking.routes import ExpressionRoute
from symlib.expressions.symbols import substitute

from ..routes import Recomputation, Values
from .builders import moment_claims
from .notation import A, u
from .policies import (
    COV,
    FAMILIES,
    THRESHOLD,
    Search,
    calibrated,
    lifetime,
    of_policies,
    policy,
    t_m,
)
from .quantities import variation

_VARIATIONS = (0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 1, 1.2, 1.35, 1.5, 2)


def _mean_life(name: str, cov: float) -> Formula:
    """The dilogarithm process has X(t) = t·X(1) in law, so E L = z·E[1/X(1)] is a second route."""
    found = lifetime(name, cov)
    if name != "EGP-Dilog":
        return found.mean()
    inverse_moment = sp.Integral(sp.exp(-found.model.process.exponent(u, 1)), (u, 0, sp.oo))
    return found.mean().replace(
        route=ExpressionRoute("self-similarity", THRESHOLD * inverse_moment)
    )


def _parameter(name: str, field: str, factor: sp.Expr) -> Formula:
    """A parameter of a calibrated family, backed by a numerical solution of its two equations."""
    family = FAMILIES[name]
    unknown = getattr(family, field) * factor
    (other,) = family.free_symbols - {unknown, t}
    moments = [substitute(each.expr, {t.name: t_m}) for each in (family.mean(), family.var())]
    misses = [sp.log(moments[0] / (A * t_m)), sp.log(moments[1] / (COV * A * t_m) ** 2)]

    def solve(at: Values) -> tuple[float, float]:
        point = {A.name: 1, COV.name: 1, t_m.name: 1} | at  # a parameter may be free of some
        equations = sp.lambdify([(unknown, other)], [substitute(each, point) for each in misses])
        found = root(lambda logs: equations(np.exp(logs)), [0, 0], tol=1e-13)
        value = np.exp(found.x[0])
        return value, value * (1e-13 + np.abs(found.fun).sum())

    route = Recomputation("a numerical solution", solve)
    return Formula(getattr(calibrated(name), field) * factor, route=route)


def _age_gap(search: Search, cov: float, cost_ratio: float) -> float:
    """Δα* of (7.27), as a fraction."""
    return search("GP", cov, cost_ratio).age / search("IGP", cov, cost_ratio).age - 1


def _cost_gap(search: Search, cov: float, cost_ratio: float) -> float:
    """ΔK* of (7.27), as a fraction."""
    return search("GP", cov, cost_ratio).cost_rate / search("IGP", cov, cost_ratio).cost_rate - 1


def _gap(gap: Callable[[Search, float, float], float], cov: float, cost_ratio: float) -> Formula:
    return of_policies(lambda search: gap(search, cov, cost_ratio))


def _widest_age_gap() -> Formula:
    cases = [(cov, cost_ratio) for cov in _VARIATIONS if cov < 1.5 for cost_ratio in (2, 100)]
    return of_policies(lambda search: max(abs(_age_gap(search, *case)) for case in cases))


def _extreme_cost_gap(extreme: Callable[[Iterable[float]], float], cost_ratio: float) -> Formula:
    return of_policies(
        lambda search: extreme(_cost_gap(search, cov, cost_ratio) for cov in _VARIATIONS)
    )


def _relative_cost(one: tuple[str, float], other: tuple[str, float], cost_ratio: float) -> Formula:
    """K* for one (family, COV), over K* for the other."""
    return of_policies(
        lambda search: search(*one, cost_ratio).cost_rate / search(*other, cost_ratio).cost_rate
    )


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
            partial(_relative_cost, (dearer, cov), (cheaper, cov), cost_ratio),
            relation=">",
            note=f"{dearer} costs more than {cheaper}, at COV = {cov} and C₂/C₁ = {cost_ratio}.",
        )
        for cov, cost_ratio in [(0.5, 5), (1, 21)]  # the least whole ratios in the stated ranges
        for dearer, cheaper in [("IGP", "GP"), ("EGP-Dilog", "IGP")]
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
        _widest_age_gap,
        relation="<=",
        note="The greatest |Δα*| for COV < 1.5, with C₂/C₁ = 2 or 100.",
    ),
    Claim(
        "Section 7.4", "-14%", partial(_gap, _age_gap, 2, 100), note="Δα* at COV = 2, C₂/C₁ = 100."
    ),
    Claim("Section 7.4", "13%", partial(_gap, _age_gap, 2, 2), note="Δα* at COV = 2, C₂/C₁ = 2."),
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
        mistake="The least difference in cost",
        misprint=True,
        note="The least ΔK* for C₂/C₁ = 100 is at COV = 1.2; −17% is the value at COV = 1 and at "
        "1.35. The 20% of chapter 8 covers it.",
    ),
    Claim(
        "Section 7.4",
        "1%",
        partial(_extreme_cost_gap, max, 100),
        note="The greatest ΔK* for C₂/C₁ = 100.",
    ),
]

claims = [*_tables, *_lifetimes, *_policies]

omitted = {
    "7.27": "the definition of Δα* and ΔK*",
    "Section 7.4, costs that about double": "a rough remark on Figure 7.4",
    "Section 7.4, the sign of ΔK*": "a remark on Figure 7.5. At the corner of its region, COV = 1 "
    "and C₂/C₁ = 4, ΔK* is +0.08%, which a figure would not show",
}
