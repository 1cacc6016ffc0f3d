"""Exported source is run, and compared with the workbench's own high-precision value."""

import subprocess
import sys

import mpmath
import numpy as np
import pytest
import sympy as sp

import symlib as sl
from symlib.export import to_source
from symlib.expressions.parsing import parse

FORMULAS = [
    "1/3 - a/(7*x) + (2/3)**x - x**(-3/2) + 2**(a/3)/(1 + x)**2 - (1/x)**a + pi*EulerGamma",
    "1.23456789012345678901*x + 25!/(a + 1e30)",
    "sinh(x*sqrt(a - 2))/sqrt(a - 2) + re(log(x - 3)) + cot(x) + acot(x) + sinc(x)",
    "Piecewise((log(x - 1), (x > 1) & (a < 3)), (1, x < 0.1), (a, True))/3",
    "Heaviside(x - 1)*besseli(0, sqrt(x**2 - 1)) + Heaviside(x - 0.75, 1) + DiracDelta(x - 9)",
    "Max(a, x, 1) + Min(a, x) + floor(x) + Abs(a - x) + Mod(x + 1, a)",
    "exp(-400*x)*besseli(a, 400*x) + exp(300*x)*besselk(1, 300*x) + exp(900*x**2)*erfc(30*x)",
    "gamma(a) + lowergamma(a, x) + uppergamma(a - 2, x) + beta(a, x) + binomial(a, x) + x!",
    "expint(a, x) + Ei(x) + polylog(2, -x) + polygamma(1, x) + zeta(a) + LambertW(x) + rf(a, x)",
    "hyper([a], [x, 2], -x) + hyper([], [a], x) + betainc_regularized(a, x, 0, 1/3)",
    "GammaP(a, x) + 2*GammaQ(a, x) + GammaQSlope(a, x)",
    "MarcumQ(a, x, 2) + 2*MarcumP(1, 3, x)",
    "harmonic(x) + harmonic(x, 2) + harmonic(floor(3*x), -1)",
    "MarcumQ(1, x, 14)",
    "catalan(x) + beta(a, a + 1)",
    "MittagLeffler(3/4, -10*x)",
    "MittagLeffler(1/2, a, 2, -x) + Wright(-1/3, a, -x)",
    "StablePDF(0.7, x) + StableCDF(0.7, x) + 2*StableSF(0.7, x)",
    "Sum(x**k/k, (k, 1, floor(3*x))) + Product(a + k, (k, 0, 3))",
    "Sum(j*k*x, (j, 0, k), (k, 1, 3))",
    "Sum((5*x)**k*exp(-5*x)/k!*GammaQ(k + 1, a), (k, 0, oo))",
    "Integral(exp(-u)*Abs(u - x), (u, 0, oo)) + Integral(u**(a - 2), (u, 0, x))",
    "Integral(u*DiracDelta(u - 1), (u, 0, x)) + a",
    "RootSum(z**3 + a*z + 1, Lambda(z, exp(z*x)/(3*z**2 + a)))",
    "x*CRootOf(z**5 + z + 3, 0)",
]
TIMES = ["0.75", "2.5"]


def run(expr, language):
    namespace = {}
    exec(to_source(expr, language), namespace)
    return namespace["formula"]


def values(expr, x):
    return {
        name: value
        for name, value in {"a": "1.5", "x": x}.items()
        if name in map(str, expr.free_symbols)
    }


@pytest.mark.parametrize("text", FORMULAS)
def test_both_languages_give_the_value(text):
    expr = parse(text)
    true = [sl.Formula(expr).evalf(30, values(expr, x)) for x in TIMES]
    arrays = {name: np.array(value, float) for name, value in values(expr, TIMES).items()}
    found = run(expr, "numpy")(**arrays)
    assert found.dtype == float
    assert found == pytest.approx(np.array(true, float), rel=1e-9, abs=0)
    with mpmath.workdps(30):
        for x, value in zip(TIMES, true, strict=True):
            assert abs(run(expr, "mpmath")(**values(expr, x)) / value - 1) < 1e-25


def test_the_source_needs_neither_symlib_nor_sympy():
    expr = parse("MarcumQ(1, lambda, 2) + MittagLeffler(1/3, -1) + Sum(1/k!, (k, 0, oo))")
    script = (
        to_source(expr, name="f")
        + "import sys\nprint(f(lambda_=1), {'sympy', 'symlib'} & {*sys.modules})"
    )
    output = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    value, modules = output.stdout.split()
    assert float(value) == pytest.approx(sl.Formula(expr)({"lambda": 1}), rel=1e-10)
    assert modules == "set()"


def test_any_symbol_gets_a_name_of_its_own():
    symbols = sp.symbols(["np", "lambda", "lambda_", "x_{n+1}", '"""'], positive=True)
    expr = sum(10**n * symbol for n, symbol in enumerate(symbols))
    assert run(expr, "numpy")(5, 2, 3, 1, 4) == 54321


def test_a_slow_series_is_extrapolated_or_refused():
    basel, harmonic = parse("Sum(1/k**2, (k, 1, oo))"), parse("Sum(1/k, (k, 1, oo))")
    assert run(basel, "mpmath")() == pytest.approx(np.pi**2 / 6, rel=1e-14)
    for function in (run(basel, "numpy"), run(harmonic, "mpmath")):
        with pytest.raises(ArithmeticError):
            function()


def test_what_has_no_source_is_refused():
    with pytest.raises(sl.DomainError, match="numerical method"):
        sl.invert("1/(s + 1)", method="numerical").to_source()
    with pytest.raises(sl.DomainError, match="one of numpy, mpmath"):
        to_source(sl.t, "fortran")
    with pytest.raises(sl.DomainError, match="name of a Python function"):
        to_source(sl.t, name="f(); g")


@pytest.mark.parametrize("language", ["numpy", "mpmath"])
def test_tricomis_function_is_exported(language):
    transform, namespace = sl.laplace("t**0.3/(1 + t)**2.2"), {}
    exec(transform.to_source(language), namespace)
    assert float(namespace["formula"](2.0)) == pytest.approx(0.162311077762697, rel=1e-10)
