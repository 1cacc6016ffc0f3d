"""The integrals over time of `symlib.transforms`."""

from symlib.transforms.integrals.primitives import (
    antiderivative,
    integrate,
    multiplied_out,
    smooth_pieces,
)

__all__ = ["antiderivative", "integrate", "multiplied_out", "smooth_pieces"]
