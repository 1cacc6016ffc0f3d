"""The initial value f(0+) = lim s·F(s), where the leading term of F as s → ∞ can be read off."""

from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from symlib.expressions.special.base import SpecialFunction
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
    transform = _linearised(transform, s)
    ordinary = sp.Add(*(term for term in summands(transform, s) if term.has_free(s)))
    try:
        coefficient, power = _leading(s * ordinary, s)
    except _UnknownError:
        return None
    if power.is_positive and (1 - power).is_positive and coefficient.is_number:
        return coefficient * sp.oo if coefficient.is_nonzero else None
    return sp.S.Zero if power.is_negative else coefficient if power == 0 else None


def _linearised(transform: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """Σ ∂ᵢg(0)·Tᵢ for F = g(T₁, T₂, …), where these are transforms of laws; otherwise F itself.

    Its original starts as that of F does, and the atom g(0) is gone.
    """
    plain = transform.replace(lambda part: part.is_Mul and s in part.args, _by_parts)
    laws = (law for law in plain.atoms(LawTransform, GaussianTransform) if law.has_free(s))
    values = {law: sp.Dummy() for law in laws}
    outer, zeros = plain.xreplace(values), dict.fromkeys(values.values(), sp.S.Zero)
    steps = (part for part in outer.atoms(sp.Pow, sp.Function) if part.has(*zeros))
    is_smooth = all(isinstance(p, sp.exp) or (p.is_Pow and p.exp.is_Integer) for p in steps)
    if outer.has_free(s) or not is_smooth:
        return transform
    slopes = {law: outer.diff(value).xreplace(zeros) for law, value in values.items()}
    if not all(slope.is_nonzero for slope in slopes.values()):
        return transform
    return sp.Add(*(slope * law for law, slope in slopes.items()))


def _by_parts(product: sp.Expr) -> sp.Expr:
    """A product with z·G₀(z) as ½ − G₁(z), which is how Rayleigh's transform less 1 looks."""
    firsts = (g for g in product.args if isinstance(g, GaussianTransform) and g.args[0] == 0)
    return product.xreplace({g: (sp.S.Half - g.func(1, g.args[1])) / g.args[1] for g in firsts})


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
    elif isinstance(expr, SpecialFunction) and expr.is_flat:
        if not sp.Tuple(*expr.args[1:]).has_free(s):
            _growing(expr.args[0], s)
            return _VANISHING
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
    factors = (sp.exp(-1 / y) if _is_flat(f, y) else f for f in sp.Mul.make_args(density))
    try:
        coefficient, power = _leading(sp.Mul(*factors).xreplace({y: 1 / s}), s)
    except _UnknownError:
        return _Term(sp.S.Zero, -n * growth)
    a = n + 1 - power
    weight = coefficient * sp.gamma(a) / scale**a if coefficient != 0 else coefficient
    return _Term(weight, sp.expand(-a * growth))


def _is_flat(factor: sp.Expr, y: sp.Symbol) -> bool:
    """Whether it vanishes at 0 faster than every power, as exp(−1/y²) and exp(−log²y) do."""
    if not isinstance(factor, sp.exp):
        return False
    u = sp.Dummy("u", positive=True)
    for exponent, least in ((factor.exp.subs(y, 1 / u), 0), (factor.exp.subs(y, sp.exp(-u)), 1)):
        with suppress(_UnknownError):
            coefficient, power = _leading(sp.expand_log(exponent), u)
            return bool(coefficient.is_negative and (power - least).is_positive)
    return False


def _growing(z: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """An argument, once it is known to go to +∞."""
    if not all(each.is_positive for each in _leading(z, s)):
        raise _UnknownError
    return z
