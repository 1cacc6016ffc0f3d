"""Wright's function, and the positive stable law, which is a case of it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb, ctx
from scipy import special

from symlib.errors import DomainError
from symlib.expressions.arrays import EPSILON, TINY, Array, Floats, unresolved
from symlib.expressions.estimates import note_estimate, wants_other_method
from symlib.expressions.precision import UNDEFINED, infinite_sign, widen, working_precision
from symlib.expressions.special.base import SpecialFunction
from symlib.expressions.special.probability import Probability
from symlib.expressions.special.tools import (
    are_real,
    geometric_tail,
    improve,
    magnitude_log,
    on_real_points,
    power_series,
)

_MAX_NODES = 8192
_MAX_TERMS = 20_000


class Wright(SpecialFunction):
    """W_{λ,μ}(z) = Σ_n zⁿ/(n! Γ(λn + μ)), for λ > −1, as Wright(λ, μ, z).

    The transform of t^(μ−1) W_{λ,μ}(c t^λ) is s^(−μ) exp(c s^(−λ)), with c ≤ 0 if λ < 0.
    """

    nargs = 3

    @classmethod
    def eval(cls, lam: sp.Expr, mu: sp.Expr, z: sp.Expr) -> sp.Expr | None:
        return sp.exp(z) / sp.gamma(mu) if z.is_zero or lam.is_zero else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex != 3:
            raise DomainError("Wright's function has no closed derivative in a parameter")
        lam, mu, z = self.args
        return Wright(lam, lam + mu, z)

    @classmethod
    def ball(cls, *args: acb) -> acb:
        return _ball(*args)

    @classmethod
    def floats(cls, *args: Array) -> Floats:
        return on_real_points(_floats, lambda lam, *_: lam > -1, *args)


class _Stable(SpecialFunction):
    """W_{−α,μ}(−x^(−α)) for x > 0, from which the stable law's functions are made."""

    nargs = 2
    at_zero: int
    at_infinity: int

    @classmethod
    def eval(cls, alpha: sp.Expr, x: sp.Expr) -> sp.Expr | None:
        if x.is_nonpositive:
            return sp.Integer(cls.at_zero)
        return sp.Integer(cls.at_infinity) if x is sp.oo else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex == 1:
            raise DomainError("the stable law has no closed derivative in its index")
        alpha, x = self.args
        if isinstance(self, StablePDF):
            return Wright(-alpha, -1, -(x**-alpha)) / x**2
        return (self.at_infinity - self.at_zero) * StablePDF(alpha, x)

    @classmethod
    def ball(cls, *args: acb) -> acb:
        alpha, x = args
        if not (alpha.real > 0 and alpha.real <= 1 and x.imag.is_zero()):
            return UNDEFINED
        if x.real <= 0 or infinite_sign(x) > 0:
            return acb(cls.at_zero if x.real <= 0 else cls.at_infinity)
        z = -(x**-alpha)
        if cls is StableSF:
            return -_ball(-alpha, acb(1), z, first=1)
        return _ball(-alpha, acb(0), z) / x if cls is StablePDF else _ball(-alpha, acb(1), z)

    @classmethod
    def floats(cls, *args: Array) -> Floats:
        def method(alpha: Array, x: Array) -> Floats:
            mu, z = np.full_like(x, cls is not StablePDF), -(x**-alpha)
            values, errors = _floats(-alpha, mu, z, first=int(cls is StableSF))
            scale = 1 / x if cls is StablePDF else -1 if cls is StableSF else 1
            return np.where(x > 0, scale * values, cls.at_zero), np.where(
                x > 0, abs(scale) * errors, 0
            )

        return on_real_points(method, lambda alpha, _: (alpha > 0) & (alpha < 1), *args)


class StablePDF(_Stable):
    """The density at x of the positive stable law, whose transform is exp(−s^α), 0 < α < 1."""

    at_zero, at_infinity = 0, 0


class StableCDF(_Stable, Probability):
    """P(X ≤ x) for the positive stable law, whose transform is exp(−s^α), 0 < α < 1."""

    at_zero, at_infinity = 0, 1

    def complement(self) -> sp.Expr:
        return StableSF(*self.args)


class StableSF(_Stable, Probability):
    """P(X > x) for the positive stable law, whose transform is exp(−s^α), 0 < α < 1."""

    at_zero, at_infinity = 1, 0

    def complement(self) -> sp.Expr:
        return StableCDF(*self.args)


# For λ = −α < 0 and z = −y < 0, W is about exp(−depth), and its series cancels by exp(2·depth).
# Hankel's integral along the path of steepest descent, σ = r(θ)·e^(iθ), does not cancel.


def _depth(alpha: Any, y: Any) -> Any:
    return (1 - alpha) * (alpha**alpha * y) ** (1 / (1 - alpha))


def _descent(
    alpha: Any, mu: Any, y: Any, angle: Any, sin: Callable, cos: Callable
) -> tuple[Any, Any]:
    """(g, h), for which π·W is the integral of exp(−g)·h over 0 < θ < π."""
    inner, outer = sin(alpha * angle), sin(angle)
    radius = (y * inner / outer) ** (1 / (1 - alpha))
    slope = (alpha * cos(alpha * angle) / inner - cos(angle) / outer) / (1 - alpha)
    turn = cos((1 - mu) * angle) + slope * sin((1 - mu) * angle)
    return radius * sin((1 - alpha) * angle) / inner, radius ** (1 - mu) * turn


def _ball(lam: acb, mu: acb, z: acb, first: int = 0) -> acb:
    """W, without the term n = 0 if `first` is 1."""
    if not (are_real(lam, mu) and lam.real >= -1):
        return UNDEFINED
    skipped = mu.rgamma() if first else acb(0)
    falling = z.imag.is_zero() and z.real < 0 and lam.real < 0
    if falling and (infinite_sign(z) < 0 or (lam == -1 and z.real < -1)):
        return -skipped
    if lam == -1:
        return (1 + z) ** (mu - 1) * mu.rgamma() - skipped if z.real > -1 else UNDEFINED
    if not (z.is_finite() and lam.real > -1):
        return UNDEFINED
    alpha, y = -lam.real, -z.real
    cancels = falling and _depth(alpha, y) > 4 + ctx.prec * (1 - alpha) / 6 + abs(mu.real)
    if cancels and wants_other_method() and (depth := _depth(alpha, y)) < _MAX_TERMS / 20:
        with working_precision(ctx.prec + int(3 * float(depth) / float(1 - alpha))):
            return _series_ball(lam, mu, z, first)
    value = UNDEFINED if cancels else _series_ball(lam, mu, z, first)
    return (
        _descent_ball(alpha, mu.real, y) - skipped if falling and not value.is_finite() else value
    )


def _series_ball(lam: acb, mu: acb, z: acb, first: int) -> acb:
    slope, offset, log_z = float(lam.real), float(mu.real), magnitude_log(z)

    def term(n: int) -> acb:
        return acb(0) if n < first else z**n / arb.fac_ui(n) * (lam * n + mu).rgamma()

    def tail(n: int) -> float:
        height = slope * n + offset
        last, ratio = n * log_z - math.lgamma(n + 1), log_z - math.log(n + 1)
        if slope > 0 and height > 0:
            growth = math.lgamma(height) - math.lgamma(height + slope)
            return geometric_tail(last - math.lgamma(height), ratio + growth)
        if slope > 0:
            return math.inf
        top = max(2 - offset, 2) - slope * n  # then |1/Γ| ≤ 1.2·Γ(top) for this term and on
        return geometric_tail(last + math.lgamma(top) + 0.2, ratio - slope * math.log(top))

    return power_series(term, tail) if tail(_MAX_TERMS) < -ctx.prec else UNDEFINED


def _descent_ball(alpha: arb, mu: arb, y: arb) -> acb:
    """The midpoint rule, which converges geometrically here, refined until it settles."""
    note_estimate("a contour integral for Wright's function")
    bits = ctx.prec
    depth = _depth(alpha, y)
    if not (depth > 0 and depth.rad() < 1):  # all that is known is that the value is tiny
        return widen(acb(0), (-depth.lower() / 2).exp()) if depth > 10**6 else UNDEFINED
    with working_precision(bits + 30):
        # g(θ) ≥ depth·(1 + αθ²/2), so the integrand is negligible beyond this angle.
        reach = (2 * (0.7 * bits + 40 + 4 * abs(mu)) / (alpha * depth)).sqrt()
        end = reach.mid() if reach < 3 else arb.pi()

        def rule(nodes: int) -> arb:
            total = arb(0)
            for k in range(nodes):
                g, h = _descent(alpha, mu, y, end * (2 * k + 1) / (2 * nodes), arb.sin, arb.cos)
                if g > 2 * depth + 2 * bits + 100 * abs(mu) + 200:
                    break
                total += (-g).exp() * h
            return total * end / (nodes * arb.pi())

        # The integrand falls off about π/log(1/depth) short of π, which the nodes must see.
        nodes = 8 + bits // 4 + int(8 * max(-float(depth.log()), 0))
        if nodes >= _MAX_NODES:
            return UNDEFINED
        value = rule(nodes)
        while nodes < _MAX_NODES:
            nodes *= 2
            previous, value = value, rule(nodes)
            change = abs(value.mid() - previous.mid()) + abs(value) * arb(2) ** -(bits + 8)
            if change < abs(value) * arb(2) ** -bits + 4 * value.rad():
                break
    return widen(acb(value), change)


def _floats(lam: Array, mu: Array, z: Array, first: int = 0) -> Floats:
    def by_descent(lam: Array, mu: Array, z: Array) -> Floats:
        values, errors = _descent_floats(-lam, mu, -z)
        skipped = first * special.rgamma(mu)
        return values - skipped, errors + EPSILON * skipped

    best = unresolved(z)
    depth = np.where((lam < 0) & (z < 0), _depth(-lam, -z), 0)
    improve(best, depth < 4, lambda *args: _series_floats(*args, first), lam, mu, z)  # type: ignore[call-arg]
    improve(best, depth > 0.02, by_descent, lam, mu, z)
    return best


def _series_floats(lam: Array, mu: Array, z: Array, first: int) -> Floats:
    total, error, last = np.zeros_like(z), np.zeros_like(z), np.zeros_like(z)
    for n in range(first, 600):
        height, power = lam * n + mu, special.xlogy(n, np.abs(z)) - math.lgamma(n + 1)
        reflected = height < 0.5
        log_gamma = special.gammaln(np.where(reflected, 1 - height, height))
        envelope = np.exp(power + np.where(reflected, log_gamma, -log_gamma))
        wave = np.where(reflected, np.sin(np.pi * np.fmod(height, 2)) / np.pi, 1.0)
        wave[reflected & (height == np.round(height))] = 0
        total += np.sign(z) ** n * envelope * wave
        roundings = (4 + np.abs(power) + math.lgamma(n + 1) + np.abs(log_gamma)) * np.abs(wave)
        error += (
            2
            * EPSILON
            * np.where(envelope > 0, envelope * (roundings + np.abs(lam * n) + np.abs(height)), 0)
        )
        # The envelope's ratio falls from here on, apart from a bounded jump at the reflection.
        ratio = envelope / last
        settled = (ratio < 1) & (n > 2) & ((lam < 0) | (height > 2))
        rest = np.where(settled, 10 * envelope / (1 - ratio), np.where(z == 0, 0, np.inf))
        rest[(envelope == 0) & (n > 2)] = 0
        if not np.any(rest > 0.01 * error):
            break
        last = envelope
    return total, error + rest + TINY


def _descent_floats(alpha: Array, mu: Array, y: Array) -> Floats:
    depth = _depth(alpha, y)
    end = np.minimum(np.sqrt(2 * (50 + 4 * np.abs(mu)) / (alpha * depth)), np.pi)

    def rule(nodes: int, alpha: Array, mu: Array, y: Array, end: Array) -> Floats:
        angle = end * (np.arange(nodes)[:, None] + 0.5) / nodes
        g, h = _descent(alpha, mu, y, angle, np.sin, np.cos)
        terms = np.where(g < 740, np.exp(-g) * h, 0) * end / (nodes * np.pi)
        roundings = (
            (np.minimum(g, 740) + 2 + np.abs(mu)) * (4 + 2 * np.abs(np.log(y))) / (1 - alpha)
        )
        return terms.sum(axis=0), EPSILON * (np.abs(terms) * roundings).sum(axis=0)

    args = (alpha, mu, y, end)
    values, errors = rule(24, *args)[0], np.full_like(y, np.inf)
    open_points = np.arange(len(y))
    for nodes in (48, 96, 192, 384):
        finer, rounding = rule(nodes, *(array[open_points] for array in args))
        change = np.abs(finer - values[open_points])
        values[open_points], errors[open_points] = finer, change + rounding
        open_points = open_points[change > 4 * rounding]
    # Terms that underflowed are below exp(−depth), times the size of h.
    lost = np.exp(np.maximum(depth, 740) * -0.95 + np.abs(1 - mu) * np.log(1000 / (1 - alpha)))
    return values, errors + lost + TINY
