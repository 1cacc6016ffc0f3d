"""SymPy's functions on arrays with error bounds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from symlib.expressions.arrays import TINY, Array, Floats, unresolved
from symlib.expressions.special.base import SpecialFunction
from symlib.numerics import bounded
from symlib.numerics.bounded import Bounded
from symlib.numerics.stable_forms import ScaledBesselI, ScaledBesselK, ScaledErfc

NUDGE = 2.0**-30


@dataclass(frozen=True)
class Kernel:
    """A library function with its own relative error, and the arguments for which that holds."""

    function: Callable[..., Array]
    relative: float = 2e-15
    trusted: Callable[..., Any] | None = None
    complex_arguments: bool = False

    def __call__(self, *args: Array) -> Floats:
        if any(np.iscomplexobj(arg) for arg in args[: -1 if self.complex_arguments else None]):
            return unresolved(*args)
        value = self.function(*args)
        size = np.abs(value)
        error = self.relative * size + TINY * ((size < TINY) & (args[-1] != 0))
        return value, error if self.trusted is None else np.where(
            self.trusted(*args), error, np.inf
        )


def propagate(method: Callable[..., Floats], *args: Bounded) -> Bounded:
    """Apply a method for exact arguments, and add the change that their errors could cause.

    The change is measured, by moving each argument in turn.
    """
    values = [arg.value for arg in args]
    with np.errstate(all="ignore"):
        value, error = method(*values)
        for index, arg in enumerate(args):
            if (arg.relative == 0 and arg.absolute is None) or not np.isfinite(error).any():
                continue
            doubt = arg.error
            step = np.maximum(NUDGE * np.abs(arg.value), 2 * np.where(doubt < np.inf, doubt, 0))
            moved = [*values[:index], arg.value - np.copysign(step, arg.value.real)]
            change = np.abs(method(*moved, *values[index + 1 :])[0] - value)
            error = error + np.where(doubt == 0, 0, 2 * change * (doubt / step))
    return Bounded(np.asarray(value)[()] + 0.0, 0.0, error)


def heaviside(argument: Bounded, at_zero: Bounded) -> Bounded:
    """0 below 0 and 1 above it, with no bound where the sign is in doubt."""
    step = Bounded(np.heaviside(argument.value.real, at_zero.value), sign=1)
    return step.failing(undecided(argument))


def undecided(number: Bounded) -> Array:
    """The points at which the sign of a real number is in doubt."""
    error = number.error
    doubt = ~((np.abs(number.value.real) > error) | (error == 0) | np.isinf(number.value.real))
    doubt = doubt | ~np.isfinite(0 if number.absolute is None else number.absolute)
    return doubt | (np.abs(number.value.imag) > error) if number.is_complex else doubt


def switch(step: Bounded, rest: Bounded) -> Bounded:
    """step·rest, which is 0 where the step is off, even if the rest is undefined there."""
    product = bounded.multiply(step, rest)
    is_off = (step.value == 0) & (step.error == 0)
    return Bounded(np.where(is_off, 0, product.value)[()], 0.0, np.where(is_off, 0, product.error))


def _whole(rounding: Callable[[Array], Array], argument: Bounded) -> Bounded:
    value = argument.value.real
    distance = Bounded(argument.value - np.round(value), 0.0, argument.error)
    return Bounded(rounding(value)).failing(undecided(distance))


def _extreme(choose: Callable[[Array, Array], Array], *args: Bounded) -> Bounded:
    value = reduce(choose, (arg.value.real for arg in args))
    contenders = (np.where(np.abs(a.value - value) > 2 * a.error, 0, a.error) for a in args)
    result = Bounded(value, 0.0, reduce(np.maximum, contenders))
    return result.failing(np.array(any(arg.is_complex for arg in args)))


def _part(function: Callable[[Array], Array], argument: Bounded) -> Bounded:
    return Bounded(function(argument.value), argument.rounding, argument.error)


def _kronecker(first: Bounded, second: Bounded) -> Bounded:
    gap = Bounded(first.value - second.value, 0.0, first.error + second.error)
    return Bounded((gap.value == 0) + 0.0).failing(undecided(gap))


def _wave(function: Callable[[Array], Array], argument: Bounded) -> Bounded:
    """sin or cos, whose slope is at most cosh(Im z)."""
    error = argument.error
    if argument.is_complex:
        error = error * np.cosh(np.abs(argument.value.imag) + error)
    return Bounded(function(argument.value), 4 * argument.rounding, error)


def _oscillating(function: Callable[[Array, Array], Array], order: Array, z: Array) -> Floats:
    """Bessel J or Y: near a zero the error follows the envelope, not the value."""
    value, error = Kernel(function, 5e-13, _is_moderate, complex_arguments=True)(order, z)
    envelope = np.abs(function(np.real(order) + 1, z))
    return value, error + np.where(np.abs(z) > np.abs(order), 5e-14 * envelope, 0)


def _is_moderate(order: Array, z: Array) -> Array:
    return (order >= 0) & (order <= 200) & (np.abs(z) < 1e7) & (np.real(z) >= 0)


def _off_the_cuts(z: Array) -> Array:
    return np.isrealobj(z) | (np.minimum(np.abs(z.real), np.abs(z.imag)) > 1e-9 * np.abs(z))


def _on_the_right(z: Array) -> Array:
    return (z.real > 0) | (np.abs(z.imag) > 1e-9 * np.abs(z)) | np.isrealobj(z)


def _polylog(order: Array, z: Array) -> Floats:
    """Li₂, by its series near 0, where SciPy's spence(1 − z) would lose the digits of z."""
    if np.any(order != 2):
        return unresolved(order, z)
    series = np.polynomial.polynomial.polyval(z, [0, *(1 / np.arange(1.0, 19) ** 2)])
    value = np.where(np.abs(z) < 0.1, series, special.spence(1 - z))
    # SciPy's complex routine stops early in places, so it is checked by the inversion formula.
    mirror = -special.spence(1 - 1 / z) - np.pi**2 / 6 - np.log(-z) ** 2 / 2
    doubt = np.where((np.abs(z) >= 0.1) & (z.imag != 0), np.abs(value - mirror), 0)
    return value, np.where(_on_the_right(1 - z), 1e-14 * np.abs(value) + doubt, np.inf)


def _expint(order: Array, z: Array) -> Floats:
    if np.all(order == 1):
        relative = 5e-12 if np.iscomplexobj(z) else 5e-15
        return Kernel(special.exp1, relative, _on_the_right, complex_arguments=True)(z)
    by_gamma = Kernel(
        lambda n, x: x ** (n - 1) * special.gamma(1 - n) * special.gammaincc(1 - n, x),
        5e-13,
        lambda n, x: (n < 1) & (n > -100) & (x > 0) & (x < 600),
    )
    return by_gamma(order, z)


def _incomplete_gamma(regularised: Callable[[Array, Array], Array]) -> Kernel:
    return Kernel(
        lambda a, x: special.gamma(a) * regularised(a, x),
        5e-13,
        lambda a, x: (a > 0) & ((regularised(a, x) > TINY) | (x == 0)),
    )


def hypergeometric(upper: int, *args: Array) -> Floats:
    """pFq by its series, where that is short; the bound shows the cancellation in it."""
    a, b, z = args[:upper], args[upper:-1], args[-1]
    if len(a) == len(b) == 1 and not any(map(np.iscomplexobj, args)):  # Kummer's transformation
        a, scale, z = (np.where(z < 0, b[0] - a[0], a[0]),), np.exp(np.minimum(z, 0)), np.abs(z)
    else:
        scale = np.ones(())
    term = total = np.ones(np.broadcast_shapes(*map(np.shape, args)))
    weight = np.zeros(total.shape)
    settled = max([0.0, *(float(np.max(-np.real(each), initial=0)) for each in b)])
    for k in range(1000):
        ratio = reduce(np.multiply, [each + k for each in a], z / (k + 1))
        ratio = reduce(np.divide, [each + k for each in b], ratio)
        term = term * ratio
        total, weight = total + term, weight + (k + 2) * np.abs(term)
        is_done = (term == 0) | ((np.abs(term) < 1e-19 * weight) & (np.abs(ratio) < 0.95))
        if k > settled and np.all(is_done | ~np.isfinite(total)):
            break
    converges = (term == 0) | (len(a) <= len(b)) | ((len(a) == len(b) + 1) & (np.abs(z) < 0.95))
    error = 2.3e-16 * (1 + len(args)) * (weight + (k + 1) * np.abs(total) / 8 + 1)
    trusted = is_done & converges & (k > settled) & (scale > TINY)
    return scale * total, np.where(trusted, scale * error, np.inf)


ELEMENTARY: dict[type, Callable[..., Bounded]] = {
    sp.Add: bounded.add,
    sp.Mul: bounded.multiply,
    sp.exp: bounded.exp,
    sp.log: bounded.log,
    sp.sin: partial(_wave, np.sin),
    sp.cos: partial(_wave, np.cos),
    sp.Heaviside: heaviside,
    sp.DiracDelta: lambda *_: Bounded(np.float64(0)),
    sp.KroneckerDelta: _kronecker,
    sp.sign: lambda z: Bounded(np.sign(z.value.real)).failing(undecided(z)),
    sp.floor: partial(_whole, np.floor),
    sp.ceiling: partial(_whole, np.ceil),
    sp.Max: partial(_extreme, np.maximum),
    sp.Min: partial(_extreme, np.minimum),
    sp.Abs: partial(_part, np.abs),
    sp.re: partial(_part, np.real),
    sp.im: partial(_part, np.imag),
    sp.conjugate: partial(_part, np.conj),
    **{
        function: partial(propagate, Kernel(method, 1e-15, trusted, complex_arguments=True))
        for function, method, trusted in (
            (sp.tan, np.tan, None),
            (sp.sinh, np.sinh, None),
            (sp.cosh, np.cosh, None),
            (sp.tanh, np.tanh, None),
            (sp.asin, np.arcsin, _off_the_cuts),
            (sp.acos, np.arccos, _off_the_cuts),
            (sp.atan, np.arctan, lambda z: _on_the_right(1 + z * z)),
            (sp.asinh, np.arcsinh, lambda z: _on_the_right(1 + z * z)),
            (sp.acosh, np.arccosh, _off_the_cuts),
            (sp.atanh, np.arctanh, lambda z: _on_the_right(1 - z * z)),
        )
    },
}
"""Functions that NumPy has for every floating-point type."""

SPECIAL: dict[type, Callable[..., Floats]] = {
    sp.arg: Kernel(np.angle, trusted=_on_the_right, complex_arguments=True),
    sp.atan2: Kernel(np.arctan2),
    sp.gamma: Kernel(special.gamma, 5e-14, complex_arguments=True),
    sp.loggamma: Kernel(special.loggamma, 5e-14, _on_the_right, complex_arguments=True),
    sp.polygamma: Kernel(special.polygamma, 5e-14, lambda n, x: (n % 1 == 0) & (n >= 0) & (x > 0)),
    sp.RisingFactorial: Kernel(special.poch, 2e-12, lambda x, n: (x > 0) & (x + n < 170)),
    sp.binomial: Kernel(special.binom, 2e-12, lambda n, k: (k >= 0) & (n >= k) & (n < 1000)),
    sp.catalan: Kernel(  # SymPy turns B(x, x + 1) into this
        lambda x: special.binom(2 * x, x) / (x + 1), 2e-12, lambda x: (x >= 0) & (x < 500)
    ),
    sp.lowergamma: _incomplete_gamma(special.gammainc),
    sp.uppergamma: _incomplete_gamma(special.gammaincc),
    sp.erf: Kernel(special.erf, 4e-13, complex_arguments=True),
    sp.erfc: Kernel(special.erfc, 1e-13, complex_arguments=True),
    sp.erfi: Kernel(special.erfi, 4e-13, complex_arguments=True),
    ScaledErfc: Kernel(special.erfcx, 1e-13, complex_arguments=True),
    sp.erfinv: Kernel(special.erfinv, 1e-14),
    sp.erfcinv: Kernel(special.erfcinv, 1e-14),
    sp.expint: _expint,
    sp.Ei: Kernel(special.expi, 1e-13, lambda x: (x < 30) | (x > 50)),
    sp.Si: Kernel(lambda x: special.sici(x)[0], 1e-14),
    sp.Ci: Kernel(lambda x: special.sici(x)[1], 1e-13, lambda x: x > 0),
    sp.besseli: Kernel(special.iv, 5e-13, _is_moderate, complex_arguments=True),
    sp.besselk: Kernel(special.kv, 5e-13, lambda n, z: _is_moderate(abs(n), z), True),
    ScaledBesselI: Kernel(special.ive, 5e-13, _is_moderate),
    ScaledBesselK: Kernel(special.kve, 5e-13, lambda n, z: _is_moderate(abs(n), z), True),
    sp.besselj: partial(_oscillating, special.jv),
    sp.bessely: partial(_oscillating, special.yv),
    sp.polylog: _polylog,
}
"""Functions that SciPy has, in float64. Every other function is left to ball arithmetic."""


def method_of(part: sp.Basic) -> Callable[..., Bounded] | None:
    """The float method of a function that is not elementary, if it has one."""
    if isinstance(part, sp.hyper):
        return partial(propagate, partial(hypergeometric, len(part.ap)))
    method = type(part).floats if isinstance(part, SpecialFunction) else SPECIAL.get(type(part))
    return None if method is None else partial(propagate, method)
