"""Mellin–Barnes integrals, which are Meijer's G functions, written with named functions."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, permutations

import sympy as sp

from symlib.expressions.powers import power
from symlib.expressions.special import GammaP, GammaQ
from symlib.transforms.integrals.factors import (
    cancelled,
    gamma_ratio,
    gathered,
    is_pole,
    is_regular,
    split,
    with_gammas_joined,
)
from symlib.transforms.integrals.named import (
    bessel_k,
    everywhere_computable,
    named_series,
    named_tricomi,
)
from symlib.transforms.terms import NoClosedForm
from symlib.transforms.tidying import size

Row = tuple[sp.Expr, ...]
_HALF = sp.S.Half


@dataclass(frozen=True)
class Kernel:
    """∏Γ(left + z)·∏Γ(right − z)·∏Γ(above) over the like product of the other three rows."""

    left: Row
    right: Row
    under_left: Row
    under_right: Row
    above: Row
    below: Row

    def mirrored(self) -> "Kernel":
        """The kernel at −z."""
        return Kernel(
            self.right, self.left, self.under_right, self.under_left, self.above, self.below
        )

    def times(self, above: list[sp.Expr], below: list[sp.Expr]) -> sp.Expr:
        """The constant gamma functions, with these further ones."""
        return gamma_ratio([*self.above, *above], [*self.below, *below])

    @property
    def counts(self) -> tuple[int, ...]:
        """The lengths of the four rows that vary."""
        return tuple(map(len, (self.left, self.right, self.under_left, self.under_right)))


@dataclass(frozen=True)
class Sector:
    """A result must hold not only for a positive `variable`, but for |arg variable| ≤ reach·π."""

    variable: sp.Symbol
    reach: sp.Expr


def _turn(x: sp.Expr, sector: Sector | None) -> sp.Expr:
    """The argument of x, over π, at the upper edge of the sector."""
    return sp.S.Zero if sector is None else split(x, sector.variable)[1] * sector.reach


def barnes_integral(kernel: Kernel, x: sp.Expr, sector: Sector | None) -> list[sp.Expr]:
    """The terms of (1/2πi)∫ kernel·x^(−z) dz, along a path between the left and right poles.

    Where x leaves the principal sheet within the sector, only entire functions are used.
    """
    m, n, q, p = kernel.counts
    if m + n <= p + q:  # the integral does not converge absolutely
        raise NoClosedForm
    sides = [(kernel, x), (kernel.mirrored(), gathered(1 / x))]
    for side, argument in sides:
        if (whole := _one_function(side, argument, bool(abs(_turn(x, sector)) <= 1))) is not None:
            return [whole]
    found = []
    for side, argument in sides:
        with suppress(NoClosedForm):
            terms = list(_residues(side, argument, sector))
            may_collide = any((u - v).is_integer is None for u, v in combinations(side.left, 2))
            total = sp.Add(*terms)
            found.append(((may_collide, len(total.atoms(sp.hyper)), size(total)), terms))
    if not found:
        raise NoClosedForm
    return min(found, key=lambda each: each[0])[1]


def _one_function(kernel: Kernel, x: sp.Expr, is_principal: bool) -> sp.Expr | None:
    """The kernels of Bessel's K, Tricomi's U, Gauss's F and Struve's H, whose poles may meet."""
    if len(kernel.left) == 3 and kernel.counts[1:] == (1, 0, 0) and is_principal:
        return _struve(kernel, x)
    if len(kernel.left) != 2:
        return None
    u, v = kernel.left
    if kernel.counts[1:] == (1, 0, 0) and (is_principal or abs(u - v) == _HALF):
        [a] = kernel.right
        u, v = (v, u) if (v - u).could_extract_minus_sign() else (u, v)
        function = named_tricomi(a + u, 1 + u - v, x)
        return gathered(kernel.times([a + u, a + v], []), power(x, u), function)
    if not is_principal:
        return None
    if kernel.counts[1:] == (0, 0, 0):
        function = bessel_k(u - v, 2 * power(x, _HALF))
        return gathered(2, kernel.times([], []), power(x, (u + v) / 2), function)
    if kernel.counts[1:] == (0, 1, 0):
        [d] = kernel.under_left
        for shape, other in ((u - v, v), (v - u, u)):
            if d - other == 1 and shape.is_positive:
                return gathered(kernel.times([shape], []), power(x, other), GammaQ(shape, x))
        function = sp.exp(-x) * named_tricomi(d - v, 1 + u - v, x)
        return gathered(kernel.times([], []), power(x, u), function)
    if kernel.counts[1:] == (2, 0, 0) and is_regular(total := u + v + sp.Add(*kernel.right)):
        weight = kernel.times([a + b for a in kernel.right for b in (u, v)], [total])
        forms = (
            gathered(
                weight, power(x, b), named_series([a + b for a in kernel.right], [total], 1 - x)
            )
            for b in (u, v)
        )
        return min(forms, key=lambda form: (form.has(sp.hyper), size(form)))
    return None


def _struve(kernel: Kernel, x: sp.Expr) -> sp.Expr | None:
    """H_ν − Y_ν at 2√x, with Struve's function as its series."""
    for u, v, w in permutations(kernel.left):
        if w - u == _HALF and kernel.right[0] + w == 1:
            nu, root = u - v, power(x, _HALF)
            if is_pole(nu + _HALF):
                continue
            series = named_series([sp.S.One], [3 * _HALF, nu + 3 * _HALF], -x)
            struve = 2 * power(root, nu + 1) * series / (sp.sqrt(sp.pi) * sp.gamma(nu + 3 * _HALF))
            weight = sp.pi * kernel.times([_HALF + nu, _HALF - nu], [])
            return gathered(weight, power(x, (u + v) / 2), struve - sp.bessely(nu, 2 * root))
    return None


def _may_hide(zero: sp.Expr, gap: sp.Expr) -> bool:
    """Whether 1/Γ(zero) may cancel the pole of Γ(gap) at some values of the parameters.

    Where two rows of poles meet, the series are wrong as they stand. An infinite weight makes the
    evaluation take a limit there, but a finite one would give no such warning.
    """
    if gap.is_integer is False or gap.is_number or is_regular(zero) or zero - gap == 1:
        return False
    return all(sp.expand(zero + k * gap).is_integer is not False for k in (1, -1))


def _residues(kernel: Kernel, x: sp.Expr, sector: Sector | None) -> Iterator[sp.Expr]:
    """One hypergeometric series for each row of left poles (Slater's theorem)."""
    m, n, q, p = kernel.counts
    excess, sign, turn = n + q - m - p, (-1) ** (m + q), _turn(x, sector)
    # On the negative axis, a series in 1/s would take the side of its cut that the powers do not.
    is_on_cut = sign > 0 or abs(turn) > 1 or (sector is not None and turn == -sector.reach == -1)
    if excess > 0 or (excess == 0 and is_on_cut):
        raise NoClosedForm  # the series diverges, or has a cut where the integral has none
    for index, b in enumerate(kernel.left):
        gaps = [other - b for other in kernel.left[:index] + kernel.left[index + 1 :]]
        sums = [a + b for a in kernel.right]
        zeros, ends = [d - b for d in kernel.under_left], [c + b for c in kernel.under_right]
        upper, lower = [*sums, *(1 - d for d in zeros)], [*ends, *(1 - gap for gap in gaps)]
        weight = kernel.times([*gaps, *sums], [*zeros, *ends])
        if any(_may_hide(zero, gap) for zero in (*zeros, *kernel.below) for gap in gaps):
            raise NoClosedForm
        if 1 in zeros:  # a single pole
            yield gathered(weight, power(x, b))
        elif any(gap.is_integer for gap in gaps) or not all(map(is_regular, ends)):
            raise NoClosedForm  # poles meet, or a weight of 0 meets an infinite series
        elif weight != 0:
            series = named_series(upper, lower, sign * x)
            if abs(turn) > 1 and series.has(sp.besseli, sp.besselj, GammaP):
                series = sp.hyper(*cancelled(upper, lower), sign * x)
            yield with_gammas_joined(weight, power(x, b), everywhere_computable(series))
