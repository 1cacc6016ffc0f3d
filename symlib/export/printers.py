"""Expressions as Python code for mpmath and for NumPy."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from symlib.errors import DomainError
from symlib.export import functions
from symlib.expressions.nodes import NumericalNode
from symlib.numerics.breakpoints import breakpoints, sift_impulses
from symlib.numerics.program import outermost_limit

_POINTWISE = (sp.Sum, sp.Product, sp.Integral, sp.RootSum)


def _in_full(call: sp.Function) -> tuple[sp.Basic, ...]:
    """The arguments, with those that may be left out put in."""
    name, arguments = type(call).__name__, call.args
    if name == "MittagLeffler":
        return (*(*arguments[:-1], sp.S.One, sp.S.One)[:3], arguments[-1])
    return (*arguments, sp.S.One)[:2] if name == "harmonic" else arguments


def _may_be_complex(expr: sp.Basic) -> bool:
    """Whether a part of `expr` may leave the real line although its symbols are real."""
    roots = (p.base for p in expr.atoms(sp.Pow) if not p.exp.is_integer)
    logarithms = (call.args[0] for call in expr.atoms(sp.log))
    others = expr.has(sp.I, sp.RootSum, sp.CRootOf, sp.asin, sp.acos, sp.atanh)
    return others or not all(base.is_nonnegative for base in (*roots, *logarithms))


class _CodePrinter(StrPrinter):
    """What the two languages share. `prefix` opens the names of a language's helpers."""

    prefix: str
    constants: Mapping[sp.Basic, str]

    def __init__(self, names: Mapping[sp.Symbol, str]) -> None:
        super().__init__()
        self.names = dict(names)

    def _print(self, expr: Any, **options: Any) -> str:
        if expr in self.constants:
            return self.constants[expr]
        if expr.is_Symbol:
            return self.names[expr]
        if isinstance(expr, sp.Tuple):
            return f"[{self._list(expr)}]"
        if isinstance(expr, sp.Function | sp.Min | sp.Max) and not expr.is_Piecewise:
            return self._function(expr)
        if isinstance(expr, sp.CRootOf):
            return self._root(expr)
        plain = (sp.Rational, sp.Add, sp.Mul, sp.Pow, sp.Piecewise, sp.Rel, sp.And, sp.Or)
        if isinstance(expr, plain + _POINTWISE):
            return super()._print(expr, **options)
        if isinstance(expr, NumericalNode):
            raise DomainError(
                f"the formula holds a numerical method ({type(expr).__name__}), which has no "
                "standalone source; call the Formula itself"
            )
        raise DomainError(f"{type(expr).__name__} cannot be exported")

    def _function(self, call: sp.Function) -> str:
        raise NotImplementedError

    def _root(self, root: sp.CRootOf) -> str:
        raise NotImplementedError

    def _list(self, items: Iterable[sp.Basic]) -> str:
        return ", ".join(map(self._print, items))

    def _lambda(self, variable: sp.Symbol, body: sp.Expr) -> str:
        return f"lambda {self.names[variable]}: {self._print(body)}"

    def _terms(self, body: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr) -> str:
        if low.is_infinite or high.is_infinite:
            raise DomainError("of infinite ranges, only a sum up to infinity can be exported")
        indices = f"{self.prefix}indices({self._list([low, high])})"
        return f"[{self._print(body)} for {self.names[index]} in {indices}]"

    def _print_Sum(self, total: sp.Sum) -> str:
        body, index, low, high = outermost_limit(total)
        if high is sp.oo and not low.is_infinite:
            return f"{self.prefix}series({self._lambda(index, body)}, {self._print(low)})"
        return f"sum({self._terms(body, index, low, high)})"

    def _print_Integral(self, integral: sp.Integral) -> str:
        body, variable, low, high = outermost_limit(integral)
        if any(impulse.has(variable) for impulse in body.atoms(sp.DiracDelta)):
            return f"({self._print(sift_impulses(body, variable, low, high))})"
        kinks = sp.Tuple(*breakpoints(body, variable))
        rest = self._list([low, high, kinks] if kinks else [low, high])
        return f"{self.prefix}integral({self._lambda(variable, body)}, {rest})"

    def _print_RootSum(self, total: sp.RootSum) -> str:
        term = self._lambda(total.fun.variables[0], total.fun.expr)
        return f"{self.prefix}root_sum({term}, [{self._list(total.poly.all_coeffs())}])"

    def _print_Relational(self, relation: sp.Rel) -> str:
        return f"({self._real(relation.lhs)} {relation.rel_op} {self._real(relation.rhs)})"

    def _real(self, expr: sp.Expr) -> str:
        return self._print(expr)

    def _print_And(self, condition: sp.And) -> str:
        return f"({' & '.join(map(self._print, condition.args))})"

    def _print_Or(self, condition: sp.Or) -> str:
        return f"({' | '.join(map(self._print, condition.args))})"

    def _print_Mul(self, product: sp.Expr) -> str:
        coefficient, factors = product.as_coeff_mul()
        top, bottom = [sp.Integer(abs(coefficient.p))], [sp.Integer(coefficient.q)]
        for factor in factors:
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                bottom.append(factor.base**-factor.exp)
            else:
                top.append(factor)
        numerator = self._factors([factor for factor in top if factor != 1] or [sp.S.One])
        denominator = [self._operand(factor) for factor in bottom if factor != 1]
        return "-" * bool(coefficient < 0) + "/".join(["*".join(numerator), *denominator])

    def _factors(self, factors: list[sp.Expr]) -> list[str]:
        return [self._operand(factor) for factor in factors]

    def _operand(self, expr: sp.Expr, *, of_power: bool = False) -> str:
        text = self._print(expr)
        is_loose = (
            expr.is_Add or expr.is_Mul or text.startswith("-") or (expr.is_Rational and expr.q > 1)
        )
        return f"({text})" if is_loose or (of_power and expr.is_Pow) else text

    def _power(self, power: sp.Pow) -> str:
        return "**".join(self._operand(part, of_power=True) for part in power.args)


class MpmathPrinter(_CodePrinter):
    """Code for single numbers, at mpmath's working precision."""

    prefix = "_mp_"
    constants = {  # noqa: RUF012
        sp.pi: "mpmath.pi",
        sp.E: "mpmath.e",
        sp.EulerGamma: "mpmath.euler",
        sp.Catalan: "mpmath.catalan",
        sp.GoldenRatio: "mpmath.phi",
        sp.I: "mpmath.j",
        sp.oo: "mpmath.inf",
        -sp.oo: "mpmath.ninf",
    }

    def body(self, expr: sp.Expr, arguments: Sequence[str]) -> list[str]:
        """The statements of a function that returns `expr`."""
        lines = [f"{name} = mpmath.mpmathify({name})" for name in arguments]
        finish = "_mp_real_if_close" if _may_be_complex(expr) else "mpmath.mpmathify"
        return [*lines, f"return +{finish}({self._print(expr)})"]

    def _function(self, call: sp.Function) -> str:
        return self.call(type(call).__name__, [self._print(each) for each in _in_full(call)])

    @staticmethod
    def call(name: str, arguments: Sequence[str]) -> str:
        """The code that calls a function by its name in SymPy."""
        if name not in functions.MPMATH:
            raise DomainError(f"the function {name} cannot be exported; call the Formula itself")
        return functions.MPMATH[name].format(*arguments, all=", ".join(arguments))

    def _root(self, root: sp.CRootOf) -> str:
        guess = complex(root.evalf(20))
        polynomial = f"lambda _z: mpmath.polyval([{self._list(root.poly.all_coeffs())}], _z)"
        start = guess if guess.imag else guess.real
        return f"mpmath.findroot({polynomial}, {start!r}, solver='newton')"

    def _print_Rational(self, number: sp.Rational) -> str:
        return f"{'-' * (number.p < 0)}mpmath.mpf({abs(number.p)})/{number.q}"

    def _factors(self, factors: list[sp.Expr]) -> list[str]:
        """Keep Python from dividing whole numbers in floats."""
        if len(factors) == 1 and factors[0].is_Integer:
            return [f"mpmath.mpf({factors[0]})"]
        return super()._factors(factors)

    def _print_Pow(self, power: sp.Pow) -> str:
        return (
            f"mpmath.sqrt({self._print(power.base)})"
            if power.exp == sp.S.Half
            else self._power(power)
        )

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        text = "mpmath.nan"
        for value, test in reversed(cases.args):
            chosen = self._print(value)
            text = chosen if test == sp.true else f"{chosen} if {self._print(test)} else {text}"
        return f"mpmath.mpmathify({text})"

    def _print_Sum(self, total: sp.Sum) -> str:
        text = super()._print_Sum(total)
        return f"mpmath.f{text}" if text.startswith("sum") else text

    def _print_Product(self, product: sp.Product) -> str:
        return f"mpmath.fprod({self._terms(*outermost_limit(product))})"


class NumpyPrinter(_CodePrinter):
    """Code for arrays of float64."""

    prefix = "_"
    constants = {  # noqa: RUF012
        sp.pi: "np.pi",
        sp.E: "np.e",
        sp.EulerGamma: "np.euler_gamma",
        sp.Catalan: repr(float(sp.Catalan)),
        sp.GoldenRatio: repr(float(sp.GoldenRatio)),
        sp.I: "1j",
        sp.oo: "np.inf",
        -sp.oo: "(-np.inf)",
    }

    def body(self, expr: sp.Expr, arguments: Sequence[str]) -> list[str]:
        """The statements of a function that returns `expr`."""
        lines = [f"{name} = np.asarray({name}) + 0.0" for name in arguments]
        value = self._print(expr)
        if expr.has(*_POINTWISE):
            listed = ", ".join(arguments)
            value = f"_each(lambda {listed}: {value}, {listed})" if arguments else value
        if _may_be_complex(expr):
            value = f"_real_if_close({value})"
        if expr.has(sp.Piecewise, *_POINTWISE):
            lines.append(
                'with np.errstate(all="ignore"):  # values that are not used may not exist'
            )
            return [*lines, f"    return np.asarray({value})[()] + 0.0"]
        return [*lines, f"return {value}"]

    def _real(self, expr: sp.Expr) -> str:
        text = self._print(expr)
        return f"_real_or_nan({text})" if _may_be_complex(expr) else text

    def _function(self, call: sp.Function) -> str:
        name, arguments = type(call).__name__, _in_full(call)
        if name == "log" and not arguments[0].is_nonnegative:
            return f"np.emath.log({self._print(arguments[0])})"
        is_positive = name in functions.NUMPY_POSITIVE and arguments[0].is_positive
        if name in functions.NUMPY:
            template, printed = functions.NUMPY[name], list(map(self._print, arguments))
        elif (name in functions.NUMPY_REAL or is_positive) and not call.has(sp.I):
            template = (functions.NUMPY_REAL | functions.NUMPY_POSITIVE)[name]
            printed = list(map(self._real, arguments))
        else:
            return self._by_mpmath(name, arguments)
        return template.format(*printed, all=", ".join(printed))

    def _by_mpmath(self, name: str, arguments: Sequence[sp.Basic]) -> str:
        leaves: list[sp.Expr] = []

        def slot(argument: sp.Basic) -> str:
            if isinstance(argument, sp.Tuple):
                return f"[{', '.join(map(slot, argument))}]"
            leaves.append(argument)
            return f"_{len(leaves)}"

        call = MpmathPrinter.call(name, [slot(argument) for argument in arguments])
        slots = ", ".join(f"_{n + 1}" for n in range(len(leaves)))
        return f"_by_mpmath(lambda {slots}: {call}, {self._list(leaves)})"

    def _root(self, root: sp.CRootOf) -> str:
        value = complex(root.evalf(20))
        return f"({value if value.imag else value.real!r})"

    def _print_Integer(self, number: sp.Integer) -> str:
        return str(number.p) if abs(number) < 2**31 else self._print_Rational(number)

    def _print_Rational(self, number: sp.Rational) -> str:
        if not 1e-300 < abs(number) < 1e300:
            raise DomainError("the formula holds a number beyond float64; export it for mpmath")
        is_short = max(abs(number.p), number.q) < 2**31
        return f"{number.p}/{number.q}" if is_short else repr(float(number))

    def _print_Mul(self, product: sp.Expr) -> str:
        coefficient, rest = product.as_coeff_Mul(rational=True)
        if max(abs(coefficient.p), coefficient.q) < 2**31:
            return super()._print_Mul(product)
        return f"{self._print(coefficient)}*{self._operand(rest)}"

    def _factors(self, factors: list[sp.Expr]) -> list[str]:
        """Join an exponential to a Bessel function or an erfc, so that neither overflows alone."""
        growth = [factor for factor in factors if isinstance(factor, sp.exp)]
        for factor in factors if growth else ():
            if isinstance(factor, sp.besseli | sp.besselk | sp.erfc) and not _may_be_complex(
                factor
            ):
                exponent = self._print(sp.Add(*(each.args[0] for each in growth)))
                rest = super()._factors([f for f in factors if f is not factor and f not in growth])
                return [*rest, self._scaled(factor, exponent)]
        return super()._factors(factors)

    def _scaled(self, call: sp.Function, exponent: str) -> str:
        z, arguments = self._operand(call.args[-1]), self._list(call.args)
        if isinstance(call, sp.besseli):
            return f"special.ive({arguments})*np.exp({exponent} + abs(np.real({z})))"
        if isinstance(call, sp.besselk):
            return f"special.kve({arguments})*np.exp({exponent} - {z})"
        return f"2*np.exp({exponent} + special.log_ndtr(-np.sqrt(2)*{z}))"

    def _print_Pow(self, power: sp.Pow) -> str:
        base, exponent = power.args
        module = "np" if base.is_nonnegative or exponent.is_integer else "np.emath"
        if exponent == sp.S.Half:
            return f"{module}.sqrt({self._print(base)})"
        return self._power(power) if module == "np" else f"np.emath.power({self._list(power.args)})"

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        text = "np.nan"
        for value, test in reversed(cases.args):
            chosen = self._print(value)
            text = chosen if test == sp.true else f"np.where({self._print(test)}, {chosen}, {text})"
        return text

    def _print_Product(self, product: sp.Product) -> str:
        return f"np.prod({self._terms(*outermost_limit(product))})"
