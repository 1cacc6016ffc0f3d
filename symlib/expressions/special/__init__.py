"""Special functions that SymPy lacks, each with its derivatives and its own numerics."""

from symlib.expressions.special.base import SpecialFunction
from symlib.expressions.special.incomplete_gamma import GammaP, GammaQ, GammaQSlope
from symlib.expressions.special.marcum import MarcumP, MarcumQ
from symlib.expressions.special.mittag_leffler import MittagLeffler
from symlib.expressions.special.wright import StableCDF, StablePDF, StableSF, Wright

__all__ = [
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
