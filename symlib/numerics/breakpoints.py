"""The places where an integrand jumps, bends, peaks or holds an impulse."""

import itertools
from collections.abc import Iterator

import sympy as sp

from symlib.errors import DomainError


def breakpoints(body: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """The steps, kinks, cases and Gaussian peaks of `body` that are linear in `variable`."""
    found = (
        _linear_root(switch, variable)
        for switch in _switches(body)
        if switch.free_symbols <= body.free_symbols
    )
    return sorted({root for root in found if root is not None}, key=sp.default_sort_key)


def staircases(body: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """The first step and the step's width, in turn, for each floor that is linear in `variable`."""
    found = []
    for part in sp.ordered(body.atoms(sp.floor, sp.ceiling, sp.frac)):
        start = _linear_root(part.args[0], variable)
        if start is not None and part.free_symbols <= body.free_symbols:
            found += [start, 1 / part.args[0].diff(variable)]
    return found


def sift_impulses(body: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """∫ body over [low, high], with each Dirac term replaced by the value that it picks out."""
    impulses = body.atoms(sp.DiracDelta)
    total = sp.Integral(body.xreplace(dict.fromkeys(impulses, sp.S.Zero)), (variable, low, high))
    for impulse in impulses:
        marker = sp.Dummy()
        weight = body.xreplace({impulse: marker}).diff(marker)
        place = _linear_root(impulse.args[0], variable)
        if place is None or len(impulse.args) > 1 or weight.has(marker, sp.DiracDelta):
            raise DomainError(f"an integral over {impulse} cannot be evaluated")
        inside = sp.Heaviside(place - low, 1) * sp.Heaviside(high - place, 1)
        total += inside * weight.subs(variable, place) / abs(impulse.args[0].diff(variable))
    return total


def _switches(body: sp.Expr) -> Iterator[sp.Expr]:
    for part in body.atoms(sp.Heaviside, sp.Abs, sp.sign):
        yield part.args[0]
    for part in body.atoms(sp.Min, sp.Max, sp.core.relational.Relational):
        yield from (first - second for first, second in itertools.combinations(part.args, 2))
    for part in body.atoms(sp.exp):
        squared = (power.base for power in part.atoms(sp.Pow) if power.exp == 2)
        yield from (base for base in squared if base.is_Add and base.is_extended_real)


def _linear_root(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    if variable not in expr.free_symbols or not expr.is_polynomial(variable):
        return None
    slope = expr.diff(variable)
    if variable in slope.free_symbols or slope.is_zero:
        return None
    return -expr.subs(variable, 0) / slope
