"""An expression as a straight-line program, in which each distinct part is computed once."""

import itertools
import operator
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symlib.errors import DomainError
from symlib.expressions.nodes import NumericalNode
from symlib.expressions.symbols import sorted_symbols

COMPOUND = (NumericalNode, sp.Piecewise, sp.Integral, sp.Sum, sp.Product, sp.RootSum, sp.Limit)
"""Parts that run programs of their own, given the values of their free symbols."""

STEPS = (sp.Heaviside, sp.DiracDelta, sp.KroneckerDelta)
"""Factors that, where they are 0, make a product 0 whatever the rest of it is."""

RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


class Operation(NamedTuple):
    """How an arithmetic computes one part of an expression: `function` of its `operands`."""

    function: Callable[..., Any]
    operands: Sequence[sp.Basic] = ()


class Program:
    """The instructions that compute `outputs` from `symbols`, in the arithmetic of `translate`."""

    def __init__(
        self,
        outputs: Sequence[sp.Basic],
        symbols: Sequence[sp.Symbol],
        translate: Callable[[sp.Basic], Operation],
    ) -> None:
        slots: dict[sp.Basic, int] = {symbol: slot for slot, symbol in enumerate(symbols)}
        calls: list[tuple[Callable[..., Any], list[int]]] = []

        def place(part: sp.Basic) -> int:
            if part not in slots:
                if isinstance(part, sp.Symbol):
                    raise DomainError(f"no value was given for {part}")
                simpler = in_basic_terms(part)
                if simpler is not None:
                    slots[part] = place(simpler)
                else:
                    function, operands = translate(part)
                    calls.append((function, [place(operand) for operand in operands]))
                    slots[part] = len(symbols) + len(calls) - 1
            return slots[part]

        self.outputs = [place(output) for output in outputs]
        last_use = {slot: index for index, (_, inputs) in enumerate(calls) for slot in inputs}
        self.instructions = [
            (
                function,
                _getter(inputs),
                {i for i in inputs if last_use[i] == index} - set(self.outputs),
            )
            for index, (function, inputs) in enumerate(calls)
        ]

    def run(self, values: Sequence[Any], after: Callable[[Any], Any] | None = None) -> list[Any]:
        """The outputs, for the given values of the symbols. `after` may amend each result."""
        registers = list(values)
        for function, operands, spent in self.instructions:
            result = function(*operands(registers))
            registers.append(result if after is None else after(result))
            for slot in spent:
                registers[slot] = None
        return [registers[slot] for slot in self.outputs]


def _getter(slots: list[int]) -> Callable[[list[Any]], Sequence[Any]]:
    """The quickest way to pick these entries out of a list."""
    if len(slots) > 1:
        return operator.itemgetter(*slots)
    return operator.itemgetter(slice(slots[0], slots[0] + 1) if slots else slice(0))


@lru_cache(maxsize=16384)
def symbols_of(expr: sp.Basic) -> tuple[sp.Symbol, ...]:
    """The free symbols of `expr`, in the order that its compiled form takes them."""
    # SymPy's own search rebuilds each sum that it meets, which is slow for nested ones.
    if isinstance(expr, sp.Sum | sp.Product | sp.Integral) and len(expr.limits[-1]) == 3:
        body, variable, *ends = outermost_limit(expr)
        return sorted_symbols(set(symbols_of(body)) - {variable} | set(symbols_of(sp.Tuple(*ends))))
    if isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.Tuple):
        return sorted_symbols({symbol for part in expr.args for symbol in symbols_of(part)})
    return sorted_symbols(expr.free_symbols)


@lru_cache(maxsize=4096)
def is_closed_form(expr: sp.Basic) -> bool:
    """Whether `expr` holds no integral, infinite sum or product, or unevaluated transform."""
    if expr.has(NumericalNode, sp.Integral, sp.integrals.transforms.IntegralTransform, sp.Limit):
        return False
    loops = expr.atoms(sp.Sum, sp.Product)
    return not any(end.is_infinite for loop in loops for _, *ends in loop.limits for end in ends)


def arguments_of(function: sp.Expr) -> tuple[sp.Expr, ...]:
    """The arguments of a function. Those of pFq are its upper parameters, its lower ones and z."""
    if isinstance(function, sp.hyper):
        return (*function.ap, *function.bq, function.argument)
    return function.args


def outermost_limit(loop: sp.Expr) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The body, variable and two ends of an integral, sum or product."""
    *inner, outer = loop.limits
    if len(outer) != 3:
        raise DomainError(f"{loop} has no limits, so it has no value")
    return (loop.func(loop.function, *inner) if inner else loop.function), *outer


@lru_cache(maxsize=4096)
def with_own_variable(loop: sp.Expr) -> sp.Expr:
    """A loop in a variable that has no sign, and that nothing else in it uses or binds.

    The same few variables serve all loops, so that those of one shape are compiled once.
    """
    body, variable, *ends = outermost_limit(loop)
    is_shared = sp.Tuple(*ends).has(variable) or any(
        variable in getattr(part, "bound_symbols", ()) for part in body.atoms(*COMPOUND)
    )
    if body.has(NumericalNode) and not is_shared:  # which may rely on the sign
        return loop
    variables = (_variable(loop.func is sp.Integral, number) for number in itertools.count())
    fresh = next(each for each in variables if not loop.has(each))
    renamed = body.subs(variable, fresh) if is_shared else body.xreplace({variable: fresh})
    return sp.Expr.__new__(loop.func, renamed, sp.Tuple(fresh, *ends))  # with no rewriting


@cache
def _variable(is_continuous: bool, number: int) -> sp.Symbol:
    return (
        sp.Dummy(f"y{number}", real=True) if is_continuous else sp.Dummy(f"n{number}", integer=True)
    )


@lru_cache(maxsize=4096)
def with_constants_named(
    body: sp.Expr, variable: sp.Symbol
) -> tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]:
    """`body` with a symbol for each part that is worth evaluating only once; and those parts."""
    names: dict[sp.Expr, sp.Symbol] = {}

    def named(part: sp.Expr) -> sp.Expr:
        if variable not in symbols_of(part):
            is_costly = part.has(sp.Function, *COMPOUND) and not part.has(*STEPS)
            return names.setdefault(part, sp.Dummy()) if is_costly else part
        return _with_arguments(part, named)

    return named(body), {symbol: part for part, symbol in names.items()}


@lru_cache(maxsize=4096)
def with_loops_named(body: sp.Expr) -> tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]:
    """`body` with a symbol for each integral and series that it always needs; and those."""
    names: dict[sp.Expr, sp.Symbol] = {}

    def named(part: sp.Expr) -> sp.Expr:
        if isinstance(part, sp.Integral | sp.Sum) and not is_closed_form(part):
            return part if part.has(sp.DiracDelta) else names.setdefault(part, sp.Dummy())
        return _with_arguments(part, named)

    return named(body), {symbol: part for part, symbol in names.items()}


def _with_arguments(part: sp.Expr, change: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """A sum, product, power or exponential with its arguments changed. Anything else is kept."""
    if not (part.is_Add or part.is_Mul or part.is_Pow or isinstance(part, sp.exp)):
        return part
    args = [change(arg) for arg in part.args]
    return part if args == list(part.args) else part.func(*args, evaluate=False)


def counting_symbols(expr: sp.Expr) -> set[str]:
    """The names that must be integers, as they count the terms of a sum or a product."""
    loops = expr.atoms(sp.Sum, sp.Product)
    counts = [end for loop in loops for _, *ends in loop.limits for end in ends]
    counts += [each.args[0] for each in expr.atoms(sp.factorial2)]
    factors = (term.as_coeff_Mul()[1] for count in counts for term in sp.Add.make_args(count))
    return {factor.name for factor in factors if factor in expr.free_symbols}


def decide(condition: sp.Basic, compare: Callable[[sp.Basic], Any]) -> Any:
    """The truth of a condition as 1, 0, or ½ for "cannot tell", given that of each relation."""
    if condition in (sp.true, sp.false):
        return float(bool(condition))
    if isinstance(condition, sp.core.relational.Relational):
        return compare(condition)
    if not isinstance(condition, sp.And | sp.Or):
        normal = sp.to_nnf(condition)
        if normal == condition:
            raise DomainError(f"the condition {condition} cannot be evaluated")
        return decide(normal, compare)
    truth, *others = (decide(part, compare) for part in condition.args)
    side = -1 if isinstance(condition, sp.And) else 1
    for other in others:  # the least or the greatest, for numbers and arrays alike
        truth = (truth + other + side * abs(truth - other)) / 2
    return truth


_IDENTITIES: dict[type, Callable[..., sp.Expr]] = {
    sp.factorial: lambda n: sp.gamma(n + 1),
    sp.factorial2: lambda n: (
        2 ** (n / 2) * sp.gamma(n / 2 + 1) * (2 / sp.pi) ** (sp.sin(sp.pi * n / 2) ** 2 / 2)
    ),
    sp.FallingFactorial: lambda z, n: sp.RisingFactorial(z - n + 1, n, evaluate=False),
    sp.beta: lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b),
    sp.cot: lambda z: sp.cos(z) / sp.sin(z),
    sp.sec: lambda z: 1 / sp.cos(z),
    sp.csc: lambda z: 1 / sp.sin(z),
    sp.coth: lambda z: 1 / sp.tanh(z),
    sp.sech: lambda z: 1 / sp.cosh(z),
    sp.csch: lambda z: 1 / sp.sinh(z),
    sp.acot: lambda z: sp.atan(1 / z),
    sp.acoth: lambda z: sp.atanh(1 / z),
    sp.asec: lambda z: sp.acos(1 / z),
    sp.acsc: lambda z: sp.asin(1 / z),
    sp.asech: lambda z: sp.acosh(1 / z),
    sp.acsch: lambda z: sp.asinh(1 / z),
    sp.frac: lambda z: z - sp.floor(z),
    sp.Mod: lambda a, b: a - b * sp.floor(a / b),
    sp.exp_polar: sp.exp,
    sp.polar_lift: lambda z: z,
    sp.UnevaluatedExpr: lambda z: z,
    sp.laguerre: lambda n, z: sp.hyper([-n], [1], z),
}


def in_basic_terms(part: sp.Basic) -> sp.Basic | None:
    """An equal expression in functions that the arithmetics know, if `part` needs one."""
    if isinstance(part, AppliedUndef):
        raise DomainError(f"{part.func} is an unknown function, so {part} has no value")
    if type(part) in _IDENTITIES:
        return _IDENTITIES[type(part)](*part.args)
    if isinstance(part, sp.Derivative | sp.Subs | sp.integrals.transforms.IntegralTransform):
        done = part.doit(deep=False)
        if done.has(type(part)):
            raise DomainError(f"{part} cannot be evaluated")
        return done
    return None
