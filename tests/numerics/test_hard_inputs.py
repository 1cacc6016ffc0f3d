"""Inputs on which a plain method is wrong, slow or undefined."""

import mpmath
import numpy as np
import pytest
import sympy as sp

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
