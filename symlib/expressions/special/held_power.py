"""A power of a number that is of ordinary size, but too long to write out exactly."""

from typing import Any

import sympy as sp
from flint import acb
from sympy.printing.precedence import PRECEDENCE

from symlib.expressions.special.base import SpecialFunction


class HeldPower(SpecialFunction):
    """b^n for b > 0 and real n, left unevaluated: 0.999^10000 has 30,000 digits as a fraction."""

    nargs = 2
    precedence = PRECEDENCE["Pow"]

    @classmethod
    def eval(cls, base: sp.Expr, exponent: sp.Expr) -> sp.Expr | None:
        return base**exponent if base.free_symbols or exponent.free_symbols else None

    @classmethod
    def ball(cls, *args: acb) -> acb:
        base, exponent = args
        return base**exponent

    def _eval_is_positive(self) -> bool | None:
        base, exponent = self.args
        return True if base.is_positive and exponent.is_real else None

    def _sympystr(self, printer: Any) -> str:
        return "({})**({})".format(*map(printer._print, self.args))
