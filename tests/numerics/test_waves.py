"""Integrals and series whose terms oscillate and fall only like a power."""

import numpy as np
import pytest

from symlib import AccuracyError, Formula, Gamma, check


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r"\int_0^\infty \frac{\sin x}{x} dx", np.pi / 2),
        (r"\int_0^\infty \frac{\sin x}{\sqrt x} dx", np.sqrt(np.pi / 2)),
        (r"\int_0^\infty \frac{1 - \cos x}{x^2} dx", np.pi / 2),
        (r"\int_0^\infty \frac{\sin 2x \cos x}{x} dx", np.pi / 2),
        (r"\int_0^\infty \frac{\sin^2 x}{x^2} dx", np.pi / 2),
        (r"\int_0^\infty J_0(x) dx", 1),
        (r"\int_{-\infty}^\infty \frac{\cos x}{1 + (x - 3)^2} dx", np.pi * np.cos(3) / np.e),
        (r"\sum_{n=1}^\infty \frac{\sin n}{n}", (np.pi - 1) / 2),
        (r"\sum_{n=1}^\infty (-1)^{n+1} \frac{\sin n}{n}", 1 / 2),
    ],
)
def test_known_values(text, value):
    assert Formula(text)() == pytest.approx(value, rel=1e-10)


@pytest.mark.parametrize(
    "body", [r"\sin x", r"\frac{\sin^2 x}{x}", r"\sin(x) (10^{-9} + 1/x)"], ids=str
)
def test_a_divergent_wave_has_no_value(body):
    with pytest.raises(AccuracyError):
        Formula(rf"\int_2^\infty {body} dx")()


def test_a_far_peak_is_not_faded_out():
    body = r"\cos(x) (\frac{1}{1 + x^2} + \frac{10^{-6}}{1 + (x - 3000)^2})"
    true = np.pi / np.e * (1 + 1e-6 * np.cos(3000))
    assert Formula(rf"\int_{{-\infty}}^\infty {body} dx")() == pytest.approx(true, rel=1e-10)


@pytest.mark.parametrize(("shape", "status"), [("k", "confirmed"), ("k - 1", "refuted")])
def test_the_inversion_formula_of_gil_pelaez(shape, status):
    wave = rf"\Im\left(e^{{-i \omega x}} (1 - i \omega/r)^{{-{shape}}}\right)"
    printed = rf"\frac12 - \frac1\pi \int_0^\infty {wave} \frac{{d\omega}}{{\omega}}"
    assert check(printed, Gamma("k", "r").cdf(), repair=False).status == status
