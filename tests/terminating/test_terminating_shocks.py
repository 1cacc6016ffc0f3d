import math
import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import integrate, special, stats

import symlib as sl
from symlib import t

RISING = 1 - sp.exp(-t / 5)
CYCLIC = sl.PhaseType([1, 0, 0], [[-2, 2, 0], [0, -2, 2], [1, 0, -2]])
HYPEREXPONENTIAL = sl.Mixture([0.3, 0.7], [sl.Exponential(1), sl.Exponential(0.2)])
SOMETIMES = sl.Mixture([0.4, 0.6], [sl.Degenerate(0), sl.Exponential(1)])

MODELS = {
    "exponential resource": sl.TerminatingShocks(t, 0.1, sl.Gamma(2, 4), sl.Exponential(0.25)),
    "fixed resource": sl.TerminatingShocks(2, RISING, sl.Exponential(2), 5),
    "gamma wear": sl.TerminatingShocks(1 / sp.sqrt(t), 0.1, sl.Gamma(1.5, 2), 4),
    "lognormal wear": sl.TerminatingShocks(1, RISING, sl.LogNormal(-1, 0.5), 4),
    "uniform wear": sl.TerminatingShocks(1, 0.1, sl.Uniform(0.5, 1), 3),
    "fixed wear": sl.TerminatingShocks(t, 0.1, 0.7, 3),
    "harmless shocks": sl.TerminatingShocks(1, 0.1, SOMETIMES, 3),
    "Erlang resource": sl.TerminatingShocks(t, RISING, sl.Uniform(0, 1), sl.Gamma(3, 1)),
    "hyperexponential resource": sl.TerminatingShocks(2, 0.05, 0.3, HYPEREXPONENTIAL),
    "complex poles": sl.TerminatingShocks(t, 0.1, sl.Exponential(2), CYCLIC),
    "uniform resource": sl.TerminatingShocks(1, 0.1, sl.Exponential(2), sl.Uniform(1, 4)),
    "two resources": sl.TerminatingShocks(
        1, 0.1, sl.Exponential(2), sl.Mixture([0.5, 0.5], [2, 4])
    ),
    "fixed wear, any resource": sl.TerminatingShocks(t, 0.1, 0.5, sl.Gamma(2.5, 1)),
    "competing risks": sl.TerminatingShocks(t, 0.3, 0, sl.LogNormal(1, 0.5)),
    "Brown-Proschan": sl.TerminatingShocks(t, RISING, 0, math.inf),
    "geometric": sl.TerminatingShocks(2, 0.1, sl.Gamma(2, 4), sl.Gamma(2, 0.5), wear_ratio=1.5),
    "geometric, fixed": sl.TerminatingShocks(1, 0.1, sl.Exponential(2), 4, wear_ratio=2),
}
every_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


@pytest.mark.parametrize(
    ("name", "time", "value"),
    [
        ("exponential resource", 3, "0.18967242998814594344427431613557"),
        ("fixed resource", 2, "0.42419655575477233501416875406746"),
    ],
)
def test_reference_values(name, time, value):
    survival = MODELS[name].lifetime.sf()
    assert survival.is_closed_form
    assert survival(t=time) == pytest.approx(float(value), rel=1e-10)
    with mpmath.workdps(40):
        assert abs(survival.evalf(30, t=time) / mpmath.mpf(value) - 1) < 1e-29


@every_model
def test_survival_agrees_with_simulation(model):
    lives, times = model.simulate(100_000, rng=0), np.array([0.4, 1.3, 2.55])
    survival = model.lifetime.sf()(t=times)
    error = np.sqrt(survival * (1 - survival) / lives.size)
    assert np.all(np.abs((lives[:, None] > times).mean(axis=0) - survival) < 4.5 * error)


@every_model
def test_the_functions_of_time_agree_with_each_other(model):
    life, time, step = model.lifetime, 1.27, 1e-4
    before, survival, after = life.sf()(t=[time - step, time, time + step])
    assert life.cdf()(t=time) == pytest.approx(1 - survival, rel=1e-9)
    assert life.pdf()(t=time) == pytest.approx((before - after) / (2 * step), rel=1e-6)
    assert life.hazard()(t=time) == pytest.approx(life.pdf()(t=time) / survival, rel=1e-9)
    assert life.sf()(t=0) == pytest.approx(1, rel=1e-10)


@pytest.mark.parametrize("name", ["Erlang resource", "uniform resource", "geometric"])
def test_the_density_and_the_hazard_agree_with_simulation(name):
    life = MODELS[name].lifetime
    for formula in (life.pdf(), life.hazard()):
        value, error = formula.route.estimate({"t": sp.Rational(3, 2)}, 3)
        assert abs(formula(t=1.5) - value) < error < 0.03 * value


@pytest.mark.parametrize(
    "name",
    ["fixed resource", "fixed wear", "uniform wear", "hyperexponential resource", "two resources"],
)
def test_moments_agree_with_simulation(name):
    life, lives = MODELS[name].lifetime, MODELS[name].simulate(100_000, rng=1)
    for found, draws in [
        (life.mean()(), lives),
        (life.moment(2)(), lives**2),
        (life.laplace()(s=0.7), np.exp(-0.7 * lives)),
    ]:
        assert abs(found - draws.mean()) < 4.5 * stats.sem(draws)


def test_theorem_2_is_a_marcum_function_with_a_bessel_density():
    life = sl.TerminatingShocks("nu", "p", sl.Exponential("eta"), "b").lifetime
    assert "Marcum" in str(life.sf()) and "besseli" in str(life.pdf())
    assert life.sf().verify() and life.pdf().verify()
    counts = np.arange(200)
    series = np.sum(stats.poisson.sf(counts - 1, 2 * 3) * stats.poisson.pmf(counts, 0.9 * 8))
    assert life.sf()(nu=4, p=0.1, eta=2, b=5, t=2) == pytest.approx(
        np.exp(-0.8) * series, rel=1e-10
    )


def test_constant_rates_give_closed_moments():
    life = sl.TerminatingShocks("nu", "p", sl.Exponential("eta"), "b").lifetime
    assert life.mean().is_closed_form
    for p in (0, 0.3, 1):
        point = {"nu": 2, "p": p, "eta": 3, "b": 4}
        area = integrate.fixed_quad(lambda times, at=point: life.sf()(at, t=times), 0, 4, n=40)[0]
        assert life.mean()(point) == pytest.approx(area, rel=1e-10)


@pytest.mark.parametrize(
    ("resource", "law"),
    [
        (sl.Gamma(2, 0.5), stats.gamma(2, scale=2)),
        (sl.Gamma(8, 2), stats.gamma(8, scale=1 / 2)),
        (sl.Gamma(2.5, 0.5), stats.gamma(2.5, scale=2)),
    ],
)
def test_a_random_resource_against_a_sum_over_the_shocks(resource, law):
    def outlasts(count):
        total = stats.gamma(1.5 * count, scale=1 / 4)
        return total.expect(lambda wear: law.sf(2 + wear), epsabs=1e-13) if count else law.sf(2)

    expected = np.exp(-0.2) * sum(stats.poisson.pmf(n, 1.8) * outlasts(n) for n in range(20))
    model = sl.TerminatingShocks(t, 0.1, sl.Gamma(1.5, 4), resource)
    assert model.lifetime.sf()(t=2) == pytest.approx(expected, rel=1e-9)


def test_geometric_wear_against_the_hypoexponential_law():
    def fits(count):
        rates = 2 / 2.0 ** np.arange(count)
        shares = [np.prod([b / (b - a) for b in rates if b != a]) for a in rates]
        return -np.dot(shares, np.expm1(-2.5 * rates)) if count else 1

    expected = np.exp(-0.15) * sum(stats.poisson.pmf(n, 1.35) * fits(n) for n in range(15))
    assert MODELS["geometric, fixed"].lifetime.sf()(t=1.5) == pytest.approx(expected, rel=1e-10)


def test_geometric_wear_meets_theorem_1_at_a_ratio_of_1():
    model = sl.TerminatingShocks(t, 0.1, sl.Gamma(2, 4), sl.Exponential(0.25), wear_ratio="a")
    assert model.lifetime.sf()(a=1, t=3) == pytest.approx(0.18967242998814594, rel=1e-10)


def test_tiny_failure_probabilities_keep_their_digits():
    life = sl.TerminatingShocks(1, 0, sl.Exponential(2), 60).lifetime
    counts = np.arange(1, 200)
    expected = np.sum(stats.poisson.pmf(counts, 0.5) * special.gammaincc(counts, 119))
    assert life.cdf()(t=0.5) == pytest.approx(expected, rel=1e-10, abs=0)
    early = MODELS["exponential resource"].lifetime.cdf()(t=1e-30)
    assert early == pytest.approx(0.25e-30, rel=1e-10, abs=0)


def test_the_atom_at_a_fixed_resource():
    life = MODELS["fixed resource"].lifetime
    ((time, mass),) = life.atoms
    assert (float(time), float(mass)) == pytest.approx((5, math.exp(-10)))
    assert life.sf()(t=[5 - 1e-12, 5, 6]) == pytest.approx([math.exp(-10), 0, 0], rel=1e-9, abs=0)
    assert life.cdf()(t=[5, 6]).tolist() == [1, 1]
    with pytest.raises(sl.DomainError, match="certain failure"):
        life.hazard()(t=5)


@pytest.mark.parametrize(
    ("model", "times"),
    [
        (MODELS["fixed wear"], [0.2, 0.9, 1.6, 2.3, 3]),
        (MODELS["harmless shocks"], [3]),
        (MODELS["two resources"], [2, 4]),
        (sl.TerminatingShocks(1, 0.1, sl.Mixture([0.5, 0.5], [1, 2]), 3), [1, 2, 3]),
        (sl.TerminatingShocks(1, 0.1, 1, 4, wear_ratio=2), [1, 3, 4]),
    ],
)
def test_atoms_are_the_jumps_of_a_right_continuous_survival(model, times):
    life = model.lifetime
    assert [float(atom.time) for atom in life.atoms] == times
    for time, mass in life.atoms:
        before, at = (life.sf().evalf(12, t=time.expr - gap) for gap in (sp.S(10) ** -14, 0))
        assert float(before - at) == pytest.approx(float(mass), rel=1e-9)


@pytest.mark.parametrize(
    ("model", "mean"),
    [
        (sl.TerminatingShocks(2, 0.25, 0, math.inf), 2),
        (sl.TerminatingShocks(2, 0, 1, math.inf), math.inf),
        (sl.TerminatingShocks(1, sp.exp(-t), 1, math.inf), math.inf),
        (sl.TerminatingShocks(1 / (1 + t), 1, 0, math.inf), math.inf),
        (sl.TerminatingShocks(3 / (1 + t), 1, 0, math.inf), 0.5),
        (sl.TerminatingShocks(1, 0, sl.Exponential(1), sl.Pareto(1, 0.5)), math.inf),
        (sl.TerminatingShocks(0, 0.5, sl.Exponential(1), 3), 3),
        (sl.TerminatingShocks(1, 1, sl.Exponential(1), 3), 1 - math.exp(-3)),
    ],
)
def test_means_at_the_edges_of_the_model(model, mean):
    assert float(model.lifetime.mean()) == pytest.approx(mean)


def test_a_unit_that_may_never_fail_is_simulated():
    lives = sl.TerminatingShocks(1, sp.exp(-t), 1, math.inf).simulate(50_000, rng=0)
    assert np.isinf(lives).mean() == pytest.approx(math.exp(-1), abs=0.01)


def test_rates_need_only_be_valid_while_the_unit_can_live():
    life = sl.TerminatingShocks(5 - t, t / 4, 0, 4).lifetime
    assert life.sf()(t=[3, 9]) == pytest.approx([math.exp(-27 / 8), 0])


def test_a_resource_whose_density_jumps_is_not_differentiated_blindly():
    class Stepped(sl.Distribution):
        support = (sp.S.Zero, sp.S(3))

        def density(self, y):
            return sp.Piecewise((sp.S(1) / 2, y < 1), (sp.S(1) / 4, True))

    pieces = sl.Mixture([0.5, 0.5], [sl.Uniform(0, 1), sl.Uniform(1, 3)])
    whole, mixed = (
        sl.TerminatingShocks(1, 0.1, sl.Exponential(2), law).lifetime for law in (Stepped(), pieces)
    )
    assert whole.sf()(t=0.5) == pytest.approx(mixed.sf()(t=0.5), rel=1e-9)
    with pytest.raises(sl.DomainError, match="Mixture"):
        whole.pdf()


def test_a_model_pickles_and_takes_values_later():
    model = sl.TerminatingShocks("c*t", 0.1, sl.Gamma(2, 4), sl.Exponential("lambda"))
    fixed = pickle.loads(pickle.dumps(model)).subs({"lambda": 0.25}, c=1)
    assert fixed == MODELS["exponential resource"]
    with pytest.raises(sl.DomainError, match="give c, lambda a value"):
        model.simulate(1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((-1, 0.1, 1, 5), "intensity must be finite and not negative"),
        ((sp.sin(t), 0.1, 1, 5), "intensity at t = 3.1"),
        ((1 / t, 0.1, 1, 5), "integrable"),
        ((1, 1.5, 1, 5), "kill_probability must be between 0 and 1"),
        ((1, 2 - t, 1, 2), "kill_probability at t = "),
        ((1, t / 10, 1, sl.Exponential(1)), "kill_probability at t = 10"),
        ((1, 0.1, -1, 5), "wear must be"),
        ((1, 0.1, 1, 0), "resource must be positive"),
        ((1, 0.1, sl.Exponential(t), 5), "wear cannot depend on t"),
        ((1, 0.1, 1, sl.Drift(1)), "resource must be a number"),
    ],
)
def test_bad_parameters_are_named(arguments, message):
    with pytest.raises(sl.DomainError, match=message):
        sl.TerminatingShocks(*arguments)


def test_a_symbolic_probability_is_checked_at_the_call():
    survival = sl.TerminatingShocks(1, "c*t", 0, math.inf).lifetime.sf()
    with pytest.raises(sl.DomainError, match="kill_probability"):
        survival(c=0.001, t=5000)


def test_the_density_where_no_growing_wear_can_be_survived():
    lifetime = sl.TerminatingShocks(1, 0.2, 1, 4, wear_ratio=2).lifetime
    # Past t = 3 the first shock of either kind is the end.
    assert lifetime.pdf()(t=3.5) == pytest.approx(np.exp(-3.5), rel=1e-10)


@pytest.mark.parametrize("wear", [sl.Exponential(1), 0.5])
@pytest.mark.parametrize("resource", [sl.LogNormal(2, 0.3), sl.Uniform(5, 10), sl.Weibull(2, 10)])
def test_a_curve_may_start_at_time_zero(wear, resource):
    life = sl.TerminatingShocks(1 + sp.sin(t), 0.1, wear, resource).lifetime
    assert life.cdf()(t=[0, 2]) == pytest.approx([0, 1 - life.sf()(t=2)], rel=1e-9, abs=0)
    assert life.cdf()(t=life.ppf(0.1)) == pytest.approx(0.1, rel=1e-9)


def test_the_density_starts_as_that_of_the_resource_where_shocks_start_slowly():
    life = sl.TerminatingShocks(t, 0.1, sl.Exponential(1), sl.Weibull(2, 10)).lifetime
    assert life.pdf()(t=0) == life.hazard()(t=0) == 0
    assert life.cdf().diff("t")(t=1) == pytest.approx(life.pdf()(t=1), rel=1e-9)
