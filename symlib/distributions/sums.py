"""Sums over a law on the integers, whose terms are polynomials times a hypergeometric term."""

from collections import Counter

import sympy as sp

from symlib.distributions.factors import terms_of
from symlib.distributions.kinks import Facts, given
from symlib.expressions.binding import put
from symlib.expressions.powers import power

_MOST_WRITTEN_OUT = 64
_HIGHEST_DEGREE = 20


def summed(f: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, facts: Facts) -> sp.Expr | None:
    """Σ f for k from `low` to `high`, or None if no closed form is found."""
    if f == 0:
        return f
    if (high - low).is_Integer:
        count = high - low + 1
        values = (put(f, {k: low + j}) for j in range(count))
        return sp.Add(*values) if count <= _MOST_WRITTEN_OUT else None
    terms = terms_of(f, k, most=32)
    if terms is None or low.is_infinite:
        return None
    parts = [_term(term, k, low, high) for term in terms]
    if None in parts:
        return None
    values, conditions = zip(*parts, strict=True)
    return sp.Piecewise((sp.Add(*values), given(sp.And(*conditions), facts)))


def _term(f: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> tuple[sp.Expr, sp.Basic] | None:
    """The sum and where it converges. Each factor k is w·d/dw of the series in wᵏ."""
    degree = sp.S(f.as_powers_dict().get(k, 0))
    degree = degree if degree in range(_HIGHEST_DEGREE) else sp.S.Zero
    core, j, w = f / k**degree, sp.Dummy(integer=True, nonnegative=True), sp.Dummy(positive=True)
    if (found := _ratio(put(core, {k: low + j}), j)) is None:
        return None
    ratio, upper, lower = found
    upper[sp.S.One] += 1
    above, below = (list(sp.ordered(each.elements())) for each in (upper - lower, lower - upper))
    ends = any(sp.expand(each + high - low) == 0 for each in above)
    converges = sp.true
    if high is not sp.oo and not ends:
        if (above, below) != ([1], []) or degree or (ratio - 1).is_zero:
            return None
        return put(core, {k: low}) * (1 - ratio ** (high - low + 1)) / (1 - ratio), converges
    if not ends and len(above) > len(below):
        if len(above) > len(below) + 1 or abs(ratio) == 1:
            return None
        converges = abs(ratio) < 1
    if below or len(above) > 1:
        series = sp.hyper(above, below, ratio * w)
    else:
        series = power(1 - ratio * w, -above[0]) if above else sp.exp(ratio * w)
    for _ in range(degree):
        series = low * series + w * series.diff(w)
    first = put(core, {k: low})
    return None if first == 0 else (first * put(series, {w: sp.S.One}), converges)


def _ratio(f: sp.Expr, j: sp.Symbol) -> tuple[sp.Expr, Counter[sp.Expr], Counter[sp.Expr]] | None:
    """(c, a, b) with f(j + 1)/f(j) = c·Π(j + a)/Π(j + b)."""
    f = f.replace(sp.binomial, lambda n, r: sp.gamma(n + 1) / sp.gamma(r + 1) / sp.gamma(n - r + 1))
    ratio, upper, lower = sp.S.One, Counter[sp.Expr](), Counter[sp.Expr]()
    for factor in (each for each in sp.Mul.make_args(f) if each.has(j)):
        base, exponent = factor.as_base_exp()
        if not base.has(j) and not exponent.diff(j).has(j):
            ratio *= power(base, exponent.diff(j))
            continue
        if not exponent.is_Integer or abs(exponent) > _HIGHEST_DEGREE:
            return None
        top, bottom = (upper, lower) if exponent > 0 else (lower, upper)
        is_gamma = isinstance(base, sp.gamma | sp.factorial)
        argument = base.args[0] + int(isinstance(base, sp.factorial)) if is_gamma else base
        if not argument.is_polynomial(j):
            return None
        slope, start, count = argument.diff(j), argument.subs(j, 0), abs(int(exponent))
        if slope.has(j) or (is_gamma and abs(slope) != 1):
            return None
        if not is_gamma:
            top[sp.expand(start / slope + 1)] += count
            bottom[sp.expand(start / slope)] += count
        elif slope == 1:
            top[sp.expand(start)] += count
        else:
            bottom[sp.expand(1 - start)] += count
            ratio *= (-1) ** count
    if any(each.is_nonpositive for each in lower - upper):
        return None
    return ratio, upper, lower
