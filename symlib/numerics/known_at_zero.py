"""An expression whose value at 0 is known, although a numerical method could not find it."""

from collections.abc import Mapping
from typing import Any

import sympy as sp
from flint import acb

from symlib.expressions.arrays import Array, Floats
from symlib.expressions.nodes import NumericalNode
from symlib.numerics.balls import compile_balls
from symlib.numerics.floats import compile_floats
from symlib.numerics.program import symbols_of


class KnownAtZero(NumericalNode):
    """`body`, with arguments (body, time, value). It becomes `value` when the time is put to 0.

    Quadrature cannot show that an integral is exactly 0. Unlike a case of a Piecewise, this value
    does not reach the derivative.
    """

    estimated_by = ""

    def __new__(cls, body: Any, time: Any, value: Any) -> sp.Expr:
        if time.is_number:
            return sp.S(value) if time == 0 else body
        return super().__new__(cls, body, time, sp.S(value))

    def ball(self, values: Mapping[sp.Symbol, acb]) -> acb:
        return compile_balls(self.args[0], symbols_of(self))(*map(values.get, symbols_of(self)))

    def floats(self, values: Mapping[sp.Symbol, Array]) -> Floats:
        return compile_floats(self.args[0], symbols_of(self))(*map(values.get, symbols_of(self)))

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return self.args[0].diff(symbol)

    def _sympystr(self, printer: Any) -> str:
        return f"({printer._print(self.args[0])})"

    def _latex(self, printer: Any) -> str:
        return rf"\left({printer._print(self.args[0])}\right)"


def without_known_values(expr: sp.Expr) -> sp.Expr:
    """`expr` with each such node replaced by its body."""
    return expr.replace(lambda part: isinstance(part, KnownAtZero), lambda node: node.args[0])
