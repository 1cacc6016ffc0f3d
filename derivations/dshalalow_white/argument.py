"""Section 2: the proof of Theorem 3, redone from the definitions (39) and (40).

Failure in the j-th gap is split by cause. Each part is transformed in the threshold p, its
expectation is taken, and the geometric series in j is summed.
"""

from functools import cache
from typing import NamedTuple

import sympy as sp
from sympy import exp

from symlib import Formula, RenewalDamage, invert
from symlib.checking.routes import ExpressionRoute
from symlib.expressions.steps import Step

from . import simulation
from .notation import M, a, alpha, beta, gamma, theta, vartheta, x

A, T, delta, X, p = sp.symbols("A T delta X p", positive=True)
"""A_{j−1}, t_{j−1}, δ_j, X_j and the threshold."""

j = sp.Symbol("j", integer=True, positive=True)


class _Failure(NamedTuple):
    """A failure in gap j: its damage and time, and the thresholds that it occurs for."""

    damage: sp.Expr
    time: sp.Expr
    thresholds: tuple[sp.Expr, sp.Expr]


_FAILURES = {
    "degradation": _Failure(p, T + (p - A) / a, (A, A + a * delta)),
    "shock": _Failure(A + a * delta + X, T + delta, (A + a * delta, A + a * delta + X)),
}
_SCALES = {"degradation": x + beta + theta / a, "shock": x}
"""The factors of the paper's two modified transforms."""


def weight(cause: str) -> sp.Expr:
    """exp(−αA_{ν−1} − βS_ν − ϑt_{ν−1} − θτ_ν), on a path that fails in gap j."""
    failure = _FAILURES[cause]
    return exp(-alpha * A - beta * failure.damage - vartheta * T - theta * failure.time)


def transformed(cause: str, function: sp.Expr) -> Formula:
    """The modified transform in p of an exponential, over the thresholds of one cause."""
    low, high = _FAILURES[cause].thresholds
    integrand = _SCALES[cause] * function * exp(-x * p)
    antiderivative = sp.powsimp(sp.simplify(integrand / (integrand.diff(p) / integrand)))
    value = antiderivative.subs(p, high) - antiderivative.subs(p, low)
    route = ExpressionRoute("quadrature", sp.Integral(integrand, (p, low, high)))
    return Formula(value, steps=[Step("Integrate over the threshold", value)], route=route)


def _expectation(expr: sp.Expr) -> sp.Expr:
    """E of a sum of exponentials. (A, T) is a sum of j − 1 steps, and is independent of (X, δ)."""
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand(expr, deep=False, power_exp=False)):
        on_A, on_T, on_X, on_delta = (sp.expand(-term.diff(v) / term) for v in (A, T, X, delta))
        earlier_steps = gamma(on_A, on_T) ** (j - 1)
        constant = term.subs({A: 0, T: 0, X: 0, delta: 0})
        total += constant * earlier_steps * gamma(on_X, sp.expand(on_delta - a * on_X))
    return total


@cache
def in_gap_j(cause: str) -> Formula:
    """F_j, the expected transform of failure in gap j."""
    found = transformed(cause, weight(cause))
    value = _expectation(found.expr)
    steps = [*found.steps, Step("Take the expectation", value)]
    return Formula(value, steps=steps, route=simulation.over_j_steps(found.expr))


@cache
def in_any_gap(cause: str) -> Formula:
    """F = Σ F_j, a geometric series."""
    term = in_gap_j(cause)
    first, second = (term.expr.subs(j, n) for n in (1, 2))
    value = sp.factor(first / (1 - sp.factor(second / first)))
    route = ExpressionRoute("summing the series", sp.Sum(term.expr, (j, 1, sp.oo)))
    return Formula(value, steps=[*term.steps, Step("Sum over j", value)], route=route)


@cache
def joint_transform() -> Formula:
    """Φ for the step γ, from the workbench's model, backed by simulated paths."""
    found = RenewalDamage.from_joint_transform(gamma, a, M).joint_transform()
    return found.replace(route=simulation.with_wear)


def sum_of_parts() -> Formula:
    """(47): Φ is the sum over j of its two parts."""
    transform = sum(in_any_gap(cause) / scale for cause, scale in _SCALES.items())
    return invert(transform, x, M, method="numerical")
