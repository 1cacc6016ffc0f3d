"""Shu, Feng, Kao and Liu: wear as a subordinator, or as an Ornstein-Uhlenbeck process over one.

`fokker_planck` derives the four theorems from the forward equation, as the paper does. `pathwise`
reaches the same quantities from the paths of the process, without that equation.
"""

from symlib import Paper

from . import claims

paper = Paper(
    "shu_feng_kao_liu",
    "Lévy-driven non-Gaussian Ornstein–Uhlenbeck processes for degradation-based reliability "
    "analysis",
    reference="Y. Shu, Q. Feng, E. P. C. Kao and H. Liu, IIE Transactions 48(11), 993–1003 (2016)",
    where={
        **dict.fromkeys(("t", "y", "u", "omega", "b_star"), "(0, 4]"),
        **dict.fromkeys(("beta", "gamma", "eta", "lambda"), "(0, 4]"),
        "alpha": "(0, 2]",
        "kappa": "(0, 1)",
    },
    claims=claims.claims,
    omitted={
        "Definition 1": "It defines a Poisson random measure.",
        "Lemma 1": "It is the Lévy-Itô decomposition, a theorem of existence that is only cited.",
        "Lemma 2": "It is the cited characterisation of subordinators, and has no value to check.",
        "2": "It defines the process. Proposition 1 checks its solution.",
        "4": "It defines the lifetime T_x and its moments.",
        "6": "It defines the lifetime T_y and its moments.",
        "Table 1": "It lists inputs. They are used for Figures 5 and 6.",
        "Figures 1-4": "The copy has only their captions.",
    },
)
