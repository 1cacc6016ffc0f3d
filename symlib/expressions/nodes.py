"""Base classes for parts of an expression that stand for a numerical method."""

from collections.abc import Callable, Mapping

import sympy as sp
from flint import acb

from symlib.errors import AccuracyError
from symlib.expressions.arrays import Array, Floats, unresolved
from symlib.expressions.precision import accuracy_bits, to_mpmath, working_precision


class NumericalNode(sp.Expr):
    """An unevaluated quantity, such as an inverse transform, that evaluates itself numerically.

    An expression that holds one is not a closed form.
    """

    is_commutative = True
    estimated_by = "a numerical solver"
    """The method that estimates its error, or "" if its parts say so themselves where they do."""

    def ball(self, values: Mapping[sp.Symbol, acb]) -> acb:
        """The value at FLINT's working precision, with its error in the radius."""
        raise NotImplementedError

    def floats(self, values: Mapping[sp.Symbol, Array]) -> Floats:
        """The values in float64. By default every point is left to `ball`."""
        return unresolved(*values.values())

    @property
    def is_number(self) -> bool:
        # SymPy evaluates numbers to learn their signs, which here would be far too slow.
        return False

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return None if self.free_symbols else sympy_float(lambda: self.ball({}), prec)


class BindingNode(NumericalNode):
    """A node with arguments (body, variable, *others), whose variable is bound in the body."""

    is_linear = False
    """Whether the node is linear in its body, so that an inversion may split the body up."""

    @property
    def bound_symbols(self) -> list[sp.Symbol]:
        """The variable, under SymPy's name for those that `subs` leaves alone."""
        return [self.args[1]]

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        body, variable, *others = self.args
        return (body.free_symbols - {variable}).union(*(other.free_symbols for other in others))

    def _eval_subs(self, old: sp.Basic, new: sp.Basic) -> sp.Expr:
        body, variable, *others = self.args
        if variable in new.free_symbols:
            renamed = sp.Dummy(variable.name, **variable.assumptions0)
            body, variable = body.xreplace({variable: renamed}), renamed
        if variable not in old.free_symbols:
            body = body._subs(old, new)
        return self.func(body, variable, *(other._subs(old, new) for other in others))


def sympy_float(evaluate: Callable[[], acb], prec: int) -> sp.Expr:
    """The SymPy number, right to `prec` bits, of a ball that `evaluate` gives at any precision."""
    for extra_bits in (32, 128, 512, 2048):
        with working_precision(prec + extra_bits):
            ball = evaluate()
        if accuracy_bits(ball) >= prec:
            return sp.Expr._from_mpmath(to_mpmath(ball), prec)
    raise AccuracyError(f"the value could not be found to {prec} bits: it lies in {ball}")
