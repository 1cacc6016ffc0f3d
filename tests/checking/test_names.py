"""A verdict does not turn on what the symbols are called."""

import pytest

import symlib as sl


@pytest.mark.parametrize("rate", ["a", "lambda_R", "r", "z"])
def test_a_refutation_finds_points_where_simulation_can_back_it(rate):
    survival = sl.TerminatingShocks(rate, 1, 0, sl.Weibull("beta", "alpha")).lifetime.sf()
    verdict = sl.check(f"exp(-({rate} + (t/alpha)^beta))", survival, repair=False)
    assert verdict.status == "refuted"
    assert "simulation agrees" in verdict.reason
