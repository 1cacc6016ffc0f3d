"""Conditions on a parameter that changes with time, which must hold at every time.

Where SymPy cannot prove one, it is tested at a few thousand times on a geometric grid.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import sympy as sp

from symlib.expressions.arrays import Array, Floats
from symlib.expressions.nodes import BindingNode
from symlib.expressions.powers import replaced
from symlib.expressions.requirements import Requirement
from symlib.expressions.symbols import t
from symlib.numerics.floats import compile_floats
from symlib.numerics.program import symbols_of
from symlib.processes.clocks import depends_on_time, in_time

_TIME = sp.Dummy("t", positive=True)
_ALL_TIMES = np.geomspace(1e-9, 1e12, 4000)
_FRACTIONS = np.union1d(np.geomspace(1e-9, 1, 500)[:-1], np.linspace(0, 1, 998)[1:-1])
_MAX_VALUES = 2 * 10**6  # for all the parameter values of one call, unless times would be too few
_FEWEST_TIMES = 60


def at_all_times(
    requirements: Iterable[Requirement], until: sp.Expr = sp.oo
) -> Iterator[Requirement]:
    """The requirements, with each one that depends on time imposed for all 0 < t < `until`."""
    for each in requirements:
        if not depends_on_time(each.value):
            yield each
            continue
        value = in_time(each.value, each.name)
        if each.is_proved_for(value):  # this only keeps the conditions on its symbols
            yield Requirement(f"{each.name} at t = 1", replaced(value, {t: sp.S.One}), each.allowed)
            continue
        body = replaced(value, {t: _TIME})
        if sp.Tuple(body, until).free_symbols - {_TIME}:
            breach = FirstBreach(body, _TIME, until, each.allowed)
            yield Requirement(f"{each.name} at every time", breach, each.allowed)
        else:
            (time,), (found,) = _first_breach(body, until, each.allowed, {})
            yield Requirement(f"{each.name} at t = {time:.3g}", _rounded(found), each.allowed)


class FirstBreach(BindingNode):
    """The first value of `body` before `until` that is not `allowed`, or else one that is.

    Its arguments are (body, time, until, allowed). It turns into a number as soon as it can.
    """

    def __new__(cls, body: Any, time: Any, until: Any, allowed: Any) -> sp.Expr:
        if sp.Tuple(body, until).free_symbols - {time}:
            return super().__new__(cls, body, time, until, allowed)
        return _rounded(_first_breach(body.xreplace({time: _TIME}), until, allowed, {})[1][0])

    def floats(self, values: Mapping[sp.Symbol, Array]) -> Floats:
        body, time, until, allowed = self.args
        _, found = _first_breach(body.xreplace({time: _TIME}), until, allowed, values)
        return found, np.zeros(found.shape)

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(self.args[0].xreplace({self.args[1]: t})))


def _first_breach(
    body: sp.Expr, until: sp.Expr, allowed: sp.Interval, values: Mapping[sp.Symbol, Array]
) -> tuple[Array, Array]:
    """For each row of values, the time and the value of the first sure breach, if there is one."""
    columns = {symbol: np.reshape(column, (-1, 1)) for symbol, column in values.items()}

    def evaluate(expr: sp.Expr) -> Floats:
        return compile_floats(expr, symbols_of(expr))(*(columns[z] for z in symbols_of(expr)))

    grid = _ALL_TIMES if until is sp.oo else _FRACTIONS
    rows = max(map(len, columns.values()), default=1)
    grid = grid[:: min(rows * grid.size // _MAX_VALUES + 1, grid.size // _FEWEST_TIMES)]
    columns[_TIME] = np.atleast_2d(grid if until is sp.oo else evaluate(until)[0].real * grid)
    times, found, errors = np.broadcast_arrays(columns[_TIME], *evaluate(body))
    low, high = float(allowed.start), float(allowed.end)
    with np.errstate(invalid="ignore"):
        is_low = (np.less_equal if allowed.left_open else np.less)(found.real + errors, low)
        is_high = (np.greater_equal if allowed.right_open else np.greater)(
            found.real - errors, high
        )
        fails = (
            (is_low | is_high | (np.abs(found.imag) > errors)) & np.isfinite(found) & (times > 0)
        )
    first = np.arange(len(fails)), fails.argmax(axis=1)
    inside = (max(low, -1) + min(high, max(low, 0) + 1)) / 2
    return times[first], np.where(fails[first], found[first], inside)


def _rounded(value: complex) -> sp.Expr:
    return sp.Float(value.real, 12) + (sp.I * sp.Float(value.imag, 12) if value.imag else 0)
