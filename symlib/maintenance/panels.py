"""A lifetime's distribution function and its integral, as Chebyshev series on panels of age."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev

from symlib.distributions.base import Distribution
from symlib.errors import AccuracyError, DomainError
from symlib.expressions.arrays import EPSILON, Array
from symlib.formula import Formula

TOLERANCE = 1e-10  # relative, as for every NumPy call
CLEARANCE = 1e-12  # the relative distance that is kept from an atom
NEGLIGIBLE = 1e-13  # a smaller chance of survival needs no relative accuracy
_MAX_PANELS = 20_000
DEGREE = 16
_NODES = chebyshev.chebpts2(DEGREE + 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, DEGREE))


class Panel:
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
        return bool(self.error > rounding and self.width > CLEARANCE * self.end)


class TabulatedLaw:
    """A lifetime as numbers."""

    def __init__(self, lifetime: Distribution) -> None:
        if not isinstance(lifetime, Distribution):
            kind = type(lifetime).__name__
            raise DomainError(f"age_replacement needs a model's .lifetime or a law, not {kind}")
        if not lifetime.free_symbols and lifetime._is_signed:
            raise DomainError(f"the lifetime must not be negative, but {lifetime!r} may be")
        self._variable = lifetime._variable.name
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
            self._atoms = np.sort([float(Formula(time)) for time in lifetime._masses])

    def cdf(self, ages: Array) -> Array:
        """F at these ages."""
        return np.asarray(self._cdf({self._variable: ages}))

    def atoms_within(self, start: float, end: float) -> Array:
        """The positive ages from `start` to `end` at which F jumps."""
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

    def panels(self, spans: Iterable[tuple[float, float]]) -> list[Panel]:
        """A panel on each span of ages."""
        ages = np.array([np.interp(_NODES, (-1, 1), span) for span in spans])
        failed = np.clip(self.cdf(ages), 0, 1)
        surviving = 1 - failed
        late = (failed > 0.5) & (surviving > NEGLIGIBLE)
        if late.any():
            surviving[late] = self._sf({self._variable: ages[late]})
        return [Panel(*rows) for rows in zip(ages, failed, surviving, strict=True)]

    def split(self, panels: Sequence[Panel], rough: Sequence[bool]) -> list[Panel]:
        """The panels in order, with each rough one cut in two."""
        if len(panels) > _MAX_PANELS:
            raise AccuracyError(f"the lifetime's law is not resolved by {_MAX_PANELS} panels")
        marked = list(zip(panels, rough, strict=True))
        spans = [span for panel, cut in marked if cut for span in self._halves(panel)]
        kept = [panel for panel, cut in marked if not cut]
        return sorted(kept + (self.panels(spans) if spans else []), key=lambda panel: panel.start)

    def _halves(self, panel: Panel) -> list[tuple[float, float]]:
        middle = panel.start + panel.width / 2
        atoms = self.atoms_within(panel.start, panel.end)
        if not atoms.size:
            return [(panel.start, middle), (middle, panel.end)]
        atom = atoms[np.argmin(np.abs(atoms - middle))]
        sides = (panel.start, atom * (1 - CLEARANCE)), (atom * (1 + CLEARANCE), panel.end)
        return [(start, end) for start, end in sides if start < end]


def lived_before(panels: Sequence[Panel]) -> Array:
    """∫ S from 0 to the start of each panel, across the gaps that are left at atoms."""
    steps = [
        panel.lived(panel.end) + (after.start - panel.end) * after.surviving[0]
        for panel, after in pairwise(panels)
    ]
    return np.cumsum([0.0, *steps])


def cycle_lengths(law: TabulatedLaw, ages: Array) -> Array:
    """∫₀ᵃ S at each age a."""
    first, last = ages.min(), ages.max() * (1 + 4 * CLEARANCE)
    edges = np.geomspace(first, last, math.ceil(math.log2(last / first)) + 1)
    panels = law.panels(pairwise([0.0, *edges]))
    while True:
        before = lived_before(panels)
        shortest = before[sum(panel.start <= first for panel in panels) - 1]
        rough = [
            panel.can_split and panel.error * panel.width > TOLERANCE * max(lived, shortest)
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
