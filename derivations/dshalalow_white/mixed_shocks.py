"""Formula (29): a normal rate of wear, with Poisson shocks that add damage and may kill.

p stands for P(W < D), the chance that a shock does not kill.
"""

from functools import cache

import sympy as sp
from sympy import exp

from symlib import Claim, Formula, t
from symlib.checking.routes import ExpressionRoute
from symlib.expressions.parsing.vocabulary import normal_cdf
from symlib.expressions.steps import Step

from ..textbook import poisson
from .notation import lam, mu

H, phi, sigma, mu_X, sigma_X, p, w = sp.symbols("H phi sigma mu_X sigma_X p w", positive=True)
i, j = sp.symbols("i j", integer=True, positive=True)


def _wear_cumulants(z: sp.Expr) -> sp.Expr:
    """log E exp(z·(φ + βt))."""
    return z * (phi + mu * t) + (z * sigma * t) ** 2 / 2


def _shock_cumulants(z: sp.Expr) -> sp.Expr:
    """log E exp(z·X), for one shock."""
    return z * mu_X + (z * sigma_X) ** 2 / 2


@cache
def _reliability() -> Formula:
    """R(t), as a sum over the number of shocks, backed by Fourier inversion."""
    cumulants = _wear_cumulants(w) + j * _shock_cumulants(w)
    mean, variance = (cumulants.diff(w, order).subs(w, 0) for order in (1, 2))
    survived = p**j * poisson(j, lam * t)
    term = survived * normal_cdf((H - mean) / sp.sqrt(variance))
    series = term.subs(j, 0) + sp.Sum(term, (j, 1, sp.oo))
    exponent = _wear_cumulants(sp.I * w) + lam * t * (p * exp(_shock_cumulants(sp.I * w)) - 1)
    wave = sp.im(exp(exponent - sp.I * w * H), evaluate=False) / w
    gil_pelaez = exp(-lam * t * (1 - p)) / 2 - sp.Integral(wave, (w, 0, sp.oo)) / sp.pi
    steps = [Step("Given j shocks the damage is normal; sum over j", series)]
    return Formula(series, steps=steps, route=ExpressionRoute("Fourier inversion", gil_pelaez))


def _printed(index: sp.Symbol) -> sp.Expr:
    """(29), with `index` as the factor of μ_X."""
    spread = sp.sqrt(sigma**2 * t**2 + j * sigma_X**2)
    term = p**j * normal_cdf((H - (mu * t + phi + index * mu_X)) / spread)
    first = normal_cdf((H - mu * t - phi) / (sigma * t)) * exp(-lam * t)
    return first + sp.Sum(term * poisson(j, lam * t), (j, 1, sp.oo))


# The Fourier integral oscillates too fast when the wear is nearly certain.
_WHERE = {
    **dict.fromkeys(("mu", "phi", "mu_X", "sigma_X", "lambda"), "(0, 2]"),
    "H": "(0, 8]",
    "t": "[1, 3]",
    "sigma": "[1/2, 2]",
    "p": "(0, 1]",
}
claims = [
    Claim(
        "29",
        _printed(i),
        _reliability,
        where={**_WHERE, "i": "1..4"},
        erratum=True,
        mistake="The index i for j",
        misprint=True,
        note="As printed, the mean holds i·μ_X, and nothing binds i. It should be j.",
    ),
    Claim("29", _printed(j), _reliability, where=_WHERE, note="With i read as j."),
]
