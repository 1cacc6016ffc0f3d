"""Verdicts: comparing a printed formula with a derived one, and repairing it."""

from symlib.checking.comparison import compare
from symlib.checking.second_route import verify_by_route
from symlib.checking.verdict import Counterexample, Status, Verdict

__all__ = ["Counterexample", "Status", "Verdict", "compare", "verify_by_route"]
