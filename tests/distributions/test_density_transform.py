"""Transforms that the table does not reach, against series and quadrature in mpmath."""

import math
import pickle
from dataclasses import dataclass

import mpmath
import numpy as np
import pytest
import sympy as sp

import symlib as sl
from symlib.numerics.floats import compile_floats

mp = mpmath.mp.clone()
mp.dps = 40


@dataclass(frozen=True)
class Weibull(sl.Distribution):
    shape: sp.Expr
    scale: sp.Expr = 1
    start: sp.Expr = 0

    @property
    def support(self):
        return self.start, sp.oo

    def density(self, y):
        u = (y - self.start) / self.scale
        return self.shape / self.scale * u ** (self.shape - 1) * sp.exp(-(u**self.shape))


def weibull_transform(k, z):
    """By the moment series for k > 1 and a moderate z, and otherwise on a turned ray."""
    k, z = mp.mpf(k), mp.mpc(z)
    if z.real < 0:
        with mp.workdps(150):
            return mp.fsum((-z) ** n * mp.gamma(1 + n / k) / mp.factorial(n) for n in range(900))
    turn = mp.expj(-mp.arg(z) * min(k, 1) / 2) / (1 + abs(z)) ** k
    return turn * mp.quad(
        lambda u: mp.exp(-u * turn - z * (u * turn) ** (1 / k)), [0, 1, 4, 16, 64, 256, mp.inf]
    )


def sums_below(k, level, count):
    """P(Y₁ + … + Yₙ ≤ level) for n < count, from the series of Weibull's transform in 1/zᵏ."""
    k, terms = mp.mpf(k), 230
    one = [0, *((-1) ** (j + 1) * mp.gamma(k * j + 1) / mp.factorial(j) for j in range(1, terms))]
    originals = [mp.mpf(level) ** (k * j) / mp.gamma(k * j + 1) for j in range(terms)]
    power, found = [1] + [0] * (terms - 1), []
    for n in range(count):
        found.append(mp.fdot(power, originals))
        power = [mp.fdot(power[n:j], one[j - n : 0 : -1]) if j > n else 0 for j in range(terms)]
    return found


@pytest.mark.parametrize("k", ["0.3", "1.5", "3"])
def test_the_error_in_floats_is_small_and_honest(k):
    points = [1e-7, 0.3, 2 + 9j, 0.1 + 70j, 1 + 1e5j, 40 - 300j, 1e12]
    points += [-2, -2.5 + 4j] if k != "0.3" else []
    function = compile_floats(Weibull(k).laplace().expr, (sl.s,))
    values, errors = function(np.array(points))
    true = np.array([complex(weibull_transform(k, z)) for z in points])
    assert (np.abs(values - true) <= errors).all()
    assert (errors < 1e-13 * function(np.real(points))[0]).all()


@pytest.mark.parametrize(("k", "z"), [("0.7", 1 + 300j), ("1.5", -2 + 3j)])
def test_a_transform_has_as_many_digits_as_are_asked(k, z):
    value = Weibull("k").laplace().evalf(30, k=k, s=z)
    assert abs(value / weibull_transform(k, z) - 1) < 1e-29


def test_a_transform_that_diverges_has_no_value():
    with pytest.raises(sl.AccuracyError):
        Weibull(0.7).laplace()(s=-1e-3)


@pytest.mark.parametrize(("k", "level"), [("1.5", 10), ("3", 3.5), ("2", 6), ("0.7", 20)])
def test_shocks_keep_their_digits_in_both_tails(k, level):
    times = [1e-3, 1, 6, 40]
    lifetime = sl.FirstPassage(sl.CompoundPoisson(1, Weibull(k)), level).lifetime
    with mp.workdps(100):
        below = sums_below(k, level, 75)
        sf = [
            mp.fsum(mp.exp(-t) * t**n / mp.factorial(n) * p for n, p in enumerate(below))
            for t in map(mp.mpf, times)
        ]
        cdf = [float(1 - each) for each in sf[:3]]
    np.testing.assert_allclose(lifetime.cdf()(t=times[:3]), cdf, rtol=1e-10)
    if k != "0.7":  # the reference would need more shocks
        np.testing.assert_allclose(lifetime.sf()(t=times), np.array(sf, dtype=float), rtol=1e-10)


@pytest.mark.parametrize(("k", "drift"), [("1.5", 0), ("2", 0.5)])
def test_gaps_agree_with_the_series(k, drift):
    lifetime = sl.RenewalDamage(Weibull(k), sl.Exponential(1), drift, 5).lifetime
    for t in (0.01, 4):
        with mp.workdps(60):
            room, arrived = 5 - drift * mp.mpf(t), sums_below(k, t, 32)[1:]
            cdf = mp.fsum(
                mp.exp(-room) * room**n / mp.factorial(n) * p for n, p in enumerate(arrived)
            )
        assert lifetime.cdf()(t=t) == pytest.approx(float(cdf), rel=1e-10, abs=0)


def test_the_density_at_time_zero_is_that_of_one_fatal_shock():
    pdf = sl.FirstPassage(sl.CompoundPoisson(1, Weibull(3)), "M").lifetime.pdf()
    np.testing.assert_allclose(pdf(t=0, M=[5, 10]), [math.exp(-125), 0], rtol=1e-10)


@pytest.mark.parametrize(("k", "density"), [(0.7, math.inf), (1.5, 0), (2, 0)])
def test_a_curve_may_start_at_time_zero(k, density):
    lifetime = sl.RenewalDamage(Weibull(k), sl.Exponential(1), 0.5, 5).lifetime
    assert [f()(t=0) for f in (lifetime.sf, lifetime.cdf, lifetime.pdf)] == [1, 0, density]
    assert sl.CompoundPoisson(1, Weibull(k)).at(1).pdf()(x=0) == density


def test_a_power_of_the_transform_stays_in_floats_where_it_is_faint():
    n = sp.Symbol("n", positive=True, integer=True)
    tail = sl.invert((1 - Weibull(2.5).transform(sl.s) ** (n + 1)) / sl.s, "s", "t")
    value, error = compile_floats(tail.expr, (n, sl.t))(1.0, 9.0)
    true = mp.exp(-(9**2.5)) + mp.quad(
        lambda y: 2.5 * y**1.5 * mp.exp(-(y**2.5) - (9 - y) ** 2.5), mp.linspace(0, 9, 10)
    )
    assert abs(value - true) < 1e-11 * true
    assert error < 5e-11 * true


def test_a_density_that_is_flat_at_zero_agrees_with_the_lognormal_law():
    known = sl.LogNormal(1, 0.5)

    @dataclass(frozen=True)
    class Own(sl.Distribution):
        def density(self, y):
            return known.density(y)

    own, true = (sl.RenewalDamage(law, sl.Exponential(1), 0.5, 5) for law in (Own(), known))
    assert own.lifetime.pdf()(t=0) == 0
    assert own.lifetime.cdf()(t=0.5) == pytest.approx(true.lifetime.cdf()(t=0.5), rel=1e-10, abs=0)


def test_a_late_start_is_a_delay():
    law = Weibull(1.5, 2, 3)
    true = mp.exp(-3) * weibull_transform("1.5", 2)
    assert law.laplace()(s=1) == pytest.approx(float(true.real), rel=1e-12)
    lifetime = sl.FirstPassage(sl.CompoundPoisson(1, law), 5).lifetime
    assert lifetime.sf()(t=1) == pytest.approx((2 - math.exp(-1)) / math.e, rel=1e-10)


def test_a_peak_that_escapes_the_table_is_not_lost():
    @dataclass(frozen=True)
    class Spiked(sl.Distribution):
        def density(self, y):
            spike = 10**6 * sp.exp(-((10**6 * (y - 1.2345)) ** 2)) / sp.sqrt(sp.pi)
            return (Weibull(1.5).density(y) + spike) / 2

    true = (weibull_transform("1.5", 1).real + mp.exp(-1.2345 + 0.25e-12)) / 2
    assert Spiked().laplace()(s=1) == pytest.approx(float(true), rel=1e-10)


def test_it_can_be_differentiated_printed_and_pickled():
    transform = Weibull("k").laplace()
    assert transform.diff("s")(k=1.5, s=0) == pytest.approx(-math.gamma(5 / 3), rel=1e-10)
    for name, moved in [("s", lambda z: (1.5, z)), ("k", lambda k: (k, 1.5))]:
        ends = [weibull_transform(*moved(1.5 + mp.mpf(h))).real for h in (-1e-12, 1e-12)]
        slope = float((ends[1] - ends[0]) / 2e-12)
        assert transform.diff(name)(k=1.5, s=1.5) == pytest.approx(slope, rel=1e-10)
    assert "Integral(" in str(transform.expr)
    assert pickle.loads(pickle.dumps(transform))(k=3, s=1) == transform(k=3, s=1)


def test_weibull_has_closed_forms():
    law, (k, c) = Weibull("k", "c"), sp.symbols("k c", positive=True)
    assert law.mean().expr == c * sp.gamma(1 + 1 / k)
    assert law.sf().expr == sp.exp(-((sl.x / c) ** k))
    for each in (law, Weibull(1.2345678, 2.3456789, 1)):
        for formula in (each.var(), each.cdf()):
            assert formula.is_closed_form
            assert formula.verify().status in ("proved", "confirmed")


@pytest.mark.parametrize("language", ["numpy", "mpmath"])
def test_the_transform_is_exported_as_its_integral(language):
    namespace = {}
    exec(Weibull(1.5).laplace().to_source(language), namespace)
    expected = float(weibull_transform(1.5, 2).real)
    assert float(namespace["formula"](2)) == pytest.approx(expected, rel=1e-9)
