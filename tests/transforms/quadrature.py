"""Integrals by SciPy's quadrature and special functions, which share nothing with symlib's."""

from itertools import pairwise

import mpmath
import numpy as np
import sympy as sp
from scipy import integrate, special
from sympy.codegen.cfunctions import expm1


def _series(upper, lower, x):
    known = {(0, 1): special.hyp0f1, (1, 1): special.hyp1f1, (2, 1): special.hyp2f1}
    return known[len(upper), len(lower)](*upper, *lower, x)


def _expint(n, x):
    if n == int(n) and n >= 0:
        return special.expn(int(n), x)
    if n > 1:
        return (np.exp(-x) - x * _expint(n - 1, x)) / (n - 1)
    return x ** (n - 1) * special.gamma(1 - n) * special.gammaincc(1 - n, x)


FUNCTIONS = {
    "hyper": _series,
    "expint": _expint,
    "GammaP": special.gammainc,
    "GammaQ": special.gammaincc,
    "TricomiU": np.vectorize(mpmath.fp.hyperu),
    "Chi": lambda x: special.shichi(x)[1],
    "Shi": lambda x: special.shichi(x)[0],
    "erfi": special.erfi,
}


def _without_cancellation(total):
    level, rest = total.as_coeff_Add()
    return (
        -level * expm1((-level * rest).exp)
        if isinstance(-level * rest, sp.exp) and abs(level) == 1
        else total
    )


def _off_or(values, u):
    """0 for NaN, which is a root that is switched off, or an overflow times an underflow."""
    return np.where(np.isfinite(values), values, 0) + 0j * u


def quadrature(integrand, y, breaks):
    """The integral over the intervals between the breaks, where the integrand may be singular."""
    integrand = integrand.replace(lambda f: f.is_Add and f.has(sp.exp), _without_cancellation)
    function = sp.lambdify(y, integrand, [FUNCTIONS, "scipy"])
    low, high = np.array(list(pairwise(sorted(set(map(float, breaks)))))).T
    with np.errstate(all="ignore"):
        found = integrate.tanhsinh(
            lambda u: _off_or(function(u.real), u), low, high, minlevel=5, maxlevel=7, rtol=1e-12
        )
    return complex(found.integral.sum())
