"""The coefficients of a rational function of s, left unexpanded in its parameters.

SymPy's polynomials expand their coefficients, which takes minutes with a dozen parameters.
"""

from collections import Counter
from functools import reduce
from itertools import zip_longest
from typing import TypeAlias

import sympy as sp

Polynomial: TypeAlias = tuple[sp.Expr, ...]
"""Coefficients in rising order."""

MAX_DEGREE = 16
"""Above this degree the roots of an expanded polynomial cannot be trusted in floats."""

_SMALL = 30
"""The most operations in a coefficient that is expanded to see whether it vanishes."""


class _NotRationalError(Exception):
    """The function is not rational, or its degree is too high."""


def as_fraction(expr: sp.Expr, s: sp.Symbol) -> tuple[Polynomial, Polynomial] | None:
    """The numerator and denominator, or None unless `expr` is rational and of modest degree."""
    try:
        top, factors = _fraction(expr, s)
        bottom = _expanded(factors)
    except _NotRationalError:
        return None
    while len(top) > 1 and len(bottom) > 1 and top[0] == 0 and bottom[0] == 0:
        top, bottom = top[1:], bottom[1:]
    return top, bottom


def _fraction(expr: sp.Expr, s: sp.Symbol) -> tuple[Polynomial, Counter[Polynomial]]:
    """The numerator, and the factors of the denominator with their multiplicities."""
    if expr == s or not expr.has_free(s):
        return (sp.S.Zero, sp.S.One) if expr == s else (expr,), Counter()
    if expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= MAX_DEGREE:
        top, factors = _fraction(expr.base, s)
        if expr.exp < 0:
            top, factors = _expanded(factors), Counter([top])
        power = abs(int(expr.exp))
        return _expanded(Counter({top: power})), Counter({f: n * power for f, n in factors.items()})
    if not (expr.is_Add or expr.is_Mul):
        raise _NotRationalError
    tops, bottoms = zip(*(_fraction(arg, s) for arg in expr.args), strict=True)
    if expr.is_Mul:
        return reduce(_product, tops), sum(bottoms, Counter())
    common = reduce(Counter.__or__, bottoms)
    terms = (_product(a, _expanded(common - b)) for a, b in zip(tops, bottoms, strict=True))
    total = [_sum(column) for column in zip_longest(*terms, fillvalue=sp.S.Zero)]
    while len(total) > 1 and total[-1] == 0:
        total.pop()
    return tuple(total), common


def _sum(terms: tuple[sp.Expr, ...]) -> sp.Expr:
    total = sp.Add(*terms)
    is_small = total.is_Add and sp.count_ops(total) <= _SMALL
    return sp.S.Zero if is_small and sp.expand_mul(total) == 0 else total


def _expanded(factors: Counter[Polynomial]) -> Polynomial:
    return reduce(_product, factors.elements(), (sp.S.One,))


def _product(left: Polynomial, right: Polynomial) -> Polynomial:
    if (degree := len(left) + len(right) - 2) > MAX_DEGREE:
        raise _NotRationalError
    return tuple(
        sp.Add(*(a * right[n - i] for i, a in enumerate(left) if 0 <= n - i < len(right)))
        for n in range(degree + 1)
    )
