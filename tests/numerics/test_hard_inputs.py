"""Inputs on which a plain method is wrong, slow or undefined."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import special

import symlib as sl
from symlib.numerics.floats import compile_floats


def test_a_narrow_gaussian_beside_a_broad_integrand_is_seen():
    total = sl.Formula(r"\int_0^\infty e^{-u} + e^{-(u - x)^2} du")
    assert total(x=300) == pytest.approx(1 + np.sqrt(np.pi), rel=1e-10)


def test_incomplete_gamma_functions_of_a_large_shape():
    expected = float(mpmath.gammainc(10**6, 999_000, mpmath.inf, regularized=True))
    lower, upper = (sl.Formula(f"{side}gamma(a, x)/gamma(a)") for side in ("lower", "upper"))
    assert upper(a=1e6, x=999_000) == pytest.approx(expected, rel=1e-10)
    assert lower(a=1e6, x=999_000) == pytest.approx(1 - expected, rel=1e-10)


def test_the_roots_of_a_root_sum_move_with_a_parameter():
    """The squares of the roots of z³ + az + 1 add up to −2a."""
    total = sl.Formula("RootSum(z**3 + a*z + 1, Lambda(z, exp(z*t)))")
    assert total.diff("t", 2).diff("a")(a=2, t=1e-12) == pytest.approx(-2, rel=1e-9)


@pytest.mark.parametrize("order", ["3/2", "5/2", "9/2"])
def test_exponential_integrals_of_half_integer_order_invert_in_floats(order):
    original = sl.invert(f"expint({order}, 5*s)", method="numerical")
    times = np.array([5.01, 6, 20])
    values, errors = compile_floats(original.expr, original.symbols)(times)
    assert values == pytest.approx((times / 5) ** -float(sp.Rational(order)) / 5, rel=1e-10)
    assert np.all(errors < 5e-11 * values)


def test_a_delay_that_overflows_is_not_counted_in_steps():
    original = sl.invert("1/(s*(1 - exp(-s*exp(a))/2))", method="numerical")
    values, errors = compile_floats(original.expr, original.symbols)(np.array([1.0, 800.0]), 3.0)
    assert values[0] == pytest.approx(1.5)
    assert not abs(values[1] - 1) > errors[1]


@pytest.mark.parametrize(
    "text",
    [
        "Sum((exp(-1)/k! + exp(-a)*a**k/k!)/2, (k, 0, oo))",
        "Integral(exp(-x)*(1 + x**(a - 1)/gamma(a))/2, (x, 0, oo))",
        "Integral(exp(-x)/2 + exp(-200*log(x/a)**2)*10/(x*sqrt(2*pi)), (x, 0, oo))",
    ],
)
def test_the_far_part_of_a_mixture_is_not_lost(text):
    total = sl.Formula(text)
    assert total(a=[150, 3000]) == pytest.approx(1, rel=1e-10)
    assert abs(total.evalf(20, a=1000) - 1) < 1e-20


def test_terms_that_converge_only_together_stay_together():
    frullani = sl.Formula("Integral((exp(-x) - exp(-2*x))/x, (x, 0, oo))")
    assert frullani() == pytest.approx(np.log(2), rel=1e-10)


@pytest.mark.parametrize("text", ["sin(1/x)", "sin(log(x))", "cos(log(x))"])
def test_a_bounded_oscillation_has_no_limit(text):
    with pytest.raises(sl.DomainError, match="no value"):
        sl.Formula(text)(x=0)


def test_a_floor_is_decided_on_a_step_that_balls_cannot_hit():
    assert list(sl.Formula("floor(log(x)/log(10))")(x=[999, 1000])) == [2, 3]
    assert sl.Formula("ceiling(log(x)/log(y))")(x=0.01, y=0.1) == 2


def test_a_broken_condition_is_named():
    with pytest.raises(sl.DomainError, match="needs a < 1"):
        sl.laplace("t**(-a)")(a=1.5, s=1)


def test_an_original_is_not_zero_because_its_transform_underflows_on_the_real_axis():
    original, a = sl.invert("exp(-a/s)/s", method="numerical"), np.array([1, 130, 700, 3000])
    assert original(a=a, t=7) == pytest.approx(special.j0(2 * np.sqrt(7 * a)), rel=1e-10)


@pytest.mark.parametrize("transform", ["zeta(s)/s", "1/cos(sqrt(s))"])
def test_a_transform_that_would_mislead_quadrature_is_refused(transform):
    with pytest.raises(sl.SymlibError, match=r"denser delays|poles run on"):
        sl.invert(transform)(t=9.3)


def test_the_gaps_between_pulses_do_not_end_an_integral():
    rectified, rates = sl.Formula(r"\int_0^\infty e^{-st} \max(\sin t, 0) dt"), np.arange(1, 9) / 4
    expected = 1 / ((1 + rates**2) * -np.expm1(-np.pi * rates))
    assert rectified(s=rates) == pytest.approx(expected, rel=1e-10)
    assert float(rectified.evalf(14, s=0.75)) == pytest.approx(expected[2], rel=1e-14)


def test_a_double_factorial_of_a_symbol():
    assert sl.Formula("n!!")(n=[0, 1, 5, 6]) == pytest.approx([1, 1, 15, 48], rel=1e-12)
    assert sl.check("(2n - 1)!!", r"\frac{(2n)!}{2^n n!}").status == "confirmed"
