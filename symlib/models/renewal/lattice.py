"""The D-operator, which takes the place of the inverse transform when damage is a whole number."""

import sympy as sp

from symlib.errors import DomainError
from symlib.expressions.inputs import Parameter, to_expr
from symlib.transforms import tidy
from symlib.transforms.partial_fractions import partial_fractions
from symlib.transforms.ratios import TooLarge

MAX_RECURRENCE = 2000
MAX_DERIVATIVES = 12


def d_operator(function: Parameter, z: sp.Symbol | str, k: Parameter) -> sp.Expr:
    """Dᵏφ, the coefficient of zᵏ in φ(z)/(1 − z), which is 0 for k < 0.

    The order k may be symbolic where φ is rational in z.
    """
    expr, order = to_expr(function, "the function"), to_expr(k, "k")
    if order.is_integer is False:
        raise DomainError(f"the order of the D-operator must be a whole number, but is {order}")
    if isinstance(z, str):
        z = next((each for each in expr.free_symbols if each.name == z), sp.Symbol(z))
    found = _coefficient(expr / (1 - z), z, order)
    if found is None:
        limit = f"it must be rational in {z}, or k a number up to {MAX_DERIVATIVES}"
        raise DomainError(f"the D-operator cannot be applied to this function: {limit}")
    return found


def on_the_lattice(transform: sp.Expr, x: sp.Symbol, level: sp.Expr) -> sp.Expr | None:
    """The left limit at `level` of the original, if x·transform depends on e^(−x) alone."""
    z, powers = sp.Dummy("z"), {}
    for part in transform.atoms(sp.exp):
        steps = -part.args[0].diff(x)
        if steps.is_Integer and steps > 0:
            powers[part] = z**steps * part.subs(x, 0)
    if not powers:
        return None
    function = sp.factor_terms(x * transform.xreplace(powers))
    return None if function.has(x) else _coefficient(function / (1 - z), z, sp.ceiling(level) - 1)


def _coefficient(series: sp.Expr, z: sp.Symbol, k: sp.Expr) -> sp.Expr | None:
    if k.is_negative:
        return sp.S.Zero
    if not series.is_rational_function(z):
        if not (k.is_Integer and k <= MAX_DERIVATIVES):
            return None
        return tidy(series.diff(z, k).subs(z, 0) / sp.factorial(k))
    top, bottom = (sp.Poly(part, z) for part in sp.together(series).as_numer_denom())
    if bottom.eval(0) == 0:
        raise DomainError(f"the D-operator needs a function that is analytic at {z} = 0")
    if (
        k.is_Integer
        and k <= MAX_RECURRENCE
        and top.domain.is_Numerical
        and bottom.domain.is_Numerical
    ):
        return _by_recurrence(top, bottom, int(k))
    try:
        parts = partial_fractions(series, z)
    except (TooLarge, ZeroDivisionError):
        return None

    def pair(root: sp.Expr, m: int) -> sp.Expr:
        """The coefficient of zᵏ in 1/(z − root)ᵐ."""
        return (-1) ** m * sp.rf(k + 1, m - 1) / sp.factorial(m - 1) * root ** (-m - k)

    polynomial = (c * sp.KroneckerDelta(k, n) for n, c in parts.polynomial.items())
    return tidy(sp.Add(*(poles.total(pair) for poles in parts.poles), *polynomial))


def _by_recurrence(top: sp.Poly, bottom: sp.Poly, k: int) -> sp.Expr:
    terms: list[sp.Expr] = []
    feedback = [(lag, c) for (lag,), c in bottom.terms() if lag]
    for n in range(k + 1):
        carried = sum(c * terms[n - lag] for lag, c in feedback if lag <= n)
        terms.append((top.nth(n) - carried) / bottom.nth(0))
    return terms[k]
