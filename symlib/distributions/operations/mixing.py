"""Random parameters: a law or a model whose symbol is drawn once from another law."""

import inspect
import itertools
from collections.abc import Callable, Container, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, Self

import numpy as np
import sympy as sp

from symlib.checking.premises import Grounds
from symlib.component import Component, Drawn, mixed, unused_name
from symlib.distributions.base import Distribution, Valuation
from symlib.distributions.definition import Function, Unlisted, Z, continued, place
from symlib.distributions.factors import neat
from symlib.distributions.named.degenerate import Degenerate, as_law
from symlib.distributions.operations.composite import Composite, Way
from symlib.distributions.operations.mapping import mapped, weighted_density
from symlib.distributions.sampling import evaluated
from symlib.distributions.tails import limit_from
from symlib.distributions.trials import sign_over
from symlib.distributions.user_laws import all_over
from symlib.errors import DomainError, did_you_mean
from symlib.expressions.arrays import Samples
from symlib.expressions.binding import put
from symlib.expressions.inputs import BySymbol, Parameter, Seed, by_name, to_expr
from symlib.expressions.offering import offered
from symlib.expressions.requirements import Requirement
from symlib.expressions.symbols import names_of, t
from symlib.formula import Formula
from symlib.numerics.program import is_closed_form

_GROUPS = 96
"""How many values of the parameter are simulated, where draws cannot each have their own."""


def mix(thing: Any, laws: BySymbol | None = None, /, **named: Distribution | Parameter) -> Any:
    """A law, process or model whose symbols are each drawn once from a law, as in z=Gamma(a, b).

    Parts of `thing` that share a symbol become dependent. A law may use the symbols that follow it.
    """
    if isinstance(thing, Formula | sp.Expr | str):
        thing = Degenerate(thing)
    if not isinstance(thing, Component):
        raise DomainError(f"mix takes a law, a process or a model, not {thing!r}")
    given = by_name(laws, named, known={each.name for each in thing.free_symbols})
    if not given:
        raise DomainError("mix needs a symbol and its law, as in mix(thing, z=Gamma(2, 1))")
    for name, law in given.items():
        names = sorted({each.name for each in thing.free_symbols})
        if name not in names or (name == t.name and not thing._is_at_one_time):
            raise DomainError(f"{thing!r} has no parameter {name}{did_you_mean(name, names)}")
        law = as_law(law, f"the law of {name}")
        if isinstance(law, Degenerate):
            thing = thing.subs({name: law.value})
            continue
        symbol = law._symbol_for_draws(
            unused_name(name, {*names} - {name} | _names_in(law) | {t.name})
        )
        thing = mixed(thing.subs({name: symbol}), symbol, law)
    return thing


def _names_in(law: Component) -> set[str]:
    return {each.name for each in law.free_symbols}


@dataclass(frozen=True, repr=False)
class Randomised(Component):
    """A `thing` whose `symbol` is drawn once from `law`."""

    thing: Any
    symbol: sp.Symbol
    law: Distribution
    _signed_parts = ("law",)

    def __new__(cls, *arguments: Any, **named: Any) -> Self:
        return object.__new__(cls)

    def __post_init__(self) -> None:
        self._store()

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        """Those of the law, and those of the thing but for the one that is drawn."""
        own = {each for each in self.thing.free_symbols if each.name != self.symbol.name}
        return own | self.law.free_symbols

    @cached_property
    def requires(self) -> tuple[Requirement, ...]:
        """The conditions on the other symbols."""
        found = (*self._requirements(), *self.law.requires)
        return tuple(dict.fromkeys(each for each in found if each.value.free_symbols))

    def _requirements(self) -> Iterator[Requirement]:
        if self.law._never != 0:
            raise DomainError(f"{self.law!r} may be infinite, so it cannot be a parameter")
        for each in self.thing.requires:
            if self.symbol.name not in names_of(each.value):
                yield each
                continue
            try:
                yield from self._for_every_draw(each)
            except DomainError:
                low, high = self.law.support
                raise DomainError(
                    f"{each}, but {self.symbol} is drawn from {self.law!r}, which lies from {low} "
                    f"to {high}: truncate that law"
                ) from None

    def _for_every_draw(self, requirement: Requirement) -> Iterator[Requirement]:
        law, name, allowed = self.law, requirement.name, requirement.allowed
        if isinstance(law._masses, Unlisted):
            atoms = [end for end in law.support if end.is_finite and law._mass_at(end) != 0]
        else:
            atoms = list(law._masses)
        yield from (Requirement(name, self._given(requirement.value, a), allowed) for a in atoms)
        if law._has_density or isinstance(law._masses, Unlisted):
            y = sp.Dummy("y", real=True)
            value = self._given(requirement.value, y)
            if is_closed_form(value) and t.name not in names_of(value):
                yield from all_over(Requirement(name, value, allowed), y, law.support)
            else:  # it is itself tested over a range, so here a few draws must do
                draws = _spread_over(*law.support)
                yield from (Requirement(name, put(value, {y: each}), allowed) for each in draws)

    def _given(self, expr: sp.Expr, value: sp.Expr) -> sp.Expr:
        """An expression of the thing, for one value of the symbol."""
        own = (z for z in expr.free_symbols if z.name == self.symbol.name and not z.is_Dummy)
        return put(expr, dict.fromkeys(own, value))

    def _averaged(self, expr: sp.Expr) -> sp.Expr:
        """The mean of an expression of the thing over the draws, not yet worked out."""
        if self.symbol.name not in names_of(expr):
            return expr
        return self.law._expectation(lambda value: self._given(expr, value))

    def subs(self, values: BySymbol | None = None, /, **named: Parameter) -> Self:
        """A copy with symbols replaced, by name. The one that is drawn is out of reach."""
        point = self._point(values, named)
        incoming = {name for value in point.values() for name in names_of(value)}
        thing, symbol, law = self._apart_from({*incoming, *point})
        return type(self)(thing.subs(point), symbol, law.subs(point))

    def _apart_from(self, taken: Container[str]) -> Drawn:
        """The same, with a symbol whose name is not taken."""
        if self.symbol.name not in taken:
            return Drawn(self.thing, self.symbol, self.law)
        names = (f"{self.symbol.name}_{n}" for n in itertools.count(1))
        name = next(e for e in names if e not in taken and e not in _names_in(self))
        symbol = sp.Symbol(name, **self.symbol.assumptions0)
        return Drawn(self.thing.subs({self.symbol.name: symbol}), symbol, self.law)

    def _drawn_once(
        self, owner: type[Component], parameter: inspect.Parameter, taken: Container[str]
    ) -> Drawn | None:
        return self._apart_from(taken)

    def _components(self) -> Iterator[Component]:
        """Those of the thing are left out, as they hold the symbol that is drawn."""
        yield from self.law._components()
        yield self

    def _in_groups(self, draws: Samples, sample: Callable[[Any, int], Samples]) -> Samples:
        """A sample of the thing for each draw. Where there are many, neighbours share a value."""
        order = np.argsort(draws)
        edges = np.flatnonzero(np.diff(draws[order], prepend=-np.inf, append=np.inf))
        if edges.size > _GROUPS + 1:  # the groups are smaller in the tails
            shares = (1 - np.cos(np.linspace(0, np.pi, _GROUPS + 1))) / 2
            edges = np.unique(np.rint(shares * draws.size).astype(int))
        groups = [order[first:last] for first, last in pairwise(edges)]
        values = (to_expr(float(draws[rows[rows.size // 2]])) for rows in groups)
        things = (self.thing.subs({self.symbol.name: value}) for value in values)
        found = [sample(thing, rows.size) for thing, rows in zip(things, groups, strict=True)]
        return np.concatenate(found)[np.argsort(order)] if found else np.empty(0)

    def __repr__(self) -> str:
        return f"mix({self.thing!r}, {self.symbol}={self.law!r})"


@dataclass(frozen=True, repr=False)
class RandomisedModel(Randomised):
    """A model with a random parameter."""

    @cached_property
    @offered
    def lifetime(self) -> Distribution:
        """The law of the failure time."""
        return Mixed(self.thing.lifetime, self.symbol, self.law)

    def simulate(self, n: int, rng: Seed = None) -> Samples:
        """n failure times."""
        return self.lifetime.rvs(n, rng)


@dataclass(frozen=True, repr=False)
class Mixed(Randomised, Composite):
    """A law with a random parameter. Each function and moment is an average over that."""

    _may_be_named = True
    _drawn_once = Distribution._drawn_once

    @cached_property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        low, high = self.thing.support
        least, most = self._extreme(low, -1), self._extreme(high, 1)
        return sp.S.Zero if least is -sp.oo and not self.thing._is_signed else least, most

    def _extreme(self, end: sp.Expr, side: int) -> sp.Expr:
        """The least or the greatest that an end can be, or else an infinite bound."""
        if self.symbol.name not in names_of(end):
            return end
        y, span = sp.Dummy("y", real=True), self.law.support
        end = self._given(end, y)
        is_smooth = is_closed_form(end) and not end.has(sp.Piecewise, sp.Max, sp.Min, sp.floor)
        direction = is_smooth and side * sign_over(end.diff(y), y, span, self.requires)
        found = limit_from(end, y, span[direction > 0], -direction) if direction else None
        return side * sp.oo if found is None else found

    @property
    def _is_lifetime(self) -> bool:
        return bool(self.thing._is_lifetime or self.law._is_lifetime)

    @property
    def _on_integers(self) -> bool:
        return bool(self.thing._on_integers)

    @cached_property
    def _has_moving_atoms(self) -> bool:
        masses = self.thing._masses
        if isinstance(masses, Unlisted):
            return not self._on_integers
        return self.symbol.name in names_of(sp.Tuple(*masses))

    @property
    def _has_density(self) -> bool:
        return bool(self.thing._has_density or (self._has_moving_atoms and self.law._has_density))

    @property
    def atoms(self) -> Mapping[sp.Expr, sp.Expr]:
        masses = self.thing._masses
        if isinstance(masses, Unlisted) or (self._has_moving_atoms and self.law._masses):
            return Unlisted(self)
        fixed = (a for a in masses if self.symbol.name not in names_of(a))
        return {a: neat(self._closed(self._averaged(masses[a]))) for a in fixed}

    def _over_atoms(self, function: Function) -> sp.Expr:
        if self._on_integers or not isinstance(self._masses, Unlisted):
            return super()._over_atoms(function)
        if self.law._has_density:
            raise DomainError(f"the atoms of {self!r} are not derived")
        return self._through(lambda law: law._over_atoms, function)

    def _ways(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        value = self._averaged(self.thing._everywhere(kind, y))
        if kind == "pdf" and self.law._has_density and self._has_moving_atoms:
            value += sp.Add(*self._spread_atoms(y))
        yield Way(f"Average over {self.symbol}", value, f"quadrature over {self.symbol}")

    def _spread_atoms(self, y: sp.Symbol) -> Iterator[sp.Expr]:
        """The density at y of each atom whose place is drawn."""
        for point, mass in self.thing._masses.items():
            if self.symbol.name in names_of(point):
                yield weighted_density(
                    self.law, partial(self._given, point), partial(self._given, mass), y
                )

    def _ways_to_moment(self, r: sp.Expr) -> Iterator[Way]:
        value = self._averaged(self.thing._power_mean(r))
        yield Way(f"Average over {self.symbol}", value, f"quadrature over {self.symbol}")

    def _through(
        self, mean: Callable[[Any], Callable[[Function], sp.Expr]], function: Function
    ) -> sp.Expr:
        """A mean over the thing and then over the draws, for a function with symbols of its own."""
        body = sp.S(function(y := sp.Dummy(real=True)))
        is_shared = self.symbol.name in names_of(body)
        apart = type(self)(*self._apart_from(names_of(body))) if is_shared else self
        inner = mean(apart.thing)(lambda value: put(body, {y: value}))
        return apart._averaged(inner)

    def _expectation(self, function: Function) -> sp.Expr:
        return self._through(lambda law: law._expectation, function)

    def _transform_of_parts(self) -> sp.Expr:
        u = place("<z>", positive=True)
        if self._on_integers:  # in 1 − w, which is positive where the transform is needed
            found = self._closed(self._averaged(self.thing._generating(1 - u)))
            return put(neat(continued(found, u)), {u: 1 - sp.exp(-Z)})
        found = self._closed(self._averaged(self.thing._two_sided(u)))
        if found.has(sp.Abs, sp.re, sp.Piecewise) and continued(found, u).has(
            sp.Abs, sp.re, sp.Piecewise
        ):
            return self._averaged(self.thing._two_sided(Z))
        return put(continued(found, u), {u: Z})

    @cached_property
    def _never(self) -> sp.Expr:
        return neat(self._closed(self._averaged(self.thing._never)))

    def _grounds_as_operand(self) -> Iterator[Grounds]:
        """The thing's are checked at an ordinary value of the symbol."""
        yield from self.law._grounds_as_operand()
        low, high = self.law.support
        if low.is_finite:
            value = low + (1 if self.law._on_integers or high is sp.oo else (high - low) / 2)
        else:
            value = sp.Min(high - 1, 1)
        for each in self.thing._grounds_as_operand():
            yield each.subs({self.symbol.name: value})

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        draws = self.law._draw(n, rng, value)
        if self.thing._draws_vary:

            def given(parameter: sp.Expr) -> Any:
                expr = self._given(sp.S(parameter), y := place("<draw>", real=True))
                return evaluated(expr, y, value)(draws) if expr.has(y) else value(parameter)

            return np.asarray(self.thing._draw(n, rng, given))
        return self._in_groups(draws, lambda thing, count: thing._draw(count, rng, value))

    @property
    def _draws_vary(self) -> bool:
        return bool(self.thing._draws_vary and self.law._draws_vary)

    def _sampling_bias(self) -> float:
        return self.law._sampling_bias() + (1e-3 if self.thing._draws_vary else 1 / _GROUPS)


def _spread_over(low: sp.Expr, high: sp.Expr) -> list[sp.Expr]:
    """A few values between the ends, from close to each to far away."""
    distances = [sp.Integer(10) ** n for n in (-6, 0, 6)]
    if low.is_finite and high.is_finite:
        return [low + (high - low) * each / (1 + each) for each in distances]
    centre = next((end for end in (low, high) if end.is_finite), sp.S.Zero)
    sides = [side for side, end in ((-1, low), (1, high)) if end.is_infinite]
    return [centre + side * each for side in sides for each in distances]


@mixed.register
def _mixed_law(thing: Distribution, symbol: sp.Symbol, law: Distribution) -> Distribution:
    if isinstance(thing, Degenerate):
        return mapped(law, lambda value: put(thing.value, {symbol: value}))
    return Mixed(thing, symbol, law)


@mixed.register
def _mixed_model(thing: Component, symbol: sp.Symbol, law: Distribution) -> RandomisedModel:
    if not hasattr(type(thing), "lifetime"):
        raise DomainError(f"mix takes a law, a process or a model, not {thing!r}")
    return RandomisedModel(thing, symbol, law)
