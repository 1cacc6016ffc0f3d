"""The joint law of a shock's size X and the gap δ before it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import sympy as sp

from symlib.checking.generic import vanishes
from symlib.component import Component
from symlib.distributions.base import Distribution
from symlib.distributions.moments import is_regular
from symlib.distributions.tails import limit_at_end
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.powers import replaced

Sampler: TypeAlias = Callable[[int, np.random.Generator], tuple[Samples, Samples]]
"""Draws n gaps and the n shocks that end them."""

P, Q = sp.Dummy("p"), sp.Dummy("q")

INFINITY = sp.Dummy("infinity", positive=True)
"""Stands for a moment that does not exist, so that a transform which holds it can be inverted."""


class Marks(Component):
    """A law of (X, δ), known by L(p, q) = E exp(−pX − qδ)."""

    def derivative(self, i: int, j: int, p: sp.Expr, q: sp.Expr) -> sp.Expr:
        """∂ⁱ/∂pⁱ ∂ʲ/∂qʲ L(p, q). An argument of 0 or ∞ stands for the limit."""
        raise NotImplementedError

    def draw(self, n: int, rng: np.random.Generator) -> tuple[Samples, Samples]:
        """n gaps, and the n shocks that end them."""
        raise NotImplementedError

    def moment(self, i: int, j: int) -> sp.Expr:
        """E Xⁱδʲ, which may be ∞."""
        value = (-1) ** (i + j) * self.derivative(i, j, sp.S.Zero, sp.S.Zero)
        return value.xreplace({INFINITY: sp.oo})


@dataclass(frozen=True, repr=False)
class IndependentMarks(Marks):
    """A size that does not depend on its gap."""

    gaps: Distribution
    shocks: Distribution

    def derivative(self, i: int, j: int, p: sp.Expr, q: sp.Expr) -> sp.Expr:
        return _derivative(self.shocks, i, p) * _derivative(self.gaps, j, q)

    def draw(self, n: int, rng: np.random.Generator) -> tuple[Samples, Samples]:
        return self.gaps._draw(n, rng, float), self.shocks._draw(n, rng, float)


@dataclass(frozen=True, repr=False)
class JointMarks(Marks):
    """A law given by its transform, an expression in `P` and `Q`."""

    transform: sp.Expr
    sampler: Sampler | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not vanishes((mass := self.moment(0, 0)) - 1):
            raise DomainError(f"a joint transform must be 1 at (0, 0), but is {mass}")

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return self.transform.free_symbols - {P, Q}

    def derivative(self, i: int, j: int, p: sp.Expr, q: sp.Expr) -> sp.Expr:
        return _value(_value(self.transform.diff(P, i, Q, j), P, p), Q, q)

    def draw(self, n: int, rng: np.random.Generator) -> tuple[Samples, Samples]:
        if self.sampler is None:
            raise DomainError("a model given by its joint transform needs a sampler to simulate")
        gaps, shocks = (np.asarray(part, dtype=float) for part in self.sampler(n, rng))
        if not all(part.shape == (n,) and np.all(part >= 0) for part in (gaps, shocks)):
            raise DomainError("sampler(n, rng) must return n gaps and n shocks, none negative")
        return gaps, shocks


def _derivative(law: Distribution, order: int, at: sp.Expr) -> sp.Expr:
    if at is sp.oo:
        return sp.S(law._masses.get(sp.S.Zero, 0))
    if at == 0:
        return (-1) ** order * law.moment(order).expr.xreplace({sp.oo: INFINITY})
    return law.transform(P).diff(P, order).subs(P, at) if order else law.transform(at)


def _value(expr: sp.Expr, variable: sp.Dummy, at: sp.Expr) -> sp.Expr:
    if at is not sp.oo and is_regular(direct := expr.subs(variable, at)):
        return direct
    # The other argument is positive wherever a limit is needed.
    positive = {each: sp.Dummy(positive=True) for each in expr.free_symbols if each.is_Dummy}
    body, y = expr.xreplace(positive), positive.get(variable, variable)
    body, end = (body, at) if at is sp.oo else (replaced(body, {y: at + y}), 0)
    if (limit := limit_at_end(body, y, end)) is None:
        raise DomainError(f"the joint transform has no limit as an argument tends to {at}")
    limit = limit.xreplace({sp.oo: INFINITY, -sp.oo: -INFINITY})
    return limit.xreplace({new: old for old, new in positive.items()})
