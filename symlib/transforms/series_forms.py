"""Familiar functions as hypergeometric series, which transform term by term in both directions."""

from collections.abc import Callable, Sequence

import sympy as sp

from symlib.expressions.polynomials import assoc_laguerre, laguerre
from symlib.expressions.special import GammaP

_HALF = sp.S.Half

Series = tuple[sp.Expr, sp.Expr, Sequence[sp.Expr], Sequence[sp.Expr], sp.Expr]
"""(c, n, a, b, z) for the function c·uⁿ·F(a; b; z) of u."""

SERIES: dict[type, Callable[..., Series]] = {
    sp.besselj: lambda n, u: (2**-n / sp.gamma(n + 1), n, [], [n + 1], -(u**2) / 4),
    sp.besseli: lambda n, u: (2**-n / sp.gamma(n + 1), n, [], [n + 1], u**2 / 4),
    sp.cos: lambda u: (1, 0, [], [_HALF], -(u**2) / 4),
    sp.cosh: lambda u: (1, 0, [], [_HALF], u**2 / 4),
    sp.sin: lambda u: (1, 1, [], [3 * _HALF], -(u**2) / 4),
    sp.sinh: lambda u: (1, 1, [], [3 * _HALF], u**2 / 4),
    sp.erf: lambda u: (2 / sp.sqrt(sp.pi), 1, [_HALF], [3 * _HALF], -(u**2)),
    sp.erfi: lambda u: (2 / sp.sqrt(sp.pi), 1, [_HALF], [3 * _HALF], u**2),
    sp.atan: lambda u: (1, 1, [_HALF, 1], [3 * _HALF], -(u**2)),
    sp.asinh: lambda u: (1, 1, [_HALF] * 2, [3 * _HALF], -(u**2)),
    sp.Si: lambda u: (1, 1, [_HALF], [3 * _HALF] * 2, -(u**2) / 4),
    **dict.fromkeys((sp.laguerre, laguerre), lambda n, u: (1, 0, [-n], [sp.S.One], u)),
    **dict.fromkeys(
        (sp.assoc_laguerre, assoc_laguerre),
        lambda n, a, u: (
            sp.gamma(n + a + 1) / (sp.gamma(n + 1) * sp.gamma(a + 1)),
            0,
            [-n],
            [a + 1],
            u,
        ),
    ),
    sp.lowergamma: lambda a, u: (1 / a, a, [a], [a + 1], -u),
    GammaP: lambda a, u: (1 / sp.gamma(a + 1), a, [a], [a + 1], -u),
    sp.hyper: lambda a, b, u: (1, 0, a, b, u),
}
