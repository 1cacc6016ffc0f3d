"""Dirac terms, which have no values at points and so are handled apart from the rest."""

from collections import defaultdict

import sympy as sp

from symlib.expressions.symbols import t


def ordinary_part(expr: sp.Expr) -> sp.Expr:
    """`expr` without its Dirac terms."""
    return expr.xreplace(dict.fromkeys(expr.atoms(sp.DiracDelta), sp.S.Zero))


def weight_of(impulse: sp.DiracDelta, expr: sp.Expr) -> sp.Expr | None:
    """The factor of `impulse` in `expr`, or None unless `expr` is linear in its Dirac terms."""
    marker = sp.Dummy()
    weight = expr.xreplace({impulse: marker}).diff(marker)
    return None if weight.has(marker, sp.DiracDelta) else weight


def ordinary_derivative(expr: sp.Expr, variable: sp.Symbol = t) -> sp.Expr:
    """The derivative between the jumps of `expr`, with its steps and floors held fixed."""
    frozen = sp.Dummy(positive=True)
    held = {part: part.xreplace({variable: frozen}) for part in expr.atoms(sp.floor, sp.ceiling)}
    slope = ordinary_part(expr.xreplace(held).diff(variable))
    return slope.replace(lambda part: part.is_Mul, _joined).xreplace({frozen: variable})


def _joined(term: sp.Expr) -> sp.Expr:
    """uⁿ/u as uⁿ⁻¹. SymPy's derivative leaves the first, which is 0/0 where a piece begins."""
    powers: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for factor in term.args:
        if factor.is_Pow:
            powers[factor.base] += factor.exp
    divided = [
        base for base in powers if base.is_Add and 1 / base in term.args and powers[base] != -1
    ]
    rest = (each for each in term.args if not (each.is_Pow and each.base in divided))
    return sp.Mul(*rest, *(base ** powers[base] for base in divided)) if divided else term
