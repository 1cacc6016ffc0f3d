"""Deterministic wear."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from symlib.expressions.inputs import Parameter
from symlib.expressions.requirements import Requirement, real
from symlib.processes.elementary import Elementary


@dataclass(frozen=True, repr=False)
class Drift(Elementary):
    """X(t) = ∫ speed dt."""

    speed: Parameter

    def _requirements(self) -> Iterator[Requirement]:
        yield real("speed", self.speed)

    def _speed(self) -> sp.Expr:
        return self.speed

    def _defining_exponent(self, z: sp.Expr) -> sp.Expr:
        return z * self.speed
