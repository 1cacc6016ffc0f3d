"""The moments of Q: (18) and (39)–(45)."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np
import sympy as sp
from sympy import factorial

from symlib import Claim, Formula, invert, s, t
from symlib.expressions.arrays import Samples
from symlib.models.shock_degradation.moments import moment_transform

from ..routes import Values, simulated
from .notation import (
    LOST_INDEX,
    WIENER_RANGES,
    beta,
    gamma,
    gamma_cgf,
    mu,
    sigma,
    wiener,
    wiener_cgf,
)

kappas = k1, k2, k3, k4 = sp.symbols("kappa_1:5", real=True)
_TIMES = sp.symbols("t_1:4", positive=True)


def _grown(kappa: sp.Expr) -> sp.Expr:
    """exp(κt) − 1, the numerator of each term of (18)."""
    return sp.exp(kappa * t) - 1


def _formula_18(cgf: Callable[[sp.Expr], sp.Expr], order: int) -> sp.Expr:
    """(18) and (41), for κᵣ = cgf(−rβ)."""
    values = [cgf(-r * beta) for r in range(order + 1)]
    return factorial(order) * sp.Add(
        *(_grown(a) / sp.Mul(*(a - b for b in values if b is not a)) for a in values[1:])
    )


def _moment_for_any_kappas(order: int) -> Formula:
    """E Q^order by the general inversion of its transform, with the κ's left free."""
    return invert(moment_transform(kappas[:order], s))


def _ordered_product(times: Sequence[sp.Expr]) -> sp.Expr:
    """The last line of (40), for Wiener strength."""
    steps = enumerate(pairwise([0, *times]))
    return sp.Mul(*(sp.exp(wiener_cgf(-(len(times) - j) * beta) * (b - a)) for j, (a, b) in steps))


def _gaussian_product(times: Sequence[sp.Expr]) -> sp.Expr:
    """E ∏ exp(−βW(tⱼ)) at increasing times, from Cov(W(a), W(b)) = σ²·min(a, b)."""
    places = range(len(times))
    variance = sigma**2 * sum(times[min(i, j)] for i in places for j in places)
    return sp.exp(-beta * mu * sum(times) + beta**2 * variance / 2)


@simulated
def _simulated_product(at: Values, n: int, rng: np.random.Generator) -> Samples:
    paths = wiener.process.subs(mu=at["mu"], sigma=at["sigma"]).sample_paths(
        [at[time.name] for time in _TIMES], n, rng
    )
    return np.exp(-at["beta"] * paths.sum(axis=1))


claims = [
    *(
        Claim(
            ref,
            partial(_formula_18, wiener_cgf, order),
            partial(wiener.q_moment, order),
            note=f"ℓ = {order}, for Wiener strength. {LOST_INDEX}",
        )
        for ref, order in (("18", 2), ("18", 6), ("41", 5))
    ),
    Claim(
        "18",
        partial(_formula_18, gamma_cgf, 3),
        partial(gamma.q_moment, 3),
        where={"eta": "(3*beta, oo)"},
        note="ℓ = 3, for gamma strength.",
    ),
    Claim(
        "39",
        2
        * sp.Integral(_gaussian_product(_TIMES[:2]), (_TIMES[0], 0, _TIMES[1]), (_TIMES[1], 0, t)),
        partial(wiener.q_moment, 2),
        where=WIENER_RANGES,
        note="ℓ = 2, for Wiener strength.",
    ),
    Claim(
        "40",
        _ordered_product(_TIMES),
        Formula(_gaussian_product(_TIMES), route=_simulated_product),
        where={
            "t_1": "(0, t_2)",
            "t_2": "(0, t_3)",
            "t_3": "(0, 2]",
            "beta": "(0, 1]",
            "sigma": "(0, 1]",
        },
        note="ℓ = 3, for Wiener strength.",
    ),
    Claim("42", _grown(k1) / k1, partial(_moment_for_any_kappas, 1)),
    Claim(
        "43",
        2 * (_grown(k1) / (k1 * (k1 - k2)) + _grown(k2) / (k2 * (k2 - k1))),
        partial(_moment_for_any_kappas, 2),
    ),
    Claim(
        "44",
        factorial(3)
        * (
            _grown(k1) / (k1 * (k1 - k2) * (k1 - k3))
            + _grown(k2) / (k2 * (k2 - k1) * (k2 - k3))
            + _grown(k3) / (k3 * (k3 - k1) * (k3 - k2))
        ),
        partial(_moment_for_any_kappas, 3),
    ),
    Claim(
        "45",
        factorial(4)
        * (
            _grown(k1) / (k1 * (k1 - k2) * (k1 - k3) * (k1 - k4))
            + _grown(k2) / (k2 * (k2 - k1) * (k2 - k3) * (k2 - k4))
            + _grown(k3) / (k3 * (k3 - k1) * (k3 - k2) * (k3 - k4))
            + _grown(k4) / (k4 * (k4 - k1) * (k4 - k2) * (k4 - k3))
        ),
        partial(_moment_for_any_kappas, 4),
    ),
]
