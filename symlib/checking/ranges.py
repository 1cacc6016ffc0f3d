"""The values that one symbol may take: an interval, a run of integers, or a finite set."""

import re
from dataclasses import dataclass
from typing import Any, TypeAlias

import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.inputs import to_expr
from symlib.expressions.parsing import parse
from symlib.expressions.symbols import Point, names_of, substitute

_FORMS = 'write "(0, 5]", "1..6" for integers, or "{1, 2, 3}"'
_MOST_VALUES = 10_000  # that are listed one by one


@dataclass(frozen=True)
class Span:
    """The reals, or the integers, from `low` to `high`. The bounds may hold other symbols."""

    low: sp.Expr
    high: sp.Expr
    low_closed: bool = False
    high_closed: bool = False
    integer: bool = False

    @property
    def parts(self) -> tuple[sp.Expr, ...]:
        """The two bounds."""
        return self.low, self.high

    def contains(self, value: sp.Expr, point: Point) -> bool:
        """Whether low < value < high or it is on a closed end, with the bounds at `point`."""
        if value.is_Rational and self.low is sp.S.Zero and self.high is sp.oo:
            return bool(value.p > 0 or (value.p == 0 and self.low_closed))  # the usual case, fast
        low, high = (substitute(bound, point) for bound in self.parts)
        return _is_gap(value - low, self.low_closed) and _is_gap(high - value, self.high_closed)

    def describe(self, name: str) -> str:
        """The range as it is typed, after the symbol's name."""
        if self.integer:
            return f"{name} in {self.low}..{self.high}"
        left, right = "[" if self.low_closed else "(", "]" if self.high_closed else ")"
        return f"{name} in {left}{self.low}, {self.high}{right}"

    def assumptions(self, symbols: Point) -> dict[str, bool]:
        """What SymPy may assume of a symbol in this range."""
        low, high = (substitute(bound, symbols) for bound in self.parts)
        facts = {"integer" if self.integer else "real": True}
        if _is_gap(low, not self.low_closed):
            facts["positive"] = True
        elif _is_gap(-high, not self.high_closed):
            facts["negative"] = True
        elif _is_gap(low, True):
            facts["nonnegative"] = True
        elif _is_gap(-high, True):
            facts["nonpositive"] = True
        return facts


@dataclass(frozen=True)
class Choice:
    """A finite set of values. A symbol with one value is fixed."""

    parts: tuple[sp.Expr, ...]

    def contains(self, value: sp.Expr, point: Point) -> bool:
        """Whether `value` is one of the parts, taken at `point`."""
        return any(value == substitute(part, point) for part in self.parts)

    def describe(self, name: str) -> str:
        """The set as it is typed, after the symbol's name."""
        values = ", ".join(map(str, self.parts))
        return f"{name} = {values}" if len(self.parts) == 1 else f"{name} in {{{values}}}"

    def assumptions(self, symbols: Point) -> dict[str, bool]:
        """What SymPy may assume of a symbol with these values."""
        values = [substitute(part, symbols) for part in self.parts]
        for fact in ("positive", "negative", "nonnegative", "nonpositive", "real"):
            if all(getattr(value, f"is_extended_{fact}") for value in values):
                return {fact: True}
        return {}


Range: TypeAlias = Span | Choice


def read_range(name: str, given: Any) -> Range:
    """The range written as text, or given as a SymPy interval or set, a `range` or a set."""
    if isinstance(given, sp.Interval):
        low, high = to_expr(given.start), to_expr(given.end)
        return Span(low, high, not given.left_open, not given.right_open)
    if isinstance(given, range) and given[_MOST_VALUES:]:
        if abs(given.step) > 1:
            raise DomainError(f"the values of {name} are beyond the limit of {_MOST_VALUES:,}")
        return _span(name, sorted([given[0], given[-1]]), True, True, integer=True)
    if isinstance(given, set | frozenset | range | sp.FiniteSet) and len(given):
        return Choice(tuple(sp.ordered(read_value(name, value) for value in given)))
    text = given.strip() if isinstance(given, str) else ""
    ends, items = text[:1] + text[-1:], _split(text[1:-1])
    if ends == "{}":
        return Choice(tuple(read_value(name, item) for item in items))
    if ends in ("()", "(]", "[)", "[]") and len(items) == 2:
        return _span(name, items, ends[0] == "[", ends[1] == "]", integer=False)
    if text.count("..") == 1:
        return _span(name, text.split(".."), True, True, integer=True)
    raise DomainError(f"cannot read {given!r} as the range of {name}: {_FORMS}")


def read_value(name: str, given: Any) -> sp.Expr:
    """A value or bound of `name`. Nothing is assumed of the signs of other symbols in it."""
    if not isinstance(given, str):
        return to_expr(given, name)
    text = re.sub(r"\binf(inity)?\b", "oo", given)
    return parse(
        text, [sp.Symbol(other, real=True) for other in names_of(parse(text))], strict=False
    )


def _span(name: str, ends: list[Any], low_closed: bool, high_closed: bool, integer: bool) -> Span:
    low, high = (read_value(name, end) for end in ends)
    span = Span(
        low, high, low_closed and low != -sp.oo, high_closed and high != sp.oo, integer=integer
    )
    if low.is_number and high.is_number:
        if not (low.is_extended_real and high.is_extended_real):
            raise DomainError(f"the range {span.describe(name)} needs real bounds")
        if any(end.is_finite and end != 0 and not 1e-200 < abs(end) < 1e200 for end in span.parts):
            raise DomainError(f"the bounds of {name} must be 0, oo, or of size 1e-200 to 1e200")
        if not _is_gap(high - low, span.low_closed and span.high_closed):
            raise DomainError(f"the range {span.describe(name)} is empty")
    return span


def _is_gap(length: sp.Expr, may_be_zero: bool) -> bool:
    return bool(length.is_extended_nonnegative if may_be_zero else length.is_extended_positive)


def _split(text: str) -> list[str]:
    """The pieces of `text` between the commas that stand outside all brackets."""
    items, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == "," and depth == 0:
            items.append("")
        else:
            items[-1] += character
    return items
