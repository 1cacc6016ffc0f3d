"""Integrals over time, by primitives that hold for a complex transform variable.

`sympy.integrate` can hang on these integrands, or pick a wrong branch of a logarithm. Whatever
the table does not reach stays an `Integral`, which compiles to quadrature.
"""

from collections.abc import Iterator
from itertools import pairwise

import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.powers import power, product, replaced
from symlib.expressions.symbols import t

_W = sp.Dummy("w", positive=True)
_IN_TABLE = (sp.Pow, sp.exp, sp.log, sp.sin, sp.cos)


def integrate(integrand: sp.Expr, u: sp.Dummy, end: sp.Expr) -> sp.Expr:
    """∫ integrand du from 0 to `end`, where u is a positive symbol."""
    pieces = smooth_pieces(integrand, u) or [(sp.S.Zero, sp.oo, integrand)]
    return sp.Add(*(_definite(piece, u, low, high, end) for low, high, piece in pieces))


def _definite(f: sp.Expr, u: sp.Dummy, low: sp.Expr, high: sp.Expr, end: sp.Expr) -> sp.Expr:
    """∫ f du over the part of (low, high) that lies before `end`."""
    top = end if high is sp.oo else sp.Min(end, high)
    top = top if low == 0 else sp.Max(top, low)
    constant, core = f.as_independent(u, as_Add=False)
    if not core.has(u):
        return f * (top - low)
    primitive = antiderivative(core, u)
    if primitive is not None:
        bottom = replaced(primitive, {u: low})
        if not bottom.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            return constant * (replaced(primitive, {u: top}) - bottom)
        if bottom.is_infinite and not primitive.is_Add:
            raise DomainError(f"{replaced(f, {u: t})} is not integrable at t = {low}")
    return constant * sp.Integral(core, (u, low, top))


def smooth_pieces(f: sp.Expr, u: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]] | None:
    """(low, high, smooth expression) for each piece of `f`, if its conditions are linear."""
    steps = (sp.Heaviside, sp.Min, sp.Max, sp.Abs)
    f = f.replace(lambda p: isinstance(p, steps) and p.has(u), lambda p: p.rewrite(sp.Piecewise))
    cuts, conditions = set(), [c for c in f.atoms(sp.Rel) if c.has(u)]
    for condition in conditions:
        if (line := _linear(condition.lhs - condition.rhs, u)) is None:
            return None
        if not (cut := -line[0] / line[1]).is_nonpositive:
            cuts.add(cut)
    if not conditions or (len(cuts) > 1 and not all(cut.is_number for cut in cuts)):
        return None
    pieces = []
    for low, high in pairwise([sp.S.Zero, *sorted(cuts), sp.oo]):
        inside = low + 1 if high is sp.oo else (low + high) / 2
        piece = f.xreplace({c: c.func(replaced(c.lhs - c.rhs, {u: inside}), 0) for c in conditions})
        if any(c.has(u) for c in piece.atoms(sp.Rel)) or not low.is_nonnegative:
            return None
        pieces.append((low, high, piece))
    return pieces


def antiderivative(f: sp.Expr, u: sp.Dummy) -> sp.Expr | None:
    """∫ f du for a smooth `f`, or None if the table does not reach it."""
    for w_of_u, u_of_w in _substitutions(f, u):
        in_w = _collect_lines(replaced(f, {u: u_of_w}) * u_of_w.diff(_W))
        if (found := _from_table(in_w)) is not None:
            return replaced(found, {_W: w_of_u})
    terms = multiplied_out(f)
    parts = [antiderivative(term, u) for term in terms] if len(terms) > 1 else [None]
    return None if None in parts else sp.Add(*parts)


def _substitutions(f: sp.Expr, u: sp.Dummy) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Pairs w(u), u(w) worth trying: w = u, u + b, exp(bu) and u^b."""
    yield u, _W
    for part in dict.fromkeys(part for part in sp.preorder_traversal(f) if part.has(u)):
        if part.is_Add and (line := _linear(part, u)) and (line[0] / line[1]).is_positive:
            yield u + line[0] / line[1], _W - line[0] / line[1]
        elif isinstance(part, sp.exp) and (line := _linear(part.exp, u)) and line[1].is_real:
            yield sp.exp(line[1] * u), sp.log(_W) / line[1]
        elif part.is_Pow and part.base == u and not part.exp.has(u) and part.exp != -1:
            yield part, _W ** (1 / part.exp)


def _collect_lines(f: sp.Expr) -> sp.Expr:
    """`f` after a substitution, with exp(b·log w) as w^b and b·(w − c) + b·c as b·w."""

    def simplified(part: sp.Expr) -> sp.Expr:
        if isinstance(part, sp.exp):
            rest = sp.expand_mul(part.exp)
            b = rest.coeff(sp.log(_W))
            return power(_W, b) * sp.exp(sp.expand_mul(rest - b * sp.log(_W))) if b else part
        line = _linear(part, _W)
        return line[1] * _W if line and line[0] == 0 else part

    return f.replace(lambda p: (p.is_Add or isinstance(p, sp.exp)) and p.has(_W), simplified)


def _from_table(f: sp.Expr) -> sp.Expr | None:
    terms = multiplied_out(f)
    parts = [_entry(term) for term in terms]
    diverges_apart = len(terms) > 1 and any(part and part.has(sp.log(_W)) for part in parts)
    if (None in parts or diverges_apart) and f.is_rational_function(_W):
        parts = [_entry(term) for term in _partial_fractions(f)]
    return None if None in parts else sp.Add(*parts)


def _partial_fractions(f: sp.Expr) -> tuple[sp.Expr, ...]:
    """Apart in w, with every coefficient that is not a polynomial hidden behind a symbol."""
    opaque = (p for p in f.atoms(sp.Function, sp.Pow) if not p.has(_W))
    hidden = {p: sp.Dummy() for p in opaque if not (p.is_Pow and p.exp.is_Integer)}
    fractions = sp.apart(sp.together(f.xreplace(hidden)), _W)
    return sp.Add.make_args(replaced(fractions, {name: p for p, name in hidden.items()}))


def _entry(term: sp.Expr) -> sp.Expr | None:
    """∫ c·w^m·h(a + bw) dw, where h is 1, a power, exp, log, sin or cos."""
    c, core = term.as_independent(_W, as_Add=False)
    m, h = sp.S.Zero, sp.S.One
    for factor in sp.Mul.make_args(core):
        base, exponent = factor.as_base_exp()
        if base == _W and not exponent.has(_W):
            m += exponent
        else:
            h *= factor
    m, h = sp.cancel(m), sp.powsimp(h, combine="exp")
    if not h.has(_W):
        return c * h * _power(_W, m)
    if h.is_Pow and h.base.is_positive and not h.base.has(_W):
        h = sp.exp(h.exp * sp.log(h.base), evaluate=False)
    if not isinstance(h, _IN_TABLE) or (line := _linear(h.args[0], _W)) is None:
        return None
    if h.is_Pow:
        found = None if h.exp.has(_W) else _with_power(m, h.base, h.exp, *line)
    elif isinstance(h, sp.exp):
        found = _with_exponential(m, *line)
    elif isinstance(h, sp.log):
        found = _with_logarithm(m, h, *line)
    else:
        found = -h.diff(_W) / line[1] ** 2 if m == 0 else None
    return None if found is None else c * found


def _power(base: sp.Expr, p: sp.Expr) -> sp.Expr:
    return sp.log(base) if p == -1 else power(base, p + 1) / (p + 1)


def _with_power(m: sp.Expr, line: sp.Expr, p: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr | None:
    if m.is_Integer and m >= 0 and not (p.is_Integer and m > 0):
        terms = (sp.binomial(m, k) * (-a) ** (m - k) * _power(line, p + k) for k in range(m + 1))
        return sp.Add(*terms) / b ** (m + 1)
    if m == -1 and p == sp.S.Half and a.is_positive:
        root = sp.sqrt(line)
        return 2 * root + sp.sqrt(a) * (sp.log(_W) - 2 * sp.log(root + sp.sqrt(a)))
    return None


def _with_exponential(m: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr | None:
    if m.is_Integer and m >= 0:
        terms = (sp.ff(m, k) * _W ** (m - k) / (-b) ** k for k in range(m + 1))
        return sp.exp(a + b * _W) * sp.Add(*terms) / b
    if m.is_Integer:
        return -sp.exp(a) * _W ** (m + 1) * sp.expint(-m, -b * _W)
    if b.is_negative and (m + 1).is_positive:
        return sp.exp(a) * sp.lowergamma(m + 1, -b * _W) / power(-b, m + 1)
    return None


def _with_logarithm(m: sp.Expr, logarithm: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr | None:
    if m == -1 and a.is_positive:
        return sp.log(a) * sp.log(_W) - sp.polylog(2, -b * _W / a)
    if m == -1 or not m.is_Integer:
        return None
    remainder = _from_table(_power(_W, m) * b / logarithm.args[0])  # by parts
    return None if remainder is None else _power(_W, m) * logarithm - remainder


def multiplied_out(f: sp.Expr) -> tuple[sp.Expr, ...]:
    """The terms of `f`, with products multiplied out but the insides of powers left alone."""
    if f.is_Pow and f.base.is_Add and f.exp.is_Integer and 1 < f.exp <= 8:
        return multiplied_out(sp.expand_multinomial(f, deep=False))
    if f.is_Add:
        return tuple(term for part in f.args for term in multiplied_out(part))
    if not f.is_Mul:
        return (f,)
    terms = [sp.S.One]
    for factor in f.args:
        terms = [product(left, right) for left in terms for right in multiplied_out(factor)]
    return tuple(terms)


def _linear(f: sp.Expr, u: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(a, b) if f = a + bu with b ≠ 0."""
    if not f.is_polynomial(u) or (slope := f.diff(u)) == 0 or slope.has(u):
        return None
    return sp.expand_mul(replaced(f, {u: sp.S.Zero})), slope
