"""Exponents, moments, levels and paths agree with each other."""

import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure
from scipy import integrate, stats

import symlib as sl
from symlib import s, t, x
from symlib.processes import MixedProcess

a, b, c = sp.symbols("a b c", positive=True)
OU = sl.OrnsteinUhlenbeck

PROCESSES = [
    sl.GammaProcess(2 * t, 3),
    sl.GammaProcess(3 / t, 2 / t),
    sl.GammaProcess(2, 4 / (1 + t)),
    sl.InverseGaussianProcess(1 - sp.exp(-t), 2),
    sl.InverseGaussianProcess(1, 1 + t),
    sl.CompoundPoisson(0.63 / (t + 0.03) ** 0.93, sl.Uniform(0.5, 1)),
    sl.CompoundPoisson(2, sl.Exponential(5 / (t + 1))),
    sl.CompoundPoisson(sp.Piecewise((1, t < 1), (2 * t, True)), sl.Gamma(2, 3)),
    sl.CompoundPoisson(1 + sp.sin(t), sl.Mixture([sp.exp(-t), 1 - sp.exp(-t)], [0, 0.5])),
    sl.StableProcess(0.6).time_changed(t**2 / 4),
    OU(sl.StableProcess(0.9), 0.1),
    OU(sl.GammaProcess(2, 3).starting_at(0.5), 0.4),
    OU(sl.InverseGaussianProcess(1, 2) + sl.Drift(0.2), 0.3),
    OU(sl.CompoundPoisson(2, sl.Exponential(3)) + sl.FixedShock(1, sl.Uniform(0.5, 1)), 0.3),
    OU(sl.CompoundPoisson(2, 0.25).time_changed(t**2), 0.2),
    OU(sl.Wiener(0.5, 0.3), -1),
    sl.Drift(2) - sl.GammaProcess(3, 4),
    sl.GammaProcess(t, 2).starting_at(-1) + sl.FixedShock(0, sl.Exponential(2)),
    sl.Subordinator(sp.exp(-2 * x) / x**1.5 / 2, 0.1),
    sl.Subordinator(sp.Heaviside(1 - x) / x),
    sl.Subordinator(t * sp.exp(-x) / (1 + x)),
    MixedProcess([0.25, 2], [sl.Drift(1), sl.CompoundPoisson(1, sl.LogNormal(-1, 0.5))]),
]
each_process = pytest.mark.parametrize("process", PROCESSES, ids=repr)


def assert_mean(draws, expected):
    assert abs(draws.mean() - expected) < 4.5 * draws.std() / np.sqrt(draws.size)


@each_process
def test_paths_have_the_derived_exponent_and_moments(process):
    levels = process.sample_paths([0.8, 2], 20_000, rng=0)[:, 1]
    assert_mean(np.exp(-0.7 * levels), np.exp(-process.laplace_exponent()(s=0.7, t=2)))
    if np.isfinite(second := process.moment(2)(t=2)):
        assert_mean(levels, process.mean()(t=2))
        assert_mean(levels**2, second)


@each_process
def test_cumulants_match_their_second_route(process):
    for formula in (process.mean(), process.cumulant(4)):
        if np.isfinite(value := formula(t=2)):
            estimate = formula.route.estimate({"t": sp.S(2)}, 10).value
            assert value == pytest.approx(float(estimate), rel=1e-9)


@each_process
def test_closed_exponents_match_quadrature_off_the_real_axis(process):
    for source in process.sources:
        closed, integral = (sl.Formula(source.exponent(s, exactly=e)) for e in (True, False))
        if integral.expr.has(s):
            points = [0.5 + 4j, -3 + 0.5j] if closed.is_closed_form else [0.5 + 4j]
            np.testing.assert_allclose(closed(s=points, t=2), integral(s=points, t=2), rtol=1e-9)


@pytest.mark.parametrize(
    ("process", "exponent"),
    [
        (sl.GammaProcess(a / t, c / t), -a * sp.polylog(2, -s * t / c)),
        (
            sl.GammaProcess(a / (t + b), c / (t + b)),
            a * (sp.polylog(2, -s * b / c) - sp.polylog(2, -s * (t + b) / c)),
        ),
        (OU(sl.StableProcess(b), a), s**b * (sp.exp(a * b * t) - 1) / (a * b)),
        (
            OU(sl.GammaProcess(c, b), a),
            c / a * (sp.polylog(2, -s / b) - sp.polylog(2, -s * sp.exp(a * t) / b)),
        ),
        (
            OU(sl.CompoundPoisson(c, sl.Exponential(b)), a),
            c / a * (sp.log(b + s * sp.exp(a * t)) - sp.log(b + s)),
        ),
        (sl.Subordinator(a * sp.exp(-b * x) / x), a * t * (sp.log(b + s) - sp.log(b))),
    ],
    ids=repr,
)
def test_exponents_are_derived_in_closed_form(process, exponent):
    assert sp.expand(process.laplace_exponent().expr - exponent) == 0


def test_characteristic_exponent():
    exponent = sl.Wiener(2, 3).characteristic_exponent()
    assert exponent(omega=-0.5, t=2) == pytest.approx(2j + 9 / 4)


@pytest.mark.parametrize("process", [PROCESSES[i] for i in (0, 3, 6, 11)], ids=repr)
def test_the_levy_density_gives_the_exponent(process):
    density = process.levy_density()
    sizes = np.exp(np.arange(-40, 3.5, 0.4))
    integrand = -np.expm1(-sizes) * density(x=sizes, t=2) * sizes
    expected = process.laplace_exponent()(s=1, t=2)
    assert integrate.trapezoid(integrand, dx=0.4) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    "process",
    [
        sl.InverseGaussianProcess(2, 3) - sl.GammaProcess(1, 2) + sl.Wiener(1, 2),
        sl.CompoundPoisson(2, sl.Mixture([0.5, 0.5], [1, sl.Gamma(2, 3)])),
    ],
    ids=repr,
)
def test_measure_and_exponent_are_each_others_second_route(process):
    for formula, name in [
        (process.levy_density(), "x"),
        (process.characteristic_exponent(), "omega"),
    ]:
        point = {name: sp.Rational(3, 4), "t": sp.S(2)}
        assert formula(point) == pytest.approx(complex(formula.route.estimate(point, 10).value))


def test_fixed_sizes_are_atoms_of_the_levy_measure():
    process = sl.CompoundPoisson(2 * t, sl.Mixture([0.5, 0.25, 0.25], [0, 3, sl.Exponential(1)]))
    assert process.levy_atoms == {3: t**2 / 4}
    assert process.levy_density().expr == t**2 * sp.exp(-x) / 4


def test_the_strip_of_a_two_sided_process():
    process = sl.Wiener(0, 1) + sl.InverseGaussianProcess(1, 6) - sl.GammaProcess(1, 2)
    assert process.is_levy
    assert process.strip == (-2, 3)
    assert not sl.GammaProcess(t, 1).is_levy


def test_the_level_of_shocks_has_an_atom_at_the_drift():
    law = (sl.Drift(2) + sl.CompoundPoisson(1, sl.Exponential(1))).at(1.5)
    assert law.atoms == {3: sp.exp(-sp.Rational(3, 2))}
    np.testing.assert_allclose(law.cdf()(x=[2.9, 3]), [0, np.exp(-1.5)])


def test_levels_that_can_be_negative():
    levels = np.array([-1.0, 0.5])
    normal = sl.Wiener(1, 2).at().cdf()(x=levels, t=4)
    np.testing.assert_allclose(normal, stats.norm(4, 4).cdf(levels))
    falling = (sl.Drift(1) - sl.GammaProcess(2, 3)).at(1)
    np.testing.assert_allclose(falling.cdf()(x=levels), stats.gamma(2, scale=1 / 3).sf(1 - levels))
    noisy = (sl.Wiener(0, 1) + sl.GammaProcess(1, 1)).at(1)
    np.testing.assert_allclose(noisy.sf()(x=levels), stats.exponnorm(1).sf(levels))


def test_infinite_cumulants():
    assert sl.StableProcess(0.5).mean().expr == sp.oo
    assert (-sl.StableProcess(0.5)).moment(3).expr == -sp.oo
    variance = sl.CompoundPoisson(2, sl.Pareto(1, a)).var()
    np.testing.assert_allclose(variance(a=[2, 4], t=1), [np.inf, 4])


def test_paths_come_in_the_order_of_their_times():
    np.testing.assert_allclose(sl.Drift(2 * t).sample_paths([3, 0, 2]), [[9, 0, 4]])


def test_the_plot_labels_itself():
    axes = sl.GammaProcess(1, 2).plot(10, n=3, rng=0, ax=Figure().subplots())
    assert "time" in axes.get_xlabel()
    np.testing.assert_allclose(axes.lines[-1].get_xydata()[-1], [10, 5])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sl.GammaProcess(-1, 1), "intensity"),
        (lambda: sl.CompoundPoisson(1 - t / 10, 1), "intensity at t"),
        (lambda: sl.CompoundPoisson(1, sl.Exponential(1 - t)), "rate at t"),
        (lambda: sl.CompoundPoisson(1 / t, 1).mean(), "not integrable"),
        (lambda: sl.StableProcess(1), "index"),
        (lambda: sl.Subordinator(1 / x**2), "diverges"),
        (lambda: sl.Subordinator(3), "expression in x"),
        (lambda: sl.Drift(1).time_changed(t + 1), "0 at t = 0"),
        (lambda: sl.Drift(1).time_changed(sp.sin(t)), "speed of the clock"),
        (lambda: sl.Drift(1) + 2, "FixedShock"),
        (lambda: OU(3, 1), "driver must be a process"),
        (lambda: sl.Drift(1).sample_paths([-1]), "times"),
        (lambda: sl.Drift(a).sample_paths([1]), "give a a value"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(sl.DomainError, match=message):
        make()


def test_an_exponent_that_depends_on_time_is_checked_by_the_levy_measure():
    exponent = sl.GammaProcess(2, 3).time_changed(sl.t**2).laplace_exponent()
    verdict = exponent.verify()
    assert (verdict.status, verdict.route) == ("confirmed", "the Lévy-Khintchine formula")
    assert exponent.replace(expr=exponent.expr / sl.t).verify().status == "refuted"
