"""One series of delayed pieces: which of its terms have begun, and their sum."""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp
from flint import acb

from symlib.expressions.arrays import EPSILON, Array, Floats
from symlib.expressions.estimates import note_estimate
from symlib.expressions.inputs import to_expr
from symlib.expressions.precision import UNDEFINED, to_ball, widen
from symlib.numerics.balls import compile_balls
from symlib.numerics.inversion.compiled import Compiled, take
from symlib.numerics.inversion.delays import Series
from symlib.numerics.inversion.kernel import Kernel
from symlib.numerics.inversion.piece import Piece
from symlib.numerics.inversion.quadrature import Method, as_column
from symlib.numerics.inversion.rational import RationalOriginal


class DelayedSeries:
    """One series of delayed pieces, compiled."""

    def __init__(
        self, series: Series, s: sp.Symbol, at: sp.Expr, parameters: tuple[sp.Symbol, ...]
    ) -> None:
        self._series, self._s = series, s
        self._symbols = (*parameters, *(index for index, _ in series.steps))
        self._lag = at - series.delay - sp.Add(*(index * step for index, step in series.steps))
        self._start = Compiled([at - series.delay], parameters)
        self._steps = Compiled([step for _, step in series.steps], parameters)
        self._lags = Compiled([self._lag], self._symbols)
        self._delay = Compiled([series.delay], parameters)

    @cached_property
    def _piece(self) -> Piece:
        term, s, symbols = self._series.term, self._s, self._symbols
        return Piece(Kernel(term, s, symbols), RationalOriginal.of(term, s, symbols))

    @property
    def is_rational(self) -> bool:
        """Whether each piece is a rational function of s."""
        return self._piece.rational is not None

    def is_delayed(self, values: Sequence[Array]) -> Array:
        """Where the series starts at time 0 or later, as it must."""
        ((delay, doubt),) = self._delay(*values)
        return (delay.real >= -doubt) & (delay.imag == 0)

    def count(self, values: Sequence[Array]) -> Array:
        """About how many terms have begun at each point; ∞ where the series does not hold."""
        ((start, _),) = self._start(*values)
        count = np.where(self.is_delayed(values), 1.0, np.inf)
        for number, (step, _) in enumerate(self._steps(*values), start=1):
            reach = np.maximum(start.real, 0) / (number * step.real) + 1
            is_usable = (step.real > 0) & (step.imag == 0) & np.isfinite(step)
            count = np.where(is_usable, count * reach, np.inf)
        return count[:, 0]

    def _terms(self, values: Sequence[Array], size: int) -> tuple[Array, list[Array]]:
        """The point that each begun term belongs to, and the values of all symbols for it."""
        ((start, doubt),) = self._start(*values)
        rows = np.arange(size)
        indices: list[Array] = []
        room = np.broadcast_to(start.real + 4 * doubt + 1e-13 * np.abs(start), (size, 1))
        for step, _ in self._steps(*values):
            step = take(step.real, rows)
            counts = np.maximum(np.floor(room / step)[:, 0] + 1, 0).astype(int)
            parents = np.repeat(np.arange(len(rows)), counts)
            index = (np.arange(len(parents)) - (np.cumsum(counts) - counts)[parents])[:, None]
            rows, room = rows[parents], room[parents] - index * take(step, parents)
            indices = [*(each[parents] for each in indices), index.astype(float)]
        return rows, [*(take(value, rows) if indices else value for value in values), *indices]

    def _settled_lags(self, columns: Sequence[Array]) -> Floats:
        """The time since each term began, which is exactly 0 where short decimals tie."""
        ((lag, doubt),) = self._lags(*columns)
        lag, doubt = lag.real.copy(), doubt.copy()
        for row in np.flatnonzero((np.abs(lag) <= doubt) & (doubt > 0)):
            numbers = tuple(take(columns[i], [row]).item() for i in self._lags.places)
            if _is_exactly_zero(self._lag, self._lags.symbols, numbers):
                lag[row] = doubt[row] = 0.0
        return lag, doubt

    def floats(self, values: Sequence[Array], size: int, method: Method, side: str) -> Floats:
        """The sum of the series and its error at each point."""
        rows, columns = self._terms(values, size)
        if not rows.size:
            return np.zeros(size), np.zeros(size)
        lag, doubt = self._settled_lags(columns)
        counts = ~(lag < -doubt) & ((doubt > 0) | (lag > 0) | (side == "right"))
        if not counts.all():
            if not (begun := np.flatnonzero(np.broadcast_to(counts[:, 0], len(rows)))).size:
                return np.zeros(size), np.zeros(size)
            rows, columns = rows[begun], [take(column, begun) for column in columns]
            lag, doubt = take(lag, begun), take(doubt, begun)
        # Where rounding hides whether a piece has begun, its value just after that is in doubt.
        is_unsure = (lag <= doubt) & (doubt > 0)
        lag, doubt = np.where(is_unsure, 2 * doubt, lag), np.where(is_unsure, 0.0, doubt)
        found, errors = self._piece.floats(columns, lag, doubt, method)
        if is_unsure.any():
            errors = errors + np.where(is_unsure[:, 0], np.abs(found), 0.0)
        if len(rows) == size and not self._series.steps:
            return found, errors
        total, error = np.zeros(size, dtype=found.dtype), np.zeros(size)
        np.add.at(total, rows, found)
        np.add.at(error, rows, errors + 4 * EPSILON * np.abs(found))
        return total, error

    def balls(self, values: Sequence[acb], method: Method, side: str) -> Iterator[acb]:
        """The terms that have begun at one point."""
        indices = []
        if self._series.steps:
            indices = self._terms([as_column(value) for value in values], 1)[1][len(values) :]
        lag_of = compile_balls(self._lag, self._symbols)
        for numbers in np.hstack(indices).astype(int).tolist() if indices else [[]]:
            known = [*values, *map(to_ball, numbers)]
            lag = lag_of(*known)
            if lag.real < 0 or (lag.is_zero() and side == "left"):
                continue
            if lag.is_zero() or (lag.real > 0 and lag.imag.is_zero()):
                yield self._piece.ball(known, lag, method)
            elif lag.is_finite() and lag.imag.is_zero():
                # It is not known whether the piece has begun, which matters only if it jumps.
                note_estimate("numerical inversion")
                yield widen(acb(0), 2 * self._piece.ball(known, acb(lag.abs_upper()), method))
            else:
                yield UNDEFINED


@lru_cache(maxsize=1024)
def _is_exactly_zero(
    expr: sp.Expr, symbols: tuple[sp.Symbol, ...], numbers: tuple[complex, ...]
) -> bool:
    """Whether `expr` is 0 at floats that are short enough to mean the decimals they print as."""
    if not all(isinstance(each, float) and float(f"{each:.12g}") == each for each in numbers):
        return False
    return bool(compile_balls(expr, symbols)(*(to_ball(to_expr(n)) for n in numbers)).is_zero())
