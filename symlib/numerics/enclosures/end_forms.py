"""Forms of an expression that can be bounded as its variable d goes to 0 or to ∞.

There, terms that cancel exactly would leave their rounding errors, which no bound can integrate.
So the cancelling is done here, on symbols. Every step is an identity for all d > 0: a poor guess
at what is large can only make a bound worse.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial

import sympy as sp

from symlib.expressions.special.incomplete_gamma import GammaP, GammaQ
from symlib.numerics.enclosures.identities import in_bounded_terms
from symlib.numerics.enclosures.nodes import Either, Mean, StirlingRest, TowardZero
from symlib.numerics.program import in_basic_terms
from symlib.numerics.stable_forms import merged_exponentials

_MAX_OPERATIONS = 400
_MAX_CANCELLED = 80  # operations in a sum that is put over one denominator, or differentiated
_MAX_ORDER = 6
_SWITCHES = (sp.Abs, sp.Max, sp.Min, sp.floor, sp.Heaviside, sp.sign)
_VANISHING = (sp.exp, sp.erfc, sp.uppergamma, GammaQ, sp.besselk)
_REGULAR_AT_ZERO = (sp.sinh, sp.cosh, sp.tanh, sp.erf, sp.asinh, sp.atanh)
_CANCELLING = (
    sp.re,
    sp.im,
    sp.log,
    sp.sin,
    sp.cos,
    sp.atan,
    sp.asin,
    sp.Si,
    sp.erfi,
    *_REGULAR_AT_ZERO,
)


@lru_cache(maxsize=1024)
def end_form(expr: sp.Expr, d: sp.Symbol, is_far: bool) -> sp.Expr | None:
    """`expr`, made ready for d → ∞ if `is_far`, and otherwise for d → 0. None if that fails."""
    end = _End(d, is_far)
    try:
        if sp.count_ops(expr) > _MAX_OPERATIONS:
            return None
        if sp.count_ops(expr := end.exponential(expr)) > _MAX_OPERATIONS:
            return None
        return end.with_taylor_forms(end.factored(merged_exponentials(expr)))
    except (ValueError, TypeError, NotImplementedError):  # SymPy cannot form one of its parts
        return None


class _End:
    def __init__(self, d: sp.Symbol, is_far: bool) -> None:
        self.d, self.is_far = d, is_far

    def _varies(self, expr: sp.Basic) -> bool:
        return self.d in expr.free_symbols

    def _rebuilt(self, expr: sp.Expr, change: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        """`expr` with those of its arguments changed that hold d."""
        if expr.is_Atom or isinstance(expr, sp.hyper):
            return expr
        if expr.is_Piecewise:
            cases = [(change(each.expr), self._condition(each.cond, change)) for each in expr.args]
            return sp.Piecewise(*cases, evaluate=False)
        args = tuple(change(arg) if self._varies(arg) else arg for arg in expr.args)
        if args == expr.args:
            return expr
        return (
            expr.func(*args, evaluate=False)
            if isinstance(expr, (sp.re, sp.im, *_SWITCHES))
            else expr.func(*args)
        )

    def _condition(self, condition: sp.Basic, change: Callable[[sp.Expr], sp.Expr]) -> sp.Basic:
        relations = filter(self._varies, condition.atoms(sp.core.relational.Relational))
        return condition.xreplace(
            {each: each.func(change(each.lhs - each.rhs), 0, evaluate=False) for each in relations}
        )

    def exponential(self, expr: sp.Expr) -> sp.Expr:
        """`expr` with whatever grows exponentially written as an exponential."""
        if not self._varies(expr):
            return expr
        if not isinstance(expr, () if self.is_far else _REGULAR_AT_ZERO):
            simpler = in_basic_terms(expr)
            if (simpler := in_bounded_terms(expr) if simpler is None else simpler) is not None:
                return self.exponential(simpler)
        expr = self._rebuilt(expr, self.exponential)
        if expr.is_Pow and self._varies(expr.exp):
            return sp.exp(expr.exp * sp.log(expr.base))
        return self._at_infinity(expr) if self.is_far else expr

    def _at_infinity(self, expr: sp.Expr) -> sp.Expr:
        if isinstance(expr, sp.lowergamma | GammaP) and not self._varies(a := expr.args[0]):
            is_whole = isinstance(expr, GammaP)
            return 1 - GammaQ(*expr.args) if is_whole else sp.gamma(a) - sp.uppergamma(*expr.args)
        if isinstance(expr, sp.atan) and expr.args[0].is_positive:
            return sp.pi / 2 - sp.atan(1 / expr.args[0])
        if isinstance(expr, sp.zeta) and len(expr.args) == 1:
            return 1 + sp.zeta(*expr.args, 2, evaluate=False)
        if not isinstance(expr, sp.gamma):
            return expr
        shift, z = sp.expand_mul(expr.args[0]).as_independent(self.d, as_Add=True)
        if z.could_extract_minus_sign():
            return sp.pi / (sp.sin(sp.pi * expr.args[0]) * self._stirling(-z, 1 - shift))
        return self._stirling(z, shift)

    def _stirling(self, z: sp.Expr, shift: sp.Expr) -> sp.Expr:
        return sp.exp((z + shift - sp.S.Half) * sp.log(z) - z) * StirlingRest(z, shift)

    def factored(self, expr: sp.Expr) -> sp.Expr:
        """`expr` with the leading power of d taken out of each sum."""
        order, rest = self._leading(expr)
        return self.d**order * rest

    def _leading(self, expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """p and r with expr = dᵖ·r."""
        if expr == self.d or not self._varies(expr):
            return (sp.S.One, sp.S.One) if expr == self.d else (sp.S.Zero, expr)
        if expr.is_Mul:
            orders, rests = zip(*map(self._leading, expr.args), strict=True)
            return sp.expand_mul(sp.Add(*orders)), sp.Mul(*rests)
        if expr.is_Pow and not self._varies(expr.exp):
            order, rest = self._leading(expr.base)
            return sp.expand_mul(order * expr.exp), rest**expr.exp
        if expr.is_Add:
            return self._leading_of_sum(expr)
        if isinstance(expr, sp.log):
            order, rest = self._leading(expr.args[0])
            return sp.S.Zero, order * sp.log(self.d) + _logarithm(rest)
        if isinstance(expr, sp.exp):
            return self._leading_of_exponential(expr.args[0])
        return sp.S.Zero, self._rebuilt(expr, self.factored)

    def _leading_of_sum(self, total: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        factors = (factor for term in total.args for factor in sp.Mul.make_args(term))
        divides = any(
            each.is_Pow and each.exp.is_Integer and each.exp < 0 and each.base != self.d
            for each in filter(self._varies, factors)
        )
        if divides and sp.count_ops(total) < _MAX_CANCELLED:
            top, bottom = total.as_numer_denom()
            order, rest = self._grouped(sp.Add.make_args(self._distributed(top)))
            below, divisor = self._leading(bottom)
            return order - below, rest / divisor
        return self._grouped(total.args)

    def _grouped(self, terms: tuple[sp.Expr, ...]) -> tuple[sp.Expr, sp.Expr]:
        groups: dict[sp.Expr, sp.Expr] = {}
        for order, rest in map(self._leading, terms):
            groups[order] = groups.get(order, 0) + rest
        groups = {order: rest for order, rest in groups.items() if rest != 0}
        first = (max if self.is_far else min)(groups, key=_guess, default=sp.S.Zero)
        return first, sp.Add(*(self.d ** (order - first) * rest for order, rest in groups.items()))

    def _leading_of_exponential(self, exponent: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        logs = {
            each: self.factored(each) if self._varies(each) else _logarithm(each.args[0])
            for each in exponent.atoms(sp.log)
        }
        order, others = sp.S.Zero, []
        for term in sp.Add.make_args(self._distributed(exponent.xreplace(logs))):
            scale, shape = term.as_independent(self.d, as_Add=False)
            if shape == sp.log(self.d):
                order += scale
            else:
                others.append(term)
        steady, moving = sp.Add(*others).as_independent(self.d, as_Add=True)
        power, rest = self._grouped(sp.Add.make_args(moving))
        return order, sp.exp(steady, evaluate=steady == 0) * sp.exp(self.d**power * rest)

    def _distributed(self, expr: sp.Expr) -> sp.Expr:
        """Products of sums multiplied out, where that lets terms in d meet."""
        if expr.is_Add:
            return sp.Add(*map(self._distributed, expr.args))
        if not self._varies(expr):
            return expr
        if expr.is_Pow and expr.exp == 2 and expr.base.is_Add and self.is_far:
            return sp.expand_multinomial(expr, deep=False)
        if not expr.is_Mul:
            return expr
        terms = [sp.S.One]
        for factor in expr.args:
            parts = (
                sp.Add.make_args(self._distributed(factor)) if self._varies(factor) else [factor]
            )
            terms = [term * part for term in terms for part in parts]
            if len(terms) > _MAX_CANCELLED:
                return expr
        return sp.Add(*terms)

    def with_taylor_forms(self, expr: sp.Expr) -> sp.Expr:
        """`expr` with Taylor's remainder beside each part that vanishes by cancelling."""
        if not self._varies(expr):
            return expr
        plain = self._rebuilt(expr, self.with_taylor_forms)
        if (expr.is_Add or isinstance(expr, _CANCELLING)) and sp.count_ops(expr) < _MAX_CANCELLED:
            for hidden, smalls in self._small_parts(expr):
                if smalls and (remainder := _remainder(hidden, smalls)) is not None:
                    # A power of d is left outside, where it meets the others.
                    scale = sp.Mul(*(f for f in remainder.args if f.as_base_exp()[0] == self.d))
                    scale = scale if remainder.is_Mul else sp.S.One
                    return scale * Either(plain / scale, remainder / scale)
        return plain

    def _small_parts(self, expr: sp.Expr) -> Iterator[tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]]:
        """`expr` in symbols that stand for parts of it that may vanish at the end; those parts."""
        d, side = self.d, -1 if self.is_far else 1
        powers = {each for each in expr.atoms(sp.Pow) if each.base == d}
        if d in expr.xreplace(dict.fromkeys(powers, sp.Dummy())).free_symbols:
            powers.add(d)
        orders = {each: side * each.as_base_exp()[1] for each in sp.ordered(powers)}
        names: dict[sp.Expr, sp.Expr] = {}
        smalls: dict[sp.Symbol, sp.Expr] = {}
        for each, order in sorted(orders.items(), key=lambda pair: _guess(pair[1])):
            if _guess(order) <= 0:
                names[each] = each
                continue
            unit = 1 / sp.Integer(order.q) if order.is_Rational and order.q <= 2 else order
            units = (z for z, small in smalls.items() if (order / orders[small]).is_Integer)
            if (name := next(units, None)) is None:
                smalls[name := sp.Dummy(positive=True)] = d ** (side * unit)
                orders[smalls[name]] = unit
            names[each] = name ** (order / orders[smalls[name]])
        hidden = self._rebuilt(expr, lambda part: part.xreplace(names))
        for name in list(smalls)[::-1] if len(smalls) > 1 else ():  # one alone may be the cause
            others = {other: small for other, small in smalls.items() if other != name}
            yield hidden.xreplace(others), {name: smalls[name]}
        yield hidden, smalls
        fading = [each for each in sp.ordered(expr.atoms(*_VANISHING)) if self._varies(each)]
        names, smalls = {}, {}
        for each in (a for a in fading if not any(a != b and a.has(b) for b in fading)):
            grows = (
                isinstance(each, sp.exp)
                and _guess(each.exp.xreplace({d: sp.Float(1e-8) ** side})) > 0
            )
            smalls[name := sp.Dummy()] = 1 / each if grows else each
            names[each] = 1 / name if grows else name
        hidden = expr.xreplace(names)
        yield (
            hidden if all(each.is_Symbol for each in names.values()) else sp.together(hidden),
            smalls,
        )


def _remainder(expr: sp.Expr, smalls: dict[sp.Symbol, sp.Expr]) -> sp.Expr | None:
    """Taylor's remainder about the point where the small parts are 0, if `expr` is 0 there."""
    origin = dict.fromkeys(smalls, sp.S.Zero)
    between = {name: TowardZero(small) for name, small in smalls.items()}
    if expr.has(sp.Piecewise, *_SWITCHES):
        return None
    if isinstance(expr, sp.re | sp.im) and all(name.is_real for name in smalls):
        inner, part = expr.args[0], partial(expr.func, evaluate=False)
        if expr.func(inner.xreplace(origin)) != 0:
            return None
        slopes = {small: inner.diff(name).xreplace(between) for name, small in smalls.items()}
        return sp.Add(*(small * part(Mean(slope)) for small, slope in slopes.items()))
    is_linear = not any(expr.diff(name).has(*smalls) for name in smalls)
    if is_linear or not _vanishes(expr, origin):
        return None

    def mean(slope: sp.Expr) -> sp.Expr:
        return Mean(slope.xreplace(between)) if slope.has(*smalls) else slope

    if len(smalls) > 1:
        return sp.Add(*(small * mean(expr.diff(name)) for name, small in smalls.items()))
    ((name, small),) = smalls.items()
    for order in range(1, _MAX_ORDER + 1):
        expr = expr.diff(name) / order
        if not _vanishes(expr, origin) or sp.count_ops(expr) > 4 * _MAX_CANCELLED:
            break
    if expr.xreplace(origin).has(sp.nan, sp.zoo, sp.oo, sp.Derivative, sp.Subs):
        return None
    return small**order * mean(expr)


def _vanishes(expr: sp.Expr, origin: dict[sp.Symbol, sp.Expr]) -> bool:
    value = expr.xreplace(origin)
    return bool(value == 0 or (value.is_Add and sp.expand_mul(value.as_numer_denom()[0]) == 0))


def _logarithm(expr: sp.Expr) -> sp.Expr:
    """log expr. That of a fraction is split into primes, so that log 4 and 2·log 2 cancel."""
    if not (expr.is_Rational and expr > 0 and max(expr.p, expr.q) < 10**6):
        return sp.log(expr)
    return sp.Add(*(count * sp.log(prime) for prime, count in sp.factorrat(expr).items()))


def _guess(order: sp.Expr) -> float:
    """The size of an exponent, with its parameters at ordinary values."""
    value = order.xreplace(dict.fromkeys(order.free_symbols, sp.Float(1.3))).evalf(5)
    return float(sp.re(value)) if value.is_number and value.is_finite else 0.0
