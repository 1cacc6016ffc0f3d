"""Formula's arguments, algebra and display."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure

import symlib as sl
from symlib.checking.routes import ExpressionRoute

DECAY = sl.Formula("exp(-lambda*t)")


@pytest.mark.parametrize("key", ["lambda", "λ", r"\lambda", sp.Symbol("lambda")])
@pytest.mark.parametrize("rate", [0.5, "1/2", Fraction(1, 2), sp.Rational(1, 2), np.float32(0.5)])
def test_values_go_by_name(key, rate):
    assert DECAY({key: rate}, t=2) == pytest.approx(np.exp(-1), rel=1e-14)


def test_arrays_broadcast():
    values = DECAY({"lambda": [[1], [2]]}, t=np.arange(3))
    assert values == pytest.approx(np.exp(-np.outer([1, 2], [0, 1, 2])), rel=1e-14)
    assert DECAY({"lambda": 1}, t=[]).shape == (0,)
    assert sl.Formula(2)(t=[1, 2]).tolist() == [2, 2]


def test_a_float_is_the_decimal_that_was_typed():
    assert sl.Formula(0.1).expr == sp.Rational(1, 10)
    assert sl.Formula("10*x - 1").evalf(40, x=0.1) == 0


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"t": 1}, "no value was given for lambda"),
        ({"t": 1, "lamda": 1}, "no parameter lamda; did you mean lambda"),
        ({"t": -1, "lambda": 1}, "t must not be negative"),
        ({"t": [1, np.nan], "lambda": 1}, "t is not a number"),
        ({"t": None, "lambda": 1}, "t must be a number"),
        ({"t": "y", "lambda": 1}, "t must be a number"),
        ({"t": [1, 2], "lambda": [1, 2, 3]}, "do not broadcast"),
        ({"t": 1, "lambda": 1, "λ": 2}, "lambda was given twice"),
    ],
)
def test_bad_values_are_named(values, words):
    with pytest.raises(sl.DomainError, match=words):
        DECAY(values)


def test_subs_takes_a_limit_where_poles_meet():
    original = sl.invert("1/((s + a)*(s + b))", "s", "t")
    assert original.subs(b="a").expr == sl.parse("t*exp(-a*t)")
    with pytest.raises(sl.DomainError, match="singular"):
        sl.Formula("1/(a - 1)").subs(a=1)


def test_arithmetic_keeps_the_second_route():
    original = sl.invert("1/(s + a)**2", "s", "t")
    combined = (2 - original / sl.t).diff("a")
    assert combined(a=1, t=2) == pytest.approx(2 * np.exp(-2))
    assert combined.route.name == "numerical inversion"
    assert combined.verify().status in ("proved", "confirmed")


def test_verify_can_fail():
    wrong = DECAY.replace(route=ExpressionRoute("another", sl.parse("1/(1 + lambda*t)")))
    assert wrong.verify().status == "refuted"


def test_formulas_pickle():
    model = sl.RenewalDamage(sl.Gamma(1.5, "mu"), sl.Exponential(2), 0.5, 2)
    for formula in (model.lifetime.mean(), model.lifetime.cdf().subs(t=1)):
        value = formula(mu=3)
        copy = pickle.loads(pickle.dumps(formula))
        assert copy(mu=3) == value
        assert [step.text for step in copy.steps] == [step.text for step in formula.steps]


def test_sympy_evaluates_a_numerical_expression():
    expr = sl.invert("1/sqrt(s**2 + 1)", "s", "t", method="numerical").expr
    assert abs(expr.subs(sl.t, 2).evalf(25) - sp.besselj(0, 2).evalf(30)) < 1e-24


def test_a_transform_with_no_closed_form_is_an_integral():
    transform = sl.laplace("exp(-t**3)/(1 + sin(t)**2)", "t", "s")
    assert not transform.is_closed_form
    assert transform(s=1e6) == pytest.approx(1e-6, rel=1e-10)


def test_a_plot_labels_itself_and_marks_atoms():
    lifetime = sl.RenewalDamage(sl.Exponential(1), sl.Exponential(2), 0.5, 1).lifetime
    ax = lifetime.pdf().plot(t=np.linspace(0, 3, 50), color="red")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$t$", "density")
    assert [text.get_text() for text in ax.texts] == ["atom 0.135"]


def test_invert_takes_python_functions():
    assert sl.invert(lambda s: 1 / (s + 1) ** 2).expr == sl.t * sp.exp(-sl.t)
    times = np.array([0.5, 2])
    sampled = sl.invert(lambda s: 1 / np.sqrt(s + 1))
    assert sampled(t=times) == pytest.approx(np.exp(-times) / np.sqrt(np.pi * times), rel=1e-10)
    with pytest.raises(sl.AccuracyError, match="abscissa"):
        sl.invert(lambda s: 1 / np.sqrt(s) / (s - 1))(t=50)


@pytest.mark.parametrize(
    "operation, text, cause",
    [
        (sl.invert, "1/(s + t)", "holds t"),
        (sl.laplace, "exp(-s*t)", "holds s"),
        (sl.invert, "1/(p + 1)", "no s"),
    ],
)
def test_the_variables_of_a_transform_are_not_mixed_up(operation, text, cause):
    with pytest.raises(sl.DomainError, match=cause):
        operation(text)


def test_the_derivative_of_an_impulse_at_zero_is_kept():
    assert sl.laplace("Derivative(DiracDelta(t), t)").expr == sl.s


def test_a_positive_symbol_passes_its_sign_to_what_replaces_it():
    density = sl.Exponential(1).pdf().subs(x=sp.Symbol("y", real=True))
    with pytest.raises(sl.DomainError, match="not negative"):
        density(y=-1)


def test_a_name_is_matched_as_it_stands_or_as_the_parser_reads_it():
    assert sl.Formula(2 * sp.Symbol("λ"))({"λ": 2}) == 4
    assert sl.Formula("lambda*rho_1")({"λ": 2, r"\rho_{1}": 3}) == 6


def test_a_constant_is_plotted_against_time():
    ax = sl.Formula(2).plot(t=[0, 1, 2], ax=Figure().subplots())
    assert list(ax.lines[0].get_ydata()) == [2, 2, 2]


def test_a_closed_form_that_cancels_beyond_reach_gives_way_to_its_integral():
    transform = sl.laplace("exp(-t**3)")
    assert transform.is_closed_form
    assert transform(s=1e4) == pytest.approx(1e-4 - 6e-16, rel=1e-10)
