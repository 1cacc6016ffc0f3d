"""The workbench's side of the claims, in the thesis's terms."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from derivations.riascos_ochoa.notation import i, omega, u
from symlib.checking.routes import STANDARD_ERRORS, Estimate, Route
from symlib.claims import Claim
from symlib.distributions import Distribution
from symlib.errors import AccuracyError
from symlib.expressions.inputs import Parameter
from symlib.expressions.symbols import Point, t
from symlib.formula import Formula
from symlib.models.first_passage import FirstPassage
from symlib.models.lifetime import Lifetime
from symlib.processes import Process

_PATHS = 20_000


def psi(process: Process) -> Formula:
    """Ψ_t(ω) = −log E exp(iω·X(t))."""
    exponent = process.characteristic_exponent()
    return exponent.replace(route=exponent.route or _SimulatedExponent(process))


def unit_psi(process: Process) -> Formula:
    """Ψ(ω), the exponent for one unit of time."""
    return psi(process).subs(t=1)


def phi(process: Process) -> Formula:
    """φ(ω) = E exp(iω·X(t))."""
    return Formula.combine(lambda exponent: sp.exp(-exponent), psi(process))


def phi_of(law: Distribution) -> Formula:
    """φ(ω) = E exp(iωY)."""
    return law.laplace().subs(s=-i * omega)


def norm(formula: Formula) -> Formula:
    """The modulus of a complex quantity."""
    return Formula.combine(partial(sp.Abs, evaluate=False), formula)


def life(process: Process, threshold: Parameter) -> Lifetime:
    """The time at which the process first exceeds the threshold."""
    return FirstPassage(process, threshold).lifetime


def variation(law: Lifetime | Distribution | Process) -> Formula:
    """The coefficient of variation."""
    return Formula.combine(lambda var, mean: sp.sqrt(var) / mean, law.var(), law.mean())


def over_time(formula: Formula, end: sp.Expr) -> Formula:
    """∫ formula dt from 0 to `end`."""
    return Formula.combine(lambda f: sp.Integral(f.subs(t, u), (u, 0, end)), formula)


def local_density(process: Process) -> Formula:
    """ν_t(x), the rate at time t of jumps of size x."""
    return process.levy_density().diff(t)


def moment_claims(
    refs: str | Sequence[str],
    process: Process | Callable[[], Process],
    printed: Sequence[Any],
    **options: Any,
) -> Iterator[Claim]:
    """Claims on the mean, variance and third central moment, but for those printed as None."""
    labels = [refs] * len(printed) if isinstance(refs, str) else refs
    for order, (ref, side) in enumerate(zip(labels, printed, strict=True), 1):
        if side is not None:
            yield Claim(ref, side, partial(_cumulant, process, order), **options)


def _cumulant(process: Process | Callable[[], Process], order: int) -> Formula:
    return (process() if callable(process) else process).cumulant(order)


def moments_from(exponent: sp.Expr) -> list[sp.Expr]:
    """iΨ′(0), Ψ″(0) and −iΨ‴(0), by which the thesis finds a mean and two central moments."""
    factors = (i, 1, -i)
    return [f * exponent.diff(omega, n).subs(omega, 0) for n, f in enumerate(factors, 1)]


@dataclass(frozen=True)
class _SimulatedExponent(Route):
    """−log of the mean of exp(iωX) over simulated paths, on the branch that starts from ω = 0."""

    process: Process
    name = "simulation"
    statistical = True

    def estimate(self, point: Point, digits: int) -> Estimate:
        time, frequency = (float(point.get(name, 1)) for name in (t.name, omega.name))
        fixed = self.process.subs({name: v for name, v in point.items() if name != t.name})
        levels = fixed.sample_paths([time], _PATHS, rng=0)[:, 0]
        centre = np.median(levels)  # taken out, so that the phase turns slowly
        ray = np.linspace(0, frequency, 9)
        means = np.exp(1j * np.outer(ray, levels - centre)).mean(axis=1)
        spread = 1 - abs(means[-1]) ** 2
        if spread < 100 / _PATHS or np.abs(means).min() < 3 * STANDARD_ERRORS / np.sqrt(_PATHS):
            raise AccuracyError("simulation cannot tell this characteristic function from 0 or 1")
        error = 1.5 * STANDARD_ERRORS * np.sqrt(spread / _PATHS) / abs(means[-1])
        phase = np.unwrap(np.angle(means))[-1] + frequency * centre
        value = -complex(np.log(abs(means[-1])), phase)
        return Estimate(mpmath.mpc(value), mpmath.mpf(error))
