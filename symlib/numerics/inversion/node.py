"""The inverse Laplace transform as an unevaluated part of an expression."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp
from flint import acb
from sympy.core.symbol import Str

from symlib.errors import DomainError
from symlib.expressions.arrays import Array, Floats
from symlib.expressions.estimates import note_estimate, noting_estimates, wants_other_method
from symlib.expressions.inputs import one_of, to_expr
from symlib.expressions.nodes import BindingNode
from symlib.numerics.inversion.law_transform import probability_of
from symlib.numerics.inversion.leading_terms import exact_initial_value
from symlib.numerics.inversion.original import original_of
from symlib.numerics.inversion.piece import METHODS
from symlib.numerics.inversion.quadrature import Method

SIDES = ("left", "right")


class InverseLaplace(BindingNode):
    """f(at), where F(s) = ∫₀^∞ exp(−s·t)·f(t) dt, found numerically.

    Atoms are left out. The value is 0 before time 0, and at a jump, time 0 included, it is the
    limit from `side`. The `method` is "auto", one of "talbot", "euler", "dehoog" and "stehfest",
    or "independent", which shares no node with "auto" and so can check it.
    """

    is_linear = True
    estimated_by = ""

    def __new__(
        cls, transform: Any, s: sp.Symbol, at: Any, method: Any = "auto", side: Any = "right"
    ) -> sp.Expr:
        method, side = one_of(str(method), METHODS, "method"), one_of(str(side), SIDES, "side")
        if not isinstance(s, sp.Symbol):
            raise DomainError(f"the transform variable must be a symbol, but is {s!r}")
        transform, at = to_expr(transform, "the transform"), to_expr(at, "the time")
        if not transform.has_free(s):
            return sp.S.Zero
        if (part := _cases_in(transform, s)) is not None:
            return sp.Piecewise(
                *(
                    (cls(transform.xreplace({part: branch}), s, at, method, side), condition)
                    for branch, condition in part.args
                )
            )
        if method == "auto" and (known := _known_value(transform, s, at, side)) is not None:
            return known
        return super().__new__(cls, transform, s, at, Str(method), Str(side))

    @property
    def transform(self) -> sp.Expr:
        """F(s)."""
        return self.args[0]

    @property
    def variable(self) -> sp.Symbol:
        """s."""
        return self.args[1]

    @property
    def at(self) -> sp.Expr:
        """The time at which the original is taken."""
        return self.args[2]

    @property
    def method(self) -> str:
        """The name of the numerical method."""
        return str(self.args[3].name)

    @property
    def side(self) -> str:
        """The side from which the limit is taken at a jump."""
        return str(self.args[4].name)

    def ball(self, values: Mapping[sp.Symbol, acb]) -> acb:
        original = original_of(*self.args[:3])
        method = self.method
        if wants_other_method():
            method = "independent" if method == "auto" else "auto"
        with np.errstate(all="ignore"), noting_estimates() as noted:
            found = original.ball(
                [values[p] for p in original.parameters], Method(method), self.side
            )
        if noted:
            note_estimate("numerical inversion", has_other=True)
        return found

    def floats(self, values: Mapping[sp.Symbol, Array]) -> Floats:
        original = original_of(*self.args[:3])
        shape = np.broadcast_shapes(*(np.shape(value) for value in values.values()))
        if 0 in shape:
            return np.zeros(shape), np.zeros(shape)
        columns = [_column(values[parameter]) for parameter in original.parameters]
        with np.errstate(all="ignore"):
            found, errors = original.floats(columns, Method(self.method), self.side)
        if len(found) == 1:
            return np.full(shape, found[0]), np.full(shape, errors[0])
        return found, errors

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        """The derivative away from jumps: d/dt multiplies the transform by s."""
        transform, s, at, *options = self.args
        if symbol == s:
            s = sp.Dummy(s.name)
            transform = transform.xreplace({symbol: s})
        slope = at.diff(symbol)
        if not transform.has_free(symbol):
            return slope * self.func(s * transform, s, at, *options)
        return self.func(transform.diff(symbol) + slope * s * transform, s, at, *options)

    def _sympystr(self, printer: Any) -> str:
        shown = [printer._print(arg) for arg in self.args[:3]]
        shown += [f"method={self.method!r}"] * (self.method != "auto")
        shown += [f"side={self.side!r}"] * (self.side != "right")
        return f"InverseLaplace({', '.join(shown)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        transform, s, at = (printer._print(arg) for arg in self.args[:3])
        at += "^-" if self.side == "left" and self.at.is_Atom else ""
        text = rf"\mathcal{{L}}^{{-1}}_{{{s}}}\left[{transform}\right]\left({at}\right)"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


def _known_value(transform: sp.Expr, s: sp.Symbol, at: sp.Expr, side: str) -> sp.Expr | None:
    """The original, if it needs no inversion: at time 0, or as a probability of a single law."""
    if at == 0:
        return exact_initial_value(transform, s) if side == "right" else None
    if not at.is_positive or (probability := probability_of(transform, s, at)) is None:
        return None
    if at.is_number:
        return probability
    # A symbol may yet be put to 0, where the probability and its slope must keep their meaning.
    slope = exact_initial_value(s * transform, s)
    return probability if side == "right" and slope is not None and slope.is_finite else None


def _cases_in(transform: sp.Expr, s: sp.Symbol) -> sp.Piecewise | None:
    """A Piecewise that chooses between functions of s by the parameters alone, if there is one."""
    parameters = transform.free_symbols - {s}
    for part in sp.ordered(transform.atoms(sp.Piecewise)):
        if part.has_free(s) and all(case.cond.free_symbols <= parameters for case in part.args):
            return part
    return None


def _column(values: Array) -> Array:
    """The values as a column, which has one row if they are all the same."""
    column = np.asarray(values).reshape(-1, 1)
    if np.iscomplexobj(column) and not column.imag.any():
        column = column.real
    column = column.astype(np.result_type(column, float), copy=False)
    return column[:1] if (column == column[0]).all() else column
