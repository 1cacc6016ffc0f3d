"""The Laplace transform of a density that the table of transforms does not reach."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp
from flint import acb

from symlib.distributions.density_moments import moment_of
from symlib.distributions.tails import decay_rate
from symlib.expressions.arrays import Array, Floats, unresolved
from symlib.expressions.estimates import note_estimate
from symlib.expressions.powers import replaced
from symlib.expressions.precision import UNDEFINED, working_precision
from symlib.numerics.balls import compile_balls
from symlib.numerics.bounded import rounded
from symlib.numerics.breakpoints import breakpoints, has_hidden_steps
from symlib.numerics.floats import compile_floats, float_points
from symlib.numerics.inversion.law_transform import LawTransform
from symlib.numerics.inversion.remembered import Key
from symlib.numerics.loops.features import narrow_edges
from symlib.numerics.loops.filon_in_balls import BallPanels
from symlib.numerics.loops.filon_in_floats import FloatPanels
from symlib.numerics.program import is_closed_form, symbols_of
from symlib.transforms import integrated

_Y = sp.Dummy("y", positive=True)
_FEW_LAWS, _WORTH_A_TABLE = 4, 8  # with more laws in a call, a table needs this many values of z
_LARGEST_EXPONENT = 600.0


class DensityTransform(LawTransform):
    """∫ yⁿ·exp(−z·y)·f(y) dy from 0 to `end`, with arguments (f, y, z, end, n), where ∫ f dy = 1.

    It prints as that integral, and is evaluated as one wherever a table of f fails, and in balls
    wherever it does not oscillate.
    """

    estimated_by = ""

    def __new__(cls, *args: Any) -> sp.Expr:
        density, y, z, end, n = map(sp.S, args)
        if z == 0:
            return moment_of(density, y, (sp.S.Zero, end), n) if n else sp.S.One
        return sp.S.Zero if z is sp.oo else super().__new__(cls, density, y, z, end, n)

    @classmethod
    def of(
        cls,
        density: sp.Expr,
        y: sp.Symbol,
        support: tuple[sp.Expr, sp.Expr],
        z: sp.Expr,
        parameters: Iterable[sp.Expr],
    ) -> sp.Expr:
        """E exp(−zX) for a density whose total is 1, with the start of its support as a delay.

        A parameter that is a scale or a rate moves into z, so that all its values share one table.
        """
        low, high = support
        is_rough = density.has(sp.floor, sp.ceiling, sp.frac, sp.DiracDelta)
        without_peaks = density.replace(sp.exp, sp.Function("h"))  # the table finds those itself
        if is_rough or not is_closed_form(density) or has_hidden_steps(without_peaks, y, low, high):
            return sp.Integral(sp.exp(-z * y) * density, (y, low, high))
        scales = (p**k for p in parameters if p.free_symbols and p.is_positive for k in (1, -1))
        forms = (
            cls(c * replaced(density, {y: low + c * _Y}), _Y, c * z, _length(support) / c, 0)
            for c in (sp.S.One, *scales)
        )
        return sp.exp(-z * low) * min(forms, key=lambda form: len(form.law.free_symbols))

    def abscissa(self, values: Mapping[sp.Symbol, Array]) -> Array:
        size = max((len(values[each]) for each in self._parameters), default=1)
        found = np.zeros(size)
        for rows, table in self._tables(values, size):
            found[rows] = table.abscissa
        return found[:, None]

    def probability(self, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        if low == high:
            return sp.S.Zero
        return integrated(sp.Integral(self.args[0], (self.args[1], low, high)), sp.S.Zero)

    def floats(self, values: Mapping[sp.Symbol, Array]) -> Floats:
        shape = np.broadcast_shapes(*(np.shape(value) for value in values.values()))
        size = math.prod(shape)
        z, z_error = (np.broadcast_to(a, shape).ravel() for a in _in_floats(self.argument, values))
        found, errors = unresolved(z)
        found, is_left = found + 0j, np.ones(size, dtype=bool)
        for rows, table in self._tables(values, size, _WORTH_A_TABLE):
            is_left[rows] = False
            if (rows := rows[np.isfinite(z[rows]) & (z[rows].real >= -table.rate)]).size:
                found[rows], errors[rows] = table.plan.transform(z[rows] + 0j, z_error[rows])
        if is_left.any():
            chosen = {p: np.broadcast_to(v, shape).ravel()[is_left] for p, v in values.items()}
            found[is_left], errors[is_left] = _in_floats(self.integral, chosen)
        is_real = not any(map(np.iscomplexobj, (z, *values.values())))
        return (found.real if is_real else found).reshape(shape), errors.reshape(shape)

    def ball(self, values: Mapping[sp.Symbol, acb]) -> acb:
        z, balls = _in_balls(self.argument, values), [values[each] for each in self._parameters]
        if not all(each.is_finite() for each in (z, *balls)):
            return UNDEFINED
        if all(each.imag.is_zero() for each in balls):
            with np.errstate(all="ignore"):
                table = _table(self._at_one, tuple(float(each.real) for each in balls))
                if table.is_law and z.real < -table.rate * (1 + 1e-12):
                    return UNDEFINED
                if table.is_law and z.real >= -table.rate and abs(z) < 1e250 and z.imag != 0:
                    panels = _ball_panels(table, *map(Key, balls))
                    if (found := panels.transform(z)).is_finite():
                        note_estimate("a table of a density")
                        return found
                    if z.real < 0:  # too slow as an integral
                        return UNDEFINED
        return _in_balls(self.integral, values)

    @property
    def _parameters(self) -> tuple[sp.Symbol, ...]:
        return symbols_of(self._at_one)

    @property
    def _at_one(self) -> "DensityTransform":
        """The same node at z = 1, which stands for it at every z."""
        return self.func(*self.args[:2], 1, *self.args[3:])

    def _tables(
        self, values: Mapping[sp.Symbol, Array], size: int, fewest: int = 1
    ) -> Iterator[tuple[Array, "_Table"]]:
        """The rows that share each law, with its table, for the laws that have one."""
        columns = [np.broadcast_to(np.ravel(values[each]), size) for each in self._parameters]
        points = np.column_stack([np.zeros(size), *columns])
        if (points == points[:1]).all():
            laws, labels = points[:1], np.zeros(size, dtype=int)
        else:
            laws, labels = np.unique(points, axis=0, return_inverse=True)
        counts = np.bincount(labels.ravel())
        for label in np.flatnonzero((counts >= fewest) | (len(laws) <= _FEW_LAWS)):
            if np.isfinite(law := laws[label, 1:]).all() and not law.imag.any():
                table = _table(self._at_one, tuple(law.real.tolist()))
                if table.is_law:
                    yield np.flatnonzero(labels == label), table

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        if symbol in self._parameters:
            return self.integral.diff(symbol)
        return -self.argument.diff(symbol) * self.func(*self.args[:4], self.args[4] + 1)

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(self.integral))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"\left({printer._print(self.integral)}\right)"
        return text if exp is None else rf"{text}^{{{exp}}}"


class _Table:
    """What is known of yⁿ·f(y) at one set of values of the parameters."""

    def __init__(self, node: DensityTransform, numbers: tuple[float, ...]) -> None:
        density, y, _, end, n = node.args
        self._node, self._numbers = node, numbers
        self._body, self._symbols = y**n * density, (y, *symbols_of(node))
        self._marks = sp.Tuple(end, *breakpoints(density, y))
        self.density = compile_balls(self._body, self._symbols)
        self.cuts = compile_balls(self._marks, symbols_of(node))

    @cached_property
    def plan(self) -> FloatPanels:
        """The table in floats."""
        function = compile_floats(self._body, self._symbols)
        with working_precision(80):
            marks = np.array([float(each.real) for each in self.cuts(*self._numbers)])
        end = marks[0] if marks[0] > 1e-200 else math.inf
        tabulate = partial(FloatPanels, lambda y: function(y, *self._numbers), end)
        marks = marks[np.isfinite(marks)]
        if self._node.args[4] != 0:
            return tabulate(np.append(marks, self._plain.plan.left))
        if (table := tabulate(marks)).is_law:
            return table
        point = float_points(
            dict(zip(self._symbols[1:], map(rounded, self._numbers), strict=True)), 1
        )
        whole = sp.Integral(self._body, (self._symbols[0], 0, self._marks[0]))
        return tabulate(np.append(marks, narrow_edges(whole, point)))  # for a peak that escaped

    @cached_property
    def is_law(self) -> bool:
        """Whether the table of f holds a total of 1, without which no table is trusted."""
        if self._node.args[4] == 0:
            return self.plan.is_law
        return self._plain.is_law and self.plan.end > 0

    @property
    def _plain(self) -> "_Table":
        """The table of f itself."""
        return _table(self._node.func(*self._node.args[:4], 0), self._numbers)

    @cached_property
    def rate(self) -> float:
        """The integral converges in Re z > −rate."""
        if self._marks[0] is not sp.oo:
            return math.inf
        return decay_rate(lambda y: self.density(y, *self._numbers).real)

    @property
    def abscissa(self) -> float:
        """How far to the left the table serves."""
        return -min(self.rate, _LARGEST_EXPONENT / self.plan.end)


_table = lru_cache(maxsize=64)(_Table)


@lru_cache(maxsize=16)
def _ball_panels(table: _Table, *keys: Key) -> BallPanels:
    balls = [key.value for key in keys]
    return BallPanels(
        lambda y: table.density(acb(y), *balls).real, table.plan, lambda: table.cuts(*balls)
    )


def _length(support: tuple[sp.Expr, sp.Expr]) -> sp.Expr:
    return sp.oo if support[1] is sp.oo else support[1] - support[0]


def _in_floats(expr: sp.Expr, values: Mapping[sp.Symbol, Array]) -> Floats:
    return compile_floats(expr, symbols_of(expr))(*(values[each] for each in symbols_of(expr)))


def _in_balls(expr: sp.Expr, values: Mapping[sp.Symbol, acb]) -> acb:
    return compile_balls(expr, symbols_of(expr))(*(values[each] for each in symbols_of(expr)))
