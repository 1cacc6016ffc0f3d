"""Limits at ∞, from a few terms of an expansion in powers, logarithms and exponentials.

SymPy's `limit` reads y^1.87 as a polynomial of degree 187, and may never return. Here an exponent
is just a number, and the cost is bounded by the size of the expression.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache, reduce
from typing import Any, TypeAlias

import sympy as sp

from symlib.checking.generic import vanishes
from symlib.expressions.powers import power, product, replaced
from symlib.expressions.special import GammaP, GammaQ

Scale: TypeAlias = frozenset[tuple[Any, sp.Expr]]
"""exp(Σ weight·part), as pairs (part, weight). A part is a scale that grows, or log log y."""

_LOG_LOG = None
_ONE: Scale = frozenset()
_LOG: Scale = frozenset({(_LOG_LOG, sp.S.One)})
_Y: Scale = frozenset({(_LOG, sp.S.One)})

_DEPTHS = (1, 3, 8)  # the terms of each Taylor series, in one attempt after another
_MOST_TERMS = 12
_Order = sp.Function("Order")
_Unknown = sp.Function("Unknown")


class _Undecided(Exception):
    """The terms that were kept do not settle the matter."""


@dataclass(frozen=True)
class _Expansion:
    """Σ coefficient·scale, plus something of the order of the scales in `rest`."""

    terms: dict[Scale, sp.Expr]
    rest: frozenset[Scale] = frozenset()

    @classmethod
    def of(cls, pairs: Iterable[tuple[Scale, sp.Expr]], rest: Iterable[Scale]) -> "_Expansion":
        groups = defaultdict(list)
        for scale, coefficient in pairs:
            groups[scale].append(coefficient)
        lost = set(rest)
        terms = {}
        for scale, parts in groups.items():
            if not any(each == scale or _outgrows(each, scale) for each in lost):
                total = sp.Add(*parts)
                if total != 0 and not (len(parts) > 1 and vanishes(total)):
                    terms[scale] = total
        ranked = sorted(terms, key=lambda scale: sum(_outgrows(each, scale) for each in terms))
        lost.update(ranked[_MOST_TERMS:])
        largest = (scale for scale in lost if not any(_outgrows(each, scale) for each in lost))
        return cls({scale: terms[scale] for scale in ranked[:_MOST_TERMS]}, frozenset(largest))

    @property
    def scales(self) -> list[Scale]:
        return [*self.terms, *self.rest]

    def __add__(self, other: "_Expansion") -> "_Expansion":
        return self.of([*self.terms.items(), *other.terms.items()], self.rest | other.rest)

    def __mul__(self, other: "_Expansion") -> "_Expansion":
        pairs = (
            (_times(a, b), product(c, d))
            for a, c in self.terms.items()
            for b, d in other.terms.items()
        )
        sides = (self.rest, other.scales), (other.rest, self.scales)
        return self.of(pairs, (_times(a, b) for lost, any_ in sides for a in lost for b in any_))

    def leading(self) -> tuple[Scale, sp.Expr]:
        for scale, coefficient in self.terms.items():
            if sum(_outgrows(scale, each) for each in self.scales) == len(self.scales) - 1:
                return scale, coefficient
        raise _Undecided

    def without(self, scale: Scale) -> "_Expansion":
        return _Expansion({k: v for k, v in self.terms.items() if k != scale}, self.rest)

    def limit(self) -> sp.Expr:
        if all(_outgrows(_ONE, each) for each in self.without(_ONE).scales):
            return self.terms.get(_ONE, sp.S.Zero)
        scale, coefficient = self.leading()
        if not _outgrows(scale, _ONE):
            raise _Undecided
        return sp.oo * sp.sign(coefficient)


@lru_cache(maxsize=1024)
def limit_at_infinity(expr: sp.Expr, y: sp.Symbol) -> sp.Expr | None:
    """The limit as y → ∞, or None if it is not found."""
    for depth in _DEPTHS:
        try:
            return _Expander(y, depth).expand(expr).limit()
        except _Undecided:
            continue
    return None


class _Expander:
    """Expands in y, with `depth` terms of each Taylor series."""

    def __init__(self, y: sp.Symbol, depth: int) -> None:
        self.y, self.depth = y, depth
        self.expand: Callable[[sp.Expr], _Expansion] = cache(self._expand)

    def _expand(self, expr: sp.Expr) -> _Expansion:
        if self.y not in expr.free_symbols:
            if expr.has(sp.oo, -sp.oo, sp.zoo, sp.nan):
                raise _Undecided
            return _term(expr)
        if expr == self.y:
            return _term(sp.S.One, _Y)
        if expr.is_Add or expr.is_Mul:
            join = _Expansion.__add__ if expr.is_Add else _Expansion.__mul__
            return reduce(join, map(self.expand, expr.args))
        if expr.is_Pow and not expr.exp.has(self.y):
            return self._power(self.expand(expr.base), expr.exp)
        if expr.is_Pow or isinstance(expr, sp.exp):
            return self._exponential(expr.exp * sp.log(expr.base))
        if isinstance(expr, sp.log):
            return self._logarithm(self.expand(expr.args[0]))
        if isinstance(expr, _Order):
            return _Expansion({}, frozenset(self.expand(expr.args[0]).scales))
        if isinstance(expr, sp.Piecewise):
            return self.expand(next((e for e, when in expr.args if self._holds(when)), sp.nan))
        if isinstance(expr, sp.Min | sp.Max):
            sign = 1 if isinstance(expr, sp.Max) else -1
            best = reduce(lambda a, b: a if self._holds(sign * (a - b) >= 0) else b, expr.args)
            return self.expand(best)
        if isinstance(expr, sp.Abs):
            return self.expand(expr.args[0] * (1 if self._holds(expr.args[0] >= 0) else -1))
        if isinstance(expr, sp.Heaviside):
            return _term(sp.Integer(self._holds(expr.args[0] >= 0)))
        if isinstance(expr, sp.Function) and not any(a.has(self.y) for a in expr.args[:-1]):
            return self._function(expr)
        raise _Undecided

    def _holds(self, condition: Any) -> bool:
        """Whether a condition is true from some y on."""
        if condition in (sp.true, sp.false):
            return bool(condition)
        if isinstance(condition, sp.And | sp.Or):
            return (all if isinstance(condition, sp.And) else any)(map(self._holds, condition.args))
        if condition.is_Relational and condition.has(self.y):
            _, coefficient = self.expand(condition.lhs - condition.rhs).leading()
            if (decided := condition.func(coefficient, 0)) in (sp.true, sp.false):
                return bool(decided)
        raise _Undecided

    def _power(self, base: _Expansion, exponent: sp.Expr) -> _Expansion:
        if exponent.is_Integer and 0 < exponent <= 4:
            return reduce(_Expansion.__mul__, [base] * int(exponent))
        scale, coefficient, small = _factored(base)
        weights = (sp.ff(exponent, k) / sp.factorial(k) for k in range(self.depth + 1))
        lead = _term(power(coefficient, exponent), _raised(scale, exponent))
        return lead * self._taylor(weights, small)

    def _logarithm(self, argument: _Expansion) -> _Expansion:
        scale, coefficient, small = _factored(argument)
        if any(weight.has(_Unknown) for _, weight in scale):
            raise _Undecided
        parts = dict(scale)
        slower = [_raised(_LOG, sp.Rational(1, 100))] if parts.pop(_LOG_LOG, 0) else []
        weights = (sp.Rational(-((-1) ** k), k) for k in range(1, self.depth + 1))
        return _Expansion(parts, frozenset(slower)) + self._taylor(
            [sp.log(coefficient), *weights], small
        )

    def _exponential(self, argument: sp.Expr) -> _Expansion:
        """What may not be small joins the scale, with an unknown weight if it may be bounded."""
        found = self.expand(argument)
        varying, weights = found.without(_ONE), {}
        for index, scale in enumerate(varying.scales):
            if not _outgrows(_ONE, scale):
                grows = scale in varying.terms and _outgrows(scale, _ONE)
                weights[scale] = varying.terms[scale] if grows else _Unknown(argument, index)
        if any(weight.has(sp.I) for weight in weights.values()):
            raise _Undecided
        small = _Expansion(
            {k: v for k, v in varying.terms.items() if k not in weights},
            found.rest - weights.keys(),
        )
        lead = _term(sp.exp(found.terms.get(_ONE, 0)), frozenset(weights.items()))
        return lead * self._taylor((1 / sp.factorial(k) for k in range(self.depth + 1)), small)

    def _function(self, call: sp.Function) -> _Expansion:
        *others, u = call.args
        if isinstance(call, sp.sinh | sp.cosh | sp.tanh | sp.coth | sp.sech | sp.csch | sp.asinh):
            return self.expand(call.rewrite(sp.log if isinstance(call, sp.asinh) else sp.exp))
        end = self.expand(u).limit()
        if (form := _singular_form(call, end)) is not None:
            return self.expand(form)
        if not end.is_finite or isinstance(call, sp.floor | sp.ceiling | sp.frac | sp.sign):
            raise _Undecided
        w = sp.Dummy(positive=True)
        slopes = [call.func(*others, w)]
        for k in range(1, self.depth + 2):
            slopes.append(slopes[-1].diff(w) / k)
        weights = sp.Tuple(*(replaced(each, {w: end}) for each in slopes))
        if weights.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Derivative, sp.Subs):
            raise _Undecided
        return self._taylor(weights[:-1], self.expand(u).without(_ONE))

    def _taylor(self, weights: Iterable[sp.Expr], small: _Expansion) -> _Expansion:
        total = _Expansion({}, frozenset(_raised(each, self.depth + 1) for each in small.scales))
        raised = _term(sp.S.One)
        for weight in weights:
            total += _term(weight) * raised
            raised *= small
        return total


def _singular_form(call: sp.Function, end: sp.Expr) -> sp.Expr | None:
    """The call in simpler terms, where it has no Taylor series at the `end` of its argument."""
    *others, u = call.args
    a, kind = others[0] if others else sp.S.Zero, type(call)
    forms: dict[Any, Callable[[], sp.Expr]] = {}
    if end is sp.oo:
        roughly = 1 + _Order(1 / u)
        forms = {
            sp.erfc: lambda: sp.exp(-(u**2)) / (u * sp.sqrt(sp.pi)) * roughly,
            sp.erf: lambda: 1 - sp.erfc(u),
            sp.gamma: lambda: sp.sqrt(2 * sp.pi / u) * sp.exp(u * sp.log(u) - u) * roughly,
            sp.atan: lambda: sp.pi / 2 - sp.atan(1 / u),
            sp.expint: lambda: sp.exp(-u) / u * roughly,
            sp.uppergamma: lambda: u ** (a - 1) * sp.exp(-u) * roughly,
            GammaQ: lambda: u ** (a - 1) * sp.exp(-u) * roughly / sp.gamma(a),
            sp.lowergamma: lambda: sp.gamma(a) * (1 - GammaQ(a, u)),
            GammaP: lambda: 1 - GammaQ(a, u),
            sp.besselk: lambda: sp.sqrt(sp.pi / (2 * u)) * sp.exp(-u) * roughly,
            sp.besseli: lambda: sp.exp(u) / sp.sqrt(2 * sp.pi * u) * roughly,
            **dict.fromkeys((sp.sin, sp.cos), lambda: _Order(u / (1 + u))),
        }
    elif end is -sp.oo:
        forms = {
            sp.erfc: lambda: 2 - sp.erfc(-u, evaluate=False),
            sp.erf: lambda: sp.erfc(-u, evaluate=False) - 1,
            sp.Ei: lambda: sp.exp(u) / u * (1 + _Order(1 / u)),
            **dict.fromkeys((sp.sin, sp.cos), lambda: _Order(u / (1 + u))),
        }
    elif end == 0 and a.is_positive:
        first = u**a * (1 + _Order(u))
        forms = {
            sp.lowergamma: lambda: first / a,
            sp.uppergamma: lambda: sp.gamma(a) - first / a,
            GammaP: lambda: first / sp.gamma(a + 1),
            GammaQ: lambda: 1 - first / sp.gamma(a + 1),
            sp.besselk: lambda: sp.gamma(a) / 2 * (u / 2) ** -a * (1 + _Order(u + u**a)),
            **dict.fromkeys((sp.besseli, sp.besselj), lambda: first / (2**a * sp.gamma(a + 1))),
        }
    if end == 0 and kind is sp.gamma:
        return sp.gamma(1 + u) / u
    if end == 0 and (kind, a) in ((sp.besselk, 0), (sp.expint, 1)):
        return _Order(1 + u) - sp.log(u)
    return forms[kind]() if kind in forms else None


def _term(coefficient: sp.Expr, scale: Scale = _ONE) -> _Expansion:
    return _Expansion({scale: coefficient} if coefficient != 0 else {})


def _factored(whole: _Expansion) -> tuple[Scale, sp.Expr, _Expansion]:
    """(scale, coefficient, small) with whole = coefficient·scale·(1 + small)."""
    scale, coefficient = whole.leading()
    inverse = _term(power(coefficient, -sp.S.One), _raised(scale, -1))
    return scale, coefficient, whole.without(scale) * inverse


def _times(one: Scale, other: Scale) -> Scale:
    weights = dict(one)
    for part, weight in other:
        weights[part] = weights.get(part, 0) + weight
    return frozenset(pair for pair in weights.items() if pair[1] != 0)


def _raised(scale: Scale, exponent: sp.Expr | int) -> Scale:
    return frozenset((part, sp.expand_mul(weight * exponent)) for part, weight in scale)


@lru_cache(maxsize=8192)
def _outgrows(one: Scale | None, other: Scale | None) -> bool:
    """Whether one/other is known to tend to ∞."""
    if one is _LOG_LOG or other is _LOG_LOG:
        return one is not _LOG_LOG and _outgrows(one, _ONE)
    ratio = dict(_times(one, _raised(other, -1)))
    losing = [part for part, weight in ratio.items() if not weight.is_nonnegative]
    return any(
        weight.is_positive and all(_outgrows(part, each) for each in losing)
        for part, weight in ratio.items()
    )
