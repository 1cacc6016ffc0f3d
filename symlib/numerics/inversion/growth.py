"""How a transform behaves for large s, read from its expression."""

from typing import NamedTuple

import sympy as sp

from symlib.expressions.nodes import BindingNode
from symlib.expressions.special.base import SpecialFunction
from symlib.numerics.inversion.gaussian_transform import GaussianTransform
from symlib.numerics.inversion.law_transform import LawTransform
from symlib.numerics.inversion.scaled_expint import ScaledExpint

SLOWLY_GROWING = (
    *(sp.log, sp.polylog, sp.polygamma, sp.LambertW, ScaledExpint, GaussianTransform),
    *(sp.atan, sp.acot, sp.atanh, sp.acoth, sp.asinh, sp.acosh),
)
"""Functions that grow no faster than a power of their argument."""

EXPONENTIAL_TYPE = (
    *(sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.Si, sp.Shi, sp.expint, sp.Ei),
    *(sp.besseli, sp.besselj, sp.besselk, sp.bessely, sp.lowergamma, sp.uppergamma, sp.hyper),
)
"""Functions that grow at most like exp(c·|z|) in their last argument z."""

GAUSSIAN_TYPE = (sp.erf, sp.erfc, sp.erfi)
"""Functions that grow at most like exp(|z|²)."""


class Order(NamedTuple):
    """The behaviour coefficient·s**power. With no coefficient, the power is only a bound."""

    coefficient: sp.Expr | None
    power: sp.Expr


def order(expr: sp.Expr, s: sp.Symbol) -> Order:
    """The leading term, as s → ∞, of an expression whose functions are all tame."""
    if not expr.has_free(s):
        return Order(expr, sp.S.Zero)
    if expr == s:
        return Order(sp.S.One, sp.S.One)
    if expr.is_Pow and not expr.exp.has_free(s):
        coefficient, power = order(expr.base, s)
        if coefficient is None:
            return Order(None, sp.S.Zero if expr.exp.is_negative else power * expr.exp)
        return Order(coefficient**expr.exp, power * expr.exp)
    if not (expr.is_Add or expr.is_Mul):
        return Order(None, sp.S.Zero)
    parts = [order(arg, s) for arg in expr.args]
    if expr.is_Mul:
        power = sp.Add(*(part.power for part in parts))
    else:
        numbers = [part.power for part in parts if part.power.is_Number]
        power = max(numbers, default=parts[0].power)
        parts = [part for part in parts if part.power == power]
    coefficients = [part.coefficient for part in parts]
    if None in coefficients:
        return Order(None, power)
    total = expr.func(*coefficients)
    return Order(None if total == 0 else total, power)


def summands(expr: sp.Expr, s: sp.Symbol) -> list[sp.Expr]:
    """The terms of a sum, with factors that are free of s multiplied into brackets."""
    if expr.is_Add and expr.has_free(s):
        return [term for arg in expr.args for term in summands(arg, s)]
    constant, rest = separate(expr, s)
    return [constant * term for term in summands(rest, s)] if rest.is_Add else [expr]


def separate(expr: sp.Expr, s: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """The factors of a product that are free of s, and the others."""
    varying, constant = sp.sift(sp.Mul.make_args(expr), lambda f: f.has_free(s), binary=True)
    return sp.Mul(*constant), sp.Mul(*varying)


def is_tame(expr: sp.Basic, s: sp.Symbol) -> bool:
    """Whether `expr` surely grows more slowly than every exp(c·s), c > 0, as s → +∞."""
    if not expr.has_free(s) or expr == s:
        return True
    if isinstance(expr, sp.Integral | sp.Sum):
        return _is_tame_loop(expr, s)
    if isinstance(expr, LawTransform):
        return _is_tame_loop(expr.integral, s)
    if isinstance(expr, BindingNode):
        return is_tame(expr.args[0], s) and not any(a.has_free(s) for a in expr.args[2:])
    if not all(is_tame(arg, s) for arg in expr.args):
        return False
    if expr.is_Add or expr.is_Mul or (isinstance(expr, SpecialFunction) and expr.is_transform):
        return True
    if expr.is_Pow:
        return not expr.exp.has_free(s)
    if isinstance(expr, SLOWLY_GROWING):
        return True
    if isinstance(expr, EXPONENTIAL_TYPE) and not any(a.has_free(s) for a in expr.args[:-1]):
        return _is_below(order(expr.args[-1], s).power, 1)
    return isinstance(expr, GAUSSIAN_TYPE) and _is_below(2 * order(expr.args[0], s).power, 1)


def _is_below(power: sp.Expr, bound: int) -> bool:
    """A symbolic power passes, as the index of a stable law must."""
    return not (power - bound).is_nonnegative


def _is_tame_loop(loop: sp.Expr, s: sp.Symbol) -> bool:
    """Whether an integral or a sum has a tame body, apart from kernels exp(−s·x) with x ≥ 0."""
    if any(len(limit) != 3 or limit.has_free(s) for limit in loop.limits):
        return False
    signs = {v: sp.Dummy(positive=True) for v, low, _ in loop.limits if low.is_nonnegative}
    body = loop.function.xreplace(signs)

    def is_kernel(part: sp.Basic) -> bool:
        return isinstance(part, sp.exp) and bool(part.args[0].diff(s).is_nonpositive)

    return is_tame(body.replace(is_kernel, lambda _: 1 / s), s)
