"""Exact Laplace transforms, inverse and forward, by named rules."""

from symlib.transforms.forward.transform import transform_exactly
from symlib.transforms.inverse import invert_exactly
from symlib.transforms.tidying import tidy

__all__ = ["invert_exactly", "tidy", "transform_exactly"]
