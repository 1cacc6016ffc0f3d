"""Lifetimes under terminating shocks, drawn shock by shock from the model's definition."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from symlib.distributions.base import Samples
from symlib.distributions.sampling import Table
from symlib.errors import AccuracyError
from symlib.processes.paths import in_floats

if TYPE_CHECKING:
    from symlib.models.terminating.model import TerminatingShocks

_MOST_ROUNDS = 200_000
_EARLIEST, _LATEST = 1e-80, 1e30
_CELLS = 2**18


def simulate(model: "TerminatingShocks", n: int, rng: np.random.Generator) -> Samples:
    """n lifetimes. Each round gives one more shock to every unit that is still alive."""
    resource = model._resource_law
    if resource is None:  # harmless shocks change nothing, and may never end
        fatal = _arrival_times(model.intensity * model.kill_probability, _LATEST)
        return fatal(rng.standard_exponential(n))

    lifetimes = resource.rvs(n, rng)  # as they stand if no further shock comes
    arrival = _arrival_times(model.intensity, np.max(lifetimes, initial=1e-9))
    kill_probability, wear = in_floats(model.kill_probability), model._wear_law
    alive, clocks, scale = np.arange(n), np.zeros(n), 1.0
    for _ in range(_MOST_ROUNDS):
        clocks = clocks + rng.standard_exponential(alive.size)
        times = arrival(clocks)
        struck = times < lifetimes[alive]
        alive, clocks, times = alive[struck], clocks[struck], times[struck]
        if not alive.size:
            return lifetimes
        killed = rng.random(alive.size) < kill_probability(times)
        aged = lifetimes[alive] - scale * wear.rvs(alive.size, rng)
        lifetimes[alive] = np.where(killed, times, np.maximum(aged, times))
        scale = min(scale * float(model._ratio), 1e150)
    raise AccuracyError(f"cannot simulate a unit that survives {_MOST_ROUNDS} shocks")


def _arrival_times(intensity: sp.Expr, end: float) -> Callable[[Samples], Samples]:
    """The inverse of m(t) = ∫ intensity, which maps a unit Poisson process to the shocks.

    m is tabulated from the intensity itself, so that it shares nothing with the formulas.
    """
    if intensity.is_number:
        mean_gap = 1 / float(intensity) if intensity != 0 else math.inf
        return lambda clocks: clocks * mean_gap
    table = Table.of(in_floats(intensity), math.log(_EARLIEST), math.log(end), _CELLS)
    counts = np.concatenate([[0.0], np.cumsum(np.clip(table.masses, 0, 1e100))])
    return lambda clocks: np.exp(np.interp(clocks, counts, table.edges, right=np.inf))
