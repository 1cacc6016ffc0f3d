"""The values that a user gives a formula, converted and checked against its domain."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.arrays import Array
from symlib.expressions.inputs import to_expr
from symlib.expressions.requirements import Requirement
from symlib.expressions.symbols import Point, names_of
from symlib.numerics.evaluate import evaluate_arrays


def as_point(
    given: Mapping[str, Any], symbols: Iterable[sp.Symbol], requires: Iterable[Requirement]
) -> Point:
    """Exact numbers for the given values. Raises DomainError outside the domain."""
    point = {name: _exact_number(name, value) for name, value in given.items()}
    for requirement in requires:
        requirement.check(point)
    for symbol in symbols:
        if symbol.name in point:
            _check_assumptions(symbol, _approximate(point[symbol.name]))
    return point


def as_arrays(
    given: Mapping[str, Any], symbols: Iterable[sp.Symbol], requires: Iterable[Requirement]
) -> tuple[dict[str, Array], Point]:
    """Arrays for the given values, and exact numbers for the scalars that are not floats."""
    arrays, exact = {}, {}
    for name, value in given.items():
        if isinstance(value, str | sp.Basic) or (np.ndim(value) == 0 and _kind(value) == "O"):
            exact[name] = _exact_number(name, value)
            arrays[name] = _approximate(exact[name])
        else:
            arrays[name] = _array(name, value)
    try:
        np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise DomainError(f"the arrays do not broadcast together: {shapes}") from None
    for requirement in requires:
        _check_requirement(requirement, arrays, exact)
    for symbol in symbols:
        _check_assumptions(symbol, arrays[symbol.name])
    return arrays, exact


def _kind(value: Any) -> str:
    return np.asarray(value).dtype.kind


def _exact_number(name: str, value: Any) -> sp.Expr:
    number = to_expr(value, name)
    if number.free_symbols:
        raise DomainError(f"{name} must be a number, but is {number}")
    return number


def _approximate(number: sp.Expr) -> Array:
    if number.is_Rational and number != 0 and not 1e-300 < abs(number) < 1e300:
        return np.array(float(sp.sign(number)) * (5e-324 if abs(number) < 1 else np.inf))
    return np.array(float(number)) if number.is_Number else evaluate_arrays(number, {})


def _array(name: str, value: Any) -> Array:
    array = np.asarray(value)
    if array.dtype.kind in "OU":
        numbers = [_approximate(_exact_number(name, each)) for each in array.ravel().tolist()]
        array = np.reshape(numbers, array.shape)
    if array.dtype.kind not in "iufc":
        raise DomainError(f"{name} must be a number or an array of numbers, not {array.dtype}")
    if array.size and np.isnan(array.min()):
        raise DomainError(f"{name} is not a number (NaN)")
    return array


def _check_requirement(requirement: Requirement, arrays: Mapping[str, Array], exact: Point) -> None:
    names = names_of(requirement.value)
    if not arrays.keys() >= set(names):
        return
    if requirement.value.is_Symbol:
        values = arrays[names[0]]
    else:
        values = evaluate_arrays(requirement.value, {name: arrays[name] for name in names}, exact)
    if np.iscomplexobj(values) and values.imag.any():
        raise requirement.violation(values.flat[np.flatnonzero(values.imag)[0]])
    allowed = requirement.allowed
    for value in (values.real.min(), values.real.max()) if values.size else ():
        above = value > float(allowed.start) if allowed.left_open else value >= float(allowed.start)
        below = value < float(allowed.end) if allowed.right_open else value <= float(allowed.end)
        if not (above and below):
            raise requirement.violation(f"{value:g}")


def _check_assumptions(symbol: sp.Symbol, values: Array) -> None:
    """SymPy has simplified under the symbol's assumptions, so values must meet them.

    A positive symbol may be 0, which stands for the limit from above.
    """
    if not values.size:
        return
    if symbol.is_real and np.iscomplexobj(values) and values.imag.any():
        raise DomainError(f"{symbol} must be real, but is {values.flat[values.imag.argmax()]}")
    if symbol.is_nonnegative and values.real.min() < 0:
        raise DomainError(
            f"{symbol} must not be negative, but is {values.real.min():g}; "
            f"for either sign, build the formula from sympy.Symbol('{symbol}', real=True)"
        )
    if symbol.is_nonpositive and values.real.max() > 0:
        raise DomainError(f"{symbol} must not be positive, but is {values.real.max():g}")
    if symbol.is_integer and (fractional := values[values.real % 1 != 0]).size:
        raise DomainError(f"{symbol} must be a whole number, but is {fractional[0]:g}")
