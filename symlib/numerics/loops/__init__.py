"""Integrals, sums and products: one quadrature and one summation, for floats and balls alike.

The range is cut into panels, on each of which the integrand is enclosed. That proves where the
mass is, how many nodes a panel needs, and how much the tails can hold. Only what cannot be
enclosed, such as a numerical inversion under the integral, is left to rules that estimate.
"""

import sympy as sp

from symlib.numerics.loops.in_balls import BallPoints
from symlib.numerics.loops.in_floats import FloatPoints
from symlib.numerics.loops.integrals import integrate
from symlib.numerics.loops.points import Column, Points
from symlib.numerics.loops.series import add_up, multiply_out
from symlib.numerics.program import with_own_variable

__all__ = ["BallPoints", "FloatPoints", "evaluate"]


def evaluate(loop: sp.Expr, points: Points) -> Column:
    """The outermost integral, sum or product of `loop` at each point."""
    loop = with_own_variable(loop)
    if isinstance(loop, sp.Integral):
        return integrate(loop, points)
    return add_up(loop, points) if isinstance(loop, sp.Sum) else multiply_out(loop, points)
