"""Moments of a density, by the integrals of `symlib.transforms`."""

import sympy as sp

from symlib.distributions.tails import unless_divergent
from symlib.transforms import definite, integrated

__all__ = ["integrated", "moment_of"]


def moment_of(
    density: sp.Expr, y: sp.Symbol, support: tuple[sp.Expr, sp.Expr], n: sp.Expr | int
) -> sp.Expr:
    """∫ yⁿ·density dy over the support, which is ∞ where it diverges."""
    integrand = y**n * density
    if (found := definite(integrand, y, *support, support[0])) is not None:
        return found
    moment = sp.Integral(integrand, (y, *support))
    return unless_divergent(moment, integrand, y) if support[1] is sp.oo else moment
