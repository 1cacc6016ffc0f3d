import pickle

import mpmath
import pytest
import sympy as sp

import symlib as sl
from symlib.checking.routes import Estimate, ExpressionRoute, Route, SimulationRoute
from symlib.errors import AccuracyError
from symlib.expressions.requirements import positive, probability

a, b, x = sp.symbols("a b x", positive=True)
REAL = "(-oo, oo)"


class FunctionRoute(Route):
    def __init__(self, name, function):
        self.name, self.function = name, function

    def estimate(self, point, digits):
        return self.function(point, digits)


@pytest.mark.parametrize(
    ("printed", "quantity", "where"),
    [
        ("(a^2 - b^2)/(a - b)", "a + b", None),
        ("exp(-(a + b/x)*x)", "exp(-a*x)*exp(-b)", None),
        ("sqrt(a*b + a*x)", "sqrt(a)*sqrt(b + x)", None),
        ("1/(sqrt(a + 1) - 1)", "(sqrt(a + 1) + 1)/a", None),
        ("sinh(2*x)", "2*sinh(x)*cosh(x)", {"x": REAL}),
        ("sin(x)^2 + cos(x)^2", "1", None),
        ("(a/(a + b))^x", "(1 + b/a)^(-x)", None),
        ("gamma(a + 2)", "a*(a + 1)*gamma(a)", None),
        ("log(a*b^2)", "log(a) + 2*log(b)", None),
        ("erfc(x)", "1 - erf(x)", None),
        ("oo", "oo", None),
    ],
)
def test_identities_are_proved(printed, quantity, where):
    assert sl.check(printed, quantity, where=where).status == "proved"


@pytest.mark.parametrize(
    ("printed", "quantity", "where"),
    [
        ("atan(x) + atan(1/x)", "pi/2 + 0*x", {"x": "(0, oo)"}),
        ("besseli(0, x) - besseli(2, x)", "2*besseli(1, x)/x", {"x": "[0, 5]"}),
        ("1/(a + b)^2", "Integral(x*exp(-(a + b)*x), (x, 0, oo))", None),
        ("n*(n + 1)/2", "Sum(k, (k, 1, n))", None),
        ("(a + b + Abs(a - b))/2", "Max(a, b)", None),
        ("Piecewise((1, x < 2), (0, True))", "Piecewise((1, x <= 2), (0, True))", None),
        ("floor(x/a) + 1", "ceiling(x/a)", None),
        ("Max(x - 2, 0)", "(x - 2)*Heaviside(x - 2)", None),
        ("besseli(0, x) - besseli(2, x) - 2*besseli(1, x)/x", "0", None),
        ("x^(1/3)", "-(-x)^(1/3)", {"x": "(-5, 0)"}),
        ("x^2", "x", {"x": "{0, 1}"}),
        ("cos(pi*n)", "(-1)^n", {"n": "0..oo"}),
    ],
)
def test_true_formulas_hold_at_any_seed(printed, quantity, where):
    for seed in range(3):
        assert sl.check(printed, quantity, where=where, seed=seed)


@pytest.mark.parametrize(
    ("printed", "quantity", "where"),
    [
        ("x + exp(-1000 - x)", "x", None),
        ("(x^2 + x)/(x + 1) + exp(-a*x)", "x", {"a": "(10, 20)", "x": "(10, 20)"}),
        ("x*(1 + 10^(-40))", "x", None),
        ("Min(x, 10^6)", "x", None),
        ("Piecewise((0, (x > 7.01) & (x < 7.02)), (x, True))", "x", None),
        ("a + x + Max(a - 5000, 0)*Max(x - 5000, 0)", "a + x", None),
        ("Piecewise((2, Eq(a, b)), (1, True))*a*b", "a*b", None),
        ("x + sin(20*pi*x)", "x", None),
        ("n^2 - n + 41 + KroneckerDelta(n, 17)", "n^2 - n + 41", {"n": "1..40"}),
        ("sqrt(-x)", "sqrt(x)", None),
        (
            "Integral(exp(-u), (u, 0, x))",
            "Integral(exp(-u), (u, 0, x))*(1 + erfc(90 - x))",
            None,
        ),
        ("1/(a - 1)", "Piecewise((1/(a - 1), a > 1), (oo, True))", None),
        ("t + 2*DiracDelta(t - a)", "t + DiracDelta(t - a)", None),
        ("t + DiracDelta(t - 2*a)", "t + DiracDelta(t - a)", None),
    ],
)
def test_errors_cannot_hide(printed, quantity, where):
    verdict = sl.check(printed, quantity, where=where, repair=False)
    assert verdict.status == "refuted"
    assert verdict.counterexample.error < verdict.counterexample.gap / 100


def test_a_counterexample_is_inside_the_domain_and_can_be_recomputed():
    verdict = sl.check("a*x + b", a * x + b**2, where={"a": "(4, 5]", "x": "(0, b/a)"})
    example, point = verdict.counterexample, verdict.counterexample.point
    assert 4 < point["a"] <= 5
    assert 0 < point["x"] < point["b"] / point["a"]
    assert float(example.true) == pytest.approx(float(point["a"] * point["x"] + point["b"] ** 2))
    assert float(example.printed) == pytest.approx(float(point["a"] * point["x"] + point["b"]))
    assert verdict.derived == a * x + b**2


def test_requirements_limit_the_points():
    limited = sl.Formula(sp.Abs(1 - a) + sp.Abs(x - b), requires=[probability("a", a)])
    assert not sl.check("1 - a + x - b", limited)
    limited = limited.replace(requires=[probability("a", a), positive("gap", x - b)])
    assert sl.check("1 - a + x - b", limited).status == "confirmed"
    with pytest.raises(sl.DomainError, match="a must be between 0 and 1"):
        sl.check("1", limited, at={"a": 2})


def test_a_partly_true_formula_gets_a_point_on_each_side():
    verdict = sl.check("a - b", "sqrt((a - b)^2)")
    assert verdict.counterexample.point["a"] < verdict.counterexample.point["b"]
    assert verdict.holds_at["a"] > verdict.holds_at["b"]
    assert sl.check("x + exp(-300*x)", "x").holds_at is None


@pytest.mark.parametrize(
    ("printed", "quantity", "reason"),
    [
        ("log(x - 1)", "log(Abs(x - 1))", "complex"),
        (sp.Piecewise((x, x < 30)), "x", "no value"),
        ("Integral(exp(x*u), (u, 0, oo))", "1/x", "no value"),
        (
            "Sum(Heaviside(x - 10^8*k), (k, 1, 3))",
            "2*Sum(Heaviside(x - 10^8*k), (k, 1, 3))",
            "vanish",
        ),
    ],
)
def test_too_little_evidence_is_inconclusive(printed, quantity, reason):
    verdict = sl.check(printed, quantity)
    assert verdict.status == "inconclusive"
    assert reason in verdict.reason
    assert not verdict


def test_an_inequality_has_the_quantity_on_its_left():
    assert sl.check("1 + x", "exp(x)", relation=">=").status == "confirmed"
    assert sl.check("1 + x", "exp(x)", relation="<=").status == "refuted"
    assert sl.check("1 + x", "exp(x)", relation=">", where={"x": "[0, 1]"}).status == "refuted"
    assert sl.check("x", "x", relation="<").status == "refuted"
    assert sl.check("x", "x", relation="≤").relation == "<="
    assert sl.check("x", "x", relation="<=")
    verdict = sl.check("1 + 100*x^2 + x", "exp(x)", relation="<=")
    assert verdict.counterexample.point["x"] > 8 > verdict.holds_at["x"]
    assert "quantity <= " in repr(verdict)


def test_a_derivation_that_its_route_contradicts_decides_nothing():
    wrong = sl.Formula(2 * x, route=ExpressionRoute("a second look", 3 * x))
    for printed in ("2*x", "3*x"):
        verdict = sl.check(printed, wrong)
        assert verdict.status == "inconclusive"
        assert "a second look gives" in verdict.reason
    assert wrong.verify().status == "refuted"


def test_a_route_without_values_allows_neither_proof_nor_refutation():
    def fail(point, digits):
        raise AccuracyError("no")

    quantity = sl.Formula(x, route=FunctionRoute("a failing route", fail))
    assert sl.check("x", quantity).status == "confirmed"
    assert sl.check("2*x", quantity).status == "inconclusive"
    assert quantity.verify().status == "inconclusive"
    assert sl.Formula(x).verify().status == "inconclusive"


def test_a_formula_that_is_mostly_zero_still_gets_enough_points():
    bounded = sp.Piecewise((a * sp.exp(-x), 5 * x < b), (0, True))
    route = FunctionRoute(
        "SymPy",
        lambda point, _: Estimate(
            mpmath.mpf(bounded.subs({z: point[z.name] for z in (a, b, x)}).evalf(20)), 1e-14
        ),
    )
    assert sl.Formula(bounded, route=route).verify().points >= 5


def test_coarse_routes_state_the_digits_they_reach():
    def rough(point, digits):
        value = mpmath.mpf(float(point["x"]))
        return Estimate(value * (1 + 1e-5), value * 2e-5)

    assert sl.Formula(x, route=FunctionRoute("a grid", rough)).verify().digits == 4
    simulation = SimulationRoute(lambda point, n, rng: rng.exponential(float(point["x"]), n))
    verdict = sl.Formula(x, route=simulation).verify()
    assert (verdict.status, verdict.digits, verdict.route) == ("confirmed", 1, "simulation")
    assert sl.Formula(11 * x / 10, route=simulation).verify().status == "refuted"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": {"x": "0 to 1"}}, "range of x"),
        ({"where": {"x": "(2, 1)"}}, "empty"),
        ({"where": {"x": "(0, a)", "a": "(x, 1)"}}, "circular"),
        ({"where": {"x": "(-1, 1)"}}, "derived for positive x"),
        ({"relation": "=>"}, "relation must be"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(sl.DomainError, match=message):
        sl.check("a*x", a * x, **options)


def test_an_unknown_symbol_is_an_error_and_never_a_refutation():
    quantity = sl.Formula("lambda*M")
    with pytest.raises(sl.SymlibError, match="did you mean M"):
        sl.check("lambda*m", quantity)
    with pytest.raises(sl.DomainError, match="did you mean lambda"):
        sl.check(sl.parse("lamda*M"), quantity)
    with pytest.raises(sl.DomainError, match="did you mean lambda"):
        sl.check("M*Min(lambda, 1)", quantity, where={"lamda": "(0, 1)"})
    with pytest.raises(sl.DomainError, match="uses y"):
        sl.check("y", "1")


def test_verdicts_repeat_pickle_and_display():
    verdict = sl.check("a*x + 2*b", "a*x + b")
    assert verdict == sl.check("a*x + 2*b", "a*x + b") == pickle.loads(pickle.dumps(verdict))
    assert "read as         quantity = a*x + 2*b" in repr(verdict)
    assert r"$\displaystyle a x + b$" in verdict._repr_markdown_()


@pytest.mark.parametrize(
    "printed, status",
    [
        (r"\delta(t) - a e^{-at}", "proved"),
        (r"2\delta(t) - a e^{-at}", "refuted"),
        (r"-a e^{-at}", "refuted"),
    ],
)
def test_an_atom_at_time_zero_is_compared(printed, status):
    where = {"t": "(0, oo)", "a": "(0, 5]"}
    assert sl.check(printed, sl.invert("s/(s + a)"), where=where).status == status


@pytest.mark.parametrize(
    "quantity, relation, printed",
    [
        ("exp(-(t/5000)**2)", ">=", "exp(-t/5000)"),
        ("x", ">=", "1/10000"),
        ("log(x)", "<=", "10"),
        ("x*exp(-x)", "<=", "0.3678"),
        ("sin(x)/x", ">=", "-0.217"),
        ("0.9999*exp(x)", ">=", "x**e"),
        ("x*y*exp(-x - y/70)", "<=", "9.47"),
        ("0.9986", ">=", "0.999"),
        ("log(x)", "<", "x - 1"),
        ("sqrt(a*b)", "<", "(a + b)/2"),
    ],
)
def test_an_inequality_that_fails_far_out_or_narrowly_is_refuted(quantity, relation, printed):
    assert sl.check(printed, quantity, relation=relation).status == "refuted"


@pytest.mark.parametrize(
    "quantity, relation, printed",
    [
        ("x*exp(-x)", "<=", "0.3679"),
        ("x*y*exp(-x - y/70)", "<=", "9.48"),
        ("log(x)", "<=", "x - 1"),
        ("sqrt(a*b)", "<=", "(a + b)/2"),
        ("sin(x)", "<", "x"),
        ("x", "<", "floor(x) + 1"),
    ],
)
def test_a_sharp_inequality_is_confirmed(quantity, relation, printed):
    assert sl.check(printed, quantity, relation=relation).status == "confirmed"


def test_a_long_delay_in_a_numerical_quantity_is_reached():
    original = sl.invert("1/(s + 1) + exp(-5000*s)/s", method="numerical")
    assert sl.check("exp(-t)", original).status == "refuted"


def test_a_missing_condition_for_convergence_is_not_confirmed():
    printed, integral = r"\frac{1}{\mu - \lambda}", r"\int_0^\infty e^{-(\mu - \lambda) t} dt"
    assert sl.check(printed, integral).status == "inconclusive"
    assert sl.check(printed, integral, where={"mu": "(lambda, oo)"}).status == "confirmed"


def test_i_is_imaginary_against_a_complex_quantity():
    exponent = sl.Wiener("mu", "sigma").characteristic_exponent()
    assert sl.check(r"\frac{\sigma^2 t \omega^2}{2} - i \mu t \omega", exponent).status == "proved"


def test_an_i_that_was_read_as_a_symbol_refutes_nothing():
    with pytest.raises(sl.DomainError, match="i as a positive symbol"):
        sl.check(r"\frac{1}{1 + t^2}", r"\int_{-\infty}^\infty \frac12 e^{-|x| + itx} dx")
    assert sl.check("2", "exp(-1/i)", where={"i": "1..3"}).status == "refuted"
