"""A place in a list of tokens."""

from collections.abc import Sequence
from dataclasses import replace

from symlib.errors import ParseError
from symlib.expressions.parsing.tokens import (
    BRACKETS,
    CLOSERS,
    Gap,
    Kind,
    Source,
    Token,
    after_group,
)


class Cursor:
    """Reads tokens from left to right. The last token must be the END."""

    def __init__(self, tokens: Sequence[Token], source: Source) -> None:
        self.tokens = list(tokens)
        self.source = source
        self.index = 0

    def peek(self, ahead: int = 0) -> Token:
        """A coming token, or with `ahead=-1` the one just read."""
        return self.tokens[min(self.index + ahead, len(self.tokens) - 1)]

    def take(self) -> Token:
        """Read one token."""
        token = self.peek()
        self.index += token.kind is not Kind.END
        return token

    def accept(self, *signs: str) -> Token | None:
        """Read one token if it is one of `signs`."""
        return self.take() if self.peek().is_sign(*signs) else None

    def close(self, opener: Token) -> None:
        """Read the bracket that closes `opener`."""
        if self.accept(BRACKETS.get(opener.text, opener.text)):
            return
        token, bracket = self.peek(), self.source.quote(opener.start, opener.end)
        if token.kind is Kind.END:
            raise self.source.error(f"the bracket {bracket} is never closed", opener.start)
        if token.is_sign(*CLOSERS):
            message = (
                f"the bracket {bracket} at position {opener.start} is closed by {self.shown(token)}"
            )
            raise self.source.error(message, token.start)
        raise self.unexpected()

    def past(self, ahead: int) -> int:
        """How far ahead the token or bracket that starts `ahead` of here ends."""
        return after_group(self.tokens, self.index + ahead) - self.index

    def inside(self, ahead: int) -> list[Token]:
        """The tokens within the bracket that opens `ahead` of here."""
        return self.tokens[self.index + ahead + 1 : self.index + self.past(ahead) - 1]

    def split_digit(self) -> None:
        r"""Make the first digit of the coming number a token of its own, as `\frac12` needs."""
        token = self.peek()
        if token.kind is Kind.NUMBER and token.text.isdigit() and len(token.text) > 1:
            self.tokens[self.index : self.index + 1] = [
                replace(token, text=token.text[0], end=token.start + 1),
                replace(token, text=token.text[1:], start=token.start + 1, gap=Gap.NONE),
            ]

    def shown(self, first: Token, last: Token | None = None) -> str:
        """The text from `first` to `last`, as it was written."""
        return self.source.quote(first.start, (last or first).end)

    def since(self, start: int) -> str:
        """The text from `start` to here."""
        return self.source.quote(start, self.peek(-1).end)

    def unexpected(self) -> ParseError:
        """The error for a token that cannot stand here."""
        token = self.peek()
        if token.kind is Kind.END:
            message = "the formula ends too soon"
        elif token.is_sign(*CLOSERS) and not self._is_inside_bracket():
            message = f"the bracket {self.shown(token)} closes nothing"
        elif token.is_sign(",") and token.gap is Gap.NONE and self.peek(-1).kind is Kind.NUMBER:
            message = "unexpected comma; write decimals with a point, and thousands with nothing"
        elif token.is_sign(",", ";", "if", "where"):
            message = f"unexpected {self.shown(token)}; give one formula, without its conditions"
        else:
            message = f"unexpected {self.shown(token)}"
        return self.source.error(message, token.start)

    def _is_inside_bracket(self) -> bool:
        read = self.tokens[: self.index]
        return sum(token.is_sign(*BRACKETS) - token.is_sign(*CLOSERS) for token in read) > 0
