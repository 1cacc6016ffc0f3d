"""How large a number SymPy may be given to work with exactly.

The parser refuses what is beyond these limits. A value that is put into a formula may go `MARGIN`
times further, and is then held: it is left for the numerics, and nothing is written out.
"""

import math
from collections.abc import Sequence
from typing import Any

import sympy as sp
from flint import acb

from symlib.errors import DomainError
from symlib.expressions.polynomials import OF_ANY_ORDER
from symlib.expressions.special.base import SpecialFunction
from symlib.expressions.special.held_power import HeldPower

DIGITS = 4_000  # of an exact number; Python will not print one of more than 4,300
EXPONENT = 10_000  # a number in the exponent of anything but e
ORDER = 100  # of a polynomial, or of a function that SymPy expands at whole orders
MARGIN = 100

LARGEST: dict[Any, tuple[float, ...]] = {
    **dict.fromkeys((sp.factorial, sp.factorial2, sp.gamma, sp.loggamma), (EXPONENT,)),
    **dict.fromkeys((sp.digamma, sp.trigamma, sp.catalan), (EXPONENT,)),
    **dict.fromkeys((sp.rf, sp.ff), (math.inf, 2 * ORDER)),
    **dict.fromkeys((sp.lowergamma, sp.uppergamma), (1_000,)),
    **dict.fromkeys((sp.polygamma, sp.zeta), (ORDER, 1_000)),
    **dict.fromkeys((*OF_ANY_ORDER.values(), sp.bernoulli, sp.polylog, sp.expint), (ORDER,)),
    sp.DiracDelta: (math.inf, 1_000),
    sp.harmonic: (2_000, 10),
    sp.binomial: (math.inf, EXPONENT),
    sp.beta: (EXPONENT, EXPONENT),
}
"""The largest number allowed in each leading argument of functions that SymPy computes exactly."""

_EXPANDED_DENOMINATORS = 6  # SymPy writes out ψ(p/q) up to this q, and Γ at halves
_LONGEST_FACTORIAL = 1_400  # that has fewer than DIGITS digits
_GROWING = (sp.exp, sp.sinh, sp.cosh, sp.gamma, sp.factorial, HeldPower)


class HeldNumber(SpecialFunction):
    """A number that SymPy is not to recognise, lest it write out a function of it."""

    nargs = 1

    @classmethod
    def ball(cls, *args: acb) -> acb:
        return args[0]

    def _eval_is_extended_positive(self) -> bool | None:
        return self.args[0].is_positive

    def _eval_is_real(self) -> bool:
        return True

    def _sympystr(self, printer: Any) -> str:
        return printer._print(self.args[0])


def digits(value: sp.Basic) -> float:
    """The length of the longest numerator or denominator in `value`."""
    return max((math.log10(max(abs(n.p), n.q)) for n in value.atoms(sp.Rational)), default=0)


def is_long_product(function: Any, arguments: Sequence[sp.Expr]) -> bool:
    """Whether a binomial or a rising or falling factorial has far too many digits."""
    if function not in (sp.binomial, sp.rf, sp.ff) or len(arguments) != 2:
        return False
    top, count = arguments
    if count.is_number and not count.is_Integer and top.is_Rational:  # it becomes Γ(top + 1)
        return function is sp.binomial and top.q <= 2 and bool(abs(top) > 10 * EXPONENT)
    size = digits(top) if top.is_Rational else DIGITS  # SymPy expands a polynomial in π
    return bool(count.is_Rational and top.is_number and size * abs(count) > 25 * DIGITS)


def is_tower(value: object, most_digits: int) -> bool:
    """Whether `value` is a number such as exp(exp(exp(10))), whose sign SymPy would try to find."""
    if not isinstance(value, sp.Expr) or value.is_Atom or not value.is_number:
        return False
    is_growing = value.has(*_GROWING) or any(
        p.exp not in (-1, sp.S.Half) for p in value.atoms(sp.Pow)
    )
    if not is_growing or value.has(sp.Sum, sp.Product, sp.Integral, sp.Limit):
        return False
    size = abs(value.evalf(3))
    return bool(size.is_Float and size > sp.Float(10) ** most_digits)


def check_magnitude(digits_before_point: float) -> None:
    """Raise DomainError for a number of this size, if it is beyond the margin."""
    if abs(digits_before_point) >= MARGIN * DIGITS:
        raise DomainError(f"a number is beyond the limit of {MARGIN * DIGITS:,} digits")


def held_power(base: sp.Rational, exponent: sp.Rational) -> sp.Expr:
    """The power of a positive number, left as a power."""
    check_magnitude(float(exponent * sp.log(base).evalf(15)) / math.log(10))
    return HeldPower(base, exponent)


def held_arguments(function: Any, arguments: Sequence[sp.Basic]) -> list[sp.Basic]:
    """The arguments, with those held at which SymPy would write `function` out at length."""
    held = list(arguments)
    if function is sp.binomial and all(each.is_Integer for each in held) and 0 <= held[0] < held[1]:
        return held  # it is 0
    for index, (value, limit) in enumerate(zip(held, LARGEST.get(function, ()), strict=False)):
        longest = min(limit, _LONGEST_FACTORIAL) if limit == EXPONENT else limit
        if value.is_Rational and value.q <= _EXPANDED_DENOMINATORS and abs(value) > longest:
            if abs(value) >= MARGIN * limit:
                raise DomainError(
                    f"an argument of {function} is beyond the limit of {MARGIN * limit:,}"
                )
            held[index] = HeldNumber(value)
    is_by_gammas = function is sp.binomial and isinstance(held[1], HeldNumber)
    if is_by_gammas or is_long_product(function, held):
        return [HeldNumber(value) if value.is_Rational else value for value in held]
    return held
