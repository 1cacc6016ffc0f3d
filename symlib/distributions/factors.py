"""Densities as products of powers, the form in which they are integrated and printed."""

from collections import defaultdict

import sympy as sp

from symlib.expressions.powers import power, product, replaced
from symlib.expressions.special import GammaP, GammaQ, GammaQSlope
from symlib.numerics.program import is_closed_form
from symlib.transforms import tidy
from symlib.transforms.tidying import size

_WIDEST_SHIFT = 8  # between the arguments of two gamma functions that are made one
_LARGEST_FACTORED = 120
_MOST_GENERATORS = 6
_HIGHEST_ERLANG = 12


def spread(f: sp.Expr, y: sp.Symbol) -> sp.Expr:
    """`f` with powers of positive products taken apart, and the powers of each base merged."""
    if not (f.has(y) and f.args) or not isinstance(f, sp.Add | sp.Mul | sp.Pow | sp.exp | sp.log):
        return f
    if isinstance(f, sp.Add | sp.log):
        return f.func(*(spread(each, y) for each in f.args))
    exponents: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    constants, pending = [], [(factor, sp.S.One) for factor in sp.Mul.make_args(f)]
    while pending:
        factor, outer = pending.pop()
        base, exponent = factor.as_base_exp() if factor.is_Pow else (factor, sp.S.One)
        if not factor.has(y):
            constants.append(power(factor, outer))
        elif isinstance(factor, sp.exp):
            exponents[sp.E] += outer * spread(factor.exp, y)
        elif exponent.has(y) and base.is_positive and not base.has(y):
            exponents[sp.E] += outer * exponent * sp.log(base)
        elif factor.is_Pow and (outer.is_integer or base.is_positive):
            pending.append((base, outer * exponent))
        elif (parts := _positive_factors(factor, y, outer)) is not None:
            pending += [(part, outer) for part in parts]
        else:
            exponents[factor if factor.is_Pow else spread(factor, y)] += outer
    growth = sp.exp(collected(exponents.pop(sp.E, sp.S.Zero), y))
    return product(*constants, growth, *(power(b, sp.expand(e)) for b, e in exponents.items()))


def _positive_factors(base: sp.Expr, y: sp.Symbol, exponent: sp.Expr) -> list[sp.Expr] | None:
    """The factors over which a power of `base` may be spread, if there are several."""
    if base.is_Add and base.is_positive and base.is_rational_function(y):
        base = sp.together(base)
    if not base.is_Mul:
        return None
    plain, others = sp.sift(
        base.args, lambda e: bool(e.is_positive or exponent.is_integer), binary=True
    )
    return [*plain, sp.Mul(*others)] if plain else None


def collected(f: sp.Expr, y: sp.Symbol) -> sp.Expr:
    """A sum with one term for each function of y."""
    weights: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for term in terms_of(f, y) or [f]:
        weight, varying = term.as_independent(y, as_Add=False)
        weights[varying] += weight
    return sp.Add(*(weight * varying for varying, weight in weights.items()))


def terms_of(f: sp.Expr, y: sp.Symbol, most: int = 200) -> list[sp.Expr] | None:
    """The terms of `f` with its brackets in y multiplied out, or None if they are too many."""
    if f.is_Add and f.has(y):
        constant, varying = f.as_independent(y, as_Add=True)
        parts = [terms_of(each, y, most) for each in sp.Add.make_args(varying)]
        if None in parts:
            return None
        return [constant] * (constant != 0) + [term for part in parts for term in part or ()]
    terms = [sp.S.One]
    for factor in sp.Mul.make_args(f):
        base, exponent = factor.as_base_exp()
        if not (base.is_Add and base.has(y) and exponent.is_Integer and exponent > 0):
            terms = [product(term, factor) for term in terms]
            continue
        if exponent > most or (inner := terms_of(base, y, most)) is None:
            return None
        for _ in range(exponent):
            if len(terms) * len(inner) > most:
                return None
            terms = list(sp.Add.make_args(sp.Add(*(a * b for a in terms for b in inner))))
    return terms


def logarithm(f: sp.Expr, y: sp.Symbol) -> sp.Expr:
    """The logarithm of a positive function, as a sum over its factors."""
    terms, others = [], []
    for factor in sp.Mul.make_args(spread(f, y)):
        base, exponent = factor.as_base_exp()
        if base.is_positive or (factor.has(y) and not exponent.is_integer):
            terms.append(exponent * sp.expand_log(sp.log(base)))
        else:
            others.append(factor)
    weight, varying = sp.Mul(*others).as_independent(y, as_Add=False)
    rest = sp.log(weight) if varying == 1 else sp.log(weight * varying)
    return sp.Add(*terms, rest)


def elementary(f: sp.Expr) -> sp.Expr:
    """With the tails of Erlang's laws written out."""

    def written_out(tail: sp.Expr) -> sp.Expr:
        order, z = tail.args
        weights = [sp.exp(-z) * z**k / sp.factorial(k) for k in range(order)]
        upper = sp.exp(-z) * sp.Add(*(z**k / sp.factorial(k) for k in range(order)))
        if isinstance(tail, GammaQSlope):  # by parts, down to the exponential integral
            lower = sp.Add(*(sp.Add(*weights[:k]) / k for k in range(1, order)))
            return (sp.log(z) - sp.digamma(order)) * upper + lower + sp.expint(1, z)
        return upper if isinstance(tail, GammaQ) else 1 - upper

    tails = (
        each
        for each in f.atoms(GammaP, GammaQ, GammaQSlope)
        if each.args[0] in range(1, _HIGHEST_ERLANG)
    )
    return replaced(f, {each: written_out(each) for each in tails})


def neat(expr: sp.Expr) -> sp.Expr:
    """A closed form as a person would print it, by bounded work. Anything else is left alone."""
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((neat(value), condition) for value, condition in expr.args))
    if not is_closed_form(expr) or expr.has(sp.oo, -sp.oo, sp.Sum, sp.RootSum, sp.Piecewise):
        return expr
    if expr.has(sp.exp) and size(written := elementary(expr)) < 4 * _LARGEST_FACTORED:
        expr = written
    forms = [with_small_tails(expr), _with_fewer_gammas(expr)]
    forms.append(tidy(forms[-1]))
    if size(expr) < _LARGEST_FACTORED:
        forms += [sp.powsimp(sp.factor_terms(each), combine="exp") for each in forms[1:]]
    is_low = all(abs(e.exp) < _WIDEST_SHIFT for e in expr.atoms(sp.Pow) if e.exp.is_Rational)
    if size(forms[-1]) < 2 * _LARGEST_FACTORED // 3 and is_low:
        forms.insert(0, _in_factors(forms[-1]))
    return min(reversed(forms), key=size)


def _in_factors(expr: sp.Expr) -> sp.Expr:
    """Over one denominator and factored, with each function and odd power as a symbol."""
    powers = (each for each in expr.atoms(sp.Pow) if not each.exp.is_Integer)
    names = {each: sp.Dummy() for each in sp.ordered([*expr.atoms(sp.Function), *powers])}
    hidden = expr.xreplace(names)
    if len(hidden.free_symbols) > _MOST_GENERATORS:
        return expr
    return sp.factor(sp.together(hidden)).xreplace({v: k for k, v in names.items()})


def with_small_tails(expr: sp.Expr) -> sp.Expr:
    """1 − erfc(z)/2 as erfc(−z)/2, which SymPy turns into the first."""
    mirrored = {e: 2 - sp.erfc(-e.args[0], evaluate=False) for e in expr.atoms(sp.erfc)}
    return min(expr, expr.xreplace(mirrored), key=size)


def _with_fewer_gammas(expr: sp.Expr) -> sp.Expr:
    """Γ(a + n) as a multiple of Γ(a), where both occur."""
    if expr.has(sp.gamma):
        expr = expr.replace(sp.factorial, lambda n: sp.gamma(n + 1))
    arguments = [each.args[0] for each in sp.ordered(expr.atoms(sp.gamma))]
    lowered = {}
    for argument in arguments:
        shifts = (sp.expand(argument - other) for other in arguments)
        if shift := max(each for each in shifts if each.is_Integer and each <= _WIDEST_SHIFT):
            lowest = next(other for other in arguments if sp.expand(argument - other) == shift)
            lowered[sp.gamma(argument)] = sp.gamma(lowest) * sp.rf(lowest, shift)
    return replaced(expr, lowered)
