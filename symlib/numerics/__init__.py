"""Compiling expressions to NumPy and to ball arithmetic, and numerical inversion."""
