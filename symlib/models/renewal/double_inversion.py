"""Inverting a transform in two variables, exactly in as many of them as can be."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from symlib.checking.routes import ExpressionRoute
from symlib.expressions.steps import Step
from symlib.formula import Formula
from symlib.numerics.inversion import InverseLaplace
from symlib.operations import invert
from symlib.transforms import invert_exactly


class Axis(NamedTuple):
    """One variable of a double transform: where it is inverted, and from which side at a jump."""

    variable: sp.Symbol
    at: sp.Expr
    side: str = "right"

    def numerical(self, transform: sp.Expr) -> sp.Expr:
        return InverseLaplace(transform, self.variable, self.at, side=self.side)


def invert_twice(transform: sp.Expr, first: Axis, second: Axis) -> Formula:
    """A closed form if either order reaches one; else one exact and one numerical inversion.

    With no exact step the result is a nested numerical inversion, which has no second route.
    """
    nested = first.numerical(second.numerical(transform))
    found = None
    for formula in _half_exact(transform, first, second):
        if found is None or formula.is_closed_form:
            found = formula
        if found.is_closed_form:
            break
    if found is None:
        return Formula(nested, steps=[Step("Invert numerically in both variables", nested)])
    return found.replace(route=ExpressionRoute("numerical double inversion", nested))


def _half_exact(transform: sp.Expr, first: Axis, second: Axis) -> Iterator[Formula]:
    orders = [(first, second), (second, first)]
    for inner, outer in sorted(orders, key=lambda pair: _degree(transform, pair[0].variable)):
        half = invert_exactly(transform, inner.variable, inner.at, side=inner.side)
        if half is not None:
            whole = invert(half.expr, outer.variable, outer.at, side=outer.side)
            yield whole.after(*half.steps)


def _degree(transform: sp.Expr, variable: sp.Symbol) -> float:
    """The number of poles in `variable`, roughly: the fewer, the simpler the exact inverse."""
    if not transform.is_rational_function(variable):
        return float("inf")
    return float(sp.degree(sp.together(transform).as_numer_denom()[1], variable))
