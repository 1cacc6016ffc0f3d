"""Quantities backed by simulated levels.

The workbench builds a process by the thesis's own rules for sums, clocks, delays and changing
shocks, and so do its usual routes. The claims that state these rules need a route from the paths.
"""

import math
from dataclasses import dataclass

import mpmath
import numpy as np
import sympy as sp

from symlib import AccuracyError, Formula, Process, t
from symlib.checking.routes import STANDARD_ERRORS, Estimate, Route, SimulationRoute
from symlib.expressions.arrays import Samples
from symlib.expressions.symbols import Point

from .notation import omega
from .quantities import psi

_PATHS = 40_000

COMMON_JUMPS = {
    **dict.fromkeys(("t", "a", "b", "lambda", "rho", "alpha", "tau_0"), "[1/2, 2]"),
    **dict.fromkeys(("beta", "theta", "eta"), "[2, 5]"),
    "omega": "[-1, 1]",
}
"""Where jumps are neither rare nor many waves long, so that simulation can tell."""


def _levels(process: Process, point: Point, n: int, rng: np.random.Generator) -> Samples:
    """n draws of X(t). A parameter that the quantity is free of is taken as 1."""
    names = {each.name for each in process.free_symbols} - {t.name}
    fixed = process.subs({name: point.get(name, 1) for name in names})
    return fixed.sample_paths([float(point[t.name])], n, rng)[:, 0]


@dataclass(frozen=True)
class _EmpiricalExponent(Route):
    """−log of the mean of exp(iωX(t)), where its branch and its size are beyond doubt."""

    process: Process
    name = "simulation"
    statistical = True

    def estimate(self, point: Point, digits: int) -> Estimate:
        """The estimate from seeded paths, whatever the digits."""
        levels = _levels(self.process, point, _PATHS, np.random.default_rng(0))
        phases = float(point[omega.name]) * levels
        waves = np.exp(1j * phases)
        error = STANDARD_ERRORS * waves.std() / math.sqrt(_PATHS) / abs(waves.mean())
        # |Im Ψ| is at most |ω|·E X, so below π the principal logarithm is the right one.
        # Where few paths move, their spread says little of the error.
        if np.abs(phases).mean() > 3 or np.count_nonzero(np.abs(phases) > 0.01) < 1000:
            raise AccuracyError("simulation says nothing of the exponent here")
        return Estimate(mpmath.mpc(-np.log(waves.mean())), mpmath.mpf(error))


def simulated_psi(process: Process) -> Formula:
    """Ψ_t(ω)."""
    return psi(process).replace(route=_EmpiricalExponent(process))


def simulated_phi(process: Process) -> Formula:
    """φ(ω) at time t."""
    return Formula.combine(lambda exponent: sp.exp(-exponent), simulated_psi(process))


def simulated_cumulant(process: Process, order: int) -> Formula:
    """The mean, the variance or the third central moment of X(t)."""

    def sample(point: Point, n: int, rng: np.random.Generator) -> Samples:
        levels = _levels(process, point, n, rng)
        gaps = levels - levels.mean()
        # The last term has the mean 0, and allows for the error of the centre.
        return (levels, gaps**2, gaps**3 - 3 * gaps.var() * gaps)[order - 1]

    return process.cumulant(order).replace(route=SimulationRoute(sample, _PATHS * order**2))
