"""Text that describes a model gives what the same Python gives, and reaches nothing else."""

from pathlib import Path

import pytest
import sympy as sp

import symlib as sl
from symlib.claims.quantities import ATTRIBUTES, CALLABLES, read_quantity, read_value

a, b, lam, mu, M = sp.symbols("a b lambda mu M", positive=True)
t = sl.t


@pytest.mark.parametrize(
    ("text", "build"),
    [
        (
            "RenewalDamage(Gamma(2, mu), Exponential(lambda), a, threshold=M)",
            lambda: sl.RenewalDamage(sl.Gamma(2, mu), sl.Exponential(lam), a, M),
        ),
        ("-GammaProcess(2, 20)", lambda: -sl.GammaProcess(2, 20)),
        (
            "Drift(0.1) + GammaProcess(a/t, 2t).starting_at(3)",
            lambda: sl.Drift("1/10") + sl.GammaProcess(a / t, 2 * t).starting_at(3),
        ),
        ("PhaseType([1, 0], [[-a, a], [0, -b]])", lambda: sl.PhaseType([1, 0], [[-a, a], [0, -b]])),
        ("PhaseType([1], [[-a]])", lambda: sl.PhaseType([1], [[-a]])),
        (r"Gamma(\frac{1}{2}, rate=\lambda)", lambda: sl.Gamma("1/2", lam)),
        ("Exponential(Gamma(a))", lambda: sl.Exponential(sp.gamma(a))),
    ],
)
def test_a_model_is_the_one_that_python_builds(text, build):
    assert read_value(text, {}, strict=False) == build()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Gamma(a, b).moment(2) - Gamma(a, b).mean()**2", a / b**2),
        ("sqrt(Exponential(a).var())", 1 / a),
        ("Exponential(lambda).mean()(lambda=4)", sp.Rational(1, 4)),
        ("Exponential(a).mean().subs(a, 2b).diff(b)", -1 / (2 * b**2)),
        ("invert('1/(s + λ)', 's', 't')", sp.exp(-lam * t)),
        ("invert(1/(s + a)**2, s, t)", t * sp.exp(-a * t)),
        (r"invert(\frac{1}{p + a}, p, M)", sp.exp(-a * M)),
        (r"\Gamma(a, b)", sp.uppergamma(a, b)),
        (r"\int_0^\infty e^{-at}\,dt", sp.Integral(sp.exp(-a * t), (t, 0, sp.oo))),
    ],
)
def test_a_quantity_is_a_formula(text, expected):
    found = read_quantity(text).expr
    assert found == expected or sp.simplify(found - expected) == 0


def test_a_survival_function_takes_its_point():
    law = read_quantity("Exponential(3).sf(t)")
    assert law.expr == sp.exp(-3 * sl.t)
    lifetime = "FirstPassage(GammaProcess(1, 1), 3).lifetime"
    assert read_quantity(f"{lifetime}.sf(1)")() == pytest.approx(1 - float(sp.exp(-3)))


def test_a_formula_can_be_integrated():
    area = read_quantity("Integral(Exponential(a).sf(), (x, 0, oo))")
    assert area(a=4) == pytest.approx(0.25, rel=1e-10)


def test_arithmetic_keeps_the_second_route():
    assert read_quantity("2*invert(1/(s + 1), s, t) + 1").route is not None


def test_a_word_in_quotes_is_an_option():
    assert not read_quantity("invert(1/(s + 1), s, t, method='numerical')").is_closed_form


def test_a_numerical_result_stays_a_float():
    median = read_quantity("2*FirstPassage(CompoundPoisson(1, Degenerate(2)), 1).lifetime.ppf(0.5)")
    assert isinstance(median, float)
    assert median == pytest.approx(1.3862943611198906, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Exponental(a).mean()", "did you mean Exponential"),
        ("Exponential(a).maen()", "did you mean mean"),
        ("Exponential(a).rvs(3)", "no attribute rvs"),
        ("Exponential(a).__class__", "unexpected"),
        ("Exponential(a).mean().expr", "no attribute expr"),
        ("Exponential.mro()", "no attribute mro"),
        ("Exponential(a)", "not a quantity"),
        ("Exponential(a).mean", "must be called"),
        ("Exponential(a, b).mean()", r"Exponential\(rate\) is called wrongly"),
        ("Exponential(-1).mean()", "rate"),
        ("2*Drift(1)", "only be added"),
        ("FirstPassage(Drift(1), 1) + 1", "a FirstPassage stands where a value is needed"),
        ("Exponential(9**9**9).mean()", "limit"),
    ],
)
def test_a_fault_is_named(text, cause):
    with pytest.raises(sl.SymlibError, match=cause):
        read_quantity(text)


def test_declared_names_leave_no_room_for_a_misspelling():
    with pytest.raises(sl.ParseError, match="did you mean lambda"):
        read_quantity("Exponential(lamda).mean()", {"lambda": lam})


def test_what_can_be_reached_is_public_and_documented():
    page = (Path(__file__).parents[2] / "docs" / "claim-files.md").read_text(encoding="utf-8")
    assert [name for name in (*CALLABLES, *ATTRIBUTES) if f"`{name}`" not in page] == []
    assert all(callable(getattr(sl, name)) for name in CALLABLES)


@pytest.mark.parametrize("call", ["sf(2)", "sf(x=2)", "sf()(x=2)"])
def test_a_function_of_a_law_takes_its_point_in_any_of_three_ways(call):
    assert read_quantity(f"Exponential(a).{call}").expr == sp.exp(-2 * a)
