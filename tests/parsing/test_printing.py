"""Whatever is printed reads back as the same function."""

import random

import pytest
import sympy as sp

from symlib.expressions.parsing import parse
from symlib.expressions.printing import to_latex, to_text
from symlib.expressions.special import GammaP, MarcumQ, MittagLeffler, Wright

NAMES = "a x t d f H E I I_0 Gamma gamma lambda delta psi Phi vartheta rho_1 mu2 T_max rate x_bar"
SYMBOLS = sp.symbols(NAMES, positive=True)
a, x, t = SYMBOLS[:3]
e, i = sp.symbols("e i", positive=True)
k = sp.Symbol("k", integer=True, positive=True)
u = sp.Symbol("u", positive=True)
v = sp.Symbol("v", real=True)
z = sp.Dummy("t")

UNARY = [sp.exp, sp.log, sp.sqrt, sp.cbrt, sp.sin, sp.atan, sp.asinh, sp.erfc, sp.gamma, sp.Abs]
UNARY += [sp.factorial, sp.digamma, sp.floor, lambda v: -v, lambda v: 1 / v, lambda v: v**2]
BINARY = [sp.Add, sp.Mul, lambda v, w: v - w, lambda v, w: v / w] * 4
BINARY += [sp.Pow, sp.besseli, sp.lowergamma, sp.uppergamma, sp.expint, sp.beta]
BINARY += [lambda v, w: sp.hyper([v], [a + 1], w), lambda v, w: sp.Sum(v * w**k, (k, 1, t))]
BINARY += [
    lambda v, w: sp.Integral(v * u + w, (u, 0, x)),
    lambda v, w: sp.Product(v + k, (k, 1, t)) * w,
]
ATOMS = [*SYMBOLS, *SYMBOLS, sp.pi, sp.E, *map(sp.Rational, ("2", "3", "12", "1/2", "-7/3"))]


def random_expression(rng, depth):
    if depth == 0:
        return rng.choice(ATOMS)
    if rng.random() < 0.3:
        return rng.choice(UNARY)(random_expression(rng, depth - 1))
    return rng.choice(BINARY)(*(random_expression(rng, rng.randrange(depth)) for _ in "vw"))


def opened(expr):
    """`expr` with numbers multiplied into brackets, which depends on the order of reading."""
    return sp.expand(expr, power_exp=False, power_base=False, log=False, multinomial=False)


@pytest.mark.parametrize("write", [to_latex, to_text])
@pytest.mark.parametrize("declared", [True, False])
def test_random_expressions_read_back(write, declared):
    rng = random.Random(6)
    for _ in range(250):
        expr = random_expression(rng, 5)
        if not expr.has(sp.zoo, sp.nan, sp.oo):
            read = parse(write(expr), expr.free_symbols if declared else None)
            assert read == expr or opened(read) == opened(expr), write(expr)


@pytest.mark.parametrize("write", [to_latex, to_text])
@pytest.mark.parametrize(
    "expr",
    [
        e * sp.exp(x) + e**2 + i * sp.I + sp.EulerGamma + sp.Catalan,
        sp.Piecewise((a, (t > 1) & (t <= x)), (sp.oo, sp.Eq(t, a) | (t > 9)), (0, True)) * x,
        sp.Heaviside(t - a) * sp.DiracDelta(t - x) + sp.DiracDelta(t - a, 1),
        MarcumQ(a, x, t) ** 2 + GammaP(a, x) + Wright(a, x, t) + MittagLeffler(a, x, t),
        sp.polygamma(2, x) + sp.polylog(3, x) + sp.expint(2, x) + sp.zeta(x) + sp.rf(a, x),
        sp.binomial(a, x) ** 2 * sp.Max(a, x) * sp.factorial(a + 1) ** t * 2**x * 3**t,
        sp.hyper([], [a], x) * sp.betainc_regularized(a, t, 0, x) + (-1) ** x + sp.cbrt(-2),
        sp.meijerg([[], []], [[a], []], x),
        sum(sp.Limit(abs(v - 1) / (v - 1), v, 1, side) * n for n, side in enumerate("+-", 1)),
        sp.CRootOf(u**5 + u + 3, 0) * x,
    ],
)
def test_the_rest_of_the_vocabulary_reads_back(write, expr):
    assert parse(write(expr), expr.free_symbols) == expr


@pytest.mark.parametrize("write", [to_latex, to_text])
def test_a_bound_dummy_does_not_capture_its_namesake(write):
    total = sp.RootSum(z**3 + a * z + 1, sp.Lambda(z, sp.exp(z * t)), z)
    read = parse(write(total), [a, t])
    assert read.poly.all_coeffs() == total.poly.all_coeffs()
    assert read.fun(x) == sp.exp(x * t)


@pytest.mark.parametrize("at_zero", [0, 1])
def test_a_step_keeps_its_value_at_the_jump(at_zero):
    step = parse(to_latex(sp.Heaviside(t - a, at_zero)))
    assert [step.subs({a: 2, t: time}) for time in (1, 2, 3)] == [0, at_zero, 1]


def test_latex_looks_as_a_journal_would_print_it():
    lam = sp.Symbol("lambda", positive=True)
    expr = lam * sp.exp(-lam * t) * sp.besseli(0, 2 * sp.sqrt(t)) / (a + 1) ** 2
    assert to_latex(expr) == (
        r"\frac{\lambda e^{- \lambda t} I_{0}\left(2 \sqrt{t}\right)}{\left(a + 1\right)^{2}}"
    )


def test_printing_evaluates_no_integral():
    calls = []

    class Watched(sp.Function):
        def _eval_evalf(self, precision):
            calls.append(self)
            return sp.Float(1)

    u = sp.Symbol("u")
    integral = sp.Integral(Watched(u), (u, 0, 1))
    expr = integral + integral**2
    calls.clear()
    assert to_text(expr).count("Integral") == to_latex(expr).count(r"\int") == 2
    assert not calls
