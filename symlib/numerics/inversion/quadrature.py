"""The original of one kernel at positive times: on a contour where that is valid, else a line."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import acb, arb, ctx

from symlib.expressions.arrays import TINY, Array, Floats
from symlib.expressions.precision import UNDEFINED, widen, working_precision
from symlib.numerics.inversion import contour, line
from symlib.numerics.inversion.ball_arrays import objects
from symlib.numerics.inversion.batch import Batch, PointBatch
from symlib.numerics.inversion.compiled import TOLERANCE, take
from symlib.numerics.inversion.kernel import Kernel
from symlib.numerics.inversion.ripples import ripple_height
from symlib.numerics.inversion.saddle import Crossing, crossings, highest_on_line, is_below

FLOAT_NATS = 31.0
FLOAT_ALLOWANCE, SLOW_ALLOWANCE = 3.0, 1.2
"""The logarithm of the cancellation allowed in floats: less where balls would be slow."""

SPARE_BITS = 8
"""How far short of the working precision a ball may fall."""

UNDERFLOW = -900.0
"""The logarithm of an integrand whose integral is surely 0 in floats."""

TOO_DEEP_FOR_LINES, TOO_DEEP = -2e5, -1e9
"""Logarithms of values so small that they are only bounded, as the work grows with the depth."""


class Method(NamedTuple):
    """How to invert. "independent" is the line, through another crossing than "auto" takes."""

    name: str = "auto"
    budget: float = math.inf
    """The most nodes that a line is worth, when there is another way to the value.

    A ball is then undefined unless the line converges within them.
    """

    @property
    def is_independent(self) -> bool:
        """Whether the nodes must differ from those of "auto"."""
        return self.name == "independent"


def original_floats(
    kernel: Kernel, values: Sequence[Array], time: Array, time_error: Array, method: Method
) -> Floats:
    """The original and its error for columns of parameter values and positive times."""
    batch = Batch.of(kernel, values, time, time_error)
    found = np.full(batch.size, np.nan, dtype=float if batch.is_real else complex)
    errors = np.full(batch.size, np.inf)
    allowance = (SLOW_ALLOWANCE if kernel.is_slow else FLOAT_ALLOWANCE) + method.is_independent
    for band, banded in batch.by_time(2.0):
        for group, crossing in crossings(banded, allowance, FLOAT_NATS):
            rows = band[group]
            found[rows], errors[rows] = _through(banded.take(group), crossing, method)
    return found, errors


def _through(batch: Batch, crossing: Crossing, method: Method) -> Floats:
    if is_below(batch, crossing, UNDERFLOW):
        return np.zeros(batch.size), np.zeros(batch.size)
    found = np.full(batch.size, np.nan, dtype=float if batch.is_real else complex)
    errors, is_open = np.full(batch.size, np.inf), np.ones(batch.size, dtype=bool)
    if batch.kernel.allows_contour and not (batch.kernel.is_opaque or method.is_independent):
        strips = contour.strips(batch, crossing)
        if (rows := np.flatnonzero(strips > contour.NARROWEST_STRIP)).size:
            enclosed, at = batch.take(rows), crossing._replace(place=take(crossing.place, rows))
            path = contour.hyperbola(enclosed, at, float(strips[rows].min()), FLOAT_NATS)
            found[rows], errors[rows], settled = contour.contour_floats(enclosed, path)
            is_open[rows] = ~settled
    if (rows := np.flatnonzero(is_open)).size:
        left, at = batch.take(rows), crossing._replace(place=take(crossing.place, rows))
        rule = line.line(left, at, FLOAT_NATS, method.budget)
        value, error = line.line_floats(left, rule)
        is_better = ~(errors[rows] <= error)
        found[rows[is_better]], errors[rows[is_better]] = value[is_better], error[is_better]
    if not found.all():  # terms that all underflow agree on 0, even if larger ones lie beyond them
        errors[(found == 0) & ~(highest_on_line(batch, crossing) < math.log(TINY))] = np.inf
    return found, errors


def point_batch(kernel: Kernel, values: Sequence[acb], time: acb) -> PointBatch | None:
    """The batch that plans the work for one point, or None if floats cannot hold the point."""
    columns = [as_column(value) for value in values]
    moment = as_column(time)
    if not (1e-290 < moment.item() < 1e290 and all(np.isfinite(each) for each in columns)):
        return None
    batch = Batch.of(kernel, columns, moment, np.zeros((1, 1)))
    return PointBatch(**vars(batch), balls=[value.mid() for value in values], bits=ctx.prec)


def as_column(value: acb) -> Array:
    """The midpoint of a ball, as an array with one row and one column."""
    return np.array([[float(value.real) if value.imag.is_zero() else complex(value)]])


def original_ball(kernel: Kernel, values: Sequence[acb], time: acb, method: Method) -> acb:
    """The original at one positive time, to nearly the working precision."""
    if (batch := point_batch(kernel, values, time)) is None:
        return UNDEFINED
    bits = ctx.prec + _foreseen_loss(batch, method)
    nats = max(bits - SPARE_BITS, 30) * math.log(2)
    ((_, crossing),) = crossings(batch, nats * (0.17 if method.is_independent else 0.36), nats)
    is_deep = crossing.size < TOO_DEEP_FOR_LINES and is_below(batch, crossing, crossing.size / 2)
    bound = widen(acb(0), arb(crossing.size / 3).exp()) if is_deep else UNDEFINED
    if crossing.excess > nats or (is_deep and crossing.size < TOO_DEEP):
        return bound
    place, moment = crossing.place.item(), time.real.mid()
    cancelled = (crossing.excess + math.log(2 + abs(place) * float(moment))) / math.log(2)
    if not math.isfinite(cancelled):
        return UNDEFINED
    with working_precision(32 * math.ceil((bits + cancelled + 4) / 32)):
        found, strip = None, contour.strips(batch, crossing).item()
        is_enclosed = kernel.allows_contour and strip > contour.NARROWEST_STRIP
        if is_enclosed and not (method.is_independent or _may_revive(batch, crossing, nats)):
            path = contour.hyperbola(batch, crossing, strip, nats + 4)
            found = contour.contour_ball(batch, path, moment, nats, crossing.excess)
        if found is None and is_deep:
            return bound
        if found is None:
            rule = line.line(batch, crossing, nats, method.budget)
            found = line.line_ball(batch, rule, moment, nats, crossing.excess)
        value, bulk = found
        if method.budget < math.inf and not value.rad() <= bulk * arb(14 - nats).exp():
            return UNDEFINED
        return widen(value, (abs(value.mid()) + bulk) * _input_error(batch, place, values, time))


def _foreseen_loss(batch: PointBatch, method: Method) -> int:
    """The bits that floats lose to cancellation, if F is slow enough to be worth asking them."""
    if not batch.kernel.is_slow:
        return 0
    value, error = original_floats(batch.kernel, batch.values, batch.time, batch.time_error, method)
    loss = np.log2(error / (TOLERANCE * np.abs(value))).item()
    return 16 * math.ceil(min(loss - 4, 64) / 16) if 4 < loss < math.inf else 0


def _may_revive(batch: PointBatch, crossing: Crossing, nats: float) -> bool:
    """Whether F may rise again beyond the end of a contour, with no singularity to warn of it."""
    return batch.kernel.is_opaque and ripple_height(batch, crossing.place, nats) > 0


def _input_error(batch: PointBatch, place: float, values: Sequence[acb], time: acb) -> arb:
    """The relative change that the radii of the inputs could make.

    The sums use the midpoints, since their cancellation would blow the radii up. The effect of
    the radii is read off the integrand near the crossing, with an allowance for oscillation.
    """
    inputs = [time, *values]
    doubt = max(each.rad() / each.abs_upper() if each.rad() > 0 else arb(0) for each in inputs)
    if doubt == 0:
        return arb(0)
    moment = float(time.real)
    s = objects([acb(place, 1 / moment)])

    def sample(balls: Sequence[acb]) -> acb:
        return batch.kernel.integrand(s, balls[0], balls[1:])[0]

    found = (s[0] * time).exp() * batch.kernel.ball(s[0], *(+value for value in values))
    change = found.rad()
    if not change <= 2**12 * doubt * abs(found):
        # Special functions can blow radii up as well, so the change is measured.
        middles = [each.mid() for each in inputs]
        found, change = sample(middles).mid(), arb(0)
        for index, each in enumerate(inputs):
            moved = [*middles[:index], (middles[index] + each.rad()).mid(), *middles[index + 1 :]]
            change += 2 * abs(sample(moved).mid() - found) if each.rad() > 0 else 0
    frequency = np.fmax.reduce(np.abs(batch.singularities.points.imag), axis=None, initial=0.0)
    if change.is_zero():
        return arb(0)
    return change / abs(found.mid()) * (4 + float(frequency) * moment)
