"""Every kind of result, for several kinds of law, against paths drawn from the definition."""

from functools import cache

import numpy as np
import pytest

import symlib as sl


def dependent_marks(n, rng):
    gaps = rng.exponential(1 / 3, n)
    return gaps, gaps + rng.exponential(1 / 2, n)


MODELS = {
    "exponential": lambda: sl.RenewalDamage(sl.Exponential(3), sl.Exponential(2), 0.5, 1),
    "Erlang": lambda: sl.RenewalDamage(sl.Gamma(3, 4), sl.Gamma(2, 3), 0.5, 2),
    "not rational": lambda: sl.RenewalDamage(sl.Gamma(1.5, 3), sl.Gamma(0.7, 2), 0.5, 2),
    "fixed shocks": lambda: sl.RenewalDamage(sl.Exponential(2), 0.3, 0.5, 2),
    "fixed gaps": lambda: sl.RenewalDamage(0.4, sl.Exponential(2), 0.5, 2),
    "whole damage": lambda: sl.RenewalDamage(
        sl.Exponential(1), sl.Mixture([0.5, 0.5], [1, 2]), 0, 5
    ),
    "harmless shocks": lambda: sl.RenewalDamage(
        sl.Exponential(2), sl.Mixture([0.5, 0.5], [0, sl.Exponential(1)]), 1, 1
    ),
    "delayed": lambda: sl.RenewalDamage(
        sl.Gamma(2, 3), sl.Exponential(3), 0.5, 2, delay=sl.Exponential(1), initial_damage=0.5
    ),
    "dependent": lambda: sl.RenewalDamage.from_joint_transform(
        "2/(2 + alpha)*3/(3 + 3*alpha/2 + theta)", 0.5, 2, sampler=dependent_marks
    ),
}


@cache
def simulated(name):
    model = MODELS[name]()
    return model, model.simulate(200_000, rng=1)


def assert_mean(formula, draws):
    assert abs(float(formula) - draws.mean()) <= 5 * draws.std() / np.sqrt(draws.size) + 1e-12


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("cause", ["degradation", "shock"])
def test_joint_transform(name, cause):
    model, paths = simulated(name)
    exponent = 0.3 * paths.pre_failure_damage + 0.2 * paths.failure_damage
    exponent += 0.5 * paths.pre_failure_time + 0.1 * paths.lifetime
    chosen = paths.by_degradation == (cause == "degradation")
    found = model.joint_transform(0.3, 0.2, 0.5, 0.1, xi=0.9, cause=cause)
    assert_mean(found, 0.9**paths.shock_count * np.exp(-exponent) * chosen)
    assert_mean(model.probability(cause), chosen)


@pytest.mark.parametrize("name", MODELS)
def test_moments(name):
    model, paths = simulated(name)
    for quantity in ("lifetime", "failure_damage", "pre_failure_time", "pre_failure_damage"):
        assert_mean(getattr(model, quantity).mean(), getattr(paths, quantity))
    assert_mean(model.shock_count.mean(), paths.shock_count)
    assert_mean(model.shock_count.pmf(3), paths.shock_count == 3)
    time, damage = (each - each.mean() for each in (paths.lifetime, paths.failure_damage))
    assert_mean(model.covariance(model.lifetime, model.failure_damage), time * damage)


@pytest.mark.parametrize("name", MODELS)
def test_survival_and_atoms(name):
    model, paths = simulated(name)
    assert_mean(model.lifetime.sf()(t=0.77), paths.lifetime > 0.77)
    assert_mean(model.lifetime.cdf()(t=0.77), paths.lifetime <= 0.77)
    times, counts = np.unique(paths.lifetime.round(9), return_counts=True)
    listed = {round(float(time), 9): float(mass) for time, mass in model.lifetime.atoms}
    for time in times[counts > 100]:
        assert_mean(listed[time], np.isclose(paths.lifetime, time, rtol=0, atol=1e-9))


@pytest.mark.parametrize("quantity", ["failure_damage", "pre_failure_time", "pre_failure_damage"])
@pytest.mark.parametrize("level", [0.4, 1.3, 2.1])
@pytest.mark.parametrize("name", ["exponential", "Erlang", "fixed shocks", "delayed", "dependent"])
def test_margins(name, quantity, level):
    model, paths = simulated(name)
    margin, draws = getattr(model, quantity), getattr(paths, quantity)
    assert_mean(margin.sf()(x=level), draws > level)
    assert_mean(margin.cdf()(x=level), draws <= level)


@pytest.mark.parametrize("quantity", ["failure_damage", "pre_failure_time", "pre_failure_damage"])
@pytest.mark.parametrize("name", ["Erlang", "fixed shocks"])
def test_a_margin_has_one_atom_at_its_start(name, quantity):
    model, paths = simulated(name)
    margin = getattr(model, quantity)
    ((place, mass),) = margin.atoms
    assert_mean(mass, np.isclose(getattr(paths, quantity), float(place), rtol=0, atol=1e-12))
    assert margin.pdf().atoms == ((place.expr, mass.expr),)


def test_the_many_atoms_of_a_lattice_are_not_listed_as_one():
    with pytest.raises(sl.DomainError, match="not listed"):
        _ = simulated("whole damage")[0].pre_failure_damage.atoms


def test_a_seed_fixes_the_paths():
    model = MODELS["exponential"]()
    first, again, other = (np.asarray(model.simulate(100, rng=seed)) for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()
