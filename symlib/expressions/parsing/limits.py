"""Limits on size, and arithmetic that checks them before SymPy computes anything large."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp

from symlib.expressions import powers
from symlib.expressions.binding import put
from symlib.expressions.polynomials import OF_ANY_ORDER
from symlib.expressions.sizes import (
    DIGITS,
    EXPONENT,
    LARGEST,
    ORDER,
    digits,
    is_long_product,
    is_tower,
)
from symlib.expressions.special.held_power import HeldPower

LENGTH = 100_000  # characters
NESTING = 64  # brackets, fractions and powers inside each other
DERIVATIVE = 20  # its order
OPERATIONS = 3_000  # in an expression that is differentiated
TERMS = 2_000  # written out from sums and products over subscripts

_COMPOUND = (sp.Piecewise, sp.hyper, sp.meijerg)

TOO_DEEP = f"the formula is nested deeper than the limit of {NESTING} levels"
TOO_MANY_DIGITS = f"a number is beyond the limit of {DIGITS:,} digits"


class Refusal(Exception):
    """An operation that will not be carried out; the builder adds where it stands."""


def add(*terms: sp.Expr) -> sp.Expr:
    """The sum of `terms`."""
    coefficients = (term.as_coeff_Mul(rational=True)[0] for term in terms)
    if sum(math.log10(q) for q in {c.q for c in coefficients}) > 25 * DIGITS:
        raise Refusal(TOO_MANY_DIGITS)
    return sp.Add(*terms)


def multiply(*factors: sp.Expr) -> sp.Expr:
    """The product of `factors`."""
    if sum(digits(factor.as_coeff_Mul()[0]) for factor in factors) > 5 * DIGITS:
        raise Refusal(TOO_MANY_DIGITS)
    return powers.product(*factors)


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """`base` to the power `exponent`."""
    _check_magnitude(exponent)
    if base is sp.E and any(map(_is_log_of_power, sp.Add.make_args(exponent))):
        return multiply(*map(_exponential, sp.Add.make_args(exponent)))
    root, inner = base.as_base_exp()
    if inner.free_symbols and inner.is_real and root.is_positive and (inner * exponent).is_number:
        return power(root, inner * exponent)
    coefficient, rest = base.as_coeff_Mul(rational=True)
    if _is_only_long(coefficient, exponent):
        return HeldPower(coefficient, exponent) * power(rest, exponent)
    for factor in sp.Mul.make_args(base):
        root, inner = factor.as_base_exp()
        if root is sp.E:  # exp(n log b) becomes b^n
            for term in sp.Add.make_args(inner * exponent):
                for logarithm in (f for f in sp.Mul.make_args(term) if isinstance(f, sp.log)):
                    _check_power(logarithm.args[0], term / logarithm)
        elif root not in (0, 1, -1):
            _check_power(root, inner * exponent)
    return powers.power(base, exponent)


def _is_log_of_power(term: sp.Expr) -> bool:
    return isinstance(term.as_coeff_Mul(rational=True)[1], sp.log)


def _exponential(term: sp.Expr) -> sp.Expr:
    """exp(term), where SymPy would itself turn exp(n log b) into b^n."""
    count, logarithm = term.as_coeff_Mul(rational=True)
    return power(logarithm.args[0], count) if _is_log_of_power(term) else power(sp.E, term)


def _is_only_long(base: sp.Expr, exponent: sp.Expr) -> bool:
    """Whether base**exponent has too many digits as a fraction, though its size is in range."""
    if not (base.is_Rational and base > 0 and exponent.is_Rational):
        return False
    is_long = digits(base) * abs(exponent) > DIGITS
    return bool(is_long and abs(exponent * sp.log(base).evalf(3)) < DIGITS * math.log(10))


def call(function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    """`function(*arguments)`, unless the arguments would make it enormous."""
    if function is sp.exp and len(arguments) == 1:
        return power(sp.E, arguments[0])
    if isinstance(function, sp.FunctionClass):
        function = OF_ANY_ORDER.get(function, function)
        check_arguments(function, arguments)
    return function(*arguments)


def check_arguments(function: type, arguments: Sequence[Any]) -> None:
    """Refuse arguments that would make one of SymPy's functions enormous."""
    if function in (sp.Min, sp.Max) and len(arguments) > ORDER // 2:
        raise Refusal(f"the arguments of {function} are beyond the limit of {ORDER // 2}")
    for argument in arguments:
        _check_magnitude(argument)
    for argument, largest in zip(arguments, LARGEST.get(function, ()), strict=False):
        if argument.is_Rational and abs(argument) > largest:
            raise Refusal(f"an argument of {function} is beyond the limit of {largest:,}")
    if is_long_product(function, arguments):
        raise Refusal(TOO_MANY_DIGITS)


def substitute(expr: sp.Basic, symbol: sp.Symbol, value: sp.Expr) -> sp.Basic:
    """`expr` at `symbol = value`, within the limits."""
    if not expr.has(symbol):
        return expr
    if not isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.Function) or expr.func in _COMPOUND:
        return put(expr, {symbol: value})
    arguments = [substitute(argument, symbol, value) for argument in expr.args]
    return call({sp.Add: add, sp.Mul: multiply, sp.Pow: power}.get(expr.func, expr.func), arguments)


def polynomial(expr: sp.Expr, variable: sp.Symbol) -> sp.Poly:
    """`expr` as a polynomial whose roots are to be found."""
    if any(part.exp.is_Rational and abs(part.exp) > ORDER for part in expr.atoms(sp.Pow)):
        raise Refusal(f"a polynomial's degree is beyond the limit of {ORDER}")
    return sp.Poly(expr, variable)


def _check_power(base: sp.Expr, exponent: sp.Expr) -> None:
    size = abs(exponent.as_coeff_Add()[0])
    if size.is_Rational and size.q > 1 and digits(base.as_coeff_Mul()[0]) > DIGITS // 10:
        raise Refusal(f"a number under a root is beyond the limit of {DIGITS // 10} digits")
    if size.is_finite and size > EXPONENT:
        raise Refusal(f"an exponent is beyond the limit of {EXPONENT:,}")
    if size.is_finite and digits(base.as_coeff_Mul()[0]) * size > DIGITS:
        raise Refusal(TOO_MANY_DIGITS)


def _check_magnitude(value: object) -> None:
    if is_tower(value, DIGITS):
        raise Refusal(TOO_MANY_DIGITS)
