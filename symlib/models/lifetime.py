"""The law of a failure time."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import numpy as np
import sympy as sp

from symlib.checking.premises import Grounds, Premise
from symlib.checking.routes import ExpressionRoute, SimulationRoute, gives_values
from symlib.checking.simulated import Simulation
from symlib.component import Component
from symlib.distributions import routes
from symlib.distributions.base import Distribution, Valuation
from symlib.distributions.moments import HIGHEST_DERIVED, where_finite
from symlib.distributions.quantiles import quantiles
from symlib.distributions.routes import DEEPEST
from symlib.distributions.tails import limit_from
from symlib.errors import DomainError
from symlib.expressions.arrays import Array, Samples
from symlib.expressions.impulses import ordinary_derivative
from symlib.expressions.inputs import BySymbol, Parameter, Seed, to_expr
from symlib.expressions.opaque import Veil
from symlib.expressions.requirements import Requirement, positive
from symlib.expressions.steps import Step
from symlib.expressions.symbols import Point, s, substitute, t
from symlib.formula import Formula
from symlib.models import premises
from symlib.models.premises import Function, Mean, Statistic
from symlib.numerics.program import is_closed_form
from symlib.transforms import tidy

_U = sp.Dummy("u", positive=True)


class Atom(NamedTuple):
    """A time at which failure has a probability of its own."""

    time: Formula
    mass: Formula


class Atoms(tuple[Atom, ...]):
    """The pairs (time, mass), which can also be read as any law's dictionary of atoms is."""

    def items(self) -> list[tuple[sp.Expr, sp.Expr]]:
        """The pairs as plain expressions."""
        return [(time.expr, mass.expr) for time, mass in self]

    def get(self, time: Parameter, default: Any = None) -> Any:
        """P(T = time) as a plain expression, or `default` if there is no such atom."""
        return dict(self.items()).get(to_expr(time), default)


class Lifetime(Distribution):
    """The failure time T of a model, which is a law like any other. T = ∞ if it never fails.

    A subclass gives `_survival`, and overrides any other private method that it can do better.
    The public methods name each result, add the model's requirements, and remember it. A result
    with no second route gets simulation of the model, and every result has it as a premise.
    """

    _highest_moment = HIGHEST_DERIVED
    _uses_moments = False
    """Whether the moments of T are derived from those of the model's laws."""

    __eq__, __hash__ = object.__eq__, object.__hash__  # it has no fields to compare

    def __new__(cls, *arguments: Any, **named: Any) -> Self:
        return object.__new__(cls)

    def __init__(self, model: Any) -> None:
        self.model = model
        self._results: dict[str, Formula] = {}

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        """The symbols of the model, but for the time that it runs through."""
        return {each for each in getattr(self.model, "free_symbols", ()) if each.name != t.name}

    @property
    def requires(self) -> tuple[Requirement, ...]:
        """The conditions on the symbols of the model."""
        return self._with_requirements(0).requires

    def subs(self, values: BySymbol | None = None, /, **named: Parameter) -> Self:
        """The lifetime of the model with symbols replaced, by name."""
        names = {each.name for each in self.free_symbols}
        point = {name: value for name, value in self._point(values, named).items() if name in names}
        if not point:
            return self
        model = self.model.subs(point)
        return model.lifetime if hasattr(model, "lifetime") else type(self)(model)

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        """From 0 to the time by which failure is certain."""
        latest = self._latest()
        return sp.S.Zero, sp.oo if latest.has(sp.oo) or not is_closed_form(latest) else latest

    def density(self, y: sp.Expr) -> sp.Expr:
        """The density at y, as a plain expression."""
        return substitute(self.pdf().expr, {t.name: y})

    def transform(self, z: sp.Expr) -> sp.Expr:
        """E exp(−zT), as a plain expression."""
        return substitute(self.laplace().expr, {s.name: z})

    def mean(self) -> Formula:
        """E T."""
        return self.moment(1)

    def var(self) -> Formula:
        """E T² − (E T)², which is ∞ where E T² is."""
        return self._result("Var T", self._variance, premises.variance())

    def std(self) -> Formula:
        """The square root of the variance."""
        return (self.var() ** sp.S.Half).replace(name="SD T")

    def laplace(self) -> Formula:
        """E exp(−sT), in `s`."""
        return self._result("E exp(-sT)", self._laplace, premises.transform())

    @cached_property
    def atoms(self) -> Atoms:  # type: ignore[override]
        """The pairs (time, mass) with P(T = time) = mass."""
        found = []
        for pair in self._atoms():
            time, mass = map(self._with_requirements, pair)
            own = partial(premises.of_atom, self, time.expr)
            found.append(Atom(self._grounded(time, own), self._grounded(mass, own)))
        return Atoms(found)

    def rvs(self, n: int, rng: Seed = None) -> Samples:
        """n independent failure times, by simulation of the model."""
        return np.asarray(self.model.simulate(n, rng=rng), dtype=float)

    def _curve(self, kind: str) -> Formula:
        name, derive = {
            "sf": ("P(T > t)", self._survival),
            "cdf": ("P(T ≤ t)", self._failure),
            "pdf": ("density", self._density_with_atoms),
            "hazard": ("hazard", self._hazard_while_alive),
        }[kind]
        return self._result(name, derive, Function(kind))

    def _whole_moment(self, n: int) -> Formula:
        if n == 0:
            return self.model._formula(sp.S.One, name="E T^0")
        return self._result(
            "E T" if n == 1 else f"E T^{n}", lambda: self._moment(n), premises.moment(n)
        )

    def _quantiles(self, q: Any) -> Any:
        times = [float(atom.time) for atom in self._listed_atoms]
        return quantiles(q, self.cdf(), self.sf(), t.name, times, float(self._latest()))

    # What operations on laws take from a lifetime

    _is_lifetime = True
    _draws_vary = False
    _nesting = DEEPEST + 1

    def _sf(self, y: sp.Expr) -> sp.Expr:
        return substitute(self.sf().expr, {t.name: y})

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return substitute(self.cdf().expr, {t.name: y})

    def _listed_masses(self) -> Mapping[sp.Expr, sp.Expr]:
        return {time.expr: mass.expr for time, mass in self.atoms}

    def _over_atoms(self, function: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        return sp.Add(*(mass.expr * function(time.expr) for time, mass in self.atoms))

    def _power_mean(self, order: sp.Expr | int) -> sp.Expr:
        r = sp.S(order)
        if r.is_Integer and r >= 0:
            return self.moment(r).expr
        if not r.is_positive:
            return super()._power_mean(r)
        return self._closed(self._integral("", r * _U ** (r - 1)).expr)

    @cached_property
    def _never(self) -> sp.Expr:
        return sp.S.Zero if self.support[1] is not sp.oo else self._chance_of_no_failure()

    def _chance_of_no_failure(self) -> sp.Expr:
        """P(T = ∞), where failure is not certain by any one time."""
        survival = self._sf(_U)
        if is_closed_form(survival) and (limit := limit_from(survival, _U, sp.oo, -1)) is not None:
            return limit
        if not self.mean().expr.has(sp.oo, sp.Integral):
            return sp.S.Zero
        return sp.Limit(survival, _U, sp.oo)

    def _draw(self, n: int, rng: np.random.Generator, value: Valuation) -> Samples:
        values = {each.name: value(each) for each in self.free_symbols}
        if any(np.ndim(each) for each in values.values()):
            raise DomainError(f"{self!r} cannot be sampled while its parameters vary")
        return self.subs(values).rvs(n, rng)

    def _sampling_bias(self) -> float:
        return self.model._sampling_bias() if isinstance(self.model, Component) else 0

    def _components(self) -> Iterator[Component]:
        yield from self.model._components() if isinstance(self.model, Component) else ()
        yield self

    def _grounds_as_operand(self) -> Iterator[Grounds]:
        yield from routes.grounds(self.sf())

    def _premises(self, order: int) -> Iterator[Premise]:
        yield routes.of_transform(self.transform, self._simulation)

    def _premises_of_density(self) -> Iterator[Premise]:
        return Function("sf").premises(self, self.sf().expr)

    def _premises_of_values(self) -> Iterable[Premise]:
        return self._premises_of_density()

    # What a subclass gives, or may do better

    def _survival(self) -> Formula:
        raise NotImplementedError

    def _atoms(self) -> Iterable[tuple[Parameter, Parameter]]:
        """The (time, mass) pairs, as expressions or Formulas."""
        return ()

    def _latest(self) -> sp.Expr:
        """The time by which failure is certain, or ∞."""
        return sp.oo

    def _premises_of_derivation(self) -> Iterable[Premise]:
        """Steps that all results share, each against an exact statement of the same."""
        return ()

    def _failure(self) -> Formula:
        return 1 - self.sf()

    def _density(self) -> Formula:
        failure = self.cdf()
        density = Formula.combine(ordinary_derivative, failure)
        density = density.replace(route=density.route if _is_exact(failure) else None)
        return density.replace(steps=(*failure.steps, Step("Differentiate in t", density.expr)))

    def _density_with_atoms(self) -> Formula:
        marks = [(time.expr, mass.expr) for time, mass in self._listed_atoms]
        return self._density().replace(atoms=marks)

    @cached_property
    def _listed_atoms(self) -> tuple[Atom, ...]:
        """The atoms, or none where they cannot be listed, for results that stand without them."""
        with suppress(DomainError):
            return self.atoms
        return ()

    def _hazard_while_alive(self) -> Formula:
        hazard = self._hazard()
        # Without its denominator, M/a − t can be checked at a = 0 too.
        veil = Veil.over(self._latest())
        left, scale = map(veil.lift, sp.together(veil.hide(self._latest()) - t).as_numer_denom())
        if left.has(sp.oo, sp.Piecewise) or not (is_closed_form(left) and scale.is_positive):
            return hazard
        alive = positive("the margin before certain failure", left)
        return hazard.replace(requires=(*hazard.requires, alive))

    def _hazard(self) -> Formula:
        density, survival = self.pdf(), self.sf()
        hazard = density / survival
        return hazard if _is_exact(density) and _is_exact(survival) else hazard.replace(route=None)

    def _moment(self, n: int) -> Formula:
        return self._integral(f"E T^{n} = ∫ n·t^(n−1)·P(T > t) dt", n * _U ** (n - 1))

    def _laplace(self) -> Formula:
        return 1 - s * self._integral("Transform the survival function", sp.exp(-s * _U))

    def _variance(self) -> Formula:
        def spread(second: sp.Expr, first: sp.Expr) -> sp.Expr:
            return where_finite(lambda m2, m1: m2 - m1**2, second, first)

        second = self.moment(2)
        variance = Formula.combine(spread, second, self.mean())
        expr = tidy(variance.expr) if variance.is_closed_form else variance.expr
        route = variance.route if _is_exact(second) and _is_exact(self.mean()) else None
        steps = (*variance.steps, Step("Var T = E T² − (E T)²", expr))
        return variance.replace(expr=expr, steps=steps, route=route)

    def _integral(self, text: str, weight: sp.Expr) -> Formula:
        """∫ weight(u)·P(T > u) du, with a step at each atom for the quadrature to split at."""
        survival = self.sf()
        body = weight * substitute(survival.expr, {"t": _U})
        for time in (atom.time.expr for atom in self.atoms):
            if time not in (0, self._latest()):
                body *= sp.Heaviside(time - _U) + sp.Heaviside(_U - time)
        integral = sp.Integral(body, (_U, 0, self._latest()))
        return Formula(integral, steps=(*survival.steps, Step(text, integral)))

    def _result(
        self,
        name: str,
        derive: Callable[[], Formula],
        meaning: Function | Mean | None = None,
    ) -> Formula:
        if name not in self._results:
            formula = self._with_requirements(derive()).replace(name=name)
            if not gives_values(formula.route) and meaning and meaning.statistic:
                formula = formula.replace(
                    route=SimulationRoute(partial(_sample, self.model, meaning.statistic))
                )
            own = partial(meaning.premises, self, formula.expr) if meaning else tuple
            self._results[name] = self._grounded(formula, own, meaning.order if meaning else 0)
        return self._results[name]

    def _grounded(
        self, formula: Formula, own: Callable[[], Iterable[Premise]] = tuple, order: int = 0
    ) -> Formula:
        """The formula, resting on the model's premises and on its `own`."""
        is_component = isinstance(self.model, Component)
        return (
            self.model._grounded(formula, own, order * self._uses_moments)
            if is_component
            else formula
        )

    @property
    def _simulation(self) -> Simulation:
        """The draws against which premises are checked."""
        return getattr(self.model, "_simulation", Simulation(self.model, premises.draw_lifetimes))

    def _with_requirements(self, value: Parameter) -> Formula:
        formula = value if isinstance(value, Formula) else Formula(value)
        return formula.replace(requires=(*self.model.requires, *formula.requires))

    def __repr__(self) -> str:
        return f"{self.model!r}.lifetime"

    def _latex(self, printer: Any = None) -> str:
        return rf"\text{{The lifetime of }} {self.model._latex()}"


def _is_exact(formula: Formula) -> bool:
    return isinstance(formula.route, ExpressionRoute)


def _sample(
    model: Any, statistic: Statistic, point: Point, n: int, rng: np.random.Generator
) -> Array:
    parameters = {name: value for name, value in point.items() if name != "t"}
    return statistic(model.subs(parameters).lifetime.rvs(n, rng), point)
