"""Families of integrals, series and inversions with known values, over wide scales.

Each is a formula, the ranges of its parameters, and its value in mpmath. A parameter is drawn
uniformly in its logarithm, and rounded to four digits; one whose range is of integers is whole.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import mpmath

mp = mpmath.mp.clone()
mp.dps = 80
exp, log, sqrt, pi, gamma = mp.exp, mp.log, mp.sqrt, mp.pi, mp.gamma


class Family(NamedTuple):
    """`text` is an integral or a series, or for the kind "inversion" a transform in s."""

    kind: str
    trait: str
    text: str
    ranges: dict[str, tuple[float, float]]
    value: Callable[..., Any]


FAMILIES: list[Family] = []
WIDE, FAR, NEAR_ONE = (1e-6, 1e6), (10.0, 1e6), (0.05, 20.0)


def _family(kind: str) -> Callable[..., None]:
    def add(trait: str, text: str, value: Callable[..., Any], **ranges: Any) -> None:
        whole = (
            text if kind == "inversion" else f"{'Sum' if kind == 'series' else 'Integral'}({text})"
        )
        FAMILIES.append(Family(kind, trait, whole, ranges, value))

    return add


def _by_euler_maclaurin(term: Callable[..., Any], first: Any, rest: Callable[..., Any]) -> Any:
    """Σ term(first + n), given rest(x), its integral from x on."""
    far = first + 200
    slopes = (
        mp.bernoulli(2 * k) / mp.factorial(2 * k) * mp.diff(term, far, 2 * k - 1)
        for k in range(1, 8)
    )
    return (
        mp.fsum(term(first + n) for n in range(200)) + rest(far) + term(far) / 2 - mp.fsum(slopes)
    )


integral, series, inversion = map(_family, ("integral", "series", "inversion"))

integral(
    "far", "r**a*y**(a - 1)*exp(-r*y)/gamma(a), (y, 0, oo)", lambda a, r: 1, a=(0.01, 1e5), r=WIDE
)
integral(
    "far",
    "exp(-y) - c*y**a*exp(-y)/gamma(a + 1), (y, 0, oo)",
    lambda a, c: 1 - c,
    a=FAR,
    c=(1e-6, 0.9),
)
integral(
    "far",
    "exp(-y) - c*exp(-log(y/m)**2/w**2)/(y*w), (y, 0, oo)",
    lambda c, m, w: 1 - c * sqrt(pi),
    c=(1e-6, 0.5),
    m=(1e-8, 1e12),
    w=(1e-4, 3.0),
)
integral(
    "far",
    "y*sqrt(k/(2*pi*y**3))*exp(-k*(y - m)**2/(2*m**2*y)), (y, 0, oo)",
    lambda k, m: m,
    k=WIDE,
    m=(1e-3, 1e3),
)
integral(
    "far",
    "exp(-a*y - b/y)*y**(v - 1), (y, 0, oo)",
    lambda a, b, v: 2 * (b / a) ** (v / 2) * mp.besselk(v, 2 * sqrt(a * b)),
    a=(1e-4, 1e2),
    b=(1e-4, 1e2),
    v=NEAR_ONE,
)
integral(
    "far", "exp(-(y/c)**k), (y, 0, oo)", lambda c, k: c * gamma(1 + 1 / k), c=WIDE, k=(0.05, 300.0)
)
integral(
    "far",
    "Max(y - m, 0)*exp(-y/c), (y, 0, oo)",
    lambda c, m: c**2 * exp(-m / c),
    c=(1.0, 1e4),
    m=(0.01, 500.0),
)
integral(
    "far",
    "erfc((y - m)/w), (y, 0, oo)",
    lambda m, w: m * mp.erfc(-m / w) + w * exp(-((m / w) ** 2)) / sqrt(pi),
    m=(1e-2, 1e6),
    w=(1e-3, 1e3),
)
integral("far", "GammaQ(a, r*y), (y, 0, oo)", lambda a, r: a / r, a=(0.05, 1e4), r=(1e-3, 1e3))
integral("far", "y*exp(-(y**2 + m**2)/2)*besseli(0, m*y), (y, 0, oo)", lambda m: 1, m=(1e-2, 1e3))
integral(
    "narrow",
    "1/(1 + y**2) + c*k/cosh(k*(y - m))**2, (y, -oo, oo)",
    lambda c, k, m: pi + 2 * c,
    c=(1e-7, 10.0),
    k=(1.0, 1e6),
    m=(0.1, 1e4),
)
integral(
    "narrow",
    "1 - c*w/((y - m)**2 + w**2), (y, 0, 1)",
    lambda c, m, w: 1 - c * (mp.atan((1 - m) / w) + mp.atan(m / w)),
    c=(1e-7, 0.2),
    m=(1e-3, 1.0),
    w=(1e-9, 0.1),
)
integral(
    "narrow",
    "exp(-y)*(1 + c*exp(y)*k*exp(k*(y - m))/(1 + exp(k*(y - m)))**2), (y, 0, oo)",
    lambda c, k, m: 1 + c / (1 + exp(-k * m)),
    c=(1e-6, 1.0),
    k=(2.0, 1e5),
    m=(0.1, 300.0),
)
integral(
    "narrow",
    "y**(a - 1)*(1 - y)**(b - 1)/beta(a, b), (y, 0, 1)",
    lambda a, b: 1,
    a=(0.01, 1e5),
    b=(0.01, 1e5),
)
integral(
    "narrow",
    "exp(-y) + k*exp(-k*abs(y - m)), (y, 0, oo)",
    lambda k, m: 3 - exp(-k * m),
    k=(1.0, 1e8),
    m=(1e-2, 1e4),
)
integral(
    "narrow",
    "1 + c*k*exp(k*(y - m) - exp(k*(y - m))), (y, 0, 1000)",
    lambda c, k, m: 1000 + c * exp(-exp(-k * m)),
    c=(1e-3, 10.0),
    k=(1.0, 1e5),
    m=(0.1, 900.0),
)
integral(
    "narrow",
    "Piecewise((1, abs(log(y/m)) < w), (0, True))/y, (y, 0, oo)",
    lambda m, w: 2 * w,
    m=WIDE,
    w=(1e-4, 1.0),
)
integral("slow", "(1 + y/c)**(-1 - p), (y, 0, oo)", lambda c, p: c / p, c=WIDE, p=(1e-3, 10.0))
integral("slow", "y**(p - 1)*log(y), (y, 0, 1)", lambda p: -1 / p**2, p=(1e-3, 100.0))
integral(
    "slow",
    "1/(y*log(y)**(1 + p)), (y, 1 + m, oo)",
    lambda m, p: log(1 + m) ** -p / p,
    m=(1e-3, 1e6),
    p=(0.2, 5.0),
)
integral(
    "slow",
    "y**(a - 1)/(1 + y)**(a + b), (y, 0, oo)",
    lambda a, b: mp.beta(a, b),
    a=(0.01, 100.0),
    b=(0.01, 100.0),
)
integral(
    "slow",
    "sin(w*y)/y**p, (y, 0, oo)",
    lambda p, w: w ** (p - 1) * pi / (2 * gamma(p) * mp.sinpi(p / 2)),
    p=(0.1, 1.9),
    w=(1e-3, 1e3),
)
integral("slow", "besselj(v, w*y), (y, 0, oo)", lambda v, w: 1 / w, v=(0.05, 10.0), w=(1e-3, 1e3))
integral("slow", "1/sqrt((y - a)*(a + b - y)), (y, a, a + b)", lambda a, b: pi, a=WIDE, b=WIDE)
integral(
    "cancelling",
    "(exp(-a*y) - exp(-a*(1 + e_1)*y))/y, (y, 0, oo)",
    lambda a, e_1: log(1 + e_1),
    a=WIDE,
    e_1=(1e-12, 100.0),
)
integral(
    "cancelling",
    "(1 - exp(-a*y))/y**(1 + p), (y, 0, oo)",
    lambda a, p: -gamma(-p) * a**p,
    a=WIDE,
    p=(0.05, 0.95),
)
integral(
    "cancelling",
    "exp(-a*y)*cos(w*y), (y, 0, oo)",
    lambda a, w: a / (a**2 + w**2),
    a=(1e-4, 10.0),
    w=(1e-2, 1e3),
)
integral(
    "cancelling",
    "exp(-y**2)*cos(w*y), (y, 0, oo)",
    lambda w: sqrt(pi) * exp(-(w**2) / 4) / 2,
    w=(0.1, 25.0),
)
integral(
    "cancelling",
    "1 - (1 - exp(-r*y))**a, (y, 0, oo)",
    lambda a, r: mp.harmonic(a) / r,
    a=(0.05, 1e6),
    r=WIDE,
)
integral(
    "cancelling", "cos(w*y)/(y**2 + 1), (y, 0, oo)", lambda w: pi * exp(-w) / 2, w=(1e-3, 40.0)
)
integral(
    "cancelling", "floor(k*y)*exp(-y), (y, 0, oo)", lambda k: 1 / mp.expm1(1 / k), k=(0.01, 20.0)
)

series("far", "n*exp(-m)*m**n/n!, (n, 0, oo)", lambda m: m, m=(1e-6, 1e9))
series(
    "far",
    "(exp(-a)*a**n - c*exp(-b)*b**n)/n!, (n, 0, oo)",
    lambda a, b, c: 1 - c,
    a=NEAR_ONE,
    b=FAR,
    c=(1e-7, 0.9),
)
series(
    "far",
    "gamma(n + r)/(gamma(r)*n!)*p**r*(1 - p)**n, (n, 0, oo)",
    lambda p, r: 1,
    p=(1e-6, 0.9),
    r=(0.1, 1e3),
)
series("far", "GammaP(n, m), (n, 1, oo)", lambda m: m, m=(1e-3, 3e3))
series(
    "far",
    "(m/2)**(2*n + v)/(n!*gamma(n + v + 1))*exp(-m), (n, 0, oo)",
    lambda m, v: mp.besseli(v, m) * exp(-m),
    m=(1e-2, 1e5),
    v=NEAR_ONE,
)
series(
    "narrow",
    "2**(-n) - c*exp(-(n - k)**2), (n, 1, oo)",
    lambda c, k: 1 - c * mp.jtheta(3, 0, exp(-1)),
    c=(1e-7, 0.3),
    k=(20, 10**7),
)
series(
    "narrow",
    "1/n**2 + c*KroneckerDelta(n, k), (n, 1, oo)",
    lambda c, k: pi**2 / 6 + c,
    c=(1e-6, 1.0),
    k=(10, 10**6),
)
series(
    "narrow",
    "1/((n - m)**2 + w**2), (n, -oo, oo)",
    lambda m, w: pi / w * mp.sinh(2 * pi * w) / (mp.cosh(2 * pi * w) - mp.cospi(2 * m)),
    m=(0.1, 1e5),
    w=(1e-3, 1e3),
)
series(
    "slow",
    "(n + a)**(-1 - p), (n, 0, oo)",
    lambda a, p: mp.zeta(1 + p, a),
    a=(1e-3, 1e7),
    p=(1e-3, 10.0),
)
series(
    "slow", "log(n)/n**(1 + p), (n, 1, oo)", lambda p: -mp.zeta(1 + p, derivative=1), p=(1e-2, 10.0)
)
series(
    "slow",
    "1/log(n + a)**p - 1/log(n + a + 1)**p, (n, 1, oo)",
    lambda a, p: log(1 + a) ** -p,
    a=(0.1, 100.0),
    p=(0.5, 3.0),
)
series(
    "slow",
    "1/((n + a)*log(n + a)**(1 + p)), (n, 2, oo)",
    lambda a, p: _by_euler_maclaurin(
        lambda x: 1 / (x * log(x) ** (1 + p)), 2 + a, lambda x: log(x) ** -p / p
    ),
    a=(1e-3, 1e3),
    p=(0.2, 5.0),
)
series("slow", "p*beta(n, p + 1), (n, 1, oo)", lambda p: 1, p=(0.1, 30.0))
series("slow", "exp(-e_1*n)/n, (n, 1, oo)", lambda e_1: -log(-mp.expm1(-e_1)), e_1=(1e-10, 10.0))
series(
    "slow",
    "1/(n + a), (n, 1, k)",
    lambda a, k: mp.psi(0, k + a + 1) - mp.psi(0, a + 1),
    a=WIDE,
    k=(10, 10**15),
)
series("cancelling", "(-1)**(n + 1)/n**p, (n, 1, oo)", lambda p: mp.altzeta(p), p=(0.02, 10.0))
series("cancelling", "sin(w*n)/n, (n, 1, oo)", lambda w: (pi - w) / 2, w=(0.01, 3.1))
series("cancelling", "(-m)**n/n!, (n, 0, oo)", lambda m: exp(-m), m=(0.1, 150.0))
series("cancelling", "1/n - 1/(n + a), (n, 1, oo)", lambda a: mp.harmonic(a), a=(1e-9, 1e6))
series(
    "cancelling",
    "(-1)**n*exp(-e_1*n**2), (n, -oo, oo)",
    lambda e_1: sqrt(pi / e_1) * mp.jtheta(2, 0, exp(-(pi**2) / e_1)),
    e_1=(0.02, 10.0),
)

inversion(
    "far",
    "(1 + s)**(-a)/s",
    lambda a, t: mp.gammainc(a, 0, t, regularized=True),
    a=(0.05, 100.0),
    t=(0.5, 300.0),
)
inversion(
    "far",
    "exp(-a*sqrt(s))/s",
    lambda a, t: mp.erfc(a / (2 * sqrt(t))),
    a=(1e-3, 10.0),
    t=(0.05, 1e8),
)
inversion(
    "far", "1/sqrt(s + a)", lambda a, t: exp(-a * t) / sqrt(pi * t), a=(1e-6, 1.0), t=(1e-8, 500.0)
)
inversion(
    "far",
    "exp(-d*s)/(s*(s + a))",
    lambda a, d, t: max(-mp.expm1(-a * (t - d)) / a, 0),
    a=(1e-3, 1e3),
    d=(1e-3, 1e3),
    t=(1e-2, 1e5),
)
inversion(
    "narrow",
    "(1 + s/a)**(-a)",
    lambda a, t: exp(a * log(a * t) - a * t - mp.loggamma(a)) / t,
    a=(10.0, 1e5),
    t=(0.95, 1.05),
)
inversion(
    "narrow",
    "exp(k*(1 - sqrt(1 + 2*s/k)))",
    lambda k, t: sqrt(k / (2 * pi * t**3)) * exp(-k * (t - 1) ** 2 / (2 * t)),
    k=(0.1, 1e4),
    t=(0.8, 1.25),
)
inversion("slow", "s**(-a)", lambda a, t: t ** (a - 1) / gamma(a), a=(0.01, 20.0), t=(1e-8, 1e8))
inversion(
    "slow",
    "1/(sqrt(s)*(sqrt(s) + a))",
    lambda a, t: exp(a**2 * t) * mp.erfc(a * sqrt(t)),
    a=(1e-3, 1e3),
    t=WIDE,
)
inversion("slow", "log(1 + a/s)", lambda a, t: -mp.expm1(-a * t) / t, a=(1e-3, 1e3), t=WIDE)
inversion(
    "cancelling",
    "1/((s + a)**2 + w**2)",
    lambda a, t, w: exp(-a * t) * mp.sin(w * t) / w,
    a=(1e-4, 1.0),
    t=(1e-2, 100.0),
    w=(1e-2, 100.0),
)
inversion(
    "cancelling",
    "1/sqrt(s**2 + w**2)",
    lambda t, w: mp.besselj(0, w * t),
    t=(1e-2, 30.0),
    w=(1e-2, 30.0),
)
inversion(
    "cancelling",
    "1/sqrt(s) - 1/sqrt(s + a)",
    lambda a, t: -mp.expm1(-a * t) / sqrt(pi * t),
    a=(1e-10, 10.0),
    t=(1e-3, 1e3),
)
inversion(
    "cancelling",
    "exp(-a/s)/s",
    lambda a, t: mp.besselj(0, 2 * sqrt(a * t)),
    a=(1e-2, 100.0),
    t=(1e-2, 100.0),
)
