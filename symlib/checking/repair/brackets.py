"""Putting back a lost pair of brackets.

Without them, L·(a + m + b)ⁿ·R is read as L·a + m + bⁿ·R, and L/(a·c + b) as L·c/a + b. SymPy keeps
no order of factors, so every way to split two terms into an inside and an outside is a candidate.
There are thousands, and they are valued as arrays before any is built.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy as sp

from symlib.checking.repair.rewrites import MOVED_BRACKET, Rewrite
from symlib.checking.repair.tree import Site
from symlib.expressions.arrays import Array

Factors = tuple[sp.Expr, ...]

_MAX_FACTORS = 10


class _Split(NamedTuple):
    """The factors of a term that go outside and inside the bracket, and its share in the power."""

    outside: Factors
    inside: Factors
    power: int = 1


class _Splits(NamedTuple):
    """The splits of a term, and rows with the values of their outsides, insides and powers."""

    each: list[_Split]
    values: Array


@dataclass(frozen=True)
class Bracketings:
    """The brackets that open in the term at `site`, hold the `middle` terms and close in `last`.

    Each has the effect, at one point, of multiplying the site by one of the `multipliers`.
    """

    site: Site
    middle: sp.Expr
    last: sp.Expr
    heads: list[_Split]
    tails: list[_Split]
    multipliers: Array

    def rewrite(self, index: int) -> Rewrite:
        """The edit behind one of the multipliers."""
        head, tail = self.heads[index // len(self.tails)], self.tails[index % len(self.tails)]
        inside = sp.Mul(*head.inside) + self.middle + sp.Mul(*tail.inside)
        new = sp.Mul(*head.outside, *tail.outside, inside ** (head.power * tail.power))
        old = self.site.node + self.middle + self.last
        return Rewrite(self.site.paths[0][:-1], old, new, MOVED_BRACKET, self.site.parent - old)


def bracketings(
    sites: Iterable[Site], symbols: Factors, value: Callable[[sp.Expr], complex]
) -> Iterator[Bracketings]:
    """The brackets that may have opened in each term of a sum. `value` evaluates at the point."""

    def product(factors: Iterable[sp.Expr]) -> complex:
        return math.prod(map(value, factors))

    def size(expr: sp.Expr) -> complex:
        return sum(product(sp.Mul.make_args(term)) for term in sp.Add.make_args(expr))

    @functools.cache
    def split(term: sp.Expr, opens: bool) -> _Splits:
        each = _heads(term, symbols) if opens else _tails(term)
        rows = [(product(outside), product(inside), power) for outside, inside, power in each]
        return _Splits(each, np.array(rows).reshape(-1, 3).T)

    for site in sites:
        if site.parent is None or not site.parent.is_Add or len(site.paths) > 1:
            continue
        others = [term for term in site.parent.args if term != site.node]
        for last in others[:12]:
            heads, tails = split(site.node, True), split(last, False)
            (left, first, sign), (right, final, power) = heads.values[..., None], tails.values
            between = [term for term in others if term != last]
            for middle in dict.fromkeys([sp.S.Zero, sp.Add(*between), *between[:3]]):
                with np.errstate(all="ignore"):
                    new = left * right * (first + size(middle) + final) ** (sign * power).real
                    multipliers = (new - size(middle) - size(last)) / size(site.node)
                yield Bracketings(site, middle, last, heads.each, tails.each, multipliers.ravel())


def _heads(term: sp.Expr, symbols: Factors) -> list[_Split]:
    factors = _factors(term)
    # Without the bracket, a factor inside it may have merged with one outside, or cancelled it.
    unmerged = tuple(itertools.chain.from_iterable(map(_unmerged, factors)))
    splits = list(dict.fromkeys([*_splits(factors), *_splits(unmerged)]))
    for outside, inside, _ in list(splits):
        for index, factor in enumerate(outside if len(inside) < 3 else ()):
            if _is_divisor(factor):
                splits.append(_Split(_without(outside, index), (1 / factor, *inside), -1))
        for symbol in symbols if len(inside) < 2 else ():
            splits.append(_Split((*outside, symbol), (symbol, *inside), -1))
    return splits


def _tails(term: sp.Expr) -> list[_Split]:
    splits = list(_splits(_factors(term)))
    for outside, inside, _ in list(splits):
        for index, factor in enumerate(inside):
            if factor.is_Pow and factor.exp.is_Integer and factor.exp > 1:
                rest = _without(inside, index)
                splits.append(_Split(outside, (factor.base, *rest), int(factor.exp)))
    return splits


def _factors(term: sp.Expr) -> Factors:
    coefficient, rest = term.as_coeff_Mul(rational=True)
    number = [sp.sign(coefficient), sp.Integer(abs(coefficient.p)), sp.Rational(1, coefficient.q)]
    return tuple(each for each in (*number, *sp.Mul.make_args(rest)) if each != 1)


def _unmerged(factor: sp.Expr) -> Factors:
    if factor.is_Pow and factor.base.is_Symbol and factor.exp.is_Integer and factor.exp > 1:
        return factor.base, factor / factor.base
    return (factor,)


def _is_divisor(factor: sp.Expr) -> bool:
    return bool(factor.q > 1 if factor.is_Rational else factor.is_Pow and factor.exp.is_negative)


def _splits(factors: Factors) -> Iterator[_Split]:
    """The splits with few factors on one side or the other."""
    for count in range(len(factors) + 1) if len(factors) <= _MAX_FACTORS else ():
        if count <= 3 or count >= len(factors) - 1:
            for chosen in itertools.combinations(range(len(factors)), count):
                yield _Split(_without(factors, *chosen), tuple(factors[i] for i in chosen))


def _without(factors: Factors, *indices: int) -> Factors:
    return tuple(factor for index, factor in enumerate(factors) if index not in indices)
