"""A thesis on Lévy and non-homogeneous Lévy wear, first passage and age replacement.

The formulas were model-transcribed from a text copy. That copy has no title page, so the author
is inferred from his papers on the same framework. Where the numbers of some equations are lost,
they are counted from their neighbours. A formula for "any" process is tried on an example with
symbolic parameters, which the claim's note names unless it is one of those in `examples`.

Each of the `_PARTS` lists the `claims` of some sections, and the reason for each result `omitted`
from them. No part imports another: what they share is in the other modules.
"""

from symlib import Paper

from . import (
    appendices,
    common_models,
    comparison,
    earthquake,
    generalised,
    inversion,
    levy_examples,
    levy_processes,
    nonhomogeneous,
    replacement,
    shocks,
    wear,
)

_PARTS = (
    common_models,
    levy_processes,
    inversion,
    levy_examples,
    nonhomogeneous,
    shocks,
    wear,
    generalised,
    earthquake,
    replacement,
    comparison,
    appendices,
)

paper = Paper(
    "riascos_ochoa",
    "A Lévy-based framework for deterioration",
    [claim for part in _PARTS for claim in part.claims],
    omitted={ref: reason for part in _PARTS for ref, reason in part.omitted.items()},
    where={"omega": "(-oo, oo)", "b": "[1/2, 3]"},
    reference="Riascos-Ochoa (inferred), thesis",
)
