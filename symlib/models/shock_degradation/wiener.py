"""Closed forms for Wiener strength, where X = −βW has the exponent ψ(z) = mz + vz²/2.

They are stated, not found. Before one is used, it is proved to solve the Feynman–Kac equation.
With w = 2c/v, the roots a and b of ψ(z) = s, and θ = w·d/dw, the equation's left side is a multiple
of (θ − a)(θ − b) − w.
"""

from functools import cache
from typing import NamedTuple

import sympy as sp

from symlib.errors import SymlibError
from symlib.expressions.powers import power
from symlib.expressions.steps import Derived, Step

_A, _W = sp.Dummy("a", positive=True), sp.Dummy("w", positive=True)
_B, _N = sp.Dummy("b"), sp.Dummy("n")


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
    """E exp(−qT), a stated solution of the Feynman–Kac equation that is verified exactly."""
    _prove_failure_transform()
    a, b = exponent.roots(q)
    transform = _stated_failure_transform(a, b, 2 * c / exponent.variance)
    steps = (
        Step(
            "F = E exp(−sT) solves (v/2)F″ + mF′ − (s + c)F = −c in ln c, where ψ(z) = mz + vz²/2."
            " The roots of ψ(z) = s are",
            sp.Tuple(a, b),
        ),
        Step(
            "This solution is stated, and verified exactly: its series satisfy the equation term"
            " by term, it vanishes at c = 0, and their growth as c → ∞ cancels",
            transform,
        ),
    )
    return Derived(transform, steps)


def never_failing(exponent: Quadratic, c: sp.Expr) -> Derived:
    """P(T = ∞) where the drift of X is negative, a stated solution that is verified exactly."""
    _prove_cure_rate()
    shape, w = -2 * exponent.drift / exponent.variance, 2 * c / exponent.variance
    rate = _stated_cure_rate(shape, w)
    steps = (
        Step(
            "By Dufresne's identity c·Q(∞) is w/G, for G of the gamma law with (w, shape) =",
            sp.Tuple(w, shape),
        ),
        Step(
            "This form of P = E exp(−w/G) is stated, and verified exactly to be the bounded"
            " solution of (v/2)P″ + mP′ − cP = 0 in ln c that is 1 at c = 0",
            rate,
        ),
    )
    return Derived(rate, steps)


def _stated_failure_transform(a: sp.Expr, b: sp.Expr, w: sp.Expr) -> sp.Expr:
    series = w / ((1 - a) * (1 - b)) * sp.hyper([1], [2 - a, 2 - b], w)
    regular = power(w, sp.together((a + b) / 2)) * sp.besseli(
        sp.together(a - b), 2 * power(w, sp.S.Half)
    )
    return sp.gamma(1 - a) * sp.gamma(1 - b) * regular - series


def _stated_cure_rate(shape: sp.Expr, w: sp.Expr) -> sp.Expr:
    return 2 * power(w, shape / 2) * sp.besselk(shape, 2 * power(w, sp.S.Half)) / sp.gamma(shape)


@cache
def _prove_failure_transform() -> None:
    m, v, q = sp.symbols("m v q", cls=sp.Dummy)
    a, b = Quadratic(m, v).roots(q)
    _require(sp.expand(v * (_N - a) * (_N - b) / 2 - (v * _N**2 / 2 + m * _N - q)), "the roots")
    _prove_solution(_stated_failure_transform(_A, _B, _W), _B, right_side=-_W, start=0)


@cache
def _prove_cure_rate() -> None:
    _prove_solution(_stated_cure_rate(_A, _W), sp.S.Zero, right_side=sp.S.Zero, start=1)


class _Series(NamedTuple):
    """factor·w^power·pFq(upper; lower; w), with q = p + 1."""

    factor: sp.Expr
    power: sp.Expr
    upper: tuple[sp.Expr, ...]
    lower: tuple[sp.Expr, ...]

    @property
    def ratio(self) -> sp.Expr:
        """The coefficient n + 1 over the coefficient n."""
        rising = (sp.Mul(*(each + _N for each in side)) for side in (self.upper, (1, *self.lower)))
        return next(rising) / next(rising)

    @property
    def growth(self) -> sp.Expr:
        """The leading term as w → ∞, without the factor w^¼·exp(2√w)/2√π of every such series."""
        size = sp.Mul(*map(sp.gamma, self.lower)) / sp.Mul(*map(sp.gamma, self.upper))
        return self.factor * size * _W ** (self.power + sp.Add(*self.upper, -sum(self.lower)) / 2)


def _prove_solution(expr: sp.Expr, b: sp.Expr, right_side: sp.Expr, start: int) -> None:
    """Raise unless (θ − a)(θ − b)f − wf = `right_side`, f(0) = `start`, and f is bounded.

    Here f is `expr`. The series are entire, so what holds for all their terms holds for every w.
    """

    def symbol(power: sp.Expr) -> sp.Expr:
        return (power - _A) * (power - b)

    parts = _as_series(expr)
    for part in parts:
        _require(symbol(part.power + _N + 1) * part.ratio - 1, "the recurrence of the terms")
    first_terms = sum(symbol(part.power) * part.factor * _W**part.power for part in parts)
    _require(first_terms - right_side, "the first terms")
    at_zero = sum(part.factor * sp.S.Zero**part.power for part in parts)
    _require(at_zero - start, "the value at c = 0")
    # Two solutions differ by multiples of I and K, so one without I's growth is bounded.
    _require(sum(part.growth for part in parts), "the growth as c → ∞")


def _as_series(expr: sp.Expr) -> list[_Series]:
    """The terms of `expr`, with Bessel's functions written as the series that define them."""

    def bessel_i(order: sp.Expr, z: sp.Expr) -> sp.Expr:
        return (z / 2) ** order / sp.gamma(order + 1) * sp.hyper([], [order + 1], z**2 / 4)

    def bessel_k(order: sp.Expr, z: sp.Expr) -> sp.Expr:
        factor = sp.gamma(order) * sp.gamma(1 - order) / 2
        return factor * (bessel_i(-order, z) - bessel_i(order, z))

    written = expr.replace(sp.besselk, bessel_k).replace(sp.besseli, bessel_i)
    parts = []
    for series in sp.ordered(written.atoms(sp.hyper)):
        _require(series.argument - _W, "the argument of a series")
        front = written.xreplace({series: _N}).diff(_N)
        power = sp.expand(_W * front.diff(_W) / front)
        part = _Series(front.subs(_W, 1), power, tuple(series.ap), tuple(series.bq))
        parts.append(part)
        written = written.xreplace({series: 0})
    _require(written, "the part outside the series")
    return parts


def _require(difference: sp.Expr, subject: str) -> None:
    if sp.cancel(sp.expand_func(difference)) != 0:
        raise SymlibError(f"the closed form for Wiener strength fails its proof, in {subject}")
