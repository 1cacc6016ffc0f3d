"""Ball arithmetic: its working precision, and conversions to and from it.

A ball is a FLINT `acb`: a complex midpoint with a radius that holds the error.
"""

import math
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import mpmath
import sympy as sp
from flint import acb, arb, ctx, fmpq

BITS_PER_DIGIT = math.log2(10)

UNDEFINED = acb(arb("nan"), arb("nan"))
"""The ball of a value that is singular, or could not be decided at this precision."""

# FLINT keeps one precision for the whole process, so threads take turns.
_precision_lock = threading.RLock()
# While the lock is held: the precisions of FLINT, of its series and of mpmath before it was taken.
_precisions_outside: list[tuple[int, int, int]] = []


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Run a block with FLINT at `bits` of precision, and put the old precision back."""
    with _precision_lock:
        saved, is_outermost = ctx.prec, not _precisions_outside
        try:
            if is_outermost:
                _precisions_outside.append((saved, ctx.cap, mpmath.mp.prec))
            ctx.prec = int(bits)
            yield
        finally:
            ctx.prec = saved
            if is_outermost:
                _precisions_outside.clear()


def _release_after_fork() -> None:
    """End the turn of a thread that was not copied into this process, and so never would."""
    global _precision_lock
    if _precision_lock.acquire(blocking=False):
        _precision_lock.release()
        return
    _precision_lock = threading.RLock()
    if _precisions_outside:
        ctx.prec, ctx.cap, mpmath.mp.prec = _precisions_outside.pop()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_release_after_fork)


class RationalBall(acb):
    """The ball of a rational number, which it keeps as `exact`.

    Compiled expressions work with that number for as long as they can, so 3/10 − 3·(1/10) is
    exactly 0, and a step or a floor is decided even on its edge.
    """

    def __init__(self, exact: fmpq) -> None:
        super().__init__(exact)
        self.exact = exact


def to_ball(value: Any) -> acb:
    """The ball of an exact number (SymPy's, mpmath's or Python's) at the working precision."""
    if isinstance(value, acb):
        return value
    if isinstance(value, sp.Rational):
        return RationalBall(fmpq(int(value.p), int(value.q)))
    if isinstance(value, fmpq | int):
        return RationalBall(fmpq(value))
    if isinstance(value, sp.Basic):
        if value in (sp.oo, -sp.oo):
            return acb(float(value))
        real, imaginary = value.as_real_imag()
        if real.is_Rational and imaginary.is_Rational:
            return acb(to_ball(real).real, to_ball(imaginary).real)
        return to_ball(value._to_mpmath(ctx.prec + 10)) * arb(1, arb(2) ** -ctx.prec)
    return acb(value)


def to_mpmath(ball: acb | arb) -> Any:
    """The exact midpoint of a ball as an mpf, or as an mpc if the ball is clear of the reals."""
    ball = acb(ball)
    if ball.imag.contains(0):
        return mpmath.mp.make_mpf(_midpoint(ball.real))
    return mpmath.mp.make_mpc((_midpoint(ball.real), _midpoint(ball.imag)))


def _midpoint(part: arb) -> tuple[Any, ...]:
    if not part.mid().is_finite():
        return mpmath.libmp.from_float(float(part.mid()))
    mantissa, exponent = part.mid().man_exp()
    return mpmath.libmp.from_man_exp(int(mantissa), int(exponent))


def infinite_sign(ball: acb) -> int:
    """+1 or −1 for a ball that is exactly ±∞, and otherwise 0."""
    if ball.is_finite() or not (ball.real.rad().is_finite() and ball.imag.is_finite()):
        return 0
    return 1 if ball.real > 0 else -1 if ball.real < 0 else 0


def accuracy_bits(ball: acb | arb) -> float:
    """The number of right leading bits of a ball: ∞ if it is exact, −∞ if it is undefined."""
    ball = acb(ball)
    if not ball.is_finite():
        return math.inf if infinite_sign(ball) else -math.inf
    return math.inf if ball.is_exact() else max(ball.rel_accuracy_bits(), -(2**30))


def widen(ball: acb, error: acb | arb | float) -> acb:
    """The ball with |error| added to its radius. A real ball stays real."""
    margin = arb(0, abs(acb(error)).abs_upper())
    return ball + (acb(margin) if ball.imag.is_zero() else acb(margin, margin))
