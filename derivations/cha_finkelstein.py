"""Cha and Finkelstein: a terminating shock process with independent wear increments.

The paper conditions on the number of shocks and uses their order statistics. `TerminatingShocks`
thins the shocks instead, so the two arguments meet only in their results. The paper's ν and q are
arbitrary functions. The claims take ν(x) = c·x and q(x) = exp(−k·x), unless a note says otherwise.
"""

from functools import cache, partial

import sympy as sp

import symlib as sl
from symlib import Claim, Formula, Paper, t

alpha, b, c, eta, k, lam, mu, x = sp.symbols("alpha b c eta k lambda mu x", positive=True)
u, w, y, nu_0, p_0 = sp.symbols("u w y nu p", positive=True)
n, j = sp.symbols("n j", integer=True, nonnegative=True)


def nu(time: sp.Expr) -> sp.Expr:
    """The rate of shocks."""
    return c * time


def q(time: sp.Expr) -> sp.Expr:
    """The probability that a shock is not fatal."""
    return sp.exp(-k * time)


def p(time: sp.Expr) -> sp.Expr:
    """The probability that a shock is fatal."""
    return 1 - q(time)


def up_to_t(integrand: sp.Expr) -> sp.Expr:
    """∫₀ᵗ integrand dx."""
    return sp.Integral(integrand, (x, 0, t))


def m_inverse(count: sp.Expr) -> sp.Expr:
    """The time by which that many shocks are expected."""
    return sp.sqrt(2 * count / c)


def poisson(count: sp.Expr, mean: sp.Expr) -> sp.Expr:
    """P(Z = count), for Z Poisson."""
    return mean**count / sp.factorial(count) * sp.exp(-mean)


m = c * t**2 / 2
harmless = sp.exp(-up_to_t(p(x) * nu(x)))
GAMMA_MGF = (1 + lam * mu) ** -alpha
"""M_W(−λ) for gamma wear of shape α and scale μ."""


@cache
def lifetime(wear: sl.Distribution | int, resource: sl.Distribution | sp.Expr) -> sl.Lifetime:
    """The lifetime under ν and q."""
    return sl.TerminatingShocks(nu(t), p(t), wear, resource).lifetime


# Section 3a: an exponential resource.


def wear_laws() -> dict[str, tuple[sl.Distribution, sp.Expr]]:
    """Some laws of wear, each with M_W(−λ) as the integral that defines it."""
    laws = {
        "gamma": sl.Gamma(alpha, 1 / mu),
        "uniform": sl.Uniform(0, mu),
        "inverse Gaussian": sl.InverseGaussian(mu, alpha),
    }
    return {
        name: (law, sp.Integral(sp.exp(-lam * w) * law.density(w), (w, *law.support)))
        for name, law in laws.items()
    }


def under_exponential_resource(wear: str) -> sl.Lifetime:
    return lifetime(wear_laws()[wear][0], sl.Exponential(lam))


def theorem_1(wear: str) -> list[Claim]:
    """The survival function and the failure rate, for one law of wear."""

    def survival() -> sp.Expr:
        return sp.exp(-lam * t - up_to_t(nu(x)) + wear_laws()[wear][1] * up_to_t(q(x) * nu(x)))

    def failure_rate() -> sp.Expr:
        return lam + (1 - wear_laws()[wear][1] * q(t)) * nu(t)

    note = f"For {wear} wear."
    return [
        Claim("Theorem 1", survival, lambda: under_exponential_resource(wear).sf(), note=note),
        Claim("5", failure_rate, lambda: under_exponential_resource(wear).hazard(), note=note),
    ]


SHOCK_TIMES = (t / 5, t / 2, 3 * t / 4)


def survival_given_shocks() -> sp.Expr:
    """No shock kills, and R exceeds t plus the sum of the gamma increments."""
    total = sl.Gamma(len(SHOCK_TIMES) * alpha, 1 / mu)
    outlasts = sp.Integral(total.density(w) * sp.exp(-lam * (t + w)), (w, 0, sp.oo))
    return sp.Mul(*map(q, SHOCK_TIMES)) * outlasts


def weight_of_one_shock() -> sp.Expr:
    """E[q(T)·M_W(−λ)], for a shock whose time is uniform on the scale m."""
    return sp.Integral(q(m_inverse(m * u)) * GAMMA_MGF, (u, 0, 1))


def product_over_shocks() -> Formula:
    """E Π q(Tᵢ)·M_W(−λ), which by (6) is the survival function times exp(λt)."""
    return under_exponential_resource("gamma").sf() * sp.exp(lam * t)


def exponential_hazard() -> Formula:
    return lifetime(sl.Exponential(1 / mu), sl.Exponential(lam)).hazard()


def at_limit(formula: Formula, symbol: sp.Symbol, limit: sp.Expr, value: sp.Expr) -> Formula:
    """A formula's limiting value, whose second route is that of the formula close to the limit."""
    close = sp.Integer(10) ** (14 if limit is sp.oo else -14)
    route = formula.route and formula.route.subs({symbol.name: close})
    requires = [each for each in formula.requires if not each.value.has(symbol)]
    return Formula(value, steps=formula.steps, requires=requires, route=route)


def limit_of_hazard(hazard: Formula, symbol: sp.Symbol, limit: sp.Expr) -> Formula:
    return at_limit(hazard, symbol, limit, sp.limit(hazard.expr, symbol, limit))


# Section 3b: a fixed resource.


def fixed_resource_survival() -> Formula:
    return lifetime(sl.Exponential(eta), b).sf()


def wear_fits(count: sp.Expr) -> sp.Expr:
    """The paper's Ψ(count), which is P(Z₁ ≥ count)."""
    return sp.Sum(poisson(j, eta * (b - t)), (j, count, sp.oo))


def series_10() -> sp.Expr:
    share = up_to_t(q(x) * nu(x)).doit() / m
    return sp.Sum(wear_fits(n) * share**n * poisson(n, m), (n, 0, sp.oo))


def series_11() -> sp.Expr:
    return harmless * sp.Sum(wear_fits(n) * poisson(n, up_to_t(q(x) * nu(x)).doit()), (n, 0, sp.oo))


def limit_in_eta(limit: sp.Expr) -> Formula:
    """The closed form of (11) at η = 0 or ∞, where b − t = y is positive."""
    survival = fixed_resource_survival().subs(b=t + y)
    return at_limit(survival, eta, limit, survival.expr.subs(eta, limit))


BEFORE_B = {"t": "(0, b)"}
NO_WEAR = "Shocks do no wear, and the resource b outlasts t, so only a fatal shock ends the life."

paper = Paper(
    "cha_finkelstein",
    "On a Terminating Shock Process with Independent Wear Increments",
    reference="J. H. Cha and M. Finkelstein",
    where={
        **dict.fromkeys(("t", "b", "c", "k", "lambda", "mu", "eta", "nu", "y"), "(0, 3]"),
        "alpha": "[1/2, 5]",
    },
    claims=[
        Claim(
            "1",
            1 - harmless,
            lambda: lifetime(0, b).cdf(),
            where=BEFORE_B,
            note=f"A perfect repair is a fatal shock, and λ(t) is ν(t). {NO_WEAR}",
        ),
        Claim("2", harmless, lambda: lifetime(0, b).sf(), where=BEFORE_B, note=NO_WEAR),
        Claim(
            "3",
            sp.uppergamma(alpha, lam * t) / sp.gamma(alpha) * harmless,
            lambda: lifetime(0, sl.Gamma(alpha, lam)).sf(),
            note="For a gamma baseline F, of shape α and rate λ.",
        ),
        *theorem_1("gamma"),
        *theorem_1("uniform"),
        *theorem_1("inverse Gaussian"),
        Claim(
            "6",
            sp.exp(-lam * t)
            * sp.exp(sum(sp.log(q(time)) + sp.log(GAMMA_MGF) for time in SHOCK_TIMES)),
            survival_given_shocks,
            note="For gamma wear, given shocks at t/5, t/2 and 3t/4.",
        ),
        Claim(
            "7",
            sp.Sum(poisson(n, m) * weight_of_one_shock() ** n, (n, 0, sp.oo)),
            product_over_shocks,
            note="The last line, with the outer expectation as a sum over N*(s), for gamma wear.",
        ),
        Claim(
            "8",
            (GAMMA_MGF / m * up_to_t(q(x) * nu(x))) ** n,
            weight_of_one_shock() ** n,
            where={"n": "1..5"},
            note="For gamma wear. The left side is integrated on the scale m.",
        ),
        Claim(
            "9",
            lam + (1 - q(t) / (lam * mu + 1)) * nu(t),
            exponential_hazard,
            note="This is Corollary 1. Here μ is the mean of the wear, and not its rate.",
        ),
        Claim(
            "Corollary 1",
            lam + (1 - (1 - p_0) / (lam * mu + 1)) * alpha * c * t ** (alpha - 1),
            lambda: sl.TerminatingShocks(
                alpha * c * t ** (alpha - 1), p_0, sl.Exponential(1 / mu), sl.Exponential(lam)
            ).lifetime.hazard(),
            note="Formula (9) again, for a constant p and the power law m(t) = c·t^α.",
        ),
        Claim(
            "Remark 2",
            p(t) * nu(t),
            lambda: limit_of_hazard(under_exponential_resource("gamma").hazard(), lam, sp.S.Zero),
            note="(ii): as λ → 0, the failure rate of (2). For gamma wear.",
        ),
        Claim(
            "Remark 2",
            lam + nu(t),
            lambda: limit_of_hazard(exponential_hazard(), mu, sp.oo),
            note="(iii): as μ → ∞.",
        ),
        Claim(
            "Remark 2",
            lam + p(t) * nu(t),
            lambda: limit_of_hazard(exponential_hazard(), mu, sp.S.Zero),
            note="(iv): as μ → 0.",
        ),
        Claim(
            "Remark 2",
            lam + (1 - GAMMA_MGF * (1 - p_0)) * nu_0,
            lambda: sl.TerminatingShocks(
                nu_0, p_0, sl.Gamma(alpha, 1 / mu), sl.Exponential(lam)
            ).lifetime.hazard(),
            note="(v): with constant p and ν, the failure rate is free of t. For gamma wear.",
        ),
        Claim(
            "Remark 2",
            lam + (1 - sp.exp(-mu * lam)) * nu(t),
            lambda: sl.TerminatingShocks(nu(t), 0, mu, sl.Exponential(lam)).lifetime.hazard(),
            note="(vi): no shock is fatal, and each adds exactly μ.",
        ),
        Claim(
            "Remark 3",
            lam + (1 - q(t) / (lam * mu + 1) ** alpha) * nu(t),
            lambda: under_exponential_resource("gamma").hazard(),
            note="The gamma law is read with shape α and scale μ, so that α = 1 gives (9).",
        ),
        Claim(
            "10",
            series_10,
            fixed_resource_survival,
            where=BEFORE_B,
            note="This is Theorem 2. The derived side sums the series, as a Marcum function.",
        ),
        Claim(
            "Theorem 2",
            sp.Sum(wear_fits(n) * (1 - p_0) ** n * poisson(n, nu_0 * t), (n, 0, sp.oo)),
            lambda: sl.TerminatingShocks(nu_0, p_0, sl.Exponential(eta), b).lifetime.sf(),
            where=BEFORE_B,
            note="Formula (10) again, for constant p and ν.",
        ),
        Claim(
            "11",
            series_11,
            fixed_resource_survival,
            where=BEFORE_B,
            note="The copy gives the mean of Z₂ without its dx; it is read as ∫ q(x)ν(x) dx.",
        ),
        Claim("Remark 4", harmless, partial(limit_in_eta, sp.oo), note="(i): as η → ∞."),
        Claim(
            "Remark 4",
            sp.exp(-up_to_t(nu(x))),
            partial(limit_in_eta, sp.S.Zero),
            note="(ii): as η → 0.",
        ),
    ],
    omitted={
        "4": "It defines the model, and is what the simulator carries out.",
        "Remark 1": "It states no formula. `wear_ratio` computes its geometric case.",
        "Remark 2 (i)": "It interprets (5), and states no formula.",
    },
)
