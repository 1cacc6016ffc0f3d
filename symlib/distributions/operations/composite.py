"""The base class of laws that know several ways to each result, and take the best.

A way is an expression whose integrals, sums and inversions are not yet done. The first that closes
gives the result, or else the quickest does. Another, evaluated as it stands, is the second route.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import sympy as sp

from symlib.checking.effort import numerical_depth
from symlib.checking.premises import Grounds, Premise
from symlib.checking.routes import ExpressionRoute, Route, with_grounds
from symlib.distributions import premises, routes
from symlib.distributions.base import Distribution
from symlib.distributions.closing import closed
from symlib.distributions.definition import Definition, Function, Unlisted, Z, place
from symlib.distributions.factors import neat
from symlib.distributions.moments import finite_branch, finite_when, variance_from
from symlib.distributions.operations.recognition import named_law
from symlib.distributions.tails import limit_at_end
from symlib.errors import DomainError
from symlib.expressions.binding import put
from symlib.expressions.requirements import Requirement, nonnegative
from symlib.expressions.steps import Step
from symlib.formula import Formula
from symlib.numerics.inversion import InverseLaplace
from symlib.numerics.program import is_closed_form


class Way(NamedTuple):
    """An expression for a result, the `text` of its step, and its `method` as a second route."""

    text: str
    expr: sp.Expr
    method: str = "quadrature of the definition"


class Found(NamedTuple):
    """A result, and the way that led to it."""

    value: sp.Expr
    way: Way


@dataclass(frozen=True, repr=False)
class Composite(Distribution):
    """A law that gives `_ways` to its functions, and draws by its definition."""

    _may_be_named = False
    """Whether this operation often turns named laws into a named law."""

    def __post_init__(self) -> None:
        self._store()

    def _ways(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        """To the "sf", "cdf", "pdf" or "pmf" at a y inside the support, the best first."""
        raise NotImplementedError

    def _ways_to_moment(self, r: sp.Expr) -> Iterator[Way]:
        """To E Xʳ."""
        is_direct = self._nesting <= 1 or self._is_signed or not r.is_positive
        if is_direct:
            yield Way("Average over the definition", self._expectation(lambda y: y**r))
        if not self._is_signed and r.is_positive:
            yield self._moment_from_survival(r)
        if not is_direct and not self._is_lifetime:
            yield Way("Average over the definition", self._expectation(lambda y: y**r))

    def _moment_from_survival(self, r: sp.Expr) -> Way:
        low, high = self.support
        if self._on_integers:
            rises = self._looped(
                sp.Sum, lambda k: ((k + 1) ** r - k**r) * self._inside("sf", k), low, high - 1
            )
        else:
            rises = self._looped(
                sp.Integral, lambda y: r * y ** (r - 1) * self._inside("sf", y), low, high
            )
        text = "E Xʳ = ∫ r·yʳ⁻¹·P(X > y) dy"
        return Way(text, low**r + rises, "quadrature of the survival function")

    def _ways_by_transform(self, kind: str, y: sp.Symbol) -> Iterator[Way]:
        """Inversion, from the start of the support on."""
        low = self.support[0]
        if kind == "pmf" or low is -sp.oo:
            return
        start = low if self._is_signed else sp.S.Zero
        transform = self.transform(Z) * sp.exp(Z * start)
        transform = sp.powsimp(sp.expand_mul(transform)) if start != 0 else transform
        transform = {"pdf": transform, "cdf": transform / Z, "sf": (1 - transform) / Z}[kind]
        yield Way(
            "Invert the transform", InverseLaplace(transform, Z, y - start), routes.BY_INVERSION
        )

    # Taking the best way

    @cached_property
    def _results(self) -> dict[tuple[str, sp.Expr], Found]:
        return {}

    def _all_ways(self, kind: str, at: sp.Expr) -> Iterator[Way]:
        if (named := self._named) is not None:
            value = named._power_mean(at) if kind == "moment" else named._everywhere(kind, at)
            yield Way(f"Its transform is that of {named!r}", value)
        if kind in ("sf", "cdf") and (steps := self._from_atoms(kind, at)) is not None:
            yield Way("Add up the atoms", steps)
        yield from self._ways_to_moment(at) if kind == "moment" else self._ways(kind, at)

    def _best(self, kind: str, at: sp.Expr) -> Found:
        if (kind, at) not in self._results:
            tried, known = [], [*self.requires, *(() if kind == "moment" else self._bounds(at))]
            for way in self._all_ways(kind, at):
                if not (value := closed(sp.S(way.expr), known)).has(sp.nan, sp.zoo):
                    tried.append(Found(value, way))
                    if is_closed_form(value):
                        break
            if not tried:
                raise DomainError(f"the {kind} of {self!r} cannot be derived")
            value, way = min(tried, key=lambda each: numerical_depth(each.value))
            self._results[kind, at] = Found(neat(value), way)
        return self._results[kind, at]

    def _bounds(self, y: sp.Expr) -> Iterator[Requirement]:
        """That y lies in the support."""
        gaps = (y - self.support[0], self.support[1] - y)
        return (
            nonnegative("", gap)
            for gap in gaps
            if not gap.has(sp.oo, -sp.oo) and not gap.is_negative
        )

    def _function_at(self, kind: str, y: sp.Expr) -> sp.Expr:
        variable = self._place(kind)
        return put(self._best(kind, variable).value, {variable: y})

    def density(self, y: sp.Expr) -> sp.Expr:
        return self._function_at("pdf", y) if self._has_density else sp.S.Zero

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return self._function_at("sf", y)

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return self._function_at("cdf", y)

    def _mass(self, k: sp.Expr) -> sp.Expr:
        return self._function_at("pmf", k)

    def _pdf(self, y: sp.Expr) -> sp.Expr:
        return self._everywhere("pdf", y)

    def _power_mean(self, order: sp.Expr | int) -> sp.Expr:
        if sp.S(order).is_negative and not self._is_signed and self._mass_at(sp.S.Zero).is_positive:
            return sp.oo
        return self._best("moment", sp.S(order)).value if order != 0 else sp.S.One

    def _moment(self, n: int) -> sp.Expr:
        return self._power_mean(n)

    def _quantile(self, q: sp.Expr) -> sp.Expr | None:
        return super()._quantile(q) if self._named is None else self._named._quantile(q)

    def _expect(self, function: Function) -> sp.Expr:
        """From the definition, or from this law's own density if that does better."""
        if self._named is not None:
            return self._named._expect(function)
        found = super()._expect(function)
        if not is_closed_form(found) and self._nesting > 1:
            with suppress(DomainError):
                own = neat(self._closed(Definition._expectation(self, function)))
                return min(own, found, key=numerical_depth)
        return found

    def transform(self, z: sp.Expr) -> sp.Expr:
        return put(self._own_transform, {Z: z})

    @cached_property
    def _own_transform(self) -> sp.Expr:
        return self._transform_of_parts()

    def _transform_of_parts(self) -> sp.Expr:
        """E exp(−ZX)."""
        if not (self._on_integers or self._is_signed):
            y = self._place()
            is_plain = not isinstance(self._masses, Unlisted) and self._never == 0
            if not (is_plain and is_closed_form(self._inside("pdf", y))):
                low, high = self.support
                tail = self._looped(
                    sp.Integral, lambda u: sp.exp(-Z * u) * self._inside("sf", u), low, high
                )
                return sp.exp(-Z * low) - Z * tail
        return self._derived_transform.expr

    def _from_moments(
        self, order: int, function: Callable[..., sp.Expr], *moments: sp.Expr
    ) -> sp.Expr:
        """A moment of this order as a function of others, any of which may be infinite."""
        low, high = self.support
        is_rising = order % 2 == 0 or low is not -sp.oo
        beyond = sp.oo if is_rising else -sp.oo if high is not sp.oo else None
        if any(each.is_infinite for each in moments):
            if beyond is None:
                raise DomainError(f"moment {order} of {self!r} is undefined: a tail is too heavy")
            return beyond
        value, finite = function(*map(finite_branch, moments)), finite_when(*moments)
        if finite is None:
            return value
        return sp.Piecewise((value, finite), *([] if beyond is None else [(beyond, True)]))

    @cached_property
    def _named(self) -> Distribution | None:
        """The named law that this one is, if any."""
        is_likely = self._may_be_named and all(map(_is_of_families, self._laws()))
        return named_law(self) if is_likely else None

    # What follows from the operands

    @property
    def _on_integers(self) -> bool:
        return all(law._on_integers for law in self._laws())

    @property
    def _has_density(self) -> bool:
        return any(law._has_density for law in self._laws())

    @property
    def _nesting(self) -> int:
        return sum(law._nesting for law in self._laws())

    @cached_property
    def _never(self) -> sp.Expr:
        if self.support[1] is not sp.oo or all(law._never == 0 for law in self._laws()):
            return sp.S.Zero
        y = place("<far>", positive=True)
        survival = self._inside("sf", y)
        limit = limit_at_end(survival, y, sp.oo) if is_closed_form(survival) else None
        return sp.Limit(survival, y, sp.oo) if limit is None or limit.has(y) else limit

    def _listed(
        self, pairs: Callable[[], Iterable[tuple[sp.Expr, sp.Expr]]]
    ) -> Mapping[sp.Expr, sp.Expr]:
        """The atoms from (place, mass) pairs, unless an operand has too many."""
        if any(isinstance(law._masses, Unlisted) for law in self._laws()):
            return Unlisted(self)
        masses: dict[sp.Expr, sp.Expr] = {}
        for point, mass in pairs():
            masses[point] = masses.get(point, sp.S.Zero) + mass
        return {point: mass for point, mass in masses.items() if mass != 0}

    # Steps, routes and premises

    def _steps_to(self, kind: str, at: sp.Expr) -> Iterator[Step]:
        variable = at if kind == "moment" else self._place(kind)
        if (found := self._results.get((kind, variable))) is not None:
            yield Step(
                found.way.text, put(found.way.expr, {variable: at} if variable != at else {})
            )

    def _other_way(self, kind: str, at: sp.Expr, value: sp.Expr) -> Way | None:
        """A way that is evaluated by other means than `value` is, and quickly enough."""
        ways = self._ways_to_moment(at) if kind == "moment" else self._ways(kind, at)
        with suppress(DomainError):
            for way in chain(ways, self._checks(kind, at)):
                is_numerical = way.expr != value and (
                    way.expr.has(sp.Sum, sp.Limit) or numerical_depth(way.expr)
                )
                if is_numerical and routes.is_independent(way.expr, value):
                    return way
        return None

    def _checks(self, kind: str, y: sp.Expr) -> Iterator[Way]:
        """Ways that use this law's other results, and so can check one but not derive it."""
        is_deep = self._nesting > routes.DEEPEST and self._may_be_named and not self._is_lifetime
        if kind == "moment" and y in range(1, 5) and is_deep and is_closed_form(self.transform(Z)):
            slope = sp.Limit((-1) ** y * self.transform(Z).diff(Z, y), Z, 0, "+")
            yield Way("", slope, "the limit of a derivative of the transform")
        if kind in ("sf", "cdf") and is_closed_form(self._best(kind, y).value):
            expr = self._sf_by_quadrature(y) if kind == "sf" else self._cdf_by_quadrature(y)
            yield Way("", expr, premises.BY_QUADRATURE)

    def _route_to(self, kind: str, y: sp.Symbol) -> Route | None:
        if kind == "pdf" and not self._has_density:
            return None
        variable = self._place()
        if (way := self._other_way(kind, variable, self._best(kind, variable).value)) is not None:
            inside = put(way.expr, {variable: y})
            everywhere = self._on_support(y, int(kind == "sf"), inside, int(kind == "cdf"))
            return ExpressionRoute(way.method, everywhere)
        if kind == "pdf":
            return routes.SlopeRoute(self._everywhere("sf", y), y)
        return routes.by_simulation(self, routes.beside(y, above=kind == "sf"))

    def _route_to_mass(self, point: sp.Expr) -> Route:
        if self._on_integers and point.is_integer:
            k, (low, high) = self._place("pmf"), self.support
            if (way := self._other_way("pmf", k, self._best("pmf", k).value)) is not None:
                is_held = sp.And(low is -sp.oo or low <= point, high is sp.oo or point <= high)
                inside = sp.Piecewise((put(way.expr, {k: point}), is_held), (0, True))
                return ExpressionRoute(way.method, inside)
        return super()._route_to_mass(point)

    def _whole_moment(self, n: int) -> Formula:
        r, value = sp.Integer(n), self._power_mean(n)
        way = self._other_way("moment", r, value) if n and self._nesting > 0 else None
        route = way and ExpressionRoute(way.method, way.expr)
        return self._expected(f"E X^{n}", value, lambda y: y**n, route, self._steps_to("moment", r))

    def var(self) -> Formula:
        found = Formula.combine(variance_from, self.moment(2), self.moment(1))
        return found.replace(name="Var X", steps=(*found.steps, Step("E X² − (E X)²", found.expr)))

    def _function(self, kind: str, formula: Formula) -> Formula:
        return self._resting_on(formula, self._premises_of_curve(kind, formula))

    def _resting_on(self, formula: Formula, own: Callable[[], Iterable[Premise]]) -> Formula:
        grounds = [*self._grounds_as_operand(), self._grounds(own)]
        return formula.replace(route=with_grounds(formula.route, grounds))

    def _grounds_as_operand(self) -> Iterator[Grounds]:
        """Those of the operands. The draws that check the result check this law too."""
        for law in self._laws():
            yield from law._grounds_as_operand() if isinstance(law, Distribution) else ()

    def _premises_of_mean(self, name: str, value: sp.Expr, function: Function) -> Iterator[Premise]:
        if not value.is_infinite:
            yield routes.of_mean(name, value, function, self._simulation)

    def _premises_of_density(self) -> Iterator[Premise]:
        y = sp.Symbol("<y>", **self._variable.assumptions0)
        yield from premises.of_draws(self._everywhere("sf", y), y, self._simulation)

    def _premises_of_values(self) -> Iterable[Premise]:
        return self._premises_of_density()

    def _premises(self, order: int) -> Iterator[Premise]:
        if self._nesting <= 1:
            yield premises.of_transform(self)
            yield from premises.of_moments(self, order)
        elif not self._is_signed:
            yield routes.of_transform(self.transform, self._simulation)
        yield from self._premises_of_density() if self._nesting <= 1 else ()


def _is_of_families(law: Definition) -> bool:
    is_made_of_them = isinstance(law, Composite) and law._may_be_named
    return law._is_family or (is_made_of_them and all(map(_is_of_families, law._laws())))
