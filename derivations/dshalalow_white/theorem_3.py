"""Section 2: Theorem 3, and each line of its proof, as printed."""

import sympy as sp
from sympy import exp

from symlib import Claim, Formula, invert

from .argument import (
    A,
    T,
    X,
    delta,
    in_any_gap,
    in_gap_j,
    j,
    joint_transform,
    p,
    sum_of_parts,
    transformed,
    weight,
)
from .notation import M, a, alpha, beta, gamma, theta, vartheta, x

_DEPENDENT = "Checked for δ ~ Exp(μ) and X = aδ + Exp(λ), where the size depends on the gap."

_STEP = gamma(alpha + beta + x, vartheta + theta)
_LAST_BY_WEAR = 1 - gamma(0, a * beta + a * x + theta)
_LAST_BY_SHOCK = gamma(beta, theta + a * x) - gamma(beta + x, theta)
_F_D, _F_S = _LAST_BY_WEAR / (1 - _STEP), _LAST_BY_SHOCK / (1 - _STEP)
_EARLIER = exp(-(alpha + beta + x) * A - (vartheta + theta) * T)


def _printed_transform() -> Formula:
    return invert(_F_D / (x + beta + theta / a) + _F_S / x, x, M, method="numerical")


_WITH_J = {"j": "1..6"}
claims = [
    *(
        Claim(ref, _printed_transform, joint_transform, note=_DEPENDENT)
        for ref in ("Theorem 3", "42")
    ),
    Claim("43", _F_D, lambda: in_any_gap("degradation"), note=_DEPENDENT),
    Claim("44", _F_S, lambda: in_any_gap("shock"), note=_DEPENDENT),
    Claim(
        "47",
        sum_of_parts,
        joint_transform,
        note=f"The sum over j of the two parts, against the model. {_DEPENDENT}",
    ),
    Claim(
        "48",
        exp(-(beta + theta / a) * p) * exp(-(alpha - theta / a) * A - (vartheta + theta) * T),
        weight("degradation"),
        note="The identity under the expectation, with A = A_{j−1} and T = t_{j−1}.",
    ),
    Claim(
        "49",
        exp(-(x + beta + theta / a) * A) * (1 - exp(-(a * x + a * beta + theta) * delta)),
        lambda: transformed("degradation", exp(-(beta + theta / a) * p)),
    ),
    Claim(
        "50",
        _STEP ** (j - 1) * _LAST_BY_WEAR,
        lambda: in_gap_j("degradation"),
        where=_WITH_J,
        note=f"L_p is read as the modified transform of (49). {_DEPENDENT}",
    ),
    Claim("51", _F_D, lambda: in_any_gap("degradation"), note=_DEPENDENT),
    Claim(
        "53",
        exp(-x * (A + a * delta)) * (1 - exp(-x * X)),
        lambda: transformed("shock", sp.S.One),
    ),
    Claim(
        "54",
        _STEP ** (j - 1) * _LAST_BY_SHOCK,
        lambda: in_gap_j("shock"),
        where=_WITH_J,
        note=f"The last line. L_p is read as the modified transform of (53). {_DEPENDENT}",
    ),
    Claim(
        "54",
        _EARLIER * exp(-beta * (X + a * delta) - (a * x + theta) * delta)
        - _EARLIER * exp(-(beta + x) * (X + a * delta) - (a * x + theta) * delta),
        lambda: transformed("shock", weight("shock")),
        erratum=True,
        mistake="A term counted twice",
        misprint=True,
        note="The line before the last, under the expectation. Its second term counts axδ twice: "
        "(ax + θ)δ should be θδ there. The last line is right, and nothing else is affected.",
    ),
    Claim("55", _F_S, lambda: in_any_gap("shock"), note=_DEPENDENT),
    Claim("56", _printed_transform, sum_of_parts, note=_DEPENDENT),
]
