"""Closing the integrals, sums and inversions that operations on laws set up.

An integral is cut at its kinks, multiplied out and moved by a change of variable, until the table
of `transforms.definite` or one of the `shapes` applies. Each step has a bounded cost.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import TypeAlias

import sympy as sp

from symlib import transforms
from symlib.distributions import shapes
from symlib.distributions.factors import collected, elementary, spread, terms_of
from symlib.distributions.kinks import Facts, at_most, first_kink, given, has_kinks
from symlib.distributions.shapes import Piece, Value
from symlib.distributions.trials import sign_over
from symlib.expressions.binding import put, unliftable
from symlib.expressions.impulses import ordinary_part
from symlib.expressions.nodes import NumericalNode
from symlib.expressions.opaque import has_long_power
from symlib.expressions.powers import rebuilt, replaced
from symlib.expressions.requirements import Requirement
from symlib.numerics.inversion import InverseLaplace
from symlib.numerics.program import is_closed_form, outermost_limit
from symlib.transforms.tidying import size

_MOST_WRITTEN_OUT = 64  # terms of a sum
_MOST_KINKS = 10
_MOST_CHANGES = 3  # of variable
_LARGEST = 1500  # parts of an inverted transform
_LARGEST_INTEGRAND, _LARGEST_TERM = 600, 90
_WORK, _COST_OF_A_LOOK = 700, 30
_ROOM = sp.Dummy("room", positive=True)  # by which a strict inequality holds
_NO_VALUE = (sp.nan, sp.zoo, sp.AccumBounds)
_NO_SLOPE = (sp.betainc, sp.betainc_regularized, sp.hyper, sp.expint, sp.uppergamma)

_Result: TypeAlias = sp.Expr | None
_Case: TypeAlias = Callable[[Facts], _Result]


class _Budget:
    """The work that one integral may take, counted in the parts of what is looked up."""

    def __init__(self) -> None:
        self._left = _WORK

    def allows(self, cost: int) -> bool:
        self._left -= cost
        return self._left >= 0


def closed(expr: sp.Expr, requires: Iterable[Requirement] = ()) -> sp.Expr:
    """`expr` with each integral, sum and inversion done that can be, given the requirements.

    An inversion leaves out its atoms.
    """
    margins = (pair for each in requires for pair in each._margins(each.value))
    facts = (
        m - _ROOM * int(bool(is_open)) for m, is_open in margins if m.is_Add and is_closed_form(m)
    )
    return _closed(expr, tuple(map(sp.expand_mul, facts)))


@lru_cache(maxsize=1024)
def _closed(expr: sp.Expr, facts: Facts) -> sp.Expr:
    if not expr.has(sp.Integral, sp.Sum, InverseLaplace):
        return expr
    if isinstance(expr, InverseLaplace):
        return _inverted(expr)
    if isinstance(expr, sp.Integral | sp.Sum):
        body, y, low, high = outermost_limit(expr)
        inner = _closed(body, facts)
        if not is_closed_form(inner) or size(inner) > _LARGEST_INTEGRAND:
            return expr
        if isinstance(expr, sp.Sum):
            found = _summed(Piece(inner, y, low, high), facts)
        else:
            found = _by_cases(Piece(inner, y, low, high), facts, _MOST_KINKS, _Budget())
        if found is None or found.has(*_NO_VALUE):
            return expr if inner == body else expr.func(unliftable(inner, y), (y, low, high))
        return found
    if isinstance(expr, NumericalNode):
        return expr
    arguments = [_closed(each, facts) for each in expr.args]
    return expr if arguments == list(expr.args) else rebuilt(expr, *arguments)


def _summed(piece: Piece, facts: Facts) -> sp.Expr | None:
    f, k, low, high = piece
    if (count := high - low + 1) in range(_MOST_WRITTEN_OUT):
        return sp.Add(*(put(f, {k: low + j}) for j in range(count)))
    if low.is_infinite or has_kinks(f, k) or f.has(sp.KroneckerDelta):
        return None
    found = transforms.summed(*piece)
    if isinstance(found, sp.Piecewise) and len(found.args) == 1:
        return sp.Piecewise((found.args[0].expr, given(found.args[0].cond, facts)))
    return found


def _inverted(node: InverseLaplace) -> sp.Expr:
    transform, z, at = node.args[:3]
    if not is_closed_form(transform) or has_long_power(transform):
        return node
    place = at if at.is_Symbol and at.is_positive else sp.Dummy(positive=True)
    found = transforms.invert_exactly(transform, z, place)
    if found is None or size(found.expr) > _LARGEST:
        return node
    return put(ordinary_part(found.expr), {place: at})


def _by_cases(piece: Piece, facts: Facts, kinks: int, budget: _Budget) -> sp.Expr | None:
    """The integral, with a case for each order in which its ends and its kinks may lie."""
    f, y, low, high = piece
    if f == 0 or low == high:
        return sp.S.Zero

    def either(a: sp.Expr, b: sp.Expr, then: _Case, otherwise: _Case, facts: Facts) -> _Result:
        if (known := at_most(a, b, facts)) is not None:
            return (then if known else otherwise)(facts)
        gap = sp.expand_mul(b - a)
        first = then((*facts, gap))
        second = None if first is None else otherwise((*facts, -gap))
        return None if second is None else sp.Piecewise((first, a <= b), (second, True))

    def over(*pieces: Piece) -> _Case:
        def total(facts: Facts) -> _Result:
            parts = []
            for each in pieces:
                if (part := _by_cases(each, facts, kinks - 1, budget)) is None:
                    return None
                parts.append(part)
            return sp.Add(*parts)

        return total

    if kinks < 0 or not budget.allows(size(f) // 20):
        return None
    for end in sp.ordered(sp.Tuple(low, high).atoms(sp.Max, sp.Min)):
        a, b = end.args[0], end.func(*end.args[1:])
        first, second = (
            over(Piece(f, y, *(replaced(each, {end: value}) for each in (low, high))))
            for value in ((b, a) if isinstance(end, sp.Max) else (a, b))
        )
        return either(a, b, first, second, facts)
    if not has_kinks(f, y):
        return _smooth(piece, facts, budget)
    if (kink := first_kink(f, y)) is None:
        return None
    place, before, after = kink
    cut = over(Piece(before, y, low, place), Piece(after, y, place, high))
    early, late = over(piece._replace(f=after)), over(piece._replace(f=before))
    return either(place, low, early, lambda known: either(high, place, late, cut, known), facts)


def _smooth(piece: Piece, facts: Facts, budget: _Budget) -> sp.Expr | None:
    f, y = piece.f, piece.y
    if f is sp.oo or f is -sp.oo:
        return f
    if f.has(sp.Piecewise):  # in the parameters
        cases = sp.piecewise_fold(f)
        if not isinstance(cases, sp.Piecewise) or any(case.cond.has(y) for case in cases.args):
            return None
        values = [_smooth(piece._replace(f=case.expr), facts, budget) for case in cases.args]
        conditions = (case.cond for case in cases.args)
        return None if None in values else sp.Piecewise(*zip(values, conditions, strict=True))
    if f.has(sp.oo, -sp.oo):
        weight = f.xreplace({sp.oo: 1})
        return sp.oo if f.is_Mul and sp.oo in f.args and weight.is_nonnegative else None
    if (found := _value(piece, _MOST_CHANGES, budget)) is None:
        return None
    found = found._replace(converges=given(found.converges, facts))
    if found.converges is sp.true:
        return found.value
    sign = sign_over(f, y, (piece.low, piece.high), ())
    if found.converges is sp.false:
        return sign * sp.oo if sign and found.only_then else None
    beyond = [(sign * sp.oo, True)] if sign and found.only_then else []
    return sp.Piecewise((found.value, found.converges), *beyond)


def _value(piece: Piece, changes: int, budget: _Budget) -> Value | None:
    """The integral as a whole, then term by term, and then in another variable."""
    y = piece.y
    if not budget.allows(1):
        return None
    if _is_beyond_tables(f := spread(elementary(piece.f), y), y):
        return None
    if (found := _looked_up(piece._replace(f=f))) is not None:
        return found
    if not budget.allows(size(f) + _COST_OF_A_LOOK):  # it is failure that takes long
        return None
    merged = collected(sp.Add(*(spread(each, y) for each in terms_of(f, y) or ())), y)
    terms = sorted(sp.Add.make_args(merged), key=size, reverse=True)  # the likeliest to fail first
    if len(terms) > 1:
        found = _total([piece._replace(f=term) for term in terms], changes, budget)
        if found is not None and found.converges is not sp.false:
            cannot_cancel = all(term.is_nonnegative for term in terms)
            return found._replace(only_then=found.only_then and cannot_cancel)
    if not changes or (_special(f, y) and (len(terms) > 1 or changes < _MOST_CHANGES - 1)):
        return None
    if (found := _with_logarithm(piece._replace(f=f), changes - 1, budget)) is not None:
        return found
    totals = (_total(pieces, changes - 1, budget) for pieces in _changed(piece._replace(f=f)))
    return next((each for each in totals if each is not None), None)


def _total(pieces: Iterable[Piece], changes: int, budget: _Budget) -> Value | None:
    parts = []
    for piece in pieces:
        if (part := _value(piece, changes, budget)) is None:
            return None
        parts.append(part)
    values, conditions, only_then = zip(*parts, strict=True)
    return Value(sp.Add(*values), sp.And(*conditions), all(only_then))


def _special(f: sp.Expr, y: sp.Symbol) -> list[sp.Expr]:
    return [e for e in f.atoms(sp.Function) if e.has(y) and not isinstance(e, sp.exp | sp.log)]


def _is_beyond_tables(f: sp.Expr, y: sp.Symbol) -> bool:
    """Whether special functions of y are multiplied together in greater numbers than two."""
    return f.is_Mul and len(_special(f, y)) > 2 and sum(bool(_special(e, y)) for e in f.args) > 1


def _looked_up(piece: Piece) -> Value | None:
    constant, f = piece.f.as_independent(piece.y, as_Add=False)
    if size(f) > _LARGEST_TERM:
        return None
    for shape in (shapes.exponential, shapes.gaussian_tail, _from_table, shapes.arctangent):
        found = shape(piece._replace(f=f))
        if found is not None and not found.value.has(*_NO_VALUE):
            return found._replace(value=constant * found.value)
    return None


def _from_table(piece: Piece) -> Value | None:
    start = piece.low if piece.low.is_finite else sp.S.Zero
    if (found := transforms.definite(*piece, start=start)) is None:
        return None
    if found.is_infinite:
        return Value(sp.S.Zero, sp.false)
    if isinstance(found, sp.Piecewise) and all(e.expr.has(sp.oo, -sp.oo) for e in found.args[1:]):
        return Value(found.args[0].expr, found.args[0].cond, not found.has(sp.Integral))
    return None if found.has(sp.oo, -sp.oo) else Value(found)


def _with_logarithm(piece: Piece, changes: int, budget: _Budget) -> Value | None:
    """∫ f·logⁿ(h) is the nth derivative of ∫ f·hᵉ in e, at 0."""
    for factor in sp.Mul.make_args(piece.f):
        base, order = factor.as_base_exp()
        if isinstance(base, sp.log) and base.has(piece.y) and order in range(1, 5):
            e = sp.Dummy(positive=True)
            found = _value(piece._replace(f=piece.f / factor * base.args[0] ** e), changes, budget)
            if found is None or any(each.has(e) for each in found.value.atoms(*_NO_SLOPE)):
                return None
            value = replaced(found.value.diff(e, order), {e: sp.S.Zero})
            if value.has(*_NO_VALUE, sp.oo, -sp.oo, sp.Derivative, sp.Subs):
                return None
            return Value(value, found.converges.subs(e, 0), found.only_then)
    return None


def _changed(piece: Piece) -> Iterator[list[Piece]]:
    """The same integral in other variables, each time as the pieces whose sum it is."""
    f, y, low, high = piece
    u = sp.Dummy("u", positive=True)

    def moved(old: sp.Expr, start: sp.Expr, end: sp.Expr, u: sp.Symbol = u) -> Piece:
        """With y = old(u), for u from start to end."""
        slope = old.diff(u)
        return Piece(put(f, {y: old}) * (-slope if slope.is_negative else slope), u, start, end)

    if low is -sp.oo:
        if high is sp.oo:
            yield [moved(u, sp.S.Zero, sp.oo), moved(-u, sp.S.Zero, sp.oo)]
        else:
            yield [moved(high - u, sp.S.Zero, sp.oo)]
    elif not y.is_positive or (low != 0 and f.has(sp.Add)):
        yield [moved(low + u, sp.S.Zero, high - low)]
    exponents = [each.exp.as_independent(y, as_Add=True)[1] for each in f.atoms(sp.exp)]
    rates = [each.diff(y) for each in sp.ordered(exponents) if each != 0]
    plain = [rate for rate in rates if not rate.has(y) and (rate.is_positive or rate.is_negative)]
    if plain and all(not rate.has(y) or rate.has(sp.exp) for rate in rates):
        inner = (e.exp.diff(y) for part in f.atoms(sp.Add) for e in part.atoms(sp.exp) if e.has(y))
        rate = min((r for r in sp.ordered(inner) if r in plain), key=size, default=plain[0])
        ends = [sp.exp(rate * end) for end in (low, high)]
        yield [moved(sp.log(u) / rate, *(ends if rate.is_positive else ends[::-1]))]
    if y.is_positive and any(each.has(sp.log(y)) for each in f.atoms(sp.exp)):
        real = sp.Dummy("u", real=True)
        yield [moved(sp.exp(real), -sp.oo if low == 0 else sp.log(low), sp.log(high), real)]
    inside = sp.Tuple(*f.atoms(sp.Add, sp.exp))
    orders = {each.exp for each in inside.atoms(sp.Pow) if each.base == y}
    if y.is_positive and len(orders) == 1 and (order := orders.pop()).is_positive:
        yield [moved(u ** (1 / order), low**order, high**order)]
