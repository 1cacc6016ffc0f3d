"""Definite integrals in closed form. No search is made, so the cost is bounded.

The range is cut where the integrand switches, and moved onto the positive axis. Each term is then
a derivative, a Gaussian, or a product whose Mellin transform is known.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import TypeAlias

import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.opaque import has_long_power
from symlib.expressions.powers import power, replaced
from symlib.expressions.special import GammaP, GammaQ
from symlib.numerics.program import is_closed_form
from symlib.transforms.algebra import factored
from symlib.transforms.integrals.factors import (
    gathered,
    split,
    with_gammas_alike,
    with_gammas_joined,
)
from symlib.transforms.integrals.integrands import by_degree, in_exponential, in_logarithm, terms_of
from symlib.transforms.integrals.mellin import Value
from symlib.transforms.integrals.products import product_integral
from symlib.transforms.integrals.shapes import within
from symlib.transforms.ratios import TooLarge
from symlib.transforms.terms import NoClosedForm, T
from symlib.transforms.tidying import size, tidy

Part: TypeAlias = tuple[sp.Expr, Value]
"""The integral of a term, after a number with the sign of that term; NaN if it has no one sign."""

_FAILURES = (NoClosedForm, TooLarge, ZeroDivisionError, DomainError)
_NO_VALUE = (sp.oo, -sp.oo, sp.zoo, sp.nan, sp.AccumBounds)
_SWITCHES = (sp.Piecewise, sp.Heaviside, sp.Abs, sp.sign, sp.Min, sp.Max)
_SMOOTH = (sp.exp, sp.log, sp.erf, sp.erfc)
_POSITIVE = (sp.exp, sp.erfc, GammaP, GammaQ, sp.uppergamma, sp.expint, sp.besselk)
_MAX_DEGREE = 24
_ZERO = sp.S.Zero


def definite(
    f: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr, *, start: sp.Expr = _ZERO
) -> sp.Expr | None:
    """∫ f dy from `low` to `high` ≥ `low` in closed form, or None. Either end may be infinite.

    If y is a positive symbol, the ends are taken not to be negative. `start` ≤ `low` is another
    point from which y may be measured, such as the lower end of a support.

    Where convergence depends on the parameters the result is a Piecewise. Its other case is ±∞ if
    the terms have one sign; it is the unevaluated integral if terms that diverge may cancel.
    """
    low, high = sp.S(low), sp.S(high)
    if not is_closed_form(f) or any(part.has(y) for part in f.atoms(sp.DiracDelta, sp.Sum)):
        return None
    try:
        parts = list(_over_line(f, y, low, high, sp.S(start)))
    except _FAILURES:
        return None
    margins = dict.fromkeys(m for _, found in parts for m in found.margins if not m.is_positive)
    if any(margin.is_extended_real is False for margin in margins):
        return None
    converges = sp.And(*(_positive(margin) for margin in margins))
    value = sp.Add(*(found.expr for _, found in parts))
    if converges is not sp.false and value.has(*_NO_VALUE):
        return None
    value = _shortest(value)
    signs = [sign for sign, found in parts if not all(m.is_positive for m in found.margins)]
    if all(sign.is_positive for sign in signs):
        otherwise = sp.oo
    elif len(signs) == 1:
        otherwise = signs[0] * sp.oo
    else:  # the terms that diverge may cancel
        otherwise = sp.Integral(f, (y, low, high))
    if converges is sp.false:
        return otherwise if otherwise in (sp.oo, -sp.oo) else None
    return sp.Piecewise((value, converges), *([] if otherwise is sp.nan else [(otherwise, True)]))


def _shortest(value: sp.Expr) -> sp.Expr:
    """The value with its terms collected, if that is shorter, and with Q for E of order below 1."""
    if has_long_power(value) or not value.has(sp.Add):
        return value
    value = value.replace(
        lambda part: isinstance(part, sp.expint) and (1 - part.args[0]).is_positive,
        lambda part: _as_gamma(1 - part.args[0], part.args[1]),
    )
    return min(value, tidy(with_gammas_alike(value)), key=size)


def _as_gamma(shape: sp.Expr, z: sp.Expr) -> sp.Expr:
    return gathered(power(z, -shape), sp.gamma(shape), GammaQ(shape, z))


def integrated(expr: sp.Expr, start: sp.Expr = _ZERO) -> sp.Expr:
    """`expr` with its single integrals done where `definite` closes them."""
    single = (each for each in expr.atoms(sp.Integral) if [*map(len, each.limits)] == [3])
    found = {each: definite(each.function, *each.limits[0], start=start) for each in single}
    return expr.xreplace({old: new for old, new in found.items() if new is not None})


def _positive(margin: sp.Expr) -> sp.Basic:
    """margin > 0, with its positive factors left out."""
    factors = sp.Mul.make_args(factored(margin))
    return sp.Mul(*(factor for factor in factors if not factor.is_positive)) > 0


def _over_line(
    f: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr, start: sp.Expr
) -> Iterator[Part]:
    if y.is_nonnegative or low.is_nonnegative:
        if low.is_extended_negative:
            raise NoClosedForm
        for (first, last), piece in within(replaced(f, {y: T}), (low, high)).items():
            yield from _smooth(piece, first, last, start)
        return
    if not any(part.has(y) for part in f.atoms(*_SWITCHES)):
        with suppress(NoClosedForm):
            yield from [_gaussian(term, y, low, high) for term in terms_of(f, y)]
            return
    if low.is_finite is not False:
        yield from _over_line(replaced(f, {y: T + low}), T, _ZERO, high - low, _ZERO)
    elif high is not sp.oo:
        yield from _over_line(replaced(f, {y: high - T}), T, _ZERO, sp.oo, _ZERO)
    else:
        if _is_analytic(f, y):
            with suppress(NoClosedForm):
                rate, g = in_exponential(f.xreplace({y: T}))
                yield from _by_terms(g / (rate * T), _ZERO, sp.oo)
                return
        yield from _over_line(f, y, low, _ZERO, start)
        yield from _over_line(f, y, _ZERO, high, _ZERO)


def _is_analytic(f: sp.Expr, y: sp.Symbol) -> bool:
    """Whether f is analytic on the whole line, so that its form for y > 0 holds everywhere."""
    parts = (part for part in sp.preorder_traversal(f) if part.has(y) and part.args)
    return all(
        isinstance(part, sp.Add | sp.Mul | sp.exp | sp.cosh | sp.sech)
        or (part.is_Pow and (part.exp.is_Integer or part.base.is_positive))
        for part in parts
    ) and not any(
        part.is_Pow and part.base == y and part.exp.is_negative for part in f.atoms(sp.Pow)
    )


def _smooth(f: sp.Expr, low: sp.Expr, high: sp.Expr, start: sp.Expr) -> list[Part]:
    """The parts of an integral over the positive axis, in the first variable that closes it."""
    if f == 0:
        return []
    f = f.replace(lambda part: isinstance(part, sp.log) and part.has(T), sp.expand_log)
    for shift in dict.fromkeys([_ZERO, start, low]):
        if not shift.is_infinite and (shift == low or not (shift - low).is_positive):
            with suppress(NoClosedForm):
                return _by_terms(_moved(f, T + shift), low - shift, high - shift)
    if high is not sp.oo:
        with suppress(NoClosedForm):
            return _by_terms(_moved(f, high - T), _ZERO, high - low)
    with suppress(NoClosedForm):
        ends = (-sp.oo if low == 0 else sp.log(low)), sp.log(high)
        return [_gaussian(term, T, *ends) for term in terms_of(in_logarithm(f))]
    rate, g = in_exponential(f)
    return _by_terms(g / (rate * T), sp.exp(-rate * high), sp.exp(-rate * low))


def _moved(f: sp.Expr, place: sp.Expr) -> sp.Expr:
    if place == T:
        return f
    return replaced(f, {T: place}).replace(lambda part: part.is_Add and part.has(T), _flattened)


def _flattened(total: sp.Expr) -> sp.Expr:
    return sp.expand_mul(total) if total.is_polynomial(T) else total


def _by_terms(f: sp.Expr, low: sp.Expr, high: sp.Expr) -> list[Part]:
    """The parts of an integral. Brackets are multiplied out, unless it is a derivative as it is."""
    with suppress(NoClosedForm):
        terms = terms_of(f)
        _, a, rest = split(f, T)
        if len(terms) == 1 or _of_derivative(a, rest, low, high) is None:
            parts = [_term(term, low, high) for term in terms]
            diverges = any(found.expr is sp.nan for _, found in parts)
            if len(parts) == 1 or not diverges or all(sign.is_positive for sign, _ in parts):
                return parts
    return [_term(f, low, high)]


def _term(f: sp.Expr, low: sp.Expr, high: sp.Expr) -> Part:
    c, a, rest = split(f, T)
    if (found := _of_derivative(a, rest, low, high)) is not None:
        return sp.nan, Value(gathered(c, found[0]) * found[1].expr, found[1].margins)
    try:
        value = _of_product(a + 1, rest, low, high)
    except NoClosedForm:
        return _gaussian(f, T, low, high)
    has_sign = all(map(_is_positive, sp.Mul.make_args(rest)))
    return c if has_sign else sp.nan, Value(_times(c, value.expr), value.margins)


def _times(c: sp.Expr, value: sp.Expr) -> sp.Expr:
    return value if value is sp.nan else with_gammas_joined(c, value)


def _is_positive(factor: sp.Expr) -> bool:
    return isinstance(factor, _POSITIVE) or bool(factor.is_positive)


def _of_product(order: sp.Expr, rest: sp.Expr, low: sp.Expr, high: sp.Expr) -> Value:
    if low == 0 or high is sp.oo:
        return product_integral(order, rest, low, high)
    for ends in (((_ZERO, high), (_ZERO, low)), ((low, sp.oo), (high, sp.oo))):
        with suppress(NoClosedForm):
            whole, excess = (product_integral(order, rest, *pair) for pair in ends)
            if all(margin.is_positive for margin in (*whole.margins, *excess.margins)):
                return Value(whole.expr - excess.expr)
    raise NoClosedForm


def _of_derivative(
    a: sp.Expr, rest: sp.Expr, low: sp.Expr, high: sp.Expr
) -> tuple[sp.Expr, Value] | None:
    """∫ Tᵃ·rest dT as a constant and a difference, if the integrand is a derivative."""
    for primitive in _primitives(a, rest):
        slope, order, other = split(sp.factor_terms(primitive.diff(T)), T)
        if slope != 0 and sp.expand(order - a) == 0 and _is_one(other / rest):
            ends = [_at(primitive, end) for end in (low, high)]
            if not sp.Tuple(*ends).has(*_NO_VALUE):
                with suppress(NoClosedForm):
                    return 1 / slope, Value(ends[1] - ends[0], _clearances(primitive, low, high))
    return None


def _clearances(f: sp.Expr, low: sp.Expr, high: sp.Expr) -> list[sp.Expr]:
    """Margins that are positive if `f` has no pole or jump between the ends."""
    if not all(isinstance(part, _SMOOTH) for part in f.atoms(sp.Function) if part.has(T)):
        raise NoClosedForm
    margins = []
    for part in f.atoms(sp.Pow):
        if part.base.has(T) and part.exp.is_integer and not part.exp.is_nonnegative:
            falling = (e for e in part.base.atoms(sp.exp) if e.exp.is_negative)
            below_one = {e: 1 / (1 + sp.Dummy(positive=True)) for e in falling}
            if part.base.is_nonzero or factored(part.base.xreplace(below_one)).is_nonzero:
                continue
            if not part.base.diff(T).is_nonzero:
                raise NoClosedForm
            ends = [_at(part.base, end) for end in (low, high)]
            if sp.S.Zero not in ends:  # the base is monotone, so it keeps a sign that both share
                margins.append(sp.Mul(*(sp.sign(end) if end.is_infinite else end for end in ends)))
    return margins


def _primitives(a: sp.Expr, rest: sp.Expr) -> Iterator[sp.Expr]:
    """The functions whose derivative may be a multiple of Tᵃ·rest."""
    if rest == 1:
        yield sp.log(T) if a == -1 else T ** (a + 1)
    for factor in sp.Mul.make_args(rest):
        if isinstance(factor, sp.exp):
            yield factor
            yield from (sp.exp(factor.exp - term) for term in sp.Add.make_args(factor.exp))
        elif factor.is_Pow and not factor.exp.has(T):
            yield factor.base ** (factor.exp + 1)


def _is_one(ratio: sp.Expr) -> bool:
    merged = sp.powsimp(ratio)
    return bool(merged == 1 or (isinstance(merged, sp.exp) and sp.expand(merged.args[0]) == 0))


def _at(f: sp.Expr, end: sp.Expr) -> sp.Expr:
    """The value at an end, or NaN if it rests on the sign of an exponent that is not known."""
    value = replaced(f, {T: end})
    return sp.nan if any(part.base == 0 for part in value.atoms(sp.Pow)) else value


def _gaussian(f: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Part:
    """∫ c·yⁿ·exp(−Ay² + By + C) dy between any two ends, by parts."""
    if y != T and not _is_analytic(f, y):
        raise NoClosedForm
    c, n, rest = split(f.xreplace({y: T}), T)
    terms = by_degree(rest.exp) if isinstance(rest, sp.exp) else {}
    level, slope, width = (terms.get(sp.S(k), _ZERO) for k in range(3))
    if set(terms) - {0, 1, 2} or not width.is_negative or n not in range(_MAX_DEGREE):
        raise NoClosedForm
    centre, root = factored(-slope / (2 * width)), power(-width, sp.S.Half)

    def at_ends(k: int) -> sp.Expr:
        ends = ((low, 1), (high, -1))
        values = (
            sign * end**k * sp.exp(factored(level + slope * end + width * end**2))
            for end, sign in ends
            if not end.is_infinite
        )
        return sp.Add(*values)

    def beyond(end: sp.Expr, side: int) -> sp.Expr:
        if end.is_infinite:
            return sp.S(0 if side * end is sp.oo else 2)
        return sp.erfc(root * factored(side * (end - centre)), evaluate=end == centre)

    mass = beyond(high, -1) if low.is_infinite else beyond(low, 1) - beyond(high, 1)
    peak = sp.exp(factored(level + slope * centre / 2))
    earlier, moment = _ZERO, sp.sqrt(sp.pi) / (2 * root) * peak * mass
    for k in range(n):
        step = centre * moment - (k * earlier + at_ends(k)) / (2 * width)
        earlier, moment = moment, tidy(step)
    return sp.nan, Value(gathered(c, moment))
