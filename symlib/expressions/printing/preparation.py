"""What every printer needs first: a name for each symbol, and no number left to evaluate."""

import itertools

import sympy as sp

from symlib.expressions.parsing.scope import symbol_name


def inert(expr: sp.Basic) -> sp.Basic:
    """`expr` for printing only, with each integral that has no free symbol marked as no number.

    To order the terms of a sum SymPy evaluates their numbers, which for these can take minutes.
    """
    parts = expr.atoms(sp.Integral) if isinstance(expr, sp.Basic) else ()
    marked = {part: _InertIntegral(*part.args) for part in parts if part.is_number}
    return expr.xreplace(marked) if marked else expr


class _InertIntegral(sp.Integral):
    is_number = False


def symbol_names(expr: sp.Basic) -> dict[sp.Symbol, str]:
    """A name for every symbol in `expr`. A Dummy gets one that no other symbol has."""
    parts = sp.preorder_traversal(expr) if isinstance(expr, sp.Basic) else ()
    symbols = list(dict.fromkeys(part for part in parts if isinstance(part, sp.Symbol)))
    names = {z: symbol_name(z.name) for z in symbols if not z.is_Dummy}
    for dummy in (z for z in symbols if z.is_Dummy):
        stem = symbol_name(dummy.name).strip("_")
        stem = stem if stem and not stem.startswith("Dummy") else "u"
        choices = (f"{stem}_{n}" if n else stem for n in itertools.count())
        names[dummy] = next(name for name in choices if name not in names.values())
    return names
