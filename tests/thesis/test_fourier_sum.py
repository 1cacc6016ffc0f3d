import numpy as np
import pytest
from scipy import stats

import symlib as sl
from symlib.models.fourier_sum import FourierSum

GAMMA = sl.GammaProcess(0.1, 0.05)
SHOCKS = sl.CompoundPoisson(0.1, sl.Exponential(0.05))


def test_the_sum_is_the_printed_one_term_for_term():
    step, m = 2 * np.pi / 20 / (99 + 2 * 30), np.arange(-50, 51) - 0.5
    terms = np.exp(-99j * m * step) / m * (1 - 20j * m * step) ** -3
    printed = 0.5 - terms.sum() / (2j * np.pi)
    method = FourierSum(GAMMA, 99, terms=50)
    assert method.grid(30) == (pytest.approx(step), 50)
    assert method.sf(30) == pytest.approx(printed.real, rel=1e-13)


def test_each_quantity_approaches_the_exact_one():
    method, times = sl.FirstPassage(GAMMA, 99).fourier_sum(), np.array([[40.0, 60], [80, 100]])
    level = stats.gamma(times / 10, scale=20)
    slope = stats.gamma((times - 1e-4) / 10, scale=20).cdf(99) - level.cdf(99)
    assert method.sf(times) == pytest.approx(level.cdf(99), abs=1e-11)
    assert method.cdf(times) == pytest.approx(level.sf(99), abs=1e-11)
    assert method.level_pdf(times) == pytest.approx(level.pdf(99), rel=1e-7)
    assert method.pdf(times) == pytest.approx(slope / 1e-4, rel=1e-5)


def test_a_small_probability_is_lost():
    model = sl.FirstPassage(GAMMA + SHOCKS, 1500)
    assert abs(model.fourier_sum().cdf(2)) > 1e20 * model.lifetime.cdf()(t=2)


def test_moments_by_the_trapezoidal_rule():
    method = FourierSum(SHOCKS, 99, terms=2000)
    assert method.moment(1, horizon=400, time_step=2) == pytest.approx(59.5, rel=1e-4)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-7, 1e-10])
@pytest.mark.parametrize(
    ("process", "level"),
    [
        (GAMMA, stats.gamma(4, scale=20)),
        (sl.InverseGaussianProcess(2, 0.01), stats.invgauss(80 / 64, scale=64)),
    ],
)
def test_the_truncation_rules_meet_their_tolerance(process, level, tolerance):
    method = FourierSum(process, 99, step_ratio=0.01, tolerance=tolerance)
    assert abs(method.sf(40) - level.cdf(99)) < tolerance
    assert method.grid(40)[1] > FourierSum(process, 99, step_ratio=0.01, tolerance=0.01).grid(40)[1]


def test_the_least_truncation_level_is_taken():
    step, terms = FourierSum(GAMMA, 99, tolerance=1e-7).grid(40)
    bounds = [0.05**4 / np.pi * (2 / 4 + 1 / m) * (m * step) ** -4 for m in (terms - 1, terms)]
    assert bounds[0] > 1e-7 >= bounds[1]


def test_a_sum_takes_the_greatest_level_of_its_parts():
    assert FourierSum(GAMMA + SHOCKS, 99, tolerance=1e-7).grid(100)[1] == 10_000
    assert FourierSum(GAMMA + SHOCKS, 99, tolerance=1e-7).grid(20)[1] > 10_000


def test_a_slowly_decaying_sum_is_refused():
    with pytest.raises(sl.AccuracyError, match="needs more than"):
        FourierSum(GAMMA, 99, tolerance=1e-7).sf(1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: FourierSum(GAMMA, 0), "threshold"),
        (lambda: FourierSum(GAMMA, "M"), "threshold must be a finite number"),
        (lambda: FourierSum(sl.GammaProcess("a", 1), 1), "needs numbers"),
        (lambda: FourierSum(sl.Exponential(1), 1), "must be a process"),
        (lambda: FourierSum(GAMMA, 1, step_ratio=1), "step_ratio"),
        (lambda: FourierSum(GAMMA, 1, terms=0), "terms"),
        (lambda: FourierSum(GAMMA, 1, tolerance=0), "tolerance"),
        (lambda: FourierSum(GAMMA, 1).sf(-1), "not negative"),
        (lambda: FourierSum(GAMMA, 1).moment(1, horizon=0), "horizon"),
        (lambda: FourierSum(sl.StableProcess(0.5), 1).sf(1), "step rule"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(sl.DomainError, match=words):
        call()


@pytest.mark.parametrize(
    "process", [sl.GammaProcess("16/t", "8/t"), GAMMA + sl.CompoundPoisson(0.1, sl.Pareto(5, 2.5))]
)
def test_exponents_with_special_functions(process):
    model = sl.FirstPassage(process, 100)
    assert model.fourier_sum(terms=3000).pdf(45) == pytest.approx(model.lifetime.pdf()(t=45), 1e-6)
