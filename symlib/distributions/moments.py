"""The algebra of moments, some of which may be infinite."""

import math
from collections.abc import Callable, Sequence

import sympy as sp
from sympy.utilities.iterables import partitions

from symlib.errors import DomainError
from symlib.expressions.inputs import Parameter, whole_number
from symlib.expressions.opaque import opaquely
from symlib.expressions.parsing import limits
from symlib.expressions.powers import power, product
from symlib.transforms import tidy

HIGHEST_ORDER = 10 * limits.ORDER
"""The limit on an order that only enters a formula, as the parser's on a rising factorial."""

HIGHEST_DERIVED = limits.DERIVATIVE
"""The limit on an order that takes as many derivatives, or a sum over its partitions."""

_HIGHEST_FACTORED = 10


def as_order(value: Parameter, name: str, least: int = 0, most: int = HIGHEST_ORDER) -> int:
    """`value` as an order or a count, if it is small enough for SymPy to expand."""
    if (order := whole_number(value, name, least)) > most:
        raise DomainError(f"{name} is beyond the limit of {most}")
    return order


def where_finite(function: Callable[..., sp.Expr], highest: sp.Expr, *lower: sp.Expr) -> sp.Expr:
    """function(highest, *lower) for moments, and ∞ wherever the highest of them is infinite."""
    if highest is sp.oo:
        return sp.oo
    if (finite := finite_when(highest)) is None:
        return function(highest, *lower)
    return sp.Piecewise((function(*map(finite_branch, (highest, *lower))), finite), (sp.oo, True))


def finite_when(*moments: sp.Expr) -> sp.Basic | None:
    """The condition under which the moments are finite, or None if they hold no such condition."""
    cases = [case for moment in moments for case in moment.find(_is_cut_off)]
    return sp.And(*(case.args[0].cond for case in cases)) if cases else None


def finite_branch(moment: sp.Expr) -> sp.Expr:
    """The moment as it is where `finite_when` holds."""
    return moment.replace(_is_cut_off, lambda case: case.args[0].expr)


def _is_cut_off(part: sp.Basic) -> bool:
    return bool(part.is_Piecewise and part.args[-1].expr is sp.oo)


def is_regular(value: sp.Expr) -> bool:
    """Whether putting in z = 0 gave an ordinary value."""
    unevaluated = any(sp.S.Zero in part.args for part in value.atoms(sp.Pow, sp.Function))
    return not (unevaluated or value.has(sp.nan, sp.zoo, sp.Subs) or value.is_infinite)


def moment_from_transform(transform: sp.Expr, z: sp.Symbol, n: int) -> sp.Expr | None:
    """(−d/dz)ⁿ of the transform at 0, from the series of its numerator if it is 0/0 there."""
    if n > HIGHEST_DERIVED:
        return None
    if is_regular(value := transform.diff(z, n).subs(z, 0)):
        return (-1) ** n * value
    above, below = transform.as_numer_denom()
    below = sp.factor_terms(below)
    order = sp.S(below.as_powers_dict().get(z, 0))
    is_entire = all(isinstance(f, sp.exp) for f in transform.atoms(sp.Function) if f.has(z))
    if not (is_entire and order.is_Integer and order > 0):
        return None
    value = (above * (z**order / below)).diff(z, n + order).subs(z, 0)
    return (-1) ** n * value / sp.rf(n + 1, order) if is_regular(value) else None


def central_moment(*raw: sp.Expr) -> sp.Expr:
    """E (X − E X)ⁿ from E X, …, E Xⁿ."""
    n, moments = len(raw), (sp.S.One, *raw)
    if n < 2:
        return sp.Integer(1 - n)
    return sp.Add(*(sp.binomial(n, k) * m * (-raw[0]) ** (n - k) for k, m in enumerate(moments)))


def variance_from(second: sp.Expr, first: sp.Expr) -> sp.Expr:
    """E X² − (E X)², which is ∞ where E X² is."""
    return where_finite(lambda m2, m1: tidy(m2 - m1**2), second, first)


def standardised(*raw: sp.Expr) -> sp.Expr:
    """The skewness from E X to E X³, or the excess kurtosis from E X to E X⁴.

    It has no value where the variance is infinite.
    """
    if raw[1].is_infinite:
        raise DomainError("the variance is infinite, so there is no skewness or kurtosis")
    order, finite = len(raw), list(map(finite_branch, raw))
    has_variance = sp.true if (second := finite_when(raw[1])) is None else second
    if raw[-1].is_infinite:
        return sp.Piecewise((raw[-1], has_variance))
    above, spread = (_simplified(central_moment(*finite[:n])) for n in (order, 2))
    if spread == 0:
        raise DomainError("the variance is 0, so there is no skewness or kurtosis")
    value = (
        above / spread ** sp.Rational(3, 2) if order == 3 else _simplified(above / spread**2 - 3)
    )
    if (condition := finite_when(raw[-1])) is None:
        return value
    return sp.Piecewise((value, condition), (sp.oo, has_variance))


def _simplified(expr: sp.Expr) -> sp.Expr:
    return expr if expr.has(sp.Integral, sp.Sum) else tidy(expr)


def moment_from_cumulants(*highest_first: sp.Expr) -> sp.Expr:
    """The moment of the order of the highest cumulant: a complete Bell polynomial."""
    return over_partitions(highest_first[::-1], lambda _: 1)


def cumulant_from_moments(*highest_first: sp.Expr) -> sp.Expr:
    """The cumulant of the order of the highest moment."""
    total = over_partitions(highest_first[::-1], lambda k: (-1) ** (k - 1) * math.factorial(k - 1))
    return total if total.has(sp.Integral) else factored_if_low(total, len(highest_first))


def factored_if_low(moment: sp.Expr, order: int) -> sp.Expr:
    """A moment in factors, unless its order makes the search for them long."""
    return opaquely(sp.factor, moment) if order <= _HIGHEST_FACTORED else moment


def over_partitions(values: Sequence[sp.Expr], weight: Callable[[int], sp.Expr | int]) -> sp.Expr:
    """Σ weight(number of blocks)·Π values[size of block − 1], over the partitions of n things."""
    terms = []
    for blocks in partitions(len(values)):
        orders = math.prod(math.factorial(k) ** n * math.factorial(n) for k, n in blocks.items())
        count = weight(sum(blocks.values())) * (math.factorial(len(values)) // orders)
        factors = (power(values[k - 1], sp.Integer(n)) for k, n in blocks.items())
        terms.append(product(sp.S(count), *factors))
    return sp.Add(*terms)
