"""Section 6.3: random initial damage, delayed starts, and shocks at fixed times."""

from functools import partial

import sympy as sp

from symlib import Claim, FixedShock, Gamma, t

from .builders import moment_claims
from .examples import CPP, NHGP
from .notation import alpha, eta, i, omega
from .printed import CPP_MOMENTS, NHGP_MOMENTS, PSI_CPP, PSI_NHGP, added
from .quantities import phi
from .simulation import COMMON_JUMPS, simulated_cumulant, simulated_phi, simulated_psi

_DAMAGE = Gamma(alpha, eta)
_PHI_DAMAGE = (1 - i * omega / eta) ** -alpha
_DAMAGE_MOMENTS = [alpha / eta, alpha / eta**2, 2 * alpha / eta**3]

_S_1, _S_2, _TAU = sp.Rational(1, 3), sp.Rational(7, 5), sp.Rational(9, 10)
_MODEL_1 = FixedShock(0, _DAMAGE) + NHGP
_MODEL_2 = NHGP.starting_at(_S_1) + CPP.starting_at(_S_2)
_MODEL_3 = _MODEL_2 + FixedShock(_TAU, _DAMAGE)
_ON_1 = "Tried on a gamma process with a gamma initial damage."
_ON_2 = "Tried on a gamma process from time 1/3 and exponential shocks from time 7/5."
_ON_3 = f"{_ON_2} A gamma shock comes at time 9/10."


def _since(start: sp.Expr, quantity: sp.Expr, before: int = 0) -> sp.Expr:
    """quantity(t − start) from `start` on. The indicator is a factor, or for `before=1` a power."""
    return sp.Piecewise((before, t < start), (quantity.subs(t, t - start), True))


def _moments_since(start: sp.Expr, moments: list[sp.Expr]) -> list[sp.Expr]:
    return [_since(start, each) for each in moments]


_PHI_1, _PHI_2 = sp.exp(-PSI_NHGP), sp.exp(-t * PSI_CPP)
_PSI_2 = _since(_S_1, PSI_NHGP) + _since(_S_2, t * PSI_CPP)
_PHI_3 = sp.exp(-_PSI_2) * _since(_TAU, _PHI_DAMAGE, before=1)
_MOMENTS_1 = added(_DAMAGE_MOMENTS, NHGP_MOMENTS)
_MOMENTS_2 = added(_moments_since(_S_1, NHGP_MOMENTS), _moments_since(_S_2, CPP_MOMENTS))
_MOMENTS_3 = added(_MOMENTS_2, _moments_since(_TAU, _DAMAGE_MOMENTS))
_TABLES = ["Table 6.1", "Table 6.2", "Table 6.2"]
_AS_POWER = "The indicator is read as a power."

claims = [
    Claim(
        "6.6",
        _PHI_DAMAGE * _PHI_1,
        partial(simulated_phi, _MODEL_1),
        where=COMMON_JUMPS,
        note=_ON_1,
    ),
    Claim(
        "6.7",
        _MOMENTS_1[0],
        partial(simulated_cumulant, _MODEL_1, 1),
        where=COMMON_JUMPS,
        note=_ON_1,
    ),
    Claim(
        "6.9",
        sp.Piecewise(
            (1, t < _S_1),
            (_PHI_1.subs(t, t - _S_1), t < _S_2),
            (_PHI_1.subs(t, t - _S_1) * _PHI_2.subs(t, t - _S_2), True),
        ),
        partial(phi, _MODEL_2),
        note=_ON_2,
    ),
    Claim(
        "6.10",
        _since(_S_1, _PHI_1, before=1) * _since(_S_2, _PHI_2, before=1),
        partial(phi, _MODEL_2),
        note=f"{_AS_POWER} {_ON_2}",
    ),
    Claim(
        "6.11", sp.exp(-_PSI_2), partial(simulated_phi, _MODEL_2), where=COMMON_JUMPS, note=_ON_2
    ),
    Claim("6.12", _PSI_2, partial(simulated_psi, _MODEL_2), where=COMMON_JUMPS, note=_ON_2),
    Claim(
        "6.15",
        _PHI_3,
        partial(simulated_phi, _MODEL_3),
        where=COMMON_JUMPS,
        note=f"{_AS_POWER} {_ON_3}",
    ),
    Claim("Table 6.1", _PHI_DAMAGE * _PHI_1, partial(phi, _MODEL_1), note=_ON_1),
    Claim("Table 6.1", sp.exp(-_PSI_2), partial(phi, _MODEL_2), note=_ON_2),
    Claim("Table 6.1", _PHI_3, partial(phi, _MODEL_3), note=f"{_AS_POWER} {_ON_3}"),
    *moment_claims(_TABLES, _MODEL_1, _MOMENTS_1, note=_ON_1),
    *moment_claims(_TABLES, _MODEL_2, _MOMENTS_2, note=_ON_2),
    *moment_claims(_TABLES, _MODEL_3, _MOMENTS_3, note=_ON_3),
]

omitted = {
    "6.1": "the definition of deterioration",
    "6.2": "the definition of reliability",
    "6.3": "the step (4.72) again",
    "6.4": "the definition of the initial deterioration",
    "6.5": "the definition of the first generalised model",
    "6.8": "the definition of the second generalised model",
    "6.13": "a rule for the truncation level, which `FourierSum` follows",
    "6.14": "the definition of the third generalised model",
    "Table 6.2, column M": "the rule (6.13) again",
}
