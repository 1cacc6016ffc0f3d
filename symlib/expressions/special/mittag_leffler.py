"""The Mittag-Leffler function of up to three parameters."""

import math
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb, ctx
from scipy import special

from symlib.errors import DomainError
from symlib.expressions.arrays import EPSILON, TINY, Array, Floats, unresolved
from symlib.expressions.estimates import note_estimate
from symlib.expressions.precision import UNDEFINED, infinite_sign, widen, working_precision
from symlib.expressions.special.base import SpecialFunction
from symlib.expressions.special.tools import (
    are_real,
    geometric_tail,
    improve,
    magnitude_log,
    on_real_points,
    power_series,
)

_MAX_TERMS = 60_000
_MAX_SERIES_SIZE = 3000  # of |z|^(1/α), which is about the number of bits that the series loses


class MittagLeffler(SpecialFunction):
    """E^γ_{α,β}(z) = Σ_n (γ)_n zⁿ/(n! Γ(αn + β)), for α > 0, as MittagLeffler(α, β, γ, z).

    β and γ are 1 if left out: MittagLeffler(α, z) and MittagLeffler(α, β, z). The transform of
    t^(β−1) E^γ_{α,β}(c t^α) is s^(αγ−β)/(s^α − c)^γ.
    """

    nargs = (2, 3, 4)

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr | None:
        alpha, beta, gamma, z = _in_full(args, sp.S.One)
        if z.is_zero or gamma.is_zero:
            return 1 / sp.gamma(beta)
        if alpha == 1 and beta == gamma:
            return sp.exp(z) / sp.gamma(beta)
        if len(args) > 2 and args[-2] == 1:
            return cls(*args[:-2], z)
        return None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex != len(self.args):
            raise DomainError("the Mittag-Leffler function has no closed derivative in a parameter")
        alpha, beta, gamma, z = _in_full(self.args, sp.S.One)
        return gamma * MittagLeffler(alpha, alpha + beta, gamma + 1, z)

    @classmethod
    def ball(cls, *args: acb) -> acb:
        alpha, beta, gamma, z = _in_full(args, acb(1))
        if not (are_real(alpha, beta, gamma) and alpha.real > 0):
            return UNDEFINED
        if not z.is_finite():
            vanishes = infinite_sign(z) < 0 and alpha.real <= 1 and gamma.real > 0
            return acb(0) if vanishes else UNDEFINED
        if alpha == 1:
            return z.hypgeom_1f1(gamma, beta, regularized=True)
        # The series cancels by exp(|z|^(1/α)), and the asymptotic series is that accurate.
        size = magnitude_log(z) / float(alpha.real)
        margin = 20 + 4 * (abs(float(beta.real)) + abs(float(gamma.real)))
        if size > math.log(0.75 * ctx.prec + margin):
            value = _asymptotic_ball(alpha, beta, gamma, z)
            if value.is_finite() or size > math.log(_MAX_SERIES_SIZE):
                return value
        lost_bits = 0 if z.real > 0 and z.imag.is_zero() else int(1.5 * math.exp(size))
        with working_precision(ctx.prec + lost_bits):
            return _series_ball(alpha, beta, gamma, z)

    @classmethod
    def floats(cls, *args: Array) -> Floats:
        full = _in_full(args, np.array(1.0))
        return on_real_points(_floats, lambda alpha, *_: alpha > 0, *full)


def _in_full(args: tuple[Any, ...], one: Any) -> tuple[Any, ...]:
    return (*args[:-1], *[one] * (4 - len(args)), args[-1])


def _series_ball(alpha: acb, beta: acb, gamma: acb, z: acb) -> acb:
    a, b, g, log_z = float(alpha.real), float(beta.real), float(gamma.real), magnitude_log(z)
    if a * _MAX_TERMS + b <= 0 or _MAX_TERMS * log_z - math.lgamma(a * _MAX_TERMS + b) > -ctx.prec:
        return UNDEFINED
    weight = acb(1)

    def term(n: int) -> acb:
        nonlocal weight
        if n:
            weight *= (gamma + (n - 1)) / n
        return weight * z**n * (alpha * n + beta).rgamma()

    def tail(n: int) -> float:
        if a * n + b <= 0:
            return math.inf
        last = magnitude_log(weight) + n * log_z - math.lgamma(a * n + b)
        ratio = log_z + math.lgamma(a * n + b) - math.lgamma(a * n + a + b)
        return geometric_tail(last, ratio + math.log(max(1, (abs(g) + n) / (n + 1))))

    return power_series(term, tail)


def _asymptotic_ball(alpha: acb, beta: acb, gamma: acb, z: acb) -> acb:
    """The series in 1/z from the branch cut of the transform, plus the residues at its poles."""
    a, b, g = float(alpha.real), float(beta.real), float(gamma.real)
    log_z, size = magnitude_log(z), abs(z) ** (1 / alpha.real)
    count = gamma.unique_fmpz() if gamma.is_exact() else None
    if count is not None and 0 < count <= 50:
        poles = _residues(alpha, beta, int(count), z)
    elif z.imag.is_zero() and z.real < 0 and alpha.real < 1:
        poles = acb(0)
    else:
        return UNDEFINED
    total, rising, scale = acb(0), acb(1), poles.abs_upper()
    weight = first = (-z) ** -gamma
    for n in range(1, _MAX_TERMS):
        total += weight * (beta - alpha * (gamma + (n - 1))).rgamma()
        rising *= (gamma + (n - 1)) / n
        weight = first * rising * z**-n  # repeated complex products would inflate the radius
        height = a * (g + n) - b + 1
        if height > 1:
            # The rest is a Hankel integral, on rays that pass the poles at a distance above 1/n.
            slack = max(g, 1) * math.log(100 * (n + 1) / min(a, 1))
            rest = arb(magnitude_log(weight) + math.lgamma(height) + slack).exp()
            if rest < (scale + abs(total)) * arb(2) ** -ctx.prec or a * math.log(height) > log_z:
                near_cut = (-size).exp() * size ** (abs(b) + abs(g) + 1) * arb(slack).exp()
                note_estimate("an asymptotic series for the Mittag-Leffler function")
                value = widen(total + poles, rest + near_cut)
                return acb(value.real) if z.imag.is_zero() else value
    return UNDEFINED


def _residues(alpha: acb, beta: acb, count: int, z: acb) -> acb:
    """The sum of the residues of eˢ s^(αγ−β)/(s^α − z)^γ, for the whole number γ = `count`."""
    total, turns = acb(0), int(float(alpha.real) / 2) + 2
    turned = bool(z.real < 0)  # keeps the logarithm off its cut
    angle = (-z).arg() + arb.pi() if turned else z.arg()
    for turn in range(-turns, turns + 1):
        log_pole = acb(abs(z).log(), angle + 2 * turn * arb.pi()) / alpha
        if -math.pi < float(log_pole.imag) <= math.pi:
            pole = log_pole.exp()
            # αγ·E^(γ+1)_β = E^γ_(β−1) + (1 − β + αγ)·E^γ_β, from γ = 1 upwards.
            row = [(pole + (1 - beta + j) * log_pole).exp() / alpha for j in range(count)]
            for k in range(1, count):
                row = [
                    (row[j + 1] + (1 - beta + j + alpha * k) * row[j]) / (alpha * k)
                    for j in range(count - k)
                ]
            total += row[0]
    return total


def _floats(alpha: Array, beta: Array, gamma: Array, z: Array) -> Floats:
    best, args = unresolved(z), (alpha, beta, gamma, z)
    size, falling = np.abs(z) ** (1 / alpha), (z < 0) & (alpha <= 1)
    improve(best, size < np.where(falling, 2, np.where(z < 0, 30, 600)), _series_floats, *args)
    improve(best, falling & (alpha < 1) & (size > 35), _asymptotic_floats, *args)
    improve(best, falling, _contour_floats, *args)
    improve(best, falling & (size >= 2) & (size < 12), _series_floats, *args)
    return best


def _series_floats(alpha: Array, beta: Array, gamma: Array, z: Array) -> Floats:
    total, error, weight, last = (
        np.zeros_like(z),
        np.zeros_like(z),
        np.ones_like(z),
        np.ones_like(z),
    )
    rest = np.full_like(z, np.inf)
    for n in range(2000):
        height = alpha * n + beta
        term = weight * special.rgamma(height)
        total += term
        # Near a pole of Γ, the rounding of its argument matters more than the term's own size.
        envelope = np.where(height < 0.5, np.abs(weight) * special.gamma(2 - height), np.abs(term))
        error += EPSILON * envelope * (4 + n + np.abs(height) * np.log(2 + np.abs(height)))
        error[(height > 170) & (rest > error)] = np.inf
        ratio = np.abs(term / last) * np.maximum(1, (n + 1) / np.abs(gamma + n - 1))
        rest = np.where((height > alpha + 1) & (ratio < 1), np.abs(term) / (1 - ratio), np.inf)
        rest[(weight == 0) | (height > 170)] = 0
        if not np.any(rest > 0.01 * error):
            break
        last, weight = term, weight * z * (gamma + n) / (n + 1)
    return total, error + rest + TINY


def _asymptotic_floats(alpha: Array, beta: Array, gamma: Array, z: Array) -> Floats:
    best, total, error, weight = unresolved(z), np.zeros_like(z), np.zeros_like(z), (-z) ** -gamma
    for n in range(1, 60):
        height = beta - alpha * (gamma + n - 1)
        term = weight * special.rgamma(height)
        envelope = np.where(height < 0.5, np.abs(weight) * special.gamma(2 - height), np.abs(term))
        total, error = (
            total + term,
            error + EPSILON * envelope * (4 + n + np.abs(beta) + np.abs(gamma)),
        )
        weight = weight * (gamma + n - 1) / (n * z)
        slack = (100 * (n + 1) / alpha) ** np.maximum(gamma, 1)
        rest = np.abs(weight) * special.gamma(1 + alpha - height) * slack
        better = (height < alpha) & (error + rest < best[1])
        best[0][better], best[1][better] = total[better], (error + rest + TINY)[better]
        if np.all((height < alpha) & (rest < error)):
            break
    return best


def _contour_floats(alpha: Array, beta: Array, gamma: Array, z: Array) -> Floats:
    """Hankel's integral on two parabolas, which differ by more than the finer one's error."""

    def on_parabola(vertex: float, step: float) -> Floats:
        u = 1 + 1j * step * (np.arange(int(np.sqrt(1 + 48 / vertex) / step))[:, None] + 0.5)
        s = vertex * u * u
        log_s = np.log(s)
        terms = u * np.exp(s - beta * log_s - gamma * np.log(1 - z * np.exp(-alpha * log_s)))
        digits = 8 + np.abs(beta) + np.abs(gamma) * (2 + np.log1p(-z))
        scale = 2 * vertex * step / np.pi
        rounding = EPSILON * digits * np.abs(terms).sum(axis=0) + np.abs(terms[-1])
        return scale * terms.real.sum(axis=0), scale * rounding

    (fine, rounding), (coarse, _) = on_parabola(1.5, 0.1), on_parabola(2.0, 0.13)
    return fine, rounding + 2 * np.abs(fine - coarse) + TINY
