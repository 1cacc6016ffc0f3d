"""Mellin transforms that are ratios of gamma functions, and Parseval's formula for two of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import sympy as sp

from symlib.expressions.powers import power
from symlib.transforms.integrals.barnes import Kernel, Sector, barnes_integral
from symlib.transforms.integrals.factors import cancelled, gamma_ratio, gathered
from symlib.transforms.terms import NoClosedForm

Z = sp.Dummy("z")
"""The variable of a Mellin transform."""

_MAX_GAMMAS = 10


@dataclass(frozen=True)
class Mellin:
    """∫₀^∞ x^(Z−1)·f(x) dx = constant·∏ base^exponent·∏Γ(above)/∏Γ(below).

    The exponents, arguments and margins are linear in Z.
    """

    above: Sequence[sp.Expr]
    below: Sequence[sp.Expr]
    margins: Sequence[sp.Expr]
    """The strip of convergence is where these are positive. Each is for one end of the integral."""
    constant: sp.Expr = sp.S.One
    powers: Sequence[tuple[sp.Expr, sp.Expr]] = ()
    """Pairs of a positive base and its exponent."""

    def at(self, z: sp.Expr) -> "Mellin":
        """The same with `z` in the place of Z."""

        def moved(line: sp.Expr) -> sp.Expr:
            return sp.expand(line.xreplace({Z: z}))

        rows = ([*map(moved, row)] for row in (self.above, self.below, self.margins))
        powers = [(base, moved(exponent)) for base, exponent in self.powers]
        return Mellin(next(rows), next(rows), next(rows), self.constant, powers)

    def of_monomial(self, c: sp.Expr, k: sp.Expr) -> "Mellin":
        """The transform of f(c·xᵏ), for c > 0 and k of known sign."""
        if not (k.is_positive or k.is_negative):
            raise NoClosedForm
        powers = [*self.powers, (c, -Z)]
        return Mellin(self.above, self.below, self.margins, self.constant / abs(k), powers).at(
            Z / k
        )


@dataclass(frozen=True)
class Value:
    """An integral, which converges where all its margins are positive."""

    expr: sp.Expr
    margins: Sequence[sp.Expr] = ()


def mellin_integral(
    order: sp.Expr, factors: Sequence[Mellin], sector: Sector | None = None
) -> Value:
    """∫₀^∞ x^(order − 1)·∏f(x) dx, for one or two functions given by their transforms.

    With two, it is (1/2πi)∫ F(z)·G(order − z) dz.
    The value is NaN if the integral is known to diverge, or with a `sector` its finite part.
    """
    if len(factors) == 1:
        only = factors[0].at(order)
        if any(margin.is_nonpositive for margin in only.margins):
            return Value(sp.nan, only.margins)
        scales = (power(base, exponent) for base, exponent in only.powers)
        ratio = gamma_ratio(only.above, only.below)
        return Value(gathered(only.constant, *scales, ratio), only.margins)
    if len(factors) != 2:
        raise NoClosedForm
    first, second = factors[0].at(Z), factors[1].at(order - Z)
    margins = [
        sp.expand(u / abs(_slope(u)) + v / abs(_slope(v)))
        for u in first.margins
        for v in second.margins
        if (_slope(u) * _slope(v)).is_negative
    ]
    if sector is None and any(margin.is_nonpositive for margin in margins):
        return Value(sp.nan, margins)
    both = Mellin(
        [*first.above, *second.above],
        [*first.below, *second.below],
        margins,
        first.constant * second.constant,
        [*first.powers, *second.powers],
    )
    return Value(_inverted(both, sector), margins)


def _slope(line: sp.Expr) -> sp.Expr:
    return line.diff(Z)


def _with_sines_cancelled(
    above: list[sp.Expr], below: list[sp.Expr]
) -> tuple[sp.Expr, list[sp.Expr], list[sp.Expr]]:
    """A sign and the two rows, where Γ(u)·Γ(1 − u) below has moved by whole steps to cancel."""
    for u, v in permutations(below, 2):
        for w in above:
            if u + v == 1 and (n := w - u).is_Integer:
                others = cancelled(below, [u, v])[0]
                return (-1) ** n, *cancelled(above, [*others, u + n, v - n])
    return sp.S.One, above, below


def _inverted(transform: Mellin, sector: Sector | None) -> sp.Expr:
    """(1/2πi)∫ transform dZ, after Gauss's multiplication formula has made each slope ±1."""
    slopes = [_slope(u) for u in (*transform.above, *transform.below) if u.has(Z)]
    ratios = [slope / slopes[0] for slope in slopes]
    if not all(ratio.is_Rational for ratio in ratios):
        raise NoClosedForm
    count = sp.ilcm(1, *(ratio.q for ratio in ratios))
    if count * sum(map(abs, ratios)) > _MAX_GAMMAS:
        raise NoClosedForm
    stretch = count / abs(slopes[0])
    transform = transform.at(stretch * Z)
    powers, rows = list(transform.powers), list[list[sp.Expr]]()
    for row, sign in ((transform.above, 1), (transform.below, -1)):
        rows.append([])
        for u in row:
            n = max(abs(_slope(u)), sp.S.One)
            rows[-1] += [(u + j) / n for j in range(n)]
            powers += [(2 * sp.pi, sign * (1 - n) / 2), (n, sign * (u - sp.S.Half))]
    turn, above, below = _with_sines_cancelled(*cancelled(*rows))

    def offsets(row: list[sp.Expr], slope: int) -> tuple[sp.Expr, ...]:
        return tuple(sp.ordered(u.xreplace({Z: sp.S.Zero}) for u in row if _slope(u) == slope))

    kernel = Kernel(
        *(offsets(row, slope) for row in (above, below) for slope in (1, -1)),
        *(offsets(row, 0) for row in (above, below)),
    )
    x = gathered(*(power(base, -_slope(exponent)) for base, exponent in powers))
    scales = [power(base, exponent.xreplace({Z: sp.S.Zero})) for base, exponent in powers]
    terms = barnes_integral(kernel, x, sector)
    return sp.Add(*(gathered(turn * stretch, transform.constant, *scales, term) for term in terms))
