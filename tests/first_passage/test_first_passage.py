"""Lifetimes against reference values, independent series and simulation."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import stats

import symlib as sl
from symlib import t, x

a, b, M = sp.symbols("a b M", positive=True)
Gamma, Shocks, OU = sl.GammaProcess, sl.CompoundPoisson, sl.OrnsteinUhlenbeck
EXPONENTIAL_SHOCKS = Shocks(0.1, sl.Exponential(0.05))
BOTH = Gamma(0.1, 0.05) + EXPONENTIAL_SHOCKS
KINKED = sl.Drift(2) + Shocks(0.2, sl.Uniform(8, 12))
LOW_NOISE = Gamma(100, 10) + sl.InverseGaussianProcess(10, 10)


def life(process, threshold):
    return sl.FirstPassage(process, threshold).lifetime


@pytest.mark.parametrize(
    ("process", "threshold", "quantity", "time", "value"),
    [
        (Gamma(0.1, 0.05), 99, "mean", None, "54.4991768404067866316342917519"),
        (Shocks(0.1, sl.LogNormal(2, 1.25)), 99, "mean", None, "80.891682"),
        (BOTH, 99, "sf", 30, "0.415241313686064583496099348235"),
        (BOTH, 1500, "cdf", 2, "6.90487798456025537876155103490e-32"),
        (KINKED, 50, "sf", 12, "0.574063208415402321358089808664"),
        (LOW_NOISE, 100, "sf", "5.1", "0.268149417285820663847400673358"),
        (Gamma(16 / t, 8 / t), 100, "sf", 45, "0.7516708757202629013720302"),
        (sl.StableProcess(0.9), 15, "sf", 10, "0.74035126911466860049"),
        (OU(sl.StableProcess(0.9), 0.1), 15, "sf", 7, "0.75565458211843807303"),
    ],
)
def test_reference_values(process, threshold, quantity, time, value):
    formula = getattr(life(process, threshold), quantity)()
    point = {} if time is None else {"t": time}
    digits = len(value.split("e")[0].replace(".", "").lstrip("0"))
    assert formula(point) == pytest.approx(float(value), rel=10.0 ** -min(digits, 10), abs=0)
    with mpmath.workdps(40):
        assert abs(formula.evalf(digits + 2, point) / mpmath.mpf(value) - 1) < 10.0 ** (1 - digits)


@pytest.mark.parametrize(
    "process",
    [
        Gamma(a, b),
        sl.InverseGaussianProcess(a, b),
        Shocks(a, sl.Exponential(b)),
        Shocks(a, b),
        Shocks(a, sl.Uniform(0, b)),
        sl.StableProcess(0.5),
        sl.Wiener(a, b),
    ],
    ids=repr,
)
def test_closed_forms_agree_with_numerical_inversion(process):
    lifetime = life(process, M)
    point = {"t": sp.Rational(3, 2), "a": sp.S(2), "b": sp.Rational(7, 10), "M": sp.S(3)}
    for formula in (lifetime.sf(), lifetime.cdf(), lifetime.pdf()):
        assert formula.is_closed_form
        value = formula({symbol.name: point[symbol.name] for symbol in formula.symbols})
        assert value == pytest.approx(float(formula.route.estimate(point, 12).value), rel=1e-9)


def test_closed_form_moments():
    assert life(EXPONENTIAL_SHOCKS, 99).moment(2).expr == sp.Rational("4630.25")
    stable = life(sl.StableProcess(a), M).moment(2).expr
    assert sp.simplify(stable - 2 * M ** (2 * a) / sp.gamma(2 * a + 1)) == 0
    assert sp.simplify(life(sl.Wiener(a, b), M).var().expr - M * b**2 / a**3) == 0
    assert life(sl.Wiener(2, 1), 3).moment(3).verify().status == "confirmed"


MODELS = [
    (KINKED, 30),
    (sl.Drift(1) + Shocks(0.3, 2), 7),
    (sl.Drift(t + sp.sqrt(t)) + Shocks(0.3, sl.Exponential(1)), 4),
    (Gamma(0.04 * t, 0.5) + sl.InverseGaussianProcess(1, 2).starting_at(10), 30),
    (Gamma(3 / t, 2 / t), 10),
    (Shocks(1, sl.Exponential(5 / (t + 1))), 4),
    (Gamma(1, 1).starting_at(-1) + sl.FixedShock(2, sl.Exponential(1)), 4),
    (EXPONENTIAL_SHOCKS + sl.FixedShock(0, sl.Mixture([0.3, 0.7], [0, sl.Gamma(2, 0.1)])), 40),
    (OU(Gamma(2, 3), 0.2), 5),
    (OU(Shocks(0.5, sl.Exponential(1)) + sl.Drift(0.1), 0.3), 3),
    (OU(sl.StableProcess(0.7), 0.1), 15),
    (sl.Subordinator(sp.exp(-x) / x**1.3), 5),
    (sl.Wiener(1, 2), 3),
    (sl.Wiener(1, 1).time_changed(t**2).starting_at(1), 3),
]


@pytest.mark.parametrize(("process", "threshold"), MODELS, ids=repr)
def test_the_law_agrees_with_simulation(process, threshold):
    lifetime = life(process, threshold)
    draws = lifetime.rvs(20_000, rng=0)
    times = np.quantile(draws, [0.15, 0.5, 0.8]) * 1.001 + 0.001
    survival = lifetime.sf()(t=times)
    np.testing.assert_allclose(survival, (draws > times[:, None]).mean(axis=1), atol=0.014)
    np.testing.assert_allclose(survival + lifetime.cdf()(t=times), 1, rtol=1e-10)
    slope = (lifetime.sf()(t=times * 0.9999) - lifetime.sf()(t=times * 1.0001)) / (2e-4 * times)
    np.testing.assert_allclose(lifetime.pdf()(t=times), slope, rtol=1e-4)
    assert float(lifetime.mean()) == pytest.approx(draws.mean(), abs=draws.std() / 35)
    for time, mass in lifetime.atoms:
        share = np.isclose(draws, float(time), rtol=1e-9, atol=0).mean()
        assert share == pytest.approx(float(mass), abs=0.014)


def test_a_level_on_the_threshold_has_not_failed():
    lifetime = life(Shocks(2, 0.1), 0.3)
    assert lifetime.sf()(t=1) == pytest.approx(stats.poisson.cdf(3, 2))
    assert float(lifetime.mean()) == pytest.approx(2)
    assert lifetime.rvs(20_000, rng=0).mean() == pytest.approx(2, rel=0.02)


def test_drift_carries_each_lattice_level_over_at_one_instant():
    lifetime = life(sl.Drift(1) + Shocks(0.5, 2), 5)
    times, masses = np.array([[float(part) for part in atom] for atom in lifetime.atoms]).T
    np.testing.assert_allclose(times, [1, 3, 5])
    np.testing.assert_allclose(masses, stats.poisson.pmf([2, 1, 0], times / 2))
    jumps = lifetime.cdf()(t=times) - lifetime.cdf()(t=times - 1e-9)
    np.testing.assert_allclose(jumps, masses, rtol=1e-6)
    assert lifetime.ppf(0.99) == 5


def test_a_drift_that_starts_or_stops_on_the_lattice():
    late = life(Shocks(1, 2) + sl.Drift(1).starting_at(3), 4)
    assert [atom.time.expr for atom in late.atoms] == [3, 5, 7]
    assert float(late.atoms[0].mass) == pytest.approx(stats.poisson.pmf(2, 3))
    stopping = life(Shocks(1, 1) + sl.Drift(sp.Piecewise((1, t < 2), (0, True))), 5)
    assert [atom.time.expr for atom in stopping.atoms] == [1]
    assert stopping.sf()(t=3) == pytest.approx(stats.poisson.cdf(3, 3))
    assert float(stopping.mean()) == pytest.approx(stopping.rvs(20_000, rng=0).mean(), rel=0.02)


def test_a_tiny_failure_probability_keeps_its_digits():
    counts = np.arange(1, 200)
    expected = stats.poisson.pmf(counts, 0.2) @ stats.gamma.sf(130, counts)
    assert expected < 1e-50
    found = life(EXPONENTIAL_SHOCKS, 2600).cdf()(t=2)
    assert found == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize(
    "process",
    [
        Shocks(sp.exp(-t), sl.Exponential(1)),
        Shocks(0.5 / (1 + t), sl.Exponential(1)),
        Gamma(1 / (1 + t) ** 2, 1),
        sl.FixedShock(1, sl.Exponential(1)),
        sl.Drift(sp.exp(-t)),
        sl.Wiener(0, 1),
        sl.Wiener(-1, 1),
    ],
    ids=repr,
)
def test_an_infinite_mean_is_reported(process):
    lifetime = life(process, 2)
    assert float(lifetime.mean()) == float(lifetime.var()) == np.inf


def test_a_mean_can_be_finite_when_the_variance_is_not():
    lifetime = life(Shocks(2 / (1 + t), 3), 2)  # P(T > t) = 1/(1 + t)²
    assert float(lifetime.mean()) == pytest.approx(1)
    assert float(lifetime.var()) == np.inf


def test_paths_that_never_fail_are_infinite():
    for model, never in [
        (sl.FirstPassage(sl.Wiener(-0.5, 1), 1), 1 - np.exp(-1)),
        (sl.FirstPassage(Shocks(sp.exp(-t), 3), 1), np.exp(-1)),
    ]:
        assert np.isinf(model.simulate(20_000, rng=0)).mean() == pytest.approx(never, abs=0.02)
        assert model.lifetime.sf()(t=1000) == pytest.approx(never)


def test_the_transform_of_the_lifetime():
    erlang = life(Shocks(2, 1), 2.5).laplace()
    assert erlang(s=1) == pytest.approx((2 / 3) ** 3)
    assert life(sl.Drift(2 * t), 9).laplace()(s=0.5) == pytest.approx(np.exp(-1.5))


def test_double_transforms():
    levy = sl.FirstPassage(sl.StableProcess(0.9), 1)
    assert levy.survival_transform()(u=2, omega=3) == pytest.approx(1 / (2 * (3 + 2**0.9)))
    assert levy.moment_transform(2)(u=2) == pytest.approx(2 * 2**-2.8)
    growing = sl.FirstPassage(OU(sl.StableProcess(0.9), 0.1), 1)
    point = {"u": sp.S.One, "omega": sp.S.Half}
    for formula in (growing.survival_transform(), growing.moment_transform(1)):
        value, error = formula.route.estimate(point, 3)
        assert abs(formula({v.name: point[v.name] for v in formula.symbols}) - value) < error


def test_parameters_may_take_the_names_of_inner_variables():
    survival = life(Gamma("u", "y").starting_at("s"), "z").sf()
    assert survival(u=1, y=1, s=1, z=2, t=2) == pytest.approx(1 - np.exp(-2))


def test_results_pickle():
    survival = life(BOTH + sl.Drift(t + sp.sqrt(t)), 99).sf()
    assert pickle.loads(pickle.dumps(survival))(t=3) == survival(t=3)


@pytest.mark.parametrize(
    ("process", "threshold", "message"),
    [
        (-Gamma(1, 1), 1, "makes the level fall"),
        (sl.Drift(-1) + Gamma(1, 1), 1, "never falls"),
        (OU(Gamma(1, 1), -1), 1, "alpha"),
        (sl.Wiener(1, 1) + Gamma(1, 1), 1, "can fall"),
        (sl.Wiener(t, 1), 1, "can fall"),
        (Gamma(1, 1), 0, "threshold must be positive"),
        (Gamma(1, 1), 5 - t, "threshold cannot depend on t"),
        (sl.Exponential(1), 1, "must be a process"),
    ],
)
def test_bad_input_is_named(process, threshold, message):
    with pytest.raises(sl.DomainError, match=message):
        sl.FirstPassage(process, threshold)


def test_mean_life_under_gamma_wear_with_the_threshold_on_the_lattice():
    """One shock is fatal, so the mean is ∫ exp(−t/10)·P(t/10, 1) dt."""
    with mpmath.workdps(30):
        expected = 10 * mpmath.quad(
            lambda u: mpmath.exp(-u) * mpmath.gammainc(u, 0, 1, regularized=True), [0, 3, 10, 30]
        )
        found = life(Gamma(0.1, 0.05) + Shocks(0.1, 20), 20).mean().evalf(25)
        assert abs(found / expected - 1) < 1e-24


def test_density_at_time_zero_is_a_limit_where_parameters_are_singular():
    assert life(Gamma(16 / t, 8 / t), 10).pdf()(t=0) == 0
    assert life(Gamma(1 / sp.sqrt(t), 1) + EXPONENTIAL_SHOCKS, 10).pdf()(t=0) == np.inf


def test_a_long_sum_of_bessel_functions_gives_way_to_numerical_inversion():
    shocks = Shocks(10, sl.Uniform(0, 1))
    assert life(shocks, 30).sf().is_closed_form
    assert not life(shocks, 500).sf().is_closed_form


def test_power_law_levy_density_has_the_closed_exponent_of_its_shocks():
    process = sl.Subordinator(1 / (1 + x) ** 3)
    assert process.laplace_exponent().is_closed_form
    expected = mpmath.quad(lambda y: -mpmath.expm1(-2 * y) / (1 + y) ** 3, [0, 1, mpmath.inf])
    assert process.laplace_exponent()(s=2, t=1) == pytest.approx(float(expected), rel=1e-10)


@pytest.mark.parametrize("rng", ["seed", -1, 0.5])
def test_a_bad_seed_is_refused(rng):
    for draw in (sl.FirstPassage(BOTH, 1).simulate, sl.Exponential(1).rvs):
        with pytest.raises(sl.DomainError, match="rng must be"):
            draw(3, rng)


def test_a_mean_over_the_kinks_of_a_nested_sum_reaches_many_digits():
    """Conditioning on the number of shocks gives a polynomial between multiples of 1/2."""

    def survival(time):
        def below(n):  # Irwin and Hall's law
            y = (25 - 2 * time - 7 * n) / 5
            terms = (
                (-1) ** k * mpmath.binomial(n, k) * (y - k) ** n for k in range(n + 1) if k < y
            )
            return mpmath.fsum(terms) / mpmath.factorial(n)

        mean = time**2 / 100
        return mpmath.exp(-mean) * sum(mean**n / mpmath.factorial(n) * below(n) for n in range(4))

    with mpmath.workdps(30):
        expected = mpmath.quad(survival, mpmath.linspace(0, 12.5, 26), method="gauss-legendre")
        found = life(sl.Drift(2) + Shocks(t / 50, sl.Uniform(7, 12)), 25).mean().evalf(25)
        assert abs(found / expected - 1) < 1e-24


@pytest.mark.parametrize("start", [0, 3])
def test_simulated_small_jumps_break_a_tie_with_the_threshold(start):
    lifetime = life(Shocks(1, 1) + Gamma(0.01, 1).starting_at(start), 3)
    times, draws = np.array([1, 2.9, 3.1, 5]), lifetime.rvs(20_000, rng=1)
    survival = lifetime.sf()(t=times)
    errors = np.sqrt(survival * (1 - survival) / draws.size)
    assert np.all(np.abs((draws[:, None] > times).mean(axis=0) - survival) < 4 * errors)


@pytest.mark.parametrize(
    "process, good, bad",
    [
        (Gamma(1 - b * t * sp.exp(-t), 1), 2.7, 2.8),
        (Shocks(1 + b * sp.sin(t), sl.Exponential(1)), 1, 1.05),
        (sl.Drift(1 + b * sp.cos(t)) + Gamma(1, 1), 1, 1.05),
    ],
)
def test_a_rate_must_be_allowed_at_every_time(process, good, bad):
    survival = life(process, 3).sf()
    assert 0 < survival(b=good, t=0.1) < 1
    for use in (
        lambda: survival(b=[good, bad], t=0.1),
        lambda: survival.evalf(20, b=bad, t=0.1),
        lambda: life(process.subs(b=bad), 3),
    ):
        with pytest.raises(sl.DomainError, match="not negative"):
            use()


def test_a_clock_may_not_jump():
    with pytest.raises(sl.DomainError, match="continuous"):
        Gamma(1, 1).time_changed(sp.floor(t))


def test_a_level_that_is_certain_still_takes_its_variable():
    assert Gamma(1, 1).at(0).cdf()(x=1) == 1
