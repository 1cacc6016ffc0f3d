"""The original of a rational transform, in rigorous ball arithmetic and with no roots.

The original of 1/D solves the differential equation D(d/dt) h = 0, so the exponential of the
companion matrix gives h and its derivatives. Poles that meet need no special care.
"""

from collections.abc import Sequence

import sympy as sp
from flint import acb, acb_mat, acb_poly

from symlib.expressions.precision import UNDEFINED
from symlib.numerics.balls import compile_balls
from symlib.numerics.inversion.polynomials import Polynomial, as_fraction
from symlib.numerics.roots import ball_roots


class RationalOriginal:
    """The ordinary part of the original of N(s)/D(s), whose coefficients hold parameters."""

    def __init__(
        self, top: Polynomial, bottom: Polynomial, parameters: tuple[sp.Symbol, ...]
    ) -> None:
        self._length = len(top)
        self._coefficients = compile_balls(sp.Tuple(*top, *bottom), parameters)
        self._polynomial = None
        if all(each == 0 for each in bottom[:-1]):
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
        fraction = as_fraction(expr, s)
        return None if fraction is None else cls(*fraction, parameters)

    def by_residues(self, values: Sequence[acb], time: acb) -> acb:
        """The value by a second way, which is undefined unless the poles are simple."""
        coefficients = [acb(each) for each in self._coefficients(*values)]
        top, bottom = coefficients[: self._length], coefficients[self._length :]
        numerator, slope = acb_poly(top), acb_poly(bottom).derivative()
        residues = (numerator(p) / slope(p) * (p * time).exp() for p in ball_roots(bottom[::-1]))
        total = sum(residues, acb(0))
        return acb(total.real) if all(c.imag.is_zero() for c in coefficients) else total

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
