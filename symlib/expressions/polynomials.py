"""Polynomials and terminating series, in forms that are right at every order.

SymPy takes the order of an orthogonal polynomial to be whole, and so rewrites P_a(−x) as
(−1)^a·P_a(x). The classes here have its names, and give way to it only at whole orders.
"""

from collections.abc import Sequence
from typing import ClassVar

import sympy as sp
from flint import acb
from sympy.core.function import ArgumentIndexError

from symlib.expressions.special.base import SpecialFunction


class _AnyOrder(SpecialFunction):
    """A function of an order n and, last, of x, which is `polynomial` at n = 0, 1, 2, …"""

    nargs = 2
    polynomial: ClassVar[type]
    in_flint: ClassVar[str]
    has_negative_orders = True
    """Whether SymPy writes it out rightly at negative whole orders too."""

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr | None:
        n, *parameters, x = args
        if n.is_integer and n.is_nonnegative:
            return cls.polynomial(*args)
        stand_in = sp.Dummy()
        if n.is_Integer and cls.has_negative_orders:
            return cls.polynomial(n, *parameters, stand_in).xreplace({stand_in: x})
        if x in (0, 1) and n.free_symbols:
            known = cls.polynomial(stand_in, *parameters, x)
            return None if known.has(cls.polynomial) else known.xreplace({stand_in: n})
        return None

    @classmethod
    def ball(cls, *args: acb) -> acb:
        n, x = args
        return getattr(x, cls.in_flint)(n)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex != len(self.args):
            raise ArgumentIndexError(self, argindex)
        stand_ins = [sp.Dummy() for _ in self.args]
        slope = at_any_order(self.polynomial(*stand_ins).fdiff(argindex))
        return slope.xreplace(dict(zip(stand_ins, self.args, strict=True)))


class legendre(_AnyOrder):
    """Pₙ(x) = ₂F₁(−n, n + 1; 1; (1 − x)/2)."""

    polynomial = sp.legendre

    @classmethod
    def ball(cls, *args: acb) -> acb:
        n, x = args
        if n.is_exact() and n.imag.is_zero() and n.real.is_integer():
            return x.legendre_p(n)
        return ((1 - x) / 2).hypgeom_2f1(-n, n + 1, 1, abc=True)


class chebyshevt(_AnyOrder):
    """Tₙ(cos θ) = cos nθ."""

    polynomial = sp.chebyshevt
    in_flint = "chebyshev_t"


class chebyshevu(_AnyOrder):
    """Uₙ(cos θ) = sin (n + 1)θ / sin θ."""

    polynomial = sp.chebyshevu
    in_flint = "chebyshev_u"


class hermite(_AnyOrder):
    """Hₙ(x), Hermite's function."""

    polynomial = sp.hermite
    has_negative_orders = False
    in_flint = "hermite_h"


class laguerre(_AnyOrder):
    """Lₙ(x) = ₁F₁(−n; 1; x)."""

    polynomial = sp.laguerre

    @classmethod
    def ball(cls, *args: acb) -> acb:
        n, x = args
        return x.hypgeom_1f1(-n, 1)


class assoc_laguerre(_AnyOrder):
    """Lₙ^α(x) = Γ(n + α + 1)/(Γ(n + 1)·Γ(α + 1))·₁F₁(−n; α + 1; x)."""

    nargs = 3
    polynomial = sp.assoc_laguerre
    has_negative_orders = False

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr | None:
        n, alpha, x = args
        return laguerre(n, x) if alpha.is_zero else super().eval(*args)

    @classmethod
    def ball(cls, *args: acb) -> acb:
        n, alpha, x = args
        if alpha.is_zero():
            return laguerre.ball(n, x)
        if (value := x.laguerre_l(n, alpha)).is_finite():
            return value
        series = x.hypgeom_1f1(-n, alpha + 1, regularized=True)  # FLINT fails at n = −1, −2, …
        return (n + alpha + 1).gamma() * (n + 1).rgamma() * series


def hypergeometric(upper: Sequence[sp.Expr], lower: Sequence[sp.Expr], z: sp.Expr) -> sp.Expr:
    """pFq. With −n both above and below, it ends at zⁿ, where SymPy would cancel the two."""
    ends = [-a for a in upper if a in lower and a.is_integer and a.is_nonpositive]
    series = sp.hyper(upper, lower, z)
    if not ends:
        return series
    k = sp.Dummy("k", integer=True, nonnegative=True)
    above, below = (sp.Mul(*(sp.rf(a, k) for a in row)) for row in (series.ap, series.bq))
    return sp.Sum(above / below * z**k / sp.factorial(k), (k, 0, sp.Min(*ends)))


OF_ANY_ORDER = {function.polynomial: function for function in _AnyOrder.__subclasses__()}
"""For each of SymPy's polynomials, the function that extends it."""


def at_any_order(expr: sp.Expr) -> sp.Expr:
    """`expr` with SymPy's polynomials left only where their orders are known to be whole."""
    return expr.replace(
        lambda part: part.func in OF_ANY_ORDER, lambda part: OF_ANY_ORDER[part.func](*part.args)
    )
