"""Rewriting a transform so that it can be followed into the left half-plane."""

from collections.abc import Callable

import sympy as sp

from symlib.expressions.special.base import SpecialFunction
from symlib.numerics.inversion.cauchy_transform import with_cauchy_transforms
from symlib.numerics.inversion.gaussian_transform import with_gaussian_transforms
from symlib.numerics.inversion.growth import order, separate
from symlib.numerics.inversion.law_transform import LawTransform
from symlib.numerics.inversion.polynomials import as_fraction
from symlib.numerics.inversion.scaled_expint import ScaledExpint

_MAX_CANCELLED = 60  # operations


def continued(expr: sp.Expr, variable: sp.Symbol, s: sp.Symbol) -> sp.Expr:
    """The same function, of s, written so that its delays show and its cuts can be passed.

    The principal value of √(s² + 1) is cut along the imaginary axis out to infinity, where no
    contour can get round it. Written as s·√((s² + 1)/s²), it is cut between ±i alone.
    """

    def rewrite(part: sp.Expr) -> sp.Expr:
        if part.is_Pow and part.exp.has_free(s):
            return sp.exp(part.exp * sp.log(part.base))
        if isinstance(part, sp.log) or (part.is_Pow and not part.exp.is_integer):
            return _with_bounded_cuts(part, s)
        if isinstance(part, sp.erf) and _grows(part.args[0], s, sp.S.Half):
            return 1 - sp.erfc(part.args[0])
        if part.is_Add and part.has(sp.erfc):
            return _with_whole_tails(part, s)
        if part.is_Add and part.has(sp.Si, sp.Ci):
            return with_cauchy_transforms(part, s)
        if type(part) in _QUOTIENTS:
            return _QUOTIENTS[type(part)](*(rewrite(f(*part.args)) for f in (sp.sinh, sp.cosh)))
        if isinstance(part, sp.sinh | sp.cosh) and order(part.args[0], s).power == 1:
            return part.rewrite(sp.exp, deep=False)
        return part

    def rewrite_all(part: sp.Basic) -> sp.Basic:
        if part.is_Atom or not part.has_free(variable) or isinstance(part, sp.RootSum):
            return part.xreplace({variable: s})
        if isinstance(part, sp.Sum) and (terms := _written_out(part)) is not None:
            return rewrite_all(terms)
        args = [rewrite_all(arg) for arg in part.args]
        if type(part) in _TAILS and order(args[-1], s).power == 1:
            is_tail = order(args[-1], s).coefficient is not None and not args[0].has_free(s)
            if is_tail or (isinstance(part, sp.Ei) and _grows(-args[0], s, 1)):
                return _TAILS[type(part)](*args)
        return rewrite(part.func(*args))

    return _without_false_poles(with_gaussian_transforms(rewrite_all(expr), s), s)


def _without_false_poles(expr: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """`expr` with a divisor such as 1 − T(s) cancelled, where T is the transform of a law.

    Its zeros would keep the path of integration from the saddle point.
    """

    def divisors(whole: sp.Expr) -> set[sp.Expr]:
        bases = (part.base for part in whole.atoms(sp.Pow) if part.exp.is_negative)
        return {base for base in bases if base.has(LawTransform, SpecialFunction)}

    def hidden(part: sp.Expr) -> sp.Expr:
        is_power = part.is_Pow and part.exp.is_Integer and abs(part.exp) <= 4
        if part.is_Rational or part == s:
            return part
        if part.has_free(s) and (part.is_Add or part.is_Mul or is_power):
            return part.func(*map(hidden, part.args))
        return names.setdefault(part, sp.Dummy())

    names: dict[sp.Expr, sp.Dummy] = {}
    if not divisors(expr) or sp.count_ops(plain := hidden(expr)) > _MAX_CANCELLED:
        return expr
    shorter = sp.factor_terms(sp.cancel(plain)).xreplace({v: k for k, v in names.items()})
    return expr if divisors(shorter) else shorter


_QUOTIENTS: dict[type, Callable[..., sp.Expr]] = {
    sp.tanh: lambda sinh, cosh: sinh / cosh,
    sp.coth: lambda sinh, cosh: cosh / sinh,
    sp.sech: lambda _, cosh: 1 / cosh,
    sp.csch: lambda sinh, _: 1 / sinh,
}
_TAILS: dict[type, Callable[..., sp.Expr]] = {
    sp.expint: lambda nu, z: sp.exp(-z) * ScaledExpint(nu, z),
    sp.Ei: lambda z: -sp.exp(z) * ScaledExpint(1, -z),
    sp.uppergamma: lambda a, z: z**a * sp.exp(-z) * ScaledExpint(1 - a, z),
    sp.lowergamma: lambda a, z: sp.gamma(a) - z**a * sp.exp(-z) * ScaledExpint(1 - a, z),
}


def _with_whole_tails(total: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """A sum with each s^(n − 1/2)·erfc(b·√s) written through E_(n + 1/2), if that shortens it.

    SymPy spells exponential integrals of half-integer order as such sums, which cancel at large s.
    """
    terms = [_through_expint(term, s) for term in total.args]
    if terms == list(total.args):
        return total
    merged = sp.Add(*map(sp.expand_mul, terms))
    return merged if len(sp.Add.make_args(merged)) < len(terms) else total


def _through_expint(term: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """From erfc √z = √(z/π)·E_(1/2)(z), and z·E_ν(z) = exp(−z) − ν·E_(ν + 1)(z)."""
    constant, rest = separate(term, s)
    power, tail = rest.as_independent(sp.erfc, as_Add=False)
    base, exponent = power.as_base_exp()
    if not (isinstance(tail, sp.erfc) and base == s and (n := exponent + sp.S.Half).is_Integer):
        return term
    b, root = separate(tail.args[0], s)
    if not (root == sp.sqrt(s) and b.is_positive and n > 0):
        return term
    z = b**2 * s
    scaled = ScaledExpint(n + sp.S.Half, z)
    for k in reversed(range(n)):
        scaled = (1 - (k + sp.S.Half) * scaled) / z
    return constant * b / sp.sqrt(sp.pi) * s**n * sp.exp(-z) * scaled


def _written_out(total: sp.Sum) -> sp.Expr | None:
    """The terms of a short sum, so that their delays and poles can be seen."""
    (index, low, high), *others = total.limits
    if others or not (low.is_Integer and high.is_Integer and 0 <= high - low < 100):
        return None
    return sp.Add(*(total.function.subs(index, k) for k in range(low, high + 1)))


def _grows(expr: sp.Expr, s: sp.Symbol, power: sp.Expr | int) -> bool:
    coefficient, found = order(expr, s)
    return found == power and coefficient is not None and bool(coefficient.is_positive)


def _with_bounded_cuts(part: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """A power or logarithm of a rational function, with the growth of that function taken out."""
    inner = part.args[0]
    if (fraction := as_fraction(inner, s)) is None:
        return part
    above, below = ([*reversed(polynomial), 0] for polynomial in fraction)
    excess = len(above) - len(below)
    if abs(excess) < 2:
        return part
    linear = s + (above[1] / above[0] - below[1] / below[0]) / excess
    bounded = inner / linear**excess
    if isinstance(part, sp.log):
        return excess * sp.log(linear) + sp.log(bounded)
    return linear ** (excess * part.exp) * bounded**part.exp
