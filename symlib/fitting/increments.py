"""From a table of inspections to the independent increments that a likelihood needs."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from symlib.errors import DomainError
from symlib.expressions.arrays import Array


class Reading(NamedTuple):
    """One inspection of a unit. The start that is assumed at time 0 has no row."""

    time: float
    level: float
    row: int | None = None

    def __str__(self) -> str:
        source = "the assumed start" if self.row is None else f"row {self.row}"
        return f"{source} (time {self.time:.12g}, level {self.level:.12g})"


@dataclass(frozen=True)
class Increments:
    """The changes of level Δx over the times Δt between each unit's successive readings."""

    durations: Array
    changes: Array
    skipped_rows: tuple[int, ...]


def increments(
    unit: ArrayLike, time: ArrayLike, level: ArrayLike, *, rising: bool, from_zero: bool
) -> Increments:
    """The increments of a table whose rows are in any order, and are counted from 0.

    Rows without a level, and exact repeats, are skipped. `rising` demands that every level
    exceed the one before. `from_zero` starts a unit with no reading at time 0 from level 0.
    """
    readings, skipped = _readings_by_unit(unit, time, level)
    durations, changes = [], []
    for name, path in readings.items():
        path.sort(key=lambda reading: reading.time)
        if from_zero and path[0].time > 0:
            path.insert(0, Reading(0.0, 0.0))
        for before, after in pairwise(path):
            duration, change = after.time - before.time, after.level - before.level
            if duration == 0 and change == 0 and after.row is not None:
                skipped.append(after.row)
                continue
            if duration == 0:
                raise DomainError(f"unit {name} has two levels at one time: {before} and {after}")
            if rising and change <= 0:
                verb = "falls" if change < 0 else "does not rise"
                raise DomainError(
                    f"the level of unit {name} {verb} from {before} to {after}, but this process "
                    "always rises: fit Wiener, or make the level NaN to skip the row"
                )
            durations.append(duration)
            changes.append(change)
    return Increments(np.array(durations), np.array(changes), tuple(sorted(skipped)))


def _readings_by_unit(
    unit: ArrayLike, time: ArrayLike, level: ArrayLike
) -> tuple[dict[Any, list[Reading]], list[int]]:
    units, times, levels = _column("unit", unit), _column("time", time), _column("level", level)
    if not len(units) == len(times) == len(levels):
        lengths = f"{len(units)}, {len(times)} and {len(levels)}"
        raise DomainError(f"unit, time and level must be equally long, but have {lengths} rows")
    readings: dict[Any, list[Reading]] = {}
    skipped = []
    for row, (name, when, height) in enumerate(zip(units, times, levels, strict=True)):
        if _is_missing(height):
            skipped.append(row)
            continue
        if _is_missing(name):
            raise DomainError(f"row {row} has a level but no unit")
        if _is_missing(when):
            raise DomainError(f"row {row} has a level but no time")
        reading = Reading(_number("time", when, row), _number("level", height, row), row)
        if reading.time < 0:
            raise DomainError(f"{reading} has a negative time")
        readings.setdefault(name, []).append(reading)
    return readings, skipped


def _column(name: str, values: ArrayLike) -> list[Any]:
    if getattr(getattr(values, "dtype", None), "kind", "") in ("m", "M"):
        raise DomainError(f"{name} holds dates or durations: convert them to plain numbers")
    column: Array = np.ma.asarray(values, dtype=object)
    if column.ndim != 1:
        raise DomainError(f"{name} must hold one value a row, but has shape {column.shape}")
    return list(column.tolist())


def _is_missing(value: Any) -> bool:
    """True for None, NaN, a masked entry, pandas' NA and blank text."""
    if isinstance(value, str):
        return value.strip().lower() in ("", "na", "nan")
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas' NA has no truth value
        return True


def _number(name: str, value: Any, row: int) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise DomainError(f"the {name} in row {row} is not a number: {value!r}") from None
    if not math.isfinite(number):
        raise DomainError(f"the {name} in row {row} is not finite: {number}")
    return number
