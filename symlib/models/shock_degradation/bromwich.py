"""Quantities of the lifetime from the resolvent: its original in time, and its derivatives in q.

The line in z and the line in q must be chosen together, which is why the general inverters are
not used. Each quantity is found twice, on different grids, and the difference is its error.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from symlib.errors import AccuracyError
from symlib.expressions.arrays import Array
from symlib.models.shock_degradation.arithmetic import BALLS, Arithmetic, Scaled, magnitude
from symlib.models.shock_degradation.hazard import RandomHazard
from symlib.models.shock_degradation.mellin import Resolvent, abscissas, best_line, log_size

_EXTRA_FOLDS = 4
_MAX_TERMS = 20_000

Sums = tuple[Array, Array]
"""Values, and the sums of the moduli of the terms that make them."""


class _Series(NamedTuple):
    """Re Σ coefficients·exp(rates·t). `size` is the sum of the moduli behind the coefficients."""

    rates: Array
    coefficients: Array
    size: float

    def __call__(self, times: Array) -> Sums:
        blocks = np.array_split(times, math.ceil(times.size / 256))
        totals = np.concatenate(
            [np.exp(each[:, None] * self.rates) @ self.coefficients for each in blocks]
        )
        real = np.array([(total + total.conjugate()) / 2 for total in totals])
        return real, self.size * magnitude(np.exp(times * self.rates[0]))


class Original:
    """The derivative of this order of u, for all the times from `first` to `last`.

    The discretisation errs by about exp(−`folds`) of the size of the terms.
    """

    def __init__(self, hazard: RandomHazard, first: float, last: float, order: int, folds: float):
        # A longer period costs terms and saves digits, which balls are not short of.
        period = last * (2 if hazard.arithmetic is BALLS else 8)
        points, edges = hazard.profile[0], abscissas(hazard, order)
        is_early = last * (hazard.pace + math.exp(hazard.log_initial)) < 1
        if is_early:
            edges = np.maximum(edges, 0)
        with np.errstate(all="ignore"):
            levels = edges + folds / period
            rates = np.abs(levels) + np.where(points < 0, folds, 1) / first
            growth = np.maximum(edges * first, edges * last)
            best, line = best_line(hazard, levels, growth + log_size(hazard, rates))
        self.order, self.arithmetic = order, hazard.arithmetic
        self.of_failure = line.of_failure or (is_early and line.real > -1)
        self.edge = hazard.arithmetic.numbers(edges[best])

        def series(folds: float) -> _Series:
            resolvent: Callable[[Array], Sums]
            if hazard.closed_form:
                resolvent = partial(_closed_form, hazard.closed_form, self.of_failure, order)
            else:
                chosen = line._replace(of_failure=self.of_failure)
                resolvent = Resolvent(hazard, chosen, order, folds, rates[best])
            with np.errstate(all="ignore"):
                return self._series(resolvent, first, last, period, folds)

        self.rough, self.fine = series(folds), series(folds + _EXTRA_FOLDS)

    def __call__(self, times: Array, failure: bool) -> Scaled:
        """The values at `times`, or those of the derivative of 1 − u if `failure`."""
        with np.errstate(all="ignore"):
            values, errors = _compare(self.rough(times), self.fine(times), self.arithmetic)
        found = Scaled(-values if self.of_failure else values, errors, self.edge * times)
        return found if self.of_failure == failure else found.complement(self.order)

    def _series(
        self,
        resolvent: Callable[[Array], Sums],
        first: float,
        last: float,
        period: float,
        folds: float,
    ) -> _Series:
        """exp(−edge·t) times Bromwich's integral, by the trapezoidal rule right of the abscissa.

        The series ends in a smooth taper, which hides the singularity at t = 0 from later times.
        Its flat part grows until that changes nothing.
        """
        numbers = self.arithmetic.numbers
        accuracy = folds * (1 + last / period)
        sharpness = accuracy + 4 * self.order
        width = math.ceil(sharpness * period / (math.pi * first))
        across = numbers(2.0 * np.arange(width) + 1) / width - 1
        bell = np.exp(sharpness * ((1 - across**2) ** 0.5 - 1))
        taper = np.cumsum(bell)[::-1] / bell.sum()
        tolerance = max(math.exp(2 - accuracy), 8 * self.arithmetic.epsilon)

        def tapered(flat: int) -> _Series:
            weights = (
                np.concatenate([numbers(np.array([0.5] + [1.0] * (flat - 1))), taper]) * 2 / period
            )
            used = slice(weights.size)
            return _Series(
                rates[used], values[used] * weights, float(sizes[used] @ magnitude(weights))
            )

        values, sizes = numbers(np.empty(0)), np.empty(0)
        flat, more = 1, width // 8
        while (flat := flat + more) < _MAX_TERMS:
            rates = (
                folds + 2j * self.arithmetic.pi * numbers(np.arange(float(flat + width)))
            ) / period
            new_values, new_sizes = resolvent(self.edge + rates[sizes.size :])
            values, sizes = np.concatenate([values, new_values]), np.concatenate([sizes, new_sizes])
            probes = numbers(np.linspace(first, last, 1 if first == last else 8 + flat // 8))
            (earlier, _), (latest, size) = tapered(flat - more)(probes), tapered(flat)(probes)
            if not (magnitude(latest - earlier) > tolerance * size).any():
                return tapered(flat)
            more = max(more, flat // 2)
        raise AccuracyError("the Feynman–Kac solver needs too many terms here")


def transform(hazard: RandomHazard, q: Any, order: int, failure: bool, folds: float) -> Scaled:
    """The derivative of this order of U(q) = ∫exp(−qt)u dt, or of E exp(−qT) = 1 − qU(q).

    A derivative comes from Cauchy's formula on a circle about q.
    """
    numbers, centre, power = hazard.arithmetic.numbers, complex(q), int(failure)
    points, heights = hazard.profile
    with np.errstate(all="ignore"):
        room = centre.real - abscissas(hazard, power)
        radii = room / 4 if order else np.zeros_like(room)
        rates = abs(centre) + np.abs(heights)
        log_errors = log_size(hazard, rates) - (order + 1) * np.log(np.minimum(room, rates))
        if order:  # the term 1/q is not differentiated, so it must be inside the integral
            log_errors[(points > 0) != failure] = np.inf
        best, line = best_line(hazard, centre.real - radii, log_errors)

    def attempt(folds: float) -> Sums:
        count = order + math.ceil(folds / math.log(4)) if order else 1
        turns = np.exp(2j * hazard.arithmetic.pi * numbers(np.arange(float(count))) / count)
        offsets = turns * float(radii[best])
        values, sizes = Resolvent(hazard, line, power, folds, rates[best])(offsets + q)
        weights = offsets ** (-order) * math.factorial(order) / count
        return np.array([values @ weights]), np.array([sizes @ magnitude(weights)])

    with np.errstate(all="ignore"):
        values, errors = _compare(attempt(folds), attempt(folds + _EXTRA_FOLDS), hazard.arithmetic)
    if failure:
        values = -values if line.of_failure else 1 - values
    elif line.of_failure:
        values = values + 1 / q
    return Scaled(values, errors, 0 * values)


def _compare(rough: Sums, fine: Sums, arithmetic: Arithmetic) -> tuple[Array, Array]:
    """The fine values, with their errors."""
    values, sizes = fine
    return values, 2 * magnitude(values - rough[0]) + arithmetic.epsilon / 2 * sizes + 1e-300


def _closed_form(
    function: Callable[[Any, bool], Any], of_failure: bool, power: int, q: Array
) -> Sums:
    values = np.array([each**power * function(each, of_failure) for each in q])
    return values, magnitude(values)
