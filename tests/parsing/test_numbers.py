"""Decimals as journals set them, and their powers."""

import math

import pytest
import sympy as sp

import symlib as sl
from symlib.expressions.printing import to_latex, to_text

A = 0.987654321
POWERS = {
    "0.999^{10000}": 0.999**10000,
    "(1 - 10^{-6})^{10^6}": math.exp(10**6 * math.log1p(-1e-6)),
    r"\sqrt{1 + 2 \cdot 0.999^{-10000}}": math.sqrt(1 + 2 * 0.999**-10000),
    r"(0.999^{10000})^{\pi}": 0.999 ** (10000 * math.pi),
    "exp(10000*log(0.999))": 0.999**10000,
    f"24^{A}": 24**A,
    f"root(24, {A})": 24 ** (1 / A),
    f"exp(1 + {A}*log(24))": math.e * 24**A,
    f"6^{A} * 10^{A} * 14^{A}": 840**A,
    f"(24^0.987)^{A}": 24 ** (0.987 * A),
    f"(24^x)^({A}/x)": 24**A,
}


@pytest.mark.parametrize("text", POWERS)
def test_long_powers_are_read_printed_and_exported(text):
    expr, expected = sl.parse(text), pytest.approx(POWERS[text], rel=1e-9)
    for again in (expr, sl.parse(to_latex(expr)), sl.parse(to_text(expr))):
        assert float(sl.Formula(again)) == expected
    for language in ("numpy", "mpmath"):
        module = {}
        exec(sl.Formula(expr).to_source(language, name="power"), module)
        assert float(module["power"]()) == expected


def test_a_long_power_is_checked_to_the_last_digit():
    assert sl.check("4.517e-5", "0.999^{10000}").status == "confirmed"
    assert sl.check("4.540e-5", "0.999^{10000}").status == "refuted"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r"10\cdot25", 250),
        ("1·3·5", 15),
        ("2·3²", 18),
        ("2·10⁻³", sp.Rational(1, 500)),
        ("10 − 3", 7),
        ("2(4−1) + 1e−1", sp.Rational(61, 10)),
        ("1 +\n2\n− 4", -1),
        ("1.5 × 100", 150),
        (r"\rme^{\rmi\pi}", -1),
    ],
)
def test_numerals_with_one_reading(text, value):
    assert sl.parse(text) == value


@pytest.mark.parametrize(
    "text", ["= 0.3", r"\mathbf{0.3}", r"\begin{equation} E[T] = 0.3 \tag{4} \end{equation}"]
)
def test_a_displayed_number_may_be_rounded(text):
    assert sl.check(text, "0.32").status == "confirmed"
    assert sl.check(text, "0.42").status == "refuted"


def test_checks_finish_on_long_powers():
    assert sl.check("exp(-(t/1080)^1.7654321)", "exp(-(t/1080)^1.7654329)").status == "refuted"
    assert sl.check(f"(24 + 24x)^{A}", "24(1 + x)").status == "refuted"
    point = {"p": 1e-9, "n": 10**9}
    assert sl.check("(1 - 10^{-9})^{10^9}", "(1 - p)^n", at=point).status == "confirmed"
