"""The quantities at failure other than its time, each a margin of the joint transform."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp

from symlib.expressions.impulses import ordinary_derivative
from symlib.expressions.inputs import Parameter, whole_number
from symlib.expressions.steps import Step
from symlib.expressions.symbols import s, x
from symlib.formula import Formula
from symlib.models.renewal import functional
from symlib.models.renewal.double_inversion import Axis, invert_twice
from symlib.models.renewal.functional import Arguments, X

if TYPE_CHECKING:
    from symlib.models.renewal.model import RenewalDamage

_W, _Y = sp.Dummy("w"), sp.Dummy("y", positive=True)


@dataclass(frozen=True, repr=False)
class Quantity:
    """A random quantity Z of a renewal model. `name` is its attribute on the model."""

    model: "RenewalDamage"
    name: str

    def laplace(self) -> Formula:
        """E exp(−sZ), in `s`."""
        self.model._reserve(s)
        return self.model._transform(Arguments(**{self.name: s}), None, f"E exp(-s·{self._words})")

    def moment(self, n: int) -> Formula:
        """E Zⁿ, which is ∞ where it does not exist."""
        return self.model.moment(None, **{self.name: n})

    def mean(self) -> Formula:
        """E Z."""
        return self.moment(1)

    def var(self) -> Formula:
        """E Z² − (E Z)²."""
        return self.model.covariance(self.name, self.name)

    @property
    def _words(self) -> str:
        return self.name.replace("_", " ")

    def __repr__(self) -> str:
        return f"{self.model!r}.{self.name}"


class ShockCount(Quantity):
    """ν, the number of the first shock by which the damage has reached the threshold."""

    def pmf(self, n: int) -> Formula:
        """P(ν = n)."""
        count = whole_number(n, "the number of shocks")
        first, step = (law(0, 0, X, self.model.drift * X) for law in functional.LAWS)
        transform = first * step ** (count - 1) * (1 - step) if count else 1 - first
        found = self.model._invert(transform / X, f"ν = {count} when A_(ν−1) < M ≤ A_ν")
        return found.replace(name=f"P(ν = {count})")


class Margin(Quantity):
    """A time or a damage. Its distribution is found by inverting twice."""

    def sf(self) -> Formula:
        """P(Z > x), in `x`."""
        return self._distribution(above=True).replace(name=f"P({self._words} > x)")

    def cdf(self) -> Formula:
        """P(Z ≤ x), in `x`."""
        return self._distribution(above=False).replace(name=f"P({self._words} ≤ x)")

    def pdf(self) -> Formula:
        """The density, in `x`. Atoms, which are the jumps of `cdf`, are left out."""
        density = Formula.combine(
            lambda expr: sp.piecewise_fold(-ordinary_derivative(expr, x)), self.sf()
        )
        return density.replace(name=f"density of the {self._words}")

    def _distribution(self, above: bool) -> Formula:
        model = self.model
        model._reserve(x)
        transform = functional.joint(model.drift, Arguments(**{self.name: _W}), None)
        least: Parameter = 0
        if self.name == "failure_damage":  # invert the excess over M, which starts at 0
            least, transform = model.threshold, transform.xreplace({X: X - _W})
        transform = model._with_laws((1 / X - transform if above else transform) / _W)
        found = invert_twice(transform, Axis(X, model.threshold, "left"), Axis(_W, _Y))

        def placed(expr: sp.Expr) -> sp.Expr:
            return sp.Piecewise((int(above), x < least), (expr.subs(_Y, x - least), True))

        start = Step(f"Transform the law of the {self._words} in its value and in M", transform)
        return Formula.combine(placed, found).after(start).replace(requires=model.requires)
