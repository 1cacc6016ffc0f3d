"""Special functions that SymPy lacks, each with its derivatives and its own numerics."""

from symlib.expressions.special.base import SpecialFunction
from symlib.expressions.special.incomplete_gamma import GammaP, GammaQ, GammaQSlope
from symlib.expressions.special.marcum import MarcumP, MarcumQ
from symlib.expressions.special.mittag_leffler import MittagLeffler
from symlib.expressions.special.wright import StableCDF, StablePDF, StableSF, Wright

SPECIAL_FUNCTIONS: dict[str, type[SpecialFunction]] = {
    function.__name__: function
    for function in (
        GammaP,
        GammaQ,
        GammaQSlope,
        MarcumP,
        MarcumQ,
        MittagLeffler,
        StableCDF,
        StablePDF,
        StableSF,
        Wright,
    )
}
"""The functions by the names that they have in text, and inside `\\operatorname` in LaTeX."""

__all__ = [
    "SPECIAL_FUNCTIONS",
    "GammaP",
    "GammaQ",
    "GammaQSlope",
    "MarcumP",
    "MarcumQ",
    "MittagLeffler",
    "SpecialFunction",
    "StableCDF",
    "StablePDF",
    "StableSF",
    "Wright",
]
