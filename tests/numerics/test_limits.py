"""Written limits, which are taken at the point and not by SymPy with symbols in them."""

import math

import pytest

import symlib as sl

MIXED_HAZARD = r"\lim_{t \to \infty} \frac{a e^{-at} + b e^{-bt}}{e^{-at} + e^{-bt}}"
GAMMA_HAZARD = r"\lim_{t \to \infty} \frac{r^k t^{k-1} e^{-rt}}{\Gamma(k, rt)}"


@pytest.mark.parametrize(
    ("printed", "limit", "where", "status"),
    [
        (r"\min(a, b)", MIXED_HAZARD, None, "confirmed"),
        ("a", MIXED_HAZARD, {"a": "(2, 3)", "b": "(0, 1)"}, "refuted"),
        ("r", GAMMA_HAZARD, None, "confirmed"),
        ("0", GAMMA_HAZARD, None, "refuted"),
        ("1 - p", r"\lim_{K \to \infty} \frac{1 - p}{1 - p^{K+1}}", {"p": "(0, 1)"}, "confirmed"),
        ("1 - p", r"\lim_{K \to \infty} \frac{1 - p}{1 - p^{K+1}}", None, "refuted"),
    ],
)
def test_a_limit_may_depend_on_the_order_of_its_parameters(printed, limit, where, status):
    assert sl.check(printed, limit, where=where).status == status


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r"\lim_{n \to \infty} \frac{n! e^n}{n^{n + 1/2}}", math.sqrt(2 * math.pi)),
        (r"\lim_{x \to \pi} \frac{\sin x}{x - \pi}", -1),
        (r"\lim_{x \to -\infty} \arctan x", -math.pi / 2),
        (r"\lim_{x \to \infty} e^{-10^{-60} x}", 0),
        (r"\lim_{x \to \infty} \frac{\ln(2x)}{\ln x}", 1),
        (r"\lim_{x \to 1^-} \frac{1}{x - 1}", -math.inf),
    ],
)
def test_values(text, value):
    assert sl.Formula(text)() == pytest.approx(value, rel=1e-10, abs=0)


@pytest.mark.parametrize(
    "text",
    [
        r"\lim_{x \to \infty} x \sin x",
        r"\lim_{x \to 1} \frac{1}{x - 1}",
        r"\lim_{x \to 1} \frac{|x - 1|}{x - 1}",
        r"\lim_{n \to \infty} \sum_{k=1}^n \frac{k}{n^2}",
    ],
)
def test_no_limit_is_made_up(text):
    with pytest.raises(sl.SymlibError, match=r"no value|number of terms"):
        sl.Formula(text)()


def test_a_singular_point_is_approached_with_the_number_of_terms_held():
    assert sl.Formula(r"\sum_{k=0}^n p^k z^k").diff("z")(z=0, p=0.25, n=3) == pytest.approx(0.25)
