"""Powers of polynomials, and of sums of powers of s."""

from collections.abc import Callable
from functools import reduce

import sympy as sp

from symlib.expressions.special import GammaP, MittagLeffler
from symlib.transforms.algebra import factored, is_long_product
from symlib.transforms.rules.originals import (
    MAX_REPEATS,
    bessel_series,
    gamma,
    kummer,
    over_fractions,
    power_law,
    repeated,
)
from symlib.transforms.search import Search
from symlib.transforms.terms import (
    S,
    T,
    Term,
    is_rational,
    laurent,
    monic_factors,
    monomials,
    polynomial,
)

MAX_DEGREE_IN_A_POWER = 12
_P = sp.Dummy("p", positive=True)


def _polynomial_bases(term: Term) -> list[int] | None:
    """The degrees of the bases, if the term is rational apart from powers of polynomials."""
    if term.exponent != 0 or not all(map(is_rational, term.powers)):
        return None
    return [max(polynomial(base) or {0: 0}) for base in term.powers]


def _high_poles(term: Term) -> list[sp.Expr]:
    """A pole of high order among a few low ones. Its partial fractions are long, and cancel."""
    if is_long_product(term.rational):
        return []
    orders = {base: -n for base, n in monic_factors(term.rational)[1].items() if n < 0}
    high = [base for base, order in orders.items() if order > MAX_REPEATS]
    has_zeros = len(orders) < len(monic_factors(term.rational)[1])
    return high if len(orders) == 2 and S in orders and S not in high and not has_zeros else []


def one_power(term: Term, search: Search) -> sp.Expr | None:
    """(s + a)^(−ν) is the transform of t^(ν−1)·exp(−at)/Γ(ν); other poles give incomplete gammas"""
    bases = _high_poles(term) if term.is_rational else list(term.powers)
    if term.exponent != 0 or len(bases) != 1 or (bases[0] - S).has(S):
        return None
    [base] = bases
    (nu, rest), rate = term.around(base), base - S

    def with_error_function(root: sp.Expr) -> sp.Expr:
        function, size = (sp.erfi, -root) if root.is_negative else (sp.erf, root)
        return sp.exp(root * T) * function(sp.sqrt(size * T)) / sp.sqrt(size)

    def of_pole(root: sp.Expr, k: int) -> sp.Expr:
        if nu == sp.S.Half and k <= MAX_REPEATS:
            return repeated(with_error_function)(root, k)
        if not root.is_positive or k > MAX_REPEATS:
            return T ** (nu + k - 1) * kummer(sp.Integer(k), nu + k, root * T)
        terms = (
            sp.ff(-nu, j)
            / sp.factorial(j)
            * power_law(sp.Integer(k - j))
            * root ** (-nu - j)
            * GammaP(nu + j, root * T)
            for j in range(k)
        )
        return sp.exp(root * T) * sp.Add(*terms)

    shifted = rest.rational.xreplace({S: S - rate})
    return sp.exp(-rate * T) * over_fractions(shifted, S, lambda n: power_law(nu - n), of_pole)


def _around_all(term: Term) -> tuple[list[sp.Expr], sp.Expr]:
    """The orders ν of the bases, and the rational function that is left."""
    orders = []
    for base in list(term.powers):
        order, term = term.around(base)
        orders.append(order)
    return orders, term.rational


def quadratic_power(term: Term, search: Search) -> sp.Expr | None:
    """(s² + a²)^(−ν) is the transform of √π·(t/2a)^(ν−1/2)·J_{ν−1/2}(at)/Γ(ν)"""
    if _polynomial_bases(term) not in ([2], [1, 1]):
        return None
    orders, rational = _around_all(term)
    gaps = [factored(order - orders[0]) for order in orders]
    if not all(gap.is_Integer for gap in gaps):
        return None
    nu = orders[0] + max(gaps)
    rational *= sp.Mul(*(b ** (max(gaps) - gap) for b, gap in zip(term.powers, gaps, strict=True)))
    quadratic = polynomial(sp.Mul(*term.powers)) or {}
    rate = factored(quadratic.get(1, sp.S.Zero) / 2)
    square = factored(quadratic.get(0, 0) - rate**2)
    multiplier = polynomial(rational.xreplace({S: S - rate}))
    if multiplier is None:
        return None
    total = sp.S.Zero
    for odd in (0, 1):  # the multiplier is A(q) + s·B(q), where q = s² + a²
        part = (c * (_P - square) ** (n // 2) for n, c in multiplier.items() if n % 2 == odd)
        for n, c in (polynomial(sp.Add(*part), _P) or {}).items():
            bessel = bessel_series(nu - n - odd - sp.S.Half, -square * T**2 / 4)
            total += c * (T / 2) ** (2 * (nu - n) - odd - 1) * bessel / sp.gamma(nu - n)
    return sp.sqrt(sp.pi) * sp.exp(-rate * T) * total


def two_powers(term: Term, search: Search) -> sp.Expr | None:
    """(s + a)^(−ν)·(s + b)^(−μ) gives a multiple of Kummer's ₁F₁(μ; ν + μ; (a − b)t)"""
    if _polynomial_bases(term) != [1, 1]:
        return None
    orders, rational = _around_all(term)
    sides = [(base - S, order) for base, order in zip(term.powers, orders, strict=True)]
    if factored(sides[0][0] - sides[1][0]).is_negative:  # a positive argument does not cancel
        sides.reverse()
    (a, nu), (b, mu) = sides
    multiplier = polynomial(rational.xreplace({S: S - a}))
    if multiplier is None:
        return None
    orders_left = {factored(nu + mu - n): c for n, c in multiplier.items()}
    terms = (c * T ** (k - 1) * kummer(mu, k, factored(a - b) * T) for k, c in orders_left.items())
    return sp.exp(-a * T) * sp.Add(*terms)


def _prabhakar(alpha: sp.Expr, nu: sp.Expr, power: sp.Expr, root: sp.Expr) -> sp.Expr:
    """The original of s^(−ν)·(s^α − root)^(−power)."""
    beta, z = factored(alpha * power + nu), root * T**alpha
    if alpha == 2 and beta.is_positive:
        return T ** (beta - 1) * sp.hyper([power], [beta / 2, (beta + 1) / 2], z / 4) / gamma(beta)
    return T ** (beta - 1) * MittagLeffler(alpha, beta, power, z)


def _by_sign(step: sp.Expr, original: Callable[[int], sp.Expr], at_zero: sp.Expr) -> sp.Expr:
    """original(sign of step), by cases if that sign depends on the parameters."""
    if step.is_positive or step.is_negative:
        return original(1 if step.is_positive else -1)
    return sp.Piecewise(
        (original(1), step > 0), (original(-1), step < 0), (at_zero, sp.Eq(step, 0))
    )


def binomial_power(term: Term, search: Search) -> sp.Expr | None:
    """s^(αγ−β)/(s^α − c)^γ is the transform of t^(β−1)·E^γ_{α,β}(c·t^α), after Mittag-Leffler"""
    nu, rest = term.around(S)
    if term.exponent != 0 or not rest.powers:
        return None
    [first, *others] = rest.powers
    if others and not all(map(is_rational, rest.powers)):
        return None
    power, rational = -rest.powers[first], rest.rational
    if is_rational(first):  # s² − a² has been split into its factors
        orders, rational = _around_all(rest)
        if len(set(orders)) > 1:
            return None
        power = orders[0]
    base, multiplier = monomials(sp.Mul(*rest.powers)), polynomial(rational)
    if base is None or multiplier is None or len(base) != 2 or (power.is_Integer and power < 0):
        return None
    (e, c), (f, d) = base.items()
    if not (e - f).is_extended_real:
        return None

    def original(sign: int) -> sp.Expr:
        (high, leading), (low, lower) = ((e, c), (f, d))[::sign]
        alpha, root = factored(high - low), factored(-lower / leading)
        terms = (
            k * _prabhakar(alpha, nu + low * power - n, power, root) for n, k in multiplier.items()
        )
        return leading**-power * sp.Add(*terms)

    if (e - f).is_nonzero:
        return _by_sign(e - f, original, sp.nan)
    merged = sp.Add(*(k * power_law(nu + e * power - n) for n, k in multiplier.items()))
    return _by_sign(e - f, original, (c + d) ** -power * merged)


def fractions_in_a_power(term: Term, search: Search) -> sp.Expr | None:
    """Partial fractions in s^α, each of which is the transform of a Mittag-Leffler function"""
    nu, rest = term.around(S)
    sums = [monomials(base) for base in rest.powers]
    if term.exponent != 0 or not sums or not all(n.is_Integer for n in rest.powers.values()):
        return None
    multiplier = laurent(rest.rational)
    is_monomial = multiplier is not None and len(multiplier) == 1
    steps, fraction = [] if is_monomial else [sp.S.One], []
    for terms, power in zip(sums, rest.powers.values(), strict=True):
        if not terms:
            return None
        lowest = min(terms, key=lambda e: (not e.is_number, sp.default_sort_key(e)))
        fraction.append(({factored(e - lowest): c for e, c in terms.items()}, power))
        steps += [e for e in fraction[-1][0] if e != 0]
        nu -= lowest * power
    ratios = [factored(step / steps[0]) for step in steps]
    if not steps or not all(ratio.is_Rational for ratio in ratios):
        return None
    alpha = factored(steps[0] * reduce(sp.gcd, ratios))
    alpha = -alpha if alpha.is_negative else alpha
    if not alpha.is_positive or any(
        abs(factored(e / alpha)) > MAX_DEGREE_IN_A_POWER for e in steps
    ):
        return None
    if multiplier is not None and is_monomial:
        [(n, rational)] = multiplier.items()
        nu -= n
    else:
        rational = rest.rational.xreplace({S: _P ** (1 / alpha)})
    for terms, power in fraction:
        rational *= sp.Add(*(c * _P ** factored(e / alpha) for e, c in terms.items())) ** power
    return over_fractions(
        rational,
        _P,
        lambda n: power_law(factored(nu - n * alpha)),
        lambda root, k: _prabhakar(alpha, nu, sp.Integer(k), root),
    )
