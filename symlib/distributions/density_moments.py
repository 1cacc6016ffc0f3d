"""Moments of a density, by the integrals of `symlib.transforms`."""

import sympy as sp

from symlib.distributions.tails import unless_divergent
from symlib.transforms import definite


def moment_of(
    density: sp.Expr, y: sp.Symbol, support: tuple[sp.Expr, sp.Expr], n: sp.Expr | int
) -> sp.Expr:
    """∫ yⁿ·density dy over the support, which is ∞ where it diverges."""
    integrand = y**n * density
    if (found := definite(integrand, y, *support, start=support[0])) is not None:
        # A density is positive, even where the sign of its constant is not known.
        return found.replace(lambda part: part.is_Mul and sp.oo in part.args, lambda _: sp.oo)
    moment = sp.Integral(integrand, (y, *support))
    return unless_divergent(moment, integrand, y) if support[1] is sp.oo else moment
