"""Section 3: exponential gaps of rate μ, and exponential shocks of rate λ."""

from functools import cache, partial

import numpy as np
import sympy as sp
from scipy.optimize import brentq
from sympy import exp

from symlib import Claim, Exponential, Formula, RenewalDamage, laplace
from symlib.expressions.arrays import Samples

from ..routes import Recomputation, Values, limit, simulated
from .notation import M, a, alpha, beta, lam, mu, theta, vartheta, x
from .printed import (
    BY_SHOCK,
    BY_WEAR,
    DAMAGE_BY_SHOCK,
    DAMAGE_BY_WEAR,
    DECAY,
    LAST_GAP,
    PHI_D,
    PHI_S,
    RENEWALS,
    TIME_BY_SHOCK,
    TIME_BY_WEAR,
    D,
    K,
    f,
    minus,
    plus,
    r,
    s,
)


@cache
def _model() -> RenewalDamage:
    return RenewalDamage(Exponential(mu), Exponential(lam), a, M)


def _joint(*weights: sp.Expr, cause: str | None = None) -> Formula:
    """Φ(α, β, ϑ, θ), or its part for one cause of failure."""
    return _model().joint_transform(*weights, cause=cause)


def _as_stated() -> Formula:
    """Φ_d for the model that Proposition 1 states: gaps of rate λ, and shocks of rate μ."""
    model = RenewalDamage(Exponential(lam), Exponential(mu), a, M)
    return model.joint_transform(cause="degradation")


@simulated
def _simulated_step(at: Values, n: int, rng: np.random.Generator) -> Samples:
    gaps, sizes = rng.exponential(1 / at["mu"], n), rng.exponential(1 / at["lambda"], n)
    return np.exp(-at["alpha"] * (sizes + at["a"] * gaps) - at["theta"] * gaps)


@cache
def _step_transform() -> Formula:
    """γ(α, θ) of (36), as the transform of the joint density."""
    size, gap = sp.symbols("X delta", positive=True)
    weighted = exp(-alpha * size) * _model().shocks.density(size)
    weighted *= exp(-a * alpha * gap) * _model().gaps.density(gap)
    return laplace(laplace(weighted, size, 0), gap, theta).replace(route=_simulated_step)


def _in_the_threshold(cause: str) -> Formula:
    """The transform in M of one part of Φ, taken forwards from its closed form."""
    return laplace(_joint(cause=cause), M, x)


def _root(sign: int) -> Formula:
    """The lower or the upper root of 1 − γ(x, ϑ + θ)."""
    denominator = 1 - _step_transform().subs(alpha=x, theta=vartheta + theta).expr
    roots = sp.roots(sp.numer(sp.together(denominator)), x, multiple=True)
    route = Recomputation("a numerical search", partial(_search_for_root, sign))
    return Formula((sp.Max if sign > 0 else sp.Min)(*roots, evaluate=False), route=route)


def _search_for_root(sign: int, at: Values) -> tuple[float, float]:
    """1/γ is 0 at the two poles of γ, and grows past 1 on the far side of each."""
    poles = -at["lambda"], -(at["mu"] + at["vartheta"] + at["theta"]) / at["a"]

    def excess(z: float) -> float:
        return (z - poles[0]) / at["lambda"] * (z - poles[1]) * at["a"] / at["mu"] - 1

    ends = (max(poles), 0) if sign > 0 else (sum(poles), min(poles))
    root = brentq(excess, *ends, xtol=1e-15)
    return root, 1e-13 * abs(ends[0])


_RATES = "λ is the rate of the shocks' sizes and μ that of the gaps, not as the prose has them."
_EXCHANGED, _SIGN = "The rates λ and μ are exchanged", "The sign of a term of Φ_s"
claims = [
    Claim(
        "57",
        lambda: _model().shocks.transform(alpha) * _model().gaps.transform(a * alpha + theta),
        _step_transform,
    ),
    Claim("58", lam / (lam + alpha) * mu / (mu + a * alpha + theta), _step_transform, note=_RATES),
    Claim(
        "Proposition 1",
        PHI_D,
        _as_stated,
        erratum=True,
        mistake=_EXCHANGED,
        note="The proposition, like the text of sections 3 and 4, gives the gaps the rate λ and "
        "the shocks the rate μ. The formulas from (58) on, and the paper's program, are for gaps "
        "of rate μ and shocks of rate λ. Shown on Φ_d of (60), which is right for those rates.",
    ),
    Claim("60", PHI_D, lambda: _joint(cause="degradation"), note=_RATES),
    Claim(
        "61",
        PHI_S,
        lambda: _joint(cause="shock"),
        erratum=True,
        mistake=_SIGN,
        note="The first term has the wrong sign: as printed, Φ_s does not tend to 0 with M. The "
        "term is 0 at α = 0, so the corollaries are not affected.",
    ),
    Claim("64", r(vartheta, theta), lambda: _root(-1)),
    Claim("65", s(vartheta, theta), lambda: _root(1)),
    Claim(
        "66",
        (1 - LAST_GAP) / RENEWALS / (x + beta + theta / a),
        lambda: _in_the_threshold("degradation"),
    ),
    Claim("67", PHI_D, lambda: _joint(cause="degradation")),
    Claim(
        "68",
        (lam / (lam + beta) * LAST_GAP - lam / (lam + beta + x) * LAST_GAP) / RENEWALS / x,
        lambda: _in_the_threshold("shock"),
    ),
    Claim(
        "69",
        PHI_S,
        lambda: _joint(cause="shock"),
        erratum=True,
        mistake=_SIGN,
        consequence=True,
        note="The proof has the same formula as (61).",
    ),
    Claim("70", BY_WEAR, lambda: _model().probability("degradation")),
    Claim("71", BY_SHOCK, lambda: _model().probability("shock")),
    Claim(
        "72",
        a * lam / D + mu / D * exp(-D / a * M),
        lambda: _joint(0, 0, 0, 0, cause="degradation"),
    ),
    Claim(
        "73",
        lam * mu**2 / (f(0, 0, 0) - K) * a * minus(0, 0),
        lambda: _joint(0, 0, 0, 0, cause="shock"),
        note="The middle form, whose first term is 0. The last form is (71).",
    ),
    Claim(
        "74",
        (plus(0, theta) - (a * lam + mu - theta) * minus(0, theta)) / 2,
        lambda: _joint(0, 0, 0, theta),
        note="The outer bracket, to which the ½ applies, is restored.",
    ),
    Claim("75", TIME_BY_WEAR + TIME_BY_SHOCK, lambda: _joint(0, 0, 0, theta)),
    Claim("76", TIME_BY_WEAR, lambda: _joint(0, 0, 0, theta, cause="degradation")),
    Claim("77", TIME_BY_SHOCK, lambda: _joint(0, 0, 0, theta, cause="shock")),
    Claim("78", lam * M / D + mu / D**2 * (1 - DECAY), lambda: _model().lifetime.mean()),
    Claim(
        "78", (lam * M + BY_SHOCK) / D, lambda: _model().lifetime.mean(), note="The second form."
    ),
    Claim(
        "79",
        r"""\frac{2\lambda\mu M}{(a\lambda+\mu)^3} + \frac{\mu(\mu-4a\lambda)}{(a\lambda+\mu)^4}
        + \frac{2\mu(2a^2\lambda + a^2\lambda^2 M - 2\mu^2 M)}{a(a\lambda+\mu)^4}
          e^{-(\lambda+\mu/a)M}
        - \frac{2\mu^2}{(a\lambda+\mu)^4} e^{-2(\lambda+\mu/a)M}""",
        lambda: _model().lifetime.var(),
        erratum=True,
        mistake="Two coefficients of the variance",
        note="Two coefficients are 2 where they should be 1: those of μ²M and of the last term. "
        "The paper's program has the same formula. Both terms fade as M grows.",
    ),
    Claim(
        "80",
        exp(-beta * M) * (BY_WEAR + lam / (lam + beta) * mu / D * (1 - DECAY)),
        lambda: _joint(0, beta, 0, 0),
    ),
    Claim("81", DAMAGE_BY_WEAR + DAMAGE_BY_SHOCK, lambda: _joint(0, beta, 0, 0)),
    Claim("82", DAMAGE_BY_WEAR, lambda: _joint(0, beta, 0, 0, cause="degradation")),
    Claim("83", DAMAGE_BY_SHOCK, lambda: _joint(0, beta, 0, 0, cause="shock")),
    Claim("84", M + 1 / lam * mu / D * (1 - DECAY), lambda: _model().failure_damage.mean()),
    Claim(
        "84",
        lambda: M + _model().gaps.mean().expr * BY_SHOCK,
        lambda: _model().failure_damage.mean(),
        erratum=True,
        mistake=_EXCHANGED,
        consequence=True,
        note="The second form, and the text after it, take the factor 1/λ for the mean gap Eδ₁. "
        "It is the mean shock E X₁. The first form is right.",
    ),
    Claim(
        "85",
        2 * a * mu / (lam * D**2) * (1 - DECAY) + mu**2 / (lam**2 * D**2) * (1 - DECAY**2),
        lambda: _model().failure_damage.var(),
    ),
    Claim(
        "Section 3",
        a * lam / D,
        lambda: limit(_model().probability("degradation"), M, sp.oo),
        note="The limit of (70) as M grows.",
    ),
    Claim(
        "Section 3",
        (2 * a * mu * lam + mu**2) / (lam**2 * D**2),
        lambda: limit(_model().failure_damage.var(), M, sp.oo),
        note="The limit of (85) as M grows.",
    ),
]
