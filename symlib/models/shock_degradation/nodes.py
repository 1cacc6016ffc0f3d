"""The solutions of the Feynman–Kac equation, as parts of an expression."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, ClassVar

import numpy as np
import sympy as sp
from flint import acb, ctx
from sympy.core.symbol import Str

from symlib.errors import AccuracyError
from symlib.expressions.arrays import Array, Floats, unresolved
from symlib.expressions.nodes import BindingNode
from symlib.expressions.precision import UNDEFINED, accuracy_bits, infinite_sign
from symlib.models.shock_degradation.law import HazardLaw
from symlib.models.shock_degradation.solver import Solver, solver_for
from symlib.numerics.balls import compile_balls
from symlib.numerics.evaluate import GUARD_BITS
from symlib.numerics.floats import compile_floats
from symlib.numerics.program import symbols_of

SURVIVAL, FAILURE = Str("survival"), Str("failure")


class _Solution(BindingNode):
    """A node with the arguments (*law, at, order, kind), for a derivative of `order` in `at`."""

    _labels: ClassVar[dict[Str, str]]

    @property
    def law(self) -> HazardLaw:
        return HazardLaw(*self.args[:5])

    @property
    def at(self) -> sp.Expr:
        return self.args[5]

    @property
    def order(self) -> int:
        return int(self.args[6])

    @property
    def is_failure(self) -> bool:
        return bool(self.args[7] == FAILURE)

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr | None:
        if symbol in self.law.parameters:
            return None
        return self.at.diff(symbol) * self.func(
            *self.law, self.at, sp.Integer(self.order + 1), self.args[7]
        )

    def _latex(self, printer: Any) -> str:
        exponent, z, initial, at = map(printer._print, (*self.law[:3], self.at))
        name = self._labels[self.args[7]] + (f"^{{({self.order})}}" if self.order else "")
        return rf"{name}\left({at};\ c = {initial},\ \psi({z}) = {exponent}\right)"

    def floats(self, values: Mapping[sp.Symbol, Array]) -> Floats:
        results, errors = map(np.atleast_1d, unresolved(*values.values()))
        symbols = symbols_of(self.at)
        at = compile_floats(self.at, symbols, errors=False)(*(values[each] for each in symbols))
        at = np.broadcast_to(at, results.shape)
        for solver, rows in self._solvers(values, results.size):
            points, places = np.unique(at[rows], return_inverse=True)
            found, doubts = self._floats(solver, points)
            results = results.astype(np.result_type(results, found), copy=False)
            results[rows], errors[rows] = found[places], doubts[places]
        return results, errors

    def ball(self, values: Mapping[sp.Symbol, acb]) -> acb:
        symbols = symbols_of(self.at)
        at = compile_balls(self.at, symbols)(*(values[each] for each in symbols))
        parameters = tuple(values[each] for each in self.law.parameters)
        # The solvers work at the centres of the balls, which must therefore be narrow and real.
        if any(accuracy_bits(each) < ctx.prec - GUARD_BITS / 2 for each in (at, *parameters)):
            return UNDEFINED
        if not all(each.is_finite() and each.imag.is_zero() for each in parameters):
            return UNDEFINED
        with suppress(AccuracyError):
            solver = solver_for(self.law, tuple(float(each.real) for each in parameters))
            return self._ball(solver, parameters, at, (ctx.prec - GUARD_BITS + 1) * math.log(2))
        return UNDEFINED

    def _solvers(
        self, values: Mapping[sp.Symbol, Array], size: int
    ) -> Iterator[tuple[Solver, Array]]:
        """A solver for each set of values of the parameters, with the rows that have it."""
        columns = [np.broadcast_to(values[each], size) for each in self.law.parameters]
        table = np.column_stack([np.zeros(size), *columns])
        settings, places = np.unique(table, axis=0, return_inverse=True)
        for index, setting in enumerate(settings):
            if np.isrealobj(setting) and np.isfinite(setting).all():
                with suppress(AccuracyError):
                    yield (
                        solver_for(self.law, tuple(setting[1:].tolist())),
                        np.flatnonzero(places == index),
                    )

    def _floats(self, solver: Solver, points: Array) -> Floats:
        return unresolved(points)

    def _ball(self, solver: Solver, values: tuple[acb, ...], at: acb, goal: float) -> acb:
        raise NotImplementedError


class FeynmanKac(_Solution):
    """P(T > at) = E exp(−c∫exp X) or P(T ≤ at), by its kind, or a derivative of it."""

    _labels: ClassVar = {SURVIVAL: r"\bar{F}", FAILURE: "F"}

    def _floats(self, solver: Solver, points: Array) -> Floats:
        values, errors = unresolved(points)
        inside = np.isreal(points) & (points.real > 0) & np.isfinite(points)
        if inside.any():
            found = solver.floats(points[inside].real, self.order, self.is_failure)
            with np.errstate(all="ignore"):
                root = np.exp(found.logs / 2)
                values[inside], errors[inside] = (part * root * root for part in found[:2])
            errors += np.where(values == 0, 0, np.spacing(np.abs(values)))
        return values, errors

    def _ball(self, solver: Solver, values: tuple[acb, ...], at: acb, goal: float) -> acb:
        if not at.imag.is_zero():
            return UNDEFINED
        if infinite_sign(at) > 0:
            return acb(0) if self.order else self._in_the_end(solver, values, goal)
        if at.real > 0:
            return self._inside(solver, values, at, goal)
        if not self.order:
            return acb(int(not self.is_failure))
        if not at.is_zero():
            return acb(0)
        initial = compile_balls(self.law.initial, self.law.parameters)(*values)
        return (initial if self.is_failure else -initial) if self.order == 1 else UNDEFINED

    def _inside(self, solver: Solver, values: tuple[acb, ...], at: acb, goal: float) -> acb:
        return solver.ball(values, at, self.order, self.is_failure, goal)

    def _in_the_end(self, solver: Solver, values: tuple[acb, ...], goal: float) -> acb:
        points, heights = solver.hazard.profile
        if (heights[points < 0] < 0).any():  # X drifts up
            return acb(int(self.is_failure))
        failing = solver.transform_ball(values, acb(0), 0, True, goal)
        return failing if self.is_failure else 1 - failing


class FeynmanKacBySplitting(FeynmanKac):
    """The same by splitting alone, to the accuracy of floats: the second route."""

    def _floats(self, solver: Solver, points: Array) -> Floats:
        return unresolved(points)

    def _inside(self, solver: Solver, values: tuple[acb, ...], at: acb, goal: float) -> acb:
        return solver.second_opinion(float(at.real), self.order, self.is_failure)


class FeynmanKacTransform(_Solution):
    """∫exp(−at·t)P(T > t) dt or E exp(−at·T), by its kind, or a derivative of it."""

    _labels: ClassVar = {SURVIVAL: r"\widehat{\bar{F}}", FAILURE: r"\widehat{f}"}

    def _floats(self, solver: Solver, points: Array) -> Floats:
        values, errors = unresolved(points)
        values = values.astype(complex)
        for row in np.flatnonzero(np.isfinite(points)):
            with suppress(AccuracyError):
                values[row], errors[row] = solver.transform(
                    points[row], self.order, self.is_failure
                )
        return values if np.iscomplexobj(points) else values.real, errors

    def _ball(self, solver: Solver, values: tuple[acb, ...], at: acb, goal: float) -> acb:
        if not at.is_finite():
            return UNDEFINED
        return solver.transform_ball(values, at, self.order, self.is_failure, goal)
