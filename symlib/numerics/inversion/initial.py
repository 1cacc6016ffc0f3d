"""The initial value f(0+), from the transform at very large s."""

from collections.abc import Callable

from flint import acb, arb, ctx

from symlib.expressions.precision import UNDEFINED, accuracy_bits, widen, working_precision

FAR = 2**16
"""The base-2 logarithm of an s at which even the power s^(−1/100) has died away."""


def initial_value(transform: Callable[[acb], acb], is_slow: bool) -> acb:
    """The limit of s·F(s), with an impulse and its derivative at 0 left out. It may be ±∞."""
    bits = ctx.prec
    ladders = [
        (bits, 2 * bits, 3 * bits),
        (8 * bits, 16 * bits, 24 * bits),
        (FAR, 2 * FAR, 3 * FAR),
        (4**bits, 16**bits, 256**bits),  # for a power of 1/log s, as a gamma process gives
    ]
    best = UNDEFINED
    for exponents in ladders[:1] if is_slow else ladders:
        first, second, third = (_estimate(transform, power, bits) for power in exponents)
        if not (first.is_finite() and second.is_finite() and third.is_finite()):
            break
        if abs(third) > 256 * abs(second) > 256**2 * abs(first) and third.imag.contains(0):
            return acb(arb.pos_inf() if third.real > 0 else arb.neg_inf())
        has_died = third.abs_upper() <= arb(2) ** -bits * first.abs_upper() / 256
        if has_died and (is_slow or exponents[0] > bits):
            return acb(0)
        if abs(third - second) < abs(second - first) / 2 or third.overlaps(second):
            best = widen(third, third - second)
            if accuracy_bits(best) >= bits - 8:
                break
    return best


def _estimate(transform: Callable[[acb], acb], power: int, bits: int) -> acb:
    """s·F(s) at s = 2**power, in a combination that vanishes on the polynomials 1 and s."""
    s = acb(arb((1, power)))
    for precision in (bits + 16, bits + 16 + 4 * min(power, 32 * bits)):
        with working_precision(precision):
            value = 4 * s * (2 * transform(s) - 3 * transform(2 * s) + transform(4 * s)) / 3
        if accuracy_bits(value) >= bits:
            break
    return value
