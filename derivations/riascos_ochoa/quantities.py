"""The workbench's side of the claims, in the thesis's terms."""

from functools import partial

import sympy as sp

from symlib import CompoundPoisson, Distribution, FirstPassage, Formula, Lifetime, Process, t, x
from symlib.checking.routes import ExpressionRoute
from symlib.expressions.inputs import Parameter

from .notation import i, k, omega, u, y


def psi(process: Process) -> Formula:
    """Ψ_t(ω) = −log E exp(iω·X(t))."""
    return process.characteristic_exponent()


def unit_psi(process: Process) -> Formula:
    """Ψ(ω), the exponent for one unit of time."""
    return psi(process).subs(t=1)


def phi(process: Process) -> Formula:
    """φ(ω) = E exp(iω·X(t))."""
    return Formula.combine(lambda exponent: sp.exp(-exponent), psi(process))


def phi_of(law: Distribution) -> Formula:
    """φ(ω) = E exp(iωY)."""
    return law.laplace().subs(s=-i * omega)


def norm(formula: Formula) -> Formula:
    """|formula|, left unevaluated."""
    return Formula.combine(partial(sp.Abs, evaluate=False), formula)


def life(process: Process, threshold: Parameter) -> Lifetime:
    """L = inf{t: X(t) > threshold}."""
    return FirstPassage(process, threshold).lifetime


def variation(law: Lifetime | Distribution | Process) -> Formula:
    """√Var / E, the coefficient of variation."""
    return Formula.combine(lambda var, mean: sp.sqrt(var) / mean, law.var(), law.mean())


def over_time(formula: Formula, end: sp.Expr) -> Formula:
    """∫ formula dt from 0 to `end`."""
    return Formula.combine(lambda f: sp.Integral(f.subs(t, u), (u, 0, end)), formula)


def integrated(integrand: sp.Expr) -> Formula:
    """∫ integrand du from 0 to t in closed form, backed by quadrature."""
    integral = sp.Integral(integrand, (u, 0, t))
    return Formula(integral.doit(), route=ExpressionRoute("quadrature", integral))


def local_density(process: Process) -> Formula:
    """ν_t(x), the rate at time t of jumps of size x."""
    return process.levy_density().diff(t)


def count_probability(intensity: sp.Expr) -> Formula:
    """P(N(t) = k), from the law of a process whose shocks all have size 1."""
    below = CompoundPoisson(intensity, 1).at().cdf()
    return below.subs(x=k + sp.S.Half) - below.subs(x=k - sp.S.Half)


def above(level: sp.Expr, density: Formula) -> Formula:
    """∫ density dx over the sizes above `level`."""
    return Formula.combine(lambda f: sp.Integral(f, (x, level, sp.oo)), density)


def measure_above(process: Process) -> Formula:
    """Π_t((y, ∞))."""
    return above(y, process.levy_density())
