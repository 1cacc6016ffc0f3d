"""Python's, NumPy's and mpmath's numbers as exact SymPy expressions."""

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.polynomials import OF_ANY_ORDER, at_any_order
from symlib.expressions.sizes import check_magnitude


def exact(value: Any, name: str) -> sp.Expr:
    """A number, an expression or a Formula, with each float as the decimal that was typed."""
    if hasattr(value, "_sympy_"):
        value = value._sympy_()
    if isinstance(value, sp.Expr):
        if value.has(sp.nan):
            raise DomainError(f"{name} is not a number (NaN)")
        found = value.atoms(sp.Float, *OF_ANY_ORDER)
        floats = {each: _float_as_decimal(each) for each in found if each.is_Float}
        value = at_any_order(value) if len(found) > len(floats) else value
        return value.xreplace(floats)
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
    if value in (math.inf, -math.inf):
        return sp.oo if float(value) > 0 else -sp.oo
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, length = value._mpf_
        check_magnitude((exponent + length) * 3 // 10)
        return (-1) ** sign * sp.Integer(int(mantissa)) * sp.Integer(2) ** int(exponent)
    check_magnitude(value.adjusted() if isinstance(value, Decimal) else 0)
    return sp.Rational(Fraction(str(value)))


def _float_as_decimal(value: sp.Float) -> sp.Rational:
    check_magnitude(sum(value._mpf_[2:]) * 3 // 10)
    is_double = value._prec <= 53 and sp.Float(float(value)) == sp.Float(value, precision=53)
    return sp.Rational(Fraction(repr(float(value)) if is_double else str(value)))
