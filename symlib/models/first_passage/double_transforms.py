"""Transforms of the survival function and the moments, taken in the threshold as well."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import sympy as sp

from symlib.checking.premises import Identity, Premise
from symlib.checking.routes import SimulationRoute
from symlib.errors import AccuracyError
from symlib.expressions.arrays import Samples
from symlib.expressions.steps import Step
from symlib.expressions.symbols import Point, substitute, t
from symlib.formula import Formula
from symlib.processes.base import Process
from symlib.processes.definition import Exponent, Weighing
from symlib.processes.paths import in_floats
from symlib.processes.premises import BY_MEASURE

u = sp.Symbol("u", positive=True)
omega = sp.Symbol("omega", positive=True)

_TIME = sp.Dummy("t", positive=True)
_LOG_STEP = 0.25


def of_survival(process: Process) -> Formula:
    """∫ exp(−ωt)·E exp(−uX(t)) dt/u."""
    process._reserve(omega)
    closed = 1 / (omega + process.exponent(u, sp.S.One)) if process.is_levy else None
    return _against(process, sp.exp(-omega * t), closed, "double transform of P(T > t)")


def of_moment(process: Process, n: int) -> Formula:
    """∫ n·t^(n−1)·E exp(−uX(t)) dt/u."""
    closed = sp.factorial(n) / process.exponent(u, sp.S.One) ** n if process.is_levy else None
    return _against(process, n * t ** (n - 1), closed, f"transform of E T^{n}")


def _against(process: Process, weight: sp.Expr, closed: sp.Expr | None, name: str) -> Formula:
    process._reserve(u)
    level = sp.exp(-process.exponent(u)) / u
    integral = sp.Integral((weight * level).subs(t, _TIME), (_TIME, 0, sp.oo))
    steps = [
        Step("P(T > t) = P(X(t) ≤ x), whose transform in x is", level),
        Step("Integrate over time", expr := integral if closed is None else closed / u),
    ]
    route = SimulationRoute(partial(_sample, process, weight), paths=20_000)
    found = process._formula(expr, name=name, steps=steps, route=route)
    return process._grounded(found, partial(_premises, process, weight, expr))


def _premises(process: Process, weight: sp.Expr, derived: sp.Expr) -> Iterator[Premise]:
    level = sp.exp(-process._by_definition(Exponent(u), Weighing(_TIME))) / u
    defined = sp.Integral(weight.xreplace({t: _TIME}) * level, (_TIME, 0, sp.oo))
    yield Identity("the double transform", derived, BY_MEASURE, defined)


def _sample(
    process: Process, weight: sp.Expr, point: Point, n: int, rng: np.random.Generator
) -> Samples:
    """The integral along each path, by the trapezoidal rule in log t."""
    fixed, kernel, argument = process.subs(point), substitute(weight, point), point[u.name]
    candidates = np.geomspace(1e-30, 1e30, 400)
    expected = candidates * in_floats(kernel * sp.exp(-fixed.exponent(argument)))(candidates)
    (held,) = np.nonzero(expected > 1e-9 * np.nanmax(expected))
    if not held.size or held[-1] == candidates.size - 1:
        raise AccuracyError("simulation cannot reach the end of this integral")
    first, last = np.log(candidates[held[[0, -1]]])
    times = np.exp(np.arange(first, last, _LOG_STEP))
    discounted = np.exp(-float(argument) * fixed.sample_paths(times, n, rng)) / float(argument)
    return np.asarray(discounted @ (in_floats(kernel)(times) * times * _LOG_STEP))
