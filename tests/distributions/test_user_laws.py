"""Laws that are defined outside symlib, from a density alone."""

import math
from dataclasses import dataclass

import pytest
import sympy as sp

import symlib as sl


def law_with(density, **properties):
    members = {name: property(lambda _, value=value: value) for name, value in properties.items()}
    members["density"] = lambda _, y: density(y)
    return dataclass(frozen=True)(type("Own", (sl.Distribution,), members))()


def test_floats_in_a_density_are_the_decimals_that_were_typed():
    assert law_with(lambda y: 0.3 * sp.exp(-0.3 * y)).mean().expr == sp.Rational(10, 3)


@pytest.mark.parametrize(
    "density, cause",
    [
        (lambda y: 3 * sp.exp(-y) - 4 * sp.exp(-2 * y), "negative at"),
        (lambda y: 2 * sp.exp(-y), "total probability"),
        (lambda y: math.exp(-y), r"write it with sympy\.exp"),
    ],
)
def test_what_is_no_density_is_refused(density, cause):
    with pytest.raises(sl.DomainError, match=cause):
        law_with(density).mean()


def test_a_law_may_be_all_atoms():
    law = law_with(lambda y: 0, atoms={1: 0.3, 2: 0.7})
    assert law.mean().expr == sp.Rational(17, 10)
    assert (law.rvs(10_000, rng=0) == 1).mean() == pytest.approx(0.3, abs=0.02)
    assert list(law.ppf([0.1, 0.3, 0.31])) == [1, 1, 2]


def test_a_narrow_law_far_from_zero_has_its_variance():
    mass = (1 + sp.erf(100 / sp.sqrt(2))) / 2
    law = law_with(lambda y: sp.exp(-((y - 100) ** 2) / 2) / sp.sqrt(2 * sp.pi) / mass)
    assert float(law.var()) == pytest.approx(1, rel=1e-10)


def test_a_threshold_may_lie_on_a_kink_of_the_total_damage():
    triangle = law_with(lambda y: sp.Piecewise((y, y < 1), (2 - y, True)), support=(0, 2))
    mean = sl.FirstPassage(sl.CompoundPoisson(1, triangle), 5).lifetime.mean()
    # The sum of n triangles is that of 2n uniforms, whose law is Irwin and Hall's.
    below = (
        sum((-1) ** k * math.comb(2 * n, k) * (5 - k) ** (2 * n) for k in range(5))
        / math.factorial(2 * n)
        for n in range(40)
    )
    assert float(mean) == pytest.approx(sum(below), rel=1e-10)
