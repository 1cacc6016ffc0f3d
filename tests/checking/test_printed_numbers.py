import pytest
import sympy as sp

import symlib as sl


@pytest.mark.parametrize(
    ("printed", "quantity", "status"),
    [
        ("0.667", "2/3", "confirmed"),
        ("0.666", "2/3", "confirmed"),
        (r"\operatorname{Var}(\tau) = 0.666", "2/3", "confirmed"),
        ("0.665", "2/3", "refuted"),
        ("0.334", "1/3", "refuted"),
        ("-0.666", "-2/3", "confirmed"),
        ("−0.334", "-1/3", "refuted"),
        ("0.25", "0.254", "confirmed"),
        ("0.250", "0.254", "refuted"),
        ("0.13", "1/8", "confirmed"),
        ("0.2", "3/10", "refuted"),
        ("0.9999", "1 - exp(-100)", "confirmed"),
        ("1.0000", "1 - exp(-100)", "confirmed"),
        ("0.000", "exp(-100)", "confirmed"),
        ("0", "exp(-100)", "refuted"),
        ("1", "1.2", "refuted"),
        ("2", "29/10", "refuted"),
        ("-3", "-2.9", "refuted"),
        ("E(T) = 9", "9.01", "refuted"),
        ("2", "2 + exp(-100)", "refuted"),
        ("2", "log(4)/log(2)", "proved"),
        ("2", "Integral(y**2*exp(-y), (y, 0, oo))", "confirmed"),
        ("2", 2.0, "confirmed"),
        ("55", "54.6", "confirmed"),
        ("55", "55", "proved"),
        ("1.2e-3", "0.00124", "confirmed"),
        (r"$1.2 \times 10^{-3}$", "0.00124", "confirmed"),
        ("1.2×10⁻³", "0.00124", "confirmed"),
        (r"1.2 \cdot 10^{-3}", "0.0124", "refuted"),
        (r"29.5\%", "0.29511", "confirmed"),
        ("3.14159265358979323846264338327950288", "pi", "confirmed"),
        ("3.14159265358979323846264338327950287", "pi", "refuted"),
        ("1.5", "oo", "refuted"),
        (0.667, "2/3", "confirmed"),
        (sp.Float(0.667), "2/3", "confirmed"),
        ("0.667", 2 / 3, "confirmed"),
        ("0.666666666666667", 2 / 3, "inconclusive"),
    ],
)
def test_a_number_is_checked_to_its_last_digit(printed, quantity, status):
    assert sl.check(printed, quantity).status == status


def test_a_wrong_number_is_corrected():
    verdict = sl.check("0.3779", "t*exp(-a*t)", at={"a": 1, "t": 1})
    assert verdict.edits == ("replace 0.3779 by 0.3679",)
    assert float(verdict.repair) == pytest.approx(0.3679)


def test_a_wrong_whole_number_is_said_to_be_exact_and_is_corrected():
    verdict = sl.check("2", "29/10")
    assert "a bare 2 is read as exact" in verdict.reason
    assert verdict.edits == ("replace 2 by 2.90",)


@pytest.mark.parametrize(
    ("printed", "quantity", "is_cut"),
    [
        ("0.666", "2/3", True),
        ("-0.666", "-2/3", True),
        ("186", "186.7", True),
        ("0.9999", "1 - exp(-100)", True),
        ("0.000", "0.0007", True),
        ("0.666*x", "2*x/3", True),
        ("1.77*exp(-0.666*t)", "sqrt(pi)*exp(-2*t/3)", True),
        ("0.667", "2/3", False),
        ("0.333", "1/3", False),
        ("0.12", "1/8", False),
        ("0.13", "1/8", False),
        ("0.667*x + 1.77*sqrt(x)", "2*x/3 + sqrt(pi*x)", False),
    ],
)
def test_a_pass_that_needs_cutting_says_so(printed, quantity, is_cut):
    verdict = sl.check(printed, quantity)
    assert verdict.status == "confirmed"
    assert ("cut" in verdict.reason) == is_cut


@pytest.mark.parametrize("printed", ["0.3679", "2"])
def test_a_forgotten_value_is_an_error(printed):
    with pytest.raises(sl.DomainError, match="needs a value of t"):
        sl.check(printed, "t*exp(-a*t)", at={"a": 1})


@pytest.mark.parametrize(
    ("printed", "quantity", "status"),
    [
        ("0.333*x + 1.77*sqrt(x)", "x/3 + sqrt(pi*x)", "confirmed"),
        ("0.333*x + 1.78*sqrt(x)", "x/3 + sqrt(pi*x)", "refuted"),
        (r"1.77 e^{-0.666 t}", "sqrt(pi)*exp(-2*t/3)", "confirmed"),
        (r"1.77 e^{-0.666 t^2}", "sqrt(pi)*exp(-2*t/3)", "refuted"),
        ("2.4*x", "2.5*x", "refuted"),
        ("0.5*x", "0.51*x", "refuted"),
        ("0.25*x", "x/4", "proved"),
        (0.333 * sl.x, "x/3", "confirmed"),
    ],
)
def test_coefficients_may_be_rounded(printed, quantity, status):
    assert sl.check(printed, quantity).status == status


def test_a_printed_bound_is_exact():
    assert sl.check("0.334", "1/3", relation="<=")
    assert sl.check("0.333", "1/3", relation="<=").status == "refuted"
