"""Atoms, heavy tails, far arguments and bad input."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import stats

import symlib as sl

mp = mpmath.mp.clone()
mp.dps = 35


def test_a_shock_that_may_do_no_damage():
    law = sl.Mixture([0.3, 0.7], [sl.Degenerate(0), sl.Exponential(2)])
    assert law.atoms == {0: sp.Rational(3, 10)}
    assert law.cdf()(x=0) == pytest.approx(0.3)
    assert law.pdf()(x=1) == pytest.approx(1.4 * np.exp(-2))
    assert np.mean(law.rvs(20_000, rng=0) == 0) == pytest.approx(0.3, abs=0.015)


def test_a_constant_is_right_continuous():
    assert list(sl.Degenerate(0.3).cdf()(x=[0.2, 0.3, 0.4])) == [0, 1, 1]


def test_what_a_phase_type_start_lacks_is_an_atom():
    law = sl.PhaseType([0.25, 0.5], np.array([[-2, 1], [1, -3.0]]))
    assert law.atoms == {0: sp.Rational(1, 4)}
    assert law.mean().expr == sp.Rational(1, 2)
    assert law.rvs(40_000, rng=0).mean() == pytest.approx(0.5, rel=0.03)


def test_rounded_weights_are_rescaled():
    assert sum(sl.Mixture([1 / 3] * 3, [1, 2, 3]).weights) == 1


def test_moments_that_do_not_exist_are_infinite():
    assert sl.Frechet(1, 1.2).var().expr == sl.Pareto(1, 1).mean().expr == sp.oo
    variance = sl.Mixture([0.5, 0.5], [sl.Pareto(1, "a"), 1]).var()
    np.testing.assert_allclose(variance(a=[0.5, 2, 3]), [np.inf, np.inf, 2 - 1.25**2])


def test_truncated_pareto_moment_at_its_removable_singularity():
    assert sl.TruncatedPareto(1, 2, "a").mean()(a=1) == pytest.approx(2 * np.log(2))


@pytest.mark.parametrize(("sigma", "s"), [(1.25, 40j), (1.25, -3 + 1j), (0.5, 2000), (3, 1e-3)])
def test_lognormal_transform_on_the_cut_plane(sigma, s):
    z, turn = mp.mpmathify(str(s).strip("()")), 1j * mp.arg(s)

    def integrand(y):
        return mp.exp(-z * mp.exp(y - turn) - (y - turn) ** 2 / (2 * sigma**2))

    peak = -mp.lambertw(abs(s) * sigma**2)
    pieces = mp.linspace(peak - 14 * sigma, min(peak + 14 * sigma, 7 - mp.log(abs(s))), 30)
    height = abs(integrand(peak))
    expected = mp.quad(lambda y: integrand(y) / height, pieces, method="gauss-legendre")
    expected *= height / (sigma * mp.sqrt(2 * mp.pi))
    transform = sl.LogNormal(0, sigma).laplace()
    assert transform(s=s) == pytest.approx(complex(expected), rel=1e-11, abs=0)
    assert abs(mp.mpmathify(transform.evalf(30, s=s)) / expected - 1) < 1e-29


def test_lognormal_transform_derivatives():
    transform, step = sl.LogNormal(0, "sigma").laplace(), 1e-5
    for name in ("s", "sigma"):
        point = {"s": 0.7, "sigma": 1.1}
        values = transform({**point, name: point[name] + np.array([-step, step])})
        assert transform.diff(name)(point) == pytest.approx(np.diff(values)[0] / step / 2, rel=1e-6)


@pytest.mark.parametrize("s", [2, 300, -1 + 2j])
def test_frechet_transform_of_shape_one_is_a_bessel_function(s):
    expected = 2 * mp.sqrt(s) * mp.besselk(1, 2 * mp.sqrt(s))
    found = sl.Frechet(1, 1).laplace().evalf(30, s=s)
    assert abs(mp.mpmathify(found) / expected - 1) < 1e-29


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sl.Exponential(-1), "rate must be positive"),
        (lambda: sl.Uniform(2, 1), "high - low"),
        (lambda: sl.Gamma(1, float("nan")), "rate is not a number"),
        (lambda: sl.Mixture([0.5, 0.6], [1, 2]), "sum to 1"),
        (lambda: sl.Mixture([1], [1, 2]), "1 weights for 2"),
        (lambda: sl.Mixture(1, sl.Exponential(1)), "must be a list"),
        (lambda: sl.PhaseType([1, 0], [[-1]]), "2 by 2"),
        (lambda: sl.PhaseType([1, 0], [[-1, 2], [0, -1]]), "exit rate"),
        (lambda: sl.PhaseType([1, 0], [[-1, 1], [1, -1]]), "absorption"),
        (lambda: sl.Exponential("a").rvs(3), "give a a value"),
        (lambda: sl.Normal(0, 1).moment(1.5), "whole orders"),
        (lambda: sl.Exponential("x").pdf(), "rename"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(sl.DomainError, match=message):
        make()


def test_long_decimals_are_raised_to_long_decimals():
    scale, upper, alpha = 3.45678912345, 20, 2.23456789012
    expected = stats.truncpareto(alpha, upper / scale, scale=scale).mean()
    assert float(sl.TruncatedPareto(scale, upper, alpha).mean()) == pytest.approx(expected)


@pytest.mark.parametrize(
    "law, peer",
    [
        (sl.Gamma(2.5, 2), stats.gamma(2.5, scale=0.5)),
        (sl.Uniform(1, 3), stats.uniform(1, 2)),
        (sl.Pareto(2, 3), stats.pareto(3, scale=2)),
    ],
)
def test_quantiles_hazard_and_deviation_match_scipy(law, peer):
    levels = [0, 1e-6, 0.5, 0.999, 1]
    assert law.ppf(levels) == pytest.approx(peer.ppf(levels), rel=1e-10)
    assert law.hazard()(x=2.5) == pytest.approx(peer.pdf(2.5) / peer.sf(2.5), rel=1e-10)
    assert float(law.std()) == pytest.approx(peer.std(), rel=1e-10)


def test_a_component_without_weight_cannot_make_a_moment_infinite():
    laws = [sl.Exponential(1), sl.Pareto(1, 0.5)]
    assert list(sl.Mixture(["p", "1 - p"], laws).mean()(p=[1, 0.5])) == [1, np.inf]
    assert list(sl.Mixture(["1 - p", "p"], laws).var()(p=[0, 0.5])) == [1, np.inf]
