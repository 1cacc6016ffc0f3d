"""Where a function changes from one formula to another."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple, TypeAlias

import sympy as sp

from symlib.expressions.powers import replaced

Facts: TypeAlias = Sequence[sp.Expr]
"""Expressions that are known not to be negative."""

SWITCHES = (sp.Rel, sp.Heaviside, sp.Max, sp.Min, sp.Abs, sp.sign)


class Kink(NamedTuple):
    """A `place`, with what the function is `before` it and `after` it."""

    place: sp.Expr
    before: sp.Expr
    after: sp.Expr


def has_kinks(f: sp.Expr, y: sp.Symbol) -> bool:
    """Whether `f` chooses between formulas by the value of y."""
    return any(each.has(y) for each in f.atoms(*SWITCHES))


def first_kink(f: sp.Expr, y: sp.Symbol) -> Kink | None:
    """A kink whose place can be solved for, if there is one."""
    for switch in sp.ordered(each for each in f.atoms(*SWITCHES) if each.has(y)):
        gap, if_positive, if_negative = _sides(switch)
        if gap.free_symbols <= f.free_symbols and (found := _root(gap, y)):
            place, rises = found
            sides = (if_negative, if_positive) if rises else (if_positive, if_negative)
            return Kink(place, *(replaced(f, {switch: side}) for side in sides))
    return None


def _sides(switch: sp.Basic) -> tuple[sp.Expr, sp.Basic, sp.Basic]:
    """A gap, and what the switch is where that is positive and where it is negative."""
    first, *others = switch.args
    if isinstance(switch, sp.Eq | sp.Ne):
        return first - others[0], *[sp.S(isinstance(switch, sp.Ne))] * 2
    if isinstance(switch, sp.Rel):
        return switch.gts - switch.lts, sp.true, sp.false
    if isinstance(switch, sp.Max | sp.Min):
        sides = [switch.func(each, *others[1:]) for each in (first, others[0])]
        return first - others[0], *(sides if isinstance(switch, sp.Max) else sides[::-1])
    if isinstance(switch, sp.Abs):
        return first, first, -first
    return first, sp.S.One, sp.S.Zero if isinstance(switch, sp.Heaviside) else sp.S.NegativeOne


def _root(gap: sp.Expr, y: sp.Symbol) -> tuple[sp.Expr, bool] | None:
    """Where a gap that is linear in y, or in a power of it, passes 0; and whether it rises."""
    if has_kinks(gap, y):
        return None
    offset, varying = sp.expand_mul(gap).as_independent(y, as_Add=True)
    slope, part = sp.factor_terms(varying).as_independent(y, as_Add=False)
    base, order = part.as_base_exp()
    if base != y or not (slope.is_positive or slope.is_negative):
        return None
    if order == 1 or (offset == 0 and order.is_odd):
        return -offset / slope, bool(slope.is_positive)
    if y.is_positive and (-offset / slope).is_positive and (order.is_positive or order.is_negative):
        return (-offset / slope) ** (1 / order), bool((slope * order).is_positive)
    return None


def given(condition: sp.Basic, facts: Facts) -> sp.Basic:
    """A conjunction of strict inequalities, without those that one or two of the facts imply."""
    known = [a + b for a, b in combinations_with_replacement((sp.S.Zero, *facts), 2)]

    def is_implied(part: sp.Basic) -> bool:
        if not isinstance(part, sp.StrictGreaterThan | sp.StrictLessThan):
            return False
        return any((sp.expand_mul(part.gts - part.lts) - fact).is_positive for fact in known)

    return sp.And(*(part for part in sp.And.make_args(condition) if not is_implied(part)))


def at_most(first: sp.Expr, second: sp.Expr, facts: Facts) -> bool | None:
    """Whether first ≤ second, or None if that cannot be told. A tie may count as either."""
    if first == second or first is -sp.oo or second is sp.oo:
        return True
    if first is sp.oo or second is -sp.oo:
        return False
    gap = sp.expand_mul(second - first)
    for answer, margin in ((True, gap), (False, -gap)):
        if any((margin - fact).is_nonnegative for fact in (sp.S.Zero, *facts)):
            return answer
    return None
