"""The Laplace transform of the lognormal law, on the plane cut along the negative axis.

With X = exp(y), it is ∫ exp(−z·eʸ − y²/(2σ²)) dy/(σ√(2π)). The integrand has a saddle at y = −W,
where W is Lambert's function of zσ². Floats follow the path of steepest descent from there.
Balls take a horizontal line near it, on which the trapezoidal rule has a proven error bound.
"""

import cmath
import math
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import acb, arb, ctx
from scipy.special import lambertw

from symlib.expressions.arrays import EPSILON, Array, Floats
from symlib.expressions.precision import UNDEFINED, widen, working_precision
from symlib.expressions.special.base import SpecialFunction

_REACH = 8.6  # standard deviations, beyond which the Gaussian weight is lost in rounding
_MAX_NODES = 40_000


class LogNormalTransform(SpecialFunction):
    """E exp(−z·exp(σN)), for a standard normal N, with arguments (z, σ)."""

    nargs = 2
    is_transform = True
    continues_left = True
    is_flat = True

    @classmethod
    def eval(cls, z: sp.Expr, sigma: sp.Expr) -> sp.Expr | None:
        """1 at z = 0."""
        return sp.S.One if z == 0 else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        """A derivative shifts the normal variable. That in σ comes from the heat equation."""
        z, sigma = self.args

        def weighted(n: int) -> sp.Expr:  # E Xⁿ·exp(−zX)
            return sp.exp(n**2 * sigma**2 / 2) * self.func(z * sp.exp(n * sigma**2), sigma)

        return -weighted(1) if argindex == 1 else sigma * z * (z * weighted(2) - weighted(1))

    @classmethod
    def floats(cls, *args: Array) -> Floats:
        """The trapezoidal rule on the path of steepest descent, refined where unsettled."""
        z, sigma = np.broadcast_arrays(args[0] + 0j, np.real(args[1]))
        values, errors = np.full(z.shape, np.nan + 0j), np.full(z.shape, np.inf)
        pending = np.isfinite(z) & (sigma > 0)
        with np.errstate(all="ignore"):
            widest = sigma[pending].max(initial=1.0)
            for step in np.array([0.3, 0.1]) / widest**0.75:
                if pending.any():
                    values[pending], errors[pending] = _descend(z[pending], sigma[pending], step)
                    pending = pending & ~(errors <= 1e-13 * np.abs(values))
        if np.iscomplexobj(args[0]):
            return values, errors
        return values.real, np.where(z.real >= 0, errors, np.inf)

    @classmethod
    def ball(cls, *args: acb) -> acb:
        """The trapezoidal rule on the line Im y = −θ."""
        z, sigma = args
        if z.is_zero():
            return acb(1)
        centre, spread = complex(z.mid()), float(sigma.real.mid())
        narrow = z.rad() < abs(z.mid()) / 1000 and sigma.rad() < spread / 1000
        crosses_cut = z.real < 0 and z.imag.contains(0) and not z.imag.is_zero()
        if not (narrow and 0 < abs(centre) < math.inf) or crosses_cut:
            return UNDEFINED
        if centre.imag < 0:
            return cls.ball(z.conjugate(), sigma).conjugate()
        value = _along_line(z, sigma.real, complex(centre.real, abs(centre.imag)), spread)
        return acb(value.real) if z.imag.is_zero() and z.real > 0 else value


def _descend(z: Array, sigma: Array, step: float) -> Floats:
    """Follow y = u − W along W·(eᵘ − 1 − u) + u²/2 = σ²τ²/2, and sum exp(−τ²/2)·du/dτ."""
    w = lambertw(z * sigma**2)
    first_slope = 1 / np.sqrt(1 + w)
    sums, drift = [first_slope.copy(), np.zeros_like(w)], np.zeros(w.shape)
    for direction in (1, -1):
        u, slope, curvature = np.zeros_like(w), first_slope, -w * first_slope**4 / 3
        advance = direction * step * sigma
        for k in range(1, int(_REACH / step) + 1):
            height = k * advance
            u = u + advance * (slope + advance * curvature / 2)
            for _ in range(2):  # Halley's iteration
                grown = w * np.expm1(u)
                gradient, bend = grown + u, grown + w + 1
                newton = (grown - w * u + (u * u - height**2) / 2) / gradient
                correction = newton / (1 - newton * bend / (2 * gradient))
                u = u - correction
            gradient = gradient - correction * (bend - correction * (bend - 1) / 2)
            slope = height / gradient
            curvature = (1 - bend * slope**2) / gradient
            weight = math.exp(-((k * step) ** 2) / 2)
            sums[k % 2] += weight * slope
            # A large correction means that the path passed too near another saddle.
            drift += weight * np.abs(slope) * np.abs(correction / (advance * slope)) ** 3
    exponent = -w * (w + 2) / (2 * sigma**2)
    scale = np.exp(exponent) * step / math.sqrt(2 * math.pi)
    total = sums[0] + sums[1]
    halving = np.abs((sums[0] - sums[1]) / total)  # the error at twice the step
    relative = 30 * halving**1.7 + drift / np.abs(total) + EPSILON * (30 + 4 * np.abs(exponent))
    values = scale * total
    return values, np.where(halving < 1e-6, relative * np.abs(values) + 1e-300, np.inf)


def _along_line(z: acb, sigma: arb, centre: complex, spread: float) -> acb:
    angle, variance = cmath.phase(centre), spread**2
    nats = ctx.prec * math.log(2) + 5

    def peak(theta: float) -> tuple[float, float]:
        """Where the integrand is largest on the line Im y = −θ, and its logarithm there.

        The logarithm is concave with curvature at least 1/σ², so this bounds the integral too.
        """
        w = lambertw(abs(centre) * variance * max(math.cos(angle - theta), 0) * 0.99).real
        return -w, (theta**2 - w * (w + 2)) / (2 * variance)

    saddle = complex(lambertw(centre * variance))
    target = (-saddle * (saddle + 2)).real / (2 * variance) - nats
    margin = min(math.pi / 2, spread * math.sqrt(2 * nats))
    theta = max(saddle.imag, angle - math.pi / 2 + margin)
    strip = 0.99 * min(math.pi / 2 - abs(angle - theta), margin)
    middle, height = peak(theta)
    on_edges = max(peak(theta + strip)[1], peak(theta - strip)[1])
    step = 2.0 ** (math.floor(4 * math.log2(2 * math.pi * strip / (on_edges - target))) / 4)
    reach = spread * math.sqrt(2 * (height - target))
    cliff = abs(centre) * math.cos(angle - theta) * 0.99  # the integrand falls as exp(−cliff·eʸ)
    right = min(middle + reach, math.log((theta**2 / (2 * variance) - target) / cliff) + 1)
    first, last = math.floor((middle - reach) / step), math.ceil(max(right, middle) / step)
    if last - first > _MAX_NODES or height - target > 20 * nats:
        return UNDEFINED
    with working_precision(int((height - target) / math.log(2)) + 20):
        turned, total = -z * acb(0, -theta).exp(), acb(0)
        line, weight = acb(0, -theta), -1 / (2 * sigma**2)
        for k in range(first, last + 1):
            v, grown = _node(k, step, ctx.prec // 64)
            total += (turned * grown + weight * (line + v) ** 2).exp()
        total *= arb(step) / (sigma * (2 * arb.pi()).sqrt())
    return widen(total, 16 * arb(target).exp())


@lru_cache(maxsize=2**14)
def _node(k: int, step: float, words: int) -> tuple[arb, arb]:
    with working_precision(64 * (words + 1)):
        v = k * arb(step)
        return v, v.exp()
