"""The exponential integral without its delay, which is what a Pareto law puts into a transform."""

import numpy as np
from flint import acb, ctx

from symlib.expressions.arrays import EPSILON, Array, Floats, unresolved
from symlib.expressions.precision import to_ball, widen, working_precision
from symlib.expressions.special.base import SpecialFunction

_STEP = 0.1
_MAX_NODES = 3000


class ScaledExpint(SpecialFunction):
    """exp(z)·E_ν(z) = ∫₀^∞ exp(−z·u)·(1 + u)^(−ν) du, with arguments (ν, z)."""

    nargs = 2

    @classmethod
    def ball(cls, *args: acb) -> acb:
        """The series cancels by exp(2·|z|), so it is summed at the midpoint with bits to spare."""
        order, z = args
        size = float(z.abs_upper())
        if not (z.rad() < size / 2**30 and size < ctx.prec) or (z.real < 0 and z.imag.contains(0)):
            return z.exp() * z.expint(order)
        with working_precision(ctx.prec + int(2.5 * size) + 16):
            order = to_ball(getattr(order, "exact", order))
            value = z.mid().exp() * z.mid().expint(order)
        slope = value * (1 + (order - 1) / z) - 1 / z
        return widen(+value, 2 * slope * z.rad())

    @classmethod
    def floats(cls, *args: Array) -> Floats:
        """A continued fraction away from 0 and the negative axis, and quadrature elsewhere."""
        order, z = np.broadcast_arrays(args[0], np.asarray(args[1], dtype=complex))
        values, errors = np.empty(z.shape, dtype=complex), np.empty(z.shape)
        is_far = (np.sqrt(z).real > 1.2) & (order.real > 0)
        for chosen, method in ((is_far, _by_fraction), (~is_far, _by_quadrature)):
            if chosen.any():
                values[chosen], errors[chosen] = method(order[chosen], z[chosen])
        return values, errors


def _by_fraction(order: Array, z: Array) -> Floats:
    """1/(z + ν − 1·ν/(z + ν + 2 − 2·(ν + 1)/(z + ν + 4 − ...))), cut off at two depths."""
    depth = 12 + int(100 / np.sqrt(z).real.min() ** 2)
    tails = np.zeros((2, *z.shape), dtype=complex)
    for k in range(depth + depth // 4, 0, -1):
        tails = k * (order + (k - 1)) / (z + (order + 2 * k) - tails)
        if k > depth:
            tails[0] = 0
    shallow, deep = 1 / (z + order - tails)
    return deep, 8 * EPSILON * np.abs(deep) + 2 * np.abs(deep - shallow)


def _by_quadrature(order: Array, z: Array) -> Floats:
    """The trapezoid rule in log u, on a ray turned to where exp(−z·u) hardly oscillates."""
    size = np.abs(z)
    unit = np.exp(-0.7j * np.angle(z)) / (size + np.abs(order) + 1)
    reach = (70 + 3 * np.abs(order)) / (size * np.abs(unit))
    count = (3.7 + np.log(reach.max(initial=1.0, where=reach < np.inf))) / _STEP
    if count > _MAX_NODES:
        return unresolved(z)
    sums, bulk = np.zeros((2, len(z)), dtype=complex), np.zeros(len(z))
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
