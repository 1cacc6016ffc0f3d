"""The trapezoid rule on a hyperbola that opens to the left, in the manner of Talbot.

The path is s(u) = c + μ·(sin α + sin(iu − α)). It crosses the real axis at c, and μ puts its focus
on the nearest singularity. The integrand is analytic in a strip around the real u-axis, so the
error falls geometrically as the step is halved, and the sums on coarser nodes measure it.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from flint import acb, arb, ctx

from symlib.expressions.arrays import Array
from symlib.numerics.inversion.ball_arrays import objects
from symlib.numerics.inversion.batch import Batch, PointBatch
from symlib.numerics.inversion.compiled import TOLERANCE, take
from symlib.numerics.inversion.saddle import Crossing, on_ladder

ANGLE = 0.7
"""α, a little below π/4, so that a Gaussian falls along the path."""

FOCUS = 1 / (1 - math.sin(ANGLE))
FULL_STRIP = math.pi / 2 - ANGLE
NARROWEST_STRIP = 0.4
HALVINGS = 3
EXTENSIONS = 6

SWELL = 8.0
"""The logarithm of the most that the integrand may grow along the path."""


class Hyperbola(NamedTuple):
    """A path, with the step and the end in u that should give `nats` of accuracy."""

    place: Array
    scale: float
    step: float
    end: float
    strip: float

    def nodes(self, u: Array) -> tuple[Array, Array]:
        """s(u), and ds/du divided by 2πi."""
        sinh, cosh, sin, cos = np.sinh(u), np.cosh(u), math.sin(ANGLE), math.cos(ANGLE)
        offsets = self.scale * (sin * (1 - cosh) + 1j * cos * sinh)
        return self.place + offsets, self.scale / (2 * math.pi) * (cos * cosh + 1j * sin * sinh)


def strips(batch: Batch, crossing: Crossing) -> Array:
    """For each point, how far in u the singularities are from the path: negative if outside."""
    points = batch.singularities.points
    if not points.imag.any():
        return np.full(batch.size, FULL_STRIP)
    scaled = (points - crossing.place) / (FOCUS * crossing.gap) - math.sin(ANGLE)
    widths = np.fmin.reduce(-np.arcsin(scaled).real - ANGLE, axis=1, initial=FULL_STRIP)
    return np.broadcast_to(widths, batch.size)


def hyperbola(batch: Batch, crossing: Crossing, strip: float, nats: float) -> Hyperbola:
    """The path through a crossing, for singularities that leave it this wide a strip."""
    scale, total = FOCUS * crossing.gap, nats + crossing.excess
    upright = scale * math.cos(ANGLE)
    time = float(batch.time.min())
    slope, spread = crossing.slope, crossing.spread
    steps = [
        strip / (nats + 2),
        ANGLE / (total + (scale - crossing.gap) * min(slope, 2 * time)),
        1 / (upright * (slope + math.hypot(slope, spread * math.sqrt(2 * nats))) + 1),
    ]
    exponential_end = math.acosh(1 + (total + 3) / (scale * math.sin(ANGLE) * time))
    gaussian_end = math.asinh(1.3 * math.sqrt(2 * total) / (upright * spread + 1e-9))
    end = max(exponential_end, min(gaussian_end, 2.0))
    return Hyperbola(crossing.place, scale, 2 * math.pi * min(steps), end, min(strip, ANGLE))


def _far_nodes(batch: Batch, path: Hyperbola, end: float) -> Array | None:
    """Sparse nodes from the end of the path out past the farthest singularity, if it is farther.

    The integrand can rise again there, as it does when shocks are all of nearly one size.
    """
    distance = np.fmax.reduce(np.abs(batch.singularities.points - path.place), axis=None, initial=0)
    last = math.asinh(2 * distance / path.scale)
    if not end < last < 200:
        return None
    u = np.linspace(end, last, min(4 + int(8 * (last - end)), 96))
    return path.nodes(u if batch.is_real else np.concatenate([u, -u]))[0]


def _far_size(batch: Batch, path: Hyperbola, end: float) -> Array:
    """The logarithm of a bound on the part of the integral that lies beyond `end`."""
    if (s := _far_nodes(batch, path, end)) is None:
        return np.full(1, -np.inf)
    polar = batch.polar(s)
    sizes = polar.growth + np.log(np.abs(polar.amplitude) * np.abs(s - path.place))
    # A special function may overflow so far out, where exp(s·t) is beyond all comparison.
    is_hidden = ~np.isfinite(polar.amplitude) & ((s.real - path.place) * batch.time < -600)
    sizes = np.where(is_hidden, -np.inf, np.where(np.isnan(sizes), np.inf, sizes))
    return sizes.max(axis=1)


def _weighted_terms(batch: Batch, path: Hyperbola, u: Array) -> tuple[Array, Array, Array]:
    """The integrand at u and −u added up, its sizes, and the sum of its errors."""
    s, weights = path.nodes(u if batch.is_real else np.concatenate([u, -u]))
    if u[0] == 0:
        weights[:: len(u)] /= 2
    if batch.is_real:
        return batch.real_terms(s, 2 * weights)
    terms, errors = batch.terms(s)
    upper, lower = np.split(terms * weights, 2, axis=1)
    return upper + lower, np.abs(upper) + np.abs(lower), errors @ np.abs(weights)


def contour_floats(batch: Batch, path: Hyperbola) -> tuple[Array, Array, Array]:
    """The original, its error, and whether the rule did all that floats allow."""
    values = np.empty(batch.size, dtype=float if batch.is_real else complex)
    errors, is_settled = np.empty(batch.size), np.empty(batch.size, dtype=bool)
    count = min(2 * int(path.end / path.step) + 3, 2000)
    for rows, piece in batch.pieces(count):
        own = path._replace(place=take(path.place, rows))
        values[rows], errors[rows], is_settled[rows] = _sum_floats(piece, own, count)
    return values, errors, is_settled


def _sum_floats(batch: Batch, path: Hyperbola, count: int) -> tuple[Array, Array, Array]:
    step, fine, coarse, rounding, bulk = path.step / 2, *np.zeros((4, 1))
    indices = np.arange(count)
    for _ in range(EXTENSIONS + 1):
        terms, sizes, errors = _weighted_terms(batch, path, step * indices)
        if indices[0] == 0:
            ceiling = (sizes[:, 0] + sizes[:, 1] + sizes[:, 2]) * (step * math.exp(SWELL))
        weights = np.full(len(indices), step)
        fine, coarse = fine + terms @ weights, coarse + terms @ (2 * weights * (indices % 2 == 0))
        rounding, bulk = rounding + step * errors, bulk + sizes @ weights
        tail, target = 4 * step * (sizes[:, -1] + sizes[:, -2]), TOLERANCE * np.abs(fine) + rounding
        count = int(indices[-1]) + 1
        if not ((tail > target) & (bulk < ceiling)).any():
            break
        indices = np.arange(count, count + count // 2)
    tail, change = tail + np.exp(_far_size(batch, path, step * count)), np.abs(fine - coarse)
    for _ in range(HALVINGS):
        if not ((change > 4 * target) & (tail < 2 * target) & (bulk < ceiling)).any():
            break
        step, count = step / 2, 2 * count
        terms, _, errors = _weighted_terms(batch, path, step * np.arange(1, count, 2))
        coarse, fine = fine, fine / 2 + step * terms.sum(axis=1)
        rounding, change = rounding / 2 + step * errors, np.abs(fine - coarse)
    has_converged = change + tail <= 10 * target
    error = rounding + np.where(has_converged, change + tail, np.inf)
    return fine, error, has_converged & (bulk <= ceiling)


def contour_ball(
    batch: PointBatch, path: Hyperbola, time: arb, nats: float, excess: float
) -> tuple[acb, arb] | None:
    """The original, and the size of the integrand at the saddle; None if the rule fails."""
    scale = arb(path.scale)
    centre = acb(arb(path.place.item()) + scale * arb(ANGLE).sin())

    def terms_at(step: float, multiples: range) -> Array:
        sines, cosines = _unit_nodes(step, multiples, ctx.prec)
        nodes = sines * acb(scale) + centre
        upper = batch.kernel.integrand(nodes, time, batch.balls) * cosines
        if batch.is_real:
            return upper
        return (
            upper + batch.kernel.integrand(nodes.conj(), time, batch.balls) * cosines.conj()
        ) / 2

    step, smallness = on_ladder(path.step, 8), arb(-nats - excess).exp()
    terms = _march(partial(terms_at, step), int(path.end / step) + 1, smallness)
    if terms is None:
        return None
    factor = scale / arb.pi()
    bulk = factor * max(each.abs_upper() for each in terms[:3]) * step
    target = bulk * smallness
    if not arb(_far_size(batch, path, step * len(terms)).item()).exp() <= 100 * target:
        return None
    for halvings in range(HALVINGS + 1):
        fine, middle, coarse = (
            factor * step * total for total in _nested_sums(terms, batch.is_real)
        )
        error = abs((fine - middle).mid())
        if batch.kernel.has_straight_cuts and batch.is_real:
            error *= _gain(error, abs((fine - coarse).mid()), arb(path.strip / step))
        if error <= 2**12 * target + fine.rad():
            margin = arb(0, (error + 100 * target).abs_upper())
            value = acb(fine) + acb(margin, 0 if batch.is_real else margin)
            return value, bulk * arb(-excess).exp()
        if halvings < HALVINGS:
            step /= 2
            terms = np.column_stack([terms, terms_at(step, range(1, 2 * len(terms), 2))]).ravel()
    return None


@lru_cache(maxsize=256)
def _unit_nodes(step: float, multiples: range, bits: int) -> tuple[Array, Array]:
    """sin(iu − α) and cos(iu − α). `bits` is the working precision, as a key for the cache."""
    pairs = [acb(-ANGLE, k * arb(step)).sin_cos() for k in multiples]
    return objects([sine for sine, _ in pairs]), objects([cosine for _, cosine in pairs])


def _march(terms_at: Callable[[range], Array], expected: int, smallness: arb) -> Array | None:
    """The terms up to where they are negligible; None if they swell or never get there."""
    terms = terms_at(range(min(max(expected, 8), 50 * ctx.prec)))
    start = max(each.abs_upper() for each in terms[:3])
    for _ in range(2 * EXTENSIONS):
        if not terms.sum().is_finite():
            return None
        if not max(each.abs_upper() for each in terms[::3]) <= start * math.exp(2 * SWELL):
            return None
        if all(each.abs_upper() <= start * smallness for each in terms[-2:]):
            return terms
        terms = np.concatenate([terms, terms_at(range(len(terms), len(terms) * 9 // 8 + 4))])
    return None


def _nested_sums(terms: Array, is_real: bool) -> list[acb | arb]:
    """The trapezoid sums on all nodes, on every second and on every fourth, per unit step."""
    fourth = terms[0] / 2 + terms[4::4].sum()
    second = fourth + terms[2::4].sum()
    sums = [second + terms[1::2].sum(), 2 * second, 4 * fourth]
    return [each.real for each in sums] if is_real else sums


def _gain(last: arb, before: arb, steps_across_strip: arb) -> arb:
    """A cautious bound on the factor by which the last halving of the step cut the error.

    Geometric convergence squares the factor of the halving before, and the width of the strip
    limits it. The worse of the two is taken, with ten bits to spare.
    """
    if not last < before:
        return arb(1)
    gain = ((last / before) ** 2).max((-arb.pi() * steps_across_strip).exp())
    return (1024 * gain).min(1)
