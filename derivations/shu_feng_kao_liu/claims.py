"""The paper's results as printed, each against the derivation and a route that avoids it."""

from collections.abc import Iterator
from functools import cache, partial

import sympy as sp

import symlib as sl
from derivations.shu_feng_kao_liu import fokker_planck, pathwise, printed
from derivations.shu_feng_kao_liu.drivers import (
    EXPONENTIAL,
    GAMMA,
    HALF_STABLE,
    STABLE,
    Driver,
    alpha,
    b_star,
    beta,
    exponential,
    gamma,
    kappa,
    lam,
    omega,
    u,
    y,
    z,
)
from symlib import Claim, Formula, Paper, t, x
from symlib.processes.integration import integrate

NO_GROWTH = sp.S.Zero
ORDERS = (1, 2, 3)
TABLE_1 = {"alpha": "0.1", "kappa": "0.9"}

xi, y_0, size = sp.symbols("xi y_0 j", positive=True)


# The derived quantities.


def transform(
    driver: Driver, growth: sp.Expr, order: int | None = None, *, sampled: bool = False
) -> Formula:
    """R^LL, or the transform of a moment, from the Fokker-Planck equation."""
    if order is None:
        derived = fokker_planck.reliability_transform(driver, growth)
    else:
        derived = fokker_planck.moment_transform(driver, growth, order)
    if sampled:
        return derived.replace(route=pathwise.by_simulation(order))
    return derived.replace(route=pathwise.by_quadrature(driver, growth, order))


def level_transform(driver: Driver, growth: sp.Expr) -> Formula:
    derived = fokker_planck.level_transform(driver, growth)
    return derived.replace(route=pathwise.level_transform(driver, growth))


@cache
def lifetime(driver: Driver, growth: sp.Expr) -> sl.Lifetime:
    """The passage of the threshold y, from the pathwise solution."""
    return sl.FirstPassage(driver.process(growth), y).lifetime


@cache
def density(driver: Driver, growth: sp.Expr) -> sp.Expr:
    """p(y, t), from the pathwise solution. An atom is left out."""
    return driver.process(growth).at(t).pdf().expr.subs(x, y)


def as_function(of_y: sp.Expr) -> fokker_planck.Density:
    """A density on y > 0, as a function that is 0 below."""
    return lambda level: sp.Piecewise((of_y.subs(y, level), level > 0), (0, True))


def in_time(function: sp.Expr) -> sp.Expr:
    """The transform t → ω."""
    return sl.laplace(function, t, omega).expr


def solved_path() -> sp.Expr:
    """Equation (2), solved before and after one jump of size j at t/2."""
    path, now = sp.Function("Y"), sp.Dummy()
    equation = sp.Eq(path(now).diff(now), alpha * path(now) + b_star)

    def half_way(start: sp.Expr) -> sp.Expr:
        return sp.dsolve(equation, ics={path(0): start}).rhs.subs(now, t / 2)

    return half_way(half_way(y_0) + size)


def mean_of_jumps(driver: Driver, low: int, high: sp.Expr) -> sp.Expr:
    return sp.Integral(z * driver.density, (z, low, high))


def simulated(of_lifetime: Formula, driver: Driver, growth: sp.Expr) -> Formula:
    """The survival function or the mean, with simulated passage times as its second route."""
    passage = sl.FirstPassage(driver.process(growth), y)
    return of_lifetime.replace(route=pathwise.by_passages(passage))


def simulated_survival(driver: Driver, growth: sp.Expr) -> Formula:
    return simulated(lifetime(driver, growth).sf(), driver, growth)


def reliability_at_zero() -> Formula:
    """P(X(t) ≤ 0) for exponential jumps without a drift."""
    driver = exponential(lam, sp.S.Zero)
    limit = sp.limit(lifetime(driver, NO_GROWTH).sf().expr, y, 0)
    return Formula(limit, route=pathwise.still_at_zero(driver.process().subs(eta=1)))


# The claims.


def preliminaries() -> Iterator[Claim]:
    note = f"Checked through its mean, for {GAMMA.name}."
    yield Claim(
        "1",
        t * (GAMMA.b + mean_of_jumps(GAMMA, 1, sp.oo)),
        lambda: GAMMA.process().mean(),
        note=note,
    )
    yield Claim(
        "Section 2.2",
        beta ** (gamma * t) * y ** (gamma * t - 1) * sp.exp(-beta * y) / sp.gamma(gamma * t),
        lambda: sl.invert(level_transform(GAMMA, NO_GROWTH).expr.subs(b_star, 0), u, y),
        note="The density of the gamma process, from its Lévy measure.",
    )
    yield Claim(
        "Proposition 1",
        sp.exp(alpha * t) * y_0
        + sp.Integral(sp.exp(alpha * (t - xi)) * b_star, (xi, 0, t))
        + sp.exp(alpha * (t - t / 2)) * size,
        solved_path,
        note="For a path of the driver with a drift and one jump. By linearity, that covers any.",
    )
    yield Claim(
        "3",
        (sp.exp(alpha * t) - 1) / alpha * (GAMMA.b - mean_of_jumps(GAMMA, 0, 1))
        + sp.Integral(sp.exp(alpha * (t - xi)), (xi, 0, t)) * mean_of_jumps(GAMMA, 0, sp.oo),
        lambda: GAMMA.process(alpha).mean(),
        note=note,
    )
    for ref, growth in (("5", NO_GROWTH), ("7", alpha)):
        yield Claim(
            ref,
            lambda growth=growth: sp.Integral(density(HALF_STABLE, growth).subs(y, z), (z, 0, y)),
            partial(simulated_survival, HALF_STABLE, growth),
            note=f"The reliability is the law of the level. For {HALF_STABLE.name}.",
        )
    yield Claim(
        "Section 3",
        0,
        reliability_at_zero,
        erratum=True,
        note="R_X(0, t) is said to be 0 for t > 0. That needs a drift or infinitely many jumps: "
        "the compound Poisson process of section 2.2 stays at 0 until its first jump. "
        "None of the theorems rests on this value.",
    )


def forward_equations() -> Iterator[Claim]:
    """(8), (9), (11) and (12), with the density of the pathwise solution put into both sides."""
    for ref, growth in (("8", NO_GROWTH), ("11", alpha)):
        yield Claim(
            ref,
            lambda growth=growth: fokker_planck.right_side(
                as_function(density(HALF_STABLE, growth)), HALF_STABLE, growth
            ),
            lambda growth=growth: density(HALF_STABLE, growth).diff(t),
            note=f"Both sides, for the density that {HALF_STABLE.name} give.",
        )

    def drifting() -> sp.Expr:
        level = sp.exp(-EXPONENTIAL.process().exponent(u))
        return sl.invert(in_time(level), u, y).expr

    yield Claim(
        "9",
        lambda: fokker_planck.right_side(as_function(drifting()), EXPONENTIAL, NO_GROWTH),
        lambda: omega * drifting(),
        note=f"Both sides at a positive level, where p(x, 0) = 0, for {EXPONENTIAL.name}.",
    )

    matched = exponential(alpha, sp.S.Zero)

    def growing() -> sp.Expr:
        decayed = sp.Dummy(positive=True)  # exp(−αt)
        integrand = (sp.exp(-omega * t) * density(matched, alpha)).subs(t, -sp.log(decayed) / alpha)
        return integrate(sp.expand(integrand / (alpha * decayed)), decayed, sp.S.One)

    def right_side_with_atom() -> sp.Expr:
        from_zero = in_time(sp.exp(-alpha * t)) * matched.density.subs(z, y)
        return fokker_planck.right_side(as_function(growing()), matched, alpha) + from_zero

    yield Claim(
        "12",
        right_side_with_atom,
        lambda: omega * growing(),
        note="Both sides at a positive level, for exponential jumps at the rate α. The level has "
        "an atom at 0, which the integral takes in.",
    )


def failure_transforms() -> Iterator[Claim]:
    """Lemmas 3 and 4, and the relations (10) and (13)."""
    over_time = (t, 0, sp.oo)
    yield Claim(
        "Lemma 3",
        lambda: fokker_planck.density_transform(HALF_STABLE, NO_GROWTH).expr / u,
        lambda: sp.Integral(
            sp.exp(-u * y) * in_time(lifetime(HALF_STABLE, NO_GROWTH).sf().expr), (y, 0, sp.oo)
        ),
        note=f"Against the reliability itself, transformed twice, for {HALF_STABLE.name}.",
    )
    for n in ORDERS[:2]:
        yield Claim(
            "Lemma 4",
            partial(fokker_planck.moment_transform, STABLE, NO_GROWTH, n),
            lambda n=n: sl.laplace(lifetime(STABLE, NO_GROWTH).moment(n), y, u),
            note=f"Against the transform of moment {n} itself, for {STABLE.name}.",
        )
    for ref, growth in (("10", NO_GROWTH), ("13", alpha)):
        life = partial(lifetime, HALF_STABLE, growth)
        yield Claim(
            ref,
            lambda life=life: (
                1 - omega * sp.Integral(sp.exp(-omega * t) * life().sf().expr, over_time)
            ),
            lambda life=life: sp.Integral(sp.exp(-omega * t) * life().pdf().expr, over_time),
            note=f"At a positive threshold, where h = 1, for {HALF_STABLE.name}.",
        )


def theorems() -> Iterator[Claim]:
    for driver, n in ((GAMMA, 1), (EXPONENTIAL, 2), (STABLE, 3)):
        still, growing = partial(transform, driver, NO_GROWTH), partial(transform, driver, alpha)
        level = partial(level_transform, driver)
        note, of_moment = f"For {driver.name}.", f"For n = {n}, and {driver.name}."
        yield Claim("Theorem 1", printed.theorem_1(driver), still, note=note)
        yield Claim("Remark 1", printed.remark_1(driver), partial(level, NO_GROWTH), note=note)
        yield Claim("Theorem 2", printed.theorem_2(driver, n), partial(still, n), note=of_moment)
        yield Claim("Remark 2", printed.remark_2(driver), partial(level, alpha), note=note)
        if driver is STABLE:  # the nested integrals are slow, so one more driver is simulated
            yield Claim("Theorem 3", printed.theorem_3(driver), growing, note=note)
            yield Claim(
                "Theorem 4", printed.theorem_4(driver, n), partial(growing, n), note=of_moment
            )

    for ref, formula, growth, order in (
        ("Theorem 1", printed.theorem_1(EXPONENTIAL), NO_GROWTH, None),
        ("Theorem 2", printed.theorem_2(EXPONENTIAL, 1), NO_GROWTH, 1),
        ("Theorem 3", printed.theorem_3(EXPONENTIAL), alpha, None),
        ("Theorem 4", printed.theorem_4(EXPONENTIAL, 2), alpha, 2),
    ):
        case = f"For {EXPONENTIAL.name}" + (f", with n = {order}" if order else "")
        derived = partial(transform, EXPONENTIAL, growth, order, sampled=True)
        yield Claim(ref, formula, derived, note=f"{case}, against simulated passage times.")


def examples() -> Iterator[Claim]:
    """Section 4, whose formulas have no numbers."""
    example = partial(Claim, "Section 4")
    still, growing = partial(transform, STABLE, NO_GROWTH), partial(transform, STABLE, alpha)
    yield example(1 / u / (omega + u**kappa), still, note="R_X^LL, with b* read as 0.")
    yield example(printed.stable_reliability(), growing, note="R_Y^LL.")
    for n in ORDERS:
        power = sp.factorial(n) * u ** (-n * kappa - 1)
        yield example(power, partial(still, n), note=f"M^L of T_X, for n = {n}.")
        note = f"M^L of T_Y, for n = {n}. The copy has its symbol M^L inside Table 1."
        yield example(printed.stable_moment(n), partial(growing, n), note=note)
    for n in ORDERS[1:]:
        note = f"The binomial form of M^L of T_Y, for n = {n}. C is read as a binomial coefficient."
        yield example(printed.stable_moment_expanded(n), partial(growing, n), note=note)

    yield Claim(
        "Figure 5",
        lambda: lifetime(STABLE, NO_GROWTH).sf(),
        lambda: lifetime(STABLE, alpha).sf(),
        at=TABLE_1,
        where={"y": "{15, 20}", "t": "(0, 20]"},
        relation="<",
        note="Y is less reliable than X, for the parameters of Table 1.",
    )
    yield Claim(
        "Figure 6",
        lambda: lifetime(STABLE, NO_GROWTH).mean(),
        lambda: simulated(lifetime(STABLE, alpha).mean(), STABLE, alpha),
        at=TABLE_1,
        where={"y": "{15, 30}"},
        relation="<",
        note="Y has the shorter mean life, for the parameters of Table 1.",
    )


paper = Paper(
    "shu_feng_kao_liu",
    "Lévy-driven non-Gaussian Ornstein–Uhlenbeck processes for degradation-based reliability "
    "analysis",
    reference="Y. Shu, Q. Feng, E. P. C. Kao and H. Liu, IIE Transactions 48(11), 993–1003 (2016)",
    where={
        **dict.fromkeys(("t", "y", "u", "omega", "b_star"), "(0, 4]"),
        **dict.fromkeys(("beta", "gamma", "eta", "lambda"), "(0, 4]"),
        "alpha": "(0, 2]",
        "kappa": "(0, 1)",
    },
    claims=[
        *preliminaries(),
        *forward_equations(),
        *failure_transforms(),
        *theorems(),
        *examples(),
    ],
    omitted={
        "Definition 1": "It defines a Poisson random measure.",
        "Lemma 1": "It is the Lévy-Itô decomposition, a theorem of existence that is only cited.",
        "Lemma 2": "It is the cited characterisation of subordinators, and has no value to check.",
        "2": "It defines the process. Proposition 1 checks its solution.",
        "4": "It defines the lifetime T_x and its moments.",
        "6": "It defines the lifetime T_y and its moments.",
        "Table 1": "It lists inputs. They are used for Figures 5 and 6.",
        "Figures 1-4": "The copy has only their captions.",
    },
)
