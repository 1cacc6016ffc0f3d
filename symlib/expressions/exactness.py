"""Python's, NumPy's and mpmath's numbers as exact SymPy expressions."""

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp

from symlib.errors import DomainError


def exact(value: Any, name: str) -> sp.Expr:
    """A number, an expression or a Formula, with each float as the decimal that was typed."""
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
