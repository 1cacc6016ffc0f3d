"""Products of powers and of gamma functions, read and written in their shortest form."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, permutations

import sympy as sp

from symlib.expressions.powers import power, product, rebuilt
from symlib.transforms.terms import NoClosedForm

_LONGEST_SHIFT = 8  # Γ(u + n)/Γ(u) is written out up to this n


class Increment(sp.Dummy):
    """A symbol that will be set to 0, so that no formula may be used which is singular there."""


def split(f: sp.Expr, y: sp.Symbol) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """(c, a, rest) with f = c·yᵃ·rest for y > 0, where the exponentials of `rest` are merged."""
    constants, order, exponent, others = [], sp.S.Zero, sp.S.Zero, []
    for factor in sp.Mul.make_args(f):
        if not factor.has(y):
            constants.append(factor)
        elif factor == y:
            order += 1
        elif isinstance(factor, sp.exp):
            exponent += factor.args[0]
        elif factor.is_Pow and not factor.exp.has(y) and (inner := monomial(factor.base, y)):
            constants.append(power(inner[0], factor.exp))
            order += inner[1] * factor.exp
        else:
            others.append(factor)
    return gathered(*constants), order, sp.Mul(*others, sp.exp(exponent))


def monomial(f: sp.Expr, y: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(c, k) if f = c·yᵏ with c > 0."""
    c, k, rest = split(f, y)
    return (c, k) if rest == 1 and c.is_positive else None


def gathered(*factors: sp.Expr) -> sp.Expr:
    """The product, with the exponents of each positive base added up."""
    exponents: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    others = []
    pending = [(factor, sp.S.One) for each in factors for factor in sp.Mul.make_args(sp.S(each))]
    for factor, outer in pending:
        base, exponent = factor.as_base_exp()
        exponent *= outer
        if base.is_Rational and base > 0:
            exponents[sp.S(base.p)] += exponent
            exponents[sp.S(base.q)] -= exponent
        elif base.is_Mul and all(map(_is_positive_power, base.args)):
            pending += [(inner, exponent) for inner in base.args]
        elif base.is_Pow and _is_positive_power(base):
            pending.append((base, exponent))
        elif base.is_positive:
            exponents[base] += exponent
        else:
            others.append(factor)
    for number in [base for base in exponents if base.is_Integer and base > 2]:
        if not exponents.get(sp.S(2), sp.S.Zero).is_Number and number.p.bit_count() == 1:
            exponents[sp.S(2)] += exponents.pop(number) * (number.p.bit_length() - 1)
    return product(*others, *(power(base, sp.expand(e)) for base, e in exponents.items()))


def _is_positive_power(factor: sp.Expr) -> bool:
    base, exponent = factor.as_base_exp()
    return bool(base.is_positive and exponent.is_real)


def is_pole(u: sp.Expr) -> bool:
    """Whether Γ(u) is known to be infinite."""
    return bool(u.is_integer and u.is_nonpositive)


def is_regular(u: sp.Expr) -> bool:
    """Whether Γ(u) is known to be finite."""
    return bool(u.is_positive or u.is_integer is False or ((u + 1).is_positive and u.is_nonzero))


def cancelled(
    upper: Iterable[sp.Expr], lower: Iterable[sp.Expr]
) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """Two lists, multiplied out, without the members that they share."""
    kept, left = [], [sp.expand(each) for each in lower]
    for member in map(sp.expand, upper):
        if member in left:
            left.remove(member)
        else:
            kept.append(member)
    return kept, left


def gamma_ratio(above: Sequence[sp.Expr], below: Sequence[sp.Expr] = ()) -> sp.Expr:
    """∏Γ(above)/∏Γ(below), shortened by the recurrence, reflection and duplication formulas."""
    if any(is_pole(sp.expand(u)) for u in above):
        raise NoClosedForm
    above, below = cancelled(above, below)
    if any(map(is_pole, below)):
        return sp.S.Zero
    for u, v in ((u, v) for u in above for v in below if not u.is_Integer):
        if (n := u - v).is_Integer and abs(n) <= _LONGEST_SHIFT:
            ratio = sp.rf(v, n) if n > 0 else 1 / sp.rf(u, -n)
            return ratio * gamma_ratio(_without(above, u), _without(below, v))
    for u, v in ((u, v) for u in above for v in below if u.free_symbols):
        if (n := 2 * v - u) in (0, 1):
            rest = gamma_ratio([*_without(above, u), v + sp.S.Half - n], _without(below, v))
            return gathered(power(sp.S(2), u - 1), 1 / sp.sqrt(sp.pi), rest)
    for join in (_reflected, _duplicated):
        if (joined := join(above)) is not None:
            return gathered(joined[0], gamma_ratio(joined[1], below))
        if (joined := join(below)) is not None:
            return gathered(1 / joined[0], gamma_ratio(above, joined[1]))
    return sp.Mul(*map(_gamma, above)) / sp.Mul(*map(_gamma, below))


def with_gammas_joined(*factors: sp.Expr) -> sp.Expr:
    """The product, with its gamma functions written by `gamma_ratio`."""
    above, below, others = list[sp.Expr](), list[sp.Expr](), []
    for factor in (part for each in factors for part in sp.Mul.make_args(sp.S(each))):
        base, n = factor.as_base_exp()
        if isinstance(base, sp.gamma) and n in range(-4, 5):
            (above if n > 0 else below).extend(base.args * abs(n))
        else:
            others.append(factor)
    return gathered(*others, gamma_ratio(above, below))


def with_gammas_alike(expr: sp.Expr) -> sp.Expr:
    """`expr` with Γ(u + n) as a multiple of Γ(u), wherever both occur."""
    arguments = [gamma.args[0] for gamma in expr.atoms(sp.gamma)]
    lowered = {}
    for u in arguments:
        n = max(u - v for v in arguments if u - v in range(_LONGEST_SHIFT))
        lowered[sp.gamma(u)] = sp.rf(u - n, n) * sp.gamma(u - n)
    return expr.xreplace(lowered)


def _gamma(u: sp.Expr) -> sp.Expr:
    if u.is_Rational and -_LONGEST_SHIFT < u < 0:
        return _gamma(u + 1) / u
    return rebuilt(sp.gamma(sp.Dummy()), u)


def _without(members: Sequence[sp.Expr], *unwanted: sp.Expr) -> list[sp.Expr]:
    return cancelled(members, unwanted)[0]


def _reflected(row: list[sp.Expr]) -> tuple[sp.Expr, list[sp.Expr]] | None:
    for u, v in combinations(row, 2):
        if (n := u + v - 1) in range(-1, 4) and not ((2 * u).is_Integer or u.has(Increment)):
            u, v = (v, u) if (u - v).could_extract_minus_sign() else (u, v)
            if not u.is_Rational or u.q <= 6:
                return sp.rf(1 - u, n) * sp.pi / sp.sin(sp.expand(sp.pi * u)), _without(row, u, v)
    return None


def _duplicated(row: list[sp.Expr]) -> tuple[sp.Expr, list[sp.Expr]] | None:
    for u, v in permutations(row, 2):
        if v - u == sp.S.Half and not (2 * u).is_Integer:
            return power(sp.S(2), 1 - 2 * u) * sp.sqrt(sp.pi), [*_without(row, u, v), 2 * u]
    return None
