"""Expressions as LaTeX that `parse` reads back."""

import re
from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from symlib.expressions.parsing.alphabet import GREEK
from symlib.expressions.parsing.notation import may_be_function
from symlib.expressions.printing.preparation import inert, symbol_names


def to_latex(expr: sp.Basic) -> str:
    """`expr` as LaTeX, with every product and function written so that it has one reading."""
    return _LatexPrinter(expr).doprint(inert(expr))


_COMMANDS = frozenset(
    ["sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "log", "arg"]
)
_RENAMED = {
    **{name: rf"\{name}" for name in _COMMANDS},
    **{f"a{name}": rf"\arc{name}" for name in ("sin", "cos", "tan")},
    "Min": r"\min",
    "Max": r"\max",
    "re": r"\operatorname{Re}",
    "im": r"\operatorname{Im}",
}
# Functions that print as a letter: the letter, and how many arguments are its subscripts.
_LETTERS = {
    "gamma": ("Gamma", 0),
    "uppergamma": ("Gamma", 0),
    "lowergamma": ("gamma", 0),
    "beta": ("B", 0),
    "zeta": ("zeta", 0),
    "besseli": ("I", 1),
    "besselj": ("J", 1),
    "besselk": ("K", 1),
    "bessely": ("Y", 1),
    "MarcumQ": ("Q", 1),
}
_MARKS = {
    **{accent: rf"\{accent}{{{{{{}}}}}}" for accent in ("bar", "hat", "tilde")},
    "cal": r"\mathcal{{{}}}",
    "prime": "{}'",
    "star": "{}^{{*}}",
}
_OPERATORS = (sp.Sum, sp.Product, sp.Integral, sp.RootSum, sp.Limit, sp.Derivative, sp.Subs)


def _latex_word(word: str, font: str) -> str:
    if word in GREEK and word != "omicron":
        return f"\\{word}"
    return word if len(word) == 1 else f"\\{font}{{{word}}}"


def _latex_name(name: str) -> str:
    """A symbol in LaTeX. `mu1` and `mu_1` look alike, but an empty group tells them apart."""
    if name in ("e", "i", "pi"):
        return rf"\mathit{{{name}}}"
    stem = name.rstrip("0123456789")
    if stem != name and (stem in GREEK or len(stem) == 1):
        return _latex_word(stem, "mathit") + "_{{}" + name.removeprefix(stem) + "}"
    base, *parts = name.split("_")
    text = _latex_word(base, "mathit")
    while parts and parts[0] in _MARKS:
        text = _MARKS[parts.pop(0)].format(text)
    label = ",".join(parts).strip("{}")
    label = re.sub(r"[A-Za-z]\w*", lambda word: _latex_word(word[0], "mathrm"), label)
    return f"{text}_{{{label}}}" if label else text


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)"


class _LatexPrinter(LatexPrinter):
    def __init__(self, expr: sp.Basic) -> None:
        super().__init__()
        self.names = symbol_names(expr)
        self.bases = {name.partition("_")[0] for name in self.names.values()}
        self.euler = r"\mathrm{e}" if "e" in self.names.values() else "e"

    def _print(self, expr: Any, **options: Any) -> str:
        if isinstance(expr, sp.Function | sp.Min | sp.Max) and not expr.is_Piecewise:
            text = self._function(expr)
            return f"{_bracketed(text)}^{{{options['exp']}}}" if options.get("exp") else text
        if isinstance(expr, sp.NumberSymbol):
            known = {sp.E: self.euler, sp.pi: r"\pi", sp.EulerGamma: r"\gamma_{\mathrm{E}}"}
            return known.get(expr, rf"\mathrm{{{expr}}}")
        if expr is sp.I:
            return r"\mathrm{i}"
        return super()._print(expr, **options)

    def _list(self, items: Iterable[sp.Basic]) -> str:
        return ", ".join(map(self._print, items))

    def _operand(self, expr: sp.Expr) -> str:
        return _bracketed(self._print(expr)) if expr.is_Add else self._print(expr)

    def _base(self, expr: sp.Expr) -> str:
        """`expr`, ready to take a superscript or a factorial sign."""
        text = self._print(expr)
        is_atom = expr.is_Symbol or expr.is_NumberSymbol or (expr.is_Integer and expr >= 0)
        is_closed = isinstance(expr, sp.Function) and text.endswith((r"\right)", r"\right|"))
        is_plain = is_atom and not re.search("['^]", text)
        return (
            text if is_plain or (is_closed and not isinstance(expr, sp.exp)) else _bracketed(text)
        )

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return _latex_name(self.names.get(symbol, symbol.name))

    _print_Dummy = _print_Symbol

    def _print_Mul(self, product: sp.Expr) -> str:
        top: list[sp.Expr] = []
        bottom: list[sp.Expr] = []
        sign = ""
        for factor in product.as_ordered_factors():
            if factor.is_Number and factor.is_extended_negative:
                sign, factor = "" if sign else "- ", -factor
            if factor.is_Rational:
                top += [sp.Integer(factor.p)] * (factor.p != 1)
                bottom += [sp.Integer(factor.q)] * (factor.q != 1)
            elif factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                bottom.append(
                    factor.base
                    if factor.exp == -1
                    else sp.Pow(factor.base, -factor.exp, evaluate=False)
                )
            else:
                top.append(factor)
        if not bottom:
            return sign + (self._operand(top[0]) if len(top) == 1 else self._side_by_side(top))
        return rf"{sign}\frac{{{self._side_by_side(top)}}}{{{self._side_by_side(bottom)}}}"

    def _side_by_side(self, factors: list[sp.Expr]) -> str:
        if len(factors) < 2:
            return self._print(factors[0]) if factors else "1"
        factors = sorted(factors, key=lambda factor: isinstance(factor, _OPERATORS))
        text, name = "", ""
        for n, factor in enumerate(factors, 1):
            is_open = isinstance(factor, _OPERATORS) and n < len(factors)
            piece = _bracketed(self._print(factor)) if is_open else self._operand(factor)
            needs_dot = piece[0].isdigit() or (
                piece.startswith(r"\left(") and may_be_function(name)
            )
            needs_dot |= piece.startswith(r"\frac")
            text += (r" \cdot " if needs_dot else " ") * bool(text) + piece
            name = self.names.get(factor.as_base_exp()[0], "")
        return text

    def _print_Pow(self, power: sp.Pow) -> str:
        base, exponent = power.args
        if exponent.is_Rational and exponent < 0:
            return self._print_Mul(power)
        if exponent.is_Rational and exponent.p == 1 and exponent.q > 1 and not base.is_negative:
            degree = f"[{exponent.q}]" * (exponent.q > 2)
            return rf"\sqrt{degree}{{{self._print(base)}}}"
        if type(base).__name__ in _COMMANDS and exponent.is_Integer:
            return rf"\{type(base).__name__}^{{{exponent}}}{_bracketed(self._list(base.args))}"
        return f"{self._base(base)}^{{{self._print(exponent)}}}"

    def _function(self, call: sp.Function) -> str:
        name, arguments = type(call).__name__, call.args
        write = getattr(self, f"_write_{name}", None)
        if write is not None and (text := write(*arguments)):
            return text
        if name in _LETTERS:
            letter, count = _LETTERS[name]
            if letter not in self.bases or len(arguments) - count > 1:
                is_like_product = count == 1 and arguments[-1].is_Add
                head = rf"\mathrm{{{letter}}}" if is_like_product else _latex_name(letter)
                return self._lettered(head, arguments[:count], arguments[count:])
        head = _RENAMED.get(name, r"\operatorname{" + name.replace("_", r"\_") + "}")
        return head + _bracketed(self._list(arguments))

    def _lettered(
        self, letter: str, subscripts: Iterable[sp.Expr], arguments: Iterable[sp.Expr]
    ) -> str:
        below = self._list(subscripts)
        return letter + f"_{{{below}}}" * bool(below) + _bracketed(self._list(arguments))

    def _write_exp(self, z: sp.Expr) -> str:
        return f"{self.euler}^{{{self._print(z)}}}"

    def _write_HeldNumber(self, number: sp.Expr) -> str:
        return self._print(number)

    def _write_HeldPower(self, base: sp.Expr, exponent: sp.Expr) -> str:
        return f"{self._base(base)}^{{{self._print(exponent)}}}"

    def _write_Abs(self, z: sp.Expr) -> str:
        return rf"\left|{self._print(z)}\right|"

    def _write_floor(self, z: sp.Expr) -> str:
        return rf"\left\lfloor {self._print(z)} \right\rfloor"

    def _write_ceiling(self, z: sp.Expr) -> str:
        return rf"\left\lceil {self._print(z)} \right\rceil"

    def _write_factorial(self, n: sp.Expr) -> str:
        return f"{self._base(n)}!"

    def _write_binomial(self, n: sp.Expr, k: sp.Expr) -> str:
        return rf"\binom{{{self._print(n)}}}{{{self._print(k)}}}"

    def _write_polylog(self, order: sp.Expr, z: sp.Expr) -> str:
        return self._lettered(r"\operatorname{Li}", [order], [z])

    def _write_expint(self, order: sp.Expr, z: sp.Expr) -> str:
        return self._lettered(r"\operatorname{E}", [order], [z]) if order.is_Integer else ""

    def _write_polygamma(self, order: sp.Expr, z: sp.Expr) -> str:
        head = r"\psi" if order == 0 else rf"\psi^{{({self._print(order)})}}"
        return "" if "psi" in self.bases else self._lettered(head, [], [z])

    def _write_MittagLeffler(self, *arguments: sp.Expr) -> str:
        *orders, z = arguments
        return (
            self._lettered(r"\operatorname{E}", [*orders, sp.S.One][:2], [z])
            if len(orders) < 3
            else ""
        )

    def _write_hyper(self, top: sp.Tuple, bottom: sp.Tuple, z: sp.Expr) -> str:
        arguments = f"{self._list(top)}; {self._list(bottom)}; {self._print(z)}"
        return f"{{}}_{{{len(top)}}}F_{{{len(bottom)}}}{_bracketed(arguments)}"

    def _write_DiracDelta(self, z: sp.Expr, order: sp.Expr = sp.S.Zero) -> str:
        return "" if order else self._lettered(r"\operatorname{\delta}", [], [z])

    def _write_Heaviside(self, z: sp.Expr, at_zero: sp.Expr = sp.S.Half) -> str:
        if at_zero not in (0, 1):
            return self._lettered(r"\operatorname{H}", [], [z]) if at_zero == sp.S.Half else ""
        below = sp.Add(*(-term for term in sp.Add.make_args(z) if term.could_extract_minus_sign()))
        relation = r"\geq" if at_zero else ">"
        return rf"\mathbf{{1}}_{{\{{{self._print(z + below)} {relation} {self._print(below)}\}}}}"

    def _print_Tuple(self, items: sp.Tuple) -> str:
        return _bracketed(self._list(items) + "," * (len(items) == 1))

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        rows = (
            f"{self._print(value)} & "
            + (r"\text{otherwise}" if test == sp.true else rf"\text{{if }} {self._print(test)}")
            for value, test in cases.args
        )
        return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"

    def _print_Sum(self, total: sp.Sum | sp.Product) -> str:
        is_sum = isinstance(total, sp.Sum)
        text = self._operand(total.function)
        if not is_sum and total.function.is_Mul:
            text = _bracketed(text)
        for index, low, high in total.limits:
            scripts = f"_{{{self._print(index)}={self._print(low)}}}^{{{self._print(high)}}}"
            text = (r"\sum" if is_sum else r"\prod") + f"{scripts} {text}"
        return text

    _print_Product = _print_Sum

    def _print_Integral(self, integral: sp.Integral) -> str:
        text = self._operand(integral.function)
        for variable, *bounds in integral.limits:
            scripts = "_{{{}}}^{{{}}}".format(*map(self._print, bounds)) if len(bounds) == 2 else ""
            text = rf"\int{scripts} {text} \, \mathrm{{d}}{self._print(variable)}"
        return text

    def _print_RootSum(self, total: sp.RootSum) -> str:
        (z,) = total.fun.variables
        equation = self._print(total.poly.as_expr(z))
        return rf"\sum_{{{self._print(z)} \,:\, {equation} = 0}} {self._operand(total.fun.expr)}"

    def _print_ComplexRootOf(self, root: sp.CRootOf) -> str:
        return self._lettered(r"\operatorname{CRootOf}", [], [root.expr, sp.Integer(root.index)])
