import os

import pytest

os.environ.setdefault("MPLBACKEND", "Agg")


def _global_state():
    import flint
    import mpmath
    import numpy as np

    return mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap, np.geterr(), np.random.get_state()[1][0]


@pytest.fixture(autouse=True)
def global_state_is_left_alone():
    before = _global_state()
    yield
    assert _global_state() == before
