"""The moments of Q, and every bound against the true function."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

import symlib as sl

UNIT = sl.Frechet(1, 1)
SHOCKS = sl.Frechet(1, 1.2)

mp = mpmath.mp.clone()
mp.dps = 150


def by_recurrence(kappas, time):
    """E Qⁿ for n = 0, 1, …, from the Taylor series of mₙ′ = κₙmₙ + n·mₙ₋₁."""
    kappas = [0, *kappas]
    term = total = [mp.mpf(n == 0) for n in range(len(kappas))]
    for k in range(1, 400):
        term = [(kappas[n] * term[n] + n * term[n - 1]) * time / k for n in range(len(kappas))]
        total = [a + b for a, b in zip(total, term, strict=True)]
    return total


@pytest.mark.parametrize("mu", ["-0.02", "0.015", "0.0150000000001", "0.105"])
@pytest.mark.parametrize("time", ["0.01", "20"])
def test_order_twenty_with_kappas_that_meet(mu, time):
    """κᵢ = κⱼ where i + j = 200μ, and κ₀ = 0 counts too."""
    model = sl.ShockDegradation(sl.Wiener(mu, "0.1"), 1, UNIT)
    raw = by_recurrence([-mp.mpf(mu) * n + mp.mpf(n * n) / 200 for n in range(1, 21)], mp.mpf(time))
    central = mp.fsum(mp.binomial(20, k) * raw[k] * (-raw[1]) ** (20 - k) for k in range(21))
    assert model.q_moment(20)(t=float(time)) == pytest.approx(float(raw[20]), rel=1e-10, abs=0)
    assert model.q_moment(20, central=True)(t=float(time)) == pytest.approx(
        float(central), rel=1e-10, abs=0
    )


def test_symbolic_kappas_that_meet_at_the_values_given():
    moment = sl.ShockDegradation(sl.Wiener("mu", "0.1"), 1, UNIT).q_moment(4)
    for mu in ("0.015", "0.01", "0.0250000001"):
        expected = by_recurrence([-mp.mpf(mu) * n + mp.mpf(n * n) / 200 for n in range(1, 5)], 30)
        assert moment(mu=float(mu), t=30) == pytest.approx(float(expected[4]), rel=1e-10)


def test_logarithmic_kappas_that_meet():
    model = sl.ShockDegradation(sl.GammaProcess(1, 2) - sl.GammaProcess(1, 5), 1, UNIT)
    kappas = [-mp.log(1 + mp.mpf(n) / 2) - mp.log(1 - mp.mpf(n) / 5) for n in (1, 2, 3)]
    assert model.q_moment(3)(t=2) == pytest.approx(float(by_recurrence(kappas, 2)[3]), rel=1e-10)


def test_low_orders_and_a_constant_strength():
    model = sl.ShockDegradation(sl.Wiener(0, 0), 1, UNIT)
    assert [model.q_moment(n).expr for n in (0, 3)] == [1, sl.t**3]
    assert [model.q_moment(n, central=True).expr for n in (0, 1, 2)] == [1, 0, 0]


def test_moments_that_do_not_exist():
    model = sl.ShockDegradation(-sl.GammaProcess(2, "eta"), 20, UNIT)
    assert np.isinf(model.q_moment(3)(eta=[2, 3, 3.5], t=1)).tolist() == [True, True, False]
    assert "needs u = 3" in str(model.subs(eta=3).q_moment(3).steps)
    with pytest.raises(sl.DomainError, match="infinite"):
        model.subs(eta=3).taylor_expansion(3)
    with pytest.raises(sl.DomainError, match="finite E Q"):
        model.jensen_bound.sf()(eta=0.5, t=1)


def test_a_strip_that_holds_its_edge():
    process = sl.InverseGaussianProcess(1, 4)
    model = sl.ShockDegradation(-process, 1, sl.Frechet(1, process.strip[1]))
    assert np.isfinite(float(model.kappa(1))) and float(model.kappa(2)) == np.inf


PROCESSES = {
    "Wiener": lambda a, b: sl.Wiener(a * (b - 0.5), a * b),
    "falling gamma": lambda a, b: -sl.GammaProcess(10 * a, 8 + 10 * b),
    "rising gamma": lambda a, b: sl.GammaProcess(a, 5 * b),
    "compound Poisson": lambda a, b: sl.Drift(a / 10) - sl.CompoundPoisson(a, sl.Degenerate(b / 2)),
}


@pytest.mark.parametrize("process", PROCESSES.values(), ids=PROCESSES)
@pytest.mark.parametrize(("a", "b", "strength"), [(0.01, 0.3, 1), (0.5, 0.8, 30), (1, 0.1, 10**4)])
def test_every_bound_holds(process, a, b, strength):
    model = sl.ShockDegradation(process(sp.Rational(str(a)), sp.Rational(str(b))), strength, UNIT)
    times = np.array([0.01, 0.3, 1.5, 3])
    survival = model.lifetime.sf()(t=times)
    low, high = survival * (1 - 1e-10), survival * (1 + 1e-10)
    assert np.all(model.jensen_bound.sf()(t=times) <= high)
    for order in (1, 2, 3, 4):
        lower, upper = model.taylor_bounds(order)
        assert np.all(lower(t=times) <= high) and np.all(upper(t=times) >= low)


def test_the_published_bounds_of_even_order_can_fail():
    skewed = sl.ShockDegradation(sl.GammaProcess(0.1, 1), 1, UNIT)
    assert skewed.taylor_bounds(2, published=True).lower(t=1) > skewed.lifetime.sf()(t=1) + 3e-4
    quiet = sl.ShockDegradation(sl.Wiener(-0.001, 0.01), 1, UNIT)
    survival = quiet.lifetime.sf()(t=30)
    assert quiet.taylor_bounds(2, published=True).upper(t=30) < 0.995 * survival
    assert quiet.taylor_bounds(2).upper(t=30) > survival


def test_the_mode_of_the_bound():
    bound = sl.ShockDegradation(-sl.GammaProcess(2, 20), 20, SHOCKS).jensen_bound
    around = bound.pdf()(t=float(bound.mode()) + np.array([-1e-3, 0, 1e-3]))
    assert around[1] > max(around[0], around[2])


def test_the_pinned_gamma_bound_against_simulated_bridges():
    model = sl.ShockDegradation(sl.Drift(0.05) - sl.GammaProcess(0.5, 1), 20, SHOCKS)
    bound, times = model.pinned_bound(-2), np.linspace(0, 10, 201)
    rises = np.random.default_rng(7).gamma(0.5 * 0.05, size=(20_000, 200)).cumsum(axis=1)
    paths = 0.05 * times - 2.5 * np.pad(rises / rises[:, -1:], ((0, 0), (1, 0)))
    exposure = 20**-1.2 * integrate.trapezoid(np.exp(-1.2 * paths), times)
    assert abs(exposure.mean() + np.log(bound(t=10))) < 4 * exposure.std() / np.sqrt(20_000)
    assert bound(t=10) < np.exp(-exposure).mean()
    assert float(bound.route.estimate({"t": sp.Integer(10)}, 11).value) == pytest.approx(
        bound(t=10), rel=1e-10
    )


def test_pinned_bounds_that_cannot_be():
    with pytest.raises(sl.DomainError, match="fall of log strength"):
        sl.ShockDegradation(-sl.GammaProcess(2, 20), 20, SHOCKS).pinned_bound(0.1)
    with pytest.raises(sl.DomainError, match="Wiener and gamma"):
        sl.ShockDegradation(-sl.InverseGaussianProcess(1, 1), 20, SHOCKS).pinned_bound(-1)


@pytest.mark.parametrize(
    ("process", "density"),
    [
        (sl.Wiener(-0.02, 0.1), lambda w, h: stats.norm.logpdf(w, -0.02 * h, 0.1 * np.sqrt(h))),
        (-sl.GammaProcess(2, 20), lambda w, h: stats.gamma.logpdf(-w, 2 * h, scale=1 / 20)),
    ],
)
def test_the_likelihood_is_a_product_over_the_record(process, density):
    model = sl.ShockDegradation(process, "y", SHOCKS)
    expected = np.log(model.jensen_bound.pdf()(y=12, t=1.5))
    for before, after, span in ((20, 17, 2), (17, 12, 3)):
        change = np.log(after / before)
        expected += density(change, span) + np.log(model.pinned_bound(change)(y=before, t=span))
    found = model.log_likelihood([2, 5], [17, 12], failed_at=6.5)
    assert found(y=20) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("record", "message"),
    [
        (([2, 1], [17, 12]), "reading 1: the time since"),
        (([1, 2], [17, -1]), "reading 1: strength"),
        (([1, 2], [17, 18]), "reading 1: the fall"),
        (([1, 2], [17, np.nan]), "strength 1 is not a number"),
        (([1, 2], [17]), "one length"),
        (([1, 2], [17, 12], 1.5), "to failure"),
    ],
)
def test_bad_records_name_the_reading(record, message):
    with pytest.raises(sl.DomainError, match=message):
        sl.ShockDegradation(-sl.GammaProcess(2, 20), 20, SHOCKS).log_likelihood(*record)
