"""The original of a rational transform, in rigorous ball arithmetic and with no roots.

The original of 1/D solves the differential equation D(d/dt) h = 0, so the exponential of the
companion matrix gives h and its derivatives. Poles that meet need no special care.
"""

from collections.abc import Sequence

import sympy as sp
from flint import acb, acb_mat

from symlib.expressions.precision import UNDEFINED
from symlib.numerics.balls import compile_balls
from symlib.numerics.inversion.growth import degree

MAX_DEGREE = 14
"""Above this degree quadrature is the quicker way."""


class RationalOriginal:
    """The ordinary part of the original of N(s)/D(s), whose coefficients hold parameters."""

    def __init__(
        self, top: list[sp.Expr], bottom: list[sp.Expr], parameters: tuple[sp.Symbol, ...]
    ) -> None:
        """The coefficients are in rising order."""
        self._length = len(top)
        self._coefficients = compile_balls(sp.Tuple(*top, *bottom), parameters)
        self._polynomial = None
        if not any(bottom[:-1]):
            # A polynomial is kept exact, so that delayed pieces can cancel to exactly 0.
            time, last = sp.Dummy("t"), len(bottom) - 2
            powers = (time ** (last - i) / sp.factorial(last - i) for i in range(last + 1))
            original = sp.Add(*(c * p for c, p in zip(top, powers, strict=False))) / bottom[-1]
            self._polynomial = compile_balls(original, (time, *parameters))

    @classmethod
    def of(
        cls, expr: sp.Expr, s: sp.Symbol, parameters: tuple[sp.Symbol, ...]
    ) -> "RationalOriginal | None":
        """The original of `expr`, or None unless it is a rational function of modest degree."""
        if not expr.is_rational_function(s):
            return None
        parts = (sp.together(expr) if expr.is_Add else expr).as_numer_denom()
        if max(degree(part, s) for part in parts) > MAX_DEGREE:
            return None
        top, bottom = (sp.Poly(part, s).all_coeffs()[::-1] for part in parts)
        while len(top) > 1 and len(bottom) > 1 and top[0] == 0 and bottom[0] == 0:
            top, bottom = top[1:], bottom[1:]
        return cls(top, bottom, parameters)

    def ball(self, values: Sequence[acb], time: acb) -> acb:
        """The value at a time that is positive or, for the limit from the right, zero."""
        if self._polynomial is not None:
            return self._polynomial(time, *values)
        coefficients = self._coefficients(*values)
        top, bottom = coefficients[: self._length], coefficients[self._length :]
        while bottom and bottom[-1].is_zero():
            bottom.pop()
        if not bottom or bottom[-1].contains(0) or not all(c.is_finite() for c in coefficients):
            return UNDEFINED
        size = len(bottom) - 1
        if size == 0:
            return acb(0)
        feedback = [-c / bottom[-1] for c in bottom[:-1]]
        shift = [[int(j == i + 1) for j in range(size)] for i in range(size - 1)]
        flow = (acb_mat([*shift, feedback]) * time).exp()
        derivatives = [flow[i, size - 1] for i in range(size)]
        while len(derivatives) < len(top):
            derivatives.append(
                sum(c * h for c, h in zip(feedback, derivatives[-size:], strict=True))
            )
        return sum(c * h for c, h in zip(top, derivatives, strict=False)) / bottom[-1]
