"""A law's formulas at trial values of its parameters, for what SymPy cannot tell from signs."""

import itertools
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy as sp

from symlib.checking.domain import Domain
from symlib.checking.effort import SPECIAL
from symlib.checking.points import draw_samples
from symlib.checking.premises import in_floats
from symlib.expressions.arrays import Array
from symlib.expressions.requirements import Requirement
from symlib.expressions.symbols import Point, sorted_symbols

Span: TypeAlias = tuple[sp.Expr, sp.Expr]

_POINTS = 8
_DISTANCES = np.geomspace(1e-6, 1e6, 241) * 1.0137


class Curve(NamedTuple):
    """The values of a function and their errors, at rising `places`, for one `point`."""

    point: Point
    places: Array
    values: Array
    errors: Array


def trial_points(symbols: Iterable[sp.Symbol], requires: Iterable[Requirement]) -> list[Point]:
    """A few seeded values of the symbols, which meet the requirements."""
    return _trial_points(sorted_symbols(symbols), tuple(requires))


@lru_cache(maxsize=256)
def _trial_points(symbols: tuple[sp.Symbol, ...], requires: tuple[Requirement, ...]) -> list[Point]:
    domain = Domain.of(sp.S.Zero, symbols, requires)
    return [each.point for each in itertools.islice(draw_samples(domain, SPECIAL, 0), _POINTS)]


def places_within(span: Span, point: Point) -> Array:
    """Rising places inside the span, at every scale from its ends."""
    low, high = (
        float(end) if end.is_infinite else in_floats(end, point)[0][0].real for end in span
    )
    if np.isfinite(low) and np.isfinite(high):
        places = low + (high - low) * _DISTANCES / (1 + _DISTANCES)
    else:
        centre = next((end for end in (low, high) if np.isfinite(end)), 0.0)
        places = centre + np.concatenate([-_DISTANCES[::-1], _DISTANCES])
    return np.asarray(places[(low < places) & (places < high)])


def curves(
    function: sp.Expr, y: sp.Symbol, span: Span, requires: Iterable[Requirement]
) -> Iterator[Curve]:
    """The function of y over the span, at each trial point."""
    for point in trial_points(sp.Tuple(function, *span).free_symbols - {y}, requires):
        if (places := places_within(span, point)).size:
            with np.errstate(all="ignore"):
                yield Curve(point, places, *in_floats(function, point, y, tuple(places)))


def sign_over(function: sp.Expr, y: sp.Symbol, span: Span, requires: Iterable[Requirement]) -> int:
    """1 or −1 if the function keeps that sign over the span, and otherwise 0."""
    if function.is_positive or function.is_negative:
        return 1 if function.is_positive else -1
    signs = set()
    for curve in curves(function, y, span, requires):
        if (np.abs(curve.values.imag) > curve.errors).any():
            return 0
        signs |= set(np.sign(curve.values.real[np.abs(curve.values) > curve.errors]))
    return int(signs.pop()) if len(signs) == 1 else 0
