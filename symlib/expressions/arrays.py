"""Values in float64, each with a bound on its error."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Samples: TypeAlias = NDArray[np.float64]
Floats: TypeAlias = tuple[Array, Array]
"""Values and bounds on their absolute errors. An error of inf or NaN marks a failed point."""

EPSILON = float(np.finfo(float).eps)
TINY = 1e-290
"""Below this, a float may have lost digits to underflow."""


def unresolved(*arrays: Array) -> Floats:
    """The answer of a float method that has none: NaN, with an infinite error, at every point."""
    shape = np.broadcast_shapes(*(np.shape(array) for array in arrays))
    return np.full(shape, np.nan), np.full(shape, np.inf)
