"""The forward transform, against quadrature and against the inverse."""

import mpmath
import pytest
import sympy as sp

from symlib.errors import SymlibError
from symlib.numerics.evaluate import evaluate_precisely
from symlib.transforms import invert_exactly, transform_exactly
from tests.transforms.catalogue import CATALOGUE, POINT, a, b, c, read, s, t

AT = {**POINT, "s": 4 + sp.I, "z": sp.Rational(-1, 3)}

ORIGINALS = """
    t**a*exp(-b*t); a**2/(1 + a)*(1 + t)*exp(-a*t); t**2*exp(-a*t)*sin(b*t + c); sin(a*t)**3; 2**t
    sin(a*t)/t; (1 - cos(a*t))/t**2; t**(a - 1)*cos(b*t); t**(-c); t**(-1 - c)*(1 - exp(-t))
    t*Heaviside(t - a); Piecewise((t, t < 1), (2 - t, t < 2), (0, True)); Abs(t - 1); Min(t, a)
    Heaviside(t - b)*Heaviside(a - t); Heaviside(t - z); Heaviside(t - b)/t**a; Abs(sin(pi*t/b))
    floor(t/b); exp(a*floor(t/b) - t); t*log(a*t); sin(t)*log(t); t*besselj(1, a*t); t/(exp(t) - 1)
    t**c*besselj(1, a*t); cos(a*sqrt(t))/sqrt(t); exp(a*t)*erfc(sqrt(a*t)); t*exp(-a*t**2)
    exp(-a*(t - b)**2/(2*b**2*t))/t**(3/2); a/(1 + t)**(a + 1); 1/(1 + t**2); Ci(a*t); atan(t)
    bessely(0, a*t); Ei(a*t); Ei(-a*t); cosh(z*t); (1 - exp(-t))**a; exp(-sqrt(t))
    Piecewise((t**(a - 1)*(1 - t)**c, t < 1), (0, True)); uppergamma(a, b*t); log(1 + t)
    Max(1, a, t)
"""

ONE_WAY = {
    "exp(-c*sqrt((s + a)*(s + b)))/s",
    "exp(-a*(1 - exp(-b*s)*c/(s + c)))/s",
    "(1 - exp(-b*s)/2)**(-a)/s",
    "1/(s*(3 - exp(-a*s) - exp(-b*s)))",
    "besselk(c, a*sqrt(s))/sqrt(s)",
    "exp(a*s)*besselk(c, a*s)",
    "exp(a*s)*besselk(c, a*s)/s",
    "exp(a/s)*besselk(0, a/s)/sqrt(s)",
    "besselk(0, c*sqrt(s**2 + a))",
    "polygamma(0, a*s)/s",
}
"""The transforms of the catalogue whose originals the forward rules do not recognise."""


def image(original):
    return transform_exactly(original, t, s).expr


@pytest.mark.parametrize("text", ORIGINALS.replace("\n", ";").strip("; ").split(";"), ids=str.strip)
def test_transform_agrees_with_quadrature(text):
    original = read(text)
    values = {symbol: AT[symbol.name] for symbol in original.free_symbols - {t}}
    function = sp.lambdify(t, original.subs(values), "mpmath")
    kinks = sorted({1, 2, *(0.75 * k for k in range(13))})
    expected = mpmath.quad(lambda u: function(u) * mpmath.exp(-(4 + 1j) * u), kinks, maxdegree=4)
    assert abs(evaluate_precisely(image(original), AT, 15) / expected - 1) < 1e-9


@pytest.mark.parametrize("text", [text for text in CATALOGUE if text not in ONE_WAY])
def test_transform_of_the_original_is_the_transform(text):
    again = image(invert_exactly(read(text), s, t).expr)
    assert (
        abs(evaluate_precisely(again, AT, 15) / evaluate_precisely(read(text), AT, 15) - 1) < 1e-13
    )


def test_results_are_written_as_in_the_tables():
    assert image(sp.sin(a * t) / t) == sp.atan(a / s)
    assert image(sp.sinc(t)) == sp.atan(1 / s)
    assert image(t**sp.I) == sp.gamma(1 + sp.I) * s ** (-1 - sp.I)
    assert image(sp.besselj(0, a * t)) == 1 / sp.sqrt(s**2 + a**2)
    assert image(sp.exp(-a * t) * sp.sin(b * t)) == b / ((s + a) ** 2 + b**2)


def test_bessel_k_on_both_sides_of_its_rate():
    for point in (sp.S.One, sp.S(3)):
        expected = mpmath.acos(point / 2) / mpmath.sqrt(4 - point**2)
        found = evaluate_precisely(image(sp.besselk(0, 2 * t)), {"s": point}, 15)
        assert abs(found) == pytest.approx(abs(expected))


def test_impulses():
    assert image(sp.DiracDelta(t, evaluate=False)) == 1
    assert image(t * sp.DiracDelta(2 * t - a)) == a * sp.exp(-a * s / 2) / 4
    assert image(sp.DiracDelta(t - a, 1)) == s * sp.exp(-a * s)


@pytest.mark.parametrize(
    "text",
    [
        *("1/t", "cos(t)/t", "(1 - exp(-t))/t**2", "t**(-3/2)", "1/(t - 1)"),
        *("exp(t**2)", "exp(1/t)"),
        *("atan(2*t/(1 - t**2))", "tan(t)", "t**t", "besselj(0, t)/t", "Heaviside(sin(t) - 1/2)"),
    ],
)
def test_no_transform_is_made_up(text):
    assert transform_exactly(read(text), t, s) is None


def test_transform_is_undefined_where_the_integral_diverges():
    with pytest.raises(SymlibError):
        evaluate_precisely(image(t**-c), {**AT, "c": sp.Rational(3, 2)}, 10)
