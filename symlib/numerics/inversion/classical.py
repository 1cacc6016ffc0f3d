"""The classical methods of Talbot, Euler, de Hoog and Stehfest, as their authors gave them.

Each assumes that F is analytic in Re s > 0, and knows nothing of its own error.
"""

import itertools
import math
from collections.abc import Callable

from flint import acb, arb, fmpq

Transform = Callable[[acb], acb]


def talbot(transform: Transform, time: arb, digits: int) -> acb:
    """The fixed Talbot rule on the contour s = r·θ·(cot θ + i), for singularities near the axis."""
    count = math.ceil(1.8 * digits)
    radius = 2 * count / (5 * time)
    total = (radius * time).exp() * transform(acb(radius))
    for k in range(1, count):
        angle = arb.pi() * k / count
        cot = angle.cot()
        s, slope = radius * angle * acb(cot, 1), acb(1, angle * (1 + cot * cot) - cot)
        for node, weight in ((s, slope), (s.conjugate(), slope.conjugate())):
            total += (node * time).exp() * transform(node) * weight
    return total * radius / (2 * count)


def euler(transform: Transform, time: arb, digits: int) -> acb:
    """The alternating Fourier series on a Bromwich line, with Euler's binomial averaging."""
    order = math.ceil(1.8 * digits)
    damping = order * arb(10).log() / 3
    total, remaining = transform(acb(damping / time)), 2**order
    for k in range(1, 2 * order + 1):
        remaining -= math.comb(order, k - order - 1) if k > order else 0
        s = acb(damping, arb.pi() * k) / time
        total += (
            (-1) ** k * arb(fmpq(remaining, 2**order)) * (transform(s) + transform(s.conjugate()))
        )
    return total * damping.exp() / (2 * time)


def dehoog(transform: Transform, time: arb, digits: int) -> acb:
    """The Fourier series on a Bromwich line, summed as a continued fraction."""
    order, half_period = math.ceil(1.4 * digits), 2 * time
    damping = (digits + 2) * arb(10).log() / (2 * half_period)
    total = acb(0)
    for sign in (1, -1):
        step = sign * arb.pi() / half_period
        series = [transform(acb(damping, k * step)).mid() for k in range(2 * order + 1)]
        series[0] /= 2
        total += _continued_fraction(series, acb(0, step * time).exp())
    return total * (damping * time).exp() / (2 * half_period)


def _continued_fraction(series: list[acb], z: acb) -> acb:
    """Σ series[k]·zᵏ, by the quotient-difference algorithm."""
    quotients = [(b / a).mid() for a, b in itertools.pairwise(series)]
    differences, partial = [acb(0)] * len(series), []
    while len(quotients) > 1 and quotients[0].is_finite():
        neighbours = zip(quotients, quotients[1:], differences[1:], strict=False)
        differences = [(b - a + e).mid() for a, b, e in neighbours]
        partial += [quotients[0], differences[0]]
        pairs = zip(quotients[1:], differences, differences[1:], strict=False)
        quotients = [(q * b / a).mid() for q, a, b in pairs]
    denominator = acb(1)
    for coefficient in reversed(partial):
        denominator = (1 - coefficient * z / denominator).mid()
    return series[0] / denominator


def stehfest(transform: Transform, time: arb, digits: int) -> acb:
    """The Gaver–Stehfest sum on the positive real axis, for originals that do not oscillate."""
    half, unit = math.ceil(1.3 * digits), arb.const_log2() / time
    total = acb(0)
    for k in range(1, 2 * half + 1):
        weight = sum(
            j ** (half + 1) * math.comb(half, j) * math.comb(2 * j, j) * math.comb(j, k - j)
            for j in range((k + 1) // 2, min(k, half) + 1)
        )
        total += (-1) ** (half + k) * weight * transform(acb(k * unit))
    return total * unit / math.factorial(half)


METHODS = {"talbot": talbot, "euler": euler, "dehoog": dehoog, "stehfest": stehfest}

WORKING_DIGITS = 3.2
"""The digits that every method can make do with, for each digit that it gives."""
