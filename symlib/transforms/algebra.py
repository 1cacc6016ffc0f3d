"""Rational functions of several quantities, computed by FLINT and written as a person would.

Whatever is not a sum, a product or a whole power is a *kernel*: a symbol, √2, exp(−βM). Kernels
are treated as independent unknowns, which keeps every identity true but may miss a zero;
`Field.vanishes` looks for those.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from symlib.transforms.ratios import (
    MAX_DEGREE,
    Polynomial,
    Ratio,
    coefficients,
)

_MAX_CLEARING_WORK = 400
_ELEMENTARY = (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.gamma)
_MAX_SUMS = 7
_MAX_SPLIT_TERMS = 400
_WORTH_COLLECTING = range(4, 80)  # shorter sums gain nothing, and nobody reads longer ones


def _as_kernel_power(expr: sp.Expr) -> tuple[sp.Expr, int]:
    """(k, n) with expr = kⁿ, so that u^(3/2) and 1/√u share the kernel √u."""
    if expr.is_Pow and expr.exp.is_Rational:
        return sp.Pow(expr.base, sp.Rational(1, expr.exp.q), evaluate=False), expr.exp.p
    return expr, 1


def _is_arithmetic(expr: sp.Basic) -> bool:
    return bool(expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer))


def _is_radical(kernel: sp.Expr) -> bool:
    return kernel is sp.I or bool(kernel.is_Pow and kernel.exp.is_Rational)


def _is_square_root(kernel: sp.Expr) -> bool:
    return kernel is sp.I or bool(kernel.is_Pow and kernel.exp == sp.S.Half)


def kernels_of(*exprs: sp.Expr) -> set[sp.Expr]:
    """The kernels of the expressions, and those under their root signs."""
    kernels, seen, stack = set(), set(), list(exprs)
    while stack:
        expr = stack.pop()
        if expr in seen or expr.is_Rational:
            continue
        seen.add(expr)
        if not _is_arithmetic(expr):
            kernels.add(_as_kernel_power(expr)[0])
        if _is_arithmetic(expr) or _is_radical(expr):
            stack.extend(expr.args)
    return kernels


def _kernel_order(kernel: sp.Expr) -> tuple[Any, ...]:
    # A root comes before all that stands under it, so that division lowers its powers.
    depth = sum(1 for _ in sp.preorder_traversal(kernel)) if _is_radical(kernel) else 0
    return -depth, kernel.sort_key()


class Field:
    """The rational functions of the kernels of some expressions. `variable` is generator 0."""

    def __init__(self, *exprs: sp.Expr, variable: sp.Symbol | None = None) -> None:
        others = sorted(kernels_of(*exprs) - {variable}, key=_kernel_order)
        self.kernels = [sp.Dummy() if variable is None else variable, *others]
        self.ring = fmpq_mpoly_ctx.get(("k", len(self.kernels)), "lex")
        self._generators = dict(zip(self.kernels, self.ring.gens(), strict=True))
        self._ratios: dict[sp.Expr, Ratio] = {}
        self._relations: list[Polynomial] = []
        self._radicands: list[tuple[Polynomial, sp.Expr]] = []
        for kernel in filter(_is_radical, others):
            base, power = (sp.S.NegativeOne, sp.S.Half) if kernel is sp.I else kernel.args
            radicand = self.ratio(base)
            if radicand.bottom.is_one() and power.q <= MAX_DEGREE and not base.has(self.kernels[0]):
                self._relations.append(self._generators[kernel] ** power.q - radicand.top)
                self._radicands.append((radicand.top, base))

    def ratio(self, expr: sp.Expr) -> Ratio:
        """`expr` as an element of the field."""
        if expr not in self._ratios:
            self._ratios[expr] = self._convert(expr)
        return self._ratios[expr]

    def _convert(self, expr: sp.Expr) -> Ratio:
        if expr.is_Rational:
            return Ratio.of(self.ring.constant(fmpq(int(expr.p), int(expr.q))))
        if not _is_arithmetic(expr):
            kernel, power = _as_kernel_power(expr)
            return Ratio.of(self._generators[kernel]) ** power
        if expr.is_Pow:
            return self.ratio(expr.base) ** int(expr.exp)
        result, *rest = map(self.ratio, expr.args)
        for part in rest:
            result = result + part if expr.is_Add else result * part
        return result

    def reduced(self, ratio: Ratio) -> Ratio:
        """The same value with (√u)² written as u, and no root below the line if that is shorter."""
        if not self._relations:
            return ratio
        best = cleared = self._lowered(ratio.top, ratio.bottom)
        for index, kernel in enumerate(self.kernels):
            if len(cleared.top) * len(cleared.bottom) > _MAX_CLEARING_WORK:
                return best
            if cleared.bottom.degrees()[index] == 1 and _is_square_root(kernel):
                rest = coefficients(cleared.bottom, index)[0]
                conjugate = 2 * rest - cleared.bottom
                if rest.is_zero() and len(cleared.top) == 1:
                    continue
                try:
                    cleared = self._lowered(cleared.top * conjugate, cleared.bottom * conjugate)
                except ZeroDivisionError:
                    return best
                if len(cleared.top) + len(cleared.bottom) < len(best.top) + len(best.bottom):
                    best = cleared
        return best

    def _lowered(self, top: Polynomial, bottom: Polynomial) -> Ratio:
        for relation in self._relations:
            top, bottom = top % relation, bottom % relation
        return Ratio.of(top, bottom)

    def vanishes(self, polynomial: Polynomial) -> bool:
        """Whether the polynomial may be zero through a relation between its kernels."""
        degrees = zip(self.kernels, polynomial.degrees(), strict=True)
        if len(polynomial) < 2 or all(kernel.is_Symbol for kernel, n in degrees if n):
            return bool(polynomial.is_zero())
        # Only elementary kernels are tried for relations. The others count as unknowns.
        unknowns = {part for kernel in self.kernels for part in _unknowns(kernel)}
        ordered = enumerate(sorted(unknowns, key=sp.default_sort_key))
        probe = {unknown: sp.Rational(37 + 7 * n * n, 101) for n, unknown in ordered}
        kernels = [kernel.xreplace(probe).evalf(60) for kernel in self.kernels]
        values = [term.evalf(50) for term in _terms(polynomial, kernels)]
        if not all(value.is_finite for value in values):
            return False
        return bool(abs(sp.Add(*values)) <= sp.Add(*map(abs, values)) / 10**40)

    def expr(self, ratio: Ratio) -> sp.Expr:
        """The ratio with its numerator and denominator factored."""
        ratio = self.reduced(ratio)
        if ratio.top.is_zero():
            return sp.S.Zero
        (above, top), (below, bottom) = ratio.top.factor(), ratio.bottom.factor()
        number, factors, turnable = above / below, [], None
        for factor, power in [*top, *((factor, -power) for factor, power in bottom)]:
            radicand = self._radicand_like(factor)
            if radicand is not None:
                number *= (
                    factor.leading_coefficient() / radicand[0].leading_coefficient()
                ) ** power
                factors.append(radicand[1] ** power)
            elif turnable is None and power == 1 and min(factor.coeffs()) < 0:
                turnable = factor
            else:
                factors.append(self._collected(factor) ** power)
        if turnable is not None:  # a difference takes in a leading minus sign
            sign = -1 if number < 0 else 1
            number *= sign
            factors.append(self._collected(sign * turnable))
        return sp.Mul(_rational(number), *factors)

    def shortest(self, ratio: Ratio) -> sp.Expr:
        """The ratio factored as a whole, or split by the powers of a kernel if that is shorter."""
        ratio = self.reduced(ratio)
        splits = [[ratio]]
        below = (
            kernel for kernel, n in zip(self.kernels, ratio.bottom.degrees(), strict=True) if n
        )
        is_plain = not ratio.bottom.is_constant() and not any(k.has(sp.Add) for k in below)
        if is_plain and len(ratio.top) < _MAX_SPLIT_TERMS:
            for index, degree in enumerate(ratio.top.degrees()):
                if degree > 0 and ratio.bottom.degrees()[index] == 0:
                    splits.append([Ratio.of(p, ratio.bottom) for p in _by_power(ratio.top, index)])
        best = min(splits, key=lambda parts: sum(map(_cost, parts)))
        return sp.Add(*map(self.expr, best))

    def _radicand_like(self, factor: Polynomial) -> tuple[Polynomial, sp.Expr] | None:
        """The radicand that is a multiple of `factor`, so that the two can be written alike."""
        for radicand, expr in self._radicands:
            if len(factor) > 1 and (
                radicand * factor.leading_coefficient() == factor * radicand.leading_coefficient()
            ):
                return radicand, expr
        return None

    def _collected(self, polynomial: Polynomial) -> sp.Expr:
        """An irreducible polynomial, collected in the kernel that makes it shortest."""
        parts = _best_split(polynomial)
        if len(parts) == 1:
            return sp.Add(*_terms(polynomial, self.kernels))
        return sp.Add(*(self.expr(Ratio.of(part)) for part in parts))


def _terms(polynomial: Polynomial, kernels: list[sp.Expr]) -> Iterator[sp.Expr]:
    for powers, coefficient in polynomial.terms():
        factors = (kernel ** int(n) for kernel, n in zip(kernels, powers, strict=True) if n)
        yield sp.Mul(_rational(coefficient), *factors)


def _unknowns(expr: sp.Expr) -> set[sp.Expr]:
    if isinstance(expr, _ELEMENTARY):
        return {part for arg in expr.args for part in _unknowns(arg)}
    return set() if expr.is_Atom and expr.is_number else {expr}


def _rational(number: fmpq) -> sp.Rational:
    return sp.Rational(int(number.p), int(number.q))


def _by_power(polynomial: Polynomial, index: int) -> list[Polynomial]:
    generator = polynomial.context().gen(index)
    parts = enumerate(coefficients(polynomial, index))
    return [part * generator**power for power, part in parts if not part.is_zero()]


def _written_length(polynomial: Polynomial) -> int:
    """About the number of signs in the polynomial, multiplied out."""
    if len(polynomial) > 60:
        return 2 * len(polynomial) * sum(map(bool, polynomial.degrees()))
    return sum(
        (abs(coefficient) != 1) + sum(min(int(n), 2) for n in powers) + 1
        for powers, coefficient in polynomial.terms()
    )


def _length(polynomial: Polynomial) -> int:
    """About the number of signs in the polynomial, factored."""
    return sum(_written_length(factor) + (power > 1) for factor, power in polynomial.factor()[1])


def _cost(ratio: Ratio) -> float:
    """The effort of reading a ratio, whose denominator is mostly familiar from other terms."""
    return _length(ratio.top) + _length(ratio.bottom) / 3


def _best_split(polynomial: Polynomial) -> list[Polynomial]:
    best, length = [polynomial], 0.8 * _written_length(polynomial)
    if len(polynomial) in _WORTH_COLLECTING:
        for index, degree in enumerate(polynomial.degrees()):
            parts = _by_power(polynomial, index) if degree else []
            if 1 < len(parts) < len(polynomial) and (total := sum(map(_length, parts))) < length:
                best, length = parts, total
    return best


def is_long_product(expr: sp.Expr) -> bool:
    """Whether `expr` has too many factors in different symbols to be multiplied out."""
    bases = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(expr))
    return len({frozenset(base.free_symbols) for base in bases if base.is_Add}) > _MAX_SUMS


@lru_cache(maxsize=4096)
def factored(expr: sp.Expr) -> sp.Expr:
    """`expr` as one factored fraction. Equal rational functions are written alike."""
    if expr.is_Atom:
        return expr
    if is_long_product(expr):
        return sp.Mul(*map(factored, expr.args))
    field = Field(expr)
    return field.expr(field.ratio(expr))


def square_root(expr: sp.Expr) -> sp.Expr:
    """One of the two square roots of `expr`, with square factors taken out whatever their sign."""
    number, rest = factored(expr).as_content_primitive()
    outside, inside = [sp.sqrt(number)], []
    for factor in sp.Mul.make_args(rest):
        base, power = factor.as_base_exp()
        half = sp.S.Zero
        if power.is_Integer:
            half = power / 2 if base.is_positive else power // 2
        outside.append(base**half)
        inside.append(base ** (power - 2 * half))
    return sp.Mul(*outside) * sp.sqrt(factored(sp.Mul(*inside)))
