"""Inverting the transform of a law or a model, whatever the digits of its exponents."""

from dataclasses import replace

import sympy as sp

from symlib.expressions.opaque import Veil, has_long_power
from symlib.expressions.steps import Step
from symlib.formula import Formula
from symlib.operations import invert


def original(transform: sp.Expr, z: sp.Symbol, at: sp.Expr, side: str = "right") -> Formula:
    """`invert`, with symbols in the place of fitted exponents for as long as the search lasts."""
    if not has_long_power(sp.Tuple(transform, at)):
        return invert(transform, z, at, side=side)
    place = sp.Dummy("y", positive=True)
    parts = Veil.over(transform, but=z)
    exponents = Veil.over_exponents(hidden := parts.hide(transform))
    veil = Veil({**parts.parts, **exponents.parts, place: at})
    found = unveiled(invert(exponents.hide_exponents(hidden), z, place, side=side), veil)
    if found.expr.has(sp.nan, sp.zoo):  # the closed form does not hold for these very numbers
        return invert(transform, z, at, side=side, method="numerical")
    return found


def unveiled(formula: Formula, veil: Veil) -> Formula:
    """The formula, its route and its steps, with the hidden parts back in their places."""

    def lifted(step: Step) -> Step:
        expr, subject = (None if e is None else veil.lift(e) for e in (step.expr, step.subject))
        return replace(step, expr=expr, subject=subject)

    return Formula.combine(veil.lift, formula).replace(steps=map(lifted, formula.steps))
