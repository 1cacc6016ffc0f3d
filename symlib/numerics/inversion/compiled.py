"""Parts of a transform, compiled so that each is computed only over the axes on which it varies."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from symlib.expressions.arrays import EPSILON, Array, Floats
from symlib.numerics.floats import compile_floats

TOLERANCE = 1e-12
"""The relative error at which a rule in floats stops."""


class Compiled:
    """Expressions in `symbols`, evaluated in floats as arrays with two axes.

    Rows are points and columns are values of s. An axis along which the symbols of the
    expressions are constant keeps the length 1, which is how points share their nodes.
    """

    def __init__(self, exprs: Sequence[sp.Expr], symbols: Sequence[sp.Symbol]) -> None:
        self.exprs = sp.Tuple(*exprs)
        self.places = [i for i, symbol in enumerate(symbols) if symbol in self.exprs.free_symbols]
        self.symbols = tuple(symbols[i] for i in self.places)

    @cached_property
    def _function(self) -> Any:
        return compile_floats(self.exprs, self.symbols)

    @cached_property
    def _constants(self) -> list[Floats]:
        return self._evaluate([]) if self.exprs else []

    def __call__(self, *values: Array) -> list[Floats]:
        """The values and errors of each expression, given an array for each symbol."""
        if not self.places:
            return self._constants
        if len(self.exprs) == 1 and self.exprs[0].is_Symbol:
            return [(value := values[self.places[0]], EPSILON / 2 * np.abs(value))]
        return self._evaluate([values[i] for i in self.places])

    def _evaluate(self, values: list[Array]) -> list[Floats]:
        results = self._function(*(v.reshape(()) if v.size == 1 else v for v in values))
        return [(np.atleast_2d(value), np.atleast_2d(error)) for value, error in results]


def take(array: Array, rows: Array | list[Any]) -> Array:
    """The chosen rows of an array. A single row stands for all points, and stays as it is."""
    return array if len(array) == 1 else array[rows]


def side_by_side(blocks: Sequence[Array]) -> Array:
    """The columns of all the blocks, with single rows repeated as needed."""
    rows, fewest = max(map(len, blocks)), min(map(len, blocks))
    if rows == fewest:
        return np.concatenate(blocks, axis=1)
    joined = np.empty((rows, sum(b.shape[1] for b in blocks)), dtype=np.result_type(*blocks))
    start = 0
    for block in blocks:
        joined[:, start : start + block.shape[1]] = block
        start += block.shape[1]
    return joined
