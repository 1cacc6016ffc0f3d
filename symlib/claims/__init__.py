"""Claims and papers, their verification in workers, and reports."""

from symlib.claims.claim import Claim, Paper
from symlib.claims.report import Report, Result
from symlib.claims.runner import verify

__all__ = ["Claim", "Paper", "Report", "Result", "verify"]
