"""The quantities at failure other than its time, each a margin of the joint transform."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from symlib.distributions.moments import as_order
from symlib.expressions.offering import offered
from symlib.expressions.sizes import EXPONENT
from symlib.expressions.symbols import s
from symlib.formula import Formula
from symlib.models.renewal import functional, premises
from symlib.models.renewal.functional import Arguments, X

if TYPE_CHECKING:
    from symlib.models.renewal.model import RenewalDamage


@dataclass(frozen=True, repr=False)
class Quantity:
    """A random quantity Z of a renewal model. `name` is its attribute on the model."""

    model: "RenewalDamage"
    name: str

    @offered
    def laplace(self) -> Formula:
        """E exp(−sZ), in `s`."""
        self.model._reserve(s)
        return self.model._transform(Arguments(**{self.name: s}), None, f"E exp(-s·{self._words})")

    @offered
    def moment(self, n: int) -> Formula:
        """E Zⁿ, which is ∞ where it does not exist."""
        return self.model.moment(None, **{self.name: n})

    @offered
    def mean(self) -> Formula:
        """E Z."""
        return self.moment(1)

    @offered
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

    @offered
    def pmf(self, n: int) -> Formula:
        """P(ν = n)."""
        count = as_order(n, "the number of shocks", most=EXPONENT)
        first, step = (law(0, 0, X, self.model.drift * X) for law in functional.LAWS)
        transform = first * step ** (count - 1) * (1 - step) if count else 1 - first
        found = self.model._invert(transform / X, f"ν = {count} when A_(ν−1) < M ≤ A_ν")
        own = partial(premises.of_count, self.model, found.expr, count)
        return self.model._grounded(found.replace(name=f"P(ν = {count})"), own)
