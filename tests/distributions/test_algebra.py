"""Operations on laws: known values from a claim file, closed forms, refusals and text."""

import pickle
import tomllib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

import symlib as sl
from symlib.claims.files import read_claim_file
from symlib.claims.quantities import read_quantity
from symlib.distributions.operations import arithmetic, ranking

FILE = Path(__file__).with_name("algebra.toml")
ROWS = tomllib.loads(FILE.read_text(encoding="utf-8"))["claims"]
LINDLEY = "Law(pdf=a**2/(1 + a)*(1 + x)*exp(-a*x))"


def statuses(tmp_path, text):
    (path := tmp_path / "claims.toml").write_text(text, encoding="utf-8")
    paper = read_claim_file(path)
    return [bool(claim.check(paper.where)) for claim in paper.claims]


@pytest.mark.parametrize("index", range(len(ROWS)), ids=[row["ref"] for row in ROWS])
def test_a_known_value_is_confirmed_and_one_nearby_refuted(index):
    paper, row = read_claim_file(FILE), ROWS[index]
    assert paper.claims[index].check(paper.where).status == "confirmed"
    quantity, nearby = read_quantity(row["quantity"]), float(row["printed"]) * (1 + 1e-6)
    assert quantity.is_closed_form
    assert sl.check(f"{nearby:.14e}", quantity, at=row["at"], repair=False).status == "refuted"


@pytest.mark.parametrize(
    ("quantity", "printed"),
    [
        (f"{LINDLEY}.residual(u).mean()", "(a*u + a + 2)/(a*(a*u + a + 1))"),
        (f"{LINDLEY}.ppf(q)", "-1 - 1/a - LambertW((q - 1)*(1 + a)*exp(-1 - a), -1)/a"),
        ("(Exponential(a)/Exponential(b)).sf(y)", "b/(a*y + b)"),
        ("Normal(0, 1).map(x**2).pdf()", "exp(-x/2)/sqrt(2*pi*x)"),
        ("Exponential(Gamma(a, b)).sf()", "(b/(b + x))**a"),
        ("compound(n, Exponential(b)).sf(y)", "GammaQ(n, b*y)"),
        ("maximum(Normal(0, 1), Normal(0, 1)).mean()", "1/sqrt(pi)"),
        ("Law(laplace=(a/(a + s))**2).sf()", "(1 + a*x)*exp(-a*x)"),
        ("Law(ppf=a*q/(1 - q)).cdf()", "x/(a + x)"),
        ("Law(pdf=exp(-Abs(x))/2, support=[-oo, oo]).var()", "2"),
        ("Law(pmf=(x + 1)/2**(x + 2)).mean()", "2"),
        ("Exponential(a).map(floor(x)).pmf(k)", "exp(-a*k)*(1 - exp(-a))"),
        ("(2*Beta(2, 3) + 1).mean()", "9/5"),
    ],
)
def test_closed_forms(quantity, printed):
    formula = read_quantity(quantity)
    assert formula.is_closed_form
    assert sl.check(printed, formula, repair=False)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Law(pdf=2*exp(-x))", "total of the density is 2"),
        ("Law(pdf=a*exp(-2*a*x))", "total of the density is 1/2"),
        ("Law(pdf=(2*x - 1)*exp(-x))", "density must not be negative.* at x = "),
        ("Law(cdf=1 - (1 + 2*x)*exp(-x))", "slope of the cdf must not be negative.* at x = "),
        ("Law(sf=(1 + exp(-x))/2)", "end of the support is 1/2"),
        ("Law(hazard=1 - x)", "hazard must not be negative.* at x = "),
        ("Law(hazard=a*exp(-x))", r"1 - exp\(-a\), not 1"),
        ("Law(hazard=a*t)", "write it in x"),
        ("Law(pmf=1/2**x)", "total of the pmf is 2"),
        ("Law(laplace=2/(1 + s))", "transform at 0 is 2"),
        ("Law(ppf=1 - q)", "slope of the ppf"),
        ("Law(pdf=exp(-x), sf=exp(-x))", "just one of"),
        ("CompoundPoisson(1, Normal(2, 1))", "size of CompoundPoisson must not be negative"),
        ("RenewalDamage(Uniform(-1, 1), 1, 1, 1)", "gaps of RenewalDamage must not be negative"),
        ("TerminatingShocks(1, 0, 1, Normal(2, 1))", "resource of TerminatingShocks"),
        ("age_replacement(Normal(5, 1), 1, 10)", "lifetime must not be negative"),
        ("Exponential(Normal(1, 1))", "rate .* must be positive.* drawn from Normal"),
        ("compound(Exponential(1), Exponential(1))", "law on the integers"),
        ("truncate(Uniform(0, 1), 2, 3)", "room above lb"),
        ("order_statistic(Exponential(1), r=4, n=3)", "n - r"),
        ("mix(Exponential(a), b=Exponential(1))", "no parameter b"),
        ("Normal(0, 1).moment(1/2)", "whole orders"),
        ("Poisson(1).pdf()", "use pmf"),
        ("exp(Normal(0, 1))", r"X.map\(g\)"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(sl.SymlibError, match=cause):
        read_quantity(text)


def test_conditions_of_a_formula_hold_at_each_call():
    transmuted = sl.Law(cdf="(1 + c)*x - c*x**2", support=[0, 1]).mean()
    assert transmuted(c=0.5) == pytest.approx(5 / 12)
    with pytest.raises(sl.DomainError, match="slope of the cdf"):
        transmuted(c=2)
    with pytest.raises(sl.DomainError, match="converges"):
        sl.Exponential(2).mgf()(s=3)


@pytest.mark.parametrize(
    ("law", "scipy_law"),
    [
        (sl.Poisson(2.5), stats.poisson(2.5)),
        (sl.Binomial(7, 0.3), stats.binom(7, 0.3)),
        (sl.Geometric(0.3), stats.geom(0.3)),
        (sl.NegativeBinomial(2.5, 0.4), stats.nbinom(2.5, 0.4)),
        (sl.Binomial(6, sl.Beta(2, 3)), stats.betabinom(6, 2, 3)),
        (sl.Law(pmf="exp(-2)*2**x/factorial(x)"), stats.poisson(2)),
        (sl.Normal(-1, 2), stats.norm(-1, 2)),
        (sl.Beta(1.5, 2.5), stats.beta(1.5, 2.5)),
        (1 - sl.Exponential(1) - sl.Exponential(1), stats.pearson3(-(2**0.5), -1, 2**0.5)),
        (sl.Law(hazard="2*x"), stats.weibull_min(2)),
    ],
    ids=lambda each: repr(each) if isinstance(each, sl.Distribution) else "",
)
def test_every_member_agrees_with_scipy(law, scipy_law):
    kind = "pmf" if hasattr(scipy_law, "pmf") else "pdf"
    places = np.array([0, 1, 3, 6] if kind == "pmf" else [0.1, 0.5, 0.9])
    for name in ("sf", "cdf", kind):
        expected = getattr(scipy_law, name)(places)
        np.testing.assert_allclose(getattr(law, name)()(x=places), expected, rtol=1e-9)
    found = [law.mean(), law.var(), law.skew(), law.kurtosis(), law.entropy()]
    expected = [*scipy_law.stats("mvsk"), scipy_law.entropy()]
    np.testing.assert_allclose([float(each) for each in found], expected, rtol=1e-7)
    levels = [1e-3, 0.31, 0.95]
    np.testing.assert_allclose(law.ppf(levels), scipy_law.ppf(levels), rtol=1e-9)
    assert law.ppf("q")(q=0.31) == pytest.approx(scipy_law.ppf(0.31), rel=1e-9)
    growth = scipy_law.expect(lambda y: np.exp(np.minimum(y, 500) / 10))
    assert law.mgf()(s=0.1) == pytest.approx(growth, rel=1e-7)
    draws = pickle.loads(pickle.dumps(law)).rvs(20_000, rng=1)
    assert np.mean(draws <= places[1]) == pytest.approx(scipy_law.cdf(places[1]), abs=0.015)


def test_tails_keep_their_digits():
    difference = sl.Normal(30, 1) - sl.Normal(0, 1)
    assert float(difference.cdf(0)) == pytest.approx(stats.norm.sf(30 / 2**0.5), rel=1e-9, abs=0)
    pair = sl.maximum(sl.Exponential(1), sl.Exponential(2))
    assert float(pair.sf(200)) == pytest.approx(np.exp(-200), rel=1e-9, abs=0)
    assert float(pair.cdf(1e-20)) == pytest.approx(2e-40, rel=1e-9, abs=0)


def test_a_lifetime_is_a_law():
    life = sl.FirstPassage(sl.CompoundPoisson(1, sl.Exponential(1)), 1).lifetime
    assert isinstance(life, sl.Distribution)
    assert sl.minimum(life, sl.Exponential(1)).sf().symbols == (sl.t,)
    assert float(sl.RenewalDamage(life, sl.Exponential(1), 0, 2).lifetime.mean()) == 6
    assert float(sl.CompoundPoisson(3, life).at(1).mean()) == 6
    falling = sl.FirstPassage(sl.Wiener(-1, 1), 1).lifetime
    assert float((falling + sl.Exponential(1)).cdf(sp.oo)) == pytest.approx(np.exp(-2))
    ((time, mass),) = sl.FirstPassage(sl.Drift(2), 1).lifetime.atoms
    assert (float(time), float(mass)) == (0.5, 1)


@pytest.mark.parametrize(
    ("damage", "scipy_law"),
    [(sl.Normal(0, 1), stats.norm()), (sl.Uniform(-1, 1), stats.uniform(-1, 2))],
)
def test_initial_damage_may_be_negative(damage, scipy_law):
    wear = sl.FixedShock(0, damage) + sl.GammaProcess(2, 1)
    expected, _ = integrate.quad(
        lambda d: scipy_law.pdf(d) * stats.gamma.cdf(3 - d, 3), -9, 3, points=[-1, 1]
    )
    assert float(sl.FirstPassage(wear, 3).lifetime.sf(1.5)) == pytest.approx(expected, rel=1e-7)
    assert wear.var()(t=1) == pytest.approx(2 + scipy_law.var())


def test_a_shared_symbol_makes_parts_dependent_and_operands_do_not():
    rate = sl.Gamma(3, 1)
    shared = sl.mix(sl.minimum(sl.Exponential("z"), sl.Exponential("2*z")), z=rate)
    apart = sl.minimum(sl.Exponential(rate), sl.Exponential(2 * rate))
    assert (float(shared.sf(1)), float(apart.sf(1))) == pytest.approx((4**-3, 6**-3))
    wear = sl.mix(sl.Drift("z"), z=rate)
    assert (wear + wear).var()(t=1) == 6
    assert sl.Exponential(sl.Gamma(3, "b")).subs(b="z").mean()(z=4) == 2


@pytest.mark.parametrize(
    ("owner", "name", "text"),
    [
        (arithmetic.Sum, "_transform_of_parts", "(Uniform(0, 1) + Exponential(2)).sf()"),
        (ranking.Ranked, "_chance", "minimum(Exponential(1), Weibull(2, 1)).mean()"),
    ],
)
def test_a_planted_fault_is_caught(monkeypatch, owner, name, text):
    assert read_quantity(text).verify()
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: right(*arguments) * sp.Rational(101, 100))
    assert not read_quantity(text).verify()


def test_let_functions(tmp_path):
    text = """
        [symbols]
        a = "(0, 5)"
        y = "(0, oo)"
        k = "1..4"
        [let]
        "F(x)" = "1 - exp(-a*x)"
        "S(n)" = "Sum(n*k, (k, 1, 3))"
        "pair(X)" = "maximum(X, X)"
        [[claims]]
        quantity = "pair(Law(cdf=F(x))).cdf(y)"
        printed = "F(y)^2"
        [[claims]]
        quantity = "pair(Exponential(a)).cdf(y)"
        printed = "F(2*y)"
        [[claims]]
        quantity = "S(k)"
        printed = "6*k"
    """
    assert statuses(tmp_path, text) == [True, False, True]


def test_names_of_laws_keep_their_other_meanings(tmp_path):
    assert read_quantity("Beta(2, 3)").expr == sp.Rational(1, 12)
    assert read_quantity("Exponential(Beta(2, 3)).mean()").expr == 12
    assert read_quantity("Normal*Law + mix").expr == sl.parse("Normal*Law + mix")
    text = """
        [let]
        B = "Beta(2, 3)"
        [[claims]]
        quantity = "B.mean() + B"
        printed = "2/5 + B"
    """
    assert statuses(tmp_path, text) == [True]


def test_a_subclass_may_use_the_names_of_members():
    @dataclass(frozen=True)
    class Tilted(sl.Distribution):
        skew: sp.Expr
        rate: sp.Expr

        def density(self, y):
            return self.skew * self.rate * sp.exp(-self.skew * self.rate * y)

        def sf(self):
            return super().sf().replace(name="reliability")

    assert Tilted(2, 3).sf(1).expr == sp.exp(-6)
