"""Marks on the members that claim files and the command line may use. Nothing else is reachable."""

from collections.abc import Callable
from typing import Any, TypeVar

Member = TypeVar("Member", bound=Callable[..., Any])
Owner = TypeVar("Owner", bound=type)

NAMES: set[str] = set()
"""The names of all the marked members that have been imported."""

_MARKED: set[tuple[str, str]] = set()  # (module, qualified name)


def offered(member: Member) -> Member:
    """Let text use this method, and its overrides. On a property, this goes innermost."""
    _mark(member.__module__, member.__qualname__)
    return member


def offering(*fields: str) -> Callable[[Owner], Owner]:
    """Let text read these fields of the class."""

    def mark(owner: Owner) -> Owner:
        for name in fields:
            _mark(owner.__module__, f"{owner.__qualname__}.{name}")
        return owner

    return mark


def offered_by(value: object) -> list[str]:
    """The names of the members of `value` that text may use."""
    owners = [(each.__module__, each.__qualname__) for each in type(value).__mro__]
    return sorted(
        name for name in NAMES if any((m, f"{owner}.{name}") in _MARKED for m, owner in owners)
    )


def _mark(module: str, qualified: str) -> None:
    _MARKED.add((module, qualified))
    NAMES.add(qualified.rpartition(".")[2])
