"""Integrals and series are enclosed: the ball holds the true value, and rests on no estimate."""

import mpmath
import numpy as np
import pytest
import sympy as sp

import symlib as sl
from benchmarks.known_cases import FAMILIES
from benchmarks.known_values import run
from symlib.expressions.estimates import noting_estimates
from symlib.expressions.precision import to_mpmath
from symlib.numerics.evaluate import enclose
from symlib.numerics.floats import compile_floats

mp = mpmath.mp.clone()
mp.dps = 50
pi, log, exp, sqrt, gamma, half = +mp.pi, mp.log, mp.exp, mp.sqrt, mp.gamma, mp.mpf(0.5)

INTEGRALS = {
    "exp(-y) - y**180*exp(-y)/(2*gamma(181)), (y, 0, oo)": half,
    "500/cosh(500*(y - 2))**2 + exp(-y), (y, 0, oo)": 2 + mp.tanh(1000),
    "1 + 900*exp(900*(y - 70) - exp(900*(y - 70))), (y, 0, 1000)": 1001,
    "Max(y - 2, 0), (y, 0, 3)": half,
    "Max(y - 2, 0), (y, 3, 0)": -half,
    "Heaviside(exp(y) - 2), (y, 0, 1)": 1 - log(2),
    "Max(sin(y), 0)*exp(-y), (y, 0, oo)": 1 / (2 * (1 - exp(-pi))),
    "floor(y)*exp(-y), (y, 0, oo)": 1 / mp.expm1(1),
    "1/sqrt(1 - y**2), (y, -1, 1)": pi,
    "log(abs(y - 1)), (y, 0, 2)": -2,
    "y**(-0.999), (y, 0, 1)": 1000,
    "(1 - exp(-y))/y**1.9999, (y, 0, oo)": -gamma(mp.mpf("-0.9999")),
    "(y - 1)/log(y), (y, 0, 1)": log(2),
    "exp(-y)*(1/(1 - exp(-y)) - 1/y), (y, 0, oo)": +mp.euler,
    "1 - (1 - exp(-y))**2.5, (y, 0, oo)": mp.harmonic(2.5),
    "1/(y*log(y)**2), (y, 2, oo)": 1 / log(2),
    "exp(-log(y)**2), (y, 0, oo)": sqrt(pi) * exp(0.25),
    "exp(-y**2)*cosh(y), (y, -oo, oo)": sqrt(pi) * exp(0.25),
    "exp(y)*erfc(sqrt(y))/y**0.75, (y, 0, oo)": gamma(0.25) * sqrt(2),
    "expint(1, y), (y, 0, oo)": 1,
    "besselk(0, y), (y, 0, oo)": pi / 2,
    "exp(-2*y)*besseli(0, y), (y, 0, oo)": 1 / sqrt(3),
    "besselj(1, y)**2/y, (y, 0, oo)": half,
    "exp(-y/10000)*sin(y), (y, 0, oo)": 1 / (1 + mp.mpf("1e-8")),
    "atan(y)/(y*(1 + y**2)), (y, 0, oo)": pi * log(2) / 2,
}
SERIES = {
    "(exp(-2)*2**n - exp(-180)*180**n/2)/n!, (n, 0, oo)": half,
    "binomial(n + 25, n)*0.0003**26*0.9997**n, (n, 0, oo)": 1,
    "binomial(2*n, n)/(4**n*(n + 1)), (n, 0, oo)": 2,
    "binomial(0.5, n)/2**n, (n, 0, oo)": sqrt(1.5),
    "1/n - log(1 + 1/n), (n, 1, oo)": +mp.euler,
    "harmonic(n)/n**2, (n, 1, oo)": 2 * mp.zeta(3),
    "zeta(n) - 1, (n, 2, oo)": 1,
    "GammaP(n, 1430), (n, 1, oo)": 1430,
    "1/(1 + n**2), (n, -oo, oo)": pi / mp.tanh(pi),
    "1/n, (n, 1, 10**20)": mp.harmonic(10**20),
    "(-1)**n/sqrt(n), (n, 1, oo)": -mp.altzeta(half),
    "cos(n)**2/n**2, (n, 1, oo)": pi**2 / 6 - (pi - 1) / 2,
    "Heaviside(n - 5000)/n**2, (n, 1, oo)": mp.zeta(2, 5001) + half / 5000**2,
}
CASES = {f"Integral({text})": value for text, value in INTEGRALS.items()}
CASES |= {f"Sum({text})": value for text, value in SERIES.items()}
CASES["Product(1 - 1/n**2, (n, 2, oo))"] = half


@pytest.mark.parametrize(("text", "true"), CASES.items(), ids=CASES)
def test_the_ball_holds_the_true_value(text, true):
    with noting_estimates() as estimates:
        ball = enclose(sl.parse(text), {}, 22)
    radius = mp.mpf(to_mpmath(ball.rad()))
    assert not estimates
    assert abs(mp.mpmathify(to_mpmath(ball)) - true) <= radius + 1e-45 < 1e-22 * abs(true)


def test_a_series_that_falls_like_a_logarithm():
    total = sl.Formula("Sum(1/(n*log(n)**2), (n, 2, oo))")
    assert total() == pytest.approx(2.109742801236892, rel=1e-10)


@pytest.mark.parametrize("family", range(len(FAMILIES)), ids=[each.text for each in FAMILIES])
def test_a_draw_from_each_family_of_the_benchmark(family):
    assert run(len(FAMILIES) + family).outcome == "right"


def test_floats_alone_find_narrow_peaks_at_many_points():
    total = sl.Formula("Integral(exp(-y) + k*exp(-(k*log(y/m))**2)/y/1000, (y, 0, oo))")
    k, m = np.geomspace(10, 1e4, 40), np.geomspace(0.5, 50, 40)
    values, errors = compile_floats(total.expr, total.symbols)(k, m)
    assert (np.abs(values - 1 - np.sqrt(np.pi) / 1000) <= errors + 1e-15).all()
    assert (errors < 5e-11).all()


@pytest.mark.parametrize(
    ("text", "true"),
    [
        (
            "Integral(Integral(exp(-z), (z, y, oo))*(1 + 500/cosh(500*(y - 2))**2), (y, 0, oo))",
            1.270671011708974,
        ),
        (
            "Sum(Integral(exp(-y), (y, 0, n + 50))*(2**n/e**2 - 180**n/e**180/2)/n!, (n, 0, oo))",
            0.5,
        ),
    ],
)
def test_a_part_that_cannot_be_enclosed_hides_no_peak_of_the_rest(text, true):
    with noting_estimates() as estimates:
        assert float(sl.Formula(text).evalf(11)) == pytest.approx(true, rel=1e-10)
    assert estimates
    assert sl.Formula(text)() == pytest.approx(true, rel=1e-10)


def test_a_stretch_of_zeros_is_exactly_zero():
    assert sl.Formula("Integral(Max(y - 2, 0), (y, 0, a))").evalf(30, a=1.5) == 0


@pytest.mark.parametrize(
    "text",
    [
        "Integral(1/(y - 1), (y, 0, 3))",
        "Integral(1/(y*log(y)), (y, 2, oo))",
        "Integral(exp(-y) + 10**(-30)/(1 + y), (y, 0, oo))",
        "Sum(1/(n*log(n)), (n, 2, oo))",
        "Sum(2**(-n) + 10**(-40)/n, (n, 1, oo))",
        "Sum(exp(-n + n**2/10**4), (n, 1, oo))",
    ],
)
def test_what_diverges_has_no_value_however_late(text):
    with pytest.raises(sl.AccuracyError):
        sl.Formula(text)()


@pytest.mark.parametrize(
    ("text", "point", "true"),
    [
        ("hyp2f1(1, a, a + 1, x)", {"a": "0.3", "x": "0.99"}, mp.hyp2f1(1, "0.3", "1.3", "0.99")),
        ("hyp2f1(a, b, 3, -x)", {"a": "0.3", "b": "2.3", "x": 40}, mp.hyp2f1("0.3", "2.3", 3, -40)),
        ("hyp2f1(pi, pi + 1, 2.5, -x)", {"x": 9}, mp.hyp2f1(pi, pi + 1, 2.5, -9)),
        ("hyper([1, 1, 1], [2, 2], -x)", {"x": 2}, -mp.polylog(2, -2) / 2),
        ("hyper([1, 1, 1], [2, 2], x)", {"x": 1}, pi**2 / 6),
        ("exp(x**2)*erfc(x)", {"x": 10**9}, mp.hyperu(half, half, 10**18) / sqrt(pi)),
    ],
)
def test_values_that_flint_must_be_helped_to(text, point, true):
    assert abs(mp.mpmathify(sl.Formula(text).evalf(25, point)) / true - 1) < 1e-25


def test_a_value_that_is_out_of_reach_is_not_called_singular():
    with pytest.raises(sl.AccuracyError):
        sl.Formula("1/(1 - erf(x))").evalf(x=10**5)
    with pytest.raises(sl.DomainError, match="singular"):
        sl.Formula("gamma(x - 1)")(x=1)


def test_a_variable_may_be_bound_again_within_or_be_a_limit():
    y, n = sp.Symbol("y", positive=True), sp.Symbol("n", positive=True, integer=True)
    share = sp.exp(-y) / sp.Integral(y * sp.exp(-2 * y), (y, 0, sp.oo))
    assert sl.Formula(sp.Integral(share, (y, 0, y)))(y=1) == pytest.approx(4 - 4 / np.e, rel=1e-10)
    weight = 1 / (n**2 * sp.Sum(1 / n**2, (n, 1, sp.oo)))
    assert sl.Formula(sp.Sum(weight, (n, 2, sp.oo)))() == pytest.approx(1 - 6 / np.pi**2, rel=1e-10)
