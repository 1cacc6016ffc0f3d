"""Exact reduction of a difference to zero, with bounded effort.

The difference is written as a fraction of polynomials in generators: symbols, powers
base^(monomial/n), and functions of canonical arguments. Treating generators as independent can
miss an identity but cannot invent one, so a numerator of zero is a proof. The polynomial
arithmetic is kept apart from that of `transforms`, which derived the formula that is on trial.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from symlib.errors import DomainError
from symlib.expressions.nodes import NumericalNode
from symlib.expressions.powers import rebuilt
from symlib.expressions.symbols import Point, substitute
from symlib.transforms.tidying import size

_MAX_NODES = 20_000
_MAX_NODES_IN_ARGUMENT = 150
_MAX_PRODUCTS = 3_000_000
_HIGHEST_DEGREE = 400

_Generator: TypeAlias = tuple[sp.Expr, sp.Expr]
"""A base and a monomial, which stand for base^(monomial/n), with one n for all their uses."""

_Fraction: TypeAlias = tuple[Any, Any]

_REWRITES: dict[type, Callable[..., sp.Expr]] = {
    sp.erfc: lambda z: 1 - sp.erf(z),
    sp.factorial: lambda n: sp.gamma(n + 1),
    sp.binomial: lambda n, k: sp.gamma(n + 1) / (sp.gamma(k + 1) * sp.gamma(n - k + 1)),
    sp.beta: lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b),
    sp.lowergamma: lambda a, z: sp.gamma(a) - sp.uppergamma(a, z),
    sp.sinh: lambda z: (sp.exp(z) - sp.exp(-z)) / 2,
    sp.cosh: lambda z: (sp.exp(z) + sp.exp(-z)) / 2,
    sp.tanh: lambda z: (sp.exp(2 * z) - 1) / (sp.exp(2 * z) + 1),
    sp.coth: lambda z: (sp.exp(2 * z) + 1) / (sp.exp(2 * z) - 1),
    sp.sin: lambda z: (sp.exp(sp.I * z) - sp.exp(-sp.I * z)) / (2 * sp.I),
    sp.cos: lambda z: (sp.exp(sp.I * z) + sp.exp(-sp.I * z)) / 2,
    sp.tan: lambda z: -sp.I * (sp.exp(2 * sp.I * z) - 1) / (sp.exp(2 * sp.I * z) + 1),
}


class _TooHard(Exception):
    """The reduction would take more than its share of work."""


def are_identical(one: sp.Expr, other: sp.Expr) -> bool:
    """True if one − other reduces to zero exactly. False means only that it was not shown."""
    if one.has(sp.nan, sp.zoo) or other.has(sp.nan, sp.zoo):
        return False
    if one == other:
        return True
    difference = one - other
    if size(difference) > _MAX_NODES:
        return False
    try:
        return _Reduction(difference).is_zero()
    except (_TooHard, RecursionError, sp.PolynomialError):
        return False


def is_exactly(value: sp.Expr, expr: sp.Expr, point: Point) -> bool:
    """True if `expr` at a point reduces to `value`. False means only that it was not shown."""
    try:
        return are_identical(substitute(expr, point), value)
    except DomainError:  # its numbers are too large to write out
        return False


class _Reduction:
    def __init__(self, expr: sp.Expr) -> None:
        self.placeholders: dict[tuple[_Generator, sp.Rational], sp.Dummy] = {}
        self.roots: dict[_Generator, int] = {}
        self.radicands: dict[_Generator, sp.Expr] = {}
        self.rational = functools.cache(self._rational)
        self.fraction = functools.cache(self._fraction)
        self.expr = self.rational(expr)
        self.context = fmpq_mpoly_ctx.get(("g", max(1, len(self.roots))))
        self.indices = {generator: index for index, generator in enumerate(self.roots)}
        self.powers = {dummy: power for power, dummy in self.placeholders.items()}

    def is_zero(self) -> bool:
        numerator, denominator = self.fraction(self.expr)
        # An outer radical was met after those inside it, and is removed before them.
        for generator in reversed(self.radicands):
            numerator = self._reduce(numerator, generator)
            denominator = self._reduce(denominator, generator)
        return bool(numerator.is_zero() and not denominator.is_zero())

    def _rational(self, expr: sp.Expr) -> sp.Expr:
        """`expr` as a rational function of placeholders."""
        if expr.is_Rational:
            return expr
        if expr.is_Add or expr.is_Mul:
            return expr.func(*map(self.rational, expr.args))
        if expr.is_Pow and expr.exp.is_Integer:
            return self.rational(expr.base) ** expr.exp
        if expr.is_Pow or isinstance(expr, sp.exp) or expr in (sp.E, sp.I):
            base, exponent = (sp.E, expr.args[0]) if expr.func is sp.exp else expr.as_base_exp()
            return self._power(base, exponent)
        if expr.is_infinite:
            raise _TooHard
        if (simpler := _rewritten(expr)) != expr:
            return self.rational(simpler)
        return self._placeholder((expr, sp.S.One), sp.S.One)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        product = sp.S.One
        for factor, multiple in _factors(base):
            for term in sp.Add.make_args(_canonical(multiple * exponent)):
                coefficient, monomial = term.as_coeff_Mul(rational=True)
                if monomial == 1 and not (factor.is_Symbol or factor in (sp.E, sp.pi)):
                    whole, coefficient = divmod(coefficient, 1)
                    product *= self.rational(factor) ** whole
                    if not coefficient:
                        continue
                    # A root of a function is a generator apart from the function itself.
                    self.radicands[factor, sp.S.Zero] = self.rational(factor)
                    monomial = sp.S.Zero
                product *= self._placeholder((factor, monomial), coefficient)
        return product

    def _placeholder(self, generator: _Generator, exponent: sp.Rational) -> sp.Dummy:
        self.roots[generator] = math.lcm(self.roots.get(generator, 1), exponent.q)
        return self.placeholders.setdefault((generator, exponent), sp.Dummy())

    def _fraction(self, expr: sp.Expr) -> _Fraction:
        one = self.context.constant(1)
        if expr.is_Rational:
            return self.context.constant(fmpq(expr.p, expr.q)), one
        if expr.is_Symbol:
            generator, exponent = self.powers[expr]
            variable = self.context.gen(self.indices[generator])
            return _raised((variable, one), int(exponent * self.roots[generator]))
        if expr.is_Pow:
            return _raised(self.fraction(expr.base), int(expr.exp))
        if not (expr.is_Add or expr.is_Mul):
            raise _TooHard
        return functools.reduce(_sum if expr.is_Add else _product, map(self.fraction, expr.args))

    def _reduce(self, polynomial: Any, generator: _Generator) -> Any:
        """A multiple of the polynomial, in which g^n is replaced by the radicand of g."""
        index, root = self.indices[generator], self.roots[generator]
        by_power: dict[int, dict[tuple[int, ...], Any]] = {}
        for exponents, coefficient in polynomial.terms():
            power, rest = divmod(int(exponents[index]), root)
            monomial = (*exponents[:index], rest, *exponents[index + 1 :])
            by_power.setdefault(power, {})[monomial] = coefficient
        radicand, one = self.fraction(self.radicands[generator]), self.context.constant(1)
        total = (0 * one, one)
        for power, terms in by_power.items():
            part = (self.context.from_dict(terms), one)
            total = _sum(total, _product(part, _raised(radicand, power)))
        return total[0]


def _rewritten(expr: sp.Expr) -> sp.Expr:
    """A function in the terms of fewer functions, and with canonical arguments."""
    if expr.func in _REWRITES:
        return _REWRITES[expr.func](*expr.args)
    if isinstance(expr, sp.Integral | sp.Sum | sp.Product | NumericalNode):
        return expr.as_dummy()
    if not isinstance(expr, sp.Function) or not all(isinstance(a, sp.Expr) for a in expr.args):
        return expr
    if isinstance(expr, sp.log):
        return sp.Add(*(power * sp.log(factor) for factor, power in _factors(expr.args[0])))
    expr = rebuilt(expr, *map(_canonical, expr.args))
    if isinstance(expr, sp.gamma) and abs(expr.args[0].as_coeff_Add()[0]) <= 30:
        return expr._eval_expand_func()
    return expr


def _factors(base: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """base = Π factor^multiple, split only where factors are positive, so no branch changes."""
    if size(base) > _MAX_NODES_IN_ARGUMENT or _is_high_degree(base):
        return [(base, sp.S.One)]
    positive, rest = [], sp.S.One
    for part in sp.Mul.make_args(base if base.is_Atom else sp.factor(base)):
        factor, multiple = part.as_base_exp()
        if part.is_Rational and part > 0:
            primes = sp.factorrat(part, limit=1000)
            positive += [(sp.Integer(p), sp.Integer(n)) for p, n in primes.items()]
        elif factor.is_positive and multiple.is_real:
            positive.append((factor, multiple))
        else:
            rest *= part
    return positive if rest == 1 else [*positive, (_canonical(rest), sp.S.One)]


def _canonical(argument: sp.Expr) -> sp.Expr:
    if argument.is_Atom or size(argument) > _MAX_NODES_IN_ARGUMENT or _is_high_degree(argument):
        return argument
    numerator, denominator = sp.fraction(sp.cancel(argument))
    content, denominator = denominator.as_content_primitive()
    return sp.Add(
        *(term / content / denominator for term in sp.Add.make_args(sp.expand(numerator)))
    )


def _is_high_degree(expr: sp.Expr) -> bool:
    """Whether SymPy's polynomial arithmetic might be slow on `expr`, or might not apply."""
    powers = (abs(power.exp) for power in expr.atoms(sp.Pow) if power.exp.is_Rational)
    multiples = (abs(c.p) for each in expr.atoms(sp.exp) for c in each.atoms(sp.Rational))
    opaque = expr.has(sp.Piecewise, sp.Integral, sp.Sum, sp.Product, NumericalNode, sp.oo)
    return opaque or max([*powers, *multiples], default=0) > 12


def _times(one: Any, other: Any) -> Any:
    if len(one) * len(other) > _MAX_PRODUCTS:
        raise _TooHard
    return one * other


def _sum(one: _Fraction, other: _Fraction) -> _Fraction:
    common = one[1].gcd(other[1])
    left, right = one[1] / common, other[1] / common
    return _times(one[0], right) + _times(other[0], left), _times(one[1], right)


def _product(one: _Fraction, other: _Fraction) -> _Fraction:
    return _times(one[0], other[0]), _times(one[1], other[1])


def _raised(fraction: _Fraction, exponent: int) -> _Fraction:
    if abs(exponent) > _HIGHEST_DEGREE or (exponent < 0 and fraction[0].is_zero()):
        raise _TooHard
    base = fraction if exponent >= 0 else fraction[::-1]
    return functools.reduce(_product, [base] * abs(exponent), (base[1] ** 0, base[1] ** 0))
