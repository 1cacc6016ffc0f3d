"""The Feynman–Kac equation, solved by stepping in time on a damped Fourier grid.

With x = ln(hazard/c), the survival probability solves u_t = Lu − c·eˣu. Strang's splitting applies
the killing on the grid and L as the multiplier ψ, and extrapolation in the step removes its error.
The grid holds u·exp(kx), with k from `Tilts`, so the relative accuracy lasts into the far tail.
It shares nothing with the Mellin solver but ψ.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from scipy import fft

from symlib.errors import AccuracyError
from symlib.expressions.arrays import Array
from symlib.models.shock_degradation.arithmetic import Scaled
from symlib.models.shock_degradation.hazard import RandomHazard
from symlib.models.shock_degradation.tilts import Tilts

_SUBSTEPS = (1, 2, 3, 4, 6, 8)
_MAX_WORK = 1_500_000  # grid points times panels, in one run
_NOISE = 4e-15
_FOOT = 2e-16


def _extrapolation_weights(counts: tuple[int, ...]) -> Array:
    """The weights that take a polynomial in 1/n² from the given n to n = ∞."""
    return np.array([math.prod(n * n / (n * n - m * m) for m in counts if m != n) for n in counts])


_WEIGHTS = _extrapolation_weights(_SUBSTEPS)
_ERROR_WEIGHTS = _WEIGHTS - np.append(0, _extrapolation_weights(_SUBSTEPS[1:]))


@dataclass(frozen=True)
class _Profile:
    """u(x) = values·exp(log_scale − tilt·(x − start)), at x = start, start + spacing, …

    The grid is exact, because u is steep and a rounded shift of the grid would show in it.
    """

    values: Array
    start: Fraction
    spacing: Fraction
    tilt: float
    log_scale: float

    @property
    def points(self) -> Array:
        """The x of the grid, most accurate at the peak."""
        peak = int(np.argmax(self.values))
        offsets = float(self.spacing) * (np.arange(self.values.size) - peak)
        return float(self.start + peak * self.spacing) + offsets

    @property
    def modes(self) -> Array:
        """The z of the modes exp(zx) that make up u."""
        return np.asarray(
            2j * np.pi * fft.rfftfreq(self.values.size, float(self.spacing)) - self.tilt
        )


def split(hazard: RandomHazard, tilts: Tilts, times: Array, order: int, tolerance: float) -> Scaled:
    """The derivative of u of this order at increasing times, by one march aimed at the middle one.

    The error is the difference from a second march with other steps and grids, plus an allowance
    for what the two may share.
    """
    aim = times.size // 2
    schedule = tilts.schedule(float(times[aim]))

    def march(tolerance: float, room: float) -> Scaled:
        return Scaled(
            *np.transpose(list(_March(hazard, schedule, tolerance, room).read(times, order)))
        )

    def compared(rough: Scaled, fine: Scaled) -> Scaled:
        gap = np.abs(rough.values * np.exp(rough.logs - fine.logs) - fine.values)
        shared = 30 * tolerance * np.abs(fine.values)
        return fine._replace(errors=fine.errors + 2 * gap + shared)

    with np.errstate(all="ignore"):
        found = compared(march(8 * tolerance, 1.0), march(tolerance, 1.1))
        if found.relative_errors[aim] > 150 * tolerance:  # jumps both ways may need a wider grid
            with suppress(AccuracyError):
                found = compared(march(8 * tolerance, 2.0), march(tolerance, 2.5))
    return found


@dataclass(frozen=True)
class _March:
    """One solution of the equation. `room` scales the width and the fineness of its grids."""

    hazard: RandomHazard
    schedule: tuple[Array, Array]
    tolerance: float
    room: float

    def read(self, times: Array, order: int) -> Iterator[tuple[float, float, float]]:
        """A value, its rounding error and the logarithm of their scale, at each time."""
        pending = list(times[::-1])
        now, work, profile = 0.0, 0, None
        step = min(times[0], 0.1 / (self.hazard.pace + self.hazard.initial)) / self.room
        while pending:
            step = min(step, self._longest_step(now), pending[0] - now)
            step = (now + step) - now  # so that the clock does not round
            grid = self._first_grid(step) if profile is None else self._regrid(profile, now, step)
            work += max(grid.values.size, 1000)
            if work > _MAX_WORK:
                raise AccuracyError("splitting needs too many steps here")
            exponent = self.hazard.rough_exponent(grid.modes)
            advanced, error = self._advance(grid, exponent, step)
            if profile is None:  # heavy jumps spoil the order here, and the estimate with it
                error = 200 * max(error - _NOISE / 2, 0)
            if error <= self.tolerance:
                while pending and (rest := pending[-1] - now) <= step:
                    state = advanced if rest == step else self._advance(grid, exponent, rest)[0]
                    yield self._at_origin(state, exponent, order)
                    pending.pop()
                profile, now = advanced, now + step
            change = 0.85 * (self.tolerance / (error + _NOISE / 1e3)) ** 0.1
            step *= min(3, change) if change > 0.2 else 0.2

    def _tilt(self, time: float) -> float:
        return float(np.interp(time, *self.schedule))

    def _longest_step(self, now: float) -> float:
        """The time in which the peak would move by a fraction of its width."""
        times, tilts = self.schedule
        target = self._tilt(now) + 0.5 * math.sqrt(self._tilt(now)) / self.room
        if target < tilts[-1]:
            return float(np.interp(target, tilts, times)) - now
        return max(times[-1] - now, 0) + 0.5 * math.sqrt(tilts[-1]) / self.hazard.initial

    def _spacing(self, tilt: float) -> float:
        """The spacing that resolves Γ(tilt + iy), which bounds the spectrum."""
        return math.pi / (math.sqrt(74 * tilt + 26**2) + 4) / (1.2 * self.room)

    def _first_grid(self, step: float) -> _Profile:
        tilt = self._tilt(0)
        front = -self.hazard.log_initial - math.log(step)
        start, spacing = min(front, 0) - 38 * self.room / tilt, self._spacing(tilt)
        size = fft.next_fast_len(math.ceil((max(front, 0) + 12 - start) / spacing), real=True)
        values = np.exp(tilt * spacing * np.arange(size))
        return _Profile(values, Fraction(start), Fraction(spacing), tilt, 0)

    def _regrid(self, old: _Profile, now: float, step: float) -> _Profile:
        """The same solution under the tilt for `now`, with room to move for the coming step."""
        tilt, peak = self._tilt(now), int(np.argmax(old.values))
        # Keep the hill about the peak. Beyond its feet is noise, which a new tilt would amplify.
        feet = np.concatenate([[-1], np.flatnonzero(old.values < _FOOT), [old.values.size]])
        first, last = int(feet[feet < peak][-1]) + 1, int(feet[feet > peak][0]) - 1
        shifts = float(old.spacing) * (np.arange(first, last + 1) - peak)
        kept = old.values[first : last + 1] * np.exp((tilt - old.tilt) * shifts)

        width = 1 / math.sqrt(max(tilt, 1))
        probe = self.hazard.rough_exponent(np.array([-tilt, -tilt + 1j]))
        change = step * (probe[1] - probe[0])
        reach = abs(change.imag) + 9 * math.sqrt(2 * abs(change.real)) + 3 * width
        pad = math.ceil(self.room * reach / old.spacing) + kept.size // 8
        size = fft.next_fast_len(kept.size + 2 * pad, real=True)
        values = np.pad(kept, (pad, size - kept.size - pad))
        # The last term is the worth of the new weight at the peak, where the values are unchanged.
        log_scale = old.log_scale - old.tilt * old.spacing * peak
        log_scale += tilt * old.spacing * (peak - first + pad)
        start, spacing = old.start + old.spacing * (first - pad), old.spacing
        if spacing > self._spacing(tilt):
            finer = fft.next_fast_len(
                math.ceil(1.1 * size * spacing / self._spacing(tilt)), real=True
            )
            values = fft.irfft(fft.rfft(values, norm="forward"), finer, norm="forward")
            spacing *= Fraction(size, finer)
        return _Profile(values, start, spacing, tilt, log_scale)

    def _killing(self, profile: _Profile) -> Array:
        return np.asarray(self.hazard.initial * np.exp(np.minimum(profile.points, 400)))

    def _advance(self, profile: _Profile, exponent: Array, step: float) -> tuple[_Profile, float]:
        """The solution one step later, and the relative error of the extrapolation."""
        killing, growth = self._killing(profile), exponent[0].real
        size, results = profile.values.size, []
        # Noise near the Nyquist frequency would leak across the peak and grow with each new tilt.
        damping = 36 * np.linspace(0, 1, exponent.size) ** 40
        for count in _SUBSTEPS:
            half_kill = np.exp(-step / (2 * count) * killing)
            move = np.exp((step * (exponent - growth) - damping) / count)
            values = profile.values
            for _ in range(count):
                values = fft.irfft(fft.rfft(values * half_kill) * move, size) * half_kill
            results.append(values)
        values = _WEIGHTS @ results
        # What stands where the killing is fast beside the step is gone before it can matter.
        relevance = np.exp(-4 * step * np.maximum(killing - killing[np.argmax(results[-1])], 0))
        error = np.abs(relevance * (_ERROR_WEIGHTS @ results)).max() / np.abs(values).max()
        top = np.abs(values).max()
        log_scale = profile.log_scale + step * growth + np.log(top)
        return replace(profile, values=values / top, log_scale=log_scale), float(error)

    def _at_origin(
        self, profile: _Profile, exponent: Array, order: int
    ) -> tuple[float, float, float]:
        values, size = profile.values, profile.values.size
        place = -profile.start / profile.spacing
        if not 0 < place < size - 1:
            return math.nan, math.inf, 0.0
        for _ in range(order):
            values = fft.irfft(fft.rfft(values) * exponent, size) - self._killing(profile) * values
        spectrum = fft.rfft(values, norm="forward")[: (size + 1) // 2]
        waves = spectrum * np.exp(2j * np.pi * np.arange(spectrum.size) * float(place / size))
        value = 2 * waves.sum().real - waves[0].real
        log_scale = profile.log_scale + profile.tilt * profile.start
        rounding = _NOISE * np.abs(values).max() + 4e-15 * abs(value * log_scale)
        return value, rounding, log_scale
