"""Closed forms for Wiener strength, where X = −βW has the exponent ψ(z) = mz + vz²/2."""

from typing import NamedTuple

import sympy as sp

from symlib.expressions.steps import Derived, Step


class Quadratic(NamedTuple):
    """The exponent ψ(z) = drift·z + variance·z²/2."""

    drift: sp.Expr
    variance: sp.Expr

    @classmethod
    def of(cls, exponent: sp.Expr, z: sp.Symbol) -> "Quadratic | None":
        """The coefficients of an exponent without jumps, and None for any other."""
        if not exponent.is_polynomial(z):
            return None
        return cls(*(exponent.diff(z, n).subs(z, 0) for n in (1, 2)))

    def roots(self, q: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The z with ψ(z) = q. For q > 0 the first is positive and the second negative."""
        spread = sp.sqrt(self.drift**2 + 2 * self.variance * q)
        return (spread - self.drift) / self.variance, (-spread - self.drift) / self.variance


def failure_transform(exponent: Quadratic, c: sp.Expr, q: sp.Expr) -> Derived:
    """E exp(−qT), from the Feynman–Kac equation."""
    a, b = exponent.roots(q)
    w = 2 * c / exponent.variance
    # Σₙ (−c)ⁿ/∏ₖ(q − ψ(k)) over 1 ≤ k ≤ n, in which q − ψ(k) = −(v/2)(k − a)(k − b).
    series = w / ((1 - a) * (1 - b)) * sp.hyper([1], [2 - a, 2 - b], w)
    regular = w ** sp.together((a + b) / 2) * sp.besseli(sp.together(a - b), 2 * sp.sqrt(w))
    # Both grow as exp(2√w), and this multiple of the one cancels the other.
    transform = sp.gamma(1 - a) * sp.gamma(1 - b) * regular - series
    steps = (
        Step(
            "The transform U of the survival function solves (v/2)U″ + mU′ − (s + c)U = −1 in ln c,"
            " where ψ(z) = mz + vz²/2. The roots of ψ(z) = s are",
            sp.Tuple(a, b),
        ),
        Step("A power series in c is a particular solution", (1 + series) / q),
        Step("The solution of the homogeneous equation that vanishes at c = 0 is", regular),
        Step("Choose its multiple so that U is bounded as c → ∞, and take 1 − sU", transform),
    )
    return Derived(transform, steps)


def never_failing(exponent: Quadratic, c: sp.Expr) -> Derived:
    """P(T = ∞), where the drift of X is negative."""
    shape = -2 * exponent.drift / exponent.variance
    w = 2 * c / exponent.variance
    rate = 2 * w ** (shape / 2) * sp.besselk(shape, 2 * sp.sqrt(w)) / sp.gamma(shape)
    steps = (
        Step(
            "By Dufresne's identity c·Q(∞) is w/G, for G of the gamma law with (w, shape) =",
            sp.Tuple(w, shape),
        ),
        Step("E exp(−w/G) is an integral of Bessel's K", rate),
    )
    return Derived(rate, steps)
