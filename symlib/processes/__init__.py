"""Processes of wear, and their sums, delays and time changes."""

from symlib.processes.base import Process
from symlib.processes.compound_poisson import CompoundPoisson
from symlib.processes.drift import Drift
from symlib.processes.fixed_shock import FixedShock
from symlib.processes.gamma import GammaProcess
from symlib.processes.inverse_gaussian import InverseGaussianProcess
from symlib.processes.mixed import MixedProcess
from symlib.processes.ornstein_uhlenbeck import OrnsteinUhlenbeck
from symlib.processes.randomised import RandomisedProcess
from symlib.processes.stable import StableProcess
from symlib.processes.subordinator import Subordinator
from symlib.processes.wiener import Wiener

__all__ = [
    "CompoundPoisson",
    "Drift",
    "FixedShock",
    "GammaProcess",
    "InverseGaussianProcess",
    "MixedProcess",
    "OrnsteinUhlenbeck",
    "Process",
    "RandomisedProcess",
    "StableProcess",
    "Subordinator",
    "Wiener",
]
