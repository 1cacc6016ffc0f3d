"""The lifetime interface, the cure rate, and bad input."""

import pickle

import numpy as np
import pytest
import sympy as sp
from scipy import integrate

import symlib as sl

SHOCKS = sl.Frechet(1, 1.2)
MODELS = {
    "Wiener": sl.ShockDegradation(sl.Wiener(-0.05, 0.1), 20, SHOCKS),
    "gamma": sl.ShockDegradation(-sl.GammaProcess(2, 20), 20, SHOCKS),
    "deterministic": sl.ShockDegradation(-sl.Drift(0.1), 20, SHOCKS),
}
each_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


@each_model
def test_moments_and_transform_are_integrals_of_the_density(model):
    lifetime = model.lifetime
    nodes, weights = np.polynomial.legendre.leggauss(120)
    end = lifetime.ppf(1 - 1e-15)
    times, mass = (nodes + 1) * end / 2, weights * end / 2
    mass = mass * lifetime.pdf()(t=times)
    assert mass.sum() == pytest.approx(1, rel=1e-10)
    assert float(lifetime.mean()) == pytest.approx(mass @ times, rel=1e-10)
    assert float(lifetime.var()) == pytest.approx(mass @ times**2 - (mass @ times) ** 2, rel=1e-9)
    assert float(lifetime.moment(3)) == pytest.approx(mass @ times**3, rel=1e-9)
    assert lifetime.laplace()(s=0.1 + 0.2j) == pytest.approx(
        mass @ np.exp(-(0.1 + 0.2j) * times), rel=1e-10
    )


@each_model
def test_quantiles_hazard_and_draws(model):
    lifetime, levels = model.lifetime, [1e-12, 0.3, 0.9]
    assert lifetime.cdf()(t=lifetime.ppf(levels)) == pytest.approx(levels, rel=1e-9, abs=0)
    assert lifetime.hazard()(t=0) == pytest.approx(20**-1.2, rel=1e-12)
    draws = lifetime.rvs(20_000, rng=2)
    assert abs(draws.mean() - float(lifetime.mean())) < 4 * draws.std() / np.sqrt(draws.size)
    assert np.array_equal(model.simulate(50, rng=3), model.simulate(50, rng=3))


def test_age_replacement_meets_its_first_order_condition():
    lifetime = MODELS["gamma"].lifetime
    best = sl.age_replacement(lifetime, 1, 5)
    assert best.cost_rate == pytest.approx(4 * lifetime.hazard()(t=best.age), rel=1e-7)
    lived, _ = integrate.fixed_quad(lambda times: lifetime.sf()(t=times), 0, best.age, n=30)
    assert best.cost_rate == pytest.approx((1 + 4 * lifetime.cdf()(t=best.age)) / lived, rel=1e-9)


def test_the_wiener_transform_solves_the_feynman_kac_equation():
    model = sl.ShockDegradation(sl.Wiener(-0.3, 0.7), 1, sl.Frechet("c", 1))
    transform = (1 - model.lifetime.laplace()) / sl.s
    c, s, step = 0.8, 1.3, 1e-3
    below, value, above = transform(c=c * np.exp([-step, 0, step]), s=s)
    generator = (
        0.3 * (above - below) / (2 * step) + 0.49 / 2 * (above - 2 * value + below) / step**2
    )
    assert generator - (s + c) * value == pytest.approx(-1, rel=1e-6)
    assert model.lifetime.laplace().is_closed_form
    assert model.lifetime.laplace().verify()


@pytest.mark.parametrize(
    "process",
    [sl.Wiener(0.2, 0.4), sl.Wiener(0.2, 0), sl.Drift(0.3) - sl.GammaProcess(0.1, 1)],
    ids=repr,
)
def test_cure_rate_by_the_limit_and_by_simulation(process):
    lifetime = sl.ShockDegradation(process, 10, SHOCKS).lifetime
    cured = float(lifetime.cure_rate())
    assert lifetime.sf()(t=1e5) == pytest.approx(cured, rel=1e-10)
    assert abs(np.isinf(lifetime.rvs(10_000, rng=4)).mean() - cured) < 4 * 0.005
    assert float(lifetime.mean()) == float(lifetime.var()) == np.inf
    assert np.isinf(lifetime.ppf([(1 - cured) / 2, 1 - cured / 2])).tolist() == [False, True]
    assert sl.age_replacement(lifetime, 1, 5).age == np.inf


def test_dufresne_gives_a_cure_where_the_bound_has_none():
    model = sl.ShockDegradation(sl.Wiener(sp.Symbol("mu", real=True), 0.5), 20, SHOCKS)
    exact, bound = model.lifetime.cure_rate(), model.jensen_bound.cure_rate()
    assert exact.is_closed_form and exact.verify()
    assert exact(mu=[-1, 0]).tolist() == [0, 0]
    assert exact(mu=0.1) > 0.3 and bound(mu=0.1) == 0
    assert exact(mu=0.3) > bound(mu=0.3) > 0


def test_no_drift_makes_failure_certain_and_the_mean_infinite():
    lifetime = sl.ShockDegradation(sl.Wiener(0, 0.5), 5, SHOCKS).lifetime
    assert (float(lifetime.cure_rate()), float(lifetime.mean())) == (0, np.inf)


def test_pure_shocks_are_exponential():
    lifetime = sl.ShockDegradation(sl.Wiener(0, 0), 4, sl.Frechet(1, 2)).lifetime
    assert lifetime.sf().expr == sp.exp(-sl.t / 16)
    assert (lifetime.mean().expr, lifetime.var().expr, lifetime.mode().expr) == (16, 256, 0)
    assert lifetime.rvs(10_000, rng=5).mean() == pytest.approx(16, rel=0.04)


def test_sample_paths_fail_as_often_as_they_should():
    model = MODELS["gamma"]
    paths = model.sample_paths(np.linspace(0, 15, 151), 5000, rng=6)
    assert paths.strength.shape == paths.shocks.shape == (5000, 151)
    assert np.all(paths.strength[:, 0] == 20) and np.all(np.diff(paths.strength) <= 0)
    assert np.isinf(paths.lifetime).mean() == pytest.approx(model.lifetime.sf()(t=15), abs=0.03)


def test_formulas_pickle_and_print():
    survival = MODELS["gamma"].lifetime.sf()
    assert pickle.loads(pickle.dumps(survival))(t=15) == survival(t=15)
    assert r"\psi" in survival.latex() and not survival.is_closed_form


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0.1, 20, SHOCKS), "process must be a process"),
        ((sl.Wiener(0, 1), 0, SHOCKS), "strength must be positive"),
        ((sl.Wiener(0, 1), 20, sl.Exponential(1)), "shocks must be Frechet"),
        ((sl.GammaProcess(sl.t, 1), 20, SHOCKS), "stationary increments"),
        ((sl.Wiener(0, 1), "20 + t", SHOCKS), "cannot depend on t"),
        ((sl.StableProcess(0.5) - sl.StableProcess(0.5), 20, SHOCKS), "both tails are heavy"),
    ],
)
def test_bad_models_are_refused(arguments, message):
    with pytest.raises(sl.DomainError, match=message):
        sl.ShockDegradation(*arguments)
