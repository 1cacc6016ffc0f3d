"""Timing two ways to do the same work, and reporting their ratio."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple


class Side(NamedTuple):
    """One way to do the work: its CPU seconds, and its worst relative error."""

    name: str
    seconds: float
    error: float


class Comparison(NamedTuple):
    """symlib against a rival, with the least ratio of their times that is aimed at."""

    work: str
    ours: Side
    rival: Side | None
    target: float

    @property
    def ratio(self) -> float | None:
        return None if self.rival is None else self.rival.seconds / self.ours.seconds


def timed(work: Callable[[], Any], budget: float = 0.5) -> tuple[float, Any]:
    """The least CPU time over runs that fill `budget` seconds, at least two, and the result.

    The first run pays for compilation, which is cached. No value is.
    """
    times: list[float] = []
    while len(times) < 2 or sum(times[1:]) < budget:
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result
