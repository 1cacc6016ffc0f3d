"""The errors that inversion reports are honest, at parameters spread over many decades."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy import exp, sqrt

from symlib.expressions.precision import accuracy_bits, to_mpmath
from symlib.numerics.evaluate import enclose
from symlib.numerics.inversion import InverseLaplace

s = sp.Symbol("s")
t, a, b = SYMBOLS = sp.symbols("t a b", positive=True)
mp = mpmath.MPContext()
mp.dps = 70

PAIRS = [
    ((b / (s + b)) ** a / s, lambda t, a, b: mp.gammainc(a, 0, b * t, regularized=True)),
    ((1 - (b / (s + b)) ** a) / s, lambda t, a, b: mp.gammainc(a, b * t, regularized=True)),
    (
        exp(-a / (s + b)) / (s + b),
        lambda t, a, b: mp.exp(-b * t) * mp.besselj(0, 2 * mp.sqrt(a * t)),
    ),
    (
        exp(-a * sqrt(s + b)),
        lambda t, a, b: a * mp.exp(-(a**2) / (4 * t) - b * t) / (2 * mp.sqrt(mp.pi * t**3)),
    ),
    (sp.atan(a / (s + b)), lambda t, a, b: mp.exp(-b * t) * mp.sin(a * t) / t),
    (1 / ((s + b) ** 2 + a**2), lambda t, a, b: mp.exp(-b * t) * mp.sin(a * t) / a),
    (
        1 / (s + b + sqrt((s + b) ** 2 + a**2)),
        lambda t, a, b: mp.exp(-b * t) * mp.besselj(1, a * t) / (a * t),
    ),
    (
        exp(a * (exp(-b * s) - 1)) / s,
        lambda t, a, b: mp.gammainc(mp.floor(t / b) + 1, a, regularized=True),
    ),
    (exp(a * s) * sp.expint(1, a * s) * b, lambda t, a, b: b / (t + a)),
]


@pytest.mark.parametrize(("transform", "original"), PAIRS, ids=[str(pair[0]) for pair in PAIRS])
def test_reported_errors_cover_the_true_ones(transform, original):
    node = InverseLaplace(transform, s, t)
    points = [
        [f"{v:.4g}" for v in 10**row]
        for row in np.random.default_rng(1).uniform(-1.5, 1.5, (30, 3))
    ]
    truths = [original(*map(mp.mpf, point)) for point in points]
    values, errors = node.floats(dict(zip(SYMBOLS, np.array(points, dtype=float).T, strict=True)))
    assert np.all(np.abs(values - np.array(truths, dtype=float)) <= errors + 1e-305)
    assert np.mean(errors <= 1e-10 * np.abs(values)) > 0.7
    for point, truth in zip(points[:6], truths, strict=False):
        ball = enclose(node, dict(zip("tab", map(sp.Rational, point), strict=True)), 25)
        assert accuracy_bits(ball) > 83
        assert abs(mp.convert(to_mpmath(ball)) - truth) <= mp.mpf(ball.rad()) + abs(truth) * 1e-60


def test_points_that_share_a_threshold_agree_with_points_taken_alone():
    node = InverseLaplace((1 + 20 * s) ** (-t / 10) * exp(-2 * t * s / (1 + 20 * s)) / s, s, 99)
    times = np.linspace(1, 600, 5000)
    values, errors = node.floats({t: times})
    assert np.all(errors < 5e-11 * values)
    for row in range(0, len(times), 499):
        alone, error = node.floats({t: times[row]})
        assert abs(alone - values[row]) <= error + errors[row]
