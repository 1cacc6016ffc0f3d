"""A pasted equation loses the name on its left, and never a term."""

import pytest

import symlib as sl
from symlib.errors import ParseError
from symlib.expressions.parsing import parse
from symlib.expressions.parsing.equations import without_name

SYMBOLS = ["a", "lambda", "t", "rho_1"]


def read(text):
    return parse(without_name(text, SYMBOLS), SYMBOLS)


@pytest.mark.parametrize(
    "name",
    [
        "E[T]",
        "MTTF",
        "𝔼[τ²]",
        r"\operatorname{Var}(\tau_\nu)",
        r"\mathbb{E}\left[\tau_{\nu-1} \mid N = 2\right]",
        r"{\rm E}\,\tau",
        r"\bar{F}_T(t)",
        r"R(t) = \Pr\{T > t\}",
        r"\sigma_T^2",
        r"f^*(s)",
    ],
)
def test_a_name_is_passed_over(name):
    assert read(f"{name} = a/λ") == parse("a/lambda")


def test_wrappers_and_positions_are_kept():
    text = r"\begin{align}\label{eq:1} E[T] &= \frac{a}{\lambda} \\ &+ t. \end{align}"
    assert read(text) == parse("a/lambda + t")
    with pytest.raises(ParseError) as caught:
        read("E[T] = a + b")
    assert caught.value.position == 11


def test_the_right_side_stays_latex():
    with pytest.raises(ParseError, match="ambiguous"):
        read(r"\mathrm{E}[T] = a^23")


@pytest.mark.parametrize(
    "left",
    [
        "2E[T]",
        "aE[T]",
        "-E[T]",
        "E[T] - 1",
        "E[T]^2",
        "E[T](1 - a)",
        "T_{1} + T_{2}",
        "1 - R(t)",
        "a",
        "ρ₁",
        r"\lambda(1 + t)",
        r"\log R(t)",
        r"\Gamma(t)",
        "sin(t)",
        "E[T] <",
        "E[T] = 2a",
    ],
)
def test_a_left_side_that_holds_a_term_is_refused(left):
    with pytest.raises(ParseError):
        read(f"{left} = a/λ")


def test_a_pasted_equation_is_checked():
    variance = sl.Gamma(2, "mu").var()
    assert sl.check(r"\operatorname{Var}(\tau_\nu) = \frac{2}{\mu^2},", variance).status == "proved"
    assert sl.check(r"\mathrm{Var}[T] = 0.222", variance, at={"mu": 3}).status == "confirmed"
    assert sl.check("Var(T) = 0.2220", variance, at={"mu": 3}).status == "refuted"
