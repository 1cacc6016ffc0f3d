"""Exact Laplace transforms, inverse and forward, and exact integrals and sums."""

from symlib.transforms.integrals.definite import definite, integrated
from symlib.transforms.integrals.laplace import transform_exactly
from symlib.transforms.integrals.sums import summed
from symlib.transforms.inverse import invert_exactly
from symlib.transforms.tidying import tidy

__all__ = ["definite", "integrated", "invert_exactly", "summed", "tidy", "transform_exactly"]
