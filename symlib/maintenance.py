"""Age replacement: the age at which to renew a unit that has not yet failed.

The lifetime's distribution is approximated by Chebyshev series on panels. The series give the
cost rate at every age at once, so no local minimum is missed, and a panel is split only while it
can still change the answer.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from symlib.distributions.base import Distribution
from symlib.errors import AccuracyError, DomainError
from symlib.expressions.arrays import EPSILON, Array
from symlib.expressions.inputs import Parameter, positive_number
from symlib.models.lifetime import Lifetime
from symlib.plotting import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOLERANCE = 1e-10  # relative, as for every NumPy call
_CLEARANCE = 1e-12  # the relative distance that is kept from an atom
_NEGLIGIBLE = 1e-13  # a smaller chance of survival needs no relative accuracy
_MAX_PANELS = 20_000
_DEGREE = 16
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))


@dataclass(frozen=True)
class AgeReplacement:
    """The least long-run cost rate K(a) = [c_p S(a) + c_f F(a)] / ∫₀ᵃ S, and its age a.

    `age` is infinite when preventive replacement never pays. `corrective_cost_rate` is K(∞),
    the rate when units are replaced only at failure.
    """

    age: float
    cost_rate: float
    corrective_cost_rate: float
    _costs: "_Costs" = field(repr=False, compare=False)
    _law: "_Law" = field(repr=False, compare=False)

    def cost_rate_at(self, age: ArrayLike) -> Any:
        """K at any positive, finite ages. A failure exactly at the age counts as a failure."""
        ages = np.asarray(age, dtype=float)
        if not (ages.size and np.all((ages > 0) & np.isfinite(ages))):
            raise DomainError("the age of replacement must be positive and finite")
        failed = self._law.cdf(ages)
        return (self._costs.of_cycle(failed) / _cycle_lengths(self._law, ages))[()]

    def plot(self, ages: ArrayLike | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw K against the age, with the optimum, the atoms and the level K(∞) marked."""
        ax = axes_or_new(ax)
        shown = self._telling_ages() if ages is None else np.sort(np.asarray(ages, dtype=float))
        atoms = self._law.atoms_within(shown[0], shown[-1])
        shown = np.union1d(shown, np.outer(atoms, [1 - _CLEARANCE, 1 + _CLEARANCE]))
        (curve,) = ax.plot(shown, self.cost_rate_at(shown), label="replace at this age")
        colour = curve.get_color()
        ax.axhline(self.corrective_cost_rate, color=colour, ls="--", label="only at failure")
        if atoms.size:
            top = ax.get_xaxis_transform()
            ax.vlines(atoms, 0, 1, transform=top, color="grey", ls=":", lw=0.8, label="atom")
        if math.isfinite(self.age):
            label = f"best age {self.age:.4g}, cost rate {self.cost_rate:.4g}"
            ax.plot(self.age, self.cost_rate, "o", color=colour, label=label)
        ax.set(xlabel="age of replacement", ylabel="long-run cost per unit time")
        ax.legend()
        return ax

    def _telling_ages(self) -> Array:
        """Ages from well before the optimum to where the curve has flattened."""
        typical = self._law.typical_age()
        first, last = min(self.age, typical) / 4, 2 * typical
        if math.isfinite(self.age):
            last = max(last, 1.5 * self.age)
        return np.geomspace(first, last, 300)


def age_replacement(
    lifetime: Lifetime | Distribution, preventive: Parameter, corrective: Parameter
) -> AgeReplacement:
    """Minimise K(a) = [c_p S(a) + c_f F(a)] / ∫₀ᵃ S over all ages 0 < a ≤ ∞.

    A unit is renewed at age a for the cost `preventive` (c_p), or at an earlier failure for
    `corrective` (c_f). The minimum is global. If it is approached just before an atom of the
    lifetime, the age is a part in 10¹² short of that atom. The age is infinite if no finite one
    saves a part in 10⁹. With an infinite mean life, the age is infinite and the cost rate is 0.
    """
    costs = _Costs(
        positive_number(preventive, "the preventive cost"),
        positive_number(corrective, "the corrective cost"),
    )
    law = _Law(lifetime)
    at_failure = costs.corrective / law.mean
    cost_rate, age = at_failure, math.inf
    if costs.penalty > 0 and at_failure > 0:
        least_rate, best_age = _least_cost_rate(law, costs)
        if least_rate < at_failure * (1 - 10 * _TOLERANCE):
            cost_rate, age = least_rate, best_age
    return AgeReplacement(age, cost_rate, at_failure, costs, law)


@dataclass(frozen=True)
class _Costs:
    preventive: float
    corrective: float

    @property
    def penalty(self) -> float:
        return self.corrective - self.preventive

    def of_cycle(self, failed: Any) -> Any:
        """The expected cost of a cycle that ends in failure with probability `failed`."""
        return self.preventive + self.penalty * failed


class _Panel:
    """F and S = 1 − F between two ages, from their values at Chebyshev points."""

    def __init__(self, ages: Array, failed: Array, surviving: Array) -> None:
        self.ages, self.failed, self.surviving = ages, failed, surviving
        self.start, self.end = float(ages[0]), float(ages[-1])
        self.width = self.end - self.start
        is_late = failed[0] > 0.5  # the smaller probability holds the digits
        series = Chebyshev(_TO_SERIES @ (surviving if is_late else failed), (self.start, self.end))
        self.cdf, self.sf = (1 - series, series) if is_late else (series, 1 - series)
        self.error = float(np.abs(series.coef[-3:]).max())
        self.lived = self.sf.integ(lbnd=self.start)

    @property
    def can_split(self) -> bool:
        """False once the error is no more than the rounding of the ages explains."""
        rise = abs(self.failed[-1] - self.failed[0])
        rounding = 4 * EPSILON * self.end * rise / self.width
        return bool(self.error > rounding and self.width > _CLEARANCE * self.end)


class _Law:
    """A lifetime as numbers."""

    def __init__(self, lifetime: Lifetime | Distribution) -> None:
        if not isinstance(lifetime, Lifetime | Distribution):
            kind = type(lifetime).__name__
            raise DomainError(f"age_replacement needs a model's .lifetime or a law, not {kind}")
        self._variable = "t" if isinstance(lifetime, Lifetime) else "x"
        self._cdf, self._sf = lifetime.cdf(), lifetime.sf()
        unknown = sorted({symbol.name for symbol in self._sf.symbols} - {self._variable})
        if unknown:
            names = ", ".join(unknown)
            raise DomainError(f"age_replacement needs numbers: give {names} a value in the model")
        self.mean = float(lifetime.mean())
        if self.mean == 0:
            raise DomainError("the lifetime is 0, so every cost rate is infinite")
        self._atoms = np.empty(0)
        with suppress(DomainError):  # atoms that cannot be listed are found by bisection
            atoms = lifetime.atoms
            times = atoms if isinstance(atoms, dict) else [atom.time for atom in atoms]
            self._atoms = np.sort([float(time) for time in times])

    def cdf(self, ages: Array) -> Array:
        return np.asarray(self._cdf({self._variable: ages}))

    def atoms_within(self, start: float, end: float) -> Array:
        return self._atoms[(self._atoms >= start) & (self._atoms <= end) & (self._atoms > 0)]

    def typical_age(self) -> float:
        """The mean, or if that is infinite, an age by which most early failures have come."""
        if math.isfinite(self.mean):
            return self.mean
        age = 1.0
        while age > 1e-30 and self.cdf(np.array(age)) > 0.5:
            age /= 4
        while age < 1e30:
            before, after = self.cdf(np.array([age, 4 * age]))
            if after > 0.5 or after < 1.1 * before:
                return 4 * age
            age *= 4
        return 1.0  # it never fails

    def panels(self, spans: Iterable[tuple[float, float]]) -> list[_Panel]:
        ages = np.array([np.interp(_NODES, (-1, 1), span) for span in spans])
        failed = np.clip(self.cdf(ages), 0, 1)
        surviving = 1 - failed
        late = (failed > 0.5) & (surviving > _NEGLIGIBLE)
        if late.any():
            surviving[late] = self._sf({self._variable: ages[late]})
        return [_Panel(*rows) for rows in zip(ages, failed, surviving, strict=True)]

    def split(self, panels: Sequence[_Panel], rough: Sequence[bool]) -> list[_Panel]:
        """The panels in order, with each rough one cut in two."""
        if len(panels) > _MAX_PANELS:
            raise AccuracyError(f"the lifetime's law is not resolved by {_MAX_PANELS} panels")
        marked = list(zip(panels, rough, strict=True))
        spans = [span for panel, cut in marked if cut for span in self._halves(panel)]
        kept = [panel for panel, cut in marked if not cut]
        return sorted(kept + (self.panels(spans) if spans else []), key=lambda panel: panel.start)

    def _halves(self, panel: _Panel) -> list[tuple[float, float]]:
        middle = panel.start + panel.width / 2
        atoms = self.atoms_within(panel.start, panel.end)
        if not atoms.size:
            return [(panel.start, middle), (middle, panel.end)]
        atom = atoms[np.argmin(np.abs(atoms - middle))]
        sides = (panel.start, atom * (1 - _CLEARANCE)), (atom * (1 + _CLEARANCE), panel.end)
        return [(start, end) for start, end in sides if start < end]


def _lived_before(panels: Sequence[_Panel]) -> Array:
    """∫ S from 0 to the start of each panel, across the gaps that are left at atoms."""
    steps = [
        panel.lived(panel.end) + (after.start - panel.end) * after.surviving[0]
        for panel, after in pairwise(panels)
    ]
    return np.cumsum([0.0, *steps])


def _cycle_lengths(law: _Law, ages: Array) -> Array:
    """∫₀ᵃ S at each age a."""
    first, last = ages.min(), ages.max() * (1 + 4 * _CLEARANCE)
    edges = np.geomspace(first, last, math.ceil(math.log2(last / first)) + 1)
    panels = law.panels(pairwise([0.0, *edges]))
    while True:
        before = _lived_before(panels)
        shortest = before[sum(panel.start <= first for panel in panels) - 1]
        rough = [
            panel.can_split and panel.error * panel.width > _TOLERANCE * max(lived, shortest)
            for panel, lived in zip(panels, before, strict=True)
        ]
        if not any(rough):
            break
        panels = law.split(panels, rough)
    homes = np.searchsorted([panel.start for panel in panels], ages, side="right") - 1
    lengths = np.empty(ages.shape)
    for home in np.unique(homes):
        lengths[homes == home] = before[home] + panels[home].lived(ages[homes == home])
    return lengths


def _least_cost_rate(law: _Law, costs: _Costs) -> tuple[float, float]:
    """The least K among the finite ages that could beat K(∞), and its age."""
    edges = law.mean * 2 ** (np.arange(-2, 2) - 1 / 3)  # off the round numbers, where kinks lie
    panels = law.panels(pairwise([0.0, *edges]))
    while True:
        before = _lived_before(panels)
        floors, ceiling = _bounds(panels, before, law.mean, costs)
        contenders = floors <= ceiling * (1 + _TOLERANCE)
        rough = _rough(panels, before, contenders, costs)
        last = panels[-1]
        if any(rough):
            panels = law.split(panels, rough)
        elif costs.of_cycle(last.failed[-1]) / law.mean < ceiling * (1 - 10 * _TOLERANCE):
            panels += law.panels([(last.end, 2 * last.end)])  # a later age may still be better
        else:
            minima = (_minimum(panels[i], before[i], costs) for i in np.flatnonzero(contenders))
            return min(minima, default=(math.inf, math.inf))


def _bounds(
    panels: Sequence[_Panel], before: Array, mean: float, costs: _Costs
) -> tuple[Array, float]:
    """A floor under K on each panel, and a ceiling over the least K.

    The cost and the length of a cycle both grow with the age, so between two nodes K is at
    least the cost at the first divided by the length at the second.
    """
    doubt = _DEGREE * np.cumsum([panel.error * panel.width for panel in panels])[:, None]
    lengths = before[:, None] + np.array([panel.lived(panel.ages) for panel in panels])
    spent = costs.of_cycle(np.array([panel.failed for panel in panels]))
    floors = (spent[:, :-1] / np.minimum(lengths + doubt, mean)[:, 1:]).min(axis=1)
    return floors, 1 / max(((lengths - doubt) / spent).max(), mean / costs.corrective)


def _rough(panels: Sequence[_Panel], before: Array, contenders: Array, costs: _Costs) -> list[bool]:
    """Which panels are too coarse: contenders for F itself, those before them for ∫ S."""
    rough = [False] * len(panels)
    next_length = math.inf  # of a cycle that ends in the next contender
    for i in reversed(range(len(panels))):
        panel = panels[i]
        allowed = _TOLERANCE * next_length / panel.width
        if contenders[i]:
            next_length = before[i]
            scale = min(costs.of_cycle(panel.failed[0]) / costs.penalty, panel.surviving[0])
            allowed = max(_TOLERANCE * scale, _NEGLIGIBLE if panel.failed[-1] > 0.5 else 0)
        rough[i] = panel.can_split and panel.error > allowed
    return rough


def _minimum(panel: _Panel, before: float, costs: _Costs) -> tuple[float, float]:
    """The least K on one panel, and its age: an end, or a zero of K′."""
    spent, length = costs.of_cycle(panel.cdf), before + panel.lived
    candidates = [(panel.end, panel.failed[-1])]
    if panel.width > 100 * _CLEARANCE * panel.end:  # a narrower panel holds a jump
        slope = spent.deriv() * length - spent * panel.sf  # has the sign of K′
        candidates += [(age, panel.cdf(age)) for age in _rising_zeros(slope, panel)]
    return min((float(costs.of_cycle(f) / length(age)), float(age)) for age, f in candidates)


def _rising_zeros(function: Callable[[Any], Any], panel: _Panel) -> list[float]:
    ages = np.linspace(panel.start, panel.end, 8 * _DEGREE)
    values = function(ages)
    crossings = np.flatnonzero((values[:-1] < 0) & (values[1:] >= 0))
    return [brentq(function, ages[i], ages[i + 1], xtol=1e-15 * panel.end) for i in crossings]
