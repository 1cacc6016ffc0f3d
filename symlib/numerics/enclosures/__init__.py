"""Rigorous bounds on a function over many regions at once, in NumPy.

Quadrature and summation ask how large a function can be on a stretch of the real line, which may
be endless, and on a complex region around it. A bound needs few digits, so floats serve at every
precision. A size is kept as a logarithm, which never overflows.
"""
