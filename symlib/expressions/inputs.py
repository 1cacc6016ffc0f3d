"""What users pass in, converted and checked: parameters, counts, lists, seeds and names."""

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.exactness import exact
from symlib.expressions.parsing import parse
from symlib.expressions.parsing.scope import symbol_name
from symlib.expressions.requirements import positive

Parameter: TypeAlias = Any
"""A number, a SymPy expression, a Formula or text: whatever `to_expr` accepts."""

BySymbol: TypeAlias = Mapping[Any, Any]
"""Values or ranges, keyed by symbols or their names."""

Seed: TypeAlias = int | np.random.Generator | None


def to_expr(value: Parameter, name: str = "value") -> sp.Expr:
    """The exact expression that `value` stands for. A float means the decimal that was typed."""
    return parse(value) if isinstance(value, str) else exact(value, name)


def whole_number(value: Parameter, name: str, least: int = 0) -> int:
    """`value` as an int, if it is one of least, least + 1, ..."""
    number = to_expr(value, name)
    if not (number.is_Integer and number >= least):
        raise DomainError(f"{name} must be a whole number, {least} or more, but is {value}")
    return int(number)


def written_count(text: str, name: str) -> int:
    """The whole number that `text` is in plain digits. A formula is no count."""
    if not text.strip().isdecimal():
        raise DomainError(f"{name} must be a whole number, but is the text {text!r}")
    return whole_number(text, name)


def digit_count(value: Parameter, *, is_closed_form: bool) -> int:
    """`value` as a number of digits that can be found."""
    count, most = whole_number(value, "digits", least=1), 100_000 if is_closed_form else 1_000
    if count > most:
        kind = "a closed form" if is_closed_form else "a formula with no closed form"
        raise DomainError(f"digits is beyond the limit of {most:,} for {kind}")
    return count


def real_number(value: Parameter, name: str) -> float:
    """`value` as a float, if it is finite and real."""
    number = to_expr(value, name)
    if not (number.is_number and number.is_real):
        raise DomainError(f"{name} must be a finite number, but is {value}")
    return float(number)


def positive_number(value: Parameter, name: str) -> float:
    """`value` as a float, if it is finite and positive."""
    return real_number(positive(name, to_expr(value, name)).value, name)


def one_of(value: Any, choices: Sequence[str], name: str) -> str:
    """`value`, if it is one of the `choices`."""
    if not (isinstance(value, str) and value in choices):
        raise DomainError(f"{name} must be one of {', '.join(choices)}, but is {value!r}")
    return value


def as_sequence(values: Any, name: str) -> list[Any]:
    """The items of a list, tuple, array or SymPy vector that is not empty."""
    is_sequence = isinstance(values, Iterable | sp.MatrixBase) and not isinstance(values, str)
    if not is_sequence or not (items := list(values)):
        raise DomainError(f"{name} must be a list that is not empty, but is {values!r}")
    return items


def as_generator(rng: Seed) -> np.random.Generator:
    """The generator that `rng` is, or that it seeds."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise DomainError(f"rng must be a whole number or a generator, but is {rng!r}") from None


def by_name(*mappings: BySymbol | None, known: Container[str] = ()) -> dict[str, Any]:
    """The entries of the mappings, with each key as the name of a symbol.

    A key is a symbol, or any spelling of its name: "λ" is `lambda`, unless "λ" itself is `known`.
    """
    merged = {}
    for mapping in mappings:
        if mapping is not None and not isinstance(mapping, Mapping):
            raise DomainError(
                f"symbols take values by name, as in t=1 or {{'t': 1}}, but got {mapping!r}"
            )
        for key, value in (mapping or {}).items():
            if not isinstance(key, str | sp.Symbol):
                raise DomainError(f"values are keyed by name or by symbol, not by {key!r}")
            name = key.name if isinstance(key, sp.Symbol) else key
            if isinstance(key, str) and key not in known:
                name = symbol_name(key)
            if name in merged:
                raise DomainError(f"{name} was given twice")
            merged[name] = value
    return merged
