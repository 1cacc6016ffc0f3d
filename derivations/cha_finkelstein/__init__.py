"""Cha and Finkelstein: a terminating shock process with independent wear increments.

The paper conditions on the number of shocks and uses their order statistics. `TerminatingShocks`
thins the shocks instead, so the two arguments meet only in their results. The paper's ν and q are
arbitrary functions. The claims take ν(x) = c·x and q(x) = exp(−k·x), unless a note says otherwise.
"""

from symlib import Paper

from . import claims

paper = Paper(
    "cha_finkelstein",
    "On a Terminating Shock Process with Independent Wear Increments",
    reference="J. H. Cha and M. Finkelstein",
    where={
        **dict.fromkeys(("t", "b", "c", "k", "lambda", "mu", "eta", "nu", "y"), "(0, 3]"),
        "alpha": "[1/2, 5]",
    },
    claims=claims.claims,
    omitted={
        "4": "It defines the model, and is what the simulator carries out.",
        "Remark 1": "It states no formula. `wear_ratio` computes its geometric case.",
        "Remark 2 (i)": "It interprets (5), and states no formula.",
    },
)
