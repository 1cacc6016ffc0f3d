"""Seeded points of a domain, with simple values: ordinary ones first, then its far corners."""

import itertools
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import sympy as sp

from symlib.checking.domain import Domain
from symlib.checking.effort import Effort
from symlib.checking.ranges import Choice, Span
from symlib.errors import DomainError
from symlib.expressions.arrays import Array
from symlib.expressions.symbols import Point, substitute

_ATTEMPTS = 60
_DISTANCES = np.logspace(-12, 12, 385)
_MAX_ENUMERATED = 64

# No value is 1, which would hide a wrong power or a missing factor.
_ORDINARY = [sp.Rational(n, 20) for n in (40, 60, 10, 30, 15, 50, 5, 80, 25, 12, 8, 36)]
_SHARES = [sp.Rational(n, 20) for n in (4, 5, 6, 8, 10, 12, 14, 15, 16)]


class Size(Enum):
    """Where in its range a value is drawn."""

    ORDINARY = auto()
    IRREGULAR = auto()  # ordinary, with three digits, so that no identity holds by coincidence
    SMALL = auto()
    LARGE = auto()
    LOW_EDGE = auto()
    HIGH_EDGE = auto()


@dataclass(frozen=True)
class Sample:
    """A point to try.

    A difference at an `exact` point counts by itself, since the claim names that very point: a
    closed edge, or the case a = b. Elsewhere a difference must persist nearby.
    """

    point: Point
    ordinary: bool = False
    exact: bool = False


def draw_samples(domain: Domain, effort: Effort, seed: int) -> Iterator[Sample]:
    """About `effort.points` distinct points of the domain, or all of a small finite one."""
    if (everything := _all_points(domain)) is not None:
        yield from (Sample(point, ordinary=True, exact=True) for point in everything)
        return
    rng = random.Random(seed)
    # Each value of a short list gets its turn, even when the points are few.
    count = max(effort.points, *(min(len(_listed(domain, name) or ()), 12) for name in domain.free))
    seen: set[tuple[sp.Expr, ...]] = set()
    for turn, sizes in enumerate(itertools.islice(_plans(domain.free, rng), 3 * count)):
        for attempt in range(_ATTEMPTS):
            # Requirements may rule a plan out, or leave only a far corner of the ranges.
            plan = sizes if attempt < 15 else {name: rng.choice(list(Size)) for name in sizes}
            try:
                point = _draw_point(domain, plan, effort.reach, turn + attempt, rng)
            except (OverflowError, DomainError):  # an end of a range is too large to form here
                continue
            if point is not None:
                if (key := tuple(point.values())) not in seen:
                    seen.add(key)
                    ordinary = set(plan.values()) <= {Size.ORDINARY, Size.IRREGULAR}
                    yield Sample(point, ordinary, _is_on_edge(domain, point))
                break
        if len(seen) == count or (turn == 8 and not seen):
            return


def nearby(domain: Domain, point: Point) -> Point | None:
    """A point of the domain very close to `point`, off any jump that passes through it."""
    if not point.keys() >= domain.ranges.keys():
        return None
    for signs in itertools.islice(itertools.product((1, -1), repeat=len(domain.continuous)), 32):
        moved = dict(point)
        for index, (name, sign) in enumerate(zip(domain.continuous, signs, strict=True)):
            moved[name] += sign * (abs(point[name]) or 1) * sp.Rational(sp.prime(index + 4), 10**8)
        if (inside := domain.complete(moved)) is not None:
            return inside
    return None


def milder(domain: Domain, point: Point) -> Point | None:
    """A point of ordinary size whose positive values stand in the same order as these."""
    if not point.keys() >= domain.ranges.keys():
        return None
    positive = (name for name in domain.continuous if point[name].is_positive)
    roots = {name: simple_number(float(point[name]) ** 0.25, 0.002) for name in positive}
    return domain.complete({**point, **roots})


def line_through(domain: Domain, point: Point, name: str) -> Array:
    """Rising values of one symbol, at every scale from 0 and from the ends of its interval."""
    if not (isinstance(span := domain.ranges[name], Span) and point[name].is_real):
        return np.empty(0)
    low, high = (float(substitute(part, point)) for part in span.parts)
    ends = [end for end in (low, high) if np.isfinite(end)]
    line = np.concatenate([end + sign * _DISTANCES for end in (0, *ends) for sign in (1, -1)])
    return np.unique(line[(low < line) & (line < high)])


def simple_number(target: float, tolerance: float) -> sp.Rational:
    """The number with the fewest decimal digits within `tolerance` of `target`."""
    exponent = math.floor(math.log10(max(abs(target), tolerance))) + 1
    while True:
        for step in (sp.Integer(10) ** exponent, sp.Integer(10) ** exponent / 2):
            value = round(target / float(step)) * step
            if abs(float(value) - target) <= max(tolerance, 4 * math.ulp(target)):
                return value
        exponent -= 1


def _plans(names: list[str], rng: random.Random) -> Iterator[dict[str, Size]]:
    """A size for each symbol, point after point, in the order of their use to a short check."""
    ordinary = dict.fromkeys(names, Size.ORDINARY)
    yield ordinary
    for size in (Size.IRREGULAR, Size.SMALL, Size.ORDINARY, Size.LARGE):
        yield dict.fromkeys(names, size)
    yield {name: rng.choice((Size.LOW_EDGE, Size.HIGH_EDGE, Size.ORDINARY)) for name in names}
    for size in (Size.HIGH_EDGE, Size.LARGE, Size.IRREGULAR, Size.ORDINARY):
        yield dict.fromkeys(names, size)
    for size in (Size.HIGH_EDGE, Size.LOW_EDGE):
        yield from ({**ordinary, name: size} for name in names)
    while True:
        yield {name: rng.choice(list(Size)) for name in names}


def _draw_point(
    domain: Domain, sizes: dict[str, Size], reach: int, turn: int, rng: random.Random
) -> Point | None:
    values: dict[str, sp.Expr] = {}
    for index, (name, each) in enumerate(domain.ranges.items()):
        parts = [substitute(part, values) for part in each.parts]
        if listed := _listed(domain, name):
            lap = index * (turn // len(listed))  # so that two lists do not keep in step
            values[name] = substitute(listed[(turn + lap + 1) % len(listed)], values)
        elif isinstance(each, Span) and (parts[1] - parts[0]).is_extended_nonnegative:
            span = Span(parts[0], parts[1], each.low_closed, each.high_closed)
            draw = _draw_integer if each.integer else _draw_real
            # Equal values would hide two symbols that are swapped.
            for _ in range(3):
                if (value := draw(span, sizes[name], reach, rng)) not in values.values():
                    break
            values[name] = value
        else:
            return None
    return domain.complete(values)


def _draw_real(span: Span, size: Size, reach: int, rng: random.Random) -> sp.Expr:
    low, high = span.parts
    if low == high or (size is Size.LOW_EDGE and span.low_closed):
        return low
    if size is Size.HIGH_EDGE and span.high_closed:
        return high
    distance = _distance(size, reach, rng)
    if low.is_infinite:
        return rng.choice((1, -1)) * distance if high.is_infinite else high - distance
    if high.is_infinite:
        return low + distance * (max(1, sp.floor(abs(low))) if distance > 4 else 1)
    width = high - low
    if size in (Size.SMALL, Size.LOW_EDGE):
        offset = distance * min(width / 2, 1)
    elif size in (Size.LARGE, Size.HIGH_EDGE):
        offset = width - width / (2 * distance)
    elif width > 10 and rng.random() < 0.5:
        offset = distance
    else:
        offset = width * rng.choice(_SHARES)
    room = float(min(offset, width - offset))
    if size is Size.IRREGULAR:
        return simple_number(float(low + offset) + room * rng.uniform(-0.3, 0.3), room / 100)
    return simple_number(float(low + offset), room / 5)


def _distance(size: Size, reach: int, rng: random.Random) -> sp.Rational:
    """A distance from the end of a half-line."""
    if size is Size.ORDINARY:
        return rng.choice(_ORDINARY)
    if size is Size.IRREGULAR:
        return sp.Rational(rng.randrange(31, 300, 2), 100)
    nearest = 0.9 if size in (Size.LOW_EDGE, Size.HIGH_EDGE) else 0.4
    far = 2 * (reach / 2) ** rng.uniform(nearest, 1)
    value = far if size in (Size.LARGE, Size.HIGH_EDGE) else 1 / far
    return simple_number(value, value / 6)


def _draw_integer(span: Span, size: Size, reach: int, rng: random.Random) -> sp.Expr:
    first, last = _integer_ends(span)
    if size is Size.HIGH_EDGE and last.is_finite:
        return last
    if size in (Size.SMALL, Size.LOW_EDGE):
        steps = rng.randint(0, 1) if size is Size.SMALL else 0
    elif size in (Size.LARGE, Size.HIGH_EDGE):
        steps = rng.randint(5, min(reach, 20))
    else:
        steps = rng.randint(1, 5)
    if first.is_finite:
        return min(first + steps, last)
    return last - steps if last.is_finite else sp.Integer(rng.choice((1, -1)) * steps)


def _integer_ends(span: Span) -> tuple[sp.Expr, sp.Expr]:
    first = sp.ceiling(span.low) if span.low_closed else sp.floor(span.low) + 1
    last = sp.floor(span.high) if span.high_closed else sp.ceiling(span.high) - 1
    return first, last


def _listed(domain: Domain, name: str) -> tuple[sp.Expr, ...] | None:
    """The values of a symbol that has only a few."""
    each = domain.ranges[name]
    if isinstance(each, Choice):
        return each.parts
    first, last = _integer_ends(each)
    if each.integer and first.is_Integer and last.is_Integer:
        most = 12 if domain.continuous else _MAX_ENUMERATED
        return tuple(map(sp.Integer, range(first, last + 1))) if last - first < most else None
    return None


def _all_points(domain: Domain) -> list[Point] | None:
    lists = [_listed(domain, name) or () for name in domain.free]
    if not 0 < math.prod(map(len, lists)) <= _MAX_ENUMERATED:
        return None
    if any(value.free_symbols for values in lists for value in values):
        return None
    rows = (dict(zip(domain.free, row, strict=True)) for row in itertools.product(*lists))
    return [point for row in rows if (point := domain.complete(row)) is not None]


def _is_on_edge(domain: Domain, point: Point) -> bool:
    return any(
        point[name] == substitute(bound, point)
        for name in domain.continuous
        for bound in domain.ranges[name].parts
    )
