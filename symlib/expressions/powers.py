"""Powers of long decimals, which SymPy can take for ever to form.

To pull the exact roots out of 1.2345678912**0.987654321, SymPy raises its prime factors to powers
of nine digits. It has no such trouble with one prime at a time.
"""

from collections.abc import Mapping

import sympy as sp

_LONG = 20  # a denominator; past it, the number left under the root can have thousands of digits
_TRIAL_DIVISORS = 2**15  # as far as SymPy itself looks


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """base**exponent, in a time that does not depend on the digits of the exponent."""
    if base.is_Rational and base > 0 and exponent.is_Add:
        constant, varying = exponent.as_coeff_Add(rational=True)
        if constant.q > _LONG:  # SymPy would split it off later, whenever it looks for content
            return power(base, constant) * base**varying
    if not exponent.is_Rational or base == 0:
        return base**exponent
    coefficient, rest = base.as_coeff_Mul(rational=True)
    roots, others = sp.sift(sp.Mul.make_args(rest), _is_root, binary=True)
    numbers = [(abs(coefficient), exponent), *((root.base, root.exp * exponent) for root in roots)]
    if all(index.q <= _LONG for _, index in numbers):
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


def _prime_powers(number: sp.Expr, exponent: sp.Expr) -> list[sp.Expr]:
    primes = sp.factorrat(number, limit=_TRIAL_DIVISORS)
    return [sp.Integer(prime) ** (count * exponent) for prime, count in primes.items()]


def replaced(expr: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """`expr.xreplace(values)`, with each power formed by `power`."""
    if expr in values:
        return sp.sympify(values[expr], strict=True)
    arguments = tuple(replaced(argument, values) for argument in expr.args)
    if all(new is old for new, old in zip(arguments, expr.args, strict=True)):
        return expr
    return rebuilt(expr, *arguments)


def rebuilt(expr: sp.Basic, *arguments: sp.Basic) -> sp.Basic:
    """`expr.func(*arguments)`, by `power` or `product` where they apply.

    δ(t) is kept, which SymPy would drop for a positive t although it is the atom at 0.
    """
    if isinstance(expr, sp.DiracDelta) and arguments[0].as_coeff_Mul()[1].is_Symbol:
        return sp.DiracDelta(*arguments, evaluate=False)
    return {sp.Pow: power, sp.Mul: product}.get(expr.func, expr.func)(*arguments)
