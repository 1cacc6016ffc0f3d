"""Draws from a law that is known only by a formula."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from symlib.errors import AccuracyError
from symlib.expressions.arrays import Samples
from symlib.expressions.binding import put
from symlib.numerics.evaluate import evaluate_arrays
from symlib.numerics.floats import compile_floats
from symlib.numerics.program import symbols_of

Valuation: TypeAlias = Callable[[sp.Expr], Any]
"""Gives a parameter's float, or an array that holds one value for each draw."""

_WIDEST = 200.0  # of log X
_CELLS = 2**17
_NEGLIGIBLE = 1e-18
_HALVINGS = 48
_MOST_MASSES = 2**22


@dataclass(frozen=True)
class Table:
    """A measure on (0, ∞), tabulated on cells of equal width in log y."""

    edges: NDArray[np.float64]
    masses: NDArray[np.float64]

    @classmethod
    def of(cls, density: Any, low: float, high: float, cells: int = _CELLS) -> "Table":
        """The masses of `cells` cells from log y = low to high, by the midpoint rule."""
        edges, width = np.linspace(low, high, cells + 1, retstep=True)
        y = np.exp(edges[:-1] + width / 2)
        with np.errstate(all="ignore"):
            masses = np.real(density(y)) * y * width
        return cls(edges, np.where(np.isfinite(masses), masses, 0.0))

    def draw(self, n: int, rng: np.random.Generator) -> NDArray[np.float64]:
        """n draws from the measure, scaled to a probability."""
        cumulative = np.concatenate([[0.0], np.cumsum(self.masses)])
        return np.exp(np.interp(rng.random(n) * cumulative[-1], cumulative, self.edges))


def evaluated(function: sp.Expr, y: sp.Symbol, value: Valuation) -> Callable[[Any], Samples]:
    """A function of y in floats, with the parameters that `value` gives."""
    others = [each for each in symbols_of(function) if each != y]
    compiled = compile_floats(function, (y, *others), errors=False)
    parameters = [value(each) for each in others]

    def at(places: Any) -> Samples:
        with np.errstate(all="ignore"):
            found = np.broadcast_to(compiled(places, *parameters), np.shape(places))
        return np.where(np.abs(found.imag) <= 1e-9 * np.abs(found), found.real, np.nan)

    return at


def restricted(value: Valuation, chosen: Any) -> Valuation:
    """The parameters of the chosen draws, given as a mask or as indices."""
    return lambda parameter: found[chosen] if np.ndim(found := value(parameter)) else found


def sample_density(
    density: sp.Expr, y: sp.Symbol, low: float, high: float, n: int, rng: np.random.Generator
) -> NDArray[np.float64]:
    """n draws from `density` on (low, high), by inverting a table of its distribution function."""
    tables = _tables(density, y, low, high)
    if list(tables) == [1]:
        return tables[1].draw(n, rng)
    masses = np.array([table.masses.sum() for table in tables.values()])
    draws = rng.choice(list(tables), n, p=masses / masses.sum()).astype(float)
    for side, chosen in [(side, draws == side) for side in tables]:
        draws[chosen] = side * tables[side].draw(int(chosen.sum()), rng)
    return draws


def tabulated_mass(density: sp.Expr, y: sp.Symbol, low: float, high: float) -> float:
    """The mass that the tables of `sample_density` hold."""
    return float(sum(table.masses.sum() for table in _tables(density, y, low, high).values()))


def sample_masses(
    mass: sp.Expr, k: sp.Symbol, support: tuple[sp.Expr, sp.Expr], n: int, rng: np.random.Generator
) -> Samples:
    """n draws from a law on the integers, by adding up its masses until each draw is reached."""
    (low, high), levels, count = map(float, support), rng.random(n), 64
    while count <= _MOST_MASSES:
        first = low if np.isfinite(low) else min(high, count // 2) - count
        places = np.arange(first, min(first + count, high) + 1)
        totals = np.cumsum(evaluate_arrays(mass, {k.name: places}).real * np.ones(places.size))
        is_enough = np.isfinite(low) and totals[-1] > levels.max(initial=0)
        if is_enough or totals[-1] > 1 - 1e-12:
            return np.asarray(places[np.searchsorted(totals, levels).clip(max=places.size - 1)])
        count *= 4
    raise AccuracyError(f"cannot sample {mass}: its tail is too long")


def sample_by_inversion(
    survival: Callable[[Any], Samples], low: Any, high: Any, n: int, rng: np.random.Generator
) -> Samples:
    """n draws, each the place at which `survival` falls to a uniform level, by bisection."""
    placed = partial(_placed, low=low, high=high)
    levels, v, reach = rng.random(n), np.zeros(n), np.full(n, _WIDEST / 32)
    for _ in range(5):  # outwards first, so that the function is never tried where it overflows
        beyond = (survival(placed(reach)) > levels) | (survival(placed(-reach)) <= levels)
        if not beyond.any():
            break
        reach[beyond] *= 2
    for halving in range(1, _HALVINGS):
        chances = survival(placed(v))
        if np.isnan(chances).mean() > 0.5 and halving == 1:
            raise AccuracyError("cannot sample a law whose survival function has no value")
        is_short = np.where(np.isnan(chances), v < 0, chances > levels)
        v += np.where(is_short, reach, -reach) / 2**halving
    return placed(v)


def sample_by_table(
    survival: sp.Expr, y: sp.Symbol, low: float, high: float, n: int, rng: np.random.Generator
) -> Samples:
    """n draws, by interpolation in a table of a survival function."""
    places, failed = _tabulate_survival(survival, y, low, high)
    return np.interp(rng.random(n), failed, places)


@lru_cache(maxsize=16)
def _tabulate_survival(
    survival: sp.Expr, y: sp.Symbol, low: float, high: float
) -> tuple[Samples, Samples]:
    """Each cell that holds much of the mass, or of either tail, is halved."""
    function = evaluated(survival, y, float)
    v = np.linspace(-30, 0, 16)
    chances = function(_placed(v, low, high))
    while v[-1] < 30 and not chances[-1] < 1e-7:  # no farther than is needed, where it is slow
        v = np.append(v, v[-1] + 1)
        chances = np.append(chances, function(_placed(v[-1:], low, high)))
    for _ in range(24):
        v, chances = v[np.isfinite(chances)], chances[np.isfinite(chances)].clip(0, 1)
        rises = np.abs(np.diff(np.arcsin(np.sqrt(chances))))
        if not (middles := ((v[1:] + v[:-1]) / 2)[rises > 2e-3]).size:
            break
        order = np.argsort(v := np.concatenate([v, middles]))
        v, chances = (
            v[order],
            np.concatenate([chances, function(_placed(middles, low, high))])[order],
        )
    known = np.isfinite(chances)
    if known.sum() < 2 or chances[known][-1] > 1e-3:
        raise AccuracyError(f"cannot sample {survival}: its mass was not found")
    places = _placed(v[known], low, high)
    return np.append(max(low, places[0] - 1), places), np.append(
        0, np.maximum.accumulate(1 - chances[known])
    )


def _placed(v: Samples, low: Any, high: Any) -> Samples:
    """Places between the ends, which they near at a geometric pace as v goes to ±∞."""
    if np.isfinite(low).all():
        return np.asarray(
            low + (np.exp(v) if np.isinf(high).all() else (high - low) / (1 + np.exp(-v)))
        )
    return np.sinh(v) if np.isinf(high).all() else np.asarray(high - np.exp(-v))


def _tables(density: sp.Expr, y: sp.Symbol, low: float, high: float) -> dict[int, Table]:
    """A table of the distance from 0, for each side of it."""
    ends = {1: (max(low, 0), high), -1: (max(-high, 0), -low)}
    return {
        side: _tabulate(put(density, {y: side * y}), y, near, far)
        for side, (near, far) in ends.items()
        if far > 0
    }


@lru_cache(maxsize=16)
def _tabulate(density: sp.Expr, y: sp.Symbol, low: float, high: float) -> Table:
    """A first table finds where the mass lies, and a second spends all its cells there."""
    function = compile_floats(density, (y,), errors=False)
    ends = np.log(np.clip([low, high], np.exp(-_WIDEST), np.exp(_WIDEST)))
    coarse = Table.of(function, *ends)
    (held,) = np.nonzero(coarse.masses > _NEGLIGIBLE * coarse.masses.max())
    if not held.size or coarse.masses.min() < -_NEGLIGIBLE:
        raise AccuracyError(f"cannot sample {density}: it is negative, or its mass was not found")
    first, last = max(held[0] - 1, 0), min(held[-1] + 2, _CELLS)
    return Table.of(function, coarse.edges[first], coarse.edges[last])
