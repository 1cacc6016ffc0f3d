"""Checking a printed formula against a derived quantity."""

import dataclasses
import functools
import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import sympy as sp

from symlib.checking import Status, Verdict, compare
from symlib.checking.domain import declare
from symlib.checking.printed import imaginary_unit, read_printed
from symlib.checking.stoppable import Stopped, run_within
from symlib.errors import DomainError, did_you_mean
from symlib.expressions.inputs import BySymbol, Parameter, by_name, to_expr
from symlib.expressions.parsing import parse
from symlib.expressions.symbols import names_of
from symlib.formula import Formula
from symlib.numerics.approximate import Approximate


def check(
    printed: Parameter,
    quantity: Parameter,
    *,
    where: BySymbol | None = None,
    at: BySymbol | None = None,
    relation: str = "==",
    seed: int = 0,
    repair: bool = True,
    timeout: float | None = None,
) -> Verdict:
    """The verdict on "quantity = printed", or on "quantity ≤ printed" if `relation` is "<=".

    Args:
        printed: LaTeX, plain text or a SymPy expression. A bare decimal such as "0.1757" is
            checked to its last digit. It may use only the symbols of the quantity, `where` and
            `at`.
        quantity: a Formula, whose second route backs the verdict, or any expression or text. A
            float is trusted to 10 digits. A function of no arguments is called for its result,
            which puts the derivation under the `timeout` too.
        where: ranges of symbols, such as "(0, 5]", "(0, M/a)", "1..6" or "{1, 2, 3}". Symbols
            are otherwise positive, unless SymPy knows them as real or as integers.
        at: values of symbols.
        relation: "==", "<=", ">=", "<" or ">", with the quantity on its left.
        seed: the seed of the points tried.
        repair: whether to search for the fewest edits that make a refuted formula true.
        timeout: the seconds after which the check is given up as inconclusive. If only the search
            for a repair is unfinished by then, the verdict is refuted, without one.
    """
    return check_within({}, printed, quantity, where, at, relation, seed, repair, timeout)


def check_within(
    defaults: BySymbol,
    printed: Parameter,
    quantity: Parameter,
    where: BySymbol | None,
    at: BySymbol | None,
    relation: str,
    seed: int,
    repair: bool,
    timeout: float | None = None,
) -> Verdict:
    """`check`, within a paper whose `defaults` declare symbols that this claim need not use."""
    if timeout is not None:

        def stages() -> Iterator[Verdict]:
            sides = _worked_out(printed), _worked_out(quantity)
            judge = functools.partial(check_within, defaults, *sides, where, at, relation, seed)
            return in_stages(judge, repair)

        verdicts: list[Verdict] = []
        try:
            verdicts.extend(run_within(timeout, stages))
        except Stopped as stop:
            if not verdicts:
                return Verdict(Status.INCONCLUSIVE, str(stop), relation=relation, seed=seed)
            if repair and len(verdicts) == 1 and lacks_repair(verdicts[0]):
                return without_repair(verdicts[0], str(stop))
        return verdicts[-1]
    printed, quantity = _worked_out(printed), _worked_out(quantity)
    ranges = by_name(defaults) | by_name(where)
    declared = declare(ranges, at)
    formula = _as_formula(quantity, declared)
    parts = [formula.expr, *(requirement.value for requirement in formula.requires)]
    symbols = declared | {z.name: z for part in reversed(parts) for z in part.free_symbols}
    # An identity such as sin²x + cos²x = 1 has no other way to declare its symbols.
    reading = read_printed(printed, imaginary_unit(parts) | symbols, strict=bool(symbols))
    if symbols:
        _refuse_undeclared(reading.expr, symbols)
    verdict = compare(
        reading,
        formula.expr,
        route=formula.route,
        requires=(*formula.requires, *(printed.requires if isinstance(printed, Formula) else ())),
        where=ranges,
        at=at,
        relation=relation,
        seed=seed,
        repair=repair,
    )
    if not verdict:
        _refuse_undeclared(reading.expr, symbols)
        _refuse_misspelt([*by_name(where), *by_name(at)], sp.Tuple(*parts, reading.expr), declared)
        _refuse_stray_unit(formula.expr, reading.expr, declared)
    return verdict


def in_stages(judge: Callable[..., Verdict], repair: bool) -> Iterator[Verdict]:
    """The verdict of `judge(repair=False)`, and then with a repair, if there may be one."""
    yield (verdict := judge(repair=False))
    if repair and lacks_repair(verdict):
        yield judge(repair=True)


def without_repair(verdict: Verdict, cause: str) -> Verdict:
    """The verdict, saying that `cause` ended the search for its repair."""
    reason = f"{verdict.reason}; the search for a repair was cut short: {cause}"
    return dataclasses.replace(verdict, reason=reason)


def lacks_repair(verdict: Verdict) -> bool:
    """Whether the verdict refutes an equality, and offers no repair."""
    return verdict.status is Status.REFUTED and verdict.relation == "==" and verdict.repair is None


def _worked_out(side: Any) -> Any:
    # Formulas and SymPy symbols can be called too, but are values already.
    if not callable(side) or isinstance(side, Formula | sp.Basic):
        return side
    try:
        inspect.signature(side).bind()
    except TypeError:  # it wants arguments, and is refused as any other value that is no formula
        return side
    except ValueError:  # a built-in function that does not tell
        pass
    return side()


def _as_formula(quantity: Parameter, declared: Mapping[str, sp.Symbol]) -> Formula:
    if isinstance(quantity, Formula):
        return quantity
    if isinstance(quantity, str):
        return Formula(parse(quantity, declared, strict=False))
    if isinstance(quantity, float) and math.isfinite(quantity):
        return Formula(Approximate(to_expr(quantity)))
    return Formula(to_expr(quantity, "the quantity"))


def _refuse_undeclared(printed: sp.Expr, symbols: Mapping[str, sp.Symbol]) -> None:
    for name in names_of(printed):
        if name not in symbols:
            raise DomainError(
                f"the printed formula uses {name}, which the quantity does not have"
                f" (if it is meant, give it a range in `where`){did_you_mean(name, symbols)}"
            )


def _refuse_stray_unit(quantity: sp.Expr, printed: sp.Expr, declared: Mapping[str, Any]) -> None:
    """An i or a j that only the quantity has, in an exponent, is most likely meant as √−1."""
    raised = set(names_of(sp.Tuple(*quantity.atoms(sp.exp)))) & set(names_of(quantity))
    for name in sorted({"i", "j"} & raised - {*declared, *names_of(printed)}):
        raise DomainError(
            f"the quantity has {name} as a positive symbol: write \\mathrm{{i}} or sqrt(-1) for "
            f"the imaginary unit, or give {name} a range in `where`"
        )


def _refuse_misspelt(stated: list[str], exprs: sp.Tuple, declared: Mapping[str, Any]) -> None:
    """A name that nothing uses, close to one that was given no range, has lost it that range."""
    used = names_of(exprs)
    for name in stated:
        if name not in used and (
            hint := did_you_mean(name, [n for n in used if n not in declared])
        ):
            raise DomainError(f"{name} is given a range or value, but nothing uses it{hint}")
