"""Integrals that cannot be enclosed, in balls, by the double-exponential rule with bisection.

The error is the change from one halving of the step to the next: an estimate, not a bound.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from flint import acb, arb, ctx

from symlib.expressions.precision import (
    UNDEFINED,
    RationalBall,
    infinite_sign,
    to_ball,
    widen,
    working_precision,
)
from symlib.numerics.loops.ball_gauss import Function
from symlib.numerics.loops.gauss import nodes_and_weights

GUARD_BITS = 22
"""The rule aims at the working precision less these bits."""

LIGHT_TAIL = 1000
MAX_STEPS = 256
FIRST_STEP = 0.25
REACH = 9.0
"""The largest |u|, at which a node is within e⁻⁶⁰⁰⁰ of the end."""


def integrate(
    integrand: Function,
    low: acb,
    high: acb,
    *marks: acb,
    stairs: Sequence[acb] = (),
    cheap: bool,
    smooth: bool = False,
) -> acb:
    """∫ integrand from `low` to `high`, split at those of `marks` that lie between them.

    `stairs` holds a start and a spacing, in turn, for each row of evenly spaced marks. A `cheap`
    integrand is given more nodes, and more precision at nodes where it cancels. A `smooth` one has
    no jump or kink but at the marks.
    """
    if not all(end.is_finite() or infinite_sign(end) for end in (low, high)):
        return UNDEFINED
    if low.real > high.real:
        return -integrate(integrand, high, low, *marks, stairs=stairs, cheap=cheap, smooth=smooth)
    inside = cuts_between(low, high, marks, stairs)[1:-1]
    rule = _Rule(integrand, cheap)
    has_treads = smooth and stairs and len(inside) < MAX_STEPS - 2
    pieces = [
        (rule.tread if has_treads and 0 < number < len(inside) else rule.piece)(*ends)
        for number, ends in enumerate(itertools.pairwise([low, *inside, high]))
    ]
    budget = ctx.prec * (400 if cheap else 30)
    while rule.evaluations < budget and all(piece.value.is_finite() for piece in pieces):
        worst = max(pieces, key=lambda piece: piece.change.mid())
        if not worst.change > sum(piece.floor for piece in pieces):
            break
        pieces.remove(worst)
        pieces += [rule.piece(worst.low, worst.middle), rule.piece(worst.middle, worst.high)]
    return sum((widen(piece.value, piece.change) for piece in pieces), acb(0))


def cuts_between(low: acb, high: acb, marks: Sequence[acb], stairs: Sequence[acb]) -> list[acb]:
    """The two ends, with the marks and steps between them in order. No piece is endless twice."""
    middle = [to_ball(0)] if infinite_sign(low) and infinite_sign(high) else []
    inside = (m for m in (*marks, *_steps(stairs, low), *middle) if low.real < m.real < high.real)
    return [low, *sorted(inside, key=lambda mark: mark.real.mid()), high]


def _steps(stairs: Sequence[acb], low: acb) -> Iterator[acb]:
    """The first MAX_STEPS marks of each row from `low` on."""
    for start, spacing in zip(stairs[::2], stairs[1::2], strict=True):
        width = abs(spacing)
        first = ((low - start).real / width).mid().floor().unique_fmpz() if low.is_finite() else 0
        yield from (start + (first + n) * width for n in range(MAX_STEPS))


@dataclass(eq=False)
class _Piece:
    low: acb
    high: acb
    middle: acb
    """Where to split the piece."""
    value: acb
    change: arb
    floor: arb
    """The change below which further work gains nothing."""


@dataclass
class _Rule:
    integrand: Function
    cheap: bool
    evaluations: int = 0
    peak: arb = None
    """The largest term met so far, on any piece: it sets the scale of what is negligible."""

    def __post_init__(self) -> None:
        self.peak = arb(0)
        self.tolerance = arb(2) ** (GUARD_BITS - ctx.prec)

    def piece(self, low: acb, high: acb) -> _Piece:
        if (high - low).is_zero() or (low.is_finite() and low.overlaps(high)):
            sliver = (high - low) * self.integrand([low.union(high)])[0]
            return _Piece(low, high, low, sliver if sliver.is_finite() else acb(0), arb(0), arb(0))
        terms, tails = self._scan(low, high)
        heaviest = max(terms, key=lambda u: terms[u].abs_upper().mid())
        negligible = self.peak * self.tolerance / 1024
        if low.is_finite() and not high.is_finite() and tails < negligible:
            # A light tail is cut off, since the rule for a finite range then needs fewer nodes.
            edge = max((u for u in terms if not abs(terms[u]) < negligible), default=heaviest)
            faint = (u for u in terms if u > edge and not terms[u].is_zero())
            edge = min(faint, default=edge + FIRST_STEP)
            end, centre = (_node(low, high, u)[0].mid() for u in (edge, heaviest))
            if (end - low).real < LIGHT_TAIL * (centre - low).real:
                piece = self.piece(low, end)
                return replace(piece, value=widen(piece.value, negligible))
        first, last, step = min(terms), max(terms), FIRST_STEP
        value, changes = step * sum(terms.values(), acb(0)), []
        while True:
            step /= 2
            count = round((last - first) / step)
            terms |= self._terms(low, high, [first + index * step for index in range(1, count, 2)])
            previous, value = value, step * sum(terms.values(), acb(0))
            changes.append(abs(value.mid() - previous.mid()).upper())
            floor = self.tolerance * step * sum(map(abs, terms.values())) + 2 * value.rad() + tails
            stalled = len(changes) > 3 and not changes[-1] * 64 < changes[-2]
            if not value.is_finite() or stalled or (len(changes) > 1 and changes[-1] <= floor):
                break
        bounded = low.is_finite() and high.is_finite()
        middle = _node(low, high, 0.0 if bounded else max(heaviest, 0.5))[0].mid()
        return _Piece(low, high, middle, widen(value, tails), changes[-1], floor.upper())

    def tread(self, low: acb, high: acb) -> _Piece:
        """A piece between two steps, on which Gauss's rule usually needs far fewer nodes."""
        if low.overlaps(high):
            return self.piece(low, high)
        previous = UNDEFINED
        for count in (ctx.prec // 8, ctx.prec // 6, ctx.prec // 3):
            terms = self._weighted(
                [partial(_gauss_node, low, high, count, k) for k in range(count)]
            )
            value = sum(terms, acb(0))
            change = abs(value.mid() - previous.mid()).upper()
            floor = self.tolerance * sum(map(abs, terms)) + 2 * value.rad()
            if previous.is_finite() and value.is_finite() and change <= floor:
                return _Piece(low, high, ((low + high) / 2).mid(), value, change, floor.upper())
            previous = value
        return self.piece(low, high)

    def _scan(self, low: acb, high: acb) -> tuple[dict[float, acb], arb]:
        """Terms at the first step, out to where they are negligible, and the size of the rest.

        An exact 0 may be a gap between pulses, so a cheap integrand is followed past its zeros.
        """
        known = self._terms(low, high, [FIRST_STEP * k for k in (0, *range(1, 9), *range(-8, 0))])
        terms, tails = {0.0: known[0.0]}, arb(0)
        for direction in (-1, 1):
            u, quiet, size = 0.0, 0, arb(0)
            gap: list[float] = []
            while quiet < 2 and abs(u) < REACH:
                u += direction * FIRST_STEP
                term = known[u] if u in known else self._terms(low, high, [u])[u]
                if not term.is_finite() and abs(u) > 2:
                    break
                terms[u], before, size = term, size, term.abs_upper()
                gap = [*gap, u] if term.is_zero() and abs(u) >= 2 else []
                if gap and self.cheap and not (low if direction < 0 else high).is_finite():
                    continue
                is_small = size < self.peak * self.tolerance / 1024 or term.contains(0)
                fading = not (size > before and not term.contains(0)) and self.peak > 0
                is_near = abs(u) >= 2 and _is_at_its_own_scale(low, high, u)
                quiet = quiet + 1 if is_small and fading and is_near else 0
            for idle in gap[2:]:
                del terms[idle]
            # Terms that are still large at the last node mean that the integral may diverge.
            tails += size if size <= self.peak / 2**20 else arb("inf")
        return terms, tails

    def _terms(self, low: acb, high: acb, places: list[float]) -> dict[float, acb]:
        terms = self._weighted([partial(_node, low, high, u) for u in places])
        return dict(zip(places, terms, strict=True))

    def _weighted(self, nodes: Sequence[Callable[[], tuple[acb, acb]]]) -> list[acb]:
        """The integrand times the weight at each node, with more bits where it cancels."""
        self.evaluations += len(nodes)
        terms, pending = [UNDEFINED] * len(nodes), list(range(len(nodes)))
        for factor in (1, 2, 4, 16, 64) if self.cheap else (1,):
            with working_precision(factor * ctx.prec):
                points, weights = zip(*(nodes[k]() for k in pending), strict=True)
                for k, value, weight in zip(pending, self.integrand(points), weights, strict=True):
                    terms[k] = value * weight
                    if value.is_finite():
                        self.peak = self.peak.max(terms[k].abs_lower())
            pending = [k for k in pending if not terms[k].rad() <= self.peak * self.tolerance]
            if not pending:
                break
        return terms


def _is_at_its_own_scale(low: acb, high: acb, u: float) -> bool:
    """Whether a node is near its end by that end's size, and not just by a vast range's."""
    if not (low.is_finite() and high.is_finite()):
        return True
    distance = abs(high - low) * (-arb.pi() * arb(abs(u)).sinh()).exp()
    return bool(100 * distance < 1 + abs(low if u < 0 else high))


def _gauss_node(low: acb, high: acb, count: int, k: int) -> tuple[acb, acb]:
    """The kth of `count` Gauss–Legendre points, and its weight."""
    root, weight = nodes_and_weights(count, ctx.prec)[k]
    return (low + high + (high - low) * root) / 2, (high - low) * weight / 2


def _node(low: acb, high: acb, u: float) -> tuple[acb, acb]:
    """The point x(u) and the weight dx/du."""
    low, high = (acb(e.exact) if isinstance(e, RationalBall) else e for e in (low, high))
    sinh, cosh = arb(u).sinh_cosh()
    if low.is_finite() and high.is_finite():
        small = (-arb.pi() * abs(sinh)).exp()
        offset = (high - low) * small / (1 + small)
        return (low + offset if u < 0 else high - offset), offset * arb.pi() * cosh / (1 + small)
    end, direction = (low, 1) if low.is_finite() else (high, -1)
    offset = (arb.pi() / 2 * sinh).exp() * (1 if end.contains(0) else abs(end.mid()))
    return end + direction * offset, acb(offset * arb.pi() / 2 * cosh)
