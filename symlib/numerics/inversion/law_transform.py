"""The transform of a probability density, as numerical inversion sees it."""

from collections.abc import Mapping

import sympy as sp

from symlib.expressions.arrays import Array
from symlib.expressions.nodes import BindingNode


class LawTransform(BindingNode):
    """∫ yⁿ·exp(−z·y)·f(y) dy from 0 to `end`, with arguments (f, y, z, end, n), where ∫ f dy = 1.

    Unlike a bare integral, it knows how far to the left it is analytic, and that it is 1 at 0.
    """

    @property
    def argument(self) -> sp.Expr:
        """z."""
        return self.args[2]

    @property
    def law(self) -> sp.Tuple:
        """(f, end), which do not depend on z."""
        return sp.Tuple(self.args[0], self.args[3])

    @property
    def integral(self) -> sp.Integral:
        """The same value as a plain integral."""
        density, y, z, end, n = self.args
        return sp.Integral(y**n * density * sp.exp(-z * y), (y, 0, end))

    def abscissa(self, values: Mapping[sp.Symbol, Array]) -> Array:
        """A column of c ≤ 0 such that it is analytic, and can be evaluated, in Re z > c."""
        raise NotImplementedError

    def probability(self, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        """∫ f dy from `low` to `high`, which lie in the support."""
        raise NotImplementedError


def probability_of(transform: sp.Expr, s: sp.Symbol, at: sp.Expr) -> sp.Expr | None:
    """The original at a positive time of (a + b·T(s))/s, for the transform T of one law."""
    law, *others = transform.atoms(LawTransform) or [None]
    if law is None or others or law.args[2:] != (s, law.args[3], 0) or law.law.has_free(s):
        return None
    value, end = sp.Dummy(), law.args[3]
    line = s * transform.xreplace({law: value})
    if line.has_free(s) or (slope := line.diff(value)).has(value):
        return None
    if end is not sp.oo and not (at - end).is_number:
        return None
    constant, at = line.xreplace({value: sp.S.Zero}), sp.Min(at, end)
    if constant == 0:
        return slope * law.probability(sp.S.Zero, at)
    return constant + slope - slope * law.probability(at, end)


def with_stand_ins(expr: sp.Expr) -> sp.Expr:
    """`expr` with each law replaced by a gamma law of its own, which has no pattern.

    A singularity that is then removable is so for any laws that are analytic there.
    """
    nodes = list(sp.ordered(expr.atoms(LawTransform)))
    laws = [node.law for node in nodes]

    def stand_in(node: LawTransform) -> sp.Expr:
        shape, n = sp.Rational(41 + 17 * laws.index(node.law), 29), node.args[4]
        return sp.rf(shape, n) * 53**-n * (1 + node.argument / 53) ** (-shape - n)

    return expr.xreplace({node: stand_in(node) for node in nodes})
