"""Sums, written without the sum sign where they are geometric or exponential series."""

import sympy as sp

from symlib.expressions.special import GammaQ
from symlib.transforms.algebra import factored
from symlib.transforms.terms import (
    NoClosedForm,
    expanded_terms,
    is_rational,
    linear_terms,
    polynomial,
)


def finite_sum(summand: sp.Expr, n: sp.Symbol, last: sp.Expr) -> sp.Expr:
    """Σ summand over n = 0, …, last, where last ≥ −1."""
    try:
        terms = linear_terms(summand, n).items()
        return sp.Add(*(coefficient * _partial_sum(piece, n, last) for piece, coefficient in terms))
    except NoClosedForm:
        constant, rest = summand.as_independent(n, as_Add=False)
        return constant * sp.Sum(rest, (n, 0, last))


def convergent_sum(summand: sp.Expr, n: sp.Symbol) -> sp.Expr:
    """Σ summand over all n ≥ 0, for a ratio of terms that the caller knows to be small."""
    total, q = sp.S.Zero, sp.Dummy("q")
    summand = summand.replace(sp.gamma, lambda u: sp.factorial(u - 1) if u.has(n) else sp.gamma(u))
    for piece, coefficient in expanded_terms(summand, n).items():
        weights, ratio, is_poisson = _read(piece, n)
        series = weighted(sp.exp(q) if is_poisson else 1 / (1 - q), q, weights)
        total += coefficient * series.xreplace({q: ratio})
    return total


def _read(summand: sp.Expr, n: sp.Symbol) -> tuple[dict[int, sp.Expr], sp.Expr, bool]:
    """A summand polynomial(n)·qⁿ as the polynomial's coefficients, q, and whether it is over n!."""
    is_poisson = (1 / sp.factorial(n)) in sp.Mul.make_args(summand)
    ratio, rest = sp.S.One, sp.S.One
    for factor in sp.Mul.make_args(summand * sp.factorial(n) if is_poisson else summand):
        base, power = factor.as_base_exp()
        if is_rational(factor, n):
            rest *= factor
        elif not base.has(n) and (line := polynomial(power, n)) and max(line) == 1:
            ratio, rest = ratio * base ** line[1], rest * base ** line.get(0, 0)
        else:
            raise NoClosedForm
    weights = polynomial(rest, n)
    if weights is None:
        raise NoClosedForm
    return weights, factored(ratio), is_poisson


def weighted(series: sp.Expr, q: sp.Symbol, weights: dict[int, sp.Expr]) -> sp.Expr:
    """A power series in q with its n-th term multiplied by a polynomial in n, by q·d/dq."""
    total = sp.S.Zero
    for power in range(max(weights, default=-1) + 1):
        total += weights.get(power, 0) * series
        series = sp.Add(*(q * term for term in sp.Add.make_args(series.diff(q))))
    return total


def _partial_sum(summand: sp.Expr, n: sp.Symbol, last: sp.Expr) -> sp.Expr:
    weights, ratio, is_poisson = _read(summand, n)
    q = sp.Dummy("q")
    if is_poisson and ratio.is_positive and set(weights) == {0}:
        return weights[0] * sp.exp(ratio) * GammaQ(last + 1, ratio)
    if not is_poisson and ratio == 1:
        sums = {k: (sp.bernoulli(k + 1, q) - sp.bernoulli(k + 1, 0)) / (k + 1) for k in weights}
        return sp.Add(*(c * sums[k].xreplace({q: last + 1}) for k, c in weights.items()))
    if not is_poisson and ((ratio - 1).is_nonzero or sp.log(ratio).is_nonzero):
        return weighted((1 - q ** (last + 1)) / (1 - q), q, weights).xreplace({q: ratio})
    raise NoClosedForm
