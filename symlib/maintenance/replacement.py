"""Age replacement: the age at which to renew a unit that has not yet failed.

The lifetime's distribution is approximated by Chebyshev series on panels. The series give the
cost rate at every age at once, so no local minimum is missed, and a panel is split only while it
can still change the answer.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from symlib.checking.premises import Grounds
from symlib.checking.second_route import require_grounds
from symlib.distributions.base import Distribution
from symlib.errors import DomainError
from symlib.expressions.arrays import Array
from symlib.expressions.inputs import Parameter, positive_number
from symlib.expressions.offering import offered, offering
from symlib.maintenance.panels import (
    CLEARANCE,
    DEGREE,
    NEGLIGIBLE,
    TOLERANCE,
    Panel,
    TabulatedLaw,
    cycle_lengths,
    lived_before,
)
from symlib.models.lifetime import Lifetime
from symlib.plotting import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@offering("age", "cost_rate")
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
    _law: "TabulatedLaw" = field(repr=False, compare=False)

    @offered
    def cost_rate_at(self, age: ArrayLike) -> Any:
        """K at any positive, finite ages. A failure exactly at the age counts as a failure."""
        ages = np.asarray(age, dtype=float)
        if not (ages.size and np.all((ages > 0) & np.isfinite(ages))):
            raise DomainError("the age of replacement must be positive and finite")
        failed = self._law.cdf(ages)
        return (self._costs.of_cycle(failed) / cycle_lengths(self._law, ages))[()]

    def plot(self, ages: ArrayLike | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw K against the age, with the optimum, the atoms and the level K(∞) marked."""
        ax = axes_or_new(ax)
        shown = self._telling_ages() if ages is None else np.sort(np.asarray(ages, dtype=float))
        atoms = self._law.atoms_within(shown[0], shown[-1])
        shown = np.union1d(shown, np.outer(atoms, [1 - CLEARANCE, 1 + CLEARANCE]))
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
    lifetime: Distribution, preventive: Parameter, corrective: Parameter
) -> AgeReplacement:
    """Minimise K(a) = [c_p S(a) + c_f F(a)] / ∫₀ᵃ S over all ages 0 < a ≤ ∞.

    A unit is renewed at age a for the cost `preventive` (c_p), or at an earlier failure for
    `corrective` (c_f). The minimum is global. If it is approached just before an atom of the
    lifetime, the age is a part in 10¹² short of that atom. The age is infinite if no finite one
    saves a part in 10⁹. With an infinite mean life, the age is infinite and the cost rate is 0.

    The results are plain numbers, so the premises of the lifetime are checked here, and one that
    fails is an AccuracyError.
    """
    costs = _Costs(
        positive_number(preventive, "the preventive cost"),
        positive_number(corrective, "the corrective cost"),
    )
    law = TabulatedLaw(lifetime)
    require_grounds(_grounds_of(lifetime))
    at_failure = costs.corrective / law.mean
    cost_rate, age = at_failure, math.inf
    if costs.penalty > 0 and at_failure > 0:
        least_rate, best_age = _least_cost_rate(law, costs)
        if least_rate < at_failure * (1 - 10 * TOLERANCE):
            cost_rate, age = least_rate, best_age
    return AgeReplacement(age, cost_rate, at_failure, costs, law)


def _grounds_of(lifetime: Distribution) -> Iterator[Grounds]:
    if not isinstance(lifetime, Lifetime):
        yield lifetime._grounds(lifetime._premises_of_values)
    for formula in (lifetime.sf(), lifetime.cdf(), lifetime.mean()):
        yield from formula.route.grounds if formula.route else ()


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


def _least_cost_rate(law: TabulatedLaw, costs: _Costs) -> tuple[float, float]:
    """The least K among the finite ages that could beat K(∞), and its age."""
    edges = law.mean * 2 ** (np.arange(-2, 2) - 1 / 3)  # off the round numbers, where kinks lie
    panels = law.panels(pairwise([0.0, *edges]))
    while True:
        before = lived_before(panels)
        floors, ceiling = _bounds(panels, before, law.mean, costs)
        contenders = floors <= ceiling * (1 + TOLERANCE)
        rough = _rough(panels, before, contenders, costs)
        last = panels[-1]
        if any(rough):
            panels = law.split(panels, rough)
        elif costs.of_cycle(last.failed[-1]) / law.mean < ceiling * (1 - 10 * TOLERANCE):
            panels += law.panels([(last.end, 2 * last.end)])  # a later age may still be better
        else:
            minima = (_minimum(panels[i], before[i], costs) for i in np.flatnonzero(contenders))
            return min(minima, default=(math.inf, math.inf))


def _bounds(
    panels: Sequence[Panel], before: Array, mean: float, costs: _Costs
) -> tuple[Array, float]:
    """A floor under K on each panel, and a ceiling over the least K.

    The cost and the length of a cycle both grow with the age, so between two nodes K is at
    least the cost at the first divided by the length at the second.
    """
    doubt = DEGREE * np.cumsum([panel.error * panel.width for panel in panels])[:, None]
    lengths = before[:, None] + np.array([panel.lived(panel.ages) for panel in panels])
    spent = costs.of_cycle(np.array([panel.failed for panel in panels]))
    floors = (spent[:, :-1] / np.minimum(lengths + doubt, mean)[:, 1:]).min(axis=1)
    return floors, 1 / max(((lengths - doubt) / spent).max(), mean / costs.corrective)


def _rough(panels: Sequence[Panel], before: Array, contenders: Array, costs: _Costs) -> list[bool]:
    """Which panels are too coarse: contenders for F itself, those before them for ∫ S."""
    rough = [False] * len(panels)
    next_length = math.inf  # of a cycle that ends in the next contender
    for i in reversed(range(len(panels))):
        panel = panels[i]
        allowed = TOLERANCE * next_length / panel.width
        if contenders[i]:
            next_length = before[i]
            scale = min(costs.of_cycle(panel.failed[0]) / costs.penalty, panel.surviving[0])
            allowed = max(TOLERANCE * scale, NEGLIGIBLE if panel.failed[-1] > 0.5 else 0)
        rough[i] = panel.can_split and panel.error > allowed
    return rough


def _minimum(panel: Panel, before: float, costs: _Costs) -> tuple[float, float]:
    """The least K on one panel, and its age: an end, or a zero of K′."""
    spent, length = costs.of_cycle(panel.cdf), before + panel.lived
    candidates = [(panel.end, panel.failed[-1])]
    if panel.width > 100 * CLEARANCE * panel.end:  # a narrower panel holds a jump
        slope = spent.deriv() * length - spent * panel.sf  # has the sign of K′
        candidates += [(age, panel.cdf(age)) for age in _rising_zeros(slope, panel)]
    return min((float(costs.of_cycle(f) / length(age)), float(age)) for age, f in candidates)


def _rising_zeros(function: Callable[[Any], Any], panel: Panel) -> list[float]:
    ages = np.linspace(panel.start, panel.end, 8 * DEGREE)
    values = function(ages)
    crossings = np.flatnonzero((values[:-1] < 0) & (values[1:] >= 0))
    return [brentq(function, ages[i], ages[i + 1], xtol=1e-15 * panel.end) for i in crossings]
