"""Transforms of the kinds in published tables, against quadrature."""

import random

import pytest
import sympy as sp
from scipy import stats

import symlib as sl
from symlib.errors import DomainError
from symlib.numerics.evaluate import evaluate_precisely
from symlib.numerics.program import is_closed_form
from tests.transforms.catalogue import a, b, c, read, s, t
from tests.transforms.published import DECAYING, FRESH, HELD_OUT, ORIGINALS, UNCLOSED, listed
from tests.transforms.quadrature import quadrature

R = sp.Rational
SCALES = [R(1, 2), R(1), R(3, 2), R(2)]
ORDERS = [R(2, 5), R(1, 2), R(3, 4), R(1), R(3, 2), R(2), R(13, 5)]
"""Whole and half orders are where a form may be singular, or poles may meet."""

KNOWN = {
    "cos(a/t)/sqrt(t)": "sqrt(pi/s)*exp(-sqrt(2*a*s))*cos(sqrt(2*a*s))",
    "besselj(c, a/t)/t": "2*besselj(c, sqrt(2*a*s))*besselk(c, sqrt(2*a*s))",
}
"""Originals that oscillate too fast at 0 for quadrature, and their transforms in other forms."""

CLOSED = [text for text in listed(ORIGINALS + HELD_OUT + FRESH) if text not in listed(UNCLOSED)]


def by_quadrature(original, point):
    integrand = (original * sp.exp(-s * t)).subs(
        {z: point[z.name] for z in original.free_symbols - {t} | {s}}
    )
    breaks = [0, point["a"], point["b"], 1, 3, 6, 10, 16, 26]
    if original.has(sp.Abs):
        breaks += [sp.pi * (k + R(1, 2)) / point["a"] for k in range(16)]
    return quadrature(
        integrand, t, breaks if point["s"].as_real_imag()[0] > 1 else [*breaks, 60, 120]
    )


def agrees(text, transform, point):
    """Whether the transform has the value of the integral, or is undefined by its condition."""
    if transform.expr.is_Piecewise:
        condition = transform.expr.args[0].cond
        if not condition.subs({z: point[z.name] for z in condition.free_symbols}):
            with pytest.raises(DomainError):
                evaluate_precisely(transform.expr, point, 9)
            return True
    if text in KNOWN:
        expected = complex(read(KNOWN[text]).subs({z: point[z.name] for z in (a, c, s)}))
    else:
        expected = by_quadrature(read(text), point)
    return complex(evaluate_precisely(transform.expr, point, 9)) == pytest.approx(
        expected, rel=1e-7
    )


@pytest.mark.parametrize("text", CLOSED)
def test_transform_agrees_with_quadrature(text):
    transform, rng = sl.laplace(text), random.Random(text)
    assert is_closed_form(transform.expr)
    # Where there is an order to vary, it gets a second value.
    for at in (2 + 3 * sp.I, R(5, 2))[: 1 + read(text).has(b, c)]:
        point = {"a": rng.choice(SCALES), "b": rng.choice(ORDERS), "c": rng.choice(ORDERS), "s": at}
        assert agrees(text, transform, point), point


@pytest.mark.parametrize("text", listed(DECAYING))
def test_transform_holds_left_of_zero(text):
    transform = sl.laplace(text)
    assert is_closed_form(transform.expr)
    for at in (R(-1, 2), R(-1, 2) + sp.I / 4):
        assert agrees(text, transform, {"a": R(3, 2), "b": R(3, 4), "c": R(2, 5), "s": at}), at


@pytest.mark.parametrize(
    "text",
    [
        "besselk(1, t)",
        "bessely(2, t)*t",
        "besselk(0, t)/t",
        "1/sinh(t)",
        "exp(-t**2)/t**(3/2)",
        "cos(t)*besselk(4/3, t)",
    ],
)
def test_a_divergent_transform_has_no_closed_form(text):
    assert not is_closed_form(sl.laplace(text).expr)


def test_terms_that_diverge_at_zero_may_cancel():
    text = "1/(t**(3/2)*(t + 1)) - 1/t**(3/2)"
    assert is_closed_form(sl.laplace(text).expr)
    assert sl.laplace(text)(s=2) == pytest.approx(-sl.laplace("1/(sqrt(t)*(t + 1))")(s=2))


def test_the_rest_are_left_to_quadrature():
    assert not any(is_closed_form(sl.laplace(text).expr) for text in listed(UNCLOSED))


def test_results_are_written_as_in_the_tables():
    for original, transform in {
        "bessely(0, a*t)": "-2*asinh(s/a)/(pi*sqrt(a**2 + s**2))",
        "expint(2, t)": "1/s - log(s + 1)/s**2",
        "besselj(0, t)**2": "2*elliptic_k(-4/s**2)/(pi*s)",
        "t**(c - 1)*exp(-t**2)": "gamma(c)*hermite(-c, s/2)",
    }.items():
        assert str(sl.laplace(original).expr) == str(read(transform))


@pytest.mark.parametrize(
    "text", ["t**b*bessely(c, sqrt(t))", "(t**2 + 1)**(-c)", "t**c*exp(-1/t**2)"]
)
def test_transform_is_its_limit_where_poles_meet(text):
    transform = sl.laplace(text)
    for order in (R(1), R(3, 2), R(2)):
        assert agrees(text, transform, {"a": R(1), "b": R(2), "c": order, "s": R(5, 2)}), order


def test_an_erlang_law_of_high_order():
    assert str(sl.invert("(b/(s + b))**800/s").expr) == "GammaP(800, b*t)"
    assert str(sl.invert("(1 - (2/(s + 2))**800)/s").expr) == "GammaQ(800, 2*t)"
    density = sl.invert("(2/(s + 2))**800")
    assert is_closed_form(density.expr)
    assert density(t=400) == pytest.approx(stats.gamma.pdf(400, 800, scale=0.5), rel=1e-10)
    assert sl.laplace("GammaQ(800, 2*t)")(s=0.001) == pytest.approx(1000 * (1 - 1.0005**-800))
