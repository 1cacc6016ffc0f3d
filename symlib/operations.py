"""The Laplace transform and its inverse, as Formulas."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from symlib import transforms
from symlib.checking.premises import Grounds
from symlib.checking.routes import ExpressionRoute, with_grounds
from symlib.errors import DomainError
from symlib.expressions import symbols
from symlib.expressions.binding import put, unliftable
from symlib.expressions.inputs import Parameter, one_of, to_expr
from symlib.expressions.parsing import parse
from symlib.expressions.steps import Step
from symlib.formula import Formula
from symlib.numerics.inversion import InverseLaplace, classical
from symlib.numerics.inversion.callables import original_of_callable
from symlib.numerics.inversion.node import SIDES

METHODS = ("auto", "numerical", *classical.METHODS)
"""The methods of `invert`."""


def invert(
    transform: Parameter,
    s: sp.Symbol | str = symbols.s,
    t: Parameter = symbols.t,
    *,
    method: str = "auto",
    side: str = "right",
) -> Formula:
    """The original f(t) of the transform F(s) = ∫₀^∞ e^(−st) f(t) dt.

    The result is a closed form where the rules find one, and otherwise a numerical Formula.
    `method="numerical"` skips the search, and "talbot", "euler", "dehoog" or "stehfest" names the
    method. `t` may be any expression. At a jump the value is the limit from `side`.

    The transform may be a Python function of s. If it cannot take a SymPy symbol, it has the weaker
    guarantee of `invert_callable`.
    """
    one_of(method, METHODS, "method")
    one_of(side, SIDES, "side")
    if callable(transform) and not isinstance(transform, Formula | sp.Expr):
        return _invert_function(transform, s, t, method, side)
    requires = transform.requires if isinstance(transform, Formula) else ()
    earlier = transform.steps if isinstance(transform, Formula) else ()
    grounds = _grounds_of(transform)
    expr, variable = _function_of(transform, s, "the transform")
    at = _matching(expr, t)
    if _occurs(variable, at):
        raise DomainError(f"the transform variable and the time are both called {variable.name}")
    if not variable.is_Dummy and at == symbols.t and _occurs(at, expr):
        raise DomainError("the transform holds t, which is the variable of its original")
    if isinstance(transform, str):
        require_variable(expr, variable.name)

    def numerical(chosen: str) -> sp.Expr:
        return InverseLaplace(expr, variable, at, method=chosen, side=side)

    found = transforms.invert_exactly(expr, variable, at, side=side) if method == "auto" else None
    if found is not None:
        route = ExpressionRoute("numerical inversion", numerical("auto")).resting_on(grounds)
        return Formula(found.expr, steps=(*earlier, *found.steps), requires=requires, route=route)
    original, second = map(numerical, _two_methods(method))
    return Formula(
        original,
        steps=(*earlier, Step("Invert numerically", original)),
        requires=requires,
        route=ExpressionRoute("numerical inversion by another method", second).resting_on(grounds),
    )


def require_variable(transform: sp.Expr, name: str) -> None:
    """Refuse a transform, read from text, that has symbols but not its own variable."""
    if (names := symbols.names_of(transform)) and name not in names:
        raise DomainError(f"the transform has {', '.join(names)} but no {name}: write it in {name}")


def _invert_function(
    function: Callable[[Any], Any], s: sp.Symbol | str, t: Parameter, method: str, side: str
) -> Formula:
    """A function that takes a symbol is as good as an expression. Any other is only sampled."""
    variable = sp.Symbol(_name(s))
    try:
        traced = function(variable)
    except (TypeError, ValueError, AttributeError):
        traced = None
    if isinstance(traced, sp.Expr):
        return invert(traced, variable, t, method=method, side=side)
    at = to_expr(t, "t")
    original, second = (original_of_callable(function, at, each) for each in _two_methods(method))
    step = Step("Invert a Python function numerically; its singularities are found by sampling")
    route = ExpressionRoute("numerical inversion by another method", second)
    return Formula(original, steps=[step], route=route)


def laplace(
    original: Parameter, t: sp.Symbol | str = symbols.t, s: Parameter = symbols.s
) -> Formula:
    """The transform F(s) = ∫₀^∞ e^(−st) f(t) dt: a closed form, or else the integral.

    Left of the half-plane where the integral converges, a closed form is its continuation.
    """
    requires = original.requires if isinstance(original, Formula) else ()
    expr, variable = _function_of(original, t, "the function", positive=True)
    at = sp.Symbol(_name(s)) if isinstance(s, str) and _is_name(s) else to_expr(s, "s")
    if _occurs(variable, at):
        raise DomainError(f"the time and the transform variable are both called {variable.name}")
    if at == symbols.s and _occurs(at, expr):
        raise DomainError("the function holds s, which is the variable of its transform")
    integral = sp.Integral(
        sp.exp(-at * variable) * unliftable(expr, variable), (variable, 0, sp.oo)
    )
    free = at if at.is_Symbol and not expr.has(at) else sp.Dummy("s")
    found = transforms.transform_exactly(expr, variable, free, to_invert=False)
    if found is None:
        steps, premises = [Step("Integrate numerically", integral)], _grounds_of(original)
        return Formula(integral, steps=steps, requires=requires, route=with_grounds(None, premises))
    route = ExpressionRoute("quadrature", integral).resting_on(_grounds_of(original))
    return Formula(put(found.expr, {free: at}), steps=found.steps, requires=requires, route=route)


def _grounds_of(value: object) -> tuple[Grounds, ...]:
    """The premises of a Formula, on which whatever is made of it rests too."""
    return value.route.grounds if isinstance(value, Formula) and value.route else ()


def _two_methods(method: str) -> tuple[str, str]:
    """The numerical method that gives the value, and the one that checks it."""
    return (method, "auto") if method in classical.METHODS else ("auto", "independent")


def _occurs(variable: sp.Symbol, expr: sp.Expr) -> bool:
    """Symbols are matched by name, but a Dummy is only itself."""
    if isinstance(variable, sp.Dummy):
        return variable in expr.free_symbols
    return any(s.name == variable.name and not s.is_Dummy for s in expr.free_symbols)


def _is_name(text: str) -> bool:
    return bool(parse(text).is_Symbol)


def _name(variable: sp.Symbol | str) -> str:
    symbol = parse(variable) if isinstance(variable, str) else variable
    if not isinstance(symbol, sp.Symbol):
        raise DomainError(f"a variable must be a symbol or its name, but is {variable!r}")
    return str(symbol.name)


def _function_of(
    function: Parameter, variable: sp.Symbol | str, role: str, **assumptions: bool
) -> tuple[sp.Expr, sp.Symbol]:
    """The expression and its variable, which gets these assumptions in place of its own."""
    name = _name(variable)
    if isinstance(variable, sp.Dummy):
        expr, fresh = to_expr(function, role), sp.Dummy(name, **assumptions)
        is_suitable = bool(variable.is_positive) == bool(fresh.is_positive)
        return (expr, variable) if is_suitable else (put(expr, {variable: fresh}), fresh)
    fresh = sp.Symbol(name, **assumptions)
    if isinstance(function, str):
        return parse(function, [fresh], strict=False), fresh
    expr = to_expr(function, role)
    namesakes = [s for s in expr.free_symbols if s.name == name and not isinstance(s, sp.Dummy)]
    return put(expr, dict.fromkeys(namesakes, fresh)), fresh


def _matching(expr: sp.Expr, value: Parameter) -> sp.Expr:
    """The value as an expression; text uses the symbols of `expr` where it names them."""
    if isinstance(value, str):
        return parse(value, expr.free_symbols, strict=False)
    return to_expr(value, "t")
