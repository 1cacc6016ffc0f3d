"""Shocks that either kill or age a unit, after Cha and Finkelstein."""

from symlib.models.terminating.model import TerminatingShocks

__all__ = ["TerminatingShocks"]
