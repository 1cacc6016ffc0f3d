"""Powers of long decimals, which SymPy can take for ever to form.

To pull the exact roots out of 1.2345678912**0.987654321, SymPy raises its prime factors to powers
of nine digits. It has no such trouble with one prime at a time.
"""

from collections.abc import Mapping

import sympy as sp

_LONG = 1000  # a denominator
_TRIAL_DIVISORS = 2**15  # as far as SymPy itself looks


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """base**exponent, in a time that does not depend on the digits of the exponent."""
    if not (exponent.is_Rational and exponent.q > _LONG):
        return base**exponent
    coefficient, rest = base.as_coeff_Mul(rational=True)
    if coefficient == 0:
        return base**exponent
    primes = sp.factorrat(abs(coefficient), limit=_TRIAL_DIVISORS)
    factors = (sp.Integer(prime) ** (count * exponent) for prime, count in primes.items())
    return sp.Mul(*factors, (sp.sign(coefficient) * rest) ** exponent)


def replaced(expr: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """`expr.xreplace(values)`, with each power formed by `power`."""
    if expr in values:
        return sp.sympify(values[expr], strict=True)
    arguments = tuple(replaced(argument, values) for argument in expr.args)
    if all(new is old for new, old in zip(arguments, expr.args, strict=True)):
        return expr
    return power(*arguments) if expr.is_Pow else expr.func(*arguments)
