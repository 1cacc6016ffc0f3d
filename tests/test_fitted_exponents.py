"""Models whose exponents have many digits, and orders that are too high. Neither may stall."""

import math

import pytest
from scipy import stats

import symlib as sl

pytestmark = pytest.mark.filterwarnings("error")
EXPONENTS = pytest.mark.parametrize("b", [1.87, 1.8734529106])


def clock(b):
    return f"(t + 120)**{b} - 120**{b}", 121**b - 120**b


@EXPONENTS
def test_clocks(b):
    text, at_one = clock(b)
    assert sl.GammaProcess(1, 1).time_changed(text).mean()(t=1) == pytest.approx(at_one, rel=1e-10)
    life = sl.FirstPassage(sl.Wiener(1, 2).time_changed(text), 120).lifetime
    expected = stats.invgauss(4 / 120, scale=120**2 / 4).sf(at_one)
    assert life.sf()(t=1) == pytest.approx(expected, rel=1e-9)


def test_a_clock_that_starts_just_off_zero_is_refused():
    with pytest.raises(sl.DomainError, match="must be 0 at t = 0"):
        sl.Drift(1).time_changed("(t + 120)**1.87 - 120**1.8700000000000000001")


@EXPONENTS
def test_rates(b):
    total = (121 ** (b + 1) - 120 ** (b + 1)) / (b + 1)
    rate = f"(t + 120)**{b}/10000"
    life = sl.FirstPassage(sl.GammaProcess(rate, 2) + sl.Drift(rate), 2).lifetime
    assert life.sf()(t=1) == pytest.approx(stats.gamma.cdf(4 - total / 5000, total / 1e4), rel=1e-9)
    assert life.hazard()(t=1) == pytest.approx(life.pdf()(t=1) / life.sf()(t=1), rel=1e-9)
    level = sl.Wiener(0, f"(t/14)**{b}").at(2)
    deviation = math.sqrt(2 * (2 / 14) ** (2 * b) / (2 * b + 1))
    assert level.cdf()(x=0.01) == pytest.approx(stats.norm.cdf(0.01 / deviation), rel=1e-9)


@EXPONENTS
def test_shapes(b):
    shocks = sl.TerminatingShocks(1, 0, sl.Gamma(b, 12), sl.Gamma(2, b)).lifetime
    assert shocks.sf().verify()
    model = sl.RenewalDamage(sl.Gamma(b, 12), sl.Gamma(b, 1.2), 0.5, 2)
    assert model.joint_transform(0.1, 0.2, 0.3, 0.4).verify()
    stable = sl.FirstPassage(sl.StableProcess(1 / (1 + b)), 120).lifetime
    index = 1 / (1 + b)
    assert stable.pdf()(t=1e-12) == pytest.approx(120**-index / math.gamma(1 - index), rel=1e-9)


@EXPONENTS
def test_strength(b):
    model = sl.ShockDegradation(sl.Wiener(-0.2, 0.2), 120, sl.Frechet(1.4, b))
    assert model.lifetime.laplace().is_closed_form
    change = math.log(100 / 120)
    expected = math.log(model.pinned_bound(change)(t=1)) + stats.norm.logpdf(change, -0.2, 0.2)
    assert model.log_likelihood([1], [100])() == pytest.approx(expected, rel=1e-9)


@EXPONENTS
def test_matching_moments(b):
    family = sl.GammaProcess("a", "c").time_changed(clock(b)[0])
    matched = sl.match_moments(family, mean=3, variance=2, time=1)
    assert [matched.mean()(t=1), matched.var()(t=1)] == pytest.approx([3, 2], rel=1e-10)


RENEWAL = sl.RenewalDamage(sl.Exponential(1), sl.Exponential(2), 1, 3)
STRENGTH = sl.ShockDegradation(sl.Wiener(-0.2, 0.2), 20, sl.Frechet(1, 1.5))
PASSAGE = sl.FirstPassage(sl.GammaProcess("a", "b"), 3)
COUNTED = [
    sl.Gamma("k", "r").moment,
    *(PASSAGE.process.moment, PASSAGE.process.cumulant, PASSAGE.process.at(1).moment),
    *(PASSAGE.lifetime.moment, PASSAGE.moment_transform),
    *(RENEWAL.lifetime.moment, RENEWAL.failure_damage.moment, RENEWAL.shock_count.pmf),
    *(STRENGTH.kappa, STRENGTH.q_moment, STRENGTH.lifetime.moment),
    *(STRENGTH.taylor_expansion, STRENGTH.euler_expansion, STRENGTH.taylor_bounds),
]


@pytest.mark.parametrize("method", COUNTED, ids=lambda method: method.__qualname__)
def test_orders_and_counts_are_limited(method):
    for order in (10**6, "10**6"):
        with pytest.raises(sl.DomainError, match="beyond the limit of"):
            method(order)
    with pytest.raises(sl.SymlibError):
        method("__import__('math').floor(2.5)")


def test_the_highest_orders_that_are_allowed():
    assert sl.Uniform(0, 1).moment(200)() == pytest.approx(1 / 201, rel=1e-10)
    assert sl.GammaProcess(1, 1).moment(20)(t=1) == pytest.approx(math.factorial(20), rel=1e-10)
    shock = sl.FixedShock(0, sl.Exponential(1))
    assert shock.cumulant(20)(t=1) == pytest.approx(math.factorial(19), rel=1e-10)
    with pytest.raises(sl.DomainError, match="beyond the limit of 20"):
        shock.cumulant(21)
