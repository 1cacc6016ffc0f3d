"""The law of a constant."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symlib.component import Component
from symlib.distributions.base import Distribution, Valuation
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter, to_expr
from symlib.expressions.requirements import Requirement, real


@dataclass(frozen=True, repr=False)
class Degenerate(Distribution):
    """P(X = value) = 1."""

    value: Parameter
    _is_family = True

    def _requirements(self) -> Iterator[Requirement]:
        yield real("value", self.value)

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        """[value, value]."""
        return self.value, self.value

    @property
    def atoms(self) -> dict[sp.Expr, sp.Expr]:
        """All the probability, at `value`."""
        return {self.value: sp.S.One}

    def density(self, y: sp.Expr) -> sp.Expr:
        """0."""
        return sp.S.Zero

    def transform(self, z: sp.Expr) -> sp.Expr:
        """exp(−value·z)."""
        return sp.exp(-self.value * z)

    @property
    def _on_integers(self) -> bool:
        return bool(self.value.is_integer)

    @property
    def _has_density(self) -> bool:
        return False

    @property
    def _nesting(self) -> int:
        return 0

    def _quantile(self, q: sp.Expr) -> sp.Expr:
        return self.value

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return sp.S.One

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return sp.S.Zero

    def _moment(self, n: int) -> sp.Expr:
        return self.value**n

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return np.full(n, value(self.value))


def as_law(size: Distribution | Parameter, name: str) -> Distribution:
    """`size` if it is a law, and otherwise the law of that constant."""
    if isinstance(size, Distribution):
        return size
    if isinstance(size, Component | type):
        raise DomainError(
            f"{name} must be a law, such as Exponential(2), or a number, not {size!r}"
        )
    if hasattr(size, "cdf"):
        raise DomainError(
            f"{name} must be a symlib law, such as Gamma(2, 1), not a SciPy distribution or the "
            "like: for a law that symlib lacks, give its density to Law(pdf=...)"
        )
    return Degenerate(to_expr(size, name))
