"""Values to a stated relative accuracy, or an error.

Arrays go through a ladder: float64, a stable form, long double, and ball arithmetic at rising
precision. Each rung takes only the points whose error bound the one before could not meet.
"""

import math
import textwrap
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import acb, arb

from symlib.errors import AccuracyError, DomainError
from symlib.expressions.arrays import Array, Floats
from symlib.expressions.inputs import to_expr
from symlib.expressions.nodes import NumericalNode
from symlib.expressions.powers import replaced
from symlib.expressions.precision import (
    BITS_PER_DIGIT,
    UNDEFINED,
    accuracy_bits,
    infinite_sign,
    to_ball,
    to_mpmath,
    working_precision,
)
from symlib.expressions.symbols import Point, describe_point, substitute
from symlib.numerics.balls import compile_balls, truth_in_balls
from symlib.numerics.floats import compile_floats, is_elementary
from symlib.numerics.limits import Values, beside, limit_at
from symlib.numerics.program import counting_symbols, is_closed_form, symbols_of
from symlib.numerics.stable_forms import stable_form

TOLERANCE = 5e-11
"""The relative error that ten significant digits allow."""

CHUNK = 2**15
SMALLEST = float(np.finfo(float).tiny)
GUARD_BITS = 28
_MAX_SIMPLIFIED = 300  # operations, beyond which SymPy's simplify may not return
JUMPS = (sp.Heaviside, sp.floor, sp.ceiling, sp.sign, sp.KroneckerDelta)
_OF_REALS = (sp.erfinv, sp.erfcinv, sp.atan2, sp.Max, sp.Min, *JUMPS)  # undefined off their domains


def evaluate_arrays(expr: sp.Expr, arrays: Mapping[str, Any], exact: Point | None = None) -> Array:
    """`expr` at each point of the broadcast arrays, right to ten significant digits.

    The result is float64, or complex128 if a value is not real. A value below the range of
    float64 rounds to 0, and one above it raises AccuracyError. A float means the decimal that it
    prints as; `exact` gives the true values of scalars, such as 1/3, that no decimal is.
    """
    shape = np.broadcast_shapes(*(np.shape(array) for array in arrays.values()))
    columns = [_flat(_value_of(symbol, arrays), shape) for symbol in symbols_of(expr)]
    result = np.empty(math.prod(shape))
    if not any(column.ndim for column in columns) and result.size > 1:
        return np.full(shape, _evaluate_chunk(expr, columns, 1, exact or {})[0])
    for start in range(0, result.size, CHUNK):
        part = slice(start, min(start + CHUNK, result.size))
        chunk = [column[part] if column.ndim else column for column in columns]
        values = _evaluate_chunk(expr, chunk, part.stop - start, exact or {})
        result = result.astype(np.result_type(result, values), copy=False)
        result[part] = values
    return result.reshape(shape)


def evaluate_precisely(expr: sp.Expr, point: Point, digits: int) -> Any:
    """`expr` at an exact point, as an mpmath number with `digits` right significant digits."""
    ball = enclose(expr, point, digits)
    if accuracy_bits(ball) >= _bits_for(digits):
        return to_mpmath(ball)
    if ball.is_finite() and ball.contains(0) and _reduces_to_zero(expr, point):
        return mpmath.mpf(0)
    raise _shortfall(expr, ball, point, digits)


def enclose(expr: sp.Expr, point: Point, digits: int, negligible: float | arb = 0) -> acb:
    """A ball for `expr` at an exact point, with `digits` right digits if they can be had.

    The search also ends once the ball is known to be smaller than `negligible`.
    """
    expr = _without_zeros(expr, frozenset(name for name, value in point.items() if value == 0))
    values = {symbol: _value_of(symbol, point) for symbol in symbols_of(expr)}
    bits = _bits_for(digits)
    ball = _refine(expr, values, bits, negligible)
    if accuracy_bits(ball) > -math.inf or not values or not _is_singular(expr, values):
        return ball
    counting = counting_symbols(expr)
    counts = {z: value for z, value in values.items() if z.name in counting}
    held = replaced(_with_jumps_decided(expr, values, bits), counts)
    nearby = partial(_refine, held, negligible=arb(2) ** -4400)
    with working_precision(bits + GUARD_BITS):
        return limit_at(nearby, values, bits, rounds=7 if is_closed_form(expr) else 3)


def _bits_for(digits: int) -> int:
    return math.ceil(digits * BITS_PER_DIGIT) + 3


def _value_of(symbol: sp.Symbol, values: Mapping[str, Any]) -> Any:
    if symbol.name not in values:
        raise DomainError(f"no value was given for {symbol.name}")
    return values[symbol.name]


def _flat(array: Any, shape: tuple[int, ...]) -> Array:
    array = np.asarray(array)
    array = array.astype(complex if np.iscomplexobj(array) else float, copy=False)
    return array.reshape(()) if array.size == 1 else np.broadcast_to(array, shape).reshape(-1)


def _evaluate_chunk(expr: sp.Expr, columns: list[Array], size: int, exact: Point) -> Array:
    names = [symbol.name for symbol in symbols_of(expr)]
    for name, column in zip(names, columns, strict=True):
        if not is_closed_form(expr) and (is_zero := np.broadcast_to(column == 0, size)).any():
            reduced = _without_zeros(expr, frozenset([name]))
            if reduced != expr:
                return _by_cases(
                    is_zero, reduced, expr, dict(zip(names, columns, strict=True)), exact
                )
    values, rows = np.empty(size), None
    for rung in _float_rungs(expr, decimals_only=not exact):
        chosen = columns if rows is None else [c[rows] if c.ndim else c for c in columns]
        found, passed = _judge(*rung(*chosen))
        if rows is None and passed.all():
            return np.broadcast_to(found, size)
        rows = np.arange(size) if rows is None else rows
        passed = np.broadcast_to(passed, rows.shape)
        values = values.astype(np.result_type(values, found), copy=False)
        values[rows] = found
        rows = rows[~passed]
        if not rows.size:
            break
    for row in rows if rows is not None else ():
        numbers = {n: (c[row] if c.ndim else c).item() for n, c in zip(names, columns, strict=True)}
        value = nearest_float(
            expr, {name: to_expr(v, name) for name, v in numbers.items()} | dict(exact)
        )
        values = values.astype(np.result_type(values, value), copy=False)
        values[row] = value
    return values if np.iscomplexobj(values) and values.imag.any() else values.real


def _by_cases(
    chosen: Array, first: sp.Expr, second: sp.Expr, columns: Mapping[str, Array], exact: Point
) -> Array:
    """`first` at the chosen points, and `second` at the others."""
    values = np.zeros(chosen.shape, dtype=complex)
    for rows, expr in ((chosen, first), (~chosen, second)):
        if rows.any():
            arrays = {name: c[rows] if c.ndim else c for name, c in columns.items()}
            values[rows] = evaluate_arrays(expr, arrays, exact)
    return values if values.imag.any() else values.real


def _float_rungs(expr: sp.Expr, decimals_only: bool) -> Iterator[Callable[..., Floats]]:
    symbols = symbols_of(expr)
    yield compile_floats(expr, symbols)
    if is_closed_form(expr) and stable_form(expr) != expr:
        yield compile_floats(stable_form(expr), symbols)
    if decimals_only and np.finfo(np.longdouble).nmant > 60 and is_elementary(expr):
        yield partial(_in_long_double, compile_floats(expr, symbols, dtype=np.longdouble))


def _in_long_double(function: Callable[..., Floats], *columns: Array) -> Floats:
    def as_typed(part: Array) -> Array:
        return part.astype(str).astype(np.longdouble)

    values, errors = function(
        *(
            as_typed(c.real) + 1j * as_typed(c.imag) if np.iscomplexobj(c) else as_typed(c)
            for c in columns
        )
    )
    with np.errstate(all="ignore"):
        return values.astype(complex if np.iscomplexobj(values) else float), errors.astype(float)


def _judge(values: Array, errors: Array) -> tuple[Array, Array]:
    """The values, made real where they may be, and which of them have ten digits."""
    with np.errstate(all="ignore"):
        if np.iscomplexobj(values):
            values = np.where(np.abs(values.imag) <= errors, values.real, values)
            values = values if values.imag.any() else values.real
        sizes = np.abs(values)
        passed = errors < TOLERANCE * sizes
        if not passed.all():
            passed = passed | (sizes + errors < SMALLEST / 2**40)
        return values, passed & (sizes < np.inf)


def nearest_float(expr: sp.Expr, point: Point) -> float | complex:
    """`expr` at an exact point, as a Python number with ten significant digits or more."""
    digits = 16 if is_closed_form(expr) else 11
    ball = enclose(expr, point, digits, negligible=arb(2) ** -1075)
    if infinite_sign(ball):
        return infinite_sign(ball) * math.inf
    if ball.abs_upper() < arb(2) ** -1075:
        return 0.0
    if not ball.rad() <= TOLERANCE * ball.abs_lower():
        raise _shortfall(expr, ball, point, 10)
    if ball.abs_upper() > np.finfo(float).max:
        raise AccuracyError(f"the value{_at(point)} is too large for float64: use evalf")
    return float(ball.real) if ball.imag.contains(0) else complex(ball)


@lru_cache(maxsize=256)
def _without_zeros(expr: sp.Expr, names: frozenset[str]) -> sp.Expr:
    """`expr` with these symbols put to 0, where that spares a numerical method an exact zero."""
    if not names or is_closed_form(expr):
        return expr
    try:
        reduced = substitute(expr, dict.fromkeys(names, sp.S.Zero))
    except DomainError:
        return expr
    return expr if reduced.has(sp.nan, sp.zoo) else reduced


def _refine(expr: sp.Expr, values: Values, bits: int, negligible: float | arb) -> acb:
    """Raise the precision until `bits` are right, or until that stops helping."""
    function = compile_balls(expr, tuple(values))
    cheap = is_closed_form(expr)
    ceiling = 4 * bits + (16_000 if cheap else 600)
    precision, best, undefined = bits + GUARD_BITS, UNDEFINED, 0
    while True:
        with working_precision(precision):
            ball = function(*map(to_ball, values.values()))
        reached = accuracy_bits(ball)
        if reached >= bits or ball.abs_upper() < negligible:
            return ball
        if not ball.is_finite():
            undefined += 1
            if undefined > (5 if cheap else 1):
                return best
        elif not cheap and best.is_finite() and not ball.rad() < best.rad() / 256:
            return ball if ball.rad() < best.rad() else best
        else:
            best = ball
        if precision >= ceiling:
            return best
        lacking = bits - reached + GUARD_BITS if reached > 0 else precision
        precision = min(precision + int(lacking), ceiling)


def _is_singular(expr: sp.Expr, values: Values) -> bool:
    """Whether a failure is the expression's own, rather than that of a numerical method in it."""
    if is_closed_form(expr) or any(value.is_infinite for value in values.values()):
        return True
    loops = [loop for loop in expr.atoms(sp.Sum, sp.Product) if not is_closed_form(loop)]
    methods = [*expr.atoms(NumericalNode, sp.Integral, sp.Limit), *loops]
    skeleton = expr.xreplace(dict.fromkeys(methods, sp.EulerGamma))
    if not _refine(skeleton, values, 20, 0).is_finite():
        return True
    # A zero is still a symbol of a numerical node only if the node is undefined there.
    return bool(loops or expr.has(NumericalNode)) and any(value == 0 for value in values.values())


def _with_jumps_decided(expr: sp.Expr, values: Values, bits: int) -> sp.Expr:
    """`expr` with its steps and cases fixed at the point, so that moving off it changes none."""
    symbols = tuple(values)
    decided = {}
    with working_precision(4 * bits):
        balls = [to_ball(value) for value in values.values()]
        for part in expr.atoms(*JUMPS, sp.core.relational.Relational):
            if not (part.free_symbols <= values.keys() and is_closed_form(part)):
                continue
            if part.is_Relational:
                if (truth := truth_in_balls(part, symbols, *balls)) != 0.5:
                    decided[part] = sp.true if truth else sp.false
            elif (step := compile_balls(part, symbols)(*balls)).is_finite() and step.is_exact():
                decided[part] = to_expr(to_mpmath(step))
            elif sp.count_ops(part) < _MAX_SIMPLIFIED // 10:  # such as ⌊log 1000/log 10⌋
                arguments = [sp.simplify(replaced(each, values)) for each in part.args]
                if all(each.is_Rational for each in arguments):
                    decided[part] = part.func(*arguments)
    return expr.xreplace(decided)


def _reduces_to_zero(expr: sp.Expr, point: Point) -> bool:
    if not is_closed_form(expr) or sp.count_ops(expr) > _MAX_SIMPLIFIED:
        return False
    number = substitute(expr, point)
    return number == 0 or sp.expand(number) == 0 or sp.simplify(number) == 0


def _at(point: Point) -> str:
    return f" at {describe_point(point)}" if point else ""


def _shortfall(expr: sp.Expr, ball: acb, point: Point, digits: int) -> Exception:
    if ball.is_finite():
        found = ball.real if ball.imag.contains(0) else ball
        shown = textwrap.shorten(found.str(digits), 2 * digits + 60, placeholder=" ...")
        return AccuracyError(f"{digits} digits are out of reach{_at(point)}: found {shown}")
    for cases in sp.ordered(expr.atoms(sp.Piecewise)):
        condition = sp.Or(*(case.cond for case in cases.args))
        if substitute(condition, point) == sp.false:
            return DomainError(f"the formula has no value{_at(point)}: it needs {condition}")
    if not is_closed_form(expr):
        return AccuracyError(f"no value was found{_at(point)}: it diverges, or is out of reach")
    if _is_undefined(expr, point):
        return DomainError(f"the formula has no value{_at(point)}: it is singular there")
    return AccuracyError(f"no value was found{_at(point)}: its functions are out of reach there")


def _is_undefined(expr: sp.Expr, point: Point) -> bool:
    """Whether a closed form that gave no ball has no value, and was not just too hard for FLINT."""
    values = {symbol: point[symbol.name] for symbol in symbols_of(expr)}
    if values and _refine(expr, beside(values, sp.Rational(1, 2**64), 0), 10, 0).is_finite():
        return True  # it fails at this point alone, and has no limit there
    parts = [part for part in expr.atoms(*_OF_REALS) if part.free_symbols <= values.keys()]
    if any(not enclose(part, point, 5).is_finite() for part in parts):
        return True
    with suppress(DomainError):  # a number that is too long to form
        return bool(substitute(expr, point).has(sp.nan, sp.zoo, sp.oo, -sp.oo))
    return False
