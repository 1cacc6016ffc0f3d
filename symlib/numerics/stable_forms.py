"""Rewriting products in which one factor overflows while another underflows."""

from collections.abc import Callable
from functools import lru_cache

import sympy as sp


class ScaledErfc(sp.Function):
    """exp(z²)·erfc(z)."""


class ScaledBesselI(sp.Function):
    """exp(−z)·I_ν(z), for z ≥ 0."""


class ScaledBesselK(sp.Function):
    """exp(z)·K_ν(z)."""


_SPLITS: dict[type, Callable[..., tuple[sp.Expr, sp.Expr]]] = {
    sp.exp: lambda z: (z, sp.S.One),
    sp.erfc: lambda z: (-(z**2), ScaledErfc(z)),
    sp.besseli: lambda order, z: (z, ScaledBesselI(order, z)),
    sp.besselk: lambda order, z: (-z, ScaledBesselK(order, z)),
}
"""Each function as exp(exponent)·(a factor of moderate size)."""


@lru_cache(maxsize=1024)
def stable_form(expr: sp.Expr) -> sp.Expr:
    """An equal expression in which each product has one exponential, for float64 only."""
    exponentials = {part: part.rewrite(sp.exp) for part in expr.atoms(sp.sinh, sp.cosh)}
    return merged_exponentials(expr.xreplace(exponentials))


def merged_exponentials(expr: sp.Expr) -> sp.Expr:
    """`expr` with the exponentials of each product, and those of its functions, made one."""
    return _merge(expr, sp.S.Zero)


def _merge(expr: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """expr·exp(exponent), with the exponential carried down to the factors that it offsets."""
    if not expr.has(*_SPLITS):
        return expr * sp.exp(exponent)
    if expr.is_Add:
        return sp.Add(*(_merge(term, exponent) for term in expr.args))
    moderate, sums = [], []
    can_offset = exponent != 0 or any(isinstance(f, sp.exp) for f in sp.Mul.make_args(expr))
    for factor in sp.Mul.make_args(expr):
        if type(factor) in _SPLITS and can_offset:
            more, rest = _SPLITS[type(factor)](*factor.args)
            exponent += more
            moderate.append(rest)
        elif factor.is_Add and factor.has(*_SPLITS):
            sums.append(factor)
        else:
            moderate.append(factor)
    carrier = _merge(sums.pop(), exponent) if sums else sp.exp(exponent)
    return sp.Mul(*moderate, *sums, carrier)
