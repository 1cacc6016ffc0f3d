"""The base class of laws on [0, ∞), which derives from a density whatever a law leaves out."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from symlib import transforms
from symlib.checking.premises import Premise
from symlib.checking.routes import ExpressionRoute, Route, with_grounds
from symlib.checking.simulated import Simulation
from symlib.component import Component
from symlib.distributions import premises
from symlib.distributions.density_transform import DensityTransform
from symlib.distributions.integrals import integrated, moment_of
from symlib.distributions.moments import (
    HIGHEST_ORDER,
    as_order,
    is_regular,
    moment_from_transform,
    where_finite,
)
from symlib.distributions.quantiles import quantiles
from symlib.distributions.sampling import sample_density, tabulated_mass
from symlib.distributions.user_laws import (
    conditions_of,
    make_exact,
    require_nonnegative,
    require_unit_mass,
)
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Seed, as_generator, to_expr, whole_number
from symlib.expressions.requirements import Requirement
from symlib.expressions.steps import Derived, Step
from symlib.expressions.symbols import s, x
from symlib.formula import Formula
from symlib.numerics.inversion import InverseLaplace
from symlib.transforms.algebra import factored

Valuation: TypeAlias = Callable[[sp.Expr], Any]
"""Gives a parameter's float, or an array that holds one value for each draw."""

_Y = sp.Dummy("y", positive=True)
_Z = sp.Dummy("z")
_QUADRATURES = (sp.Integral, DensityTransform)


@dataclass(frozen=True, repr=False)
class Distribution(Component):
    """The law of a random variable X ≥ 0: a density on its support, and perhaps some atoms.

    A new law is a frozen dataclass that defines `density`. Its transform, moments, distribution
    function and sampler are then derived:

        @dataclass(frozen=True)
        class Lindley(sl.Distribution):
            theta: sp.Expr

            def density(self, y):
                return self.theta**2 / (1 + self.theta) * (1 + y) * sp.exp(-self.theta * y)
    """

    _has_own_density = False
    _is_at_one_time = True
    _highest_moment = HIGHEST_ORDER

    def __init_subclass__(cls) -> None:
        if not cls.__module__.startswith("symlib."):
            make_exact(cls)
            cls._has_own_density |= "density" in vars(cls)

    def __post_init__(self) -> None:
        self._store(**{name: to_expr(value, name) for name, value in self._fields().items()})

    def density(self, y: sp.Expr) -> sp.Expr:
        """f(y) for y inside the support, as a plain expression. Atoms are left out."""
        raise DomainError(f"{type(self).__name__} must define density(self, y)")

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        """The ends of the smallest interval that holds X."""
        return sp.S.Zero, sp.oo

    @property
    def atoms(self) -> dict[sp.Expr, sp.Expr]:
        """P(X = a), for each point a that has a probability of its own."""
        return {}

    @cached_property
    def requires(self) -> tuple[Requirement, ...]:
        """The conditions on symbolic parameters. For a user's law, they are that it is a law."""
        if not (self._has_own_density and self.free_symbols):
            return super().requires
        own = conditions_of(self.density(_Y), _Y, self.support, self.atoms, type(self).__name__)
        return (*super().requires, *(each for each in own if each.value.free_symbols))

    def transform(self, z: sp.Expr) -> sp.Expr:
        """E exp(−zX), as a plain expression."""
        return self._derived_transform.expr.xreplace({_Z: z})

    def laplace(self) -> Formula:
        """E exp(−sX), in `s`."""
        self._reserve(s)
        return self._mean_of("E exp(-sX)", self.transform(s), lambda y: sp.exp(-s * y))

    def pdf(self) -> Formula:
        """The density, in `x`. Atoms are left out."""
        self._reserve(x)
        route = ExpressionRoute("numerical inversion", InverseLaplace(self.transform(_Z), _Z, x))
        return self._function("pdf", self._result("density", self._pdf(x), route))

    def cdf(self) -> Formula:
        """P(X ≤ x), in `x`."""
        self._reserve(x)
        ways = self._cdf(x), self._cdf_by_quadrature(x), self.transform(_Z) / _Z
        return self._function("cdf", self._probability("P(X ≤ x)", 0, *ways))

    def sf(self) -> Formula:
        """P(X > x), in `x`."""
        self._reserve(x)
        ways = self._sf(x), self._sf_by_quadrature(x), (1 - self.transform(_Z)) / _Z
        return self._function("sf", self._probability("P(X > x)", 1, *ways))

    def hazard(self) -> Formula:
        """pdf(x) / sf(x), for as long as P(X > x) is positive."""
        return self._function("hazard", (self.pdf() / self.sf()).replace(name="hazard"))

    def moment(self, n: int) -> Formula:
        """E Xⁿ, which is ∞ where it does not exist."""
        order = as_order(n, "the order of a moment", most=self._highest_moment)
        value = self._moment(order) if order else sp.S.One
        return self._mean_of(f"E X^{order}", value, lambda y: y**order)

    def mean(self) -> Formula:
        """E X."""
        return self.moment(1).replace(name="E X")

    def var(self) -> Formula:
        """E (X − E X)², which is ∞ where E X² is."""
        mean = self._moment(1)
        value = where_finite(lambda m2, m1: transforms.tidy(m2 - m1**2), self._moment(2), mean)
        return self._mean_of("Var X", value, lambda y: (y - mean) ** 2)

    def std(self) -> Formula:
        """The square root of the variance."""
        return (self.var() ** sp.S.Half).replace(name="SD X")

    def ppf(self, q: Any) -> Any:
        """The least x with P(X ≤ x) ≥ q, for a number or an array q."""
        self._require_numbers("a quantile")
        low, high = map(float, self.support)
        if low < 0:
            raise DomainError("quantiles are found only for a law that cannot be negative")
        places = [low]
        with suppress(DomainError):  # a lattice has no end
            places += map(float, self.atoms)
        return np.maximum(quantiles(q, self.cdf(), self.sf(), x.name, places, high), low)

    def rvs(self, n: int, rng: Seed = None) -> Samples:
        """n independent draws. `rng` is a seed or a NumPy generator."""
        self._require_numbers("sampling")
        count = whole_number(n, "the number of draws")
        return self._draw(count, as_generator(rng), float)

    def _pdf(self, y: sp.Expr) -> sp.Expr:
        return self._on_support(y, 0, self.density(y), 0)

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        """P(X ≤ y), for y inside the support."""
        exact = self._invert(self.transform(_Z) / _Z, y)
        return integrated(self._cdf_by_quadrature(y), self.support[0]) if exact is None else exact

    def _sf(self, y: sp.Expr) -> sp.Expr:
        """P(X > y), for y inside the support."""
        exact = self._invert((1 - self.transform(_Z)) / _Z, y)
        return integrated(self._sf_by_quadrature(y), self.support[0]) if exact is None else exact

    def _cdf_by_quadrature(self, y: sp.Expr) -> sp.Expr:
        return sp.Integral(self.density(_Y), (_Y, self.support[0], y)) + self._atoms_up_to(y)

    def _sf_by_quadrature(self, y: sp.Expr) -> sp.Expr:
        above = sp.Add(*self.atoms.values()) - self._atoms_up_to(y)
        return sp.Integral(self.density(_Y), (_Y, y, self.support[1])) + above

    def _moment(self, n: int) -> sp.Expr:
        transform = self.transform(_Z)
        moment = None if transform.has(*_QUADRATURES) else moment_from_transform(transform, _Z, n)
        if moment is not None:
            return factored(moment)
        density, atoms = self.density(_Y), self._over_atoms(lambda a: a**n)
        spread = moment_of(density, _Y, self.support, n) if density != 0 else sp.S.Zero
        return where_finite(lambda part: part + atoms, spread)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        """n draws, with the parameters that `value` gives."""
        if self.free_symbols:
            raise DomainError(f"{type(self).__name__} cannot be sampled while it depends on time")
        places, masses = np.array([*self.atoms.items()], dtype=float).reshape(-1, 2).T
        choice = np.searchsorted(np.cumsum(masses), rng.random(n), side="right")
        draws, is_spread = np.append(places, np.nan)[choice], choice == places.size
        if count := int(is_spread.sum()):
            low, high = map(float, self.support)
            draws[is_spread] = sample_density(self.density(_Y), _Y, low, high, count, rng)
        return draws

    def _abscissa(self) -> sp.Expr:
        """A number c ≤ 0 such that the transform is known to be finite for z > c."""
        return -sp.oo if self.support[1] is not sp.oo else sp.S.Zero

    @cached_property
    def _derived_transform(self) -> Derived:
        require_nonnegative(self.density(_Y), _Y, self.support, type(self).__name__)
        low, high = self.support
        window = sp.Heaviside(_Y - low) * (1 if high is sp.oo else sp.Heaviside(high - _Y))
        exact = transforms.transform_exactly(self.density(_Y) * window, _Y, _Z)
        atoms, total = self._over_atoms(lambda a: sp.exp(-_Z * a)), self._expectation(_one)
        if exact is None:
            share = 1 - self._over_atoms(_one)
            parameters = (part for part in self._parts() if isinstance(part, sp.Expr))
            spread = DensityTransform.of(self.density(_Y) / share, _Y, self.support, _Z, parameters)
            derived = Derived(share * spread + atoms)
            mass = integrated(total, low) if self.free_symbols else total
        else:
            derived = Derived(exact.expr + atoms, exact.steps)
            mass = at_zero if is_regular(at_zero := derived.expr.subs(_Z, 0)) else total
        require_unit_mass(mass, repr(self))
        return derived

    def _invert(self, transform: sp.Expr, y: sp.Expr) -> sp.Expr | None:
        if transform.has(*_QUADRATURES):
            return None
        found = transforms.invert_exactly(transform, _Z, y)
        return None if found is None else found.expr

    def _expectation(self, function: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        """E function(X), as an integral of the density and a sum over the atoms."""
        integrand = function(_Y) * self.density(_Y)
        continuous = 0 if integrand == 0 else sp.Integral(integrand, (_Y, *self.support))
        return continuous + self._over_atoms(function)

    def _over_atoms(self, function: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        return sp.Add(*(mass * function(a) for a, mass in self.atoms.items()))

    def _expectation_route(self, function: Callable[[sp.Expr], sp.Expr]) -> Route | None:
        return ExpressionRoute(premises.BY_QUADRATURE, self._expectation(function))

    def _mean_of(
        self, name: str, value: sp.Expr, function: Callable[[sp.Expr], sp.Expr]
    ) -> Formula:
        """`value` as E function(X). Its route starts from the density, which draws then check."""
        formula = self._result(name, value, self._expectation_route(function))
        grounds = self._grounds(self._premises_of_density)
        return formula.replace(route=with_grounds(formula.route, [grounds]))

    def _function(self, kind: str, formula: Formula) -> Formula:
        """The "sf", "cdf", "pdf" or "hazard", with its premises."""
        own = partial(
            premises.of_function, kind, formula.expr, x, self._survival_function, self._simulation
        )
        if formula.route and formula.route.name == premises.BY_QUADRATURE:  # and no transform
            grounds = map(self._grounds, [partial(premises.of_mass, self), own])
            return formula.replace(route=with_grounds(formula.route, grounds))
        return self._grounded(formula, own)

    def _premises(self, order: int) -> Iterable[Premise]:
        yield from premises.of_mass(self)
        yield premises.of_transform(self)
        yield from premises.of_moments(self, order)

    def _premises_of_density(self) -> Iterator[Premise]:
        yield from premises.of_mass(self)
        yield from premises.of_draws(self._survival_function(), x, self._simulation)

    def _premises_of_values(self) -> Iterable[Premise]:
        """That the mean and the tails, which callers take as they are, follow from the density."""
        yield from premises.of_moments(self, 1)
        yield from premises.of_tails(self)

    def _survival_function(self) -> sp.Expr:
        return self.sf().expr

    @property
    def _simulation(self) -> Simulation:
        return Simulation(self, Distribution.rvs)

    def _sampling_bias(self) -> float:
        """A table of the density errs where it misses mass, as next to a pole."""
        if type(self)._draw is not Distribution._draw or self.density(_Y) == 0:
            return super()._sampling_bias()
        found = tabulated_mass(self.density(_Y), _Y, *map(float, self.support))
        return 1e-4 + 10 * abs(found + float(self._over_atoms(_one)) - 1)

    def _atoms_up_to(self, y: sp.Expr) -> sp.Expr:
        return self._over_atoms(lambda a: sp.Heaviside(y - a, 1))

    def _on_support(self, y: sp.Expr, below: int, inside: sp.Expr, above: int) -> sp.Expr:
        low, high = self.support
        return sp.Piecewise((below, y < low), (inside, y < high), (above, True))

    def _probability(
        self, name: str, below: int, value: sp.Expr, integral: sp.Expr, transform: sp.Expr
    ) -> Formula:
        def everywhere(inside: sp.Expr) -> sp.Expr:
            return self._on_support(x, below, inside, 1 - below)

        route = ExpressionRoute(premises.BY_QUADRATURE, everywhere(integral))
        if value.has(sp.Integral):
            # The automatic method would give back the integral itself.
            method = "independent" if transform.has(DensityTransform) else "auto"
            route = ExpressionRoute("numerical inversion", InverseLaplace(transform, _Z, x, method))
        return self._result(name, everywhere(value), route)

    def _result(self, name: str, expr: sp.Expr, route: Route | None) -> Formula:
        if isinstance(route, ExpressionRoute) and expr.has(sp.Integral) and expr == route.expr:
            route = None  # the result is that very quadrature
        steps = [Step(f"{name} of {self!r}", expr)]
        return self._formula(expr, name=name, steps=steps, route=route)


def _one(_: sp.Expr) -> sp.Expr:
    return sp.S.One
