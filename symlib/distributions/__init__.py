"""Laws on [0, ∞): of gaps, shocks and resources."""

from symlib.distributions.base import Distribution
from symlib.distributions.degenerate import Degenerate
from symlib.distributions.exponential import Exponential
from symlib.distributions.frechet import Frechet
from symlib.distributions.gamma import Gamma
from symlib.distributions.inverse_gaussian import InverseGaussian
from symlib.distributions.lognormal import LogNormal
from symlib.distributions.mixture import Mixture
from symlib.distributions.pareto import Pareto, TruncatedPareto
from symlib.distributions.phase_type import PhaseType
from symlib.distributions.uniform import Uniform
from symlib.distributions.weibull import Weibull

__all__ = [
    "Degenerate",
    "Distribution",
    "Exponential",
    "Frechet",
    "Gamma",
    "InverseGaussian",
    "LogNormal",
    "Mixture",
    "Pareto",
    "PhaseType",
    "TruncatedPareto",
    "Uniform",
    "Weibull",
]
