"""Trying thousands of edits at once, in floating point.

Each site of the printed formula gets a multiplier of its own. An edit is then a column of
multipliers, all 1 but one, and the formula is compiled just once for all of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.checking.effort import STANDARD, effort_for
from symlib.checking.repair.tree import Site, scaled
from symlib.checking.trials import Outcome, Trial, measure
from symlib.errors import SymlibError
from symlib.expressions.arrays import Array
from symlib.expressions.inputs import to_expr
from symlib.expressions.symbols import Point, sorted_symbols
from symlib.numerics.floats import compile_floats

_CHUNK = 4096
_MAX_IN_BALLS = 300


@dataclass(frozen=True)
class Target:
    """The true value at a point, and how near to it an edited formula must come."""

    point: Point
    value: complex
    tolerance: float

    @classmethod
    def of(cls, trial: Trial) -> "Target":
        """The target at a trial's point, with a tolerance well inside the printed miss."""
        value, error = complex(trial.true), float(trial.true.rad())
        gap = abs(complex(trial.printed) - value)
        scale = min([size for size in (gap, abs(value)) if size > 0], default=1e-9)
        tolerance = 1e-5 * scale + 1e-11 * abs(value) + 10 * error
        return cls(trial.point, value, tolerance)

    def is_met(self, values: Array) -> Array:
        """Where |values − value| ≤ tolerance."""
        with np.errstate(all="ignore"):
            return np.abs(values - self.value) <= self.tolerance


def float_value(expr: sp.Expr, point: Point, extra: dict[str, Array] | None = None) -> Array:
    """`expr` at a point, and at arrays for some `extra` symbols. It is NaN where floats fail."""
    symbols, extra = sorted_symbols(expr.free_symbols), extra or {}
    arrays = [extra[z.name] if z.name in extra else _plain(point[z.name]) for z in symbols]
    try:
        return compile_floats(expr, symbols, errors=False, is_guess=True)(*arrays)
    except SymlibError:
        return np.full(np.broadcast_shapes(*map(np.shape, arrays)), np.nan)


class Screen:
    """The printed formula as a function of its sites' multipliers."""

    def __init__(self, expr: sp.Expr, sites: Sequence[Site], trial: Trial) -> None:
        self.names = [f"<site {index}>" for index in range(len(sites))]
        multipliers = [sp.Symbol(name, real=True) for name in self.names]
        self.template = scaled(expr, list(zip(sites, multipliers, strict=True)))
        unedited = float_value(self.template, trial.point, dict.fromkeys(self.names, np.ones(1)))
        is_plain = trial.printed.is_finite() and trial.outcome is not Outcome.OFF_BRANCH
        # Some functions have no float form. They are slow, so only the likeliest edits are tried.
        self.in_floats = bool(np.isfinite(unedited).all()) or not is_plain
        self.balls_left = _MAX_IN_BALLS * (5 if effort_for(expr) is STANDARD else 1)

    def values(self, target: Target, sites: Array, multipliers: Array) -> Array:
        """The formula's value for each row of site indices and their multipliers."""
        values = np.full(len(sites), np.nan, dtype=complex)
        usable, is_real = np.isfinite(multipliers).all(axis=1), np.isreal(multipliers).all(axis=1)
        # Complex rows go apart, since one complex limit would leave a whole chunk without values.
        groups = (np.flatnonzero(usable & is_real), np.flatnonzero(usable & ~is_real))
        for rows in (each[i : i + _CHUNK] for each in groups for i in range(0, each.size, _CHUNK)):
            matrix = np.ones((len(self.names), rows.size), dtype=multipliers.dtype)
            with np.errstate(all="ignore"):
                for column in range(sites.shape[1]):
                    matrix[sites[rows, column], np.arange(rows.size)] *= multipliers[rows, column]
            values[rows] = self._evaluate(target.point, matrix)
        return values

    def solve(
        self, target: Target, sites: Array, multipliers: Array, start: float, rounds: int
    ) -> Array:
        """For each row, the real multiplier of its last site that meets the target, or NaN.

        It is the secant method from `start`, which is exact in one step for a term's coefficient.
        """

        def miss(rows: Array, unknown: Array) -> Array:
            columns = np.column_stack([multipliers[rows], unknown])
            return self.values(target, sites[rows], columns) - target.value

        rows, solution = np.arange(len(sites)), np.full(len(sites), np.nan)
        before, now = np.full(rows.size, start), np.full(rows.size, start * 1.0625)
        miss_before = miss(rows, before)
        for _ in range(rounds):
            miss_now = miss(rows, now)
            with np.errstate(all="ignore"):
                step = (miss_now * (now - before) / (miss_now - miss_before)).real
            met = np.abs(miss_now) <= target.tolerance
            solution[rows[met]] = (now - np.nan_to_num(step, posinf=0, neginf=0))[met]
            going = ~met & (np.abs(now - step) < 1e6)
            rows, before, miss_before = rows[going], now[going], miss_now[going]
            now = before - step[going]
        return solution

    def _evaluate(self, point: Point, matrix: Array) -> Array:
        if self.in_floats:
            arrays = (each if each.imag.any() else each.real for each in matrix)
            return float_value(self.template, point, dict(zip(self.names, arrays, strict=True)))
        values = np.full(matrix.shape[1], np.nan, dtype=complex)
        for index, column in enumerate(matrix.T[: self.balls_left]):
            self.balls_left -= 1
            multipliers = dict(zip(self.names, map(to_expr, column), strict=True))
            values[index] = complex(measure(self.template, {**point, **multipliers}, 10))
        return values


def _plain(value: sp.Expr) -> Array:
    return np.asarray(float(value) if value.is_extended_real else complex(value))
