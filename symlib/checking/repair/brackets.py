"""Putting back a lost pair of brackets.

Without them, L·(a + m + b)ⁿ·R is read as L·a + m + bⁿ·R, and L/(a·c + b) as L·c/a + b. SymPy keeps
no order of factors, so every way to split two terms into an inside and an outside is a candidate.
There are thousands, and they are valued as arrays before any is built.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy as sp

from symlib.checking.repair.rewrites import MOVED_BRACKET, Rewrite
from symlib.checking.repair.tree import Site
from symlib.expressions.nodes import Array

Factors = tuple[sp.Expr, ...]


class _Split(NamedTuple):
    """The factors of a term that go outside and inside the bracket, and its share in the power."""

    outside: Factors
    inside: Factors
    power: int = 1


@dataclass(frozen=True)
class Bracketings:
    """The brackets that open in the term at `site`, hold the `middle` terms and close in `last`."""

    site: Site
    middle: sp.Expr
    last: sp.Expr
    heads: list[_Split]
    tails: list[_Split]

    def multipliers(self, value: Callable[[sp.Expr], complex]) -> Array:
        """For each head and tail, the multiplier of the site that has the effect of the bracket."""

        def columns(splits: list[_Split]) -> Array:
            rows = [
                (*(math.prod(map(value, f)) for f in split[:2]), split.power) for split in splits
            ]
            return np.real(rows).T.astype(float)

        (left, first, sign), (right, last, power) = (
            columns(self.heads)[..., None],
            columns(self.tails),
        )
        middle, whole_last, whole_first = np.real(
            [*map(value, (self.middle, self.last, self.site.node))]
        )
        with np.errstate(all="ignore"):
            new = left * right * (first + middle + last) ** (sign * power)
            return ((new - middle - whole_last) / whole_first).ravel()

    def rewrite(self, index: int) -> Rewrite:
        """The edit behind one of the multipliers."""
        head, tail = self.heads[index // len(self.tails)], self.tails[index % len(self.tails)]
        inside = sp.Mul(*head.inside) + self.middle + sp.Mul(*tail.inside)
        new = sp.Mul(*head.outside, *tail.outside, inside ** (head.power * tail.power))
        old = self.site.node + self.middle + self.last
        return Rewrite(self.site.paths[0][:-1], old, new, MOVED_BRACKET, self.site.parent - old)


def bracketings(site: Site) -> Iterator[Bracketings]:
    """The brackets that may have opened in a term of a sum."""
    if site.parent is None or not site.parent.is_Add or len(site.paths) > 1:
        return
    heads = _heads(site.node)
    others = [term for term in site.parent.args if term != site.node]
    for last in others:
        between = [term for term in others if term != last]
        for middle in dict.fromkeys([sp.S.Zero, sp.Add(*between), *between[:3]]):
            yield Bracketings(site, middle, last, heads, _tails(last))


def _heads(term: sp.Expr) -> list[_Split]:
    splits = list(_splits(term))
    for outside, inside, _ in list(splits):
        for index, factor in enumerate(outside if len(inside) < 3 else ()):
            if sp.denom(factor) != 1 and not isinstance(factor, sp.exp):
                splits.append(_Split(_without(outside, index), (1 / factor, *inside), -1))
    return splits


def _tails(term: sp.Expr) -> list[_Split]:
    splits = list(_splits(term))
    for outside, inside, _ in list(splits):
        for index, factor in enumerate(inside):
            if factor.is_Pow and factor.exp.is_Integer and factor.exp > 1:
                splits.append(
                    _Split(outside, (factor.base, *_without(inside, index)), int(factor.exp))
                )
    return splits


def _splits(term: sp.Expr) -> Iterator[_Split]:
    """The splits with few factors on one side or the other."""
    coefficient, rest = term.as_coeff_Mul(rational=True)
    number = [sp.sign(coefficient), sp.Integer(abs(coefficient.p)), sp.Rational(1, coefficient.q)]
    factors = tuple(each for each in (*number, *sp.Mul.make_args(rest)) if each != 1)
    for size in range(len(factors) + 1):
        if size <= 3 or size >= len(factors) - 1:
            for chosen in itertools.combinations(range(len(factors)), size):
                yield _Split(_without(factors, *chosen), tuple(factors[i] for i in chosen))


def _without(factors: Factors, *indices: int) -> Factors:
    return tuple(factor for index, factor in enumerate(factors) if index not in indices)
