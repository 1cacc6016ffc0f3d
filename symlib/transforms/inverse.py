"""Exact inversion."""

import sympy as sp

from symlib.expressions.steps import Derived, Step
from symlib.transforms.algebra import TooLarge, factored, square_root
from symlib.transforms.partial_fractions import ROOT, Poles, partial_fractions
from symlib.transforms.tidying import tidy

T = sp.Dummy("t", positive=True)


def _original(poles: Poles) -> sp.Expr:
    weight = sp.Add(*(c * T ** (k - 1) / sp.factorial(k - 1) for k, c in poles.residues.items()))
    if poles.degree > 2:
        return poles.root_sum(weight * sp.exp(ROOT * T))
    if poles.degree == 1 or (poles.spread.is_number and poles.spread.is_positive):
        return poles.total(lambda r, k: T ** (k - 1) / sp.factorial(k - 1) * sp.exp(r * T))
    even, slope = weight.xreplace({ROOT: poles.centre}), weight.diff(ROOT)
    if poles.spread.is_nonpositive:
        w = square_root(-poles.spread)
        wave = even * sp.cos(w * T) - slope * w * sp.sin(w * T)
    else:
        w = square_root(poles.spread)
        wave = even * sp.cosh(w * T) + slope * w * sp.sinh(w * T)
    return 2 * sp.exp(poles.centre * T) * wave


def invert_exactly(F: sp.Expr, s: sp.Symbol, at: sp.Expr, side: str = "right") -> Derived | None:
    """The original of F(s) at `at`, in closed form, or None."""
    if not F.is_rational_function(s):
        return None
    try:
        parts = partial_fractions(F, s)
    except (TooLarge, ZeroDivisionError):
        return None
    expr = tidy(sp.Add(*map(_original, parts.poles))).subs(T, at)
    for n, c in parts.polynomial.items():
        expr += factored(c) * sp.DiracDelta(*((at, n) if n else (at,)), evaluate=False)
    return Derived(expr, (Step("Split into partial fractions, and invert each", expr),))
