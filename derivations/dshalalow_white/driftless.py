"""Section 1.2.2: cumulative shocks with no wear between them."""

from functools import cache

import sympy as sp
from sympy import exp

from symlib import Claim, Exponential, Formula, Mixture, RenewalDamage, invert, s, t
from symlib.checking.routes import ExpressionRoute
from symlib.models.renewal import d_operator

from . import simulation
from .notation import lam, mu, theta, vartheta, x

u, v, xi, L, X_0, eta, tau, z, p = sp.symbols("u v xi L X_0 eta tau z p", positive=True)

# Theorem 1, for a zeroth shock of 0, 1 or 4 at a time Exp(λ), and then shocks of 1 or 2.
_THRESHOLD = 4
_FIRST_SIZES = dict.fromkeys((0, 1, 4), sp.Rational(1, 3))
_SIZES = {1: p, 2: 1 - p}


def _generating(sizes: dict[int, sp.Expr], rate: sp.Expr, at: sp.Expr, time: sp.Expr) -> sp.Expr:
    """E z^X·exp(−θδ), for δ ~ Exp(rate)."""
    return sum(mass * at**size for size, mass in sizes.items()) * rate / (rate + time)


def _theorem_1() -> sp.Expr:
    """Φ(ξ, u, v, ϑ, θ) as (5) prints it."""

    def first(at: sp.Expr, time: sp.Expr) -> sp.Expr:
        return _generating(_FIRST_SIZES, lam, at, time)

    def step(at: sp.Expr, time: sp.Expr) -> sp.Expr:
        return _generating(_SIZES, mu, at, time)

    earlier = xi * first(x * u * v, vartheta + theta) / (1 - xi * step(x * u * v, vartheta + theta))
    last = step(v, theta) - step(x * v, theta)
    return d_operator(first(v, theta) - first(x * v, theta) + earlier * last, x, _THRESHOLD - 1)


def _over_all_paths(level: int, sizes: dict[int, sp.Expr], rate: sp.Expr) -> sp.Expr:
    """(1) from its definition: the sum over every way for the damage to go on from `level`."""
    total = sp.S.Zero
    for size, mass in sizes.items():
        if level + size >= _THRESHOLD:
            total += mass * u**level * v ** (level + size) * rate / (rate + theta)
        else:
            onwards = xi * _over_all_paths(level + size, _SIZES, mu)
            total += mass * rate / (rate + vartheta + theta) * onwards
    return total


@cache
def _whole_damage() -> Formula:
    """Φ for damage in whole units, backed by the sum over all paths."""
    first, sizes = (Mixture(list(law.values()), list(law)) for law in (_FIRST_SIZES, _SIZES))
    model = RenewalDamage(
        Exponential(mu), sizes, 0, _THRESHOLD, delay=Exponential(lam), initial_damage=first
    )
    found = model.joint_transform(-sp.log(u), -sp.log(v), xi=xi)
    paths = ExpressionRoute("summing over all paths", _over_all_paths(0, _FIRST_SIZES, lam))
    return found.replace(route=paths)


def g(level: sp.Expr, time: sp.Expr) -> sp.Expr:
    """The step of Theorem 2, for δ ~ Exp(μ) and X = δ + Exp(λ)."""
    return lam / (lam + level) * mu / (mu + level + time)


def _theorem_2() -> Formula:
    """Φ(ξ, u, v, ϑ, θ) as (8) prints it."""

    def g_0(level: sp.Expr, time: sp.Expr) -> sp.Expr:
        return 2 / (2 + level) * 3 / (3 + time)

    earlier = xi * g_0(u + v + s, vartheta + theta) / (1 - xi * g(u + v + s, vartheta + theta))
    last = g(v, theta) - g(v + s, theta)
    return invert(
        (g_0(v, theta) - g_0(v + s, theta) + earlier * last) / s, s, L, method="numerical"
    )


@cache
def _real_damage() -> Formula:
    """Φ for the step g, after a zeroth shock of its own law, backed by simulated paths."""
    model = RenewalDamage.from_joint_transform(
        g, 0, L, delay=Exponential(3), initial_damage=Exponential(2)
    )
    return model.joint_transform(u, v, xi=xi).replace(route=simulation.without_wear)


@cache
def _poisson_shocks() -> RenewalDamage:
    """The model of (13)-(16)."""
    return RenewalDamage(Exponential(tau), Exponential(eta), 0, L, initial_damage=X_0)


def _bessel_term(time: sp.Expr) -> sp.Expr:
    """exp(−τ·time)·I₀(2√(ητ(L − X₀)·time)), of (15) and (16)."""
    return exp(-tau * time) * sp.besseli(0, 2 * sp.sqrt(eta * tau * (L - X_0) * time))


_UNIT = dict.fromkeys(("u", "v", "xi"), "(0, 1]") | {"p": "(0, 1)"}
_STARTS_BELOW = {"X_0": "(0, L)"}
claims = [
    *(
        Claim(
            ref,
            _theorem_1,
            _whole_damage,
            where=_UNIT,
            note="The last bracket, open in the copy, is closed. Checked at M = 4, for a zeroth "
            "shock of 0, 1 or 4 and later shocks of 1 or 2, with exponential gaps.",
        )
        for ref in ("Theorem 1", "5")
    ),
    *(
        Claim(
            ref,
            _theorem_2,
            _real_damage,
            where={"xi": "(0, 1]"},
            note="Checked for t₀ ~ Exp(3) and X₀ ~ Exp(2), and then X = δ + Exp(λ).",
        )
        for ref in ("Theorem 2", "8")
    ),
    Claim(
        "13",
        eta
        * tau
        / ((eta + v) * (tau + theta))
        * exp(-eta * (L - X_0))
        * exp(-(v - eta * tau / (tau + theta)))
        * exp(-X_0 * eta * tau / (tau + theta)),
        lambda: _poisson_shocks().joint_transform(0, v, 0, theta),
        where=_STARTS_BELOW,
        erratum=True,
        mistake="A lost factor L",
        misprint=True,
        note="The second exponent lacks a factor L, so the formula holds at L = 1 only. No "
        "placing of brackets supplies it. (14)-(16) follow from the formula with the factor.",
    ),
    Claim(
        "14",
        eta * exp(-eta * (x - L)),
        lambda: _poisson_shocks().failure_damage.pdf(),
        where={**_STARTS_BELOW, "x": "(L, oo)"},
    ),
    Claim(
        "15",
        tau * exp(-eta * (L - X_0)) * _bessel_term(t),
        lambda: _poisson_shocks().lifetime.pdf(),
        where=_STARTS_BELOW,
        note="The root sign in the Bessel function is restored.",
    ),
    Claim(
        "16",
        exp(-eta * (L - X_0)) * (_bessel_term(t) + tau * sp.Integral(_bessel_term(z), (z, 0, t))),
        lambda: _poisson_shocks().pre_failure_time.cdf().subs(x=t),
        where=_STARTS_BELOW,
        note="The root signs and the outer bracket are restored.",
    ),
]
