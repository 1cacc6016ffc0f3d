"""Section 2: the proof of Theorem 3, redone from the definitions (39) and (40).

Failure in the j-th gap is split by cause. Each part is transformed in the threshold p, its
expectation is taken, and the geometric series in j is summed.
"""

from functools import cache

import sympy as sp

import symlib as sl
from derivations.dshalalow_white.notation import (
    DEPENDENT,
    M,
    a,
    alpha,
    beta,
    gamma,
    theta,
    vartheta,
    x,
)
from symlib.checking.routes import ExpressionRoute
from symlib.expressions.steps import Step

A, T, delta, X, p = sp.symbols("A T delta X p", positive=True)
"""A_{j−1}, t_{j−1}, δ_j, X_j and the threshold."""

j = sp.Symbol("j", integer=True, positive=True)
exp = sp.exp

# For each cause: the failure damage, the failure time, and the thresholds that it occurs for.
FAILURES = {
    "degradation": (p, T + (p - A) / a, (A, A + a * delta)),
    "shock": (A + a * delta + X, T + delta, (A + a * delta, A + a * delta + X)),
}
SCALES = {"degradation": x + beta + theta / a, "shock": x}
"""The factors of the paper's two modified transforms."""


def weight(cause: str) -> sp.Expr:
    """exp(−αA_{ν−1} − βS_ν − ϑt_{ν−1} − θτ_ν), on a path that fails in gap j."""
    damage, time, _ = FAILURES[cause]
    return exp(-alpha * A - beta * damage - vartheta * T - theta * time)


def transformed(cause: str, function: sp.Expr) -> sl.Formula:
    """The modified transform in p of an exponential, over the thresholds of one cause."""
    low, high = FAILURES[cause][2]
    integrand = SCALES[cause] * function * exp(-x * p)
    antiderivative = sp.powsimp(sp.simplify(integrand / (integrand.diff(p) / integrand)))
    value = antiderivative.subs(p, high) - antiderivative.subs(p, low)
    route = ExpressionRoute("quadrature", sp.Integral(integrand, (p, low, high)))
    return sl.Formula(value, steps=[Step("Integrate over the threshold", value)], route=route)


def expectation(expr: sp.Expr) -> sp.Expr:
    """E of a sum of exponentials. (A, T) is a sum of j − 1 steps, and is independent of (X, δ)."""
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand(expr, deep=False, power_exp=False)):
        on_A, on_T, on_X, on_delta = (sp.expand(-term.diff(v) / term) for v in (A, T, X, delta))
        earlier_steps = gamma(on_A, on_T) ** (j - 1)
        constant = term.subs({A: 0, T: 0, X: 0, delta: 0})
        total += constant * earlier_steps * gamma(on_X, sp.expand(on_delta - a * on_X))
    return total


@cache
def in_gap_j(cause: str) -> sl.Formula:
    """F_j, the expected transform of failure in gap j."""
    found = transformed(cause, weight(cause))
    value = expectation(found.expr)
    return sl.Formula(value, steps=[*found.steps, Step("Take the expectation", value)])


@cache
def in_any_gap(cause: str) -> sl.Formula:
    """F = Σ F_j, a geometric series."""
    term = in_gap_j(cause)
    first, second = (term.expr.subs(j, n) for n in (1, 2))
    value = sp.factor(first / (1 - sp.factor(second / first)))
    route = ExpressionRoute("summing the series", sp.Sum(term.expr, (j, 1, sp.oo)))
    return sl.Formula(value, steps=[*term.steps, Step("Sum over j", value)], route=route)


@cache
def model() -> sl.RenewalDamage:
    return sl.RenewalDamage.from_joint_transform(gamma, a, M)


def sum_of_parts() -> sl.Formula:
    """(47): Φ is the sum over j of its two parts."""
    transform = sum(in_any_gap(cause) / scale for cause, scale in SCALES.items())
    return sl.invert(transform, x, M, method="numerical")


# What the paper prints.
STEP = gamma(alpha + beta + x, vartheta + theta)
LAST_BY_WEAR = 1 - gamma(0, a * beta + a * x + theta)
LAST_BY_SHOCK = gamma(beta, theta + a * x) - gamma(beta + x, theta)
F_D, F_S = LAST_BY_WEAR / (1 - STEP), LAST_BY_SHOCK / (1 - STEP)
EARLIER = exp(-(alpha + beta + x) * A - (vartheta + theta) * T)


def theorem_3() -> sl.Formula:
    return sl.invert(F_D / (x + beta + theta / a) + F_S / x, x, M, method="numerical")


WITH_J = {"j": "1..6"}
claims = [
    *(
        sl.Claim(ref, theorem_3, lambda: model().joint_transform(), note=DEPENDENT)
        for ref in ("Theorem 3", "42")
    ),
    sl.Claim("43", F_D, lambda: in_any_gap("degradation"), note=DEPENDENT),
    sl.Claim("44", F_S, lambda: in_any_gap("shock"), note=DEPENDENT),
    sl.Claim(
        "47",
        sum_of_parts,
        lambda: model().joint_transform(),
        note=f"The sum over j of the two parts, against the model. {DEPENDENT}",
    ),
    sl.Claim(
        "48",
        exp(-(beta + theta / a) * p) * exp(-(alpha - theta / a) * A - (vartheta + theta) * T),
        weight("degradation"),
        note="The identity under the expectation, with A = A_{j−1} and T = t_{j−1}.",
    ),
    sl.Claim(
        "49",
        exp(-(x + beta + theta / a) * A) * (1 - exp(-(a * x + a * beta + theta) * delta)),
        lambda: transformed("degradation", exp(-(beta + theta / a) * p)),
    ),
    sl.Claim(
        "50",
        STEP ** (j - 1) * LAST_BY_WEAR,
        lambda: in_gap_j("degradation"),
        where=WITH_J,
        note=f"L_p is read as the modified transform of (49). {DEPENDENT}",
    ),
    sl.Claim("51", F_D, lambda: in_any_gap("degradation"), note=DEPENDENT),
    sl.Claim(
        "52",
        exp(-alpha * A - beta * (A + a * delta + X) - vartheta * T - theta * (T + delta)),
        weight("shock"),
        note="The identity under the expectation, with A_j and t_j written out by (34) and (37).",
    ),
    sl.Claim(
        "53",
        exp(-x * (A + a * delta)) * (1 - exp(-x * X)),
        lambda: transformed("shock", sp.S.One),
    ),
    sl.Claim(
        "54",
        STEP ** (j - 1) * LAST_BY_SHOCK,
        lambda: in_gap_j("shock"),
        where=WITH_J,
        note=f"The last line. L_p is read as the modified transform of (53). {DEPENDENT}",
    ),
    sl.Claim(
        "54",
        EARLIER * exp(-beta * (X + a * delta) - (a * x + theta) * delta)
        - EARLIER * exp(-(beta + x) * (X + a * delta) - (a * x + theta) * delta),
        lambda: transformed("shock", weight("shock")),
        erratum=True,
        note="The line before the last, under the expectation. Its second term counts axδ twice: "
        "(ax + θ)δ should be θδ there. The last line is right, and nothing else is affected.",
    ),
    sl.Claim("55", F_S, lambda: in_any_gap("shock"), note=DEPENDENT),
    sl.Claim("56", theorem_3, sum_of_parts, note=DEPENDENT),
]
