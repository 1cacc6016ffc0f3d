"""Powers of a law's transform in floats, where the transform is lost in its own error.

Far up the line that is usual, and harmless, as the power is then negligible. But a logarithm
there has no bound, which would spoil the whole sum.
"""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from symlib.expressions.arrays import EPSILON, Array, Floats
from symlib.expressions.nodes import NumericalNode
from symlib.numerics.floats import compile_floats
from symlib.numerics.inversion.law_transform import LawTransform
from symlib.numerics.program import COMPOUND, symbols_of

_LOST = 0.1  # the relative error from which only the size of a value is used


class _Logarithm(NumericalNode):
    """log T, or where T is lost the logarithm of a bound on |T|, with an error of 2.

    For a whole n, exp(n·that) then has an error that covers Tⁿ.
    """

    def floats(self, values: Mapping[sp.Symbol, Array]) -> Floats:
        symbols = symbols_of(self)
        value, error = compile_floats(self.args[0], symbols)(*(values[each] for each in symbols))
        is_clear = error < _LOST * np.abs(value)
        logarithm = np.log(np.where(is_clear, value, np.abs(value) + error) + 0j)
        doubt = np.where(is_clear, error / (np.abs(value) - error), 2.0)
        return logarithm, doubt + 2 * EPSILON * (1 + np.abs(logarithm))


def with_faint_powers(expr: sp.Expr) -> sp.Expr:
    """`expr`, for floats only, with each high or symbolic whole power of a law in that form."""
    if isinstance(expr, COMPOUND) or not expr.has(LawTransform):
        return expr
    is_whole = expr.is_Pow and expr.exp.is_integer and expr.exp.is_nonnegative
    if is_whole and not (expr.exp.is_Integer and expr.exp <= 8):
        return sp.exp(expr.exp * _Logarithm(expr.base))
    return expr.func(*map(with_faint_powers, expr.args))
