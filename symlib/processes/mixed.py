"""Mixed Lévy models."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.inputs import as_sequence
from symlib.expressions.requirements import Requirement, nonnegative
from symlib.expressions.symbols import t
from symlib.processes.base import Process, require_process
from symlib.processes.clocks import depends_on_time, in_time
from symlib.processes.definition import Measure, Weighing
from symlib.processes.sources import Source


@dataclass(frozen=True, repr=False)
class MixedProcess(Process):
    """The Lévy process whose exponent is Σ weights[i]·Ψᵢ, for the exponents Ψᵢ of `components`.

    A weight scales how often a component jumps, not how far. The weights need not sum to 1.
    """

    weights: Any
    components: Any

    def __post_init__(self) -> None:
        weights = [in_time(weight, "weight") for weight in as_sequence(self.weights, "weights")]
        components = as_sequence(self.components, "components")
        if len(weights) != len(components):
            raise DomainError(f"there are {len(weights)} weights for {len(components)} components")
        for component in components:
            require_process(component, "a component")
        if any(map(depends_on_time, weights)) or not all(each.is_levy for each in components):
            raise DomainError("a mixed process takes Lévy processes, with constant weights")
        self._store(weights=tuple(weights), components=tuple(components))

    def _requirements(self) -> Iterator[Requirement]:
        yield from (nonnegative("weight", weight) for weight in self.weights)

    @property
    def sources(self) -> tuple[Source, ...]:
        """Those of the components, each on a clock that runs at its weight."""
        pairs = zip(self.weights, self.components, strict=True)
        return tuple(s.time_changed(w * t) for w, each in pairs if w != 0 for s in each.sources)

    def _by_definition(self, measure: Measure, weighing: Weighing) -> sp.Expr:
        pairs = zip(self.weights, self.components, strict=True)
        return sp.Add(*(w * each._by_definition(measure, weighing) for w, each in pairs if w != 0))
