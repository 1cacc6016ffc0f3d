"""Section 1.2.2: cumulative shocks with no wear between them."""

from functools import cache

import sympy as sp

import symlib as sl
from derivations.dshalalow_white.notation import lam, mu, theta, vartheta, x
from symlib.checking.routes import ExpressionRoute
from symlib.models.renewal import d_operator

u, v, xi, L, X_0, eta, tau, z, p = sp.symbols("u v xi L X_0 eta tau z p", positive=True)
t, s, exp = sl.t, sl.s, sp.exp

# Theorem 1, for a zeroth shock of 0, 1 or 4 at a time Exp(λ), and then shocks of 1 or 2.
THRESHOLD = 4
FIRST_SIZES = dict.fromkeys((0, 1, 4), sp.Rational(1, 3))
SIZES = {1: p, 2: 1 - p}


def generating(sizes: dict[int, sp.Expr], rate: sp.Expr, at: sp.Expr, time: sp.Expr) -> sp.Expr:
    """E z^X·exp(−θδ), for δ ~ Exp(rate)."""
    return sum(mass * at**size for size, mass in sizes.items()) * rate / (rate + time)


def theorem_1() -> sp.Expr:
    def first(at: sp.Expr, time: sp.Expr) -> sp.Expr:
        return generating(FIRST_SIZES, lam, at, time)

    def step(at: sp.Expr, time: sp.Expr) -> sp.Expr:
        return generating(SIZES, mu, at, time)

    earlier = xi * first(x * u * v, vartheta + theta) / (1 - xi * step(x * u * v, vartheta + theta))
    last = step(v, theta) - step(x * v, theta)
    return d_operator(first(v, theta) - first(x * v, theta) + earlier * last, x, THRESHOLD - 1)


def over_all_paths(level: int, sizes: dict[int, sp.Expr], rate: sp.Expr) -> sp.Expr:
    """(1) from its definition: the sum over every way for the damage to go on from `level`."""
    total = sp.S.Zero
    for size, mass in sizes.items():
        if level + size >= THRESHOLD:
            total += mass * u**level * v ** (level + size) * rate / (rate + theta)
        else:
            onwards = xi * over_all_paths(level + size, SIZES, mu)
            total += mass * rate / (rate + vartheta + theta) * onwards
    return total


@cache
def whole_damage() -> sl.Formula:
    first, sizes = (sl.Mixture(list(law.values()), list(law)) for law in (FIRST_SIZES, SIZES))
    model = sl.RenewalDamage(
        sl.Exponential(mu), sizes, 0, THRESHOLD, delay=sl.Exponential(lam), initial_damage=first
    )
    found = model.joint_transform(-sp.log(u), -sp.log(v), xi=xi)
    paths = ExpressionRoute("summing over all paths", over_all_paths(0, FIRST_SIZES, lam))
    return found.replace(route=paths)


def g(level: sp.Expr, time: sp.Expr) -> sp.Expr:
    """The step of Theorem 2, for δ ~ Exp(μ) and X = δ + Exp(λ)."""
    return lam / (lam + level) * mu / (mu + level + time)


def theorem_2() -> sl.Formula:
    def g_0(level: sp.Expr, time: sp.Expr) -> sp.Expr:
        return 2 / (2 + level) * 3 / (3 + time)

    earlier = xi * g_0(u + v + s, vartheta + theta) / (1 - xi * g(u + v + s, vartheta + theta))
    last = g(v, theta) - g(v + s, theta)
    return sl.invert(
        (g_0(v, theta) - g_0(v + s, theta) + earlier * last) / s, s, L, method="numerical"
    )


@cache
def real_damage() -> sl.Formula:
    model = sl.RenewalDamage.from_joint_transform(
        g, 0, L, delay=sl.Exponential(3), initial_damage=sl.Exponential(2)
    )
    return model.joint_transform(u, v, xi=xi)


@cache
def poisson_shocks() -> sl.RenewalDamage:
    """The model of (13)-(16)."""
    return sl.RenewalDamage(sl.Exponential(tau), sl.Exponential(eta), 0, L, initial_damage=X_0)


def bessel_term(time: sp.Expr) -> sp.Expr:
    return exp(-tau * time) * sp.besseli(0, 2 * sp.sqrt(eta * tau * (L - X_0) * time))


UNIT = dict.fromkeys(("u", "v", "xi"), "(0, 1]") | {"p": "(0, 1)"}
STARTS_BELOW = {"X_0": "(0, L)"}
claims = [
    *(
        sl.Claim(
            ref,
            theorem_1,
            whole_damage,
            where=UNIT,
            note="The last bracket, open in the copy, is closed. Checked at M = 4, for a zeroth "
            "shock of 0, 1 or 4 and later shocks of 1 or 2, with exponential gaps.",
        )
        for ref in ("Theorem 1", "5")
    ),
    *(
        sl.Claim(
            ref,
            theorem_2,
            real_damage,
            where={"xi": "(0, 1]"},
            note="Checked for t₀ ~ Exp(3) and X₀ ~ Exp(2), and then X = δ + Exp(λ).",
        )
        for ref in ("Theorem 2", "8")
    ),
    sl.Claim(
        "13",
        eta
        * tau
        / ((eta + v) * (tau + theta))
        * exp(-eta * (L - X_0))
        * exp(-(v - eta * tau / (tau + theta)))
        * exp(-X_0 * eta * tau / (tau + theta)),
        lambda: poisson_shocks().joint_transform(0, v, 0, theta),
        where=STARTS_BELOW,
        erratum=True,
        note="The second exponent lacks a factor L, so the formula holds at L = 1 only. No "
        "placing of brackets supplies it. (14)-(16) follow from the formula with the factor.",
    ),
    sl.Claim(
        "14",
        eta * exp(-eta * (x - L)),
        lambda: poisson_shocks().failure_damage.pdf(),
        where={**STARTS_BELOW, "x": "(L, oo)"},
    ),
    sl.Claim(
        "15",
        tau * exp(-eta * (L - X_0)) * bessel_term(t),
        lambda: poisson_shocks().lifetime.pdf(),
        where=STARTS_BELOW,
        note="The root sign in the Bessel function is restored.",
    ),
    sl.Claim(
        "16",
        exp(-eta * (L - X_0)) * (bessel_term(t) + tau * sp.Integral(bessel_term(z), (z, 0, t))),
        lambda: poisson_shocks().pre_failure_time.cdf().subs(x=t),
        where=STARTS_BELOW,
        note="The root signs and the outer bracket are restored.",
    ),
]
