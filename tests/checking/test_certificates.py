"""A verdict says whether its numbers are proven. If not, it takes two methods to refute."""

import pytest
import sympy as sp
from flint import acb

import symlib as sl
from symlib.expressions.nodes import NumericalNode
from symlib.expressions.precision import widen
from symlib.numerics.loops import estimated_in_balls

SLOW = "Sum(1/(n*log(n)**2), (n, 2, oo))"
OPAQUE = "Integral(Integral(exp(-z), (z, y, oo)), (y, 0, 1))"  # which is 1 − 1/e


@pytest.mark.parametrize(
    ("printed", "quantity", "status"),
    [
        ("2.06", SLOW, "refuted"),
        ("2.1097", SLOW, "confirmed"),
        ("1/a", "Integral(exp(-a*y), (y, 0, oo))", "confirmed"),
        ("1/a**2", "Integral(exp(-a*y), (y, 0, oo))", "refuted"),
        ("exp(-a*t)", lambda: sl.invert("1/(s + a)**2", method="numerical"), "refuted"),
        ("k/r", lambda: sl.Gamma("k", "r").mean(), "proved"),
    ],
)
def test_rigorous_bounds_certify(printed, quantity, status):
    verdict = sl.check(printed, quantity, repair=False)
    assert (verdict.status, verdict.certified, verdict.estimates) == (status, True, ())


@pytest.mark.parametrize(
    ("quantity", "method"),
    [
        (OPAQUE, "quadrature"),
        ("Sum(Integral(y**n, (y, 0, 1))*(-1)**n/n!, (n, 0, oo))", "summation"),
        (
            lambda: sl.invert("1/(s*sqrt(s + 1))", "s", 1, method="numerical").expr,
            "numerical inversion",
        ),
        ("Limit(1 - (1 - 1/n)**n, n, oo)", "a limit"),
    ],
)
def test_an_estimate_is_named_and_refutes_with_a_second_method(quantity, method):
    verdict = sl.check("0.600", quantity)
    assert (verdict.status, verdict.certified, verdict.estimates) == ("refuted", False, (method,))
    assert "a second method" in verdict.reason
    assert f"errors are estimated for {method}" in repr(verdict)


def test_a_rule_that_goes_wrong_alone_refutes_nothing(monkeypatch):
    rule = estimated_in_balls.integrate
    monkeypatch.setattr(estimated_in_balls, "integrate", lambda *a, **k: rule(*a, **k) * 1.01)
    verdict = sl.check("1 - exp(-2)", OPAQUE.replace("0, 1)", "0, 2)"))
    assert verdict.status == "inconclusive"
    assert "two methods disagree" in verdict.reason
    assert verdict.counterexample is None


class Solver(NumericalNode):
    def ball(self, values):
        return widen(acb(0.5), 1e-20)


def test_an_estimate_with_no_second_method_needs_a_route():
    alone = sl.Formula(Solver(sp.S.One))
    assert sl.check("0.600", alone).status == "inconclusive"
    assert not sl.check("0.500", alone).certified
    routed = alone.replace(route=sl.laplace("1", "t", 2).route)
    assert sl.check("0.600", routed).status == "refuted"


def test_a_certified_counterexample_is_preferred():
    quantity = "hyper([1, 1, 1], [2, 2], -x)"  # which is an estimate beyond x = 1
    verdict = sl.check("1", quantity, where={"x": "{2, 1/3}"}, repair=False)
    assert (verdict.status, verdict.certified) == ("refuted", True)


def test_a_float_is_taken_at_its_word_but_not_certified():
    verdict = sl.check("0.600", 0.5)
    assert (verdict.status, verdict.certified) == ("refuted", False)


def test_verify_is_certified_only_if_its_route_is():
    assert sl.laplace("t*exp(-a*t)").verify().certified
    assert sl.invert("1/sqrt(s + a)").verify().estimates == ("numerical inversion",)
