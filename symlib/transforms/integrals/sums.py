"""Sums whose terms are a polynomial times a hypergeometric term, such as means over a count."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from symlib.expressions.powers import replaced
from symlib.expressions.special import GammaQ
from symlib.transforms.algebra import factored
from symlib.transforms.finite_sums import finite_sum, weighted
from symlib.transforms.integrals.factors import cancelled, is_pole, is_regular, with_gammas_joined
from symlib.transforms.integrals.integrands import terms_of
from symlib.transforms.integrals.named import everywhere_computable, named_series
from symlib.transforms.ratios import TooLarge
from symlib.transforms.terms import NoClosedForm, polynomial
from symlib.transforms.tidying import tidy

_N = sp.Dummy("n", integer=True, nonnegative=True)
_MAX_POWER = 12
_AS_GAMMAS: dict[type, Callable[..., sp.Expr]] = {
    sp.factorial: lambda u: sp.gamma(u + 1),
    sp.binomial: lambda u, v: sp.gamma(u + 1) / (sp.gamma(v + 1) * sp.gamma(u - v + 1)),
    sp.RisingFactorial: lambda u, v: sp.gamma(u + v) / sp.gamma(u),
}


@dataclass(frozen=True)
class _Term:
    """first·Σ weights[j]·nʲ·ratioⁿ·∏(upper)ₙ/(∏(lower)ₙ·n!)."""

    first: sp.Expr
    weights: dict[int, sp.Expr]
    ratio: sp.Expr
    upper: list[sp.Expr]
    lower: list[sp.Expr]


def summed(
    f: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, *, converges: bool = False
) -> sp.Expr | None:
    """Σ f over k = low, …, high in closed form, or None. `high` may be ∞, and is at least low − 1.

    A series that needs a ratio below 1 in size is a Piecewise that is undefined elsewhere, unless
    the caller knows that it `converges`.
    """
    low, high = sp.S(low), sp.S(high)
    if low.is_infinite:
        return None
    f = f.replace(
        lambda part: part.func in _AS_GAMMAS and part.has(k),
        lambda part: _AS_GAMMAS[part.func](*part.args),
    )
    moved, total, conditions = replaced(f, {k: _N + low}), sp.S.Zero, []
    try:
        plain, others = sp.sift(sp.Mul.make_args(moved), _is_polynomial, binary=True)
        for part in terms_of(sp.Mul(*others), _N):
            value, condition = _sum_of(_read(sp.Mul(*plain, part)), high - low)
            total += value
            conditions.append(condition)
    except (NoClosedForm, TooLarge, ZeroDivisionError):
        return None
    if total.has(sp.nan, sp.zoo) or sp.false in conditions:
        return None
    return total if converges else sp.Piecewise((total, sp.And(*conditions)))


def _is_polynomial(factor: sp.Expr) -> bool:
    return bool(factor.is_polynomial(_N))


def _line(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    line = polynomial(expr, _N)
    if not line or max(line) != 1:
        raise NoClosedForm
    return line.get(0, sp.S.Zero), line[1]


def _read(term: sp.Expr) -> _Term:
    plain, others = sp.sift(sp.Mul.make_args(term), _is_polynomial, binary=True)
    constant, weight = sp.Mul(*plain).as_independent(_N, as_Add=False)
    first, ratio, upper, lower = [constant], sp.S.One, [sp.S.One], list[sp.Expr]()
    for factor in others:
        base, n = factor.as_base_exp()
        if not base.has(_N):
            level, slope = _line(n)
            ratio *= base**slope
            first.append(base**level)
            continue
        if n not in range(-_MAX_POWER, _MAX_POWER):
            raise NoClosedForm
        if isinstance(base, sp.gamma):
            level, slope = _line(base.args[0])
            if slope not in (1, -1) or is_pole(level):
                raise NoClosedForm
            first.append(sp.gamma(level) ** n)
            ratio *= slope**n
            row = upper if (slope * n).is_positive else lower
            row += [level if slope == 1 else 1 - level] * abs(n)
        else:
            level, slope = _line(base)
            first.append(level**n)
            upper += [level / slope] * -n
            lower += [level / slope + 1] * -n
    weights = polynomial(weight, _N) or {}
    if not all(map(is_regular, lower)) or max(weights, default=0) > _MAX_POWER:
        raise NoClosedForm
    return _Term(with_gammas_joined(*first), weights, factored(ratio), *cancelled(upper, lower))


def _sum_of(term: _Term, last: sp.Expr) -> tuple[sp.Expr, sp.Basic]:
    """The sum over n = 0, …, last, and the condition on which it converges."""
    upper, lower = term.upper, term.lower
    counts = [-a for a in upper if is_pole(a) or sp.expand(a + last) == 0]
    if last is sp.oo or any((last - count).is_nonnegative for count in counts):
        if not counts and len(upper) > len(lower) + 1:
            raise NoClosedForm
        sign, q = -1 if term.ratio.could_extract_minus_sign() else 1, sp.Dummy("q", positive=True)
        series = named_series(upper, lower, sign * q)
        series = series if counts else everywhere_computable(series)
        value = replaced(weighted(series, q, term.weights), {q: sign * term.ratio})
        is_entire = counts or len(upper) <= len(lower)
        condition = sp.true if is_entire else sp.Abs(term.ratio) < 1
        return _written(term.first, value, counts), condition
    return _written(term.first, _partial_sum(term, last), counts), sp.true


def _partial_sum(term: _Term, last: sp.Expr) -> sp.Expr:
    """The distribution functions of the Poisson, geometric, binomial and negative binomial laws."""
    q = sp.Dummy("q")
    if term.lower or len(term.upper) > 1:
        raise NoClosedForm
    if not term.upper:
        series = sp.exp(q) * GammaQ(last + 1, q)
    elif (a := term.upper[0]) == 1 and term.ratio == 1:
        return finite_sum(sp.Add(*(c * _N**j for j, c in term.weights.items())), _N, last)
    elif a == 1:
        series = (1 - q ** (last + 1)) / (1 - q)
    elif a.is_positive:
        series = (1 - q) ** -a * sp.betainc_regularized(a, last + 1, 0, 1 - q)
    elif is_pole(a):
        share = sp.betainc_regularized(-a - last, last + 1, 0, 1 / (1 - q))
        series = (1 - q) ** -a * sp.Piecewise((share, last < -a), (1, True))
    else:
        raise NoClosedForm
    return replaced(weighted(series, q, term.weights), {q: term.ratio})


def _written(first: sp.Expr, value: sp.Expr, counts: list[sp.Expr]) -> sp.Expr:
    """first·value, with exponentials merged, and so too the powers to a whole count."""
    count = next((each for each in counts if each.is_Symbol), None)
    total = sp.S.Zero
    for term in sp.Add.make_args(value):
        joined, exponent, others = sp.S.One, sp.S.Zero, []
        for factor in sp.Mul.make_args(first) + sp.Mul.make_args(term):
            base, n = factor.as_base_exp()
            if base is sp.E:
                exponent += n
            elif count is not None and not base.has(count) and (slope := n.diff(count)).is_Integer:
                joined *= base**slope
                others.append(factored(base) ** sp.expand(n - slope * count))
            else:
                others.append(factored(base) ** n if base.is_Add else factor)
        whole = sp.S.One if count is None else factored(joined) ** count
        total += with_gammas_joined(whole, sp.exp(factored(exponent)), *others)
    return tidy(total)
