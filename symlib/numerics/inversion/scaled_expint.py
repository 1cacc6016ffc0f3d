"""The exponential integral without its delay, which is what a Pareto law puts into a transform."""

import numpy as np
from flint import acb

from symlib.expressions.nodes import Array, Floats, unresolved
from symlib.expressions.special.base import SpecialFunction
from symlib.numerics.inversion.compiled import EPSILON

_STEP = 0.1
_MAX_NODES = 3000


class ScaledExpint(SpecialFunction):
    """exp(z)·E_ν(z) = ∫₀^∞ exp(−z·u)·(1 + u)^(−ν) du, with arguments (ν, z)."""

    nargs = 2

    @classmethod
    def ball(cls, *args: acb) -> acb:
        order, z = args
        return z.exp() * z.expint(order)

    @classmethod
    def floats(cls, *args: Array) -> Floats:
        """The trapezoid rule in log u, on a ray turned to where exp(−z·u) hardly oscillates."""
        order, z = args[0], np.asarray(args[1], dtype=complex)
        size = np.abs(z)
        unit = np.exp(-0.7j * np.angle(z)) / (size + np.abs(order) + 1)
        reach = (70 + 3 * np.abs(order)) / (size * np.abs(unit))
        count = (3.7 + np.log(reach.max(initial=1.0, where=reach < np.inf))) / _STEP
        if count > _MAX_NODES:
            return unresolved(*args)
        sums = np.zeros((2, *unit.shape), dtype=complex)
        bulk = np.zeros(unit.shape)
        for k in range(int(count) + 1):
            x = k * _STEP - 3.7
            u = unit * np.exp(x - np.exp(-x))
            exponent = -z * u - order * np.log(1 + u)
            term = np.exp(exponent) * u * (_STEP * (1 + np.exp(-x)))
            sums[k % 2] += term
            bulk += np.abs(term) * (4 + np.abs(order) + np.abs(exponent))
        value, halving = sums[0] + sums[1], np.abs(sums[0] - sums[1])
        error = EPSILON * bulk + 100 * halving**2 / np.abs(value) + np.abs(term)
        return value, np.where((halving < 1e-6 * np.abs(value)) & (size > 0), error, np.inf)
