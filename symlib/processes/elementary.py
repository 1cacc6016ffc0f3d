"""The base class of the processes from which all others are built."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.checking.premises import ARGUMENT, Identity, Premise
from symlib.distributions.moments import HIGHEST_DERIVED, is_regular
from symlib.expressions.symbols import t
from symlib.processes.base import Process
from symlib.processes.clocks import in_time
from symlib.processes.definition import Measure, Weighing
from symlib.processes.paths import Jumps, Window
from symlib.processes.premises import BY_MEASURE, real_arguments
from symlib.processes.sources import Source

_Y = sp.Dummy("y", positive=True)
_Z = sp.Dummy("z")


@dataclass(frozen=True, repr=False)
class Elementary(Process):
    """A process that is given by its local characteristics, each an expression in `t`."""

    def __post_init__(self) -> None:
        self._store(**{name: in_time(value, name) for name, value in self._fields().items()})

    @property
    def sources(self) -> tuple[Source, ...]:
        """The process itself, as one source."""
        return (Source(self),)

    def _by_definition(self, measure: Measure, weighing: Weighing) -> sp.Expr:
        return weighing.of_rates(measure, self)

    def _premises(self, order: int) -> Iterable[Premise]:
        derived, defined = self._whole_exponent(ARGUMENT), self._defining_exponent(ARGUMENT)
        yield Identity("the exponent", derived, BY_MEASURE, defined, ARGUMENT, real_arguments)
        for n in range(1, order + 1):
            yield Identity(f"cumulant {n}", self._cumulant(n), BY_MEASURE, self._cumulant_again(n))

    def _whole_exponent(self, z: sp.Expr) -> sp.Expr:
        """The Laplace exponent per unit time, with the drift."""
        return z * self._speed() + self._exponent(_Z).xreplace({_Z: z})

    def _defining_exponent(self, z: sp.Expr) -> sp.Expr:
        """The same by the Lévy-Khintchine formula, with no use of `_exponent`."""
        return z * self._speed() - z**2 * self._diffusion() / 2 + self._exponent_of_jumps(z)

    def _exponent_of_jumps(self, z: sp.Expr) -> sp.Expr:
        spread = (1 - sp.exp(-z * _Y)) * self._jump_density(_Y)
        fixed = (rate * (1 - sp.exp(-z * size)) for size, rate in self._jump_atoms().items())
        return sp.Add(sp.Integral(spread, (_Y, 0, sp.oo)) if spread != 0 else 0, *fixed)

    def _sampling_bias(self) -> float:
        scale = self._jump_scale()
        return super()._sampling_bias() + (0.002 if scale is not None and scale.has(t) else 0)

    def _speed(self) -> sp.Expr:
        """The rate of the deterministic part, which the other characteristics leave out."""
        return sp.S.Zero

    def _exponent(self, z: sp.Expr) -> sp.Expr:
        """The Laplace exponent per unit time."""
        return sp.S.Zero

    def _cumulant(self, n: int) -> sp.Expr:
        """The nth cumulant per unit time."""
        return sp.S.Zero

    def _cumulant_again(self, n: int) -> sp.Expr:
        """The same, from the Lévy measure, or from the exponent if the jumps change with time."""
        scale, shape = self._jump_density(_Y).as_independent(_Y, as_Add=False)
        if shape.has(t) and n <= HIGHEST_DERIVED:
            from_exponent = (-1) ** (n - 1) * self._exponent(_Z).diff(_Z, n).subs(_Z, 0)
            if is_regular(from_exponent):
                return from_exponent
        spread = scale * sp.Integral(_Y**n * shape, (_Y, 0, sp.oo)) if scale != 0 else 0
        fixed = (rate * size**n for size, rate in self._jump_atoms().items())
        return sp.Add(spread, *fixed, self._diffusion() if n == 2 else 0)

    def _diffusion(self) -> sp.Expr:
        """The variance per unit time of the Gaussian part."""
        return sp.S.Zero

    def _activity(self) -> sp.Expr:
        """The rate of jumps that are not 0, which may be ∞."""
        return sp.S.Zero

    def _jump_density(self, y: sp.Expr) -> sp.Expr:
        """The rate of jumps of size y, per unit of size."""
        return sp.S.Zero

    def _jump_atoms(self) -> dict[sp.Expr, sp.Expr]:
        """The rate of jumps of each positive size that has a mass of its own."""
        return {}

    def _abscissa(self) -> sp.Expr:
        """A number c ≤ 0 such that the exponent is finite for z > c."""
        return -sp.oo

    def _jump_scale(self) -> sp.Expr | None:
        """A scale that `_draw` treats as constant in a window, or None if `_draw` is exact."""
        return None

    def _draw(self, window: Window, n: int, rng: np.random.Generator) -> Jumps:
        """What n paths receive in a window of time, apart from the drift."""
        return Jumps.none()
