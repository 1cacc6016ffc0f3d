"""Forming an expression anew from its parts, where SymPy would be wrong or take for ever.

To pull the exact roots out of 1.2345678912**0.987654321, SymPy raises its prime factors to powers
of nine digits. It has no such trouble with one prime at a time.
"""

from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp

from symlib.errors import DomainError
from symlib.expressions import sizes
from symlib.expressions.polynomials import OF_ANY_ORDER, hypergeometric
from symlib.expressions.special.held_power import HeldPower

_LONG = 20  # a denominator; past it, the number left under the root can have thousands of digits
_TRIAL_DIVISORS = 2**15  # as far as SymPy itself looks
_TALLEST = 10 * sizes.DIGITS  # of an argument, to all of which SymPy would need π or log 2


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """base**exponent, in a time that does not depend on the digits of the exponent."""
    if base.is_Rational and base > 0 and exponent.is_Add:
        constant, varying = exponent.as_coeff_Add(rational=True)
        # SymPy would split it off later, whenever it looks for content.
        if constant.q > _LONG or _is_long(base, constant):
            return power(base, constant) * base**varying
    if not exponent.is_Rational or base == 0:
        return base**exponent
    coefficient, rest = base.as_coeff_Mul(rational=True)
    roots, others = sp.sift(sp.Mul.make_args(rest), _is_root, binary=True)
    numbers = [(abs(coefficient), exponent), *((root.base, root.exp * exponent) for root in roots)]
    if all(index.q <= _LONG and not _is_long(number, index) for number, index in numbers):
        return base**exponent
    factors = (factor for number in numbers for factor in _prime_powers(*number))
    return sp.Mul(*factors, sp.Mul(sp.sign(coefficient), *others) ** exponent)


def product(*factors: sp.Expr) -> sp.Expr:
    """The product of `factors`, where SymPy would gather 6**a * 10**a * 14**a into 840**a."""
    parts = [part for factor in factors for part in sp.Mul.make_args(factor)]
    roots, others = sp.sift(parts, _is_root, binary=True)
    if all(root.exp.q <= _LONG for root in roots):
        return sp.Mul(*factors)
    return sp.Mul(*(factor for root in roots for factor in _prime_powers(*root.args)), *others)


def _is_root(factor: sp.Expr) -> bool:
    return factor.is_Pow and all(part.is_Rational for part in factor.args) and factor.base.p > 0


def _is_long(number: sp.Expr, exponent: sp.Expr) -> bool:
    return bool(abs(exponent) > 1 and sizes.digits(number) * abs(exponent) > sizes.DIGITS)


def _prime_powers(number: sp.Expr, exponent: sp.Expr) -> list[sp.Expr]:
    if _is_long(number, exponent):
        return [sizes.held_power(number, exponent)]
    primes = sp.factorrat(number, limit=_TRIAL_DIVISORS)
    return [sp.Integer(prime) ** (count * exponent) for prime, count in primes.items()]


def replaced(expr: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """`expr.xreplace(values)`, with each part formed by `rebuilt`."""
    if expr in values:
        return sp.sympify(values[expr], strict=True)
    if isinstance(expr, sp.Derivative):  # a value of its variable is put in afterwards
        return expr.subs(values, simultaneous=True)
    arguments = tuple(replaced(argument, values) for argument in expr.args)
    if all(new is old for new, old in zip(arguments, expr.args, strict=True)):
        return expr
    return rebuilt(expr, *arguments)


def rebuilt(expr: sp.Basic, *arguments: sp.Basic) -> sp.Basic:
    """`expr.func(*arguments)`, within the limits on size, and right at every order.

    δ(t) is kept, which SymPy would drop for a positive t although it is the atom at 0.
    """
    if isinstance(expr, sp.DiracDelta) and arguments[0].as_coeff_Mul()[1].is_Symbol:
        return sp.DiracDelta(*arguments, evaluate=False)
    function = OF_ANY_ORDER.get(expr.func, expr.func)
    if isinstance(expr, sp.Function | sp.Pow):
        for argument in arguments[expr.is_Pow :]:
            if sizes.is_tower(argument, _TALLEST):
                raise DomainError(f"an argument is beyond the limit of {_TALLEST:,} digits")
        arguments = tuple(sizes.held_arguments(function, arguments))
    return _BUILDERS.get(function, function)(*arguments)


def _exponential(exponent: sp.Expr) -> sp.Expr:
    """exp(exponent), where SymPy would itself turn exp(n log b) into bⁿ."""
    factors, rest = [], []
    for term in sp.Add.make_args(exponent):
        count, logarithm = term.as_coeff_Mul(rational=True)
        if isinstance(logarithm, sp.log):
            factors.append(power(logarithm.args[0], count))
        else:
            rest.append(term)
    return product(*factors, sp.exp(sp.Add(*rest))) if factors else sp.exp(exponent)


_BUILDERS: dict[Any, Callable[..., sp.Expr]] = {
    sp.Pow: power,
    sp.Mul: product,
    sp.exp: _exponential,
    sp.hyper: hypergeometric,
    HeldPower: power,
}
