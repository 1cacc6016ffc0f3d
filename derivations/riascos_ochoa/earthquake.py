"""Section 6.4: a corroding structure under a mainshock and its aftershocks, with time in days."""

from functools import cache, partial

import sympy as sp

from symlib import (
    Claim,
    CompoundPoisson,
    Distribution,
    Drift,
    Exponential,
    FirstPassage,
    FixedShock,
    Formula,
    Gamma,
    GammaProcess,
    InverseGaussian,
    LogNormal,
    Mixture,
    Process,
    fit_hyper_erlang,
    match_moments,
    t,
    x,
)
from symlib.expressions.inputs import Parameter, to_expr

from ..routes import still_at_zero
from .examples import EXPONENTIAL_SIZES, SLOW_WAVES
from .notation import P_0, a, alpha, b, beta, i, mu, omega, sigma, theta, y
from .printed import PHI_Y
from .quantities import phi, phi_of, variation

_AGE, _LIFE = 20 * 365, 50 * 365

END = _LIFE - _AGE
"""The days from the mainshock to the end of the design life."""

_A, _B, _MAGNITUDES, _C, _P = map(to_expr, (-1.66, 0.96, 6.0 - 4.5, 0.03, 0.93))
_OMORI_RATE = 10 ** (_A + _B * _MAGNITUDES) / (t + _C) ** _P
"""The rate of aftershocks, (6.18)."""

_CORROSION = {"DP": Drift(2 * t / _LIFE**2), "GP": GammaProcess(2 * t / _LIFE**2, 1)}
"""Wear whose mean is (t/50 years)², by (6.26) and (6.27), in the time since construction."""


@cache
def damage_law(family: str, mean: float) -> Distribution:
    """The law of a damaging shock in the family "LN", "G", "IG" or "PH". Its variation is 0.8."""
    if family == "PH":
        return fit_hyper_erlang(damage_law("LN", mean), phases=10)
    shapes = {"LN": LogNormal(mu, sigma), "G": Gamma(a, b), "IG": InverseGaussian(a, b)}
    return match_moments(shapes[family], mean=mean, variance=(to_expr(0.8) * to_expr(mean)) ** 2)


def _perhaps_harmless(chance: Parameter, damage: Distribution) -> Distribution:
    """A shock that does no damage with the given chance, as in (6.21)."""
    return Mixture([chance, 1 - to_expr(chance)], [0, damage])


def _earthquake(main: Distribution, after: Distribution) -> Process:
    """(6.17): a mainshock at time 0 and its aftershocks, given the laws of those that do damage."""
    mainshock = FixedShock(0, _perhaps_harmless(0.05, main))
    return mainshock + CompoundPoisson(_OMORI_RATE, _perhaps_harmless(0.5, after))


@cache
def model(name: str) -> FirstPassage:
    """One of the `MODELS`. The structure fails when its damage passes 1."""

    def part(label: str) -> Process:
        if label in _CORROSION:
            return _CORROSION[label].starting_at(-_AGE)
        return _earthquake(damage_law(label, 0.5), damage_law(label, 0.3))

    first, *others = map(part, name.split(" + "))
    return FirstPassage(sum(others, first), 1)


MODELS = ("PH", "IG", "G", "GP", "PH + DP", "PH + GP")
"""The six models of section 6.4.3.2."""


def _failure(name: str) -> Formula:
    return model(name).lifetime.cdf()


def _undamaged(name: str) -> Formula:
    """P(X(0) = 0)."""
    process = model(name).process
    return Formula(process.at(0).atoms[sp.S.Zero], route=still_at_zero(process, sp.S.Zero))


_COUNT = 10 ** (_A + _B * _MAGNITUDES) / (_P - 1) * (_C ** (1 - _P) - (t + _C) ** (1 - _P))
_MAIN, _AFTER = Gamma(alpha, beta), Exponential(theta)
_PHI_MAIN = (1 - i * omega / beta) ** -alpha * (1 - to_expr(0.05)) + to_expr(0.05)
_PHI_AFTER = PHI_Y * (1 - to_expr(0.5)) + to_expr(0.5)
_ON_SIMPLE_LAWS = (
    "Tried with a gamma mainshock and exponential aftershocks, and with Λ from (6.18)."
)
_CHANCE = {"P_0": "(0, 1)"}

_formulas = [
    Claim(
        "6.19",
        _PHI_MAIN * sp.exp(-_COUNT * (1 - _PHI_AFTER)),
        lambda: phi(_earthquake(_MAIN, _AFTER)),
        note=_ON_SIMPLE_LAWS,
    ),
    Claim(
        "6.20",
        (10 ** (_A + _B * _MAGNITUDES) - 10**_A)
        / (_P - 1)
        * (_C ** (1 - _P) - (t + _C) ** (1 - _P)),
        lambda: CompoundPoisson(_OMORI_RATE, 1).mean(),
        erratum=True,
        mistake="A term that the rate of aftershocks lacks",
        misprint=True,
        note="This is not the integral of (6.18), which has no term −10^a. Either may be the slip. "
        "The two differ by 3.6%.",
    ),
    Claim(
        "6.21",
        P_0 + (1 - P_0) * (1 - sp.exp(-theta * x)),
        lambda: _perhaps_harmless(P_0, _AFTER).cdf(),
        where=_CHANCE,
        note=EXPONENTIAL_SIZES,
    ),
    Claim(
        "6.22",
        P_0
        + sp.Integral(
            sp.exp(i * omega * y) * (1 - P_0) * theta * sp.exp(-theta * y), (y, 0, sp.oo)
        ),
        lambda: phi_of(_perhaps_harmless(P_0, _AFTER)),
        where=_CHANCE | SLOW_WAVES,
        note=EXPONENTIAL_SIZES,
    ),
    Claim(
        "6.23",
        P_0 + (1 - P_0) * PHI_Y,
        lambda: phi_of(_perhaps_harmless(P_0, _AFTER)),
        where=_CHANCE,
        note=EXPONENTIAL_SIZES,
    ),
    Claim("6.24", _PHI_MAIN, lambda: phi_of(_perhaps_harmless(0.05, _MAIN))),
    Claim("6.25", _PHI_AFTER, lambda: phi_of(_perhaps_harmless(0.5, _AFTER))),
    Claim("6.26", t**2 / (50 * 365) ** 2, _CORROSION["GP"].mean, note="The gamma process."),
    Claim(
        "6.27",
        1,
        partial(variation, _CORROSION["GP"]),
        at={"t": _LIFE},
        note="The coefficient of variation after 50 years.",
    ),
    Claim(
        "6.28",
        _PHI_MAIN
        * sp.exp(-_COUNT * (1 - _PHI_AFTER) - ((t + _AGE) / _LIFE) ** 2 * sp.log(1 - i * omega)),
        lambda: phi(_earthquake(_MAIN, _AFTER) + _CORROSION["GP"].starting_at(-_AGE)),
        note=_ON_SIMPLE_LAWS,
    ),
]

_numbers = [
    Claim("Section 6.4", "0.05", partial(_undamaged, "G"), note="The mass at 0, at time 0."),
    Claim(
        "Section 6.4",
        "0.16",
        lambda: _CORROSION["DP"].starting_at(-_AGE).mean(),
        at={"t": 0},
        note="The deterministic corrosion at the time of the mainshock.",
    ),
    Claim("Section 6.4", 1, partial(_failure, "DP"), at={"t": END}, note="A drift, at 30 years."),
    Claim(
        "Section 6.4",
        "0.6",
        partial(_failure, "GP"),
        at={"t": END},
        erratum=True,
        mistake="The chance of survival for that of failure",
        misprint=True,
        note="Gamma wear alone, at 30 years. The level is then exponential with mean 1, "
        "so failure has the probability 1/e, and 0.6 is that of survival.",
    ),
]

claims = [*_formulas, *_numbers]

omitted = {
    "6.16": "the definition of the combined damage",
    "6.17": "the definition of the damage by earthquakes",
    "6.18": "the definition of the rate of aftershocks, which the claim on (6.20) integrates",
    "Section 6.4, remarks on Figure 6.7": "0.025, 0.04, 4%, 8% and 15% describe curves roughly, at "
    "no one time, and all but 0.04 rest on a phase-type fit that is not printed",
}
