"""An original as a sum of products, each switched on over an interval."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product as combinations

import sympy as sp

from symlib.transforms.algebra import factored
from symlib.transforms.terms import (
    MAX_PRODUCTS,
    NoClosedForm,
    T,
    as_monomial,
    linear_terms,
    monomials,
    polynomial,
)

Window = tuple[sp.Expr, sp.Expr]
"""The interval from one time to another, which is not earlier."""

ALWAYS: Window = (sp.S.Zero, sp.oo)

_MAX_MULTINOMIALS = 6000


@dataclass(frozen=True)
class Product:
    """t^(order − 1)·exp(exponent)·∏ base^power."""

    order: sp.Expr
    exponent: dict[sp.Expr, sp.Expr]
    """The coefficients by power of t."""
    powers: dict[sp.Expr, sp.Expr]

    @property
    def function(self) -> sp.Expr | None:
        """The one other factor, if there is only one and the exponential is no more."""
        lone = list(self.powers.values()) == [1] and not self.exponent
        return next(iter(self.powers)) if lone else None


def _is_steady_wave(expr: sp.Basic) -> bool:
    waves = sp.sin | sp.cos | sp.sinh | sp.cosh
    return isinstance(expr, waves) and set(polynomial(expr.args[0], T) or ()) in ({1}, {0, 1})


def _as_exponentials(wave: sp.Expr) -> sp.Expr:
    """A wave as exponentials of t, with its phase kept in real coefficients."""
    line, phase = polynomial(wave.args[0], T) or {}, sp.Dummy()
    unit = sp.I if isinstance(wave, sp.sin | sp.cos) else 1
    level, slope = (wave.func(phase).diff(phase, n).subs(phase, line.get(0, 0)) for n in (0, 1))
    rising, falling = sp.exp(unit * line[1] * T), sp.exp(-unit * line[1] * T)
    return level * (rising + falling) / 2 + slope * (rising - falling) / (2 * unit)


def multiplied_out(expr: sp.Expr) -> list[sp.Expr]:
    """Products that add up to `expr`, with waves as exponentials and log(ct) as log c + log t."""
    if not expr.has(T):
        return [expr]
    if _is_steady_wave(expr):
        return multiplied_out(_as_exponentials(expr))
    if isinstance(expr, sp.sinc):
        return multiplied_out(sp.sin(expr.args[0]) / expr.args[0])
    if expr.is_Pow and isinstance(expr.base, sp.sinh) and expr.exp == -1:
        falling = sp.exp(-expr.base.args[0])
        return [2 * falling / (1 - falling**2)]
    if (joined := _with_two_waves_joined(expr)) is not None:
        return multiplied_out(joined)
    if isinstance(expr, sp.log):
        scale, power = as_monomial(expr.args[0])
        if power.is_nonzero and scale.is_positive:
            return [sp.log(scale), power * sp.log(T)]
    if expr.is_Add:
        return [term for summand in expr.args for term in multiplied_out(summand)]
    if expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= MAX_PRODUCTS:
        summands, n = multiplied_out(expr.base), int(expr.exp)
        if not summands:
            return []
        if math.comb(n + len(summands) - 1, n) > _MAX_MULTINOMIALS:
            raise NoClosedForm
        counts = sp.multinomial_coefficients(len(summands), n).items()
        return _collected(
            count * sp.Mul(*map(sp.Pow, summands, powers)) for powers, count in counts
        )
    if expr.is_Mul:
        terms = [sp.S.One]
        for factor in expr.args:
            pairs = combinations(terms, multiplied_out(factor))
            terms = _collected(left * right for left, right in pairs)
        return terms
    return [expr]


def _with_two_waves_joined(expr: sp.Expr) -> sp.Expr | None:
    """A product of just two waves in the same power of t, such as √t, as a sum of waves."""
    waves, others = [], []
    for factor in sp.Mul.make_args(expr):
        base, n = factor.as_base_exp()
        if isinstance(base, sp.sin | sp.cos) and base.has(T) and n in (1, 2):
            waves += [base] * n
        else:
            others.append(factor)
    if len(waves) != 2 or any(map(_is_steady_wave, waves)):
        return None
    (a, degree), (b, other) = (as_monomial(wave.args[0]) for wave in waves)
    if degree != other or degree == 0:
        return None
    first, second = (sp.pi / 2 if isinstance(wave, sp.sin) else 0 for wave in waves)
    halves = (sp.cos((a + k * b) * T**degree - first - k * second) / 2 for k in (1, -1))
    return sp.Mul(*others, sp.Add(*halves))


def _collected(products: Iterable[sp.Expr]) -> list[sp.Expr]:
    collected = linear_terms(sp.Add(*products), T)
    if len(collected) > MAX_PRODUCTS:
        raise NoClosedForm
    return [coefficient * piece for piece, coefficient in collected.items()]


def read_product(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr, Product]:
    """(c, a, product) with expr = c·exp(−at)·product, for all t > 0."""
    constant, exponent = sp.S.One, sp.S.Zero
    powers: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for factor in sp.Mul.make_args(expr):
        base, power = factor.as_base_exp()
        if not factor.has(T):
            constant *= factor
        elif power.has(T):
            exponent += power * sp.log(base)
        else:
            scale, parts = _positive_parts(base, power)
            constant *= scale**power
            for inner, multiple in parts:
                if inner is sp.E:
                    exponent += multiple * power
                else:
                    powers[inner] += multiple * power
    terms = monomials(exponent, T)
    if terms is None:
        raise NoClosedForm
    constant *= sp.exp(terms.pop(sp.S.Zero, 0))
    rate, order = -terms.pop(sp.S.One, sp.S.Zero), factored(powers.pop(T, sp.S.Zero) + 1)
    others = {base: factored(power) for base, power in powers.items() if factored(power) != 0}
    return constant, rate, Product(order, terms, others)


def _positive_parts(base: sp.Expr, power: sp.Expr) -> tuple[sp.Expr, list[tuple[sp.Expr, sp.Expr]]]:
    """`base` as a constant times powers, if those may leave the outer power; lines become t + c."""
    scale, rest = factored(base).as_independent(T, as_Add=False)
    parts = []
    for inner, multiple in (factor.as_base_exp() for factor in sp.Mul.make_args(rest)):
        line = polynomial(inner, T) or {}
        if max(line, default=0) == 1 and (line[1].is_positive or power.is_integer):
            scale, inner = scale * line[1] ** multiple, T + factored(line.get(0, 0) / line[1])
        parts.append((inner, multiple))
    if power.is_integer or all(b.is_positive and n.is_extended_real for b, n in parts):
        return scale, parts
    positive, others = sp.sift(
        parts, lambda p: bool(p[0].is_positive and p[1].is_real), binary=True
    )
    if positive and len(others) == 1 and others[0][1] == 1:
        return sp.S.One, [*positive, (scale * others[0][0], sp.S.One)]
    return sp.S.One, [(base, sp.S.One)]


def by_window(expr: sp.Expr) -> dict[Window, sp.Expr]:
    """`expr` as a sum of parts, each of which counts only inside its window."""
    if not any(part.has(T) for part in expr.atoms(*_SWITCHES)):
        return {ALWAYS: expr}
    if expr.is_Add:
        return _total(*map(by_window, expr.args))
    if expr.is_Mul:
        parts = {ALWAYS: sp.S.One}
        for factor in expr.args:
            parts = _overlap(parts, by_window(factor))
        return parts
    if isinstance(expr, sp.Piecewise):
        cases, unmet = [], sp.true
        for piece, condition in expr.args:
            if piece != 0:
                cases.append(_overlap(_indicator(sp.to_nnf(unmet & condition)), by_window(piece)))
            unmet &= ~condition
        if unmet is not sp.false and expr.args[-1].cond is not sp.true:
            raise NoClosedForm
        return _total(*cases)
    switch = next(p for p in sp.postorder_traversal(expr) if isinstance(p, _SWITCHES) and p.has(T))
    if not switch.free_symbols <= expr.free_symbols:  # it turns on the variable of a sum
        raise NoClosedForm
    cases = switch if isinstance(switch, sp.Piecewise) else _as_cases(switch)
    return by_window(sp.Piecewise(*((expr.xreplace({switch: f}), c) for f, c in cases.args)))


_SWITCHES = (sp.Piecewise, sp.Heaviside, sp.Abs, sp.sign, sp.Min, sp.Max)


def _as_cases(switch: sp.Expr) -> sp.Piecewise:
    first, *others = sorted(switch.args, key=lambda arg: not arg.has(T))
    if isinstance(switch, sp.Min | sp.Max):
        other = switch.func(*others)
        test = first - other if isinstance(switch, sp.Max) else other - first
        return sp.Piecewise((first, test > 0), (other, True), evaluate=False)
    above, below = {sp.Heaviside: (1, 0), sp.sign: (1, -1), sp.Abs: (first, -first)}[switch.func]
    if first.is_extended_real is False:
        raise NoClosedForm
    return sp.Piecewise((above, first > 0), (below, True), evaluate=False)


def within(expr: sp.Expr, window: Window) -> dict[Window, sp.Expr]:
    """The parts of `expr` that count inside a window."""
    parts = by_window(expr)
    return {window: expr} if parts == {ALWAYS: expr} else _overlap(parts, {window: sp.S.One})


def _total(*sums: dict[Window, sp.Expr]) -> dict[Window, sp.Expr]:
    total: dict[Window, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for (low, high), part in (item for parts in sums for item in parts.items()):
        if low != high:
            total[low, high] += part
    if len(total) > MAX_PRODUCTS:
        raise NoClosedForm
    return dict(total)


def _overlap(left: dict[Window, sp.Expr], right: dict[Window, sp.Expr]) -> dict[Window, sp.Expr]:
    def common(first: Window, second: Window) -> Window:
        low = _extreme(sp.Max, first[0], second[0])
        return low, _extreme(sp.Max, low, _extreme(sp.Min, first[1], second[1]))

    return _total(*({common(u, v): f * g} for u, f in left.items() for v, g in right.items()))


def _extreme(kind: type, first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """Max or Min, decided wherever the sign of the difference is known."""
    gap = sp.oo if first is sp.oo else first - second
    if gap.is_extended_nonnegative or gap.is_extended_nonpositive:
        return first if bool(gap.is_extended_nonnegative) == (kind is sp.Max) else second
    return kind(first, second)


def _indicator(condition: sp.Basic) -> dict[Window, sp.Expr]:
    """The function that is 1 where the condition holds, apart from single points."""
    if not condition.has(T):
        return {ALWAYS: sp.Piecewise((1, condition), (0, True))}
    if isinstance(condition, sp.And | sp.Or):
        first, rest = _indicator(condition.args[0]), _indicator(condition.func(*condition.args[1:]))
        both = _overlap(first, rest)
        opposite = {window: -part for window, part in both.items()}
        return both if isinstance(condition, sp.And) else _total(first, rest, opposite)
    if not condition.is_Relational:
        raise NoClosedForm
    line = polynomial(condition.lhs - condition.rhs, T) or {}
    if max(line, default=0) != 1 or not (line[1].is_positive or line[1].is_negative):
        raise NoClosedForm
    if isinstance(condition, sp.Eq | sp.Ne):
        return {ALWAYS: sp.S.One} if isinstance(condition, sp.Ne) else {}
    edge = _extreme(sp.Max, factored(-line.get(0, 0) / line[1]), sp.S.Zero)
    is_later = isinstance(condition, sp.Gt | sp.Ge) == bool(line[1].is_positive)
    return _total({(edge, sp.oo) if is_later else (sp.S.Zero, edge): sp.S.One})
