"""The transform of yⁿ/(1 + y²), which a half-Cauchy law puts into a transform.

Written with Si and Ci, its terms grow like exp(2·|Im z|) and cancel.
"""

import numpy as np
import sympy as sp
from flint import acb

from symlib.expressions.arrays import EPSILON, Array, Floats
from symlib.expressions.precision import UNDEFINED
from symlib.expressions.special.base import SpecialFunction
from symlib.numerics.inversion.scaled_expint import ScaledExpint


class CauchyTransform(SpecialFunction):
    """∫₀^∞ yⁿ·exp(−z·y)/(1 + y²) dy for Re z > 0 and n = 0 or 1, with arguments (z, n).

    These are the auxiliary functions f and g of the sine and cosine integrals (DLMF 6.2(iii)).
    """

    nargs = 2
    is_transform = True

    @classmethod
    def ball(cls, *args: acb) -> acb:
        """By partial fractions, from exp(w)·E₁(w) at w = ±iz."""
        z, n = args
        if not z.real > 0:
            return UNDEFINED
        up, down = (ScaledExpint.ball(acb(1), z * unit) for unit in (1j, -1j))
        value = 0.5j * (up - down) if n.is_zero() else (up + down) / 2
        return acb(value.real) if z.imag.is_zero() else value

    @classmethod
    def floats(cls, *args: Array) -> Floats:
        """The same in floats."""
        z, n = args
        (up, up_error), (down, down_error) = (
            ScaledExpint.floats(np.ones(()), z * unit) for unit in (1j, -1j)
        )
        error = (up_error + down_error) / 2 + EPSILON * (np.abs(up) + np.abs(down))
        value = np.where(n == 0, 0.5j * (up - down), (up + down) / 2)
        return value, np.where(np.real(z) > 0, error, np.inf)


def with_cauchy_transforms(total: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """A sum with Si(c·s) and Ci(c·s) written through f and g, if no sine or cosine is then left."""
    arguments = {call.args[0] for call in total.atoms(sp.Si, sp.Ci) if call.has_free(s)}
    slopes = [z.diff(s) for z in arguments]
    if not all(slope.is_positive and not slope.has_free(s) for slope in slopes):
        return total
    rewritten = total
    for z in arguments:
        f, g, sin, cos = CauchyTransform(z, 0), CauchyTransform(z, 1), sp.Dummy(), sp.Dummy()
        integrals = {sp.Si(z): sp.pi / 2 - f * cos - g * sin, sp.Ci(z): f * sin - g * cos}
        plain = sp.expand_mul(rewritten.xreplace(integrals | {sp.sin(z): sin, sp.cos(z): cos}))
        rewritten = sp.expand_mul(plain.xreplace({sin**2: 1 - cos**2}))
        if rewritten.has(sin, cos):
            return total
    return rewritten
