"""The Mellin transforms of the basic functions, with their strips.

They are the classical ones, as in Erdélyi's Tables of Integral Transforms, chapter 6, and are
model-transcribed. The tests hold each against quadrature.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import permutations
from typing import Any

import sympy as sp

from symlib.expressions.powers import power
from symlib.expressions.special import GammaP, GammaQ
from symlib.expressions.special.tricomi import TricomiU
from symlib.transforms.integrals.factors import is_regular, monomial, split
from symlib.transforms.integrals.mellin import Mellin, Z
from symlib.transforms.terms import NoClosedForm, T

_HALF, _ONE, _TWO, _ROOT_PI = sp.S.Half, sp.S.One, sp.S(2), sp.sqrt(sp.pi)
_W = Z / 2


def _wave(odd: int, margins: list[sp.Expr]) -> Mellin:
    u = _HALF * odd
    return Mellin([u + _W], [u + _HALF - _W], margins, _ROOT_PI / 2, [(_TWO, Z)])


def _integral(slope: Mellin, margins: list[sp.Expr], is_tail: bool, unit: sp.Expr = _W) -> Mellin:
    """The integral of f(u)/u from 0 to x, or from x to ∞: the transform of f over −Z, or over Z."""
    pole = unit if is_tail else -unit
    constant = slope.constant * unit / Z
    return Mellin([*slope.above, pole], [*slope.below, pole + 1], margins, constant, slope.powers)


def _fresnel(odd: int) -> Mellin:
    slope = _wave(odd, []).of_monomial(sp.pi / 2, _TWO).at(Z + 1)
    return _integral(slope, [Z + 1 + 2 * odd, -Z], False, Z / 4)


def _gamma(a: sp.Expr, is_tail: bool, below: Sequence[sp.Expr] = ()) -> Mellin:
    return _integral(Mellin([a + Z], below, []), [a + Z, Z if is_tail else -Z], is_tail, Z)


def _error(is_tail: bool) -> Mellin:
    slope = Mellin([_HALF + _W], [], [], 1 / _ROOT_PI)
    return _integral(slope, [Z] if is_tail else [Z + 1, -Z], is_tail)


def _neumann(n: sp.Expr) -> Mellin:
    phase = (Z - n - 1) / 2
    margins = [Z - abs(n), 3 * _HALF - Z]
    return Mellin([_W + n / 2, _W - n / 2], [phase, 1 - phase], margins, _HALF, [(_TWO, Z)])


def _series(upper: Sequence[sp.Expr], lower: Sequence[sp.Expr]) -> Mellin:
    """pFq(−x), for p = q or q + 1, where it falls like a power and does not oscillate."""
    if len(upper) - len(lower) not in (0, 1) or not all(map(is_regular, upper)):
        raise NoClosedForm
    falling = [a - Z for a in upper]
    return Mellin([Z, *falling, *lower], [*(b - Z for b in lower), *upper], [Z, *falling])


EXPONENTIAL = Mellin([Z], [], [Z])
"""exp(−x)."""

FUNCTIONS: dict[Any, Callable[..., Mellin]] = {
    sp.sin: lambda: _wave(1, [Z + 1, 1 - Z]),
    sp.cos: lambda: _wave(0, [Z, 1 - Z]),
    sp.atan: lambda: _integral(Mellin([_HALF + _W, _HALF - _W], [], [], _HALF), [Z + 1, -Z], False),
    sp.erf: lambda: _error(False),
    sp.erfc: lambda: _error(True),
    sp.lowergamma: lambda a: _gamma(a, False),
    sp.uppergamma: lambda a: _gamma(a, True),
    GammaP: lambda a: _gamma(a, False, [a]),
    GammaQ: lambda a: _gamma(a, True, [a]),
    sp.expint: lambda n: _gamma(1 - n, True).at(Z + n - 1),
    sp.Si: lambda: _integral(_wave(1, []), [Z + 1, -Z], False),
    sp.Ci: lambda: Mellin([_W, _W], [_HALF - _W, _W + 1], [Z, 2 - Z], -_ROOT_PI / 4, [(_TWO, Z)]),
    sp.fresnels: lambda: _fresnel(1),
    sp.fresnelc: lambda: _fresnel(0),
    sp.besselj: lambda n: Mellin(
        [n / 2 + _W], [1 + n / 2 - _W], [Z + n, 3 * _HALF - Z], _HALF, [(_TWO, Z)]
    ),
    sp.bessely: _neumann,
    sp.besselk: lambda n: Mellin([_W + n / 2, _W - n / 2], [], [Z - abs(n)], _ONE / 4, [(_TWO, Z)]),
    sp.airyai: lambda: Mellin(
        [Z / 3, (Z + 1) / 3], [], [Z], 1 / (2 * sp.pi), [(sp.S(3), (4 * Z - 7) / 6)]
    ),
    TricomiU: lambda a, b: Mellin([Z, Z - b + 1, a - Z], [a, a - b + 1], [Z, Z - b + 1, a - Z]),
}
"""f(parameters, x) for x > 0."""

MIRRORED: dict[Any, Callable[..., Mellin]] = {
    sp.exp: lambda: EXPONENTIAL,
    sp.Ei: lambda: Mellin([Z, Z], [Z + 1], [Z], -_ONE),
    sp.hyper: _series,
}
"""f(parameters, −x) for x > 0."""

PRODUCTS: dict[tuple[Any, Any], Callable[..., Mellin]] = {
    (sp.besselj, sp.besselj): lambda m, n: Mellin(
        [_W + (m + n) / 2, _HALF - _W, 1 - _W],
        [1 - _W + (m + n) / 2, 1 - _W + (m - n) / 2, 1 - _W + (n - m) / 2],
        [Z + m + n, (2 if (m - n).is_odd else 1) - Z],
        1 / (2 * _ROOT_PI),
    ),
    (sp.besseli, sp.besselk): lambda m, n: Mellin(
        [_W + (m + n) / 2, _W + (m - n) / 2, _HALF - _W, 1 - _W],
        [1 - _W + (m + n) / 2, 1 - _W + (m - n) / 2],
        [Z + m - abs(n), 1 - Z],
        1 / (4 * _ROOT_PI),
    ),
    (sp.besselk, sp.besselk): lambda m, n: Mellin(
        [_W + (i * m + j * n) / 2 for i in (1, -1) for j in (1, -1)],
        [_W, _W + _HALF],
        [Z - abs(m) - abs(n)],
        _ROOT_PI / 4,
    ),
    (sp.besselj, sp.bessely): lambda m, n: Mellin(
        [_W + (m + n) / 2, _W + (m - n) / 2, _HALF - _W, 1 - _W],
        [1 - _W + (m + n) / 2, 1 - _W + (m - n) / 2, _W + (m - n - 1) / 2, (3 - m + n) / 2 - _W],
        [Z + m - abs(n), (2 if (m - n).is_even else 1) - Z],
        1 / (2 * _ROOT_PI),
    ),
}
"""f(m, x)·g(n, x) for x > 0."""


DAMPED: dict[tuple[Any, int, int], Callable[..., Mellin]] = {
    (sp.besselk, -1, 1): lambda n: Mellin(
        [Z + n, Z - n], [Z + _HALF], [Z - abs(n)], _ROOT_PI, [(_TWO, -Z)]
    ),
    (sp.besselk, 1, 1): lambda n: Mellin(
        [Z + n, Z - n, _HALF - Z],
        [_HALF + n, _HALF - n],
        [Z - abs(n), _HALF - Z],
        _ROOT_PI,
        [(_TWO, -Z)],
    ),
    (sp.besseli, -1, 1): lambda n: Mellin(
        [Z + n, _HALF - Z], [1 + n - Z], [Z + n, _HALF - Z], 1 / _ROOT_PI, [(_TWO, -Z)]
    ),
    (sp.erfc, 1, 2): lambda: Mellin([_W, _HALF + _W, _HALF - _W], [], [Z, 1 - Z], _HALF / sp.pi),
}
"""f(parameters, x)·exp(sign·x^degree) for x > 0, by (f, sign, degree)."""


def window(exponent: sp.Expr) -> Mellin:
    """(1 − x)^exponent for x < 1, and 0 beyond."""
    return Mellin([Z, exponent + 1], [Z + exponent + 1], [Z])


def looked_up(factors: Iterable[sp.Expr]) -> list[Mellin]:
    """The transforms of some functions of T, of which a tabulated product counts as one."""
    singles = []
    for factor in factors:
        is_square = factor.is_Pow and factor.exp == 2 and factor.base.func in FUNCTIONS
        singles += [factor.base] * 2 if is_square else [factor]
    for f, g in permutations(singles, 2):
        if (f.func, g.func) in PRODUCTS and f.args[1] == g.args[1]:
            singles.remove(f)
            singles.remove(g)
            pair = _scaled(PRODUCTS[f.func, g.func], (f.args[0], g.args[0]), f.args[1])
            return [pair, *looked_up(singles)]
        for (function, sign, degree), row in DAMPED.items():
            if f.func is function and g == sp.exp(sign * f.args[-1] ** degree):
                singles.remove(f)
                singles.remove(g)
                return [_scaled(row, f.args[:-1], f.args[-1]), *looked_up(singles)]
    return [_transform_of(factor) for factor in singles]


def _transform_of(f: sp.Expr) -> Mellin:
    if f.is_Pow and not f.exp.has(T):
        (level, x), n = binomial(f.base), -f.exp
        if n.is_integer and n.is_nonpositive:
            raise NoClosedForm
        return _scaled(lambda n: Mellin([Z, n - Z], [n], [Z, n - Z], power(level, -n)), [n], x)
    if isinstance(f, sp.log) and (line := binomial(f.args[0]))[0] == 1:
        return _scaled(lambda: Mellin([1 + Z, -Z, -Z], [1 - Z], [Z + 1, -Z]), [], line[1])
    *parameters, x = f.args or [f]
    if f.func in MIRRORED:
        return _scaled(MIRRORED[f.func], parameters, -x)
    if f.func in FUNCTIONS:
        return _scaled(FUNCTIONS[f.func], parameters, x)
    raise NoClosedForm


def binomial(f: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """(d, x) with f = d·(1 + x) and d > 0, where x is a multiple of a power of T."""
    level, varying = sp.expand_mul(f).as_independent(T, as_Add=True)
    if not level.is_positive or split(varying := sp.factor_terms(varying), T)[2] != 1:
        raise NoClosedForm
    return level, varying / level


def _scaled(row: Callable[..., Mellin], parameters: Sequence[sp.Expr], x: sp.Expr) -> Mellin:
    if (inner := monomial(x, T)) is None or any(each.has(T) for each in parameters):
        raise NoClosedForm
    return row(*parameters).of_monomial(*inner)
