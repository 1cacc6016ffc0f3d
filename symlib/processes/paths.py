"""Sample paths, drawn window by window from each source's definition."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from symlib.errors import AccuracyError, DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.powers import replaced
from symlib.expressions.symbols import t
from symlib.numerics.floats import compile_floats
from symlib.processes.sources import Impulse, Source

MAX_JUMPS = 50_000_000
"""The most jumps that are held at once."""

_SCALE_STEP = 0.05  # the most that a jump scale may change, relatively, while it is held constant
_GRADED = np.unique(np.concatenate([np.linspace(0, 1, 1025), np.geomspace(1e-15, 1, 1025)]))


class Jumps(NamedTuple):
    """For each jump: the path that takes it, its time, and its size at the end of the window."""

    paths: NDArray[np.intp]
    times: Samples
    sizes: Samples

    @classmethod
    def none(cls) -> "Jumps":
        """No jumps."""
        return cls(np.empty(0, dtype=np.intp), np.empty(0), np.empty(0))

    @classmethod
    def joined(cls, parts: "list[Jumps]") -> "Jumps":
        """All the jumps of `parts`."""
        if len(parts) == 1:
            return parts[0]
        return cls(*map(np.concatenate, zip(cls.none(), *parts, strict=True)))

    def totals(self, n: int) -> Samples:
        """The sum of the jumps of each of n paths."""
        return np.bincount(self.paths, self.sizes, minlength=n).astype(float, copy=False)


@dataclass(frozen=True)
class Window:
    """A source between two times, in floats."""

    source: Source
    start: float
    end: float

    def total(self, rate: sp.Expr, degree: Any = 0) -> float:
        """∫ rate·gain^degree over the window, for a rate in the source's own time."""
        carried = self.gain(self.start) ** float(degree)
        before, after = self._accumulated(rate, degree, np.array([self.start, self.end]))
        return float(after - before * carried)

    def value(self, parameter: sp.Expr, times: Any) -> Any:
        """A parameter of the source's origin, at the given times."""
        if not parameter.has(t):
            return float(parameter)
        return in_floats(replaced(parameter, {t: self.source.clock}))(times)

    def gain(self, times: Any) -> Any:
        """The factor by which a jump at each of `times` has grown at the end of the window."""
        if not self.source.growth:
            return 1.0
        growth = in_floats(self.source.growth)
        return np.exp(growth(self.end) - growth(times))

    def arrivals(
        self, rate: sp.Expr, n: int, rng: np.random.Generator
    ) -> tuple[NDArray[np.intp], Samples]:
        """The paths and the times of the points of n Poisson processes."""
        expected = n * max(self.total(rate), 0)
        if not expected <= MAX_JUMPS:
            raise AccuracyError(f"cannot simulate {expected:.2g} jumps at once: use fewer paths")
        fractions = rng.random(rng.poisson(expected))
        if fractions.size and (rate * self.source.clock.diff(t)).has(t):
            mesh = self.start + (self.end - self.start) * _GRADED
            counts = np.maximum.accumulate(self._accumulated(rate, 0, mesh))
            fractions = np.interp(counts[0] + fractions * (counts[-1] - counts[0]), counts, _GRADED)
        paths = rng.integers(max(n, 1), size=fractions.size)
        return paths, self.start + (self.end - self.start) * fractions

    def lumps(self, sizes: Samples, rng: np.random.Generator) -> Jumps:
        """Each path's whole increment, as one jump at a uniform time."""
        times = self.end - (self.end - self.start) * rng.random(sizes.size)
        return Jumps(np.arange(sizes.size), times, sizes)

    def draw(self, n: int, rng: np.random.Generator) -> Jumps:
        """What n paths receive in (start, end], before the source's sign is applied."""
        origin, begins = self.source.origin, float(self.source.start)
        if isinstance(self.source, Impulse):
            arrives = self.start < begins <= self.end
            return origin._draw(self, n, rng) if arrives else Jumps.none()
        if self.end <= begins:
            return Jumps.none()
        parts = []
        for start, end in pairwise(self._cuts(max(self.start, begins))):
            jumps = origin._draw(Window(self.source, start, end), n, rng)
            parts.append(jumps._replace(sizes=jumps.sizes * self.gain(end)))
        return Jumps.joined(parts)

    def _cuts(self, start: float) -> list[float]:
        """Times between which the scale of the jumps is nearly constant."""
        scale = self.source.origin._jump_scale()
        if scale is None or not (scale.has(t) or self.source.growth):
            return [start, self.end]
        mesh = start + (self.end - start) * _GRADED[_GRADED > 1e-3]
        changes = np.abs(np.diff(np.log(self.value(scale, mesh) * self.gain(mesh))))
        stages = np.floor(np.cumsum(np.nan_to_num(changes, posinf=0)) / _SCALE_STEP)
        inner = mesh[:-1][np.diff(stages, prepend=0) > 0]
        return [start, *inner, self.end]

    def _accumulated(self, rate: sp.Expr, degree: Any, times: Samples) -> Samples:
        return once_started(self.source, _total(self.source, rate, degree), times)


@lru_cache(maxsize=512)
def _total(source: Source, rate: sp.Expr, degree: Any) -> sp.Expr:
    return source.total(rate, degree)


@lru_cache(maxsize=512)
def in_floats(expr: sp.Expr) -> Callable[[Any], Samples]:
    """An expression in t, as a function of an array of times."""
    compiled = compile_floats(expr, (t,), errors=False)

    def function(times: Any) -> Samples:
        times = np.asarray(times, dtype=float)
        with np.errstate(all="ignore"):
            return np.broadcast_to(np.real(compiled(times)), times.shape)

    return function


def once_started(source: Source, total: sp.Expr, times: Any) -> Samples:
    """A total that is 0 until the source starts, at the given times."""
    times = np.asarray(times, dtype=float)
    values, started = np.zeros(times.shape), times > first_instant(source)
    if total != 0:
        values[started] = in_floats(total)(times[started])
    return values


def drift_at(source: Source, times: Any) -> Samples:
    """The deterministic part of a source, at the given times."""
    return source.sign * once_started(source, _total(source, source.origin._speed(), 1), times)


def sample_paths(
    sources: tuple[Source, ...], times: ArrayLike, n: int, rng: np.random.Generator
) -> Samples:
    """n paths of the sum of `sources` at `times`, with a row for each path."""
    try:
        instants = np.atleast_1d(np.asarray(times, dtype=float))
    except (TypeError, ValueError):
        raise DomainError(f"times must be numbers, but are {times!r}") from None
    if instants.ndim != 1 or not (np.isfinite(instants) & (instants >= 0)).all():
        raise DomainError("times must be a list of finite numbers that are not negative")
    ordered, order = np.unique(instants, return_inverse=True)
    levels = np.zeros((ordered.size, n))
    for source in sources:
        level, before = np.zeros(n), first_instant(source)
        for row, now in enumerate(ordered):
            if now > before:
                window, before = Window(source, before, now), now
                carried = level * window.gain(window.start) if level.any() else level
                level = carried + window.draw(n, rng).totals(n)
            levels[row] += source.sign * level
        levels += drift_at(source, ordered)[:, None]
    if np.isnan(levels).any():
        raise AccuracyError("the simulated levels overflow, or a parameter is undefined")
    return levels[order].T


def first_instant(source: Source) -> float:
    """A time just before anything of the source has happened."""
    start = float(source.start)
    return float(np.nextafter(start, -np.inf)) if isinstance(source, Impulse) else start
