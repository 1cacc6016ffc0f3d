"""The original of one kernel at positive times: on a contour where that is valid, else a line."""

import math
from collections.abc import Sequence

import numpy as np
from flint import acb, arb, ctx

from symlib.expressions.nodes import Array, Floats
from symlib.expressions.precision import UNDEFINED, widen, working_precision
from symlib.numerics.inversion import contour, line
from symlib.numerics.inversion.batch import Batch, PointBatch
from symlib.numerics.inversion.compiled import take
from symlib.numerics.inversion.kernel import Kernel
from symlib.numerics.inversion.saddle import Crossing, crossings

TOLERANCE = 1e-12
FLOAT_NATS = 31.0
FLOAT_ALLOWANCE = 3.0

SPARE_BITS = 12
"""How far short of the working precision a ball may fall."""


def original_floats(
    kernel: Kernel, values: Sequence[Array], time: Array, time_error: Array, independent: bool
) -> Floats:
    """The original and its error for columns of parameter values and positive times.

    The `independent` method is the line, through another crossing than the usual one.
    """
    batch = Batch.of(kernel, values, time, time_error)
    found = np.full(batch.size, np.nan, dtype=float if batch.is_real else complex)
    errors = np.full(batch.size, np.inf)
    allowance = FLOAT_ALLOWANCE + independent
    for band, banded in batch.by_time(2.0):
        for group, crossing in crossings(banded, allowance, FLOAT_NATS):
            rows = band[group]
            found[rows], errors[rows] = _through(banded.take(group), crossing, independent)
    return found, errors


def _through(batch: Batch, crossing: Crossing, independent: bool) -> Floats:
    found = np.full(batch.size, np.nan, dtype=float if batch.is_real else complex)
    errors, is_open = np.full(batch.size, np.inf), np.ones(batch.size, dtype=bool)
    if batch.kernel.allows_contour and not independent:
        strips = contour.strips(batch, crossing)
        if (rows := np.flatnonzero(strips > contour.NARROWEST_STRIP)).size:
            enclosed, at = batch.take(rows), crossing._replace(place=take(crossing.place, rows))
            path = contour.hyperbola(enclosed, at, float(strips[rows].min()), FLOAT_NATS - 4)
            found[rows], errors[rows], settled = contour.contour_floats(enclosed, path, TOLERANCE)
            is_open[rows] = ~settled
    if (rows := np.flatnonzero(is_open)).size:
        left, at = batch.take(rows), crossing._replace(place=take(crossing.place, rows))
        value, error = line.line_floats(left, line.line(left, at, FLOAT_NATS), TOLERANCE)
        is_better = ~(errors[rows] < error)
        found[rows[is_better]], errors[rows[is_better]] = value[is_better], error[is_better]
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


def original_ball(kernel: Kernel, values: Sequence[acb], time: acb, independent: bool) -> acb:
    """The original at one positive time, to nearly the working precision."""
    if (batch := point_batch(kernel, values, time)) is None:
        return UNDEFINED
    nats = max(ctx.prec - SPARE_BITS, 30) * math.log(2)
    ((_, crossing),) = crossings(batch, nats * (0.17 if independent else 0.36), nats)
    place, moment = crossing.place.item(), time.real.mid()
    cancelled = (crossing.excess + math.log(2 + abs(place) * float(moment))) / math.log(2)

    def transform(s: acb) -> acb:
        return kernel.ball(s, *batch.balls)

    def integrand(s: acb) -> acb:
        return (s * moment).exp() * kernel.ball(s, *batch.balls)

    with working_precision(ctx.prec + int(cancelled) + 16):
        found = None
        strip = contour.strips(batch, crossing).item()
        if kernel.allows_contour and not independent and strip > contour.NARROWEST_STRIP:
            path = contour.hyperbola(batch, crossing, strip, nats + 4)
            found = contour.contour_ball(batch, path, integrand, nats, crossing.excess)
        if found is None:
            rule = line.line(batch, crossing, nats)
            found = line.line_ball(batch, rule, transform, moment, nats, crossing.excess)
        value, bulk = found
        return widen(value, (abs(value.mid()) + bulk) * _input_error(batch, place, values, time))


def _input_error(batch: PointBatch, place: float, values: Sequence[acb], time: acb) -> arb:
    """The relative change that the radii of the inputs could make.

    The sums use the midpoints, since their cancellation would blow the radii up. The effect of
    the radii is read off the integrand near the crossing, with an allowance for oscillation.
    """
    if time.is_exact() and all(value.is_exact() for value in values):
        return arb(0)
    moment = float(time.real)
    s = acb(place, 1 / moment)
    sample = (s * time).exp() * batch.kernel.ball(s, *(+value for value in values))
    if sample.is_zero():
        return arb(0)
    frequency = np.fmax.reduce(np.abs(batch.singularities.points.imag), axis=None, initial=0.0)
    return sample.rad() / abs(sample.mid()) * (4 + float(frequency) * moment)
