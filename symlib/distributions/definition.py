"""What a law knows of itself, as plain expressions. The rest comes from its density."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, ClassVar, TypeAlias

import numpy as np
import sympy as sp

from symlib import transforms
from symlib.component import Component, unused_name
from symlib.distributions.closing import closed
from symlib.distributions.density_moments import moment_of
from symlib.distributions.density_transform import DensityTransform
from symlib.distributions.factors import logarithm, neat
from symlib.distributions.moments import is_regular, moment_from_transform, where_finite
from symlib.distributions.sampling import (
    Valuation,
    evaluated,
    sample_by_inversion,
    sample_density,
    sample_masses,
    tabulated_mass,
)
from symlib.distributions.solving import inverse
from symlib.distributions.tails import limit_at_end
from symlib.distributions.user_laws import require_nonnegative, require_unit_mass
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.binding import put, unliftable
from symlib.expressions.inputs import to_expr
from symlib.expressions.steps import Derived
from symlib.numerics.program import is_closed_form
from symlib.transforms import integrated
from symlib.transforms.algebra import factored
from symlib.transforms.removable import substitute_or_limit

Function: TypeAlias = Callable[[sp.Expr], sp.Expr]

Z = sp.Dummy("z")
"""The variable of a law's transform."""

QUADRATURES = (sp.Integral, DensityTransform)

_POSITIVE, _REAL = {"positive": True}, {"real": True}
_COUNT, _INTEGER = {"integer": True, "nonnegative": True}, {"integer": True}
_MOST_LISTED, _FEW = 200, 8  # atoms


@cache
def place(name: str, **assumptions: bool) -> sp.Dummy:
    """One Dummy for each name and kind, so that equal results are equal expressions."""
    return sp.Dummy(name, **assumptions)


@dataclass(frozen=True, repr=False)
class Definition(Component):
    """The mathematics of a law. A law overrides the methods for which it knows a better way.

    The functions are named by their kinds: "sf", "cdf", "pdf" and "pmf".
    """

    _is_at_one_time = True
    _is_family: ClassVar[bool] = False
    """Whether sums and mixtures of this law are often named laws again."""

    def density(self, y: sp.Expr) -> sp.Expr:
        """f(y) for y inside the support, as a plain expression. Atoms are left out."""
        if self._on_integers:
            return sp.S.Zero
        raise DomainError(f"{type(self).__name__} must define density(self, y)")

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        """The ends of an interval that holds X."""
        return sp.S.Zero, sp.oo

    @property
    def atoms(self) -> Mapping[sp.Expr, sp.Expr]:
        """P(X = a), for each point a that has a probability of its own."""
        if not self._on_integers:
            return {}
        low, high = self.support
        if (high - low).is_Integer and high - low < _MOST_LISTED:
            return {low + k: self._mass(low + k) for k in range(high - low + 1)}
        return Unlisted(self)

    def transform(self, z: sp.Expr) -> sp.Expr:
        """E exp(−zX), as a plain expression."""
        return self._derived_transform.expr.xreplace({Z: z})

    # What kind of law it is

    @property
    def _on_integers(self) -> bool:
        return False

    @cached_property
    def _is_signed(self) -> bool:
        """Whether X may be negative, for all that is known."""
        return not self.support[0].is_extended_nonnegative

    @cached_property
    def _masses(self) -> Mapping[sp.Expr, sp.Expr]:
        """The atoms, which a lifetime lists in its own way."""
        try:
            return self._listed_masses()
        except DomainError:
            return Unlisted(self)

    def _listed_masses(self) -> Mapping[sp.Expr, sp.Expr]:
        return self.atoms

    @property
    def _has_density(self) -> bool:
        return not self._on_integers

    @property
    def _is_lifetime(self) -> bool:
        """Whether a lifetime went into the law."""
        return any(law._is_lifetime for law in self._laws())

    @property
    def _never(self) -> sp.Expr:
        """P(X = ∞), which only a lifetime or what is made of one can have."""
        return sp.S.Zero

    @property
    def _nesting(self) -> int:
        """How many integrals deep `_expectation` is."""
        return 1

    def _laws(self) -> list["Definition"]:
        """The laws that this one is directly made of."""
        return [part for part in self._parts() if isinstance(part, Definition)]

    # Its functions inside the support

    def _mass(self, k: sp.Expr) -> sp.Expr:
        """P(X = k), for a law on the integers and a whole k in its support."""
        return self._mass_at(k)

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        """P(X ≤ y), for y inside the support."""
        exact = self._original(lambda transform: transform / Z, y)
        return self._integrated(self._cdf_by_quadrature(y)) if exact is None else exact

    def _sf(self, y: sp.Expr) -> sp.Expr:
        """P(X > y), for y inside the support."""
        exact = self._original(lambda transform: (1 - transform) / Z, y)
        return self._integrated(self._sf_by_quadrature(y)) if exact is None else exact

    def _cdf_by_quadrature(self, y: sp.Expr) -> sp.Expr:
        low = self.support[0]
        if self._on_integers:
            return self._looped(sp.Sum, self._mass, low, sp.floor(y))
        atoms = self._over_atoms(lambda a: sp.Heaviside(y - a, 1))
        return self._over_density(_one, low, y) + atoms

    def _sf_by_quadrature(self, y: sp.Expr) -> sp.Expr:
        high = self.support[1]
        if self._on_integers:
            return self._looped(sp.Sum, self._mass, sp.floor(y) + 1, high)
        atoms = self._over_atoms(lambda a: 1 - sp.Heaviside(y - a, 1))
        return self._over_density(_one, y, high) + atoms + self._never

    def _from_atoms(self, kind: str, y: sp.Expr) -> sp.Expr | None:
        """The "sf", "cdf" or "pmf" as a sum of steps, for a law that is only a few atoms."""
        if self._has_density or isinstance(self._masses, Unlisted) or len(self._masses) > _FEW:
            return None
        steps = {
            "sf": lambda a: sp.Heaviside(a - y, 0),
            "cdf": lambda a: sp.Heaviside(y - a, 1),
            "pmf": lambda a: sp.KroneckerDelta(y, a),
        }
        return sp.Add(*(mass * steps[kind](a) for a, mass in self._masses.items()))

    # The same at any place

    def _place(self, kind: str = "sf") -> sp.Symbol:
        """The variable in which a function is derived, once for all the places that it is used."""
        return place("<y>", **self._kind_of_values(integer=kind == "pmf"))

    def _kind_of_values(self, *, integer: bool) -> dict[str, bool]:
        if integer:
            return _INTEGER if self._is_signed else _COUNT
        return _REAL if self._is_signed else _POSITIVE

    @cached_property
    def _functions(self) -> dict[str, sp.Expr]:
        return {}

    def _inside(self, kind: str, y: sp.Expr) -> sp.Expr:
        """The function at a y that is known to lie in the support, though SymPy cannot tell."""
        variable = self._place(kind)
        if kind not in self._functions:
            ways = {"sf": self._sf, "cdf": self._cdf, "pdf": self.density, "pmf": self._mass}
            self._functions[kind] = sp.S(ways[kind](variable))
        if y.is_number:
            return substitute_or_limit(self._functions[kind], {variable.name: y})
        return put(self._functions[kind], {variable: y})

    def _everywhere(self, kind: str, y: sp.Expr) -> sp.Expr:
        """The function at any y."""
        if kind == "pmf":
            return self._mass_at(y)
        below, above = {"sf": (1, 0), "cdf": (0, 1), "pdf": (0, 0)}[kind]
        low, high = self.support
        if y is sp.oo and kind != "pdf":
            return self._never if kind == "sf" else 1 - self._never
        if y.is_infinite or (y < low) == sp.true or (y >= high) == sp.true:
            return sp.S(below if y is -sp.oo or (y < low) == sp.true else above)
        return self._on_support(y, below, self._inside(kind, y), above)

    def _pdf(self, y: sp.Expr) -> sp.Expr:
        return self._on_support(y, 0, self.density(y), 0)

    def _mass_at(self, y: sp.Expr) -> sp.Expr:
        """P(X = y), for any y."""
        if not isinstance(self._masses, Unlisted):
            return self._over_atoms(lambda a: sp.KroneckerDelta(y, a))
        if not self._on_integers:
            return self._closed(self._over_atoms(lambda a: sp.KroneckerDelta(y, a)))
        low, high = self.support
        is_whole = y.is_integer or sp.Eq(sp.floor(y), y)
        if (is_held := sp.And(is_whole, _ordered(low, y), _ordered(y, high))) == sp.false:
            return sp.S.Zero
        return sp.Piecewise((self._inside("pmf", y), is_held), (0, True))

    def _on_support(self, y: sp.Expr, below: int, inside: sp.Expr, above: int) -> sp.Expr:
        low, high = self.support
        is_below, is_inside = low is not -sp.oo and y < low, high is sp.oo or y < high
        return sp.Piecewise((below, is_below), (inside, is_inside), (above, True))

    def _quantile(self, q: sp.Expr) -> sp.Expr | None:
        """The least y with P(X ≤ y) ≥ q in closed form, if one is found."""
        if self._masses or self._never != 0:
            return None
        y = self._place()
        for kind, level in (("cdf", q), ("sf", 1 - q)):
            found = inverse(self._inside(kind, y), y, self.support, level, self.requires)
            if found is not None:
                return found
        return None

    # Means

    def _expectation(self, function: Function) -> sp.Expr:
        """E function(X) from the definition, with its integrals and sums not yet done."""
        total = self._over_density(function, *self.support) + self._over_atoms(function)
        return total if self._never == 0 else total + _share(self._never, _far_out(function))

    def _over_density(self, function: Function, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        if not self._has_density:
            return sp.S.Zero
        return self._looped(sp.Integral, lambda y: function(y) * self._inside("pdf", y), low, high)

    def _over_atoms(self, function: Function) -> sp.Expr:
        if self._on_integers and isinstance(self._masses, Unlisted):
            return self._looped(sp.Sum, lambda k: function(k) * self._mass(k), *self.support)
        return sp.Add(*(mass * function(a) for a, mass in self._masses.items()))

    def _looped(self, loop: Any, function: Function, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        """The integral or the sum of a function, over a variable that nothing in it uses."""
        kind = self._kind_of_values(integer=loop is sp.Sum)
        body = sp.S(function(unnamed := sp.Dummy("<u>", **kind)))
        used = {each.name for each in sp.Tuple(body, low, high).atoms(sp.Dummy)}
        y = place(unused_name("j" if loop is sp.Sum else "y", used), **kind)
        return body if body == 0 else loop(unliftable(put(body, {unnamed: y}), y), (y, low, high))

    def _expect(self, function: Function) -> sp.Expr:
        """E function(X), in closed form if one is found."""
        return neat(self._closed(self._expectation(function)))

    def _power_mean(self, order: sp.Expr | int) -> sp.Expr:
        """E Xʳ for any real r, which is ∞ where it does not exist."""
        r = sp.S(order)
        if r.is_Integer and r >= 0:
            return self._moment(int(r)) if r else sp.S.One
        if r.is_negative and not self._is_signed and self._mass_at(sp.S.Zero).is_positive:
            return sp.oo
        return self._expect(lambda y: y**r)

    def _moment(self, n: int) -> sp.Expr:
        """E Xⁿ, for n = 1, 2, …"""
        if not (self._is_signed and self._has_density):
            transform = self.transform(Z)
            is_exact = is_closed_form(transform) and not transform.has(*QUADRATURES, sp.Sum)
            if is_exact and (moment := moment_from_transform(transform, Z, n)) is not None:
                return factored(moment)
        if self._is_signed or self._on_integers:
            return self._expect(lambda y: y**n)
        y, atoms = place("y", **_POSITIVE), self._over_atoms(lambda a: a**n)
        spread = moment_of(self.density(y), y, self.support, n) if self.density(y) != 0 else 0
        if not is_closed_form(sp.S(spread)) and is_closed_form(
            found := self._expect(lambda y: y**n)
        ):
            return found
        return where_finite(lambda part: part + atoms, sp.S(spread))

    def _generating(self, w: sp.Expr) -> sp.Expr:
        """E w^X, for a law on the integers."""
        base = place("<w>", **_POSITIVE)
        return put(neat(self.transform(-sp.log(base))), {base: w})

    def _entropy(self) -> sp.Expr:
        """−E log f(X) or −E log p(X), with its integral or its sum not yet done."""
        if self._never != 0 or (self._masses and self._has_density):
            raise DomainError(f"{self!r} has both atoms and a density, so it has no entropy")
        if self._masses and not isinstance(self._masses, Unlisted):
            return -sp.Add(*(p * sp.log(p) for p in self._masses.values() if p != 0))
        if self._masses:
            return -self._over_atoms(lambda k: sp.log(self._mass(k)))

        def surprise(y: sp.Expr) -> sp.Expr:
            density = sp.piecewise_fold(self._inside("pdf", y))
            cases = density.args if density.is_Piecewise else [(density, True)]
            return sp.Piecewise(*((-f * logarithm(f, y) if f != 0 else f, c) for f, c in cases))

        return self._looped(sp.Integral, surprise, *self.support)

    def _abscissa(self) -> sp.Expr:
        """A number c ≤ 0 such that the transform is known to be finite for z > c."""
        return -sp.oo if self.support[1] is not sp.oo else sp.S.Zero

    def _decay(self, side: int) -> sp.Expr:
        """A rate c ≥ 0 such that E exp(side·uX) is known to be finite for 0 ≤ u < c."""
        if not self.support[side > 0].is_infinite:
            return sp.oo
        if side > 0 and self._abscissa() != 0:
            return -self._abscissa()
        y = place("<far>", **_POSITIVE)
        tail = self._inside("pmf" if self._on_integers else "pdf", side * y)
        if tail == 0 or not is_closed_form(tail) or tail.has(sp.Piecewise):
            return sp.S.Zero
        rate = limit_at_end(-logarithm(tail, y) / y, y, sp.oo)
        return sp.S.Zero if rate is None or rate.has(y, sp.nan, sp.zoo) else rate

    # Draws

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        """n draws, with the parameters that `value` gives."""
        if self.free_symbols or self._on_integers:
            return self._draw_by_inversion(n, rng, value)
        places, masses = np.array([*self._masses.items()], dtype=float).reshape(-1, 2).T
        choice = np.searchsorted(np.cumsum(masses), rng.random(n), side="right")
        draws, is_spread = np.append(places, np.nan)[choice], choice == places.size
        if count := int(is_spread.sum()):
            y, (low, high) = self._place(), map(float, self.support)
            draws[is_spread] = sample_density(self.density(y), y, low, high, count, rng)
        return draws

    def _draw_by_inversion(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        y = self._place()
        if self._on_integers and not self.free_symbols:
            return sample_masses(
                self._inside("pmf", k := self._place("pmf")), k, self.support, n, rng
            )
        if not is_closed_form(survival := self._inside("sf", y)):
            raise DomainError(f"{type(self).__name__} cannot be sampled while it depends on time")
        q = place("<q>", positive=True)
        if self._inverse_for_draws is not None:
            draws = evaluated(self._inverse_for_draws, q, value)(rng.random(n))
            if np.isfinite(draws).all():
                return draws
        low, high = (float(end) if end.is_infinite else value(end) for end in self.support)
        draws = sample_by_inversion(evaluated(survival, y, value), low, high, n, rng)
        return np.round(draws) if self._on_integers else draws

    @cached_property
    def _inverse_for_draws(self) -> sp.Expr | None:
        return Definition._quantile(self, place("<q>", positive=True))

    @property
    def _draws_vary(self) -> bool:
        """Whether `_draw` can give each draw parameters of its own."""
        if type(self)._draw is Definition._draw:
            return not self.free_symbols or is_closed_form(self._inside("sf", self._place()))
        others = (part for part in self._parts() if isinstance(part, Component))
        return all(isinstance(each, Definition) and each._draws_vary for each in others)

    def _sampling_bias(self) -> float:
        """A table of the density errs where it misses mass, as next to a pole."""
        y = self._place()
        if type(self)._draw is not Definition._draw or self.density(y) == 0:
            return super()._sampling_bias()
        found = tabulated_mass(self.density(y), y, *map(float, self.support))
        return 1e-4 + 10 * abs(found + float(self._over_atoms(_one)) - 1)

    # The engines

    def _closed(self, expr: sp.Expr) -> sp.Expr:
        return closed(sp.S(expr), self.requires)

    def _integrated(self, expr: sp.Expr) -> sp.Expr:
        return self._closed(integrated(expr, self.support[0]))

    def _original(self, function: Function, y: sp.Expr) -> sp.Expr | None:
        """The exact original at y of a function of the transform, if that is found."""
        if self._is_signed or self._on_integers or self.transform(Z).has(*QUADRATURES):
            return None
        found = transforms.invert_exactly(function(self.transform(Z)), Z, y)
        return None if found is None else found.expr

    @cached_property
    def _derived_transform(self) -> Derived:
        if self._on_integers:
            w = place("<w>", **_POSITIVE)
            return Derived(continued(self._expect(lambda k: w**k), w).xreplace({w: sp.exp(-Z)}))
        require_nonnegative(self.density(self._place()), self._place(), self.support, self._label)
        if self._is_signed:
            require_unit_mass(self._closed(self._expectation(_one)), repr(self))
            u = place("<z>", **_REAL)
            return Derived(put(continued(self._expect(lambda y: sp.exp(-u * y)), u), {u: Z}))
        return self._transform_of_density()

    def _transform_of_density(self) -> Derived:
        y, (low, high) = place("y", **_POSITIVE), self.support
        window = sp.Heaviside(y - low) * (1 if high is sp.oo else sp.Heaviside(high - y))
        exact = transforms.transform_exactly(self.density(y) * window, y, Z)
        atoms, total = self._over_atoms(lambda a: sp.exp(-Z * a)), self._expectation(_one)
        if exact is None:
            share = 1 - self._over_atoms(_one)
            parts = (part for part in self._parts() if isinstance(part, sp.Expr))
            parameters = (part for part in parts if part.free_symbols <= self.free_symbols)
            spread = DensityTransform.of(self.density(y) / share, y, self.support, Z, parameters)
            derived = Derived(share * spread + atoms)
            mass = integrated(total, low) if self.free_symbols else total
        else:
            derived = Derived(exact.expr + atoms, exact.steps)
            mass = at_zero if is_regular(at_zero := derived.expr.subs(Z, 0)) else total
        require_unit_mass(mass, repr(self))
        return derived

    @property
    def _label(self) -> str:
        return type(self).__name__


class Unlisted(Mapping[sp.Expr, sp.Expr]):
    """Atoms that are too many to list. Each can still be looked up."""

    def __init__(self, law: Definition) -> None:
        self._law = law

    def __getitem__(self, point: Any) -> sp.Expr:
        if (mass := self._law._mass_at(to_expr(point))) == 0:
            raise KeyError(point)
        return mass

    def __iter__(self) -> Iterator[sp.Expr]:
        raise DomainError(f"the atoms of {self._law!r} are too many to list: use pmf")

    def __len__(self) -> int:
        return len(list(iter(self)))

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        return f"<the atoms of {self._law!r}>"


def continued(transform: sp.Expr, z: sp.Symbol) -> sp.Expr:
    """A transform without the conditions on z under which it converges."""

    def is_cut_off(part: sp.Basic) -> bool:
        is_two_way = part.is_Piecewise and all(case.expr.is_infinite for case in part.args[1:])
        return bool(is_two_way and part.args[0].cond.has(z))

    return transform.replace(is_cut_off, lambda part: part.args[0].expr)


def _ordered(first: sp.Expr, second: sp.Expr) -> sp.Basic:
    return sp.true if first is -sp.oo or second is sp.oo else first <= second


def _far_out(function: Function) -> sp.Expr:
    y = sp.Dummy(positive=True)
    body = sp.S(function(y))
    value = body.subs(y, sp.oo)
    if (
        value.has(sp.nan, sp.zoo, sp.AccumBounds)
        and (value := limit_at_end(body, y, sp.oo)) is None
    ):
        raise DomainError(f"the lifetime may be infinite, and {body} has no limit there")
    return value


def _share(chance: sp.Expr, value: sp.Expr) -> sp.Expr:
    return sp.Piecewise((value, chance > 0), (0, True)) if value.is_infinite else chance * value


def _one(_: sp.Expr) -> sp.Expr:
    return sp.S.One
