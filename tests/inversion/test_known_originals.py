"""Numerical inversion against originals that are known in closed form."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy import Rational as R
from sympy import exp, log, sqrt

from symlib.expressions.precision import accuracy_bits, to_ball, to_mpmath, working_precision
from symlib.numerics.evaluate import evaluate_arrays, evaluate_precisely
from symlib.numerics.inversion import InverseLaplace

s, t, k = sp.Symbol("s"), sp.Symbol("t", positive=True), sp.Symbol("k", integer=True)
mp = mpmath.MPContext()
mp.dps = 230


def lower(shape, level):
    return mp.gammainc(shape, 0, level, regularized=True)


def upper(shape, level):
    return mp.gammainc(shape, level, regularized=True)


def poisson_sum(mean, term, count):
    return mp.exp(-mean) * mp.fsum(mean**n / mp.factorial(n) * term(n) for n in range(count))


def uniforms_below(n, level):
    """P(U₁ + ... + Uₙ ≤ level) for uniform variables on (0, 1)."""
    terms = ((-1) ** j * mp.binomial(n, j) * (level - j) ** n for j in range(n + 1) if j < level)
    return mp.fsum(terms) / mp.factorial(n)


UNIFORM = (exp(-8 * s) - exp(-12 * s)) / (4 * s)
HALF = mp.mpf(1) / 2

CASES = {
    "repeated poles": (1 / (s + 2) ** 3, "1.7", lambda t: t**2 * mp.exp(-2 * t) / 2),
    "distant poles": (1 / (s**2 + 1), "100", mp.sin),
    "growth": (1 / ((s - 1) * sqrt(s)), "60", lambda t: mp.exp(t) * mp.erf(mp.sqrt(t))),
    "left tail": (exp(-sqrt(s)) / s, "0.002", lambda t: mp.erfc(HALF / mp.sqrt(t))),
    "right tail": ((1 - (1 + s) ** -R(5, 2)) / s, "130", lambda t: upper(5 * HALF, t)),
    "heavy tail": ((1 - exp(-sqrt(s))) / s, "1e20", lambda t: mp.erf(HALF / mp.sqrt(t))),
    "low noise": ((1 + s) ** -R(20001, 2) / s, "10100", lambda t: lower(20001 * HALF, t)),
    "low-noise tail": (
        (1 - (1 + s) ** -R(20001, 2)) / s,
        "11500",
        lambda t: upper(20001 * HALF, t),
    ),
    "atom left out": (
        exp(-s / (s + 1)),
        "0.3",
        lambda t: mp.exp(-1 - t) * mp.besseli(1, 2 * mp.sqrt(t)) / mp.sqrt(t),
    ),
    "slow oscillation": (1 / sqrt(s**2 + 1), "300", lambda t: mp.besselj(0, t)),
    "cut across the contour": (sp.pi / 2 - sp.atan(s / 2), "0.3", lambda t: mp.sin(2 * t) / t),
    "tiny on the real axis": (
        (exp(-(10**4) / s) + 1) / s,
        "100",
        lambda t: 1 + mp.besselj(0, 200 * mp.sqrt(t)),
    ),
    "zero of a root": (
        1 / (sqrt(s) - 2),
        "30",
        lambda t: 1 / mp.sqrt(mp.pi * t) + 2 * mp.exp(4 * t) * mp.erfc(-2 * mp.sqrt(t)),
    ),
    "complex zeros": (
        1 / (s ** R(21, 10) + 2),
        "40",
        lambda t: mp.fsum(
            (-2) ** n * t ** (a - 1) * mp.rgamma(a)
            for n in range(200)
            for a in [mp.mpf(21) / 10 * (n + 1)]
        ),
    ),
    "renewal function": (
        1 / (s * (1 - (1 + s) ** -R(5, 2))),
        "20",
        lambda t: 1 + mp.fsum(lower(5 * HALF * n, t) for n in range(1, 50)),
    ),
    "just after a delay": (exp(-s) / sqrt(s), "1.01", lambda t: 1 / mp.sqrt(mp.pi * (t - 1))),
    "delay in a root": (
        exp(-2 * sqrt((s + 1) * (s + 3))) / sqrt((s + 1) * (s + 3)),
        "2.5",
        lambda t: mp.exp(-2 * t) * mp.besseli(0, mp.sqrt(t**2 - 4)),
    ),
    "delay in a function": (sp.expint(R(5, 2), s, evaluate=False), "3", lambda t: t ** (-5 * HALF)),
    "square wave": (sp.tanh(s) / s, "7.5", lambda t: -1),
    "staircase": (1 / (s * (1 - exp(-s))), "200.5", lambda t: 201),
    "on the lattice": (exp(90 * (exp(-s) - 1)) / s, "100", lambda t: upper(101, 90)),
    "geometric shocks": (
        exp(2 * (exp(-s) / (2 - exp(-s)) - 1)) / s,
        "2.5",
        lambda t: mp.exp(-2) * 3,  # the levels 0, 1 and 2 are equally likely
    ),
    "uniform shocks": (
        exp(3 * (UNIFORM - 1)) / s,
        "26",
        lambda t: poisson_sum(3, lambda n: uniforms_below(n, (t - 8 * n) / 4), 4),
    ),
    "nearly a lattice": (
        exp(50 * ((1 + s / 400) ** -400 - 1)) / s,
        "50.3",
        lambda t: poisson_sum(50, lambda n: 1 - upper(400 * n, 400 * t) if n else 1, 64),
    ),
    "growth on the left": (
        exp(s**2) * sp.erfc(s),
        "30",
        lambda t: mp.exp(-(t**2) / 4) / mp.sqrt(mp.pi),
    ),
    "an advance that cancels": (
        exp(-s) * sp.besseli(0, s),
        "0.5",
        lambda t: 1 / (mp.pi * mp.sqrt(t * (2 - t))),
    ),
    "poles inside a sum": (
        sp.Sum(1 / (s - k), (k, 1, 2)),
        "100",
        lambda t: mp.exp(t) + mp.exp(2 * t),
    ),
    "complex original": (
        1 / sqrt(s - 2 * sp.I),
        "40",
        lambda t: mp.expj(2 * t) / mp.sqrt(mp.pi * t),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_floats_and_balls_hold_the_original(name):
    transform, time, original = CASES[name]
    node, truth = InverseLaplace(transform, s, t), original(mp.mpf(time))
    value, error = node.floats({t: np.array(float(time))})
    assert not abs(complex(value) - truth) > error
    assert abs(evaluate_arrays(node, {"t": float(time)}).item() / truth - 1) < 1e-10
    assert abs(mp.convert(evaluate_precisely(node, {"t": R(time)}, 30)) / truth - 1) < 1e-30


@pytest.mark.parametrize("name", CASES)
def test_the_independent_method_holds_it_too(name):
    transform, time, original = CASES[name]
    with working_precision(80):
        ball = InverseLaplace(transform, s, t, "independent").ball({t: to_ball(R(time))})
    assert accuracy_bits(ball) > 15
    assert abs(mp.convert(to_mpmath(ball)) - original(mp.mpf(time))) <= mp.mpf(ball.rad()) + 1e-200


@pytest.mark.parametrize(
    "name", ["left tail", "slow oscillation", "zero of a root", "uniform shocks"]
)
def test_two_hundred_digits(name):
    transform, time, original = CASES[name]
    value = mp.convert(evaluate_precisely(InverseLaplace(transform, s, t), {"t": R(time)}, 200))
    assert abs(value / original(mp.mpf(time)) - 1) < mp.mpf(10) ** -200


@pytest.mark.parametrize(
    ("transform", "level", "truth"),
    [
        (exp(-10 * s ** R(9, 10)) / s, 15, "0.7403512691146686004938"),
        (exp(16 * sp.polylog(2, -45 * s / 8)) / s, 100, "0.751670875720262901372030217"),
        (exp(-510 * (log(1 + s / 10) + sqrt(1 + s / 5) - 1)) / s, 100, "0.268149417285820663847"),
    ],
)
def test_levy_processes_need_no_balls(transform, level, truth):
    node = InverseLaplace(transform, s, level)
    value, error = node.floats({})
    assert abs(value - float(truth)) <= error < 1e-11
    assert abs(mp.convert(evaluate_precisely(node, {}, 20)) - mp.mpf(truth)) < 1e-20
