"""The two expansions, their remainders, and Table 1: (19), (20), (37) and (46)–(57)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import sympy as sp
from sympy import factorial

from symlib import Claim, Formula, ShockDegradation

from .notation import (
    GAMMA_RANGES,
    LOST_INDEX,
    WIENER_RANGES,
    beta,
    c,
    example,
    gamma,
    log_bound,
    rising,
    wiener,
    wiener_cgf,
)

Q = sp.Symbol("Q", real=True)
u, rate = sp.symbols("u c", positive=True)
k, ell = sp.symbols("k ell", integer=True, nonnegative=True)


def _moment(model: ShockDegradation, order: int, central: bool = True) -> sp.Expr:
    """m*ₗ or mₗ, where it is finite."""
    return model.q_moment(order, central=central).expr


def _taylor_weight(order: int, term: int) -> sp.Expr:
    """The weight of a moment in (19)."""
    return (-c) ** term / factorial(term)


def _euler_weight(order: int, term: int) -> sp.Expr:
    """The weight of a moment in (20)."""
    return (
        (-1) ** term
        * factorial(order)
        / (factorial(term) * factorial(order - term))
        * (c / order) ** term
    )


def _printed_expansion(
    weight: Callable[[int, int], sp.Expr],
    order: int,
    central: bool,
    model: ShockDegradation = wiener,
) -> sp.Expr:
    """(19) and (20), or with raw moments the sums in (46) and (50)."""
    total = sp.Add(*(weight(order, n) * _moment(model, n, central) for n in range(order + 1)))
    return sp.exp(-c * _moment(model, 1, False)) * total if central else total


def _taylor_polynomial(order: int) -> sp.Expr:
    """The start of the series of exp(−cQ)."""
    return sp.series(sp.exp(-rate * Q), Q, 0, order + 1).removeO()


def _euler_product(order: int) -> sp.Expr:
    """The product of (48)."""
    return (1 - rate * Q / order) ** order


def _expansion(polynomial: Callable[[int], sp.Expr], order: int, central: bool) -> Formula:
    """E polynomial(Q), or exp(−cm₁)·E polynomial(Q − m₁): expand, and put mₗ for Q^ℓ."""

    def expectation(*raw: sp.Expr) -> sp.Expr:
        centre = sp.Dummy() if central else sp.S.Zero
        coefficients = sp.Poly(polynomial(order).subs(Q, Q - centre), Q).all_coeffs()[::-1]
        total = sp.Add(*(each * m for each, m in zip(coefficients, (1, *raw), strict=True)))
        values = {rate: c, centre: raw[0]} if central else {rate: c}
        return (sp.exp(-rate * centre) * total).xreplace(values)

    return Formula.combine(expectation, *(wiener.q_moment(n) for n in range(1, order + 1)))


def _bound_from(ref: str, order: int, model: ShockDegradation) -> sp.Expr:
    """(53) with the bound (56) or (57) in place of its remainder."""
    m_1 = _moment(model, 1, False)
    first, second = (c**n / factorial(n) * _moment(model, n) for n in (order + 1, order + 2))
    remainder = (-1) ** (order + 1) * (sp.exp(c * m_1) * first if ref == "56" else first - second)
    return _printed_expansion(_taylor_weight, order, True, model) + sp.exp(-c * m_1) * remainder


def _remainder_claim(
    ref: str, order: int, model: ShockDegradation, note: str, **options: Any
) -> Claim:
    """(56) or (57), as the bound on the true survival function that it gives through (53)."""
    is_upper = (ref == "56") == (order % 2 == 1)
    printed, relation = partial(_bound_from, ref, order, model), "<=" if is_upper else ">="
    return Claim(
        ref, printed, model.lifetime.sf, relation=relation, note=f"k = {order}. {note}", **options
    )


def _table_cell(column: str, order: int) -> Formula:
    """A cell of Table 1, as a function of time."""
    if column in ("Taylor", "Euler"):
        return (example.taylor_expansion if column == "Taylor" else example.euler_expansion)(order)
    lower, upper = example.taylor_bounds(order, published=True)
    return lower if column == "Lower" else upper


_INTEGRAL_REMAINDER = (
    (-1) ** (k + 1)
    * rate ** (k + 1)
    / factorial(k)
    * sp.Integral((Q - u) ** k * sp.exp(-rate * u), (u, 0, Q))
)
_TAYLOR_REMAINDER = sp.exp(-rate * Q) - sp.Sum((-rate * Q) ** ell / factorial(ell), (ell, 0, k))
_expansions = [
    *(
        Claim(
            ref,
            partial(_printed_expansion, weight, order, central),
            partial(_expansion, polynomial, order, central),
            where=WIENER_RANGES,
            note=f"k = {order}. {LOST_INDEX}",
        )
        for ref, weight, polynomial, order, central in (
            ("19", _taylor_weight, _taylor_polynomial, 4, True),
            ("20", _euler_weight, _euler_product, 4, True),
            ("46", _taylor_weight, _taylor_polynomial, 3, False),
            ("50", _euler_weight, _euler_product, 3, False),
            ("53", _taylor_weight, _taylor_polynomial, 3, True),
            ("54", _euler_weight, _euler_product, 3, True),
        )
    ),
    *(
        Claim(
            ref,
            sp.exp(log_bound(wiener_cgf(-beta))),
            partial(_expansion, polynomial, 1, True),
            where=WIENER_RANGES,
            note="Order 1 is the Jensen bound.",
        )
        for ref, polynomial in (("19", _taylor_polynomial), ("20", _euler_product))
    ),
    Claim(
        "Text after 20",
        example.jensen_bound.sf,
        example.lifetime.sf,
        at={"t": 30},
        erratum=True,
        mistake="A misplaced expectation",
        misprint=True,
        note="The sentence after (20) equates exp(−c·m₁) with E exp(−cQ). The expectation"
        " belongs in the exponent, where the same sentence after (54) has it.",
    ),
    Claim(
        "37",
        sp.Sum((-1) ** ell * rate**ell / factorial(ell) * u**ell, (ell, 0, sp.oo)),
        sp.exp(-rate * u),
        note="u stands for Q.",
    ),
    Claim("47", _INTEGRAL_REMAINDER, _TAYLOR_REMAINDER, where={"k": "1..6", "Q": "(0, oo)"}),
    Claim(
        "55",
        _INTEGRAL_REMAINDER,
        _TAYLOR_REMAINDER,
        where={"k": "1..6", "Q": "(-5, 0)"},
        note="For a negative Q*. (47) covers the other sign.",
    ),
    Claim(
        "51",
        sp.Sum(
            (-rate * Q) ** ell
            / factorial(ell)
            * (1 - factorial(k) / (factorial(k - ell) * k**ell)),
            (ell, 2, k),
        )
        + _TAYLOR_REMAINDER,
        sp.exp(-rate * Q) - (1 - rate * Q / k) ** k,
        where={"k": "2..8", "Q": "(0, oo)"},
        note="Checked path by path, before the expectation. The copy's lone k is read as k^ℓ.",
    ),
]

_EVEN_ORDERS = (
    "The proof bounds the integrand of (55). For an even k the integral changes sign with Q*,"
    " which reverses the bound where Q* < 0. The bounds hold for odd k, and every bound in Table 1"
    " holds at its example."
)
_RISING = "Rising gamma strength, which the paper allows, and for which Q is skewed to the left."
_QUIET = "Wiener strength with little noise, far into the tail."
_SKEWED = {"alpha": 1, "beta": 1, "y_0": 1, "t": 1, "zeta": sp.Rational(1, 10), "eta": 1}
_LATE = {
    "alpha": 1,
    "beta": 1,
    "y_0": 1,
    "t": 30,
    "mu": sp.Rational(-1, 1000),
    "sigma": sp.Rational(1, 100),
}

_remainders = [
    *(
        _remainder_claim(ref, order, model, name, where=ranges)
        for ref in ("56", "57")
        for model, name, ranges, orders in (
            (wiener, "Wiener strength.", WIENER_RANGES, (1, 3, 5)),
            (gamma, "Falling gamma strength.", GAMMA_RANGES, (1, 3)),
            (rising, "Rising gamma strength.", GAMMA_RANGES, (1, 3)),
        )
        for order in orders
    ),
    *(
        _remainder_claim(
            ref,
            order,
            model,
            note,
            at=point,
            erratum=True,
            mistake="Bounds on the remainder that fail for even orders",
            consequence=(ref, order) != ("56", 2),
        )
        for ref, order, model, point, note in (
            ("56", 2, rising, _SKEWED, f"{_RISING} {_EVEN_ORDERS}"),
            ("56", 4, rising, _SKEWED, "The same model."),
            ("57", 2, wiener, _LATE, _QUIET),
            ("57", 4, wiener, _LATE, "The same model."),
        )
    ),
]

_TABLE_1 = {
    1: ("0.2867", "0.2556", "0.4449", "0.2556"),
    2: ("0.2364", "0.3040", "0.3005", "0.2798"),
    3: ("0.2908", "0.2867", "0.3407", "0.2840"),
    4: ("0.2627", "0.3005", "0.2989", "0.2867"),
    5: ("0.2913", "0.2908", "0.3223", "0.2883"),
}

_table_1 = [
    *(
        Claim(
            "Table 1",
            printed,
            partial(_table_cell, column, order),
            at={"t": 30},
            note=f"{column}, k = {order}.",
        )
        for order, row in _TABLE_1.items()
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

claims = [*_expansions, *_remainders, *_table_1]
