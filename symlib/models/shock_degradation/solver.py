"""The choice among the ways to solve the Feynman–Kac equation.

The Mellin solver serves early times, the body of the law and slow tails, and reaches any precision
in balls. Splitting serves the far tail, where transforms cancel, in floats only.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property, lru_cache

import numpy as np
from flint import acb, arb

from symlib.errors import AccuracyError
from symlib.expressions.arrays import Array
from symlib.expressions.inputs import to_expr
from symlib.expressions.precision import UNDEFINED, to_ball, widen, working_precision
from symlib.models.shock_degradation import bromwich
from symlib.models.shock_degradation.arithmetic import (
    BALLS,
    FLOATS,
    LONG_FLOATS,
    Arithmetic,
    Scaled,
    magnitude,
    real_ball,
)
from symlib.models.shock_degradation.law import HazardLaw
from symlib.models.shock_degradation.splitting import split
from symlib.models.shock_degradation.tilts import Tilts

GOAL = 2e-11
"""The relative error aimed at in floats. The quotient of two such values has ten digits."""

_FOLDS = {FLOATS: 33, LONG_FLOATS: 40}
_WITHIN_FLOATS = 29.0  # the e-folds of accuracy that survive rounding to floats
_LONG_GAIN = 2 * LONG_FLOATS.epsilon / FLOATS.epsilon

# Values of −ln u:
_TAIL = 10.0  # splitting is tried first
_NOT_FELT = 45.0  # 1 − u rounds to 1
_FAR_TAIL = 60.0  # precise values may come from splitting
_UNDERFLOW = 820.0  # u and its derivatives round to 0


@lru_cache(maxsize=32)
def solver_for(law: HazardLaw, values: tuple[float, ...]) -> "Solver":
    """The solver for these values of the law's parameters."""
    return Solver(law, values)


class Solver:
    """The survival probability u(t), or the failure probability 1 − u(t), and their derivatives."""

    def __init__(self, law: HazardLaw, values: tuple[float, ...]) -> None:
        self.law, self.values, self.hazard = law, values, law.in_floats(values)
        self._octave = lru_cache(maxsize=256)(self._solve_octave)
        self._ceiling = cache(self._find_ceiling)

    def floats(self, times: Array, order: int, failure: bool) -> Scaled:
        """The derivative of this order at rising positive times, to `GOAL` if it can be had."""
        best = Scaled(
            np.full(times.size, np.nan), np.full(times.size, np.inf), np.zeros(times.size)
        )
        depths = self._depths(times)
        depth = _NOT_FELT if failure and not order else _UNDERFLOW
        is_open = times < self._time_of_vanishing(depth, depths[-1])
        vanished = Scaled(np.zeros(1), np.ones(1), np.array([-depth]))
        _keep(best, np.flatnonzero(~is_open), vanished.complement(order) if failure else vanished)

        def wanting(where: Array | bool = True) -> Array:
            return np.flatnonzero(is_open & (best.relative_errors > GOAL) & where)

        def by_transform(rows: Array, arithmetic: Arithmetic) -> None:
            for octave in _octaves(times, rows):
                loss = _loss(best.relative_errors[octave].max(), depths[octave].max())
                folds = _FOLDS.get(arithmetic) or _coarsely(loss + 3 - math.log(GOAL))
                with suppress(AccuracyError):
                    _keep(
                        best, octave, self._mellin(times[octave], order, failure, arithmetic, folds)
                    )

        by_transform(wanting(depths < _TAIL), FLOATS)
        by_transform(wanting(best.relative_errors * _LONG_GAIN < GOAL), LONG_FLOATS)
        if self._tilts:
            rows = wanting(depths > 1)
            bands = np.sqrt(self._tilts.final_slopes(times[rows])) // 2
            for band in np.unique(bands):
                self._improve_by_splitting(best, times, rows[bands == band], order, failure)
        for arithmetic in (FLOATS, LONG_FLOATS, BALLS):
            by_transform(wanting(), arithmetic)
        return best

    def ball(
        self, values: tuple[acb, ...], time: acb, order: int, failure: bool, goal: float
    ) -> acb:
        """The derivative of this order, with a relative error of exp(−`goal`) if it can be had."""
        times = np.array([float(time.real)])
        depth, error, best = float(self._depths(times)[0]), math.inf, UNDEFINED

        def is_enough(found: Scaled) -> bool:
            nonlocal best
            if not best.is_finite() or _as_ball(found).rad() < best.rad():
                best = _as_ball(found)
            return bool(best.rad() < math.exp(-goal) * best.abs_lower())

        if depth > _FAR_TAIL:
            if is_enough(self.floats(times, order, failure)):
                return best
            if best.abs_upper() < arb(-_UNDERFLOW / 1.2).exp():
                with suppress(AccuracyError):  # a quotient may still need the digits
                    is_enough(self._split(times, order, failure))
                return best
        with suppress(AccuracyError):
            found = self._mellin(times, order, failure)
            if is_enough(found):
                return best
            error = float(
                found.errors[0] * np.exp(found.logs[0]) / max(float(abs(best).mid()), 1e-300)
            )
        for arithmetic in (LONG_FLOATS, BALLS)[error * _LONG_GAIN > math.exp(-goal) :]:
            folds = _FOLDS.get(arithmetic) or goal + _loss(error, depth) + 2
            with suppress(AccuracyError):
                if goal < _WITHIN_FLOATS:  # an array is being redone point by point: share the work
                    found = self._mellin(times, order, failure, arithmetic, _coarsely(folds))
                else:
                    found = self._at_one_time(values, time, order, failure, arithmetic, folds)
                if is_enough(found):
                    break
        return best

    def second_opinion(self, time: float, order: int, failure: bool) -> acb:
        """The same by splitting, at the times when `ball` owes nothing to that method."""
        times = np.array([time])
        if self._depths(times)[0] <= _FAR_TAIL:
            for tolerance in (1e-13, 1e-9):
                with suppress(AccuracyError):
                    return _as_ball(self._split(times, order, failure, tolerance))
        return UNDEFINED

    def transform(self, q: complex, order: int, failure: bool) -> tuple[complex, float]:
        """`bromwich.transform` in floats, as a value and its error."""
        values, errors, _ = bromwich.transform(self.hazard, q, order, failure, _FOLDS[FLOATS])
        return values[0], errors[0] + 4e-16 * (2 + order) * abs(values[0])

    def transform_ball(
        self, values: tuple[acb, ...], q: acb, order: int, failure: bool, goal: float
    ) -> acb:
        """`bromwich.transform`, with a relative error of about exp(−`goal`)."""
        value, error = self.transform(complex(q), order, failure)
        folds = goal + 3 + _loss(error / max(abs(value), 1e-300), 0)
        with working_precision(_bits_for(folds)):
            hazard = self.law.precisely(tuple(map(BALLS.from_ball, values)), self.hazard, BALLS)
            (centre,), (radius,), _ = bromwich.transform(hazard, q.mid(), order, failure, folds)
            return widen(acb(centre.real) if q.imag.is_zero() else centre, radius)

    @cached_property
    def _tilts(self) -> Tilts | None:
        return Tilts(self.hazard) if self.hazard.low < 0 else None

    def _depths(self, times: Array) -> Array:
        return self._tilts.depths(times) if self._tilts else np.zeros(times.size)

    def _time_of_vanishing(self, depth: float, deepest: float) -> float:
        """A time by which u < exp(−depth), or ∞. As u falls, one value settles all later ones."""
        for guess in (1.3 * depth, 2.6 * depth):
            if self._tilts and guess < deepest:
                time = self._tilts.time_to_depth(guess)
                if self._ceiling(time) < arb(-depth).exp():
                    return time
        return math.inf

    def _find_ceiling(self, time: float) -> arb:
        """An upper bound on u(time)."""
        methods: tuple[Callable[[Array, int, bool], Scaled], ...] = (self._split, self._mellin)
        for method in methods:
            with suppress(AccuracyError):
                if (found := method(np.array([time]), 0, False)).relative_errors[0] < 0.5:
                    return _as_ball(found).abs_upper()
        return arb(1)

    def _mellin(
        self,
        times: Array,
        order: int,
        failure: bool,
        arithmetic: Arithmetic = FLOATS,
        folds: int = _FOLDS[FLOATS],
    ) -> Scaled:
        """The Mellin solution at times of one octave, rounded to floats."""
        with working_precision(_bits_for(folds)):
            original = self._octave(int(np.frexp(times[0])[1]), order, arithmetic, folds)
            if original is None:
                raise AccuracyError("the transform of the lifetime cannot be inverted here")
            found = original(arithmetic.numbers(times), failure)
        values, logs = (part.astype(complex).real for part in (found.values, found.logs))
        # The time and the parameters were rounded, and the value may be steep in them.
        steepness = 2 + np.abs(logs) + np.abs(np.log(np.abs(values) + 1e-300))
        return Scaled(values, found.errors + 4e-16 * steepness * np.abs(values), logs)

    def _solve_octave(
        self, octave: int, order: int, arithmetic: Arithmetic, folds: int
    ) -> bromwich.Original | None:
        hazard = self.hazard
        if arithmetic is not FLOATS:
            exact = tuple(to_ball(to_expr(value)) for value in self.values)
            hazard = self.law.precisely(exact, hazard, arithmetic)
        with suppress(AccuracyError, OverflowError):
            return bromwich.Original(hazard, 2.0 ** (octave - 1), 2.0**octave, order, folds)
        return None

    def _at_one_time(
        self,
        values: tuple[acb, ...],
        time: acb,
        order: int,
        failure: bool,
        arithmetic: Arithmetic,
        folds: float,
    ) -> Scaled:
        with working_precision(_bits_for(folds)):
            # The terms cancel, and would magnify the radii of the inputs far beyond their effect.
            hazard = self.law.precisely(
                tuple(map(BALLS.from_ball, values)), self.hazard, arithmetic
            )
            original = bromwich.Original(hazard, float(time.real), float(time.real), order, folds)
            found = original(np.array([arithmetic.from_ball(time)]), failure)
            rounding = (
                2 * arithmetic.epsilon * (2 + magnitude(found.logs)) * magnitude(found.values)
            )
        return found._replace(errors=found.errors + rounding)

    def _split(self, times: Array, order: int, failure: bool, tolerance: float = 1e-13) -> Scaled:
        if self._tilts is None:
            raise AccuracyError("splitting needs the upward jumps of strength to have light tails")
        found = split(self.hazard, self._tilts, times, order, tolerance)
        return found.complement(order) if failure else found

    def _improve_by_splitting(
        self, best: Scaled, times: Array, rows: Array, order: int, failure: bool
    ) -> None:
        """March once for all the rows, and again for those that were too far from its aim."""
        if not rows.size:
            return
        with suppress(AccuracyError):
            _keep(best, rows, self._split(times[rows], order, failure))
        aim, missed = rows[rows.size // 2], rows[best.relative_errors[rows] > GOAL]
        self._improve_by_splitting(best, times, missed[missed < aim], order, failure)
        if aim not in missed:
            self._improve_by_splitting(best, times, missed[missed > aim], order, failure)


def _bits_for(folds: float) -> int:
    """The precision for a discretisation error of exp(−folds), whose terms cancel by half that."""
    return math.ceil(1.5 * (folds + 8) / math.log(2)) + 24


def _coarsely(folds: float) -> int:
    """The folds rounded up, so that neighbouring times ask for the same solution."""
    return 8 * math.ceil(folds / 8)


def _loss(relative_error: float, depth: float) -> float:
    """The e-folds that cancel in the Mellin solver, from its error in floats if that tells."""
    return math.log(relative_error / 1e-14 + 1) if relative_error < 0.1 else max(depth, 30) + 5


def _octaves(times: Array, rows: Array) -> Iterator[Array]:
    """The rows, in groups whose times lie between the same two powers of 2."""
    octaves = np.frexp(times[rows])[1]
    return (rows[octaves == octave] for octave in np.unique(octaves))


def _keep(best: Scaled, rows: Array, found: Scaled) -> None:
    """Put into `best` the values of `found` that have the smaller error."""
    with np.errstate(all="ignore"):
        better = np.log(found.errors) + found.logs < np.log(best.errors[rows]) + best.logs[rows]
    for target, source in zip(best, found, strict=True):
        target[rows[better]] = np.broadcast_to(source, rows.shape)[better]


def _as_ball(found: Scaled) -> acb:
    (value,), (error,), (log,) = found
    if not np.isfinite(magnitude(value) + error):
        return UNDEFINED
    return widen(acb(real_ball(value)), float(error)) * real_ball(log).exp()
