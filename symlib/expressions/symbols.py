"""The shared symbols, and the conversion of users' values to exact expressions.

Symbols are matched by name throughout, so that `Symbol("a")` and the text "a" are one parameter.
"""

import math
import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.powers import replaced

t = sp.Symbol("t", positive=True)
"""Time."""

x = sp.Symbol("x", positive=True)
"""A level of damage, and the argument of a law's density."""

s = sp.Symbol("s")
"""The variable of a Laplace transform, which is complex."""

Parameter: TypeAlias = Any
"""A number, a SymPy expression, a Formula or text: whatever `to_expr` accepts."""

Point: TypeAlias = Mapping[str, sp.Expr]
"""Exact values of symbols, by name."""


def to_expr(value: Parameter, name: str = "value") -> sp.Expr:
    """The exact expression that `value` stands for. A float means the decimal that was typed."""
    if isinstance(value, str):
        from symlib.expressions.parsing import parse  # the parser imports this module

        return parse(value)
    if hasattr(value, "_sympy_"):
        value = value._sympy_()
    if isinstance(value, sp.Expr):
        if value.has(sp.nan):
            raise DomainError(f"{name} is not a number (NaN)")
        return value.xreplace({f: _float_as_decimal(f) for f in value.atoms(sp.Float)})
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool) or not isinstance(value, numbers.Number):
        kind = type(value).__name__
        raise DomainError(f"{name} must be a number, a SymPy expression or text, not {kind}")
    return _exact_number(value, name)


def _exact_number(value: Any, name: str) -> sp.Expr:
    if isinstance(value, numbers.Rational):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if not isinstance(value, numbers.Real | Decimal):
        return _exact_number(value.real, name) + sp.I * _exact_number(value.imag, name)
    if value != value:
        raise DomainError(f"{name} is not a number (NaN)")
    if abs(value) == math.inf:
        return sp.oo if float(value) > 0 else -sp.oo
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        return (-1) ** sign * sp.Integer(int(mantissa)) * sp.Integer(2) ** int(exponent)
    return sp.Rational(Fraction(str(value)))


def _float_as_decimal(value: sp.Float) -> sp.Rational:
    is_double = value._prec <= 53 and sp.Float(float(value)) == sp.Float(value, precision=53)
    return sp.Rational(Fraction(repr(float(value)) if is_double else str(value)))


def names_of(expr: sp.Basic) -> tuple[str, ...]:
    """The names of the free symbols of `expr`, in order."""
    return tuple(sorted({symbol.name for symbol in expr.free_symbols}))


def sorted_symbols(symbols: Iterable[sp.Symbol]) -> tuple[sp.Symbol, ...]:
    """The symbols in an order that is the same in every run."""
    return tuple(sorted(symbols, key=lambda symbol: (symbol.name, symbol.sort_key())))


def substitute(expr: sp.Basic, point: Point) -> sp.Basic:
    """`expr` with each free symbol that `point` names replaced by its value, all at once."""
    values = {symbol: point[symbol.name] for symbol in expr.free_symbols if symbol.name in point}
    if not values:
        return expr
    bound = {v for part in sp.preorder_traversal(expr) for v in getattr(part, "bound_symbols", ())}
    if bound and bound & sp.Tuple(*values, *values.values()).free_symbols:
        return expr.subs(values, simultaneous=True)
    return replaced(expr, values)


def describe_point(point: Mapping[str, Any]) -> str:
    """The point as it reads in a message: "a = 1/2, t = 3"."""
    return ", ".join(f"{name} = {value}" for name, value in sorted(point.items()))
