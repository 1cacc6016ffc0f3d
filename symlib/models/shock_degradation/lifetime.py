"""The failure time of a strength under shocks."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from sympy.core.symbol import Str

from symlib.checking.premises import Premise
from symlib.checking.routes import ExpressionRoute, SimulationRoute, with_grounds
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter, to_expr
from symlib.expressions.offering import offered
from symlib.expressions.requirements import Requirement, positive
from symlib.expressions.steps import Step
from symlib.expressions.symbols import Point, s, t
from symlib.formula import Formula
from symlib.models import premises
from symlib.models.lifetime import Lifetime
from symlib.models.shock_degradation import wiener
from symlib.models.shock_degradation.nodes import (
    FAILURE,
    SURVIVAL,
    FeynmanKac,
    FeynmanKacBySplitting,
    FeynmanKacTransform,
)

if TYPE_CHECKING:
    from symlib.models.shock_degradation.model import ShockDegradation

_U = sp.Dummy("u", positive=True)


class ShockLifetime(Lifetime):
    """The time T with P(T > t) = E exp(−c·Q(t)), where Q(t) = ∫₀ᵗ exp(−βW)."""

    def __init__(self, model: "ShockDegradation") -> None:
        super().__init__(model)
        self._law = model._hazard_law
        self._quadratic = wiener.Quadratic.of(self._law.exponent, self._law.z)

    @offered
    def cure_rate(self) -> Formula:
        """P(T = ∞), which is positive if and only if W drifts up."""
        return self._result("P(T = ∞)", self._cure_rate, premises.never_failing())

    @offered
    def sf_on_power_scale(self, omega: Parameter) -> Formula:
        """P(T > t^omega), the survival function on a clock that runs as a power of time."""
        power = positive("omega", to_expr(omega, "omega"))
        scaled = self.sf().subs(t=t**power.value)
        return scaled.replace(name="P(T > t^ω)", requires=(*scaled.requires, power))

    def _chance_of_no_failure(self) -> sp.Expr:
        return self.cure_rate().expr

    def _quantiles(self, q: Any) -> Any:
        """They are ∞ from the probability of ever failing on."""
        if not self._drift.is_extended_negative or self._law.high == 0:
            return super()._quantiles(q)
        levels, failing = np.asarray(q), float(self._ever_failing())
        is_beyond = np.issubdtype(levels.dtype, np.number) and (failing <= levels) & (levels < 1)
        return super()._quantiles(np.where(is_beyond, 1.0, levels) if np.any(is_beyond) else q)

    @property
    def _drift(self) -> sp.Expr:
        """E X(1), for the log hazard X = −βW."""
        return -self.model.shocks.shape * self.model.process.mean().expr.subs(t, 1)

    def _survival(self) -> Formula:
        return self._solution(SURVIVAL)

    def _failure(self) -> Formula:
        return self._solution(FAILURE)

    def _solution(self, kind: Str) -> Formula:
        arguments = (*self._law, t, sp.S.Zero, kind)
        solution = FeynmanKac(*arguments)
        route = ExpressionRoute("splitting on a Fourier grid", FeynmanKacBySplitting(*arguments))
        text = (
            "u = P(T > t) solves the Feynman–Kac equation ∂u/∂t = ψ(c·∂/∂c)u − cu. Transform it in"
            " t and in c, and invert numerically"
        )
        steps = (*self.model._hazard_steps, Step(text, solution))
        return Formula(solution, steps=steps, route=None if self._law.low == 0 else route)

    def _transform(self, at: sp.Expr, kind: Str, order: int = 0) -> sp.Expr:
        return FeynmanKacTransform(*self._law, at, sp.Integer(order), kind)

    def _laplace(self) -> Formula:
        numerical = self._transform(s, FAILURE)
        if self._quadratic is None or self._quadratic.variance == 0:
            step = Step(
                "Solve the transformed Feynman–Kac equation by Mellin's integral", numerical
            )
            return Formula(numerical, steps=(*self.model._hazard_steps, step))
        found = wiener.failure_transform(self._quadratic, self._law.initial, s)
        route = ExpressionRoute("Mellin's integral", numerical)
        return Formula(found.expr, steps=(*self.model._hazard_steps, *found.steps), route=route)

    def _moment(self, n: int) -> Formula:
        moment = sp.Piecewise((self._finite_moment(n), self._drift > 0), (sp.oo, True))
        text = (
            f"E T^{n} is infinite unless W drifts down, and is otherwise a derivative at 0 of the"
            " transform of the survival function"
        )
        return Formula(moment, steps=(*self.model._hazard_steps, Step(text, moment)))

    def _finite_moment(self, n: int) -> sp.Expr:
        return n * (-1) ** (n - 1) * self._transform(sp.S.Zero, SURVIVAL, n - 1)

    def _ever_failing(self) -> Formula:
        """P(T < ∞), where W drifts up."""
        return Formula(self._transform(sp.S.Zero, FAILURE))

    def _cure_rate(self) -> Formula:
        def where_possible(rate: sp.Expr) -> sp.Expr:
            return sp.Piecewise((rate, self._drift < 0), (0, True))

        numerical = where_possible(1 - self._ever_failing().expr)
        if self._quadratic is None:
            step = Step("Take E exp(−sT) at s = 0 from 1", numerical)
            return Formula(numerical, steps=[step], route=SimulationRoute(_NeverFails(self.model)))
        found = wiener.never_failing(self._quadratic, self._law.initial)
        route = ExpressionRoute("Mellin's integral", numerical)
        return Formula(where_possible(found.expr), steps=found.steps, route=route)


class GompertzLifetime(ShockLifetime):
    """The time with the hazard c·exp(κt), which is that of a strength y₀·exp(−κt/β)."""

    def __init__(
        self,
        model: "ShockDegradation",
        steps: Iterable[Step] = (),
        requires: Iterable[Requirement] = (),
        bounded: "ShockDegradation | None" = None,
    ) -> None:
        super().__init__(model)
        self._bounded = bounded
        self._kappa, self._c = self._law.exponent.diff(self._law.z), self._law.initial
        self._steps, self._requires = tuple(steps) or model._hazard_steps, tuple(requires)

    @offered
    def mode(self) -> Formula:
        """The time at which the density is greatest: where the hazard has grown to κ, or else 0."""
        mode = sp.Piecewise(
            (sp.log(self._kappa / self._c) / self._kappa, self._kappa > self._c), (0, True)
        )
        return self._result("mode", lambda: self._derived("Solve d ln f/dt = κ − hazard = 0", mode))

    @property
    def _drift(self) -> sp.Expr:
        return self._kappa

    def _with_requirements(self, value: Parameter) -> Formula:
        formula = super()._with_requirements(value)
        return formula.replace(requires=(*self._requires, *formula.requires))

    def _grounded(
        self, formula: Formula, own: Callable[[], Iterable[Premise]] = tuple, order: int = 0
    ) -> Formula:
        """As a bound, it also rests on the growth rate of the model that it bounds."""
        found = super()._grounded(formula, own, order)
        if self._bounded is None:
            return found
        growth = partial(self._bounded._moments.of_kappa, self._kappa, 1)
        routes = (self._bounded._grounded(formula, growth).route, found.route)
        grounds = [each for route in routes if route for each in route.grounds]
        return found.replace(route=with_grounds(found.route, grounds))

    def _derived(self, text: str, expr: sp.Expr, route: ExpressionRoute | None = None) -> Formula:
        return Formula(expr, steps=(*self._steps, Step(text, expr)), route=route)

    def _survival(self) -> Formula:
        total = t if self._kappa == 0 else (sp.exp(self._kappa * t) - 1) / self._kappa
        integral = sp.Integral(sp.exp(self._kappa * _U), (_U, 0, t))
        route = ExpressionRoute("quadrature of the hazard", sp.exp(-self._c * integral))
        return self._derived("Integrate the hazard c·exp(κt)", sp.exp(-self._c * total), route)

    def _failure(self) -> Formula:
        return 1 - self.sf()

    def _hazard(self) -> Formula:
        ratio = super()._hazard()
        return ratio.replace(expr=sp.powsimp(ratio.expr, combine="exp"))

    def _laplace(self) -> Formula:
        if self._kappa == 0:
            return self._derived("Transform the exponential law", self._c / (self._c + s))
        return super()._laplace()

    def _moment(self, n: int) -> Formula:
        constant = sp.factorial(n) / self._c**n
        if self._kappa == 0:
            return self._derived("Take the moment of the exponential law", constant)
        rising = self._finite_moment(n)
        route = None
        if n == 1:
            route = ExpressionRoute("Mellin's integral", super()._moment(n).expr)
            rising = (
                sp.exp(self._c / self._kappa) * sp.expint(1, self._c / self._kappa) / self._kappa
            )
        finite = sp.Piecewise((constant, sp.Eq(self._kappa, 0)), (rising, True))
        moment = sp.Piecewise((finite, self._kappa >= 0), (sp.oo, True))
        return self._derived(
            f"Integrate {n}·t^{n - 1}·P(T > t), which diverges for κ < 0", moment, route
        )

    def _cure_rate(self) -> Formula:
        if self._kappa == 0:
            return self._derived("A constant hazard makes failure certain", sp.S.Zero)
        numerical, exact = (
            sp.Piecewise((rate, self._kappa < 0), (0, True))
            for rate in (1 - self._ever_failing().expr, sp.exp(self._c / self._kappa))
        )
        return self._derived("Let t → ∞", exact, ExpressionRoute("Mellin's integral", numerical))


class _NeverFails:
    """Draws of the event T = ∞."""

    def __init__(self, model: "ShockDegradation") -> None:
        self.model = model

    def __call__(self, point: Point, n: int, rng: np.random.Generator) -> Samples:
        return np.isinf(self.model.subs(point).simulate(n, rng)).astype(float)
