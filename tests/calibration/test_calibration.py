import numpy as np
import pytest
import sympy as sp

import symlib as sl

A, B = sp.symbols("A B", positive=True)
SAME_SPREAD = [
    sl.CompoundPoisson(0.1, 20),
    sl.GammaProcess(0.1, 0.05),
    sl.InverseGaussianProcess(2, 0.05),
]
"""Each has the mean 2t and the variance 40t. Their third moments are 800t, 1600t and 2400t."""


def test_a_symbolic_solution_is_exact():
    found = sl.match_moments(sl.GammaProcess("k", "r"), mean=A, variance=B, time=2)
    assert (found.intensity, found.rate) == (A**2 / (2 * B), A / B)


@pytest.mark.parametrize(
    "family",
    [
        sl.Gamma("k", "r"),
        sl.InverseGaussian("m", "k"),
        sl.LogNormal("mu", "sigma"),
        sl.Uniform("low", "high"),
        sl.Pareto("scale", "alpha"),
        sl.TruncatedPareto("scale", 3, "alpha"),
    ],
    ids=lambda family: type(family).__name__,
)
def test_a_law_gets_its_mean_and_variance(family):
    law = sl.match_moments(family, mean=0.5, variance=0.04)
    assert (float(law.mean()), float(law.var())) == pytest.approx((0.5, 0.04), rel=1e-10)


def test_a_symbolic_root_takes_the_sign_that_the_law_allows():
    law = sl.match_moments(sl.LogNormal("mu", "sigma"), mean=A, variance=B)
    assert law.var()(A=2, B=3) == pytest.approx(3)


def test_three_moments_recover_a_process():
    true = sl.CompoundPoisson(3, sl.Gamma(2, 5))
    mean, variance, third = (true.cumulant(n).subs(t=7) for n in (1, 2, 3))
    family = sl.CompoundPoisson("rho", sl.Gamma("k", "r"))
    assert sl.match_moments(family, mean=mean, variance=variance, third=third, time=7) == true


def test_a_parameter_may_come_out_negative():
    assert sl.match_moments(sl.Wiener("m", "v"), mean=-4, variance=8, time=2) == sl.Wiener(-2, 2)


@pytest.mark.parametrize(
    ("family", "moments", "words"),
    [
        (sl.Gamma("k", "r"), {}, "at least one"),
        (sl.Gamma("k", "r"), {"mean": 1}, "one unknown parameter for each"),
        (sl.Gamma("k", "r"), {"mean": 1, "variance": -1}, "variance"),
        (sl.Gamma("k", "r"), {"mean": -1, "variance": 1}, "no member"),
        (sl.Uniform("a", "b"), {"mean": 1, "variance": 1}, "no member"),
        (sl.Gamma("k", "r"), {"mean": 1, "variance": 1, "time": 1}, "no time"),
        (sl.GammaProcess("k", "r"), {"mean": 1, "variance": 1}, "need a time"),
        (sl.Uniform("a", 10), {"variance": 1, "third": 0}, "one unknown"),
        (sl.Mixture(["p", "1 - p"], [0, 1]), {"variance": 0.16}, "fit both"),
        (sl.TruncatedPareto("a", 3, "b"), {"mean": A, "variance": B}, "not algebraic"),
        ([1, 2], {"mean": 1}, "law or a process"),
    ],
)
def test_impossible_matches_are_explained(family, moments, words):
    with pytest.raises(sl.DomainError, match=words):
        sl.match_moments(family, **moments)


@pytest.mark.parametrize(("third", "reached"), [(1000, 1000), (2000, 2000), (0, 800), (3000, 2400)])
def test_the_thesis_programme(third, reached):
    mix = sl.mix_by_moments(SAME_SPREAD, mean=2, variance=40, third=third)
    assert sum(mix.weights) == pytest.approx(1)
    assert mix.miss == pytest.approx(reached - third, abs=1e-8)
    assert [mix.process.cumulant(n)(t=1) for n in (1, 2, 3)] == pytest.approx([2, 40, reached])


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_processes_of_any_size_are_weighted_to_fit(scale):
    parts = [sl.Drift(1), sl.GammaProcess(1, 1 / scale), sl.CompoundPoisson(1, 5 * scale)]
    targets = np.array([10, 3, 10]) * scale ** np.arange(1.0, 4)
    mix = sl.mix_by_moments(parts, mean=targets[0], variance=targets[1], third=targets[2])
    assert [mix.process.cumulant(n)(t=1) for n in (1, 2, 3)] == pytest.approx(targets, 1e-9, 0)


@pytest.mark.parametrize(
    ("processes", "words"),
    [
        ([], "not empty"),
        ([sl.Drift(1)], "no mixture"),
        ([sl.GammaProcess(sl.t, 1)], "only Lévy"),
        ([sl.GammaProcess("a", 1)], "needs numbers"),
        ([sl.StableProcess(0.5)], "no third moment"),
    ],
)
def test_impossible_mixtures_are_explained(processes, words):
    with pytest.raises(sl.DomainError, match=words):
        sl.mix_by_moments(processes, mean=1, variance=1, third=1)
