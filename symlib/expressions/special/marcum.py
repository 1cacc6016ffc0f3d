"""Marcum's Q function of any order, and its complement.

With x = a²/2 and y = b²/2, both are Poisson mixtures of incomplete gamma functions:
P_ν(a, b) = Σ_n e^(−x) xⁿ/n! · P(ν + n, y). That series defines them for complex a and b too.
"""

import math

import numpy as np
import sympy as sp
from flint import acb, arb, ctx
from scipy import special

from symlib.errors import DomainError
from symlib.expressions.arrays import EPSILON, TINY, Array, Floats
from symlib.expressions.precision import UNDEFINED, infinite_sign, widen
from symlib.expressions.special.incomplete_gamma import (
    GammaP,
    GammaQ,
    gamma_tail_floats,
    poisson_weight,
)
from symlib.expressions.special.probability import Probability
from symlib.expressions.special.tools import (
    OUT_OF_REACH,
    are_real,
    between_corners,
    geometric_tail,
    magnitude_log,
    on_real_points,
    power_series,
)

_MAX_TERMS = 400_000
_MAX_COMPLEX_SIZE = 2000
_MAX_FLOAT_PEAK = 1e5


class _Marcum(Probability):
    nargs = 3
    upper: bool

    @classmethod
    def eval(cls, order: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr | None:
        if order.is_zero:
            return (MarcumP if cls.upper else MarcumQ)(1, b, a)
        if a.is_zero:
            return (GammaQ if cls.upper else GammaP)(order, b**2 / 2)
        if b.is_zero and order.is_positive:
            return sp.Integer(cls.upper)
        if (a is sp.oo) != (b is sp.oo):
            return sp.Integer(cls.upper == (a is sp.oo))
        return None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        order, a, b = self.args
        if argindex == 1:
            raise DomainError("the Marcum function has no closed derivative in its order")
        n, factor = (order, a) if argindex == 2 else (order - 1, -b)
        if n.is_integer or (a.is_nonnegative and b.is_nonnegative):
            bessel = (b / a) ** n * sp.besseli(n, a * b)
        else:  # the same, free of branch cuts
            bessel = (b**2 / 2) ** n * sp.hyper([], [n + 1], (a * b / 2) ** 2) / sp.gamma(n + 1)
        return (1 if self.upper else -1) * factor * sp.exp(-(a**2 + b**2) / 2) * bessel

    def complement(self) -> sp.Expr:
        return (MarcumP if self.upper else MarcumQ)(*self.args)

    @classmethod
    def ball(cls, *args: acb) -> acb:
        order, a, b = args
        if infinite_sign(a) > 0 and b.is_finite():
            return acb(cls.upper)
        if infinite_sign(b) > 0 and a.is_finite():
            return acb(not cls.upper)
        x, y = a * a / 2, b * b / 2
        if x.is_zero() or (y.is_zero() and order.real > 0):
            return (GammaQ if cls.upper else GammaP).ball(order, y)
        if are_real(order, x, y) and order.real >= 0 and x.real > 0 and y.real > 0:
            rising = (cls.upper, cls.upper, not cls.upper)
            return between_corners(lambda *p: _real_ball(cls.upper, *p), rising, order, x, y)
        if order.is_exact() and order.unique_fmpz() is not None and abs(y) > abs(x):
            upper = _entire_series(1 - order, y, x)  # Q_n(a, b) = P_{1−n}(b, a)
            return upper if cls.upper else 1 - upper
        lower = _entire_series(order, x, y)
        return 1 - lower if cls.upper else lower

    @classmethod
    def floats(cls, *args: Array) -> Floats:
        return on_real_points(
            lambda order, a, b: _floats(cls.upper, order, a * a / 2, b * b / 2),
            lambda order, a, b: (order > 0) & (np.abs(a * b) < 2 * _MAX_FLOAT_PEAK),
            *args,
        )


class MarcumQ(_Marcum):
    """Q_ν(a, b) = ∫_b^∞ u (u/a)^(ν−1) exp(−(u² + a²)/2) I_{ν−1}(au) du, as MarcumQ(ν, a, b).

    It is the chance that a non-central χ² variable, of 2ν degrees and parameter a², exceeds b².
    """

    upper = True


class MarcumP(_Marcum):
    """P_ν(a, b) = 1 − Q_ν(a, b), as MarcumP(ν, a, b). It is accurate where Q is close to 1."""

    upper = False


# The smaller tail is a sum of positive terms, (a Poisson weight) × (a running sum of others):
#     Q = Σ_n w(n; x)·Q(ν + n, y),    P = Σ_n w(ν + n; y)·Q(n + 1, x),    w(k; m) = e^(−m) mᵏ/k!.
# Either way the terms are log-concave in n, and peak near the root of n(n + ν) = xy.


def _peak(order: Array, x: Array, y: Array) -> Array:
    return np.sqrt(order**2 / 4 + x * y) - order / 2


def _real_ball(upper: bool, order: acb, x: acb, y: acb) -> acb:
    small_is_upper = bool(y.real > (x + order).real)
    peak = float((order * order / 4 + x * y).sqrt().real - order.real / 2)
    reach = math.sqrt(2 * (ctx.prec + 40) * peak)
    if not reach < _MAX_TERMS / 2:
        return OUT_OF_REACH
    start = max(0, int(peak - reach))
    if small_is_upper:
        small = _mixture(acb(start), x, order + start, y, start)
    else:
        small = _mixture(order + start, y, acb(start + 1), x, start)
    return small if small_is_upper == upper else 1 - small


def _mixture(index: acb, mean: acb, shape: acb, level: acb, skipped: int) -> acb:
    """Σ_n w(index + n; mean)·Q(shape + n, level), with bounds for the terms left off each end."""
    k, m, a, z = index.real, mean.real, shape.real, level.real
    weight, step, running = (
        poisson_weight(k, m),
        poisson_weight(a, z),
        GammaQ.ball(shape, level).real,
    )
    first = previous = total = weight * running
    negligible = arb(2) ** -ctx.prec
    for n in range(1, _MAX_TERMS):
        running += step
        weight *= m / (k + n)
        step *= z / (a + n)
        term = weight * running
        total += term
        if n == 1 and skipped and not term > first:
            break
        if n % 8 == 0 and term < previous:
            rest = term * term / (previous - term)
            if rest < total * negligible:
                return widen(acb(total), rest + skipped * first)
        previous = term
    return OUT_OF_REACH


def _entire_series(order: acb, x: acb, y: acb) -> acb:
    """P = e^(−x−y) Σ_n y^(ν+n)/Γ(ν + n + 1) · Σ_{k≤n} xᵏ/k!, for any complex arguments."""
    if not (order.is_finite() and abs(y) + abs(x * y).sqrt() < _MAX_COMPLEX_SIZE):
        return UNDEFINED
    log_x, log_y, nu = magnitude_log(x), magnitude_log(y), float(order.real.lower())
    partial = acb(0)

    def weight(n: int) -> acb:
        return y**n * (order + n + 1).rgamma()

    def term(n: int) -> acb:
        nonlocal partial
        partial += x**n / arb.fac_ui(n)
        return weight(n) * partial

    def tail(n: int) -> float:
        if nu + n <= 0:
            return math.inf
        # The partial sums for |x| are at most e^|x|, and grow by at most 1 + |x|/(n + 1) a step.
        growth = float(np.logaddexp(0, log_x - math.log(n + 1)))
        is_past_peak = n > 0 and log_x < math.log(n)
        bound = (
            math.exp(log_x) if is_past_peak else math.log(n + 1) + n * log_x - math.lgamma(n + 1)
        )
        ratio = log_y + growth - math.log(nu + n + 1)
        return geometric_tail(magnitude_log(weight(n)) + bound, ratio)

    whole = order.unique_fmpz() if order.is_exact() else None
    return (
        (-x - y).exp() * (y**order if whole is None else y ** int(whole)) * power_series(term, tail)
    )


def _float_weight(k: Array, mean: Array) -> Floats:
    """w(k; mean) and its relative error."""
    power, factorial = special.xlogy(k, mean), special.gammaln(k + 1)
    return np.exp(power - mean - factorial), 2 * EPSILON * (
        np.abs(power) + mean + np.abs(factorial) + 2
    )


def _floats(upper: bool, order: Array, x: Array, y: Array) -> Floats:
    small_is_upper, peak = y > x + order, _peak(order, x, y)
    start = np.maximum(0, np.floor(peak - 10 * np.sqrt(peak)))
    k, mean = np.where(small_is_upper, start, order + start), np.where(small_is_upper, x, y)
    shape, level = (
        np.where(small_is_upper, order + start, start + 1),
        np.where(small_is_upper, y, x),
    )
    (weight, weight_error), (step, step_error) = _float_weight(k, mean), _float_weight(shape, level)
    running, running_error = gamma_tail_floats(shape, level, upper=True)
    underflow = ((weight < TINY) & (mean > 0)) | (running < TINY)
    first = total = term = weight * running
    relative = weight_error + step_error + running_error / running
    for n in range(1, 8000):
        running = running + step
        weight, step = weight * mean / (k + n), step * level / (shape + n)
        previous, term = term, weight * running
        total = total + term
        if n % 8 == 0 and not np.any(((term > 1e-19 * total) | (term > previous)) & ~underflow):
            break
    rest = np.where(term < previous, term * term / (previous - term), np.where(term > 0, np.inf, 0))
    # Rounding x and y moves the tail by about |x − y| roundings of its own.
    relative += EPSILON * (2 * np.sqrt(n) + 20 * np.sqrt(peak) + 20 + 2 * np.abs(y - x - order))
    errors = total * relative + rest + start * first + TINY
    errors = np.where(underflow, _chernoff_bound(order, x, y), errors)
    errors, total = np.where(y == 0, 0.0, errors), np.where(underflow, 0.0, total)
    direct = small_is_upper == upper
    return np.where(direct, total, 1 - total), np.where(direct, errors, errors + EPSILON)


def _chernoff_bound(order: Array, x: Array, y: Array) -> Array:
    """A bound on the smaller tail."""
    tilt = (order + np.sqrt(order**2 + 4 * x * y)) / (2 * y)
    return 2 * np.exp(y * (tilt - 1) + x * (1 / tilt - 1) - order * np.log(tilt)) + TINY
