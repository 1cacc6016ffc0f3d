"""The set of points on which a claim is made."""

import graphlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symlib.checking.ranges import Choice, Range, Span, read_range, read_value
from symlib.errors import DomainError
from symlib.expressions.inputs import BySymbol, by_name
from symlib.expressions.requirements import NONNEGATIVE, POSITIVE, Requirement
from symlib.expressions.symbols import Point, names_of, sorted_symbols, substitute
from symlib.numerics.program import counting_symbols

_HALF_LINE = Span(sp.S.Zero, sp.oo)


@dataclass(frozen=True)
class Domain:
    """A range for each symbol, with each after those that its bounds mention, and requirements."""

    ranges: dict[str, Range]
    requires: tuple[Requirement, ...] = ()

    @classmethod
    def of(
        cls,
        derived: sp.Expr,
        others: Sequence[sp.Expr] = (),
        requires: Iterable[Requirement] = (),
        where: BySymbol | None = None,
        at: BySymbol | None = None,
    ) -> "Domain":
        """The domain of the expressions' symbols: as stated, or else as they are assumed to be."""
        requires = tuple(requires)
        stated = _stated_ranges(where, at)
        exprs = [derived, *others, *(requirement.value for requirement in requires)]
        counts = {name for expr in exprs for name in counting_symbols(expr)}
        ranges: dict[str, Range] = {}
        for symbol in (symbol for expr in exprs for symbol in sorted_symbols(expr.free_symbols)):
            if symbol.name not in ranges:
                ranges[symbol.name] = _range_of(symbol, stated, symbol.name in counts, requires)
        ranges |= {name: stated[name] for name in by_name(at)}  # a route may need them all
        domain = cls(_in_order(ranges, stated), requires)
        domain._check_assumptions(derived)
        for requirement in requires:
            requirement.check(domain.fixed)
        return domain

    @property
    def free(self) -> list[str]:
        """The names of the symbols that take more than one value."""
        return [name for name, each in self.ranges.items() if len(each.parts) > 1]

    @property
    def continuous(self) -> list[str]:
        """The names of the symbols that range over an interval."""
        spans = ((name, each) for name, each in self.ranges.items() if isinstance(each, Span))
        return [name for name, span in spans if not span.integer]

    @cached_property
    def fixed(self) -> dict[str, sp.Expr]:
        """The value of each fixed symbol, and for each free one a symbol that knows its sign."""
        values: dict[str, sp.Expr] = {}
        for name, each in self.ranges.items():
            if len(each.parts) == 1:
                values[name] = substitute(each.parts[0], values)
            else:
                values[name] = sp.Symbol(name, **each.assumptions(values))
        return values

    def varies(self, expr: sp.Expr) -> list[str]:
        """The free symbols on which `expr` depends."""
        fixed = self.fixed
        return sorted({free for name in names_of(expr) for free in names_of(fixed[name])})

    def complete(self, values: Point) -> Point | None:
        """The point at which the free symbols have `values`, if it lies in the domain."""
        try:
            return self._completed(values)
        except DomainError:  # a bound or a requirement is too large to form there
            return None

    def _completed(self, values: Point) -> Point | None:
        point: dict[str, sp.Expr] = {}
        for name, each in self.ranges.items():
            if len(each.parts) == 1:
                point[name] = substitute(each.parts[0], point)
            elif each.contains(values[name], point):
                point[name] = values[name]
            else:
                return None
        return point if all(each.holds_at(point) for each in self._binding) else None

    @cached_property
    def _binding(self) -> list[Requirement]:
        """The requirements, but for the many that ask a positive symbol to be positive."""
        return [
            each
            for each in self.requires
            if not (
                each.value.is_Symbol
                and each.allowed in (POSITIVE, NONNEGATIVE)
                and self.fixed[each.value.name].is_positive
            )
        ]

    def __str__(self) -> str:
        return ", ".join(each.describe(name) for name, each in sorted(self.ranges.items()))

    def _check_assumptions(self, derived: sp.Expr) -> None:
        """Refuse a range that crosses a sign under which SymPy has simplified the quantity."""
        fixed = self.fixed
        for symbol in sorted_symbols(derived.free_symbols):
            value = fixed[symbol.name]
            if value.is_extended_real and (
                (symbol.is_nonnegative and not value.is_extended_nonnegative and value.is_Atom)
                or (symbol.is_nonpositive and not value.is_extended_nonpositive and value.is_Atom)
            ):
                if any(part.free_symbols for part in self.ranges[symbol.name].parts):
                    continue
                sign = "positive" if symbol.is_nonnegative else "negative"
                raise DomainError(
                    f"the quantity was derived for {sign} {symbol.name}, so it cannot be checked "
                    f"with {self.ranges[symbol.name].describe(symbol.name)}: "
                    "build it from a symbol declared with real=True"
                )


def declare(where: BySymbol | None, at: BySymbol | None = None) -> dict[str, sp.Symbol]:
    """A symbol for each name in `where` and `at`, with the sign that its values have."""
    stated = _stated_ranges(where, at)
    symbols: dict[str, sp.Symbol] = {}
    for name, each in _in_order(stated, stated).items():
        symbols[name] = sp.Symbol(name, **each.assumptions(symbols))
    return symbols


def _stated_ranges(where: BySymbol | None, at: BySymbol | None) -> dict[str, Range]:
    ranges = {name: read_range(name, given) for name, given in by_name(where).items()}
    return ranges | {name: Choice((read_value(name, v),)) for name, v in by_name(at).items()}


def _range_of(
    symbol: sp.Symbol, stated: dict[str, Range], is_count: bool, requires: Sequence[Requirement]
) -> Range:
    given = stated.get(symbol.name)
    if symbol.is_integer or is_count:
        return _integers_of(symbol, given)
    if given is not None:
        return given
    if symbol.is_nonpositive:
        return Span(-sp.oo, sp.S.Zero)
    low, high = -sp.oo if symbol.is_real and not symbol.is_nonnegative else sp.S.Zero, sp.oo
    for each in requires:
        if each.value == symbol and each.allowed.is_Interval and not each.allowed.free_symbols:
            low, high = max(low, each.allowed.start), min(high, each.allowed.end)
    return Span(low, high)


def _integers_of(symbol: sp.Symbol, given: Range | None) -> Range:
    if given is None:
        if symbol.is_nonpositive:
            return Span(-sp.oo, -sp.S.One, False, True, integer=True)
        low = sp.S.Zero if symbol.is_integer and not symbol.is_positive else sp.S.One
        return Span(low, sp.oo, True, False, integer=True)
    if isinstance(given, Choice):
        return given
    return Span(given.low, given.high, given.low_closed, given.high_closed, integer=True)


def _in_order(ranges: dict[str, Range], stated: dict[str, Range]) -> dict[str, Range]:
    """The ranges, and those of the symbols that their bounds mention, in an order to draw them."""
    ranges, pending = dict(ranges), sorted(ranges, reverse=True)
    sorter: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter()
    while pending:
        name = pending.pop()
        mentioned = names_of(sp.Tuple(*ranges[name].parts))
        sorter.add(name, *mentioned)
        for other in mentioned:
            if other not in ranges:
                ranges[other] = stated.get(other, _HALF_LINE)
                pending.append(other)
    try:
        return {name: ranges[name] for name in sorter.static_order()}
    except graphlib.CycleError as error:
        names = " and ".join(sorted(set(error.args[1])))
        raise DomainError(f"the ranges of {names} are circular: keep one of the bounds") from None
