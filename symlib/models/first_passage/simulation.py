"""First-passage times from simulated paths.

Drift, growth and shocks are simulated exactly. Endless small jumps and Gaussian noise are drawn
a step at a time, and a step's passage is put at a uniform time inside it. Pilot runs choose the
steps so that each holds about 1/256 of the failures, which bounds the error of the law.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

import numpy as np
import sympy as sp

from symlib.expressions.arrays import Samples
from symlib.processes.paths import Jumps, Window, drift_at, first_instant, in_floats, once_started
from symlib.processes.sources import Impulse, Source

_NEVER = 1e100
_BATCH = 250_000  # paths
_JUMPS_A_STEP = 8  # for each path, on average
_TIE = 1e-13  # sizes that add up to the threshold may miss it by this share, through rounding

Pilots = tuple[tuple[int, int], ...]
"""For each pilot run, its paths and the steps that they choose."""

FINE: Pilots = ((256, 16), (512, 64), (4096, 256))
COARSE: Pilots = ((256, 16),)

Run = Callable[[Samples, int], Samples]
"""Gives n failure times, from the times at which the steps end."""


def simulate_rising(
    sources: tuple[Source, ...],
    threshold: float,
    n: int,
    rng: np.random.Generator,
    pilots: Pilots = FINE,
) -> Samples:
    """n first passages of a process that never falls."""
    with np.errstate(over="ignore", invalid="ignore"):
        return _in_batches(
            partial(_rise, sources, threshold, rng), n, pilots * is_stepwise(sources)
        )


def simulate_brownian(
    sources: tuple[Source, ...],
    threshold: float,
    n: int,
    rng: np.random.Generator,
    pilots: Pilots = FINE,
) -> Samples:
    """n first passages of a Wiener process."""
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        return _in_batches(partial(_diffuse, sources, threshold, rng), n, pilots)


def is_stepwise(sources: tuple[Source, ...]) -> bool:
    """Whether the paths have endless small jumps or noise, and so are drawn a step at a time."""
    origins = (source.origin for source in sources)
    return any(each._jump_scale() is not None or each._diffusion() != 0 for each in origins)


def _in_batches(run: Run, n: int, pilots: Pilots) -> Samples:
    nodes = np.array([2.0**-30])
    for paths, steps in pilots:
        times = run(nodes, paths)
        if (times := times[(times > 0) & (times < np.inf)]).size:
            nodes = _nodes_for(times, steps)
    sizes = [min(_BATCH, n - done) for done in range(0, n, _BATCH)]
    return np.concatenate([np.empty(0), *(run(nodes, size) for size in sizes)])


def _nodes_for(times: Samples, steps: int) -> Samples:
    """Quantiles of `times`, closer together in the tails, and steps that grow away from them."""
    levels = (1 - np.cos(np.linspace(0, np.pi, int(steps * np.pi / 2)))) / 2
    inner = np.quantile(times, levels)
    spread = np.subtract(*np.log(np.quantile(times, [0.9, 0.1]))) or 1.0
    outer = np.cumsum(min(spread, 2.0) / 20 * 1.2 ** np.arange(16))
    return np.unique(np.concatenate([inner[0] * np.exp(-outer), inner, inner[-1] * np.exp(outer)]))


def _ends(nodes: Samples, sources: tuple[Source, ...]) -> Iterator[float]:
    starts = (float(source.start) for source in sources)
    beyond = nodes[-1] * 2.0 ** np.arange(1, np.log2(_NEVER / nodes[-1]))
    return iter(sorted({time for time in chain(nodes, starts, beyond) if time > 0}))


def _diffuse(
    sources: tuple[Source, ...], threshold: float, rng: np.random.Generator, nodes: Samples, n: int
) -> Samples:
    """Between two levels the path is a Brownian bridge, whose chance of crossing is known."""
    times, alive, room, now = np.full(n, np.inf), np.arange(n), np.full(n, threshold), 0.0
    for end in _ends(nodes, sources):
        windows = [Window(source, now, end) for source in sources]
        variance = max(sum(w.total(w.source.origin._diffusion(), 2) for w in windows), 0)
        mean = sum(np.diff(drift_at(source, [now, end]))[0] for source in sources)
        left = room - rng.normal(mean, np.sqrt(variance), alive.size)
        crossed = rng.random(alive.size) < np.exp(-2 * room * left / variance)
        times[alive[crossed]] = rng.uniform(now, end, crossed.sum())
        alive, room, now = alive[~crossed], left[~crossed], end
        if not alive.size:
            break
    return times


def _rise(
    sources: tuple[Source, ...], threshold: float, rng: np.random.Generator, nodes: Samples, n: int
) -> Samples:
    passages, alive = _Passages(sources, threshold, n), np.arange(n)
    held = np.zeros((len(sources), n))  # the random part of each source, for the living paths
    for windows in _windows(sources, nodes):
        held = np.stack(
            [_grown(row, w.gain(w.start)) for row, w in zip(held, windows, strict=True)]
        )
        jumps = [window.draw(alive.size, rng) for window in windows]
        after = held + np.stack([each.totals(alive.size) for each in jumps])
        start, end = max(windows[0].start, 0), windows[0].end
        failed = passages.level(np.asarray(end), after, end) > passages.limit(end)
        if failed.any():
            passages.record(alive[failed], held[:, failed], _only(jumps, failed), start, end)
            alive, after = alive[~failed], after[:, ~failed]
        held = after
        if not alive.size:
            break
    return passages.times()


def _windows(sources: tuple[Source, ...], nodes: Samples) -> Iterator[list[Window]]:
    """The history up to time 0, and then steps that are halved until they can be held."""
    yield [Window(source, min(first_instant(source), 0.0), 0.0) for source in sources]
    now = 0.0
    for node in _ends(nodes, sources):
        while now < node:
            end = node
            while any(_is_too_long(Window(source, now, end)) for source in sources):
                end = (now + end) / 2
            end = max(end, float(np.nextafter(now, np.inf)))
            yield [Window(source, now, end) for source in sources]
            now = end


def _is_too_long(window: Window) -> bool:
    origin = window.source.origin
    if isinstance(window.source, Impulse) or origin._jump_scale() is not None:
        return False
    if window.end <= np.nextafter(np.nextafter(window.start, np.inf), np.inf):
        return False
    expected = window.total(origin._activity())
    return expected > _JUMPS_A_STEP or (expected > 1e-12 and window.gain(window.start) > _NEVER)


def _grown(level: Samples, gain: Samples | float) -> Samples:
    return np.where(level > 0, level * gain, 0.0) if np.any(gain != 1) else level


def _only(jumps: list[Jumps], chosen: np.ndarray) -> list[Jumps]:
    """The jumps of the chosen paths, with those paths numbered afresh."""
    numbers, kept = np.cumsum(chosen) - 1, [chosen[each.paths] for each in jumps]
    pairs = zip(jumps, kept, strict=True)
    return [Jumps(numbers[each.paths[k]], each.times[k], each.sizes[k]) for each, k in pairs]


class _Passages:
    """For each failed path, an interval without jumps that holds or ends in its passage."""

    def __init__(self, sources: tuple[Source, ...], threshold: float, n: int) -> None:
        self.sources, self.threshold = sources, threshold
        self.low, self.high, self.ends = np.zeros(n), np.full(n, np.inf), np.zeros(n)
        self.held = np.zeros((len(sources), n))
        self._diffuse = [
            (source, source.total(source.origin._exponent(sp.S.One), 0))
            for source in sources
            if source.origin._activity() is sp.oo
        ]

    def limit(self, ends: Samples | float) -> Samples:
        """The level above which a path has failed by `ends`.

        Once endless small jumps have begun, a level that rounds to the threshold exceeds it.
        """
        is_above = np.zeros(np.shape(ends), dtype=bool)
        for source, activity in self._diffuse:
            is_above |= once_started(source, activity, ends) > 0
        return self.threshold * np.where(is_above, 1 - _TIE, 1 + _TIE)

    def level(self, times: Samples, held: Samples, ends: Samples | float) -> Samples:
        """The level at `times`, of random parts that would have grown to `held` at `ends`."""
        level = np.zeros(held.shape[1:])
        for source, part in zip(self.sources, held, strict=True):
            if source.growth != sp.S.Zero:
                growth = in_floats(source.growth)
                part = _grown(part, np.exp(growth(times) - growth(ends)))
            level += part + drift_at(source, times)
        return level

    def record(
        self, paths: np.ndarray, held: Samples, jumps: list[Jumps], start: float, end: float
    ) -> None:
        """Lay each path's jumps out in order, and find the first after which it has failed."""
        owners = np.repeat(np.arange(len(jumps)), [each.paths.size for each in jumps])
        rows, times, sizes = Jumps.joined(jumps)
        order = np.lexsort((times, rows))
        owners, rows, times, sizes = owners[order], rows[order], times[order], sizes[order]
        columns = 1 + np.arange(rows.size) - np.searchsorted(rows, rows)
        instants = np.full((paths.size, columns.max(initial=0) + 2), end)
        instants[:, 0], instants[rows, columns] = start, np.maximum(times, start)
        parts = np.zeros((len(jumps), *instants.shape))
        parts[:, :, 0], parts[owners, rows, columns] = held, sizes
        parts = np.cumsum(parts, axis=2)
        over = self.level(instants, parts, end) > self.limit(end)
        over[:, -1] = True
        first, each = 1 + np.argmax(over[:, 1:], axis=1), np.arange(paths.size)
        self.low[paths], self.high[paths] = instants[each, first - 1], instants[each, first]
        self.held[:, paths], self.ends[paths] = parts[:, each, first - 1], end

    def times(self) -> Samples:
        """The ends of the intervals, or by bisection the instants when the level creeps over."""
        (failed,) = np.nonzero(self.high < np.inf)
        before_jump = self.level(self.high[failed], self.held[:, failed], self.ends[failed])
        creeps = failed[before_jump > self.limit(self.ends[failed])]
        low, high = self.low[creeps], self.high[creeps]
        held, ends = self.held[:, creeps], self.ends[creeps]
        reach = np.minimum(self.threshold, self.limit(ends))
        high = np.where(self.level(low, held, ends) >= reach, low, high)
        for _ in range(60 if creeps.size else 0):
            middle = (low + high) / 2
            reached = self.level(middle, held, ends) >= self.threshold
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        self.high[creeps] = high
        return self.high
