"""A formula as printed, which remembers that its decimals may have been rounded."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy as sp

from symlib.errors import ParseError
from symlib.expressions.inputs import to_expr
from symlib.expressions.parsing import parse, parse_with_numbers
from symlib.expressions.parsing.equations import without_name

_NUMBER = re.compile(
    r"""(?P<mantissa>[-+]?(?:\d+\.?\d*|\.\d+))
    (?:(?:[eE]|(?:\\times|\\cdot|[×·⋅*x])10(?:\^|\*\*|(?=-))[{(]?)(?P<exponent>[-+]?\d{1,4})[})]?)?
    (?P<percent>\\?%)?[.,;]?""",
    re.VERBOSE,
)
_DECORATION = re.compile(
    r"^[\s$&]*=|\s|[$~]|\\[,;:! ()\[\]]|\\(?:begin|end|label|tag)\*?\{[^{}]*\}"
)
_BOLD = re.compile(r"\\(?:mathbf|textbf|boxed)\{([^{}]*)\}")
_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴-⁹]+")
_MAX_DIGITS = 1000


@dataclass(frozen=True)
class Rounded:
    """A decimal that stands for any number which gives it when rounded or cut."""

    decimal: Decimal
    may_be_cut: bool = True

    @property
    def value(self) -> sp.Rational:
        """The decimal, read exactly."""
        return sp.Rational(Fraction(self.decimal))

    @property
    def unit(self) -> sp.Rational:
        """The worth of the last printed digit."""
        return sp.Integer(10) ** int(self.decimal.as_tuple().exponent)

    @property
    def digits(self) -> int:
        """The number of significant digits that were printed."""
        return len(self.decimal.as_tuple().digits)

    @property
    def is_exact(self) -> bool:
        """A whole number of one digit is a count, a limit or a total, and no rounded figure."""
        return self.unit == 1 and self.digits == 1

    def uncut(self) -> "Rounded":
        """The decimal, standing only for the numbers that give it when rounded."""
        return Rounded(self.decimal, may_be_cut=False)

    @property
    def bounds(self) -> tuple[sp.Rational, sp.Rational]:
        """Rounding may add half a unit to a number's size, and cutting may take a whole one."""
        below = self.unit if self.may_be_cut and self.value <= 0 else self.unit / 2
        above = self.unit if self.may_be_cut and self.value >= 0 else self.unit / 2
        return self.value - below, self.value + above


@dataclass(frozen=True)
class Printed:
    """The exact reading `expr` of something printed.

    If it is a bare decimal, that is `number`. If it holds decimals that may be rounded, `loose`
    is the same formula with the symbols of `rounded` in their places.
    """

    expr: sp.Expr
    number: Rounded | None = None
    loose: sp.Expr | None = None
    rounded: tuple[tuple[sp.Symbol, Rounded], ...] = ()

    def uncut(self) -> "Printed":
        """The reading in which the decimals of a formula were rounded, and none was cut."""
        return replace(self, rounded=tuple((z, number.uncut()) for z, number in self.rounded))

    def _sympy_(self) -> sp.Expr:
        return self.expr


def imaginary_unit(quantity: Iterable[sp.Expr]) -> dict[str, sp.Expr]:
    """The declaration of i as √−1, for a formula that is printed against a complex quantity."""
    return {"i": sp.I} if any(part.has(sp.I) for part in quantity) else {}


def read_printed(
    printed: Any, symbols: Mapping[str, Any] | None = None, *, strict: bool = True
) -> Printed:
    """Read text, a number, a SymPy expression or a Formula. `symbols` is as for `parse`."""
    if isinstance(printed, Printed):
        return printed
    if isinstance(printed, float | Decimal) and to_expr(printed, "printed").is_finite:
        printed = str(printed)
    if not isinstance(printed, str):
        return _read_expression(printed)
    printed = without_name(printed, symbols or ())
    if (decimal := _bare_decimal(printed)) is not None:
        return _read_number(Rounded(decimal))
    expr = parse(printed, symbols, strict=strict)
    rounded: dict[sp.Symbol, Rounded] = {}

    def placeholder(literal: str) -> sp.Expr:
        number = Rounded(Decimal(literal))
        if "." not in literal or number.digits < 2:  # 0.5 and 0.02 are meant exactly
            return number.value
        symbol = _stand_in(len(rounded), positive=True)
        rounded[symbol] = number
        return symbol

    try:
        loose = parse_with_numbers(printed, symbols, placeholder, strict=strict)
    except ParseError:  # a decimal stands where only a number may
        return Printed(expr)
    # The bounds of cases are not coefficients, and are taken as they stand.
    in_cases = {z for case in loose.atoms(sp.Rel, sp.Heaviside) for z in case.free_symbols}
    loose = loose.xreplace({z: rounded[z].value for z in in_cases & rounded.keys()})
    used = tuple(item for item in rounded.items() if loose.has(item[0]))
    return Printed(expr, None, loose, used) if used else Printed(expr)


def _stand_in(index: int, **assumptions: bool) -> sp.Symbol:
    return sp.Symbol(f"<decimal {index}>", **assumptions)


def _read_number(number: Rounded) -> Printed:
    if number.unit != 1:
        symbol = _stand_in(0, real=True)
        return Printed(number.value, number, symbol, ((symbol, number),))
    # Against a quantity that varies, a bare 0 or 1 states an identity and lacks no point.
    return Printed(number.value, number if abs(number.value) > 1 else None)


def _read_expression(printed: Any) -> Printed:
    expr = to_expr(printed, "printed")
    if isinstance(printed, sp.Float):
        return read_printed(float(printed))
    floats = sp.ordered(printed.atoms(sp.Float)) if isinstance(printed, sp.Expr) else ()
    numbers = {each: Rounded(Decimal(repr(float(each))).normalize()) for each in floats}
    inexact = [each for each, number in numbers.items() if number.digits > 1 and number.unit < 1]
    symbols = {each: _stand_in(i, real=True) for i, each in enumerate(inexact)}
    if not symbols:
        return Printed(expr)
    rounded = tuple((symbol, numbers[each]) for each, symbol in symbols.items())
    return Printed(expr, None, to_expr(printed.xreplace(symbols)), rounded)


def _bare_decimal(text: str) -> Decimal | None:
    if len(text) > _MAX_DIGITS or re.search(r"\d\s+\d", text):
        return None
    text = _SUPERSCRIPT.sub(
        lambda match: "^" + match[0], _BOLD.sub(r"\1", _DECORATION.sub("", text))
    )
    match = _NUMBER.fullmatch(re.sub("[−–]", "-", unicodedata.normalize("NFKC", text)))
    if match is None:
        return None
    exponent = int(match["exponent"] or 0) - 2 * bool(match["percent"])
    return Decimal(f"{match['mantissa']}e{exponent}")
