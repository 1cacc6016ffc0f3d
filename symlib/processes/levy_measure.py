"""The Lévy measure of a source: the jumps that it is expected to have made by time t."""

import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.powers import replaced
from symlib.numerics.inversion import InverseLaplace
from symlib.processes.clocks import depends_on_time
from symlib.processes.sources import Impulse, Source

_Y = sp.Dummy("y", positive=True)
_Z = sp.Dummy("z")


def atoms(source: Source) -> dict[sp.Expr, sp.Expr]:
    """The expected number of jumps of each fixed size."""
    rates = {} if isinstance(source, Impulse) else source.origin._jump_atoms()
    if rates and (source.growth or any(map(depends_on_time, rates))):
        raise DomainError("the Lévy measure is not derived for fixed jumps that change with time")
    return {source.sign * size: source.total(rate, 0) for size, rate in rates.items()}


def density(source: Source, size: sp.Expr) -> sp.Expr:
    """The expected number of the other jumps, per unit of size."""
    atoms(source)  # refuses those that would add to the density
    found = source.accumulate(lambda gain: source.origin._jump_density(_Y / gain) / gain)
    return _on_its_side(source, found, size)


def density_by_inversion(source: Source, size: sp.Expr) -> sp.Expr:
    """The same from the exponent, whose derivative is the transform of size·density."""
    if source.origin._activity() == 0:
        return sp.S.Zero
    slope = source.random_exponent(source.sign * _Z).diff(_Z)
    return _on_its_side(source, InverseLaplace(slope, _Z, _Y) / _Y, size)


def exponent(source: Source, z: sp.Expr) -> sp.Expr:
    """The Laplace exponent, by the Lévy-Khintchine formula."""
    gaussian = z * source.drift() - z**2 * source.total(source.origin._diffusion(), 2) / 2
    fixed = (count * (1 - sp.exp(-z * size)) for size, count in atoms(source).items())
    spread = (1 - sp.exp(-z * source.sign * _Y)) * density(source, source.sign * _Y)
    return sp.Add(gaussian, *fixed, sp.Integral(spread, (_Y, 0, sp.oo)) if spread != 0 else 0)


def _on_its_side(source: Source, value: sp.Expr, size: sp.Expr) -> sp.Expr:
    if isinstance(source, Impulse):
        return sp.S.Zero
    magnitude = source.sign * size
    return sp.Piecewise((replaced(value, {_Y: magnitude}), magnitude > 0), (0, True))
