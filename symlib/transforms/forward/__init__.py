"""Exact forward transforms."""
