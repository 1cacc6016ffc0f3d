"""The base class of special functions that SymPy lacks."""

import sympy as sp
from flint import acb

from symlib.expressions.arrays import Array, Floats, unresolved
from symlib.expressions.nodes import sympy_float
from symlib.expressions.precision import to_ball


class SpecialFunction(sp.Function):
    """A SymPy function that carries its own numerical methods, and so compiles everywhere."""

    # What numerical inversion may assume when the function is part of a transform:
    is_transform = False
    """It is itself a Laplace transform in its first argument: bounded and analytic to the right."""
    continues_left = False
    """Its numerical methods hold in the left half-plane too, off the negative axis."""
    is_flat = False
    """It falls faster than every power as its first argument goes to +∞."""
    is_quick = False
    """It costs no more than an elementary function, so its values are not worth keeping."""

    @classmethod
    def ball(cls, *args: acb) -> acb:
        """The value at FLINT's working precision, with its error in the radius."""
        raise NotImplementedError

    @classmethod
    def floats(cls, *args: Array) -> Floats:
        """The values in float64, for exact arguments. By default every point is left to `ball`."""
        return unresolved(*args)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if self.free_symbols:
            return None
        return sympy_float(lambda: self.ball(*map(to_ball, self.args)), prec)
