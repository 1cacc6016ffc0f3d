"""The thesis's symbols, and the examples on which its general formulas are tried."""

import sympy as sp

from symlib.distributions import Exponential
from symlib.expressions.symbols import t
from symlib.processes import CompoundPoisson, GammaProcess, InverseGaussianProcess

i = sp.I
omega, mu = sp.symbols("omega mu", real=True)
a, b, c, v, y, z, lam = sp.symbols("a b c v y z lambda", positive=True)
alpha, beta, eta, rho, sigma, theta = sp.symbols("alpha beta eta rho sigma theta", positive=True)
tau, u = sp.symbols("tau u", positive=True)
k, m, n = sp.symbols("k m n", integer=True)

# Lévy processes, each with its exponent for one unit of time as the thesis prints it.
GP = GammaProcess(lam, beta)
IGP = InverseGaussianProcess(lam, eta)
CPP = CompoundPoisson(rho, Exponential(theta))
PHI_Y = 1 / (1 - i * omega / theta)
PSI_GP = lam * sp.log(1 - i * omega / beta)
PSI_IGP = lam * (sp.sqrt(eta**2 - 2 * i * eta * omega) - eta)
PSI_CPP = rho * (1 - PHI_Y)

# Non-homogeneous processes, with the power law Λ(t) for "any" mean value function.
LAMBDA = a * t**b
RATE = LAMBDA.diff(t)
NHGP = GammaProcess(RATE, beta)
NHIGP = InverseGaussianProcess(RATE, eta)
NHCPP = CompoundPoisson(RATE, Exponential(theta))

EXPONENTIAL_SIZES = "Tried with exponential sizes of rate θ."
POWER_LAW = "Tried with Λ(t) = a·t^b."


def size_moment(order: int) -> sp.Expr:
    """E Yⁿ for the exponential sizes of the examples."""
    return sp.factorial(order) / theta**order
