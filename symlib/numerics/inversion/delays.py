"""Taking delays out of a transform: F(s) = Σ exp(−d·s)·G(s), with no delay left in any G.

A delay inside an exponential or a denominator makes the sum infinite. Its general term is then
kept with symbolic indices, so that one compiled expression serves all the terms, of which only
those with d ≤ t count.
"""

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple, TypeAlias

import sympy as sp

from symlib.expressions.nodes import BindingNode
from symlib.numerics.inversion.growth import is_tame, order, summands

MAX_SERIES = 400
MAX_INDICES = 6


Steps: TypeAlias = tuple[tuple[sp.Symbol, sp.Expr], ...]
"""Indices, each with the delay that it adds."""


class Series(NamedTuple):
    """The sum, over indices k = 0, 1, ..., of exp(−(delay + Σ k·step)·s)·term."""

    term: sp.Expr
    delay: sp.Expr = sp.S.Zero
    steps: Steps = ()


class _InseparableError(Exception):
    """The expression may hold a delay in a form that cannot be taken out."""


def split_delays(transform: sp.Expr, s: sp.Symbol) -> list[Series] | None:
    """The series that add up to the transform, or None if its delays cannot all be taken out."""
    try:
        return _split(transform, s)
    except _InseparableError:
        return None


def _split(expr: sp.Expr, s: sp.Symbol) -> list[Series]:
    if is_tame(expr, s):
        return [Series(expr)]
    if expr.is_Add:
        return _merged(series for arg in expr.args for series in _split(arg, s))
    if expr.is_Mul:
        return _product(_split(arg, s) for arg in expr.args)
    if expr.is_Pow:
        return _power(expr.base, expr.exp, s)
    if isinstance(expr, sp.exp):
        return _exponential(expr.args[0], s)
    if isinstance(expr, sp.besselk) and not expr.args[0].has_free(s):
        return _decaying(expr, expr.args[1], s)
    if isinstance(expr, sp.erfc):
        return _decaying(expr, expr.args[0] ** 2, s)
    if isinstance(expr, BindingNode) and expr.is_linear:
        return _under_node(expr, s)
    raise _InseparableError


def _merged(terms: Iterable[Series]) -> list[Series]:
    """The same sum, with one series for each delay."""
    groups: dict[tuple[sp.Expr, Steps], list[sp.Expr]] = {}
    for term, delay, steps in terms:
        groups.setdefault((sp.expand(delay), steps), []).append(term)
    if len(groups) > MAX_SERIES or any(len(steps) > MAX_INDICES for _, steps in groups):
        raise _InseparableError
    merged = (Series(sp.Add(*group), *key) for key, group in groups.items())
    return [series for series in merged if series.term != 0]


def _product(factors: Iterable[list[Series]]) -> list[Series]:
    def multiply(left: list[Series], right: list[Series]) -> list[Series]:
        return _merged(
            Series(a.term * b.term, a.delay + b.delay, a.steps + b.steps)
            for a in left
            for b in right
        )

    return reduce(multiply, factors, [Series(sp.S.One)])


def _finite(expr: sp.Expr, s: sp.Symbol) -> list[Series] | None:
    """The terms of `expr`, if it has only finitely many."""
    terms = _split(expr, s)
    return None if any(series.steps for series in terms) else terms


def _as_fraction(expr: sp.Expr, s: sp.Symbol) -> tuple[list[Series], list[Series]]:
    """A numerator and a denominator with finitely many terms each."""
    if (terms := _finite(expr, s)) is not None:
        return terms, [Series(sp.S.One)]
    top, bottom = (_finite(part, s) for part in expr.as_numer_denom())
    if top is None or bottom is None:
        raise _InseparableError
    return top, bottom


def _power(base: sp.Expr, exponent: sp.Expr, s: sp.Symbol) -> list[Series]:
    if exponent.is_Integer and 0 < exponent <= 32:
        return _product(_split(base, s) for _ in range(exponent))
    top, bottom = _as_fraction(base, s)
    return _product([_multinomial(top, exponent), _multinomial(bottom, -exponent)])


def _multinomial(terms: list[Series], exponent: sp.Expr) -> list[Series]:
    """(A + Σ Dᵢ)ᵖ = Aᵖ·Σ (−p)ₙ·Π (−Dᵢ/A)^kᵢ/kᵢ!, where n = Σ kᵢ and A has the least delay."""
    if exponent.is_Integer and 0 <= exponent <= 32:
        return _product([terms] * int(exponent))
    first, others = _earliest(terms)
    indices = [_new_index() for _ in others]
    count = sp.Add(*indices)
    if not others:
        weight = sp.S.One
    elif exponent.is_negative:
        weight = sp.exp(sp.loggamma(count - exponent) - sp.loggamma(-exponent))
    else:
        weight = sp.RisingFactorial(-exponent, count, evaluate=False)
    powers = [(-other.term) ** k for other, k in zip(others, indices, strict=True)]
    if len(others) == 1 and exponent == -1:
        weight = sp.S.One
    else:
        powers += [_reciprocal_factorial(k) for k in indices]
    term = weight * first.term ** (exponent - count) * sp.Mul(*powers)
    steps = tuple((k, other.delay - first.delay) for other, k in zip(others, indices, strict=True))
    return [Series(term, exponent * first.delay, steps)]


def _earliest(terms: list[Series]) -> tuple[Series, list[Series]]:
    """The term with the least delay, and the others. A guess is checked when values are known."""
    if not terms:
        raise _InseparableError
    sure = [a for a in terms if all((b.delay - a.delay).is_nonnegative for b in terms)]
    first = min(sure or terms, key=lambda series: sp.count_ops(series.delay) - (series.delay == 0))
    return first, [series for series in terms if series is not first]


def _exponential(exponent: sp.Expr, s: sp.Symbol) -> list[Series]:
    """exp(−d·s + A + Σ Dᵢ) = exp(−d·s)·exp(A)·Π Σ Dᵢᵏ/k!."""
    tame, delayed = sp.sift(summands(exponent, s), lambda term: is_tame(term, s), binary=True)
    delay = -sp.Add(*(_rate(term, s) for term in tame))
    top, bottom = _as_fraction(sp.Add(*delayed), s)
    lowest, later = _earliest(bottom)
    undelayed = sp.Add(*(each.term for each in top if each.delay == lowest.delay)) / lowest.term
    rest = [each for each in top if each.delay != lowest.delay]
    rest = _merged([*rest, *(Series(-undelayed * each.term, each.delay) for each in later)])
    if any(_rate(part, s) != 0 for part in (undelayed, *(r.term / lowest.term for r in rest))):
        raise _InseparableError
    factors = [[Series(sp.exp(sp.Add(*tame) + delay * s + undelayed), delay)]]
    for each in rest:
        k = _new_index()
        (reciprocal,) = _multinomial(bottom, -k)
        term = each.term**k * _reciprocal_factorial(k) * reciprocal.term
        steps = ((k, each.delay - lowest.delay), *reciprocal.steps)
        factors.append([Series(term, sp.S.Zero, steps)])
    return _product(factors)


def _decaying(function: sp.Expr, exponent: sp.Expr, s: sp.Symbol) -> list[Series]:
    """A function that falls like exp(−exponent) as s → ∞."""
    if not is_tame(exponent, s) or not (rate := _rate(exponent, s)).is_positive:
        raise _InseparableError
    return [Series(sp.exp(rate * s) * function, rate)]


def _under_node(node: BindingNode, s: sp.Symbol) -> list[Series]:
    body, variable, *others = node.args
    terms = _split(body, s)
    timings = sp.Tuple(*(sp.Tuple(series.delay, *series.steps) for series in terms))
    if timings.has(variable) or any(other.has_free(s) for other in others):
        raise _InseparableError
    return [each._replace(term=node.func(each.term, variable, *others)) for each in terms]


def _rate(expr: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """The limit of expr/s."""
    coefficient, power = order(expr, s)
    if not (power - 1).is_nonnegative:
        return sp.S.Zero
    if power != 1 or coefficient is None:
        raise _InseparableError
    return coefficient


def _new_index() -> sp.Symbol:
    return sp.Dummy("k", integer=True, nonnegative=True)


def _reciprocal_factorial(k: sp.Symbol) -> sp.Expr:
    return sp.exp(-sp.loggamma(k + 1))
