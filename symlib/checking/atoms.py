"""Dirac terms, which are zero at every point tried and so must be compared apart."""

import sympy as sp

from symlib.expressions.impulses import weight_of
from symlib.expressions.symbols import sorted_symbols


def atom_variable(*exprs: sp.Expr) -> sp.Symbol | None:
    """The symbol in which all the Dirac terms lie: t or x if possible."""
    arguments = [delta.args[0] for expr in exprs for delta in expr.atoms(sp.DiracDelta)]
    shared = sorted_symbols(set.intersection(*(each.free_symbols for each in arguments)))
    return min(shared, key=lambda symbol: symbol.name not in ("t", "x"), default=None)


def atom_transform(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    """∫ exp(−v)·(the Dirac terms of expr) dv, which moves with each weight and each position."""
    total = sp.S.Zero
    for delta in sp.ordered(expr.atoms(sp.DiracDelta)):
        argument, order = delta.args[0], sum(delta.args[1:])
        slope, weight = argument.diff(variable), weight_of(delta, expr)
        is_free = argument.free_symbols <= expr.free_symbols
        if not is_free or slope.has(variable) or weight is None:
            return None
        tested = (weight * sp.exp(-variable)).diff(variable, order) / (-slope) ** order
        total += tested.subs(variable, -argument.subs(variable, 0) / slope) / abs(slope)
    return total
