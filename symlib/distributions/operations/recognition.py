"""Telling a named law by its transform.

The mean and the variance give the parameters of the one member of each family that could be meant.
It is the law if the slopes of their log transforms are the same function.
"""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from symlib.checking.generic import vanishes
from symlib.checking.premises import in_floats
from symlib.distributions.base import Distribution
from symlib.distributions.named.binomial import Binomial
from symlib.distributions.named.exponential import Exponential
from symlib.distributions.named.gamma import Gamma
from symlib.distributions.named.geometric import Geometric
from symlib.distributions.named.negative_binomial import NegativeBinomial
from symlib.distributions.named.normal import Normal
from symlib.distributions.named.poisson import Poisson
from symlib.distributions.trials import trial_points
from symlib.errors import DomainError
from symlib.expressions.opaque import opaquely
from symlib.expressions.powers import replaced
from symlib.numerics.program import is_closed_form
from symlib.transforms.tidying import size

_Z = sp.Dummy("z", positive=True)
_LARGEST = 400  # parts of a transform


def named_law(law: Distribution) -> Distribution | None:
    """The normal, gamma, Poisson, binomial or negative binomial law that `law` is, if any."""
    with suppress(DomainError):
        transform = law.transform(_Z)
        if is_closed_form(transform) and size(transform) < _LARGEST:
            return _matching(law, transform)
    return None


def normal_parameters(transform: sp.Expr, z: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(mu, sigma), if this is the transform of a normal law."""
    slope = _log_slope(transform, z)
    variance = _simple(slope.diff(z))
    if variance == 0 or variance.has(z):
        return None
    return _simple(-replaced(slope, {z: sp.S.Zero})), sp.sqrt(variance)


def _matching(law: Distribution, transform: sp.Expr) -> Distribution | None:
    if transform.has(sp.Piecewise, sp.Sum, sp.Abs):
        return None
    if law.support == (-sp.oo, sp.oo):
        found = normal_parameters(transform, _Z)
        return None if found is None else Normal(*found)
    slope = _log_slope(transform, _Z)
    mean, variance = (_simple(replaced(e, {_Z: sp.S.Zero})) for e in (-slope, slope.diff(_Z)))
    if 0 in (mean, variance) or sp.Tuple(mean, variance).has(sp.nan, sp.zoo):
        return None
    for candidate in _candidates(law, mean, variance):
        if vanishes(slope - _log_slope(candidate.transform(_Z), _Z)):
            return candidate
    return None


def _candidates(law: Distribution, mean: sp.Expr, variance: sp.Expr) -> Iterator[Distribution]:
    if not law._on_integers:
        shape, rate = _simple(mean**2 / variance), _simple(mean / variance)
        yield Exponential(rate) if shape == 1 else Gamma(shape, rate)
    elif law.support[0] == 1:
        yield Geometric(_simple(1 / mean))
    elif (dispersion := _simple(variance / mean)) == 1:
        yield Poisson(mean)
    else:
        points = trial_points(dispersion.free_symbols, law.requires)
        values = [in_floats(dispersion, point)[0][0].real for point in points]
        if all(value >= 1 for value in values):
            yield NegativeBinomial(_simple(mean / (dispersion - 1)), _simple(1 / dispersion))
        elif all(value <= 1 for value in values):
            yield Binomial(_simple(mean / (1 - dispersion)), _simple(1 - dispersion))


def _log_slope(f: sp.Expr, z: sp.Symbol) -> sp.Expr:
    """f′/f, factor by factor, so that no power with its branches is left."""
    terms = []
    for base, exponent in (each.as_base_exp() for each in sp.Mul.make_args(f) if each.has(z)):
        if exponent.has(z):
            terms.append((exponent * sp.log(base)).diff(z))
        else:
            terms.append(exponent * (_log_slope(base, z) if base.is_Mul else base.diff(z) / base))
    return sp.Add(*terms)


def _simple(expr: sp.Expr) -> sp.Expr:
    return opaquely(sp.factor, expr)
