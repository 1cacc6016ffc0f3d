"""Finite sums, written without the sum sign where they are geometric or Poisson."""

import sympy as sp

from symlib.expressions.special import GammaQ
from symlib.transforms.algebra import factored
from symlib.transforms.terms import is_rational, linear_terms, polynomial


def finite_sum(summand: sp.Expr, n: sp.Symbol, last: sp.Expr) -> sp.Expr:
    """Σ summand over n = 0, …, last, where last ≥ −1."""
    terms = linear_terms(summand, n)
    closed = [_closed_sum(piece, n, last) for piece in terms]
    if any(total is None for total in closed):
        constant, rest = summand.as_independent(n, as_Add=False)
        return constant * sp.Sum(rest, (n, 0, last))
    return sp.Add(*(c * total for c, total in zip(terms.values(), closed, strict=True)))


def _closed_sum(summand: sp.Expr, n: sp.Symbol, last: sp.Expr) -> sp.Expr | None:
    """The sum of polynomial(n)·qⁿ, or of that over n!."""
    is_poisson = (1 / sp.factorial(n)) in sp.Mul.make_args(summand)
    ratio, weights = sp.S.One, sp.S.One
    for factor in sp.Mul.make_args(summand * sp.factorial(n) if is_poisson else summand):
        base, power = factor.as_base_exp()
        if is_rational(factor, n):
            weights *= factor
        elif not base.has(n) and (line := polynomial(power, n)) and max(line) == 1:
            ratio, weights = ratio * base ** line[1], weights * base ** line.get(0, 0)
        else:
            return None
    terms = polynomial(weights, n)
    if terms is None:
        return None
    ratio, q = factored(ratio), sp.Dummy("q", positive=is_poisson or None)
    if is_poisson and ratio.is_positive:
        total = sp.exp(q) * GammaQ(last + 1, q)
    elif not is_poisson and ratio == 1:
        sums = ((sp.bernoulli(k + 1, q) - sp.bernoulli(k + 1, 0)) / (k + 1) for k in terms)
        return sp.Add(*(c * factored(f) for c, f in zip(terms.values(), sums, strict=True))).subs(
            q, last + 1
        )
    elif not is_poisson and ((ratio - 1).is_nonzero or sp.log(ratio).is_nonzero):
        total = (1 - q ** (last + 1)) / (1 - q)
    else:
        return None
    if is_poisson and max(terms) > 0:
        return None
    result = sp.S.Zero
    for power in range(max(terms) + 1):  # each q·d/dq brings down one more factor n
        result, total = result + terms.get(power, 0) * total, q * total.diff(q)
    return result.xreplace({q: ratio})
