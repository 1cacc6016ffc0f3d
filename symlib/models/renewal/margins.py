"""The laws of the damage at failure, and of the time and the damage just before it."""

from contextlib import suppress
from functools import partial

import sympy as sp

from symlib.checking.simulated import Simulation
from symlib.distributions.originals import original
from symlib.distributions.premises import of_function
from symlib.errors import DomainError
from symlib.expressions.impulses import ordinary_derivative, ordinary_part
from symlib.expressions.offering import offered
from symlib.expressions.steps import Step
from symlib.expressions.symbols import x
from symlib.formula import Formula
from symlib.models.lifetime import Atom
from symlib.models.renewal import functional
from symlib.models.renewal.double_inversion import Axis, invert_twice
from symlib.models.renewal.functional import Arguments, X
from symlib.models.renewal.marks import IndependentMarks
from symlib.models.renewal.premises import Outcome
from symlib.models.renewal.quantities import Quantity

_W, _Y, _ROOM = sp.Dummy("w"), sp.Dummy("y", positive=True), sp.Dummy("r", positive=True)


class Margin(Quantity):
    """A time or a damage. Its distribution is found by inverting twice."""

    @offered
    def sf(self) -> Formula:
        """P(Z > x), in `x`."""
        return self._result("sf", self._distribution(above=True), f"P({self._words} > x)")

    @offered
    def cdf(self) -> Formula:
        """P(Z ≤ x), in `x`."""
        return self._result("cdf", self._distribution(above=False), f"P({self._words} ≤ x)")

    @offered
    def pdf(self) -> Formula:
        """The density, in `x`, without the `atoms`."""
        density = Formula.combine(
            lambda expr: sp.piecewise_fold(-ordinary_derivative(expr, x)), self.sf()
        )
        with suppress(DomainError):
            density = density.replace(atoms=[(at.expr, mass.expr) for at, mass in self.atoms])
        return self._result("pdf", density, f"density of the {self._words}")

    @property
    def atoms(self) -> tuple[Atom, ...]:
        """The pairs (value, mass): at M, from failure by wear, or at 0, from the first gap."""
        model = self.model
        if not self._has_one_atom:
            raise DomainError(f"the atoms of this {self._words} are not listed: see its cdf")
        if self.name != "failure_damage":
            return (Atom(Formula(0), model.shock_count.pmf(1)),)
        by_wear = Atom(Formula(model.threshold), model.probability("degradation"))
        return (by_wear,) if model.drift != 0 else ()

    def _result(self, kind: str, formula: Formula, name: str) -> Formula:
        simulation = Simulation(self.model, Outcome(self.name))
        own = partial(of_function, kind, formula.expr, x, self._survival, simulation)
        return self.model._grounded(formula.replace(name=name), own)

    def _survival(self) -> sp.Expr:
        return self.sf().expr

    @property
    def _has_one_atom(self) -> bool:
        """Whether there is no zeroth shock, and each step moves this quantity by a density."""
        model, marks = self.model, self.model._marks
        has_first = model.delay is not None or model.initial_damage is not None
        if has_first or not isinstance(marks, IndependentMarks):
            return False
        if self.name == "pre_failure_time":
            return not marks.gaps._masses
        return not marks.shocks._masses or (model.drift != 0 and not marks.gaps._masses)

    def _distribution(self, above: bool) -> Formula:
        model = self.model
        model._reserve(x)
        joint = functional.joint(model.drift, Arguments(**{self.name: _W}), None)
        tail = (1 / X - joint) / _W
        if self.name == "failure_damage":  # invert the excess over M, which starts at 0
            excess = (1 / X - joint.xreplace({X: X - _W})) / _W
            found = self._inverted(excess, above, least=model.threshold)
        elif self.name == "pre_failure_time":
            # The change to the room brings a false pole, which only a rational gap cancels.
            is_rational = model._marks.derivative(0, 0, sp.S.Zero, _W).is_rational_function(_W)
            found = self._inverted(tail, above, slope=model.drift if is_rational else sp.S.Zero)
        elif self._has_one_atom and not model._with_laws(tail).is_rational_function(X, _W):
            found = self._by_renewal_density(above)
        else:
            # An atom of the damage may sit at M, whose side is lost in the change to the room.
            has_atoms = not self._has_one_atom and model._with_laws(tail).has(sp.exp)
            found = self._inverted(tail, above, slope=sp.S.Zero if has_atoms else sp.S.One)
        return found.replace(requires=model.requires)

    def _inverted(
        self, tail: sp.Expr, above: bool, least: sp.Expr = sp.S.Zero, slope: sp.Expr = sp.S.Zero
    ) -> Formula:
        """The law from the transform of P(Z − least > y) in y and M.

        Where slope·Z < M, the second variable is the room M − slope·y, which leaves no kink.
        """
        model, tail = self.model, tail.xreplace({_W: _W - slope * X})
        transform = model._with_laws(tail if above else 1 / (X * _W) - tail)
        room = Axis(X, model.threshold if slope == 0 else _ROOM, "left")

        def placed(expr: sp.Expr) -> sp.Expr:
            inside = expr.subs({_Y: x - least, _ROOM: model.threshold - slope * x})
            is_open = sp.true if slope == 0 else slope * x < model.threshold
            return sp.Piecewise((int(above), x < least), (inside, is_open), (int(not above), True))

        start = Step(f"Transform the law of the {self._words} in its value and in M", transform)
        return Formula.combine(placed, invert_twice(transform, room, Axis(_W, _Y))).after(start)

    def _by_renewal_density(self, above: bool) -> Formula:
        """A_(ν−1) has the density u(y)·P(the next step is M − y or more); u counts renewals."""
        threshold = self.model.threshold
        step = self.model._marks.derivative(0, 0, X, self.model.drift * X)

        def total(renewals: sp.Expr, reaches: sp.Expr) -> sp.Expr:
            density = ordinary_part(renewals) * reaches.subs(_ROOM, threshold - _Y)
            inside = sp.Integral(density, (_Y, x, threshold) if above else (_Y, 0, x))
            inside += 0 if above else reaches.subs(_ROOM, threshold)
            return sp.Piecewise((inside, x < threshold), (int(not above), True))

        parts = original(step / (1 - step), X, _Y), original((1 - step) / X, X, _ROOM)
        found = Formula.combine(total, *parts)
        text = "Integrate the renewal density times the chance that the next step is the last"
        return found.replace(steps=(*found.steps, Step(text, found.expr)))
