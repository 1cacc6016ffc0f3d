"""The law of a failure time, under SciPy's names."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from symlib.checking.premises import Premise
from symlib.checking.routes import ExpressionRoute, SimulationRoute, gives_values
from symlib.checking.simulated import Simulation
from symlib.component import Component
from symlib.distributions.moments import HIGHEST_DERIVED, as_order, where_finite
from symlib.distributions.quantiles import quantiles
from symlib.errors import DomainError
from symlib.expressions.arrays import Array, Samples
from symlib.expressions.impulses import ordinary_derivative
from symlib.expressions.inputs import Parameter, Seed
from symlib.expressions.opaque import Veil
from symlib.expressions.requirements import positive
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


class Lifetime:
    """The failure time T of a model. T = ∞ means that it never fails.

    A subclass gives `_survival`, and overrides any other private method that it can do better.
    The public methods name each result, add the model's requirements, and remember it. A result
    with no second route gets simulation of the model, and every result has it as a premise.
    """

    _highest_moment = HIGHEST_DERIVED
    _uses_moments = False
    """Whether the moments of T are derived from those of the model's laws."""

    def __init__(self, model: Any) -> None:
        self.model = model
        self._results: dict[str, Formula] = {}

    def sf(self) -> Formula:
        """P(T > t)."""
        return self._result("P(T > t)", self._survival, Function("sf"))

    def cdf(self) -> Formula:
        """P(T ≤ t)."""
        return self._result("P(T ≤ t)", self._failure, Function("cdf"))

    def pdf(self) -> Formula:
        """The density of T, without its `atoms`."""
        return self._result("density", self._density_with_atoms, Function("pdf"))

    def hazard(self) -> Formula:
        """pdf(t) / sf(t), for as long as survival is possible."""
        return self._result("hazard", self._hazard_while_alive, Function("hazard"))

    def moment(self, n: int) -> Formula:
        """E Tⁿ, which is ∞ where it does not exist."""
        order = as_order(n, "the order of a moment", most=self._highest_moment)
        if order == 0:
            return self.model._formula(sp.S.One, name="E T^0")
        name = "E T" if order == 1 else f"E T^{order}"
        return self._result(name, lambda: self._moment(order), premises.moment(order))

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
    def atoms(self) -> tuple[Atom, ...]:
        """The pairs (time, mass) with P(T = time) = mass."""
        found = []
        for pair in self._atoms():
            time, mass = map(self._with_requirements, pair)
            own = partial(premises.of_atom, self, time.expr)
            found.append(Atom(self._grounded(time, own), self._grounded(mass, own)))
        return tuple(found)

    def ppf(self, q: Any) -> Any:
        """The least t with P(T ≤ t) ≥ q, for a number or an array q."""
        self.model._require_numbers("a quantile", allow=[t])
        times = [float(atom.time) for atom in self._listed_atoms]
        return quantiles(q, self.cdf(), self.sf(), t.name, times, float(self._latest()))

    def rvs(self, n: int, rng: Seed = None) -> Samples:
        """n independent failure times, by simulation of the model."""
        return np.asarray(self.model.simulate(n, rng=rng), dtype=float)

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
        self, formula: Formula, own: Callable[[], Iterable[Premise]], order: int = 0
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

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle \text{{The lifetime of }} {self.model._latex()}$"


def _is_exact(formula: Formula) -> bool:
    return isinstance(formula.route, ExpressionRoute)


def _sample(
    model: Any, statistic: Statistic, point: Point, n: int, rng: np.random.Generator
) -> Array:
    parameters = {name: value for name, value in point.items() if name != "t"}
    return statistic(model.subs(parameters).lifetime.rvs(n, rng), point)
