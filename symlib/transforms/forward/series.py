"""Transforms of hypergeometric series, which are hypergeometric series again."""

from collections.abc import Sequence

import sympy as sp

from symlib.transforms.algebra import factored, square_root
from symlib.transforms.series_forms import SERIES
from symlib.transforms.terms import T, as_monomial

_HALF = sp.S.Half
_MAX_LOWERING = 4


def hypergeometric_image(
    function: sp.Expr, order: sp.Expr, p: sp.Symbol
) -> tuple[sp.Expr, sp.Expr] | None:
    """The transform in p of t^(order − 1)·function, and the order of that product at 0."""
    if function.func not in SERIES or any(arg.has(T) for arg in function.args[:-1]):
        return None
    scale, degree = as_monomial(function.args[-1])
    constant, power, upper, lower, argument = SERIES[function.func](*function.args)
    z, step = as_monomial(argument)
    order = factored(order + degree * power)
    if step not in (1, 2) or len(upper) + step > len(lower) + 1:
        return None  # the function would grow too fast, or its series end at a finite time
    if (order.is_integer and not order.is_positive) or constant == 0:
        return None
    constant *= scale**power

    def parameters(nu: sp.Expr) -> tuple[list[sp.Expr], list[sp.Expr]]:
        return _cancelled([*upper, *((nu + k) / step for k in range(step))], lower)

    # A lower power of t may give an elementary function, from which this one follows.
    for n in range(_MAX_LOWERING):
        if n and not (order - n).is_positive:
            break
        closed = _elementary(*parameters(order - n), z * step**step, p, step)
        if closed is not None:
            image = sp.gamma(order - n) * p ** (n - order) * closed
            return constant * (-1) ** n * sp.powsimp(image, combine="exp").diff(p, n), order
    series = sp.hyper(*parameters(order), z * (step / p) ** step)
    return constant * sp.gamma(order) * p**-order * series, order


def _cancelled(
    upper: list[sp.Expr], lower: Sequence[sp.Expr]
) -> tuple[list[sp.Expr], list[sp.Expr]]:
    kept, left = [], list(map(factored, lower))
    for parameter in map(factored, upper):
        if parameter in left:
            left.remove(parameter)
        else:
            kept.append(parameter)
    return kept, left


def _elementary(
    upper: list[sp.Expr], lower: list[sp.Expr], z: sp.Expr, p: sp.Symbol, step: sp.Expr
) -> sp.Expr | None:
    """F(upper; lower; z/p^step), if it is elementary or an error function."""
    x = z / p**step
    if not lower and len(upper) < 2:
        return p ** (step * upper[0]) * (p**step - z) ** -upper[0] if upper else sp.exp(x)
    angle = square_root(-z) * p ** (-step / 2)
    if (upper, lower) == ([_HALF], [3 * _HALF]):
        return sp.sqrt(sp.pi) * sp.erf(angle) / (2 * angle)
    if (upper, lower) == ([1], [3 * _HALF]):
        angle = square_root(z) * p ** (-step / 2)
        return sp.sqrt(sp.pi) * sp.exp(x) * sp.erf(angle) / (2 * angle)
    if (upper, lower) == ([1], [2]):
        return (sp.exp(x) - 1) / x
    if (len(upper), len(lower)) != (2, 1):
        return None
    if (upper, lower) == ([1, 1], [2]):
        return -sp.log(1 - x) / x
    if (set(upper), lower) == ({_HALF, 1}, [3 * _HALF]):
        return sp.atan(angle) / angle
    root = sp.sqrt(p**step - z)
    for a, b in (upper, upper[::-1]):
        power = factored(lower[0] - 1)
        ratio = 2**power * p ** (step * power / 2) * (p ** (step / 2) + root) ** -power
        if factored(b - a) == _HALF and factored(power - 2 * a) in (0, -1):
            return ratio if factored(power - 2 * a) == 0 else ratio * p ** (step / 2) / root
    return None
