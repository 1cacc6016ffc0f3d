"""Special functions that come in complementary pairs."""

import sympy as sp

from symlib.expressions.special.base import SpecialFunction


class Probability(SpecialFunction):
    """A function whose complement has a name too, so that both tails keep their accuracy."""

    def complement(self) -> sp.Expr:
        """One minus the function, written without a subtraction."""
        raise NotImplementedError

    def _eval_is_extended_real(self) -> bool | None:
        return True if all(arg.is_nonnegative for arg in self.args) else None
