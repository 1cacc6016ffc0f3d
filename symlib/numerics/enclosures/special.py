"""Bounds on special functions, from inequalities that hold on whole sectors.

Each is the leading term of an expansion, times a disc round 1 that holds the rest. The references
are to NIST's Digital Library of Mathematical Functions (DLMF).
"""

import math

import numpy as np

from symlib.expressions.arrays import Array
from symlib.numerics.enclosures import lines
from symlib.numerics.enclosures.arithmetic import (
    add,
    declared,
    divide,
    exp,
    growing,
    log,
    multiply,
    plus,
    power,
    raised,
    sin,
    subtract,
    times,
)
from symlib.numerics.enclosures.choices import best, valid_where, where
from symlib.numerics.enclosures.enclosure import (
    Enclosure,
    are_real,
    box,
    constant,
    disc,
    worst_flaw,
)
from symlib.numerics.enclosures.lines import SEGMENT

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


def _lowest(number: Enclosure) -> Array:
    """A lower bound on the real part."""
    return -number.real_range[0, 0]


def _height(number: Enclosure) -> Array:
    """An upper bound on the absolute value of the imaginary part."""
    return number.rectangular.imag.max(axis=0)[0]


def _tilt(number: Enclosure) -> Array:
    """An upper bound on the absolute value of the angle, which is ∞ if the number may be 0."""
    angle, _ = number.principal_angle
    return np.where(np.isfinite(number.polar.angle), angle, np.inf).max(axis=0)[0]


def _about(centre: float, radius: Array, *arguments: Enclosure) -> Enclosure:
    """An analytic function of the arguments, real where they are, that lies in a disc."""
    is_real, flaw = are_real(*arguments), worst_flaw(*arguments)
    return disc(arguments[0].finite, radius, centre, is_real=is_real, flaw=flaw)


def _geometric(ratio: Array) -> Array:
    """r + r² + …, or NaN if that diverges."""
    return np.where(ratio < 0.9, ratio / (1 - ratio), np.nan)


def _stirling(z: Enclosure) -> Enclosure:
    """log Γ(z) for Re z > 0, with the remainder of DLMF 5.11(ii)."""
    logarithm = log(z)
    leading = growing(z, plus(-1, logarithm))
    rest = _about(_LOG_ROOT_TWO_PI, 1 / (6 * z.least), z)
    return valid_where(_lowest(z) > 0, add(leading, times(-0.5, logarithm), rest))


def loggamma(z: Enclosure) -> Enclosure:
    """log Γ(z) for Re z > 0, by way of Γ(z + 1) = z·Γ(z)."""
    return valid_where(_tilt(z) < np.pi / 2, subtract(_stirling(plus(1, z)), log(z)))


def gamma(z: Enclosure) -> Enclosure:
    """Γ(z), by reflection on the left."""

    def on_the_right(w: Enclosure) -> Enclosure:
        if (_lowest(w)[SEGMENT] > 0.9).all():
            return exp(_stirling(w))
        return divide(exp(_stirling(plus(2, w))), multiply(w, plus(1, w)))

    is_right = _lowest(z)[SEGMENT] > -1
    if is_right.all():
        return on_the_right(z)
    mirrored = multiply(sin(times(math.pi, z)), on_the_right(plus(1, times(-1, z))))
    return where(is_right, on_the_right(z), times(math.pi, raised(-1, mirrored)))


def stirling_rest(z: Enclosure, shift: Enclosure) -> Enclosure:
    """Γ(z + shift)/(z^(z + shift − ½)·exp(−z)), for large z."""
    b, size = shift.greatest, z.least
    rest = (b * (b + 0.5) + b**2 * (1 + (b + 0.5) / size) + 1 / 3) / size
    holds = (2 * b < size) & (_lowest(z) > b)
    return valid_where(holds, exp(_about(_LOG_ROOT_TWO_PI, rest, z, shift)))


def polygamma(order: Enclosure, z: Enclosure) -> Enclosure:
    """ψ⁽ⁿ⁾(z) for Re z > 0, by comparing Σ (z + k)^(−n−1) with an integral."""
    size, n = z.least, order.real_range[1, 0]
    digamma = add(log(z), _about(0, 1 / size, z))
    sign = power(constant(z.finite, -1), order)
    leading = multiply(times(-1, sign), gamma(order), raised(-1, power(z, order)))
    # Each term's distance from its integral is bounded by the slope, and |z + k| ≥ (|z| + k)/√2.
    higher = multiply(leading, _about(1, n * 2 ** (n / 2 + 1) * (n + 2) / size, z))
    is_covered = order.is_whole & (order.sign >= 0) & (_tilt(z) < np.pi / 2) & (size > 1)
    return valid_where(is_covered, where(order.is_zero, digamma, higher))


def zeta(z: Enclosure, first: Enclosure | None = None) -> Enclosure:
    """Σ (first + k)^(−z) for Re z > 1, as its first term and a bound on the others."""
    if first is None:
        return plus(1, zeta(z, constant(z.finite, 2)))
    holds = (_lowest(z) > 1) & first.is_constant & (first.sign > 0)
    a, x = first.greatest, _lowest(z)
    rest = _about(1, (a / (a + 1)) ** x * (1 + (a + 1) / (x - 1)), z)
    return valid_where(holds, multiply(power(first, times(-1, z)), rest))


def incomplete_gammas(
    a: Enclosure, z: Enclosure, weight: Enclosure, total: Enclosure
) -> tuple[Enclosure, Enclosure]:
    """c·γ(a, z) and c·Γ(a, z), given weight = c·zᵃ·exp(−z) and total = c·Γ(a)."""
    x, y, tilt = _lowest(a), _height(a), _tilt(z)
    is_right = (tilt < np.pi / 2) & (x > 0)
    series = _about(1, _geometric(z.greatest / (x + 1)), a, z)
    lower = valid_where(x > -1, multiply(divide(weight, a), series))
    # Γ(a, z) = z^(a−1)·exp(−z)·∫ (1 + t/z)^(a−1)·exp(−t) dt, and |log(1 + t/z)| ≤ t/|z|.
    asymptote = _about(1, _geometric(plus(-1, a).greatest / z.least), a, z)
    upper = valid_where(tilt < np.pi / 2 + 1e-9, multiply(divide(weight, z), asymptote))
    # Along the ray through z, either is at most Γ(x)·exp(y·tilt)/cos(tilt)ˣ.
    growth = np.where(y > 0, y**2 * (1 + 1 / x) / (2 * x) + y * tilt, 0.0)
    growth = growth + np.where(
        a.is_real & z.is_real & (y == 0) & (tilt < 1e-9), 0.0, _turn(a, tilt)
    )
    share = valid_where(is_right, multiply(total, _about(0, np.exp(growth), a, z)))
    # For a ≤ 0 and |z| ≤ 1, integrate from z to 1 along a straight line in log z.
    steep = multiply(weight, exp(z), plus(-1, log(z)), _about(0, 4 * np.ones(x.shape), a, z))
    is_steep = a.is_real & (a.real_range[1, 0] <= 0) & (y == 0) & (z.greatest < 1)
    return (
        best(lower, subtract(total, upper), share),
        best(upper, subtract(total, lower), share, valid_where(is_steep, steep)),
    )


def _turn(a: Enclosure, tilt: Array) -> Array:
    return -a.real_range[1, 0] * np.log(np.cos(tilt))


def scaled_erfc(z: Enclosure) -> Enclosure:
    """exp(z²)·erfc(z) for Re z > 0, where it is at most 1 (DLMF 7.12(i))."""
    tilt = _tilt(z)
    rest = 1 / (2 * z.least**2 * np.sin(2 * np.maximum(tilt, np.pi / 4)))
    far = multiply(times(1 / math.sqrt(math.pi), raised(-1, z)), _about(1, rest, z))
    return valid_where(tilt < np.pi / 2, best(far, _about(0, np.ones(tilt.shape), z)))


def erfc(z: Enclosure, bell: Enclosure) -> Enclosure:
    """erfc(z), given bell = exp(−z²)."""
    right = multiply(bell, scaled_erfc(z))
    left = plus(2, times(-1, multiply(bell, scaled_erfc(times(-1, z)))))
    # From the real axis, where it is in [0, 2], it changes by at most 2y·exp(y²)/√π.
    y = _height(z)
    return best(right, left, _about(1, 1 + 1.13 * y * np.exp(y**2), z))


def _hankel_rest(order: Enclosure, z: Enclosure) -> Array:
    """The relative error of the first term of Hankel's expansions (DLMF 10.17(iv), 10.40(iii))."""
    spread = (order.greatest**2 + 0.25) * (np.pi / 2) / z.least
    return np.where(order.is_real & (_height(order) == 0), spread * np.exp(spread), np.nan)


def hankel_amplitude(order: Enclosure, z: Enclosure) -> Enclosure:
    """√z·exp(∓iz) times either Hankel function, for Re z > 0. Only its modulus is bounded."""
    modulus = 0.8 * (1 + _hankel_rest(order, z))
    return valid_where(_tilt(z) < np.pi / 2, declared(_about(0, modulus, z), is_real=np.False_))


def scaled_besselk(order: Enclosure, z: Enclosure) -> Enclosure:
    """exp(z)·K(z), for large z."""
    leading = times(math.sqrt(math.pi / 2), raised(-0.5, z))
    rest = _about(1, _hankel_rest(order, z), order, z)
    return valid_where(_tilt(z) < 3.1, multiply(leading, rest))


def scaled_besseli(order: Enclosure, z: Enclosure) -> Enclosure:
    """exp(−z)·I(z) for large z, from K on both sides of the origin."""
    rest = _hankel_rest(order, z)
    rest = rest + np.exp(-2 * _lowest(z)) * (1 + rest)
    leading = times(1 / math.sqrt(2 * math.pi), raised(-0.5, z))
    return valid_where(_tilt(z) < np.pi / 2, multiply(leading, _about(1, rest, order, z)))


def besselk(order: Enclosure, z: Enclosure) -> Enclosure:
    """K(z). For Re z > 0 it is at most K(Re z) of the order's real part, and rises with that."""
    tilt, raised_order = _tilt(z), np.maximum(order.real_range.max(axis=(0, 1, 2)), 0.1)
    nu = box(z.finite, lines.interval(raised_order, raised_order))
    nu.is_constant = True
    secant = _about(0, np.cos(tilt) ** -raised_order, order, z)
    near = multiply(gamma(nu), raised(-1, power(times(0.5, z), nu)), secant)
    far = multiply(exp(times(-1, z)), scaled_besselk(order, z))
    return best(valid_where(tilt < np.pi / 2, near), far)


def _near_zero(order: Enclosure, z: Enclosure, leading: Enclosure, growth: Array) -> Enclosure:
    """J or I, given leading = (z/2)^ν/Γ(ν + 1), by their series and by DLMF 10.14.4."""
    lowest = _lowest(order)
    series = _about(1, np.expm1(z.greatest**2 / (4 * (lowest + 1))), order, z)
    is_covered = order.is_real & (_height(order) == 0) & (lowest >= -0.5)
    poisson = valid_where(is_covered, _about(0, np.exp(growth), order, z))
    return multiply(leading, best(valid_where(lowest > -1, series), poisson))


def besseli(order: Enclosure, z: Enclosure, leading: Enclosure) -> Enclosure:
    """I(z), given its leading term at 0."""
    near = _near_zero(order, z, leading, z.real_range.max(axis=0)[0])
    return best(near, multiply(exp(z), scaled_besseli(order, z)))


def bessely(order: Enclosure, z: Enclosure) -> Enclosure:
    """Y(z) or J(z) for Re z > 0, as the mean of two Hankel functions."""
    modulus = 0.8 * (1 + _hankel_rest(order, z)) * np.exp(_height(z))
    return valid_where(
        _tilt(z) < np.pi / 2, multiply(raised(-0.5, z), _about(0, modulus, order, z))
    )


def besselj(order: Enclosure, z: Enclosure, leading: Enclosure) -> Enclosure:
    """J(z), given its leading term at 0."""
    return best(_near_zero(order, z, leading, _height(z)), bessely(order, z))


def atan(z: Enclosure) -> Enclosure:
    """atan z = (log(1 + iz) − log(1 − iz))/2i, or ±π/2 − atan(1/z) far out."""
    turned = times(1j, z)
    near = times(-0.5j, subtract(log(plus(1, turned)), log(plus(1, times(-1, turned)))))
    rest = multiply(raised(-1, z), _about(-1, _geometric(z.least**-2), z))
    right = valid_where(_tilt(z) < np.pi / 2, plus(math.pi / 2, rest))
    left = valid_where(_tilt(times(-1, z)) < np.pi / 2, plus(-math.pi / 2, rest))
    return declared(best(near, right, left), is_real=z.is_real)
