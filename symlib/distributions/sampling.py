"""Draws from a law that is known only by its density."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from symlib.errors import AccuracyError
from symlib.numerics.floats import compile_floats

_WIDEST = 200.0  # of log X
_CELLS = 2**17
_NEGLIGIBLE = 1e-18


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


def sample_density(
    density: sp.Expr, y: sp.Symbol, low: float, high: float, n: int, rng: np.random.Generator
) -> NDArray[np.float64]:
    """n draws from `density` on (low, high), by inverting a table of its distribution function."""
    return _tabulate(density, y, low, high).draw(n, rng)


def tabulated_mass(density: sp.Expr, y: sp.Symbol, low: float, high: float) -> float:
    """The mass that the table of `sample_density` holds."""
    return float(_tabulate(density, y, low, high).masses.sum())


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
