"""Edits that change a formula's shape: swapped symbols, brackets, limits and function names."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import sympy as sp

from symlib.checking.repair.tree import Path, bound_at, edited, is_series_limit, parts, quoted
from symlib.expressions import powers
from symlib.expressions.symbols import sorted_symbols

MOVED_BRACKET = "move a bracket: {old} becomes {new}"

_PAIRS = [
    (sp.sin, sp.cos),
    (sp.sinh, sp.cosh),
    (sp.sin, sp.sinh),
    (sp.cos, sp.cosh),
    (sp.erf, sp.erfc),
    (sp.lowergamma, sp.uppergamma),
    (sp.gamma, sp.factorial),
    (sp.besseli, sp.besselj),
    (sp.besseli, sp.besselk),
    (sp.floor, sp.ceiling),
    (sp.Min, sp.Max),
]


@dataclass(frozen=True)
class Rewrite:
    """Put new + rest at `path`, in place of old + rest. `words` has gaps for `old` and `new`."""

    path: Path
    old: sp.Basic
    new: sp.Basic
    words: str = "change {old} to {new}"
    rest: sp.Expr = sp.S.Zero

    @property
    def paths(self) -> tuple[Path, ...]:
        """The one place that is edited."""
        return (self.path,)

    def apply(self, expr: sp.Expr, path: Path = ()) -> sp.Expr:
        """`expr`, which is the part at `path`, after this edit."""
        return edited(expr, {self.path: lambda _: self.new + self.rest}, path)

    def __str__(self) -> str:
        old = quoted(self.old) if self.path or self.rest != 0 else "the whole formula"
        return self.words.replace("{old}", old).replace("{new}", quoted(self.new))


def rewrites(expr: sp.Expr, symbols: Sequence[sp.Symbol]) -> Iterator[Rewrite]:
    """The rewrites of `expr`, with a turn for each family so that a budget reaches them all."""
    places = [each for each in parts(expr) if isinstance(each[0], sp.Expr)]

    def family(edit: Callable[[sp.Expr, sp.Basic | None, Path], Iterator[Rewrite]]) -> Iterator:
        return itertools.chain.from_iterable(itertools.starmap(edit, places))

    families = [_renamings(expr, symbols), *map(family, (_swaps, _shifts, _brackets, _functions))]
    for turn in itertools.zip_longest(*families):
        yield from filter(None, turn)


def _renamings(expr: sp.Expr, symbols: Sequence[sp.Symbol]) -> Iterator[Rewrite]:
    yield from _swaps(expr, None, (), whole=True)
    for old, new in itertools.product(sorted_symbols(expr.free_symbols), symbols):
        if new not in expr.free_symbols:
            yield Rewrite((), expr, expr.xreplace({old: new}), f"replace {old} by {new} everywhere")
    for node, _, path in parts(expr):
        if node.is_Symbol and is_series_limit(expr, path):
            for new in (*symbols, *bound_at(expr, path)):
                yield Rewrite(path, node, new, "replace {old} by {new} in a limit")


def _swaps(
    node: sp.Expr, parent: sp.Basic | None, path: Path, whole: bool = False
) -> Iterator[Rewrite]:
    if whole == (parent is None):
        for one, other in itertools.combinations(sorted_symbols(node.free_symbols), 2):
            if (new := node.xreplace({one: other, other: one})) != node:
                yield Rewrite(path, node, new, f"swap {one} and {other} in {{old}}")


def _shifts(node: sp.Expr, parent: sp.Basic | None, path: Path) -> Iterator[Rewrite]:
    """Slips by one: in an argument, an exponent or a limit, or a forgotten "1 −"."""
    if parent is None:
        yield Rewrite(path, node, 1 - node, "subtract {old} from 1")
        return
    is_scaled = node.is_Rational and (parent.is_Mul or parent.is_Pow)
    if not (parent.is_Add or node.is_infinite or is_scaled):
        place = quoted(parent) if isinstance(parent, sp.Expr) else "a limit or parameter"
        for step in (1, -1):
            yield Rewrite(path, node, node + step, f"change {{old}} to {{new}} in {place}")


def _brackets(node: sp.Expr, parent: sp.Basic | None, path: Path) -> Iterator[Rewrite]:
    for new in _regrouped(node):
        if new != node:
            yield Rewrite(path, node, new, MOVED_BRACKET)


def _regrouped(node: sp.Expr) -> Iterator[sp.Expr]:
    if node.is_Add:
        for term in node.args:
            others = [each for each in node.args if each != term]
            for taken in dict.fromkeys([sp.Add(*others), *others]):
                yield from (node - term - taken + wider for wider in _taking_in(term, taken))
            if len(others) > 1:
                yield term - sp.Add(*others)
    if node.is_Mul or node.is_Pow or isinstance(node, sp.Function):
        for factor in sp.Mul.make_args(node):
            rest = node / factor
            for inner, wrap in _enclosures(factor):
                for term in inner.args if inner.is_Add else ():
                    yield rest * wrap(inner - term) + term
                    yield rest * wrap(term) + inner - term
                movable = dict.fromkeys([rest, rest.as_coeff_Mul()[1], *sp.Mul.make_args(rest)])
                for other in movable if inner != factor else ():
                    yield rest / other * wrap(inner * other)
                    if factor.is_Pow and inner == factor.base:  # a/bⁿ for (a/b)ⁿ
                        yield rest / other * wrap(inner / other)


def _taking_in(term: sp.Expr, taken: sp.Expr) -> Iterator[sp.Expr]:
    """The ways in which a bracket around part of `term` could reach over the term `taken`."""
    coefficient, product = term.as_coeff_Mul()
    yield term * (1 + taken)
    if coefficient != 1:
        yield coefficient * (product + taken)
    for factor in sp.Mul.make_args(product):
        if factor != term:
            yield factor * (term / factor + taken)
        for inner, wrap in _enclosures(factor):
            yield term / factor * wrap(inner + taken)
            if inner != factor:  # cᵏ + 1·y for cᵏ⁺¹·y
                sign = -1 if taken.could_extract_minus_sign() else 1
                yield term / factor * wrap(inner + sign) * sign * taken


def _enclosures(factor: sp.Expr) -> list[tuple[sp.Expr, Callable[[sp.Expr], sp.Expr]]]:
    """What a factor encloses, with the function that encloses something else in the same way."""
    if factor.is_Pow:
        base, power = factor.args
        in_power = [] if power.is_Rational else [(power, lambda inner: powers.power(base, inner))]
        return [(base, lambda inner: powers.power(inner, power)), *in_power]
    if isinstance(factor, sp.Function) and len(factor.args) == 1:
        return [(factor.args[0], factor.func)] if isinstance(factor.args[0], sp.Expr) else []
    return [(factor, lambda inner: inner)]


def _functions(node: sp.Expr, parent: sp.Basic | None, path: Path) -> Iterator[Rewrite]:
    for pair in _PAIRS:
        if node.func in pair:
            yield Rewrite(path, node, pair[pair[0] == node.func](*node.args))
