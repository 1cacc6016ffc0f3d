"""The moments of Q, the two expansions, their remainders, and Table 1: (18)–(20), (37)–(57)."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import sympy as sp

from derivations.lee_whitmore.notation import (
    GAMMA_RANGES,
    WIENER_RANGES,
    beta,
    c,
    example,
    gamma,
    gamma_cgf,
    mu,
    rising,
    sigma,
    wiener,
    wiener_cgf,
)
from symlib import Formula, ShockDegradation, invert, s, t
from symlib.claims import Claim
from symlib.models.shock_degradation.moments import moment_transform

kappas = k1, k2, k3, k4 = sp.symbols("kappa_1:5", real=True)
Q = sp.Symbol("Q", real=True)
u, rate = sp.symbols("u c", positive=True)
k, ell = sp.symbols("k ell", integer=True, nonnegative=True)
fact = sp.factorial


def grown(kappa: sp.Expr) -> sp.Expr:
    """The numerator of each term of (18)."""
    return sp.exp(kappa * t) - 1


def formula_18(cgf: Callable[[sp.Expr], sp.Expr], order: int) -> sp.Expr:
    """(18) and (41), for κᵣ = cgf(−rβ)."""
    values = [cgf(-r * beta) for r in range(order + 1)]
    return fact(order) * sp.Add(
        *(grown(a) / sp.Mul(*(a - b for b in values if b is not a)) for a in values[1:])
    )


def moment_for_any_kappas(order: int) -> Formula:
    """E Q^order by the general inversion of its transform, with the κ's left free."""
    return invert(moment_transform(kappas[:order], s))


def ordered_product(times: Sequence[sp.Expr]) -> sp.Expr:
    """The last line of (40), for Wiener strength."""
    steps = enumerate(pairwise([0, *times]))
    return sp.Mul(*(sp.exp(wiener_cgf(-(len(times) - j) * beta) * (b - a)) for j, (a, b) in steps))


def gaussian_product(times: Sequence[sp.Expr]) -> sp.Expr:
    """E ∏ exp(−βW(tⱼ)) at increasing times, from Cov(W(a), W(b)) = σ²·min(a, b)."""
    places = range(len(times))
    variance = sigma**2 * sum(times[min(i, j)] for i in places for j in places)
    return sp.exp(-beta * mu * sum(times) + beta**2 * variance / 2)


def moment(model: ShockDegradation, order: int, central: bool = True) -> sp.Expr:
    """m*ₗ or mₗ, where it is finite."""
    return model.q_moment(order, central=central).expr


def taylor_weight(order: int, term: int) -> sp.Expr:
    """The weight of a moment in (19)."""
    return (-c) ** term / fact(term)


def euler_weight(order: int, term: int) -> sp.Expr:
    """The weight of a moment in (20)."""
    return (-1) ** term * fact(order) / (fact(term) * fact(order - term)) * (c / order) ** term


def printed_expansion(
    weight: Callable[[int, int], sp.Expr],
    order: int,
    central: bool,
    model: ShockDegradation = wiener,
) -> sp.Expr:
    """(19) and (20), or with raw moments the sums in (46) and (50)."""
    total = sp.Add(*(weight(order, n) * moment(model, n, central) for n in range(order + 1)))
    return sp.exp(-c * moment(model, 1, False)) * total if central else total


def bound_from(ref: str, order: int, model: ShockDegradation) -> sp.Expr:
    """(53) with the bound (56) or (57) in place of its remainder."""
    m_1 = moment(model, 1, False)
    first, second = (c**n / fact(n) * moment(model, n) for n in (order + 1, order + 2))
    remainder = (-1) ** (order + 1) * (sp.exp(c * m_1) * first if ref == "56" else first - second)
    return printed_expansion(taylor_weight, order, True, model) + sp.exp(-c * m_1) * remainder


def remainder_claim(
    ref: str, order: int, model: ShockDegradation, note: str, **options: Any
) -> Claim:
    """(56) or (57), as the bound on the true survival function that it gives through (53)."""
    is_upper = (ref == "56") == (order % 2 == 1)
    printed, relation = partial(bound_from, ref, order, model), "<=" if is_upper else ">="
    return Claim(
        ref, printed, model.lifetime.sf, relation=relation, note=f"k = {order}. {note}", **options
    )


def table_cell(column: str, order: int) -> Formula:
    """A cell of Table 1, as a function of time."""
    if column in ("Taylor", "Euler"):
        return (example.taylor_expansion if column == "Taylor" else example.euler_expansion)(order)
    lower, upper = example.taylor_bounds(order, published=True)
    return lower if column == "Lower" else upper


lagrange = (
    (-1) ** (k + 1)
    * rate ** (k + 1)
    / fact(k)
    * sp.Integral((Q - u) ** k * sp.exp(-rate * u), (u, 0, Q))
)
taylor_remainder = sp.exp(-rate * Q) - sp.Sum((-rate * Q) ** ell / fact(ell), (ell, 0, k))
INDEX = "The copy has lost the index ℓ and the bar over F, and both are restored."
TIMES = sp.symbols("t_1:4", positive=True)

MOMENTS = [
    *(
        Claim(
            ref,
            partial(formula_18, wiener_cgf, order),
            partial(wiener.q_moment, order),
            note=f"ℓ = {order}, for Wiener strength. {INDEX}",
        )
        for ref, order in (("18", 2), ("18", 6), ("41", 5))
    ),
    Claim(
        "18",
        partial(formula_18, gamma_cgf, 3),
        partial(gamma.q_moment, 3),
        where={"eta": "(3*beta, oo)"},
        note="ℓ = 3, for gamma strength.",
    ),
    Claim(
        "18",
        "oo",
        partial(gamma.q_moment, 3),
        where={"eta": "(0, 3*beta]"},
        note="For gamma strength, moment ℓ exists only if ℓβ < η.",
    ),
    Claim(
        "39",
        2 * sp.Integral(gaussian_product(TIMES[:2]), (TIMES[0], 0, TIMES[1]), (TIMES[1], 0, t)),
        partial(wiener.q_moment, 2),
        where=WIENER_RANGES,
        note="ℓ = 2, for Wiener strength.",
    ),
    Claim(
        "40", ordered_product(TIMES), gaussian_product(TIMES), note="ℓ = 3, for Wiener strength."
    ),
    Claim("42", grown(k1) / k1, partial(moment_for_any_kappas, 1)),
    Claim(
        "43",
        2 * (grown(k1) / (k1 * (k1 - k2)) + grown(k2) / (k2 * (k2 - k1))),
        partial(moment_for_any_kappas, 2),
    ),
    Claim(
        "44",
        fact(3)
        * (
            grown(k1) / (k1 * (k1 - k2) * (k1 - k3))
            + grown(k2) / (k2 * (k2 - k1) * (k2 - k3))
            + grown(k3) / (k3 * (k3 - k1) * (k3 - k2))
        ),
        partial(moment_for_any_kappas, 3),
    ),
    Claim(
        "45",
        fact(4)
        * (
            grown(k1) / (k1 * (k1 - k2) * (k1 - k3) * (k1 - k4))
            + grown(k2) / (k2 * (k2 - k1) * (k2 - k3) * (k2 - k4))
            + grown(k3) / (k3 * (k3 - k1) * (k3 - k2) * (k3 - k4))
            + grown(k4) / (k4 * (k4 - k1) * (k4 - k2) * (k4 - k3))
        ),
        partial(moment_for_any_kappas, 4),
    ),
]

EXPANSIONS = [
    *(
        Claim(
            ref,
            partial(printed_expansion, weight, order, central),
            partial(expansion, order, central=central),
            where=WIENER_RANGES,
            note=f"k = {order}. {INDEX}",
        )
        for ref, weight, expansion, order, central in (
            ("19", taylor_weight, wiener.taylor_expansion, 4, True),
            ("20", euler_weight, wiener.euler_expansion, 4, True),
            ("46", taylor_weight, wiener.taylor_expansion, 3, False),
            ("50", euler_weight, wiener.euler_expansion, 3, False),
            ("53", taylor_weight, wiener.taylor_expansion, 3, True),
            ("54", euler_weight, wiener.euler_expansion, 3, True),
        )
    ),
    *(
        Claim(
            ref,
            wiener.jensen_bound.sf,
            partial(expansion, 1),
            where=WIENER_RANGES,
            note="Order 1 is the Jensen bound.",
        )
        for ref, expansion in (("19", wiener.taylor_expansion), ("20", wiener.euler_expansion))
    ),
    Claim(
        "Text after 20",
        example.jensen_bound.sf,
        example.lifetime.sf,
        at={"t": 30},
        erratum=True,
        note="The sentence after (20) equates exp(−c·m₁) with E exp(−cQ). The expectation"
        " belongs in the exponent, where the same sentence after (54) has it.",
    ),
    Claim(
        "37",
        sp.Sum((-1) ** ell * rate**ell / fact(ell) * u**ell, (ell, 0, sp.oo)),
        sp.exp(-rate * u),
        note="u stands for Q.",
    ),
    Claim("47", lagrange, taylor_remainder, where={"k": "1..6", "Q": "(0, oo)"}),
    Claim(
        "55",
        lagrange,
        taylor_remainder,
        where={"k": "1..6", "Q": "(-5, 0)"},
        note="For a negative Q*. (47) covers the other sign.",
    ),
    Claim(
        "51",
        sp.Sum(
            (-rate * Q) ** ell / fact(ell) * (1 - fact(k) / (fact(k - ell) * k**ell)), (ell, 2, k)
        )
        + taylor_remainder,
        sp.exp(-rate * Q) - (1 - rate * Q / k) ** k,
        where={"k": "2..8", "Q": "(0, oo)"},
        note="Checked path by path, before the expectation. The copy's lone k is read as k^ℓ.",
    ),
]

EVEN_ORDERS = (
    "The proof bounds the integrand of (55), and for an even k the integral changes sign"
    " with Q*, which reverses the bound."
    " It does hold at the example of Table 1."
)
SKEWED = {"alpha": 1, "beta": 1, "y_0": 1, "t": 1, "zeta": sp.Rational(1, 10), "eta": 1}
LATE = {
    "alpha": 1,
    "beta": 1,
    "y_0": 1,
    "t": 30,
    "mu": sp.Rational(-1, 1000),
    "sigma": sp.Rational(1, 100),
}

REMAINDERS = [
    *(
        remainder_claim(ref, order, model, name, where=ranges)
        for ref in ("56", "57")
        for model, name, ranges, orders in (
            (wiener, "Wiener strength.", WIENER_RANGES, (1, 3, 5)),
            (gamma, "Falling gamma strength.", GAMMA_RANGES, (1, 3)),
            (rising, "Rising gamma strength.", GAMMA_RANGES, (1, 3)),
        )
        for order in orders
    ),
    *(
        remainder_claim(ref, order, model, f"{name} {EVEN_ORDERS}", at=point, erratum=True)
        for ref, model, name, point in (
            ("56", rising, "Rising gamma strength, for which Q is skewed to the left.", SKEWED),
            ("57", wiener, "Wiener strength with little noise, far into the tail.", LATE),
        )
        for order in (2, 4)
    ),
]

TABLE_1 = {
    1: ("0.2867", "0.2556", "0.4449", "0.2556"),
    2: ("0.2364", "0.3040", "0.3005", "0.2798"),
    3: ("0.2908", "0.2867", "0.3407", "0.2840"),
    4: ("0.2627", "0.3005", "0.2989", "0.2867"),
    5: ("0.2913", "0.2908", "0.3223", "0.2883"),
}

TABLE = [
    *(
        Claim(
            "Table 1",
            printed,
            partial(table_cell, column, order),
            at={"t": 30},
            note=f"{column}, k = {order}.",
        )
        for order, row in TABLE_1.items()
        for column, printed in zip(("Lower", "Taylor", "Upper", "Euler"), row, strict=True)
    ),
    *(
        Claim(
            "Table 1",
            printed,
            example.lifetime.sf,
            at={"t": 30},
            relation=relation,
            note="The bracket that the text draws from the table.",
        )
        for printed, relation in (("0.2913", ">="), ("0.2989", "<="))
    ),
]

claims = [*MOMENTS, *EXPANSIONS, *REMAINDERS, *TABLE]
