"""The errors that symlib raises on purpose."""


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
