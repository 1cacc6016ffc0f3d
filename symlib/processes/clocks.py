"""Functions of time: their limits, and when they reach a value."""

from collections.abc import Mapping
from contextlib import suppress

import sympy as sp
from flint import acb, arb, ctx
from sympy.solvers.solveset import invert_real

from symlib.checking.generic import vanishes
from symlib.distributions.tails import limit_at_end
from symlib.errors import DomainError
from symlib.expressions.inputs import Parameter, to_expr
from symlib.expressions.nodes import BindingNode
from symlib.expressions.opaque import opaquely
from symlib.expressions.powers import power, replaced
from symlib.expressions.precision import UNDEFINED
from symlib.expressions.symbols import sorted_symbols, substitute, t
from symlib.numerics.balls import compile_balls
from symlib.transforms.integrals.primitives import smooth_pieces

_LARGEST_POWER = 4096


def depends_on_time(expr: sp.Basic) -> bool:
    """Whether `expr` holds a symbol named t."""
    return any(symbol.name == t.name for symbol in expr.free_symbols)


def limit_in_time(expr: sp.Expr) -> sp.Expr | None:
    """lim expr as t → ∞, or None if it is not found."""
    last = pieces[-1][2] if (pieces := smooth_pieces(expr, t)) else expr
    limit = (
        None if last.has(sp.Integral, sp.polylog, sp.Piecewise) else limit_at_end(last, t, sp.oo)
    )
    is_plain = limit is not None and not limit.has(t, sp.zoo, sp.oo, -sp.oo)
    return limit if is_plain or limit is sp.oo else None


def time_to_reach(increasing: sp.Expr, level: sp.Expr, after: sp.Expr = sp.S.Zero) -> sp.Expr:
    """The first t > `after` at which a nondecreasing function of t passes `level`.

    The function does not start above `level`. The time is ∞ if it never passes.
    """
    for start, end, piece in smooth_pieces(increasing, t) or ():
        passes = sp.true if end is sp.oo else replaced(piece, {t: end}) > level
        if passes == sp.true and (end > after) == sp.true:
            return time_to_reach(piece, level, sp.Max(after, start)) if piece.has(t) else sp.oo
        if passes != sp.false and (end <= after) != sp.true:
            break
    time = _solved(increasing, level)
    if time is None:
        elapsed = sp.Dummy("u", positive=True)
        time = after + FirstRoot(replaced(increasing, {t: after + elapsed}) - level, elapsed)
    top = limit_in_time(increasing)
    return time if top in (None, sp.oo) else sp.Piecewise((time, level < top), (sp.oo, True))


def _solved(increasing: sp.Expr, level: sp.Expr) -> sp.Expr | None:
    if increasing.is_polynomial(t) and increasing.diff(t, 3) == 0 != increasing.diff(t, 2):
        slopes = (increasing.diff(t, 2) / 2, increasing.diff(t), increasing - level)
        a, b, c = (replaced(each, {t: sp.S.Zero}) for each in slopes)
        return (power(opaquely(sp.expand, b**2 - 4 * a * c), sp.S.Half) - b) / (2 * a)
    target = sp.Dummy("level", positive=True)
    offset, rest = opaquely(sp.expand_mul, increasing).as_independent(t, as_Add=True)
    if rest.count(t) != 1 or rest.has(sp.Integral, sp.Min, sp.Max, sp.Piecewise):
        return None
    scale, rest = rest.as_independent(t, as_Add=False)
    with suppress(NotImplementedError, ValueError):
        isolated, values = invert_real(rest, target, t)
        found = [value for each in values.atoms(sp.FiniteSet) for value in each]
        found = [value for value in found if not value.is_negative and value.has(target)]
        if isolated == t and len(found) == 1:
            return replaced(found[0], {target: (level - offset) / scale})
    return None


class FirstRoot(BindingNode):
    """The first u > 0 at which a nondecreasing function of u passes 0, or ∞ if it never does."""

    def ball(self, values: Mapping[sp.Symbol, acb]) -> acb:
        """Bisection, for as long as the sign of the function can be told."""
        body, variable = self.args[:2]
        others = sorted_symbols(body.free_symbols - {variable})
        compiled = compile_balls(body, (variable, *others))

        def function(u: arb) -> arb:
            return compiled(acb(u), *(values[symbol] for symbol in others)).real

        low, high = arb(0), arb(1)
        while not function(high) > 0:
            if high > arb(2) ** _LARGEST_POWER:
                return acb(arb.pos_inf()) if function(high) < 0 else UNDEFINED
            low, high = (high if function(high) < 0 else low), 4 * high
        while high - low > high * arb(2) ** (8 - ctx.prec) and high > arb(2) ** -_LARGEST_POWER:
            # Two probes, so that a root which is hit exactly does not stop the search.
            left, right = ((low * k + high * (16 - k)) / 16 for k in (9, 7))
            passed, short = function(right.mid()) > 0, function(left.mid()) < 0
            if not (passed or short):
                break
            low, high = (left.mid() if short else low), (right.mid() if passed else high)
        return acb(low.union(high))


def require_clock(clock: sp.Expr) -> None:
    """Raise DomainError unless `clock` is a function of t that starts from 0."""
    if not depends_on_time(clock):
        raise DomainError(f"a clock must depend on t, but is {clock}")
    if clock.has(sp.floor, sp.ceiling, sp.frac, sp.Mod):
        raise DomainError(f"a clock must be continuous, but {clock} jumps")
    if not vanishes(start := replaced(clock, {t: sp.S.Zero})):
        raise DomainError(f"a clock must be 0 at t = 0, but {clock} is {start}")


def in_time(value: Parameter, name: str) -> sp.Expr:
    """The expression of a parameter, in which any symbol named t is time."""
    return substitute(to_expr(value, name), {t.name: t})


def fixed_time(value: Parameter) -> sp.Expr:
    """The expression of an instant, which cannot itself depend on time."""
    time = to_expr(value, "time")
    if depends_on_time(time):
        raise DomainError(f"time must be one instant, but {time} depends on t")
    return time
