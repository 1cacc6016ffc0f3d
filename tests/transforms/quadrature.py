"""Integrals by a fixed rule and SciPy's special functions, which share nothing with symlib's."""

from itertools import pairwise

import mpmath
import numpy as np
import sympy as sp
from scipy import special
from sympy.codegen.cfunctions import expm1


def _series(upper, lower, x):
    known = {(0, 1): special.hyp0f1, (1, 1): special.hyp1f1, (2, 1): special.hyp2f1}
    if (len(upper), len(lower)) not in known:
        return np.vectorize(lambda u: float(mpmath.hyper(upper, lower, u)))(x)
    return known[len(upper), len(lower)](*upper, *lower, x)


def _upper(a, x):
    return special.gamma(a) * special.gammaincc(a, x)


def _expint(n, x):
    if n == int(n) and n >= 0:
        return special.expn(int(n), x)
    if n > 1:
        return (np.exp(-x) - x * _expint(n - 1, x)) / (n - 1)
    return x ** (n - 1) * _upper(1 - n, x)


FUNCTIONS = {
    "hyper": _series,
    "expint": _expint,
    "upper": lambda a, x: x**a * _expint(1 - a, x) if a <= 0 else _upper(a, x),
    "assoc_laguerre": special.eval_genlaguerre,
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


def quadrature(integrand, y, breaks):
    """The integral over the intervals between the breaks, where the integrand may be singular."""
    integrand = integrand.replace(lambda f: f.is_Add and f.has(sp.exp), _without_cancellation)
    integrand = integrand.replace(sp.uppergamma, sp.Function("upper"))
    function = sp.lambdify(y, integrand, [FUNCTIONS, "scipy"], docstring_limit=0)
    pieces = [_nodes(*ends) for ends in pairwise(sorted(set(map(float, breaks))))]
    nodes, weights = np.concatenate(pieces, axis=1)
    with np.errstate(all="ignore"):
        terms = function(nodes) * weights
    # NaN is a root that is switched off, or an overflow times an underflow.
    return complex(terms[np.isfinite(terms)].sum())


def _nodes(low, high):
    """The nodes and weights of the double exponential rule."""
    step = 1 / 48
    u = np.arange(-5.5, 4.5, step)
    rise, slope = np.exp(np.pi * np.sinh(u)), np.pi * np.cosh(u) * step
    if np.isinf(low) or np.isinf(high):
        root = np.sqrt(rise)
        return (high - root if np.isinf(low) else low + root), root * slope / 2
    share = rise / (1 + rise)
    return low + (high - low) * share, (high - low) * share / (1 + rise) * slope
