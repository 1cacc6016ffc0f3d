"""The places in a formula where a slip can sit."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp

from symlib.expressions.nodes import NumericalNode
from symlib.expressions.powers import rebuilt
from symlib.expressions.printing import to_text

Path: TypeAlias = tuple[int, ...]
"""The indices of the arguments that lead from the root to a part."""

_LONGEST_QUOTE = 70


@dataclass(frozen=True)
class Site:
    """A product that stands on its own, as a term, an argument or an exponent does.

    It has several paths when it stands for all the copies of a repeated part.
    """

    node: sp.Expr
    parent: sp.Basic | None
    paths: tuple[Path, ...]

    def __str__(self) -> str:
        text = quoted(self.node)
        if self.parent is None:
            return text if len(text) < _LONGEST_QUOTE else "the whole formula"
        if isinstance(self.parent, sp.Expr) and (len(text) < 4 or not self.parent.is_Add):
            text += f" in {quoted(self.parent)}"
        return text + self._extent

    @property
    def surroundings(self) -> str:
        """Where a factor of this site stands: in the site, or around it if it has no others."""
        if self.node.is_Mul or not isinstance(self.parent, sp.Expr):
            return (quoted(self.node) if self.parent is not None else str(self)) + self._extent
        return quoted(self.parent) + self._extent

    @property
    def _extent(self) -> str:
        return " (everywhere)" if len(self.paths) > 1 else ""


def parts(
    node: sp.Basic, parent: sp.Basic | None = None, path: Path = ()
) -> Iterator[tuple[sp.Basic, sp.Basic | None, Path]]:
    """Each part that may be edited, with its parent and its path, outermost first."""
    yield node, parent, path
    indices = range(len(node.args))
    if isinstance(node, sp.RootSum | sp.Derivative | sp.Subs):
        indices = range(0)
    elif isinstance(node, sp.Heaviside | sp.DiracDelta | NumericalNode):
        indices = indices[:1]
    elif isinstance(node, sp.Tuple) and isinstance(parent, sp.Sum | sp.Product | sp.Integral):
        indices = indices[1:]
    for index in indices:
        yield from parts(node.args[index], node, (*path, index))


def find_sites(expr: sp.Expr) -> list[Site]:
    """The sites that can be scaled by any real number, with the groups of repeated ones last."""
    copies: dict[tuple[sp.Basic, sp.Basic | None], list[Path]] = defaultdict(list)
    for node, parent, path in parts(expr):
        if _is_site(node, parent) and not is_series_limit(expr, path):
            copies[node, parent].append(path)
    single = [Site(*key, (path,)) for key, paths in copies.items() for path in paths]
    return single + [Site(*key, tuple(paths)) for key, paths in copies.items() if len(paths) > 1]


def part_at(expr: sp.Basic, path: Path) -> sp.Basic:
    """The part to which `path` leads."""
    return functools.reduce(lambda node, index: node.args[index], path, expr)


def bound_at(expr: sp.Expr, path: Path) -> list[sp.Symbol]:
    """The variables of the sums and integrals around a part."""
    loops = (node for node, _ in _ancestors(expr, path) if hasattr(node, "bound_symbols"))
    return [symbol for loop in loops for symbol in loop.bound_symbols]


def is_series_limit(expr: sp.Expr, path: Path) -> bool:
    """Whether a part lies in a limit of a sum or product, which must stay an integer."""
    return any(isinstance(node, sp.Sum | sp.Product) and i for node, i in _ancestors(expr, path))


def edited(
    node: sp.Basic, changes: Mapping[Path, Callable[[sp.Basic], sp.Basic]], path: Path = ()
) -> sp.Basic:
    """`node` with a change made at each path, the innermost first."""
    inner = {each[len(path)] for each in changes if each[:-1][: len(path)] == path and each != path}
    if inner:
        args = enumerate(node.args)
        node = rebuilt(
            node, *(edited(a, changes, (*path, i)) if i in inner else a for i, a in args)
        )
    return changes[path](node) if path in changes else node


def scaled(expr: sp.Expr, multipliers: list[tuple[Site, sp.Expr]]) -> sp.Expr:
    """`expr` with each of the sites multiplied."""
    products: dict[Path, sp.Expr] = defaultdict(lambda: sp.S.One)
    for site, multiplier in multipliers:
        for path in site.paths:
            products[path] *= multiplier
    return edited(expr, {path: product.__mul__ for path, product in products.items()})


def quoted(expr: sp.Basic) -> str:
    """The text of a part, short enough for a sentence."""
    text = to_text(expr)
    half = _LONGEST_QUOTE // 2
    return text if len(text) < _LONGEST_QUOTE else f"{text[:half]} ... {text[-half:]}"


def _ancestors(node: sp.Basic, path: Path) -> Iterator[tuple[sp.Basic, int]]:
    for index in path:
        yield node, index
        node = node.args[index]


def _is_site(node: sp.Basic, parent: sp.Basic | None) -> bool:
    if not isinstance(node, sp.Expr) or node.is_infinite or node == 0:
        return False
    if parent is not None and parent.is_Pow:
        return not parent.exp.is_Rational  # a numerical power is edited as a factor of its term
    return parent is None or not parent.is_Mul
