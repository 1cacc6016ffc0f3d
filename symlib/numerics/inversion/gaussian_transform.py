"""The transform of yⁿ·exp(−y²), which Rayleigh's and the half-normal law put into a transform.

Written with exp(z²)·erfc(z), it overflows at large z, and for n > 0 it cancels there too.
"""

import math

import numpy as np
import sympy as sp
from flint import acb, ctx

from symlib.expressions.arrays import EPSILON, TINY, Array, Floats
from symlib.expressions.precision import UNDEFINED, widen, working_precision
from symlib.expressions.special.base import SpecialFunction

_STEP = 0.05
_PLACES = np.arange(-74, 108) * _STEP
_NODES, _WEIGHTS = np.exp(_PLACES - np.exp(-_PLACES)), _STEP * (1 + np.exp(-_PLACES))
_POINTS_AT_ONCE = 256
_FAR, _TERMS = 7.0, 32
_HIGHEST_ORDER = 4
_LEAST_OFFSET = -10  # left of it the function overflows, and erfc does not


class GaussianTransform(SpecialFunction):
    """∫₀^∞ yⁿ·exp(−y² − 2z·y) dy, with arguments (n, z). It is entire."""

    nargs = 2

    @classmethod
    def ball(cls, *args: acb) -> acb:
        """The recurrence from erfc, at the midpoint and with bits to spare."""
        n, z = int(args[0].real.unique_fmpz()), args[1]
        if not (size := float(z.abs_upper())) < 1e150:
            return UNDEFINED
        lost = (2 * n + 4) * math.log2(2 + size) + (3 * size**2 if size**2 < ctx.prec else 0)
        with working_precision(ctx.prec + int(lost) + 16):
            middle = z.mid()
            value = acb.pi().sqrt() / 2 * (middle**2).exp() * middle.erfc()
            following = 0.5 - middle * value
            for k in range(1, n + 1):
                value, following = following, k * value / 2 - middle * following
        is_narrow = z.rad() * (size + n + 1) < 0.01 or (z.real > 0 and z.rad() < size / 2**20)
        return widen(+value, 4 * following * z.rad()) if is_narrow else UNDEFINED

    @classmethod
    def floats(cls, *args: Array) -> Floats:
        """Quadrature on the right. On the left, the integral over all y less its mirror image."""
        n, z = int(np.real(args[0]).flat[0]), np.asarray(args[1], dtype=complex)
        is_left = z.real < 0
        values, errors = _on_the_right(n, np.where(is_left, -z, z))
        lower, moment = 0 * z, 1 + 0 * z
        for k in range(n):
            lower, moment = moment, k * lower / 2 - z * moment
        weight = math.sqrt(math.pi) * np.exp(np.where(is_left, z * z, -np.inf))
        rounding = EPSILON * (4 + n + 2 * np.abs(z) ** 2) * (np.abs(z) + n / 2) ** n
        values = np.where(is_left, weight * moment - (-1) ** n * values, values)
        return values, errors + np.where(is_left & (weight != 0), np.abs(weight) * rounding, 0)


def _on_the_right(n: int, z: Array) -> Floats:
    values, errors = np.empty(z.shape, dtype=complex), np.empty(z.shape)
    is_far = np.abs(z) > _FAR + n / 2
    values[is_far], errors[is_far] = _by_series(n, z[is_far])
    blocks = np.array_split(near := z[~is_far], near.size // _POINTS_AT_ONCE + 1)
    parts = zip(*(_by_quadrature(n, block) for block in blocks), strict=True)
    values[~is_far], errors[~is_far] = map(np.concatenate, parts)
    return values, errors


def _by_series(n: int, z: Array) -> Floats:
    """Σ (−1)ᵏ·(n + 2k)!/(k!·(2z)^(n + 2k + 1)), which reaches the rounding before it diverges."""
    ratio, total = 1 / (2 * z), np.ones_like(z)
    square = ratio * ratio
    for k in range(_TERMS, 0, -1):
        total = 1 - (n + 2 * k) * (n + 2 * k - 1) / k * square * total
    values = math.factorial(n) * ratio ** (n + 1) * total
    return values, EPSILON * (6 + 2 * n) * np.abs(values) + TINY


def _by_quadrature(n: int, z: Array) -> Floats:
    """The trapezoid rule in log y, on a ray along which both exponentials fall."""
    unit = np.exp(-0.25j * np.angle(z) * np.tanh(np.abs(z) / 2)) / (2 * np.abs(z) + 2) * (1 + n / 4)
    y = unit[:, None] * _NODES
    exponent = -y * (y + 2 * z[:, None])
    terms, scale = np.exp(exponent) * (_WEIGHTS * _NODES ** (n + 1)), unit ** (n + 1)
    bulk = (np.abs(terms) * (4 + n + np.abs(exponent))).sum(axis=1) * np.abs(scale)
    even, odd = (terms[:, k::2].sum(axis=1) * scale for k in (0, 1))
    value, halving = even + odd, np.abs(even - odd)
    share = halving / np.abs(value)
    return value, np.where(share < 1e-5, EPSILON * bulk + 100 * share * halving, np.inf)


def with_gaussian_transforms(expr: sp.Expr, s: sp.Symbol, anywhere: bool = False) -> sp.Expr:
    """`expr` with exp(z²)·erfc(z) written through that function, where z rises in a line with s.

    A z that may start far to the left is left as it is, unless `anywhere`.
    """

    def is_suited(factor: sp.Expr) -> bool:
        if not isinstance(factor, sp.erfc):
            return False
        slope, start = factor.args[0].diff(s), factor.args[0].xreplace({s: sp.S.Zero})
        is_near = anywhere or (start - _LEAST_OFFSET).is_positive
        return bool(not slope.has_free(s) and slope.is_positive and is_near)

    def scaled(term: sp.Expr) -> sp.Expr:
        if (tail := next(filter(is_suited, term.args), None)) is None:
            return term
        growing, others = sp.sift(term.args, lambda f: isinstance(f, sp.exp), binary=True)
        exponent = sp.expand(sp.Add(*(each.exp for each in growing)) - tail.args[0] ** 2)
        if exponent.diff(s).has_free(s):
            return term
        rest = sp.Mul(*others) / tail * sp.exp(exponent)
        return rest * 2 / sp.sqrt(sp.pi) * GaussianTransform(0, tail.args[0])

    if not expr.has(sp.erfc):
        return expr
    expr = expr.replace(lambda part: part.is_Mul and part.has(sp.erfc), scaled)
    return expr.replace(lambda p: p.is_Add and p.has(GaussianTransform), lambda p: _raised(p, s))


def _raised(total: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """A sum with polynomial·G₀(z) written through Gₙ(z), if other terms then cancel."""
    for first in sp.ordered(g for g in total.atoms(GaussianTransform) if g.args[0] == 0):
        holding = [term for term in sp.Add.make_args(total) if first in sp.Mul.make_args(term)]
        others = [term for term in sp.Add.make_args(total) if term not in holding]
        weight, z = sp.Add(*(term / first for term in holding)), first.args[1]
        if not weight.has_free(s) or not weight.is_polynomial(s):
            continue
        if (n := sp.degree(weight, s)) not in range(1, _HIGHEST_ORDER + 1):
            continue
        value = sp.Dummy()
        lower, upper = value, sp.S.Half - z * value
        for k in range(1, n):
            lower, upper = upper, k * lower / 2 - z * upper
        if (ratio := sp.cancel(weight / upper.diff(value))).has_free(s):
            continue
        rest = sp.Add(*others) - sp.expand(ratio * upper.xreplace({value: sp.S.Zero}))
        if rest == 0 or len(sp.Add.make_args(rest)) < len(others):
            return _raised(ratio * GaussianTransform(n, z) + rest, s)
    return total
