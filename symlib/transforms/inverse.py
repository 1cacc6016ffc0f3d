"""Exact inversion of a Laplace transform."""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from symlib.expressions.binding import renamed_apart
from symlib.expressions.inputs import one_of
from symlib.expressions.powers import replaced
from symlib.expressions.sizes import EXPONENT
from symlib.expressions.special import GammaP, GammaQ
from symlib.expressions.steps import Derived, Step
from symlib.numerics.inversion.node import SIDES
from symlib.transforms.delays import Delays, Impulse
from symlib.transforms.normal_form import normal_form
from symlib.transforms.orders import with_high_orders_hidden
from symlib.transforms.ratios import TooLarge
from symlib.transforms.rules import RULES
from symlib.transforms.search import Search
from symlib.transforms.terms import NoClosedForm, S, T
from symlib.transforms.tidying import tidy

MAX_STEPS = 24

# With a positive variable, SymPy would simplify these as if they were analytic.
_NOT_ANALYTIC = (sp.Abs, sp.re, sp.im, sp.arg, sp.sign, sp.conjugate, sp.Heaviside, sp.DiracDelta)
_UNDEFINED = (sp.nan, sp.zoo)
_ERLANG = (
    sp.exp,
    sp.gamma,
    sp.factorial,
    GammaP,
    GammaQ,
    sp.Heaviside,
    sp.DiracDelta,
    sp.Piecewise,
)


def invert_exactly(
    transform: sp.Expr, s: sp.Symbol, at: sp.Expr, side: str = "right"
) -> Derived | None:
    """The f with ∫₀^∞ exp(−st) f(t) dt = transform, at t = `at` ≥ 0, or None if none is found.

    Atoms come as DiracDelta terms. At a jump, the value is the limit from `side`; at 0, f(0+).
    """
    one_of(side, SIDES, "side")
    if isinstance(transform, sp.Piecewise) and not any(case.cond.has(s) for case in transform.args):
        return by_cases(transform, lambda piece: invert_exactly(piece, s, at, side))
    unfit = transform.atoms(*_NOT_ANALYTIC, sp.Min, sp.Max, sp.Piecewise, sp.floor, sp.ceiling)
    if any(part.has(s) for part in unfit) or transform.has(*_UNDEFINED):
        return None
    if (erlang := _of_high_order(transform, s, at, side)) is not None:
        return erlang
    transform = renamed_apart(transform, [s, *at.free_symbols, *transform.free_symbols])
    search = Search(RULES)
    try:
        original = Delays(search, side).original(normal_form(transform.xreplace({s: S})))
    except (NoClosedForm, TooLarge, ZeroDivisionError):
        return None
    expr = _written_at(original.ordinary + original.impulses, at)
    if expr.has(*_UNDEFINED):  # such as sin(t)/t at t = 0, which needs a limit
        return None
    if search.conditions:
        expr = sp.Piecewise((expr, sp.And(*search.conditions)))
    time = at if at.is_Symbol and not transform.has(at) else T
    steps = [replace(step, expr=_written_at(step.expr, time)) for step in search.steps[:MAX_STEPS]]
    return Derived(expr, (*steps, Step("Collect the terms", expr)))


def _of_high_order(transform: sp.Expr, s: sp.Symbol, at: sp.Expr, side: str) -> Derived | None:
    """The original for poles as high as an Erlang law's, if it is made of gamma functions."""
    general, orders = with_high_orders_hidden(transform)
    if not orders or max(orders.values()) > EXPONENT:
        return None
    found = invert_exactly(general, s, at, side)
    if found is None or not all(isinstance(f, _ERLANG) for f in found.expr.atoms(sp.Function)):
        return None
    expr = tidy(replaced(found.expr, orders))
    rules = (Step(step.text) for step in found.steps[:-1])
    return Derived(expr, (*rules, Step("Collect the terms", expr)))


def _written_at(expr: sp.Expr, time: sp.Expr) -> sp.Expr:
    values = {T: time}
    for impulse in expr.atoms(Impulse):
        place, order = impulse.args
        arguments = (place.xreplace({T: time}), order)[: 2 if order else 1]
        values[impulse] = sp.DiracDelta(*arguments, evaluate=False)
    return replaced(expr, values)


def by_cases(expr: sp.Piecewise, derive: Callable[[sp.Expr], Derived | None]) -> Derived | None:
    """What `derive` makes of each case of an expression that has cases in its parameters."""
    cases, steps = [], list[Step]()
    for piece, condition in expr.args:
        if (derived := derive(piece)) is None:
            return None
        cases.append((derived.expr, condition))
        steps += derived.steps
    return Derived(sp.Piecewise(*cases), tuple(steps))
