"""Numerical helpers that the special functions share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import acb, arb, ctx

from symlib.expressions.arrays import Array, Floats
from symlib.expressions.precision import UNDEFINED, accuracy_bits, widen, working_precision

OUT_OF_REACH = acb(arb(0.5, 0.5))
"""The ball of a probability that would take too long to compute."""

MAX_GUARD_BITS = 4000
_BLOCK = 8192  # points at a time, which bounds the memory of methods with many nodes


def on_real_points(
    method: Callable[..., Floats], domain: Callable[..., Array], *args: Array
) -> Floats:
    """`method` on flat arrays of the real points in `domain`. The rest are left to balls."""
    arrays = np.broadcast_arrays(*args)
    reals = [np.real(array).astype(float).ravel() for array in arrays]
    values, errors = np.full(reals[0].shape, np.nan), np.full(reals[0].shape, np.inf)
    with np.errstate(all="ignore"):
        usable = domain(*reals)
        for array in arrays:
            usable = usable & (np.isfinite(array) & (np.imag(array) == 0)).ravel()
        indices = np.flatnonzero(usable)
        for start in range(0, len(indices), _BLOCK):
            block = indices[start : start + _BLOCK]
            values[block], errors[block] = method(*(array[block] for array in reals))
    errors[~np.isfinite(values) | np.isnan(errors)] = np.inf
    return values.reshape(arrays[0].shape), errors.reshape(arrays[0].shape)


def improve(best: Floats, where: Array, method: Callable[..., Floats], *args: Array) -> None:
    """Try `method` where `best` is not yet accurate, and keep in `best` what it does better."""
    values, errors = best
    indices = np.flatnonzero(where & ~(errors <= 2e-14 * np.abs(values)))
    if len(indices):
        new_values, new_errors = method(*(array[indices] for array in args))
        better = np.isfinite(new_values) & (new_errors < errors[indices])
        values[indices[better]], errors[indices[better]] = new_values[better], new_errors[better]


def with_guard_bits(evaluate: Callable[[], acb]) -> acb:
    """Repeat a calculation on exact arguments with more bits, until the working ones are right."""
    wanted, guard = ctx.prec, 24
    while True:
        with working_precision(wanted + guard):
            ball = evaluate()
        if accuracy_bits(ball) >= wanted or guard > (MAX_GUARD_BITS if ball.is_finite() else 24):
            return ball
        guard = 3 * guard + wanted // 4


def are_real(*balls: acb) -> bool:
    """Whether every ball is finite, with an imaginary part of exactly 0."""
    return all(ball.imag.is_zero() and ball.is_finite() for ball in balls)


def between_corners(function: Callable[..., acb], rising: tuple[bool, ...], *args: acb) -> acb:
    """A monotone function of real balls, enclosed by its values at two opposite corners.

    Plain ball arithmetic would multiply the arguments' radii by all the inner cancellation.
    """

    def corner(top: bool) -> acb:
        ends = (
            x.real.upper() if up == top else x.real.lower()
            for x, up in zip(args, rising, strict=True)
        )
        exact = [acb(end) for end in ends]
        return with_guard_bits(lambda: function(*exact))

    if all(ball.is_exact() for ball in args):
        return with_guard_bits(lambda: function(*args))
    return acb(corner(False).real.union(corner(True).real))


def power_series(
    term: Callable[[int], acb], tail: Callable[[int], float], max_terms: int = 200_000
) -> acb:
    """Σ term(n), where tail(n) bounds the logarithm of Σ_{k>n} |term(k)|, or is +∞."""
    total, largest = acb(0), arb(0)
    for n in range(max_terms):
        value = term(n)
        total += value
        if not total.is_finite():
            break
        largest = largest.max(value.abs_upper())
        if n % 4 == 3 and (bound := tail(n)) < np.inf:
            rest = arb(bound).exp() if bound > -np.inf else arb(0)
            if rest <= largest * arb(2) ** -ctx.prec:
                return widen(total, rest)
    return UNDEFINED


def magnitude_log(ball: Any) -> float:
    """An upper bound on log|ball|, as a float that cannot overflow."""
    bound = ball.abs_upper()
    return -np.inf if bound.is_zero() else float(bound.log().upper()) + 1e-9


def geometric_tail(log_term: float, log_ratio: float) -> float:
    """The log of Σ_{k≥1} term·ratioᵏ."""
    return log_term + log_ratio - np.log(-np.expm1(log_ratio)) if log_ratio < 0 else np.inf
