"""The law of a function of a law."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import sympy as sp

from symlib.distributions.base import Distribution, Valuation
from symlib.distributions.definition import Function, Unlisted, place
from symlib.distributions.kinks import SWITCHES, at_most, first_kink, has_kinks
from symlib.distributions.named.degenerate import Degenerate
from symlib.distributions.operations.affine import affine
from symlib.distributions.operations.composite import Composite, Way
from symlib.distributions.sampling import evaluated
from symlib.distributions.solving import Crossing, inverse, solutions
from symlib.distributions.tails import limit_from
from symlib.distributions.trials import curves, sign_over
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.binding import put
from symlib.expressions.requirements import Requirement

ARGUMENT = place("<x>", real=True)
"""The variable of the function."""

_MOST_CUTS = 6
_ROUNDINGS = (sp.floor, sp.ceiling)


def mapped(law: Distribution, function: Function) -> Distribution:
    """The law of function(X)."""
    if isinstance(law, Degenerate):
        return Degenerate(function(law.value))
    y = law._place()
    body = put(function(y), {y: ARGUMENT}) if not law._masses else function(ARGUMENT)
    if not body.has(ARGUMENT):
        return Degenerate(body)
    slope = body.diff(ARGUMENT) if body.is_polynomial(ARGUMENT) else ARGUMENT
    if not slope.has(ARGUMENT) and (slope.is_positive or slope.is_negative):
        return affine(law, slope, put(body, {ARGUMENT: sp.S.Zero}))
    if isinstance(body, _ROUNDINGS):
        inner = mapped(law, lambda y: put(body.args[0], {ARGUMENT: y}))
        return Floor(inner) if isinstance(body, sp.floor) else -Floor(-inner)
    return Mapped(law, body)


def weighted_density(
    law: Distribution, function: Function, weight: Function, y: sp.Symbol
) -> sp.Expr:
    """The density at y of function(X), with each value of X counted by its weight."""
    image = Mapped(law, function(ARGUMENT))
    if image._stretches is None:
        raise DomainError(f"the density of {image!r} is not derived")
    parts = (image._of_stretch(e, "pdf", y, weight) for e in image._stretches if e.direction)
    return image._on_support(y, 0, sp.Add(*parts), 0)


class _Stretch(NamedTuple):
    """Where g is one formula, which rises (1), falls (−1) or is constant (0)."""

    low: sp.Expr
    high: sp.Expr
    body: sp.Expr
    direction: int

    @property
    def images(self) -> tuple[sp.Expr | None, sp.Expr | None]:
        """The least and the greatest value, where these are found."""
        first, last = (
            limit_from(self.body, ARGUMENT, *end) for end in ((self.low, 1), (self.high, -1))
        )
        return (last, first) if self.direction < 0 else (first, last)


@dataclass(frozen=True, repr=False)
class Mapped(Composite):
    """g(X). The support of X is cut into stretches on which g is monotone."""

    law: Distribution
    body: sp.Expr

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return super().free_symbols - {ARGUMENT}

    def _requirements(self) -> Iterator[Requirement]:
        if not self.law._is_signed and not self.law._masses and self._g(self.law._place()).is_real:
            return
        if self.law._over_atoms(self._g).has(sp.zoo, sp.nan) or self._is_undefined_at_zero:
            raise DomainError(f"{self._shown} has no value at an atom of {self.law!r}")
        if not self.free_symbols and self.law._has_density:
            for curve in curves(self.body, ARGUMENT, self.law.support, ()):
                if (places := curve.places[np.abs(curve.values.imag) > curve.errors]).size:
                    raise DomainError(f"{self._shown} is not real at x = {np.median(places):.3g}")
        yield from ()

    @property
    def _is_undefined_at_zero(self) -> bool:
        return bool(self._g(sp.S.Zero).has(sp.zoo, sp.nan) and self.law._mass_at(sp.S.Zero) != 0)

    def _g(self, y: sp.Expr) -> sp.Expr:
        return put(self.body, {ARGUMENT: y})

    @cached_property
    def _stretches(self) -> list[_Stretch] | None:
        """None if g cannot be cut into monotone pieces. An end may lie beyond the other."""
        return self._cut(self.body, *self.law.support, _MOST_CUTS)

    def _cut(self, body: sp.Expr, low: sp.Expr, high: sp.Expr, cuts: int) -> list[_Stretch] | None:
        if at_most(high, low, ()):
            return []
        if not body.has(ARGUMENT):
            return [_Stretch(low, high, body, 0)]
        if not cuts or body.has(*_ROUNDINGS, sp.frac, sp.Mod):
            return None
        if has_kinks(body, ARGUMENT):
            if (kink := first_kink(body, ARGUMENT)) is None:
                return None
            turn, before, after = kink
        else:
            poles = (
                e.base for e in body.atoms(sp.Pow) if e.exp.is_negative and e.base.has(ARGUMENT)
            )
            turn = self._turn([*sp.ordered(poles)], low, high)
            if turn is None:
                if direction := self._direction(body, low, high):
                    return [_Stretch(low, high, body, direction)]
                turn = self._turn(sp.Mul.make_args(sp.factor_terms(body.diff(ARGUMENT))), low, high)
            if turn is None:
                return None
            before = after = body
        first = self._cut(before, low, sp.Min(high, turn), cuts - 1)
        second = self._cut(after, sp.Max(low, turn), high, cuts - 1)
        return None if first is None or second is None else first + second

    def _direction(self, body: sp.Expr, low: sp.Expr, high: sp.Expr) -> int:
        return sign_over(body.diff(ARGUMENT), ARGUMENT, (low, high), self.requires)

    @staticmethod
    def _turn(factors: Sequence[sp.Expr], low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        """A zero of one of the factors that may lie between the ends."""
        for root in (root for each in factors for root in solutions(each, ARGUMENT, sp.S.Zero)):
            if root.is_real and not (at_most(root, low, ()) or at_most(high, root, ())):
                return root
        return None

    @cached_property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        if not self.law._has_density and not isinstance(self.law._masses, Unlisted):
            return sp.Min(*self._masses), sp.Max(*self._masses)
        is_nonnegative = self._g(
            self.law._place("pmf" if self.law._on_integers else "sf")
        ).is_nonnegative
        widest = sp.S.Zero if is_nonnegative else -sp.oo, sp.oo
        ends = [end for each in self._stretches or () for end in each.images]
        if not ends or None in ends:
            return widest
        if self.law._masses and not isinstance(self.law._masses, Unlisted):
            ends += map(self._g, self.law._masses)
        try:
            low, high = sp.Min(*ends), sp.Max(*ends)
        except ValueError:  # SymPy cannot tell that they are real
            return widest
        if isinstance(self.law._masses, Unlisted) and len(ends) > 2:
            return widest
        return widest[0] if is_nonnegative and not low.is_nonnegative else low, high

    @property
    def _on_integers(self) -> bool:
        k = place("<k>", integer=True, nonnegative=not self.law._is_signed or None)
        values = self._g(k)
        is_extreme = isinstance(values, sp.Max | sp.Min) and all(e.is_integer for e in values.args)
        return self.law._on_integers and bool(values.is_integer or is_extreme)

    @property
    def _has_density(self) -> bool:
        is_flat = self._stretches is not None and not any(e.direction for e in self._stretches)
        return self.law._has_density and not is_flat

    @property
    def atoms(self) -> Mapping[sp.Expr, sp.Expr]:
        return self._listed(
            lambda: [*((self._g(a), p) for a, p in self.law._masses.items()), *self._flats()]
        )

    def _flats(self) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """The value of g on each stretch where it is constant, and the density's mass there."""
        if not self.law._has_density:
            return
        if self._stretches is None and self.body.has(*SWITCHES, *_ROUNDINGS):
            raise DomainError(f"the atoms of {self!r} are not derived")
        for low, high, body, direction in self._stretches or ():
            if not direction:
                yield body, self._between(low, sp.Max(low, high))

    def _between(self, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        """The mass of the density of X from `low` to `high`."""
        law = self.law
        if law._masses:
            atoms = law._over_atoms(lambda a: _step("sf", a, low) - _step("sf", a, high))
            return law._everywhere("sf", low) - law._everywhere("sf", high) - atoms
        if low == law.support[0]:
            return law._everywhere("cdf", high)
        return law._everywhere("sf", low) - law._everywhere("sf", high)

    def _over_atoms(self, function: Function) -> sp.Expr:
        moved = self.law._over_atoms(lambda a: function(self._g(a)))
        return moved + sp.Add(*(mass * function(value) for value, mass in self._flats()))

    def _mass_at(self, y: sp.Expr) -> sp.Expr:
        return self._closed(self._over_atoms(lambda a: sp.KroneckerDelta(a, y)))

    def _ways(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        if kind == "pmf":
            yield Way("Add up the masses that g takes there", self._mass_at(y))
            return
        if self._stretches is not None and self.law._has_density and self.law._never == 0:
            parts = [self._of_stretch(each, kind, y) for each in self._stretches if each.direction]
            atoms = 0 if kind == "pdf" else self._over_atoms(lambda a: _step(kind, a, y))
            yield Way("Invert g where it is monotone", sp.Add(*parts) + atoms)
        elif kind == "pdf":
            raise DomainError(
                f"the density of {self!r} is not derived: g must be monotone between kinks and "
                "turning points that can be solved for, and the law must be finite"
            )
        if kind != "pdf" and (
            self._stretches is None or not self.law._has_density or self._is_lifetime
        ):
            yield Way("Average over X", self._expectation(lambda value: _step(kind, value, y)))

    def _of_stretch(
        self, stretch: _Stretch, kind: str, y: sp.Symbol, weight: Function = lambda _: 1
    ) -> sp.Expr:
        """What the density of X on one stretch adds to the function at y."""
        low, high, body, direction = stretch
        source = inverse(body, ARGUMENT, (low, high), y, self.requires)
        if source is None:
            source = Crossing(direction * (body - y), ARGUMENT, low, high)
        is_whole = (low, high) == self.law.support and not self.law._masses
        is_upper = (kind == "sf") == (direction > 0)
        if kind == "pdf":
            slope = (
                1 / put(body.diff(ARGUMENT), {ARGUMENT: source})
                if source.has(Crossing)
                else source.diff(y)
            )
            inside = direction * self.law._inside(kind, source) * slope * weight(source)
        elif not self.law._masses and (high, low)[not is_upper] == self.law.support[is_upper]:
            inside = self.law._inside("sf" if is_upper else "cdf", source)
        else:
            inside = self._between(source, high) if is_upper else self._between(low, source)
        least, most = stretch.images
        if is_whole and (least, most) == self.support:
            return inside
        if least is None or most is None:
            raise DomainError(f"the range of {self._shown} is not found")
        whole = self._between(low, high)
        below, above = whole * int(kind == "sf"), whole * int(kind == "cdf")
        is_empty = sp.false if at_most(low, high, ()) else high <= low
        is_below, is_inside = least is not -sp.oo and y < least, most is sp.oo or y < most
        return sp.Piecewise((0, is_empty), (below, is_below), (inside, is_inside), (above, True))

    def _ways_to_moment(self, r: sp.Expr) -> Iterator[Way]:
        base, exponent = self.body.as_base_exp()
        if base == ARGUMENT and not exponent.has(ARGUMENT) and not self.law._is_signed:
            yield Way("A moment of X", self.law._power_mean(exponent * r))
        else:
            yield Way("Average over X", self.law._expect(lambda y: self._g(y) ** r))

    def _expectation(self, function: Function) -> sp.Expr:
        return self.law._expectation(lambda y: function(self._g(y)))

    def _quantile(self, q: sp.Expr) -> sp.Expr | None:
        directions = {each.direction for each in self._stretches or ()} - {0}
        is_continuous = not self.body.has(sp.Piecewise, sp.Heaviside, sp.sign)
        has_one_formula = len(self._stretches or ()) == 1 or has_kinks(self.body, ARGUMENT)
        if len(directions) == 1 and is_continuous and has_one_formula and not self.law._masses:
            found = self.law._quantile(q if directions == {1} else 1 - q)
            if found is not None:
                return self._g(found)
        return super()._quantile(q)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        draws = evaluated(self.body, ARGUMENT, value)(self.law._draw(n, rng, value))
        if np.isnan(draws).any():
            raise DomainError(f"{self._shown} has no real value at some draws of {self.law!r}")
        return draws

    @property
    def _shown(self) -> sp.Expr:
        return self.body.xreplace({ARGUMENT: sp.Symbol("x", real=True)})

    def __repr__(self) -> str:
        return f"{self.law!r}.map({self._shown})"


@dataclass(frozen=True, repr=False)
class Increasing(Mapped):
    """g(X), for a g that never falls under these `conditions`."""

    conditions: tuple[Requirement, ...]

    def _requirements(self) -> Iterator[Requirement]:
        return iter(self.conditions)

    def _direction(self, body: sp.Expr, low: sp.Expr, high: sp.Expr) -> int:
        return 1


@dataclass(frozen=True, repr=False)
class Floor(Composite):
    """The whole part of X, which makes a law on the integers of any law."""

    law: Distribution

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        low, high = map(sp.floor, self.law.support)
        return low, high

    @property
    def _on_integers(self) -> bool:
        return True

    @property
    def _has_density(self) -> bool:
        return False

    def _ways(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        def reaches(k: sp.Expr) -> sp.Expr:
            return self.law._everywhere("sf", k) + self.law._mass_at(k)

        beyond = reaches(sp.floor(y) + 1)
        value = reaches(y) - beyond if kind == "pmf" else beyond if kind == "sf" else 1 - beyond
        yield Way("Read the survival function at whole numbers", value)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        return np.floor(self.law._draw(n, rng, value))

    def __repr__(self) -> str:
        return f"{self.law!r}.map(floor(x))"


def _step(kind: str, value: sp.Expr, y: sp.Expr) -> sp.Expr:
    """The "sf" or "cdf" at y of the constant `value`."""
    if y.is_infinite:
        return sp.Integer((y is sp.oo) == (kind == "cdf"))
    return sp.Heaviside(value - y, 0) if kind == "sf" else sp.Heaviside(y - value, 1)
