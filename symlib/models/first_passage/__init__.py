"""Failure when a process of wear first passes a threshold."""

from symlib.models.first_passage.model import FirstPassage

__all__ = ["FirstPassage"]
