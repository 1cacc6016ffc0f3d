"""What all reports need: users' text kept inert, and one part's failure kept to itself."""

import unicodedata
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")
U = TypeVar("U")

NOT_SHOWN = "could not be shown"

# Controls, halves of surrogate pairs, line separators, and what reorders the text that follows.
_ACTIVE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
_ACTIVE_DIRECTIONS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def plain(text: str) -> str:
    """The text with each character spelt out that a terminal would act on, except a newline."""
    return "".join(repr(c)[1:-1] if _is_active(c) else c for c in text)


def attempt(function: Callable[..., T], *arguments: Any, otherwise: U) -> T | U:
    """The function's result, or `otherwise` if it fails. For display only, never for a verdict."""
    try:
        return function(*arguments)
    except Exception:
        return otherwise


def _is_active(character: str) -> bool:
    return character != "\n" and (
        unicodedata.category(character) in _ACTIVE_CATEGORIES
        or unicodedata.bidirectional(character) in _ACTIVE_DIRECTIONS
    )
