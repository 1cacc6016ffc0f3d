"""Standard formulas that more than one paper prints."""

import sympy as sp


def poisson(count: sp.Expr, mean: sp.Expr) -> sp.Expr:
    """P(N = count), for N Poisson with this mean."""
    return sp.exp(-mean) * mean**count / sp.factorial(count)
