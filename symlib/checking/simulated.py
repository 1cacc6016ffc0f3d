"""Premises that are checked by simulation of a model's definition.

A run with few paths only raises suspicion, which takes the check on to a larger one. The last must
differ by six standard errors, and by more than the sampler's own bias.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import sympy as sp

from symlib.checking.premises import (
    Finding,
    Premise,
    affordable,
    describe_gap,
    in_floats,
    value_of,
)
from symlib.checking.trials import measure
from symlib.errors import AccuracyError
from symlib.expressions.arrays import Array, Samples
from symlib.expressions.inputs import to_expr
from symlib.expressions.symbols import Point, names_of, t

SIMULATION = "simulation"

Sampler: TypeAlias = Callable[[Any, int, np.random.Generator], Any]
"""Draws n outcomes of a law, process or model whose parameters are numbers."""

_SUSPICIOUS, _DECISIVE = 3, 6  # standard errors
_FEWEST_PATHS = 500
_NEVER = 1e100  # stands for an infinite draw
_LEVELS = (0.5, 0.1, 0.9)
_OFF_ATOMS = 1.0000173  # moves a place that was drawn away from the atom that it may be
_CALL_COST = 1500  # the variates that take as long as the overhead of asking for some


class _Run(NamedTuple):
    """The paths wanted, and the random variates that may be spent on them."""

    paths: int
    variates: float
    seed: int
    may_be_rough: bool = False


_QUICK = _Run(20_000, 5e6, seed=1, may_be_rough=True)
_AGAIN = _Run(50_000, 1e7, seed=2, may_be_rough=True)
_THOROUGH = _Run(200_000, 4e7, seed=3)
_LAST = _Run(1_000_000, 2e8, seed=4)


@dataclass(frozen=True)
class Simulation:
    """Draws of `component` by `sampler`. A `rough` one, if it is much quicker, comes first.

    A sampler that takes many steps gets only a `share` of the usual number of paths.
    """

    component: Any
    sampler: Sampler
    rough: Sampler | None = None
    share: float = 1

    def at(self, point: Point) -> Any:
        """The component with numbers for its parameters. A process keeps its time."""
        return self.component.subs(dict(self._values(point)))

    def draws(self, point: Point, run: _Run = _QUICK) -> Any:
        """The draws of a run. All premises of the model share them, but for those of the last."""
        sampler = self.rough if self.rough and run.may_be_rough else self.sampler
        scaled = run._replace(paths=int(self.share * run.paths))
        if run is _LAST:
            return _draws(self.at(point), sampler, scaled)
        draws = _remembered(self.component, self._values(point), sampler, scaled)
        if isinstance(draws, str):
            raise AccuracyError(draws)
        return draws

    def places(self, point: Point) -> tuple[float, ...]:
        """Some values among which the draws lie."""
        return _places(np.asarray(self.draws(point), dtype=float))

    def _values(self, point: Point) -> tuple[tuple[str, sp.Expr], ...]:
        names = {each.name for each in self.component.free_symbols}
        names -= set() if self.component._is_at_one_time else {t.name}
        return tuple((name, value_of(name, point)) for name in sorted(names))


class _Reading(NamedTuple):
    """Derived values beside simulated ones, with the spread of one draw and the number of draws."""

    derived: Array
    simulated: Array
    spread: Array
    paths: int
    slack: Array
    """The error that is not statistical."""
    unit: float
    """The range of a draw, or 0 if it has none."""
    points: list[Point]

    def only(self, row: int) -> "_Reading":
        """One of the rows."""
        kept = (name for name, value in self._asdict().items() if np.ndim(value))
        return self._replace(**{name: getattr(self, name)[row : row + 1] for name in kept})

    def error(self, standard_errors: float) -> Array:
        """With a term for outcomes that are too rare to have been drawn."""
        scatter = standard_errors * self.spread / math.sqrt(self.paths)
        return scatter + self.unit * standard_errors**2 / self.paths + self.slack

    def misses(self, standard_errors: float, bias: float = 0) -> Array:
        """The rows at which the two differ."""
        allowed = self.error(standard_errors) + bias * (self.unit or 4 * np.abs(self.simulated))
        return np.flatnonzero(np.abs(self.derived - self.simulated) > allowed)


@dataclass(frozen=True)
class _Simulated(Premise):
    simulation: Simulation
    is_costly = True

    def findings(self, point: Point, thorough: bool) -> Iterator[Finding]:
        try:
            yield self._finding(point, thorough)
        except AccuracyError as error:
            yield Finding(self.subject, SIMULATION, None, str(error))

    def _finding(self, point: Point, thorough: bool) -> Finding:
        for run in (_THOROUGH, _LAST) if thorough else (_QUICK, _AGAIN, _THOROUGH, _LAST):
            reading = self._read(self.simulation.draws(point, run), point)
            if not reading.misses(_SUSPICIOUS).size:
                break
        else:
            bias = self.simulation.at(point)._sampling_bias()
            for row in reading.misses(_DECISIVE, bias)[:1]:
                value, error = _in_balls(self.derived, reading.points[row])  # floats may have erred
                reading = reading.only(row)._replace(
                    derived=value, slack=reading.slack[row] + error
                )
                if reading.misses(_DECISIVE, bias).size:
                    return self._difference(reading, point)
        if not (
            reading.error(_SUSPICIOUS) < np.maximum(reading.unit / 20, reading.simulated / 4)
        ).any():
            return Finding(self.subject, SIMULATION, None, "too few paths carry the mean")
        return Finding(self.subject, SIMULATION, True)

    def _difference(self, reading: _Reading, point: Point) -> Finding:
        simulated = f"{reading.simulated[0]:.5g} ± {reading.error(_DECISIVE)[0]:.2g}"
        detail = describe_gap(f"{reading.derived[0]:.5g}", simulated, reading.points[0])
        return Finding(self.subject, SIMULATION, False, detail)

    def _exact(self, point: Point) -> Point:
        return {name: value_of(name, point) for name in names_of(self.derived)}

    @abstractmethod
    def _read(self, draws: Any, point: Point) -> _Reading: ...


@dataclass(frozen=True)
class SimulatedLaw(_Simulated):
    """`derived` is the chance that a draw is `above` the `variable`, or else not above it."""

    variable: sp.Symbol
    above: bool

    def _read(self, draws: Any, point: Point) -> _Reading:
        sample, places = np.asarray(draws, dtype=float), self.simulation.places(point)
        places = affordable(places, self.derived)
        derived, errors = in_floats(self.derived, point, self.variable, places)
        points: list[Point] = [
            {**self._exact(point), self.variable.name: to_expr(place)} for place in places
        ]
        if not (errors < 1e-4).any():
            derived, errors, places = *_in_balls(self.derived, points[0]), places[:1]
        shares = np.array([np.mean((sample > place) == self.above) for place in places])
        spread = np.sqrt(shares * (1 - shares))
        return _Reading(derived.real, shares, spread, sample.size, errors, 1, points)


@dataclass(frozen=True)
class SimulatedMean(_Simulated):
    """`derived` is the mean of `statistic(draws, point)` ≥ 0, which is at most 1 by default.

    Draws of one that is not bounded may miss a far tail. `unseen` bounds what that adds to the
    mean, so that a heavy tail leaves the premise unchecked, and never makes it fail.
    """

    statistic: Callable[[Any, Point], Array]
    unseen: Callable[[Simulation, Point], float] | None = None

    def _difference(self, reading: _Reading, point: Point) -> Finding:
        shortfall = (reading.derived - reading.simulated - reading.error(_DECISIVE))[0]
        if self.unseen and shortfall > 0 and not shortfall > self.unseen(self.simulation, point):
            return Finding(self.subject, SIMULATION, None, "the draws may miss a heavy tail")
        return super()._difference(reading, point)

    def _read(self, draws: Any, point: Point) -> _Reading:
        with np.errstate(all="ignore"):
            terms = np.asarray(self.statistic(draws, _Completed(point)), dtype=float)
            terms = np.minimum(terms, _NEVER)
            mean, spread = np.array([terms.mean()]), np.array([terms.std()])
        if not np.isfinite(spread).all():
            raise AccuracyError("some draws have no value")
        if self.unseen is None and not 0 <= terms.min() <= terms.max() <= 1:
            raise AccuracyError("the draws are not bounded at this point")
        derived, errors = in_floats(self.derived, point)
        if not (errors < 1e-4 * np.abs(derived)).all():
            derived, errors = _in_balls(self.derived, self._exact(point))
        slack = errors + np.abs(mean) * _DECISIVE**2 / terms.size  # for rare draws of 0
        unit = int(self.unseen is None)
        return _Reading(derived.real, mean, spread, terms.size, slack, unit, [self._exact(point)])


class _Completed(dict[str, sp.Expr]):
    """A point that has a value for every name."""

    def __missing__(self, name: str) -> sp.Expr:
        return value_of(name, {})


def _in_balls(expr: sp.Expr, point: Point) -> tuple[Array, Array]:
    ball = measure(expr, point, 6).real
    value = float(ball.mid())
    if math.isnan(value) or not math.isfinite(error := float(ball.rad())):
        raise AccuracyError("it has no value where the draws lie")
    return np.array([value]), np.array([error])


def _places(sample: Samples) -> tuple[float, ...]:
    usable = sample[np.isfinite(sample) & (np.abs(sample) > 1e-100)]
    if not usable.size:
        return (1.0,)
    found = np.quantile(usable[:2000], _LEVELS, method="lower")
    places = (*(found * _OFF_ATOMS), found[0] / _OFF_ATOMS)
    return tuple(dict.fromkeys(float(f"{place:.8g}") for place in places))


@lru_cache(maxsize=24)
def _remembered(
    component: Any, values: tuple[tuple[str, sp.Expr], ...], sampler: Sampler, run: _Run
) -> Any:
    """The draws, or why there are none."""
    try:
        return _draws(component.subs(dict(values)), sampler, run)
    except (AccuracyError, ValueError) as error:
        return str(error)


def _draws(component: Any, sampler: Sampler, run: _Run) -> Any:
    """The paths of the run, or fewer if they are long."""
    paths = run.paths
    while True:
        try:
            with np.errstate(all="ignore"):
                return sampler(component, paths, _MeteredGenerator(run.seed, run.variates))
        except AccuracyError:
            if (paths := paths // 20) < _FEWEST_PATHS:
                raise


class _MeteredGenerator(np.random.Generator):
    """A generator that stops a simulation whose paths are too long, whatever the model is."""

    def __init__(self, seed: int, allowance: float) -> None:
        super().__init__(np.random.PCG64(seed))
        self._left = allowance

    def __getattribute__(self, name: str) -> Any:
        member = super().__getattribute__(name)
        if name.startswith("_") or not callable(member):
            return member

        def metered(*arguments: Any, **options: Any) -> Any:
            variates = member(*arguments, **options)
            self._left -= np.size(variates) + _CALL_COST
            if self._left < 0:
                raise AccuracyError("its paths are too long to simulate")
            return variates

        return metered
