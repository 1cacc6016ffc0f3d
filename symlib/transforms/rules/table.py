"""Pairs whose transform holds a special function."""

from dataclasses import dataclass

import sympy as sp
from sympy import Piecewise, acosh, besseli, besselk, erfc, exp, expint, gamma, pi, sqrt

from symlib.transforms.algebra import factored
from symlib.transforms.normal_form import normal_form
from symlib.transforms.rules.originals import bessel_series, derivatives, power_law
from symlib.transforms.search import Search
from symlib.transforms.series_forms import SERIES
from symlib.transforms.terms import S, T, Term, as_monomial, monomials, polynomial

C = sp.Dummy("c", positive=True)
NU = sp.Dummy("nu")
_HALF = sp.S.Half


@dataclass(frozen=True)
class Pair:
    """cofactor·function is the transform of `original`, for every c > 0 and order ν.

    The original is meant for t > 0, as a generalised function where it is not integrable at 0.
    """

    function: sp.Expr
    cofactor: sp.Expr
    original: sp.Expr
    smoothness: sp.Expr = sp.oo
    """The original may be differentiated, for further factors s, fewer times than this."""


_SPREAD, _RISE, _GAUSS = T * (T + 2 * C), acosh(1 + T / C), C**2 / (4 * T)
_ARCH = (T * (2 * C - T)) ** (NU - _HALF) / (sqrt(pi) * gamma(NU + _HALF) * (2 * C) ** NU)
_LATTICE = 1 / (C * (1 - exp(-T / C)))

PAIRS = (
    Pair(besselk(NU, C * sqrt(S)), S ** (NU / 2), C**NU * (2 * T) ** (-NU - 1) * exp(-_GAUSS)),
    Pair(
        besselk(NU, C * sqrt(S)),
        S ** (NU / 2 - 1),
        2 ** (NU - 1) * C**-NU * sp.uppergamma(NU, _GAUSS),
    ),
    Pair(
        besselk(NU, C * sqrt(S)),
        1 / sqrt(S),
        exp(-_GAUSS / 2) * besselk(NU / 2, _GAUSS / 2) / (2 * sqrt(pi * T)),
    ),
    Pair(
        besselk(NU, C * S),
        exp(C * S) * S**-NU,
        sqrt(pi) * _SPREAD ** (NU - _HALF) / ((2 * C) ** NU * gamma(NU + _HALF)),
    ),
    Pair(besselk(NU, C * S), exp(C * S), sp.cosh(NU * _RISE) / sqrt(_SPREAD)),
    Pair(besselk(0, C * S), exp(C * S) / S, _RISE),
    Pair(besselk(NU, C * S), exp(C * S) / S, sp.sinh(NU * _RISE) / NU),
    Pair(besselk(0, C / S), exp(C / S) / sqrt(S), 2 * besselk(0, sqrt(8 * C * T)) / sqrt(pi * T)),
    Pair(
        besseli(NU, C * S),
        exp(-C * S) * S**-NU,
        Piecewise((_ARCH, T < 2 * C), (0, True)),
        NU + _HALF,
    ),
    Pair(expint(NU, C * S), exp(C * S), C ** (NU - 1) * (T + C) ** -NU),
    Pair(expint(1, C * S), exp(C * S) / S, sp.log(1 + T / C)),
    Pair(expint(NU, C * S), exp(C * S) / S, ((1 + T / C) ** (1 - NU) - 1) / (1 - NU)),
    Pair(expint(NU, C * S), exp(C * S) * S ** (1 - NU), T ** (NU - 1) / (gamma(NU) * (T + C))),
    Pair(erfc(C * sqrt(S)), exp(C**2 * S), C / (pi * sqrt(T) * (T + C**2))),
    Pair(erfc(C * sqrt(S)), exp(C**2 * S) / S, 2 / pi * sp.atan(sqrt(T) / C)),
    Pair(erfc(C * sqrt(S)), exp(C**2 * S) / sqrt(S), 1 / sqrt(pi * (T + C**2))),
    Pair(erfc(C * sqrt(S)), exp(C**2 * S) / S / sqrt(S), 2 * (sqrt(T + C**2) - C) / sqrt(pi)),
    Pair(erfc(C * S), exp(C**2 * S**2), exp(-(T**2) / (4 * C**2)) / (C * sqrt(pi))),
    Pair(erfc(C * S), exp(C**2 * S**2) / S, sp.erf(T / (2 * C))),
    Pair(erfc(C / sqrt(S)), exp(C**2 / S) / sqrt(S), exp(-2 * C * sqrt(T)) / sqrt(pi * T)),
    Pair(
        erfc(C / sqrt(S)), exp(C**2 / S) / S / sqrt(S), (1 - exp(-2 * C * sqrt(T))) / (C * sqrt(pi))
    ),
    Pair(erfc(C / sqrt(S)), sp.S.One, -sp.sin(2 * C * sqrt(T)) / (pi * T)),
    Pair(sp.erf(C / sqrt(S)), sp.S.One, sp.sin(2 * C * sqrt(T)) / (pi * T)),
    Pair(sp.erf(C / sqrt(S)), 1 / S, 2 / pi * sp.Si(2 * C * sqrt(T))),
    Pair(sp.erf(C / sqrt(S)), exp(C**2 / S) / sqrt(S), sp.sinh(2 * C * sqrt(T)) / sqrt(pi * T)),
    Pair(sp.polygamma(0, C * S), 1 / S, -sp.EulerGamma - sp.log(1 - exp(-T / C)) - T / C),
    Pair(sp.polygamma(NU, C * S), sp.S.One, -((-T / C) ** NU) * _LATTICE),
    Pair(sp.zeta(NU, C * S), sp.S.One, (T / C) ** (NU - 1) / gamma(NU) * _LATTICE),
)


def _matches(pair: Pair, function: sp.Expr) -> list[dict[sp.Expr, sp.Expr]]:
    """The values of c and ν, if any, that make the pair's function this one."""
    if function.func is not pair.function.func or len(function.args) != len(pair.function.args):
        return []
    (*orders, argument), (*wanted, pattern) = function.args, pair.function.args
    terms = monomials(argument) or {}
    if terms.keys() != (monomials(pattern) or {}).keys() or any(order.has(S) for order in orders):
        return []
    [scale] = terms.values()
    is_allowed = scale.is_positive or (function.func is expint and scale.is_imaginary)
    if not is_allowed or (wanted not in ([NU], orders)):
        return []
    if wanted != [NU]:
        return [{C: scale}]
    if function.func is sp.polygamma and not orders[0].is_Integer:
        return []
    signs = (1, -1) if function.func is besselk else (1,)  # K is even in its order
    return [{C: scale, NU: sign * orders[0]} for sign in signs]


def tabulated_pair(term: Term, search: Search) -> sp.Expr | None:
    """A pair from the table; each further factor s differentiates the original"""
    candidates = []
    for function in (base for base, power in term.powers.items() if power == 1):
        for pair, values in ((row, v) for row in PAIRS for v in _matches(row, function)):
            rest = term.without(function).expr / pair.cofactor.xreplace(values)
            quotient = Term.of(normal_form(rest))
            multiplier = polynomial(quotient.rational) if quotient.is_rational else None
            room = (pair.smoothness - max(multiplier or [0])).xreplace(values)
            original = pair.original.xreplace(values)
            if multiplier and room.is_extended_positive and not original.has(sp.nan, sp.zoo):
                candidates.append((original, multiplier))
    return derivatives(*min(candidates, key=lambda c: max(c[1]))) if candidates else None


def hypergeometric_series(term: Term, search: Search) -> sp.Expr | None:
    """s^(−ν) times a hypergeometric series in 1/sᵐ is inverted term by term"""
    nu, rest = term.around(S)
    multiplier = polynomial(rest.rational)
    if list(rest.powers.values()) != [1] or multiplier is None:
        return None
    [function] = rest.powers
    if function.func not in SERIES or any(arg.has(S) for arg in function.args[:-1]):
        return None
    u = function.args[-1]
    constant, lead, upper, lower, argument = SERIES[function.func](*function.args)
    if isinstance(function, besseli) and factored(term.exponent**2 - u**2) == 0:
        upper, lower, argument = [lead + _HALF], [2 * lead + 1], 2 * term.exponent
    elif term.exponent != 0:
        return None
    (scale, degree), (z, step) = as_monomial(u, S), as_monomial(argument, S)
    nu = factored(nu - degree * lead)
    if not (step.is_Integer and -7 < step < 0 and nu.is_positive) or len(upper) > len(lower) + 1:
        return None
    if constant == 0:
        return None
    lower = [*lower, *((nu + k) / -step for k in range(-step))]
    series = sp.hyper(upper, lower, z * (-T / step) ** -step)
    if not series.ap and len(series.bq) == 1:
        series = gamma(series.bq[0]) * bessel_series(series.bq[0] - 1, series.argument)
    return derivatives(constant * scale**lead * power_law(nu) * series, multiplier)


def gamma_ratio(term: Term, search: Search) -> sp.Expr | None:
    """Γ(s + a)/Γ(s + b) is the transform of exp(−at)·(1 − exp(−t))^(b−a−1)/Γ(b − a)"""
    functions = {power: base for base, power in term.powers.items() if isinstance(base, gamma)}
    if term.exponent != 0 or len(term.powers) != 2 or set(functions) != {1, -1}:
        return None
    above, below = (polynomial(functions[n].args[0]) or {} for n in (sp.S.One, -sp.S.One))
    multiplier, scale = polynomial(term.rational), above.get(1, sp.S.Zero)
    if (
        multiplier is None
        or {*above, *below} - {0, 1}
        or below.get(1) != scale
        or not scale.is_positive
    ):
        return None
    start = above.get(0, sp.S.Zero)
    gap = factored(below.get(0, 0) - start)
    original = exp(-start * T / scale) * (1 - exp(-T / scale)) ** (gap - 1) / (scale * gamma(gap))
    return derivatives(original, multiplier)
