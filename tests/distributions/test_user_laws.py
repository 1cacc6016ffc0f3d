"""Laws that are defined outside symlib, from a density alone."""

import math
from dataclasses import dataclass

import pytest
import sympy as sp
from scipy import integrate, stats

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


a, b = sp.Rational(7, 2), sp.Rational(4, 3)


@pytest.mark.parametrize(
    "density, support, reference",
    [
        (lambda y: 1, (0, 1), stats.uniform()),
        (lambda y: sp.Piecewise((y, y < 1), (2 - y, True)), (0, 2), stats.triang(0.5, scale=2)),
        (lambda y: a * y ** (a - 1) / (1 + y**a) ** 2, (0, sp.oo), stats.fisk(3.5)),
        (lambda y: a * y ** (-a - 1) * sp.exp(-(y**-a)), (0, sp.oo), stats.invweibull(3.5)),
        (lambda y: a / y ** (a + 1), (1, sp.oo), stats.pareto(3.5)),
        (
            lambda y: b * y ** (a * b - 1) * sp.exp(-(y**b)) / sp.gamma(a),
            (0, sp.oo),
            stats.gengamma(3.5, 4 / 3),
        ),
    ],
)
def test_moments_and_probabilities_are_derived_in_closed_form(density, support, reference):
    law = law_with(density, support=support)
    assert all(each().is_closed_form for each in (law.mean, law.var, law.sf, law.cdf))
    assert [float(law.mean()), float(law.var())] == pytest.approx(reference.stats(), rel=1e-10)
    points = [0.3, 0.9, 1.5, 7]
    assert law.sf()(x=points) == pytest.approx(reference.sf(points), rel=1e-10)
    assert law.cdf()(x=points) == pytest.approx(reference.cdf(points), rel=1e-10)


def test_a_moment_that_the_table_finds_may_be_infinite():
    law = law_with(lambda y: b * y ** (b - 1) / (1 + y**b) ** 2)
    assert law.mean().expr.is_finite
    assert law.var().expr == sp.oo


def test_a_law_of_scipy_is_refused_with_advice():
    with pytest.raises(sl.DomainError, match="must be a symlib law"):
        sl.CompoundPoisson(1, stats.weibull_min(2))


def test_half_cauchy_shocks_add_up_although_their_transform_holds_sines():
    law, reference = law_with(lambda y: 4 / sp.pi / (4 + y**2)), stats.halfcauchy(scale=2)
    both = sl.invert(law.transform(sl.s) ** 2 / sl.s)
    expected, _ = integrate.quad(lambda y: reference.pdf(y) * reference.cdf(3 - y), 0, 3)
    assert both(t=3) == pytest.approx(expected, rel=1e-10)
    assert float(both.evalf(25, t=3)) == pytest.approx(expected, rel=1e-13)


def test_a_beta_law_is_sampled_although_sympy_rewrites_its_constant():
    a, b = sp.Rational(5, 2), sp.Rational(7, 2)
    law = law_with(lambda y: y ** (a - 1) * (1 - y) ** (b - 1) / sp.beta(a, b), support=(0, 1))
    assert stats.kstest(law.rvs(5000, rng=0), stats.beta(2.5, 3.5).cdf).pvalue > 0.01


@dataclass(frozen=True)
class Transmuted(sl.Distribution):
    """A law for |a| ≤ 1. Beyond that its total is still 1, but its density turns negative."""

    a: sp.Expr

    def density(self, y):
        return sp.exp(-y) * (1 - self.a + 2 * self.a * sp.exp(-y))


def test_a_density_must_stay_positive_for_the_values_that_its_symbols_get():
    law = Transmuted("a")
    survival = sl.RenewalDamage(sl.Exponential(1), law, 0.5, 4).lifetime.sf()
    assert law.mean()(a=[0.5, 1]) == pytest.approx([0.75, 0.5])
    assert sl.check("Abs(1 - a/2)", law.mean())
    for use in (
        lambda: law.mean()(a=[0.5, 1.1]),
        lambda: law.mean().subs(a=3),
        lambda: survival.evalf(20, a=3, t=2),
    ):
        with pytest.raises(sl.DomainError, match="the density of Transmuted"):
            use()


def test_a_density_with_a_bessel_function_has_its_mean():
    rice = law_with(lambda y: y * sp.exp(-(y**2 + 4) / 2) * sp.besseli(0, 2 * y))
    assert rice.mean()() == pytest.approx(stats.rice(2).mean(), rel=1e-10)
