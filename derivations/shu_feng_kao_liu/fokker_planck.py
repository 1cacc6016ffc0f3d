"""The paper's argument: transform the Fokker-Planck equation in level and time, and solve it.

A growth α of 0 gives section 3.1, on subordinators, and a positive one gives section 3.2.
"""

from collections.abc import Callable
from functools import cache

import sympy as sp

from symlib import Formula, laplace, t
from symlib.expressions.steps import Step
from symlib.transforms.integrals.primitives import integrate

from .drivers import Driver, omega, u, v, y, z

Density = Callable[[sp.Expr], sp.Expr]
"""p(y), as a function that takes any level."""

_p, _P = sp.Function("p"), sp.Function("P")
_W = sp.Dummy("w", positive=True)


def flow(p: Density, driver: Driver, growth: sp.Expr) -> sp.Expr:
    """The terms of (8) and (11) that stand outside the integral."""
    return -growth * sp.Derivative(y * p(y), y) - driver.b * sp.Derivative(p(y), y)


def gain_by_jumps(p: Density) -> sp.Expr:
    """The bracket of (8) and (11), which is integrated against ν(dz)."""
    return p(y - z) - p(y) + sp.Heaviside(1 - z) * z * sp.Derivative(p(y), y)


def right_side(p: Density, driver: Driver, growth: sp.Expr) -> sp.Expr:
    """L*p, the right side of (8) and (11), for a given function of the level."""
    side = flow(p, driver, growth) + sp.Integral(gain_by_jumps(p) * driver.density, (z, 0, sp.oo))
    return side.replace(sp.Derivative, lambda f, *order: f.diff(*order))


def _in_level(terms: sp.Expr) -> sp.Expr:
    """The transform y → u of terms that are linear in p."""
    rules = {
        sp.Derivative(y * _p(y), y): -u * _P(u).diff(u),
        sp.Derivative(_p(y), y): u * _P(u),
        _p(y - z): sp.exp(-u * z) * _P(u),
        _p(y): _P(u),
    }
    return terms.xreplace(rules)


def _against_measure(bracket: sp.Expr, driver: Driver) -> sp.Expr:
    """∫ bracket ν(dz), for a bracket that vanishes at u = 0.

    Without its compensator it is the integral over u of a Laplace transform of z·ν(z).
    """
    compensator = bracket.coeff(sp.Heaviside(1 - z))
    slope = bracket.subs(sp.Heaviside(1 - z), 0).diff(u) * sp.exp(u * z)
    transform = laplace(sp.powsimp(slope * driver.density), z, _W).expr
    # The transform exists for every Lévy measure, so its conditions on the parameters hold.
    transform = transform.replace(sp.Piecewise, lambda case, *_: case.expr)
    small_jumps = sp.cancel(compensator / z) * (driver.b - driver.drift)
    return integrate(sp.powsimp(transform), _W, u) + small_jumps


@cache
def level_equation(driver: Driver, growth: sp.Expr) -> Formula:
    """∂P/∂t, where P(u) = E exp(−u·Y(t)). It is linear in P and P′."""
    bracket = sp.expand(_in_level(gain_by_jumps(_p)) / _P(u))
    rate = _in_level(flow(_p, driver, growth)) + _P(u) * _against_measure(bracket, driver)
    rate = sp.collect(sp.expand(rate), _P(u))
    jumps = sp.Integral(gain_by_jumps(_p) * driver.density, (z, 0, sp.oo))
    steps = [
        Step("The Fokker-Planck equation gives ∂p/∂t as", flow(_p, driver, growth) + jumps),
        Step("Transform in the level. The compensator cancels, and ∂P/∂t is", rate),
    ]
    return Formula(rate, steps=steps)


def _coefficients(equation: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """(a, b, c) such that the expression is a·P′ + b·P + c."""
    slope, value = sp.Dummy(), sp.Dummy()
    linear = equation.subs(_P(u).diff(u), slope).subs(_P(u), value)
    return linear.diff(slope), linear.diff(value), linear.subs({slope: 0, value: 0})


def _then(earlier: Formula, text: str, expr: sp.Expr) -> Formula:
    return Formula(expr, steps=[*earlier.steps, Step(text, expr)])


@cache
def level_transform(driver: Driver, growth: sp.Expr) -> Formula:
    """Remarks 1 and 2: E exp(−u·Y(t)), along the characteristics of the level equation."""
    equation = level_equation(driver, growth)
    speed, decay, _ = _coefficients(equation.expr)
    characteristic = u * sp.exp(sp.cancel(speed / u) * _W)
    exponent = integrate(decay.subs(u, characteristic), _W, t)
    return _then(equation, "Integrate along the characteristics, from P = 1", sp.exp(exponent))


@cache
def density_transform(driver: Driver, growth: sp.Expr) -> Formula:
    """p^LL(u, ω). The level starts at 0, so ∂P/∂t transforms to ω·P − 1."""
    level = level_equation(driver, growth)
    equation = _then(level, "Transform in time, so that 0 equals", level.expr - (omega * _P(u) - 1))
    a, b, c = _coefficients(equation.expr)
    if a == 0:
        return _then(equation, "Solve for P", c / sp.expand(-b))
    at_zero = sp.simplify(b.subs(u, 0))  # b/a has a pole there, which integrates to a logarithm
    regular = integrate(((b - at_zero) / a).subs(u, _W), _W, u)
    primitive = at_zero * u / a * sp.log(u) + regular
    factor = sp.exp(primitive.subs(u, v) - primitive)
    solution = sp.Integral(factor * (c / a).subs(u, v), (v, u, sp.oo))
    return _then(equation, "Take the solution that vanishes as u → ∞", solution)


def reliability_transform(driver: Driver, growth: sp.Expr) -> Formula:
    """Theorems 1 and 3: R^LL(u, ω)."""
    density = density_transform(driver, growth)
    return _then(density, "R is the integral of p over the level, so divide by u", density.expr / u)


def moment_transform(driver: Driver, growth: sp.Expr, n: int) -> Formula:
    """Theorems 2 and 4: the transform of E Tⁿ in the threshold."""
    reliability = reliability_transform(driver, growth)
    failure = _then(reliability, "The density of T transforms to", 1 / u - omega * reliability.expr)
    moment = (-1) ** n * failure.expr.diff(omega, n).subs(omega, 0)
    return _then(failure, f"Apply (−∂/∂ω)^{n} at ω = 0", sp.powsimp(moment))
