"""Section 3: exponential gaps of rate μ, and exponential shocks of rate λ.

The copy has lost the root sign over the discriminant D wherever it occurs, and it is restored.
"""

from functools import cache

import sympy as sp

import symlib as sl
from derivations.dshalalow_white.notation import M, a, alpha, beta, lam, mu, theta, vartheta, x
from symlib.checking.routes import ExpressionRoute

exp = sp.exp


@cache
def model() -> sl.RenewalDamage:
    return sl.RenewalDamage(sl.Exponential(mu), sl.Exponential(lam), a, M)


def joint(*weights: sp.Expr, cause: str | None = None) -> sl.Formula:
    return model().joint_transform(*weights, cause=cause)


def step_transform() -> sl.Formula:
    """γ(α, θ) of (36), as the transform of the joint density."""
    size, gap = sp.symbols("X delta", positive=True)
    weighted = exp(-alpha * size) * model().shocks.density(size)
    weighted *= exp(-a * alpha * gap) * model().gaps.density(gap)
    found = sl.laplace(sl.laplace(weighted, size, 0), gap, theta)
    route = model().shocks.transform(alpha) * model().gaps.transform(a * alpha + theta)
    return found.replace(route=ExpressionRoute("the laws' own transforms", route))


def in_the_threshold(cause: str) -> sl.Formula:
    """The transform in M of one part of Φ, taken forwards from its closed form."""
    return sl.laplace(joint(cause=cause), M, x)


def root(sign: int) -> sp.Expr:
    """The lower or the upper root of 1 − γ(x, ϑ + θ)."""
    denominator = 1 - step_transform().subs(alpha=x, theta=vartheta + theta).expr
    roots = sp.roots(sp.numer(sp.together(denominator)), x, multiple=True)
    return (sp.Max if sign > 0 else sp.Min)(*roots, evaluate=False)


def for_large_thresholds(formula: sl.Formula) -> sp.Expr:
    return sp.limit(formula.expr, M, sp.oo)


# What the paper prints, with (62)-(65) as functions.
def f(alpha: sp.Expr, vartheta: sp.Expr, theta: sp.Expr) -> sp.Expr:
    return (
        a**2 * alpha**2
        + a**2 * alpha * lam
        - a * alpha * mu
        + a * alpha * vartheta
        + a * lam * vartheta
        - mu * vartheta
        - a * alpha * theta
        - vartheta * theta
    )


def root_D(vartheta: sp.Expr, theta: sp.Expr) -> sp.Expr:
    return sp.sqrt((a * lam + mu + vartheta + theta) ** 2 - 4 * a * lam * (vartheta + theta))


def r(vartheta: sp.Expr, theta: sp.Expr) -> sp.Expr:
    return (-(a * lam + mu + vartheta + theta) - root_D(vartheta, theta)) / (2 * a)


def s(vartheta: sp.Expr, theta: sp.Expr) -> sp.Expr:
    return (-(a * lam + mu + vartheta + theta) + root_D(vartheta, theta)) / (2 * a)


def minus(vartheta: sp.Expr, theta: sp.Expr) -> sp.Expr:
    """(e^{rM} − e^{sM})/√D."""
    return (exp(r(vartheta, theta) * M) - exp(s(vartheta, theta) * M)) / root_D(vartheta, theta)


def plus(vartheta: sp.Expr, theta: sp.Expr) -> sp.Expr:
    return exp(r(vartheta, theta) * M) + exp(s(vartheta, theta) * M)


F, G = f(alpha, vartheta, theta), a * alpha - a * lam + mu + vartheta + theta
K = a * lam * mu
PHI_D = F / (F - K) * exp(-(beta + (mu + theta) / a) * M) + K / (2 * (F - K)) * exp(
    -(alpha + beta) * M
) * (
    (2 * a * alpha + a * lam - mu + vartheta - theta) * minus(vartheta, theta)
    - plus(vartheta, theta)
)
_FRONT = lam * mu / ((lam + beta) * (a * lam - mu - theta))
_SLOPE = (
    2 * a**2 * alpha**2
    + 2 * K
    + 2 * a * alpha * vartheta
    - a * lam * vartheta
    + mu * vartheta
    + vartheta**2
    + vartheta * theta
)
PHI_S = (
    alpha * _FRONT * G / (alpha * G - lam * mu) * exp(-(lam + beta) * M)
    + _FRONT * F / (F - K) * exp(-(beta + (mu + theta) / a) * M)
    - lam**2
    * mu**2
    / (2 * (lam + beta))
    / (F - K)
    / (alpha * G - lam * mu)
    * exp(-(alpha + beta) * M)
    * (_SLOPE * minus(vartheta, theta) - (2 * a * alpha + vartheta) * plus(vartheta, theta))
)
_LAST_GAP = mu / (mu + a * beta + a * x + theta)
_RENEWALS = 1 - lam / (lam + alpha + beta + x) * mu / (
    mu + a * alpha + a * beta + a * x + vartheta + theta
)
D = a * lam + mu
DECAY = exp(-(lam + mu / a) * M)
BY_WEAR, BY_SHOCK = a * lam / D + mu / D * DECAY, mu / D - mu / D * DECAY
TIME_BY_WEAR = -((a * lam - mu - theta) * minus(0, theta) - plus(0, theta)) / 2
TIME_BY_SHOCK = -mu * minus(0, theta)
DAMAGE_BY_WEAR = exp(-beta * M) * BY_WEAR
DAMAGE_BY_SHOCK = lam / (lam + beta) * exp(-beta * M) * mu / D * (1 - DECAY)

RATES = "λ is the rate of the shocks' sizes and μ that of the gaps, not as the prose has them."
SIGN = (
    "The first term has the wrong sign, in (61) and (69) alike: as printed, Φ_s does not tend to 0 "
    "with M. The term is 0 at α = 0, so the corollaries are not affected."
)
claims = [
    sl.Claim(
        "57",
        lambda: model().shocks.transform(alpha) * model().gaps.transform(a * alpha + theta),
        step_transform,
    ),
    sl.Claim("58", lam / (lam + alpha) * mu / (mu + a * alpha + theta), step_transform, note=RATES),
    sl.Claim("59", lambda: joint(cause="degradation") + joint(cause="shock"), joint),
    sl.Claim("60", PHI_D, lambda: joint(cause="degradation")),
    sl.Claim("61", PHI_S, lambda: joint(cause="shock"), erratum=True, note=SIGN),
    sl.Claim("64", r(vartheta, theta), lambda: root(-1)),
    sl.Claim("65", s(vartheta, theta), lambda: root(1)),
    sl.Claim(
        "66",
        (1 - _LAST_GAP) / _RENEWALS / (x + beta + theta / a),
        lambda: in_the_threshold("degradation"),
    ),
    sl.Claim("67", PHI_D, lambda: joint(cause="degradation")),
    sl.Claim(
        "68",
        (lam / (lam + beta) * _LAST_GAP - lam / (lam + beta + x) * _LAST_GAP) / _RENEWALS / x,
        lambda: in_the_threshold("shock"),
    ),
    sl.Claim("69", PHI_S, lambda: joint(cause="shock"), erratum=True, note=SIGN),
    sl.Claim("70", BY_WEAR, lambda: model().probability("degradation")),
    sl.Claim("71", BY_SHOCK, lambda: model().probability("shock")),
    sl.Claim(
        "72",
        a * lam / D + mu / D * exp(-D / a * M),
        lambda: joint(0, 0, 0, 0, cause="degradation"),
    ),
    sl.Claim(
        "73",
        lam * mu**2 / (f(0, 0, 0) - K) * a * minus(0, 0),
        lambda: joint(0, 0, 0, 0, cause="shock"),
        note="The middle form, whose first term is 0. The last form is (71).",
    ),
    sl.Claim(
        "74",
        (plus(0, theta) - (a * lam + mu - theta) * minus(0, theta)) / 2,
        lambda: joint(0, 0, 0, theta),
        note="The outer bracket, to which the ½ applies, is restored.",
    ),
    sl.Claim("75", TIME_BY_WEAR + TIME_BY_SHOCK, lambda: joint(0, 0, 0, theta)),
    sl.Claim("76", TIME_BY_WEAR, lambda: joint(0, 0, 0, theta, cause="degradation")),
    sl.Claim("77", TIME_BY_SHOCK, lambda: joint(0, 0, 0, theta, cause="shock")),
    sl.Claim("78", lam * M / D + mu / D**2 * (1 - DECAY), lambda: model().lifetime.mean()),
    sl.Claim(
        "78", (lam * M + BY_SHOCK) / D, lambda: model().lifetime.mean(), note="The second form."
    ),
    sl.Claim(
        "79",
        r"""\frac{2\lambda\mu M}{(a\lambda+\mu)^3} + \frac{\mu(\mu-4a\lambda)}{(a\lambda+\mu)^4}
        + \frac{2\mu(2a^2\lambda + a^2\lambda^2 M - 2\mu^2 M)}{a(a\lambda+\mu)^4}
          e^{-(\lambda+\mu/a)M}
        - \frac{2\mu^2}{(a\lambda+\mu)^4} e^{-2(\lambda+\mu/a)M}""",
        lambda: model().lifetime.var(),
        erratum=True,
        note="Two coefficients are 2 where they should be 1: those of μ²M and of the last term. "
        "The paper's program has the same formula. Both terms fade as M grows.",
    ),
    sl.Claim(
        "80",
        exp(-beta * M) * (BY_WEAR + lam / (lam + beta) * mu / D * (1 - DECAY)),
        lambda: joint(0, beta, 0, 0),
    ),
    sl.Claim("81", DAMAGE_BY_WEAR + DAMAGE_BY_SHOCK, lambda: joint(0, beta, 0, 0)),
    sl.Claim("82", DAMAGE_BY_WEAR, lambda: joint(0, beta, 0, 0, cause="degradation")),
    sl.Claim("83", DAMAGE_BY_SHOCK, lambda: joint(0, beta, 0, 0, cause="shock")),
    sl.Claim("84", M + 1 / lam * mu / D * (1 - DECAY), lambda: model().failure_damage.mean()),
    sl.Claim(
        "84",
        lambda: M + model().gaps.mean().expr * BY_SHOCK,
        lambda: model().failure_damage.mean(),
        erratum=True,
        note="The second form, M + Eδ₁·P(shock failure). The factor should be the mean shock E X₁, "
        "not the mean gap, whichever rate is called λ. The first form is right.",
    ),
    sl.Claim(
        "85",
        2 * a * mu / (lam * D**2) * (1 - DECAY) + mu**2 / (lam**2 * D**2) * (1 - DECAY**2),
        lambda: model().failure_damage.var(),
    ),
    sl.Claim(
        "Section 3",
        a * lam / D,
        lambda: for_large_thresholds(model().probability("degradation")),
        note="The limit of (70) as M grows.",
    ),
    sl.Claim(
        "Section 3",
        (2 * a * mu * lam + mu**2) / (lam**2 * D**2),
        lambda: for_large_thresholds(model().failure_damage.var()),
        note="The limit of (85) as M grows.",
    ),
]
