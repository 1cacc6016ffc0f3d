"""The Feynman–Kac equation, solved by a Laplace transform in time and a Mellin transform in c.

The transform U(q) of u(t) = E exp(−c∫exp X) solves (q − L + c)U = 1, where the generator L of X
acts on ln c. Since L c^z = ψ(z)c^z,

    U = (1/2πi) ∫ −π/sin(πz) · c^z G(z) dz,   (q − ψ(z)) G(z) = G(z − 1),   G(−1) = 1,

up a line −1 < Re z < 0. Where Re q > ψ(Re z), ln(q − ψ) is analytic, and the difference equation
is solved by ln G(z) = −(1/2i) ∫ ln(q − ψ(w)) cot π(w − z) dw. Both integrals are taken by the
trapezoidal rule on one line, with exact corrections for the poles beside it. They converge
geometrically, and need no moment of exp X.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from symlib.errors import AccuracyError
from symlib.expressions.arrays import Array
from symlib.models.shock_degradation.arithmetic import BALLS, FLOATS, LONG_FLOATS, magnitude
from symlib.models.shock_degradation.hazard import RandomHazard

_MAX_NODES = 40_000
_MAX_WORK = {
    FLOATS: 1e7,
    LONG_FLOATS: 3e6,
    BALLS: 5e5,
}  # nodes times values of q, in one resolvent
_BLOCK = 100_000


class Line(NamedTuple):
    """The line Re z = `real`, with Re q > ψ up to the distance `margin` on each side of it.

    A line right of 0 has passed the pole that gives the term 1/q of U, so it is `of_failure`: it
    yields u − 1 and not u. A line between −1 and 0 may be either.
    """

    real: float
    margin: float
    of_failure: bool


def abscissas(hazard: RandomHazard, power: int) -> Array:
    """For each line of the hazard's profile, the Re q beyond which its resolvent is analytic."""
    points, heights = hazard.profile
    poles = np.where((points > 0) & (power == 0), 0, -np.inf)
    if hazard.high > 1:
        poles = np.maximum(poles, np.where(points > 1, hazard.real_exponent(np.ones(1)), -np.inf))
    return np.maximum(heights, poles)


def best_line(hazard: RandomHazard, levels: Array, log_errors: Array) -> tuple[int, Line]:
    """The line that best trades rounding error for work, given Re q and ln(error) on each."""
    points, _ = hazard.profile
    margins = hazard.margins(levels)
    usable = (margins > 0) & (np.abs(points - np.round(points)) >= margins / 8)
    with np.errstate(all="ignore"):
        costs = np.where(usable & np.isfinite(log_errors), log_errors - 2 * np.log(margins), np.inf)
    if not np.isfinite(costs).any():
        raise AccuracyError("the transform of the lifetime does not converge here")
    best = int(np.argmin(costs))
    return best, Line(float(points[best]), float(margins[best]), bool(points[best] > 0))


def log_size(hazard: RandomHazard, rates: Array) -> Array:
    """Roughly ln of the largest of the terms (c/q)^z on each line, for |q| of the size `rates`."""
    points, _ = hazard.profile
    ratio = hazard.log_initial - np.log(rates)
    return np.maximum(points * ratio, np.clip(points, -1, 1) * ratio)


class Resolvent:
    """q ↦ q^power·U(q), or q^power·(U(q) − 1/q) if the line is `of_failure`.

    The discretisation errs by about exp(−`folds`) of the integrand, for |q| near `rate`. A constant
    ψ makes G a power of q − ψ and the integral elementary. That part is taken out exactly, so that
    what the movement of X adds keeps its digits when it is small, as it is at early times.
    """

    def __init__(self, hazard: RandomHazard, line: Line, power: int, folds: float, rate: float):
        self.hazard, self.line, self.power = hazard, line, power
        numbers, pi = hazard.arithmetic.numbers, hazard.arithmetic.pi
        # The rule repeats the solution in ln c with this period, and the integrand falls at
        # least as fast as exp(−π|Im z|/2), apart from a power of Im z.
        period = folds / line.margin + abs(hazard.log_initial - math.log(rate))
        height = (folds + 4 * max(0, -line.real)) / (math.pi / 2)
        step = 2 * math.pi / period
        self.half = half = math.ceil(height / step)
        self.work_left = _MAX_WORK[hazard.arithmetic]
        if half > _MAX_NODES:
            raise AccuracyError("the Feynman–Kac solver needs too fine a grid here")
        self.step = numbers(step)
        self.nodes = line.real + 1j * self.step * numbers(np.arange(-half, half + 1.0))
        between = line.real + 1j * self.step * numbers(np.arange(-half, half) + 0.5)
        self.on_nodes, self.on_between = map(self._exponent, (self.nodes, between))
        turn = np.exp(1j * pi * self.nodes)
        self.weights = -1j * self.step / (turn - 1 / turn)
        centre, beside = self.on_nodes[half], self.on_nodes[half + math.ceil(1 / step)]
        self.constant = centre - abs(beside - centre)

        # cot π(w − z) = −i·sign Im(w − z) + a part that dies out. The first part is a running sum.
        reach = min(half, math.ceil(folds / (2 * math.pi * step)))
        tail = 1j * self.step / np.expm1(2 * pi * self.step * numbers(np.arange(reach) + 0.5))
        self.kernel = np.concatenate([tail[::-1], -tail])
        lower = 1j * self.step / np.expm1(2j * pi * between[half - reach : half])
        upper = -1j * self.step / np.expm1(-2j * pi * between[half : half + reach])
        self.anchor_weights = np.concatenate([lower, upper])

        self.anchor = math.floor(line.real)
        self.near = [n for n in (self.anchor, self.anchor + 1) if abs(n - line.real) < line.margin]
        passed = range(self.anchor + 1, 0) if line.real < 0 else range(1, self.anchor + 1)
        needed = sorted({*passed, *self.near} - {0})
        values = self._exponent(numbers(np.array(needed, dtype=float))) if needed else ()
        self.on_integers = {0: 0, **dict(zip(needed, values, strict=True))}

    def __call__(self, q: Array) -> tuple[Array, Array]:
        """The values, and the sums of the moduli of the terms that make them."""
        self.work_left -= q.size * self.half
        if self.work_left < 0:
            raise AccuracyError("the Feynman–Kac solver needs too many terms here")
        blocks = np.array_split(q, math.ceil(q.size / max(1, _BLOCK // self.half)))
        solved = [self._solve(block / self.hazard.initial) for block in blocks]
        values, sizes = map(np.concatenate, zip(*solved, strict=True))
        unit = self.hazard.initial ** (self.power - 1)
        return values * unit, sizes * magnitude(unit)

    def _exponent(self, z: Array) -> Array:
        """ψ in the unit of time that makes c = 1."""
        return self.hazard.exponent(z) / self.hazard.initial

    def _solve(self, q: Array) -> tuple[Array, Array]:
        n, base = self.anchor, q - self.constant
        at_anchor = self._at_integer(n, q)
        powers = np.exp(np.log(base)[:, None] * (n - self.nodes))
        terms = np.expm1(self._log_excess(q)) * powers * self.weights
        parts = [at_anchor * terms.sum(axis=1)]
        if n == -1 and self.line.of_failure:
            parts.append(q ** (self.power - 1) * (self.constant - 1) / (base + 1))
        else:
            parts.append(-((-1) ** abs(n)) * at_anchor / (base + 1))
        # The residues at the poles between this line and the strip −1 < Re z < 0.
        parts += [(-1) ** k * self._at_integer(k, q) for k in range(1, n + 1)]
        parts += [-((-1) ** -k) * self._at_integer(k, q) for k in range(n + 1, 0)]
        if n + 1 in self.near:
            excess = (self.on_integers[n + 1] - self.constant) / (q - self.on_integers[n + 1])
            parts.append((-1) ** abs(n) * at_anchor * excess / base / (self._damping(n + 1) - 1))
        sizes = magnitude(at_anchor) * magnitude(terms).sum(axis=1) + sum(map(magnitude, parts[1:]))
        return sum(parts[1:], start=parts[0]), sizes

    def _log_excess(self, q: Array) -> Array:
        """ln G(z)/G(anchor) at the nodes, less its value for a constant ψ. Each q has a row."""

        def log_gap(exponent: Array) -> Array:
            column = q[:, None]
            return self.hazard.arithmetic.log_ratio(
                column - exponent, column - self.constant, self.constant - exponent
            )

        half, reach = self.half, self.kernel.size // 2
        logs = log_gap(self.on_between)
        total = self.hazard.arithmetic.convolve(logs, self.kernel)[:, reach - 1 : 2 * half + reach]
        total[:, half + 1 :] -= 1j * self.step * np.cumsum(logs[:, half:], axis=1)
        total[:, half - 1 :: -1] += 1j * self.step * np.cumsum(logs[:, half - 1 :: -1], axis=1)
        shift = (logs[:, half - reach : half + reach] @ self.anchor_weights)[:, None]
        for n in self.near:
            side = 1 if n == self.anchor else -1
            shift = shift + side * log_gap(self.on_integers[n]) / (self._damping(n) + 1)
        return np.asarray(total + shift - log_gap(self.on_nodes) / 2)

    def _damping(self, n: int) -> Any:
        """The factor by which the trapezoidal rule damps the effect of a pole at n."""
        distance = abs(self.hazard.arithmetic.numbers(self.line.real) - n)
        return np.exp(2 * self.hazard.arithmetic.pi * distance / self.step)

    def _at_integer(self, n: int, q: Array) -> Array:
        """q^power·G(n), from the difference equation."""
        if n < 0:
            factors = (q - self.on_integers[k] for k in range(n + 1, 0))
            return math.prod(factors, start=q**self.power)
        factors = (1 / (q - self.on_integers[k]) for k in range(1, n + 1))
        return math.prod(factors, start=q ** (self.power - 1))
