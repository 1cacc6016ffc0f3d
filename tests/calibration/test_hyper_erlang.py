import numpy as np
import pytest
from scipy import stats

import symlib as sl

TWO_HUMPS = sl.Mixture([0.3, 0.7], [sl.Gamma(2, 4), sl.Gamma(5, 0.5)])


def branches(law):
    pairs = zip(law.weights, law.components, strict=True)
    return np.array([(weight, each.shape, each.rate) for weight, each in pairs], dtype=float)


def test_a_hyper_erlang_law_is_recovered():
    found = sl.fit_hyper_erlang(TWO_HUMPS, phases=7)
    assert branches(found) == pytest.approx(branches(TWO_HUMPS), rel=1e-4)


def test_a_sample_is_fitted_at_least_as_well_as_by_its_own_law():
    sample = TWO_HUMPS.rvs(5000, rng=1)
    found = sl.fit_hyper_erlang(sample, phases=7)
    assert np.log(found.pdf()(x=sample)).sum() >= np.log(TWO_HUMPS.pdf()(x=sample)).sum()
    assert float(found.mean()) == pytest.approx(sample.mean(), rel=1e-9)


def test_more_phases_fit_a_lognormal_law_better():
    levels, gaps = np.linspace(0.05, 8, 100), []
    for phases in (1, 4, 10):
        found = sl.fit_hyper_erlang(sl.LogNormal(0, 0.7), phases)
        assert float(found.mean()) == pytest.approx(np.exp(0.7**2 / 2), rel=1e-8)
        gaps.append(np.abs(found.cdf()(x=levels) - stats.lognorm(0.7).cdf(levels)).max())
    assert gaps == sorted(gaps, reverse=True)
    assert gaps[-1] < 0.015


@pytest.mark.parametrize("size", [1e-12, 1, 1e12])
def test_a_fixed_size_takes_every_phase_at_any_scale(size):
    for target in ([size] * 3, sl.Degenerate(size)):
        found = sl.fit_hyper_erlang(target, phases=6)
        assert (found.shape, float(found.rate) * size) == (6, pytest.approx(6))


def test_harmless_shocks_stay_harmless():
    assert sl.fit_hyper_erlang([0, 1, 2, 3], 3).atoms == {0: sl.parse("1/4")}
    found = sl.fit_hyper_erlang(sl.Mixture([0.2, 0.8], [0, sl.Uniform(1, 2)]), 3)
    assert found.atoms == {0: sl.parse("1/5")}
    assert float(found.mean()) == pytest.approx(1.2)


@pytest.mark.parametrize(
    ("target", "phases", "words"),
    [
        ([1, 2], 0, "phases"),
        ([1, 2], 2.5, "phases"),
        ([1, 2], 1000, "phases"),
        ([1, -2], 3, r"sample\[1\]"),
        ([np.nan, 2], 3, r"sample\[0\]"),
        ([], 3, "no positive value"),
        ([[1, 2]], 3, "one dimension"),
        (["a"], 3, "law or a list"),
        (sl.Pareto(1, 1), 3, "mean"),
        (sl.Exponential("a"), 3, "needs numbers"),
    ],
)
def test_bad_input_is_named(target, phases, words):
    with pytest.raises(sl.DomainError, match=words):
        sl.fit_hyper_erlang(target, phases)
