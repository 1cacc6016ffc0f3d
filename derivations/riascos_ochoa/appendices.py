"""Appendix A, on the laws of shock sizes, and Appendix B, on shocks that change with time."""

from functools import partial
from typing import Any

import sympy as sp

from symlib import (
    Claim,
    CompoundPoisson,
    Degenerate,
    Distribution,
    Exponential,
    Gamma,
    InverseGaussian,
    LogNormal,
    Mixture,
    Pareto,
    PhaseType,
    TruncatedPareto,
    Uniform,
    t,
)

from ..textbook import poisson
from .examples import COUNTS, EXPONENTIAL_SIZES, LAMBDA, NHCPP
from .notation import (
    P_0,
    a,
    alpha,
    beta,
    c,
    i,
    k,
    lam,
    mu,
    n,
    omega,
    sigma,
    tau,
    tau_0,
    theta,
    y,
)
from .printed import PHI_Y, PHI_Y_TAU, raw_moment
from .quantities import count_probability, phi, phi_of, psi, variation
from .simulation import COMMON_JUMPS, simulated_psi

_RANGES = {"mu": "[-2, 2]", "sigma": "(0, 2]", "P_0": "(0, 1)"}

_UNIFORM, _LOGNORMAL = Uniform(y - a, y + a), LogNormal(mu, sigma)
_NARROW = {"a": "(0, y)"}
_TAU = sp.Matrix([[sp.Rational(1, 3), sp.Rational(2, 3)]])
_T = sp.Matrix([[-a - c, c], [beta, -beta - theta]])
_ONES = sp.ones(2, 1)
_COV = sp.sqrt(sp.exp(sigma**2) - 1)
_MEAN = sp.exp(mu + sigma**2 / 2)
_UPPER = {"c": "(a, oo)", "alpha": "(0, 6]"}
_ON_UPPER = "The upper end b is c here."


def _row(law: Distribution, characteristic: sp.Expr, mean: sp.Expr, **options: Any) -> list[Claim]:
    return [
        Claim("Table 9.1", characteristic, partial(phi_of, law), **options),
        Claim("Table 9.1", mean, law.mean, **options),
    ]


def _pareto(scale: sp.Expr) -> sp.Expr:
    return (-i * scale * omega) ** alpha * sp.uppergamma(-alpha, -i * scale * omega)


_SERIES = sp.Add(
    *((i * omega) ** n / sp.factorial(n) * sp.exp(n * mu + n**2 * sigma**2 / 2) for n in range(4))
)

_table_9_1 = [
    *_row(Degenerate(y), sp.exp(i * omega * y), y),
    *_row(
        _UNIFORM,
        (sp.exp(i * omega * (y + a)) - sp.exp(i * omega * (y - a))) / (i * omega * 2 * a),
        y,
        where=_NARROW,
    ),
    *_row(Exponential(beta), 1 / (1 - i * omega / beta), 1 / beta),
    Claim("Table 9.1", _MEAN, _LOGNORMAL.mean, where=_RANGES),
    Claim("Table 9.1", _COV, partial(variation, _LOGNORMAL), where=_RANGES),
    *(
        Claim(
            "Table 9.1",
            raw_moment(_SERIES, order),
            partial(_LOGNORMAL.moment, order),
            where=_RANGES,
            note=f"The lognormal series diverges, as the thesis says. This is its term {order}.",
        )
        for order in (2, 3)
    ),
    *_row(
        PhaseType(_TAU, _T),
        (-_TAU * (_T + i * omega * sp.eye(2)).inv(method="ADJ") * (-_T * _ONES))[0],
        (-_TAU * _T.inv(method="ADJ") * _ONES)[0],
        note="Tried on two phases that lead to each other. The vector t is −T·1.",
    ),
    *_row(
        Pareto(a, alpha),
        alpha * _pareto(a),
        sp.Piecewise((sp.oo, alpha <= 1), (alpha * a / (alpha - 1), True)),
        where={"alpha": "(0, 6]"},
    ),
    *_row(
        TruncatedPareto(a, c, alpha),
        alpha / (1 - (a / c) ** alpha) * (_pareto(a) - (a / c) ** alpha * _pareto(c)),
        a * alpha / (alpha - 1) * (1 - (a / c) ** (alpha - 1)) / (1 - (a / c) ** alpha),
        where=_UPPER,
        note=_ON_UPPER,
    ),
    Claim(
        "Table 9.1",
        a * sp.log(c / a) / (1 - a / c),
        TruncatedPareto(a, c, 1).mean,
        where={"c": "(a, oo)"},
        note=f"The case α = 1. {_ON_UPPER}",
    ),
    *_row(Gamma(alpha, beta), (1 - i * omega / beta) ** -alpha, alpha / beta),
    *_row(
        InverseGaussian(y, lam),
        sp.exp(lam / y * (1 - sp.sqrt(1 - 2 * y**2 * i * omega / lam))),
        y,
        note="The mean μ is y here.",
    ),
    *_row(
        Mixture([P_0, 1 - P_0], [Degenerate(0), Exponential(theta)]),
        P_0 + (1 - P_0) * PHI_Y,
        (1 - P_0) / theta,
        where=_RANGES,
        note=EXPONENTIAL_SIZES,
    ),
]

_table_9_2 = [
    Claim("Table 9.2", y**2, partial(Degenerate(y).moment, 2)),
    Claim("Table 9.2", y**3, partial(Degenerate(y).moment, 3)),
    Claim(
        "Table 9.2",
        y**2 + a**2 / 3,
        partial(_UNIFORM.moment, 2),
        where=_NARROW,
        note="The copy has lost the second term, which is restored from Table 4.3.",
    ),
    Claim("Table 9.2", _MEAN**2 * (_COV**2 + 1), partial(_LOGNORMAL.moment, 2), where=_RANGES),
    Claim(
        "Table 9.2",
        _MEAN**3 * (_COV**2 + 1) ** 3,
        partial(_LOGNORMAL.moment, 3),
        where=_RANGES,
        note="The copy has lost the bracket, and any power on it. It is read as a cube.",
    ),
    Claim(
        "Table 9.2",
        alpha * a**2 / (alpha - 2),
        partial(Pareto(a, alpha).moment, 2),
        where={"alpha": "(2, 8]"},
    ),
]

# Shocks whose rate and size both grow with time.
_RATE, _COUNT = 2 * lam * tau, lam * t**2
_GROWING = CompoundPoisson(_RATE.subs(tau, t), Exponential(beta / (t + tau_0)))
_ONE_SHOCK = sp.Integral(PHI_Y_TAU * _RATE / _COUNT, (tau, 0, t))
_FEW = dict.fromkeys(["t", "lambda"], "(0, 2]")
_ON_GROWING = "Tried with λ(τ) = 2λτ and the sizes of Example 2 in section 5.5.5."

_appendix_b = [
    Claim("9.1", poisson(k, _COUNT), partial(count_probability, 2 * lam * t), where=COUNTS),
    Claim(
        "9.4",
        sp.Sum(poisson(n, LAMBDA) * PHI_Y**n, (n, 1, sp.oo)) + poisson(0, LAMBDA),
        partial(phi, NHCPP),
        where={"t": "(0, 2]", "a": "(0, 2]"},
        note="Tried with sizes that do not depend on their times.",
    ),
    Claim(
        "9.5",
        sp.Integral(sp.exp(i * omega * tau) * _RATE / _COUNT, (tau, 0, t)),
        lambda: 1 - psi(CompoundPoisson(2 * lam * t, Degenerate(t))) / _COUNT,
        note="The transform of the density, against that of a shock whose size is its time.",
    ),
    Claim(
        "9.7",
        sp.Sum(poisson(n, _COUNT) * _ONE_SHOCK**n, (n, 1, sp.oo)) + poisson(0, _COUNT),
        partial(phi, _GROWING),
        where=_FEW,
        note=_ON_GROWING,
    ),
    Claim(
        "Appendix B",
        sp.Integral(_RATE * (1 - PHI_Y_TAU), (tau, 0, t)),
        partial(simulated_psi, _GROWING),
        where=COMMON_JUMPS,
        note=_ON_GROWING,
    ),
]

claims = [*_table_9_1, *_table_9_2, *_appendix_b]

omitted = {
    "Table 9.1, lognormal approximation": "it states no accuracy; see the notes on Table 4.4",
    "Table 9.2, other entries": "lost from the copy",
    "9.2": "the definition of the characteristic function",
    "9.3": "(9.2) with the exponential written as a product",
    "9.6": "(9.7) with the power written as a product",
}
