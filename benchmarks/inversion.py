"""Numerical inversion on the reference case: gamma wear plus exponential shocks."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp

import symlib as sl
from benchmarks.measuring import Comparison, Side, timed
from symlib.expressions.arrays import Array
from symlib.models.fourier_sum import FourierSum

THRESHOLD = 99
TIMES = np.linspace(1, 150, 1000)

SAMPLE = slice(None, None, 27)
"""The times at which errors are measured, and at which mpmath is timed."""


def comparisons() -> Iterator[Comparison]:
    """The survival function against mpmath, the thesis's sum and nilt."""
    process = sl.GammaProcess(0.1, 0.05) + sl.CompoundPoisson(0.1, sl.Exponential(0.05))
    # FirstPassage finds a closed form for this case, so the inversion is asked for directly.
    survival = sl.invert(transform(sp, sl.t, sl.s), sl.s, THRESHOLD, method="numerical")
    truth = np.array([float(series(t, 20)) for t in TIMES[SAMPLE]])

    def side(name: str, work: Callable[[], Array]) -> Side:
        seconds, values = timed(work)
        return Side(name, seconds, float(np.abs(values[SAMPLE] / truth - 1).max()))

    work, ours = "Survival at 1,000 times", side("symlib", lambda: survival(t=TIMES))
    seconds, values = timed(lambda: [by_mpmath(t, 15) for t in TIMES[SAMPLE]])
    error = float(np.abs(np.array(values, dtype=float) / truth - 1).max())
    rival = Side("mpmath.invertlaplace", seconds * len(TIMES) / len(values), error)
    yield Comparison(work, ours, rival, 1000)
    thesis = FourierSum(process, THRESHOLD)
    yield Comparison(work, ours, side("the thesis's sum (4.67)", lambda: thesis.sf(TIMES)), 200)
    try:
        import nilt
    except ImportError:
        yield Comparison(f"{work}, against nilt-python", ours, None, 3)
    else:
        yield Comparison(
            work, ours, side("nilt-python, Talbot", partial(by_nilt, nilt.Talbot())), 3
        )
    yield fifty_digits(survival)


def fifty_digits(survival: sl.Formula) -> Comparison:
    """One value, against the quickest of mpmath's methods."""
    truth = series(30, 70)

    def side(name: str, work: Callable[[], Any]) -> Side:
        seconds, value = timed(work)
        with mpmath.workdps(70):
            return Side(name, seconds, float(abs(value / truth - 1)))

    rivals = [
        side(f"mpmath, {method}", partial(by_mpmath, 30, 50, method=method))
        for method in ("talbot", "stehfest", "dehoog", "cohen")
    ]
    ours = side("symlib", lambda: survival.evalf(50, t=30))
    return Comparison("One value to 50 digits", ours, min(rivals, key=lambda r: r.seconds), 5)


def transform(library: Any, t: Any, s: Any) -> Any:
    """The transform, in the threshold, of the survival function at time t."""
    return library.exp(-t / 10 * (library.log(1 + 20 * s) + 20 * s / (1 + 20 * s))) / s


def by_mpmath(t: float, digits: int, **options: str) -> Any:
    with mpmath.workdps(digits):
        function = partial(transform, mpmath, mpmath.mpf(t))
        return mpmath.invertlaplace(function, THRESHOLD, **options)


def by_nilt(method: Callable[..., float]) -> Array:
    return np.array([method(partial(transform, np, t), THRESHOLD) for t in TIMES.tolist()])


def series(t: float, digits: int) -> Any:
    """The true survival: after k shocks the level has a gamma law of shape t/10 + k."""
    with mpmath.workdps(digits):
        mean, level = mpmath.mpf(t) / 10, mpmath.mpf(THRESHOLD) / 20
        return mpmath.exp(-mean) * mpmath.fsum(
            mean**k / mpmath.factorial(k) * mpmath.gammainc(mean + k, 0, level, regularized=True)
            for k in range(digits + 20)
        )
