"""Every law agrees with itself and with SciPy."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

import symlib as sl


@dataclass(frozen=True)
class Lindley(sl.Distribution):
    theta: sp.Expr

    def density(self, y):
        return self.theta**2 / (1 + self.theta) * (1 + y) * sp.exp(-self.theta * y)


@dataclass(frozen=True)
class Ramp(sl.Distribution):
    top: sp.Expr

    @property
    def support(self):
        return sp.S.Zero, self.top

    def density(self, y):
        return 2 * y / self.top**2


class Blend:
    """A weighted sum of SciPy laws, whose weights may be negative."""

    def __init__(self, *parts):
        self.parts = parts

    def __getattr__(self, name):
        return lambda *args: sum(w * getattr(law, name)(*args) for w, law in self.parts)


LAWS = [
    (sl.Exponential(0.5), stats.expon(scale=2)),
    (sl.Gamma(2.5, 3), stats.gamma(2.5, scale=1 / 3)),
    (sl.Gamma(3, 0.5), stats.gamma(3, scale=2)),
    (sl.Uniform(1, 4), stats.uniform(1, 3)),
    (sl.InverseGaussian(2, 3), stats.invgauss(2 / 3, scale=3)),
    (sl.LogNormal(0.5, 0.75), stats.lognorm(0.75, scale=np.exp(0.5))),
    (sl.Pareto(2, 4.5), stats.pareto(4.5, scale=2)),
    (sl.TruncatedPareto(1, 5, 2), stats.truncpareto(2, 5)),
    (sl.Frechet(2, 4.5), stats.invweibull(4.5, scale=2)),
    (
        sl.PhaseType([1, 0], [[-1, 1], [0, -3]]),
        Blend((1.5, stats.expon()), (-0.5, stats.expon(scale=1 / 3))),
    ),
    (
        sl.Mixture([0.25, 0.75], [sl.Uniform(1, 4), sl.Exponential(1)]),
        Blend((0.25, stats.uniform(1, 3)), (0.75, stats.expon())),
    ),
    (Lindley(1), Blend((0.5, stats.expon()), (0.5, stats.gamma(2)))),
    (sl.Weibull(1.5, 2), stats.weibull_min(1.5, scale=2)),
    (sl.Beta(2, 3) * 4, stats.beta(2, 3, scale=4)),
    (sl.Law(sf="exp(-x**2/4)"), stats.weibull_min(2, scale=2)),
    (sl.truncate(sl.Normal(1, 2), 0, 5), stats.truncnorm(-0.5, 2, 1, 2)),
    (sl.maximum(sl.Exponential(1), sl.Exponential(1)), stats.exponweib(2, 1)),
    (sl.compound(sl.Geometric(0.5), sl.Exponential(1)) + sl.Exponential(0.5), stats.gamma(2, 0, 2)),
    (Ramp(4), stats.powerlaw(2, scale=4)),
    (sl.GammaProcess(2, 3).at(1.25), stats.gamma(2.5, scale=1 / 3)),
]
each_law = pytest.mark.parametrize(("law", "scipy_law"), LAWS, ids=[repr(law) for law, _ in LAWS])


@each_law
@pytest.mark.parametrize("function", ["pdf", "cdf", "sf"])
def test_functions(law, scipy_law, function):
    x = np.array([0.05, 0.7, 1.5, 2.5, 3.9, 12])
    expected = getattr(scipy_law, function)(x)
    np.testing.assert_allclose(getattr(law, function)()(x=x), expected, rtol=1e-10, atol=1e-300)


@each_law
def test_moments(law, scipy_law):
    first, second, third = (scipy_law.moment(n) for n in (1, 2, 3))
    found = [float(law.mean()), float(law.var()), float(law.moment(3))]
    np.testing.assert_allclose(found, [first, second - first**2, third], rtol=1e-7)


@each_law
@pytest.mark.parametrize("s", [0.3, 1 + 2j])
def test_transform(law, scipy_law, s):
    def integrand(x):
        return np.exp(-s * x) * scipy_law.pdf(x)

    expected, _ = integrate.quad(
        integrand, 0, 120, points=[1, 2, 4, 5, 20], complex_func=True, epsabs=1e-13, limit=200
    )
    assert law.laplace()(s=s) == pytest.approx(expected, rel=1e-9)
    assert complex(law.laplace().evalf(25, s=s)) == pytest.approx(expected, rel=1e-9)


@each_law
def test_sampler(law, scipy_law):
    draws = law.rvs(20_000, rng=1)
    assert stats.kstest(draws, scipy_law.cdf).pvalue > 1e-3
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(law)).rvs(20_000, rng=1), draws)


def test_a_symbolic_law_is_derived_from_its_density():
    theta = sp.Symbol("theta", positive=True)
    law = Lindley(theta)
    assert sp.simplify(law.mean().expr - (theta + 2) / (theta * (theta + 1))) == 0
    for formula in (law.laplace(), law.sf(), law.var()):
        assert formula.is_closed_form
        assert formula.verify().status in ("proved", "confirmed")


def test_a_new_law_gives_closed_forms_in_the_models():
    shocks = Lindley("theta")
    passage = sl.FirstPassage(sl.CompoundPoisson("lambda", shocks), "M")
    renewal = sl.RenewalDamage(sl.Exponential("mu"), Lindley(2), 1, "M")
    for mean in (passage.lifetime.mean(), renewal.lifetime.mean()):
        assert mean.is_closed_form
        assert mean.verify().status in ("proved", "confirmed")


def test_a_heavy_tail_is_read_from_the_density():
    @dataclass(frozen=True)
    class Lomax(sl.Distribution):
        k: sp.Expr

        def density(self, y):
            return self.k / (1 + y) ** (self.k + 1)

    assert Lomax(1.5).var().expr == sp.oo
    np.testing.assert_allclose(Lomax("k").mean()(k=[1, 3]), [np.inf, 0.5])


def test_a_density_must_have_unit_mass():
    @dataclass(frozen=True)
    class Doubled(sl.Distribution):
        rate: sp.Expr

        def density(self, y):
            return 2 * self.rate * sp.exp(-self.rate * y)

    for rate in (3, "a"):
        with pytest.raises(sl.DomainError, match="total probability"):
            Doubled(rate).laplace()
