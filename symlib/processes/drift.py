"""Deterministic wear."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from symlib.expressions.requirements import Requirement
from symlib.expressions.symbols import Parameter
from symlib.processes.base import REAL
from symlib.processes.elementary import Elementary


@dataclass(frozen=True, repr=False)
class Drift(Elementary):
    """X(t) = ∫ speed dt."""

    speed: Parameter

    def _requirements(self) -> Iterator[Requirement]:
        yield Requirement("speed", self.speed, REAL)

    def _speed(self) -> sp.Expr:
        return self.speed
