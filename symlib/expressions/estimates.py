"""A record of the methods whose errors, in some calculation, were estimated and not bounded.

Such a value can be asked for again under `by_other_methods`. A part that then has another method
uses it, and makes no note. So a calculation that leaves no note has had a second opinion.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_noted: ContextVar[set[str] | None] = ContextVar("estimates", default=None)
_is_again: ContextVar[bool] = ContextVar("other methods", default=False)


def note_estimate(method: str, *, has_other: bool = False) -> None:
    """Say that the ball being made has an estimated radius. `method` reads as in a sentence.

    If the caller `has_other`, it is the caller that switches when `wants_other_method()`.
    """
    if (noted := _noted.get()) is not None and not (has_other and _is_again.get()):
        noted.add(method)


def wants_other_method() -> bool:
    """Whether this calculation is a second opinion."""
    return _is_again.get()


@contextmanager
def noting_estimates(*, by_other_methods: bool = False) -> Iterator[set[str]]:
    """Collect the methods that are noted within a block, and keep them from any outer one."""
    noted = set[str]()
    tokens = _noted.set(noted), _is_again.set(by_other_methods)
    try:
        yield noted
    finally:
        _noted.reset(tokens[0])
        _is_again.reset(tokens[1])
