"""Transforms that are rational in s and one square root, apart from an exponential."""

import sympy as sp

from symlib.transforms.algebra import factored
from symlib.transforms.asymptotics import grows
from symlib.transforms.normal_form import normal_form
from symlib.transforms.rules.originals import (
    bessel_series,
    derivatives,
    marcum_series,
    over_fractions,
    repeated,
)
from symlib.transforms.search import Search
from symlib.transforms.terms import S, T, Term, is_rational, laurent, polynomial

_V = sp.Dummy("v", positive=True)
_W = sp.Dummy("w", positive=True)


def square_root(term: Term, search: Search) -> sp.Expr | None:
    """Partial fractions in √s: exp(−c√s)/(√s + r) is the transform of a Gaussian and an erfc"""
    rational = Term(term.rational, sp.S.Zero, term.powers).expr.xreplace({S: _V**2})
    exponent = polynomial(term.exponent.xreplace({S: _V**2}), _V)
    if exponent is None or set(exponent) - {1} or not is_rational(rational, _V):
        return None
    c = -exponent.get(1, sp.S.Zero)
    search.require_nonnegative(c)
    kernel = sp.exp(-(c**2) / (4 * T)) / sp.sqrt(sp.pi * T)  # for exp(−c√s)/√s

    def simple(root: sp.Expr) -> sp.Expr:
        tail = sp.erfc(sp.Mul(c - 2 * root * T, 1 / (2 * sp.sqrt(T))))
        return kernel + root * sp.exp(root**2 * T - root * c) * tail

    def of_power(n: int) -> sp.Expr:
        if n < 0:
            return repeated(simple)(sp.S.Zero, -n)
        return sp.hermite(n + 1, c / (2 * sp.sqrt(T))) * kernel / (2 * sp.sqrt(T)) ** (n + 1)

    return over_fractions(rational, _V, of_power, repeated(simple))


def _parametrisation(term: Term) -> tuple[sp.Expr, dict[sp.Expr, sp.Expr]] | None:
    """κ, and S and the roots in the term as rational functions of v, where v² = s + √(s² + κ)."""
    roots = [p for p in term.expr.atoms(sp.Pow) if is_rational(p.base) and not is_rational(p)]
    bases = list({root.base for root in roots})
    quadratic = polynomial(sp.Mul(*bases)) or {}
    if set(quadratic) != {0, 2} or not all((2 * root.exp).is_Integer for root in roots):
        return None
    square = quadratic[0]
    if len(bases) == 1:
        values = {bases[0]: (_V**2 + square / _V**2) / 2}
    else:
        values = {base: (_V + (base - S) / _V) / sp.sqrt(2) for base in bases}
    rule = {root: values[root.base] ** (2 * root.exp) for root in roots}
    return square, {**rule, S: (_V**2 - square / _V**2) / 2}


def quadratic_root(term: Term, search: Search) -> sp.Expr | None:
    """With R = √(s² + a²) and w = s + R, w^(−ν)·exp(−c(R − s))/R gives a Bessel function J_ν"""
    if (found := _parametrisation(term)) is None:
        return None
    square, in_v = found
    exponent = laurent(term.exponent.xreplace(in_v), _V)
    if exponent is None or set(exponent) - {0, -2}:
        return None
    rational, nu = term.rational.xreplace(in_v) * sp.exp(exponent.get(0, 0)), sp.S.Zero
    for base, power in term.powers.items():
        if is_rational(factor := (base**power).xreplace(in_v), _V):
            rational *= factor
        elif (monomial := laurent(base.xreplace(in_v), _V)) and len(monomial) == 1:
            [(n, coefficient)] = monomial.items()
            rational, nu = rational * coefficient**power, nu - n * power / 2
        else:
            return None
    z = -square * T**2 / 4 + exponent.get(-2, 0) * T / 2

    def over_root(order: sp.Expr) -> sp.Expr:
        return (T / 2) ** order * bessel_series(order, z)

    if -2 not in exponent and (powers := laurent(rational, _V)) is not None:
        orders = {nu - sp.Rational(n, 2): c for n, c in powers.items()}
        return sp.Add(*(c * order / T * over_root(order) for order, c in orders.items()))

    def of_part(part: sp.Expr, order: sp.Expr) -> sp.Expr:
        def simple(root: sp.Expr) -> sp.Expr:
            return (T / 2) ** (order + 1) * marcum_series(order + 1, z, root * T / 2)

        in_w = _in_square(part)
        return over_fractions(in_w, _W, lambda n: over_root(order - n), repeated(simple, most=2))

    rational *= (_V**2 + square / _V**2) / 2
    mirrored = rational.xreplace({_V: -_V})
    even, odd = (rational + mirrored) / 2, _V * (rational - mirrored) / 2
    return of_part(even, nu) + of_part(odd, nu + sp.S.Half)


def bessel_of_quadratic_root(term: Term, search: Search) -> sp.Expr | None:
    """With R = √(s² + a²), K_ν(cR)/R^ν is the transform of a Bessel J_{ν−1/2}(a√(t² − c²))"""
    bessel = next((b for b, n in term.powers.items() if isinstance(b, sp.besselk) and n == 1), None)
    if bessel is None or bessel.order.has(S) or not (c := term.exponent / S).is_positive:
        return None
    root = bessel.argument / c
    quadratic = polynomial(root**2) or {}
    if set(quadratic) != {0, 2} or quadratic[2] != 1 or not grows(root):
        return None
    spread = T * (T + 2 * c)
    for nu in (bessel.order, -bessel.order):
        rest = Term.of(normal_form(term.without(bessel).expr * root**nu / sp.exp(c * S)))
        if rest.is_rational and (multiplier := polynomial(rest.rational)) is not None:
            series = bessel_series(nu - sp.S.Half, -quadratic[0] * spread / 4)
            scale = sp.sqrt(sp.pi) * (2 * c) ** -nu * spread ** (nu - sp.S.Half)
            return derivatives(scale * series, multiplier)
    return None


def _in_square(even: sp.Expr) -> sp.Expr:
    """An even rational function of v, as one of w = v²."""
    top, bottom = (polynomial(part, _V) or {} for part in sp.fraction(factored(even)))
    above, below = (sp.Add(*(c * _W ** (n // 2) for n, c in p.items())) for p in (top, bottom))
    return above / below
