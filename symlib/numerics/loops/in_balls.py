"""Quadrature and summation in ball arithmetic, at the working precision."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
import sympy as sp
from flint import acb, arb, ctx, fmpq

from symlib.errors import AccuracyError, DomainError
from symlib.expressions.arrays import Array
from symlib.expressions.estimates import wants_other_method
from symlib.expressions.precision import (
    UNDEFINED,
    RationalBall,
    infinite_sign,
    to_ball,
    widen,
)
from symlib.numerics.breakpoints import breakpoints, has_hidden_steps, staircases
from symlib.numerics.enclosures.bounder import bounder_of
from symlib.numerics.enclosures.constants import Numbers
from symlib.numerics.enclosures.enclosure import ROUGH
from symlib.numerics.loops import estimated_in_balls, estimated_series, graded
from symlib.numerics.loops.ball_gauss import Function, across_switches, on_panel
from symlib.numerics.loops.gauss import degree_for
from symlib.numerics.loops.points import Column, Points
from symlib.numerics.loops.survey import is_straight
from symlib.numerics.program import (
    is_closed_form,
    outermost_limit,
    symbols_of,
    with_constants_named,
    with_loops_named,
)

GUARD_BITS = 20
"""The rules aim at the working precision less these bits."""


@dataclass(frozen=True)
class BallPoints(Points):
    """A column is an array of balls.

    `compile(expr, symbols)` gives a function from the symbols' balls to that of `expr`, and
    `evaluate_loop` evaluates an integral or a sum within another at many nodes at once.
    """

    compile: Callable[[sp.Basic, tuple[sp.Symbol, ...]], Callable[..., Any]]
    known: Mapping[sp.Symbol, Column]
    size: int
    bits: int
    evaluate_loop: Callable[[sp.Expr, Points], Column]
    negligible: float = -1e12
    is_rigorous = True
    most_terms = 2**18

    @classmethod
    def at(
        cls,
        values: Mapping[sp.Symbol, acb],
        compile: Callable[..., Any],
        evaluate_loop: Callable[[sp.Expr, Points], Column],
    ) -> Self:
        """One point."""
        known = {symbol: _column([value]) for symbol, value in values.items()}
        return cls(compile, known, 1, ctx.prec - GUARD_BITS, evaluate_loop)

    def within(self, negligible: float) -> Self:
        return replace(self, negligible=max(negligible, self.negligible))

    def take(self, rows: Array) -> Self:
        return replace(self, known={z: c[rows] for z, c in self.known.items()}, size=len(rows))

    def given(self, columns: Mapping[sp.Symbol, Column]) -> Self:
        return replace(self, known={**self.known, **columns})

    def values(self, *exprs: sp.Expr) -> list[Column]:
        symbols = symbols_of(sp.Tuple(*exprs))
        function = self.compile(sp.Tuple(*exprs), symbols)
        rows = [function(*self._row(row, symbols)) for row in range(self.size)]
        return [_column([row[index] for row in rows]) for index in range(len(exprs))]

    def exactly(self, numbers: Sequence[float] | Array) -> Column:
        plain = numbers.tolist() if isinstance(numbers, np.ndarray) else numbers
        return _column(
            [UNDEFINED if n != n else to_ball(fmpq(*n.as_integer_ratio())) for n in plain]
        )

    def nearest(self, column: Column) -> Array:
        return np.array([_nearest(ball) for ball in column], dtype=complex)

    def whole(self, column: Column) -> list[int | float]:
        return [_whole(ball) for ball in column]

    def numbers(self, column: Column) -> Numbers:
        return Numbers.of_balls(list(column))

    def totals(self, column: Column, rows: Array, log_errors: Array) -> Column:
        terms: list[list[acb]] = [[] for _ in log_errors]
        for row, ball in zip(rows.tolist(), column, strict=True):
            terms[row].append(ball)
        return _column(list(map(_total, terms, log_errors.tolist())))

    def gauss(self, body: sp.Expr, d: sp.Symbol, panels: Array, allowed: Array) -> Column:
        functions = {
            piece: self._function(body, d, piece) for piece in set(panels["piece"].tolist())
        }
        rules = (
            degree_for(panels["rim"], allowed),
            is_straight(panels["left"], panels["right"]),
            allowed,
        )
        found = []
        for panel, degree, is_plain, error in zip(
            panels, *(r.tolist() for r in rules), strict=True
        ):
            function, edges = (
                functions[panel["piece"]],
                (float(panel["left"]), float(panel["right"])),
            )
            if panel["flaw"] == ROUGH:
                is_decided = self._switches(body, d, panel["piece"])
                found.append(across_switches(function, is_decided, *edges, panel["rim"], error))
            else:
                inputs = self._row(panel["piece"], [z for z in symbols_of(body) if z != d])
                is_exact = all(isinstance(z, RationalBall) or z.is_exact() for z in inputs)
                kind = {"is_straight": is_plain, "is_exact": is_exact}
                found.append(on_panel(function, *edges, int(degree), error, **kind))
        return _column(found)

    def sums(self, body: sp.Expr, index: sp.Symbol, runs: Sequence[tuple[int, int, int]]) -> Column:
        return _column([_total(self._terms(body, index, *run)) for run in runs])

    def products(self, body: sp.Expr, index: sp.Symbol, low: Column, high: Column) -> Column:
        found = []
        for row, (first, last) in enumerate(zip(self.whole(low), self.whole(high), strict=True)):
            if last - first > self.most_terms:
                raise AccuracyError(f"a product of over {self.most_terms} terms is out of reach")
            is_known = isinstance(first, int) and isinstance(last, int)
            terms = (
                self._terms(body, index, row, int(first), int(last)) if is_known else [UNDEFINED]
            )
            found.append(math.prod(terms, start=acb(1)))
        return _column(found)

    def estimated_integral(self, loop: sp.Expr, peaks: Array) -> Column:
        body, variable, low, high = outermost_limit(loop)
        marks = self.values(low, high, *breakpoints(body, variable))
        if not all(end.imag.contains(0) for end in (*marks[0], *marks[1])):
            raise DomainError("an integral needs real limits")
        stairs = self.values(*staircases(body, variable, low, high))
        cheap = is_closed_form(with_constants_named(body, variable)[0])
        smooth = cheap and not has_hidden_steps(body, variable, low, high)
        integrate = partial(estimated_in_balls.integrate, cheap=cheap, smooth=smooth)
        if wants_other_method():
            integrate = partial(graded.integrate)
        return _column(
            [
                integrate(
                    self._function(body, variable, row),
                    *(each[row] for each in marks),
                    *self.exactly(places[np.isfinite(places)]),
                    stairs=[each[row] for each in stairs],
                )
                for row, places in enumerate(peaks)
            ]
        )

    def estimated_series(
        self, body: sp.Expr, index: sp.Symbol, first: Array, rise: Array
    ) -> Column:
        found = []
        for row, (start, least) in enumerate(zip(first.tolist(), rise.tolist(), strict=True)):
            term = partial(_shifted, self._function(body, index, row), start)
            found.append(estimated_series.in_balls(term, least))
        return _column(found)

    def _row(self, row: int, symbols: Sequence[sp.Symbol]) -> list[acb]:
        return [self.known[symbol][row] for symbol in symbols]

    def _terms(self, body: sp.Expr, index: sp.Symbol, row: int, first: int, last: int) -> list[acb]:
        function = self._function(body, index, row)
        return list(function([to_ball(k) for k in range(first, last + 1)]))

    def _function(self, body: sp.Expr, variable: sp.Symbol, row: int) -> Function:
        """`body` at one point. Its constants are evaluated once at each precision."""
        body, constants = with_constants_named(body, variable)
        body, inner = with_loops_named(body)
        symbols = tuple(each for each in symbols_of(body) if each not in (variable, *inner))
        exprs = sp.Tuple(*(constants.get(each, each) for each in symbols))
        prepare = partial(
            self.compile(exprs, symbols_of(exprs)), *self._row(row, symbols_of(exprs))
        )
        run, prepared = self.compile(body, (*symbols, variable, *inner)), dict[int, list[acb]]()

        def function(values: Sequence[acb]) -> list[acb]:
            if ctx.prec not in prepared:
                prepared[ctx.prec] = prepare()
            columns: list[Iterable[acb]] = [values]
            if inner:
                nodes = self.take(np.full(len(values), row)).given({variable: _column(values)})
                nodes = replace(nodes, bits=ctx.prec - GUARD_BITS, negligible=BallPoints.negligible)
                columns += [self.evaluate_loop(loop, nodes) for loop in inner.values()]
            return list(map(partial(run, *prepared[ctx.prec]), *columns))

        return function

    def _switches(self, body: sp.Expr, d: sp.Symbol, row: int) -> Callable[[acb], bool]:
        """A test that `body` does not switch within a ball."""
        bounder = bounder_of(body, d)
        assert bounder is not None
        floors = (sp.floor(each, evaluate=False) for each in bounder.floors)
        gaps = [self._function(each, d, row) for each in bounder.gaps]
        steps = [self._function(each, d, row) for each in floors]
        return lambda ball: (
            not any(gap([ball])[0].contains(0) for gap in gaps)
            and all(step([ball])[0].is_finite() for step in steps)
        )


def _total(terms: list[acb], log_error: float = -math.inf) -> acb:
    if log_error == -math.inf and all(isinstance(each, RationalBall) for each in terms):
        return to_ball(sum((each.exact for each in terms), fmpq(0)))
    total = sum(terms, acb(0))
    if log_error == -math.inf or infinite_sign(total):
        return total
    return widen(total, arb(log_error).exp()) if log_error < math.inf else UNDEFINED


def _shifted(function: Function, first: int, counts: range) -> Sequence[acb]:
    return function([to_ball(first + count) for count in counts])


def _nearest(ball: acb) -> complex:
    if not (ball.is_finite() or infinite_sign(ball)):
        return math.nan
    real = float(ball.real) if infinite_sign(ball) else min(max(float(ball.real), -1e308), 1e308)
    return complex(real, 0 if ball.imag.contains(0) else float(ball.imag))


def _whole(end: acb) -> int | float:
    if infinite_sign(end):
        return infinite_sign(end) * math.inf
    if end.is_finite() and not end.contains_integer():
        shown = end.real.str(6, radius=False)
        raise DomainError(f"a sum or product needs whole limits, not {shown}")
    whole = end.unique_fmpz()
    return math.nan if whole is None else int(whole)


def _column(balls: Sequence[acb]) -> Column:
    column = np.empty(len(balls), dtype=object)
    column[:] = balls
    return column
