"""Partial fractions, and the tidying of results."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symlib.expressions.special import GammaP, GammaQ
from symlib.numerics.evaluate import evaluate_precisely
from symlib.transforms import invert_exactly, tidy
from symlib.transforms.partial_fractions import partial_fractions
from tests.transforms.catalogue import POINT, a, b, c, read, s, t, z

AT = {**POINT, "z": sp.Rational(-7, 5), "s": sp.Rational(17, 3)}


def assert_equal(left, right, point=AT):
    expected = evaluate_precisely(right + sp.I, point, 25)
    assert abs(evaluate_precisely(left + sp.I, point, 25) - expected) < 1e-20 * abs(expected)


def recombined(expr):
    parts = partial_fractions(expr, s)
    poles = (poles.total(lambda root, k: (s - root) ** -k) for poles in parts.poles)
    return sp.Add(*(k * s**n for n, k in parts.polynomial.items()), *poles)


@pytest.mark.parametrize(
    "text",
    [
        "s**5/((a*s + b)**2*(s + c))",
        "(s + z)/(s**3*(a*s**2 + b*s + z)**3)",
        "(s**2 + exp(-a))/(s*(s**3 + a*s + sqrt(b))**2)",
        "1/((s - sqrt(b))**2*(s**2 - b))",
    ],
)
def test_partial_fractions_add_up(text):
    assert_equal(recombined(read(text)), read(text))


def test_many_parameters_are_not_multiplied_out():
    p = sp.symbols("p0:20", positive=True)
    point = {"s": AT["s"], **{symbol.name: sp.Rational(n * n + 3, 7) for n, symbol in enumerate(p)}}
    stages = sp.Mul(*(rate / (s + rate) for rate in p))
    loop = 1 - p[0] * p[1] / ((s + p[2] + p[3] + p[0]) * (p[4] * (s + p[2]) + p[1] + p[5] + p[6]))
    mixture = (1 / (p[4] * (s + p[3]) + p[5]) + (p[0] / (s + p[3] + p[0]) - p[7]) / s) / loop
    for expr in (stages, mixture):
        assert_equal(recombined(expr), expr, point)
        assert sp.count_ops(recombined(expr)) < 3000


def test_roots_move_when_a_root_sum_is_differentiated():
    original = invert_exactly(1 / (s**3 + a * s + b), s, t).expr
    assert_equal(original.diff(a), invert_exactly(-s / (s**3 + a * s + b) ** 2, s, t).expr)


def test_variance_is_grouped_by_exponential():
    gap = b / (b + z + a * s)
    survival = (1 - gap) / ((z + a * s) * (1 - gap * c / (c + s)) * s)
    mean, square = (
        invert_exactly(f.subs(z, 0), s, t).expr for f in (survival, -2 * survival.diff(z))
    )
    variance = tidy(square - mean**2)
    assert_equal(variance, square - mean**2)
    assert len(variance.atoms(sp.exp)) == 2
    assert sp.count_ops(variance) < 75


def test_complements_and_powers():
    assert tidy(a - a * GammaP(b, t)) == a * GammaQ(b, t)
    assert tidy(1 - sp.erf(t)) == sp.erfc(t)
    assert tidy(a**c * (b / a) ** c * sp.exp(-c * sp.log(b))) == 1
    assert tidy(sp.sqrt(z**2)) != z


@pytest.mark.parametrize(
    "expr", [(1 - sp.exp(-a)) ** 10, (a + b + c + t + z) ** 300 + 1, sp.oo * a]
)
def test_what_would_grow_is_left_alone(expr):
    assert tidy(expr) == expr


LEAVES = st.sampled_from(
    [
        *(a, b, z, sp.S(2), sp.sqrt(a), sp.sqrt(z), sp.sqrt(a - z), sp.I),
        *(sp.exp(a), sp.exp(-a / b)),
        *((a * z) ** c, (2 * a / b) ** (c - 1), sp.log(a * z), sp.log(4 / a), sp.erfc(z), z**c),
    ]
)


def combine(parts):
    pairs = st.tuples(parts, parts)
    operations = (lambda p: p[0] + p[1], lambda p: p[0] * p[1], lambda p: p[0] / (p[1] + 7))
    return st.one_of(*map(pairs.map, operations), parts.map(lambda p: (1 - p) ** 2))


@settings(derandomize=True, deadline=None, max_examples=80, database=None)
@given(st.recursive(LEAVES, combine, max_leaves=8))
def test_tidy_keeps_the_value(expr):
    assert_equal(tidy(expr), expr)
