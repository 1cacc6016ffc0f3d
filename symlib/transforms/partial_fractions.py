"""Partial fractions with symbolic parameters.

A rational function is a polynomial plus, for each irreducible factor Q of its denominator, a sum
over the roots r of Q of terms c_k(r)/(s − r)ᵏ. The c_k are found once for each Q, by arithmetic
modulo Q, so that no root is ever written down until it is needed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from symlib.transforms.algebra import Field, factored, is_long_product, kernels_of, square_root
from symlib.transforms.ratios import Polynomial, Ratio, TooLarge, coefficients

ROOT = sp.Dummy("r")
"""Stands for any one root of an irreducible factor."""

_MAX_READABLE_TERMS = 100
_MAX_SYMBOLIC_ORDER = 30
_MAX_ORDER = 100


class SumOverRoots(sp.RootSum):
    """A RootSum whose derivative lets the roots move. SymPy's own holds them still."""

    @classmethod
    def of(cls, polynomial: sp.Expr, root: sp.Symbol, body: sp.Expr) -> "SumOverRoots":
        """The sum for a polynomial that is known to be irreducible, and need not be factored."""
        return cls._new(sp.PurePoly(polynomial, root), sp.Lambda(root, body), auto=False)

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        (root,), body = self.fun.variables, self.fun.expr
        polynomial = self.poly.as_expr(root)
        drift = -polynomial.diff(symbol) / polynomial.diff(root)
        slope = body.diff(symbol) + body.diff(root) * drift
        return self.of(polynomial, root, slope) if slope != 0 else sp.S.Zero


def with_moving_roots(expr: sp.Expr) -> sp.Expr:
    """`expr` with each of SymPy's RootSums as a SumOverRoots, ready to be differentiated."""

    def moving(total: sp.RootSum) -> SumOverRoots:
        (root,) = total.fun.variables
        return SumOverRoots.of(total.poly.as_expr(root), root, total.fun.expr)

    return expr.replace(lambda part: type(part) is sp.RootSum, moving)


@dataclass(frozen=True)
class Poles:
    """The terms Σ_k residues[k](r)/(s − r)ᵏ, summed over the roots r of `polynomial`.

    `polynomial` lists coefficients from the constant term up. For degree 1 the residues are
    free of `ROOT`, and for degree 2 they are linear in it, unless that would be very long.
    """

    polynomial: tuple[sp.Expr, ...]
    residues: dict[int, sp.Expr]

    @property
    def degree(self) -> int:
        """The number of roots."""
        return len(self.polynomial) - 1

    @property
    def centre(self) -> sp.Expr:
        """The mean of the roots."""
        return factored(-self.polynomial[-2] / (self.degree * self.polynomial[-1]))

    @property
    def spread(self) -> sp.Expr:
        """For a quadratic, the δ² for which the roots are centre ± δ."""
        return factored(self.centre**2 - self.polynomial[0] / self.polynomial[2])

    @property
    def roots(self) -> list[sp.Expr]:
        """The roots, for degree 1 or 2."""
        if self.degree == 1:
            return [self.centre]
        offset = square_root(self.spread)
        return [self.centre + offset, self.centre - offset]

    def total(self, pair: Callable[[sp.Expr, int], sp.Expr]) -> sp.Expr:
        """The sum with each 1/(s − r)ᵏ replaced by pair(r, k)."""

        def at(root: sp.Expr) -> sp.Expr:
            terms = (c.xreplace({ROOT: root}) * pair(root, k) for k, c in self.residues.items())
            return sp.Add(*terms)

        if self.degree <= 2:
            return sp.Add(*map(at, self.roots))
        polynomial = sp.Add(*(c * ROOT**n for n, c in enumerate(self.polynomial)))
        return SumOverRoots.of(polynomial, ROOT, at(ROOT))


@dataclass(frozen=True)
class PartialFractions:
    """Σ_n polynomial[n]·sⁿ plus the terms of each group of poles."""

    polynomial: dict[int, sp.Expr]
    poles: tuple[Poles, ...]


@lru_cache(maxsize=1024)
def partial_fractions(expr: sp.Expr, variable: sp.Symbol) -> PartialFractions:
    """The partial fractions of a rational function of `variable`.

    Raises ZeroDivisionError if poles that look distinct coincide, and cannot be merged.
    """
    if is_long_product(expr) and (simple := _simple_poles(expr, variable)) is not None:
        return simple
    try:
        return _decompose(expr, variable)
    except ZeroDivisionError:
        # Such as s² + 2√2·s + 2, which is a square only because (√2)² = 2.
        return _decompose(_with_quadratics_split(expr, variable), variable)


def _simple_poles(expr: sp.Expr, variable: sp.Symbol) -> PartialFractions | None:
    """The partial fractions of a proper quotient of distinct lines, with nothing multiplied out."""
    constant, rest = expr.as_independent(variable, as_Add=False)
    factors = [factor.as_base_exp() for factor in sp.Mul.make_args(rest)]
    if sum(power for _, power in factors) >= 0 or not all(k.is_Symbol for k in kernels_of(rest)):
        return None
    if any(power < -1 or line.diff(variable).has(variable) for line, power in factors):
        return None
    poles = []
    for line in (line for line, power in factors if power == -1):
        slope = line.diff(variable)
        root = factored(-line.xreplace({variable: sp.S.Zero}) / slope)
        others = (factored(f.xreplace({variable: root})) ** n for f, n in factors if f != line)
        poles.append(Poles((-root, sp.S.One), {1: sp.Mul(constant, 1 / slope, *others)}))
    return (
        None
        if any(p.residues[1].has(sp.zoo, sp.nan) for p in poles)
        else PartialFractions({}, tuple(poles))
    )


def _with_quadratics_split(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """`expr` with the roots of its denominator written out, and equal roots written alike."""
    field = Field(expr, variable=variable)
    ratio = field.ratio(expr)
    content, factors = ratio.bottom.factor()
    result, roots = field.expr(Ratio.of(ratio.top / content)), list[sp.Expr]()
    for factor, power in factors:
        if not 0 < _degree(factor) <= 2:
            result /= field.expr(Ratio.of(factor)) ** power
            continue
        poles = Poles(tuple(field.expr(Ratio.of(c)) for c in coefficients(factor)), {})
        result /= poles.polynomial[-1] ** power
        for root in map(factored, poles.roots):
            roots.append(next((r for r in roots if factored(r - root) == 0), root))
            result /= (variable - roots[-1]) ** power
    return result


def _decompose(expr: sp.Expr, variable: sp.Symbol) -> PartialFractions:
    field = Field(expr, variable=variable)
    ratio = field.ratio(expr)
    content, factors = ratio.bottom.factor()
    orders = [order for factor, order in factors if _degree(factor) > 0 and len(factor) > 1]
    is_lone_power = len(factors) == 1 and _degree(factors[0][0]) == 1 and _degree(ratio.top) == 0
    limit = _MAX_SYMBOLIC_ORDER if len(field.kernels) > 1 else _MAX_ORDER
    curved = sum(_degree(factor) for factor, _ in factors if _degree(factor) > 1)
    if (max(orders, default=0) > limit and not is_lone_power) or curved > limit:
        raise TooLarge
    poles = [
        _poles(field, expr, ratio.top / content, factors, index)
        for index, (factor, _) in enumerate(factors)
        if _degree(factor) > 0
    ]
    quotient, _, scale = _divide(ratio.top, ratio.bottom)
    polynomial = {
        n: field.expr(Ratio.of(c, scale))
        for n, c in enumerate(coefficients(quotient))
        if not c.is_zero()
    }
    return PartialFractions(polynomial, tuple(group for group in poles if group.residues))


def _degree(polynomial: Polynomial) -> int:
    return int(polynomial.degrees()[0])


def _divide(top: Polynomial, bottom: Polynomial) -> tuple[Polynomial, Polynomial, Polynomial]:
    """(q, r, c) with c·top = q·bottom + r, where c is free of the variable."""
    scale = coefficients(bottom)[-1] ** max(_degree(top) - _degree(bottom) + 1, 0)
    return (*divmod(top * scale, bottom), scale)


def _remainder(top: Polynomial, modulus: Polynomial) -> Ratio:
    return Ratio.of(*_divide(top, modulus)[1:])


def _at_root(ratio: Ratio, modulus: Polynomial) -> Ratio:
    """The ratio at a root of `modulus`: up to degree 2, as a polynomial in that root."""
    if _degree(modulus) > 2:
        return ratio
    top, bottom = ratio.top, ratio.bottom
    if _degree(modulus) == 2 and _degree(bottom) > 0:
        below = _remainder(bottom, modulus)
        top, bottom = top * below.bottom, below.top
        if _degree(bottom) > 0:
            (_, middle, leading), (constant, slope) = coefficients(modulus), coefficients(bottom)
            conjugate = leading * (constant - slope * top.context().gen(0)) - middle * slope
            top, bottom = top * conjugate, bottom * conjugate
    return _remainder(top, modulus) * _remainder(bottom, modulus) ** -1


def _poles(
    field: Field, expr: sp.Expr, top: Polynomial, factors: list[tuple[Polynomial, int]], index: int
) -> Poles:
    """The principal part of top/∏ factorᵐ at the roots r of one factor, by series in s − r."""
    (modulus, order), variable = factors[index], field.kernels[0]

    def at_root(polynomials: list[Polynomial]) -> list[Ratio]:
        return [_at_root(Ratio.of(polynomial), modulus) for polynomial in polynomials[:order]]

    series = at_root(_taylor(top, order))
    series += [field.ratio(sp.S.Zero)] * (order - len(series))
    if field.vanishes(coefficients(modulus)[-1]):
        raise ZeroDivisionError
    has_relations = not all(kernel.is_Symbol for kernel in field.kernels)
    for position, (factor, power) in enumerate(factors):
        expansion = _taylor(factor, order + 1)[1 if position == index else 0 :]
        if has_relations and field.vanishes(modulus.resultant(expansion[0], 0)):
            raise ZeroDivisionError
        reciprocal = _reciprocal_power(at_root(expansion), power, order, modulus)
        series = [_at_root(_dot(series[: n + 1], reciprocal[n::-1]), modulus) for n in range(order)]
    polynomial = tuple(field.expr(Ratio.of(c)) for c in coefficients(modulus))
    if order == 1 and series[0].factored_terms() > _MAX_READABLE_TERMS:
        root = Poles(polynomial, {}).centre if _degree(modulus) == 1 else ROOT
        return Poles(polynomial, {1: _residue(field, expr, modulus).xreplace({variable: root})})
    residues = {
        order - n: field.expr(_shortened(term, modulus)).xreplace({variable: ROOT})
        for n, term in enumerate(series)
        if not term.top.is_zero()
    }
    return Poles(polynomial, residues)


def _residue(field: Field, expr: sp.Expr, modulus: Polynomial) -> sp.Expr:
    """The residue at a simple root of `modulus`, keeping all it can of the shape of `expr`."""

    def has_pole(part: sp.Expr, order: int = 1) -> bool:
        return bool((field.ratio(part).bottom % modulus**order).is_zero())

    def is_safe(part: sp.Expr) -> bool:
        """Whether the root can be put into `part` as it is written."""
        return not part.has(field.kernels[0]) or (
            not has_pole(part) and all(map(is_safe, part.args))
        )

    singular = [part for part in expr.args if part.has(field.kernels[0]) and has_pole(part)]
    if singular and not any(has_pole(part, 2) for part in singular):
        if expr.is_Add:
            return sp.Add(*(_residue(field, part, modulus) for part in singular))
        if expr.is_Mul and len(singular) == 1:
            others = (part for part in expr.args if part != singular[0])
            values = (part if is_safe(part) else field.expr(field.ratio(part)) for part in others)
            return sp.Mul(_residue(field, singular[0], modulus), *values)
    return field.expr(field.ratio(expr) * Ratio.of(modulus, modulus.derivative(0)))


def _taylor(polynomial: Polynomial, count: int) -> list[Polynomial]:
    """The first polynomials p⁽ᵏ⁾/k!, as far as they are not zero."""
    result = [polynomial]
    for k in range(1, min(_degree(polynomial) + 1, count)):
        result.append(result[-1].derivative(0) / k)
    return result


def _dot(left: list[Ratio], right: list[Ratio]) -> Ratio:
    pairs = zip(left, right, strict=False)
    products = (a * b for a, b in pairs if not (a.top.is_zero() or b.top.is_zero()))
    return sum(products, Ratio.of(0 * left[0].top))


def _reciprocal_power(
    series: list[Ratio], power: int, count: int, modulus: Polynomial
) -> list[Ratio]:
    """The first terms of series^(−power), by the recurrence that its derivative gives."""
    inverse = _at_root(series[0] ** -1, modulus)
    result = [_at_root(inverse**power, modulus)]
    for n in range(1, count):
        weighted = [Ratio(c.top * (k - n - power * k) / n, c.bottom) for k, c in enumerate(series)]
        result.append(_at_root(inverse * _dot(result[::-1], weighted[1:]), modulus))
    return result


def _shortened(ratio: Ratio, modulus: Polynomial) -> Ratio:
    """The ratio with its numerator reduced modulo `modulus`, if that makes it shorter."""
    if _degree(modulus) <= 2:
        return ratio
    reduced = _remainder(ratio.top, modulus) * Ratio.of(ratio.bottom) ** -1
    return reduced if len(reduced.top) < len(ratio.top) else ratio
