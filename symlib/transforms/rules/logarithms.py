"""Logarithms and inverse trigonometric functions."""

import sympy as sp

from symlib.expressions.special import GammaP
from symlib.transforms.algebra import factored
from symlib.transforms.asymptotics import polynomial_part
from symlib.transforms.normal_form import normal_form
from symlib.transforms.partial_fractions import partial_fractions
from symlib.transforms.rules.originals import MAX_REPEATS, derivatives, power_law
from symlib.transforms.search import Search
from symlib.transforms.terms import NoClosedForm, S, T, Term, is_rational, polynomial

_INVERSE_FUNCTIONS = (sp.log, sp.atan, sp.asinh, sp.asin)


def _lone_function(term: Term) -> sp.Expr | None:
    """g, if the term is a rational function times one logarithm or inverse function g."""
    if term.exponent != 0 or list(term.powers.values()) != [1]:
        return None
    [function] = term.powers
    return function if isinstance(function, _INVERSE_FUNCTIONS) else None


def differentiate(term: Term, search: Search) -> sp.Expr | None:
    """−F′(s) is the transform of t·f(t)"""
    function, multiplier = _lone_function(term), polynomial(term.rational)
    if function is None or multiplier is None:
        return None
    return derivatives(-search.original(normal_form(function.diff(S))) / T, multiplier)


def logarithm_over_poles(term: Term, search: Search) -> sp.Expr | None:
    """log(s + a)/s is the transform of log a + E₁(at); conjugate logarithms give Si and Ci"""
    function = _lone_function(term)
    if not isinstance(function, sp.log | sp.atan) or not is_rational(function.args[0]):
        return None
    parts, branches = (
        partial_fractions(term.rational, S),
        partial_fractions(function.diff(S), S).poles,
    )
    if not parts.poles or any(poles.degree > 2 for poles in (*parts.poles, *branches)):
        return None
    # The function is a constant plus Σ m·log(s − ρ), where m is its derivative's residue at ρ.
    constant = 0 if isinstance(function, sp.log) else polynomial_part(function).get(0, 0)

    def of_pole(pole: sp.Expr, k: int) -> sp.Expr:
        logs = (
            group.total(lambda rho, _: _over_power(factored(pole - rho), k)) for group in branches
        )
        return _exponential(pole) * (constant * power_law(sp.Integer(k)) + sp.Add(*logs))

    whole = sp.Add(*(c * S**n for n, c in parts.polynomial.items()))
    return search.original(whole * function) + sp.Add(
        *(poles.total(of_pole) for poles in parts.poles)
    )


def _exponential(rate: sp.Expr) -> sp.Expr:
    """exp(rate·t), with sines and cosines for a visible imaginary part, which can then cancel."""
    real, wave = rate.xreplace({sp.I: sp.S.Zero}), sp.expand(rate).coeff(sp.I)
    if factored(real + sp.I * wave - rate) != 0:
        return sp.exp(rate * T)
    return sp.exp(real * T) * (sp.cos(wave * T) + sp.I * sp.sin(wave * T))


def _over_power(q: sp.Expr, k: int) -> sp.Expr:
    """The original of log(s + q)/sᵏ."""
    if q == 0:
        return power_law(sp.Integer(k)) * (sp.digamma(k) - sp.log(T))
    if k > MAX_REPEATS:
        raise NoClosedForm
    # Moving the pole and differentiating raises its order; the slope of the first case is simple.
    moving = sp.Dummy("q")
    slopes = [((1 - sp.exp(-moving * T)) / moving).diff(moving, j) for j in range(k - 1)]
    wave = {sp.exp(-moving * T): _exponential(-q), moving: q}
    terms = [_integral(q), *(slope.xreplace(wave) for slope in slopes)]
    return sp.Add(
        *(f / sp.factorial(j) * power_law(sp.Integer(k - j)) for j, f in enumerate(terms))
    )


def _integral(q: sp.Expr) -> sp.Expr:
    """The original of log(s + q)/s."""
    if q.is_positive:
        return sp.log(q) + sp.expint(1, q * T)
    if q.is_negative:
        return sp.log(-q) - sp.Ei(-q * T)
    wave = factored(q / sp.I)
    if wave.is_positive or wave.is_negative:
        return sp.log(abs(wave)) - sp.Ci(abs(wave) * T) + sp.I * sp.Si(wave * T)
    return q * T * sp.hyper([1, 1], [2, 2], -q * T) - sp.EulerGamma - sp.log(T)  # has no cut


def logarithm_as_exponent(term: Term, search: Search) -> sp.Expr | None:
    """A factor log u comes from differentiating a factor u^ε in ε"""
    logarithm = next((base for base in term.powers if isinstance(base, sp.log)), None)
    if logarithm is None or not (count := term.powers[logarithm]).is_Integer or not 0 < count < 7:
        return None
    epsilon = sp.Dummy("epsilon", real=True)
    original = search.original(term.without(logarithm).expr * logarithm.args[0] ** epsilon)
    if count == 1:
        original = original.replace(
            lambda f: isinstance(f, sp.besselj | sp.besseli) and f.order.subs(epsilon, 0) == 0,
            _near_order_zero,
        )
    known = (sp.gamma, sp.polygamma, sp.exp, GammaP)
    if not all(isinstance(f, known) for f in original.atoms(sp.Function) if f.has(epsilon)):
        return None
    result = original.diff(epsilon, count).xreplace({epsilon: sp.S.Zero})
    return None if result.has(sp.nan, sp.zoo) else result


def _near_order_zero(bessel: sp.Expr) -> sp.Expr:
    """J_ν or I_ν to first order in ν."""
    order, z = bessel.args
    slope = sp.pi / 2 * sp.bessely(0, z) if isinstance(bessel, sp.besselj) else -sp.besselk(0, z)
    return bessel.func(0, z) + order * slope
