"""Dshalalow and White (2021): linear wear plus renewal shocks.

The formulas are model-transcribed from a text copy that has lost its brackets and root signs. The
paper's prose gives the gaps the rate λ and the shocks the rate μ. Its formulas and its program do
the opposite. One erratum records that, and the other claims follow the formulas.
"""

from symlib import Paper

from . import driftless, dual_exponential, mixed_shocks, theorem_3

_DEFINITIONS = (1, 2, 3, 4, 6, 7, 9, 10, 11, 12, 34, 35, 36, 37, 38, 39, 40, 41, 45, 46, 62, 63)

paper = Paper(
    "dshalalow_white",
    "Random Walk Analysis in a Reliability System under Constant Degradation and Random Shocks",
    reference="Dshalalow and White, Axioms 10(3), 199 (2021)",
    claims=[*driftless.claims, *mixed_shocks.claims, *theorem_3.claims, *dual_exponential.claims],
    omitted={
        **{str(number): "a definition" for number in _DEFINITIONS},
        "17-27": "a survey of other shock models",
        "28": "the definition of the reliability that (29) evaluates",
        "30-33": "definitions",
        "52": "the definitions (39) and (40), put into the second sum of (47)",
        "59": "the sum of (60) and (61), which are checked",
        "86-87": "the conclusion's restatement of (42)-(44) and (36)",
    },
)
