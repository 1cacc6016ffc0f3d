"""Processes and laws from data: by likelihood, by moments, and by phase-type approximation."""

from symlib.fitting.likelihood import Fit, fit

__all__ = ["Fit", "fit"]
