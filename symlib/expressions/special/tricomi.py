"""Tricomi's confluent hypergeometric function, which SymPy lacks."""

import sympy as sp
from flint import acb
from sympy.core.function import ArgumentIndexError

from symlib.expressions.special.base import SpecialFunction


class TricomiU(SpecialFunction):
    """U(a, b, z) = ∫₀^∞ exp(−zt)·t^(a−1)·(1 + t)^(b−a−1) dt/Γ(a), and its continuation."""

    nargs = 3

    @classmethod
    def ball(cls, *args: acb) -> acb:
        a, b, z = args
        if z.is_zero() and b.real < 1:
            return (1 - b).gamma() * (a - b + 1).rgamma()
        return z.hypgeom_u(a, b)

    def fdiff(self, argindex: int = 3) -> sp.Expr:
        if argindex != 3:
            raise ArgumentIndexError(self, argindex)
        a, b, z = self.args
        return -a * TricomiU(a + 1, b + 1, z)
