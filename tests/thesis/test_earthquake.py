"""The models of section 6.4, against simulation straight from the thesis's description."""

import numpy as np
import pytest
from scipy import stats

from derivations.riascos_ochoa.earthquake import END, MODELS, damage_law, model

TIMES = np.array([0, 0.1, 10, 1000, 8000, END])
PATHS = 40_000


def draw_damage(family, mean, n, rng):
    """n damaging shocks with this mean, and the coefficient of variation 0.8."""
    if family == "G":
        return rng.gamma(1 / 0.64, 0.64 * mean, n)
    if family == "IG":
        return rng.wald(mean, mean / 0.64, n)
    return damage_law(family, mean).rvs(n, rng)


def draw_levels(name, time, rng):
    """X(time) on each path, for one of the `MODELS`."""
    levels, wear = np.zeros(PATHS), ((time + 20 * 365) / (50 * 365)) ** 2
    for part in name.split(" + "):
        if part in ("DP", "GP"):
            levels += wear if part == "DP" else rng.gamma(wear, 1, PATHS)
            continue
        levels += (rng.random(PATHS) > 0.05) * draw_damage(part, 0.5, PATHS, rng)
        count = 10 ** (-1.66 + 0.96 * 1.5) * ((time + 0.03) ** 0.07 - 0.03**0.07) / 0.07
        owners = np.repeat(np.arange(PATHS), rng.binomial(rng.poisson(count, PATHS), 0.5))
        levels += np.bincount(owners, draw_damage(part, 0.3, owners.size, rng), PATHS)
    return levels


@pytest.mark.parametrize("name", MODELS)
def test_failure_probability_agrees_with_simulation(name):
    rng = np.random.default_rng(6)
    exact = model(name).lifetime.cdf()(t=TIMES)
    allowed = 4.5 * np.sqrt(exact * (1 - exact) / PATHS)
    by_levels = [(draw_levels(name, time, rng) >= 1).mean() for time in TIMES]
    assert np.all(np.abs(by_levels - exact) <= allowed)
    by_paths = (model(name).simulate(PATHS // 10, rng)[:, None] <= TIMES).mean(axis=0)
    assert np.all(np.abs(by_paths - exact) <= allowed * np.sqrt(10))


def test_the_phase_type_fit_is_closer_to_the_lognormal_than_the_gamma_law():
    levels = np.linspace(0.02, 3, 100)
    true = stats.lognorm(np.sqrt(np.log(1.64)), scale=0.5 / np.sqrt(1.64)).cdf(levels)
    gaps = {f: np.abs(damage_law(f, 0.5).cdf()(x=levels) - true).max() for f in ("PH", "G")}
    assert gaps["PH"] < gaps["G"] / 3
