"""Originals whose transforms must be found without a search that stalls."""

import itertools

import mpmath
import pytest

import symlib as sl

mp = mpmath.mp.clone()


def by_quadrature(function, breaks):
    """The transform at s = 2, from 0 to the last break."""
    pieces = itertools.pairwise([0, *breaks])
    return sum(mp.quad(lambda t: mp.exp(-2 * t) * function(t), piece) for piece in pieces)


def test_a_fine_staircase():
    assert sl.laplace("floor(60*t + 0.5)")(s=2) == pytest.approx(14.99930557806004, rel=1e-10)


@pytest.mark.parametrize(
    ("text", "function", "first", "period"),
    [
        ("floor(t/2 + 0.75)", lambda t: mp.floor(t / 2 + 0.75), 0.5, 2),
        ("floor(0.25 - t)", lambda t: mp.floor(0.25 - t), 0.25, 1),
        ("t*ceiling(t - 2.25)", lambda t: t * mp.ceil(t - 2.25), 0.25, 1),
        ("Mod(t + 0.5, 3)", lambda t: (t + 0.5) % 3, 2.5, 3),
        ("Abs(sin(t + 1))", lambda t: abs(mp.sin(t + 1)), mp.pi - 1, mp.pi),
        ("floor(t)**12", lambda t: mp.floor(t) ** 12, 1, 1),
    ],
)
def test_a_period_may_start_anywhere(text, function, first, period):
    image = sl.laplace(text)
    true = by_quadrature(function, [first + n * period for n in range(40 // int(period))])
    assert image.is_closed_form
    assert image(s=2) == pytest.approx(float(true), rel=1e-10)


def test_the_phase_may_be_a_symbol():
    value = sl.laplace("floor(t/a + b)")(a=2, b=0.75, s=2)
    assert value == pytest.approx(sl.laplace("floor(t/2 + 0.75)")(s=2), rel=1e-10)


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("(t + 120)**1.876543", lambda t: (t + 120) ** 1.876543),
        ("GammaP(1.876543, 12*t)", lambda t: mp.gammainc(1.876543, 0, 12 * t, regularized=True)),
        (
            "exp(-9*t)*besseli(1.876543, 6*t)",
            lambda t: mp.exp(-9 * t) * mp.besseli(1.876543, 6 * t),
        ),
        ("(1 - exp(-t))**100", lambda t: (1 - mp.exp(-t)) ** 100),
    ],
)
def test_a_long_or_high_order_has_a_closed_form(text, function):
    image = sl.laplace(text)
    assert image.is_closed_form
    assert image(s=2) == pytest.approx(float(by_quadrature(function, [1, 3, 6, 12, 24])), rel=1e-10)
