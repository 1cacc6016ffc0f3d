"""Values that are read off the transform: at time 0, and after the original has ended."""

import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import acb

import symlib as sl
from symlib.expressions.precision import working_precision
from symlib.numerics.inversion import InverseLaplace
from symlib.numerics.inversion.gaussian_transform import GaussianTransform

s, j = sp.Symbol("s"), sp.Symbol("j", positive=True, integer=True)
HALF_NORMAL = sp.exp(s**2 / 2) * sp.erfc(s / sp.sqrt(2))
RAYLEIGH = 1 - sp.sqrt(sp.pi / 2) * s * HALF_NORMAL


@pytest.mark.parametrize(
    ("transform", "value"),
    [
        ((1 - RAYLEIGH**j) / s, 1),
        (RAYLEIGH**j / s, 0),
        (s * RAYLEIGH, 1),
        (1 - HALF_NORMAL, -sp.sqrt(2 / sp.pi)),
        (HALF_NORMAL ** (j + 1), 0),
        (sp.exp(-s) / s, 0),
        (s**3 * sl.LogNormal(0, 1).transform(s) ** j, 0),
        ((1 - sl.Frechet(3, 1).transform(s) ** j) / s, 1),
        (1 / sp.sqrt(s + 1), sp.oo),
    ],
)
def test_an_initial_value_is_exact_where_the_leading_term_shows(transform, value):
    assert sp.simplify(InverseLaplace(transform, s, 0)) == sp.simplify(value)


def test_an_initial_value_is_not_guessed_where_leading_terms_cancel():
    node = InverseLaplace(s / (s + 1) - 1 / (1 + 2 / s), s, 0)
    assert sl.Formula(node)() == pytest.approx(1, rel=1e-10)


@pytest.mark.parametrize("alpha", [2, 2.5])
def test_the_original_of_an_entire_transform_ends(alpha):
    law = sl.TruncatedPareto(1, 5, alpha)
    sf = sl.invert((1 - law.transform(s)) / s, s, "t", method="numerical")
    assert sf(t=20) == 0
    assert sf(t=4.999) == pytest.approx(law.sf()(x=4.999), rel=1e-10)


def test_a_tail_that_is_only_faint_does_not_end():
    law = sl.Mixture(["1 - 10**-40", "10**-40"], [sl.TruncatedPareto(1, 5, 2), sl.Pareto(1, 3)])
    sf = sl.invert((1 - law.transform(s)) / s, s, "t", method="numerical")
    assert sf(t=20) == pytest.approx(1e-40 / 20**3, rel=1e-10, abs=0)


@pytest.mark.parametrize("n", [0, 1, 2, 4])
def test_the_gaussian_transform_keeps_its_digits(n):
    sizes = np.array([1e-3, 0.7, 3, 6.9, 7.1, 8.1, 10.1, 20])
    z = np.append(sizes[:, None] * np.exp(1j * np.array([0, 0.8, 1.57, 1.6, 2.4, 3.14])), 1e6)
    with np.errstate(all="ignore"):
        values, errors = GaussianTransform.floats(np.array(n), z)
    with working_precision(80):
        true = np.array([complex(GaussianTransform.ball(acb(n), acb(each))) for each in z])
    assert (np.abs(values - true) <= errors).all()
    assert (errors < 1e-11 * np.abs(true)).all()
    direct = mpmath.quad(lambda y: y**n * mpmath.exp(-y * y - 1.4 * y), [0, 2, math.inf])
    assert true[6] == pytest.approx(float(direct), rel=1e-12)
