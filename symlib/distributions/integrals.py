"""Integrals of a density in closed form, from a short table.

A term is looked up as a multiple of (exp g)′ or (gᵖ)′, or as c·yᵃ⁻¹ times exp(−b·yᵏ) or
(d + b·yᵏ)⁻ᵖ, which give gamma and beta functions. No search is made, so the cost is bounded.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy as sp

from symlib.distributions.tails import unless_divergent
from symlib.expressions.powers import power, product, replaced
from symlib.expressions.special import GammaP, GammaQ
from symlib.numerics.program import is_closed_form

_SMOOTH = (sp.exp, sp.log, sp.erf, sp.erfc)
_MAX_TERMS = 32


class _Found(NamedTuple):
    """The value of an integral, which diverges where `converges` is false."""

    value: sp.Expr
    converges: sp.Basic = sp.true


def moment_of(
    density: sp.Expr, y: sp.Symbol, support: tuple[sp.Expr, sp.Expr], n: sp.Expr | int
) -> sp.Expr:
    """∫ yⁿ·density dy over the support, which is ∞ where it diverges."""
    integrand = y**n * density
    if (found := _definite(integrand, (y, *support), support[0])) is not None:
        return found
    moment = sp.Integral(integrand, (y, *support))
    return unless_divergent(moment, integrand, y) if support[1] is sp.oo else moment


def integrated(expr: sp.Expr, start: sp.Expr) -> sp.Expr:
    """`expr` with the integrals of a density done, where the table reaches them.

    `start` is the lower end of the support.
    """
    single = (each for each in expr.atoms(sp.Integral) if len(each.limits) == 1)
    found = {each: _definite(each.function, each.limits[0], start) for each in single}
    return expr.xreplace({old: new for old, new in found.items() if new is not None})


def _definite(f: sp.Expr, limits: Sequence[sp.Expr], start: sp.Expr) -> sp.Expr | None:
    """The integral, with f looked up as a function of y, and then of y − start."""
    y, low, high = limits
    is_smooth = all(isinstance(part, _SMOOTH) for part in f.atoms(sp.Function) if part.has(y))
    if not (is_smooth and is_closed_form(f) and y.is_positive) or f.has(sp.Min, sp.Max):
        return None
    for shift in dict.fromkeys([sp.S.Zero, start]):
        moved = replaced(f, {y: y + shift}) if shift != 0 else f
        for terms in ([moved], _terms(moved, y)):
            parts = [_term(term, y, low - shift, high - shift) for term in terms]
            found = [part for part in parts if part is not None]
            if len(found) == len(parts) == 1:
                return sp.Piecewise((found[0].value, found[0].converges), (sp.oo, True))
            if len(found) == len(parts) and all(part.converges is sp.true for part in found):
                return sp.Add(*(part.value for part in found))
    return None


def _terms(f: sp.Expr, y: sp.Symbol) -> list[sp.Expr]:
    """The terms of `f` with its brackets multiplied out, unless they are too many."""
    terms = [sp.S.One]
    for factor in sp.Mul.make_args(f):
        base, exponent = factor.as_base_exp()
        is_bracket = base.is_Add and base.has(y) and exponent.is_Integer and exponent > 0
        for parts in [base.args] * min(exponent, _MAX_TERMS) if is_bracket else [(factor,)]:
            terms = [product(term, part) for term in terms for part in parts]
            if len(terms) > _MAX_TERMS:
                return [f]
    return terms


def _term(f: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr) -> _Found | None:
    c, a, rest = _split(f, y)
    for primitive in _primitives(a, rest, y):
        slope, order, other = _split(sp.factor_terms(primitive.diff(y)), y)
        if slope != 0 and sp.expand(order - a) == 0 and _is_one(other / rest):
            ends = [_at(primitive, y, end) for end in (low, high)]
            if not sp.Tuple(*ends).has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.AccumBounds):
                return _Found(_gathered(c, 1 / slope) * (ends[1] - ends[0]))
    if rest == 1 and high is sp.oo and low.is_positive and a != -1:
        return _Found(_gathered(-c, power(low, a + 1), 1 / (a + 1)), a < -1)
    if isinstance(rest, sp.exp):
        constant, varying = rest.args[0].as_independent(y, as_Add=True)
        b, k, other = _split(-varying, y)
        if other == 1 and b.is_positive and (k.is_positive or k.is_negative):
            return _gamma(c * sp.exp(constant), a + 1, b, k, low, high)
    elif rest.is_Pow and not rest.exp.has(y) and (low, high) == (0, sp.oo):
        d, varying = rest.base.as_independent(y, as_Add=True)
        b, k, other = _split(varying, y)
        if other == 1 and all(each.is_positive for each in (b, d, k)):
            p, q = sp.expand((a + 1) / k), sp.expand(-rest.exp - (a + 1) / k)
            ratio = 1 / sp.rf(q, p) if p in range(1, 9) else sp.gamma(q) / sp.gamma(p + q)
            beta = sp.gamma(p) * ratio
            return _Found(_gathered(c, power(b, -p), power(d, -q), beta, 1 / k), (p > 0) & (q > 0))
    return None


def _gamma(
    c: sp.Expr, a: sp.Expr, b: sp.Expr, k: sp.Expr, low: sp.Expr, high: sp.Expr
) -> _Found | None:
    """∫ c·yᵃ⁻¹·exp(−b·yᵏ) dy, which is a gamma integral in u = b·yᵏ."""
    shape = sp.expand(a / k)
    whole = _gathered(c, power(b, -shape), sp.gamma(shape), 1 / abs(k))
    if (low, high) == (0, sp.oo):
        return _Found(whole, shape > 0)
    if not shape.is_positive:
        return None
    first, last = (low, high) if k.is_positive else (high, low)
    start, end = (product(b, power(each, k)) for each in (first, last))
    if last in (0, sp.oo):
        return _Found(whole * GammaQ(shape, start))
    below = 0 if first in (0, sp.oo) else GammaP(shape, start)
    return _Found(whole * (GammaP(shape, end) - below))


def _primitives(a: sp.Expr, rest: sp.Expr, y: sp.Symbol) -> Iterator[sp.Expr]:
    """The functions whose derivative may be a multiple of yᵃ·rest."""
    if rest == 1:
        yield sp.log(y) if a == -1 else y ** (a + 1)
    for factor in sp.Mul.make_args(rest):
        if isinstance(factor, sp.exp):
            yield factor
            yield from (sp.exp(factor.exp - term) for term in sp.Add.make_args(factor.exp))
        elif factor.is_Pow and not factor.exp.has(y):
            yield factor.base ** (factor.exp + 1)


def _split(f: sp.Expr, y: sp.Symbol) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """(c, a, rest) with f = c·yᵃ·rest, where the exponentials of `rest` are merged."""
    constants, order, exponent, others = [], sp.S.Zero, sp.S.Zero, []
    for factor in sp.Mul.make_args(f):
        if not factor.has(y):
            constants.append(factor)
        elif factor == y:
            order += 1
        elif isinstance(factor, sp.exp):
            exponent += factor.args[0]
        elif factor.is_Pow and not factor.exp.has(y) and _is_monomial(factor.base, y):
            c, a, _ = _split(factor.base, y)
            constants.append(power(c, factor.exp))
            order += a * factor.exp
        else:
            others.append(factor)
    return _gathered(*constants), order, sp.Mul(*others, sp.exp(exponent))


def _is_monomial(f: sp.Expr, y: sp.Symbol) -> bool:
    c, _, rest = _split(f, y)
    return rest == 1 and bool(c.is_positive)


def _is_one(ratio: sp.Expr) -> bool:
    merged = sp.powsimp(ratio)
    return bool(merged == 1 or (isinstance(merged, sp.exp) and sp.expand(merged.args[0]) == 0))


def _at(f: sp.Expr, y: sp.Symbol, end: sp.Expr) -> sp.Expr:
    """The value at an end, or NaN if it rests on the sign of an exponent that is not known."""
    value = replaced(f, {y: end})
    return sp.nan if any(part.base == 0 for part in value.atoms(sp.Pow)) else value


def _gathered(*factors: sp.Expr) -> sp.Expr:
    """The product, with the exponents of each positive base added up."""
    exponents: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    others = []
    for factor in (part for each in factors for part in sp.Mul.make_args(sp.S(each))):
        base, exponent = factor.as_base_exp()
        if base.is_Rational and base > 0:
            exponents[sp.S(base.p)] += exponent
            exponents[sp.S(base.q)] -= exponent
        elif base.is_positive:
            exponents[base] += exponent
        else:
            others.append(factor)
    return product(*others, *(power(base, sp.expand(e)) for base, e in exponents.items()))
