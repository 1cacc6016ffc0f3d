"""Symbols in the place of exponents and orders that are too long for the algebra.

SymPy takes for ever over 120**1.876543, and (s + b)**800 is too large to multiply out. A rule that
holds for every positive order holds for these.
"""

from collections.abc import Callable
from typing import TypeAlias

import sympy as sp

from symlib.expressions.special import GammaP, GammaQ
from symlib.transforms.ratios import MAX_DEGREE

Hidden: TypeAlias = tuple[sp.Expr, dict[sp.Dummy, sp.Rational]]
"""An expression, and the values of the symbols that have been put into it."""

_LONGEST_DENOMINATOR = 100
_NEAR = 8  # whole orders this close share a symbol


def with_long_fractions_hidden(expr: sp.Expr, variable: sp.Symbol) -> Hidden:
    """Hide the fractional parts with many digits, in the powers and functions of the variable."""
    stand_ins: dict[sp.Rational, sp.Dummy] = {}

    def hidden(order: sp.Basic) -> sp.Basic:
        if not order.is_Rational or order.q <= _LONGEST_DENOMINATOR:
            return order
        whole, fraction = divmod(order, 1)
        return whole + stand_ins.setdefault(fraction, sp.Dummy(positive=True, integer=False))

    def has_orders(part: sp.Basic) -> bool:
        if part.is_Pow:
            return bool(part.base.has(variable))
        is_function = isinstance(part, sp.Function) and not part.is_Piecewise
        return is_function and part.args[-1].has(variable)

    expr = expr.replace(has_orders, lambda part: _rewritten(part, hidden))
    return expr, {symbol: fraction for fraction, symbol in stand_ins.items()}


def with_high_orders_hidden(expr: sp.Expr) -> Hidden:
    """Hide the large whole exponents, and the large shapes of incomplete gamma functions."""
    parts = expr.atoms(sp.Pow, GammaP, GammaQ)
    orders = {abs(part.exp if part.is_Pow else part.args[0]) for part in parts}
    values: dict[sp.Dummy, sp.Rational] = {}
    stand_ins = {}
    for order in sorted(n for n in orders if n.is_Integer and n >= MAX_DEGREE - _NEAR):
        symbol = next((each for each, n in values.items() if order - n <= _NEAR), None)
        if symbol is None:
            values[symbol := sp.Dummy(positive=True, integer=True)] = order
        stand_ins[order] = symbol + order - values[symbol]
        stand_ins[-order] = -stand_ins[order]
    if max(stand_ins, default=0) <= MAX_DEGREE:
        return expr, {}

    def hidden(part: sp.Expr) -> sp.Expr:
        if part.is_Pow:
            return part.base ** stand_ins.get(part.exp, part.exp)
        return part.func(stand_ins.get(part.args[0], part.args[0]), part.args[1])

    return expr.replace(lambda part: isinstance(part, sp.Pow | GammaP | GammaQ), hidden), values


def _rewritten(part: sp.Expr, change: Callable[[sp.Basic], sp.Basic]) -> sp.Expr:
    arguments = list(map(change, part.args))
    return part if arguments == list(part.args) else part.func(*arguments)
