"""The variable of a sum or an integral neither escapes nor captures a symbol of its name."""

import math

import pytest
import sympy as sp

import symlib as sl
from symlib.expressions.printing import to_text

STAIRS = sum(math.exp(-2 * j) for j in range(4))


@pytest.mark.parametrize(
    ("original", "value"),
    [
        ("Sum(Heaviside(t - j), (j, 0, 3))", 0.5780648371510066),
        ("Sum(Piecewise((1, t > j), (0, True)), (j, 0, 3))", STAIRS / 2),
        ("Sum(Max(t - j, 0), (j, 0, 3))", STAIRS / 4),
        ("Sum(DiracDelta(t - j), (j, 0, 3))", STAIRS),
        (
            "Sum(Heaviside(t - j), (j, 0, 3))**2",
            sum((j + 0.5) * math.exp(-2 * j) for j in range(4)),
        ),
        ("1 + exp(-t)*Sum(Heaviside(t - j), (j, 1, 2))", 0.5 + (math.exp(-3) + math.exp(-6)) / 3),
        ("Sum(DiracDelta(t - j), (j, 0, oo))", 1 / (1 - math.exp(-2))),
        ("Sum((-1)**j*Heaviside(t - 3*j), (j, 0, oo))", 0.5 / (1 + math.exp(-6))),
        ("Integral(Heaviside(t - u), (u, 0, 1))", (1 - math.exp(-2)) / 4),
        ("Integral(exp(-t), (t, 0, t))", 1 / 6),
        ("Sum(floor(j*t), (j, 1, 2))", (1 / math.expm1(2) + 1 / math.expm1(1)) / 2),
    ],
)
def test_a_transform_keeps_the_variable_of_a_sum(original, value):
    image = sl.laplace(original)
    assert image.symbols == (sl.s,)
    assert image(s=2) == pytest.approx(value, rel=1e-10)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Integral(x*u, (u, 0, 1))", 1.5),
        ("Sum(x*u, (u, 0, 3))", 18),
        ("Product(x + u, (u, 0, 1))", 12),
        ("Limit(x*sin(u)/u, u, 0)", 3),
        ("Integral(x*u, (u, 0, v), (v, 0, u))", 13.5),
    ],
)
def test_a_value_is_not_captured(text, value):
    for formula in (sl.Formula(text).subs(x="u"), sl.Formula(f"Subs({text}, x, u)")):
        assert formula(u=3) == pytest.approx(value, rel=1e-10)
        assert sl.Formula(to_text(formula.expr))(u=3) == pytest.approx(value, rel=1e-10)


def test_the_variable_of_a_result_is_not_captured():
    image = sl.laplace("Sum(Heaviside(t - j), (j, 0, 3))", "t", "j")
    assert image(j=2) == pytest.approx(STAIRS / 2, rel=1e-10)
    original = sl.invert("Integral(1/(s + u), (u, 0, 1))", "s", "u")
    assert original(u=2) == pytest.approx((1 - math.exp(-2)) / 2, rel=1e-10)


def test_leibniz_rule_puts_no_limit_into_the_reach_of_an_inner_variable():
    text = "Integral(u*Integral(u*t, (t, 0, 1)), (u, 0, t))"  # t³/6
    assert sl.Formula(text).diff("t")(t=3) == pytest.approx(4.5, rel=1e-10)
    assert sl.Formula(f"Derivative({text}, t)")(t=3) == pytest.approx(4.5, rel=1e-10)


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("k > j", lambda k, j: k > j),
        ("k <= j", lambda k, j: k <= j),
        ("Eq(k, j)", lambda k, j: k == j),
        ("Ne(k, j)", lambda k, j: k != j),
        ("Or(k < j, And(j >= 1, k < 2*j))", lambda k, j: k < j or (j >= 1 and k < 2 * j)),
    ],
)
def test_cases_stay_inside_an_inner_sum(condition, holds):
    inner = f"Sum(Piecewise((k + j, {condition}), (1, True)), (j, 0, 3))"
    total = sum(k * sum(k + j if holds(k, j) else 1 for j in range(4)) for k in range(6))
    assert sl.Formula(f"Sum(k*{inner}, (k, 0, 5))")() == total


def test_cases_stay_inside_a_sum_in_a_condition():
    count = "Sum(Piecewise((1, x > j), (0, True)), (j, 0, 3))"
    assert list(sl.Formula(f"Piecewise((1, {count} > 2), (0, True))")(x=[1.5, 2.5])) == [0, 1]


def test_inner_cases_that_leave_a_gap_still_have_no_value_there():
    with pytest.raises(sl.SymlibError):
        sl.Formula("Sum(k*Sum(Piecewise((1, k > j)), (j, 0, 3)), (k, 1, 5))")()


def test_a_symbol_that_is_free_and_bound_is_replaced_where_it_is_free():
    area = sl.Formula(sp.Integral(sl.t, (sl.t, 0, sl.t)))
    assert area.subs(t=4)() == pytest.approx(8, rel=1e-10)
