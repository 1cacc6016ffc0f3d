"""Inversion of a transform that is known only as a Python function."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import acb, arb, ctx
from numpy.typing import ArrayLike

from symlib.errors import AccuracyError, DomainError
from symlib.expressions.arrays import Array, Floats
from symlib.expressions.inputs import to_expr, whole_number
from symlib.expressions.precision import UNDEFINED, widen
from symlib.expressions.special.base import SpecialFunction
from symlib.expressions.symbols import s
from symlib.numerics.evaluate import evaluate_arrays, evaluate_precisely
from symlib.numerics.inversion.batch import Batch
from symlib.numerics.inversion.kernel import Kernel
from symlib.numerics.inversion.line import is_causal
from symlib.numerics.inversion.node import InverseLaplace

FLOAT_ERROR = 1e-15
"""The relative error that is assumed of a value in floats."""

_TIME = sp.Symbol("t", real=True)


def invert_callable(
    function: Callable[[Any], Any],
    times: ArrayLike,
    *,
    method: str = "auto",
    digits: int | None = None,
    abscissa: float = 0.0,
) -> Any:
    """f(t) at `times`, where function(s) = ∫₀^∞ exp(−s·t)·f(t) dt for Re s > `abscissa`.

    The values are floats with ten significant digits, or mpmath numbers with `digits` digits, for
    which the function must compute with mpmath. The guarantee is weaker than for an expression:
    singularities and delays cannot be read off, so they are only searched for by sampling.
    """
    if not callable(function):
        raise DomainError(f"the transform must be a function of s, but is {function!r}")
    digits = None if digits is None else whole_number(digits, "digits", least=1)
    moments = np.asarray(times, dtype=object)
    exact = [to_expr(moment, "a time") for moment in moments.flat]
    if not all(moment.is_real and moment.is_number for moment in exact):
        raise DomainError("the times must be finite real numbers")
    if not math.isfinite(abscissa):
        raise DomainError(f"the abscissa must be finite, but is {abscissa}")
    floats = np.array(exact, dtype=float).reshape(moments.shape)
    transform = _as_expression(function, float(abscissa))
    _require_analytic(transform, floats, abscissa)
    original = InverseLaplace(transform, s, _TIME, method)
    if digits is None:
        return evaluate_arrays(original, {"t": floats})[()]
    found = [evaluate_precisely(original, {"t": moment}, digits) for moment in exact]
    return np.array(found, dtype=object).reshape(moments.shape)[()]


class _SampledInverse(InverseLaplace):
    """The original of a callable, which is searched for singularities before each evaluation."""

    def ball(self, values: Mapping[sp.Symbol, acb]) -> acb:
        self._search({symbol: np.array(float(value.real)) for symbol, value in values.items()})
        return super().ball(values)

    def floats(self, values: Mapping[sp.Symbol, Array]) -> Floats:
        self._search(values)
        return super().floats(values)

    def _search(self, values: Mapping[sp.Symbol, Array]) -> None:
        times = evaluate_arrays(self.at, {symbol.name: array for symbol, array in values.items()})
        _require_analytic(self.transform, times, 0)


def original_of_callable(function: Callable[[Any], Any], at: sp.Expr, method: str) -> sp.Expr:
    """The original at `at` as an expression, for a function that is analytic in Re s > 0."""
    return _SampledInverse(_as_expression(function, 0.0), s, at, method)


def _as_expression(function: Callable[[Any], Any], abscissa: float) -> sp.Expr:
    """The function as an expression in s, which holds i if the original is not real."""
    sample = abscissa + np.array([0.0371 + 0.0213j, 1.37 + 0.59j])
    above, below = _in_floats(function, sample), _in_floats(function, sample.conj())
    unit = 1j if (np.abs(above - below.conj()) > 1e-13 * np.abs(above)).any() else 1

    class Transform(SpecialFunction):
        is_transform = is_quick = True

        @classmethod
        def ball(cls, *args: acb) -> acb:
            return _in_balls(function, args[0] + abscissa) / unit

        @classmethod
        def floats(cls, *args: Array) -> Floats:
            values = _in_floats(function, np.asarray(args[0] + abscissa, dtype=complex)) / unit
            return values, FLOAT_ERROR * np.abs(values)

    # SymPy takes two classes of one name for the same function.
    named = type(f"Transform{sp.Dummy().dummy_index}", (Transform,), {})
    return (sp.I if unit == 1j else 1) * named(s - sp.Rational(abscissa))


def _in_floats(function: Callable[[Any], Any], points: Array) -> Array:
    """The function on a whole array if it takes one, and else point by point."""

    def at(point: complex) -> complex:
        try:
            return complex(function(point))
        except ArithmeticError:
            return complex("nan")
        except (TypeError, ValueError) as error:
            raise DomainError(f"the transform must take a complex number: {error}") from error

    with np.errstate(all="ignore"):
        try:
            return np.broadcast_to(function(points), points.shape).astype(complex)
        except (TypeError, ValueError):
            return np.vectorize(at, otypes=[complex])(points)


def _in_balls(function: Callable[[Any], Any], point: acb) -> acb:
    """The function of an mpmath number if it takes one, and else of a float."""
    # The function will call mpmath itself, so the precision has to be the global one for now.
    with mpmath.workprec(ctx.prec + 10):
        try:
            value = function(mpmath.mpc(point.real.mid(), point.imag.mid()))
        except ArithmeticError:
            return UNDEFINED
        except (TypeError, ValueError):
            value = _in_floats(function, np.array([complex(point)])).item()
    is_rounded = isinstance(value, float | complex)
    ball = acb(value) + acb(0, 0)
    return widen(ball, ball * (8 * FLOAT_ERROR if is_rounded else arb(2) ** -ctx.prec))


def _require_analytic(transform: sp.Expr, times: Array, abscissa: float) -> None:
    """Raise if lines farther and farther to the right show a singularity beyond the abscissa."""
    if not (positive := times[times > 0]).size:
        return
    kernel = Kernel(transform, s, ())
    for power in np.arange(math.log(positive.max()), math.log(positive.min()) - 14, -1.5):
        with np.errstate(all="ignore"):
            if is_causal(Batch.of(kernel, [], np.exp([[power]]), np.zeros((1, 1)))):
                continue
        raise AccuracyError(
            f"the function is not a transform that is analytic in Re s > {abscissa}: "
            "give invert_callable an abscissa to the right of all its singularities"
        )
