"""Compiling expressions to ball arithmetic, which carries a rigorous error bound."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq

from symlib.errors import DomainError
from symlib.expressions.estimates import note_estimate
from symlib.expressions.nodes import NumericalNode
from symlib.expressions.precision import UNDEFINED, RationalBall, to_ball
from symlib.numerics import ball_functions, loops, roots
from symlib.numerics.ball_functions import EXACT_FUNCTIONS, Number
from symlib.numerics.breakpoints import sift_impulses
from symlib.numerics.limits import written_limit
from symlib.numerics.program import (
    COMPOUND,
    RELATIONS,
    STEPS,
    Operation,
    Program,
    arguments_of,
    counting_symbols,
    decide,
    outermost_limit,
    symbols_of,
)

_CONSTANTS: dict[sp.Basic, Callable[[], acb]] = {
    sp.pi: acb.pi,
    sp.E: lambda: acb(1).exp(),
    sp.I: lambda: acb(0, 1),
    sp.EulerGamma: lambda: acb(arb.const_euler()),
    sp.Catalan: lambda: acb(arb.const_catalan()),
    sp.nan: lambda: UNDEFINED,
    sp.zoo: lambda: UNDEFINED,
}


@lru_cache(maxsize=4096)
def compile_balls(expr: sp.Basic, symbols: tuple[sp.Symbol, ...]) -> Callable[..., Any]:
    """A function from balls for `symbols` to the ball of `expr`, at the working precision.

    A Tuple gives a list of balls. A ball that is not finite marks a singular point, or one that
    this precision cannot decide.
    """
    many = isinstance(expr, sp.Tuple)
    program = Program(expr.args if many else [expr], symbols, _translate)

    def evaluate(*values: Any) -> Any:
        results = [_as_ball(z) for z in program.run([_as_number(value) for value in values])]
        return results if many else results[0]

    return evaluate


def _as_number(value: Any) -> Number:
    if type(value) is acb:
        return value
    ball = to_ball(value)
    return ball.exact if isinstance(ball, RationalBall) else ball


def _as_ball(number: Number) -> acb:
    return RationalBall(number) if isinstance(number, fmpq) else number


def _translate(part: sp.Basic) -> Operation:
    if part in _CONSTANTS:
        return Operation(_CONSTANTS[part])
    if part.is_Rational or part.is_Float:
        constant = _as_number(sp.Rational(part))
        return Operation(lambda: constant)
    if part.is_Atom or isinstance(part, sp.CRootOf):
        return Operation(partial(to_ball, part))
    if isinstance(part, COMPOUND):
        symbols = symbols_of(part)
        function = _compile_compound(part, symbols)
        return Operation(lambda *values: _as_number(function(*map(_as_ball, values))), symbols)
    if part.is_Mul and (steps := [each for each in part.args if isinstance(each, STEPS)]):
        rest = sp.Mul(*(each for each in part.args if each is not steps[0]))
        return Operation(_switch, (steps[0], rest))
    if type(part) in EXACT_FUNCTIONS:
        return Operation(EXACT_FUNCTIONS[type(part)], part.args)
    function, operands = _function_of_balls(part)
    if type(part) in (sp.exp, sp.log):  # the commonest, which have no use for an exact argument
        return Operation(lambda z: function(z if isinstance(z, acb) else acb(z)), operands)
    return Operation(lambda *values: function(*map(_as_ball, values)), operands)


def _switch(step: Number, rest: Number) -> Number:
    return step if step == 0 else ball_functions.multiply(step, rest)


def _function_of_balls(part: sp.Basic) -> Operation:
    if (method := ball_functions.method_of(part)) is not None:
        return Operation(method, arguments_of(part))
    if not isinstance(part, sp.Function):
        raise DomainError(f"{type(part).__name__} has no numerical value")
    operands = list(symbols_of(part))
    return Operation(partial(ball_functions.through_sympy, part, operands), operands)


def _compile_compound(part: sp.Basic, symbols: tuple[sp.Symbol, ...]) -> Callable[..., acb]:
    if isinstance(part, NumericalNode):
        return partial(_node, part, symbols)
    if isinstance(part, sp.Piecewise):
        return partial(_piecewise, part, symbols)
    if isinstance(part, sp.Limit):
        return partial(_limit, part, symbols)
    if isinstance(part, sp.RootSum):
        coefficients = compile_balls(sp.Tuple(*part.poly.all_coeffs()), symbols)
        term = compile_balls(part.fun.expr, (*symbols, *part.fun.variables))
        return lambda *values: sum(
            (term(*values, root) for root in roots.ball_roots(coefficients(*values))), acb(0)
        )
    body, variable, low, high = outermost_limit(part)
    if isinstance(part, sp.Integral) and body.has(sp.DiracDelta):
        return compile_balls(sift_impulses(body, variable, low, high), symbols)
    return partial(_loop, part, symbols)


def _node(node: NumericalNode, symbols: tuple[sp.Symbol, ...], *values: acb) -> acb:
    if node.estimated_by:
        note_estimate(node.estimated_by)
    return node.ball(dict(zip(symbols, values, strict=True)))


def _loop(part: sp.Expr, symbols: tuple[sp.Symbol, ...], *values: acb) -> acb:
    known = dict(zip(symbols, values, strict=True))
    return loops.evaluate(part, loops.BallPoints.at(known, compile_balls, loops.evaluate))[0]


def _limit(part: sp.Limit, symbols: tuple[sp.Symbol, ...], *values: acb) -> acb:
    body, variable, place, _ = part.args
    if variable.name in counting_symbols(body):
        raise DomainError("a limit in the number of terms has no method: write a series up to oo")
    return written_limit(
        part,
        partial(compile_balls(body, (*symbols, variable)), *values),
        partial(compile_balls(place, symbols), *values),
        dict(zip(symbols, values, strict=True)),
    )


def _piecewise(part: sp.Piecewise, symbols: tuple[sp.Symbol, ...], *values: acb) -> acb:
    for branch, condition in part.args:
        truth = truth_in_balls(condition, symbols, *values)
        if truth:
            return compile_balls(branch, symbols)(*values) if truth == 1 else UNDEFINED
    return UNDEFINED


def truth_in_balls(condition: sp.Basic, symbols: tuple[sp.Symbol, ...], *values: acb) -> float:
    """1 if the condition holds, 0 if it does not, and ½ if this precision cannot tell."""

    def compare(relation: sp.Basic) -> float:
        left, right = map(_as_number, compile_balls(sp.Tuple(*relation.args), symbols)(*values))
        gap = ball_functions.add(left, -right)
        if relation.rel_op in ("==", "!=") and gap != 0:
            return float(relation.rel_op == "!=")
        side = ball_functions.sign(gap)
        return 0.5 if side is None else float(RELATIONS[relation.rel_op](side, 0))

    return decide(condition, compare)
