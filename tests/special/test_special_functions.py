"""The special functions, against their definitions as plain series and against their own balls."""

import pickle

import numpy as np
import pytest
import sympy as sp
from flint import acb, arb

from symlib.errors import DomainError
from symlib.expressions import special
from symlib.expressions.parsing import parse
from symlib.expressions.precision import accuracy_bits, to_ball, working_precision
from symlib.expressions.printing import to_latex, to_text
from symlib.expressions.special import (
    GammaP,
    GammaQ,
    GammaQSlope,
    MarcumP,
    MarcumQ,
    MittagLeffler,
    StableCDF,
    StablePDF,
    StableSF,
    Wright,
)
from symlib.numerics.evaluate import evaluate_precisely


def by_series(term, count):
    return sum(term(n) for n in range(count))


def gamma_q(a, z):
    return z.gamma_upper(a, regularized=1)


def gamma_slope(a, z):
    step = acb(2) ** -400
    return (gamma_q(a + step, z) - gamma_q(a - step, z)) / (2 * step)


def marcum_p(order, a, b):
    x, y = a * a / 2, b * b / 2
    series = by_series(lambda n: y**n * (x * y).hypgeom_0f1(order + n + 1, regularized=True), 900)
    return (-x - y).exp() * y**order * series


def mittag_leffler(alpha, beta, gamma, z):
    return by_series(lambda n: gamma.rising(n) * wright_term(alpha, beta, z, n), 1800)


def wright_term(lam, mu, z, n):
    return z**n / arb.fac_ui(n) * (lam * n + mu).rgamma()


def wright(lam, mu, z):
    return by_series(lambda n: wright_term(lam, mu, z, n), 1500)


def third_stable_density(index, x):
    return (2 / (27 * x).sqrt()).bessel_k(index) / (3 * arb.pi() * x * x.sqrt())


DEFINITIONS = [
    (GammaP, "1/1000 1/2", lambda a, z: 1 - gamma_q(a, z)),
    (GammaP, "1001/2 200", lambda a, z: z.gamma_lower(a, regularized=1)),
    (GammaQ, "4001/2 2600", gamma_q),
    (GammaQ, "3/10 900", gamma_q),
    (GammaQSlope, "5/2 1/100", gamma_slope),
    (GammaQSlope, "5/2 300", gamma_slope),
    (MarcumP, "5/2 20 3", marcum_p),
    (MarcumP, "-3/2 2 3", marcum_p),
    (MarcumP, "1/3 2*I 3", marcum_p),
    (MarcumQ, "1 1 17", lambda *p: 1 - marcum_p(*p)),
    (MarcumQ, "2 2*I 3*I", lambda *p: 1 - marcum_p(*p)),
    (MittagLeffler, "3/4 3/4 1 -50", mittag_leffler),
    (MittagLeffler, "3/5 2 5/2 -20", mittag_leffler),
    (MittagLeffler, "3/2 1/2 3 -2500", mittag_leffler),
    (MittagLeffler, "5/2 1 2 10**6", mittag_leffler),
    (MittagLeffler, "1/2 1 1 -9+7*I", mittag_leffler),
    (MittagLeffler, "1/2 1 1 -1000", lambda *p: (p[3] ** 2).exp() * (-p[3]).erfc()),
    (Wright, "-1/3 5/2 -30", wright),
    (Wright, "-1/2 -1 -20", wright),
    (Wright, "-1/4 1 8", wright),
    (Wright, "3/2 -1/2 -500", wright),
    (StablePDF, "1/3 1/10**7", third_stable_density),
    (StablePDF, "1/3 1000", third_stable_density),
    (StableCDF, "1/2 1/10**5", lambda _, x: (4 * x).rsqrt().erfc()),
    (StableSF, "1/2 10**100", lambda _, x: (4 * x).rsqrt().erf()),
]


@pytest.mark.parametrize(("function", "arguments", "definition"), DEFINITIONS)
def test_values_to_20_and_200_digits(function, arguments, definition):
    exact = [parse(text, {"I": sp.I}) for text in arguments.split()]
    found = {digits: evaluate_precisely(function(*exact), {}, digits) for digits in (20, 200)}
    with working_precision(1700):
        expected = definition(*map(to_ball, exact))
        for digits, value in found.items():
            assert abs(acb(value) / expected - 1) < 2 * arb(10) ** -digits


def draws(size=40):
    rng = np.random.default_rng(0)

    def spread(low, high):
        return 10 ** rng.uniform(low, high, size)

    def even(low, high):
        return rng.uniform(low, high, size)

    shape, centre, sign = spread(-1, 6), spread(-1, 2.3), rng.choice([-1, 1], size)
    for function in (GammaP, GammaQ, GammaQSlope):
        yield function, (spread(-4, 3), spread(-5, 3))
        yield function, (shape, np.abs(shape + np.sqrt(shape) * even(-12, 12)))
    for function in (MarcumP, MarcumQ):
        yield function, (spread(-1, 2), spread(-3, 1.5), spread(-3, 1.5))
        yield function, (spread(-1, 1), centre, np.abs(centre + even(-12, 12)))
    yield MittagLeffler, (even(0.1, 1), even(-1, 4), even(0.2, 4), -spread(-2, 3))
    yield MittagLeffler, (even(0.5, 3), even(0, 3), sign * spread(-2, 1))
    for function in (StablePDF, StableCDF, StableSF):
        yield function, (even(0.05, 0.98), spread(-2, 3))
    yield Wright, (even(-0.95, -0.05), even(-2, 4), -spread(-2, 1.5))
    yield Wright, (even(0, 3), even(-2, 4), sign * spread(-2, 1.3))


@pytest.mark.parametrize(("function", "arguments"), list(draws()))
def test_float_errors_are_honest_and_mostly_small(function, arguments):
    values, errors = function.floats(*arguments)
    assert np.mean(errors < 1e-11 * np.abs(values) + 1e-280) > 0.7
    for point, value, error in zip(np.transpose(arguments), values, errors, strict=True):
        with working_precision(250):
            ball = function.ball(*(acb(float(x)) for x in point))
            assert accuracy_bits(ball) > 60
            assert not np.isfinite(error) or abs(ball - float(value)) <= float(error)


def test_floats_leave_complex_and_invalid_points_to_balls():
    _, errors = GammaP.floats(np.array([1.0, -1, np.nan, 1]), np.array([1, 1, 1, 1j]))
    assert np.isinf(errors).tolist() == [False, True, True, True]


x = sp.Symbol("x", positive=True)
R = sp.Rational
IN_X = [
    *(GammaP(R(5, 2), x), GammaQ(x, R(3, 2)), GammaQSlope(x, R(3, 2)), GammaQSlope(R(5, 2), x)),
    *(MarcumQ(R(3, 2), x, 2), MarcumP(2, 3, x), MarcumP(R(1, 3), sp.I * x, 2)),
    *(MittagLeffler(R(3, 4), -x), MittagLeffler(R(3, 4), 2, R(1, 2), x), Wright(R(-1, 3), 2, -x)),
    *(StablePDF(R(3, 5), x), StableCDF(R(3, 5), x), StableSF(R(3, 5), x)),
]


@pytest.mark.parametrize("expr", IN_X, ids=str)
def test_derivative_is_the_limit_of_differences(expr):
    step, point = R(1, 10**12), {"x": R(7, 10)}
    difference = (expr.subs(x, x + step) - expr.subs(x, x - step)) / (2 * step)
    slope = evaluate_precisely(expr.diff(x), point, 20)
    assert abs(evaluate_precisely(difference, point, 20) - slope) < 1e-18


@pytest.mark.parametrize("expr", [expr for expr in IN_X if not expr.has(sp.I)], ids=str)
def test_functions_print_parse_pickle_and_evaluate_in_sympy(expr):
    assert parse(to_text(expr)) == parse(to_latex(expr)) == pickle.loads(pickle.dumps(expr)) == expr
    assert float(expr.subs(x, 2)) == pytest.approx(float(evaluate_precisely(expr, {"x": R(2)}, 16)))


def test_every_function_is_covered():
    assert {type(expr).__name__ for expr in IN_X} == set(special.__all__) - {"SpecialFunction"}


def test_special_values():
    assert GammaP(x, 0) == GammaQ(x, sp.oo) == MarcumP(1, x, 0) == StableCDF(x, 0) == 0
    assert MarcumQ(2, 0, x) == GammaQ(2, x**2 / 2)
    assert MarcumP(0, x, 2) == MarcumQ(1, 2, x)
    assert MittagLeffler(1, 1, 1, x) == sp.exp(x)
    assert MittagLeffler(x, 1, 1, 2) == MittagLeffler(x, 2)


def test_a_derivative_with_no_closed_form_is_refused():
    with pytest.raises(DomainError, match="index"):
        StableCDF(x, 2).diff(x)
