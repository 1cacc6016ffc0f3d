"""Keeping powers with fitted exponents out of SymPy's algebra.

To `factor`, `cancel` or `solve`, t^1.8734 is a polynomial of degree 9367 in t^(1/5000). Behind a
symbol it is one unknown.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import sympy as sp

from symlib.expressions.powers import replaced

_LONGEST = 20  # a numerator or denominator in an exponent


@dataclass(frozen=True)
class Veil:
    """A symbol for each of some parts of an expression."""

    parts: dict[sp.Dummy, sp.Expr]

    @classmethod
    def over(cls, *exprs: sp.Basic, but: sp.Symbol | None = None) -> "Veil":
        """The long powers and the integrals that hold one, `but` none that holds this symbol."""
        whole = sp.Tuple(*exprs)
        integrals = whole.atoms(sp.Integral)
        kept = {but, *(variable for each in integrals for variable in each.variables)}
        parts = [*filter(_is_long, whole.atoms(sp.Pow, sp.exp)), *filter(has_long_power, integrals)]
        return cls._of(part for part in parts if part.free_symbols.isdisjoint(kept))

    @classmethod
    def over_exponents(cls, expr: sp.Basic) -> "Veil":
        """The sizes of the exponents that are too long to be put on any composite number."""
        exponents = (part.exp for part in expr.atoms(sp.Pow))
        return cls._of({abs(e) for e in exponents if e.is_Rational and e.q > _LONGEST**2})

    @classmethod
    def _of(cls, parts: Iterable[sp.Expr]) -> "Veil":
        return cls({sp.Dummy(positive=p.is_positive or None): p for p in sp.ordered(parts)})

    def hide(self, expr: sp.Basic) -> sp.Basic:
        """`expr` with the symbols in the place of the parts."""
        return expr.xreplace({part: symbol for symbol, part in self.parts.items()})

    def hide_exponents(self, expr: sp.Basic) -> sp.Basic:
        """The same for parts that are numbers, and only where they are exponents."""
        symbols = {k * part: k * symbol for symbol, part in self.parts.items() for k in (1, -1)}
        return expr.replace(
            lambda part: part.is_Pow and part.exp in symbols,
            lambda part: part.base ** symbols[part.exp],
        )

    def lift(self, expr: sp.Basic) -> sp.Basic:
        """`expr` with the parts back in their places."""
        return replaced(expr, self.parts)


def opaquely(operation: Callable[[sp.Expr], sp.Expr], expr: sp.Expr) -> sp.Expr:
    """operation(expr), with each long power treated as a symbol."""
    veil = Veil.over(expr)
    return veil.lift(operation(veil.hide(expr)))


def has_long_power(expr: sp.Basic) -> bool:
    """Whether `expr` holds a power whose exponent is a fraction with many digits."""
    return any(map(_is_long, expr.atoms(sp.Pow)))


def _is_long(part: sp.Expr) -> bool:
    if part.is_Pow and part.exp.is_Integer:
        return False
    numbers = (term.as_coeff_Mul(rational=True)[0] for term in sp.Add.make_args(part.exp))
    return any(abs(number.p) > _LONGEST or number.q > _LONGEST for number in numbers)
