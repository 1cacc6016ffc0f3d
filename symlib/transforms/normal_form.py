"""Rewriting a transform in the few shapes that the rules know."""

from collections.abc import Callable
from functools import lru_cache

import sympy as sp

from symlib.transforms.algebra import factored
from symlib.transforms.asymptotics import grows, leading_term
from symlib.transforms.partial_fractions import partial_fractions
from symlib.transforms.terms import NoClosedForm, S, is_rational, linear_terms, monic_factors


def _by_exponentials(function: type) -> Callable[[sp.Expr], sp.Expr]:
    return lambda u: function(u, evaluate=False).rewrite(sp.exp, deep=False)


_WAVES = (sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch, sp.sin, sp.cos)
_SYNONYMS: dict[type, Callable[..., sp.Expr]] = {
    **{function: _by_exponentials(function) for function in _WAVES},
    sp.acot: lambda u: sp.atan(1 / u),
    sp.acoth: lambda u: sp.atanh(1 / u),
    sp.atanh: lambda u: (sp.log(1 + u) - sp.log(1 - u)) / 2,
    sp.beta: lambda u, v: sp.gamma(u) * sp.gamma(v) / sp.gamma(u + v),
    sp.factorial: lambda u: sp.gamma(u + 1),
    sp.uppergamma: lambda nu, u: u**nu * sp.expint(1 - nu, u),
}
_SYNONYMS_FOR_LARGE_ARGUMENT: dict[type, Callable[..., sp.Expr]] = {
    sp.acosh: lambda u: sp.log(u + sp.sqrt(u + 1) * sp.sqrt(u - 1)),
    sp.asinh: lambda u: sp.log(u + sp.sqrt(u**2 + 1)),
    sp.erf: lambda u: 1 - sp.erfc(u),
    sp.lowergamma: lambda nu, u: sp.gamma(nu) - sp.uppergamma(nu, u),
    sp.Ci: lambda u: -(sp.expint(1, sp.I * u) + sp.expint(1, -sp.I * u)) / 2,
    sp.Si: lambda u: sp.pi / 2 + (sp.expint(1, sp.I * u) - sp.expint(1, -sp.I * u)) / (2 * sp.I),
}


@lru_cache(maxsize=4096)
def normal_form(expr: sp.Expr) -> sp.Expr:
    """An expression that equals `expr` for large S, and in which

    - a polynomial under a root or a logarithm is monic and irreducible;
    - an exponential holds no constant term and no logarithm;
    - hyperbolic functions are exponentials, and other synonyms have one spelling.
    """
    if is_rational(expr):
        return expr
    if expr.is_Add or expr.is_Mul:
        return expr.func(*map(normal_form, expr.args))
    if isinstance(expr, sp.exp):
        return _exponential(normal_form(expr.exp))
    if expr.is_Pow:
        if expr.exp.has(S):
            return normal_form(sp.exp(expr.exp * sp.log(expr.base)))
        return _power(normal_form(expr.base), expr.exp)
    if isinstance(expr, sp.log):
        return _logarithm(normal_form(expr.args[0]))
    if not isinstance(expr, sp.Function) or isinstance(expr, sp.Piecewise):
        raise NoClosedForm
    if expr.func is sp.zeta and len(expr.args) == 1:  # its one argument is the order
        raise NoClosedForm
    if expr.func in _SYNONYMS:
        return normal_form(_SYNONYMS[expr.func](*expr.args))
    *parameters, last = expr.args
    last = normal_form(last)
    if expr.func in _SYNONYMS_FOR_LARGE_ARGUMENT and grows(last):
        return normal_form(_SYNONYMS_FOR_LARGE_ARGUMENT[expr.func](*parameters, last))
    if expr.func is sp.Ei and grows(-last):
        return -sp.expint(1, -last)
    return expr.func(*parameters, last)


def _exponential(exponent: sp.Expr) -> sp.Expr:
    factors, rational = [], sp.S.Zero
    for piece, coefficient in _multiplied_out(exponent).items():
        if is_rational(piece):
            rational += coefficient * piece
        elif isinstance(piece, sp.log):
            factors.append(_power(piece.args[0], factored(coefficient)))
        else:
            factors.append(sp.exp(factored(coefficient) * piece))
    whole = [c * S**n for n, c in partial_fractions(rational, S).polynomial.items()]
    constant, poles = monic_factors(rational - sp.Add(*whole))
    proper = constant * sp.Mul(*(base**power for base, power in poles.items()))
    return sp.Mul(*factors, *map(sp.exp, whole), sp.exp(proper))


def _multiplied_out(expr: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """The linear terms of `expr`, with rational factors taken into the sums that are not."""
    for piece, coefficient in (terms := linear_terms(expr)).items():
        sums = [f for f in sp.Mul.make_args(piece) if f.is_Add and not is_rational(f)]
        if sums:
            spread = sp.Add(*(coefficient * piece / sums[0] * term for term in sums[0].args))
            others = (c * other for other, c in terms.items() if other != piece)
            return _multiplied_out(sp.Add(spread, *others))
    return terms


def _factors(expr: sp.Expr) -> tuple[sp.Expr, list[tuple[sp.Expr, sp.Expr]]]:
    """`expr` as a constant and pairs (base, power), with polynomial bases made monic."""
    parts = sp.Mul.make_args(expr)
    constant, monic = monic_factors(sp.Mul(*filter(is_rational, parts)))
    others = [part.as_base_exp() for part in parts if not is_rational(part)]
    return constant, [*((base, sp.Integer(n)) for base, n in monic.items()), *others]


def _is_positive(base: sp.Expr, power: sp.Expr) -> bool:
    """Whether the argument of base^power tends to 0, so that it can leave a power or a log."""
    if base is sp.E:
        return bool(power.is_extended_real)
    return bool(power.is_extended_real and (is_rational(base) or leading_term(base)[1].is_positive))


def _separable(constant: sp.Expr, factors: list[tuple[sp.Expr, sp.Expr]]) -> bool:
    if constant.is_positive and len(factors) == 1 and factors[0][1] == 1:
        return True
    return all(_is_positive(*factor) for factor in factors)


def _power(base: sp.Expr, power: sp.Expr) -> sp.Expr:
    if power.is_Integer:
        return base**power
    constant, factors = _factors(base)
    if not (power.is_integer or _separable(constant, factors)):
        raise NoClosedForm
    return constant**power * sp.Mul(*(inner ** (n * power) for inner, n in factors))


def _logarithm(argument: sp.Expr) -> sp.Expr:
    constant, factors = _factors(argument)
    if not _separable(constant, factors):
        raise NoClosedForm
    return sp.log(constant) + sp.Add(*(n * sp.log(base) for base, n in factors))
