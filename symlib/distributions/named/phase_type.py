"""Phase-type laws."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from symlib.distributions.base import Distribution, Valuation
from symlib.distributions.named.mixture import ROUNDING, without_rounding
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import as_sequence, to_expr
from symlib.expressions.opaque import Veil, opaquely
from symlib.expressions.requirements import Requirement, nonnegative, positive, probability
from symlib.operations import invert

_Z = sp.Dummy("z")


@dataclass(frozen=True, repr=False)
class PhaseType(Distribution):
    """P(X > x) = initial·exp(generator·x)·1: the time until a Markov chain is absorbed.

    `generator` holds the rates between the transient phases, row by row. Whatever `initial`
    lacks of summing to 1 is an atom at 0.
    """

    initial: Any
    generator: Any

    def __post_init__(self) -> None:
        initial = [to_expr(p, "initial") for p in as_sequence(self.initial, "initial")]
        matrix = self.generator.tolist() if hasattr(self.generator, "tolist") else self.generator
        rows = [as_sequence(row, "a row of generator") for row in as_sequence(matrix, "generator")]
        if {len(rows), *map(len, rows)} != {size := len(initial)}:
            raise DomainError(f"generator must be {size} by {size}, to match initial")
        generator = tuple(_conservative(row, i) for i, row in enumerate(rows))
        self._store(initial=without_rounding(initial), generator=generator)

    def _requirements(self) -> Iterator[Requirement]:
        yield from (probability("initial", p) for p in self.initial)
        yield probability("the sum of initial", sp.Add(*self.initial))
        for i, row in enumerate(self.generator):
            yield positive(f"-generator[{i}][{i}]", -row[i])
            yield from (nonnegative(f"generator[{i}][{j}]", q) for j, q in enumerate(row) if j != i)
            yield nonnegative(f"the exit rate of phase {i}", -sp.Add(*row))
        if trapped := self._trapped_phases():
            raise DomainError(f"generator never leads from phase {min(trapped)} to absorption")

    @property
    def atoms(self) -> dict[sp.Expr, sp.Expr]:
        """P(X = 0) = 1 − Σ initial."""
        mass = opaquely(sp.cancel, 1 - sp.Add(*self.initial))
        return {sp.S.Zero: mass} if mass != 0 else {}

    def density(self, y: sp.Expr) -> sp.Expr:
        """initial·exp(generator·y)·exit rates."""
        return invert(self._continuous_transform, _Z, y).expr

    def transform(self, z: sp.Expr) -> sp.Expr:
        """P(X = 0) + initial·(z − generator)⁻¹·exit rates."""
        return sp.Add(*self.atoms.values()) + self._continuous_transform.xreplace({_Z: z})

    @cached_property
    def _continuous_transform(self) -> sp.Expr:
        """A term for each block of connected phases, by the matrix determinant lemma."""
        veil = Veil.over(*self._parts())
        generator, initial = (veil.hide(sp.Matrix(m)) for m in (self.generator, [self.initial]))
        terms = []
        for phases in generator.connected_components():
            block = generator[phases, phases]
            restarts = -block * sp.ones(len(phases), 1) * initial[:, phases]
            denominator = _characteristic(block)
            numerator = denominator - _characteristic(block + restarts)
            terms.append(sp.factor(sp.expand(numerator) / denominator))
        return veil.lift(sp.Add(*terms))

    def _abscissa(self) -> sp.Expr:
        poles = sp.roots(_characteristic(sp.Matrix(self.generator)), _Z, cubics=False)
        if sum(poles.values()) == len(self.initial) and all(p.is_real for p in poles):
            return sp.Max(*poles)
        if self.free_symbols:
            return sp.S.Zero
        return sp.real_roots(_characteristic(sp.Matrix(self.generator)))[-1]

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        size = len(self.initial)

        def table(row: Any) -> Samples:
            return np.stack([np.broadcast_to(value(entry), n) for entry in row])

        def choose(chances: Samples) -> Any:  # `size` stands for absorption
            return (rng.random(chances.shape[1]) >= np.cumsum(chances, axis=0)).sum(axis=0)

        phase, draws = choose(table(self.initial)), np.zeros(n)
        while (phase < size).any():
            for i, row in enumerate(self.generator):
                (here,) = np.nonzero(phase == i)
                rates = np.stack([np.broadcast_to(value(q), n)[here] for q in row])
                leaving, rates[i] = -rates[i], 0
                draws[here] += rng.standard_exponential(here.size) / leaving
                phase[here] = choose(rates / leaving)
        return draws

    def _trapped_phases(self) -> set[int]:
        rows = dict(enumerate(self.generator))
        trapped = {i for i, row in rows.items() if sp.Add(*row) == 0}
        while freed := {
            i for i in trapped if any(q != 0 and j not in trapped for j, q in enumerate(rows[i]))
        }:
            trapped -= freed
        return trapped


def _conservative(row: list[Any], index: int) -> tuple[sp.Expr, ...]:
    """The exact row, made to sum to 0 if only the rounding of floats keeps it from that."""
    rates = [to_expr(rate, "generator") for rate in row]
    total = sp.Add(*rates)
    if all(rate.is_Rational for rate in rates) and abs(total) < ROUNDING * abs(rates[index]):
        rates[index] -= total
    return tuple(rates)


def _characteristic(matrix: sp.Matrix) -> sp.Expr:
    """det(z − matrix)."""
    exact = DomainMatrix.from_Matrix(matrix)
    coefficients = [exact.domain.to_sympy(c) for c in exact.charpoly()]
    return sp.Add(*(c * _Z**k for k, c in enumerate(reversed(coefficients))))
