"""Delays, impulses, and the series in exp(−ds) of periodic and lattice transforms."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from symlib.expressions.steps import Step
from symlib.transforms.algebra import factored
from symlib.transforms.asymptotics import delay, leading_term, polynomial_part
from symlib.transforms.finite_sums import finite_sum
from symlib.transforms.normal_form import normal_form
from symlib.transforms.search import Search
from symlib.transforms.series_forms import SERIES
from symlib.transforms.terms import NoClosedForm, S, T, Term, is_rational
from symlib.transforms.tidying import size, tidy

MAX_DELAYS = 200
MAX_NESTED_SUMS = 2  # deeper ones cost more to evaluate than numerical inversion
_ZERO, _ONE = sp.S.Zero, sp.S.One


class Impulse(sp.Function):
    """Impulse(u, n) is δ⁽ⁿ⁾(u). SymPy would drop a DiracDelta of the positive variable T."""


@dataclass(frozen=True)
class Original:
    """An original, as its ordinary part and its impulses."""

    ordinary: sp.Expr
    impulses: sp.Expr = _ZERO

    def __add__(self, other: "Original") -> "Original":
        return Original(self.ordinary + other.ordinary, self.impulses + other.impulses)


def _merged(parts: Iterable[tuple[sp.Expr, sp.Expr]]) -> dict[sp.Expr, sp.Expr]:
    totals: dict[sp.Expr, sp.Expr] = defaultdict(lambda: _ZERO)
    for lag, part in parts:
        totals[factored(lag)] += part
    if len(totals) > MAX_DELAYS:
        raise NoClosedForm
    return {lag: part for lag, part in totals.items() if part != 0}


def _joined(parts: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    return sp.Add(*(part * sp.exp(-lag * S) for lag, part in parts.items()))


@lru_cache(maxsize=4096)
def by_delay(expr: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """`expr` as Σ exp(−ds)·part, by d. A part may still hold delays under a power or exp."""
    if is_rational(expr):
        return {_ZERO: expr}
    if expr.is_Add:
        return _merged(item for term in expr.args for item in by_delay(term).items())
    if expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= MAX_DELAYS):
        parts = {_ZERO: _ONE}
        for factor in expr.args if expr.is_Mul else [expr.base] * int(expr.exp):
            other = by_delay(factor).items()
            parts = _merged((d + e, f * g) for d, f in parts.items() for e, g in other)
        return parts
    if expr.is_Pow:
        parts = by_delay(expr.base)
        first = next((d for d in parts if all(factored(e - d).is_nonnegative for e in parts)), None)
        if first is None:
            raise NoClosedForm
        base = _joined(_merged((lag - first, part) for lag, part in parts.items()))
        return {factored(first * expr.exp): base**expr.exp}
    lag = delay(expr)
    return {lag: expr * sp.exp(lag * S)}


def _series_factor(term: Term) -> tuple[sp.Expr, dict[sp.Expr, sp.Expr]] | None:
    """A sum in the term that holds delays, with its parts. It is a base, or the exponent."""
    for inner in (*term.powers, term.exponent):
        if not isinstance(inner, sp.Function) or inner == term.exponent:
            parts = by_delay(inner)
            if set(parts) - {_ZERO}:
                return inner, parts
    return None


def _is_series(expr: sp.Expr) -> bool:
    """Whether `expr` holds a delay under a power or an exponential."""
    if is_rational(expr):
        return False
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 0):
        return any(map(_is_series, expr.args))
    return _series_factor(Term.of(expr)) is not None


def _split_off_series(expr: sp.Expr) -> tuple[sp.Expr, list[sp.Expr]]:
    """`expr` as a sum of a part that is no series in a delay, and of products that are."""
    if not _is_series(expr):
        return expr, []
    if not expr.is_Add:
        term = Term.of(expr)
        sums = [b for b, n in term.powers.items() if b.is_Add and n.is_Integer and n > 0]
        base = next(filter(_is_series, sums), None)
        if base is None:
            return _ZERO, [expr]
        expr = sp.Add(*(expr / base * summand for summand in base.args))
    plain, series = zip(*map(_split_off_series, sp.Add.make_args(expr)), strict=True)
    return sp.Add(*plain), [term for terms in series for term in terms]


class Delays:
    """Inverts a transform delay by delay, handing each part that holds none to a `Search`."""

    def __init__(self, search: Search, side: str) -> None:
        self.search, self.side, self._depth = search, side, 0

    def original(self, transform: sp.Expr) -> Original:
        """The original of a transform in normal form."""
        start, later = Original(_ZERO), []
        for lag, part in by_delay(transform).items():
            self.search.require_nonnegative(lag)
            if lag == 0:
                start = self._undelayed(part)
            else:
                later.append(self._delayed(lag, part))
        return _with_shared_switch(start, later)

    def _undelayed(self, transform: sp.Expr) -> Original:
        self.search.spend()
        plain, series = _split_off_series(transform)
        ordinary = self.search.original(plain)
        impulses = sp.Add(*(c * Impulse(T, n) for n, c in polynomial_part(plain).items()))
        total = sum(map(self._series, series), Original(ordinary, impulses))
        return Original(tidy(total.ordinary), total.impulses)

    def _delayed(self, lag: sp.Expr, transform: sp.Expr) -> Original:
        """exp(−ds)·F(s) is the transform of f(t − d), switched on at t = d."""
        inner, later = self._undelayed(transform), {T: T - lag}
        ordinary, impulses = inner.ordinary.xreplace(later), inner.impulses.xreplace(later)
        periods, count = sp.floor(T / lag), sp.Dummy(integer=True)
        in_periods = inner.ordinary.xreplace({periods: count})
        if _is_entire(in_periods) and tidy(in_periods.xreplace({count: -1})) == 0:
            # A sum over the periods of length d is empty before d, and needs no switch.
            ordinary = in_periods.xreplace({count: periods - 1, **later})
        elif _is_entire(inner.ordinary):
            ordinary *= sp.Heaviside(T - lag, int(self.side == "right"))
        else:
            closed = self.side == "right" and not _starts_at_zero(transform)
            ordinary = sp.Piecewise((ordinary, (sp.Ge if closed else sp.Gt)(T, lag)), (0, True))
        if impulses.has(sp.Sum):
            impulses = sp.Piecewise((impulses, sp.Ge(T, lag)), (0, True))
        self.search.steps.append(Step("A factor exp(−ds) delays the original by d", ordinary))
        return Original(ordinary, impulses)

    def _series(self, transform: sp.Expr) -> Original:
        """Expand in powers of z = exp(−ds). By time t, those up to t/d have been switched on."""
        term = Term.of(transform)
        found = _series_factor(term)
        if found is None:
            raise NoClosedForm
        inner, parts = found
        if self._depth + len(set(parts) - {_ZERO}) > MAX_NESTED_SUMS:
            raise NoClosedForm
        if not all(lag.is_positive for lag in parts if lag != 0):
            raise NoClosedForm
        lag = max(set(parts) - {_ZERO}, key=sp.default_sort_key)
        others = _joined({d: part for d, part in parts.items() if d != lag})
        n = sp.Dummy("nk"[self._depth], integer=True, nonnegative=True)
        if inner in term.powers:
            power, ratio = term.powers[inner], -parts[lag] / others
            first, weight = term.without(inner).expr * others**power, _negative_binomial(-power, n)
        else:
            first = Term(term.rational, others, term.powers).expr
            ratio, weight = parts[lag], 1 / sp.factorial(n)

        def coefficient(index: sp.Expr) -> sp.Expr:
            return normal_form(weight.subs(n, index) * first * _power(ratio, index))

        # Terms with impulses are taken one by one, unless all of the terms have them.
        decay = -leading_term(ratio)[0]
        if not decay.is_nonnegative:
            raise NoClosedForm
        count, growth = 0, leading_term(coefficient(_ZERO))[0]
        if decay is sp.oo:  # the general term would be no use for n = 0
            count = 1
        elif decay.is_positive and growth.is_number and growth >= 0:
            if not decay.is_number:
                raise NoClosedForm
            count = int(growth / decay) + 1
        if count:
            head = (coefficient(sp.Integer(k)) * sp.exp(-k * lag * S) for k in range(count))
            rest = self._summed(coefficient(n + count), n, lag, count)
            return self.original(sp.Add(*head)) + rest
        return self._summed(coefficient(n), n, lag, 0)

    def _summed(self, coefficient: sp.Expr, n: sp.Dummy, lag: sp.Expr, start: int) -> Original:
        """The original of Σ_{n≥0} coefficient·exp(−(n + start)·ds)."""
        self._depth += 1
        general = self.original(coefficient)
        self._depth -= 1
        later, reached = {T: T - (n + start) * lag}, sp.floor(T / lag)
        last = (
            reached if self.side == "right" else sp.Max(sp.ceiling(T / lag) - 1, 0, evaluate=False)
        )
        ordinary = finite_sum(_regular_at_zero(general.ordinary).xreplace(later), n, last - start)
        impulses = general.impulses.xreplace(later)
        if impulses != 0:
            impulses = sp.Sum(impulses, (n, 0, reached - start))
        if start > 1:  # SymPy gives a meaning of its own to an upper limit below −1
            ordinary = sp.Piecewise((ordinary, last >= start), (0, True))
        text = "Expand in powers of exp(−ds), and add the terms that have been switched on"
        self.search.steps.append(Step(text, ordinary))
        return Original(ordinary, impulses)


def _regular_at_zero(expr: sp.Expr) -> sp.Expr:
    """I_ν(ct) and J_ν(ct) of a symbolic order as ₀F₁, for a sum whose last term may start at t.

    SymPy writes I_ν(t − d) as a multiple of I_ν(d − t), which is 0/0 at t = d.
    """
    series = {}
    for part in expr.atoms(sp.besseli, sp.besselj):
        if (
            not part.order.is_number
            and (part.argument / T).is_positive
            and is_rational(part.argument, T)
        ):
            scale, power, *arguments = SERIES[part.func](*part.args)
            series[part] = scale * part.argument**power * sp.hyper(*arguments)
    return tidy(expr.xreplace(series)) if series else expr


def _power(base: sp.Expr, index: sp.Expr) -> sp.Expr:
    return sp.Mul(*(b ** (p * index) for b, p in (f.as_base_exp() for f in sp.Mul.make_args(base))))


def _negative_binomial(order: sp.Expr, n: sp.Expr) -> sp.Expr:
    """The coefficient of zⁿ in (1 − z)^(−order)."""
    if order.is_Integer and order > 0:
        return sp.Mul(*((n + k) / k for k in range(1, int(order))))
    return sp.rf(order, n) / sp.factorial(n)


def _is_entire(expr: sp.Basic) -> bool:
    """Whether `expr` is finite for every real T, so that a factor of zero switches it off."""
    if is_rational(expr, T):
        return expr.is_polynomial(T)
    waves = sp.exp | sp.sin | sp.cos | sp.sinh | sp.cosh
    whole_power = expr.is_Pow and expr.exp.is_Integer and expr.exp > 0
    plain = expr.is_Add or expr.is_Mul or whole_power or isinstance(expr, waves)
    return bool(plain) and all(map(_is_entire, expr.args))


def _starts_at_zero(transform: sp.Expr) -> bool:
    try:
        return bool((leading_term(transform)[0] + 1).is_extended_negative)
    except NoClosedForm:
        return False


def _with_shared_switch(start: Original, later: list[Original]) -> Original:
    """The sum. A lone delayed part takes in the other, if 1 − P then becomes Q."""
    total = sum(later, start)
    if later and not total.ordinary.has(sp.Piecewise, sp.Heaviside):
        return Original(tidy(total.ordinary), total.impulses)
    if len(later) == 1 and start.ordinary != 0 and isinstance(later[0].ordinary, sp.Piecewise):
        (piece, condition), *rest = later[0].ordinary.args
        if len(rest) == 1 and rest[0].expr == 0:
            merged = tidy(start.ordinary + piece)
            if size(merged) <= size(piece):
                switched = sp.Piecewise((merged, condition), (start.ordinary, True))
                return Original(switched, total.impulses)
    return total
