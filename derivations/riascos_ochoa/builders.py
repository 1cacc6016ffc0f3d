"""Kinds of claim that recur throughout the thesis."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import sympy as sp

from symlib import Claim, Formula, Process
from symlib.expressions.inputs import to_expr
from symlib.expressions.symbols import describe_point, substitute

from .routes import error_against


def moment_claims(
    refs: str | Sequence[str],
    process: Process | Callable[[], Process],
    printed: Sequence[Any],
    cumulant: Callable[[Process, int], Formula] = Process.cumulant,
    **options: Any,
) -> Iterator[Claim]:
    """Claims on the mean, variance and third central moment, but for those printed as None."""

    def quantity(order: int) -> Formula:
        return cumulant(process() if callable(process) else process, order)

    labels = [refs] * len(printed) if isinstance(refs, str) else refs
    for order, (ref, side) in enumerate(zip(labels, printed, strict=True), 1):
        if side is not None:
            yield Claim(ref, side, partial(quantity, order), **options)


def approximation(
    ref: str,
    printed: Callable[[], sp.Expr],
    true: Callable[[], Formula],
    note: str,
    at: Mapping[str, float] | None = None,
) -> Claim:
    """|printed/true − 1| ≤ 10⁻⁵, which is the accuracy that section 4.10 gives the method."""
    point = {name: to_expr(value) for name, value in (at or {}).items()}

    def relative_error() -> Formula:
        rule = Formula(substitute(printed(), point))()
        return error_against(true(), lambda value: rule / Formula(substitute(value, point))())

    place = f" At {describe_point(point)}." if point else ""
    return Claim(
        ref,
        sp.Rational(1, 10**5),
        relative_error,
        relation="<=",
        note=f"An approximation: the quantity is its relative error. {note}{place}",
    )
