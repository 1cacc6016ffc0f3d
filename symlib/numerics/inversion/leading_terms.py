"""The initial value f(0+) = lim s·F(s), where the leading term of F as s → ∞ can be read off."""

from typing import NamedTuple

import sympy as sp

from symlib.numerics.inversion.continuation import continued
from symlib.numerics.inversion.gaussian_transform import GaussianTransform, with_gaussian_transforms
from symlib.numerics.inversion.growth import summands
from symlib.numerics.inversion.law_transform import LawTransform
from symlib.numerics.inversion.scaled_expint import ScaledExpint


class _Term(NamedTuple):
    """s**power·(coefficient + o(1)). A coefficient of 0 makes it a bound."""

    coefficient: sp.Expr
    power: sp.Expr


class _UnknownError(Exception):
    """The expression does not show how it behaves."""


_VANISHING = _Term(sp.S.Zero, sp.Integer(-1000))
"""A bound on what falls faster than every power."""


def exact_initial_value(transform: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    """f(0+) with an atom at 0 left out, which may be ±∞; None if F does not show it."""
    s = sp.Dummy("s")
    transform = continued(with_gaussian_transforms(transform, variable, anywhere=True), variable, s)
    ordinary = sp.Add(*(term for term in summands(transform, s) if term.has_free(s)))
    try:
        coefficient, power = _leading(s * ordinary, s)
    except _UnknownError:
        return None
    if power.is_positive and (1 - power).is_positive and coefficient.is_number:
        return coefficient * sp.oo if coefficient.is_nonzero else None
    return sp.S.Zero if power.is_negative else coefficient if power == 0 else None


def _leading(expr: sp.Expr, s: sp.Symbol) -> _Term:
    if not expr.has_free(s):
        return _Term(expr, sp.S.Zero)
    if expr == s:
        return _Term(sp.S.One, sp.S.One)
    if expr.is_Add:
        return _of_sum([_leading(arg, s) for arg in expr.args])
    if expr.is_Mul:
        coefficients, powers = zip(*(_leading(factor, s) for factor in expr.args), strict=True)
        return _Term(sp.Mul(*coefficients), sp.Add(*powers))
    if expr.is_Pow and not expr.exp.has_free(s):
        coefficient, power = _leading(expr.base, s)
        if expr.exp.is_positive or coefficient.is_nonzero:
            return _Term(coefficient**expr.exp, sp.expand(power * expr.exp))
    elif isinstance(expr, sp.exp):
        coefficient, power = _leading(expr.args[0], s)
        if power.is_negative or power == 0:
            return _Term(sp.exp(coefficient) if power == 0 else sp.S.One, sp.S.Zero)
        # A delay that is a symbol may yet be given the value 0.
        if coefficient.is_Number and coefficient < 0 and power.is_Number and power <= 1:
            return _VANISHING
    elif isinstance(expr, LawTransform) and not expr.law.has_free(s):
        return _of_law(expr, s)
    elif isinstance(expr, GaussianTransform):
        n, z = expr.args
        return _leading(sp.factorial(n) / (2 * _growing(z, s)) ** (n + 1), s)
    elif isinstance(expr, ScaledExpint) and not expr.args[0].has_free(s):
        return _leading(1 / _growing(expr.args[1], s), s)
    raise _UnknownError


def _of_sum(terms: list[_Term]) -> _Term:
    for _, power in terms:
        if all((power - other.power).is_positive or power == other.power for other in terms):
            return _Term(sp.Add(*(c for c, other in terms if other == power)), power)
    raise _UnknownError


def _of_law(law: LawTransform, s: sp.Symbol) -> _Term:
    """Watson's lemma: c·yᵃ⁻¹ at 0 gives c·Γ(a)/zᵃ. Any density gives a transform that vanishes."""
    density, y, z, _, n = law.args
    scale, growth = _leading(_growing(z, s), s)
    try:
        coefficient, power = _leading(density.xreplace({y: 1 / s}), s)
    except _UnknownError:
        return _Term(sp.S.Zero, -n * growth)
    a = n + 1 - power
    weight = coefficient * sp.gamma(a) / scale**a if coefficient != 0 else coefficient
    return _Term(weight, sp.expand(-a * growth))


def _growing(z: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """An argument, once it is known to go to +∞."""
    if not all(each.is_positive for each in _leading(z, s)):
        raise _UnknownError
    return z
