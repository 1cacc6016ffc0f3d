"""The Laplace transform of Fréchet's law, on the plane cut along the negative axis."""

import math
from collections.abc import Callable

import numpy as np
import sympy as sp
from flint import acb, arb, ctx

from symlib.expressions.arrays import EPSILON, Array, Floats
from symlib.expressions.estimates import note_estimate
from symlib.expressions.precision import UNDEFINED, accuracy_bits, widen, working_precision
from symlib.expressions.special.base import SpecialFunction
from symlib.numerics.balls import compile_balls

_NODES = np.linspace(0, 1, 513)
_DEPTH = 45.0  # the fall of the integrand's logarithm at which it is cut off
_MAX_TERMS = 20_000
_U, _Z, _SHAPE, _POWER = sp.symbols("u z beta n", cls=sp.Dummy, positive=True)
_INTEGRAL = sp.Integral(
    _U ** (-_POWER / _SHAPE) * sp.exp(-_U - _Z * _U ** (-1 / _SHAPE)), (_U, 0, sp.oo)
)


class FrechetTransform(SpecialFunction):
    """E Xⁿ·exp(−zX) for P(X ≤ x) = exp(−x^−β), with arguments (z, β, n).

    It is Krätzel's integral ∫ u^(−n/β)·exp(−u − z·u^(−1/β)) du.
    """

    nargs = 3
    is_transform = True
    continues_left = True
    is_flat = True

    @classmethod
    def eval(cls, z: sp.Expr, shape: sp.Expr, n: sp.Expr) -> sp.Expr | None:
        """The moment, at z = 0."""
        if z != 0:
            return None
        return sp.Piecewise((sp.gamma(1 - n / shape), shape > n), (sp.oo, True)) if n else sp.S.One

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        """The derivative in z raises n."""
        z, shape, n = self.args
        return -self.func(z, shape, n + 1) if argindex == 1 else super().fdiff(argindex)

    @classmethod
    def floats(cls, *args: Array) -> Floats:
        """The trapezoidal rule in y = log X, on the line where both exponentials turn alike."""
        z, shape, n = np.broadcast_arrays(args[0] + 0j, np.real(args[1]), np.real(args[2]))
        with np.errstate(all="ignore"):
            turn = np.angle(z) / (shape + 1)
            decay = np.cos(shape * turn)
            saddle = -np.log1p(np.abs(z) / shape) / (shape + 1)
            level = (_DEPTH + np.abs(z) * np.exp(saddle) + np.exp(-shape * saddle)) / decay
            left, right = -np.log(2 * level) / shape, np.log((level + 10 * n) / np.abs(z))
            right = np.where(shape > n, np.minimum(right, _DEPTH / (shape - n)), right)
            sums, size = [np.zeros_like(z), np.zeros_like(z)], np.zeros(z.shape)
            for k, node in enumerate(_NODES):
                y = left + (right - left) * node - 1j * turn
                exponent = (n - shape) * y - z * np.exp(y) - np.exp(-shape * y)
                term = np.exp(exponent)
                sums[k % 2] += term
                size += np.abs(term) * (8 + 4 * np.abs(exponent))
            scale = shape * (right - left) * _NODES[1]
            values = scale * (sums[0] + sums[1])
            errors = scale * (np.abs(sums[0] - sums[1]) + size * EPSILON)
        errors = np.where(np.abs(shape * turn) < 1.5, errors + 1e-300, np.inf)
        if np.iscomplexobj(args[0]):
            return values, errors
        return values.real, np.where(z.real > 0, errors, np.inf)

    @classmethod
    def ball(cls, *args: acb) -> acb:
        """The integral where it does not oscillate, and elsewhere two entire series of residues.

        Their poles meet when β is rational, so β is moved by far less than the working precision.
        """
        z, shape, n = args
        if z.is_zero():
            return (1 - n / shape).gamma() if (shape - n).real > 0 else UNDEFINED
        if z.imag.is_zero() and z.real > 0:
            return compile_balls(_INTEGRAL, (_Z, _SHAPE, _POWER))(*args)
        note_estimate("a series for the transform of Fréchet's law")
        bits, beta = ctx.prec, float(shape.real.mid())
        narrow = min(accuracy_bits(z), accuracy_bits(shape), bits)
        crosses_cut = z.real < 0 and z.imag.contains(0) and not z.imag.is_zero()
        if narrow < 10 or crosses_cut:
            return UNDEFINED
        growth = 2 * float(abs(z).mid()) ** (beta / (beta + 1))
        if growth > _MAX_TERMS / 10:
            return UNDEFINED
        with working_precision(3 * bits + 80 + int(3 * growth)):
            moved = shape.real.mid() * (1 + arb(2) ** (-bits - 10) * arb.pi())
            value = _series(z.mid(), moved, n.real.mid(), growth)
            slope = _series(z.mid(), moved, n.real.mid() + 1, growth) * z if z.rad() else value
        condition = (abs(value) + abs(slope)) * (10 + growth) * (10 + abs(z.log()))
        return widen(value, condition * arb(2) ** -narrow)


def _series(z: acb, beta: arb, n: arb, growth: float) -> acb:
    def regular(k: int) -> acb:
        return (-z) ** k * (1 - (n + k) / beta).gamma() / arb.fac_ui(k)

    def singular(k: int) -> acb:
        order = beta * (k + 1) - n
        return (-1) ** k * beta * z**order * (-order).gamma() / arb.fac_ui(k)

    spacing = float(beta.mid())
    return _sum(regular, growth * (1 + spacing), spacing) + _sum(singular, growth, 1 / spacing)


def _sum(term: Callable[[int], acb], peak: float, period: float) -> acb:
    """Σ term(k), until it has passed its peak and been negligible for longer than a period."""
    total, quiet, negligible = acb(0), 0, arb(2) ** -ctx.prec
    for k in range(_MAX_TERMS):
        total += (latest := term(k))
        quiet = quiet + 1 if k > peak and abs(latest) < negligible * abs(total).mid() else 0
        if quiet > math.ceil(period) + 1:
            return widen(total, negligible * total)
    return UNDEFINED
