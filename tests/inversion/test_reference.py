"""Eighteen transforms at three times each, with originals that were computed without symlib."""

import json
from pathlib import Path

import mpmath
import numpy as np
import pytest

import symlib as sl

CASES = json.loads(Path(__file__).with_name("reference.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_ten_digits_from_floats_and_thirty_from_evalf(case):
    original = sl.invert(case["transform"], "s", "t", method="numerical")
    times, values = zip(*case["values"].items(), strict=True)
    found = original(case["at"], t=np.array(times, dtype=float))
    assert found == pytest.approx(np.array(values, dtype=float), rel=1e-10, abs=0)
    with mpmath.workdps(40):
        for time, value in zip(times, map(mpmath.mpf, values), strict=True):
            assert abs(original.evalf(30, case["at"], t=time) - value) <= 1e-30 * abs(value)
