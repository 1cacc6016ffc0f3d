"""Laws on [0, ∞): of gaps, shocks and resources."""

from symlib.distributions.base import Distribution
from symlib.distributions.degenerate import Degenerate
from symlib.distributions.exponential import Exponential
from symlib.distributions.gamma import Gamma
from symlib.distributions.inverse_gaussian import InverseGaussian
from symlib.distributions.mixture import Mixture
from symlib.distributions.phase_type import PhaseType
from symlib.distributions.uniform import Uniform

__all__ = [
    "Degenerate",
    "Distribution",
    "Exponential",
    "Gamma",
    "InverseGaussian",
    "Mixture",
    "PhaseType",
    "Uniform",
]
