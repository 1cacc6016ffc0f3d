"""How each special function is bounded, and where it is analytic."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp

from symlib.expressions.arrays import Array
from symlib.expressions.special.incomplete_gamma import GammaP, GammaQ
from symlib.numerics.enclosures import special
from symlib.numerics.enclosures.enclosure import Enclosure
from symlib.numerics.enclosures.nodes import HankelAmplitude, StirlingRest
from symlib.numerics.stable_forms import ScaledBesselI, ScaledBesselK, ScaledErfc


class Rule(NamedTuple):
    """What is known of a function. Its enclosure is the tightest of those that apply.

    Attributes:
        is_analytic: on which parts of the regions the arguments are clear of its cuts.
        inequality: a bound from the arguments, and from the expressions that `helpers` makes.
        has_slope: whether its derivative is a simpler function, which bounds its change.
        is_sharp: whether the inequality is so good that no value need be computed.
    """

    is_analytic: Callable[..., Array]
    inequality: Callable[..., Enclosure] | None = None
    helpers: Callable[..., Sequence[sp.Expr]] = lambda *_: ()
    has_slope: bool = False
    is_sharp: bool = False


def _everywhere(*args: Enclosure) -> Array:
    return np.ones(args[0].finite.shape, dtype=bool)


def _nowhere(*args: Enclosure) -> Array:
    return ~_everywhere(*args)


def _off_the_axis(z: Enclosure) -> Array:
    return z.rectangular.imag.min(axis=0)[0] < 0


def _right_of_zero(*args: Enclosure) -> Array:
    return (args[-1].real_range[0, 0] < 0) | _off_the_axis(args[-1])


def _left_of_one(*args: Enclosure) -> Array:
    return (args[-1].real_range[1, 0] < 1) | _off_the_axis(args[-1])


def _within_one(z: Enclosure) -> Array:
    return z.real_range.max(axis=0)[0] < 1


def _beta_range(a: Enclosure, b: Enclosure, *ends: Enclosure) -> Array:
    inside = (end.is_constant | (_right_of_zero(end) & _left_of_one(end)) for end in ends)
    return np.logical_and(*inside) & a.is_constant & b.is_constant


def _incomplete_gamma(is_upper: bool, is_regularised: bool) -> Rule:
    def helpers(a: sp.Expr, z: sp.Expr) -> list[sp.Expr]:
        weight = z**a * sp.exp(-z)
        return [weight / sp.gamma(a), sp.S.One] if is_regularised else [weight, sp.gamma(a)]

    def inequality(*args: Enclosure) -> Enclosure:
        return special.incomplete_gammas(*args)[is_upper]

    return Rule(_right_of_zero, inequality, helpers, has_slope=True)


def _first_term(order: sp.Expr, z: sp.Expr) -> list[sp.Expr]:
    return [(z / 2) ** order / sp.gamma(order + 1)]


_ENTIRE_WITH_SLOPE = (sp.erfi, sp.Si, sp.Shi, sp.fresnels, sp.fresnelc)

RULES: dict[type, Rule] = {
    sp.gamma: Rule(_everywhere, special.gamma, is_sharp=True),
    sp.loggamma: Rule(_right_of_zero, special.loggamma, is_sharp=True),
    sp.atan: Rule(_nowhere, special.atan, is_sharp=True),
    sp.polygamma: Rule(lambda n, z: _right_of_zero(z), special.polygamma),
    sp.zeta: Rule(
        lambda z, *first: _right_of_zero(*first) if first else _everywhere(z), special.zeta
    ),
    sp.erfc: Rule(_everywhere, special.erfc, lambda z: [sp.exp(-(z**2))], has_slope=True),
    sp.lowergamma: _incomplete_gamma(False, False),
    sp.uppergamma: _incomplete_gamma(True, False),
    GammaP: _incomplete_gamma(False, True),
    GammaQ: _incomplete_gamma(True, True),
    sp.besseli: Rule(_right_of_zero, special.besseli, _first_term),
    sp.besselj: Rule(_right_of_zero, special.besselj, _first_term),
    sp.besselk: Rule(_right_of_zero, special.besselk),
    sp.bessely: Rule(_right_of_zero, special.bessely),
    **dict.fromkeys(_ENTIRE_WITH_SLOPE, Rule(_everywhere, has_slope=True)),
    **dict.fromkeys((sp.Ci, sp.Chi, sp.Ei), Rule(_right_of_zero, has_slope=True)),
    **dict.fromkeys((sp.asin, sp.acos), Rule(_within_one, has_slope=True)),
    **dict.fromkeys((sp.betainc, sp.betainc_regularized), Rule(_beta_range, has_slope=True)),
    **dict.fromkeys((sp.airyai, sp.airybi, sp.hermite), Rule(_everywhere)),
    sp.polylog: Rule(_left_of_one, has_slope=True),
    sp.LambertW: Rule(lambda z, *branch: _right_of_zero(z)),
    sp.elliptic_k: Rule(_left_of_one),
    ScaledErfc: Rule(_nowhere, special.scaled_erfc, is_sharp=True),
    ScaledBesselI: Rule(_nowhere, special.scaled_besseli, is_sharp=True),
    ScaledBesselK: Rule(_nowhere, special.scaled_besselk, is_sharp=True),
    StirlingRest: Rule(_nowhere, special.stirling_rest, is_sharp=True),
    HankelAmplitude: Rule(_nowhere, special.hankel_amplitude, is_sharp=True),
}


def rule_for(part: sp.Expr) -> Rule | None:
    """The rule of a function, if it has one."""
    if isinstance(part, sp.hyper):
        surplus = len(part.ap) - len(part.bq)
        return None if surplus > 1 else Rule(_left_of_one if surplus == 1 else _everywhere)
    return RULES.get(type(part))
