"""Survival given the closing level of a Wiener strength: (29)–(31), (59)–(63)."""

import numpy as np
import sympy as sp

from symlib import Claim, Formula, invert, s, t
from symlib.checking.routes import ExpressionRoute
from symlib.expressions.arrays import Samples
from symlib.expressions.parsing.vocabulary import normal_cdf

from ..routes import Values, simulated
from .notation import WIENER_RANGES, beta, c, mu, sigma, w, wiener
from .quantities import log_of

u = sp.Symbol("u", positive=True)
level = sp.Symbol("w_u", real=True)
_OMEGA = sp.Dummy("omega", real=True)
_STEPS = 128


def _gaussian_integral(exponent: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """(h, p) with ∫ exp(exponent) = h·exp(p) over the real line, for a quadratic exponent."""
    constant, slope, curvature = (exponent.diff(variable, n).subs(variable, 0) for n in range(3))
    return sp.sqrt(-2 * sp.pi / curvature), constant - slope**2 / (2 * curvature)


def _density(change: sp.Expr, time: sp.Expr) -> Formula:
    """The density of W(time), by Fourier inversion of its characteristic function."""
    exponent = -sp.I * _OMEGA * change - wiener.process.exponent(-sp.I * _OMEGA, time)
    height, power = _gaussian_integral(exponent, _OMEGA)
    integral = sp.Integral(sp.re(sp.exp(exponent), evaluate=False), (_OMEGA, 0, sp.oo)) / sp.pi
    route = ExpressionRoute("quadrature of the Fourier integral", integral)
    return Formula(height * sp.exp(sp.factor(power)) / (2 * sp.pi), route=route)


def _bridge_density() -> Formula:
    """The density of W(u) given W(t) = w, by Bayes' rule."""
    return _density(level, u) * _density(w - level, t - u) / _density(w, t)


def _bridge_cgf() -> Formula:
    """ln E[exp(−βW(u)) | W(t) = w], from `_bridge_density`, whose integral is 1."""
    density = _bridge_density().expr
    exponent = sp.Add(*(factor.exp for factor in density.args if isinstance(factor, sp.exp)))
    plain, tilted = (_gaussian_integral(exponent - z * level, level)[1] for z in (0, beta))
    integral = sp.Integral(sp.exp(-beta * level) * density, (level, -sp.oo, sp.oo))
    return Formula(sp.factor(tilted - plain), route=ExpressionRoute("quadrature", sp.log(integral)))


def _log_pinned_bound() -> Formula:
    """ln of the workbench's pinned bound."""
    return log_of(wiener.pinned_bound(w))


@simulated
def _over_bridges(at: Values, n: int, rng: np.random.Generator) -> Samples:
    """exp(−cQ) on Brownian bridges, each drawn one step at a time."""
    step, now, total = at["t"] / _STEPS, np.zeros(n), np.full(n, 1 / 2)
    for left in range(_STEPS, 0, -1):
        spread = at["sigma"] * np.sqrt(step * (left - 1) / left)
        now += (at["w"] - now) / left + spread * rng.standard_normal(n)
        total += np.exp(-at["beta"] * now) / (2 if left == 1 else 1)
    return np.exp(-((at["alpha"] / at["y_0"]) ** at["beta"]) * step * total)


def _true_pinned_survival() -> Formula:
    """P(T > t | W(t) = w), which the paper leaves open.

    A bridge forgets the drift, so take none. The density of surviving with W(t) = w then has as
    its transform the Green's function of the Feynman–Kac equation, a product of Bessel's I and K.
    """
    order = 2 * sp.sqrt(2 * s) / (beta * sigma)
    ends = (
        2 * sp.sqrt(2 * c) / (beta * sigma) * sp.exp(-beta * end / 2)
        for end in (sp.Max(w, 0), sp.Min(w, 0))
    )
    green = 4 / (beta * sigma**2) * sp.besseli(order, next(ends)) * sp.besselk(order, next(ends))
    survival = invert(green, method="numerical") / _density(w, t).expr.subs(mu, 0)
    return survival.replace(route=_over_bridges)


_Z_1, _Z_2 = ((w + sign * beta * (sigma**2 / 2) * t) / sp.sqrt(sigma**2 * t) for sign in (-1, 1))
_CLOSED_FORM = (
    -c
    * sp.sqrt(2 * sp.pi * t / (beta**2 * sigma**2))
    * sp.exp(_Z_1**2 / 2)
    * (normal_cdf(_Z_2) - normal_cdf(_Z_1))
)
_CONDITIONAL_CGF = -beta * (u / t) * w + beta**2 * sigma**2 * u * (t - u) / (2 * t)

_ROOTS = "The copy has lost the extent of the root signs, which is restored from (62)."
_INNER = "The inner time t of the paper is u here."
_MODERATE = {"w": "[-5, 5]", "sigma": "[1/20, 5]"}

claims = [
    Claim(
        "29",
        lambda: wiener.pinned_bound(w),
        _true_pinned_survival,
        relation=">=",
        where=WIENER_RANGES
        | {"w": "[-1, 1]", "sigma": "[1/4, 2]", "beta": "[1/2, 3]", "t": "[1/2, 10]"},
        note="Against the true conditional survival function, from the Green's function.",
    ),
    *(
        Claim(ref, _CLOSED_FORM, _log_pinned_bound, where=_MODERATE, note=_ROOTS)
        for ref in ("30", "63")
    ),
    Claim(
        "31",
        sp.exp(-((w - mu * t) ** 2) / (2 * sigma**2 * t)) / sp.sqrt(2 * sp.pi * sigma**2 * t),
        lambda: _density(w, t),
    ),
    Claim(
        "60",
        sp.sqrt(t / (2 * sp.pi * sigma**2 * u * (t - u)))
        * sp.exp(-t * (level - (u / t) * w) ** 2 / (2 * sigma**2 * u * (t - u))),
        _bridge_density,
        where={"u": "(0, t)"},
        note=f"{_INNER} Derived by Bayes' rule.",
    ),
    Claim(
        "61",
        _CONDITIONAL_CGF,
        _bridge_cgf,
        where={"u": "(0, t)"},
        note=_INNER,
    ),
    Claim(
        "62",
        -c * sp.Integral(sp.exp(_CONDITIONAL_CGF), (u, 0, t)),
        _log_pinned_bound,
        where=WIENER_RANGES | {"w": "[-2, 2]"},
        note=_INNER,
    ),
]
