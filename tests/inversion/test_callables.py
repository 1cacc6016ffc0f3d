"""Transforms that are plain Python functions."""

import cmath
import math

import mpmath
import numpy as np
import pytest

from symlib.errors import AccuracyError, DomainError
from symlib.numerics.inversion import invert_callable


def test_an_oscillation_is_found_by_sampling():
    times = np.array([[1.0, 100.0], [30.0, 2000.0]])
    assert invert_callable(lambda s: 1 / (s * s + 1), times) == pytest.approx(
        np.sin(times), rel=1e-10
    )


def test_a_function_of_one_number_at_a_time():
    value = invert_callable(lambda s: cmath.exp(-cmath.sqrt(s)) / s, 0.002)
    assert value == pytest.approx(math.erfc(0.5 / math.sqrt(0.002)), rel=1e-10, abs=0)


def test_a_staircase_is_not_smoothed_over():
    assert invert_callable(lambda s: 1 / (s * (1 - np.exp(-s))), 100.3) == pytest.approx(
        101, rel=1e-10
    )


def test_a_complex_original():
    assert invert_callable(lambda s: 1 / (s - 2j), 1) == pytest.approx(cmath.exp(2j), rel=1e-10)


def test_many_digits_leave_mpmath_as_it_was():
    before = mpmath.mp.prec
    value = invert_callable(lambda s: 1 / mpmath.sqrt(s + 1), 2, digits=40)
    assert mpmath.mp.prec == before
    with mpmath.workdps(60):
        assert abs(value * mpmath.exp(2) * mpmath.sqrt(2 * mpmath.pi) - 1) < 1e-40


def test_growth_needs_an_abscissa():
    with pytest.raises(AccuracyError, match="abscissa"):
        invert_callable(lambda s: 1 / ((s - 1) ** 2 + 4), 100)
    value = invert_callable(lambda s: 1 / ((s - 1) ** 2 + 4), 100, abscissa=1)
    assert value == pytest.approx(math.exp(100) * math.sin(200) / 2, rel=1e-10)


def test_a_jump_raises_rather_than_give_its_midpoint():
    with pytest.raises(AccuracyError):
        invert_callable(lambda s: np.exp(-s) / s, 1)


@pytest.mark.parametrize(
    ("function", "times", "options", "cause"),
    [
        ("1/s", 1, {}, "function of s"),
        (lambda s: math.exp(-s), 1, {}, "complex number"),
        (lambda s: 1 / s, math.inf, {}, "finite"),
        (lambda s: 1 / s, 1, {"digits": 0}, "digits"),
        (lambda s: 1 / s, 1, {"method": "weeks"}, "weeks"),
    ],
)
def test_bad_input_is_named(function, times, options, cause):
    with pytest.raises(DomainError, match=cause):
        invert_callable(function, times, **options)
