"""Shapes of integral that operations on laws meet, whatever the signs of their rates."""

from typing import NamedTuple

import sympy as sp

from symlib.distributions.factors import collected
from symlib.expressions.binding import put
from symlib.expressions.opaque import opaquely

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


def gaussian_tail(piece: Piece) -> Value | None:
    """exp(−a·y² + b·y + c)·erfc(p + q·y) on the whole line: one normal law against another."""
    f, y, low, high = piece
    order, exponent, rest = _split(f, y)
    is_whole = low.is_infinite and high.is_infinite and order == 0
    if not (is_whole and isinstance(rest, sp.erf | sp.erfc)):
        return None
    a, slope = _simple(-exponent.diff(y, 2) / 2), rest.args[0].diff(y)
    if sp.Tuple(a, slope).has(y) or not a.is_positive:
        return None
    b, c = (each.subs(y, 0) for each in (exponent.diff(y), exponent))
    whole = sp.exp(_simple(c + b**2 / (4 * a))) * sp.sqrt(sp.pi) / sp.sqrt(a)
    argument = _simple(rest.args[0].subs(y, b / (2 * a))) / sp.sqrt(_simple(1 + slope**2 / a))
    return Value(whole * rest.func(argument, evaluate=False))


def arctangent(piece: Piece) -> Value | None:
    """1/(a·y² + b·y + c), for a denominator that has no real zero."""
    f, y, low, high = piece
    base, exponent = f.as_base_exp()
    if exponent != -1 or not base.is_polynomial(y) or (a := base.diff(y, 2) / 2).has(y):
        return None
    b, c = (each.subs(y, 0) for each in (base.diff(y), base))
    if not (a.is_positive and (square := _simple(4 * a * c - b**2)).is_positive):
        return None
    root = sp.sqrt(square)
    below, above = (sp.atan(e if e.is_infinite else (2 * a * e + b) / root) for e in (low, high))
    return Value(2 * (above - below) / root)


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


def _simple(expr: sp.Expr) -> sp.Expr:
    return opaquely(sp.factor, expr) if sp.count_ops(expr) < 200 else expr
