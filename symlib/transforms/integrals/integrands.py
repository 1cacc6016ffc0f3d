"""Rewriting an integrand in T: as a sum of products, or in another variable."""

from collections import defaultdict

import sympy as sp

from symlib.expressions.powers import power, product, replaced
from symlib.transforms.algebra import factored
from symlib.transforms.integrals.factors import split
from symlib.transforms.terms import NoClosedForm, T, is_rational

_MAX_TERMS = 64
_HYPERBOLIC = (sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch)


def terms_of(f: sp.Expr, y: sp.Symbol = T) -> list[sp.Expr]:
    """The terms of `f`, with its brackets in y multiplied out, but not those inside functions."""
    if f.is_Add:
        return [term for part in f.args for term in terms_of(part, y)]
    terms = [sp.S.One]
    for factor in sp.Mul.make_args(f):
        base, exponent = factor.as_base_exp()
        is_bracket = base.is_Add and base.has(y) and exponent in range(1, _MAX_TERMS)
        for parts in [terms_of(base, y)] * exponent if is_bracket else [[factor]]:
            if len(terms) * len(parts) > 4 * _MAX_TERMS:
                raise NoClosedForm
            terms = list(sp.Add.make_args(sp.Add(*(product(u, v) for u in terms for v in parts))))
    return terms


def by_degree(f: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """The coefficients of a sum of powers of T."""
    found: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for term in terms_of(f):
        c, degree, rest = split(term, T)
        if rest != 1:
            raise NoClosedForm
        found[sp.expand(degree)] += c
    merged = {degree: factored(c) if c.is_Add else c for degree, c in found.items()}
    return {degree: c for degree, c in merged.items() if c != 0}


def in_exponential(f: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """(c, g) with f(t) = g(exp(−ct)) and c > 0, where an exponential of t lies inside f."""
    f = f.replace(
        lambda part: isinstance(part, _HYPERBOLIC) and part.has(T),
        lambda part: part.rewrite(sp.exp, deep=False),
    )
    outer = sp.Mul.make_args(f)
    inner = (e for factor in outer for arg in factor.args for e in arg.atoms(sp.exp) if e.has(T))
    rates = [abs(slope) for e in sp.ordered(inner) if not (slope := e.exp.diff(T)).has(T)]
    if not rates or not rates[0].is_positive:
        raise NoClosedForm
    g = _with_powers(replaced(f, {T: -sp.log(T) / rates[0]}))
    return rates[0], sp.Mul(*map(_over_one_line, sp.Mul.make_args(g)))


def in_logarithm(f: sp.Expr) -> sp.Expr:
    """The g with f(t) dt = g(log t) d log t, where T stands for a variable of either sign."""
    c, order, rest = split(f, T)
    v = sp.Dummy(real=True)
    rest = sp.expand_log(rest).xreplace({sp.log(T): v})
    if rest.has(T) or not any(e.has(v) for e in rest.atoms(sp.exp)):
        raise NoClosedForm
    return (c * sp.exp((order + 1) * v) * rest).xreplace({v: T})


def _with_powers(f: sp.Expr) -> sp.Expr:
    """`f` with exp(b·log T) as T^b."""

    def rewritten(part: sp.Expr) -> sp.Expr:
        exponent = sp.expand_mul(part.exp)
        b = exponent.coeff(sp.log(T))
        if b.has(T):
            return part
        return power(T, b) * sp.exp(sp.expand_mul(exponent - b * sp.log(T)))

    return f.replace(lambda part: isinstance(part, sp.exp) and part.has(sp.log(T)), rewritten)


def _over_one_line(factor: sp.Expr) -> sp.Expr:
    """A power of a sum with its lowest power of T taken out: (1/T − T)^c is (1 − T²)^c/T^c."""
    base, n = factor.as_base_exp()
    if not (base.is_Add and base.has(T) and is_rational(base, T)):
        return factor
    terms = by_degree(base)
    if not terms:
        raise NoClosedForm
    lowest = min(terms)
    level = terms[lowest] if terms[lowest].is_positive else sp.S.One
    inner = sp.Add(*(c / level * T ** (degree - lowest) for degree, c in terms.items()))
    return power(level, n) * power(T, lowest * n) * inner**n
