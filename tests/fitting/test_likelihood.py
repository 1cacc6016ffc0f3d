from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import symlib as sl

LASERS = Path(__file__).parents[3] / "shared" / "data" / "gaas_laser.csv"

LAWS = {
    sl.GammaProcess: lambda dt, c, rate: stats.gamma(c * dt, scale=1 / rate),
    sl.InverseGaussianProcess: lambda dt, m, eta: stats.invgauss(
        1 / (eta * m * dt), scale=eta * (m * dt) ** 2
    ),
    sl.Wiener: lambda dt, mu, sigma: stats.norm(mu * dt, sigma * np.sqrt(dt)),
}


def inspections(family, parameters, units=12, readings=9):
    """Unevenly spaced readings, drawn by SciPy: (dt, dx) and the three columns."""
    rng = np.random.default_rng(1)
    dt = rng.uniform(0.2, 2, (units, readings))
    dx = LAWS[family](dt, *parameters).rvs(random_state=rng)
    unit = np.repeat(np.arange(units), readings)
    return (dt, dx), (unit, dt.cumsum(axis=1).ravel(), dx.cumsum(axis=1).ravel())


@pytest.mark.parametrize("family", LAWS)
@pytest.mark.parametrize("parameters", [(3.0, 1.5), (400.0, 20.0)])
def test_fit_is_the_maximum_of_scipys_likelihood_with_its_curvature(family, parameters):
    (dt, dx), columns = inspections(family, parameters)
    found = sl.fit(family, *columns)

    def deviance(values):
        return -LAWS[family](dt, *values).logpdf(dx).sum()

    best = np.array(list(found.estimates.values()))
    searched = optimize.minimize(deviance, parameters, method="Nelder-Mead", tol=1e-9)
    assert best == pytest.approx(searched.x, rel=1e-5)
    assert found.log_likelihood == pytest.approx(-deviance(best), rel=1e-10)
    assert found.aic == pytest.approx(4 + 2 * deviance(best))

    # On the axes that the covariance makes standard, the Hessian must be the identity.
    step = 0.005
    axes = step * np.linalg.cholesky(found.covariance).T
    hessian = [
        [
            sum(i * j * deviance(best + i * a + j * b) for i in (1, -1) for j in (1, -1))
            for a in axes
        ]
        for b in axes
    ]
    assert np.array(hessian) / (2 * step) ** 2 == pytest.approx(np.eye(2), abs=2e-3)
    assert list(found.standard_errors.values()) == pytest.approx(np.diag(found.covariance) ** 0.5)


def test_a_gamma_process_with_almost_no_noise_fits_like_a_wiener_process():
    _, columns = inspections(sl.Wiener, (1, 1e-6))
    gamma, wiener = sl.fit(sl.GammaProcess, *columns), sl.fit(sl.Wiener, *columns)
    assert float(gamma.var().subs(t=1)) == pytest.approx(wiener.estimates["sigma"] ** 2, rel=1e-5)
    assert gamma.aic == pytest.approx(wiener.aic, abs=1e-3)
    relative_error = gamma.standard_errors["intensity"] / gamma.estimates["intensity"]
    assert relative_error == pytest.approx((2 / gamma.increments) ** 0.5)


@pytest.mark.parametrize("family", LAWS)
def test_a_fit_serves_as_its_process(family):
    found = sl.fit(family, *inspections(family, (3, 1.5))[1])
    assert type(found.process) is family
    direct, plain = (sl.FirstPassage(each, 10).lifetime.sf() for each in (found, found.process))
    assert direct(t=4) == plain(t=4)
    assert "±" in repr(found)


def test_order_repeats_and_missing_levels_change_nothing():
    unit, time, level = inspections(sl.GammaProcess, (3, 1.5))[1]
    clean = sl.fit(sl.GammaProcess, unit, time, level)
    rows = [(f"u{u}", when, height) for u, when, height in zip(unit, time, level, strict=True)]
    rows = [rows[i] for i in np.random.default_rng(0).permutation(len(rows))]
    rows += [rows[0], ("u3", 0.1, None), ("u4", 0.1, np.nan), (None, None, ""), ("u5", 0, 0)]
    messy = sl.fit(sl.GammaProcess, *zip(*rows, strict=True))
    assert messy.estimates == pytest.approx(clean.estimates, rel=1e-12)
    assert messy.skipped_rows == (108, 109, 110, 111)


def test_a_masked_level_is_missing():
    level = np.ma.array([1, -99, 2.5, 4.5], mask=[0, 1, 0, 0])
    found = sl.fit(sl.GammaProcess, [1] * 4, [1, 2, 3, 4], level)
    assert (found.increments, found.skipped_rows) == (3, (1,))


def test_the_start_at_zero_can_be_left_out():
    columns = [1] * 4, [1, 2, 3, 4], [101, 102, 104, 107]
    assert sl.fit(sl.Wiener, *columns).estimates["mu"] == pytest.approx(107 / 4)
    assert sl.fit(sl.Wiener, *columns, from_zero=False).estimates["mu"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("unit", "time", "level", "message"),
    [
        ("aaa", [1, 3, 2], [1, 2, 2.5], "unit a falls from row 2 .* to row 1"),
        ("aaa", [1, 2, 3], [1, 1, 2], "does not rise from row 0 .* to row 1"),
        ("aaa", [1, 2, 3], [-1, 1, 2], "falls from the assumed start .* to row 0"),
        ("aaa", [1, 2, 2], [1, 2, 3], "two levels at one time: row 1 .* and row 2"),
        ("aaa", [1, np.nan, 3], [1, 2, 4], "row 1 has a level but no time"),
        (["a", None, "a"], [1, 2, 3], [1, 2, 4], "row 1 has a level but no unit"),
        ("aaa", [1, -2, 3], [1, 2, 4], "row 1 .* negative time"),
        ("aaa", [1, 2, 3], [1, "two", 4], "level in row 1 is not a number"),
        ("aaa", [1, 2, 3], [1, 2, np.inf], "level in row 2 is not finite"),
        ("aa", [1, 2, 3], [1, 2, 4], "equally long"),
        ("a", [1], [1], "at least 2 increments"),
        ("", [], [], "at least 2 increments"),
        ("aaa", [1, 2, 3], [0.1, 0.2, 0.3], r"Drift\(0.1\)"),
        ("aa", np.array([1, 2], dtype="datetime64[D]"), [1, 3], "dates"),
    ],
)
def test_faults_in_the_data_are_named(unit, time, level, message):
    with pytest.raises(sl.DomainError, match=message):
        sl.fit(sl.InverseGaussianProcess, list(unit), time, level)


@pytest.mark.parametrize("family", [sl.StableProcess, "gamma", sl.Wiener(0, 1)])
def test_other_families_are_refused(family):
    with pytest.raises(sl.DomainError, match="GammaProcess, InverseGaussianProcess, Wiener"):
        sl.fit(family, [1, 1], [1, 2], [1, 3])


@pytest.mark.skipif(not LASERS.exists(), reason="the laser data are not distributed with symlib")
def test_the_lasers_give_the_published_fit_and_a_replacement_age():
    unit, hours, increase = np.loadtxt(LASERS, delimiter=",", skiprows=1, unpack=True)
    laser = sl.fit(sl.InverseGaussianProcess, unit, hours / 1000, increase)
    assert round(laser.estimates["intensity"], 4) == 2.0379
    assert round(laser.estimates["eta"], 3) == 13.147
    assert round(laser.aic, 1) == -146.2

    def survival(age):
        return LAWS[sl.InverseGaussianProcess](age, *laser.estimates.values()).cdf(10)

    best = sl.age_replacement(sl.FirstPassage(laser, 10).lifetime, 1, 10)
    ages = np.arange(1e-4, 6, 2e-4)
    rates = (10 - 9 * survival(ages + 1e-4)) / (2e-4 * np.cumsum(survival(ages)))
    assert best.age == pytest.approx(ages[rates.argmin()], abs=4e-4)
    assert best.cost_rate == pytest.approx(rates.min(), rel=1e-6)
