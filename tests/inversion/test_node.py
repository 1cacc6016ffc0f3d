"""The node's conventions: edges, jumps, refusals, named methods, nesting and SymPy's operations."""

import math
import pickle

import numpy as np
import pytest
import sympy as sp
from sympy import Rational as R
from sympy import exp, sqrt

from symlib.errors import AccuracyError, DomainError
from symlib.numerics.evaluate import evaluate_arrays, evaluate_precisely
from symlib.numerics.inversion import InverseLaplace

s, u = sp.symbols("s u")
t, a, b = sp.symbols("t a b", positive=True)
NAMED = ["talbot", "euler", "dehoog", "stehfest"]


def at(node, **values):
    return evaluate_arrays(node, values)


@pytest.mark.parametrize(
    ("transform", "expected"),
    [
        (1 / s - 1 / (s + 1), 0),
        (1 / sqrt(s**2 + 1), 1),
        ((s + 1) ** -R(101, 100), 0),
        (exp(-2 * s / (s + 1)), 2 * math.exp(-2)),
        (1 / sqrt(s), math.inf),
        (exp(-s) / s, 0),
    ],
)
def test_time_zero_gives_the_limit_from_the_right(transform, expected):
    assert at(InverseLaplace(transform, s, t), t=0.0) == pytest.approx(expected, rel=1e-10, abs=0)


def test_the_original_is_zero_before_time_zero():
    assert at(InverseLaplace(1 / sqrt(s), s, 1 - t), t=np.array([2.0, 3.0])).tolist() == [0, 0]


@pytest.mark.parametrize(("side", "expected"), [("right", 4), ("left", 3)])
def test_a_jump_takes_the_limit_from_the_side(side, expected):
    stairs = InverseLaplace(1 / (s * (1 - exp(-a * s))), s, t, side=side)
    assert at(stairs, a=0.1, t=0.3) == pytest.approx(expected, rel=1e-10)
    assert evaluate_precisely(stairs, {"a": R(1, 3), "t": R(1)}, 30) == expected


def test_a_time_within_rounding_of_a_jump_is_decided_exactly():
    step = InverseLaplace(exp(-a * s) / s, s, t)
    assert at(step, a=0.1 + 0.2, t=0.3) == 0
    assert at(step, a=0.3, t=0.1 + 0.2) == 1


def test_pieces_cancel_to_exactly_zero_beyond_the_support():
    assert at(InverseLaplace((1 - exp(-s)) ** 3 / s**3, s, t), t=4.2) == 0


def test_the_zero_transform_and_a_bare_atom_vanish():
    assert InverseLaplace(0, s, t) == InverseLaplace(a, s, t) == 0
    assert at(InverseLaplace(s * exp(-s), s, t), t=2.0) == 0


def test_poles_that_meet():
    node = InverseLaplace(1 / ((s + a) * (s + b)), s, t)
    value = evaluate_precisely(node, {"a": R(1, 10), "b": R(1, 10), "t": R(10)}, 30)
    assert abs(sp.Float(value, 40) - 10 / sp.E).evalf(40) < 1e-29


def test_a_leading_coefficient_may_vanish():
    node = InverseLaplace(1 / ((a - b) * s**2 + s + 1), s, t)
    assert at(node, a=np.array([0.1]), b=0.1, t=1.0) == pytest.approx(math.exp(-1), rel=1e-10)


@pytest.mark.parametrize(
    "transform", [exp(s**2), exp(s) / s, sp.cosh(s) / s, exp(s - s * exp(-s)) / s]
)
def test_a_function_that_grows_is_refused(transform):
    with pytest.raises(DomainError, match="not the Laplace transform"):
        at(InverseLaplace(transform, s, t), t=2.0)


def test_a_function_that_grows_up_the_line_gives_no_value():
    with pytest.raises(AccuracyError):
        at(InverseLaplace(exp(-(s**2)), s, t), t=1.0)


@pytest.mark.parametrize("options", [{"method": "weeks"}, {"side": "middle"}])
def test_unknown_options_are_refused(options):
    with pytest.raises(DomainError, match=next(iter(options.values()))):
        InverseLaplace(1 / s, s, t, **options)


@pytest.mark.parametrize("method", NAMED)
def test_named_methods_give_the_digits(method):
    node = InverseLaplace(exp(-s - sqrt(s)) / s, s, t, method)
    assert at(node, t=3.0) == pytest.approx(math.erfc(8**-0.5), rel=1e-10)
    value = evaluate_precisely(node, {"t": R(3)}, 30)
    assert abs(sp.Float(value, 40) - sp.erfc(1 / sqrt(8))).evalf(40) < 1e-30


@pytest.mark.parametrize("method", NAMED)
def test_named_methods_raise_rather_than_miss_an_oscillation(method):
    with pytest.raises(AccuracyError):
        at(InverseLaplace(1 / (s**2 + 1), s, t, method), t=3000.0)


def test_two_dimensions():
    """The gamma process: 1/(s·(u + log(1 + s))) is the double transform of P(X(t) ≤ a)."""
    node = InverseLaplace(InverseLaplace(1 / (s * (u + sp.log(1 + s))), u, t), s, a)
    truth = 1 - 5 * exp(-2)
    assert at(node, t=3.0, a=2.0) == pytest.approx(float(truth), rel=1e-10)
    value = evaluate_precisely(node, {"t": R(3), "a": R(2)}, 25)
    assert abs(sp.Float(value, 40) - truth).evalf(40) < 1e-25


def test_a_singularity_hidden_in_an_inner_inversion_is_passed():
    node = InverseLaplace(InverseLaplace(1 / ((s - 1) * u - 1), u, 1), s, t)
    value, error = node.floats({t: np.array(30.0)})
    assert abs(value - float(exp(30) * sp.besseli(0, 2 * sqrt(30)))) <= error < 1e-4 * value


def test_delays_are_taken_out_through_an_inner_inversion():
    node = InverseLaplace(InverseLaplace(1 / (s * (u + 1 - exp(-s))), u, t), s, 2)
    assert at(node, t=1.0) == pytest.approx(2.5 / math.e, rel=1e-10)


def test_a_transform_known_only_as_an_integral():
    transform = sp.Integral(exp(-s * a) * a * exp(-a), (a, 0, sp.oo))
    assert at(InverseLaplace(transform, s, t), t=2.0) == pytest.approx(2 / math.e**2, rel=1e-10)


def test_cases_of_the_parameters_are_inverted_apart():
    transform = sp.Piecewise((exp(-s), a > 1), (1 / s, True)) / s
    values = at(InverseLaplace(transform, s, t), a=np.array([0.5, 2.0]), t=1.5)
    assert values == pytest.approx([1.5, 1], rel=1e-10)


def test_derivatives_in_time_and_in_a_parameter():
    node, original = (
        InverseLaplace(1 / sqrt(s + a), s, a * t),
        exp(-(a**2) * t) / sqrt(sp.pi * a * t),
    )
    for symbol in (t, a):
        expected = float(original.diff(symbol).subs({a: 2, t: R(1, 2)}))
        assert at(node.diff(symbol), a=2.0, t=0.5) == pytest.approx(expected, rel=1e-10)


def test_the_node_binds_its_variable_and_pickles():
    node = InverseLaplace(1 / (s + a), s, t, side="left")
    assert node.free_symbols == {a, t}
    assert node.subs(s, 1) == node == pickle.loads(pickle.dumps(node))
    assert float(node.subs({a: 1, t: 2}).evalf(20)) == pytest.approx(math.exp(-2), rel=1e-15)


def test_rational_pieces_cancel_to_below_the_range_of_floats():
    assert at(InverseLaplace((1 - exp(-s - 1)) / (s + 1), s, t), t=3.0) == 0


def test_a_heavy_tail_far_beyond_its_kinks():
    """Pareto's survival function, at a million times its scale."""
    transform = (1 - R(13, 10) * sp.expint(R(23, 10), s)) / s
    assert at(InverseLaplace(transform, s, t), t=1e6) == pytest.approx(1e6**-1.3, rel=1e-10, abs=0)


def test_many_small_shocks_in_a_denominator():
    """The renewal function of the uniform law on (0, 1) tends to 2t + 2/3."""
    transform = 1 / (s * (1 - (1 - exp(-s)) / s))
    assert at(InverseLaplace(transform, s, t), t=1e5) == pytest.approx(2e5 + 2 / 3, rel=1e-10)


def test_a_tie_that_cannot_be_decided_matters_only_at_a_jump():
    ramps, steps = (InverseLaplace(1 / (s**n * (1 - exp(-sp.pi * s))), s, t) for n in (2, 1))
    assert float(evaluate_precisely(ramps, {"t": 2 * sp.pi}, 20)) == pytest.approx(3 * math.pi)
    with pytest.raises(AccuracyError):
        evaluate_precisely(steps, {"t": 2 * sp.pi}, 20)
