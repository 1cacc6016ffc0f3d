"""The fewest edits that make a refuted formula true."""

from symlib.checking.repair.search import Repair, find_repair

__all__ = ["Repair", "find_repair"]
