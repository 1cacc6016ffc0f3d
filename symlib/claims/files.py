"""Claim files: TOML that lists printed formulas and the quantities that they should equal.

Reading one runs no code and derives nothing. A claim's text is read when the claim is checked, so
a fault in it, or in an abbreviation that it uses, costs no other claim its verdict.
"""

import os
import re
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import sympy as sp

from symlib.checking.domain import declare
from symlib.checking.printed import Printed, imaginary_unit, read_printed
from symlib.claims.claim import Claim, Paper
from symlib.claims.decoding import read_tables
from symlib.claims.quantities import Let, LetFunction, as_quantity, read_value
from symlib.errors import DomainError, ParseError, did_you_mean
from symlib.expressions.inputs import by_name, to_expr
from symlib.expressions.parsing.scope import Deferred, symbol_name
from symlib.formula import Formula

_FILE_KEYS = {"title": str, "reference": str, "symbols": dict, "let": dict, "claims": list}
_CLAIM_KEYS = {
    **dict.fromkeys(("ref", "quantity", "printed", "relation", "note", "mistake"), str),
    "at": dict,
    "where": dict,
    **dict.fromkeys(("erratum", "consequence", "misprint"), bool),
}
_KINDS = {
    str: "text in quotes",
    dict: "a table of names and values",
    list: "a list, with [[claims]] above each claim",
    bool: "true or false, without quotes",
}


class _Definition(NamedTuple):
    """An entry of [let]."""

    text: Any
    parameters: tuple[str, ...]


def read_claim_file(path: str | os.PathLike[str]) -> Paper:
    """The paper that a claim file describes, named after the file."""
    path = Path(path)
    tables = _checked(read_tables(path), _FILE_KEYS, str(path))
    with _within(f"[symbols] of {path}"):
        ranges = by_name(tables.get("symbols"))
        declare(ranges)
    lets: dict[str, _Definition] = {}
    for head, text in tables.get("let", {}).items():
        name, parameters = _head_of(head)
        if name in lets and (parameters or lets[name].parameters):
            raise DomainError(f"{path} has {name} twice in [let]")
        lets[name] = _Definition(text, parameters)
    for name in lets.keys() & ranges.keys():
        raise DomainError(f"{path} has {name} both in [symbols] and in [let]")
    entries = enumerate(tables.get("claims", []), 1)
    claims = [_claim(entry, number, ranges, lets) for number, entry in entries]
    title, reference = tables.get("title", path.stem), tables.get("reference", "")
    return Paper(path.stem, title, claims, where=ranges, reference=reference)


def write_starter(path: str | os.PathLike[str]) -> None:
    """Write a commented claim file to start from. An existing file is never overwritten."""
    starter = resources.files("symlib.claims").joinpath("starter.toml").read_bytes()
    try:
        with open(path, "xb") as file:
            file.write(starter)
    except FileExistsError:
        raise DomainError(f"{path} already exists, and is left as it is") from None
    except OSError as error:
        raise DomainError(f"{path} cannot be written: {error.strerror}") from None


def _head_of(key: str) -> tuple[str, tuple[str, ...]]:
    """The name and the parameters of a key such as "F(x, y)", or of a plain name."""
    call = re.fullmatch(r"([^()]*[^()^_\s{])\s*\(([^()]+)\)\s*", key)
    parameters = tuple(map(symbol_name, call[2].split(","))) if call else ()
    if not (call and all(each.isidentifier() for each in parameters)):
        return symbol_name(key), ()
    if len(set(parameters)) < len(parameters):
        raise DomainError(f"in [let], {key} names a parameter twice")
    return symbol_name(call[1]), parameters


def _checked(table: Any, kinds: Mapping[str, type], place: str) -> dict[str, Any]:
    """`table`, if it has only known keys with values of the right kinds."""
    if not isinstance(table, dict):
        raise DomainError(f"{place} must be a table under [[claims]]")
    table = {key: _as_text(value) for key, value in table.items()}
    for key, value in table.items():
        if key not in kinds:
            hint = did_you_mean(key, kinds) or f"; the keys are {', '.join(kinds)}"
            raise DomainError(f"{place} has the unknown key {key}{hint}")
        if not isinstance(value, kinds[key]):
            raise DomainError(f"in {place}, {key} must be {_KINDS[kinds[key]]}")
    return table


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _claim(entry: Any, number: int, ranges: dict[str, Any], lets: dict[str, Any]) -> Claim:
    ref = str(entry.get("ref", number) if isinstance(entry, dict) else number)
    try:
        fields = _checked(entry, _CLAIM_KEYS, "the claim")
        for key in ("quantity", "printed"):
            if key not in fields:
                raise DomainError(f"the claim has no {key}")
    except DomainError as error:
        return Claim(ref, partial(_fail, str(error)), partial(_fail, str(error)))
    options = {key: fields[key] for key in fields.keys() - {"ref", "quantity", "printed"}}
    sides = _Sides(fields, ranges, lets)
    try:
        return Claim(ref, sides.printed, sides.quantity, **options)
    except DomainError as error:
        return Claim(ref, partial(_fail, str(error)), partial(_fail, str(error)))


def _fail(message: str) -> NoReturn:
    raise DomainError(message)


@contextmanager
def _within(place: str) -> Iterator[None]:
    """Say where in the file an error arose, unless a place inside this one already has."""
    try:
        yield
    except (ParseError, DomainError) as error:
        if str(error).startswith("in "):
            raise
        if isinstance(error, ParseError):
            raise ParseError(f"in {place}, {error.message}", error.text, error.position) from None
        raise DomainError(f"in {place}, {error}") from None


@dataclass
class _Sides:
    """The two sides of one claim, read on demand."""

    fields: dict[str, Any]
    ranges: dict[str, Any]
    lets: dict[str, _Definition]
    values: dict[Hashable, Any] = field(default_factory=dict)
    unfinished: list[str] = field(default_factory=list)

    def quantity(self) -> Formula | float:
        return self._quantity

    def printed(self) -> Printed:
        """The printed side, which may use the quantity's own symbols without declaring them."""
        quantity = self._quantity
        parts = (
            [quantity.expr, *(each.value for each in quantity.requires)]
            if isinstance(quantity, Formula)
            else []
        )
        own = {symbol.name: symbol for part in parts for symbol in part.free_symbols}
        lets = {name: Deferred(partial(self._abbreviation, name)) for name in self.lets}
        with _within("printed"):
            return read_printed(
                self.fields["printed"], imaginary_unit(parts) | own | self._symbols | lets
            )

    @cached_property
    def _symbols(self) -> dict[str, sp.Symbol]:
        symbols = declare(self.ranges | by_name(self.fields.get("where")), self.fields.get("at"))
        for name in symbols.keys() & self.lets.keys():
            raise DomainError(
                f"{name} stands for a formula in [let], so it takes no value or range"
            )
        return symbols

    @cached_property
    def _quantity(self) -> Formula | float:
        text, symbols = self.fields["quantity"], self._symbols
        with _within("quantity"):
            return as_quantity(self._read(text, symbols), text)

    def _read(self, text: str, names: Mapping[str, Any], as_law: bool = False) -> Any:
        lets = {
            name: LetFunction(name, parameters, partial(self._let, name))
            if parameters
            else Let(partial(self._let, name, {}), partial(self._let, name, {}, as_law=True))
            for name, (_, parameters) in self.lets.items()
        }
        return read_value(text, {**lets, **names}, strict=bool(self.ranges), as_law=as_law)

    def _let(self, name: str, arguments: Mapping[str, Any], as_law: bool = False) -> Any:
        as_law = as_law and any("Beta" in str(each.text) for each in self.lets.values())
        if (key := (name, as_law, *arguments.values())) not in self.values:
            if name in self.unfinished:
                raise DomainError(f"{name} is defined through itself")
            self.unfinished.append(name)
            try:
                with _within(f"[let] {name}"):
                    text = _checked({name: self.lets[name].text}, {name: str}, "[let]")[name]
                    self.values[key] = self._read(text, {**self._symbols, **arguments}, as_law)
            finally:
                self.unfinished.pop()
        return self.values[key]

    def _abbreviation(self, name: str) -> sp.Expr | Callable[..., sp.Expr]:
        """A [let] as a printed formula sees it, which is as an expression."""
        if parameters := self.lets[name].parameters:
            function = LetFunction(name, parameters, partial(self._let, name))
            return lambda *arguments: to_expr(function(*arguments), name)
        return to_expr(self._let(name, {}), name)
