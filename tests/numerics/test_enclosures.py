"""Every enclosure holds the function's true values, on the segment and round it."""

import zlib

import numpy as np
import pytest
import sympy as sp
from flint import acb, arb

import symlib as sl
from symlib.expressions.precision import to_ball, working_precision
from symlib.numerics import loops
from symlib.numerics.balls import compile_balls
from symlib.numerics.enclosures import regions
from symlib.numerics.enclosures.bounder import bounder_of
from symlib.numerics.enclosures.enclosure import SMOOTH
from symlib.numerics.enclosures.end_forms import end_form
from symlib.numerics.enclosures.lines import RIM, SEGMENT

d, a, b = sp.symbols("d a b", positive=True)

ANALYTIC = [
    "d**a*exp(-b*d)",
    "(a - d)**3/(b + d**2)",
    "exp(d)/(1 + exp(d))**2",
    "1/cosh(a*(d - b))**2 + 1/d",
    "(1 - exp(-a*d))**b/d",
    "log(1 + a*d) - a*d",
    "exp(-log(d/a)**2/b)",
    "d**(1/d)*tanh(d - a)",
    "sin(a*d)/d - a*cos(d)",
    "exp(sqrt(-1)*a*d)/(1 - sqrt(-1)*d)**b",
    "1 + exp(d - a - exp(d - a))",
    "atan(a*d) + asinh(d - b)",
    "gamma(d + a)/gamma(d + b)",
    "a**d/gamma(b - d)",
    "binomial(2*d, d)/4**d",
    "loggamma(a*d)",
    "polygamma(0, a*d)",
    "polygamma(2, a*d)",
    "zeta(1 + d) - 1",
    "erfc(a*(d - b))",
    "exp(d)*erfc(sqrt(d))",
    "erf(a*d) - erfi(d)",
    "uppergamma(a, b*d)",
    "lowergamma(a, b*d)",
    "expint(a, b*d)",
    "GammaQ(a*d, b)",
    "GammaP(a + d, b*d)",
    "besseli(a, b*d)*exp(-b*d)",
    "besselj(a, b*d)",
    "besselk(a, b*d)",
    "bessely(a, b*d)",
    "besseli(d, a)",
    "Si(a*d) + Ci(b*d) + Ei(d)",
    "hyp1f1(a, b, -d)",
]
ON_THE_AXIS = [
    "Ei(-a*d)",
    "Max(d - a, 0)*abs(sin(d))",
    "floor(a*d)/(1 + d)**3",
    "Piecewise((d, d < a), (exp(-d), d < b), (-1, True))",
    "Heaviside(exp(d) - 2)*sqrt(abs(d - a))",
    "abs(1 - sqrt(-1)*d)*re(exp(sqrt(-1)*a*d))",
]


def samples(rng):
    """Regions, each with a ζ on it, the real d there, and a complex d on its rim."""
    left, zeta = rng.uniform(-9, 6, 12), rng.uniform(0, 1, 12)
    right, far = left + 2.0 ** rng.uniform(-9, 2, 12), rng.exponential(1.5, 12)
    turn = np.exp(2j * np.pi * rng.uniform(size=12)) * regions.ELLIPSE
    rim = 0.5 + (turn + 1 / turn) / 4
    # On the rim, ζ runs across the whole ellipse.
    across = 0.5 + (rim.real - 0.5) * 2 / (regions.ELLIPSE + 1 / regions.ELLIPSE)
    low, high = np.exp(left), np.exp(right)
    curved = [np.exp(left + (right - left) * each) for each in (zeta, rim)]
    yield regions.curved_panels(left, right), (zeta, across), curved
    straight = [low + (high - low) * each for each in (zeta, rim)]
    yield regions.straight_panels(left, right), (zeta, across), straight
    for side in (1, -1):
        ray = np.exp(left + side * far)
        turned = ray * np.exp(1j * rng.uniform(-0.7, 0.7, 12))
        yield regions.tails(left, side * np.ones(12), 0.7), (far, far), (ray, turned)
    start = np.abs(left)
    ray = np.exp(start) + 30 * far
    strip = regions.with_strip(regions.even_tails(start), 3.0)
    yield strip, (30 * far, 30 * far), (ray, ray + 1j * rng.uniform(-3, 3, 12))


def breaches(expr, form, parts, rng):
    """The values that lie outside their bounds, and how many had a finite bound to break."""
    values = {z: to_ball(sp.Rational(f"{np.exp(rng.uniform(-2, 3)):.3g}")) for z in (a, b)}
    points = loops.BallPoints.at(values, compile_balls, loops.evaluate)
    bounder, function = bounder_of(form, d), compile_balls(expr, (a, b, d))
    constants, wrong, tested = points.constants(bounder.constants), [], 0
    for area, zetas, places in samples(rng):
        found = bounder.enclose(area, constants, np.zeros(12, int), True)
        for part, zeta, place in zip((SEGMENT, RIM), zetas, places, strict=True):
            weights = np.where(area.finite[part], 1 - zeta, 1), zeta
            size, real = (
                (lines[:, :, part] * weights).sum(axis=1)
                for lines in (found.polar.size, found.rectangular.real)
            )
            imag = np.broadcast_to(found.rectangular.imag[:, 0, part], (2, 12))
            is_trusted = np.broadcast_to((found.flaw == SMOOTH) | (part == SEGMENT), 12)
            # Off the axis, an enclosure follows the continuation and FLINT the principal branch.
            is_trusted = is_trusted & (part in parts) & (np.abs(np.angle(place)) < 0.75)
            for k in np.flatnonzero(is_trusted):
                true = function(values[a], values[b], acb(complex(place[k])))
                tested += bool(size[1, k] < np.inf)
                for value, bounds in (
                    (abs(true).log(), size),
                    (true.real, real),
                    (true.imag, imag),
                ):
                    slack = 1e-11 * (abs(value) + arb(1e-290))
                    if value - slack > bounds[1, k] or -value - slack > bounds[0, k]:
                        wrong.append((values, place[k], value.str(8), bounds[:, k]))
    return wrong, tested


@pytest.mark.parametrize("text", ANALYTIC + ON_THE_AXIS)
def test_the_bounds_hold(text, rounds=2):
    expr, rng = sl.parse(text, [a, b, d]), np.random.default_rng(zlib.crc32(text.encode()))
    parts = (SEGMENT, RIM) if text in ANALYTIC else (SEGMENT,)
    forms = {expr, end_form(expr, d, False), end_form(expr, d, True)}
    with np.errstate(all="ignore"), working_precision(200):
        results = [
            breaches(expr, form, parts, rng) for form in sp.ordered(forms) for _ in range(rounds)
        ]
    assert [each for wrong, _ in results for each in wrong] == []
    assert sum(tested for _, tested in results) > 30
