"""Writing an expression as a person would print it."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache, reduce
from typing import TypeAlias

import sympy as sp

from symlib.expressions.special.probability import Probability
from symlib.transforms.algebra import Field, factored, is_long_product, kernels_of
from symlib.transforms.ratios import TooLarge

Groups: TypeAlias = dict[tuple[sp.Expr, sp.Expr], sp.Expr]
"""The sum of coefficient·shape·exp(exponent), as a map (exponent, shape) → coefficient."""

MAX_GROUPS = 400
MAX_WRITTEN_TERMS = 5000
_PLAIN = (sp.S.Zero, sp.S.One)


def tidy(expr: sp.Expr) -> sp.Expr:
    """The same expression, grouped by exponential and special function, coefficients factored.

    The work is bounded: what is too large, or would grow much longer, comes back as it was.
    """
    return _tidy(sp.S.One * expr)


@lru_cache(maxsize=1024)
def _tidy(expr: sp.Expr) -> sp.Expr:
    if expr.is_Atom or kernels_of(expr) & {sp.oo, -sp.oo, sp.zoo, sp.nan}:
        return expr
    room = 2 * size(expr) + 20
    try:
        result = _written(_grouped(expr), room)
    except (TooLarge, ZeroDivisionError):
        return expr
    return result if size(result) <= room else expr


def size(expr: sp.Basic) -> int:
    """The number of nodes in an expression."""
    return sum(1 for _ in sp.preorder_traversal(expr))


def product(*factors: sp.Expr) -> sp.Expr:
    """The product, with the powers of each base merged: t·t^(ν−1) is t^ν."""
    powers: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    numbers = []
    for factor in (part for whole in factors for part in sp.Mul.make_args(whole)):
        if factor.is_Number:
            numbers.append(factor)
        else:
            base, power = factor.as_base_exp()
            powers[base] += power
    return sp.Mul(*numbers, *(base**power for base, power in powers.items()))


def _merged(terms: Iterable[tuple[tuple[sp.Expr, sp.Expr], sp.Expr]]) -> Groups:
    lists = defaultdict(list)
    for key, coefficient in terms:
        lists[key].append(coefficient)
    if len(lists) > MAX_GROUPS:
        raise TooLarge
    return {key: sp.Add(*parts) for key, parts in lists.items()}


def _times(left: Groups, right: Groups) -> Groups:
    if len(left) * len(right) > 4 * MAX_GROUPS:
        raise TooLarge
    return _merged(
        ((factored(e1 + e2) if e1 != 0 and e2 != 0 else e1 + e2, product(f1, f2)), c1 * c2)
        for (e1, f1), c1 in left.items()
        for (e2, f2), c2 in right.items()
    )


@lru_cache(maxsize=8192)
def _grouped(expr: sp.Expr) -> Groups:
    if expr is sp.E or isinstance(expr, sp.exp):
        return _grouped_exponential(factored(expr.as_base_exp()[1]))
    if expr.is_Atom:
        return {_PLAIN: expr}
    if expr.is_Add:
        return _merged(item for term in expr.args for item in _grouped(term).items())
    if expr.is_Mul:
        result: Groups = {_PLAIN: sp.S.One}
        for factor in sorted(map(_grouped, expr.args), key=len):
            result = _times(result, factor)
        return result
    if expr.is_Pow:
        return _grouped_power(expr.base, expr.exp)
    if isinstance(expr, sp.log) and not expr.has(sp.Add) and not expr.args[0].is_Number:
        logarithms = _positive_factors(expr.args[0])
        return _merged(((sp.S.Zero, sp.log(base)), power) for base, power in logarithms)
    shape = _with_tidy_arguments(expr)
    if shape.func is not expr.func:  # SymPy took out a sign, or knew the value
        return _grouped(shape)
    return {(sp.S.Zero, shape): sp.S.One}


def _grouped_exponential(exponent: sp.Expr) -> Groups:
    """exp(exponent), in which exp(c·log u) is written as a power of u."""
    for logarithm in (kernel for kernel in kernels_of(exponent) if isinstance(kernel, sp.log)):
        unknown = sp.Dummy()
        line = exponent.xreplace({logarithm: unknown})
        if line.is_polynomial(unknown) and not (power := factored(line.diff(unknown))).has(unknown):
            rest = _grouped_exponential(factored(line.xreplace({unknown: sp.S.Zero})))
            return _times(_grouped_power(logarithm.args[0], power), rest)
    return {(exponent, sp.S.One): sp.S.One}


def _grouped_power(base: sp.Expr, power: sp.Expr) -> Groups:
    groups = _grouped(base)
    if power.is_Integer and len(groups) == 1:
        [((exponent, shape), coefficient)] = groups.items()
        return {(factored(power * exponent), shape**power): coefficient**power}
    if power.is_Integer and 0 < power <= 12:
        return reduce(_times, [groups] * int(power))
    if set(groups) != {_PLAIN}:
        return {(sp.S.Zero, _tidy(base) ** power): sp.S.One}
    base = factored(groups[_PLAIN])
    if power.is_Rational:
        return {_PLAIN: base**power}
    coefficient = shape = sp.S.One
    for factor, multiple in _positive_factors(base):
        exponent = sp.expand_mul(multiple * power)
        whole = exponent.as_coeff_Add()[0] if factor.is_Atom and factor.is_nonzero else sp.S.Zero
        coefficient, shape = coefficient * factor**whole, shape * factor ** (exponent - whole)
    return {(sp.S.Zero, shape): coefficient}


def _positive_factors(expr: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """Pairs (b, n) with expr = ∏ bⁿ, split only as far as powers and logarithms allow."""
    pairs, rest = [], sp.S.One
    for factor in sp.Mul.make_args(expr):
        base, power = (factor, sp.S.One) if factor.is_Number else factor.as_base_exp()
        if not (base.is_positive and power.is_Rational):
            rest *= factor
        elif base.is_Rational and max(base.p, base.q) < 10**6:
            pairs += [(sp.Integer(p), n * power) for p, n in sp.factorrat(base).items()]
        else:
            pairs.append((base, power))
    return pairs if rest == 1 else [*pairs, (rest, sp.S.One)]


def _with_equal_powers_joined(term: sp.Expr) -> sp.Expr:
    """aⁿ·b⁻ⁿ as (a/b)ⁿ, which does not overflow."""
    multiples: dict[sp.Expr, dict[sp.Expr, sp.Expr]] = defaultdict(dict)
    factors = []
    for factor in sp.Mul.make_args(term):
        if factor.is_Pow and not factor.exp.is_Number and factor.base.is_positive:
            multiple, power = factor.exp.as_content_primitive()
            sign = -1 if power.could_extract_minus_sign() else 1
            multiples[sign * power][factor.base] = sign * multiple
        else:
            factors.append(factor)
    for power, bases in multiples.items():
        common = abs(reduce(sp.gcd, bases.values())) * (-1 if max(bases.values()) < 0 else 1)
        base = sp.Mul(*(base ** (multiple / common) for base, multiple in bases.items()))
        factors.append(base ** (common * power))
    return product(*factors)


def _with_tidy_arguments(expr: sp.Expr) -> sp.Expr:
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((_tidy(piece), condition) for piece, condition in expr.args))
    # The sign inside erfc is deliberate, and SymPy would drop δ(t) for positive t.
    if not isinstance(expr, sp.Function) or isinstance(
        expr, sp.erfc | sp.DiracDelta | sp.Heaviside
    ):
        return expr
    return expr.func(*(factored(arg) if isinstance(arg, sp.Expr) else arg for arg in expr.args))


def _mirrored(function: sp.erfc) -> sp.Expr:
    """erfc(−u), written so that SymPy does not turn it back into 2 − erfc(u)."""
    factors = list(sp.Mul.make_args(function.args[0]))
    index = next((n for n, factor in enumerate(factors) if factor.is_Add), 0)
    factors[index] = -factors[index]
    return sp.erfc(sp.Mul(*factors), evaluate=False)


def _complements(function: sp.Expr) -> list[tuple[int, sp.Expr]]:
    """The pairs (c, g) for which function + g = c."""
    if isinstance(function, Probability):
        return [(1, function.complement())]
    if isinstance(function, sp.erf):
        return [(1, sp.erfc(*function.args))]
    if isinstance(function, sp.erfc):
        return [(1, sp.erf(*function.args)), (2, _mirrored(function))]
    return []


def _with_complements(groups: Groups) -> Groups:
    """The groups with 1 − P written as Q, which keeps its accuracy in the tail."""
    for (exponent, shape), coefficient in groups.items():
        for function in sp.Mul.make_args(shape):
            for whole, complement in _complements(function):
                partner = (exponent, shape / function)
                if partner in groups and factored(groups[partner] + whole * coefficient) == 0:
                    rest = [i for i in groups.items() if i[0] not in (partner, (exponent, shape))]
                    rest.append(((exponent, shape / function * complement), -coefficient))
                    return _with_complements(_merged(rest))
    return groups


def _written(groups: Groups, room: int) -> sp.Expr:
    """The sum of the groups, unless it will clearly have more than `room` nodes."""
    groups = _with_complements(groups)
    field = Field(*groups.values())
    ratios = {key: field.ratio(c) for key, c in groups.items() if not is_long_product(c)}
    if sum(ratio.factored_terms() for ratio in ratios.values()) > min(room // 3, MAX_WRITTEN_TERMS):
        raise TooLarge
    by_exponent = defaultdict(list)
    for key, coefficient in groups.items():
        written = field.shortest(ratios[key]) if key in ratios else factored(coefficient)
        by_exponent[key[0]].append(_with_equal_powers_joined(product(written, key[1])))
    return sp.Add(*(sp.Add(*terms) * sp.exp(exponent) for exponent, terms in by_exponent.items()))
