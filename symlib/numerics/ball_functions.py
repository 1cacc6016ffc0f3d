"""SymPy's functions in ball arithmetic. Arguments are balls, unless the table says otherwise."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from flint import acb, arb, ctx, fmpq

from symlib.errors import DomainError
from symlib.expressions.estimates import note_estimate, noting_estimates, wants_other_method
from symlib.expressions.precision import UNDEFINED, infinite_sign, to_ball, to_mpmath, widen
from symlib.expressions.special.base import SpecialFunction
from symlib.expressions.special.incomplete_gamma import GammaP, GammaQ
from symlib.numerics import hypergeometric
from symlib.numerics.stable_forms import ScaledBesselI, ScaledBesselK, ScaledErfc

Number: TypeAlias = Any
"""An exact rational (fmpq) or a ball (acb)."""

MAX_EXACT_BITS = 4096
MAX_EXACT_FACTORS = 100
_HALF = fmpq(1, 2)


def sign(value: Number) -> int | None:
    """−1, 0 or 1, or None if the ball holds values of different signs."""
    if isinstance(value, acb):
        if not value.imag.contains(0):
            return None
        value = value.real
    return 1 if value > 0 else -1 if value < 0 else 0 if value == 0 else None


def add(*terms: Number) -> Number:
    """The sum, in which ∞ + ∞ is ∞ and ∞ − ∞ is undefined."""
    total: Number = sum(terms[1:], terms[0])
    if isinstance(total, fmpq) or total.is_finite():
        return total
    signs = {infinite_sign(z) for z in terms if isinstance(z, acb) and not z.is_finite()}
    return acb(signs.pop() * float("inf")) if signs in ({1}, {-1}) else UNDEFINED


def multiply(*factors: Number) -> Number:
    """The product, in which ∞ keeps its sign and 0·∞ is undefined."""
    product = factors[0]
    for factor in factors[1:]:
        product = product * factor
    if isinstance(product, fmpq) or product.is_finite():
        return product
    direction = 1
    for factor in factors:
        known = isinstance(factor, fmpq) or factor.is_finite() or infinite_sign(factor)
        direction *= (sign(factor) or 0) if known else 0
    return acb(direction * float("inf")) if direction else UNDEFINED


def power(base: Number, exponent: Number) -> Number:
    """The principal power, with 0⁰ = 1. A whole power of a rational stays exact while short."""
    if base.is_zero() if isinstance(base, acb) else not base:
        if exponent == 0:
            return fmpq(1)
        return fmpq(0) if acb(exponent).real > 0 else UNDEFINED
    if isinstance(exponent, fmpq) and exponent.q == 1:
        if isinstance(base, fmpq) and base.height_bits() * abs(exponent.p) < MAX_EXACT_BITS:
            return base ** int(exponent.p)
        return acb(base) ** acb(exponent)
    base = acb(base)
    return (
        base.sqrt() if isinstance(exponent, fmpq) and exponent == _HALF else base ** acb(exponent)
    )


def heaviside(value: Number, at_zero: Number) -> Number:
    """0 below 0 and 1 above it, or undefined if the sign is in doubt."""
    side = sign(value)
    return UNDEFINED if side is None else (fmpq(0), at_zero, fmpq(1))[side + 1]


def floor(value: Number) -> Number:
    """⌊value⌋, or undefined if the ball holds a step."""
    if isinstance(value, fmpq):
        return fmpq(value.floor())
    whole = value.real.floor().unique_fmpz() if value.imag.contains(0) else None
    return UNDEFINED if whole is None else fmpq(whole)


def maximum(*values: Number) -> Number:
    """The largest value, or a ball that holds it if their order is in doubt."""
    best = values[0]
    for value in values[1:]:
        side = sign(add(value, multiply(fmpq(-1), best)))
        if side is None:
            best = acb(acb(best).real.max(acb(value).real))
        elif side > 0:
            best = value
    return best


def _negative(value: Number) -> Number:
    return multiply(fmpq(-1), value)


def _signum(value: Number) -> Number:
    side = sign(value)
    return acb(value).sgn() if side is None else fmpq(side)


def _ceiling(value: Number) -> Number:
    return -floor(-value)


def _modulus(value: Number) -> Number:
    return abs(value) if isinstance(value, fmpq) else acb(abs(value))


def _kronecker(first: Number, second: Number) -> Number:
    side = sign(first - second)
    return UNDEFINED if side is None else fmpq(int(side == 0))


def _gamma(z: Number) -> Number:
    is_short = isinstance(z, fmpq) and z.q == 1 and 0 < z <= MAX_EXACT_FACTORS
    return fmpq(math.factorial(int(z.p) - 1)) if is_short else acb(z).gamma()


def _rising(z: Number, n: Number) -> Number:
    is_short = isinstance(n, fmpq) and n.q == 1 and 0 <= n <= MAX_EXACT_FACTORS
    if is_short and isinstance(z, fmpq):
        return math.prod((z + k for k in range(int(n.p))), start=fmpq(1))
    return acb(z).rising(acb(n))


def _binomial(n: acb, k: acb) -> acb:
    is_long = k.real > MAX_EXACT_FACTORS and (n - k).real > -1  # where the gammas are quicker
    if k.is_exact() and k.real.is_integer() and k.imag.is_zero() and not is_long:
        return (n - k + 1).rising(k) * (k + 1).rgamma() if k.real >= 0 else acb(0)
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


def _lower_gamma(a: acb, z: acb) -> acb:
    if _has_large_shape(a, z):
        return GammaP.ball(a, z) * a.gamma()
    return acb(0) if z.is_zero() and a.real > 0 else z.gamma_lower(a)


def _upper_gamma(a: acb, z: acb) -> acb:
    return GammaQ.ball(a, z) * a.gamma() if _has_large_shape(a, z) else z.gamma_upper(a)


def _has_large_shape(a: acb, z: acb) -> bool:
    """Whether FLINT's incomplete gamma functions would cancel, and take seconds to do so."""
    return bool(a.imag.is_zero() and z.imag.is_zero() and a.real > 1000 and z.real > 0)


def _real_only(function: Callable[..., arb]) -> Callable[..., acb]:
    def on_reals(*args: acb) -> acb:
        is_real = all(arg.imag.contains(0) for arg in args)
        return acb(function(*(arg.real for arg in args))) if is_real else UNDEFINED

    return on_reals


def _erfc(z: acb) -> acb:
    """Far out FLINT gives only a bound, so there it is Tricomi's function."""
    return (-z * z).exp() * _scaled_erfc(z) if _is_far_right(z) else z.erfc()


def _scaled_erfc(z: acb) -> acb:
    if _is_far_right(z):
        return (z * z).hypgeom_u(0.5, 0.5) / arb.const_sqrt_pi()
    return (z * z).exp() * z.erfc()


def _is_far_right(z: acb) -> bool:
    return bool(z.real > 1000 and abs(z.imag) < z.real / 2)


def _harmonic(n: acb, order: acb | None = None) -> acb:
    if order is None or order == 1:
        return (n + 1).digamma() + arb.const_euler()
    return order.zeta() - order.zeta(n + 1)


def _bernoulli(n: acb, x: acb | None = None) -> acb:
    return acb(1) if n.is_zero() else -n * (1 - n).zeta(acb(1) if x is None else x)


def through_sympy(part: sp.Expr, slots: list[sp.Expr], *args: acb) -> acb:
    """A function that FLINT lacks, by SymPy's evalf at the centre and the edge of each ball."""
    if not all(arg.is_finite() for arg in args):
        return UNDEFINED
    note_estimate(f"mpmath's {part.func.__name__}")

    def value_at(point: list[acb], bits: int) -> acb:
        numbers = [sp.Expr._from_mpmath(to_mpmath(arg), bits + 64) for arg in point]
        number = part.xreplace(dict(zip(slots, numbers, strict=True))).evalf(bits // 3)
        if number.has(sp.nan, sp.zoo):
            return UNDEFINED
        if not all(each.is_Number for each in number.as_real_imag()):
            raise DomainError(f"{part.func.__name__} has no numerical method")
        return to_ball(number)

    centre = value_at(list(args), ctx.prec + 30)
    error = abs(centre - value_at(list(args), ctx.prec))
    for index, arg in enumerate(args):
        if not arg.is_exact():
            edge = [*args[:index], arg.mid() + arg.rad(), *args[index + 1 :]]
            error += 2 * abs(centre - value_at(edge, ctx.prec + 30))
    return widen(centre, error)


EXACT_FUNCTIONS: dict[Any, Callable[..., Number]] = {
    sp.Add: add,
    sp.Mul: multiply,
    sp.Pow: power,
    sp.Heaviside: heaviside,
    sp.DiracDelta: lambda *_: fmpq(0),
    sp.KroneckerDelta: _kronecker,
    sp.sign: _signum,
    sp.floor: floor,
    sp.ceiling: _ceiling,
    sp.Max: maximum,
    sp.Min: lambda *values: _negative(maximum(*map(_negative, values))),
    sp.Abs: _modulus,
    sp.gamma: _gamma,
    sp.RisingFactorial: _rising,
}
"""Functions that take rationals as well as balls, and keep them exact."""

FUNCTIONS: dict[type, Callable[..., acb]] = {
    **{
        getattr(sp, name): getattr(acb, name)
        for name in (
            *("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sinc", "conjugate"),
            *("asin", "acos", "atan", "asinh", "acosh", "atanh", "erf", "erfi"),
        )
    },
    sp.erfc: _erfc,
    ScaledErfc: _scaled_erfc,
    ScaledBesselI: lambda order, z: z.bessel_i(order, scaled=True),
    ScaledBesselK: lambda order, z: z.bessel_k(order, scaled=True),
    sp.re: lambda z: acb(z.real),
    sp.im: lambda z: acb(z.imag),
    sp.arg: lambda z: acb(z.arg()),
    sp.atan2: _real_only(arb.atan2),
    sp.erfinv: _real_only(arb.erfinv),
    sp.erfcinv: _real_only(arb.erfcinv),
    sp.loggamma: acb.lgamma,
    sp.polygamma: lambda n, z: z.polygamma(n),
    sp.lowergamma: _lower_gamma,
    sp.uppergamma: _upper_gamma,
    sp.binomial: _binomial,
    sp.betainc: lambda a, b, low, high: high.beta_lower(a, b) - low.beta_lower(a, b),
    sp.betainc_regularized: lambda a, b, low, high: (
        high.beta_lower(a, b, regularized=1) - low.beta_lower(a, b, regularized=1)
    ),
    sp.expint: lambda order, z: z.expint(order),
    sp.Ei: acb.ei,
    sp.Si: acb.si,
    sp.Ci: acb.ci,
    sp.Shi: acb.shi,
    sp.Chi: acb.chi,
    sp.fresnels: acb.fresnel_s,
    sp.fresnelc: acb.fresnel_c,
    sp.besseli: lambda order, z: z.bessel_i(order),
    sp.besselj: lambda order, z: z.bessel_j(order),
    sp.besselk: lambda order, z: z.bessel_k(order),
    sp.bessely: lambda order, z: z.bessel_y(order),
    sp.airyai: acb.airy_ai,
    sp.airybi: acb.airy_bi,
    sp.polylog: lambda order, z: z.polylog(order),
    sp.lerchphi: acb.lerch_phi,
    sp.zeta: acb.zeta,
    sp.LambertW: lambda z, branch=0: z.lambertw(int(acb(branch).real.unique_fmpz())),
    sp.harmonic: _harmonic,
    sp.bernoulli: _bernoulli,
    sp.catalan: lambda n: (2 * n + 1).gamma() * (n + 1).rgamma() * (n + 2).rgamma(),
    sp.li: acb.li,
    sp.airyaiprime: lambda z: z.airy_ai(derivative=1),
    sp.airybiprime: lambda z: z.airy_bi(derivative=1),
    sp.elliptic_k: acb.elliptic_k,
    sp.elliptic_e: lambda *args: acb.elliptic_e_inc(*args) if args[1:] else args[0].elliptic_e(),
    sp.elliptic_f: acb.elliptic_f,
    sp.legendre: lambda n, z: z.legendre_p(n),
    sp.chebyshevt: lambda n, z: z.chebyshev_t(n),
    sp.chebyshevu: lambda n, z: z.chebyshev_u(n),
    sp.hermite: lambda n, z: z.hermite_h(n),
    sp.assoc_laguerre: lambda n, a, z: z.laguerre_l(n, a),
}


def _special(function: type[SpecialFunction], *args: acb) -> acb:
    """One of symlib's own functions. Its method in floats is the second to one that estimates."""
    if not wants_other_method():
        return function.ball(*args)
    with noting_estimates(by_other_methods=True) as noted:
        found = function.ball(*args)
    if not noted:
        return found
    with np.errstate(all="ignore"):
        numbers = (float(z.real) if z.imag.is_zero() else complex(z) for z in args)
        value, error = (each.item() for each in function.floats(*map(np.array, numbers)))
    return widen(acb(value), error + 1e-12 * abs(value)) if error < math.inf else UNDEFINED


def method_of(part: sp.Basic) -> Callable[..., acb] | None:
    """The ball method of a function, if FLINT or the function itself has one."""
    if isinstance(part, SpecialFunction):
        return partial(_special, type(part))
    if isinstance(part, sp.hyper):
        return hypergeometric.method_for(part)
    return acb.gamma if isinstance(part, sp.gamma) else FUNCTIONS.get(type(part))
