"""Sections 4.8 and 4.9: the examples, their lifetime densities (4.76), and Tables 4.3 and 4.4."""

from functools import cache, partial

import numpy as np
import sympy as sp

from symlib import (
    Claim,
    CompoundPoisson,
    Drift,
    Exponential,
    FirstPassage,
    Formula,
    GammaProcess,
    LogNormal,
    Uniform,
    t,
)
from symlib.expressions.arrays import Samples

from .builders import moment_claims
from .examples import GP
from .notation import beta, i, k, lam, omega, u, y, z
from .quantities import life, unit_psi
from .routes import error_against

_THRESHOLD = 99
_SPREAD = sp.sqrt(sp.log(1 + 2**2))  # for a coefficient of variation of 2
MODELS = {
    "GP": GammaProcess(0.1, 0.05),
    "CPP-Delta": CompoundPoisson(0.1, 20),
    "CPP-U": CompoundPoisson(0.1, Uniform(0, 40)),
    "CPP-Exp": CompoundPoisson(0.1, Exponential(0.05)),
    "CPP-LN": CompoundPoisson(0.1, LogNormal(sp.log(20) - _SPREAD**2 / 2, _SPREAD)),
}
"""The five processes of section 4.9, each with the mean 2t."""

_HORIZONS = {"GP": 300, "CPP-Delta": 300, "CPP-U": 400, "CPP-Exp": 400, "CPP-LN": 500}

TABLE_4_4 = {
    "GP": ("54.99", "3517", "2.5249e5"),
    "CPP-Delta": ("49.99", "3000", "2.9998e5"),
    "CPP-U": ("59.16", "3903", "3.2194e5"),
    "CPP-Exp": ("59.50", "4630", "4.3691e5"),
    "CPP-LN": ("74.75", "7421", "9.0633e5"),
}
"""E L, E L² and E L³ as printed, without the zero that fills a sixth digit."""

_OTHER_THRESHOLD = "A slip: the whole column is that of the threshold 100, not 99."
_APPROXIMATE_LAW = (
    "The series for φ_Y in Table 9.1 is meant for cov(Y) ≪ 1, and here cov(Y) = 2. With that "
    "series, and the root that the copy has lost over its denominator, the thesis's method gives"
)
_FAULTS = {
    **{("GP", order): _OTHER_THRESHOLD for order in (1, 2, 3)},
    ("CPP-Delta", 1): "The error of the thesis's method, which makes 49.994 of the exact 50.",
    ("CPP-Delta", 3): "A slip, probably for 209980: the exact value is 210000.",
    ("CPP-U", 1): "A slip for 56.16.",
    ("CPP-LN", 1): f"{_APPROXIMATE_LAW} the printed digits.",
    ("CPP-LN", 2): f"{_APPROXIMATE_LAW} 7422, so the last printed digit is not explained.",
    ("CPP-LN", 3): f"{_APPROXIMATE_LAW} 9.0632e5, so the last printed digit is not explained.",
}


def _moment(name: str, order: int) -> Formula:
    return life(MODELS[name], _THRESHOLD).moment(order)


@cache
def _model(name: str) -> FirstPassage:
    """The model for which a column of Table 4.4 was computed."""
    return FirstPassage(MODELS[name], 100 if name == "GP" else _THRESHOLD)


def _times(name: str) -> Samples:
    return np.arange(_HORIZONS[name] + 1.0)


@cache
def _by_fourier_sum(name: str) -> Samples:
    return _model(name).fourier_sum().pdf(_times(name))


@cache
def _by_expression(name: str, density: sp.Expr) -> Samples:
    return Formula(density)(t=_times(name))


def _trapezoids(density: Samples, order: int) -> float:
    """(4.74) and (4.75), with Δt = 1."""
    return float(np.trapezoid(np.arange(density.size) ** order * density))


def _lost_mass(name: str) -> Formula:
    exact = _model(name).lifetime.pdf()
    return error_against(exact, lambda density: _trapezoids(_by_expression(name, density), 0))


def _percent_error(name: str, order: int) -> Formula:
    def ratio(density: sp.Expr) -> float:
        exact = _trapezoids(_by_expression(name, density), order)
        return _trapezoids(_by_fourier_sum(name), order) / exact

    return error_against(_model(name).lifetime.pdf(), ratio, scale=100)


_SMALL_GP, _EXP = GammaProcess(1, 0.5), CompoundPoisson(0.2, Exponential(0.1))
_sample_paths = [
    *moment_claims("Section 4.8", _SMALL_GP, [2 * t]),
    *moment_claims("Section 4.8", GammaProcess(0.2, 0.1), [2 * t]),
    *moment_claims("Section 4.8", CompoundPoisson(0.2, 10), [2 * t, 20 * t]),
    *moment_claims("Section 4.8", _EXP, [2 * t, 40 * t]),
    *moment_claims("Section 4.8", Drift(2) + CompoundPoisson(0.2, Uniform(8, 12)), [4 * t]),
    *moment_claims("Section 4.8", _SMALL_GP + _EXP, [4 * t]),
]

_RATE = sp.Rational(1, 10)
_table_4_3 = [
    *(
        claim
        for name, exponent, variance in [
            ("CPP-Delta", _RATE * (1 - sp.exp(20 * i * omega)), 40 * t),
            ("CPP-Exp", _RATE * (1 - 1 / (1 - 20 * i * omega)), 80 * t),
            ("CPP-U", _RATE * (1 - (sp.exp(40 * i * omega) - 1) / (40 * i * omega)), 160 * t / 3),
            ("GP", _RATE * sp.log(1 - 20 * i * omega), 40 * t),
        ]
        for claim in [
            Claim("Table 4.3", exponent, partial(unit_psi, MODELS[name]), note=f"{name}."),
            *moment_claims("Table 4.3", MODELS[name], [2 * t, variance], note=f"{name}."),
        ]
    ),
    *moment_claims(
        "Table 4.3",
        MODELS["CPP-LN"],
        [2 * t, _RATE * 20**2 * (2**2 + 1) * t],
        note="CPP-LN, with the variance as the formula λy²(cov(Y)² + 1)t.",
    ),
    *moment_claims(
        "Table 4.3",
        MODELS["CPP-LN"],
        [None, 120 * t],
        erratum=True,
        note="CPP-LN. A slip: the formula beside it gives 200t, and 120t if cov(Y) is not squared.",
    ),
]

_RANGES = {"t": "[1/2, 5]", "lambda": "[1/2, 3]"}
_densities = [
    Claim(
        "4.76",
        lam
        / sp.gamma(lam * t)
        * sp.Integral(
            (sp.log(u) - sp.digamma(lam * t)) * u ** (lam * t - 1) * sp.exp(-u),
            (u, z * beta, sp.oo),
        ),
        lambda: life(GP, z).pdf(),
        where=_RANGES,
        note="Gamma wear. The threshold x is z here, and the variable of integration is u.",
    ),
    Claim(
        "4.76",
        -lam
        * sp.exp(-lam * t)
        * (
            sp.Sum(
                sp.lowergamma(k, beta * z)
                / sp.factorial(k - 1)
                * (lam * t) ** k
                / sp.factorial(k)
                * (k / (lam * t) - 1),
                (k, 1, sp.oo),
            )
            - 1
        ),
        lambda: life(CompoundPoisson(lam, Exponential(beta)), z).pdf(),
        where=_RANGES,
        note="Exponential shocks. The last −1 is read as standing outside the sum.",
    ),
    Claim(
        "4.76",
        lam * sp.exp(-lam * t) * (lam * t) ** sp.floor(z / y) / sp.factorial(sp.floor(z / y)),
        lambda: life(CompoundPoisson(lam, y), z).pdf(),
        where={**_RANGES, "y": "[1/2, 5]", "z": "(0, 10]"},
        note="Fixed shocks.",
    ),
]

_AS_ORDER = "The power of ten is read as an order of magnitude: less than ten times as much."
_TOO_FEW_TERMS = " The stated M = 10⁴ does not reach it here, but M = 10⁵ does."
_MISSED = {("GP", 1), ("CPP-Delta", 1), ("CPP-Delta", 2), ("CPP-Delta", 3)}
_table_4_4 = [
    *(
        Claim(
            "Table 4.4",
            printed,
            partial(_moment, name, order),
            erratum=(name, order) in _FAULTS,
            note=f"Moment {order} of {name}. {_FAULTS.get((name, order), '')}".strip(),
        )
        for name, column in TABLE_4_4.items()
        for order, printed in enumerate(column, 1)
    ),
    *(
        Claim(
            "Table 4.4",
            10 * sp.Integer(10) ** power,
            partial(_lost_mass, name),
            relation="<",
            note=f"The error 1e{power} of (4.74), on the exact density of {name}. {_AS_ORDER}",
        )
        for name, power in zip(MODELS, (-6, -6, -5, -4, -5), strict=True)
    ),
    *(
        Claim(
            "Table 4.4",
            10 * sp.Integer(10) ** power,
            partial(_percent_error, name, order),
            relation="<",
            note=f"The error 1e{power}% in moment {order} of {name}, with the rule (4.75) applied "
            f"to both densities. {_AS_ORDER}{_TOO_FEW_TERMS if (name, order) in _MISSED else ''}",
            erratum=(name, order) in _MISSED,
        )
        for name, powers in [
            ("GP", (-6, -6, -6)),
            ("CPP-Delta", (-3,) * 3),
            ("CPP-Exp", (-4, -5, -4)),
        ]
        for order, power in enumerate(powers, 1)
    ),
]

claims = [*_sample_paths, *_table_4_3, *_densities, *_table_4_4]

omitted = {"Table 4.3, lognormal exponent": "(4.27) again: the table gives no form for φ_Y"}
