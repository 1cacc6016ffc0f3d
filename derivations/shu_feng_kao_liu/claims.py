"""The paper's results as printed, each against the derivation and a route that avoids it."""

from collections.abc import Iterator
from functools import partial

import sympy as sp

from symlib import Claim, Formula, invert, laplace, t

from . import fokker_planck, pathwise, printed
from .drivers import (
    EXPONENTIAL,
    GAMMA,
    HALF_STABLE,
    NO_GROWTH,
    STABLE,
    alpha,
    b_star,
    beta,
    gamma,
    kappa,
    omega,
    size,
    u,
    xi,
    y,
    y_0,
    z,
)
from .quantities import (
    as_function,
    density,
    density_rate,
    drifting_density,
    growing_density,
    growing_right_side,
    in_time,
    level_transform,
    lifetime,
    mean_life,
    reliability_at_zero,
    solved_path,
    survival,
    transform,
)

_ORDERS = (1, 2, 3)
_TABLE_1 = {"alpha": "0.1", "kappa": "0.9"}


def _preliminaries() -> Iterator[Claim]:
    note = f"Checked through its mean, for {GAMMA.name}."
    yield Claim(
        "1",
        t * (GAMMA.b + printed.mean_of_jumps(GAMMA, 1, sp.oo)),
        lambda: GAMMA.process().mean(),
        note=note,
    )
    yield Claim(
        "Section 2.2",
        beta ** (gamma * t) * y ** (gamma * t - 1) * sp.exp(-beta * y) / sp.gamma(gamma * t),
        lambda: invert(level_transform(GAMMA, NO_GROWTH).expr.subs(b_star, 0), u, y),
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
        (sp.exp(alpha * t) - 1) / alpha * (GAMMA.b - printed.mean_of_jumps(GAMMA, 0, 1))
        + sp.Integral(sp.exp(alpha * (t - xi)), (xi, 0, t))
        * printed.mean_of_jumps(GAMMA, 0, sp.oo),
        lambda: GAMMA.process(alpha).mean(),
        note=note,
    )
    for ref, growth in (("5", NO_GROWTH), ("7", alpha)):
        yield Claim(
            ref,
            lambda growth=growth: sp.Integral(density(HALF_STABLE, growth).subs(y, z), (z, 0, y)),
            partial(survival, HALF_STABLE, growth),
            note=f"The reliability is the law of the level. For {HALF_STABLE.name}.",
        )
    yield Claim(
        "Section 3",
        0,
        reliability_at_zero,
        erratum=True,
        mistake="A boundary value without its condition",
        misprint=True,
        note="R_X(0, t) is said to be 0 for t > 0. That needs a drift or infinitely many jumps: "
        "the compound Poisson process of section 2.2 stays at 0 until its first jump. "
        "None of the theorems rests on this value.",
    )


def _forward_equations() -> Iterator[Claim]:
    """(8), (9), (11) and (12), with the density of the pathwise solution put into both sides."""
    for ref, growth in (("8", NO_GROWTH), ("11", alpha)):
        yield Claim(
            ref,
            lambda growth=growth: fokker_planck.right_side(
                as_function(density(HALF_STABLE, growth)), HALF_STABLE, growth
            ),
            partial(density_rate, HALF_STABLE, growth),
            note=f"Both sides, for the density that {HALF_STABLE.name} give.",
        )

    yield Claim(
        "9",
        lambda: fokker_planck.right_side(
            as_function(drifting_density().expr), EXPONENTIAL, NO_GROWTH
        ),
        lambda: omega * drifting_density(),
        note=f"Both sides at a positive level, where p(x, 0) = 0, for {EXPONENTIAL.name}.",
    )

    yield Claim(
        "12",
        growing_right_side,
        lambda: omega * growing_density(),
        note="Both sides at a positive level, for exponential jumps at the rate α. The level has "
        "an atom at 0, which the integral takes in.",
    )


def _failure_transforms() -> Iterator[Claim]:
    """Lemmas 3 and 4, and the relations (10) and (13)."""
    over_time = (t, 0, sp.oo)
    yield Claim(
        "Lemma 3",
        lambda: fokker_planck.density_transform(HALF_STABLE, NO_GROWTH).expr / u,
        lambda: Formula(
            sp.Integral(
                sp.exp(-u * y) * in_time(lifetime(HALF_STABLE, NO_GROWTH).sf().expr), (y, 0, sp.oo)
            ),
            route=pathwise.by_quadrature(HALF_STABLE, NO_GROWTH),
        ),
        note=f"Against the reliability itself, transformed twice, for {HALF_STABLE.name}.",
    )
    for n in _ORDERS[:2]:
        yield Claim(
            "Lemma 4",
            partial(fokker_planck.moment_transform, STABLE, NO_GROWTH, n),
            lambda n=n: laplace(lifetime(STABLE, NO_GROWTH).moment(n), y, u),
            note=f"Against the transform of moment {n} itself, for {STABLE.name}.",
        )
    for ref, growth in (("10", NO_GROWTH), ("13", alpha)):
        life = partial(lifetime, HALF_STABLE, growth)
        yield Claim(
            ref,
            lambda life=life: (
                1 - omega * sp.Integral(sp.exp(-omega * t) * life().sf().expr, over_time)
            ),
            lambda life=life: Formula(
                sp.Integral(sp.exp(-omega * t) * life().pdf().expr, over_time),
                route=pathwise.failed_by_exponential_time,
            ),
            note=f"At a positive threshold, where h = 1, for {HALF_STABLE.name}.",
        )


def _theorems() -> Iterator[Claim]:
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


def _examples() -> Iterator[Claim]:
    """Section 4, whose formulas have no numbers."""
    example = partial(Claim, "Section 4")
    still, growing = partial(transform, STABLE, NO_GROWTH), partial(transform, STABLE, alpha)
    yield example(1 / u / (omega + u**kappa), still, note="R_X^LL, with b* read as 0.")
    yield example(printed.stable_reliability(), growing, note="R_Y^LL.")
    for n in _ORDERS:
        power = sp.factorial(n) * u ** (-n * kappa - 1)
        yield example(power, partial(still, n), note=f"M^L of T_X, for n = {n}.")
        note = f"M^L of T_Y, for n = {n}. The copy has its symbol M^L inside Table 1."
        yield example(printed.stable_moment(n), partial(growing, n), note=note)
    for n in _ORDERS[1:]:
        note = f"The binomial form of M^L of T_Y, for n = {n}. C is read as a binomial coefficient."
        yield example(printed.stable_moment_expanded(n), partial(growing, n), note=note)

    yield Claim(
        "Figure 5",
        lambda: lifetime(STABLE, NO_GROWTH).sf(),
        lambda: lifetime(STABLE, alpha).sf(),
        at=_TABLE_1,
        where={"y": "{15, 20}", "t": "(0, 20]"},
        relation="<",
        note="Y is less reliable than X, for the parameters of Table 1.",
    )
    yield Claim(
        "Figure 6",
        lambda: lifetime(STABLE, NO_GROWTH).mean(),
        partial(mean_life, STABLE, alpha),
        at=_TABLE_1,
        where={"y": "{15, 30}"},
        relation="<",
        note="Y has the shorter mean life, for the parameters of Table 1.",
    )


claims = [
    *_preliminaries(),
    *_forward_equations(),
    *_failure_transforms(),
    *_theorems(),
    *_examples(),
]
