"""The one gate through which text calls symlib.

No string passes it, unless it is one of the `OPTIONS` of the parameter that receives it. Any other
text in quotes is first read by symlib's own parser, so what is called never has to distrust it.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.inputs import one_of, written_count
from symlib.models.renewal.functional import CAUSES, Arguments
from symlib.numerics.inversion.node import SIDES
from symlib.operations import METHODS

OPTIONS: dict[str, Sequence[str]] = {
    "method": METHODS,
    "side": SIDES,
    "cause": CAUSES,
    "first": Arguments._fields,
    "second": Arguments._fields,
}
"""The words that a parameter of each name takes."""


@dataclass(frozen=True)
class Quoted:
    """Text in quotes, with the way to `read` it as a formula."""

    text: str
    read: Callable[[], Any]


def invoke(
    name: str, function: Callable[..., Any], positional: Sequence[Any], named: Mapping[str, Any]
) -> Any:
    """`function` at arguments that text gave, each converted for the parameter that takes it."""
    signature = inspect.signature(function)
    try:
        call = signature.bind(*positional, **named)
    except TypeError as error:
        usage = f"{name}({', '.join(signature.parameters)})"
        raise DomainError(f"{usage} is called wrongly: {error}") from None
    for key, value in call.arguments.items():
        call.arguments[key] = _converted(value, signature.parameters[key])
    try:
        return function(*call.args, **call.kwargs)
    except (TypeError, AttributeError) as error:
        raise DomainError(f"{name} cannot take these arguments: {error}") from error


def _converted(value: Any, parameter: inspect.Parameter) -> Any:
    name = parameter.name
    if isinstance(value, Quoted) and name in OPTIONS:
        return one_of(value.text, OPTIONS[name], name)
    if isinstance(value, Quoted) and parameter.annotation is int:
        return written_count(value.text, name)
    value = _plain(value)
    if parameter.annotation is bool and value not in (True, False):
        raise DomainError(f"{name} must be True or False, but is {value}")
    return value


def _plain(value: Any) -> Any:
    """`value` as Python code would give it: with no text in it, and with counts as ints."""
    if isinstance(value, Quoted):
        return _plain(value.read())
    if type(value) is tuple:
        return tuple(map(_plain, value))
    if isinstance(value, dict):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if value is sp.true or value is sp.false:
        return bool(value)
    if inspect.isroutine(value):
        raise DomainError(f"{value.__name__} must be called: add ()")
    return int(value) if isinstance(value, sp.Integer) else value
