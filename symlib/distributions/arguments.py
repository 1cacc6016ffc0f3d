"""Functions and counts that users give to laws, converted."""

import sympy as sp

from symlib.distributions.definition import Function
from symlib.errors import DomainError
from symlib.expressions.binding import put
from symlib.expressions.inputs import Parameter, to_expr
from symlib.expressions.parsing import parse
from symlib.expressions.symbols import names_of, t, x
from symlib.formula import Formula


def as_function(
    formula: Parameter, role: str, variable: str = x.name, *, is_signed: bool = False
) -> Function:
    """A formula in `variable`, or a Python function of a SymPy symbol, as such a function."""
    place = sp.Symbol(variable, **{"real" if is_signed else "positive": True})
    if isinstance(formula, str):
        body = parse(formula, [place], strict=False)
    elif callable(formula) and not isinstance(formula, Formula | sp.Expr):
        body = _traced(formula, place := sp.Dummy(**place.assumptions0), role)
    else:
        body = to_expr(formula(place) if isinstance(formula, sp.Lambda) else formula, role)
    own = [each for each in body.free_symbols if each == place or each.name == variable]
    if not own and t.name in names_of(body):
        raise DomainError(f"{role} has t but no {variable}: write it in {variable}")
    if is_signed and body in own and body.is_positive:
        raise DomainError(
            f"{role} is just a positive {variable}, as SymPy makes of Abs({variable}): the law may "
            "be negative, so give the formula as text, or in a real symbol"
        )
    return lambda y: put(body, dict.fromkeys(own, y))


def _traced(function: Function, place: sp.Symbol, role: str) -> sp.Expr:
    try:
        return to_expr(function(place), role)
    except (TypeError, AttributeError) as error:
        raise DomainError(
            f"{role} failed on a SymPy symbol: write it with sympy.exp, sympy.Piecewise and "
            f"their like, not with math, NumPy or `if` ({error})"
        ) from error


def as_count(count: sp.Expr) -> sp.Expr:
    """`count` with its symbols taken as integers, if that makes it whole."""
    whole = {
        z: sp.Symbol(z.name, integer=True, **({"nonnegative": True} if z.is_nonnegative else {}))
        for z in count.free_symbols
        if not z.is_integer
    }
    found = count.xreplace(whole)
    return found if found.is_integer else count


def whole(value: Parameter, name: str) -> sp.Expr:
    """`value`, which must be a whole number, or become one with whole values of its symbols."""
    if not (count := as_count(to_expr(value, name))).is_integer:
        raise DomainError(f"{name} must be a whole number, but is {count}")
    return count
