"""Sections 4.8 and 4.9: the examples, their lifetime densities (4.76), and Tables 4.3 and 4.4."""

from functools import partial
from typing import Any

import sympy as sp

from symlib import (
    Claim,
    CompoundPoisson,
    Drift,
    Exponential,
    Formula,
    GammaProcess,
    LogNormal,
    Uniform,
    t,
)

from .builders import moment_claims
from .examples import GP
from .notation import beta, i, k, lam, omega, u, y, z
from .quantities import life, unit_psi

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

TABLE_4_4 = {
    "GP": ("54.99", "3517", "2.5249e5"),
    "CPP-Delta": ("49.99", "3000", "2.9998e5"),
    "CPP-U": ("59.16", "3903", "3.2194e5"),
    "CPP-Exp": ("59.50", "4630", "4.3691e5"),
    "CPP-LN": ("74.75", "7421", "9.0633e5"),
}
"""E L, E L² and E L³ as printed, without the zero that fills a sixth digit."""

_OTHER_THRESHOLD = "The gamma column is for another threshold"
_APPROXIMATE_LAW = "The lognormal column rests on a series outside its range"
_FAULTS: dict[tuple[str, int], dict[str, Any]] = {
    ("GP", 1): {
        "mistake": _OTHER_THRESHOLD,
        "note": "To one unit of the last digit, the three moments are those of the threshold 100, "
        "and not of the stated 99.",
    },
    ("CPP-LN", 1): {
        "mistake": _APPROXIMATE_LAW,
        "note": "The series for φ_Y in Table 9.1 is meant for cov(Y) ≪ 1, and here cov(Y) = 2. "
        "With that series, and a root over its denominator that the copy has lost, the thesis's "
        "method gives the printed mean, and the other two moments to one unit of the last digit.",
    },
    **{
        (name, order): {"mistake": mistake, "consequence": True}
        for name, mistake in (("GP", _OTHER_THRESHOLD), ("CPP-LN", _APPROXIMATE_LAW))
        for order in (2, 3)
    },
    ("CPP-Delta", 3): {
        "mistake": "A digit of a third moment",
        "misprint": True,
        "note": "Probably for 209980: the exact value is 210000.",
    },
    ("CPP-U", 1): {"mistake": "A digit of a mean", "misprint": True, "note": "Probably for 56.16."},
}


def _moment(name: str, order: int) -> Formula:
    return life(MODELS[name], _THRESHOLD).moment(order)


def _moment_claim(name: str, order: int) -> Claim:
    fault = _FAULTS.get((name, order), {})
    note = f"Moment {order} of {name}. {fault.get('note', '')}".strip()
    options = {**fault, "note": note, "erratum": bool(fault)}
    return Claim("Table 4.4", TABLE_4_4[name][order - 1], partial(_moment, name, order), **options)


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
        mistake="The variance under lognormal shocks",
        misprint=True,
        note="The formula beside it gives 200t, and 120t if cov(Y) is not squared.",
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

_table_4_4 = [
    _moment_claim(name, order)
    for name in TABLE_4_4
    for order in (1, 2, 3)
    if (name, order) != ("CPP-Delta", 1)
]

claims = [*_sample_paths, *_table_4_3, *_densities, *_table_4_4]

omitted = {
    "Table 4.3, lognormal exponent": "(4.27) again: the table gives no form for φ_Y",
    "Table 4.4, the mean of CPP-Delta": "it is exactly 50, so a value within the table's own error "
    "may be cut to the printed 49.99",
    "Table 4.4, the rows of errors": "they measure the author's program, which a copy of its "
    "method cannot check",
}
