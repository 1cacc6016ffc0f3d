"""The NumPy call gives ten digits and evalf gives all that are asked for, or they raise."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy import Integral, Sum, exp, oo

import symlib as sl

a, b, t, u, x = sp.symbols("a b t u x", positive=True)
k, r = sp.Symbol("k", integer=True), sp.Symbol("r")
mp = mpmath.mp.clone()
mp.dps = 60
R = sp.Rational

CASES = {
    "scaled Bessel": (exp(-x) * sp.besseli(0, x), {"x": 800}, mp.exp(-800) * mp.besseli(0, 800)),
    "a function that SciPy lacks": (sp.expint(a, x), {"a": 2.5, "x": 0.5}, mp.expint(2.5, 0.5)),
    "a function that FLINT lacks": (sp.elliptic_k(x), {"x": 0.25}, mp.ellipk(0.25)),
    "overflow times underflow": (exp(x**2) * sp.erfc(x), {"x": 40}, mp.exp(1600) * mp.erfc(40)),
    "overflow over overflow": (x * exp(x) / (1 + exp(x)), {"x": 20000}, 20000),
    "cancellation": (exp(x) - 1 - x, {"x": 1e-9}, mp.expm1(mp.mpf("1e-9")) - mp.mpf("1e-9")),
    "poles that meet": (
        (exp(-a * t) - exp(-b * t)) / (b - a),
        {"a": 1, "b": 1, "t": 2},
        2 / mp.e**2,
    ),
    "a rate of 0": ((1 - exp(-a * t)) / a, {"a": 0, "t": 2}, 2),
    "a slow limit": (1 + sp.sqrt(t) * sp.log(t), {"t": 0}, 1),
    "a limit beside a step": (sp.Heaviside(t - 1, 1) * sp.sin(a) / a, {"a": 0, "t": 1}, 1),
    "decimals on a step": (sp.Heaviside(t - 3 * a, 1), {"t": 0.3, "a": 0.1}, 1),
    "decimals on a floor": (sp.floor(t / a), {"t": 0.3, "a": 0.1}, 3),
    "thirds on a floor": (sp.floor(t / a), {"t": 2, "a": R(2, 3)}, 3),
    "a real value by a complex road": (sp.cosh(sp.sqrt(a - b)), {"a": 1, "b": 2}, mp.cos(1)),
    "a singular end": (Integral(1 / sp.sqrt(t - u), (u, 0, t)), {"t": 0.25}, 1),
    "a far scale": (Integral(exp(-a * u), (u, 0, oo)), {"a": 1e-9}, 10**9),
    "a far peak": (Integral(exp(-((u - a) ** 2)), (u, -oo, oo)), {"a": 1000}, mp.sqrt(mp.pi)),
    "a Lévy integral": (
        Integral((1 - exp(-a * u)) / u ** R(19, 10), (u, 0, oo)),
        {"a": 1},
        -mp.gamma(mp.mpf("-0.9")),
    ),
    "a kink": (Integral(abs(u - a), (u, 0, 1)), {"a": 0.3}, mp.mpf("0.29")),
    "a staircase": (Integral(sp.floor(u / b), (u, 0, a)), {"a": 3.5, "b": 0.75}, 6.5),
    "an impulse": (Integral(u * sp.DiracDelta(2 * u - a) + 1, (u, 0, 3)), {"a": 2}, 3.5),
    "a late series": (Sum(exp(-x) * x**k / sp.factorial(k), (k, 0, oo)), {"x": 900}, 1),
    "a slow series": (Sum(k**-a, (k, 1, oo)), {"a": 1.5}, mp.zeta(1.5)),
    "an alternating series": (Sum((-a) ** k / k, (k, 1, oo)), {"a": 1}, -mp.log(2)),
    "a product": (sp.Product(1 + a / k, (k, 1, 5)), {"a": 2}, 21),
    "roots that meet": (
        sp.RootSum(r**3 - a * r + b, sp.Lambda(r, exp(r * t) / (3 * r**2 - a)), r),
        {"a": 3, "b": 2, "t": 1},
        (2 * mp.e + mp.e**-2) / 9,
    ),
}


@pytest.mark.parametrize(("expr", "point", "true"), CASES.values(), ids=CASES)
def test_hard_values(expr, point, true):
    formula = sl.Formula(expr)
    assert formula(point) == pytest.approx(float(true), rel=1e-10, abs=0)
    assert abs(mp.mpf(formula.evalf(35, point)) / true - 1) < 1e-35


def test_two_hundred_digits():
    wide = mpmath.mp.clone()
    wide.dps = 300
    tiny = wide.mpf("1e-30")
    value = sl.Formula(exp(x) - 1 - x).evalf(200, x="1e-30")
    assert abs(wide.mpf(value) / (wide.expm1(tiny) - tiny) - 1) < wide.mpf("1e-200")


def test_only_the_hard_points_of_an_array_are_special():
    rates = np.array([[0.5], [1.0], [1 + 1e-13]])
    times = np.linspace(0, 3, 7)
    values = sl.Formula((exp(-a * t) - exp(-t)) / (1 - a))(a=rates, t=times)
    assert values.shape == (3, 7) and values.dtype == np.float64
    assert values[0] == pytest.approx(2 * (np.exp(-times / 2) - np.exp(-times)), rel=1e-10, abs=0)
    for row in values[1:]:
        assert row == pytest.approx(times * np.exp(-times), rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("expr", "point", "value"),
    [
        (t * sp.log(t), {"t": 0}, 0),
        (exp(-1 / t) / t, {"t": 0}, 0),
        (sp.sin(sp.pi * x), {"x": 1}, 0),
        (exp(-t), {"t": np.inf}, 0),
        (t ** (a - 1), {"t": 0, "a": 0.5}, np.inf),
        (sp.log(t), {"t": 0}, -np.inf),
        (sp.Piecewise((oo, a <= 1), (a / (a - 1), True)), {"a": 1}, np.inf),
        (Sum(k, (k, 1, sp.floor(x) - 3)), {"x": 0.5}, 0),
    ],
)
def test_zeros_and_infinities_are_exact(expr, point, value):
    assert sl.Formula(expr)(point) == value
    assert sl.Formula(expr).evalf(20, point) == value


@pytest.mark.parametrize(
    ("expr", "point", "error", "words"),
    [
        (1 / (a - b), {"a": 1, "b": 1}, sl.DomainError, "singular"),
        (a / b, {"a": 0, "b": 0}, sl.DomainError, "singular"),
        (exp(x), {"x": 1000}, sl.AccuracyError, "too large for float64"),
        (Integral(1 / (1 + u), (u, 0, oo)), {}, sl.AccuracyError, "diverges"),
        (Sum((-1) ** k * x, (k, 0, oo)), {"x": 1}, sl.AccuracyError, "converge"),
        (sp.Function("f")(x), {"x": 1}, sl.DomainError, "unknown function"),
    ],
)
def test_no_number_where_there_is_none(expr, point, error, words):
    with pytest.raises(error, match=words):
        sl.Formula(expr)(point)
