"""Lifetimes under terminating shocks, drawn shock by shock from the model's definition."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp
from numpy.random import Generator

from symlib.distributions.sampling import Table
from symlib.errors import AccuracyError
from symlib.expressions.arrays import Samples
from symlib.expressions.symbols import Point, t
from symlib.processes.paths import in_floats

if TYPE_CHECKING:
    from symlib.models.terminating.model import TerminatingShocks

_MAX_ROUNDS = 200_000
_EARLIEST, _LATEST = 1e-80, 1e30
_CELLS = 2**18
_LARGEST_SCALE = 1e150
_MAX_SHOCKS = 200
_FEWEST_PATHS = 1000


def simulate(model: "TerminatingShocks", n: int, rng: Generator) -> Samples:
    """n lifetimes. Each round gives one more shock to every unit that is still alive."""
    resource = model._resource_law
    if resource is None:  # harmless shocks change nothing, and may never end
        fatal = _arrival_times(model.intensity * model.kill_probability, _LATEST)
        return fatal(rng.standard_exponential(n))

    lifetimes = resource.rvs(n, rng)  # as they stand if no further shock comes
    arrival = _arrival_times(model.intensity, np.max(lifetimes, initial=1e-9))
    kill_probability, wear = in_floats(model.kill_probability), model._wear_law
    alive, clocks, scale = np.arange(n), np.zeros(n), 1.0
    for _ in range(_MAX_ROUNDS):
        clocks = clocks + rng.standard_exponential(alive.size)
        times = arrival(clocks)
        struck = times < lifetimes[alive]
        alive, clocks, times = alive[struck], clocks[struck], times[struck]
        if not alive.size:
            return lifetimes
        killed = rng.random(alive.size) < kill_probability(times)
        aged = lifetimes[alive] - scale * wear.rvs(alive.size, rng)
        lifetimes[alive] = np.where(killed, times, np.maximum(aged, times))
        scale = min(scale * float(model._ratio), _LARGEST_SCALE)
    raise AccuracyError(f"cannot simulate a unit that survives {_MAX_ROUNDS} shocks")


def density_terms(model: "TerminatingShocks", point: Point, n: int, rng: Generator) -> Samples:
    """Draws whose mean is the density of T at the point's time."""
    return _given_shocks(model, point, n, rng)[1]


def hazard_terms(model: "TerminatingShocks", point: Point, n: int, rng: Generator) -> Samples:
    """Draws whose mean is the hazard, a ratio of means, with its spread to first order."""
    survival, density = _given_shocks(model, point, n, rng)
    hazard = density.mean() / survival.mean()
    return hazard + (density - hazard * survival) / survival.mean()


def _given_shocks(
    model: "TerminatingShocks", point: Point, n: int, rng: Generator
) -> tuple[Samples, Samples]:
    """The chance of survival to time t and the density of failure then, given the shocks so far.

    Failure comes as the virtual age creeps up to the resource, or from one more shock.
    """
    model = model.subs({name: value for name, value in point.items() if name != t.name})
    model._require_numbers("simulation", allow=[t])
    now, wear, ratio = float(point.get(t.name, 1)), model._wear_law, float(model._ratio)
    arrival = _arrival_times(model.intensity, now)
    kill_probability = in_floats(model.kill_probability)
    ages, unharmed = np.full(n, now), np.ones(n)
    counts, clocks = np.zeros(n), rng.standard_exponential(n)
    while (struck := np.flatnonzero((times := arrival(clocks)) < now)).size:
        if counts.max() >= _MAX_SHOCKS:
            raise AccuracyError("too many shocks come before this time to simulate them")
        unharmed[struck] *= 1 - kill_probability(times[struck])
        ages[struck] += ratio ** counts[struck] * wear.rvs(struck.size, rng)
        counts[struck] += 1
        clocks[struck] += rng.standard_exponential(struck.size)

    survival, after_shock, creeping = unharmed, unharmed, np.zeros(n)
    if (resource := model._resource_law) is not None:
        survival = unharmed * resource.sf()(x=ages)
        after_shock = unharmed * resource.sf()(x=ages + ratio**counts * wear.rvs(n, rng))
        creeping = unharmed * resource.pdf()(x=ages)
    if counts.sum() < _FEWEST_PATHS or survival.sum() <= _FEWEST_PATHS * survival.max():
        raise AccuracyError("too few simulated units meet a shock, or live this long")
    by_shock = survival - after_shock * (1 - kill_probability(now))
    return survival, creeping + in_floats(model.intensity)(now) * by_shock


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
