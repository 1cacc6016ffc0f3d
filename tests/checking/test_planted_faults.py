"""A fault in any law, process or model leaves no result confirmed that it makes wrong."""

import pickle
from dataclasses import dataclass, replace

import pytest
import sympy as sp

import symlib as sl
from symlib.models.first_passage import brownian, rising
from symlib.models.renewal import functional
from symlib.models.shock_degradation import expansions, moments, pinned
from symlib.models.shock_degradation import lifetime as shock_lifetime
from symlib.models.terminating import lifetime as terminating
from symlib.processes import base, sources

SLIGHTLY = sp.Rational(1001, 1000)
CLEARLY = sp.Rational(11, 10)


@dataclass(frozen=True)
class Lindley(sl.Distribution):
    theta: sp.Expr

    def density(self, y):
        return self.theta**2 / (1 + self.theta) * (1 + y) * sp.exp(-self.theta * y)

    def transform(self, z):
        return self.theta**2 * (1 + self.theta + z) / ((1 + self.theta) * (self.theta + z) ** 2)


class Mistyped(Lindley):
    def transform(self, z):
        return super().transform(SLIGHTLY * z)


def scaled(factor):
    return lambda method: lambda *args, **named: factor * method(*args, **named)


def stretched(factor):
    """The same method at a multiple of its last argument, so that a transform stays one."""
    return lambda method: lambda *args: method(*args[:-1], factor * args[-1])


def plant(monkeypatch, owner, name, fault):
    member = getattr(owner, name)
    wrong = property(fault(member.fget)) if isinstance(member, property) else fault(member)
    monkeypatch.setattr(owner, name, wrong)


def assert_not_backed(formula):
    """Neither is the formula confirmed, nor anything that is printed for it decided."""
    assert not formula.verify()
    assert sl.check(formula.expr, formula).status == "inconclusive"
    assert sl.check(formula.expr + sp.pi, formula, repair=False).status == "inconclusive"


def assert_caught(monkeypatch, build, owner, name, fault):
    right = build()
    assert sl.check(right.expr, right)
    plant(monkeypatch, owner, name, fault)
    wrong = build()
    assert wrong.expr != right.expr
    assert sl.check(wrong.expr, wrong).status == "inconclusive"


def passage(process, threshold=3):
    return sl.FirstPassage(process, threshold).lifetime


def renewal(shocks=None):
    return sl.RenewalDamage(sl.Exponential(3), shocks or sl.Exponential(2), 0.5, 1)


def strength(process=None):
    return sl.ShockDegradation(process or sl.Wiener(-0.3, 0.3), 4, sl.Frechet(1, 1.5))


USES = {
    "cdf": lambda law: law.cdf(),
    "pdf": lambda law: law.pdf(),
    "hazard": lambda law: law.hazard(),
    "variance": lambda law: law.var(),
    "transform": lambda law: law.laplace(),
    "exponent": lambda law: sl.CompoundPoisson(1, law).laplace_exponent(),
    "level": lambda law: sl.CompoundPoisson(1, law).at(2).laplace(),
    "passage": lambda law: passage(sl.CompoundPoisson(1, law)).mean(),
    "renewal": lambda law: renewal(law).probability("shock"),
    "terminating": lambda law: sl.TerminatingShocks(2, 0.1, law, sl.Exponential(1)).lifetime.sf(),
    "strength": lambda law: strength(sl.CompoundPoisson(1, law)).q_moment(1),
}


@pytest.mark.parametrize("use", USES)
def test_a_users_wrong_transform_is_found_wherever_the_law_is_used(use):
    assert USES[use](Lindley(5)).verify().status == "confirmed"
    wrong = USES[use](Mistyped(5))
    assert not wrong.verify() and sl.check(wrong.expr, wrong).status == "inconclusive"


@pytest.mark.parametrize(
    "change",
    [
        lambda f: f.subs(theta=2, t=1),
        lambda f: f.subs(theta="b + 1"),
        lambda f: f.diff("t"),
        lambda f: f.diff("theta").subs(theta=3),
        lambda f: 1 - f**2 / sl.Gamma(2, 1).mean(),
        lambda f: pickle.loads(pickle.dumps(f)),
    ],
)
def test_premises_follow_a_formula_through_what_is_done_to_it(change):
    def survival(law):
        return sl.TerminatingShocks(2, 0.1, law("theta"), sl.Exponential(1)).lifetime.sf()

    right = change(survival(Lindley))
    assert sl.check(right.expr, right)
    assert_not_backed(change(survival(Mistyped)))


def test_the_verdict_names_the_inversion_and_the_check_of_the_transform():
    verdict = renewal(Lindley(2)).probability("shock").verify()
    assert verdict.route == "numerical inversion, quadrature of the density and simulation"
    assert "the transform and the other premises agree with quadrature of" in verdict.reason
    doubt = renewal(Mistyped(2)).probability("shock").verify()
    assert "the transform of Mistyped differs from quadrature of the density" in doubt.reason


def test_the_verdict_says_what_could_not_be_checked():
    model = sl.RenewalDamage.from_joint_transform("6/((2 + alpha)*(3 + alpha + theta))", 1, 1)
    verdict = model.probability("shock").verify()
    assert (verdict.status, verdict.route) == ("confirmed", "numerical inversion")
    assert "could not be checked by simulation" in verdict.reason and "sampler" in verdict.reason


def test_a_transform_that_is_wrong_only_off_the_real_axis():
    class Folded(Lindley):
        def transform(self, z):
            return super().transform(sp.Abs(z))

    assert sl.CompoundPoisson(1, Folded(2)).at(1).laplace().verify().status == "inconclusive"


LAWS = [
    sl.Degenerate(0.7),
    sl.Exponential(2),
    sl.Gamma(2.5, 3),
    sl.Uniform(0.2, 1),
    sl.InverseGaussian(1, 2),
    sl.LogNormal(0, 0.5),
    sl.Pareto(0.5, 3.5),
    sl.TruncatedPareto(0.5, 2, 2.5),
    sl.Frechet(1, 4),
    sl.Weibull(1.5, 1),
    sl.PhaseType([0.5, 0.3], [[-2, 1], [0, -3]]),
    sl.Mixture([0.4, 0.6], [1, sl.Exponential(1)]),
]


@pytest.mark.parametrize("law", LAWS, ids=lambda law: type(law).__name__)
def test_faults_in_each_law(monkeypatch, law):
    def waiting():
        return sl.RenewalDamage(law, sl.Exponential(1), 0, 2).lifetime.mean()

    def transform():
        return sl.CompoundPoisson(1, law).at(1).laplace()

    def resource():
        return sl.TerminatingShocks(1, 1, 0, law).lifetime.sf()

    kind = type(law)
    assert_caught(monkeypatch, transform, kind, "transform", stretched(SLIGHTLY))
    monkeypatch.undo()
    assert_caught(monkeypatch, waiting, kind, "_moment", scaled(SLIGHTLY))
    monkeypatch.undo()
    if kind is not sl.Degenerate:
        assert_caught(monkeypatch, resource, kind, "_sf", stretched(SLIGHTLY))


def test_a_wrong_density_from_which_all_else_is_derived(monkeypatch):
    def widened(density):
        return lambda law, y: density(law, y / CLEARLY) / CLEARLY

    assert_caught(monkeypatch, lambda: sl.Weibull(2, 3).mean(), sl.Weibull, "density", widened)


PROCESSES = [
    (sl.GammaProcess("a", 2), "_exponent"),
    (sl.InverseGaussianProcess(1, "b"), "_exponent"),
    (sl.StableProcess(0.6), "_exponent"),
    (sl.CompoundPoisson(2, sl.Exponential(1)), "_exponent"),
    (sl.Subordinator("exp(-2*x)/sqrt(x)"), "_exponent"),
    (sl.FixedShock(0.1, sl.Exponential(1)), "_exponent"),
    (sl.Drift("2*t"), "_speed"),
    (sl.Wiener(1, 2), "_speed"),
    (sl.Wiener(1, 2), "_diffusion"),
]


@pytest.mark.parametrize(("process", "name"), PROCESSES, ids=str)
def test_faults_in_each_process(monkeypatch, process, name):
    def survival():
        return passage(process if name == "_diffusion" else process + sl.Drift(0.1)).sf()

    assert_caught(monkeypatch, survival, type(process), name, scaled(SLIGHTLY))
    assert_not_backed(process.laplace_exponent())


def edited(**changes):
    def fault(original):
        return lambda process: tuple(
            replace(each, **{k: change(getattr(each, k)) for k, change in changes.items()})
            for each in original(process)
        )

    return fault


GAMMA = sl.GammaProcess(2, 3)
COMPOSITIONS = [
    (GAMMA + sl.Drift(1), lambda original: lambda process: original(process)[:1]),
    (-GAMMA, edited(sign=abs)),
    (GAMMA.starting_at(0.1), edited(clock=lambda clock: SLIGHTLY * clock)),
    (GAMMA.time_changed("t**2"), edited(clock=lambda clock: SLIGHTLY * clock)),
    (sl.MixedProcess([0.5], [GAMMA]), edited(clock=lambda clock: SLIGHTLY * clock)),
    (sl.OrnsteinUhlenbeck(GAMMA, 0.5), edited(growth=lambda growth: SLIGHTLY * growth)),
]


@pytest.mark.parametrize(("process", "fault"), COMPOSITIONS, ids=lambda p: type(p).__name__)
def test_faults_in_the_normal_form_which_the_sampler_shares(monkeypatch, process, fault):
    assert_caught(monkeypatch, process.mean, type(process), "sources", fault)
    assert_not_backed(process.laplace_exponent())


@pytest.mark.parametrize(
    "member", ["mean", "var", "laplace_exponent", "characteristic_exponent", "levy_density"]
)
def test_a_fault_in_the_sum_over_sources(monkeypatch, member):
    build = getattr(GAMMA + sl.CompoundPoisson("t", sl.Exponential(2)), member)
    assert_caught(monkeypatch, build, base.Process, "_sum", scaled(SLIGHTLY))
    assert not build().verify()


@pytest.mark.parametrize("member", ["sf", "cdf", "pdf", "hazard", "mean", "var", "laplace"])
def test_a_fault_in_the_gamma_exponent(monkeypatch, member):
    plant(monkeypatch, sl.GammaProcess, "_exponent", stretched(SLIGHTLY))
    assert_not_backed(getattr(passage(GAMMA), member)())


def terminated(resource=3):
    return sl.TerminatingShocks(2, 0.1, sl.Exponential(2), resource).lifetime


def faster_wear(joint):
    return lambda drift, *others: joint(2 * drift, *others)


SHOCKS = sl.CompoundPoisson(2, sl.Exponential(1))
MODELS = {
    "level": (lambda: SHOCKS.at(1).cdf(), sources.Phase, "random_transform", stretched(SLIGHTLY)),
    "rising sf": (lambda: passage(SHOCKS).sf(), rising.RisingLifetime, "_survival", scaled(0.9)),
    "rising pdf": (lambda: passage(GAMMA).pdf(), rising, "_slope", scaled(SLIGHTLY)),
    "rising mean": (lambda: passage(SHOCKS).mean(), rising.RisingLifetime, "_moment", scaled(1.1)),
    "Wiener": (
        lambda: passage(sl.Wiener(1, 1)).mean(),
        *(brownian.BrownianLifetime, "_transform", stretched(SLIGHTLY)),
    ),
    "renewal cause": (lambda: renewal().probability("shock"), functional, "joint", faster_wear),
    "renewal moment": (lambda: renewal().shock_count.mean(), functional, "joint", faster_wear),
    "renewal margin": (lambda: renewal().failure_damage.sf(), functional, "joint", faster_wear),
    "renewal sf": (lambda: renewal().lifetime.sf(), functional, "shocks_below", scaled(CLEARLY)),
    "renewal mean": (
        lambda: renewal().lifetime.mean(),
        *(functional, "shocks_below", scaled(CLEARLY)),
    ),
    "likelihood": (
        lambda: strength().log_likelihood([1, 2], [3.5, 2], 3),
        *(pinned.BrownianBridge, "log_density", stretched(SLIGHTLY)),
    ),
    "thinning": (
        lambda: terminated().hazard(),
        *(terminating.TerminatingLifetime, "_wearing_rate", scaled(SLIGHTLY)),
    ),
    "constant hazard": (
        lambda: terminated().mean(),
        *(terminating.TerminatingLifetime, "_constant_hazard", scaled(CLEARLY)),
    ),
    "initial hazard": (
        lambda: strength().jensen_bound.sf(),
        *(sl.ShockDegradation, "_c", scaled(SLIGHTLY)),
    ),
    "growth rate": (lambda: strength().q_moment(2), moments.QMoments, "kappa", scaled(SLIGHTLY)),
    "Jensen": (lambda: strength().jensen_bound.sf(), moments.QMoments, "kappa", scaled(SLIGHTLY)),
    "expansion": (
        lambda: strength().taylor_expansion(2),
        *(expansions, "central_moment", scaled(SLIGHTLY)),
    ),
    "bridge": (
        lambda: strength().pinned_bound(-1),
        *(pinned.BrownianBridge, "generating_function", stretched(SLIGHTLY)),
    ),
    "Feynman-Kac": (
        lambda: strength().lifetime.laplace(),
        *(shock_lifetime.ShockLifetime, "_laplace", scaled(0.7)),
    ),
}


@pytest.mark.parametrize("name", MODELS)
def test_faults_in_each_model(monkeypatch, name):
    assert_caught(monkeypatch, *MODELS[name])


def test_age_replacement_refuses_a_lifetime_whose_premises_fail(monkeypatch):
    with pytest.raises(sl.AccuracyError, match="the transform of Mistyped differs"):
        sl.age_replacement(passage(sl.CompoundPoisson(2, Mistyped(2))), 1, 10)
    plant(monkeypatch, sl.Gamma, "_cdf", stretched(SLIGHTLY))
    with pytest.raises(sl.AccuracyError, match="the distribution function of Gamma differs"):
        sl.age_replacement(sl.Gamma(3, 1), 1, 10)


@pytest.mark.parametrize(
    "gaps",
    [sl.Pareto(1, 1.1), sl.LogNormal(0, 4), sl.Mixture([1 - 1e-9, 1e-9], [1, 1e10])],
    ids=["Pareto", "lognormal", "one gap in a billion"],
)
def test_a_tail_that_draws_miss_does_not_count_against_a_true_mean(gaps):
    model = sl.RenewalDamage(gaps, sl.Exponential(1), 0, 2)
    mean = model.moment("shock", lifetime=1)
    assert float(mean) == pytest.approx(3 * float(gaps.mean()))
    assert sl.check(mean.expr, mean)
    assert sl.check(mean.expr, model.lifetime.mean())


def test_paths_that_are_too_long_are_given_up():
    model = sl.TerminatingShocks(1e5, 0, sl.Exponential(1e5), sl.Exponential(1))
    transform = model.lifetime.laplace()
    verdict = sl.check(
        transform.expr, transform.replace(route=transform.route.through(sp.together))
    )
    assert verdict and "its paths are too long to simulate" in verdict.reason


def test_a_users_process_is_defined_by_its_sources():
    driver = GAMMA.time_changed("t**2").starting_at(0.2) - sl.FixedShock(0.3, sl.Exponential(1))

    class Named(sl.Process):
        sources = sl.OrnsteinUhlenbeck(driver, 0.5).starting_at(0.1).sources

    verdict = Named().var().verify()
    assert verdict and verdict.route.endswith("the Lévy-Khintchine formula")
    assert "could not" not in verdict.reason
