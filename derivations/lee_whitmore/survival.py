"""The model, its survival function, the Jensen bound and the special cases: (3)–(17), (21)–(25)."""

from functools import partial

import sympy as sp

from symlib import Claim, t

from .notation import (
    GAMMA_RANGES,
    RANGES,
    WIENER_RANGES,
    alpha,
    beta,
    c,
    eta,
    gamma,
    gamma_cgf,
    lam,
    log_bound,
    rising,
    shocks,
    steady,
    wiener,
    wiener_cgf,
    y_0,
    zeta,
)
from .quantities import (
    cgf,
    expectation_of_exp_minus_cq,
    limit_of_rate,
    log_largest_shock,
    log_of,
    pure_shocks,
    survival_from_shocks,
)

u = sp.Symbol("u", real=True)
v, h, omega = sp.symbols("v h omega", positive=True)
n, j = sp.symbols("n j", integer=True, positive=True)
_KAPPA = wiener_cgf(-beta)


def _partition_sum(lag: int) -> sp.Expr:
    """(10) on n equal steps of the path y₀·exp(λt), read `lag` steps before each step's end."""
    return sp.Sum(t / n * log_largest_shock(y_0 * sp.exp(lam * t * (j - lag) / n)), (j, 1, n))


_FALLING = {"lambda": "[-2, 0)", "n": "1..8", "t": "(0, 10]", "beta": "(0, 3]"}
_STEP_NOTE = "Checked on equal steps of a falling exponential path, whose extremes are at the ends."
_BOUND = wiener.jensen_bound

_processes = [
    Claim("3", wiener_cgf(u), partial(cgf, wiener, u)),
    Claim(
        "4",
        gamma_cgf(u),
        partial(cgf, gamma, u),
        where={"u": "(-eta, oo)"},
        note="The text calls η a scale. In (4) it is a rate.",
    ),
    Claim(
        "Deterministic exponential process",
        lam * u,
        lambda: sp.limit(cgf(gamma, u).expr.subs(zeta, -lam * eta), eta, sp.oo),
        note="The limit of the gamma process with −ζ/η = λ.",
    ),
    Claim(
        "Text after 6",
        "0.37",
        lambda: shocks.cdf().subs(x=alpha),
        note="α is the 37th percentile.",
    ),
    Claim(
        "25",
        sp.exp(-n * h * (alpha / v) ** beta),
        lambda: shocks.cdf().subs(x=v) ** (n * h),
        note="h stands for Δt.",
    ),
]

_survival = [
    *(
        Claim(
            "9",
            sp.exp(_partition_sum(lag)),
            steady.lifetime.sf,
            relation=relation,
            where=_FALLING,
            note=_STEP_NOTE,
        )
        for lag, relation in ((0, ">="), (1, "<="))
    ),
    *(
        Claim(
            ref,
            c
            * sp.Sum(
                t / n * (sp.exp(-beta * lam * t * j / n) - sp.exp(-beta * lam * t * (j - 1) / n)),
                (j, 1, n),
            ),
            lambda: _partition_sum(1) - _partition_sum(0),
            where=_FALLING,
            note=_STEP_NOTE,
        )
        for ref in ("11", "36")
    ),
    Claim(
        "12",
        lambda: sp.Integral(log_largest_shock(y_0 * sp.exp(lam * v)), (v, 0, t)),
        lambda: log_of(steady.lifetime.sf()),
        note="Checked on exponential paths. (14) checks it on random ones.",
    ),
    *(
        Claim(
            ref,
            expectation_of_exp_minus_cq,
            survival_from_shocks,
            at={"t": time},
            note="E exp(−cQ) for the example of Table 1, against the failures that (15) defines.",
        )
        for ref, time in (("14", 30), ("34", 10), ("Theorem 1", 60))
    ),
    *(
        Claim(
            "16",
            lambda model=model: model.jensen_bound.sf(),
            model.lifetime.sf,
            relation=">=",
            where=ranges,
            note=note,
        )
        for model, ranges, note in (
            (wiener, WIENER_RANGES, "Against the true function, for Wiener strength."),
            (
                gamma,
                GAMMA_RANGES | {"eta": "(beta, 30*beta]"},
                "For falling gamma strength, with β < η.",
            ),
            (rising, GAMMA_RANGES, "For rising gamma strength."),
        )
    ),
    Claim("17", log_bound(_KAPPA), lambda: -c * wiener.q_moment(1)),
    Claim(
        "17",
        log_bound(gamma_cgf(-beta)),
        lambda: -c * gamma.q_moment(1),
        where={"eta": "(beta, oo)"},
    ),
    Claim("21", c * sp.exp(_KAPPA * t), _BOUND.hazard),
    Claim("21", c, lambda: _BOUND.hazard().subs(t=0)),
    Claim("22", sp.log(c) + _KAPPA * t + log_bound(_KAPPA), lambda: log_of(_BOUND.pdf())),
    Claim(
        "22",
        "0",
        lambda: log_of(_BOUND.pdf()).diff(t).subs(t=sp.log(_KAPPA / c) / _KAPPA),
        where={"mu": "(-oo, 0)"},
        note="The density is stationary at ln(κ/c)/κ.",
    ),
    Claim(
        "22",
        "0",
        lambda: log_of(steady.lifetime.pdf()).diff(t),
        relation="<",
        where=RANGES | {"lambda": "[-(alpha/y_0)^beta/beta, 0)"},
        note="The density falls throughout if κ = −βλ is at most c.",
    ),
    Claim(
        "23", c * (sp.exp(-beta * lam * t) - 1) / (beta * lam), lambda: log_of(steady.lifetime.sf())
    ),
    Claim(
        "23",
        log_bound(-beta * lam),
        lambda: log_of(steady.lifetime.sf()),
        note="It is (17) with κ = −βλ.",
    ),
    Claim("24", -((alpha / y_0) ** beta) * t, lambda: log_of(pure_shocks().lifetime.sf())),
    *(
        Claim(
            "24", rate, partial(limit_of_rate, ratio * alpha, shape), note=f"The rate as {limit}."
        )
        for rate, ratio, shape, limit in (
            ("1", 2, 0, "β → 0"),
            ("oo", sp.S.Half, sp.oo, "β → ∞, for y₀ = α/2"),
            ("1", 1, sp.oo, "β → ∞, for y₀ = α"),
            ("0", 2, sp.oo, "β → ∞, for y₀ = 2α"),
        )
    ),
]

_STRENGTHENING = {"mu": "(beta*sigma^2/2, oo)"}

_cure = [
    Claim("32", sp.exp(c / _KAPPA), _BOUND.cure_rate, where=_STRENGTHENING),
    Claim(
        "32",
        "0",
        partial(cgf, wiener, -beta),
        relation="<",
        where=_STRENGTHENING,
        note="κ < 0 if μ > βσ²/2.",
    ),
    Claim(
        "32",
        sp.exp(c / _KAPPA),
        wiener.lifetime.cure_rate,
        relation=">=",
        where=_STRENGTHENING,
        note="Against the true rate, from Dufresne's identity. That is positive for every μ > 0.",
    ),
    Claim(
        "32",
        "0",
        partial(cgf, gamma, -beta),
        relation=">",
        where={"eta": "(beta, oo)"},
        note="κ > 0 for gamma strength.",
    ),
    Claim(
        "32",
        "0",
        lambda: gamma.lifetime.cure_rate().expr,
        note="Failure is certain for falling gamma strength.",
    ),
    Claim("33", log_bound(_KAPPA, t**omega), lambda: log_of(_BOUND.sf_on_power_scale(omega))),
]

claims = [*_processes, *_survival, *_cure]
