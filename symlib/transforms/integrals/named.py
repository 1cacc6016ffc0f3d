"""Hypergeometric functions by their familiar names.

A few are listed (DLMF 13.6 and 15.4). The rest are reached from those by contiguous relations.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import TypeAlias

import sympy as sp

from symlib.expressions.polynomials import hermite
from symlib.expressions.powers import power, replaced
from symlib.expressions.special import GammaP
from symlib.expressions.special.tricomi import TricomiU
from symlib.transforms.integrals.factors import cancelled, is_pole, is_regular
from symlib.transforms.terms import NoClosedForm
from symlib.transforms.tidying import tidy

Row: TypeAlias = tuple[sp.Expr, ...]
Lift: TypeAlias = Callable[[sp.Expr], sp.Expr]
"""Turns the closed form of a neighbouring series into that of the series in hand."""

_HALF, _ONE = sp.S.Half, sp.S.One
_MAX_STEPS = 4  # of contiguous relations
_MAX_TERMS = 24  # of a sum that is written out
_X = sp.Dummy("x", positive=True)
"""The size of a series' argument, whose sign is kept apart."""


def named_series(upper: Sequence[sp.Expr], lower: Sequence[sp.Expr], x: sp.Expr) -> sp.Expr:
    """pFq(upper; lower; x), by a more familiar name if it has one."""
    if any(map(is_pole, lower)):
        raise NoClosedForm
    top, bottom = _rows(upper, lower)
    if len(top) == 2 and len(bottom) == 1 and x == -1:
        for a, b in (top, top[::-1]):
            if a == 1 and bottom[0] - b == 1:
                return b * (sp.digamma((b + 1) / 2) - sp.digamma(b / 2)) / 2
    sign = -1 if x.is_negative or (not x.is_positive and x.could_extract_minus_sign()) else 1
    if (form := _named(top, bottom, sign)) is not None:
        # The double angle of a root is the neater one, unless the root can be taken.
        root = power(sign * x, _HALF)
        if any(part.is_Pow and part.exp.q == 2 for part in _rational_powers(root)) and sign < 0:
            form = form.xreplace({sp.asinh(sp.sqrt(_X)): sp.acosh(1 + 2 * _X) / 2})
        if not (value := replaced(form, {_X: sign * x})).has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            return value
    return sp.hyper(top, bottom, x)


def everywhere_computable(series: sp.Expr) -> sp.Expr:
    """`series`, unless it is a ₃F₂ or the like, which FLINT sums only inside the unit disc."""
    if any(len(part.ap) > len(part.bq) > 1 for part in series.atoms(sp.hyper)):
        raise NoClosedForm
    return series


def _rational_powers(expr: sp.Expr) -> Iterator[sp.Expr]:
    return (part for part in expr.atoms(sp.Pow) if part.exp.is_Rational and part.free_symbols)


def _rows(upper: Sequence[sp.Expr], lower: Sequence[sp.Expr]) -> tuple[Row, Row]:
    top, bottom = cancelled(upper, lower)
    return tuple(sorted(top, key=sp.default_sort_key)), tuple(
        sorted(bottom, key=sp.default_sort_key)
    )


@lru_cache(maxsize=1024)
def _named(upper: Row, lower: Row, sign: int) -> sp.Expr | None:
    """The series at sign·_X, from the nearest listed one."""
    level: list[tuple[Row, Row, list[Lift]]] = [(upper, lower, [])]
    seen = {(upper, lower)}
    steps = _MAX_STEPS if len(upper) + len(lower) < 4 else 2 if len(upper) + len(lower) < 6 else 0
    for _ in range(steps + 1):
        for top, bottom, lifts in level:
            if (form := _listed_or_reflected(top, bottom, sign)) is not None:
                if lifts and any(f.args[0].is_Integer for f in form.atoms(GammaP)):
                    continue  # an elementary form is near
                for lift in lifts:
                    form = lift(form)
                return _reduced(form) if lifts else form
        level, earlier = [], level
        for top, bottom, lifts in earlier:
            for above, below, lift in _neighbours(top, bottom, sign):
                if all(map(is_regular, below)) and (rows := _rows(above, below)) not in seen:
                    seen.add(rows)
                    level.append((*rows, [lift, *lifts]))
    return None


def _reduced(form: sp.Expr) -> sp.Expr:
    """A derivative, collected, with two orders of a Bessel function and no cos² beside sin²."""
    for _ in range(2 * _MAX_STEPS):
        bessels = form.atoms(sp.besseli, sp.besselj)
        pairs = ((f, g) for f in bessels for g in bessels if (f.order - g.order) in range(2, 20))
        highest = (f for f, _ in pairs if not any(g.order - f.order == 1 for g in bessels))
        if (f := next(highest, None)) is None:
            break
        (n, z), sign = f.args, 1 if isinstance(f, sp.besseli) else -1
        form = form.xreplace({f: sign * (f.func(n - 2, z) - 2 * (n - 1) / z * f.func(n - 1, z))})
    form = tidy(form)
    squares = {f**2: 1 - sp.sin(*f.args) ** 2 for f in form.atoms(sp.cos)}
    return tidy(form.xreplace(squares))


def _neighbours(upper: Row, lower: Row, sign: int) -> Iterator[tuple[Row, Row, Lift]]:
    """The series from which this one follows in one step, with no division by 0."""

    def raised(by: sp.Expr) -> Lift:
        return lambda f: f + _X * f.diff(_X) / by

    top, bottom = tuple(a - 1 for a in upper), tuple(b - 1 for b in lower)
    for i, a in enumerate(top):
        if a.is_nonzero:
            yield (*upper[:i], a, *upper[i + 1 :]), lower, raised(a)
    for i, b in enumerate(lower):
        yield upper, (*lower[:i], b + 1, *lower[i + 1 :]), raised(b)
    others = cancelled(top, [sp.S.Zero])[0]
    if all(a.is_nonzero for a in others):
        weight = sign * sp.Mul(*bottom) / sp.Mul(*others)
        if len(others) == len(top):
            yield top, bottom, lambda f: weight * f.diff(_X)
        else:  # with 1 above, it is another series less its first term
            yield (_ONE, *others), bottom, lambda f: weight * (f - 1) / _X


def _listed_or_reflected(upper: Row, lower: Row, sign: int) -> sp.Expr | None:
    """A listed series, perhaps after Kummer's or Euler's transformation."""
    form = _listed(upper, lower, sign)
    if form is not None or len(lower) != 1 or len(upper) not in (1, 2):
        return form
    rows = _rows([lower[0] - a for a in upper], lower)
    if len(upper) == 1:
        factor, form = sp.exp(sign * _X), _listed(*rows, -sign)
    else:
        factor, form = (1 - sign * _X) ** (lower[0] - sp.Add(*upper)), _listed(*rows, sign)
    return None if form is None else factor * form


def _listed(upper: Row, lower: Row, sign: int) -> sp.Expr | None:
    x, r = sign * _X, sp.sqrt(_X)
    if not lower and len(upper) < 2:
        return (1 - x) ** -upper[0] if upper else sp.exp(x)
    if ends := [-a for a in upper if a.is_Integer and -_MAX_TERMS < a <= 0]:
        terms = [_ONE]
        for k in range(min(ends)):
            ratio = sp.Mul(*(a + k for a in upper)) / sp.Mul(*(b + k for b in lower))
            terms.append(terms[-1] * ratio * x / (k + 1))
        return sp.Add(*terms)
    match len(upper), len(lower):
        case 0, 1 if lower == (_HALF,):
            return sp.cosh(2 * r) if sign > 0 else sp.cos(2 * r)
        case 0, 1 if not (lower[0] - _HALF).is_Integer and is_regular(b := lower[0]):
            bessel = sp.besseli if sign > 0 else sp.besselj
            return sp.gamma(b) * r ** (1 - b) * bessel(b - 1, 2 * r)
        case 1, 1:
            return _kummer(upper[0], lower[0], sign)
        case 2, 1:
            forms = (_gauss(a, b, lower[0], sign) for a, b in (upper, upper[::-1]))
            return next((form for form in forms if form is not None), None)
        case 1, 2 if sign < 0:
            return _oscillating(upper[0], set(lower))
    return None


def _kummer(a: sp.Expr, b: sp.Expr, sign: int) -> sp.Expr | None:
    r = sp.sqrt(_X)
    if (a, b) == (_HALF, 3 * _HALF):
        return sp.sqrt(sp.pi) * (sp.erfi(r) if sign > 0 else sp.erf(r)) / (2 * r)
    if (a, b) == (1, 2):
        return sign * (sp.exp(sign * _X) - 1) / _X
    if b - a == 1 and sign < 0 and a.is_positive:
        return a * sp.gamma(a) * _X**-a * GammaP(a, _X)
    if b == 2 * a and not a.is_Integer and is_regular(b):
        scale = sp.gamma(a + _HALF) * power(_X / 4, _HALF - a)
        return scale * sp.exp(sign * _X / 2) * sp.besseli(a - _HALF, _X / 2)
    return None


def _gauss(a: sp.Expr, b: sp.Expr, c: sp.Expr, sign: int) -> sp.Expr | None:
    x, r, root = sign * _X, sp.sqrt(_X), sp.sqrt(1 - sign * _X)
    arcsine, cosine = (sp.asin(r), sp.cos) if sign > 0 else (sp.asinh(r), sp.cosh)
    known = {
        (_ONE, _ONE, 2): lambda: -sp.log(1 - x) / x,
        (_HALF, _ONE, 3 * _HALF): lambda: (sp.atanh(r) if sign > 0 else sp.atan(r)) / r,
        (_HALF, _HALF, 3 * _HALF): lambda: arcsine / r,
        (_HALF, _HALF, _ONE): lambda: 2 * sp.elliptic_k(x) / sp.pi,
        (-_HALF, _HALF, _ONE): lambda: 2 * sp.elliptic_e(x) / sp.pi,
    }
    if (a, b, c) in known:
        return known[a, b, c]()
    if b - a == _HALF and c - 2 * a in (0, 1):
        return power(sp.S(2), c - 1) * (1 + root) ** (1 - c) / (root if c == 2 * a else 1)
    if b - a == _HALF and c == _HALF:
        if sign > 0:
            return ((1 + r) ** (-2 * a) + (1 - r) ** (-2 * a)) / 2
        return (1 + _X) ** -a * sp.cos(2 * a * sp.atan(r))
    if a + b == 0 and c == _HALF:
        return cosine(2 * a * arcsine)
    if a + b == 1 and c == 3 * _HALF and (a - b).is_nonzero:
        return (sp.sin if sign > 0 else sp.sinh)((a - b) * arcsine) / ((a - b) * r)
    return None


def _oscillating(a: sp.Expr, lower: set[sp.Expr]) -> sp.Expr | None:
    """The series ₁F₂ at −_X that are Fresnel's integrals or the sine integral."""
    y, quarter = 2 * sp.sqrt(_X), _HALF / 2
    u = sp.sqrt(2 * y / sp.pi)
    if (a, lower) == (_HALF, {3 * _HALF}):
        return sp.Si(y) / y
    if (a, lower) == (1, {3 * quarter, 5 * quarter}):
        return (sp.cos(y) * sp.fresnelc(u) + sp.sin(y) * sp.fresnels(u)) / u
    if (a, lower) == (1, {5 * quarter, 7 * quarter}):
        return 3 * (sp.sin(y) * sp.fresnelc(u) - sp.cos(y) * sp.fresnels(u)) / (2 * y * u)
    return None


def bessel_k(order: sp.Expr, z: sp.Expr) -> sp.Expr:
    """K of this order, which is elementary halfway between whole numbers."""
    order = -order if order.could_extract_minus_sign() else order
    if not ((n := order - _HALF).is_Integer and n < _MAX_TERMS):
        return sp.besselk(order, z)
    terms = (sp.binomial(n + k, k) * sp.ff(n, k) / (2 * z) ** k for k in range(n + 1))
    return sp.sqrt(sp.pi / (2 * z)) * sp.exp(-z) * sp.Add(*terms)


def named_tricomi(a: sp.Expr, b: sp.Expr, x: sp.Expr) -> sp.Expr:
    """U(a, b, x), by a more familiar name if it has one."""
    a, b = sp.expand(a), sp.expand(b)
    for rule in (_as_polynomial, _as_hermite, _as_exponential_integral, _as_bessel):
        for factor, parameters in ((_ONE, (a, b)), (_X ** (1 - b), (a - b + 1, 2 - b))):
            if (form := rule(*parameters)) is not None:
                return replaced(factor * form, {_X: x})
    return TricomiU(a, b, x)


def _as_polynomial(a: sp.Expr, b: sp.Expr) -> sp.Expr | None:
    if -a not in range(_MAX_TERMS):
        return None
    terms = (sp.binomial(-a, k) * sp.rf(b + k, -a - k) * (-_X) ** k for k in range(1 - a))
    return (-1) ** a * sp.Add(*terms)


def _as_hermite(a: sp.Expr, b: sp.Expr) -> sp.Expr | None:
    """Hermite's function, which is entire in √x. At a negative whole order it is an erfc."""
    if b != _HALF:
        return None
    if (n := 2 * a - 1) not in range(_MAX_TERMS):
        return power(sp.S(2), 2 * a) * hermite(-2 * a, sp.sqrt(_X))
    r = sp.sqrt(_X)
    earlier, form = _ONE, sp.sqrt(sp.pi) / 2 * sp.exp(_X) * sp.erfc(r)
    for k in range(1, n + 1):
        earlier, form = form, sp.expand_mul((earlier - 2 * r * form) / (2 * k))
    return 2 ** (n + 1) * form


def _as_exponential_integral(a: sp.Expr, b: sp.Expr) -> sp.Expr | None:
    if (n := a - 1) not in range(_MAX_TERMS // 2):
        return None
    first = sp.exp(_X) * sp.expint(2 - b + n, _X)
    return (-1) ** n * first.diff(_X, n) / sp.factorial(n)


def _as_bessel(a: sp.Expr, b: sp.Expr) -> sp.Expr | None:
    n = 2 * a - b
    if n not in range(-2, 3) or (n > 0 and not is_regular(a - n)):
        return None
    order = a - max(n, 0) - _HALF
    first, second = _ONE, sp.S.Zero  # the weights of K_order and K_(order+1)
    for k in range(abs(n)):
        slopes = (
            first.diff(_X) + (first - second) / 2,
            second.diff(_X) + (second - first) / 2 - (2 * order + 1) * second / _X,
        )
        pairs = zip((first, second), slopes, strict=True)
        first, second = (-slope / (a - n + k) if n > 0 else w - slope for w, slope in pairs)
    bessels = first * bessel_k(order, _X / 2) + second * bessel_k(order + 1, _X / 2)
    return sp.exp(_X / 2) * _X**-order * bessels / sp.sqrt(sp.pi)
