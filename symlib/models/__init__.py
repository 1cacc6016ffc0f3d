"""Failure models, and the lifetime that each of them has."""
