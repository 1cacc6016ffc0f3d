"""Sums, products, powers and the elementary functions of enclosures."""

from functools import reduce
from typing import Any

import numpy as np

from symlib.expressions.arrays import Array
from symlib.numerics.enclosures import lines
from symlib.numerics.enclosures.enclosure import (
    ON_AXIS,
    SINGULAR,
    SMOOTH,
    Enclosure,
    Polar,
    Rectangular,
    box,
    constant,
    polar_of,
)
from symlib.numerics.enclosures.lines import RIM, SEGMENT, rounded_up


def add(*terms: Enclosure) -> Enclosure:
    """The sum."""
    return reduce(_add, terms)


def multiply(*factors: Enclosure) -> Enclosure:
    """The product, which is 0 where a factor is, whatever the others are."""
    return reduce(_multiply, sorted(factors, key=lambda factor: factor.is_constant))


def times(scale: complex, number: Enclosure) -> Enclosure:
    """A constant multiple."""
    return _multiply(number, constant(number.finite, scale))


def plus(shift: float, number: Enclosure) -> Enclosure:
    """The number with a constant added."""
    return _add(number, constant(number.finite, shift))


def subtract(first: Enclosure, second: Enclosure) -> Enclosure:
    """The difference."""
    return _add(first, times(-1, second))


def divide(top: Enclosure, bottom: Enclosure) -> Enclosure:
    """The quotient."""
    return _multiply(top, raised(-1, bottom))


def raised(exponent: float, base: Enclosure) -> Enclosure:
    """A constant power."""
    return power(base, constant(base.finite, exponent))


def shifted(number: Enclosure, shift: Enclosure) -> Enclosure:
    """A straight function plus a constant, which on a short panel is best added as it stands."""
    return _add(number, shift, is_straight=True)


def _add(first: Enclosure, second: Enclosure, is_straight: bool = False) -> Enclosure:
    def rectangular() -> Rectangular:
        pairs = zip(first.rectangular, second.rectangular, strict=True)
        return Rectangular(*(rounded_up(a + b) for a, b in pairs))

    def polar() -> Polar:
        found = _polar_sum(first.polar, second.polar, first.finite, is_real)
        for term, other in ((first, second), (second, first)):
            if term.is_zero.any():
                found = Polar(*map(np.where, [term.is_zero] * 2, other.polar, found))
        if is_straight or (found.size[0, :, SEGMENT] == np.inf).any():
            found = tighter(polar_of(total), found, first.finite)
        return found

    total: Enclosure = Enclosure(
        first.finite,
        rectangular=rectangular,
        polar=polar,
        is_real=(is_real := first.is_real & second.is_real),
        is_zero=first.is_zero & second.is_zero,
        flaw=np.maximum(first.flaw, second.flaw),
    )
    return total


def tighter(one: Polar, other: Polar, finite: Array) -> Polar:
    """The better of two polar forms of one function."""
    # The parts of a region share one branch of the logarithm, so they are chosen together.
    widths = [np.minimum(each.angle.sum(axis=0)[0], 1e9).sum(axis=0) for each in (one, other)]
    angle = np.where(widths[0] <= widths[1], one.angle, other.angle)
    return Polar(lines.tighter(one.size, other.size, finite), angle)


def _polar_sum(first: Polar, second: Polar, finite: Array, is_real: Array) -> Polar:
    """a + b as a·(1 + b/a) for the larger a, which neither overflows nor loses the rate of a."""
    ratio = Polar(*(rounded_up(b + a[::-1]) for a, b in zip(first, second, strict=True)))
    inverse, direct = lines.extent(ratio.size, finite)[:, 0, SEGMENT]
    is_first = direct <= inverse
    larger = Polar(*(np.where(is_first, a, b) for a, b in zip(first, second, strict=True)))
    share = Polar(*(np.where(is_first, each, each[::-1]) for each in ratio))
    real, imag = Enclosure(finite, polar=lambda: share, is_real=is_real).rectangular
    moved = Rectangular(rounded_up(real + lines.flat(lines.SIDES, finite)), imag)
    rest = polar_of(Enclosure(finite, rectangular=lambda: moved))
    size, angle = (rounded_up(a + b) for a, b in zip(larger, rest, strict=True))
    # |a + b| ≤ |a| + |b| still holds where neither term is the larger throughout.
    both = np.logaddexp(first.size[1], second.size[1]) + 1e-15
    both[1] = np.where(finite, both[1], np.maximum(first.size[1, 1], second.size[1, 1]))
    size[1] = lines.tighter(size[1:], rounded_up(both[None]), finite)[0]
    return Polar(size, angle)


def _multiply(first: Enclosure, second: Enclosure) -> Enclosure:
    def polar() -> Polar:
        return Polar(*(rounded_up(a + b) for a, b in zip(first.polar, second.polar, strict=True)))

    is_zero = first.is_zero | second.is_zero
    # A factor that is 0 only between two switches does not hide what the other does beyond them.
    flaw = np.where(is_zero, SMOOTH, np.maximum(first.flaw, second.flaw))
    product = Enclosure(
        first.finite,
        rectangular=(lambda: _by_range(first, second)) if second.is_constant else None,
        polar=polar,
        is_real=(first.is_real & second.is_real) | is_zero,
        is_zero=is_zero,
        flaw=flaw,
    )
    product.is_constant = first.is_constant and second.is_constant
    return product


def _by_range(number: Enclosure, factor: Enclosure) -> Rectangular:
    """A product, with the lines of the first number and only the range of the second."""
    (x, y), a, b = number.rectangular, factor.real_range, factor.rectangular.imag
    real, imag = lines.scaled(x, a), lines.scaled(y, a)
    if b.any():
        real = rounded_up(real + lines.flat(lines.scaled(y, b)[::-1], number.finite))
        imag = rounded_up(imag + lines.scaled(number.real_range, b))
    return Rectangular(real, imag)


def growing(number: Enclosure, factor: Enclosure) -> Enclosure:
    """A product. On an endless region it keeps the growth of a number that grows like ζ."""
    product = _multiply(number, factor)

    def rectangular() -> Rectangular:
        (x, y), (a, b) = product.rectangular, _by_range(number, factor)
        return Rectangular(lines.tighter(x, a, number.finite), np.minimum(y, b))

    return product if number.finite.all() else declared(product, rectangular=rectangular)


def exp(exponent: Enclosure) -> Enclosure:
    """The exponential."""
    return Enclosure(
        exponent.finite,
        polar=lambda: Polar(*exponent.rectangular),
        is_real=exponent.is_real,
        flaw=exponent.flaw,
    )


def log(number: Enclosure) -> Enclosure:
    """The principal logarithm on the segment, and its continuation."""
    if number.logarithm is not None:
        return number.logarithm
    angle, exists = number.principal_angle
    found = Enclosure(
        number.finite,
        rectangular=lambda: Rectangular(number.polar.size, angle),
        is_real=_is_positive(number),
        flaw=np.where(exists, number.flaw, SINGULAR),
    )
    found.is_constant = number.is_constant
    return found


def power(base: Enclosure, exponent: Enclosure) -> Enclosure:
    """The principal power. A whole power has no cut."""
    if not (exponent.is_constant and exponent.is_real.all()):
        found = exp(multiply(exponent, log(base)))
        if base.is_zero.any():
            found.is_zero = base.is_zero & (exponent.sign > 0)
            found.flaw = np.where(found.is_zero, SMOOTH, found.flaw)
        return found
    factor, is_whole = exponent.real_range, exponent.is_whole
    is_zero = base.is_zero & (factor[0, 0, SEGMENT] < 0) if base.is_zero.any() else base.is_zero
    is_real, flaw = base.is_real, base.flaw
    if not is_whole.all():
        is_real = is_real & (is_whole | is_zero | _is_positive(base))
        flaw = np.where(is_whole | is_zero | base.principal_angle[1], flaw, SINGULAR)

    def polar() -> Polar:
        size, angle = base.polar
        if not is_whole.all():
            angle = np.where(is_whole, angle, base.principal_angle[0])
        return Polar(lines.scaled(size, factor), lines.scaled(angle, factor))

    found = Enclosure(base.finite, polar=polar, is_real=is_real, is_zero=is_zero, flaw=flaw)
    if (is_square := is_whole & base.is_real & (np.round(factor[1, 0, 0]) % 2 == 0)).any():
        found = nonnegative(found, is_square)
    found.is_constant = base.is_constant
    return found


def nonnegative(number: Enclosure, known: Any) -> Enclosure:
    """The same function, given the regions on whose segment it is known not to be negative."""

    def rectangular() -> Rectangular:
        real, imag = number.rectangular
        is_loose = known & ON_AXIS & (number.real_range[:1] > 0)
        return Rectangular(np.concatenate([np.where(is_loose, 0.0, real[:1]), real[1:]]), imag)

    return declared(number, rectangular=rectangular)


def _is_positive(number: Enclosure) -> Array:
    return number.is_real & (number.principal_angle[0][:, 0, SEGMENT].max(axis=0) < 1)


def sin(angle: Enclosure) -> Enclosure:
    """sin(x + iy) = sin x·cosh y + i·cos x·sinh y."""
    cosine, sine = lines.cos_and_sin(angle.real_range)
    return _wave(angle, sine, cosine)


def cos(angle: Enclosure) -> Enclosure:
    """cos(x + iy) = cos x·cosh y − i·sin x·sinh y."""
    cosine, sine = lines.cos_and_sin(angle.real_range)
    return _wave(angle, cosine, sine[::-1])


def _wave(angle: Enclosure, height: Array, slope: Array) -> Enclosure:
    y = angle.rectangular.imag
    near, far = lines.moduli(y)
    real = lines.scaled(height, lines.interval(np.cosh(near), np.cosh(far)))
    imag = lines.scaled(slope, rounded_up(np.sinh(y)))
    return box(angle.finite, real, imag, is_real=angle.is_real, flaw=angle.flaw)


# Regions are symmetric about the real axis, so conj f(conj z) continues the conjugate of f.


def conjugate(number: Enclosure) -> Enclosure:
    """The conjugate on the segment, and its continuation."""
    return Enclosure(
        number.finite,
        rectangular=lambda: Rectangular(number.rectangular.real, number.rectangular.imag[::-1]),
        polar=lambda: Polar(number.polar.size, number.polar.angle[::-1]),
        is_real=number.is_real,
        is_zero=number.is_zero,
        flaw=number.flaw,
    )


def real_part(number: Enclosure) -> Enclosure:
    """The real part on the segment, and its continuation."""
    half = times(0.5, add(number, conjugate(number)))
    return declared(half, is_real=np.True_)


def complex_modulus(number: Enclosure) -> Enclosure:
    """√(f·conj f), which is analytic where f has no zero."""
    size, angle = number.polar
    half = (angle + angle[::-1]) / 2
    flaw = np.where(np.isfinite(half[1, 0, RIM]), number.flaw, SINGULAR)
    return Enclosure(number.finite, polar=lambda: Polar(size, half), is_real=np.True_, flaw=flaw)


def declared(number: Enclosure, **known: Any) -> Enclosure:
    """The same function, with more known of it."""
    forms: dict[str, Any] = {
        "rectangular": lambda: number.rectangular,
        "polar": lambda: number.polar,
    }
    marks = {"is_real": number.is_real, "is_zero": number.is_zero, "flaw": number.flaw}
    return Enclosure(number.finite, **forms | marks | known)
