"""Dirac terms, which are zero at every point tried and so must be compared apart."""

import sympy as sp

from symlib.expressions.symbols import sorted_symbols


def ordinary_part(expr: sp.Expr) -> sp.Expr:
    """`expr` without its Dirac terms."""
    return expr.xreplace(dict.fromkeys(expr.atoms(sp.DiracDelta), sp.S.Zero))


def atom_variable(*exprs: sp.Expr) -> sp.Symbol | None:
    """The symbol in which all the Dirac terms lie: t or x if possible."""
    arguments = [delta.args[0] for expr in exprs for delta in expr.atoms(sp.DiracDelta)]
    shared = sorted_symbols(set.intersection(*(each.free_symbols for each in arguments)))
    return min(shared, key=lambda symbol: symbol.name not in ("t", "x"), default=None)


def atom_transform(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    """∫ exp(−v)·(the Dirac terms of expr) dv, which moves with each weight and each position."""
    total, marker = sp.S.Zero, sp.Dummy()
    for delta in sp.ordered(expr.atoms(sp.DiracDelta)):
        argument, order = delta.args[0], sum(delta.args[1:])
        slope, weight = argument.diff(variable), expr.xreplace({delta: marker}).diff(marker)
        is_free = argument.free_symbols <= expr.free_symbols
        if not is_free or slope.has(variable) or weight.has(marker, sp.DiracDelta):
            return None
        tested = (weight * sp.exp(-variable)).diff(variable, order) / (-slope) ** order
        total += tested.subs(variable, -argument.subs(variable, 0) / slope) / abs(slope)
    return total
