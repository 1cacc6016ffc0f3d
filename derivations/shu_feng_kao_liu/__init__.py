"""Shu, Feng, Kao and Liu: wear as a subordinator, or as an Ornstein-Uhlenbeck process over one.

`fokker_planck` derives the four theorems from the forward equation, as the paper does. `pathwise`
reaches the same quantities from the paths of the process, without that equation.
"""

from derivations.shu_feng_kao_liu.claims import paper

__all__ = ["paper"]
