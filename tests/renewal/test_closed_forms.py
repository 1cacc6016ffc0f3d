"""Closed forms and reference values of RenewalDamage."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

import symlib as sl
from symlib.models.renewal import d_operator

a, lam, mu, M, p, nu = sp.symbols("a lambda mu M p nu", positive=True)
DUAL = sl.RenewalDamage(sl.Exponential(mu), sl.Exponential(lam), a, M)
POINT = {"a": 0.5, "lambda": 2, "mu": 3, "M": 0.25}


@pytest.mark.parametrize(
    ("gaps", "threshold", "quantity", "at", "value"),
    [
        (sl.Exponential(3), 0.25, "mean", {}, "0.28712463439313512026987509469266"),
        (sl.Exponential(3), 0.25, "var", {}, "0.028168499418601719041517749487777"),
        (sl.Gamma(2, 3), 2, "mean", {}, "1.8799997159443154464443871562859"),
        (sl.Gamma(2, 3), 2, "var", {}, "0.50399916885357807246864880921572"),
        (sl.Exponential(3), 2, "sf", {"t": 1.5}, "0.28550887073628944939774144892578"),
    ],
)
def test_reference_values(gaps, threshold, quantity, at, value):
    lifetime = sl.RenewalDamage(gaps, sl.Exponential(2), 0.5, threshold).lifetime
    formula = getattr(lifetime, quantity)()
    assert formula.is_closed_form
    assert formula(at) == pytest.approx(float(value), rel=1e-10)
    with mpmath.workdps(50):
        assert abs(formula.evalf(31, at) / mpmath.mpf(value) - 1) < 1e-30


def test_the_variance_is_as_short_as_the_papers():
    D, decay = a * lam + mu, sp.exp(-(lam + mu / a) * M)
    printed = (
        2 * lam * mu * M / D**3
        + mu * (mu - 4 * a * lam) / D**4
        + 2 * mu * (2 * a**2 * lam + a**2 * lam**2 * M - 2 * mu**2 * M) / (a * D**4) * decay
        - 2 * mu**2 / D**4 * decay**2
    )
    assert sp.count_ops(DUAL.lifetime.var().expr) <= 1.1 * sp.count_ops(printed)
    assert sl.Formula(printed)(POINT) == pytest.approx(0.01325, abs=1e-5)


@pytest.mark.parametrize(
    ("gaps", "shocks"),
    [
        (sl.Gamma(2, mu), sl.Exponential(lam)),
        (sl.Exponential(mu), sl.Gamma(2, lam)),
        (sl.Exponential(mu), sl.Mixture([p, 1 - p], [sl.Exponential(lam), sl.Exponential(nu)])),
    ],
    ids=["Erlang gaps", "Erlang shocks", "hyperexponential shocks"],
)
def test_a_new_law_gives_new_closed_forms(gaps, shocks):
    model = sl.RenewalDamage(gaps, shocks, a, M)
    point = {"a": 0.5, "lambda": 2, "mu": 3, "M": 1.5, "p": 0.3, "nu": 7}
    point = {each.name: point[each.name] for each in model.free_symbols}
    times = model.subs(point).simulate(200_000, rng=0).lifetime
    for formula, draws in (
        (model.lifetime.mean(), times),
        (model.lifetime.var(), (times - times.mean()) ** 2),
    ):
        assert formula.is_closed_form
        assert formula.verify().status in ("proved", "confirmed")
        assert abs(formula(point) - draws.mean()) < 5 * draws.std() / np.sqrt(draws.size)


def test_roots_that_meet_are_no_special_case():
    symbolic = sl.RenewalDamage(sl.Gamma(2, mu), sl.Exponential(lam), a, M).lifetime.var()
    numeric = sl.RenewalDamage(sl.Gamma(2, 1), sl.Exponential(4), 1, 2).lifetime.var()
    assert symbolic({"lambda": 4}, mu=1, a=1, M=2) == pytest.approx(float(numeric), rel=1e-10)


def test_no_drift_is_the_limit_of_a_small_one():
    driftless = sl.RenewalDamage(sl.Exponential(mu), sl.Exponential(lam), 0, M).lifetime.var()
    assert sp.simplify(driftless.expr - (1 + 2 * lam * M) / mu**2) == 0
    assert DUAL.lifetime.var()({**POINT, "a": 0}) == pytest.approx(2 / 9, rel=1e-10)


def test_the_density_and_the_atom_hold_all_the_probability():
    ((time, mass),) = DUAL.lifetime.atoms
    assert (time.expr, mass.expr) == (M / a, sp.exp(-mu * M / a))
    whole = sl.Formula(sp.Integral(DUAL.lifetime.pdf().expr, (sl.t, 0, M / a))) + mass
    assert whole(POINT) == pytest.approx(1, rel=1e-10)
    assert DUAL.lifetime.sf()(POINT, t=[0, 0.5, 9]).tolist() == [1, 0, 0]


def test_a_tiny_failure_probability_keeps_its_digits():
    cdf = DUAL.lifetime.cdf()({**POINT, "M": 50}, t=1e-30)
    assert cdf == pytest.approx(3e-30 * np.exp(-100), rel=1e-10, abs=0)


def test_moments_that_do_not_exist_are_infinite():
    model = sl.RenewalDamage(sl.Exponential(1), sl.Pareto(1, 1.5), 1, 2)
    assert model.failure_damage.var().expr is sp.oo
    assert sl.RenewalDamage(sl.Pareto(1, 1), sl.Exponential(1), 0, 2).lifetime.mean().expr is sp.oo
    by_index = sl.RenewalDamage(sl.Pareto(1, p), sl.Exponential(1), 0, 2).lifetime.mean()
    assert by_index(p=[0.5, 2]) == pytest.approx([np.inf, 6])


def test_a_shock_that_comes_too_late_does_not_count():
    damage = sl.RenewalDamage(3, sl.Pareto(1, 0.5), 1, 2).failure_damage
    assert float(damage.mean()) == pytest.approx(2, rel=1e-10)


def test_failure_is_on_reaching_the_threshold():
    count = sl.RenewalDamage(sl.Exponential(1), 1, 0, M).shock_count.mean()
    assert count(M=[2.5, 3, 3.01]).tolist() == [3, 3, 4]


def test_the_d_operator_sums_coefficients():
    z, k = sp.Symbol("z"), sp.Symbol("k", integer=True, nonnegative=True)
    assert d_operator(z**2, z, 1) == 0 and d_operator(z**2, z, 2) == 1
    assert d_operator(1 / (1 - z), z, -1) == 0
    assert d_operator(sp.exp(z), z, 3) == sp.Rational(8, 3)
    geometric = d_operator(1 / (1 - p * z) ** 2, z, k)
    assert sp.simplify(geometric.subs(k, 2) - (1 + 2 * p + 3 * p**2)) == 0


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: sl.RenewalDamage(sl.Exponential(-1), 1, 1, 1), "rate must be positive"),
        (lambda: sl.RenewalDamage(1, 1, 1, 0), "threshold must be positive"),
        (lambda: sl.RenewalDamage(1, 1, -1, 1), "drift must be"),
        (lambda: sl.RenewalDamage(0, 1, 1, 1), "gaps"),
        (lambda: sl.RenewalDamage(1, 0, 0, 1), "never fails"),
        (lambda: sl.RenewalDamage(sl.Exponential(sl.t), 1, 1, 1), "t is the variable"),
        (lambda: sl.RenewalDamage.from_joint_transform("2/(1 + alpha + theta)", 0, 1), "must be 1"),
        (lambda: DUAL.lifetime.mean()({**POINT, "M": 0}), r"threshold \(M\) must be positive"),
        (lambda: DUAL.lifetime.mean()({**POINT, "mu": [1, -1]}), r"rate \(mu\) must be positive"),
        (lambda: DUAL.probability("wear"), "one of degradation, shock"),
        (lambda: DUAL.covariance("lifetime", "damage"), "must be one of .* but is 'damage'"),
        (lambda: DUAL.simulate(10), "give M, a, lambda, mu a value"),
        (lambda: sl.RenewalDamage(1, 1, 0, 1e12).simulate(10), "would not finish"),
    ],
)
def test_bad_input_is_named(build, words):
    with pytest.raises(sl.DomainError, match=words):
        build()


def test_a_numerical_distribution_starts_at_exactly_zero():
    cdf = sl.RenewalDamage(sl.Gamma(1.5, 3), sl.LogNormal(-1, 0.5), 0.5, 2).lifetime.cdf()
    assert not cdf.is_closed_form
    assert cdf(t=[0, 4]).tolist() == [0, 1]


def test_a_density_has_values_where_its_pieces_begin():
    density = sl.RenewalDamage(sl.Uniform(0, 2), sl.Uniform(0, 2), 0.5, 5).lifetime.pdf()
    assert density(t=2) == pytest.approx(density(t=2 + 1e-9), rel=1e-7)


def test_bounded_gaps_and_shocks_give_probabilities_of_exactly_zero():
    lifetime = sl.RenewalDamage(sl.Uniform(1, 2), sl.Uniform(1, 2), 0.5, 5).lifetime
    assert lifetime.sf()(t=6.08) == lifetime.cdf()(t=1.9) == lifetime.pdf()(t=7) == 0
    assert lifetime.sf()(t=4) + lifetime.cdf()(t=4) == pytest.approx(1, rel=1e-10)


def test_the_hazard_says_when_it_ends():
    hazard = sl.RenewalDamage(sl.Exponential(1), sl.Exponential(1), "a", 3).lifetime.hazard()
    assert hazard(a=0, t=3) > 0
    with pytest.raises(sl.DomainError, match="certain failure"):
        hazard(a=1, t=3)


def test_quantiles_need_no_list_of_atoms():
    lifetime = sl.RenewalDamage(sl.Exponential(1), 0.001, 1, 3).lifetime
    with pytest.raises(sl.DomainError, match="too many"):
        _ = lifetime.atoms
    median = lifetime.ppf(0.5)
    assert lifetime.cdf()(t=median - 1e-9) < 0.5 <= lifetime.cdf()(t=median + 1e-9)


@pytest.mark.parametrize("shape", [2, 2.5])
def test_the_damage_before_failure_against_its_series(shape):
    """With equal rates, n steps add up to a gamma law of shape n·(1 + shape)."""
    margin = sl.RenewalDamage(sl.Exponential(1), sl.Gamma(shape, 2), 0.5, 4).pre_failure_damage

    def density(y):
        steps = stats.gamma((1 + shape) * np.arange(1, 40), scale=0.5)
        return steps.pdf(y).sum() * steps.sf(4 - y)[0]

    above = integrate.quad(density, 1.5, 4, epsabs=0, epsrel=1e-13)[0]
    assert margin.pdf()(x=1.5) == pytest.approx(density(1.5), rel=1e-10)
    assert margin.sf()(x=[1.5, 4]) == pytest.approx([above, 0], rel=1e-10)
    assert margin.cdf()(x=[1.5, 5]) == pytest.approx([1 - above, 1], rel=1e-10)


@pytest.mark.parametrize("threshold", [3, 2.9])
def test_the_damage_before_failure_under_fixed_shocks(threshold):
    model = sl.RenewalDamage(sl.Exponential(1), 1, 0, threshold)
    survival = model.pre_failure_damage.sf()
    assert survival(x=[0.5, 1.9, 2, 2.1, 2.8]) == pytest.approx([1, 1, 0, 0, 0], rel=1e-10, abs=0)
