"""Exponentials of a power of s."""

import sympy as sp

from symlib.expressions.special import StableCDF, StablePDF, Wright
from symlib.transforms.algebra import factored
from symlib.transforms.rules.originals import bessel_series, marcum_series, over_fractions, repeated
from symlib.transforms.search import Search
from symlib.transforms.terms import S, T, Term, monomials, polynomial


def _read(term: Term) -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr] | None:
    """(c, α, ν, R) if the term is exp(c·s^α)·s^(−ν)·R(s) with R rational."""
    exponent = monomials(term.exponent)
    if exponent is None or len(exponent) != 1 or set(term.powers) - {S}:
        return None
    [(alpha, c)], (nu, rest) = exponent.items(), term.around(S)
    return c, alpha, nu, rest.rational


def exponential_of_reciprocal(term: Term, search: Search) -> sp.Expr | None:
    """s^(−ν)·exp(c/s) is the transform of a Bessel function; a further pole gives Marcum's Q"""
    if (found := _read(term)) is None or found[1] != -1:
        return None
    c, _, nu, rational = found
    return over_fractions(
        rational,
        S,
        lambda n: T ** (nu - n - 1) * bessel_series(nu - n - 1, c * T),
        repeated(lambda root: T**nu * marcum_series(nu, c * T, root * T), most=6),
    )


def exponential_of_power(term: Term, search: Search) -> sp.Expr | None:
    """s^(−ν)·exp(c·s^α), for α < 1, is the transform of Wright's t^(ν−1)·W_{−α,ν}(c·t^(−α))"""
    if (found := _read(term)) is None or (multiplier := polynomial(found[3])) is None:
        return None
    c, alpha, nu, _ = found
    if not (alpha.is_negative or (alpha.is_positive and not (alpha - 1).is_nonnegative)):
        return None  # where a symbolic α exceeds 1, the functions below are undefined
    if alpha.is_positive:
        search.require_nonnegative(-c)

    def original(order: sp.Expr) -> sp.Expr:
        if alpha.is_positive and order in (0, 1):
            scale = (-c) ** (-1 / alpha)
            return StableCDF(alpha, scale * T) if order else scale * StablePDF(alpha, scale * T)
        return T ** (order - 1) * Wright(-alpha, order, c * T**-alpha)

    return sp.Add(*(k * original(factored(nu - n)) for n, k in multiplier.items()))
