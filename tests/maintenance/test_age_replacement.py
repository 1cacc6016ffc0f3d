import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import integrate, optimize, special, stats

import symlib as sl


def cost_rate(survival, age, preventive, corrective, points=None):
    length = integrate.quad(survival, 0, age, epsabs=0, epsrel=1e-12, points=points, limit=200)[0]
    return (corrective - (corrective - preventive) * survival(age)) / length


def gamma_optimum(shape, ratio):
    """The root of h·∫S − F = c_p/(c_f − c_p), for Gamma(shape, 1) and c_p = 1."""
    law = stats.gamma(shape)

    def condition(age):
        length = age * law.sf(age) + shape * special.gammainc(shape + 1, age)
        return law.pdf(age) / law.sf(age) * length - law.cdf(age) - 1 / (ratio - 1)

    age = optimize.brentq(condition, 1e-12, law.isf(1e-12), xtol=1e-300)
    return age, (ratio - 1) * law.pdf(age) / law.sf(age)


def test_the_gamma_process_of_the_thesis():
    best = sl.age_replacement(sl.FirstPassage(sl.GammaProcess(4, 0.4), 100).lifetime, 1000, 10000)
    assert best.age == pytest.approx(6.5990584, rel=1e-7)
    assert best.cost_rate == pytest.approx(164.20853976, rel=1e-10)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
@pytest.mark.parametrize(("shape", "ratio"), [(3, 5), (1.5, 1e9), (2, 2.2), (2500, 10), (30, 1.1)])
def test_a_rising_hazard_at_any_scale(shape, ratio, scale):
    age, rate = gamma_optimum(shape, ratio)
    best = sl.age_replacement(sl.Gamma(shape, 1 / scale), 1, ratio)
    assert best.age / scale == pytest.approx(age, rel=1e-7)
    assert best.cost_rate * scale == pytest.approx(rate, rel=1e-9)


@pytest.mark.parametrize(
    ("law", "corrective"),
    [
        (sl.Exponential(2), 100),
        (sl.Gamma(0.3, 1), 100),
        (sl.Gamma(2, 1), 1.9),  # the hazard rises, but not far enough
        (sl.Gamma(5, 1), 1),
        (sl.Gamma(5, 1), 0.5),
        (sl.Pareto(1, 1.1), 2),
    ],
)
def test_prevention_that_never_pays(law, corrective):
    best = sl.age_replacement(law, 1, corrective)
    assert best.age == math.inf
    assert best.cost_rate == pytest.approx(corrective / float(law.mean()))


@pytest.mark.parametrize(
    "lifetime",
    [
        sl.Pareto(1, 0.9),
        sl.TerminatingShocks("exp(-t)", 0.5, 0, math.inf).lifetime,
        sl.FirstPassage(sl.Wiener(-1, 1), 1).lifetime,
        sl.ShockDegradation(sl.Wiener(0.1, 0.1), 20, sl.Frechet(1, 1.2)).lifetime,
    ],
)
def test_an_infinite_mean_costs_nothing_in_the_long_run(lifetime):
    best = sl.age_replacement(lifetime, 1, 10)
    assert (best.age, best.cost_rate) == (math.inf, 0)
    rates = best.plot(ax=Figure().subplots()).lines[0].get_ydata()
    assert np.all(rates > 0) and np.ptp(rates) > 0.1 * rates.min()


def test_the_optimum_at_a_kink_of_a_heavy_tail():
    best = sl.age_replacement(sl.Pareto(3, 1.5), 1, 10)
    assert (best.age, best.cost_rate) == pytest.approx((3, 1 / 3), rel=1e-9)


def test_bounded_support():
    best = sl.age_replacement(sl.Uniform(0, 1), 1, 5)
    assert (best.age, best.cost_rate) == pytest.approx((0.5, 8), rel=1e-10)


@pytest.mark.parametrize(("early", "peak"), [(0.02, 10), (0.4, 1)])
def test_the_better_of_two_local_minima(early, peak):
    law = sl.Mixture([early, 1 - early], [sl.Gamma(400, 400), sl.Gamma(400, 40)])

    def survival(age):
        return early * special.gammaincc(400, 400 * age) + (1 - early) * special.gammaincc(
            400, 40 * age
        )

    def minimum(centre):
        return optimize.minimize_scalar(
            lambda age: cost_rate(survival, age, 1, 50, [min(age, 1.0)]),
            bounds=(0.6 * centre, centre),
            options={"xatol": 1e-9},
        )

    expected, other = minimum(peak), minimum(10 / peak)
    assert expected.fun < other.fun
    best = sl.age_replacement(law, 1, 50)
    assert best.age == pytest.approx(expected.x, rel=1e-6)
    assert best.cost_rate == pytest.approx(expected.fun, rel=1e-9)


def test_the_optimum_just_before_an_atom():
    lifetime = sl.TerminatingShocks(0.1, 0.5, 0, 3).lifetime
    best = sl.age_replacement(lifetime, 1, 10)
    assert 3 * (1 - 1e-11) < best.age < 3
    expected = cost_rate(lambda age: np.exp(-age / 20), 3, 1, 10)
    assert best.cost_rate == pytest.approx(expected, rel=1e-10)
    assert best.cost_rate_at(best.age) == pytest.approx(expected, rel=1e-10)
    assert best.cost_rate_at(3) == pytest.approx(best.corrective_cost_rate, rel=1e-10)


def test_a_jump_that_is_not_listed_as_an_atom_is_found(monkeypatch):
    def unlisted():
        raise sl.DomainError("too many atoms")

    lifetime = sl.TerminatingShocks(0.1, 0.5, 0, 3).lifetime
    monkeypatch.setattr(lifetime, "_atoms", unlisted)
    best = sl.age_replacement(lifetime, 1, 10)
    assert 3 * (1 - 1e-11) < best.age < 3
    expected = cost_rate(lambda age: np.exp(-age / 20), 3, 1, 10)
    assert best.cost_rate == pytest.approx(expected, rel=1e-10)


def test_a_certain_lifetime():
    best = sl.age_replacement(sl.FirstPassage(sl.Drift(3), 1).lifetime, 1, 2)
    assert (best.age, best.cost_rate) == pytest.approx((1 / 3, 3), rel=1e-10)
    assert best.age < 1 / 3


@pytest.mark.parametrize(
    "model",
    [
        sl.RenewalDamage(sl.Gamma(2, 3), sl.Exponential(2), 0.5, 2),
        sl.FirstPassage(sl.Drift(2) + sl.CompoundPoisson(0.2, 7), 50),
        sl.FirstPassage(
            sl.GammaProcess(0.1, 0.05) + sl.CompoundPoisson(0.1, sl.Exponential(0.05)), 99
        ),
        sl.TerminatingShocks(2, "1 - exp(-t/5)", sl.Exponential(2), 5),
        sl.ShockDegradation(sl.Wiener(-0.1, 0.1), 20, sl.Frechet(1, 2)),
    ],
)
def test_every_model_against_simulation(model):
    lives = model.simulate(20_000, rng=0)
    lives = np.asarray(lives, dtype=float)

    def simulated(age):
        return np.where(lives <= age, 10, 1).mean() / np.minimum(lives, age).mean()

    best = sl.age_replacement(model.lifetime, 1, 10)
    assert best.cost_rate == pytest.approx(simulated(best.age), rel=0.04)
    others = np.quantile(lives, np.linspace(0.01, 0.99, 30))
    assert best.cost_rate < 1.04 * min(map(simulated, others))


def test_the_cost_rate_at_other_ages():
    ages = np.array([[1e-6, 0.3], [2, 50]])
    expected = np.vectorize(cost_rate)(stats.gamma(0.5).sf, ages, 2, 7)
    best = sl.age_replacement(sl.Gamma(0.5, 1), 2, 7)
    assert best.cost_rate_at(ages) == pytest.approx(expected, rel=1e-9)
    with pytest.raises(sl.DomainError, match="positive and finite"):
        best.cost_rate_at(0)


def test_the_plot_labels_itself_and_marks_the_optimum_and_the_atom():
    best = sl.age_replacement(sl.TerminatingShocks(0.1, 0.5, 0, 3).lifetime, 1, 10)
    ax = Figure().subplots()
    assert best.plot(ax=ax) is ax
    assert "age" in ax.get_xlabel() and "cost" in ax.get_ylabel()
    assert ax.lines[0].get_ydata().min() == pytest.approx(best.cost_rate)
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert "atom" in labels and labels[-1].startswith("best age 3,")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((sl.Gamma(2, 1), 0, 1), "preventive cost must be positive"),
        ((sl.Gamma(2, 1), 1, math.inf), "corrective cost must be positive and finite"),
        ((sl.Gamma(2, 1), math.nan, 2), "preventive cost is not a number"),
        ((sl.Gamma(2, 1), "c", 2), "must be a finite number"),
        ((sl.Gamma(2, "beta"), 1, 2), "give beta a value"),
        ((sl.FirstPassage(sl.Drift(1), 1), 1, 2), r"\.lifetime or a law, not FirstPassage"),
        ((sl.Degenerate(0), 1, 2), "the lifetime is 0"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(sl.DomainError, match=message):
        sl.age_replacement(*arguments)
