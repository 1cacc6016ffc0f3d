"""Definite integrals and sums, against quadrature and against adding the terms."""

import mpmath
import pytest
import sympy as sp

from symlib.expressions.parsing import parse
from symlib.numerics.evaluate import evaluate_precisely
from symlib.numerics.program import is_closed_form
from symlib.transforms import definite, summed
from tests.transforms.quadrature import quadrature

a, b, c, p, y = sp.symbols("a b c p y", positive=True)
m, x = sp.symbols("m x", real=True)
k, n = sp.symbols("k n", integer=True, nonnegative=True)
POINTS = [
    dict(zip("abcmnp", map(sp.Rational, row.split()), strict=True))
    for row in ("3/2 3/4 12/5 -2/3 7 1/3", "4/5 2 1 3/5 2 3/5", "3 1 7/2 0 1 1/10")
]

INTEGRALS = """
    y**c*a**2/(1 + a)*(1 + y)*exp(-a*y) | 0 | oo
    y**(m + 1)*y**(c - 1)*exp(-(y/b)**c) | 0 | oo
    y**(c - 1)*exp(-(y/b)**c)*log(c/b*(y/b)**(c - 1)*exp(-(y/b)**c)) | 0 | oo
    y**(c - 1)*exp(-a*y)*log(y)**2 | 0 | oo
    log(1 + y/b)*(1 + y/b)**(-a - 3) | 0 | oo
    y**a*(1 - y)**b*log(1 - y) | 0 | 1
    exp(-a*y - b*y**2/2) | 0 | oo
    y**2*exp(m*y - b*y**2) | a | oo
    y**c*exp(-a*y - b*y**2) | 0 | oo
    y**m*exp(-a*y - b/y) | 0 | oo
    y*a*b*exp(-b*y)*(1 - exp(-b*y))**(a - 1) | 0 | oo
    exp(-a*(exp(b*y) - 1)) | 0 | oo
    y**n*exp(-y)*y**(a - 1)*exp(-b*y) | 0 | oo
    y**a*exp(-b*y)/(c + y)**p | 0 | oo
    y**a/(1 + y**2)**(a + 2) | 0 | oo
    y**(a - 1)*exp(-b*y**c) | p | oo
    y**(a - 1)*exp(-b*y**c) | 0 | p
    y**(a - 1)*exp(-b*y**c) | p | 5
    y**(-a - 4)*exp(-b/y**c) | p | oo
    y**(-a)*exp(-b*y) | c | oo
    y**a*log(y)*exp(-b*y) | c | oo
    (y - c)**a*exp(-b*y) | c | oo
    (y**2 - c**2)**a*exp(-b*y) | c | oo
    y**a*(c - y)**b*exp(m*y) | 0 | c
    y*exp(-a*y)*exp(-b*(c - y)) | 0 | c
    y**a*(1 - y)**b | 0 | p
    y**a*(1 - y**c)**b | 0 | 1
    y**a/(1 + y)**(a + b + 4) | c | oo
    y**a*GammaQ(c, b*y) | 0 | oo
    GammaQ(c, b*y) | a | oo
    y**(a - 1)*exp(-y)*GammaP(c, b*y) | 0 | oo
    y*erfc(a*y)*exp(-b*y**2) | 0 | oo
    y**(c + 1)*besselk(c, a*y)*besselj(0, b*y) | 0 | oo
    y**c*airyai(y) | 0 | oo
    Max(y - c, 0)*exp(-a*y) | 0 | oo
    Min(y, c)*b/(b + y)**(a + 4) | 0 | oo
    y**c*exp(-(log(y) - m)**2/(2*p**2))/y | 0 | a
    x**3*exp(-(x - m)**2/(2*b**2)) | -oo | oo
    x*exp(-(x - m)**2/(2*b**2)) | -oo | -a
    exp(-(c - a*x)**2)*exp(-(x - m)**2/b) | -oo | oo
    x**2*exp(-Abs(x)/p) | -oo | oo
    x*exp(-x - exp(-x)) | -oo | oo
    x**2*exp(-x)/(1 + exp(-x))**2 | -oo | oo
    (x + 1)**a*(1 - x)**b | -1 | 1
"""

SUMS = """
    k**2*a**k*exp(-a)/factorial(k) | 0 | oo
    exp(m*k)*a**k/factorial(k) | 0 | oo
    a**k/factorial(k) | 0 | n
    k*a**k/factorial(k) | n + 1 | oo
    a**k/(factorial(k)*gamma(k + c)) | 0 | oo
    a**k/(factorial(k)*(k + 1)) | 0 | oo
    k*binomial(n, k)*p**k*(1 - p)**(n - k) | 0 | n
    binomial(n, k)*p**k*(1 - p)**(n - k)*a**k | 0 | n
    binomial(n, k)*p**k*(1 - p)**(n - k) | 0 | 1
    k**2*p*(1 - p)**(k - 1) | 1 | oo
    p*(1 - p)**(k - 1) | 1 | n
    p**k/k | 1 | oo
    k*binomial(k + c - 1, k)*p**c*(1 - p)**k | 0 | oo
    binomial(k + c - 1, k)*p**c*(1 - p)**k | 0 | n
    (1 - exp(-a*k))*p**k | 0 | oo
    k**2 | 1 | n
"""


def read(text):
    return parse(text, (a, b, c, k, m, n, p, x, y))


def rows(block):
    return [line.strip() for line in block.strip().splitlines()]


def at(expr, point):
    return expr.subs({symbol: point[symbol.name] for symbol in expr.free_symbols - {k, x, y}})


@pytest.mark.parametrize("row", rows(INTEGRALS))
def test_integral_agrees_with_quadrature(row):
    f, low, high = map(read, row.split("|"))
    variable = x if f.has(x) else y
    closed = definite(f, variable, low, high)
    assert is_closed_form(closed)
    for point in POINTS:
        ends = [float(at(end, point)) for end in (low, high)]
        inner = [u for u in (-9, 0, 1, float(point["c"]), 9) if ends[0] < u < ends[1]]
        expected = quadrature(at(f, point), variable, [*ends, *inner])
        found = complex(evaluate_precisely(closed, point, 12))
        assert found == pytest.approx(expected, rel=1e-8, abs=1e-13)


@pytest.mark.parametrize("row", rows(SUMS))
def test_sum_agrees_with_its_terms(row):
    f, low, high = map(read, row.split("|"))
    closed = summed(f, k, low, high)
    assert is_closed_form(closed) and not closed.has(sp.Sum)
    for point in POINTS:
        term = sp.lambdify(k, at(f, point), "mpmath")
        counts = range(at(low, point), min(at(high, point), 400) + 1)
        expected = float(mpmath.fsum(term(mpmath.mpf(count)) for count in counts))
        assert float(evaluate_precisely(closed, point, 12)) == pytest.approx(expected, rel=1e-10)


def test_results_are_written_as_a_person_would():
    assert definite(y ** (a - 1) * sp.exp(-b * y), y, 0, sp.oo) == sp.gamma(a) / b**a
    assert summed(k * sp.binomial(n, k) * p**k * (1 - p) ** (n - k), k, 0, n) == n * p
    assert summed(k * a**k * sp.exp(-a) / sp.factorial(k), k, 0, sp.oo) == a


def test_divergence_is_stated():
    moment = definite(y * (1 + y) ** (-a - 1), y, 0, sp.oo)
    assert [moment.subs(a, value) for value in (sp.S.Half, 1, 2)] == [sp.oo, sp.oo, sp.S.Half]
    assert definite(-sp.exp(-y) / y, y, 0, sp.oo) == -sp.oo
    assert summed(a**k, k, 0, sp.oo).subs(a, 2) is sp.nan


@pytest.mark.parametrize(
    "row",
    [
        *("1/(y - 1)**2 | 0 | 2", "1/(1 - y) | 0 | 2", "sin(y) | 0 | oo", "1/x**2 | -1 | 1"),
        *("(1 - exp(-y))/y | 0 | oo", "x/(1 + x**2) | -oo | oo", "exp(y) | 0 | oo"),
        *("y/(1 - y)**3 | 0 | a", "exp(-x**2)/x | -oo | oo", "exp(1/(y - 1))/(y - 1)**2 | 0 | 2"),
    ],
)
def test_no_finite_value_is_made_up(row):
    f, low, high = map(read, row.split("|"))
    assert definite(f, x if f.has(x) else y, low, high) in (None, sp.oo)
