"""The checks that a formula is a law.

A fault that shows at every trial value of the parameters is an error. One that shows at only some
becomes a condition on them.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import sympy as sp

from symlib.checking.generic import never_vanishes, vanishes
from symlib.checking.premises import in_floats
from symlib.distributions.closing import closed
from symlib.distributions.factors import neat
from symlib.distributions.trials import Span, curves, trial_points
from symlib.distributions.user_laws import all_over
from symlib.errors import DomainError
from symlib.expressions.requirements import NONNEGATIVE, Requirement, positive
from symlib.expressions.symbols import Point, describe_point, names_of, t
from symlib.numerics.breaches import FirstBreach
from symlib.numerics.program import is_closed_form

_TOLERANCE = sp.Rational(1, 10**9)
_ONE = sp.Interval(1 - _TOLERANCE, 1 + _TOLERANCE)
_UNUSED = sp.Dummy("y", positive=True)


def never_negative(
    name: str,
    function: sp.Expr,
    y: sp.Symbol,
    span: Span,
    known: Sequence[Requirement],
    variable: str = "x",
) -> Iterator[Requirement]:
    """The condition that the function of y is nowhere negative in the span."""
    if function.is_nonnegative:
        return
    faults: list[str | None] = []
    for point, places, values, errors in curves(function, y, span, known):
        (wrong,) = np.nonzero((values.real < -errors) | (np.abs(values.imag) > errors))
        row = wrong[np.argmin(np.abs(np.log(np.abs(places[wrong]))))] if wrong.size else None
        faults.append(None if row is None else _fault(values[row], variable, places[row], point))
    is_symbolic = bool(sp.Tuple(function, *span).free_symbols - {y})
    if (
        faults
        and all(faults)
        and (not is_symbolic or _is_negative_anyway(function, y, span, known))
    ):
        raise DomainError(f"this is no law: {name} must not be negative, but {faults[0]}")
    if is_symbolic and t.name not in names_of(function):
        yield from all_over(Requirement(name, function, NONNEGATIVE), y, span)


def _is_negative_anyway(
    function: sp.Expr, y: sp.Symbol, span: Span, known: Sequence[Requirement]
) -> bool:
    """Whether no values of the symbols help, among those that a check would find."""
    conditions = (*known, *all_over(Requirement("", function, NONNEGATIVE), y, span))
    return not trial_points(sp.Tuple(function, *span).free_symbols - {y}, conditions)


def _fault(value: complex, variable: str, place: float, point: Point) -> str:
    where = describe_point({**point, variable: f"{place:.3g}"})
    return f"is {value if value.imag else value.real:.3g} at {where}"


def is_long_tailed(function: sp.Expr, y: sp.Symbol, known: Sequence[Requirement]) -> bool:
    """Whether it falls no faster than about 1/y beyond every scale, and so has no integral."""
    places = tuple(np.geomspace(1e20, 1e40, 9))
    with np.errstate(all="ignore"):
        return all(
            (in_floats(function, point, y, places)[0].real * places > 1e-3).any()
            for point in trial_points(function.free_symbols - {y}, known)
        )


def totals_one(name: str, total: sp.Expr, known: Sequence[Requirement]) -> Iterator[Requirement]:
    """The condition that `total` is 1."""
    value = neat(closed(total, known))
    if value == 1:
        return
    if _is_cut_off(value):
        for each in sp.And.make_args(value.args[0].cond):
            yield positive(f"for {name} to be finite, the margin", each.gts - each.lts)
        return
    if (
        is_closed_form(value)
        and not value.has(sp.Piecewise)
        and value.free_symbols
        and never_vanishes(value - 1)
    ):
        raise DomainError(f"this is no law: {name} is {value}, not 1")
    verdicts = []
    for point in trial_points(value.free_symbols, known):
        with np.errstate(all="ignore"):
            (found,), (error,) = in_floats(value, point)
        if (np.isinf(found) and is_closed_form(value)) or error < 1e-3:
            verdicts.append(
                (
                    not abs(found - 1) <= 10 * error + float(_TOLERANCE) or np.isinf(found),
                    found,
                    point,
                )
            )
    if verdicts and all(is_wrong for is_wrong, _, _ in verdicts):
        _, found, point = verdicts[0]
        shown = (
            str(value)
            if is_closed_form(value) and not value.has(sp.Piecewise)
            else f"{found.real:.10g}"
        )
        where = f" at {describe_point(point)}" if point and shown != str(value) else ""
        raise DomainError(f"this is no law: {name} is {shown}{where}, not 1")
    if any(is_wrong for is_wrong, _, _ in verdicts):
        yield Requirement(name, FirstBreach(value, _UNUSED, sp.oo, _ONE), _ONE)


def _is_cut_off(value: sp.Expr) -> bool:
    """Whether the total is 1 wherever it converges."""
    if not isinstance(value, sp.Piecewise) or not all(c.expr.is_infinite for c in value.args[1:]):
        return False
    parts = sp.And.make_args(value.args[0].cond)
    return all(each.is_Relational for each in parts) and vanishes(value.args[0].expr - 1)
