"""Integrals of the shapes that operations on laws meet, over any interval."""

from typing import NamedTuple

import sympy as sp

from symlib import transforms
from symlib.distributions.factors import collected
from symlib.expressions.binding import put
from symlib.expressions.opaque import opaquely
from symlib.expressions.powers import power, product
from symlib.expressions.special import GammaP, GammaQ

_HIGHEST_POWER = 40


class Piece(NamedTuple):
    """∫ f dy from `low` to `high`, with low ≤ high."""

    f: sp.Expr
    y: sp.Symbol
    low: sp.Expr
    high: sp.Expr


class Value(NamedTuple):
    """The `value` of an integral where it `converges`, which it may do `only_then`."""

    value: sp.Expr
    converges: sp.Basic = sp.true
    only_then: bool = True


def exponential(piece: Piece) -> Value | None:
    """yⁿ·exp(c·y + d), by parts."""
    f, y, low, high = piece
    order, exponent, rest = _split(f, y)
    rate = exponent.diff(y)
    if rest != 1 or order not in range(_HIGHEST_POWER) or rate.has(y):
        return None
    if rate == 0:
        if low.is_infinite or high.is_infinite:
            return Value(sp.S.Zero, sp.false)
        return Value(sp.exp(exponent) * (high ** (order + 1) - low ** (order + 1)) / (order + 1))
    terms = (sp.ff(order, k) * y ** (order - k) / (-rate) ** k for k in range(order + 1))
    primitive = sp.exp(exponent) * sp.Add(*terms) / rate
    below, above = (0 if end.is_infinite else put(primitive, {y: end}) for end in (low, high))
    if not (low.is_infinite or high.is_infinite):
        return Value(above - below)
    real = rate if rate.is_extended_real else sp.re(rate)
    converges = sp.And(low is not -sp.oo or real > 0, high is not sp.oo or real < 0)
    return Value(sp.S(above - below), converges)


def gaussian(piece: Piece) -> Value | None:
    """yⁿ·exp(−a·y² + b·y + c); on the whole line, also with a factor erfc(p + q·y) for n = 0."""
    f, y, low, high = piece
    order, exponent, rest = _split(f, y)
    a = sp.factor_terms(-exponent.diff(y, 2) / 2)
    if a.has(y) or not _is_positive(a) or order not in range(_HIGHEST_POWER):
        return None
    b, c = (each.subs(y, 0) for each in (exponent.diff(y), exponent))
    centre, height = _simple(b / (2 * a)), sp.exp(_simple(c + b**2 / (4 * a)))
    whole = height * sp.sqrt(sp.pi) / sp.sqrt(a := _simple(a))
    if rest != 1:
        is_whole = low.is_infinite and high.is_infinite and order == 0
        if not (is_whole and isinstance(rest, sp.erf | sp.erfc)):
            return None
        if (slope := rest.args[0].diff(y)).has(y):
            return None
        argument = _simple(rest.args[0].subs(y, centre)) / sp.sqrt(_simple(1 + slope**2 / a))
        return Value(whole * rest.func(argument, evaluate=False))
    if low is -sp.oo:
        share = sp.erfc(sp.sqrt(a) * (centre - high), evaluate=high.is_infinite)
    else:
        share = sp.erfc(sp.sqrt(a) * (low - centre), evaluate=False)
        share -= sp.erfc(sp.sqrt(a) * (high - centre), evaluate=high.is_infinite)
    moments = [sp.S.Zero, whole * share / 2]
    for n in range(order):  # by parts, from (yⁿ·exp)′ = (n·yⁿ⁻¹ − 2a·(y − centre)·yⁿ)·exp
        edge = y**n * sp.exp(exponent)
        below, above = (0 if end.is_infinite else put(edge, {y: end}) for end in (low, high))
        moments.append(centre * moments[-1] + (n * moments[-2] + below - above) / (2 * a))
    return Value(moments[-1])


def beta(piece: Piece) -> Value | None:
    """yᵖ⁻¹·(d − b·y)^(q−1) up to its zero, or over a part of that range."""
    f, y, low, high = piece
    order, exponent, rest = _split(f, y)
    base, index = rest.as_base_exp()
    b, d = -base.diff(y), base.subs(y, 0)
    if exponent.has(y) or b.has(y) or index.has(y) or b == 0 or not y.is_positive:
        return None
    p, q, scale = sp.expand(order + 1), sp.expand(index + 1), sp.exp(exponent)
    if high is not sp.oo and low == 0 and sp.expand(base.subs(y, high)) == 0:
        whole = sp.gamma(p) * sp.gamma(q) / sp.gamma(p + q)
        return Value(product(scale, power(d, index), power(high, p), whole), (p > 0) & (q > 0))
    if all(each.is_positive for each in (b, d, p, q)) and not q.is_integer:
        part = sp.betainc(p, q, b * low / d, b * high / d)
        return Value(product(scale, power(d, index), power(d / b, p), part))
    return None


def discounted(piece: Piece) -> Value | None:
    """exp(−b·y)·g(y) on (0, ∞), for a bounded tail g times a power: a Laplace transform at b."""
    f, y, low, high = piece
    order, exponent, rest = _split(f, y)
    rate = -exponent.diff(y)
    if (
        (low, high) != (0, sp.oo)
        or rate.has(y)
        or not (rate.is_positive and (order + 1).is_positive)
    ):
        return None
    scale = sp.exp(exponent.subs(y, 0))
    if isinstance(rest, GammaP | GammaQ) and not rest.args[0].has(y):
        shape, other = rest.args[0], rest.args[1] / y
        if other.is_positive and not other.has(y):  # one gamma variable against another
            first, second = (shape, order + 1) if isinstance(rest, GammaP) else (order + 1, shape)
            share = (other if isinstance(rest, GammaP) else rate) / (other + rate)
            chance = sp.betainc_regularized(first, second, 0, share)
            return Value(scale * sp.gamma(order + 1) * power(rate, -order - 1) * chance)
    if not (isinstance(rest, sp.erf | sp.erfc | sp.sin | sp.cos) and rest.args[0].is_real):
        return None
    z = sp.Dummy()
    found = transforms.transform_exactly(y**order * rest, y, z)
    return None if found is None else Value(scale * put(found.expr, {z: rate}))


OTHERS = (gaussian, beta, discounted)
"""The shapes that are tried after the table."""


def _split(f: sp.Expr, y: sp.Symbol) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """(n, g, rest) with f = yⁿ·exp(g)·rest."""
    order, exponent, others = sp.S.Zero, sp.S.Zero, []
    for factor in sp.Mul.make_args(f):
        base, index = factor.as_base_exp()
        if base == y and not index.has(y):
            order += index
        elif isinstance(factor, sp.exp):
            exponent += index
        else:
            others.append(factor)
    return order, collected(exponent, y), sp.Mul(*others)


def _is_positive(a: sp.Expr) -> bool:
    return bool(a.is_positive or _simple(a).is_positive)


def _simple(expr: sp.Expr) -> sp.Expr:
    return opaquely(sp.factor, expr) if sp.count_ops(expr) < 200 else expr
