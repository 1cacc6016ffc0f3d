"""Points on both sides of each place where a formula changes its form."""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
import sympy as sp

from symlib.checking.domain import Domain
from symlib.checking.points import Sample, line_through, simple_number
from symlib.errors import SymlibError
from symlib.expressions.arrays import Array
from symlib.expressions.nodes import NumericalNode
from symlib.expressions.symbols import Point, names_of, sorted_symbols, substitute
from symlib.numerics.floats import compile_floats

_MAX_KINKS = 16


def kink_samples(
    exprs: Sequence[sp.Expr], domain: Domain, samples: Sequence[Sample], most: int
) -> list[Sample]:
    """Up to `most` more points, so that every piece of the formulas is visited.

    A kink is the zero set of a function g, such as the argument of Abs. From each point found
    so far, one symbol is moved across the zeros, and a point is kept if its signs of g are new.
    """
    kinks = _kinks(exprs, domain)
    if not kinks or not samples:
        return []
    seen = {_signs(kinks, sample.point) for sample in samples if sample.ordinary}
    found: list[Sample] = []
    for name in domain.free:
        moving = [kink for kink in kinks if name in names_of(kink)]
        for base in [*samples[:2], *found] if moving else ():
            for value, exact in _across(moving, base.point, name, domain, kinks):
                point = domain.complete({**base.point, name: value})
                if point is not None and (signs := _signs(kinks, point)) not in seen:
                    seen.add(signs)
                    found.append(Sample(point, ordinary=not exact, exact=exact))
                    if len(found) == most:
                        return found
    return found


def _kinks(exprs: Sequence[sp.Expr], domain: Domain) -> dict[sp.Expr, bool]:
    """Each function g, and whether g = 0 is a case of its own."""
    kinks: dict[sp.Expr, bool] = {}
    for expr in exprs:
        free = expr.free_symbols
        for part in sp.preorder_traversal(expr):
            for kink in _switches(part):
                usable = kink.free_symbols <= free and not kink.has(NumericalNode, sp.Integral)
                if usable and domain.varies(kink):
                    kinks[kink] = kinks.get(kink, False) or isinstance(part, sp.Eq | sp.Ne)
    return dict(itertools.islice(kinks.items(), _MAX_KINKS))


def _switches(part: sp.Basic) -> list[sp.Expr]:
    if isinstance(part, sp.Abs | sp.sign | sp.Heaviside):
        return [part.args[0]]
    if isinstance(part, sp.Min | sp.Max | sp.Rel | sp.KroneckerDelta):
        return [one - other for one, other in itertools.combinations(part.args, 2)]
    if isinstance(part, sp.floor | sp.ceiling):
        return [part.args[0] - 1, part.args[0] - 2]
    if isinstance(part, sp.log) or (part.is_Pow and not part.args[1].is_integer):
        return [] if part.args[0].is_nonnegative else [part.args[0]]
    return []


def _across(
    moving: list[sp.Expr], base: Point, name: str, domain: Domain, kinks: dict[sp.Expr, bool]
) -> Iterator[tuple[sp.Expr, bool]]:
    """Values of one symbol beside each zero through `base`, and on it if it is a case."""
    if not (line := line_through(domain, base, name)).size:
        return
    low, high = (float(substitute(part, base)) for part in domain.ranges[name].parts)
    zeros = {zero: kink for kink in moving for zero in _zeros(kink, base, name, line)}
    marks = [low, *sorted(zeros), high]
    for before, zero, after in zip(marks, marks[1:], marks[2:], strict=False):
        if name not in domain.continuous:
            yield from ((sp.Integer(round(zero) + step), False) for step in (-1, 0, 1))
            continue
        for neighbour in (before, after):
            step = np.copysign(
                min(abs(neighbour - zero) / 2, abs(zero) / 4 or 0.5), neighbour - zero
            )
            if step:
                yield simple_number(zero + step, abs(step) / 2), False
        if kinks[zeros[zero]]:
            yield sp.Rational(Fraction(zero).limit_denominator(10_000)), True


def _zeros(kink: sp.Expr, base: Point, name: str, line: Array) -> Iterator[float]:
    """The first few places on the line where `kink` changes sign."""
    for start in _crossings(kink, base, name, line)[:3]:
        bracket = line[start : start + 2]
        for _ in range(5):
            finer = np.linspace(bracket[0], bracket[1], 200)
            if (inside := _crossings(kink, base, name, finer)).size:
                bracket = finer[inside[0] : inside[0] + 2]
        # Rounding makes the zero, and so the points beside it, the same on every machine.
        yield float(f"{bracket.mean():.10g}") if bracket[0] * bracket[1] > 0 else 0.0


def _crossings(kink: sp.Expr, base: Point, name: str, line: Array) -> Array:
    signs = np.sign(_floats(kink, {**base, name: line}))
    return np.flatnonzero((signs[:-1] * signs[1:] < 0) | ((signs[:-1] != 0) & (signs[1:] == 0)))


def _signs(kinks: dict[sp.Expr, bool], point: Point) -> tuple[float, ...]:
    values = np.nan_to_num([_floats(kink, point) for kink in kinks])
    return tuple(np.sign(np.where(np.abs(values) < 1e-14, 0, values)))


def _floats(kink: sp.Expr, values: Point) -> Array:
    symbols = sorted_symbols(kink.free_symbols)
    try:
        arrays = [np.asarray(values[symbol.name], dtype=float) for symbol in symbols]
        return np.real(compile_floats(kink, symbols, errors=False)(*arrays))
    except (SymlibError, TypeError):  # a complex point, or a function with no float form
        return np.full(np.broadcast_shapes(*map(np.shape, values.values())), np.nan)
