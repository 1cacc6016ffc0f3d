"""The originals that several rules share, and the sum over partial fractions."""

from collections.abc import Callable
from functools import cache

import sympy as sp

from symlib.expressions.special import MarcumP
from symlib.transforms.algebra import factored, square_root
from symlib.transforms.partial_fractions import partial_fractions
from symlib.transforms.terms import NoClosedForm, T
from symlib.transforms.tidying import tidy

MAX_REPEATS = 12
MAX_ROOTS = 4
_POSITIVE, _NEGATIVE, _ANY = sp.Dummy(positive=True), sp.Dummy(negative=True), sp.Dummy()


def over_fractions(
    rational: sp.Expr,
    variable: sp.Symbol,
    of_power: Callable[[int], sp.Expr],
    of_pole: Callable[[sp.Expr, int], sp.Expr],
) -> sp.Expr:
    """The partial fractions, with vⁿ replaced by of_power(n) and 1/(v − r)ᵏ by of_pole(r, k)."""
    parts = partial_fractions(rational, variable)
    if any(poles.degree > MAX_ROOTS for poles in parts.poles):
        raise NoClosedForm  # a long sum of special functions serves worse than numerical inversion

    def pair(root: sp.Expr, order: int) -> sp.Expr:
        return of_power(-order) if root == 0 else of_pole(root, order)

    powers = (coefficient * of_power(n) for n, coefficient in parts.polynomial.items())
    return sp.Add(*powers, *(poles.total(pair) for poles in parts.poles))


def repeated(
    simple: Callable[[sp.Expr], sp.Expr], most: int = MAX_REPEATS
) -> Callable[[sp.Expr, int], sp.Expr]:
    """From the original for 1/(v − r), those for 1/(v − r)ᵏ, by differentiating in r."""

    @cache
    def derivative(r: sp.Symbol, count: int) -> sp.Expr:
        return tidy(derivative(r, count - 1).diff(r)) if count else simple(r)

    def of_pole(root: sp.Expr, order: int) -> sp.Expr:
        if order == 1:
            return simple(root)
        if order > most:
            raise NoClosedForm
        r = _POSITIVE if root.is_positive else _NEGATIVE if root.is_negative else _ANY
        return derivative(r, order - 1).xreplace({r: root}) / sp.factorial(order - 1)

    return of_pole


def derivatives(original: sp.Expr, multiplier: dict[int, sp.Expr]) -> sp.Expr:
    """For t > 0, the original of Σ multiplier[n]·sⁿ·F(s), from that of F."""
    if max(multiplier, default=0) > MAX_REPEATS:
        raise NoClosedForm
    return sp.Add(*(coefficient * original.diff(T, n) for n, coefficient in multiplier.items()))


def gamma(order: sp.Expr) -> sp.Expr:
    """Γ(order), as a factorial where that reads better."""
    return sp.factorial(order - 1) if order.is_integer and order.is_positive else sp.gamma(order)


def power_law(order: sp.Expr) -> sp.Expr:
    """The original of s^(−order)."""
    if order.is_Integer and order <= 0:
        return sp.S.Zero
    return T ** (order - 1) / gamma(order)


def kummer(a: sp.Expr, b: sp.Expr, z: sp.Expr) -> sp.Expr:
    """₁F₁(a; b; z)/Γ(b), which is finite for every b."""
    if b.is_Integer and b <= 0:
        return sp.rf(a, 1 - b) * z ** (1 - b) * kummer(a + 1 - b, 2 - b, z)
    return sp.hyper([a], [b], z) / gamma(b)


def bessel_series(order: sp.Expr, z: sp.Expr) -> sp.Expr:
    """C_ν(z) = Σ zⁿ/(n! Γ(n + ν + 1)), written with I_ν, or with J_ν if z ≤ 0."""
    z = factored(z)
    if order.is_Integer and order < 0:
        return z**-order * bessel_series(-order, z)
    falling, is_half = bool(z.is_nonpositive), order.is_Rational and order.q == 2
    size = -z if falling else z
    # The result is even in the root, but only whole powers may take a negative one.
    root = square_root(size) if order.is_integer or is_half else sp.sqrt(size)
    if is_half and abs(order) < 3:
        return _spherical(order, z, root, falling)
    if is_half:
        root = sp.sqrt(size)
    return root**-order * (sp.besselj if falling else sp.besseli)(order, 2 * root)


def _spherical(order: sp.Expr, z: sp.Expr, root: sp.Expr, falling: bool) -> sp.Expr:
    """C_ν for ν half an odd number, from C_{ν−1} = ν·C_ν + z·C_{ν+1}."""
    if order == -sp.S.Half:
        return (sp.cos if falling else sp.cosh)(2 * root) / sp.sqrt(sp.pi)
    if order == sp.S.Half:
        return (sp.sin if falling else sp.sinh)(2 * root) / (root * sp.sqrt(sp.pi))
    step = -1 if order > 0 else 1
    near, far = (_spherical(order + k * step, z, root, falling) for k in (1, 2))
    return (far - (order - 1) * near) / z if order > 0 else (order + 1) * near + z * far


def marcum_series(order: sp.Expr, z: sp.Expr, y: sp.Expr) -> sp.Expr:
    """Σ_n yⁿ·C_{ν+n}(z), which is a multiple of Marcum's function P_ν."""
    x, y = factored(z / y), factored(y)
    scale = sp.Mul(*(f**-order for f in y.as_independent(T))) if y.is_Mul else y**-order
    return scale * sp.exp(x + y) * MarcumP(order, square_root(2 * x), square_root(2 * y))
