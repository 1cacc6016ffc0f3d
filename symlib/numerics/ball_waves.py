"""Fourier integrals and series, whose terms oscillate and fall only like a power.

The tail is faded out by a smooth window, which cancels a wave of frequency ω to within
exp(−(ω·width)²/4). A second window, later and wider, measures the error.
"""

import itertools
import math
import operator
from collections.abc import Callable, Sequence
from functools import partial

import sympy as sp
from flint import acb, arb, ctx

from symlib.expressions.precision import UNDEFINED, infinite_sign, to_ball, widen
from symlib.numerics import ball_quadrature, ball_series

Term = Callable[[acb], acb]

_WAVES = (sp.sin, sp.cos, sp.sinc, sp.besselj, sp.bessely)
_MAX_WAVES = 5
_MAX_PERIODS = 2000
_LATER = 1.4  # how much later and wider the second window is


def frequencies(body: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """Numbers whose real parts are the frequencies of the waves in `body`, if there are few."""
    phases = [part.args[-1] for part in body.atoms(*_WAVES)]
    phases += [-sp.I * part.exp for part in body.atoms(sp.exp) if part.exp.has(sp.I)]
    slopes = {_linear_part(phase, variable) for phase in phases} - {sp.S.Zero}
    if slopes and any(part.base == -1 and part.exp.has(variable) for part in body.atoms(sp.Pow)):
        slopes.add(sp.pi)
    usable = len(slopes) <= _MAX_WAVES and all(f.free_symbols <= body.free_symbols for f in slopes)
    return sorted(slopes, key=sp.default_sort_key) if usable else []


def steady_part(body: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The terms of `body` that hold no wave, and so must not be faded out."""
    terms = sp.Add.make_args(sp.expand_mul(body))
    return sp.Add(*(term for term in terms if not frequencies(term, variable)))


def _linear_part(phase: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    slopes = (term.diff(variable) for term in sp.Add.make_args(sp.expand_mul(phase)))
    return sp.Add(*(slope for slope in slopes if not slope.has(variable)))


def integrate(
    term: Term, steady: Term, slopes: Sequence[acb], low: acb, high: acb, *marks: acb
) -> acb:
    """∫ term from `low` to ∞, or undefined if it is no slowly fading wave."""
    if infinite_sign(low) < 0 < infinite_sign(high):
        mirrored = (lambda y: term(-y)), (lambda y: steady(-y))
        left = integrate(*mirrored, slopes, to_ball(0), high, *(-mark for mark in marks))
        return left + integrate(term, steady, slopes, to_ball(0), high, *marks)
    beats = [beat for beat in _beats(slopes) if beat > 0]
    if not (beats and low.is_finite() and infinite_sign(high) > 0):
        return UNDEFINED
    period = 2 * math.pi / max(beats)
    start = max(0.0, *(float(each.real) for each in (low, *marks))) + 2 * math.pi / min(beats)

    def faded(window: Term, first: float, last: float) -> acb:
        count = math.ceil((last - float(low.real)) / period)
        if count > _MAX_PERIODS:
            return UNDEFINED
        edges = [low, *(low.mid() + period * k for k in range(1, count + 1))]
        pieces = (
            ball_quadrature.integrate(
                lambda y: term(y) * window(y),
                *ends,
                *marks,
                cheap=True,
                smooth=True,
                stairs=(ends[0], acb(period)),
            )
            for ends in itertools.pairwise([*edges[:-1:200], edges[-1]])
        )
        rest = partial(ball_quadrature.integrate, lambda y: steady(y) * (1 - window(y)), cheap=True)
        return sum(pieces, rest(acb(first), high, acb(last)))

    return _by_two_windows(faded, lambda y: term(y) - steady(y), start, min(beats))


def add_up(term: Term, slopes: Sequence[acb], low: acb, high: acb) -> acb:
    """Σ term(k) from `low` to ∞, or undefined if it is no slowly fading wave."""
    slowest = min(abs(math.remainder(beat, 2 * math.pi)) for beat in _beats(slopes))
    if not (slowest > 0 and low.is_finite() and infinite_sign(high) > 0):
        return UNDEFINED

    def faded(window: Term, first: float, last: float) -> acb:
        if last - float(low.real) > ball_series.MAX_TERMS / 8:
            return UNDEFINED
        return ball_series.add_up(lambda k: term(k) * window(k), low, to_ball(math.ceil(last)))

    return _by_two_windows(faded, term, max(0.0, float(low.real)) + 64, slowest)


def _beats(slopes: Sequence[acb]) -> list[float]:
    """The frequencies that products of the waves may have."""
    signs = itertools.product((-1, 0, 1), repeat=len(slopes))
    speeds = [slope.real for slope in slopes]
    beats = (sum(map(operator.mul, row, speeds), arb(0)) for row in signs)
    return [abs(float(beat)) for beat in beats if not beat.contains(0)] or [0.0]


def _by_two_windows(
    faded: Callable[[Term, float, float], acb], wave: Term, start: float, frequency: float
) -> acb:
    """`faded(window, first, last)` is the total under a window that falls from first to last."""
    if not (math.isfinite(start + frequency) and _fades_like_a_power(wave, start, frequency)):
        return UNDEFINED
    reach = math.sqrt(ctx.prec * math.log(2))
    if not _has_no_peak(wave, start + 2 * reach**2 / frequency, 10 / frequency):
        return UNDEFINED
    totals = []
    for scale in (1, _LATER):
        width = scale * 2 * reach / frequency
        centre = scale * start + reach * width
        window = partial(_window, centre, width)
        totals.append(faded(window, centre - reach * width, centre + reach * width))
    # A steady part that was not seen makes the two differ, and by less than their error.
    change = totals[1] - totals[0]
    return widen(totals[1], change) if abs(change.mid()) <= 256 * change.rad() else UNDEFINED


def _window(centre: float, width: float, y: acb) -> acb:
    return ((y - centre) / width).erfc() / 2


def _fades_like_a_power(wave: Term, start: float, frequency: float) -> bool:
    """Whether it falls to 0, without which a window would still give a total, but not quickly."""

    def height(place: float) -> arb:
        whole = (math.ceil(place * (1 + k / 17) + k / frequency) for k in range(12))
        return max(wave(to_ball(each)).abs_upper() for each in whole)

    heights = [height(start * 2.0**n) for n in (0, 12, 24, 288, 300)]
    falls = all(after < 0.7 * before for before, after in itertools.pairwise(heights))
    return falls and heights[1] > heights[0] * arb(2) ** -200


def _has_no_peak(wave: Term, start: float, margin: float) -> bool:
    """Whether its bound never rises along a strip round the tail: a window would erase a peak."""
    places = (start * 1.2**n for n in range(120))
    bounds = [wave(acb(arb(1.1 * x, 0.1 * x), arb(0, margin))).abs_upper() for x in places]
    is_bounded = all(bound.is_finite() for bound in bounds)
    return is_bounded and all(after <= before for before, after in itertools.pairwise(bounds))
