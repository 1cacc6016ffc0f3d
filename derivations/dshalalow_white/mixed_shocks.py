"""Formula (29): a normal rate of wear, with Poisson shocks that add damage and may kill.

p stands for P(W < D), the chance that a shock does not kill.
"""

from functools import cache

import sympy as sp

import symlib as sl
from derivations.dshalalow_white.notation import lam, mu
from symlib.checking.routes import ExpressionRoute
from symlib.expressions.steps import Step

H, phi, sigma, mu_X, sigma_X, p, w = sp.symbols("H phi sigma mu_X sigma_X p w", positive=True)
i, j = sp.symbols("i j", integer=True, positive=True)
t, exp = sl.t, sp.exp


def normal_cdf(z: sp.Expr) -> sp.Expr:
    return sp.erfc(-z / sp.sqrt(2), evaluate=False) / 2


def wear_cumulants(z: sp.Expr) -> sp.Expr:
    """log E exp(z·(φ + βt))."""
    return z * (phi + mu * t) + (z * sigma * t) ** 2 / 2


def shock_cumulants(z: sp.Expr) -> sp.Expr:
    return z * mu_X + (z * sigma_X) ** 2 / 2


@cache
def reliability() -> sl.Formula:
    """Condition on the number of shocks. The second route inverts the characteristic function."""
    cumulants = wear_cumulants(w) + j * shock_cumulants(w)
    mean, variance = (cumulants.diff(w, order).subs(w, 0) for order in (1, 2))
    survived = exp(-lam * t) * (p * lam * t) ** j / sp.factorial(j)
    term = survived * normal_cdf((H - mean) / sp.sqrt(variance))
    series = term.subs(j, 0) + sp.Sum(term, (j, 1, sp.oo))
    exponent = wear_cumulants(sp.I * w) + lam * t * (p * exp(shock_cumulants(sp.I * w)) - 1)
    wave = sp.im(exp(exponent - sp.I * w * H), evaluate=False) / w
    gil_pelaez = exp(-lam * t * (1 - p)) / 2 - sp.Integral(wave, (w, 0, sp.oo)) / sp.pi
    steps = [Step("Given j shocks the damage is normal; sum over j", series)]
    return sl.Formula(series, steps=steps, route=ExpressionRoute("Fourier inversion", gil_pelaez))


def printed(index: sp.Symbol) -> sp.Expr:
    spread = sp.sqrt(sigma**2 * t**2 + j * sigma_X**2)
    term = p**j * normal_cdf((H - (mu * t + phi + index * mu_X)) / spread)
    poisson = exp(-lam * t) * (lam * t) ** j / sp.factorial(j)
    first = normal_cdf((H - mu * t - phi) / (sigma * t)) * exp(-lam * t)
    return first + sp.Sum(term * poisson, (j, 1, sp.oo))


# The Fourier integral oscillates too fast when the wear is nearly certain.
WHERE = {
    **dict.fromkeys(("mu", "phi", "mu_X", "sigma_X", "lambda"), "(0, 2]"),
    "H": "(0, 8]",
    "t": "[1, 3]",
    "sigma": "[1/2, 2]",
    "p": "(0, 1]",
}
claims = [
    sl.Claim(
        "29",
        printed(i),
        reliability,
        where={**WHERE, "i": "1..4"},
        erratum=True,
        note="As printed, the mean holds i·μ_X, and nothing binds i. It should be j.",
    ),
    sl.Claim("29", printed(j), reliability, where=WHERE, note="With i read as j."),
]
