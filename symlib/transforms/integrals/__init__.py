"""Exact integrals and sums: Laplace transforms, definite integrals, primitives and series."""
