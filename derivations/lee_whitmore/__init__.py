"""Lee and Whitmore: geometric Lévy strength under Fréchet shocks."""

from symlib import Paper

from . import expansions, moments, pinned, survival

_DEFINITIONS = (1, 2, 5, 6, 7, 10, 13, 15, 26, 27, 35, 49, 58)

paper = Paper(
    "lee_whitmore",
    "A new class of survival distribution for degradation processes subject to shocks",
    [*survival.claims, *pinned.claims, *moments.claims, *expansions.claims],
    omitted={
        **{str(number): "a definition" for number in _DEFINITIONS},
        "8": "the case n = 1 of (9), which is checked",
        "Text after 17 and 18": "that moment ℓ needs ℓβ < η restates the range of (4)",
        "28": "the definition of a conditional probability",
        "38": "a condition; the inequality after it follows from (16), which is stronger",
        "48": "true by the definition (49)",
        "52": "takes a constant out of an expectation; it is part of (53) and (54)",
        "59": "the definition of the bound in (29)",
        "Figures 1–3": "pictures without printed values; the notebook redraws them",
    },
    reference="Lee and Whitmore",
)
