"""What the named laws on the integers share."""

from dataclasses import dataclass

import sympy as sp

from symlib.checking.routes import ExpressionRoute, Route
from symlib.distributions.base import Distribution


@dataclass(frozen=True, repr=False)
class Count(Distribution):
    """A law on the integers that gives its `_mass`, both tails and `_generating`, E w^X."""

    _is_family = True

    @property
    def _on_integers(self) -> bool:
        return True

    def transform(self, z: sp.Expr) -> sp.Expr:
        """E exp(−zX), which is the generating function at exp(−z)."""
        return self._generating(sp.exp(-z))

    def _route_to_mass(self, point: sp.Expr) -> Route:
        if not point.is_integer:
            return super()._route_to_mass(point)
        step = self._everywhere("sf", point - 1) - self._everywhere("sf", point)
        return ExpressionRoute("the step of the survival function", step)
