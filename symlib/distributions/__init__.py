"""Laws.

`named/` holds the laws that have names, `law.py` the law of a formula, and `operations/` the laws
that are made from others. Their base class is in `base.py`, and the rest is machinery.
"""

import sys

from symlib.distributions import named
from symlib.distributions.base import Distribution
from symlib.distributions.law import Law
from symlib.distributions.named.beta import Beta
from symlib.distributions.named.binomial import Binomial
from symlib.distributions.named.degenerate import Degenerate
from symlib.distributions.named.exponential import Exponential
from symlib.distributions.named.frechet import Frechet
from symlib.distributions.named.gamma import Gamma
from symlib.distributions.named.geometric import Geometric
from symlib.distributions.named.inverse_gaussian import InverseGaussian
from symlib.distributions.named.lognormal import LogNormal
from symlib.distributions.named.mixture import Mixture
from symlib.distributions.named.negative_binomial import NegativeBinomial
from symlib.distributions.named.normal import Normal
from symlib.distributions.named.pareto import Pareto, TruncatedPareto
from symlib.distributions.named.phase_type import PhaseType
from symlib.distributions.named.poisson import Poisson
from symlib.distributions.named.uniform import Uniform
from symlib.distributions.named.weibull import Weibull
from symlib.distributions.operations import (
    compound,
    k_out_of_n,
    maximum,
    minimum,
    mix,
    order_statistic,
    truncate,
)

__all__ = [
    "Beta",
    "Binomial",
    "Degenerate",
    "Distribution",
    "Exponential",
    "Frechet",
    "Gamma",
    "Geometric",
    "InverseGaussian",
    "Law",
    "LogNormal",
    "Mixture",
    "NegativeBinomial",
    "Normal",
    "Pareto",
    "PhaseType",
    "Poisson",
    "TruncatedPareto",
    "Uniform",
    "Weibull",
    "compound",
    "k_out_of_n",
    "maximum",
    "minimum",
    "mix",
    "order_statistic",
    "truncate",
]

# Programs and pickles may also name a law's module without `named`.
for _name, _module in vars(named).items():
    if not _name.startswith("_"):
        globals()[_name] = sys.modules[f"{__name__}.{_name}"] = _module
