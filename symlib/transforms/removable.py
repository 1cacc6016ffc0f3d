"""Values at removable singularities, from an expansion of bounded depth.

SymPy's `limit` may never return, and is wrong for cases and some special functions. Here a limit
is found by expansion or by continuity, and is otherwise left to the numerics.
"""

from contextlib import suppress

import sympy as sp
from flint import acb

from symlib.errors import DomainError, SymlibError
from symlib.expressions.binding import put
from symlib.expressions.powers import rebuilt
from symlib.expressions.precision import UNDEFINED
from symlib.expressions.symbols import Point, sorted_symbols, substitute
from symlib.numerics.evaluate import enclose
from symlib.numerics.program import counting_symbols, is_closed_form
from symlib.transforms.asymptotics import LOG, leading_term
from symlib.transforms.ratios import TooLarge
from symlib.transforms.terms import NoClosedForm, S

_NO_VALUE = (sp.nan, sp.zoo, sp.AccumBounds)
_JUMPS = (sp.Heaviside, sp.DiracDelta, sp.floor, sp.ceiling, sp.sign, sp.frac, sp.Mod, sp.arg)
_FAILURES = (NoClosedForm, TooLarge, ZeroDivisionError)
_SAMPLES = (("37/100", "11/50"), ("17/7", "-1/9"))
"""The first value and the step, for two points at which a limit is tried in numbers."""


def substitute_or_limit(expr: sp.Expr, point: Point) -> sp.Expr:
    """`expr` at a point, or its limit there from above, taken in one symbol after another."""
    direct = substitute(expr, point)
    if not direct.has(sp.nan, sp.zoo):
        return direct
    symbols = [symbol for symbol in sorted_symbols(expr.free_symbols) if symbol.name in point]
    # The values may name these symbols, and are not themselves to be replaced.
    places = {symbol: sp.Dummy(symbol.name, **symbol.assumptions0) for symbol in symbols}
    expr = put(expr, places)
    for symbol, place in places.items():
        value = point[symbol.name]
        step = put(expr, {place: value})
        if step.has(*_NO_VALUE) and is_closed_form(expr) and not value.is_infinite:
            step = _limit(put(expr, {place: value + 1 / S}))
        has_blown_up = step.has(sp.oo, -sp.oo) and not expr.has(sp.oo, -sp.oo)
        if has_blown_up or step.has(*_NO_VALUE):
            raise DomainError(f"the formula is singular at {symbol} = {value}")
        expr = step
    return expr


def _limit(expr: sp.Expr) -> sp.Expr:
    """The limit as S → ∞, which is NaN if there is none.

    An expansion is misled by a coefficient that is zero unnoticed, so the numerics must not object.
    """
    offset = sp.Dummy("h", positive=True)
    numerical = sp.Limit(put(expr, {S: 1 / offset}), offset, 0, "+")
    points = [_sample(numerical, *map(sp.Rational, sample)) for sample in _SAMPLES]
    with suppress(*_FAILURES):
        exact = _exact_limit(expr)
        value = _ball(numerical, points[0])
        if not value.is_finite():
            return exact
        if abs(_ball(exact, points[0]) - value) < 1e-4 * abs(value) + 1e-100:
            return exact
    return numerical if any(_ball(numerical, each).is_finite() for each in points) else sp.nan


def _sample(expr: sp.Expr, first: sp.Expr, step: sp.Expr) -> Point:
    point, counts = {}, counting_symbols(expr)
    for index, symbol in enumerate(sorted_symbols(expr.free_symbols)):
        is_whole = symbol.is_integer or symbol.name in counts
        size = sp.Integer(index + 2) if is_whole else abs(first + index * step)
        point[symbol.name] = -size if symbol.is_nonpositive else size
    return point


def _ball(expr: sp.Expr, point: Point) -> acb:
    try:
        return enclose(expr, point, 6, 1e-200)
    except SymlibError:
        return UNDEFINED


def _exact_limit(expr: sp.Expr) -> sp.Expr:
    """The limit, which may be ±∞."""
    if not expr.has(S):
        return expr
    if isinstance(expr, sp.Piecewise) and not any(case.cond.has(S) for case in expr.args):
        return sp.Piecewise(*((_exact_limit(value), condition) for value, condition in expr.args))
    with suppress(*_FAILURES):
        power, coefficient = leading_term(_expandable(expr))
        if power.is_extended_negative:
            return sp.S.Zero
        if power == 0 and not coefficient.has(LOG):
            return coefficient
        if power.is_nonnegative and (size := coefficient.xreplace({LOG: sp.oo})) != 0:
            return _determinate(size * sp.oo if power else size)
    return _by_continuity(expr)


def _by_continuity(expr: sp.Expr) -> sp.Expr:
    if not isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.Function) or expr.has(sp.I):
        raise NoClosedForm
    if expr.is_Piecewise or (expr.is_Pow and expr.exp.has(S)):
        raise NoClosedForm
    if expr.is_Mul:  # the factors that have no limit alone may have one together
        slow, rest = sp.sift(expr.args, lambda factor: isinstance(factor, _JUMPS), binary=True)
        parts = [*slow, sp.Mul(*rest)] if slow else expr.args
        return _determinate(sp.Mul(*map(_exact_limit, parts)))
    limits = list(map(_exact_limit, expr.args))
    if isinstance(expr, _JUMPS) and limits[0].is_number:
        raise NoClosedForm
    return _determinate(rebuilt(expr, *limits))


def _determinate(value: sp.Expr) -> sp.Expr:
    if value not in (sp.oo, -sp.oo) and value.has(*_NO_VALUE, sp.oo, -sp.oo):
        raise NoClosedForm
    return value


def _expandable(part: sp.Expr) -> sp.Expr:
    """`part` in a form whose expansion holds whatever the values of its symbols are."""
    if not part.has(S) or part is S:
        return part
    is_smooth = not isinstance(part, (*_JUMPS, sp.Abs, sp.Piecewise))
    if not (is_smooth and isinstance(part, sp.Add | sp.Mul | sp.Pow | sp.Function)):
        raise NoClosedForm
    if part.is_Pow and part.exp.has(S):
        return _decided(sp.exp(_expandable(part.exp) * sp.log(_expandable(part.base))))
    arguments = list(map(_expandable, part.args))
    if isinstance(part, sp.tan | sp.cot):
        return (sp.sin(*arguments) / sp.cos(*arguments)) ** (1 if part.func is sp.tan else -1)
    if isinstance(part, sp.gamma) and (pole := put(arguments[0], {S: sp.oo})) in range(-20, 1):
        return sp.gamma(arguments[0] + 1 - pole) / sp.rf(arguments[0], 1 - pole)
    return _decided(rebuilt(part, *arguments))


def _decided(part: sp.Expr) -> sp.Expr:
    """`part`, unless its growth turns on the values of symbols."""
    if isinstance(part, sp.exp):
        power, coefficient = leading_term(part.exp)
        is_power = power == 0 and coefficient.has(LOG) and not coefficient.diff(LOG).is_number
        if is_power or not power.is_number or (power > 0 and not coefficient.is_negative):
            raise NoClosedForm
    elif part.is_Pow and not part.exp.is_number and leading_term(part.base)[0] != 0:
        raise NoClosedForm
    return part
