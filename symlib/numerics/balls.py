"""Compiling expressions to ball arithmetic, which carries a rigorous error bound."""

import operator
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq

from symlib.errors import DomainError
from symlib.expressions.nodes import NumericalNode
from symlib.expressions.precision import UNDEFINED, RationalBall, to_ball
from symlib.expressions.special.base import SpecialFunction
from symlib.numerics import ball_functions, ball_quadrature, ball_series, ball_waves, roots
from symlib.numerics.ball_functions import EXACT_FUNCTIONS, FUNCTIONS, Number
from symlib.numerics.breakpoints import breakpoints, has_hidden_steps, sift_impulses, staircases
from symlib.numerics.limits import written_limit
from symlib.numerics.program import (
    COMPOUND,
    STEPS,
    Operation,
    Program,
    counting_symbols,
    decide,
    is_closed_form,
    outermost_limit,
    symbols_of,
)

RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}

_CONSTANTS: dict[sp.Basic, Callable[[], acb]] = {
    sp.pi: acb.pi,
    sp.E: lambda: acb(1).exp(),
    sp.I: lambda: acb(0, 1),
    sp.EulerGamma: lambda: acb(arb.const_euler()),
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
    ball = value if isinstance(value, acb) else to_ball(value)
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
    return Operation(lambda *values: function(*map(_as_ball, values)), operands)


def _switch(step: Number, rest: Number) -> Number:
    return step if step == 0 else ball_functions.multiply(step, rest)


def _function_of_balls(part: sp.Basic) -> Operation:
    if isinstance(part, SpecialFunction):
        return Operation(type(part).ball, part.args)
    if isinstance(part, sp.hyper):
        function = partial(ball_functions.hypergeometric, len(part.ap))
        return Operation(function, (*part.ap, *part.bq, part.argument))
    if type(part) in FUNCTIONS:
        return Operation(FUNCTIONS[type(part)], part.args)
    if not isinstance(part, sp.Function):
        raise DomainError(f"{type(part).__name__} has no numerical value")
    operands = list(symbols_of(part))
    return Operation(partial(ball_functions.through_sympy, part, operands), operands)


def _compile_compound(part: sp.Basic, symbols: tuple[sp.Symbol, ...]) -> Callable[..., acb]:
    if isinstance(part, NumericalNode):
        return lambda *values: part.ball(dict(zip(symbols, values, strict=True)))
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
    plain = _compile_loop(part, symbols)
    is_endless = high is sp.oo and not isinstance(part, sp.Product) and is_closed_form(body)
    if not (is_endless and ball_waves.frequencies(body, variable)):
        return plain
    has_steps = has_hidden_steps(body, variable) or staircases(body, variable)
    return plain if has_steps else _compile_waves(part, symbols, plain)


def _compile_waves(
    loop: sp.Expr, symbols: tuple[sp.Symbol, ...], plain: Callable[..., acb]
) -> Callable[..., acb]:
    """A Fourier integral or series by the method for waves, or else by the `plain` one."""
    body, variable, low, high = outermost_limit(loop)
    slopes = compile_balls(sp.Tuple(*ball_waves.frequencies(body, variable)), symbols)
    term = compile_balls(body, (*symbols, variable))
    if isinstance(loop, sp.Sum):
        ends = compile_balls(sp.Tuple(low, high), symbols)

        def faded(*values: acb) -> acb:
            return ball_waves.add_up(partial(term, *values), slopes(*values), *ends(*values))

    else:
        steady = compile_balls(ball_waves.steady_part(body, variable), (*symbols, variable))
        marks = compile_balls(sp.Tuple(low, high, *breakpoints(body, variable)), symbols)

        def faded(*values: acb) -> acb:
            parts = partial(term, *values), partial(steady, *values)
            return ball_waves.integrate(*parts, slopes(*values), *marks(*values))

    return lambda *values: found if (found := faded(*values)).is_finite() else plain(*values)


def _compile_loop(part: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> Callable[..., acb]:
    body, variable, low, high = outermost_limit(part)
    term = compile_balls(body, (*symbols, variable))
    cheap = is_closed_form(body)
    if isinstance(part, sp.Integral):
        marks = compile_balls(sp.Tuple(low, high, *breakpoints(body, variable)), symbols)
        stairs = compile_balls(sp.Tuple(*staircases(body, variable, low, high)), symbols)
        smooth = cheap and not has_hidden_steps(body, variable, low, high)
        integrate = partial(ball_quadrature.integrate, cheap=cheap, smooth=smooth)
        return lambda *values: integrate(
            partial(term, *values), *marks(*values), stairs=stairs(*values)
        )
    ends = compile_balls(sp.Tuple(low, high), symbols)
    loop = ball_series.add_up if isinstance(part, sp.Sum) else ball_series.multiply_out
    return lambda *values: loop(partial(term, *values), *ends(*values))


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
