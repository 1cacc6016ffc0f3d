"""Values that are too large to write out are held or refused, and limits are bounded."""

import math
from decimal import Decimal

import mpmath
import pytest

import symlib as sl
from symlib import Formula

HUGE = 10**12


@pytest.mark.parametrize(
    "text",
    [
        *("2**n", "2**(n + x)", "(x/3)**n", "sqrt(3)**n", "exp(n*log(2))", "n**n", "sin(exp(n))"),
        *("n!", "gamma(n + 1/2)", "binomial(2*n, n)", "rf(x, n)", "harmonic(n)", "bernoulli(n)"),
        *("legendre(n, x)", "uppergamma(n, x)", "polygamma(2, n)", "Integral(2**n*u, (u, 0, 1))"),
    ],
)
def test_a_value_far_beyond_a_limit_is_refused(text):
    with pytest.raises(sl.DomainError, match="beyond the limit"):
        Formula(text).subs(n=HUGE)


@pytest.mark.parametrize(
    "call",
    [
        lambda: sl.Exponential("2**n").subs(n=HUGE),
        lambda: sl.Drift(1).time_changed("2**t - 1").at(HUGE).mean(),
        lambda: sl.check("x", "x", at={"n": HUGE, "x": "n!"}),
        lambda: sl.check("x", "x", where={"n": {HUGE}, "x": "(0, 2**n)"}),
        lambda: sl.check("n", "n", where={"n": range(0, HUGE, 2)}),
        lambda: Formula("x").subs(x=10**5000),
        lambda: Formula("x")(x=mpmath.mpf("1e1000000000000")),
        lambda: Formula("x").evalf(x=Decimal("1e999999999")),
        lambda: Formula("pi").evalf(10**6),
        lambda: sl.invert("1/(s + log(1 + s))").evalf(1001, t=1),
        lambda: Formula("exp(x)").diff("x", 10**6),
        lambda: Formula("sin(sin(sin(sin(sin(sin(x))))))").diff("x", 50),
        lambda: sl.laplace("DiracDelta(t - 1, 10**6)"),
    ],
)
def test_every_way_in_has_a_limit(call):
    with pytest.raises(sl.SymlibError, match="beyond the limit"):
        call()


@pytest.mark.parametrize(
    ("text", "n", "value"),
    [
        ("(1 - 1/n)**n", HUGE, math.exp(-1)),
        ("(-2)**n/(2**n + 1)", 10**5 + 1, -1),
        ("n!/gamma(n)", 500_000, 500_000),
        ("binomial(2*n, n)/4**n*sqrt(pi*n)", 10**5, 1 - 1 / 8e5 + 1 / 128e10),
        ("binomial(10, n)", 5000, 0),
        ("chebyshevt(n, 3/10)", 5000, math.cos(5000 * math.acos(0.3))),
        ("harmonic(n) - harmonic(n - 1)", 10**5, 1e-5),
    ],
)
def test_a_value_just_beyond_a_limit_is_held(text, n, value):
    formula = Formula(text).subs(n=n)
    assert formula() == pytest.approx(value, rel=1e-10)
    assert len(str(formula)) + len(formula.latex()) < 400


def test_a_long_range_is_not_listed():
    assert sl.check("2*2**(n - 1)", "2**n", where={"n": range(1, HUGE)}).status == "proved"


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("(1 + a*x)**(1/x)", "exp(a)"),
        ("(a**x - 1)/x", "log(a)"),
        ("gamma(x) - 1/x", "-EulerGamma"),
        ("x*cot(x)", "1"),
        ("erfc(a/sqrt(x)) + exp(-(a/x)**b) + 1", "1"),
        ("Heaviside(a - 1 - x)*sin(x)/x", "Heaviside(a - 1)"),
        ("Piecewise((sin(a*x)/x, a < 1), (0, True))", "Piecewise((a, a < 1), (0, True))"),
        ("((x + 120)**1.87 - 120**1.87)/x", "1.87*120**0.87"),
    ],
)
def test_a_removable_singularity_has_a_closed_form(text, limit):
    assert Formula(text).subs(x=0).expr == sl.parse(limit)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("lowergamma(a, x)/x**a", 0.5),
        ("(1 - exp(-x**a))/x**a", 1),
        ("a*x*zeta(1 + x)", 2),
        (
            "a*((x + 120)**1.87 - 120**1.87)/((x + 7)**0.313 - 7**0.313)",
            3.74 * 120**0.87 / 0.313 * 7**0.687,
        ),
    ],
)
def test_any_other_limit_is_found_numerically(text, value):
    assert Formula(text).subs(x=0)(a=2) == pytest.approx(value, rel=1e-10)


@pytest.mark.parametrize("text", ["1/x", "a/x**b", "log(x)", "sin(1/x)"])
def test_a_true_singularity_is_named(text):
    with pytest.raises(sl.DomainError, match="singular at x = 0"):
        Formula(text).subs(x=0)
