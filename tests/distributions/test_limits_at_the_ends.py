"""Limits at 0 and ∞, which decide the moments that exist and the times that are never reached."""

import pytest
import sympy as sp

import symlib as sl
from symlib.distributions.tails import limit_at_end

AT_INFINITY = {
    "(x + 120)**1.87 - 120**1.87": "oo",
    "(x + c)**b - c**b": "oo",
    "((x + 1)**1.8734529106 - x**1.8734529106)/x**0.8734529106": "1.8734529106",
    "sqrt(x + 1) - sqrt(x)": "0",
    "x*(1 - exp(-a/x))": "a",
    "(1 + 1/x)**x": "exp(1)",
    "x**3*exp(-(x + 1)**b)": "0",
    "x*exp(-exp(x))": "0",
    "x**9*exp(-log(x)**2)": "0",
    "log(exp(-b*x)/x)/x": "-b",
    "log(log(x)**2/x**3)/log(x)": "-3",
    "x*erfc(log(x))": "0",
    "x*exp(x)*expint(1, x)": "1",
    "gamma(x + 1)/(x*gamma(x))": "1",
    "x + sin(x)": "oo",
    "tanh(x) + atan(x) + Min(x, 3) + x*Heaviside(3 - x)": "4 + pi/2",
}
AT_ZERO = {
    "(1 - exp(-x) - x)/x**2": "-1/2",
    "x/sinh(x)": "1",
    "exp(-1/x)/x**5": "0",
    "x*besselk(1, x)": "1",
    "x*gamma(x)": "1",
    "exp(-x)/x**0.37": "oo",
}


@pytest.mark.parametrize(
    ("text", "end", "limit"),
    [(k, end, v) for end, table in ((sp.oo, AT_INFINITY), (0, AT_ZERO)) for k, v in table.items()],
)
def test_limits(text, end, limit):
    assert limit_at_end(sl.parse(text), sl.x, end) == sl.parse(limit)


@pytest.mark.parametrize("text", ["sin(x)", "x**a/x**b", "exp(x**(a - 1))", "x*exp(-x**(a - 1))"])
def test_no_limit_is_given_where_there_is_none_or_it_depends_on_a_parameter(text):
    assert limit_at_end(sl.parse(text), sl.x, sp.oo) is None
