"""Compiling expressions to vectorised floating point, with a running bound on the error."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from symlib.expressions.arrays import EPSILON, Array, Floats, unresolved
from symlib.expressions.nodes import NumericalNode
from symlib.numerics import bounded, float_functions, loops, roots
from symlib.numerics.bounded import Bounded
from symlib.numerics.breakpoints import sift_impulses
from symlib.numerics.float_functions import ELEMENTARY
from symlib.numerics.program import (
    COMPOUND,
    RELATIONS,
    STEPS,
    Operation,
    Program,
    arguments_of,
    decide,
    outermost_limit,
    symbols_of,
)

Symbols = tuple[sp.Symbol, ...]


@lru_cache(maxsize=4096)
def compile_floats(
    expr: sp.Basic,
    symbols: Symbols,
    errors: bool = True,
    dtype: type = np.float64,
    is_guess: bool = False,
) -> Callable[..., Any]:
    """A function from arrays for `symbols` to (values, bounds on their absolute errors).

    The arrays broadcast, and may be complex. A point that fails has an error of inf or NaN. A
    Tuple gives a list of such pairs, and `errors=False` gives the values alone. If the result
    `is_guess`, which something else will check, integrals and series are not enclosed.
    """
    many = isinstance(expr, sp.Tuple)
    run = _compile(expr if many else sp.Tuple(expr), symbols, dtype, is_guess)

    def evaluate(*arrays: Any) -> Any:
        inputs = [bounded.rounded(array) for array in arrays]
        shape = np.broadcast_shapes(*(each.value.shape for each in inputs))
        with np.errstate(all="ignore"):
            results = [
                (_spread(each.value, shape), _spread(each.error, shape))
                if errors
                else _spread(each.value, shape)
                for each in run(*inputs)
            ]
        return results if many else results[0]

    return evaluate


def float_points(
    known: Mapping[sp.Symbol, Bounded], size: int, is_guess: bool = False
) -> loops.FloatPoints:
    """Values of symbols, each a scalar or a flat array of this size, as quadrature takes them."""
    compile = partial(_compile, dtype=np.float64, is_guess=is_guess)
    return loops.FloatPoints(compile, known, size, is_guess)


def is_elementary(expr: sp.Basic) -> bool:
    """Whether NumPy alone can evaluate `expr`, and so in any floating-point type."""
    return not expr.has(*COMPOUND) and all(type(f) in ELEMENTARY for f in expr.atoms(sp.Function))


def _spread(array: Any, shape: tuple[int, ...]) -> Array:
    return np.asarray(array) if np.shape(array) == shape else np.full(shape, array)


@lru_cache(maxsize=4096)
def _compile(
    outputs: sp.Tuple, symbols: Symbols, dtype: type, is_guess: bool = False
) -> Callable[..., list[Bounded]]:
    program = Program(outputs.args, symbols, partial(_translate, dtype, is_guess))
    limits: Any = np.finfo(dtype)

    def run(*inputs: Bounded) -> list[Bounded]:
        raised: set[str] = set()

        def mark_out_of_range(result: Bounded) -> Bounded:
            if not raised:
                return result
            if "underflow" in raised:
                is_tiny = np.abs(result.value) < limits.tiny
                result = result.widened(np.where(is_tiny, 4 * limits.smallest_subnormal, 0))
            result = result.failing(~np.isfinite(result.value))
            raised.clear()
            return result

        with np.errstate(all="call", call=lambda kind, _: raised.add(kind)):
            return program.run(inputs, mark_out_of_range)

    return run


def _translate(dtype: type, is_guess: bool, part: sp.Basic) -> Operation:
    if part.is_Atom or isinstance(part, sp.CRootOf):
        constant = _constant(part, dtype)
        return Operation(lambda: constant)
    if isinstance(part, COMPOUND):
        symbols = symbols_of(part)
        return Operation(
            partial(_on_flat_arrays, _compile_compound(part, symbols, is_guess)), symbols
        )
    if part.is_Pow:
        return _translate_power(*part.args)
    if operation := _translate_idiom(part, np if dtype is np.longdouble else special):
        return operation
    if type(part) in ELEMENTARY:
        return Operation(ELEMENTARY[type(part)], part.args)
    if (method := float_functions.method_of(part)) is None:
        return Operation(lambda: Bounded(np.float64("nan"), 0.0, np.inf))
    return Operation(method, arguments_of(part))


def _constant(number: sp.Expr, dtype: type) -> Bounded:
    if number in (sp.oo, -sp.oo):
        return Bounded(dtype(float(number)))
    if number in (sp.nan, sp.zoo):
        return Bounded(dtype("nan"), 0.0, np.inf)
    real, imaginary = number.evalf(25).as_real_imag()
    limits: Any = np.finfo(dtype)
    if number != 0 and not 1e-300 < abs(real) + abs(imaginary) < 1e300:
        return Bounded(dtype(0), 0.0, 2e-300 if abs(real) + abs(imaginary) < 1 else np.inf)
    value = dtype(str(real)) + 1j * dtype(str(imaginary)) if imaginary else dtype(str(real))
    is_exact = number.is_Rational and number.q.bit_count() == 1 and abs(number.p) < 2**53
    sign = 0 if imaginary else 1 if real >= 0 else -1
    return Bounded(value, 0.0 if is_exact else float(limits.eps) / 2, None, sign)


def _translate_power(base: sp.Expr, exponent: sp.Expr) -> Operation:
    if exponent == sp.S.Half:
        return Operation(bounded.sqrt, [base])
    if exponent.is_Rational and exponent.q <= 2 and 0 < abs(exponent.p) <= 64:
        root = base if exponent.q == 1 else sp.Pow(base, sp.S.Half, evaluate=False)
        return Operation(partial(bounded.integer_power, int(exponent.p)), [root])
    return Operation(_power, [base, exponent])


def _power(base: Bounded, exponent: Bounded) -> Bounded:
    is_whole = exponent.relative == 0 and exponent.absolute is None and not exponent.is_complex
    if base.sign > 0 or base.is_complex or not (is_whole and np.all(exponent.value % 1 == 0)):
        return bounded.power(base, exponent)
    size = bounded.power(base._replace(value=np.abs(base.value), sign=1), exponent)
    flips = (base.value < 0) & (exponent.value % 2 == 1)
    return size._replace(value=np.where(flips, -size.value, size.value)[()], sign=0)


def _translate_idiom(part: sp.Basic, library: Any) -> Operation | None:
    """Steps as switches, log(1 + z) and exp(z) − 1."""
    if part.is_Mul and (steps := [each for each in part.args if isinstance(each, STEPS)]):
        rest = sp.Mul(*(each for each in part.args if each is not steps[0]))
        return Operation(float_functions.switch, (steps[0], rest))
    if isinstance(part, sp.log) and part.args[0].is_Add and part.args[0].args[0] == 1:
        if library is special or part.args[0].is_positive:
            return Operation(partial(bounded.log1p, function=library.log1p), [part.args[0] - 1])
    elif part.is_Add and len(part.args) == 2 and part.args[0].is_Rational:
        scale, exponential = part.args[1].as_coeff_Mul()
        if isinstance(exponential, sp.exp) and scale == -part.args[0]:
            return Operation(
                lambda c, z: bounded.multiply(c, bounded.expm1(z, np.expm1)),
                (scale, exponential.args[0]),
            )
    return None


def _on_flat_arrays(function: Callable[..., Floats], *inputs: Bounded) -> Bounded:
    """Call function(size, *inputs) with each input a scalar or a flat array of that size."""
    shape = np.broadcast_shapes(*(each.value.shape for each in inputs))

    def flat(array: Any) -> Any:
        return np.broadcast_to(array, shape).ravel() if np.ndim(array) else array

    flattened = [x._replace(value=flat(x.value), absolute=flat(x.absolute)) for x in inputs]
    size = math.prod(shape)
    with np.errstate(all="ignore"):
        value, error = (np.broadcast_to(a, size).reshape(shape) for a in function(size, *flattened))
    return Bounded(value[()], 0.0, error[()])


def _compile_compound(part: sp.Basic, symbols: Symbols, is_guess: bool) -> Callable[..., Floats]:
    if isinstance(part, NumericalNode):
        return lambda _, *inputs: part.floats(
            {symbol: np.asarray(x.value) for symbol, x in zip(symbols, inputs, strict=True)}
        )
    if isinstance(part, sp.Piecewise):
        return partial(_piecewise, part, symbols)
    if isinstance(part, sp.RootSum):
        return partial(_root_sum, part, symbols)
    if isinstance(part, sp.Limit):
        return lambda size, *_: unresolved(np.empty(size))
    body, variable, low, high = outermost_limit(part)
    if isinstance(part, sp.Integral) and body.has(sp.DiracDelta):
        sifted = sift_impulses(body, variable, low, high)
        return lambda size, *inputs: _columns([sifted], symbols, size, inputs, axis=0)
    return partial(_loop, part, symbols, is_guess)


def _loop(part: sp.Expr, symbols: Symbols, is_guess: bool, size: int, *inputs: Bounded) -> Floats:
    points = float_points(dict(zip(symbols, inputs, strict=True)), size, is_guess)
    values, errors = loops.evaluate(part, points).T
    return values, errors.real


def _columns(exprs: Any, symbols: Symbols, size: int, inputs: Any, axis: int = 1) -> Floats:
    """Values and errors with a column for each expression, or flat arrays for `axis=0`."""
    results = _compile(sp.Tuple(*exprs), symbols, np.float64)(*inputs)
    join = np.column_stack if axis else np.concatenate
    # An infinite limit is exact, although 0·∞ makes its bound NaN.
    errors = [0.0 if e in (sp.oo, -sp.oo) else r.error for e, r in zip(exprs, results, strict=True)]
    values = join([_spread(each.value, (size,)) for each in results])
    return values, join([_spread(error, (size,)) for error in errors])


def _piecewise(part: sp.Piecewise, symbols: Symbols, size: int, *inputs: Bounded) -> Floats:
    def compare(relation: sp.Basic) -> Array:
        if any(side.is_infinite for side in relation.args):
            ends, _ = _columns(relation.args, symbols, size, inputs)
            return np.where(np.isfinite(ends).any(axis=1), RELATIONS[relation.rel_op](*ends.T), 0.5)
        (gap,) = _compile(sp.Tuple(relation.lhs - relation.rhs), symbols, np.float64)(*inputs)
        truth = RELATIONS[relation.rel_op](gap.value.real, 0)
        return np.where(float_functions.undecided(gap), 0.5, truth)

    values, errors = unresolved(np.empty(size))
    is_open = np.ones(size, dtype=bool)
    for branch, condition in part.args:
        truth = np.broadcast_to(decide(condition, compare), size)
        rows = np.flatnonzero(is_open & (truth == 1))
        is_open &= truth == 0
        if rows.size:
            chosen = [each.take(rows) for each in inputs]
            found, errors[rows] = _columns([branch], symbols, rows.size, chosen, axis=0)
            values = values.astype(np.result_type(values, found), copy=False)
            values[rows] = found
    return values, errors


def _root_sum(part: sp.RootSum, symbols: Symbols, size: int, *inputs: Bounded) -> Floats:
    coefficients = _columns(part.poly.all_coeffs(), symbols, size, inputs)
    found, doubts = roots.float_roots(*coefficients)
    rows = np.repeat(np.arange(size), found.shape[1])
    chosen = [*(each.take(rows) for each in inputs), Bounded(found.ravel(), 0.0, doubts.ravel())]
    terms, errors = _columns([part.fun.expr], (*symbols, *part.fun.variables), rows.size, chosen)
    terms, errors = terms.reshape(found.shape), errors.reshape(found.shape)
    return terms.sum(axis=1), (errors + EPSILON * np.abs(terms)).sum(axis=1)
