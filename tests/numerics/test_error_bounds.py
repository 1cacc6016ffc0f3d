"""The float64 error bounds hold: each is compared with ball arithmetic at seeded points."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symlib.expressions.inputs import to_expr
from symlib.expressions.precision import to_ball, working_precision
from symlib.numerics.balls import compile_balls
from symlib.numerics.floats import compile_floats
from symlib.numerics.stable_forms import stable_form

u, z = sp.symbols("u z")
POINTS = 150

UNARY = [
    *("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "asin", "acos"),
    *("asinh", "acosh", "atanh", "gamma", "loggamma", "erf", "erfc", "erfi", "Ei", "Si", "Ci"),
    *("Abs", "arg", "factorial", "E1", "digamma", "trigamma", "erfinv", "erfcinv"),
]
BINARY = [
    *("besseli", "besselj", "besselk", "bessely", "lowergamma", "uppergamma", "expint"),
    *("binomial", "rf", "Pow"),
]
FUNCTIONS = [
    *(getattr(sp, name)(z) for name in UNARY),
    *(getattr(sp, name)(u, z) for name in BINARY),
    *(sp.besseli(0, z), sp.besselj(1, z), sp.polylog(2, z), sp.log(1 + z), 1 - sp.exp(z)),
    *(
        sp.hyper([u], [u + sp.Rational(3, 2)], z),
        sp.hyper([1], [u, 2], z),
        sp.hyper([u, 1], [3], z),
    ),
]


def spread(rng, low, high, signed=False):
    sizes = 10 ** rng.uniform(low, high, POINTS)
    return sizes * rng.choice([-1, 1], POINTS) if signed else sizes


def bounded_points(expr, first, second, in_floats=None):
    """Assert the bound wherever one is given, and count those points."""
    values, errors = compile_floats(in_floats or expr, (u, z))(first, second)
    rows = np.flatnonzero(np.isfinite(errors) & np.isfinite(values))
    with working_precision(600):
        for row in rows:
            point = [to_ball(to_expr(each[row])) for each in (first, second)]
            true = compile_balls(expr, (u, z))(*point)
            gap = (true - complex(values[row])).abs_lower()
            assert not gap > 1.01 * float(errors[row]) + 5e-324, (first[row], second[row], true)
    return rows.size


@pytest.mark.parametrize("expr", FUNCTIONS, ids=str)
def test_each_function(expr):
    rng = np.random.default_rng(1)
    first = spread(rng, -2, 2.3)
    turns = np.exp(1j * rng.uniform(-np.pi, np.pi, POINTS))
    arguments = (
        spread(rng, -6, 2.8),
        spread(rng, -1, 1.5, signed=True),
        spread(rng, -3, 2) * turns,
    )
    assert sum(bounded_points(expr, first, second) for second in arguments) > POINTS / 4


@pytest.mark.parametrize(
    "expr",
    [
        sp.exp(-z) * sp.besseli(u, z),
        sp.exp(z) * sp.besselk(u, z),
        sp.exp(z**2) * (u * sp.erfc(z) - sp.erfc(2 * z)),
        sp.exp(-z) * sp.cosh(z - u),
    ],
    ids=str,
)
def test_stable_forms_hold_where_the_factors_overflow(expr):
    rng = np.random.default_rng(2)
    first, second = spread(rng, -2, 1), spread(rng, 2.9, 4)
    assert bounded_points(expr, first, second, stable_form(expr)) == POINTS


expressions = st.recursive(
    st.sampled_from([u, z, u - z, sp.Rational(1, 3), sp.Integer(-2)]),
    lambda parts: st.one_of(
        st.builds(lambda a, b: a + b, parts, parts),
        st.builds(lambda a, b: a * b - a, parts, parts),
        st.builds(lambda a, b: a / (b + sp.pi), parts, parts),
        st.builds(lambda a, n: a**n, parts, st.sampled_from([2, 5, sp.S.Half, sp.Rational(7, 3)])),
        st.builds(lambda f, a: f(a * z), st.sampled_from([sp.exp, sp.sin, sp.atan]), parts),
        st.builds(lambda a: sp.log(1 + a * u), parts),
    ),
    max_leaves=8,
)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(expressions)
def test_random_expressions(expr):
    rng = np.random.default_rng(3)
    first = spread(rng, -3, 3)
    second = first * (1 + spread(rng, -12, 0, signed=True))
    bounded_points(expr, first, second)
