"""Simulation of the renewal model from its definition, which uses none of its transforms."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.models.renewal.marks import Marks

BLOCK = 2**15
"""The paths that advance together: few enough for their arrays to stay in the cache."""

MAX_DRAWS = 5e9
STEP_COST = 1000
"""The draws that take as long as the overhead of one step."""


@dataclass(frozen=True)
class Failures:
    """Simulated failures, as arrays with one entry a path. As an array it is `lifetime`."""

    lifetime: Samples
    failure_damage: Samples
    pre_failure_time: Samples
    pre_failure_damage: Samples
    shock_count: NDArray[np.int64]
    by_degradation: NDArray[np.bool_]
    """Whether wear, rather than a shock, took the damage to the threshold."""

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Samples:
        return np.array(self.lifetime, dtype=dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.lifetime)


def simulate(
    marks: Marks,
    first: Marks | None,
    drift: float,
    threshold: float,
    n: int,
    rng: np.random.Generator,
) -> Failures:
    """n paths, each followed from shock to shock until its damage reaches the threshold."""
    _refuse_endless_paths(marks, drift, threshold, n)
    kinds = (float, float, float, float, np.int64, bool)
    failures = Failures(*(np.empty(n, dtype=kind) for kind in kinds))
    for start in range(0, n, BLOCK):
        block = Failures(*(array[start : start + BLOCK] for array in vars(failures).values()))
        _follow(block, marks, first, drift, threshold, rng)
    return failures


def _follow(
    out: Failures,
    marks: Marks,
    first: Marks | None,
    drift: float,
    threshold: float,
    rng: np.random.Generator,
) -> None:
    # Sums of decimals such as 0.1 must reach the threshold when they do so exactly.
    level = threshold * (1 - 1e-13)
    paths = np.arange(len(out))
    damage, time, last_gap = np.zeros((3, len(out)))
    count = int(first is None)
    while paths.size:
        gaps, shocks = (marks if count or first is None else first).draw(paths.size, rng)
        reached = drift * gaps
        reached += damage
        reached += shocks
        has_failed = reached >= level
        failed, alive = np.flatnonzero(has_failed), np.flatnonzero(~has_failed)
        rows = paths.take(failed)
        out.pre_failure_damage[rows] = damage.take(failed)
        out.pre_failure_time[rows] = time.take(failed)
        out.failure_damage[rows] = reached.take(failed)
        out.shock_count[rows] = count
        last_gap[rows] = gaps.take(failed)
        time += gaps
        paths, damage, time, count = (
            paths.take(alive),
            reached.take(alive),
            time.take(alive),
            count + 1,
        )
    out.by_degradation[:] = out.pre_failure_damage + drift * last_gap >= level
    if drift:
        np.minimum(last_gap, (threshold - out.pre_failure_damage) / drift, out=last_gap)
        np.putmask(out.failure_damage, out.by_degradation, threshold)
    np.add(out.pre_failure_time, last_gap, out=out.lifetime)


def _refuse_endless_paths(marks: Marks, drift: float, threshold: float, n: int) -> None:
    gaps, shocks = marks.draw(10_000, np.random.default_rng(0))
    progress = np.minimum(drift * gaps + shocks, threshold).mean() / threshold
    if max(n, STEP_COST) > progress * MAX_DRAWS:
        steps = f"about {1 / progress:.0e}" if progress else "too many"
        raise DomainError(f"simulation would not finish: each path takes {steps} shocks")
