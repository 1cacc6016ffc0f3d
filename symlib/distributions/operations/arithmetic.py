"""Sums and products of independent laws."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import sympy as sp

from symlib.distributions.base import Distribution, Valuation
from symlib.distributions.definition import Definition, Function, Unlisted, Z, place
from symlib.distributions.named.degenerate import Degenerate, as_law
from symlib.distributions.named.lognormal import LogNormal
from symlib.distributions.operations.affine import Affine, affine
from symlib.distributions.operations.composite import Composite, Way
from symlib.distributions.operations.recognition import normal_parameters
from symlib.distributions.routes import DEEPEST
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.binding import put
from symlib.expressions.inputs import Parameter
from symlib.expressions.requirements import Requirement
from symlib.numerics.program import is_closed_form


def add(law: Distribution, other: Distribution | Parameter) -> Distribution:
    """The law of X + Y."""
    other = as_law(other, "what is added to a law")
    for first, second in ((law, other), (other, law)):
        if isinstance(second, Degenerate):
            return affine(first, sp.S.One, second.value)
    return Sum(law, other)


def multiply(law: Distribution, other: Distribution | Parameter) -> Distribution:
    """The law of X·Y."""
    other = as_law(other, "what multiplies a law")
    for first, second in ((law, other), (other, law)):
        if isinstance(second, Degenerate):
            return affine(first, second.value)
    return Product(law, other)


@dataclass(frozen=True, repr=False)
class _Pair(Composite):
    """A function of two independent laws."""

    left: Distribution
    right: Distribution

    def _combine(self, first: Parameter, second: Parameter) -> Parameter:
        raise NotImplementedError

    def _given(self, law: Distribution, other: sp.Expr, kind: str, y: sp.Expr) -> sp.Expr:
        """The function of this law at y, given the value of the operand that is not `law`."""
        raise NotImplementedError

    def _by_conditioning(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        """Average over either operand. One with no density goes first."""
        orders = [(self.left, self.right), (self.right, self.left)]
        for law, other in sorted(orders, key=lambda pair: (pair[1]._has_density, pair[1]._nesting)):
            total = other._expectation(partial(self._given, law, kind=kind, y=y))
            if kind == "pdf" and other._has_density:
                total += law._over_atoms(partial(self._given, other, kind=kind, y=y))
            yield Way(f"Condition on {other!r}", total, "quadrature over one operand")

    @property
    def atoms(self) -> Mapping[sp.Expr, sp.Expr]:
        if not (self.left._masses and self.right._masses):
            return {}
        first, second = self.left._masses, self.right._masses
        return self._listed(
            lambda: (
                (self._combine(a, b), p * q) for a, p in first.items() for b, q in second.items()
            )
        )

    def _expectation(self, function: Function) -> sp.Expr:
        return self.right._expectation(
            lambda b: self.left._expectation(lambda a: function(self._combine(a, b)))
        )

    def _over_atoms(self, function: Function) -> sp.Expr:
        if not isinstance(self._masses, Unlisted):
            return super()._over_atoms(function)
        return self.right._over_atoms(
            lambda b: self.left._over_atoms(lambda a: function(self._combine(a, b)))
        )

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return np.asarray(self._combine(*(law._draw(n, rng, value) for law in self._laws())))


@dataclass(frozen=True, repr=False)
class Sum(_Pair):
    """X + Y. The transforms multiply."""

    _may_be_named = True

    @cached_property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        low, high = map(sp.Add, self.left.support, self.right.support)
        return low, high

    def _combine(self, first: Parameter, second: Parameter) -> Parameter:
        return first + second

    def _given(self, law: Distribution, other: sp.Expr, kind: str, y: sp.Expr) -> sp.Expr:
        return law._everywhere(kind, y - other)

    def _ways(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        if self._on_integers:
            yield from self._ways_on_integers(kind, y)
        else:
            yield from self._ways_by_transform(kind, y)
        yield from self._by_conditioning(kind, y)

    def _ways_on_integers(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        (least, most), (low, high) = self.left.support, self.right.support
        if kind == "pmf":

            def term(j: sp.Expr) -> sp.Expr:
                return self.left._inside(kind, y - j) * self.right._inside(kind, j)

            ends = sp.Max(low, y - most), sp.Min(high, y - least)
            yield Way("Convolve the masses", self.right._looped(sp.Sum, term, *ends), "summation")
        elif self.support[0] is not -sp.oo:
            below = self._cdf_by_quadrature(y)
            yield Way("Add up the masses", below if kind == "cdf" else 1 - below, "summation")

    def _ways_to_moment(self, r: sp.Expr) -> Iterator[Way]:
        if r.is_Integer and r > 0:
            n = int(r)

            def expanded(*moments: sp.Expr) -> sp.Expr:
                first, second = moments[: n + 1], moments[n + 1 :]
                return sp.Add(*(sp.binomial(n, k) * first[k] * second[n - k] for k in range(n + 1)))

            moments = (law._power_mean(k) for law in self._laws() for k in range(n + 1))
            yield Way("Expand by the binomial theorem", self._from_moments(n, expanded, *moments))
            if self._nesting <= DEEPEST:
                yield Way("Average over both operands", self._expectation(lambda y: y**r))
        else:
            yield Way("Average over the law", Definition._expectation(self, lambda y: y**r))
            yield Way("Average over both operands", self._expectation(lambda y: y**r))

    def _transform_of_parts(self) -> sp.Expr:
        return self.left._two_sided(Z) * self.right._two_sided(Z)

    @property
    def _never(self) -> sp.Expr:
        return 1 - (1 - self.left._never) * (1 - self.right._never)

    def _decay(self, side: int) -> sp.Expr:
        return sp.Min(self.left._decay(side), self.right._decay(side))

    def _abscissa(self) -> sp.Expr:
        return sp.Max(self.left._abscissa(), self.right._abscissa())

    def __repr__(self) -> str:
        return f"({self.left!r} + {self.right!r})"


@dataclass(frozen=True, repr=False)
class Product(_Pair):
    """X·Y. The moments of every order multiply."""

    def _requirements(self) -> Iterator[Requirement]:
        for law, other in ((self.left, self.right), (self.right, self.left)):
            if law._never != 0 and (other._is_signed or other._mass_at(sp.S.Zero) != 0):
                raise DomainError(f"{law!r} may be infinite, so its factor must be positive")
        yield from ()

    @cached_property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        corners = [_times(a, b) for a in self.left.support for b in self.right.support]
        if not (self.left._is_signed or self.right._is_signed):
            return corners[0], corners[-1]
        if any(each.has(sp.oo, -sp.oo) and not each.is_infinite for each in corners):
            return -sp.oo, sp.oo
        return sp.Min(*corners), sp.Max(*corners)

    @property
    def atoms(self) -> Mapping[sp.Expr, sp.Expr]:
        """Also 0, whenever either factor is."""
        products = super().atoms
        if isinstance(products, Unlisted):
            return products
        first, second = (law._mass_at(sp.S.Zero) for law in self._laws())
        either = first + second - first * second
        return {**products, sp.S.Zero: either} if either != 0 else products

    def _over_atoms(self, function: Function) -> sp.Expr:
        if isinstance(self._masses, Unlisted) and self._has_density:
            raise DomainError(f"the atoms of {self!r} are not derived")
        return super()._over_atoms(function)

    def _combine(self, first: Parameter, second: Parameter) -> Parameter:
        return first * second

    def _given(self, law: Distribution, other: sp.Expr, kind: str, y: sp.Expr) -> sp.Expr:
        size = place("<size>", positive=True)

        def scaled(side: int) -> sp.Expr:
            return put(
                Affine(law, side * size, sp.S.Zero)._everywhere(kind, y), {size: side * other}
            )

        cases = [(lambda: scaled(1), other > 0), (lambda: scaled(-1), other < 0)]
        at_zero = Degenerate(0)._everywhere(kind, y)
        known = ((value(), condition) for value, condition in cases if condition != sp.false)
        return sp.Piecewise(*known, (at_zero, True))

    def _ways(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        return self._by_conditioning(kind, y)

    def _ways_to_moment(self, r: sp.Expr) -> Iterator[Way]:
        moments = [law._power_mean(r) for law in self._laws()]
        order = int(r) if r.is_Integer else 0
        yield Way("The moments multiply", self._from_moments(order, sp.Mul, *moments))
        if self._nesting <= DEEPEST:
            yield Way("Average over both operands", self._expectation(lambda y: y**r))

    @cached_property
    def _named(self) -> Distribution | None:
        """The lognormal law, if the moments are those of one."""
        leaves = (each for each in self._components() if not isinstance(each, Composite))
        if not all(isinstance(each, LogNormal) for each in leaves) or self._is_signed:
            return None
        r = place("<order>", real=True)
        moments = self.left._power_mean(-r) * self.right._power_mean(-r)
        found = normal_parameters(moments, r) if is_closed_form(moments) else None
        return None if found is None else LogNormal(*found)

    def __repr__(self) -> str:
        return f"({self.left!r} * {self.right!r})"


def _times(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """A product of two ends, in which 0·∞ is 0."""
    if first == 0 or second == 0:
        return sp.S.Zero
    is_unbounded = sp.oo in (first, second) and first.is_extended_nonnegative
    return sp.oo if is_unbounded and second.is_extended_nonnegative else first * second
