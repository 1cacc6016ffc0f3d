"""The care that a user's own law needs: exact numbers, and a check that it is a law at all."""

import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from symlib.checking.generic import never_vanishes
from symlib.errors import AccuracyError, DomainError
from symlib.expressions.exactness import exact
from symlib.expressions.powers import replaced
from symlib.expressions.requirements import Requirement, nonnegative, probability
from symlib.expressions.symbols import names_of, t
from symlib.numerics.breaches import throughout
from symlib.numerics.evaluate import evaluate_arrays
from symlib.numerics.floats import compile_floats

_DISTANCES = np.geomspace(1e-9, 1e9, 2000)


def make_exact(law: type) -> None:
    """Wrap what the class defines, so that 0.3 in its density or its support is 3/10."""
    for name in ("density", "transform", "support", "atoms"):
        if isinstance(member := vars(law).get(name), property) and member.fget is not None:
            setattr(law, name, property(_exactly(member.fget)))
        elif callable(member):
            setattr(law, name, _exactly(member))


def _exactly(method: Callable[..., Any]) -> Callable[..., Any]:
    name = method.__qualname__

    @functools.wraps(method)
    def wrapped(*arguments: Any) -> Any:
        try:
            value = method(*arguments)
        except (TypeError, AttributeError) as error:
            raise DomainError(
                f"{name} failed on a SymPy symbol: write it with sympy.exp, sympy.Piecewise "
                f"and their like, not with math, NumPy or `if` ({error})"
            ) from error
        if isinstance(value, dict):
            return {exact(place, name): exact(mass, name) for place, mass in value.items()}
        if isinstance(value, tuple | list):
            return tuple(exact(end, name) for end in value)
        return exact(value, name)

    return wrapped


def conditions_of(
    density: sp.Expr,
    y: sp.Symbol,
    support: tuple[sp.Expr, sp.Expr],
    atoms: Mapping[sp.Expr, sp.Expr],
    name: str,
) -> Iterator[Requirement]:
    """What the symbols of a law must meet when they get values, unless they change with time."""
    low, high = support
    if t.name in names_of(sp.Tuple(density, *support, *atoms.values())):
        return
    if not (low.is_infinite or high.is_infinite):
        yield nonnegative(f"the length of the support of {name}", high - low)
    yield from (probability(f"the mass of an atom of {name}", mass) for mass in atoms.values())
    if density.free_symbols - {y}:
        yield from all_over(nonnegative(f"the density of {name}", density), y, support)


def all_over(
    requirement: Requirement, y: sp.Symbol, span: tuple[sp.Expr, sp.Expr]
) -> Iterator[Requirement]:
    """The requirement, imposed at every y inside the span."""
    (low, high), u = span, sp.Dummy("y", positive=True)
    length = sp.oo if low.is_infinite or high.is_infinite else high - low
    for place in [low + u] if low is not -sp.oo else [u, -u] if high is sp.oo else [high - u]:
        value = replaced(requirement.value, {y: place})
        if not requirement.is_proved_for(value):
            yield throughout(replace(requirement, value=value), u, length)


def require_unit_mass(mass: sp.Expr, name: str) -> None:
    """Raise DomainError if the total probability is known not to be 1."""
    if mass.free_symbols:
        is_wrong = not mass.has(sp.Integral, sp.Piecewise) and never_vanishes(mass - 1)
    else:
        try:
            mass = float(evaluate_arrays(mass, {}))
        except AccuracyError as error:
            raise AccuracyError(f"for the total probability of {name}, {error}") from None
        is_wrong = abs(mass - 1) > 1e-9
    if is_wrong:
        raise DomainError(f"the total probability of {name} is {mass}, not 1")


def require_nonnegative(
    density: sp.Expr, y: sp.Symbol, support: tuple[sp.Expr, sp.Expr], name: str
) -> None:
    """Raise DomainError if the density is negative at any of a spread of points of its support."""
    if sp.Tuple(density, *support).free_symbols - {y}:
        return
    low, high = map(float, support)
    points = np.concatenate([low + _DISTANCES, high - _DISTANCES, _DISTANCES, -_DISTANCES])
    points = points[(low < points) & (points < high)]
    values, errors = compile_floats(density, (y,))(points)
    if (negative := points[values.real < -errors]).size:
        raise DomainError(f"the density of {name} is negative at {np.median(negative):.3g}")
