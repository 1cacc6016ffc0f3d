"""The premises of laws: what a law's density says of its transform, its moments and its tails."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import sympy as sp

from symlib.checking.premises import ARGUMENT, SIZE, Identity, Premise, Slope, in_floats, value_of
from symlib.checking.simulated import SimulatedLaw, Simulation
from symlib.distributions.definition import Definition
from symlib.distributions.trials import places_within
from symlib.errors import SymlibError
from symlib.expressions.symbols import Point

BY_QUADRATURE = "quadrature of the density"

_DISTANCES = np.geomspace(1e-15, 1e15, 601) * 1.0137
_NAMES = {
    "sf": "the survival function",
    "cdf": "the distribution function",
    "pdf": "the density",
    "hazard": "the hazard",
}


def of_mass(law: Definition) -> Iterator[Premise]:
    """The density and the atoms hold all the probability."""
    total = law._expectation(lambda _: sp.S.One)
    yield Identity("the total probability", sp.S.One, BY_QUADRATURE, total)


def of_transform(law: Definition) -> Premise:
    """`transform` is E exp(−zX), on the real axis and off it."""

    def arguments(point: Point) -> list[complex]:
        least, middle, most = _typical_sizes(law, point)
        scale = (max(-least, most) if law._is_signed else middle) or 1
        return [each / scale for each in (0.03, 1 + 1.5j, 0.7, 9)]

    defined = law._expectation(lambda y: sp.exp(-ARGUMENT * y))
    derived = law.transform(ARGUMENT)
    return Identity("the transform", derived, BY_QUADRATURE, defined, ARGUMENT, arguments)


def of_moments(law: Definition, order: int) -> Iterator[Premise]:
    """`_moment` is E Xⁿ, up to this order."""
    for n in range(1, order + 1):
        defined = law._expectation(lambda y, n=n: y**n)  # type: ignore[misc]
        yield Identity(f"moment {n}", law._power_mean(n), BY_QUADRATURE, defined)


def of_tails(law: Definition) -> Iterator[Premise]:
    """`_cdf`, `_sf` and `_pdf` follow from the density."""
    y = sp.Symbol(SIZE.name, **law._place().assumptions0)
    sides = {
        "cdf": (law._cdf(y), law._cdf_by_quadrature(y)),
        "sf": (law._sf(y), law._sf_by_quadrature(y)),
        "pdf": (law._pdf(y), law.density(y)),
    }
    places = partial(_typical_sizes, law)
    for kind, (derived, defined) in sides.items():
        if law.support[0] != law.support[1] and (law._has_density or kind != "pdf"):
            yield Identity(_NAMES[kind], derived, BY_QUADRATURE, defined, y, places)


def of_function(
    kind: str,
    derived: sp.Expr,
    variable: sp.Symbol,
    survival: Callable[[], sp.Expr],
    simulation: Simulation,
) -> Iterator[Premise]:
    """`derived` is the "sf", "cdf", "pdf" or "hazard" of what `simulation` draws.

    Draws say little of a density, so that is tied to the `survival` function, and this to them.
    """
    if kind in ("sf", "cdf"):
        yield SimulatedLaw(_NAMES[kind], derived, simulation, variable, above=kind == "sf")
        return

    def places(point: Point) -> list[float]:
        try:
            drawn = simulation.places(point)[:3]
        except SymlibError:
            drawn = ()
        return [float(value_of(variable.name, point)), *drawn]

    above = survival()
    yield Slope(_NAMES[kind], derived, above, variable, places, of_logarithm=kind == "hazard")
    yield from of_draws(above, variable, simulation)


def of_draws(survival: sp.Expr, variable: sp.Symbol, simulation: Simulation) -> Iterator[Premise]:
    """`survival` is the survival function of what `simulation` draws."""
    yield SimulatedLaw(_NAMES["sf"], survival, simulation, variable, above=True)


def _typical_sizes(law: Definition, point: Point) -> list[float]:
    """Rough quantiles of the density, inside the support. They only say where to look."""
    low, high = (float(in_floats(end, point)[0][0].real) for end in law.support)
    if law._on_integers and low > -np.inf:
        return [low + share * min(high - low, 4) for share in (0.1, 0.4, 0.8)]
    offsets = _DISTANCES if high == np.inf else (high - low) * _DISTANCES / (1 + _DISTANCES)
    sizes = low + offsets if low > -np.inf else places_within(law.support, point)
    with np.errstate(all="ignore"):
        masses = in_floats(law._inside("pdf", y := law._place()), point, y, tuple(sizes))[0].real
        masses = np.where(np.isfinite(masses), masses, 0).clip(min=0) * np.gradient(sizes)
    if not masses.any():
        return [sizes[sizes.size // 2] or 1.0] * 3
    shares = np.cumsum(masses) / masses.sum()
    return list(sizes[np.searchsorted(shares, (0.05, 0.5, 0.95))])
