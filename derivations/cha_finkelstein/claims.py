"""The paper's results as printed."""

from functools import partial

import sympy as sp

from symlib import Claim, Exponential, Gamma, TerminatingShocks, t

from ..routes import limit
from ..textbook import poisson
from .argument import (
    SHOCK_TIMES,
    series_10,
    series_11,
    survival_given_shocks,
    wear_fits,
    weight_of_n_shocks,
    weight_of_one_shock,
)
from .notation import (
    GAMMA_MGF,
    NO_FATAL_SHOCK,
    alpha,
    b,
    c,
    eta,
    lam,
    m,
    mu,
    n,
    nu,
    nu_0,
    p,
    p_0,
    q,
    up_to_t,
    x,
)
from .quantities import (
    exponential_hazard,
    fixed_resource_survival,
    lifetime,
    limit_in_eta,
    product_over_shocks,
    under_exponential_resource,
    wear_laws,
)

_BEFORE_B = {"t": "(0, b)"}
_NO_WEAR = "Shocks do no wear, and the resource b outlasts t, so only a fatal shock ends the life."


def _theorem_1(wear: str) -> list[Claim]:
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


claims = [
    Claim(
        "1",
        1 - NO_FATAL_SHOCK,
        lambda: lifetime(0, b).cdf(),
        where=_BEFORE_B,
        note=f"A perfect repair is a fatal shock, and λ(t) is ν(t). {_NO_WEAR}",
    ),
    Claim("2", NO_FATAL_SHOCK, lambda: lifetime(0, b).sf(), where=_BEFORE_B, note=_NO_WEAR),
    Claim(
        "3",
        sp.uppergamma(alpha, lam * t) / sp.gamma(alpha) * NO_FATAL_SHOCK,
        lambda: lifetime(0, Gamma(alpha, lam)).sf(),
        note="For a gamma baseline F, of shape α and rate λ.",
    ),
    *_theorem_1("gamma"),
    *_theorem_1("uniform"),
    *_theorem_1("inverse Gaussian"),
    Claim(
        "6",
        sp.exp(-lam * t) * sp.exp(sum(sp.log(q(time)) + sp.log(GAMMA_MGF) for time in SHOCK_TIMES)),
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
        weight_of_n_shocks,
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
        lambda: TerminatingShocks(
            alpha * c * t ** (alpha - 1), p_0, Exponential(1 / mu), Exponential(lam)
        ).lifetime.hazard(),
        note="Formula (9) again, for a constant p and the power law m(t) = c·t^α.",
    ),
    Claim(
        "Remark 2",
        p(t) * nu(t),
        lambda: limit(under_exponential_resource("gamma").hazard(), lam, sp.S.Zero),
        note="(ii): as λ → 0, the failure rate of (2). For gamma wear.",
    ),
    Claim(
        "Remark 2",
        lam + nu(t),
        lambda: limit(exponential_hazard(), mu, sp.oo),
        note="(iii): as μ → ∞.",
    ),
    Claim(
        "Remark 2",
        lam + p(t) * nu(t),
        lambda: limit(exponential_hazard(), mu, sp.S.Zero),
        note="(iv): as μ → 0.",
    ),
    Claim(
        "Remark 2",
        lam + (1 - GAMMA_MGF * (1 - p_0)) * nu_0,
        lambda: TerminatingShocks(
            nu_0, p_0, Gamma(alpha, 1 / mu), Exponential(lam)
        ).lifetime.hazard(),
        note="(v): with constant p and ν, the failure rate is free of t. For gamma wear.",
    ),
    Claim(
        "Remark 2",
        lam + (1 - sp.exp(-mu * lam)) * nu(t),
        lambda: TerminatingShocks(nu(t), 0, mu, Exponential(lam)).lifetime.hazard(),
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
        where=_BEFORE_B,
        note="This is Theorem 2. The derived side sums the series, as a Marcum function.",
    ),
    Claim(
        "Theorem 2",
        sp.Sum(wear_fits(n) * (1 - p_0) ** n * poisson(n, nu_0 * t), (n, 0, sp.oo)),
        lambda: TerminatingShocks(nu_0, p_0, Exponential(eta), b).lifetime.sf(),
        where=_BEFORE_B,
        note="Formula (10) again, for constant p and ν.",
    ),
    Claim(
        "11",
        series_11,
        fixed_resource_survival,
        where=_BEFORE_B,
        note="The copy gives the mean of Z₂ without its dx; it is read as ∫ q(x)ν(x) dx.",
    ),
    Claim("Remark 4", NO_FATAL_SHOCK, partial(limit_in_eta, sp.oo), note="(i): as η → ∞."),
    Claim(
        "Remark 4",
        sp.exp(-up_to_t(nu(x))),
        partial(limit_in_eta, sp.S.Zero),
        note="(ii): as η → 0.",
    ),
]
