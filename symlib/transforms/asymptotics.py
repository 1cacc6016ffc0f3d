"""Expansions of a transform as s → +∞, which tell its delay, its atoms and its growth.

Exponents may be symbolic. They are then put in order at a few sample points, and a result is
trusted only if all of the samples give it.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import sympy as sp

from symlib.expressions import powers
from symlib.transforms.algebra import Field, factored, is_long_product
from symlib.transforms.ratios import Ratio, coefficients
from symlib.transforms.terms import NoClosedForm, S, is_rational

LOG = sp.Dummy("log_s", positive=True)
"""log s, which an expansion's coefficients may hold."""

_DEPTHS = (1, 2, 4, 8)
_SAMPLES: tuple[Callable[[int], float], ...] = (
    lambda n: 0.31 + 0.137 * n,
    lambda n: 0.83 / (1 + 0.7 * n),
    lambda n: 1.43 + 0.29 * n,
)


class _Rest(sp.Function):
    """An unknown term no larger than its argument."""


def _descending(u: sp.Expr, first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """The series ₂F₀(first, second;; −1/u) of Tricomi's function."""
    terms = (sp.rf(first, n) * sp.rf(second, n) / (sp.factorial(n) * (-u) ** n) for n in range(4))
    return sp.Add(*terms, _Rest(u**-4))


def _stirling(u: sp.Expr) -> sp.Expr:
    return (u - _HALF) * sp.log(u) - u + sp.log(2 * sp.pi) / 2 + 1 / (12 * u) + _Rest(u**-3)


def _bessel(sign: int, nu: sp.Expr, u: sp.Expr) -> sp.Expr:
    return sp.exp(sign * u) / sp.sqrt(2 * u) * _descending(-2 * sign * u, _HALF + nu, _HALF - nu)


_HALF = sp.S.Half
_FOR_LARGE_ARGUMENT: dict[type, Callable[..., sp.Expr]] = {
    sp.atan: lambda u: sp.pi / 2 - sp.atan(1 / u),
    sp.besseli: lambda nu, u: _bessel(1, nu, u) / sp.sqrt(sp.pi),
    sp.besselk: lambda nu, u: _bessel(-1, nu, u) * sp.sqrt(sp.pi),
    sp.erfc: lambda u: sp.exp(-(u**2)) / (sp.sqrt(sp.pi) * u) * _descending(u**2, 1, _HALF),
    sp.expint: lambda nu, u: sp.exp(-u) / u * _descending(u, 1, nu),
    sp.gamma: lambda u: sp.exp(_stirling(u)),
    sp.polygamma: lambda n, u: sp.log(u) - 1 / (2 * u) + _Rest(u**-2) if n == 0 else _Rest(u**-n),
    sp.zeta: lambda nu, u: _Rest(u ** (1 - nu)),
}


@dataclass(frozen=True)
class _Series:
    """Σ terms[e]·s^e + O(s^error)."""

    terms: dict[sp.Expr, sp.Expr]
    error: float = -math.inf


class _Expander:
    """Expands with `depth` terms of each inner series, ordering exponents at one sample point."""

    def __init__(self, depth: int, sample: dict[sp.Symbol, float]) -> None:
        self.depth, self.sample, self.used_sample = depth, sample, False

    def weight(self, exponent: sp.Expr) -> float:
        self.used_sample |= not exponent.is_number
        try:
            return float(exponent.xreplace(self.sample))
        except TypeError:
            raise NoClosedForm from None

    def size(self, series: _Series) -> float:
        return max([series.error, *map(self.weight, series.terms)])

    def add(self, *parts: _Series) -> _Series:
        error, terms = max(part.error for part in parts), defaultdict(list)
        for part in parts:
            for exponent, coefficient in part.terms.items():
                if self.weight(exponent) > error + 1e-9:
                    terms[factored(exponent)].append(coefficient)
        totals = {exponent: factored(sp.Add(*summands)) for exponent, summands in terms.items()}
        return _Series({exponent: c for exponent, c in totals.items() if c != 0}, error)

    def multiply(self, left: _Series, right: _Series) -> _Series:
        error = max(left.error + self.size(right), right.error + self.size(left))
        rows = (
            _Series({e + f: c * d for f, d in right.terms.items()}) for e, c in left.terms.items()
        )
        return self.add(_Series({}, error), *rows)

    def compose(self, coefficient: Callable[[int], sp.Expr], small: _Series) -> _Series:
        """Σ coefficient(n)·smallⁿ, for a series that tends to 0."""
        if self.size(small) >= 0:
            raise _TooShallow
        power, parts = _constant(sp.S.One), [_Series({}, self.depth * self.size(small))]
        for n in range(self.depth):
            parts.append(self.multiply(_constant(coefficient(n)), power))
            power = self.add(parts[0], self.multiply(power, small))
        return self.add(*parts)

    def leading(self, series: _Series) -> tuple[sp.Expr, sp.Expr, _Series]:
        """(e, c, small) with series = c·s^e·(1 + small)."""
        if not series.terms:
            raise _TooShallow
        top = max(series.terms, key=self.weight)
        rest = {e - top: c / series.terms[top] for e, c in series.terms.items() if e != top}
        return top, series.terms[top], _Series(rest, series.error - self.weight(top))

    def expand(self, expr: sp.Expr) -> _Series:
        if not expr.has(S):
            return _constant(expr)
        if is_rational(expr) and not is_long_product(expr):
            return self.rational(expr)
        if expr.is_Add:
            return self.add(*map(self.expand, expr.args))
        if expr.is_Mul or isinstance(expr, sp.exp):
            factors = sp.Mul.make_args(expr)
            result = self.exponential(sp.Add(*(f.exp for f in factors if isinstance(f, sp.exp))))
            for factor in (f for f in factors if not isinstance(f, sp.exp)):
                result = self.multiply(result, self.expand(factor))
            return result
        if expr.is_Pow:
            return self.power(self.expand(expr.base), expr.exp)
        if isinstance(expr, sp.log):
            top, c, small = self.leading(self.expand(expr.args[0]))
            series = self.compose(lambda n: -((-sp.S.One) ** n) / n if n else sp.S.Zero, small)
            return self.add(_constant(sp.log(c) + top * LOG), series)
        if isinstance(expr, _Rest):
            return _Series({}, self.size(self.expand(expr.args[0])))
        return self.taylor(expr)

    def rational(self, expr: sp.Expr) -> _Series:
        field = Field(expr, variable=S)
        ratio = field.reduced(field.ratio(expr))
        top, bottom = (
            list(map(Ratio.of, coefficients(p)[::-1])) for p in (ratio.top, ratio.bottom)
        )
        degree, found = len(top) - len(bottom), list[Ratio]()
        exact = all(c.top.is_zero() for c in bottom[1:])
        for n in range(len(top) if exact else self.depth):
            total = top[n] if n < len(top) else field.ratio(sp.S.Zero)
            for k in range(1, min(n + 1, len(bottom))):
                total += -(bottom[k] * found[n - k])
            found.append(total * bottom[0] ** -1)
        terms = {sp.Integer(degree - n): field.expr(c) for n, c in enumerate(found)}
        return self.add(_Series(terms, -math.inf if exact else degree - self.depth))

    def power(self, base: _Series, power: sp.Expr) -> _Series:
        if not base.terms and power.is_positive:
            return _Series({}, base.error * self.weight(power))
        top, c, small = self.leading(base)
        series = self.compose(lambda n: sp.ff(power, n) / sp.factorial(n), small)
        return self.multiply(_Series({top * power: powers.power(c, power)}), series)

    def exponential(self, exponent: sp.Expr) -> _Series:
        series = self.expand(exponent)
        if self.size(series) > 0:
            if self.leading(series)[1].is_positive:
                raise NoClosedForm
            return _Series({})  # a rule that takes this term requires that it decays
        level = series.terms.get(sp.S.Zero, sp.S.Zero)
        small = _Series({e: c for e, c in series.terms.items() if e != 0}, series.error)
        slope = factored(level.diff(LOG))
        if slope.has(LOG):
            raise NoClosedForm
        scale = _Series({slope: sp.exp(level.xreplace({LOG: 0}))})
        return self.multiply(scale, self.compose(lambda n: 1 / sp.factorial(n), small))

    def taylor(self, function: sp.Expr) -> _Series:
        """A function of its last argument, which has a finite limit."""
        if not isinstance(function, sp.Function) or any(arg.has(S) for arg in function.args[:-1]):
            raise NoClosedForm
        argument, point = self.expand(function.args[-1]), sp.Dummy()
        if any(self.weight(exponent) > 0 for exponent in argument.terms):
            raise NoClosedForm
        limit = argument.terms.get(sp.S.Zero, sp.S.Zero)
        if limit == 0 and isinstance(function, sp.besselk):  # K₀ grows like a logarithm
            return _Series({}, 1e-3 - abs(self.weight(function.args[0])) * self.size(argument))

        def coefficient(n: int) -> sp.Expr:
            value = function.func(*function.args[:-1], point).diff(point, n).subs(point, limit)
            if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, LOG):
                raise NoClosedForm
            return (
                sp.S.One if isinstance(value, sp.hyper) and limit == 0 else value / sp.factorial(n)
            )

        return self.compose(coefficient, self.add(argument, _constant(-limit)))


class _TooShallow(Exception):
    """More terms are needed."""


def _constant(value: sp.Expr) -> _Series:
    return _Series({sp.S.Zero: value} if value != 0 else {})


def _expansions(
    expr: sp.Expr, enough: Callable[[_Series], bool]
) -> Iterator[tuple[_Expander, _Series]]:
    """The expansion to the depth that is `enough`, at each sample point that could matter."""
    symbols = sorted(expr.free_symbols - {S}, key=sp.default_sort_key)
    for sample in _SAMPLES:
        for depth in _DEPTHS:
            expander = _Expander(depth, {symbol: sample(n) for n, symbol in enumerate(symbols)})
            try:
                series = expander.expand(expr)
            except _TooShallow:
                continue
            if enough(series):
                break
        else:
            raise NoClosedForm
        yield expander, series
        if not expander.used_sample:
            return


def leading_term(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """(e, c) with expr ~ c·s^e. An expression that falls faster than any power has e = −∞."""
    found = {
        expander.leading(series)[:2] if series.terms else (-sp.oo, sp.S.Zero)
        for expander, series in _expansions(
            _with_large_arguments(expr),
            lambda series: bool(series.terms) or series.error == -math.inf,
        )
    }
    if len(found) > 1:
        raise NoClosedForm
    return found.pop()


def grows(expr: sp.Expr) -> bool:
    """Whether `expr` is known to tend to +∞."""
    try:
        exponent, coefficient = leading_term(expr)
    except NoClosedForm:
        return False
    return bool(exponent.is_positive and coefficient.is_positive)


def _with_large_arguments(expr: sp.Expr) -> sp.Expr:
    def is_large(part: sp.Basic) -> bool:
        if part.func not in _FOR_LARGE_ARGUMENT or any(arg.has(S) for arg in part.args[:-1]):
            return False
        directions = (1, sp.I, -sp.I) if part.func is sp.expint else (1,)
        return part.args[-1].has(S) and any(grows(part.args[-1] / unit) for unit in directions)

    return expr.replace(is_large, lambda part: _FOR_LARGE_ARGUMENT[part.func](*part.args))


def delay(factor: sp.Expr) -> sp.Expr:
    """The d for which an exponential, or a function such as K₀(ds), behaves like exp(−ds)."""
    if not isinstance(factor, sp.exp):
        if factor.func is sp.gamma:  # its growth is not that of a delay
            return sp.S.Zero
        factor = _with_large_arguments(factor)
    exponent = sp.Add(*(f.exp for f in sp.Mul.make_args(factor) if isinstance(f, sp.exp)))
    _, series = next(_expansions(exponent, lambda series: series.error < 1))
    return -series.terms.get(sp.S.One, sp.S.Zero)


def polynomial_part(expr: sp.Expr) -> dict[int, sp.Expr]:
    """The coefficients by power of the polynomial that `expr` approaches.

    Raises NoClosedForm if what is left grows, so that `expr` is not the transform of a function
    and of impulses. Growth that depends on the parameters is not held against it.
    """
    found = []
    for _, series in _expansions(_with_large_arguments(expr), lambda series: series.error < 0):
        terms = {e: c for e, c in series.terms.items() if e.is_nonnegative}
        if any(not e.is_Integer or c.has(LOG) for e, c in terms.items()):
            raise NoClosedForm
        found.append({int(e): c for e, c in terms.items()})
    if any(terms != found[0] for terms in found):
        raise NoClosedForm
    return found[0]
