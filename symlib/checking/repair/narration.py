"""Edits in words that can be followed one after another.

Edits are found together, at places in the printed formula. Each is told of the formula that the
one before it leaves, and where its words fit several places, they say what it changes into.
"""

import dataclasses
import itertools
from collections.abc import Sequence
from typing import TypeAlias

import sympy as sp

from symlib.checking.repair.rewrites import Rewrite
from symlib.checking.repair.scalings import Kind, Scaling, factors_of
from symlib.checking.repair.tree import Path, Site, find_sites, part_at, parts, quoted

Edit: TypeAlias = Scaling | Rewrite


def narrate(expr: sp.Expr, edits: Sequence[Edit], repaired: sp.Expr) -> tuple[str, ...]:
    """The words for one edit or two, which together turn `expr` into `repaired`."""
    if len(edits) == 1:
        return (_words(edits[0], expr),)
    for first, second in itertools.permutations(edits):
        halfway = first.apply(expr)
        if isinstance(second, Scaling) and (moved := _carried_over(second, halfway, repaired)):
            return _words(first, expr), _words(moved, halfway)
    halfway = edits[0].apply(expr)  # SymPy has merged or opened the second place
    return _words(edits[0], expr), _words(_difference(halfway, repaired), halfway)


def _carried_over(edit: Scaling, expr: sp.Expr, repaired: sp.Expr) -> Scaling | None:
    """The same edit, at the site of `expr` where it gives `repaired`."""
    for site in find_sites(expr):
        moved = dataclasses.replace(edit, site=site)
        try:
            is_found = moved.apply(expr) == repaired
        except (ValueError, TypeError):  # the edit gives no formula there
            continue
        if is_found:
            return moved if _is_alike(edit, site) else dataclasses.replace(moved, kind=Kind.FACTOR)
    return None


def _is_alike(edit: Scaling, site: Site) -> bool:
    """Whether `site` has the factors that the words of `edit` name."""
    if edit.kind not in (Kind.POWER, Kind.SYMBOL):
        return True
    old, new = dict(factors_of(edit.site.node)), dict(factors_of(site.node))
    named = edit.powers if edit.kind is Kind.POWER else edit.powers[:1]
    return all(old[base] == new.get(base) for base, _ in named)


def _difference(old: sp.Basic, new: sp.Basic, path: Path = ()) -> Rewrite:
    """The rewrite of the smallest part of `old` that holds every difference from `new`."""
    if old.func == new.func and len(old.args) == len(new.args):
        pairs = enumerate(zip(old.args, new.args, strict=True))
        changed = [(one, other, (*path, i)) for i, (one, other) in pairs if one != other]
        if len(changed) == 1 and isinstance(changed[0][0], sp.Expr):
            return _difference(*changed[0])
    return Rewrite(path, old, new)


def _words(edit: Edit, expr: sp.Expr) -> str:
    words = str(edit)
    if _is_clear(edit, expr):
        return words
    path = edit.paths[0]
    while path and not (
        all(each[: len(path)] == path for each in edit.paths)
        and _is_landmark(part_at(expr, path), expr)
    ):
        path = path[:-1]
    old = part_at(expr, path)
    return f"{words}, so that {quoted(old)} becomes {quoted(edit.apply(old, path))}"


def _is_landmark(part: sp.Basic, expr: sp.Expr) -> bool:
    return isinstance(part, sp.Expr) and not part.is_Atom and _count(part, expr) == 1


def _is_clear(edit: Edit, expr: sp.Expr) -> bool:
    """Whether the words of `edit` fit no other place in `expr`."""
    path = edit.paths[0]
    node, parent = part_at(expr, path), part_at(expr, path[:-1])
    has_context = bool(path) and f" in {quoted(parent)}" in str(edit)
    if isinstance(edit, Scaling) and edit.kind in (Kind.SYMBOL, Kind.POWER):
        is_factor = edit.kind is Kind.POWER and node.is_Mul
        if not is_factor and _count(edit.powers[0][0], parent if has_context else node) > 1:
            return False
    if isinstance(edit, Rewrite) and edit.old != node and _count(edit.old, expr):
        return False
    places = (above for each, above, _ in parts(expr) if each == node)
    return sum(above == parent or not has_context for above in places) == len(edit.paths)


def _count(part: sp.Basic, expr: sp.Basic) -> int:
    return sum(each == part for each, _, _ in parts(expr))
