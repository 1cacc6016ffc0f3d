"""The places where an integrand jumps, bends, peaks or holds an impulse."""

import itertools
from collections.abc import Iterator, Sequence

import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.impulses import ordinary_part, weight_of

MAX_ROWS = 64
_FLOORS = (sp.floor, sp.ceiling, sp.frac)


def breakpoints(body: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """The steps, kinks, cases and Gaussian peaks of `body` that are linear in `variable`."""
    found = (_place(switch, body, variable) for switch in _switches(body))
    return sorted({root for root in found if root is not None}, key=sp.default_sort_key)


def singular_points(body: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """Where a linear or quadratic base, argument of a logarithm, or switch of `body` is 0."""
    powers = (each for each in body.atoms(sp.Pow) if not (each.exp.is_Integer and each.exp > 0))
    parts = [
        *(each.base for each in powers),
        *(each.args[0] for each in body.atoms(sp.log, sp.sinc)),
    ]
    factors = (f.as_base_exp()[0] for p in (*parts, *_switches(body)) for f in sp.Mul.make_args(p))
    usable = (each for each in factors if each.free_symbols <= body.free_symbols)
    roots = {root for each in usable for root in _roots(each, variable)}
    return sorted((each for each in roots if each.is_real is not False), key=sp.default_sort_key)


def _roots(expr: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    if not (expr.has(variable) and expr.is_polynomial(variable)):
        return []
    if (root := _linear_root(expr, variable)) is not None:
        return [root]
    if (vertex := _linear_root(slope := expr.diff(variable), variable)) is None:
        return []
    square = -2 * expr.xreplace({variable: vertex}) / slope.diff(variable)
    if square.is_negative:  # the vertex is where it comes nearest to 0
        return [vertex]
    return [vertex - sp.sqrt(square), vertex + sp.sqrt(square)]


def staircases(body: sp.Expr, variable: sp.Symbol, *ends: sp.Expr) -> list[sp.Expr]:
    """The first step and the step's width, in turn, for each floor that is linear in `variable`.

    A floor that holds the index of a short sum has a row of steps for each value that the index
    takes while `variable` is between its `ends`. A sine that switches has a step at each zero.
    """
    rows = set()
    waves = filter(None, (_half_turns(switch, variable) for switch in _switches(body)))
    for argument in (*_floor_arguments(body, variable, ends), *waves):
        if (start := _place(argument, body, variable)) is not None:
            width = 1 / argument.diff(variable)
            offset = start / width
            rows.add((width * sp.frac(offset) if offset.is_Rational else start, width))
    return [each for row in sorted(rows, key=sp.default_sort_key) for each in row]


def has_hidden_steps(body: sp.Expr, variable: sp.Symbol, *ends: sp.Expr) -> bool:
    """Whether `body` may jump or bend at a place that neither list of marks holds."""
    level = body.xreplace({floor: sp.Dummy(integer=True) for floor in body.atoms(*_FLOORS)})
    changes = (*_floor_arguments(body, variable, ends), *_switches(level))
    return any(each.has(variable) and _place(each, body, variable) is None for each in changes)


def _floor_arguments(body: sp.Expr, variable: sp.Symbol, ends: Sequence[sp.Expr]) -> set[sp.Expr]:
    """What the floors round, at each value of the index for those inside one short sum."""
    found: set[sp.Expr] = set()
    floors = body.atoms(*_FLOORS)
    for total in sp.ordered(body.atoms(sp.Sum)):
        index, first, last = total.limits[-1]
        lasts = [last.xreplace({variable: end}) for end in ends if end.is_finite]
        is_known = len(lasts) == 2 and all(each.is_Integer for each in (first, *lasts))
        if is_known and max(lasts) - first < MAX_ROWS:
            inside = {floor for floor in total.atoms(*_FLOORS) if floor.has(index)}
            values = sp.Range(first, max(lasts) + 1)
            found |= {floor.args[0].xreplace({index: k}) for floor in inside for k in values}
            floors -= inside
    return found | {floor.args[0] for floor in floors}


def _half_turns(switch: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    """For a multiple of a sine or a cosine, an expression that is whole at its zeros."""
    for wave in sp.Mul.make_args(switch):
        if isinstance(wave, sp.sin | sp.cos) and wave.has(variable):
            return wave.args[0] / sp.pi + (sp.S.Half if isinstance(wave, sp.cos) else 0)
    return None


def _place(change: sp.Expr, body: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    """The root of a linear expression that holds none of the variables bound in `body`."""
    return _linear_root(change, variable) if change.free_symbols <= body.free_symbols else None


def sift_impulses(body: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """∫ body over [low, high], with each Dirac term replaced by the value that it picks out."""
    total = sp.Integral(ordinary_part(body), (variable, low, high))
    for impulse in body.atoms(sp.DiracDelta):
        weight = weight_of(impulse, body)
        place = _linear_root(impulse.args[0], variable)
        if place is None or len(impulse.args) > 1 or weight is None:
            raise DomainError(f"an integral over {impulse} cannot be evaluated")
        inside = sp.Heaviside(place - low, 1) * sp.Heaviside(high - place, 1)
        total += inside * weight.subs(variable, place) / abs(impulse.args[0].diff(variable))
    return total


def _switches(body: sp.Expr) -> Iterator[sp.Expr]:
    for part in body.atoms(sp.Heaviside, sp.Abs, sp.sign):
        yield part.args[0]
    for part in body.atoms(sp.Min, sp.Max, sp.core.relational.Relational):
        yield from (first - second for first, second in itertools.combinations(part.args, 2))
    for part in body.atoms(sp.exp):
        squared = (power.base for power in part.atoms(sp.Pow) if power.exp == 2)
        yield from (base for base in squared if base.is_Add and base.is_extended_real)


def _linear_root(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    if variable not in expr.free_symbols or not expr.is_polynomial(variable):
        return None
    slope = expr.diff(variable)
    if variable in slope.free_symbols or slope.is_zero:
        return None
    return -expr.subs(variable, 0) / slope
