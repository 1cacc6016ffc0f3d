"""How a transform behaves for large s, read from its expression."""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from symlib.expressions.nodes import BindingNode
from symlib.numerics.inversion.polynomials import as_fraction
from symlib.numerics.inversion.scaled_expint import ScaledExpint

SLOWLY_GROWING = (
    *(sp.log, sp.polylog, sp.polygamma, sp.LambertW, ScaledExpint),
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
    if isinstance(expr, BindingNode):
        return is_tame(expr.args[0], s) and not any(a.has_free(s) for a in expr.args[2:])
    if not all(is_tame(arg, s) for arg in expr.args):
        return False
    if expr.is_Add or expr.is_Mul or getattr(expr, "is_transform", False):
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


def continued(expr: sp.Expr, variable: sp.Symbol, s: sp.Symbol) -> sp.Expr:
    """The same function, of s, written so that its delays show and its cuts can be passed.

    The principal value of √(s² + 1) is cut along the imaginary axis out to infinity, where no
    contour can get round it. Written as s·√((s² + 1)/s²), it is cut between ±i alone.
    """

    def rewrite(part: sp.Expr) -> sp.Expr:
        if part.is_Pow and part.exp.has_free(s):
            return sp.exp(part.exp * sp.log(part.base))
        if isinstance(part, sp.log) or (part.is_Pow and not part.exp.is_integer):
            return _with_bounded_cuts(part, s)
        if isinstance(part, sp.erf) and _grows(part.args[0], s, sp.S.Half):
            return 1 - sp.erfc(part.args[0])
        if part.is_Add and part.has(sp.erfc):
            return _with_whole_tails(part, s)
        if type(part) in _QUOTIENTS:
            return _QUOTIENTS[type(part)](*(rewrite(f(*part.args)) for f in (sp.sinh, sp.cosh)))
        if isinstance(part, sp.sinh | sp.cosh) and order(part.args[0], s).power == 1:
            return part.rewrite(sp.exp, deep=False)
        return part

    def rewrite_all(part: sp.Basic) -> sp.Basic:
        if part.is_Atom or not part.has_free(variable) or isinstance(part, sp.RootSum):
            return part.xreplace({variable: s})
        if isinstance(part, sp.Sum) and (terms := _written_out(part)) is not None:
            return rewrite_all(terms)
        args = [rewrite_all(arg) for arg in part.args]
        if type(part) in _TAILS and order(args[-1], s).power == 1:
            is_tail = order(args[-1], s).coefficient is not None and not args[0].has_free(s)
            if is_tail or (isinstance(part, sp.Ei) and _grows(-args[0], s, 1)):
                return _TAILS[type(part)](*args)
        return rewrite(part.func(*args))

    return rewrite_all(expr)


_QUOTIENTS: dict[type, Callable[..., sp.Expr]] = {
    sp.tanh: lambda sinh, cosh: sinh / cosh,
    sp.coth: lambda sinh, cosh: cosh / sinh,
    sp.sech: lambda _, cosh: 1 / cosh,
    sp.csch: lambda sinh, _: 1 / sinh,
}

_TAILS: dict[type, Callable[..., sp.Expr]] = {
    sp.expint: lambda nu, z: sp.exp(-z) * ScaledExpint(nu, z),
    sp.Ei: lambda z: -sp.exp(z) * ScaledExpint(1, -z),
    sp.uppergamma: lambda a, z: z**a * sp.exp(-z) * ScaledExpint(1 - a, z),
    sp.lowergamma: lambda a, z: sp.gamma(a) - z**a * sp.exp(-z) * ScaledExpint(1 - a, z),
}


def _with_whole_tails(total: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """A sum with each s^(n − 1/2)·erfc(b·√s) written through E_(n + 1/2), if that shortens it.

    SymPy spells exponential integrals of half-integer order as such sums, which cancel at large s.
    """
    terms = [_through_expint(term, s) for term in total.args]
    if terms == list(total.args):
        return total
    merged = sp.Add(*map(sp.expand_mul, terms))
    return merged if len(sp.Add.make_args(merged)) < len(terms) else total


def _through_expint(term: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """From erfc √z = √(z/π)·E_(1/2)(z), and z·E_ν(z) = exp(−z) − ν·E_(ν + 1)(z)."""
    constant, rest = separate(term, s)
    power, tail = rest.as_independent(sp.erfc, as_Add=False)
    base, exponent = power.as_base_exp()
    if not (isinstance(tail, sp.erfc) and base == s and (n := exponent + sp.S.Half).is_Integer):
        return term
    b, root = separate(tail.args[0], s)
    if not (root == sp.sqrt(s) and b.is_positive and n > 0):
        return term
    z = b**2 * s
    scaled = ScaledExpint(n + sp.S.Half, z)
    for k in reversed(range(n)):
        scaled = (1 - (k + sp.S.Half) * scaled) / z
    return constant * b / sp.sqrt(sp.pi) * s**n * sp.exp(-z) * scaled


def _written_out(total: sp.Sum) -> sp.Expr | None:
    """The terms of a short sum, so that their delays and poles can be seen."""
    (index, low, high), *others = total.limits
    if others or not (low.is_Integer and high.is_Integer and 0 <= high - low < 100):
        return None
    return sp.Add(*(total.function.subs(index, k) for k in range(low, high + 1)))


def _grows(expr: sp.Expr, s: sp.Symbol, power: sp.Expr | int) -> bool:
    coefficient, found = order(expr, s)
    return found == power and coefficient is not None and bool(coefficient.is_positive)


def _with_bounded_cuts(part: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """A power or logarithm of a rational function, with the growth of that function taken out."""
    inner = part.args[0]
    if (fraction := as_fraction(inner, s)) is None:
        return part
    above, below = ([*reversed(polynomial), 0] for polynomial in fraction)
    excess = len(above) - len(below)
    if abs(excess) < 2:
        return part
    linear = s + (above[1] / above[0] - below[1] / below[0]) / excess
    bounded = inner / linear**excess
    if isinstance(part, sp.log):
        return excess * sp.log(linear) + sp.log(bounded)
    return linear ** (excess * part.exp) * bounded**part.exp
