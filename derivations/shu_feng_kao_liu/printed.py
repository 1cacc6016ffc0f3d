"""The paper's main formulas as it prints them, for a given driver."""

import sympy as sp

from symlib import t

from .drivers import (
    EXPONENTIAL,
    GAMMA,
    STABLE,
    Driver,
    alpha,
    beta,
    eta,
    gamma,
    kappa,
    lam,
    omega,
    u,
    v,
    z,
)

_r = sp.Symbol("r", positive=True)


def _jump_integral(driver: Driver, argument: sp.Expr) -> sp.Expr:
    """∫ (exp(−argument·z) − 1) ν(dz)."""
    return sp.Integral((sp.exp(-argument * z) - 1) * driver.density, (z, 0, sp.oo))


def _evaluated_jump_integral(driver: Driver, argument: sp.Expr) -> sp.Expr:
    """The same in its textbook form, for use inside other integrals."""
    return {
        STABLE: -(argument**kappa),
        GAMMA: -gamma * sp.log(1 + argument / beta),
        EXPONENTIAL: -lam * argument / (eta + argument),
    }[driver]


def theorem_1(driver: Driver) -> sp.Expr:
    """R_X^LL(u, ω)."""
    return 1 / u / (omega + driver.drift * u - _jump_integral(driver, u))


def theorem_2(driver: Driver, n: int) -> sp.Expr:
    """M^L(T_Xⁿ, u)."""
    return sp.factorial(n) / u * (driver.drift * u - _jump_integral(driver, u)) ** -n


def _exp_f_times_g(driver: Driver, rate: sp.Expr) -> sp.Expr:
    """exp(F(v, u, ω))·g(v) of Theorem 3. Theorem 4 has it at ω = 0."""
    f = (rate + driver.drift * _r - _evaluated_jump_integral(driver, _r)) / (alpha * _r)
    return sp.exp(sp.Integral(f, (_r, v, u))) * (-1 / (alpha * v))


def theorem_3(driver: Driver) -> sp.Expr:
    """R_Y^LL(u, ω)."""
    return -1 / u * sp.Integral(_exp_f_times_g(driver, omega), (v, u, sp.oo))


def theorem_4(driver: Driver, n: int) -> sp.Expr:
    """M^L(T_Yⁿ, u)."""
    integrand = (sp.log(u) - sp.log(v)) ** (n - 1) * _exp_f_times_g(driver, sp.S.Zero)
    return (-1) ** n / u * n * alpha ** (1 - n) * sp.Integral(integrand, (v, u, sp.oo))


def remark_1(driver: Driver) -> sp.Expr:
    """E exp(−u·X(t))."""
    return sp.exp(t * (-driver.drift * u + _jump_integral(driver, u)))


def remark_2(driver: Driver) -> sp.Expr:
    """E exp(−u·Y(t))."""
    grown = u * sp.exp(alpha * _r)
    rate = -driver.drift * grown + _evaluated_jump_integral(driver, grown)
    return sp.exp(sp.Integral(rate, (_r, 0, t)))


def stable_reliability() -> sp.Expr:
    """R_Y^LL of section 4."""
    integrand = v ** -(omega / alpha + 1) * sp.exp(-(v**kappa) / (alpha * kappa))
    front = u ** (omega / alpha - 1) * sp.exp(u**kappa / (alpha * kappa)) / alpha
    return front * sp.Integral(integrand, (v, u, sp.oo))


def stable_moment(n: int) -> sp.Expr:
    """M^L(T_Yⁿ, u) of section 4, in its first form."""
    decay = sp.exp((u**kappa - v**kappa) / (alpha * kappa))
    integrand = (sp.log(u) - sp.log(v)) ** (n - 1) * decay * (-1 / (alpha * v))
    return (-1) ** n / u * n * alpha ** (1 - n) * sp.Integral(integrand, (v, u, sp.oo))


def stable_moment_expanded(n: int) -> sp.Expr:
    """The same, by the binomial theorem."""

    def term(i: int) -> sp.Expr:
        integrand = sp.log(v) ** (n - 1 - i) / v * sp.exp(-(v**kappa) / (alpha * kappa))
        front = sp.binomial(n - 1, i) * (-sp.log(u)) ** i * sp.exp(u**kappa / (alpha * kappa))
        return front * sp.Integral(integrand, (v, u, sp.oo))

    return n / (u * alpha**n) * sum(map(term, range(n)))


def mean_of_jumps(driver: Driver, low: int, high: sp.Expr) -> sp.Expr:
    """∫ z ν(dz), from low to high."""
    return sp.Integral(z * driver.density, (z, low, high))
