"""Inverting a transform in two variables, exactly in as many of them as can be."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from symlib.distributions.originals import original, unveiled
from symlib.expressions.opaque import Veil
from symlib.expressions.steps import Step
from symlib.formula import Formula
from symlib.numerics.inversion import InverseLaplace
from symlib.transforms import invert_exactly, tidy


class Axis(NamedTuple):
    """One variable of a double transform: where it is inverted, and from which side at a jump."""

    variable: sp.Symbol
    at: sp.Expr
    side: str = "right"


def invert_twice(transform: sp.Expr, first: Axis, second: Axis) -> Formula:
    """A closed form if either order reaches one; else one exact and one numerical inversion.

    The second route redoes the last inversion numerically. With no exact step there is none.
    """
    veil = Veil.over_exponents(transform)
    halves = _half_exact(veil.hide_exponents(transform), first, second)
    if (found := min(halves, key=_awkwardness, default=None)) is not None:
        return unveiled(found, veil)
    both = nested(transform, first, second)
    return Formula(both, steps=[Step("Invert numerically in both variables", both)])


def nested(transform: sp.Expr, outer: Axis, inner: Axis) -> sp.Expr:
    """The original by numerical inversion in both variables."""
    for axis in (inner, outer):
        transform = InverseLaplace(transform, axis.variable, axis.at, side=axis.side)
    return transform


def _half_exact(transform: sp.Expr, first: Axis, second: Axis) -> Iterator[Formula]:
    for inner, outer in ((first, second), (second, first)):
        half = invert_exactly(transform, inner.variable, inner.at, side=inner.side)
        if half is not None and (whole := _invert_by_cases(half.expr, outer)) is not None:
            yield whole.after(*half.steps)


def _invert_by_cases(transform: sp.Expr, axis: Axis) -> Formula | None:
    """Invert on each side of a step in the parameters, which may switch a delay into an advance."""
    whole = original(transform, axis.variable, axis.at, side=axis.side)
    # A delay whose sign is unknown gives a form that holds on part of the domain only.
    if all(case.args[-1].cond is sp.true for case in whole.expr.atoms(sp.Piecewise)):
        return whole
    steps = [step for step in transform.atoms(sp.Heaviside) if not step.has(axis.variable)]
    if len(steps) != 1:
        return None
    margin, at_zero = steps[0].args
    is_on = margin >= 0 if at_zero == 1 else margin > 0
    sides = (transform.xreplace({steps[0]: sp.S(value)}) for value in (1, 0))
    cases = (original(tidy(side), axis.variable, axis.at, side=axis.side) for side in sides)
    return Formula.combine(lambda on, off: sp.Piecewise((on, is_on), (off, True)), *cases)


def _awkwardness(formula: Formula) -> tuple[bool, bool, int]:
    return not formula.is_closed_form, formula.expr.has(sp.RootSum), sp.count_ops(formula.expr)
