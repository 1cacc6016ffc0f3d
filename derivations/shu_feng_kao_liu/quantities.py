"""The derived side of the claims, each with a route that avoids its derivation."""

from functools import cache

import sympy as sp

from symlib import FirstPassage, Formula, Lifetime, invert, laplace, t, x
from symlib.checking.routes import ExpressionRoute
from symlib.transforms.integrals.primitives import integrate

from ..routes import still_at_zero
from . import fokker_planck, pathwise
from .drivers import (
    EXPONENTIAL,
    NO_GROWTH,
    Driver,
    alpha,
    b_star,
    exponential,
    lam,
    omega,
    size,
    u,
    y,
    y_0,
    z,
)

_AT_RATE_ALPHA = exponential(alpha, sp.S.Zero)


def transform(
    driver: Driver, growth: sp.Expr, order: int | None = None, *, sampled: bool = False
) -> Formula:
    """R^LL, or the transform of a moment, from the Fokker-Planck equation."""
    if order is None:
        derived = fokker_planck.reliability_transform(driver, growth)
    else:
        derived = fokker_planck.moment_transform(driver, growth, order)
    if sampled:
        return derived.replace(route=pathwise.by_simulation(order))
    return derived.replace(route=pathwise.by_quadrature(driver, growth, order))


def level_transform(driver: Driver, growth: sp.Expr) -> Formula:
    """E exp(−u·Y(t)), from the Fokker-Planck equation."""
    derived = fokker_planck.level_transform(driver, growth)
    return derived.replace(route=pathwise.level_transform(driver, growth))


@cache
def lifetime(driver: Driver, growth: sp.Expr) -> Lifetime:
    """The passage of the threshold y, from the pathwise solution."""
    return FirstPassage(driver.process(growth), y).lifetime


@cache
def density(driver: Driver, growth: sp.Expr) -> sp.Expr:
    """p(y, t), from the pathwise solution. An atom is left out."""
    return driver.process(growth).at(t).pdf().expr.subs(x, y)


def density_rate(driver: Driver, growth: sp.Expr) -> Formula:
    """∂p/∂t."""
    return Formula(density(driver, growth).diff(t), route=pathwise.density_rate(driver, growth))


def as_function(of_y: sp.Expr) -> fokker_planck.Density:
    """A density on y > 0, as a function that is 0 below."""
    return lambda level: sp.Piecewise((of_y.subs(y, level), level > 0), (0, True))


def in_time(function: sp.Expr) -> sp.Expr:
    """The transform t → ω."""
    return laplace(function, t, omega).expr


def solved_path() -> Formula:
    """Equation (2), solved before and after one jump of size j at t/2."""
    path, now = sp.Function("Y"), sp.Dummy()
    equation = sp.Eq(path(now).diff(now), alpha * path(now) + b_star)

    def half_way(start: sp.Expr) -> sp.Expr:
        return sp.dsolve(equation, ics={path(0): start}).rhs.subs(now, t / 2)

    return Formula(half_way(half_way(y_0) + size), route=pathwise.path_with_one_jump())


def survival(driver: Driver, growth: sp.Expr) -> Formula:
    """P(T > t), with simulated passage times as its second route."""
    life = lifetime(driver, growth)
    route = pathwise.by_passages(life.model, lambda times, point: times > float(point[t.name]))
    return life.sf().replace(route=route)


def mean_life(driver: Driver, growth: sp.Expr) -> Formula:
    """E T, with simulated passage times as its second route."""
    life = lifetime(driver, growth)
    return life.mean().replace(route=pathwise.by_passages(life.model, lambda times, _: times))


def reliability_at_zero() -> Formula:
    """P(X(t) ≤ 0) for exponential jumps without a drift."""
    driver = exponential(lam, sp.S.Zero)
    at_zero = sp.limit(lifetime(driver, NO_GROWTH).sf().expr, y, 0)
    return Formula(at_zero, route=still_at_zero(driver.process().subs(eta=1)))


def drifting_density() -> Formula:
    """p^L(y, ω), the density transformed in time, for exponential jumps and a drift."""
    level = sp.exp(-EXPONENTIAL.process().exponent(u))
    return invert(in_time(level), u, y)


def growing_density() -> Formula:
    """p^L(y, ω) for growth α, and exponential jumps that come at that same rate."""
    decayed = sp.Dummy(positive=True)  # exp(−αt)
    discounted = sp.exp(-omega * t) * density(_AT_RATE_ALPHA, alpha)
    integrand = discounted.subs(t, -sp.log(decayed) / alpha)
    found = integrate(sp.expand(integrand / (alpha * decayed)), decayed, sp.S.One)
    route = ExpressionRoute("quadrature", sp.Integral(discounted, (t, 0, sp.oo)))
    return Formula(found, route=route)


def growing_right_side() -> sp.Expr:
    """L*p^L for `growing_density`, with the jumps that start from the atom at 0."""
    from_zero = in_time(sp.exp(-alpha * t)) * _AT_RATE_ALPHA.density.subs(z, y)
    spread = fokker_planck.right_side(as_function(growing_density().expr), _AT_RATE_ALPHA, alpha)
    return spread + from_zero
