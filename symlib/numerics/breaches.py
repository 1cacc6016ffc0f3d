"""Conditions that must hold over a range, tested at a few thousand places on a geometric grid."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from symlib.expressions.arrays import Array, Floats
from symlib.expressions.nodes import BindingNode
from symlib.expressions.powers import replaced
from symlib.expressions.requirements import Requirement
from symlib.numerics.floats import compile_floats
from symlib.numerics.program import symbols_of

_HALF_LINE = np.geomspace(1e-9, 1e12, 4000)
_FRACTIONS = np.union1d(np.geomspace(1e-9, 1, 500)[:-1], np.linspace(0, 1, 998)[1:-1])
_MAX_VALUES = 2 * 10**6  # for all the parameter values of one call, unless places would be too few
_FEWEST_PLACES = 60


def throughout(requirement: Requirement, variable: sp.Symbol, until: sp.Expr) -> Requirement:
    """The requirement, imposed for all 0 < `variable` < `until`."""
    name, allowed, place = requirement.name, requirement.allowed, _bound(variable.name)
    body = replaced(requirement.value, {variable: place})
    if sp.Tuple(body, until).free_symbols - {place}:
        breach = FirstBreach(body, place, until, allowed)
        return Requirement(f"{name} at every {variable.name}", breach, allowed)
    (where,), (found,) = _first_breach(body, place, until, allowed, {})
    return Requirement(f"{name} at {variable.name} = {where:.3g}", _rounded(found), allowed)


@cache
def _bound(name: str) -> sp.Dummy:
    """One Dummy for each name, so that equal requirements are equal."""
    return sp.Dummy(name, positive=True)


class FirstBreach(BindingNode):
    """The first value of `body` before `until` that is not `allowed`, or else one that is.

    Its arguments are (body, variable, until, allowed). It turns into a number as soon as it can.
    """

    def __new__(cls, body: Any, variable: Any, until: Any, allowed: Any) -> sp.Expr:
        if sp.Tuple(body, until).free_symbols - {variable}:
            return super().__new__(cls, body, variable, until, allowed)
        return _rounded(_first_breach(body, variable, until, allowed, {})[1][0])

    def floats(self, values: Mapping[sp.Symbol, Array]) -> Floats:
        body, variable, until, allowed = self.args
        _, found = _first_breach(body, variable, until, allowed, values)
        return found, np.zeros(found.shape)

    def _sympystr(self, printer: Any) -> str:
        body, variable = self.args[:2]
        return str(printer._print(body.xreplace({variable: sp.Symbol(variable.name)})))


def _first_breach(
    body: sp.Expr,
    variable: sp.Symbol,
    until: sp.Expr,
    allowed: sp.Interval,
    values: Mapping[sp.Symbol, Array],
) -> tuple[Array, Array]:
    """For each row of values, the place and the value of the first sure breach, if there is one."""
    columns = {symbol: np.reshape(column, (-1, 1)) for symbol, column in values.items()}

    def evaluate(expr: sp.Expr) -> Floats:
        return compile_floats(expr, symbols_of(expr))(*(columns[z] for z in symbols_of(expr)))

    grid = _HALF_LINE if until is sp.oo else _FRACTIONS
    rows = max(map(len, columns.values()), default=1)
    grid = grid[:: min(rows * grid.size // _MAX_VALUES + 1, grid.size // _FEWEST_PLACES)]
    columns[variable] = np.atleast_2d(grid if until is sp.oo else evaluate(until)[0].real * grid)
    places, found, errors = np.broadcast_arrays(columns[variable], *evaluate(body))
    low, high = float(allowed.start), float(allowed.end)
    with np.errstate(invalid="ignore"):
        is_low = (np.less_equal if allowed.left_open else np.less)(found.real + errors, low)
        is_high = (np.greater_equal if allowed.right_open else np.greater)(
            found.real - errors, high
        )
        fails = (
            (is_low | is_high | (np.abs(found.imag) > errors)) & np.isfinite(found) & (places > 0)
        )
    first = np.arange(len(fails)), fails.argmax(axis=1)
    inside = (max(low, -1) + min(high, max(low, 0) + 1)) / 2
    return places[first], np.where(fails[first], found[first], inside)


def _rounded(value: complex) -> sp.Expr:
    return sp.Float(value.real, 12) + (sp.I * sp.Float(value.imag, 12) if value.imag else 0)
