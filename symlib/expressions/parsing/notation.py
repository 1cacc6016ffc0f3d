"""Letters that name a special function in print, such as Γ(a, x), I₀(x) and Φ(z)."""

from dataclasses import dataclass
from functools import partial

import sympy as sp

from symlib.expressions.parsing.alphabet import GREEK
from symlib.expressions.parsing.tokens import Kind, Token
from symlib.expressions.parsing.vocabulary import Function, dirac, function_named, normal_cdf


@dataclass(frozen=True)
class Notation:
    """A function whose arguments are the items of the subscript, then those in the brackets."""

    name: str
    function: Function


def _named(name: str) -> Notation:
    function = function_named(name)
    assert function is not None
    return Notation(name, function)


def _incomplete_beta(function: Function, z: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr:
    return function(a, b, 0, z)


def _normal_pdf(z: sp.Expr) -> sp.Expr:
    return sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)


_BETA = Notation("betainc", partial(_incomplete_beta, sp.betainc))
_DENSITY = Notation("the normal density", _normal_pdf)

# By the letter, the number of subscripts and the number of arguments.
_NOTATIONS: dict[tuple[str, int, int], Notation | str] = {
    ("Gamma", 0, 1): "gamma",
    ("Gamma", 0, 2): "uppergamma",
    ("gamma", 0, 2): "lowergamma",
    ("P", 0, 2): "GammaP",
    ("B", 0, 2): "beta",
    ("beta", 0, 2): "beta",
    ("B", 0, 3): _BETA,
    ("B", 1, 2): _BETA,
    ("I", 1, 2): Notation(
        "the regularised beta", partial(_incomplete_beta, sp.betainc_regularized)
    ),
    ("psi", 0, 1): "digamma",
    ("Psi", 0, 1): "digamma",
    ("psi", 1, 1): "polygamma",
    ("zeta", 0, 1): "zeta",
    ("zeta", 0, 2): "zeta",
    ("Li", 1, 1): "polylog",
    ("I", 1, 1): "besseli",
    ("J", 1, 1): "besselj",
    ("K", 1, 1): "besselk",
    ("Y", 1, 1): "bessely",
    ("Q", 1, 2): "MarcumQ",
    ("E", 1, 1): "expint",
    ("E", 2, 1): "MittagLeffler",
    ("M", 0, 3): "1F1",
    ("W", 2, 1): "Wright",
    ("Phi", 0, 1): Notation("the normal distribution function", normal_cdf),
    ("Phi_bar", 0, 1): Notation("the normal tail", lambda z: normal_cdf(-z)),
    ("phi", 0, 1): _DENSITY,
    ("varphi", 0, 1): _DENSITY,
    ("delta", 0, 1): Notation("DiracDelta", dirac),
    ("H", 0, 1): "Heaviside",
    ("Theta", 0, 1): "Heaviside",
    ("log", 1, 1): Notation("log", lambda base, z: sp.log(z, base)),
}


FUNCTION_LETTERS = frozenset("fghFGH")
"""By custom these letters are functions, until they are declared to be symbols."""


def may_be_function(name: str) -> bool:
    """Whether a bracket after the symbol `name` could be read as its argument."""
    base = name.partition("_")[0]
    is_word = len(base) > 1 and base not in GREEK
    lettered = {
        letter
        for letter, subscripts, arguments in _NOTATIONS
        if arguments == 1 and ("_" in name) == bool(subscripts)
    }
    return (
        is_word
        or base in FUNCTION_LETTERS
        or base in lettered
        or name in lettered
        or name == "Phi_bar"
    )


def notations_of(name: Token, subscripts: int, arguments: int) -> list[Notation]:
    """The functions that `name` may stand for, given how many subscripts and arguments it has."""
    found = _NOTATIONS.get((name.base.removesuffix("_prime"), subscripts, arguments))
    if found is None:
        return []
    if found == "expint":
        return [_named(function) for function in _functions_called_e(name.subscript)]
    return [_named(found) if isinstance(found, str) else found]


def _functions_called_e(order: tuple[Token, ...]) -> list[str]:
    """E with a whole order is the exponential integral, and with α or ½ Mittag-Leffler's."""
    names = {
        token.text for token in order if token.kind is not Kind.SIGN and not token.text.isdigit()
    }
    is_fraction = any(token.is_sign("/", r"\frac") for token in order)
    if names & {"alpha", "beta"} or (is_fraction and not names):
        return ["MittagLeffler"]
    is_whole = names <= {"n", "m", "k"} and not is_fraction
    return ["expint"] if is_whole else ["expint", "MittagLeffler"]
