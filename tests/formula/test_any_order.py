"""Functions that SymPy knows only at whole orders are right at the others too."""

import itertools

import mpmath
import pytest
import sympy as sp

import symlib as sl

mp = mpmath.mp.clone()
mp.dps = 30
FUNCTIONS = {
    "legendre(a, {})": mp.legendre,
    "hermite(a, {})": mp.hermite,
    "chebyshevt(a, {})": mp.chebyt,
    "chebyshevu(a, {})": mp.chebyu,
    "laguerre(a, {})": lambda n, z: mp.hyp1f1(-n, 1, z),
    "assoc_laguerre(a, 3/10, {})": lambda n, z: mp.laguerre(n, "0.3", z),
}
ARGUMENTS = {"x": lambda x: x, "-x": lambda x: -x, "1 - x": lambda x: 1 - x}


@pytest.mark.parametrize("form", FUNCTIONS)
def test_a_function_agrees_with_mpmath_however_it_gets_its_values(form):
    for (text, inner), order in itertools.product(ARGUMENTS.items(), ("2.5", "-0.3", "3", "-2")):

        def true(x, inner=inner, order=order):
            return FUNCTIONS[form](mp.mpf(order), inner(x))

        formula = sl.Formula(sl.parse(form.format(text), [sp.Symbol("a", real=True), sl.x]))
        wanted = pytest.approx(float(true(mp.mpf("0.25"))), rel=1e-10, abs=1e-20)
        assert formula(a=order, x=0.25) == wanted
        assert formula.subs(a=order)(x=0.25) == wanted
        assert formula.subs(x=0.25)(a=order) == wanted
        assert sl.Formula(form.format(text).replace("(a,", f"({order},"))(x=0.25) == wanted
        slope = pytest.approx(float(mp.diff(true, mp.mpf("0.25"))), rel=1e-10, abs=1e-20)
        assert formula.diff("x")(a=order, x=0.25) == slope


@pytest.mark.parametrize("form", FUNCTIONS)
def test_the_values_at_0_and_1_hold_at_any_order(form):
    for point in (0, 1):
        formula = sl.Formula(form.format(point) + " + a")
        true = FUNCTIONS[form](mp.mpf("2.3"), point) + 2.3
        assert formula(a=2.3) == pytest.approx(float(true), rel=1e-10)


def test_a_whole_order_is_still_a_polynomial():
    assert sl.Formula("legendre(a, 1 - x)").subs(a=2).expr.expand() == sl.parse("3*x^2/2 - 3*x + 1")
    reflection = "(-1)^n*legendre(n, x)", "legendre(n, -x)"
    assert sl.check(*reflection, where={"n": "0..6"}).status == "proved"
    assert not sl.check(*reflection, where={"x": "(0, 1)"}, repair=False)


def test_a_polynomial_from_sympy_is_extended_too():
    a, y = sp.symbols("a y", real=True)
    value = sl.Formula(sp.legendre(a, y)).subs(y=-0.5)(a=2.7)
    assert value == pytest.approx(float(mp.legendre("2.7", "-0.5")), rel=1e-10)


@pytest.mark.parametrize("form", FUNCTIONS)
def test_a_function_is_printed_and_exported(form):
    formula = sl.Formula(form.format("1 - x"))
    assert sl.parse(formula.latex()) == sl.parse(str(formula)) == formula.expr
    for language in ("numpy", "mpmath"):
        module = {}
        exec(formula.to_source(language), module)
        assert float(module["formula"](2.5, 0.25)) == pytest.approx(formula(a=2.5, x=0.25))


def test_a_series_that_ends_is_not_cancelled_into_one_that_does_not():
    assert sl.Formula("hyp1f1(-2, -2, x)")(x=3) == 1 + 3 + 4.5
    assert sl.Formula("hyp2f1(-n, 1, -m, x)").subs(n=2, m=2)(x=3) == 1 + 3 + 9


def test_the_slope_of_asech_stays_on_its_branch():
    true = (mp.asech(-2.7 - mp.mpf("1e-12")) - mp.asech(-2.7)) * 10**12
    assert sl.Formula("asech(-x)").diff("x")(x=2.7) == pytest.approx(complex(true))
