"""The pieces that the rules work on.

A transform is fixed by its values for large real s. So the engine's variable `S` is positive, and
a product may be split under a power or a logarithm whenever that is right for large enough S.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from symlib.transforms.algebra import Field, factored
from symlib.transforms.ratios import Ratio, coefficients
from symlib.transforms.tidying import product

S = sp.Dummy("s", positive=True)
T = sp.Dummy("t", positive=True)

MAX_PRODUCTS = 400


class NoClosedForm(Exception):
    """No rule applies, or a rule's condition cannot be shown to hold."""


@lru_cache(maxsize=16384)
def is_rational(expr: sp.Basic, variable: sp.Symbol = S) -> bool:
    """Whether `expr` is a rational function of `variable`, whatever its coefficients."""
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return all(is_rational(arg, variable) for arg in expr.args)
    return expr == variable or not expr.has(variable)


def linear_terms(expr: sp.Expr, variable: sp.Symbol = S) -> dict[sp.Expr, sp.Expr]:
    """`expr` as Σ coefficient·piece, by piece. Coefficients are constant; the piece 1 may occur."""
    if not expr.has(variable):
        return {sp.S.One: expr} if expr != 0 else {}
    constant, piece = expr.as_independent(variable, as_Add=False)
    if not piece.is_Add:
        return {piece: constant}
    terms: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for term in piece.args:
        for inner, coefficient in linear_terms(term, variable).items():
            terms[inner] += constant * coefficient
    return {piece: coefficient for piece, coefficient in terms.items() if coefficient != 0}


def expanded_terms(expr: sp.Expr, variable: sp.Symbol = S) -> dict[sp.Expr, sp.Expr]:
    """The linear terms of `expr`, once its products of sums are multiplied out."""
    total: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for piece, coefficient in linear_terms(expr, variable).items():
        terms = {sp.S.One: coefficient}
        for factor in sp.Mul.make_args(piece):
            base, power = factor.as_base_exp()
            is_sum = base.is_Add and power.is_Integer and power > 0
            parts = expanded_terms(base, variable) if is_sum else {factor: sp.S.One}
            for _ in range(int(power) if is_sum else 1):
                if len(terms) * len(parts) > MAX_PRODUCTS:
                    raise NoClosedForm
                pairs = (c * d * product(p, q) for p, c in terms.items() for q, d in parts.items())
                terms = linear_terms(sp.Add(*pairs), variable)
        for part, c in terms.items():
            total[part] += c
    return dict(total)


def laurent(expr: sp.Expr, variable: sp.Symbol = S) -> dict[int, sp.Expr] | None:
    """The coefficients by power, if `expr` is a polynomial in `variable` and its reciprocal."""
    if not is_rational(expr, variable):
        return None
    field = Field(expr, variable=variable)
    ratio = field.reduced(field.ratio(expr))
    *lower, leading = coefficients(ratio.bottom)
    if not all(c.is_zero() for c in lower):
        return None
    powers = enumerate(coefficients(ratio.top), -len(lower))
    return {n: field.expr(Ratio.of(c, leading)) for n, c in powers if not c.is_zero()}


def polynomial(expr: sp.Expr, variable: sp.Symbol = S) -> dict[int, sp.Expr] | None:
    """The coefficients by power, if `expr` is a polynomial in `variable`."""
    terms = laurent(expr, variable)
    return None if terms is None or min(terms, default=0) < 0 else terms


def monomials(expr: sp.Expr, variable: sp.Symbol = S) -> dict[sp.Expr, sp.Expr] | None:
    """The coefficients by power, if `expr` is a sum of constants times any powers of `variable`."""
    terms: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for piece, coefficient in expanded_terms(expr, variable).items():
        base, power = piece.as_base_exp() if piece != 1 else (variable, sp.S.Zero)
        if base != variable or power.has(variable):
            return None
        terms[power] += coefficient
    return {power: factored(c) for power, c in terms.items() if factored(c) != 0}


def as_monomial(expr: sp.Expr, variable: sp.Symbol = T) -> tuple[sp.Expr, sp.Expr]:
    """(c, m) with expr = c·variableᵐ, or else (expr, 0)."""
    terms = monomials(expr, variable) or {}
    return next(iter(terms.items()))[::-1] if len(terms) == 1 else (expr, sp.S.Zero)


@lru_cache(maxsize=4096)
def monic_factors(expr: sp.Expr) -> tuple[sp.Expr, dict[sp.Expr, int]]:
    """A rational function of S as a constant, and the powers of its monic irreducible factors."""
    field = Field(expr, variable=S)
    ratio = field.reduced(field.ratio(expr))
    if ratio.top.is_zero():
        return sp.S.Zero, {}
    factors = {}
    for part, sign in ((ratio.top, 1), (ratio.bottom, -1)):
        for factor, power in part.factor()[1]:
            terms = coefficients(factor)
            if len(terms) > 1:
                monic = (field.expr(Ratio.of(c, terms[-1])) * S**n for n, c in enumerate(terms))
                factors[sp.Add(*monic)] = sign * int(power)
    leading = Ratio.of(coefficients(ratio.top)[-1], coefficients(ratio.bottom)[-1])
    return field.expr(leading), factors


@dataclass(frozen=True)
class Term:
    """The product rational·exp(exponent)·∏ base^power, in which no base^power is rational."""

    rational: sp.Expr
    exponent: sp.Expr
    powers: dict[sp.Expr, sp.Expr]

    @classmethod
    def of(cls, expr: sp.Expr) -> "Term":
        """A product in normal form, sorted into its three kinds of factor."""
        rational, exponents, others = [], [], []
        for factor in sp.Mul.make_args(expr):
            if is_rational(factor):
                rational.append(factor)
            elif isinstance(factor, sp.exp):
                exponents.append(factor.exp)
            else:
                others.append(factor)
        powers: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
        for base, power in (factor.as_base_exp() for factor in others):
            powers[base] = factored(powers[base] + power)
        whole = {b: p for b, p in powers.items() if p == 0 or (p.is_Integer and is_rational(b))}
        return cls(
            sp.Mul(*rational, *(base**power for base, power in whole.items())),
            _collected(sp.Add(*exponents)),
            {base: power for base, power in powers.items() if base not in whole},
        )

    @property
    def expr(self) -> sp.Expr:
        """The product as one expression."""
        powers = (base**power for base, power in self.powers.items())
        return sp.Mul(self.rational, sp.exp(self.exponent), *powers)

    def without(self, *bases: sp.Expr) -> "Term":
        """The term with the powers of these bases left out."""
        powers = {base: power for base, power in self.powers.items() if base not in bases}
        return Term(self.rational, self.exponent, powers)

    def around(self, base: sp.Expr) -> tuple[sp.Expr, "Term"]:
        """(ν, rest) with term = base^(−ν)·rest, and no pole of rest at the monic polynomial `base`.

        If ν is a number, it is not negative.
        """
        whole = -min(monic_factors(self.rational)[1].get(base, 0), 0)
        order = whole - self.powers.get(base, sp.S.Zero)
        if order.is_Number and order < 0:
            whole, order = whole - sp.floor(order), order - sp.floor(order)
        rest = self.without(base)
        return order, Term(self.rational * base**whole, rest.exponent, rest.powers)

    @property
    def is_rational(self) -> bool:
        """Whether the term is a rational function of S."""
        return self.exponent == 0 and not self.powers


def _collected(expr: sp.Expr) -> sp.Expr:
    return sp.Add(*(factored(c) * piece for piece, c in linear_terms(expr).items()))
