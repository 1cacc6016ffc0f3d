"""The workbench's side of the claims, in the paper's terms."""

from functools import cache

import numpy as np
import sympy as sp

from symlib import Formula, Gamma, ShockDegradation, invert, s, x
from symlib.checking.routes import ExpressionRoute, SimulationRoute
from symlib.expressions.arrays import Array
from symlib.expressions.symbols import Point

from .notation import beta, eta, example, gamma, mu, shocks, sigma, steady, wiener, y_0, zeta

_Z = sp.Dummy("z", real=True)


def cgf(model: ShockDegradation, u: sp.Expr) -> Formula:
    """κ(u) for `wiener` or `gamma`, from its exponent, backed by (2) on the law of W(1)."""
    level, density, low = {
        wiener: (mu + sigma * _Z, sp.exp(-(_Z**2) / 2) / sp.sqrt(2 * sp.pi), -sp.oo),
        gamma: (-_Z, Gamma(zeta, eta).density(_Z), 0),
    }[model]
    mean = sp.Integral(sp.exp(u * level) * density, (_Z, low, sp.oo))
    route = ExpressionRoute("quadrature of the density", sp.log(mean))
    return Formula(-model.process.exponent(-u, sp.S.One), requires=model.requires, route=route)


def log_of(formula: Formula) -> Formula:
    """The logarithm of a formula that is a product of powers."""
    return Formula.combine(lambda expr: sp.expand_log(sp.log(expr), force=True), formula)


def log_largest_shock(level: sp.Expr) -> sp.Expr:
    """ln G(level)."""
    return log_of(shocks.cdf()).expr.subs(x, level)


def _survives_its_shocks(point: Point, paths: int, rng: np.random.Generator) -> Array:
    """Whether each largest shock on a fine grid stays below the strength, as in (15)."""
    grid = np.linspace(0, float(point["t"]), 301)
    return np.isinf(example.sample_paths(grid, paths, rng).lifetime)


@cache
def expectation_of_exp_minus_cq() -> Formula:
    """E exp(−cQ) for the paper's example, by inverting the Bessel form of its transform."""
    return invert((1 - example.lifetime.laplace()) / s, method="numerical")


def survival_from_shocks() -> Formula:
    """The example's survival function, backed by a simulation of the shocks themselves."""
    return example.lifetime.sf().replace(route=SimulationRoute(_survives_its_shocks, 20_000))


def pure_shocks() -> ShockDegradation:
    """The model without degradation."""
    return steady.subs({"lambda": 0})


def limit_of_rate(strength: sp.Expr, shape: sp.Expr) -> sp.Expr:
    """The limit of the failure rate without degradation, as β tends to `shape`."""
    return sp.limit(pure_shocks().lifetime.hazard().expr.subs(y_0, strength), beta, shape)
