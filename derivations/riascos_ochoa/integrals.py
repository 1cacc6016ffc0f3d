"""The integrals and sums over frequency by which the thesis inverts a characteristic function."""

from typing import Any

import sympy as sp

from symlib import t

from .notation import i, m, omega, z

_Y = sp.Dummy("y", real=True)

CONTOUR = "The integral is a principal value, taken along an equivalent path that damps its waves."
"""The note on a claim that uses `over_frequencies`."""


def over_frequencies(integrand: sp.Expr) -> sp.Expr:
    """∫ integrand dω over the real line, for an integrand that has a factor exp(−iωz).

    It must be analytic off the negative imaginary axis, as it is for gamma and inverse Gaussian
    processes. The path is then moved onto a parabola above 0 whose arms fall, where exp(−iωz)
    dies away in the place of oscillating.
    """
    path = (2 * i + 4 * _Y - i * _Y**2) / z
    return sp.Integral(integrand.subs(omega, path) * path.diff(_Y), (_Y, -sp.oo, sp.oo))


def inversion_integral(function: sp.Expr, at_zero: sp.Expr) -> sp.Expr:
    """(1/2πi)·∫ exp(−iωz)·function/ω dω, where `at_zero` is the function's value at ω = 0.

    The path passes above the pole, so half of its residue is given back.
    """
    above = over_frequencies(sp.exp(-i * omega * z) * function / omega)
    return above / (2 * sp.pi * i) + at_zero / 2


def reliability_integral(characteristic: sp.Expr) -> sp.Expr:
    """P(X ≤ z) from φ(ω), as (4.62) prints it."""
    return sp.S.Half - inversion_integral(characteristic, 1)


def density_integral(exponent: sp.Expr) -> sp.Expr:
    """The density of the lifetime from Ψ_t(ω), as (5.29) prints it."""
    return -inversion_integral(exponent.diff(t) * sp.exp(-exponent), 0)


def step(mean: sp.Expr) -> sp.Expr:
    """h = 2πr/(z + mean), the step of (4.72) with r = 1/20."""
    return sp.Rational(1, 20) * 2 * sp.pi / (z + mean)


def midpoint_sum(function: sp.Expr, h: sp.Expr, terms: Any) -> sp.Expr:
    """Σ exp(−izω)·function at ω = (m − 1/2)·h, for m from −terms to terms."""
    term = (sp.exp(-i * z * omega) * function).subs(omega, (m - sp.S.Half) * h)
    return sp.Sum(term, (m, -terms, terms))


def inversion_sum(function: sp.Expr, h: sp.Expr, terms: Any) -> sp.Expr:
    """(1/2πi)·Σ exp(−izω)·function/(m − 1/2), the midpoint rule for `inversion_integral`."""
    return midpoint_sum(function / (m - sp.S.Half), h, terms) / (2 * sp.pi * i)
