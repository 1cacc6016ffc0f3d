"""Tokens, the text that they came from, and ways to look along a list of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from functools import cached_property

import sympy as sp

from symlib.errors import ParseError

BRACKETS = {
    "(": ")",
    "[": "]",
    "{": "}",
    r"\{": r"\}",
    r"\lfloor": r"\rfloor",
    r"\lceil": r"\rceil",
    r"\lvert": r"\rvert",
    r"\left.": r"\right|",
    "cases": "end",
}
OPENERS = ("(", "[", r"\{")  # the brackets that may hold arguments
CLOSERS = frozenset(BRACKETS.values())
RELATIONS = frozenset({"<", "<=", ">", ">=", "=", "!="})
INTEGRALS = {r"\int": 1, r"\iint": 2, r"\iiint": 3}


class Kind(Enum):
    """What a token is."""

    NUMBER = auto()
    RUN = auto()  # letters not yet known to be one name or a product
    NAME = auto()
    FUNCTION = auto()  # can only be a function: \sin, \operatorname{erf}
    DIFFERENTIAL = auto()  # the "dx" of an integral; its text is the variable
    SIGN = auto()  # operators, brackets, keywords and structural commands
    TEXT = auto()  # an argument in quotes, which only text about models may hold
    END = auto()


class Gap(IntEnum):
    """The space before a token."""

    NONE = 0
    BLANK = 1
    THIN = 2  # a spacing command
    WIDE = 3  # \quad, or a row of blanks


class Font(Enum):
    """How a name was written, which decides what it may mean."""

    LETTER = auto()  # one letter, Latin or Greek: \gamma(a, x) is the incomplete function
    WORD = auto()  # spelt out: gamma(a) is the gamma function
    UPRIGHT = auto()  # \mathrm: e and i are the constants, and d is a differential
    ITALIC = auto()  # \mathit: always a symbol
    MARKED = auto()  # of a brace: it is there to carry a colour or a font


@dataclass(frozen=True)
class Token:
    """A piece of a formula, at `start:end` of the text as it was given.

    A name's `text` is all of it (`I_0`), made from its `base` and its `subscript`. Its
    `constant` is what it means unless it is declared or bound.
    """

    kind: Kind
    text: str
    start: int
    end: int
    gap: Gap = Gap.NONE
    font: Font = Font.LETTER
    base: str = ""
    subscript: tuple["Token", ...] = ()
    constant: sp.Expr | None = None

    def is_sign(self, *texts: str) -> bool:
        """Whether this is one of the given operators or brackets."""
        return self.kind is Kind.SIGN and self.text in texts

    def is_name(self, *texts: str) -> bool:
        """Whether this is a name, and one of `texts` if any are given."""
        return self.kind is Kind.NAME and (not texts or self.text in texts)


@dataclass(frozen=True)
class Source:
    """The text of a formula, and the conventions that it shows itself to follow."""

    text: str

    @cached_property
    def is_latex(self) -> bool:
        """Whether TeX's rules hold: a letter is a symbol, and `^` takes one token."""
        return "\\" in self.text or "$" in self.text

    @cached_property
    def spells_products(self) -> bool:
        """Whether products are written with `*`, so that adjacent letters are one name."""
        return re.search(r"(?<![*^{])\*(?!\*)", self.text) is not None

    def error(self, message: str, position: int | None) -> ParseError:
        """The error to raise for a fault at `position`."""
        return ParseError(message, self.text, position)

    def ambiguity(
        self, start: int, end: int, first: str, second: str, advice: str = ""
    ) -> ParseError:
        """The error to raise when `start:end` has two readings."""
        message = f"{self.quote(start, end)} is ambiguous: it may mean {first} or {second}"
        return self.error(f"{message}; {advice or 'write the one that you mean'}", start)

    def quote(self, start: int, end: int) -> str:
        """A stretch of the text, on one short line."""
        line = " ".join(self.text[start:end].split())
        return line if len(line) <= 60 else f"{line[:28]} ... {line[-28:]}"


def after_group(tokens: Sequence[Token], index: int) -> int:
    """The index after the token at `index`, or after its partner if it opens a bracket."""
    depth = 0
    for position in range(index, len(tokens)):
        token = tokens[position]
        if token.kind is Kind.END:
            return position
        if token.kind is Kind.SIGN:
            depth += (token.text in BRACKETS) - (token.text in CLOSERS)
        if depth <= 0:
            return position + 1
    return len(tokens)


def outermost(tokens: Sequence[Token]) -> list[Token]:
    """The tokens that lie inside no bracket; a bracket is represented by its opener."""
    found, index = [], 0
    while index < len(tokens) and tokens[index].kind is not Kind.END:
        found.append(tokens[index])
        index = after_group(tokens, index)
    return found


def is_statement(tokens: Sequence[Token]) -> bool:
    """Whether the tokens compare things, as the condition of an indicator does."""
    while tokens and tokens[0].is_sign(*BRACKETS) and after_group(tokens, 0) == len(tokens):
        tokens = tokens[1:-1]
    return any(token.is_sign(*RELATIONS, r"\in") for token in outermost(tokens))


def bracket_after(tokens: Sequence[Token], index: int) -> int | None:
    """Where the bracket opens that follows the name at `index`, past any power."""
    index += 1
    if tokens[index].is_sign("^"):
        index = after_group(tokens, index + 1)
    if tokens[index].is_sign("{") and tokens[index + 1].is_sign("("):
        return index + 1
    return index if tokens[index].is_sign(*OPENERS) else None
