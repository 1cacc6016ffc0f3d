"""The moments of Q(t) = ∫₀ᵗ exp(−βW), and the expansions of the survival function in them."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import sympy as sp

from symlib.expressions.steps import Derived, Step
from symlib.expressions.symbols import t
from symlib.numerics.evaluate import enclose


def moment_transform(kappas: Sequence[sp.Expr], q: sp.Symbol) -> sp.Expr:
    """The transform of mₙ = E Qⁿ, for κ₁, …, κₙ, by the recurrence mₙ′ = κₙmₙ + n·mₙ₋₁."""
    transform = 1 / q
    for n, kappa in enumerate(kappas, 1):
        transform *= n / (q - kappa)
    return transform


@lru_cache(maxsize=256)
def raw_moment(kappas: tuple[sp.Expr, ...]) -> Derived:
    """E Qⁿ for κ₁, …, κₙ, by partial fractions. Equal κ's make one pole of higher order."""
    q = sp.Dummy("s")
    poles = _multiplicities([sp.S.Zero, *kappas])
    terms = []
    for pole, order in poles.items():
        gaps = {_factored(pole - other): count for other, count in poles.items() if other != pole}
        # The residue at the pole: the coefficient of q^(order − 1) in exp(qt)/∏(q + gap)^count.
        if order == 1:
            residue = sp.Mul(*(gap**-count for gap, count in gaps.items()))
        else:
            rest = sp.exp(q * t) * sp.Mul(*((q + gap) ** -count for gap, count in gaps.items()))
            residue = rest.diff(q, order - 1).subs(q, 0) / sp.factorial(order - 1)
        terms.append(sp.factorial(len(kappas)) * residue * sp.exp(pole * t))
    moment = sp.Add(*terms)
    steps = (
        Step(
            "With κₙ = κ(−nβ), the moments solve mₙ′ = κₙ·mₙ + n·mₙ₋₁, so the transform of mₙ is",
            moment_transform(kappas, q),
        ),
        Step("Invert by partial fractions", moment),
    )
    return Derived(moment, steps)


def central_moment(*raw: sp.Expr) -> sp.Expr:
    """E (Q − E Q)ⁿ from E Q, …, E Qⁿ."""
    n, moments = len(raw), (sp.S.One, *raw)
    if n < 2:
        return sp.Integer(1 - n)
    return sp.Add(*(sp.binomial(n, k) * m * (-raw[0]) ** (n - k) for k, m in enumerate(moments)))


def taylor_weight(k: int, order: int) -> sp.Expr:
    """The coefficient of xᵏ in the series of exp(x)."""
    return 1 / sp.factorial(k)


def euler_weight(k: int, order: int) -> sp.Expr:
    """The coefficient of xᵏ in (1 + x/order)^order."""
    return sp.binomial(order, k) / sp.Integer(order) ** k


def expansion(
    weight: Callable[[int, int], sp.Expr], c: sp.Expr, central: bool, *raw: sp.Expr
) -> sp.Expr:
    """E exp(−cQ), with the exponential replaced by a polynomial about E Q or about 0."""
    order = len(raw)
    moments = [central_moment(*raw[:k]) for k in range(order + 1)] if central else (1, *raw)
    total = sp.Add(*(weight(k, order) * (-c) ** k * m for k, m in enumerate(moments)))
    return sp.exp(-c * raw[0]) * total if central else total


def lagrange_bound(c: sp.Expr, *raw: sp.Expr) -> sp.Expr:
    """The central Taylor expansion of order n − 1, plus (−c)ⁿ·E (Q − E Q)ⁿ/n!.

    Since Q > 0, the derivative in Lagrange's remainder is at most exp(c·E Q).
    """
    n = len(raw)
    remainder = (-c) ** n * central_moment(*raw) / sp.factorial(n)
    return expansion(taylor_weight, c, True, *raw[:-1]) + remainder


def _multiplicities(values: Sequence[sp.Expr]) -> dict[sp.Expr, int]:
    counts: dict[sp.Expr, int] = {}
    for value in values:
        same = next((each for each in counts if _is_zero(each - value)), value)
        counts[same] = counts.get(same, 0) + 1
    return counts


@lru_cache(maxsize=4096)
def _is_zero(difference: sp.Expr) -> bool:
    """Whether two κ's are one. Those that meet only at special values are left to the evaluator."""
    if difference.free_symbols:
        return bool(_factored(difference) == 0)
    return bool(enclose(difference, {}, 3).contains(0))


@lru_cache(maxsize=4096)
def _factored(expr: sp.Expr) -> sp.Expr:
    return sp.factor(expr) if expr.free_symbols and expr.is_rational_function() else expr
