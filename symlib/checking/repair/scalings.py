"""Edits that multiply one site by something: signs, coefficients, powers, symbols and factors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum

import sympy as sp

from symlib.checking.effort import numerical_depth
from symlib.checking.repair.tree import Path, Site, edited, quoted
from symlib.expressions.symbols import names_of

_USUAL_COEFFICIENTS = [sp.Rational(n, 2) for n in (2, 4, 6, 8, 1)]
_RARER_STEPS = [sp.Rational(n, 6) for n in (12, 3, 18, 24, 30, 36, 2, 9)]
_CONSTANTS = [sp.pi, sp.sqrt(sp.pi), sp.sqrt(2), sp.sqrt(2 * sp.pi)]
_MAX_BORROWED = 30


class Kind(IntEnum):
    """The kinds of slip, with the likeliest first."""

    SIGN = 1
    COEFFICIENT = 2
    POWER = 3
    SYMBOL = 4
    FACTOR = 5
    TERM = 6


@dataclass(frozen=True)
class Scaling:
    """Multiply a site by Π base^power. The `usual` ones are also tried in pairs."""

    site: Site
    kind: Kind
    powers: tuple[tuple[sp.Expr, sp.Expr], ...]
    usual: bool = True

    @property
    def multiplier(self) -> sp.Expr:
        """Π base^power."""
        return sp.Mul(*(base**power for base, power in self.powers))

    @property
    def paths(self) -> tuple[Path, ...]:
        """The places that are edited."""
        return self.site.paths

    def apply(self, expr: sp.Expr, path: Path = ()) -> sp.Expr:
        """`expr`, which is the part at `path`, after this edit."""
        return edited(expr, dict.fromkeys(self.paths, self.multiplier.__mul__), path)

    def __str__(self) -> str:
        (base, power), site = self.powers[0], self.site
        if self.kind is Kind.SIGN:
            return f"change the sign of {site}"
        if self.kind is Kind.TERM:
            return f"remove the term {site}"
        if self.kind is Kind.SYMBOL:
            extent = "" if dict(factors_of(site.node))[base] == -power else "one factor "
            new = quoted(self.powers[1][0])
            return f"replace {extent}{quoted(base)} by {new} in {site.surroundings}"
        if self.kind is Kind.COEFFICIENT and base.is_Rational and not site.node.is_Add:
            old = abs(site.node.as_coeff_Mul()[0]) if base > 0 else site.node.as_coeff_Mul()[0]
            return f"change the coefficient of {site} from {old} to {old * base}"
        if self.kind is Kind.POWER:
            old = dict(factors_of(site.node))[base]
            shared = sp.Mul(*(each ** (step / power) for each, step in self.powers))
            if old + power == 0:
                return f"remove the factor {quoted(shared**old)} from {site.surroundings}"
            change = f"from {old} to {old + power}"
            return f"change the power of {quoted(shared)} {change} in {site.surroundings}"
        if power == -1 and len(self.powers) == 1:
            return f"divide {site} by {quoted(base)}"
        return f"multiply {site} by {quoted(self.multiplier)}"


def factors_of(node: sp.Expr) -> list[tuple[sp.Expr, sp.Rational]]:
    """The factors of a product other than its coefficient, as bases and rational powers."""
    factors = (each for each in sp.Mul.make_args(node) if not each.is_Rational)
    return [f.args if f.is_Pow and f.exp.is_Rational else (f, sp.S.One) for f in factors]


def borrowed_factors(printed: sp.Expr, derived: sp.Expr) -> list[sp.Expr]:
    """The brackets and functions in either formula, of which one may have been left out."""
    found: dict[sp.Expr, None] = {}
    for expr in (printed, derived):
        free = expr.free_symbols
        for part in sp.preorder_traversal(expr):
            for base, _ in factors_of(part) if part.is_Mul or part.is_Pow else ():
                if not base.is_Atom and base.free_symbols <= free and not numerical_depth(base):
                    found[base] = None
    small = sorted(found, key=lambda base: (base.count(sp.Basic), names_of(base), str(base)))
    imaginary = [sp.I] if derived.has(sp.I) else []
    return [*imaginary, *_CONSTANTS, *small[:_MAX_BORROWED]]


def scalings(
    site: Site, free: Sequence[sp.Symbol], bound: Sequence[sp.Symbol], borrowed: Sequence[sp.Expr]
) -> Iterator[Scaling]:
    """The edits of one site, given the symbols around it and other factors that it may lack."""
    one, factors, symbols = sp.S.One, factors_of(site.node), (*free, *bound)
    yield Scaling(site, Kind.SIGN, ((-one, one),))
    old = abs(site.node.as_coeff_Mul(rational=True)[0])
    neighbours = [sp.Rational(old.p + step, old.q) for step in (1, -1)]
    for new in dict.fromkeys([*_USUAL_COEFFICIENTS, *neighbours, 2 * old, old / 2]):
        if new not in (0, old):
            yield Scaling(site, Kind.COEFFICIENT, ((new / old, one),))
    for base, power in factors:
        steps = dict.fromkeys([one, -one, -2 * power, -power], True)
        if base in bound:  # an integrand's powers are often halves
            steps |= dict.fromkeys([one / 2, -one / 2], True)
        for step in (sign * size for size in _RARER_STEPS for sign in (1, -1)):
            steps.setdefault(step, False)
        yield from (Scaling(site, Kind.POWER, ((base, s),), usual) for s, usual in steps.items())
        for other in symbols if base.is_Symbol else ():
            for size in dict.fromkeys([power, sp.sign(power)]) if other != base else ():
                yield Scaling(site, Kind.SYMBOL, ((base, -size), (other, size)))
        for other in (base - 1, base + 1) if base.is_Integer and base > 1 else ():  # under a root
            yield Scaling(site, Kind.SYMBOL, ((base, -power), (other, power)))
    yield from _shared_powers(site, factors)
    for factor in (*symbols, *borrowed):
        for power in (one, -one, *([2 * one, -2 * one, one / 2, -one / 2] * factor.is_Symbol)):
            if factor not in dict(factors):
                usual = factor.is_Symbol and abs(power) == 1
                yield Scaling(site, Kind.FACTOR, ((factor, power),), usual)
    if site.parent is not None and site.parent.is_Add:
        yield Scaling(site, Kind.TERM, ((sp.S.Zero, one),))


def _shared_powers(site: Site, factors: list[tuple[sp.Expr, sp.Rational]]) -> Iterator[Scaling]:
    """SymPy opens (a·b/c)³ into three powers, which one slip changes together."""
    for size in dict.fromkeys(abs(power) for _, power in factors if abs(power) != 1):
        group = [(base, sp.sign(power)) for base, power in factors if abs(power) == size]
        for step in (1, -1, -2 * size) if len(group) > 1 else ():
            yield Scaling(site, Kind.POWER, tuple((base, sign * step) for base, sign in group))
