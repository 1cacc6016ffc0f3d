"""The premises of processes: what the Lévy measure says of the exponent and the cumulants."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import sympy as sp

from symlib.checking.premises import ARGUMENT, Identity, Premise
from symlib.expressions.symbols import Point, substitute, t
from symlib.processes.definition import Cumulant, Exponent, Weighing, moment_by_recursion

if TYPE_CHECKING:
    from symlib.processes.base import Process

BY_MEASURE = "the Lévy-Khintchine formula"

_HIGHEST_RECURSION = 8  # the expression doubles in length with each order


def real_arguments(_: Point) -> tuple[float, ...]:
    """Arguments of an exponent, for jumps of any size."""
    return 1.7e-4, 0.031, 0.83, 23.0, 4.1e3


def imaginary_arguments(point: Point) -> list[complex]:
    """Arguments at which every exponent is finite."""
    return [1j * each for each in real_arguments(point)[:-1]]


def of_exponent(process: "Process", exponent: sp.Expr, time: sp.Expr = t) -> Premise:
    """`exponent`, an expression in ARGUMENT, is that of the level at this time."""
    defined = process._by_definition(Exponent(ARGUMENT), Weighing(time))
    if all(each.sign > 0 for each in process.sources):
        return Identity("the exponent", exponent, BY_MEASURE, defined, ARGUMENT, real_arguments)
    # A logarithm of a complex transform may be on any branch.
    sides = [1 - sp.exp(-each) for each in (exponent, defined)]
    return Identity("the exponent", sides[0], BY_MEASURE, sides[1], ARGUMENT, imaginary_arguments)


def of_transform(process: "Process", transform: sp.Expr, time: sp.Expr = t) -> Premise:
    """`transform`, an expression in ARGUMENT, is that of the level at this time."""
    defined = sp.exp(-process._by_definition(Exponent(ARGUMENT), Weighing(time)))
    rises = all(each.sign > 0 for each in process.sources)
    arguments = real_arguments if rises else imaginary_arguments
    return Identity("the transform", transform, BY_MEASURE, defined, ARGUMENT, arguments)


def of_result(process: "Process", exponent: sp.Expr, z: sp.Expr) -> Iterator[Premise]:
    """`exponent` is that of X(t) at `z`, which is a multiple of its one variable."""
    (variable,) = z.free_symbols
    yield of_exponent(process, substitute(exponent, {variable.name: ARGUMENT * variable / z}))


def of_cumulant(process: "Process", cumulant: sp.Expr, n: int) -> Iterator[Premise]:
    """`cumulant` is the nth of X(t)."""
    defined = process._by_definition(Cumulant(n), Weighing())
    yield Identity(f"cumulant {n}", cumulant, BY_MEASURE, defined)


def of_moment(process: "Process", moment: sp.Expr, n: int, time: sp.Expr = t) -> Iterator[Premise]:
    """`moment` is E X(time)ⁿ. For a high order, only the cumulants behind it are checked."""
    defined = [process._by_definition(Cumulant(k), Weighing(time)) for k in range(1, n + 1)]
    if n <= _HIGHEST_RECURSION:
        yield Identity(f"moment {n}", moment, BY_MEASURE, moment_by_recursion(defined))
        return
    for k, each in enumerate(defined, 1):
        derived = substitute(process._cumulant_of_level(k), {t.name: time})
        yield Identity(f"cumulant {k}", derived, BY_MEASURE, each)
