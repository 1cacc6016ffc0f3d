import pytest
import sympy as sp

import symlib as sl

VARIANCE = (
    "2*lambda*mu*M/D^3 + mu*(mu - 4*a*lambda)/D^4 - {}*mu^2/D^4*exp(-2*D*M/a)"
    " + 2*mu*(2*a^2*lambda + a^2*lambda^2*M - {}*mu^2*M)/(a*D^4)*exp(-D*M/a)"
).replace("D", "(a*lambda + mu)")


@pytest.mark.parametrize(
    ("printed", "true", "words"),
    [
        ("a/(a + b) + exp(b*t)", "a/(a + b) + exp(-b*t)", "change the sign of b*t in exp(b*t)"),
        ("3*a + b", "355*a/113 + b", "from 3 to 355/113"),
        ("17*exp(-3*x)", "17*exp(-7*x/3)", "from 3 to 7/3"),
        ("a/(a + b)^3 + 1", "a/(a + b)^2 + 1", "change the power of a + b from -3 to -2"),
        ("(a*b/c)^3 + 1", "(a*b/c)^2 + 1", "from 3 to 2"),
        ("a*exp(-a*t) + b", "a*exp(-b*t) + b", "replace a by b"),
        ("a^2/(a + b^3)", "b^2/(b + a^3)", "swap a and b"),
        ("exp(-x) + x", "exp(-x)/sqrt(pi) + x", "divide exp(-x) by sqrt(pi)"),
        ("a + b", "a*(1 - exp(-t)) + b", "multiply a in a + b by 1 - exp(-t)"),
        ("1/(a*b + c^2)", "1/(a*b + c)^2", "bracket"),
        ("t/a*b + c", "t/(a*b + c)", "bracket"),
        ("1/(3*a + b*t*c^2)", "1/(3*(a + b)*t*c^2)", "bracket"),
        ("t*c/a*b + t^3*exp(-c) + 1", "t*c/(a*b + t)^3*exp(-c) + 1", "bracket"),
        (
            "Sum(Sum(x^i*i, (j, 0, i)), (i, 0, 3))",
            "Sum(Sum(x^j*i, (j, 0, i)), (i, 0, 3))",
            "i by j",
        ),
        ("1 - a*exp(-t)/b^c", "1 - (a*exp(-t)/b)^c", "bracket"),
        ("sqrt(3)*t + 1", "sqrt(2)*t + 1", "replace 3 by 2"),
        ("a*b/a*b + c + exp(-a)", "a*b/(a*b + c) + exp(-a)", "bracket"),
        ("1/(a*a - b*(a + c))", "1/(a*(a - b)*(a + c))", "bracket"),
        ("c^k + 1*erf(a)", "c^(k + 1)*erf(a)", "bracket"),
        ("exp(-a*t) - b*t", "exp(-a*t - b*t)", "bracket"),
        ("a*exp(-b*t) + b + 1", "a*exp(-b*t) + 1", "remove the term b"),
        ("x*besseli(0, 2*x)", "x*besseli(1, 2*x)", "change 0 to 1"),
        ("erf(x)/2", "erfc(x)/2", "erfc"),
        ("Sum(x^k/factorial(k), (k, 1, oo))", "exp(x)", "change 1 to 0"),
        ("Integral(u^2*exp(-a*u), (u, 0, oo))", "1/a^2", "power of u from 2 to 1"),
        ("exp(-x)*(x + 1)/(x + 2)", "exp(-x)*(x + 1)/(x + 3)", "from 2 to 3"),
    ],
)
def test_one_slip_is_mended_by_one_edit(printed, true, words):
    verdict = sl.check(printed, true)
    assert len(verdict.edits) == 1
    assert words in verdict.edits[0]
    assert sp.simplify((verdict.repair - sl.parse(true)).doit()) == 0


def test_the_variance_of_dshalalow_and_white_needs_two_edits():
    true = sl.parse(VARIANCE.format(1, 1))
    verdict = sl.check(VARIANCE.format(2, 2), sp.factor(true))
    assert verdict.repair == true
    assert [edit.endswith("from 2 to 1") for edit in verdict.edits] == [True, True]


def test_a_slip_in_a_complex_integral():
    w, u = sp.symbols("w u", positive=True)
    printed = sp.Integral(sp.I * w * sp.exp(sp.I * w**2 * u), (u, 0, 1))
    verdict = sl.check(printed, sp.exp(sp.I * w) - 1)
    assert verdict.repair == printed.xreplace({w**2: w})


@pytest.mark.parametrize(
    ("printed", "true"),
    [
        ("a - exp(-x) + 1", "exp(-x) - 1 - a"),
        ("-Integral(sin(u)/u, (u, 0, oo))", "pi/2"),
        ("Integral(log(u)*exp(-a*u), (u, 0, oo))", "(EulerGamma + log(a))/a"),
        ("Sum((-x)^k/k!, (k, 1, oo))", "1 - exp(-x)"),
        ("-exp(-1000 - x)", "exp(-1000 - x)"),
        ("-oo", "oo"),
    ],
)
def test_minus_the_truth_is_mended_by_its_sign(printed, true):
    verdict = sl.check(printed, true)
    assert verdict.repair == -sl.parse(printed)
    assert [edit[:19] for edit in verdict.edits] == ["change the sign of "]


def test_a_fraction_is_not_fitted_to_a_single_point():
    verdict = sl.check("2*exp(-t)", "Integral(exp(-u^3), (u, 0, t))", at={"t": 1})
    assert (verdict.status, verdict.repair) == ("refuted", None)


def test_two_slips_of_different_kinds():
    verdict = sl.check("a^2*exp(b*t) + b/(a + b)", "a^2*exp(-b*t) + b/(a + b)^2")
    assert verdict.repair == sl.parse("a^2*exp(-b*t) + b/(a + b)^2")
    assert len(verdict.edits) == 2


def test_a_repair_is_reported_only_once_it_is_verified():
    # Changing the 2 to 1 is right in floats at every ordinary point, and still wrong.
    verdict = sl.check("2*x", "x + exp(-200 - x)")
    assert verdict.status == "refuted"
    assert verdict.repair is None


def test_a_long_decimal_in_an_exponent_does_not_stall_the_search():
    assert sl.check("24^{x+0.987654321}", "24^x*x + 1").status == "refuted"
