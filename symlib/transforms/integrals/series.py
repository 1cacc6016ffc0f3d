"""Laplace transforms of hypergeometric series, which are hypergeometric series again.

This is the sum of residues that Parseval's formula would give, and it holds too for functions that
grow too fast to have a Mellin transform.
"""

import sympy as sp

from symlib.transforms.algebra import factored
from symlib.transforms.integrals.factors import gamma_ratio, is_regular, with_gammas_joined
from symlib.transforms.integrals.named import everywhere_computable, named_series
from symlib.transforms.series_forms import SERIES, Series
from symlib.transforms.terms import T, as_monomial
from symlib.transforms.tidying import tidy


def hypergeometric_image(
    functions: list[sp.Expr], order: sp.Expr, p: sp.Symbol
) -> tuple[sp.Expr, sp.Expr] | None:
    """The transform in p of t^(order − 1)·∏ functions, and the order of that product at 0."""
    if not functions or any(arg.has(T) for f in functions for arg in f.args[:-1]):
        return None
    if (series := _as_series(functions)) is None:
        return None
    scale, degree = as_monomial(functions[0].args[-1])
    constant, power, upper, lower, argument = series
    z, step = as_monomial(argument)
    order = factored(order + degree * power)
    if step not in (1, 2) or len(upper) + step > len(lower) + 1:
        return None  # the function would grow too fast, or its series end at a finite time
    if (order.is_integer and not order.is_positive) or constant == 0:
        return None
    upper = [*upper, *((order + k) / step for k in range(step))]
    closed = named_series(upper, lower, z * (step / p) ** step)
    if len(functions) > 1:
        closed = everywhere_computable(closed)
    image = with_gammas_joined(constant, sp.gamma(order), closed) * scale**power * p**-order
    return tidy(image), order


def _as_series(functions: list[sp.Expr]) -> Series | None:
    first, *others = functions
    if not others:
        return SERIES[first.func](*first.args) if first.func in SERIES else None
    if len(others) > 1 or not isinstance(first, sp.besselj | sp.besseli):
        return None
    if others[0].func != first.func or others[0].args[1] != first.args[1]:
        return None
    (m, u), n = first.args, others[0].args[0]
    if not all(map(is_regular, lower := [m + 1, n + 1, m + n + 1])):
        return None
    sign = -1 if isinstance(first, sp.besselj) else 1
    upper = [(m + n + 1) / 2, (m + n) / 2 + 1]
    return 2 ** -(m + n) * gamma_ratio([], lower[:2]), m + n, upper, lower, sign * u**2
