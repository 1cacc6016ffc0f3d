"""The integral of one product T^(order − 1)·rest, over a part of the positive axis."""

from collections.abc import Sequence

import sympy as sp

from symlib.expressions.powers import power, replaced
from symlib.expressions.special import GammaP, GammaQ
from symlib.transforms.algebra import factored
from symlib.transforms.integrals.factors import (
    Increment,
    gamma_ratio,
    gathered,
    is_regular,
    split,
    with_gammas_joined,
)
from symlib.transforms.integrals.integrands import by_degree
from symlib.transforms.integrals.mellin import Value, mellin_integral
from symlib.transforms.integrals.named import named_series
from symlib.transforms.integrals.table import binomial, looked_up, window
from symlib.transforms.series_forms import SERIES
from symlib.transforms.terms import NoClosedForm, T, as_monomial

_MAX_LOGARITHMS = 4
_ONE = sp.S.One


def product_integral(order: sp.Expr, rest: sp.Expr, low: sp.Expr, high: sp.Expr) -> Value:
    """∫ T^(order − 1)·rest dT, where low is 0 or high is ∞, and any other end is positive."""
    factors = [factor for factor in sp.Mul.make_args(rest) if factor != 1]
    logarithms = [f for f in factors if isinstance(f.as_base_exp()[0], sp.log)]
    bases = {T, *(f.base for f in factors if f.is_Pow)}
    for logarithm in logarithms:
        function, count = logarithm.as_base_exp()
        if function.args[0] in bases or len(factors) > 2 or high is not sp.oo:
            return _with_logarithm(order, rest / logarithm, function.args[0], count, low, high)
    constant, factors = _with_exponent_split(factors)
    if (low, high) == (0, sp.oo):
        found = mellin_integral(order, looked_up(factors))
    elif low == 0 or high is sp.oo:
        found = _to_an_end(order, factors, high if low == 0 else low, is_tail=low != 0)
    else:
        raise NoClosedForm
    return Value(gathered(constant, found.expr), found.margins)


def is_differentiable(expr: sp.Expr, symbol: sp.Symbol) -> bool:
    """Whether the derivative has a closed form, which it lacks in the order of most functions."""
    return not any(
        arg.has(symbol) for part in expr.atoms(sp.Function) for arg in part.args[:-1]
    ) and not expr.has(sp.betainc)


def _with_logarithm(
    order: sp.Expr, rest: sp.Expr, base: sp.Expr, count: sp.Expr, low: sp.Expr, high: sp.Expr
) -> Value:
    """A factor (log base)^count is a derivative of base^ε at ε = 0."""
    if count not in range(1, _MAX_LOGARITHMS + 1):
        raise NoClosedForm
    epsilon = Increment("epsilon", positive=True, integer=False)
    if base == T:
        found = product_integral(order + epsilon, rest, low, high)
    else:
        own, others = sp.sift(
            sp.Mul.make_args(rest), lambda f: f.as_base_exp()[0] == base, binary=True
        )
        n = sp.Add(epsilon, *(factor.as_base_exp()[1] for factor in own))
        found = product_integral(order, sp.Mul(*others, base**n), low, high)
    # The incomplete gamma functions have one derivative in their shape.
    plain = found.expr.replace(
        lambda f: count == 1 and isinstance(f, GammaP | GammaQ), lambda f: _ONE
    )
    if not is_differentiable(plain, epsilon):
        raise NoClosedForm
    margins = [margin.xreplace({epsilon: sp.S.Zero}) for margin in found.margins]
    return Value(replaced(found.expr.diff(epsilon, count), {epsilon: sp.S.Zero}), margins)


def _with_exponent_split(factors: Sequence[sp.Expr]) -> tuple[sp.Expr, list[sp.Expr]]:
    """A constant, and the factors with one exponential for each power of T."""
    exponentials, others = sp.sift(factors, lambda f: isinstance(f, sp.exp), binary=True)
    terms = by_degree(sp.Add(*(f.exp for f in exponentials)))
    constant = sp.exp(terms.pop(sp.S.Zero, 0))
    return constant, [*others, *(sp.exp(c * T**degree) for degree, c in terms.items())]


def _to_an_end(order: sp.Expr, factors: list[sp.Expr], end: sp.Expr, is_tail: bool) -> Value:
    """The integral from 0 to `end`, or from there to ∞, as one over 0 < u < 1.

    u is (T/end)^k, where k makes the factors simplest. One of them may be a power of 1 − u.
    """
    scale, edge, degree = _ONE, sp.S.Zero, None
    for factor in factors:
        if (line := _vanishing_at(factor, end)) is not None:
            factors = [other for other in factors if other != factor]
            (level, degree), edge = line, factor.as_base_exp()[1]
            scale = power(-level if is_tail == bool(degree.is_positive) else level, edge)
            break
    if degree is None:
        degree = _degree(factors[0]) if factors else _ONE
    if not (degree.is_positive or degree.is_negative):
        raise NoClosedForm
    k = -abs(degree) if is_tail else abs(degree)
    positive_end = end if end.is_positive else sp.Dummy(positive=True)
    shape = sp.expand(order / k - (0 if k == degree else edge))  # 1/u − 1 is (1 − u)/u
    in_u = [_in_unit(factor, positive_end, k) for factor in factors]
    found = _over_unit(shape, edge, in_u)
    value = gathered(scale, power(positive_end, order), 1 / abs(k), found.expr)
    return Value(replaced(value, {positive_end: end}), [*found.margins, edge + 1])


def _vanishing_at(factor: sp.Expr, end: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """(d, k) if the factor is a power of d·(1 − (T/end)^k)."""
    base, exponent = factor.as_base_exp()
    if not base.is_Add or exponent.has(T):
        return None
    level, varying = base.as_independent(T, as_Add=True)
    _, degree, rest = split(varying, T)
    at_end = sp.powsimp(sp.expand_power_base(replaced(base, {T: end})))
    return (level, degree) if rest == 1 and factored(at_end) == 0 else None


def _degree(factor: sp.Expr) -> sp.Expr:
    """The power of T of which the factor is a function."""
    inner = factor.base if factor.is_Pow else factor.args[-1]
    return split(sp.factor_terms(inner.as_independent(T, as_Add=True)[1]), T)[1]


def _in_unit(factor: sp.Expr, end: sp.Expr, k: sp.Expr) -> sp.Expr:
    """The factor at end·T^(1/k)."""

    def moved(inner: sp.Expr) -> sp.Expr:
        terms = by_degree(inner).items()
        return sp.Add(*(gathered(c, power(end, n)) * T ** sp.cancel(n / k) for n, c in terms))

    if factor.is_Pow and not factor.exp.has(T):
        return _in_unit(factor.base, end, k) ** factor.exp
    if factor.is_Add:
        return moved(factor)
    if not isinstance(factor, sp.Function) or any(arg.has(T) for arg in factor.args[:-1]):
        raise NoClosedForm
    return factor.func(*factor.args[:-1], moved(factor.args[-1]))


def _over_unit(shape: sp.Expr, edge: sp.Expr, factors: list[sp.Expr]) -> Value:
    """∫₀¹ T^(shape − 1)·(1 − T)^edge·∏ factors dT."""
    if len(factors) == 1 and (series := _euler(shape, edge, factors[0])) is not None:
        beta = gamma_ratio([shape, edge + 1], [shape + edge + 1])
        return Value(with_gammas_joined(beta, series), [shape])
    if (edge + 1).is_nonpositive:
        return Value(sp.nan)
    try:
        return mellin_integral(shape, [window(edge), *looked_up(factors)])
    except NoClosedForm:
        if edge != 0 or len(factors) != 1 or factors[0].func not in SERIES:
            raise
    return _termwise(shape, factors[0])


def _termwise(shape: sp.Expr, function: sp.Expr) -> Value:
    """∫₀¹ T^(shape − 1)·function dT, for a series that converges everywhere."""
    constant, n, upper, lower, argument = SERIES[function.func](*function.args)
    (scale, degree), (x, step) = as_monomial(function.args[-1]), as_monomial(argument)
    first = shape + n * degree
    if len(upper) > len(lower) or not step.is_positive or not all(map(is_regular, lower)):
        raise NoClosedForm
    if first.is_nonpositive:
        return Value(sp.nan, [first])
    series = named_series([*upper, first / step], [*lower, first / step + 1], x)
    return Value(constant * power(scale, sp.S(n)) * series / first, [first])


def _euler(shape: sp.Expr, edge: sp.Expr, factor: sp.Expr) -> sp.Expr | None:
    """The mean of exp(xT) or (1 + xT)^n under a beta law, whatever the sign of x."""
    if shape.is_nonpositive or (edge + 1).is_nonpositive:
        return None
    if isinstance(factor, sp.exp) and not (x := factor.exp / T).has(T):
        return named_series([shape], [shape + edge + 1], x)
    base, n = factor.as_base_exp()
    if not base.is_Add or n.has(T):
        return None
    level, line = binomial(base)
    if (x := line / T).has(T):
        return None
    if not (factored(1 + x).is_positive or (n + 1).is_positive):
        raise NoClosedForm  # the range may hold a pole
    series = named_series([shape, -n], [shape + edge + 1], -x)
    if series.has(sp.hyper) and edge == 0 and x.is_negative and (n + 1).is_positive:
        series = shape * power(-x, -shape) * sp.betainc(shape, n + 1, 0, -x)
    return power(level, n) * series
