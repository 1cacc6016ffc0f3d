"""The variables of sums, integrals and limits, kept where they belong.

SymPy lets a sum capture a symbol that is put into it, and lets its own variable out when it lifts
the cases of a Piecewise over an outer sum.
"""

import itertools
from collections.abc import Collection, Iterable, Iterator, Mapping

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from symlib.expressions.powers import rebuilt, replaced


def put(expr: sp.Basic, values: Mapping[sp.Symbol, sp.Basic]) -> sp.Basic:
    """`expr` with values in the places of free symbols, all at once, and none of them captured."""
    values = {symbol: value for symbol, value in values.items() if value != symbol}
    if not values:
        return expr
    incoming = (symbol for value in values.values() for symbol in _symbols_of(value))
    return replaced(renamed_apart(expr, [*values, *incoming]), values)


def renamed_apart(expr: sp.Basic, symbols: Iterable[sp.Symbol]) -> sp.Basic:
    """`expr` with a new name for each bound variable that could be taken for one of `symbols`."""
    keys = set(map(_key, symbols))
    clashing = {variable for variable in bound_variables(expr) if _key(variable) in keys}
    if not clashing:
        return expr
    taken = {*keys, *(symbol.name for symbol in expr.atoms(sp.Symbol))}
    return _renamed(expr, {old: _fresh(old, taken) for old in sp.ordered(clashing)}, frozenset())


def bound_variables(expr: sp.Basic) -> set[sp.Symbol]:
    """The variables of all the sums, integrals and their like in `expr`."""
    return {variable for part in sp.preorder_traversal(expr) for variable in _variables(part)}


def unliftable(expr: sp.Basic, variable: sp.Symbol | None = None) -> sp.Basic:
    """`expr`, fit to be summed or integrated over `variable`, or without one to be a condition.

    Cases that turn on the variable of an inner sum are written with steps, which SymPy leaves.
    """
    if not expr.has(sp.Piecewise):
        return expr

    def rewritten(part: sp.Basic, inner: frozenset[sp.Symbol]) -> sp.Basic:
        arguments = [rewritten(each, inner.union(_variables(part))) for each in part.args]
        if isinstance(part, sp.Piecewise) and (variable is None or part.has(variable)):
            cases = [each.args for each in arguments]
            if any(condition.free_symbols & inner for _, condition in cases):
                return _with_steps(cases)
        return part if arguments == list(part.args) else rebuilt(part, *arguments)

    return rewritten(expr, frozenset())


def _symbols_of(value: object) -> Iterable[sp.Symbol]:
    return getattr(value, "free_symbols", ())


def _key(symbol: sp.Symbol) -> object:
    """Symbols are matched by name, but a Dummy is only itself."""
    return symbol if symbol.is_Dummy else symbol.name


def _fresh(old: sp.Symbol, taken: set[object]) -> sp.Symbol:
    if old.is_Dummy:
        return sp.Dummy(old.name, **old.assumptions0)
    name = next(name for n in itertools.count(1) if (name := f"{old.name}_{n}") not in taken)
    taken.add(name)
    return sp.Symbol(name, **old.assumptions0)


def _variables(part: sp.Basic) -> Collection[sp.Symbol]:
    if isinstance(part, sp.Limit):
        return [part.args[1]]
    if isinstance(part, sp.RootSum):
        return part.poly.gens
    return getattr(part, "bound_symbols", ())


def _renamed(
    part: sp.Basic, names: Mapping[sp.Symbol, sp.Symbol], bound: frozenset[sp.Symbol]
) -> sp.Basic:
    if part.is_Symbol:
        return names.get(part, part) if part in bound else part
    inside = bound.union(_variables(part))
    if isinstance(part, ExprWithLimits):  # a limit's ends lie within the later limits only
        arguments = [_renamed(part.function, names, inside)]
        for index, (variable, *ends) in enumerate(part.limits):
            around = bound.union(each[0] for each in part.limits[index + 1 :] if len(each) > 1)
            ends = [_renamed(end, names, around) for end in ends]
            arguments.append(sp.Tuple(_renamed(variable, names, inside if ends else around), *ends))
    else:  # all others bind in their first two arguments
        reach = len(part.args) if isinstance(part, sp.RootSum) else 2
        scopes = (inside if index < reach else bound for index in range(len(part.args)))
        arguments = list(map(_renamed, part.args, itertools.repeat(names), scopes))
    return part if arguments == list(part.args) else rebuilt(part, *arguments)


def _with_steps(cases: Iterable[tuple[sp.Expr, sp.Basic]]) -> sp.Expr:
    terms, unmet = [], sp.true
    for value, condition in cases:
        terms += [steps * value for steps in _steps(sp.to_nnf(unmet & condition))]
        unmet &= ~condition
    if condition is not sp.true:  # where no case holds, log 0 leaves it without a value
        terms.append(sp.log(1 - sp.Add(*_steps(sp.to_nnf(unmet)))))
    return sp.Add(*terms)


def _steps(condition: sp.Basic) -> Iterator[sp.Expr]:
    """Products of steps, of which just one is 1 where `condition` holds, and none elsewhere."""
    if isinstance(condition, sp.And):
        yield from itertools.starmap(sp.Mul, itertools.product(*map(_steps, condition.args)))
    elif isinstance(condition, sp.Or):
        first, *others = condition.args
        yield from _steps(first)
        yield from _steps(sp.to_nnf(~first & sp.Or(*others)))
    elif isinstance(condition, sp.Eq | sp.Ne):
        gap, is_equal = condition.lhs - condition.rhs, isinstance(condition, sp.Eq)
        sides = [sp.Heaviside(side, int(is_equal)) for side in (gap, -gap)]
        yield from [sp.Mul(*sides)] if is_equal else sides
    elif condition.is_Relational:
        yield sp.Heaviside(condition.gts - condition.lts, int(isinstance(condition, sp.Ge | sp.Le)))
    elif condition is sp.true:
        yield sp.S.One
