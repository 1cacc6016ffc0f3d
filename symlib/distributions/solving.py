"""The inverse of a monotone function: in closed form, or else as a node that finds it."""

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np
import sympy as sp
from flint import acb, arb, ctx

from symlib.distributions.factors import elementary, neat, spread
from symlib.distributions.trials import Curve, Span, curves
from symlib.errors import SymlibError
from symlib.expressions.binding import put
from symlib.expressions.nodes import BindingNode
from symlib.expressions.powers import power
from symlib.expressions.precision import UNDEFINED
from symlib.expressions.requirements import Requirement
from symlib.expressions.symbols import sorted_symbols
from symlib.numerics.balls import compile_balls
from symlib.numerics.evaluate import evaluate_arrays
from symlib.numerics.program import is_closed_form

_LEVEL = sp.Dummy("<level>", real=True)
_INVERSES = {
    sp.exp: sp.log,
    sp.log: sp.exp,
    sp.erf: sp.erfinv,
    sp.erfc: sp.erfcinv,
    sp.atan: sp.tan,
    sp.tan: sp.atan,
    sp.asin: sp.sin,
    sp.sin: sp.asin,
    sp.acos: sp.cos,
    sp.cos: sp.acos,
    sp.tanh: sp.atanh,
    sp.atanh: sp.tanh,
    sp.sinh: sp.asinh,
    sp.asinh: sp.sinh,
}
_FARTHEST = 4096  # binary orders of magnitude


def inverse(
    function: sp.Expr, y: sp.Symbol, span: Span, level: sp.Expr, requires: Iterable[Requirement]
) -> sp.Expr | None:
    """The y in the span at which a monotone function equals `level`, if it has a closed form.

    Each branch of a root or of Lambert's W is a candidate. The one that gives back the trial
    places of the span is kept.
    """
    if not is_closed_form(function):
        return None
    forms = dict.fromkeys([function, neat(elementary(function))])
    for candidate in (each for form in forms for each in solutions(form, y, _LEVEL)):
        verdicts = {_gives_back(candidate, each) for each in curves(function, y, span, requires)}
        if verdicts - {None} == {True}:
            return put(candidate, {_LEVEL: level})
    return None


def _gives_back(candidate: sp.Expr, curve: Curve) -> bool | None:
    """Whether the candidate undoes the curve, at a few places where that is steep enough."""
    values, places = curve.values.real, curve.places
    errors = curve.errors + 1e-15 * np.abs(values)
    if values.size < 2:
        return None
    with np.errstate(all="ignore"):
        is_steep = np.abs(np.diff(values, append=values[-1])) > 1e7 * errors
        rows = np.flatnonzero(is_steep & (np.abs(values) > 1e-200) & (np.abs(values) < 1e200))
    point = {name: float(value) for name, value in curve.point.items()}
    agreed = None
    for row in rows[:: rows.size // 6 + 1]:
        try:
            found = evaluate_arrays(candidate, {**point, _LEVEL.name: values[row]})
        except SymlibError:
            continue
        if not abs(found - places[row]) < 1e-3 * np.gradient(places)[row]:
            return False
        agreed = True
    return agreed


def solutions(f: sp.Expr, y: sp.Symbol, level: sp.Expr) -> Iterator[sp.Expr]:
    """Candidates for the y with f = level, by undoing one operation after another."""
    if f == y:
        yield level
    elif not f.has(y):
        return
    elif f.is_Add and (split := f.as_independent(y, as_Add=True))[0] != 0:
        yield from solutions(split[1], y, level - split[0])
    elif f.is_Mul and (split := f.as_independent(y, as_Add=False))[0] != 1:
        yield from solutions(split[1], y, level / split[0])
    elif f.is_Pow and not f.exp.has(y):
        root = power(level, 1 / f.exp)
        for value in (root, -root) if f.exp.is_even else (root,):
            yield from solutions(f.base, y, value)
    elif f.is_Pow and not f.base.has(y):
        yield from solutions(f.exp, y, sp.log(level) / sp.log(f.base))
    elif f.func in _INVERSES:
        yield from solutions(f.args[0], y, _INVERSES[f.func](level))
    else:
        for part, value in _through_a_part(f, y, level):
            yield from solutions(part, y, value)


def _through_a_part(f: sp.Expr, y: sp.Symbol, level: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """(u, its value) for a part u in which the equation is quadratic, or of Lambert's kind."""
    u = sp.Dummy(positive=True)
    f = sp.factor_terms(f) if f.is_Add and f.has(sp.exp) else f
    repeated = (each for each in f.atoms(sp.exp, sp.Pow, sp.log) if each.has(y) and each != f)
    for part in [y, *sp.ordered(repeated)]:
        rewritten = (f if part == y else spread(f, y)).subs(spread(part, y), u)
        for equation in (rewritten, f.subs(part, u)):
            if not equation.has(y):
                yield from ((part, each) for each in _quadratic(equation - level, u))
                yield from ((part, each) for each in _lambert(equation, u, level))
                break


def _quadratic(gap: sp.Expr, u: sp.Symbol) -> Iterator[sp.Expr]:
    if not gap.is_rational_function(u) or any(
        abs(p.exp) > 2 for p in gap.atoms(sp.Pow) if p.has(u)
    ):
        return
    numerator = gap.as_numer_denom()[0]
    if numerator.diff(u, 3).expand() == 0:
        c, b, a = (numerator.diff(u, n).subs(u, 0) / sp.factorial(n) for n in range(3))
        if a == 0:
            yield sp.factor_terms(-c / b)
        else:
            yield from ((sign * sp.sqrt(b**2 - 4 * a * c) - b) / (2 * a) for sign in (1, -1))


def _lambert(f: sp.Expr, u: sp.Symbol, level: sp.Expr) -> Iterator[sp.Expr]:
    """The solutions of (a + b·u)ᵖ·exp(c·u + d) = level, and of a sum that is its logarithm."""
    if f.is_Add:
        linear = sp.Add(*(term for term in f.args if not term.diff(u).has(u)))
        scale, other = (f - linear).as_independent(u, as_Add=False)
        if isinstance(other, sp.log):
            yield from _lambert(other.args[0] * sp.exp(linear / scale), u, sp.exp(level / scale))
        elif isinstance(other, sp.exp):
            yield from _lambert((level - linear) / other, u, scale)
        return
    constant, varying = f.as_independent(u, as_Add=False)
    growths, others = sp.sift(sp.Mul.make_args(varying), lambda e: e.func is sp.exp, binary=True)
    exponent, (base, order) = sp.Add(*(e.exp for e in growths)), sp.Mul(*others).as_base_exp()
    b, c = base.diff(u), exponent.diff(u) / order
    if b == 0 or c == 0 or sp.Tuple(b, c, order).has(u):
        return
    offset = sp.factor(base.subs(u, 0) / b)
    size = power(level / constant / sp.exp(exponent.subs(u, 0)), 1 / order)
    argument = sp.factor_terms(c / b) * size * sp.exp(sp.factor(c * offset))
    for branch in ((), (-1,)):
        yield sp.LambertW(argument, *branch, evaluate=False) / c - offset


class Crossing(BindingNode):
    """The least y from `low` to `high` at which a function that never falls is not negative.

    Its arguments are (body, y, low, high).
    """

    estimated_by = ""

    def ball(self, values: Mapping[sp.Symbol, acb]) -> acb:
        """A bracket, narrowed by secants and halvings for as long as signs can be told."""
        body, y, *ends = self.args
        others = sorted_symbols(self.free_symbols)
        given = [values[symbol] for symbol in others]
        compiled = compile_balls(body, (y, *others))
        first, last = (compile_balls(end, others)(*given).real for end in ends)

        def excess(place: arb) -> arb:
            return compiled(acb(place), *given).real

        if first.is_finite() and excess(first) >= 0:
            return acb(first)
        centre = next((end for end in (first, last) if end.is_finite()), arb(0))
        steps = [arb(2) ** (n * (n + 1) // 2) for n in range(int((2 * _FARTHEST) ** 0.5))]
        lows = [first] if first.is_finite() else (centre - step for step in steps)
        highs = [last] if last.is_finite() else (centre + step for step in steps)
        low = next((each for each in lows if each is first or excess(each) < 0), None)
        high = next((each for each in highs if each is last or excess(each) >= 0), None)
        if low is None or high is None:
            return UNDEFINED
        return acb(_narrowed(excess, low.lower(), high.upper()))

    def _sympystr(self, printer: sp.StrPrinter) -> str:
        return f"Crossing({', '.join(map(printer._print, self.args))})"


def _narrowed(excess: Callable[[arb], arb], low: arb, high: arb) -> arb:
    """Each round tries the middle, and two places that closely straddle the secant's root."""
    below, above, trust = excess(low), excess(high), arb(1) / 8
    for _ in range(2 * ctx.prec):
        width = high - low
        if width < abs(high + low) * arb(2) ** (10 - ctx.prec):
            break
        share = (below / (below - above)).mid()
        shares = [share - trust, share + trust, 0.5] if share.is_finite() else [0.4375, 0.5625]
        for place in [(low + each * width).mid() for each in shares]:
            if low < place < high:
                if (value := excess(place)) < 0:
                    low, below = place, value
                elif value >= 0:
                    high, above = place, value
        if high - low < 3 * trust * width:
            trust *= trust.sqrt()
        elif trust < 0.1:
            trust = arb(1) / 8
        elif not high - low < width:
            break
    return low.union(high)
