"""Rules that reduce a transform to simpler ones."""

from collections.abc import Iterator

import sympy as sp

from symlib.transforms.algebra import factored
from symlib.transforms.normal_form import normal_form
from symlib.transforms.search import Search
from symlib.transforms.terms import S, T, Term, is_rational, monic_factors, polynomial

MAX_EXPANDED_POWER = 12


def distribute(term: Term, search: Search) -> sp.Expr | None:
    """The transform is linear, so a sum is inverted term by term"""
    base = next((b for b, power in term.powers.items() if b.is_Add and power == 1), None)
    if base is None:
        return None
    rest = term.without(base).expr
    return sp.Add(*(search.original(rest * summand) for summand in base.args))


def multiply_out(term: Term, search: Search) -> sp.Expr | None:
    """Multiply out a power of a sum, and invert term by term"""
    for base, power in term.powers.items():
        if base.is_Add and power.is_Integer and 1 < power <= MAX_EXPANDED_POWER:
            rest, (first, second) = term.without(base).expr, base.as_two_terms()
            parts = (first**k * second ** (power - k) for k in range(power + 1))
            originals = (search.original(rest * part) for part in parts)
            return sp.Add(*(sp.binomial(power, k) * f for k, f in enumerate(originals)))
    return None


def _singular_factors(expr: sp.Expr, is_argument: bool) -> Iterator[sp.Expr]:
    """The polynomials at whose roots `expr` branches, or an argument is zero or infinite."""
    if is_rational(expr):
        factors = monic_factors(expr)[1] if is_argument else {}
        yield from [base for base, power in factors.items() if power < 0] or factors
    elif expr.is_Add or expr.is_Mul:
        for arg in expr.args:
            yield from _singular_factors(arg, is_argument=False)
    elif isinstance(expr, sp.exp) and polynomial(expr.exp) is not None:
        return  # it has no centre: a shift only multiplies it by others of its kind
    else:
        yield from _singular_factors(expr.base if expr.is_Pow else expr.args[-1], is_argument=True)


def shift(term: Term, search: Search) -> sp.Expr | None:
    """F(s + a) is the transform of exp(−at)·f(t)"""
    inner = {
        f for base in term.powers if not is_rational(base) for f in _singular_factors(base, False)
    }
    if not inner or not is_rational(term.exponent):
        inner |= set(_singular_factors(term.exponent, is_argument=True))
    terms = polynomial(sp.Mul(*(inner or filter(is_rational, term.powers))))
    if not terms or (degree := max(terms)) - 1 not in terms:
        return None
    rate = factored(terms[degree - 1] / degree)  # minus the mean of the singular points
    return sp.exp(-rate * T) * search.original(normal_form(term.expr.xreplace({S: S - rate})))
