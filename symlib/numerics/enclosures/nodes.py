"""Parts of an expression that serve to bound it. Far out, they give its value in balls too."""

import sympy as sp
from flint import acb, arb

from symlib.expressions.special.base import SpecialFunction


class Either(SpecialFunction):
    """Two forms of one function, of which the one with the tighter bound is used."""

    @classmethod
    def ball(cls, *args: acb) -> acb:
        first, second = args
        return second if not first.is_finite() or second.rad() < first.rad() else first

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return self.args[0].diff(symbol)


class TowardZero(SpecialFunction):
    """θ times its argument, for some θ in [0, 1]."""

    @classmethod
    def ball(cls, *args: acb) -> acb:
        return args[0] * arb(0.5, 0.5)


class Mean(SpecialFunction):
    """A mean of its argument over the θ of each TowardZero in it."""

    @classmethod
    def ball(cls, *args: acb) -> acb:
        return args[0]


class StirlingRest(SpecialFunction):
    """Γ(z + b)/(z^(z + b − ½)·exp(−z)), with arguments (z, b). It tends to √(2π)."""

    @classmethod
    def ball(cls, *args: acb) -> acb:
        z, b = args
        direct = ((z + b).lgamma() - (z + b - 0.5) * z.log() + z).exp()
        if not z.real > 4 * abs(b) + 1:
            return direct
        rest = arb(0, (4 * (abs(b) + 1) ** 2 / abs(z)).upper())
        return Either.ball(direct, (2 * arb.pi()).sqrt() * acb(rest, rest).exp())


class HankelAmplitude(SpecialFunction):
    """√z·exp(−iz)·(J(z) + iY(z)), with arguments (order, z): a Bessel function less its wave."""

    @classmethod
    def ball(cls, *args: acb) -> acb:
        order, z = args
        turn = (-(2 * order + 1) / 4).exp_pi_i() * (2 / arb.pi()).sqrt()
        return turn * (-2j * z) ** (order + 0.5) * (-2j * z).hypgeom_u(order + 0.5, 2 * order + 1)
