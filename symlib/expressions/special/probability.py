"""What the special functions of this package share."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, ctx

from symlib.expressions.nodes import Array, Floats
from symlib.expressions.precision import accuracy_bits, working_precision
from symlib.expressions.special.base import SpecialFunction


class Probability(SpecialFunction):
    """A function with a named complement."""

    def complement(self) -> sp.Expr:
        """One minus the function, computed without subtracting."""
        raise NotImplementedError
