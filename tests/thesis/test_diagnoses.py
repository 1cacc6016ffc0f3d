"""The causes that the notes give for the thesis's wrong numbers, and routes without symlib."""

import numpy as np
import pytest
from scipy import integrate, signal, special, stats

from derivations.riascos_ochoa import comparison, levy_examples, shocks, wear
from symlib import FirstPassage, FourierSum


def test_the_gamma_column_of_table_4_4_is_for_the_threshold_100():
    lifetime = FirstPassage(levy_examples.MODELS["GP"], 100).lifetime
    printed = [float(number) for number in levy_examples.TABLE_4_4["GP"]]
    assert [float(lifetime.moment(n)) for n in (1, 2, 3)] == pytest.approx(printed, rel=2e-4)


def test_the_method_falls_short_of_the_mean_life_under_fixed_shocks():
    assert levy_examples.trapezoid_moment("CPP-Delta", 1) == pytest.approx(49.994, abs=5e-4)


def test_ten_times_the_stated_terms_reach_the_printed_errors():
    times = np.arange(301)
    density = FourierSum(levy_examples.MODELS["CPP-Delta"], 99, terms=10**5).pdf(times)
    moments = [np.trapezoid(times**n * density) for n in (1, 2, 3)]
    assert moments == pytest.approx([50, 3000, 210_000], rel=3e-5)


@pytest.mark.parametrize(
    ("process", "horizon", "printed"),
    [(shocks.S1, 425, 179), (shocks.S4, 425, 202), (shocks.S2 + wear.P2, 250, 125.8)],
)
def test_a_short_horizon_gives_the_printed_mean(process, horizon, printed):
    assert FourierSum(process, 100).moment(1, horizon) == pytest.approx(printed, rel=2.5e-3)


@pytest.mark.parametrize(
    ("process", "mean"), [(wear.P1, 125.74), (wear.P2, 126.19), (wear.P3, 130.98)]
)
def test_a_long_horizon_gives_the_true_means_of_section_5_7(process, mean):
    method = FourierSum(shocks.S2 + process, 100, terms=4000)
    assert method.moment(1, horizon=400, time_step=4) == pytest.approx(mean, abs=0.05)


def test_the_method_can_fall_just_short_of_187():
    assert 186.9 < FourierSum(shocks.S2, 100).moment(1, horizon=350) < 187


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("CPP-U", stats.uniform(0, 40)),
        ("CPP-LN", stats.lognorm(np.sqrt(np.log(5)), scale=20 / np.sqrt(5))),
    ],
)
def test_table_4_4_by_convolution_on_a_lattice(name, size):
    masses = np.diff(size.cdf((np.arange(4002) - 0.5) * 99 / 4000))
    level, survivals = masses, [1.0]
    while survivals[-1] > 1e-13:
        survivals.append(level.sum() - level[-1] / 2)
        level = signal.fftconvolve(level, masses)[: masses.size]
    counts, lifetime = (
        np.arange(len(survivals)),
        FirstPassage(levy_examples.MODELS[name], 99).lifetime,
    )
    for n in (1, 2, 3):
        by_lattice = n * 10**n * special.poch(counts + 1, n - 1) @ survivals
        assert float(lifetime.moment(n)) == pytest.approx(by_lattice, rel=1e-5)


@pytest.mark.parametrize(("cov", "cost_ratio"), [(1, 4), (1.2, 100), (2, 2)])
def test_the_cost_gaps_of_section_7_4_by_a_grid_search(cov, cost_ratio):
    ages, scale = np.linspace(1e-6, 20, 8001), 10 * cov**2
    shape = (10 * ages) ** 2 / scale
    rates = []
    for survival in (
        stats.gamma(10 * ages / scale, scale=scale).cdf(100),
        stats.invgauss(10 * ages / shape, scale=shape).cdf(100),
    ):
        cycle = integrate.cumulative_simpson(survival, x=ages, initial=ages[0])
        rates.append(np.min((survival + cost_ratio * (1 - survival)) / cycle))
    assert comparison.cost_gap(cov, cost_ratio) == pytest.approx(rates[0] / rates[1] - 1, abs=1e-6)
