"""The errors that symlib raises on purpose, and the hint for a misspelt name."""

import difflib
from collections.abc import Iterable


class SymlibError(Exception):
    """The base of every error that symlib raises on purpose."""


class DomainError(SymlibError, ValueError):
    """A value is missing, unknown, or outside the domain where it has a meaning."""


class AccuracyError(SymlibError, ArithmeticError):
    """A number could not be found to the accuracy that the call promises."""


class ParseError(SymlibError, ValueError):
    """Text could not be read. `position` is the offset of the fault in `text`, from 0."""

    def __init__(self, message: str, text: str = "", position: int | None = None) -> None:
        super().__init__(message, text, position)
        self.message, self.text, self.position = message, text, position

    def __str__(self) -> str:
        if self.position is None:
            return self.message
        excerpt = " ".join(self.text[self.position : self.position + 20].split())
        place = f"at {excerpt!r}" if excerpt else "the end"
        return f"{self.message} (position {self.position}, {place})"


def did_you_mean(name: str, candidates: Iterable[str], likeness: float = 0.5) -> str:
    """The end of a message that offers the candidate most like `name`, or "" if none is alike."""
    by_case = {candidate.lower(): candidate for candidate in sorted(candidates)}
    close = difflib.get_close_matches(name.lower(), by_case, 1, likeness)
    return f"; did you mean {by_case[close[0]]}?" if close else ""
