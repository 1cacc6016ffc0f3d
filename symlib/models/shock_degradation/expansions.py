"""Expansions of E exp(−cQ) in the moments E Q, …, E Qⁿ."""

from collections.abc import Callable

import sympy as sp

from symlib.distributions.moments import central_moment


def taylor_weight(k: int, order: int) -> sp.Expr:
    """The coefficient of xᵏ in the series of exp(x)."""
    return 1 / sp.factorial(k)


def euler_weight(k: int, order: int) -> sp.Expr:
    """The coefficient of xᵏ in (1 + x/order)^order."""
    return sp.binomial(order, k) / sp.Integer(order) ** k


def expansion(
    weight: Callable[[int, int], sp.Expr], c: sp.Expr, central: bool, *raw: sp.Expr
) -> sp.Expr:
    """E exp(−cQ), with the exponential replaced by a polynomial about E Q or about 0."""
    order = len(raw)
    moments = [central_moment(*raw[:k]) for k in range(order + 1)] if central else (1, *raw)
    total = sp.Add(*(weight(k, order) * (-c) ** k * m for k, m in enumerate(moments)))
    return sp.exp(-c * raw[0]) * total if central else total


def lagrange_bound(c: sp.Expr, *raw: sp.Expr) -> sp.Expr:
    """The central Taylor expansion of order n − 1, plus (−c)ⁿ·E (Q − E Q)ⁿ/n!.

    Since Q > 0, the derivative in Lagrange's remainder is at most exp(c·E Q).
    """
    n = len(raw)
    remainder = (-c) ** n * central_moment(*raw) / sp.factorial(n)
    return expansion(taylor_weight, c, True, *raw[:-1]) + remainder


def power(central: bool, n: int, q: sp.Expr, mean: sp.Expr) -> sp.Expr:
    """The polynomial in Q whose mean is the nth moment. Those below serve the expansions."""
    return (q - mean if central else q) ** n


def taylor(c: sp.Expr, central: bool, n: int, q: sp.Expr, mean: sp.Expr) -> sp.Expr:
    """Taylor's polynomial of exp(−cq), about the mean or about 0."""
    centre, term, total = mean if central else sp.S.Zero, sp.S.One, sp.S.One
    for k in range(1, n + 1):
        term *= -c * (q - centre) / k
        total += term
    return sp.exp(-c * centre) * total


def euler(c: sp.Expr, central: bool, n: int, q: sp.Expr, mean: sp.Expr) -> sp.Expr:
    """Euler's polynomial for exp(−cq), about the mean or about 0."""
    centre = mean if central else sp.S.Zero
    return sp.exp(-c * centre) * (1 - c * (q - centre) / n) ** n


def lagrange(c: sp.Expr, n: int, q: sp.Expr, mean: sp.Expr) -> sp.Expr:
    """Taylor's polynomial of order n − 1 about the mean, with the bound on its remainder."""
    return taylor(c, True, n - 1, q, mean) + (c * (mean - q)) ** n / sp.factorial(n)
