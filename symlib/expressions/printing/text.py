"""Expressions as plain text that `parse` reads back."""

import sympy as sp
from sympy.printing.str import StrPrinter

from symlib.expressions.printing.preparation import inert, symbol_names


def to_text(expr: sp.Basic) -> str:
    """`expr` as plain text, in SymPy's spelling except that `E` and `I` are left to symbols."""
    return _TextPrinter(expr).doprint(inert(expr))


class _TextPrinter(StrPrinter):
    def __init__(self, expr: sp.Basic) -> None:
        super().__init__()
        self.names = symbol_names(expr)

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return self.names.get(symbol, symbol.name)

    _print_Dummy = _print_Symbol

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_ImaginaryUnit(self, _: sp.Expr) -> str:
        return "sqrt(-1)"

    def _print_RootSum(self, total: sp.RootSum) -> str:
        polynomial = total.poly.as_expr(*total.fun.variables)
        return f"RootSum({self._print(polynomial)}, {self._print(total.fun)})"

    def _print_Limit(self, limit: sp.Limit) -> str:
        *arguments, side = limit.args
        step = {"+": ", 1", "-": ", -1"}.get(str(side), "") if arguments[2].is_finite else ""
        return f"Limit({self.stringify(arguments, ', ')}{step})"
