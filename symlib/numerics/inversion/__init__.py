"""Numerical inversion of Laplace transforms, with error control."""

from symlib.numerics.inversion.callables import invert_callable
from symlib.numerics.inversion.node import InverseLaplace

__all__ = ["InverseLaplace", "invert_callable"]
