"""The rules of the forward transform. Each takes a `Product` and gives a function of `P`."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeAlias

import sympy as sp

from symlib.expressions.special import GammaQSlope, MittagLeffler, StablePDF, Wright
from symlib.expressions.special.probability import Probability
from symlib.transforms.algebra import factored
from symlib.transforms.asymptotics import leading_term
from symlib.transforms.integrals.barnes import Sector
from symlib.transforms.integrals.factors import split, with_gammas_alike
from symlib.transforms.integrals.integrands import in_exponential, terms_of
from symlib.transforms.integrals.mellin import Mellin, Z, mellin_integral
from symlib.transforms.integrals.named import named_series
from symlib.transforms.integrals.products import is_differentiable, product_integral
from symlib.transforms.integrals.series import hypergeometric_image
from symlib.transforms.integrals.shapes import Product
from symlib.transforms.integrals.table import DAMPED, EXPONENTIAL, looked_up
from symlib.transforms.normal_form import normal_form
from symlib.transforms.partial_fractions import partial_fractions
from symlib.transforms.terms import (
    NoClosedForm,
    S,
    T,
    as_monomial,
    is_rational,
    monomials,
    polynomial,
)
from symlib.transforms.tidying import tidy

P = sp.Dummy("p", positive=True)
"""The transform's variable, moved by the rate of the product's exponential."""

MAX_DERIVATIVES = 12
_HALF = sp.S.Half


@dataclass(frozen=True)
class Image:
    """A transform, and the ν for which its original is like t^(ν−1) near 0.

    Unless ν > 0 the transform is a finite part, which counts only in a sum that is integrable.
    """

    expr: sp.Expr
    order: sp.Expr = sp.S.One


Transform: TypeAlias = Callable[[sp.Expr], sp.Expr]
"""The whole forward transform, as a function of `P`, for rules that reduce one case to another."""


def _times_power(image: sp.Expr, order: sp.Expr, own_order: sp.Expr = sp.S.One) -> Image | None:
    """The transform of t^(order − 1)·f(t) from that of f, if the power is whole."""
    if not (order.is_Integer and 0 < order <= MAX_DERIVATIVES):
        return None
    return Image((-1) ** (order - 1) * image.diff(P, order - 1), own_order + order - 1)


def power(term: Product, transform: Transform) -> Image | None:
    """t^(ν−1) has the transform Γ(ν)/s^ν, and a factor log t differentiates that in ν"""
    count, nu = term.powers.get(sp.log(T), sp.S.Zero), sp.Dummy("nu")
    if term.exponent or set(term.powers) - {sp.log(T)} or not (count.is_Integer and 0 <= count < 7):
        return None
    if term.order.is_Integer and term.order <= 0:
        finite_part = (-P) ** -term.order * (sp.digamma(1 - term.order) - sp.log(P))
        return None if count else Image(finite_part / sp.factorial(-term.order), term.order)
    return Image((sp.gamma(nu) * P**-nu).diff(nu, count).xreplace({nu: term.order}), term.order)


def mellin(term: Product, transform: Transform) -> Image | None:
    """Parseval's formula for Mellin transforms, with the contour integral closed by residues"""
    image = _mellin_image(term)
    if image.order.is_nonpositive and not all(base.is_Add for base in term.powers):
        return None  # only powers can be expanded at 0, to see whether their divergence cancels
    if image.expr.has(sp.hyper) and term.order in range(4, MAX_DERIVATIVES + 1):
        # A lower power of t may give a named function, from which this one follows.
        for order in map(sp.Integer, range(1, 4)):
            with suppress(NoClosedForm):
                lower = _mellin_image(replace(term, order=order))
                if lower.order.is_positive and not lower.expr.has(sp.hyper):
                    return _times_power(lower.expr, term.order - order + 1)
    return image


def _mellin_image(term: Product) -> Image:
    factors = [sp.exp(c * T**degree) for degree, c in term.exponent.items()]
    factors += [base**n for base, n in term.powers.items()]
    if not term.powers and set(term.exponent) == {_HALF} and not term.exponent[_HALF].is_negative:
        c = sp.Dummy("c", positive=True)  # the transform is entire in this coefficient
        image = _by_parseval(looked_up([sp.exp(-c * sp.sqrt(T))]), term.order)
        return Image(image.expr.xreplace({c: -term.exponent[_HALF]}), image.order)
    function = term.function
    if isinstance(function, sp.besselk) and not function.args[0].has(T):
        order, (c, degree) = function.args[0], as_monomial(function.args[1])
        if degree == 1 and c.is_positive:
            # With its decay moved into the exponential, the form holds left of s = 0 too.
            image = _by_parseval(
                [DAMPED[sp.besselk, -1, 1](order).of_monomial(c, degree)], term.order
            )
            moved = image.expr.xreplace({P: P - c}).replace(
                sp.acosh, lambda u: sp.acosh(factored(u))
            )
            return Image(tidy(moved), image.order)
    return _by_parseval(looked_up(factors), term.order)


def _by_parseval(factors: list[Mellin], order: sp.Expr) -> Image:
    if len(factors) != 1:
        raise NoClosedForm
    # A function that falls faster than every power may have a transform left of s = 0.
    falls = all(margin.diff(Z).is_positive for margin in factors[0].margins)
    sector = Sector(P, sp.S.One if falls else _HALF)
    found = mellin_integral(order, [*factors, EXPONENTIAL.of_monomial(P, sp.S.One)], sector)
    margins = [sp.re(m) if m.is_extended_real is False else m for m in found.margins]
    return Image(tidy(found.expr), sp.Min(*margins) if margins else sp.S.One)


def rational(term: Product, transform: Transform) -> Image | None:
    """Partial fractions in t"""
    expr = sp.Mul(*(base**n for base, n in term.powers.items()))
    if term.exponent or not is_rational(expr, T) or not (term.order.is_Integer and term.order > 0):
        return None
    parts = partial_fractions(expr * T ** (term.order - 1), T)
    total = sp.Add(*(c * sp.factorial(n) / P ** (n + 1) for n, c in parts.polynomial.items()))
    for poles in parts.poles:
        if poles.degree == 1 and poles.centre.is_negative:
            total += poles.total(
                lambda r, k: (-r) ** (1 - k) * sp.exp(-r * P) * sp.expint(k, -r * P)
            )
        elif poles.degree == 2 and poles.centre == 0 and poles.spread.is_negative:
            total += poles.total(_imaginary_pole)
        else:
            return None
    return Image(total)


def _imaginary_pole(root: sp.Expr, order: int) -> sp.Expr:
    if order > 1:
        raise NoClosedForm
    height = factored(root / sp.I)
    angle, unit = abs(height) * P, sp.I * sp.sign(height)
    return (sp.cos(angle) - unit * sp.sin(angle)) * (
        unit * (sp.pi / 2 - sp.Si(angle)) - sp.Ci(angle)
    )


def beta_function(term: Product, transform: Transform) -> Image | None:
    """(1 − exp(−ct))^(μ−1) has the transform B(s/c, μ)/c; for μ = 0, Hurwitz's zeta function"""
    if term.exponent or len(term.powers) != 1:
        return None
    [(base, mu)] = term.powers.items()
    falling, rising = 1 - base, 1 + base
    if not isinstance(growth := falling if isinstance(falling, sp.exp) else rising, sp.exp):
        return None
    c, degree = as_monomial(-growth.exp if growth is falling else growth.exp)
    if degree != 1 or not c.is_positive:
        return None
    x, nu = P / c - (0 if growth is falling else mu), term.order
    if mu == -1 and nu == 1:
        return Image(-(sp.digamma(x) + sp.EulerGamma + sp.log(c)) / c, sp.S.Zero)
    if mu == -1 and (nu - 1).is_positive:
        return Image(sp.gamma(nu) * c**-nu * sp.zeta(nu, x))
    if (mu + 1).is_positive:
        return _times_power(sp.gamma(x) * sp.gamma(mu + 1) / (c * sp.gamma(x + mu + 1)), nu)
    return None


def fractional(term: Product, transform: Transform) -> Image | None:
    """The functions of Mittag-Leffler and Wright are transformed term by term"""
    function = term.function
    if not isinstance(function, MittagLeffler | Wright | StablePDF):
        return None
    *parameters, argument = function.args
    c, degree = as_monomial(argument)
    if any(parameter.has(T) for parameter in parameters):
        return None
    if isinstance(function, StablePDF):
        image = sp.exp(-(c ** -parameters[0]) * P ** parameters[0]) / c
        return _times_power(image, term.order) if degree == 1 and c.is_positive else None
    alpha, beta, gamma = [*parameters, sp.S.One, sp.S.One][:3]
    if factored(degree - alpha) != 0:
        return None
    if isinstance(function, MittagLeffler):
        image, order = P ** (alpha * gamma - beta) / (P**alpha - c) ** gamma, beta
    elif alpha.is_positive or c.is_negative:
        image, order = P**-beta * sp.exp(c * P**-alpha), beta if alpha.is_positive else sp.S.One
    else:
        return None
    if order.is_integer and not order.is_positive:
        if order != 0:
            return None
        image, order = image - 1, alpha  # the series' first term would be an impulse
    return _times_power(image, factored(term.order - beta + 1), order)


def delayed_bessel(term: Product, transform: Transform) -> Image | None:
    """(t/(t + 2c))^(ν/2)·J_ν(a√(t² + 2ct)) has the transform (a/(s + R))^ν·exp(c(s − R))/R"""
    bessels = [base for base in term.powers if isinstance(base, sp.besselj | sp.besseli)]
    if term.exponent or len(bessels) != 1 or term.powers[bessels[0]] != 1:
        return None
    nu, argument = bessels[0].args
    square = polynomial(argument**2, T) or {}
    if (
        set(square) != {1, 2}
        or nu.has(T)
        or not (gap := factored(square[1] / square[2])).is_positive
    ):
        return None
    a = factored(argument.xreplace({T: gap}) / (sp.sqrt(2) * gap))
    root = sp.sqrt(P**2 + (1 if isinstance(bessels[0], sp.besselj) else -1) * square[2])
    decay, others = sp.exp(gap * (P - root) / 2), {**term.powers, bessels[0]: 0}
    power = others.pop(T + gap, sp.S.Zero)
    if any(others.values()) or not (nu.is_integer or a.is_positive):
        return None
    if (nu, power) == (1, -_HALF) and term.order == _HALF:
        sign = -1 if isinstance(bessels[0], sp.besselj) else 1
        return Image(sign * 2 * (decay - 1) / (a * gap))
    if factored(power + nu / 2) != 0 or (nu.is_integer and not nu.is_nonnegative):
        return None
    image = (a / (P + root)) ** nu * decay / root
    return _times_power(image, factored(term.order - nu / 2), nu + 1)


_SINGULAR_AT_ZERO: dict[tuple[type, tuple[int, ...]], Callable[[sp.Expr], sp.Expr]] = {
    (sp.Ei, ()): lambda c: -sp.log(P / c - 1) / P,
    (sp.Ci, ()): lambda c: -sp.log(1 + P**2 / c**2) / (2 * P),
    (sp.Chi, ()): lambda c: -sp.log(P**2 / c**2 - 1) / (2 * P),
}


def logarithmic(term: Product, transform: Transform) -> Image | None:
    """A tabulated function with a logarithmic singularity at 0"""
    function = term.function
    if function is None or (key := (function.func, function.args[:-1])) not in _SINGULAR_AT_ZERO:
        return None
    c, degree = as_monomial(function.args[-1])
    if degree == 1 and c.is_positive:
        return _times_power(_SINGULAR_AT_ZERO[key](c), term.order)
    return None


def two_bessels(term: Product, transform: Transform) -> Image | None:
    """Two Bessel functions of one order give Weber's exponential integral, or a Legendre Q"""
    kinds = {sp.besselj: -1, sp.besseli: 1}
    if term.exponent or list(term.powers.values()) != [1, 1]:
        return None
    f, g = term.powers
    if not {f.func, g.func} <= set(kinds) or (nu := f.args[0]) != g.args[0] or nu.has(T):
        return None
    (a, degree), (b, other) = as_monomial(f.args[1]), as_monomial(g.args[1])
    if degree != other or not (a.is_positive and b.is_positive and (nu + _HALF).is_positive):
        return None
    squares, sign = kinds[f.func] * a**2 + kinds[g.func] * b**2, kinds[f.func] * kinds[g.func]
    if degree == _HALF:
        bessel = sp.besseli if sign > 0 else sp.besselj
        image = sp.exp(squares / (4 * P)) * bessel(nu, a * b / (2 * P)) / P
        return _times_power(image, term.order, nu + 1)
    if degree != 1 or f.func != g.func:
        return None
    far = P**2 - kinds[f.func] * (a + b) ** 2
    series = named_series([nu + _HALF] * 2, [2 * nu + 1], -kinds[f.func] * 4 * a * b / far)
    weight = (a * b) ** nu * sp.gamma(nu + _HALF) / (sp.sqrt(sp.pi) * sp.gamma(nu + 1))
    return _times_power(weight * far ** (-nu - _HALF) * series, term.order, 2 * nu + 1)


_INTEGRALS = (
    *(Probability, GammaQSlope, sp.uppergamma, sp.lowergamma, sp.erf, sp.erfc, sp.erfi),
    *(sp.Si, sp.Shi, sp.expint, sp.Ei, sp.log, sp.atan, sp.acot, sp.acosh, sp.asinh),
    *(sp.fresnels, sp.fresnelc),
)


def integral(term: Product, transform: Transform) -> Image | None:
    """A function with a simpler derivative has the transform (f(0) + that of f′)/s"""
    function = term.function
    if not isinstance(function, _INTEGRALS):
        return None
    if not (term.order.is_Integer and term.order > 0):
        return None
    if len(function.args) > 1 and function.args[0].has(T):
        return None
    # The function must not jump, whether with its argument or across a branch cut.
    if not all(arg.is_positive or monomials(arg, T) is not None for arg in function.args):
        return None
    if isinstance(function, sp.atan | sp.acosh) and not function.args[0].is_extended_real:
        return None
    if isinstance(function, sp.acot | sp.asinh) and not function.args[0].is_positive:
        return None
    if isinstance(function, sp.log | sp.expint) and not function.args[-1].is_positive:
        return None
    if isinstance(function, sp.expint) and function.args[0] != 1:
        return None
    if isinstance(function, sp.Ei) and not function.args[0].is_negative:
        return None
    start = function.func(*map(_limit_at_zero, function.args))
    if start.has(sp.oo, -sp.oo, sp.zoo, sp.nan):
        return None
    return _times_power((start + transform(function.diff(T))) / P, term.order)


def _limit_at_zero(expr: sp.Expr) -> sp.Expr:
    if not expr.has(T):
        return expr
    exponent, coefficient = leading_term(normal_form(expr.xreplace({T: 1 / S})))
    if exponent.is_extended_negative or exponent == 0:
        return coefficient if exponent == 0 else sp.S.Zero
    if exponent.is_positive and (coefficient.is_positive or coefficient.is_negative):
        return coefficient * sp.oo
    raise NoClosedForm


def hypergeometric(term: Product, transform: Transform) -> Image | None:
    """A hypergeometric series, such as a Bessel function, is transformed term by term"""
    if term.exponent or not all(n in (1, 2) for n in term.powers.values()):
        return None
    functions = [base for base, n in term.powers.items() for _ in range(n)]
    found = hypergeometric_image(functions, term.order, P)
    return None if found is None else Image(*found)


def of_exponential(original: sp.Expr) -> Image:
    """With u = exp(−ct), the transform is a Mellin transform over 0 < u < 1"""
    _, count, rest = split(original, T)
    rate, in_u = in_exponential(rest)
    total = sp.S.Zero
    for term in terms_of(in_u):
        c, order, others = split(term, T)
        found = product_integral(order + P / rate, others, sp.S.Zero, sp.S.One)
        if not all(m.is_positive or m.diff(P).is_positive for m in found.margins):
            raise NoClosedForm
        total += c * found.expr / rate
    if count != 0 and not is_differentiable(total, P):
        raise NoClosedForm
    if (image := _times_power(tidy(with_gammas_alike(total)), count + 1)) is None:
        raise NoClosedForm
    return image


RULES = (
    power,
    rational,
    beta_function,
    fractional,
    delayed_bessel,
    logarithmic,
    integral,
    hypergeometric,
    two_bessels,
    mellin,
)
