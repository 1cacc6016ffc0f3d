"""The thesis's symbols."""

import sympy as sp

i = sp.I
"""The imaginary unit."""

omega, mu = sp.symbols("omega mu", real=True)
a, b, c, v, y, z, lam = sp.symbols("a b c v y z lambda", positive=True)
alpha, beta, eta, rho, sigma, theta = sp.symbols("alpha beta eta rho sigma theta", positive=True)
A, P_0, tau, tau_0, u = sp.symbols("A P_0 tau tau_0 u", positive=True)
k, m, n = sp.symbols("k m n", integer=True)
