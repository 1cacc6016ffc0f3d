"""Rational transforms."""

import sympy as sp

from symlib.transforms.algebra import square_root
from symlib.transforms.partial_fractions import ROOT, Poles, partial_fractions
from symlib.transforms.rules.originals import power_law
from symlib.transforms.search import Search
from symlib.transforms.terms import S, T, Term


def rational_function(term: Term, search: Search) -> sp.Expr | None:
    """Partial fractions: 1/(s − r)ᵏ is the transform of tᵏ⁻¹·exp(rt)/(k − 1)!"""
    if not term.is_rational:
        return None
    return sp.Add(*map(_original, partial_fractions(term.rational, S).poles))


def _original(poles: Poles) -> sp.Expr:
    is_pair = poles.degree == 2 and all(c.is_polynomial(ROOT) for c in poles.residues.values())
    is_pair = is_pair and not any(c.diff(ROOT).has(ROOT) for c in poles.residues.values())
    if not is_pair or (poles.spread.is_number and poles.spread.is_positive):
        return poles.total(lambda root, k: power_law(sp.Integer(k)) * sp.exp(root * T))
    # The roots are centre ± δ. This form is even in δ, so it holds for either sign of δ².
    weight = sp.Add(*(c * power_law(sp.Integer(k)) for k, c in poles.residues.items()))
    level, slope = weight.xreplace({ROOT: poles.centre}), weight.diff(ROOT)
    if poles.spread.is_nonpositive:
        rate = square_root(-poles.spread)
        wave = level * sp.cos(rate * T) - slope * rate * sp.sin(rate * T)
    else:
        rate = square_root(poles.spread)
        wave = level * sp.cosh(rate * T) + slope * rate * sp.sinh(rate * T)
    return 2 * sp.exp(poles.centre * T) * wave
