"""The true survival function, against references that share nothing with its solvers."""

import mpmath
import numpy as np
import pytest
import sympy as sp

import symlib as sl
from symlib.models.shock_degradation.nodes import SURVIVAL, FeynmanKac

SHOCKS = sl.Frechet(1, 1.2)
WIENER = sl.ShockDegradation(sl.Wiener(-0.02, 0.1), 20, SHOCKS)
GAMMA = sl.ShockDegradation(-sl.GammaProcess(2, 20), 20, SHOCKS)
HEAVY = sl.ShockDegradation(-sl.GammaProcess(0.3, 0.5), 20, SHOCKS)

mp = mpmath.mp.clone()
mp.dps = 250


def close(found, expected, tolerance=1e-10):
    np.testing.assert_allclose(found, np.array(expected, dtype=float), rtol=tolerance, atol=0)


def staircase(rate, factor, c, time, order=0):
    """u(time) when the hazard starts at c and is multiplied by `factor` at Poisson times.

    The transform is Σₙ rateⁿ/∏ₖ(s + rate + c·factorᵏ), here in partial fractions.
    """
    poles = [rate + c * mp.mpf(factor) ** k for k in range(60)]
    total = 0
    for j, pole in enumerate(poles):
        weight = mp.mpf(rate) ** j / mp.fprod(other - pole for other in poles[:j])
        residue = weight
        for other in poles[j + 1 :]:
            weight *= rate / (other - pole)
            residue += weight
        total += residue * (-pole) ** order * mp.exp(-pole * time)
    return total


def test_the_wiener_reference_value():
    reference = mp.mpf("0.295116634812077092679918686")
    close(WIENER.lifetime.sf()(t=30), reference)
    assert abs(mp.mpf(WIENER.lifetime.sf().evalf(25, t=30)) / reference - 1) < 1e-25


def test_the_gamma_reference_value():
    assert abs(GAMMA.lifetime.sf()(t=15) - 0.3140059443) < 5e-11
    assert abs(GAMMA.lifetime.sf().evalf(15, t=15) - 0.3140059443) < 5e-11


@pytest.mark.parametrize(("rate", "strength"), [(0.5, 1), (2, 10**6), (0.03125, 8)])
def test_fixed_jumps_from_the_first_instant_to_the_far_tail(rate, strength):
    process = -sl.CompoundPoisson(rate, sl.Degenerate(sp.log(2)))
    lifetime = sl.ShockDegradation(process, strength, sl.Frechet(1, 1)).lifetime
    c, times = mp.mpf(1) / strength, [2.0**-30, 0.25, 3, 14, 40, 250]
    survival = [staircase(rate, 2, c, time) for time in times]
    close(lifetime.sf()(t=times), survival)
    close(lifetime.cdf()(t=times), [1 - value for value in survival])
    close(lifetime.pdf()(t=times), [-staircase(rate, 2, c, time, 1) for time in times])


def test_many_digits_with_jumps():
    process = -sl.CompoundPoisson(0.5, sl.Degenerate(sp.log(2)))
    found = sl.ShockDegradation(process, 8, sl.Frechet(1, 1)).lifetime.sf().evalf(18, t=3)
    assert abs(mp.mpf(found) / staircase(0.5, 2, mp.mpf(1) / 8, 3) - 1) < 1e-18


@pytest.mark.parametrize("speed", [0.3, -0.1])
def test_the_solvers_reach_gompertz_law(speed):
    model = sl.ShockDegradation(sl.Wiener(-speed, 0), 1000, sl.Frechet(1, 1))
    solved = sl.Formula(FeynmanKac(*model._hazard_law, sl.t, sp.S.Zero, SURVIVAL))
    times = np.linspace(0, 40, 21)
    close(solved(t=times), np.exp(-np.expm1(speed * times) / speed / 1000))


@pytest.mark.parametrize("seed", range(5))
def test_wiener_strength_against_its_bessel_transform(seed):
    rng = np.random.default_rng(seed)
    mu, sigma = round(rng.uniform(-0.3, 0.1), 2), round(10 ** rng.uniform(-1, 0), 2)
    strength, time = round(10 ** rng.uniform(0, 4), 1), round(10 ** rng.uniform(-1, 2.3), 2)
    lifetime = sl.ShockDegradation(sl.Wiener(mu, sigma), strength, SHOCKS).lifetime
    close(lifetime.pdf()(t=time), sl.invert(lifetime.laplace(), method="numerical")(t=time))
    close(lifetime.sf()(t=time), lifetime.sf().evalf(20, t=time))
    close(lifetime.cdf()(t=time), lifetime.cdf().evalf(20, t=time))


PROCESSES = {
    "gamma": -sl.GammaProcess(2, 20),
    "infinite E Q": -sl.GammaProcess(0.3, 0.5),
    "inverse Gaussian": -sl.InverseGaussianProcess(0.1, 2),
    "compound Poisson": -sl.CompoundPoisson(0.3, sl.Exponential(2)),
    "no exponential moment": -sl.StableProcess(0.7).time_changed(sl.t / 10),
    "both ways": sl.Wiener(0.02, 0.2)
    - sl.GammaProcess(1, 10)
    + sl.CompoundPoisson(0.2, sl.Exponential(8)),
    "cure": sl.Drift(0.1) - sl.GammaProcess(0.2, 4),
}


@pytest.mark.parametrize("process", PROCESSES.values(), ids=PROCESSES)
def test_transforms_splitting_and_simulation_agree(process):
    model = sl.ShockDegradation(process, 10, SHOCKS)
    survival, times = model.lifetime.sf(), np.array([1, 5, 12])
    values = survival(t=times)
    second = survival.route.estimate({"t": sp.Integer(12)}, 10)
    assert second.error < 1e-10 and abs(second.value - values[-1]) < 1e-10
    alive = (model.simulate(20_000, rng=1)[:, None] > times).mean(axis=0)
    assert np.all(np.abs(alive - values) < 4 * np.sqrt(values * (1 - values) / 20_000))


def test_small_failure_probabilities_keep_their_digits():
    strong = sl.ShockDegradation(-sl.GammaProcess(2, 20), 10**40, SHOCKS)
    close(strong.lifetime.cdf()(t=[1e-3, 15]), 1e-48 * strong.q_moment(1)(t=[1e-3, 15]))


def test_early_failures_with_an_infinite_mean_hazard():
    # A jump x at a time with r left kills with the chance 1 − exp(−c·r·exp(βx)).
    quad = mpmath.mp.clone()
    quad.dps = 30
    c, time = quad.mpf(20) ** quad.mpf("-1.2"), quad.mpf("1e-11")

    def excess(x):
        exposure = c * time * quad.exp(1.2 * x)
        return 0.3 * quad.exp(-x / 2) / x * (1 + quad.expm1(-exposure) / exposure - c * time / 2)

    expected = c * time + time * quad.quad(excess, [1e-9, 5, 15, 20, 25, 30, 50, 200])
    close(HEAVY.lifetime.cdf()(t=1e-11), expected)


def test_a_thousand_times_in_one_call():
    times = np.linspace(0, 120, 1000)
    survival = GAMMA.lifetime.sf()(t=times)
    assert survival[0] == 1 and survival[-1] < 1e-70 and np.all(np.diff(survival) < 0)
    close(survival[[1, 500, 999]], [GAMMA.lifetime.sf()(t=time) for time in times[[1, 500, 999]]])


def test_values_below_the_range_of_floats():
    assert GAMMA.lifetime.sf()(t=1e9) == 0 and GAMMA.lifetime.cdf()(t=1e9) == 1
    assert GAMMA.lifetime.hazard()(t=400) > GAMMA.lifetime.hazard()(t=200)
    with pytest.raises(sl.AccuracyError):
        GAMMA.lifetime.sf().evalf(30, t=400)


def test_parameters_broadcast():
    model = sl.ShockDegradation(-sl.GammaProcess("zeta", 20), "y", SHOCKS)
    grid = model.lifetime.sf()(zeta=[[1], [2]], y=[10, 20], t=15)
    close(grid[1, 1], GAMMA.lifetime.sf()(t=15))
    assert grid[0, 1] > grid[1, 1] > grid[1, 0]


def test_a_slow_tail_with_jumps_both_ways():
    falls, rises = (
        sl.CompoundPoisson(0.2, sl.Degenerate(0.12)),
        sl.CompoundPoisson(0.11, sl.Gamma(2, 11)),
    )
    survival = sl.ShockDegradation(rises - falls, 1, sl.Frechet(1, 0.68)).lifetime.sf()
    by_splitting = survival.route.estimate({"t": sp.Integer(170)}, 10)
    assert by_splitting.error < 2e-11 * by_splitting.value
    close(survival(t=170), by_splitting.value)
