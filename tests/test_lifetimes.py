"""One suite for the lifetimes of all four models: their members agree with each other."""

from functools import cache

import numpy as np
import pytest

import symlib as sl

MODELS = {
    "renewal": lambda: sl.RenewalDamage(sl.Gamma(2, 3), sl.Exponential(2), 0.5, 1),
    "first passage": lambda: sl.FirstPassage(
        sl.GammaProcess(2, 1) + sl.CompoundPoisson(0.5, sl.Exponential(1)), 5
    ),
    "terminating": lambda: sl.TerminatingShocks(2, 0.05, sl.Exponential(2), 3),
    "shock degradation": lambda: sl.ShockDegradation(sl.Wiener(-0.2, 0.2), 20, sl.Frechet(1, 1.5)),
}
NODES, WEIGHTS = np.polynomial.legendre.leggauss(120)

pytestmark = pytest.mark.parametrize("name", MODELS)


@cache
def lifetime_of(name):
    return MODELS[name]().lifetime


@cache
def grid_of(name):
    """Quadrature nodes and weights up to the last atom, or to where nothing is left."""
    lifetime = lifetime_of(name)
    end = float(lifetime.atoms[-1].time) if lifetime.atoms else lifetime.ppf(1 - 1e-13)
    return end * (NODES + 1) / 2, end * WEIGHTS / 2


def test_survival_failure_and_hazard(name):
    lifetime = lifetime_of(name)
    times = grid_of(name)[0][:60:10]
    survival = lifetime.sf()(t=times)
    assert lifetime.sf()(t=0) == 1 and np.all(np.diff(survival) < 0)
    assert survival + lifetime.cdf()(t=times) == pytest.approx(1, rel=1e-10)
    assert lifetime.hazard()(t=times) * survival == pytest.approx(lifetime.pdf()(t=times), rel=1e-9)


def test_the_density_and_atoms_give_the_moments_and_transform(name):
    lifetime, (times, weights) = lifetime_of(name), grid_of(name)
    masses = np.r_[weights * lifetime.pdf()(t=times), [float(m) for _, m in lifetime.atoms]]
    times = np.r_[times, [float(time) for time, _ in lifetime.atoms]]
    mean = masses @ times
    assert masses.sum() == pytest.approx(1, rel=1e-9)
    assert float(lifetime.mean()) == pytest.approx(mean, rel=1e-9)
    assert float(lifetime.var()) == pytest.approx(masses @ (times - mean) ** 2, rel=1e-8)
    assert lifetime.laplace()(s=0.3) == pytest.approx(masses @ np.exp(-0.3 * times), rel=1e-9)


def test_quantiles_invert_the_distribution_and_match_simulation(name):
    lifetime, levels = lifetime_of(name), np.array([1e-6, 0.1, 0.5, 0.9])
    times = lifetime.ppf(levels)
    assert lifetime.cdf()(t=times) == pytest.approx(levels, rel=1e-9, abs=0)
    shares = (lifetime.rvs(20_000, rng=0)[:, None] <= times).mean(axis=0)
    assert np.all(np.abs(shares - levels) < 5 * np.sqrt(levels * (1 - levels) / 20_000))


def test_no_age_costs_less_than_the_best(name):
    lifetime = lifetime_of(name)
    policy = sl.age_replacement(lifetime, 1, 10)

    def cost_rate(age):
        in_service = age / 2 * WEIGHTS @ lifetime.sf()(t=age * (NODES + 1) / 2)
        return (1 + 9 * lifetime.cdf()(t=age)) / in_service

    assert cost_rate(policy.age) == pytest.approx(policy.cost_rate, rel=1e-9)
    assert all(cost_rate(policy.age * factor) > policy.cost_rate for factor in (0.5, 0.99, 1.01))
