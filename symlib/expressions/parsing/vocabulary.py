"""The functions and constants that a formula may name. Nothing else can be called."""

import re
from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeAlias

import sympy as sp

from symlib.expressions.binding import bound_variables, renamed_apart, unliftable
from symlib.expressions.parsing import limits
from symlib.expressions.polynomials import hypergeometric
from symlib.expressions.powers import replaced
from symlib.expressions.sizes import HeldNumber
from symlib.expressions.special.base import SpecialFunction
from symlib.expressions.special.held_power import HeldPower
from symlib.expressions.special.probability import Probability

Function: TypeAlias = Callable[..., Any]

CONSTANTS: dict[str, sp.Expr] = {
    "e": sp.E,
    "pi": sp.pi,
    **dict.fromkeys(("oo", "inf", "Inf", "infinity", "Infinity"), sp.oo),
    "EulerGamma": sp.EulerGamma,
    "Catalan": sp.Catalan,
    "GoldenRatio": sp.GoldenRatio,
    "True": sp.true,
    "False": sp.false,
    **dict.fromkeys(("nan", "NaN", "zoo"), sp.nan),
}

BINDERS = {
    **dict.fromkeys(("Sum", "sum", "summation"), "sum"),
    **dict.fromkeys(("Product", "product", "prod"), "product"),
    **dict.fromkeys(("Integral", "integral", "integrate"), "integral"),
    **dict.fromkeys(("Limit", "limit"), "limit"),
    "Subs": "substitution",
    "RootSum": "roots",
    "CRootOf": "root",
}
"""Functions that bind a variable, which the grammar reads itself, by what they do."""

_CIRCULAR = [name + h for h in ("", "h") for name in ("sin", "cos", "tan", "cot", "sec", "csc")]

PREFIX_FUNCTIONS = frozenset({*_CIRCULAR, "exp", "ln", "log", "sqrt", "erf", "erfc", "erfi"})
"""Functions that need no brackets, as in `sin 2x`; their names are never symbols."""

_SYMPY_NAMES = (
    "exp log sinc atan2 Abs sign floor ceiling frac Mod Min Max re im arg conjugate Heaviside "
    "KroneckerDelta factorial factorial2 binomial rf ff harmonic bernoulli gamma loggamma "
    "lowergamma uppergamma digamma trigamma polygamma beta betainc betainc_regularized zeta "
    "polylog lerchphi LambertW erf erfc erfi erfinv erfcinv fresnels fresnelc Ei E1 expint li "
    "Si Ci Shi Chi besseli besselj besselk bessely airyai airybi airyaiprime airybiprime "
    "meijerg elliptic_k elliptic_e elliptic_f legendre hermite chebyshevt chebyshevu laguerre "
    "assoc_laguerre catalan Eq Ne Lt Le Gt Ge And Or Not"
)
_SYNONYMS = {
    "exp": "Exp",
    "log": "ln Log",
    "sqrt": "Sqrt",
    "Abs": "abs",
    "sign": "sgn",
    "ceiling": "ceil",
    "Min": "min",
    "Max": "max",
    "re": "Re",
    "im": "Im",
    "Heaviside": "heaviside",
    "binomial": "binom",
    "rf": "RisingFactorial",
    "ff": "FallingFactorial",
    "loggamma": "gammaln lgamma",
    "beta": "Beta",
    "LambertW": "lambertw",
    "erf": "Erf",
    "erfc": "Erfc",
    "erfi": "Erfi",
    "besseli": "BesselI",
    "besselj": "BesselJ",
    "besselk": "BesselK",
    "bessely": "BesselY",
    "airyai": "Ai",
    "airybi": "Bi",
    "Derivative": "diff",
    "1F1": "hyp1f1",
    "2F1": "hyp2f1",
    "0F1": "hyp0f1",
    **{f"a{name}": f"arc{name}" + f" ar{name}" * name.endswith("h") for name in _CIRCULAR},
}


def function_named(name: str) -> Function | None:
    """The function of the vocabulary that has this name."""
    if match := re.fullmatch(r"(\d)F(\d)", name):
        return partial(_hypergeometric, int(match[1]), int(match[2]))
    return _functions().get(name) or _special_functions().get(name)


def function_names() -> list[str]:
    """Every name that can be called."""
    return sorted({*_functions(), *_special_functions()})


def inverse_of(name: str) -> Function | None:
    """What a function to the power -1 means, where convention makes it the inverse."""
    if name == "Phi":
        return lambda p: sp.sqrt(2) * sp.erfinv(2 * p - 1)
    return function_named(f"a{name}" if name in _CIRCULAR else f"{name}inv")


def root(radicand: sp.Expr, degree: sp.Expr) -> sp.Expr:
    """The principal root, except that an odd root of a negative number is real."""
    if radicand.is_number and radicand.is_negative and degree.is_odd:
        return -limits.power(-radicand, 1 / degree)
    return limits.power(radicand, 1 / degree)


def derivative(expr: sp.Expr, *variables: Any) -> sp.Expr:
    """The derivative of `expr`; each variable may be followed by its order, or paired with it."""
    orders: list[tuple[sp.Symbol, sp.Expr]] = []
    for variable in variables:
        if isinstance(variable, tuple):
            symbol, order = variable
            orders.append((symbol, order))
        elif variable.is_Integer and orders:
            orders[-1] = (orders[-1][0], variable)
        else:
            orders.append((variable, sp.S.One))
    if not orders or not all(symbol.is_Symbol for symbol, _ in orders):
        raise limits.Refusal("a derivative needs a symbol as its variable")
    if any(order.is_negative for _, order in orders):
        raise limits.Refusal("a derivative's order cannot be negative")
    if not all(order.is_Integer for _, order in orders):
        return sp.Derivative(expr, *orders)
    if sum(order for _, order in orders) > limits.DERIVATIVE:
        raise limits.Refusal(f"a derivative's order is beyond the limit of {limits.DERIVATIVE}")
    for symbol, order in orders:
        namesake = next((z for z in expr.free_symbols if z.name == symbol.name), symbol)
        for _ in range(order):
            if sp.count_ops(expr) > limits.OPERATIONS:
                raise limits.Refusal(
                    f"the derivative is beyond the limit of {limits.OPERATIONS:,} operations"
                )
            expr = slope(expr, namesake)
    return expr


def slope(expr: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """The first derivative, with care taken where SymPy's own is wrong."""
    integrals = expr.atoms(sp.Integral)
    if any(len(each.limits) > 1 or bound_variables(each.function) for each in integrals):
        expr = renamed_apart(expr, expr.free_symbols)  # Leibniz's rule puts limits inside
    for part in expr.atoms(sp.asech):
        if not part.args[0].is_positive:  # left of −1, SymPy's slope is that of the other branch
            expr = replaced(expr, {part: sp.acosh(1 / part.args[0])})
    if not expr.has(sp.DiracDelta):
        return expr.diff(symbol)
    either_sign = sp.Dummy(real=True)  # so that δ′(t) is not taken for 0
    return replaced(replaced(expr, {symbol: either_sign}).diff(either_sign), {either_sign: symbol})


def indicator(condition: sp.Basic) -> sp.Expr:
    """One where `condition` holds, and zero elsewhere."""
    return piecewise((sp.S.One, condition), (sp.S.Zero, sp.true))


def piecewise(*cases: tuple[sp.Expr, sp.Basic]) -> sp.Expr:
    """The value of the first case whose condition holds."""
    for case in cases:
        if not isinstance(case, tuple) or len(case) != 2 or isinstance(case[1], sp.Expr):
            raise limits.Refusal("each case needs a value and a condition, such as x < 1")
    return sp.Piecewise(*((value, unliftable(condition)) for value, condition in cases))


def normal_cdf(z: sp.Expr) -> sp.Expr:
    """Φ(z), in the form that keeps its digits in the lower tail."""
    return sp.erfc(-z / sp.sqrt(2)) / 2


def dirac(argument: sp.Expr, order: sp.Expr = sp.S.Zero) -> sp.Expr:
    """δ, kept at a positive symbol, where SymPy would drop the atom at zero."""
    orders = (order,) if order else ()
    limits.check_arguments(sp.DiracDelta, [argument, order])
    return sp.DiracDelta(argument, *orders, evaluate=not argument.free_symbols)


def _gamma(a: sp.Expr, z: sp.Expr | None = None) -> sp.Expr:
    return limits.call(sp.gamma, [a]) if z is None else limits.call(sp.uppergamma, [a, z])


def _hypergeometric(p: int, q: int, *arguments: sp.Expr) -> sp.Expr:
    if len(arguments) != p + q + 1:
        raise limits.Refusal(f"{p}F{q} takes {p + q + 1} arguments")
    return hypergeometric(arguments[:p], arguments[p:-1], arguments[-1])


def _listed(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def _binder(*arguments: Any) -> sp.Expr:
    raise limits.Refusal(
        "this function binds a variable, and takes no primes or powers before its bracket"
    )


@cache
def _functions() -> dict[str, Function]:
    names = [*_SYMPY_NAMES.split(), *_CIRCULAR, *(f"a{name}" for name in _CIRCULAR)]
    functions: dict[str, Function] = {
        **{name: getattr(sp, name) for name in names},
        **dict.fromkeys(BINDERS, _binder),
        "sqrt": lambda z: root(z, sp.Integer(2)),
        "cbrt": lambda z: root(z, sp.Integer(3)),
        "root": root,
        "pow": limits.power,
        "Rational": lambda p, q=sp.S.One: p / q,
        "log2": lambda z: sp.log(z, 2),
        "log10": lambda z: sp.log(z, 10),
        "log1p": lambda z: sp.log(1 + z),
        "expm1": lambda z: limits.power(sp.E, z) - 1,
        "erfcx": lambda z: limits.power(sp.E, z**2) * sp.erfc(z),
        "Gamma": _gamma,
        "DiracDelta": dirac,
        "Piecewise": piecewise,
        "Derivative": derivative,
        "hyper": lambda top, bottom, z: hypergeometric(_listed(top), _listed(bottom), z),
    }
    for name, synonyms in _SYNONYMS.items():
        meaning = functions.get(name) or partial(_hypergeometric, int(name[0]), int(name[2]))
        functions.update(dict.fromkeys(synonyms.split(), meaning))
    return functions


def _special_functions() -> dict[str, Function]:
    """Every SpecialFunction that has been defined, so that whatever is printed can be read."""
    found: dict[str, Function] = {}
    classes = SpecialFunction.__subclasses__()
    for special in classes:
        classes += special.__subclasses__()
        is_internal = special.__module__.startswith("symlib.numerics")  # never in a result
        is_abstract = special.__name__.startswith("_") or special is Probability
        if not (is_internal or is_abstract or special in (HeldPower, HeldNumber)):
            found.setdefault(special.__name__, special)
    return found
