"""The trapezoid rule on a hyperbola that opens to the left, in the manner of Talbot.

The path is s(u) = c + μ·(sin α + sin(iu − α)). It crosses the real axis at c, and μ puts its focus
on the nearest singularity. The integrand is analytic in a strip around the real u-axis, so the
error falls geometrically as the step is halved, and the sums on coarser nodes measure it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from symlib.expressions.nodes import Array
from symlib.expressions.precision import UNDEFINED
from symlib.numerics.inversion.batch import Batch
from symlib.numerics.inversion.saddle import Crossing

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
    distances = np.abs(batch.singularities.points - path.place)
    last = math.asinh(2 * np.fmax.reduce(distances, axis=None, initial=0.0) / path.scale)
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
    """The integrand at u and −u added up, its size, and its error. The node 0 counts twice."""
    if not batch.is_real:
        s, weights = path.nodes(np.concatenate([u, -u]))
        terms, errors = batch.terms(s)
        parts = (terms * weights, np.abs(terms * weights), errors * np.abs(weights))
        terms, sizes, errors = (part[:, : len(u)] + part[:, len(u) :] for part in parts)
        return terms, sizes, errors
    s, weights = path.nodes(u)
    polar = batch.polar(s)
    amplitude, scale = 2 * weights * polar.amplitude, np.exp(polar.growth)
    sizes = scale * np.abs(amplitude)
    terms = sizes * np.cos(polar.phase + np.angle(amplitude))
    return terms, sizes, sizes * polar.drift + scale * (2 * np.abs(weights) * polar.slack)


def contour_floats(batch: Batch, path: Hyperbola, tolerance: float) -> tuple[Array, Array, Array]:
    """The original, its error, and whether the rule did all that floats allow."""
    values = np.empty(batch.size, dtype=float if batch.is_real else complex)
    errors, is_settled = np.empty(batch.size), np.empty(batch.size, dtype=bool)
    count = min(2 * int(path.end / path.step) + 3, 2000)
    for rows, piece in batch.pieces(count):
        values[rows], errors[rows], is_settled[rows] = _sum_floats(
            piece,
            path._replace(place=path.place[rows if len(path.place) > 1 else [0]]),
            count,
            tolerance,
        )
    return values, errors, is_settled


def _sum_floats(
    batch: Batch, path: Hyperbola, count: int, tolerance: float
) -> tuple[Array, Array, Array]:
    step = path.step / 2
    terms, sizes, errors = _weighted_terms(batch, path, step * np.arange(count))
    ceiling = sizes[:, :3].max(axis=1) * math.exp(SWELL)
    weights = np.ones((count, 2))
    weights[0], weights[1::2, 1] = 0.5, 0.0
    fine, coarse = (terms @ (weights * [step, 2 * step])).T
    rounding, bulk = errors @ (step * weights[:, 0]), sizes @ (step * weights[:, 0])
    for _ in range(EXTENSIONS):
        tail = step * (sizes[:, -1] + sizes[:, -2])
        if not np.any((tail > tolerance * np.abs(fine) + rounding) & (bulk < ceiling)):
            break
        more = np.arange(count, count + count // 2)
        terms, sizes, errors = _weighted_terms(batch, path, step * more)
        fine = fine + step * terms.sum(axis=1)
        coarse = coarse + 2 * step * terms[:, more % 2 == 0].sum(axis=1)
        rounding, bulk = rounding + step * errors.sum(axis=1), bulk + step * sizes.sum(axis=1)
        count += len(more)
    tail = 4 * step * (sizes[:, -1] + sizes[:, -2]) + np.exp(_far_size(batch, path, step * count))
    change = np.abs(fine - coarse)
    for _ in range(HALVINGS):
        target = tolerance * np.abs(fine) + rounding
        if not np.any((change > target) & (tail < 8 * target) & (bulk < ceiling)):
            break
        step, count = step / 2, 2 * count
        terms, _, errors = _weighted_terms(batch, path, step * np.arange(1, count, 2))
        coarse, fine = fine, fine / 2 + step * terms.sum(axis=1)
        rounding, change = rounding / 2 + step * errors.sum(axis=1), np.abs(fine - coarse)
    has_converged = change + tail <= 10 * (tolerance * np.abs(fine) + rounding)
    error = rounding + np.where(has_converged, change + tail, np.inf)
    return fine, error, has_converged & (bulk <= ceiling)


def contour_ball(
    batch: Batch,
    path: Hyperbola,
    transform: Callable[[acb], acb],
    time: arb,
    nats: float,
    excess: float,
) -> tuple[acb, arb] | None:
    """The original, and the size of the integrand at the saddle; None if the rule fails."""
    scale, angle = arb(path.scale), arb(ANGLE)
    centre = arb(path.place.item()) + scale * angle.sin()

    def integrand(s: acb) -> acb:
        return (s * time).exp() * transform(s)

    def term(u: arb) -> acb:
        sine, cosine = acb(-angle, u).sin_cos()
        upper = integrand(centre + scale * sine) * cosine
        if batch.is_real:
            return upper
        return (upper + integrand(centre + scale * sine.conjugate()) * cosine.conjugate()) / 2

    step, smallness = arb(path.step), arb(-nats - excess).exp()
    terms = _march(term, step, smallness, limit=int(8 * path.end / path.step) + 20)
    if terms is None:
        return None
    factor = scale / arb.pi()
    bulk = factor * max(each.abs_upper() for each in terms[:3]) * step
    target = bulk * smallness
    if not arb(_far_size(batch, path, path.step * len(terms)).item()).exp() <= 100 * target:
        return None
    for halvings in range(HALVINGS + 1):
        parts = [each.real for each in terms] if batch.is_real else terms
        fine, middle, coarse = (
            factor * step * k * (sum(parts[k::k]) + parts[0] / 2) for k in (1, 2, 4)
        )
        error = abs((fine - middle).mid())
        if batch.kernel.has_straight_cuts and batch.is_real:
            error *= _gain(error, abs((fine - coarse).mid()), path.strip / step)
        if error <= 2**12 * target + fine.rad():
            margin = arb(0, (error + 100 * target).abs_upper())
            return acb(fine) + acb(margin, 0 if batch.is_real else margin), bulk * arb(
                -excess
            ).exp()
        if halvings < HALVINGS:
            step /= 2
            terms = [z for k, old in enumerate(terms) for z in (old, term((2 * k + 1) * step))]
    return None


def _march(term: Callable[[arb], acb], step: arb, smallness: arb, limit: int) -> list[acb] | None:
    """The terms up to where they are negligible; None if they swell or never get there."""
    terms = [term(k * step) for k in range(3)]
    start = max(each.abs_upper() for each in terms)
    floor, ceiling, quiet = start * smallness, start * math.exp(2 * SWELL), 0
    while quiet < 2:
        latest = term(len(terms) * step) if len(terms) < limit else UNDEFINED
        if not (size := latest.abs_upper()) <= ceiling or not size.is_finite():
            return None
        terms.append(latest)
        quiet = quiet + 1 if size <= floor else 0
    return terms


def _gain(last: arb, before: arb, steps_across_strip: arb) -> arb:
    """A cautious bound on the factor by which the last halving of the step cut the error.

    Geometric convergence squares the factor of the halving before, and the width of the strip
    limits it. The worse of the two is taken, with ten bits to spare.
    """
    if not last < before:
        return arb(1)
    gain = ((last / before) ** 2).max((-arb.pi() * steps_across_strip).exp())
    return (1024 * gain).min(1)
