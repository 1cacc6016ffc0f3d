"""Exact inversion, against numerical inversion and against values found without symlib."""

import pickle

import mpmath
import pytest
import sympy as sp

from symlib.errors import DomainError, SymlibError
from symlib.expressions.special import GammaP, GammaQ, MarcumP, StableSF
from symlib.numerics.evaluate import evaluate_precisely
from symlib.numerics.inversion import InverseLaplace
from symlib.numerics.program import is_closed_form
from symlib.transforms import invert_exactly
from tests.transforms.catalogue import CATALOGUE, POINT, a, b, c, read, s, t

R = sp.Rational
real = sp.Symbol("z", real=True)


def original(transform, at=t, side="right"):
    return invert_exactly(read(transform), s, at, side).expr


def value(expr, digits=15, **values):
    return evaluate_precisely(expr, {**POINT, **{k: R(v) for k, v in values.items()}}, digits)


@pytest.mark.parametrize("text", CATALOGUE)
def test_closed_form_agrees_with_numerical_inversion(text):
    expr = original(text)
    assert is_closed_form(expr)
    numerical = value(InverseLaplace(read(text), s, t), 10)
    assert abs(value(expr) - numerical) <= 1e-9 * abs(numerical)


@pytest.mark.parametrize(
    ("text", "time", "expected"),
    [
        ("1/(s**3 + a*s**2 + b*s + c)", "6.1", "0.12431908028971728560727634401704"),
        ("exp(-a*s/(s + b))/s", "0.3", "0.29624824230746577653478309207163"),
        ("exp(-a*(sqrt(s + b) - sqrt(b)))/s", "1.7", "0.89037662603700549196526926277901"),
        ("1/(s**b + a)", "6.1", "0.0054552299308814173760603251951025"),
        ("(1 - exp(-a*s))**3/s**4", "2.99", "2.8011753333333333333333333333333"),
        ("1/sqrt(s**2 + a**2)", "200", "-0.033298554876305668007483094399846"),
        ("1/((s - a)*sqrt(s))", "60", "9.9645511716345035439074606291126e+38"),
        ("(s + a)**(-c)*(s + b)**(-a)", "90", "5.7993424770792585705237557094445e-29"),
        ("exp(-a*sqrt(s))/s", "0.005", "7.3419323986255017715721793106695e-51"),
    ],
)
def test_thirty_digits_of_known_originals(text, time, expected):
    with mpmath.workdps(40):
        assert abs(value(original(text), 32, t=time) / mpmath.mpf(expected) - 1) < 1e-30


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("s/(s**2 + a**2)", sp.cos(a * t)),
        ("1/sqrt(s**2 + a**2)", sp.besselj(0, a * t)),
        ("(b/(s + b))**a/s", GammaP(a, b * t)),
        ("1/(s*(1 - exp(-a*s)))", sp.floor(t / a) + 1),
        ("tanh(a*s/2)/s", (-1) ** sp.floor(t / a)),
        ("atan(a/s)/s", sp.Si(a * t)),
        ("sin(a*s)*Ci(a*s) + cos(a*s)*(pi/2 - Si(a*s))", a / (a**2 + t**2)),
        ("atan(a/s)", sp.sin(a * t) / t),
        ("0", 0),
    ],
)
def test_results_are_written_as_in_the_tables(text, expected):
    assert original(text) == expected


@pytest.mark.parametrize(
    ("exponent", "function"),
    [
        ("a*log(1 + s/b)", GammaQ),
        ("a*s/(s + b)", MarcumP),
        ("c*s + a*s/(s + b)", MarcumP),
        ("a*s**(1/3)", StableSF),
        ("a*(1 - exp(-b*s))", GammaP),
    ],
)
def test_tail_of_a_law_needs_no_subtraction(exponent, function):
    expr = original(f"(1 - exp(-({exponent})))/s")
    assert isinstance(expr.args[0].expr if expr.is_Piecewise else expr, function)


@pytest.mark.parametrize(
    ("text", "place", "order", "mass"),
    [
        ("s/(s + a)", 0, 0, 1),
        ("s**2/(s + a)", 0, 1, 1),
        ("s**2/(s + a)", 0, 0, -a),
        ("exp(-a*s/(s + b))", 0, 0, sp.exp(-a)),
        ("s*log(1 + a/s)", 0, 0, a),
        ("((s + a)/(2*s + b))**c", 0, 0, 2**-c),
        ("s*exp(a*s)*expint(1, a*s)", 0, 0, 1 / a),
        ("exp(-c*sqrt((s + a)*(s + b)))", c, 0, sp.exp(-c * (a + b) / 2)),
        ("sqrt(s + a) - sqrt(s)", 0, 0, 0),
    ],
)
def test_atoms(text, place, order, mass):
    impulse = sp.DiracDelta(*(t - place, order)[: order + 1], evaluate=False)
    terms = [term / impulse for term in sp.Add.make_args(original(text)) if term.has(impulse)]
    assert sp.simplify(sp.Add(*terms) - mass) == 0


def test_lattice_law_is_a_sum_of_impulses():
    expr = original("exp(-a*(1 - exp(-s)))", sp.Symbol("u")).subs("u", R(5, 2)).doit()
    assert expr == 0
    comb = original("exp(-a*(1 - exp(-s)))").subs(t, 2).doit()
    assert comb == a**2 * sp.exp(-a) / 2 * sp.DiracDelta(0)


@pytest.mark.parametrize(
    ("text", "time", "left", "right"),
    [
        ("exp(-s)/(s + 1)", 1, 0, 1),
        ("exp(-sqrt(s**2 + 1))/sqrt(s**2 + 1)", 1, 0, 1),
        ("1/(s*(1 - exp(-s)))", 3, 3, 4),
        ("1/(s*(1 - exp(-s)))", 0, 1, 1),
        ("1/(s*(1 - exp(-s))*(1 - exp(-2*s)))", 2, 2, 4),
        ("exp(-s - sqrt(s))/s", 1, 0, 0),
    ],
)
def test_sides_of_a_jump(text, time, left, right):
    u = sp.Symbol("u", nonnegative=True)
    assert [value(original(text, u, side), u=time) for side in ("left", "right")] == [left, right]


@pytest.mark.parametrize(
    "text", ["exp(-a*s)/sqrt(s)", "exp(-a*s)*log(s)/s", "exp(-a*s)/(s**b + 1)"]
)
def test_a_delayed_term_is_zero_before_it_starts(text):
    assert value(original(text), t=1) == 0


@pytest.mark.parametrize("damping", ["1/2", "1", "3"])
def test_one_form_serves_for_either_sign_of_a_discriminant(damping):
    expected = original(f"1/(s**2 + 2*({damping})*s + 1)")
    assert value(original("1/(s**2 + 2*a*s + 1)"), a=damping) == pytest.approx(value(expected))


@pytest.mark.parametrize(
    "text",
    [
        *("exp(a*s)/s", "exp(a*sqrt(s))/s", "exp(-s**2)", "exp(-s**(3/2))", "sqrt(s)", "log(s)"),
        *("s**a", "sin(s)/s", "1/Abs(s)", "gamma(s)", "zeta(s)/s", "1/(s*log(1 + s))"),
        "exp(exp(s))/s",
        *("1/(s*cosh(sqrt(s)))", "(s + a)**(-b)*(s + b)**(-c)/s", "exp(s*exp(-s))/s"),
        "((s + 3)/(a*s + 3))**200/s",
        "1/(s*(1 - exp(s**2/2 - 2*s)*erfc((s - 2)/sqrt(2))/(a + 2)))",
        *("((s + a)/(s + b))**(13/2)/s", "1/(s*(4 - exp(-a*s) - exp(-b*s) - exp(-c*s)))"),
        *("(s + 1)**(-9000)*(s + 2)**(-9000)", "(1 - exp(-s))**9000/s"),
    ],
)
def test_no_closed_form_is_made_up(text):
    assert invert_exactly(read(text), s, t) is None


@pytest.mark.parametrize("transform", [sp.exp(-real * s) / s, sp.exp(-real * sp.sqrt(s)) / s])
def test_a_formula_is_undefined_where_the_input_is_no_transform(transform):
    derived = invert_exactly(transform, s, t)
    assert value(derived.expr, z="1/2") > 0
    with pytest.raises(SymlibError):
        value(derived.expr, z="-1/2")


def test_an_index_of_unknown_size_gets_no_closed_form():
    assert invert_exactly(sp.exp(-(s ** (1 - real))) / s, s, t) is None


def test_time_may_be_an_expression_in_a_parameter_of_the_transform():
    derived = invert_exactly((b / (s + b)) ** (a * t) / s, s, c + t)
    assert derived.expr == GammaP(a * t, b * (c + t))


def test_steps_name_the_rules_and_pickle():
    derived = invert_exactly(read("exp(-a*s)*exp(-b*sqrt(s + c))"), s, t)
    text = " ".join(step.text for step in derived.steps)
    assert all(words in text for words in ("√s", "F(s + a)", "delays"))
    assert pickle.loads(pickle.dumps(derived)) == derived


def test_unknown_side_is_refused():
    with pytest.raises(DomainError, match="side"):
        invert_exactly(1 / s, s, t, "middle")
