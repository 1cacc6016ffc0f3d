"""A computed float as part of an expression, with the error that it may have."""

from collections.abc import Mapping
from typing import Any

import sympy as sp
from flint import acb

from symlib.expressions.nodes import NumericalNode
from symlib.expressions.precision import to_ball, widen

GIVEN = "a float that was given"
"""Not a method of symlib's, so it is taken at its word."""


class Approximate(NumericalNode):
    """A float that came from some computation, and is trusted to 10 digits."""

    estimated_by = GIVEN

    def ball(self, values: Mapping[sp.Symbol, acb]) -> acb:
        return widen(to_ball(self.args[0]), to_ball(self.args[0] / 10**10))

    def _sympystr(self, printer: Any) -> str:
        return f"{float(self.args[0]):.10g}"

    def _latex(self, printer: Any) -> str:
        return str(printer._print(sp.Float(self.args[0], 10)))
