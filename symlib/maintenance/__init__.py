"""Decisions that rest on a lifetime."""

from symlib.maintenance.replacement import AgeReplacement, age_replacement

__all__ = ["AgeReplacement", "age_replacement"]
