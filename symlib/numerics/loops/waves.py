"""Fourier integrals and series, whose terms oscillate and fall too slowly to be followed out.

The tail is a sum of waves g(x)·exp(iωx), and is faded out by the window ½·erfc((x − c)/σ). If g is
analytic and bounded in a sector, and tends to 0, the path of what the window removes can be lifted
by ωσ²/2. That shows it to be below exp(−ω²σ²/4) times the bound on g.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy as sp

from symlib.expressions.arrays import Array
from symlib.numerics.enclosures import regions
from symlib.numerics.enclosures.bounder import bounder_of
from symlib.numerics.enclosures.enclosure import SMOOTH
from symlib.numerics.enclosures.end_forms import end_form
from symlib.numerics.enclosures.lines import RIM, SEGMENT
from symlib.numerics.enclosures.nodes import HankelAmplitude
from symlib.numerics.enclosures.regions import Regions
from symlib.numerics.loops.points import Column, Points
from symlib.numerics.loops.survey import D
from symlib.numerics.program import outermost_limit, symbols_of

Spectrum: TypeAlias = dict[sp.Expr, sp.Expr]
"""The amplitude at each frequency."""
Method: TypeAlias = Callable[[sp.Expr, Points], Column]

_MAX_WAVES = 64
_DOUBLINGS = 24  # of the place from which the amplitudes must be analytic
_START = sp.Dummy("start", positive=True)
_WIDTH, _MARGIN = (sp.Dummy(name, positive=True) for name in ("sigma", "margin"))
_FIRST, _LAST = (sp.Dummy(name, positive=True, integer=True) for name in ("first", "last"))


class _Window(NamedTuple):
    """A window that falls from 1 at `start` to 0 at start + 2·margin, and what it leaves."""

    start: float
    margin: float
    width: float
    steady: sp.Expr
    log_error: float


def has_waves(body: sp.Expr, variable: sp.Symbol, points: Points) -> Array:
    """The points at which `body` is a sum of waves, some of which have a frequency."""
    frequencies = [each for each in _spectrum(body, variable) if each != 0]
    speeds = (points.nearest(each) != 0 for each in points.values(*frequencies))
    return np.any([np.zeros(points.size, dtype=bool), *speeds], axis=0)


def integral(loop: sp.Expr, point: Points, integrate: Method) -> Column | None:
    """An integral with an infinite limit at one point, or None if its waves cannot be bounded."""
    body, y, low, high = outermost_limit(loop)
    if low is -sp.oo:
        mirrored = sp.Integral(body.xreplace({y: -y}), (y, 0 if high is sp.oo else -high, sp.oo))
        halves = [mirrored, *([sp.Integral(body, (y, 0, high))] if high is sp.oo else [])]
        found = [integral(half, point, integrate) for half in halves]
        parts = [each for each in found if each is not None]
        return _total(point, parts, -math.inf) if len(parts) == len(halves) else None
    if high is not sp.oo or (window := _window(body, y, low, point, is_sum=False)) is None:
        return None
    point = _with_window(point, window, {_START: window.start})
    fading = (body - window.steady) * _fading(y, _START)
    pieces = [(body, low, _START), (fading, _START, _START + 2 * _MARGIN)]
    pieces += [(window.steady, _START, high)] * (window.steady != 0)
    parts = [integrate(sp.Integral(each, (y, *ends)), point) for each, *ends in pieces]
    return _total(point, parts, window.log_error)


def series(loop: sp.Expr, point: Points, add_up: Method) -> Column | None:
    """A series at one point, or None if its waves cannot be bounded."""
    body, n, low, high = outermost_limit(loop)
    if (window := _window(body, n, low, point, is_sum=True)) is None:
        return None
    first = math.ceil(window.start) + 1
    point = _with_window(point, window, {_FIRST: first, _LAST: first + int(2 * window.margin) + 1})
    fading = (body - window.steady) * _fading(n, _FIRST - sp.S.Half)
    parts = [(body, low, _FIRST - 1), (fading, _FIRST, _LAST)]
    parts += [(window.steady, _FIRST, high)] * (window.steady != 0)
    found = [add_up(sp.Sum(each, (n, *ends)), point) for each, *ends in parts]
    return _total(point, found, window.log_error)


def _fading(x: sp.Expr, start: sp.Expr) -> sp.Expr:
    return sp.erfc((x - start - _MARGIN) / _WIDTH) / 2


def _with_window(point: Points, window: _Window, more: dict[sp.Symbol, float]) -> Points:
    numbers = {_MARGIN: window.margin, _WIDTH: window.width, **more}
    return point.given({symbol: point.exactly([value]) for symbol, value in numbers.items()})


def _total(point: Points, parts: Sequence[Column], log_error: float) -> Column:
    return point.totals(np.concatenate(parts), np.zeros(len(parts), int), np.array([log_error]))


def _window(
    body: sp.Expr, variable: sp.Symbol, low: sp.Expr, point: Points, is_sum: bool
) -> _Window | None:
    if low in (_START, _FIRST):  # the steady part of another window
        return None
    spectrum = _spectrum(body, variable)
    first, *speeds = (point.nearest(each)[0].real for each in point.values(low, *spectrum))
    steady, amplitudes, slowest = sp.S.Zero, [], math.inf
    for (frequency, amplitude), speed in zip(spectrum.items(), speeds, strict=True):
        if not math.isfinite(speed + first):
            return None
        turns = round(speed / (2 * math.pi)) if is_sum else 0  # integers see no whole turn
        if (left := abs(speed - 2 * math.pi * turns)) <= 1e-9 * abs(speed):
            steady += amplitude * sp.exp(sp.I * (frequency - 2 * sp.pi * turns) * variable)
        else:
            amplitudes.append(amplitude.xreplace({variable: D}))
            slowest = min(slowest, left * (1 - 1e-6))
    if not amplitudes:
        return None
    starts = (max(first, 0) + 4 / slowest) * 2.0 ** np.arange(_DOUBLINGS)
    bounds = np.logaddexp.reduce([_log_bounds(each, point, starts) for each in amplitudes])
    if not (bounds < np.inf).any():
        return None
    # A later start may have a far smaller bound, once it is clear of a pole.
    chosen = int(np.argmax(bounds < np.append(bounds[1:], bounds[-1]) + 20))
    nats = point.bits * math.log(2) + 12
    margin = 2 * nats / slowest
    error = bounds[chosen] + math.log(64 * (margin + 1)) - nats
    return _Window(starts[chosen], margin, 2 * math.sqrt(nats) / slowest, steady, error)


def _log_bounds(amplitude: sp.Expr, point: Points, starts: Array) -> Array:
    """The logarithm of a bound in the sector from each start, or ∞ unless it also tends to 0."""
    count = len(starts)
    sectors = regions.tails(np.log(starts) - 1e-12, np.ones(count), angle=math.pi / 4 + 1e-9)
    area = Regions.joined([sectors, regions.slow_tails(np.array([100.0]))])
    bounds, fades = np.full(count, np.inf), False
    for form in (amplitude, None):
        form = end_form(amplitude, D, True) if form is None else form
        if form is None or (bounder := bounder_of(form, D)) is None:
            continue
        constants = point.constants(bounder.constants)
        found = bounder.enclose(area, constants, np.zeros(count + 1, int), point.is_rigorous)
        if np.all(found.is_zero):
            return -bounds
        (heights, slopes), is_smooth = found.polar.size[1], found.flaw == SMOOTH
        fades |= bool(((slopes[SEGMENT] < 0) & (heights[SEGMENT] < np.inf)).any())
        bounds = np.minimum(
            bounds, np.where(is_smooth & (slopes[RIM] <= 0), heights[RIM], np.inf)[:-1]
        )
        if fades and bounds[:4].min() < np.inf:
            break
    return bounds if fades else np.full(count, np.inf)


@lru_cache(maxsize=4096)
def _spectrum(expr: sp.Expr, x: sp.Symbol) -> Spectrum:
    """`expr` as Σ g·exp(iωx). What is no such sum is left whole, as an amplitude of frequency 0."""
    whole = {sp.S.Zero: expr}
    if x not in symbols_of(expr):
        return whole
    if isinstance(expr, sp.exp):
        return _exponential(expr.args[0], x) or whole
    if expr.is_Pow and x in symbols_of(expr.exp) and x not in symbols_of(expr.base):
        return _exponential(expr.exp * sp.log(expr.base), x) or whole
    if expr.is_Add or expr.is_Mul:
        found = reduce(_added if expr.is_Add else _multiplied, (_spectrum(a, x) for a in expr.args))
    elif expr.is_Pow and expr.exp.is_Integer and 1 < expr.exp <= 12:
        found = reduce(_multiplied, [_spectrum(expr.base, x)] * int(expr.exp))
    elif isinstance(expr, sp.re | sp.im):
        scale = sp.S.Half if isinstance(expr, sp.re) else -sp.I / 2
        half = {w: scale * g for w, g in _spectrum(expr.args[0], x).items()}
        found = _added(half, {-w: sp.conjugate(g, evaluate=False) for w, g in half.items()})
    else:
        rewritten = _as_exponentials(expr)
        found = whole if rewritten is None else _spectrum(rewritten, x)
    return found if len(found) <= _MAX_WAVES and set(found) != {0} else whole


def _as_exponentials(expr: sp.Expr) -> sp.Expr | None:
    if isinstance(expr, sp.sin | sp.cos):
        forwards, backwards = (
            sp.exp(sign * sp.I * expr.args[0], evaluate=False) for sign in (1, -1)
        )
        parts = (forwards, backwards if isinstance(expr, sp.cos) else -backwards)
        return sp.Add(*parts) / (2 if isinstance(expr, sp.cos) else 2 * sp.I)
    if isinstance(expr, sp.sinc):
        return sp.sin(expr.args[0]) / expr.args[0]
    if isinstance(expr, sp.besselj | sp.bessely):
        z = expr.args[1]
        hankel = HankelAmplitude(*expr.args) * sp.exp(sp.I * z) / sp.sqrt(z)
        return (sp.re if isinstance(expr, sp.besselj) else sp.im)(hankel, evaluate=False)
    return None


def _exponential(exponent: sp.Expr, x: sp.Symbol) -> Spectrum | None:
    terms = [
        term.as_independent(x, as_Add=False) for term in sp.Add.make_args(sp.expand_mul(exponent))
    ]
    rate = sp.Add(*(scale for scale, shape in terms if shape == x))
    if rate.is_real:
        return None
    rest = sp.Add(*(scale * shape for scale, shape in terms if shape != x))
    return {sp.im(rate): sp.exp(sp.re(rate) * x + rest)}


def _added(first: Spectrum, second: Spectrum) -> Spectrum:
    return {w: first.get(w, 0) + second.get(w, 0) for w in {**first, **second}}


def _multiplied(first: Spectrum, second: Spectrum) -> Spectrum:
    if len(first) > _MAX_WAVES:  # too many already, and the product will be left whole
        return first
    products = ({w + v: g * h} for w, g in first.items() for v, h in second.items())
    return reduce(_added, products)
