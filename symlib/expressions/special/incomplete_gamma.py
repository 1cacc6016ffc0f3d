"""The regularised incomplete gamma functions, and their slope in the shape parameter."""

from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb, ctx
from scipy import special

from symlib.expressions.arrays import EPSILON, TINY, Array, Floats
from symlib.expressions.estimates import note_estimate
from symlib.expressions.precision import UNDEFINED, infinite_sign, widen, working_precision
from symlib.expressions.special.base import SpecialFunction
from symlib.expressions.special.probability import Probability
from symlib.expressions.special.tools import (
    OUT_OF_REACH,
    are_real,
    between_corners,
    on_real_points,
    with_guard_bits,
)

_MAX_TERMS = 1_000_000
_SCIPY_MAX_SHAPE = 1e5  # beyond it, SciPy cuts its series short away from z = a


def _tail(a: acb, z: acb, upper: bool) -> acb:
    """Q or P for exact positive arguments, from whichever is the smaller."""
    small_is_upper = bool(z.real > a.real)
    if a.real > (2 * ctx.prec if small_is_upper else 50):  # FLINT's own methods cancel here
        small = _small_tail(a.real, z.real, small_is_upper)
    else:
        small = (z.gamma_upper if small_is_upper else z.gamma_lower)(a, regularized=1)
    return small if small_is_upper == upper else 1 - small


def poisson_weight(k: arb, mean: arb) -> arb:
    """e^(−mean)·meanᵏ/k!, for real k."""
    return (k * mean.log() - mean - (k + 1).lgamma()).exp()


def _small_tail(a: arb, z: arb, upper: bool) -> acb:
    """Poisson weights summed away from the mode: Q has k = a − 1, a − 2, … and P has k ≥ a."""
    total = term = arb(1)
    negligible = arb(2) ** -ctx.prec
    if a > _MAX_TERMS**2 / (2 * ctx.prec) and abs(z - a) < a * ctx.prec / _MAX_TERMS:
        return OUT_OF_REACH
    for n in range(1, _MAX_TERMS):
        ratio = (a - n) / z if upper else z / (a + n)
        term *= ratio
        total += term
        if n % 16 == 0 and (rest := term / (1 - ratio)) < negligible:
            return poisson_weight(a - upper, z) * widen(acb(total), rest)
    return OUT_OF_REACH


def _ball(a: acb, z: acb, upper: bool) -> acb:
    if a.is_finite() and infinite_sign(z) > 0:
        return acb(not upper)
    if a.is_zero() or (infinite_sign(a) > 0 and z.is_finite()):
        return acb(upper != a.is_zero())
    if z.is_zero() and a.real > 0:
        return acb(upper)
    if are_real(a, z) and a.real > 0 and z.real > 0:
        return between_corners(lambda a, z: _tail(a, z, upper), (upper, not upper), a, z)
    return z.gamma_upper(a, regularized=1) if upper else z.gamma_lower(a, regularized=1)


def gamma_tail_floats(a: Array, z: Array, upper: bool) -> Floats:
    """Q or P by SciPy for a, z ≥ 0, with the error that its exponent's rounding leaves."""
    values = (special.gammaincc if upper else special.gammainc)(a, z)
    other = (special.gammainc if upper else special.gammaincc)(a, z)
    values, small = np.where(values > other, 1 - other, values), np.minimum(values, other)
    gap = np.abs(a - z)
    exponent = np.abs(special.xlogy(a, z)) + z + np.abs(special.gammaln(a + 1))
    exponent = np.where((gap < 0.39 * a) & (a > 200) & (z > 200), 2 * gap + np.sqrt(a), exponent)
    errors = EPSILON * (2 * values + (100 + 3 * exponent) * small) + TINY
    errors = np.where(
        (a > _SCIPY_MAX_SHAPE) & (gap > 4 * np.sqrt(a)) & (small > 0), small + errors, errors
    )
    return values, np.where((a == 0) != (z == 0), 0.0, errors)


class _IncompleteGamma(Probability):
    nargs = 2
    upper: bool

    @classmethod
    def eval(cls, a: sp.Expr, z: sp.Expr) -> sp.Expr | None:
        if z is sp.oo or a.is_zero:
            return sp.Integer(not cls.upper)
        if z.is_zero and a.is_positive:
            return sp.Integer(cls.upper)
        if a is sp.S.One:
            return sp.exp(-z) if cls.upper else 1 - sp.exp(-z)
        return None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        a, z = self.args
        slope = GammaQSlope(a, z) if argindex == 1 else -(z ** (a - 1)) * sp.exp(-z) / sp.gamma(a)
        return slope if self.upper else -slope

    def complement(self) -> sp.Expr:
        return (GammaP if self.upper else GammaQ)(*self.args)

    def _eval_rewrite_as_uppergamma(self, a: sp.Expr, z: sp.Expr, **hints: Any) -> sp.Expr:
        tail = sp.uppergamma(a, z) / sp.gamma(a)
        return tail if self.upper else 1 - tail

    @classmethod
    def ball(cls, *args: acb) -> acb:
        a, z = args
        return _ball(a, z, cls.upper)

    @classmethod
    def floats(cls, *args: Array) -> Floats:
        return on_real_points(
            lambda a, z: gamma_tail_floats(a, z, cls.upper), lambda a, z: (a >= 0) & (z >= 0), *args
        )


class GammaP(_IncompleteGamma):
    """P(a, z) = ∫₀ᶻ u^(a−1) e^(−u) du / Γ(a), the distribution function of a gamma law."""

    upper = False


class GammaQ(_IncompleteGamma):
    """Q(a, z) = 1 − P(a, z) = Γ(a, z)/Γ(a), the survival function of a gamma law."""

    upper = True


class GammaQSlope(SpecialFunction):
    """∂Q(a, z)/∂a, which is the density of the time at which a gamma process passes a level."""

    nargs = 2

    @classmethod
    def eval(cls, a: sp.Expr, z: sp.Expr) -> sp.Expr | None:
        if z is sp.oo or (z.is_zero and a.is_positive):
            return sp.S.Zero
        return sp.expint(1, z) if a.is_zero else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        a, z = self.args
        if argindex == 2:
            return (sp.digamma(a) - sp.log(z)) * z ** (a - 1) * sp.exp(-z) / sp.gamma(a)
        # Differentiate P = z^a/Γ(a) · Σ (−z)ⁿ/(n!(a + n)) twice, term by term.
        gap, scale = sp.log(z) - sp.digamma(a), z**a / sp.gamma(a)
        second, third = (sp.hyper([a] * k, [a + 1] * k, -z) / a**k for k in (2, 3))
        return (sp.polygamma(1, a) - gap**2) * GammaP(a, z) + 2 * scale * (gap * second - third)

    @classmethod
    def ball(cls, *args: acb) -> acb:
        a, z = args
        if infinite_sign(z) > 0 or (z.is_zero() and a.real > 0):
            return acb(0)
        if a.is_zero():
            return z.expint(1)
        if not (are_real(a, z) and a.real > 0 and z.real > 0):
            series = (-z).hypgeom([a, a], [a + 1, a + 1]) * z**a * (a + 1).rgamma() / a
            return series - (z.log() - a.digamma()) * z.gamma_lower(a, regularized=1)
        return _slope_ball(a.real, z.real)

    @classmethod
    def floats(cls, *args: Array) -> Floats:
        return on_real_points(_slope_floats, lambda a, z: (a >= 0) & (z > 0), *args)


def _slope_ball(a: arb, z: arb) -> acb:
    """The slope from a central difference of the smaller tail, with a step below the last bit."""
    note_estimate("a numerical derivative of the incomplete gamma function")
    bits, shape, level = ctx.prec, acb(a.mid()), acb(z.mid())
    upper = bool(level.real > shape.real)
    step = arb(2) ** -(bits // 2 + 16) * a.mid().min(arb(1)) / (1 + abs(z.log()) + abs(a.log()))
    with working_precision(2 * bits + 64 + int(abs(float(a.log())) * 1.5)):
        step = step.mid()
        ends = [acb((shape.real + sign * step).mid()) for sign in (-1, 1)]
        below, above = (with_guard_bits(lambda end=end: _tail(end, level, upper)) for end in ends)  # type: ignore[misc]
        slope = (above - below) / (ends[1] - ends[0]) * (1 if upper else -1)
    # The slope's own logarithmic derivatives carry the arguments' radii.
    in_shape, in_level = 2 + abs((z / (a + 1)).log()), (2 + abs(z - a) + a.sqrt()) / z
    spread = arb(2) ** -bits + 4 * (a.rad() * in_shape + z.rad() * in_level)
    return widen(slope, slope * spread) if spread < 0.1 else UNDEFINED


def _slope_floats(a: Array, z: Array) -> Floats:
    values, errors = np.empty_like(a), np.empty_like(a)
    upper = z > a + 1
    for where, method in ((upper, _slope_by_fraction), (~upper, _slope_by_series)):
        if where.any():
            values[where], errors[where] = method(a[where], z[where])
    return values, errors


def _iterations(a: Array) -> int:
    return int(120 + 10 * np.sqrt(min(a.max(), _SCIPY_MAX_SHAPE)))


def _slope_by_series(a: Array, z: Array) -> Floats:
    """From P = Σ_k z^(a+k) e^(−z)/Γ(a + k + 1), whose k-th term has log-slope log z − ψ(a+k+1)."""
    term, gap = np.ones_like(a), special.digamma(a + 1) - np.log(z)
    total, weighted = term.copy(), gap.copy()
    for k in range(1, _iterations(a)):
        term, gap = term * z / (a + k), gap + 1 / (a + k)
        total, weighted = total + term, weighted + term * gap
        if k % 8 == 0 and term.max() < 1e-19:
            break
    tail, error = gamma_tail_floats(a, z, upper=False)
    rounding = 4 * EPSILON * (2 + np.abs(np.log(z)) + np.log1p(a)) + term * (1 + np.abs(gap))
    return tail * weighted / total, error * np.abs(weighted / total) + tail * rounding


def _slope_by_fraction(a: Array, z: Array) -> Floats:
    """From Legendre's continued fraction for Q, differentiated by a complex step."""
    shape, fraction = a + 1e-100j, np.zeros_like(a, dtype=complex)
    for k in range(_iterations(a), 0, -1):
        fraction = k * (shape - k) / (z - shape + 2 * k + 1 + fraction)
    below = z - shape + 1 + fraction
    log_slope = np.log(z) - special.digamma(a + 1) - 1e100 * below.imag / below.real
    tail, error = gamma_tail_floats(a, z, upper=True)
    per_shape = np.where(a > 0, tail / a, special.exp1(z))
    rounding = 4 * EPSILON * (4 + np.abs(np.log(z)) + np.log1p(a))
    errors = error * (np.abs(log_slope) + 1 / np.where(a > 0, a, 1)) + (tail + per_shape) * rounding
    return tail * log_slope + per_shape, np.where(a > _SCIPY_MAX_SHAPE, np.inf, errors + TINY)
