"""Theorem 3: the failure's joint transform, itself transformed in the threshold.

With L(p, q) = E exp(−pX − qδ), the paper's γ(α, θ) is L(α, aα + θ). The threshold's transform
variable is `X`. A zeroth shock with a law L₀ of its own gives the delay of Theorems 1 and 2;
without one, L₀ = 1.
"""

from collections.abc import Mapping
from typing import NamedTuple

import sympy as sp

from symlib.expressions.inputs import one_of
from symlib.models.renewal.marks import Marks

X = sp.Dummy("x")
CAUSES = ("degradation", "shock")
ZERO = sp.S.Zero

HIGHEST_MOMENT = 10
"""The limit on the order of a moment, each step of which multiplies the terms of the transform."""


class Arguments(NamedTuple):
    """The weight of each quantity in E exp(−Σ weight·quantity)."""

    pre_failure_damage: sp.Expr = ZERO
    failure_damage: sp.Expr = ZERO
    pre_failure_time: sp.Expr = ZERO
    lifetime: sp.Expr = ZERO
    shock_count: sp.Expr = ZERO


class Transform(sp.Function):
    """∂ⁱ/∂pⁱ ∂ʲ/∂qʲ L(p, q), with arguments (i, j, p, q), for a law that is named later.

    Derivatives are taken on this placeholder. At p = 0 or q = 0 they become the law's moments,
    where its transform might be 0/0 or not differentiable.
    """

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        i, j, p, q = self.args
        return self.func(i + int(argindex == 3), j + int(argindex == 4), p, q)


class FirstTransform(Transform):
    """The same for L₀."""


LAWS = (FirstTransform, Transform)


def joint(drift: sp.Expr, weights: Arguments, cause: str | None) -> sp.Expr:
    """∫ e^(−xM) E[exp(−αA_{ν−1} − βS_ν − ϑt_{ν−1} − θτ_ν − ην); cause] dM.

    Failure in gap j is j − 1 whole steps, each a factor γ, and then a last step that crosses M.
    """
    if cause is not None:
        one_of(cause, CAUSES, "cause")
    alpha, beta, vartheta, theta, eta = weights
    last_gap = drift * (beta + X) + theta

    def last_step(law: type[Transform]) -> sp.Expr:
        by_wear = drift * (1 - law(0, 0, 0, last_gap)) / last_gap if drift != 0 else ZERO
        by_shock = (law(0, 0, beta, last_gap) - law(0, 0, beta + X, last_gap)) / X
        return {"degradation": by_wear, "shock": by_shock, None: by_wear + by_shock}[cause]

    def whole_step(law: type[Transform]) -> sp.Expr:
        level = alpha + beta + X
        return sp.exp(-eta) * law(0, 0, level, drift * level + vartheta + theta)

    renewals = whole_step(FirstTransform) / (1 - whole_step(Transform))
    return last_step(FirstTransform) + renewals * last_step(Transform)


def shocks_below(q: sp.Expr) -> sp.Expr:
    """∬ e^(−qt − xy) P(the shocks up to time t add up to less than y) dt dy.

    At q = θ + ax this is the transform of P(τ_ν > t) in t and M: the sum of the two causes in
    `joint` is 1/x less θ times it.
    """
    waiting = (1 - FirstTransform(0, 0, 0, q)) + FirstTransform(0, 0, X, q) * (
        1 - Transform(0, 0, 0, q)
    ) / (1 - Transform(0, 0, X, q))
    return waiting / (X * q)


def shocks_above(q: sp.Expr) -> sp.Expr:
    """1/(xq) − shocks_below(q), written so that it does not cancel."""

    def crossing(law: type[Transform]) -> sp.Expr:
        return law(0, 0, 0, q) - law(0, 0, X, q)

    renewals = FirstTransform(0, 0, X, q) / (1 - Transform(0, 0, X, q))
    return (crossing(FirstTransform) + renewals * crossing(Transform)) / (X * q)


def at_zero(expr: sp.Expr, orders: Mapping[sp.Symbol, int]) -> sp.Expr:
    """The mixed derivative in −w, for each weight w to its order, where all the weights are 0."""
    for weight, order in orders.items():
        expr = ((-1) ** order * expr.diff(weight, order, simplify=order < 5)).xreplace(
            {weight: ZERO}
        )
    return expr


def with_laws(expr: sp.Expr, marks: Marks, first: Marks) -> sp.Expr:
    """`expr` with each placeholder replaced by the transform of its law."""
    return expr.xreplace(
        {part: _law_of(part, marks, first).derivative(*part.args) for part in expr.atoms(Transform)}
    )


def moments_in(expr: sp.Expr, marks: Marks, first: Marks) -> list[sp.Expr]:
    """The moments of gaps and shocks that `expr` needs. If one is infinite, so is `expr`."""
    orders = [
        (_law_of(part, marks, first), i if p == 0 else 0, j if q == 0 else 0)
        for part in sp.ordered(expr.atoms(Transform))
        for i, j, p, q in [part.args]
    ]
    return [law.moment(i, j) for law, i, j in orders if i or j]


def _law_of(part: Transform, marks: Marks, first: Marks) -> Marks:
    return first if isinstance(part, FirstTransform) else marks
