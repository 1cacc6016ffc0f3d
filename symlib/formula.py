"""Formula: an expression that knows its derivation, evaluates accurately, and can be checked."""

import dataclasses
import operator
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from symlib.checking import Verdict, verify_by_route
from symlib.checking.routes import ExpressionRoute, Route, combined_route
from symlib.errors import AccuracyError, DomainError, SymlibError, did_you_mean
from symlib.export import to_source
from symlib.expressions import sizes
from symlib.expressions.binding import put
from symlib.expressions.inputs import (
    BySymbol,
    Parameter,
    by_name,
    digit_count,
    to_expr,
    whole_number,
    written_count,
)
from symlib.expressions.offering import offered
from symlib.expressions.parsing.vocabulary import slope
from symlib.expressions.printing import inert, to_latex
from symlib.expressions.requirements import Requirement, nonnegative
from symlib.expressions.steps import Step, Steps
from symlib.expressions.symbols import s, sorted_symbols, substitute, t, x
from symlib.numerics.arguments import as_arrays, as_point
from symlib.numerics.evaluate import evaluate_arrays, evaluate_precisely
from symlib.numerics.program import is_closed_form, symbols_of
from symlib.plotting import plot_curve
from symlib.transforms.partial_fractions import with_moving_roots
from symlib.transforms.removable import substitute_or_limit
from symlib.transforms.tidying import size

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_VARIABLES = frozenset(variable.name for variable in (t, x, s))
"""A function of one of these still takes it when it happens to be constant."""

_HIGHEST_ORDER = 1000
_MOST_DIFFERENTIATED = 20_000  # parts, over all the orders after the first


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Formula:
    """A SymPy expression, `expr`, with the `steps` that derived it and a second `route` to it.

    Values are given by keyword, or in one mapping keyed by name or symbol::

        decay = Formula("exp(-lambda*t)")
        decay({"lambda": 2}, t=[0, 1, 2])         # float64, ten significant digits
        decay.evalf(50, {"lambda": 2}, t="0.1")   # an mpmath number, fifty digits

    `requires` holds the conditions on the symbols, which each evaluation checks. `atoms` holds the
    (place, mass) pairs that a density leaves out, for its plot to mark.
    """

    expr: sp.Expr
    name: str
    steps: Steps
    requires: tuple[Requirement, ...]
    route: Route | None
    atoms: tuple[tuple[sp.Expr, sp.Expr], ...]

    def __init__(
        self,
        expr: Parameter,
        *,
        name: str = "",
        steps: Iterable[Step] = (),
        requires: Iterable[Requirement] = (),
        route: Route | None = None,
        atoms: Iterable[tuple[sp.Expr, sp.Expr]] = (),
    ) -> None:
        vars(self).update(
            expr=to_expr(expr, "a formula"),
            name=name,
            steps=Steps(steps),
            requires=tuple(dict.fromkeys(each for each in requires if each.value.free_symbols)),
            route=route,
            atoms=tuple(atoms),
        )

    @cached_property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        """The free symbols, by name."""
        return symbols_of(self.expr)

    @cached_property
    def is_closed_form(self) -> bool:
        """Whether the expression holds no integral, infinite sum or unevaluated transform."""
        return is_closed_form(self.expr)

    def __call__(self, values: BySymbol | None = None, /, **named: Any) -> Any:
        """The value in float64, right to ten significant digits. Arrays broadcast."""
        given = self._named(values, named, complete=True)
        arrays, exact = as_arrays(given, self.symbols, self.requires)
        return self._evaluated(lambda expr: evaluate_arrays(expr, arrays, exact)[()])

    def evalf(self, digits: int = 15, values: BySymbol | None = None, /, **named: Parameter) -> Any:
        """The value as an mpmath number, with `digits` right significant digits."""
        digits = digit_count(digits, is_closed_form=self.is_closed_form)
        point = as_point(self._named(values, named, complete=True), self.symbols, self.requires)
        return self._evaluated(lambda expr: evaluate_precisely(expr, point, digits))

    def _evaluated(self, evaluate: Callable[[sp.Expr], Any]) -> Any:
        """The value. A closed form that cancels beyond reach gives way to its defining integral."""
        try:
            return evaluate(self.expr)
        except AccuracyError:
            route = self.route
            if self.is_closed_form and isinstance(route, ExpressionRoute) and route.is_definition:
                with suppress(SymlibError):
                    return evaluate(route.expr)
            raise

    def __float__(self) -> float:
        value = self()
        if np.iscomplexobj(value):
            raise DomainError(f"the value is not real: it is {value}")
        return float(value)

    def verify(self, where: BySymbol | None = None) -> Verdict:
        """Compare the formula with its second route, at seeded points of its domain."""
        return verify_by_route(self.expr, self.route, requires=self.requires, where=where)

    @offered
    def subs(self, values: BySymbol | None = None, /, **named: Parameter) -> "Formula":
        """The formula with symbols replaced. At a removable singularity it takes the limit."""
        given = self._named(values, named, complete=False)
        point = {name: to_expr(value, name) for name, value in given.items()}
        for name in (name for name, value in point.items() if sizes.digits(value) > sizes.DIGITS):
            raise DomainError(f"{name} is beyond the limit of {sizes.DIGITS:,} digits")
        numbers = {name: value for name, value in point.items() if value.is_number}
        as_point(numbers, self.symbols, ())
        requires = [each.subs(point) for each in self.requires]
        for symbol in (each for each in self.symbols if each.is_nonnegative and each.name in point):
            if not point[symbol.name].is_extended_nonnegative:  # SymPy has relied on the sign
                requires.append(nonnegative(symbol.name, point[symbol.name]))
        expr = substitute_or_limit(self.expr, point)
        return self.replace(
            expr=expr,
            steps=(*self.steps, Step(f"Put {', '.join(f'{k} = {v}' for k, v in point.items())}")),
            requires=requires,
            route=self.route and self.route.subs(point),
            atoms=[(substitute(at, point), substitute(mass, point)) for at, mass in self.atoms],
        )

    @offered
    def diff(self, symbol: sp.Symbol | str, order: int = 1) -> "Formula":
        """The exact derivative with respect to a symbol, or to its name.

        As in SymPy, another of the formula's symbols in the place of `order` gives the mixed one.
        """
        (name,) = self._named({symbol: None}, {}, complete=False)
        if isinstance(order, sp.Symbol) and order in self.symbols:
            return self._differentiated([(name, 1), (order.name, 1)])
        if isinstance(order, str):
            order = written_count(order, "order")
        order = whole_number(order, "the order of a derivative")
        if order > _HIGHEST_ORDER:
            raise DomainError(f"a derivative's order is beyond the limit of {_HIGHEST_ORDER}")
        return self._differentiated([(name, order)])

    def _differentiated(self, orders: list[tuple[str, int]]) -> "Formula":
        def derivative(expr: sp.Expr) -> sp.Expr:
            for name, order in orders:
                expr = _derivative(expr, name, order)
            return expr

        route = self.route and self.route.through(derivative)
        expr = derivative(self.expr)
        names = " and ".join(name for name, _ in orders)
        steps = (*self.steps, Step(f"Differentiate with respect to {names}", expr))
        return Formula(expr, steps=steps, requires=self.requires, route=route)

    def replace(self, **changes: Any) -> "Formula":
        """A copy with other values for `name`, `steps`, `route` or any other field."""
        return dataclasses.replace(self, **changes)

    def after(self, *steps: Step) -> "Formula":
        """A copy whose derivation starts with these steps."""
        return self.replace(steps=(*steps, *self.steps))

    @staticmethod
    def combine(function: Callable[..., sp.Expr], *operands: Parameter) -> "Formula":
        """function(f₁, f₂, …) of the formulas' expressions, and the same of their routes."""
        formulas = [each if isinstance(each, Formula) else Formula(each) for each in operands]
        return Formula(
            function(*(each.expr for each in formulas)),
            steps=dict.fromkeys(step for each in formulas for step in each.steps),
            requires=(requirement for each in formulas for requirement in each.requires),
            route=combined_route(function, [(each.expr, each.route) for each in formulas]),
        )

    def plot(
        self, values: BySymbol | None = None, /, ax: "Axes | None" = None, **named: Any
    ) -> "Axes":
        """Draw the formula against the one symbol that is given an array, and mark its atoms.

        Keywords that name no symbol, such as `label` or `color`, go to Matplotlib.
        """
        names = self._accepted_names | _VARIABLES
        style = {key: named.pop(key) for key in list(named) if key not in names}
        given = self._named(values, named, complete=True)
        return plot_curve(self.expr, given, self(given), self.name, self.atoms, ax, style)

    def latex(self) -> str:
        """The expression as LaTeX, which `parse` reads back."""
        return to_latex(self.expr)

    def to_source(self, language: str = "numpy", name: str = "formula") -> str:
        """Standalone Python source of a function, for "numpy" or "mpmath"."""
        return to_source(self.expr, language, name)

    @cached_property
    def _accepted_names(self) -> frozenset[str]:
        """The symbols, with the model's parameters that have dropped out of the expression."""
        exprs = [self.expr, *(each.value for each in self.requires)]
        return frozenset(symbol.name for expr in exprs for symbol in symbols_of(expr))

    def _named(self, values: BySymbol | None, named: BySymbol, *, complete: bool) -> dict[str, Any]:
        given = by_name(values, named, known=self._accepted_names)
        known = sorted(self._accepted_names)
        for name in given.keys() - self._accepted_names - _VARIABLES:
            hint = did_you_mean(name, known) or f"; it takes {', '.join(known) or 'none'}"
            raise DomainError(f"the formula has no parameter {name}{hint}")
        missing = sorted({symbol.name for symbol in self.symbols} - given.keys())
        if complete and missing:
            raise DomainError(f"no value was given for {', '.join(missing)}")
        return given

    def __repr__(self) -> str:
        return f"Formula({self})"

    def __str__(self) -> str:
        return str(inert(self.expr))

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.latex()}$"

    def _sympy_(self) -> sp.Expr:
        return self.expr

    # With these, `symbol * formula` and `np.float64(2) * formula` are Formulas too.
    _op_priority = 20.0
    __array_ufunc__ = None

    def _with(self, operation: Callable[[Any, Any], Any], other: Parameter) -> "Formula":
        if getattr(other, "_op_priority", 0) > self._op_priority:  # a law, which makes a law of it
            return NotImplemented
        return Formula.combine(operation, self, other)

    def __neg__(self) -> "Formula":
        return Formula.combine(operator.neg, self)

    def __add__(self, other: Parameter) -> "Formula":
        return self._with(operator.add, other)

    def __radd__(self, other: Parameter) -> "Formula":
        return Formula.combine(operator.add, other, self)

    def __sub__(self, other: Parameter) -> "Formula":
        return self._with(operator.sub, other)

    def __rsub__(self, other: Parameter) -> "Formula":
        return Formula.combine(operator.sub, other, self)

    def __mul__(self, other: Parameter) -> "Formula":
        return self._with(operator.mul, other)

    def __rmul__(self, other: Parameter) -> "Formula":
        return Formula.combine(operator.mul, other, self)

    def __truediv__(self, other: Parameter) -> "Formula":
        return self._with(operator.truediv, other)

    def __rtruediv__(self, other: Parameter) -> "Formula":
        return Formula.combine(operator.truediv, other, self)

    def __pow__(self, other: Parameter) -> "Formula":
        return Formula.combine(operator.pow, self, other)

    def __rpow__(self, other: Parameter) -> "Formula":
        return Formula.combine(operator.pow, other, self)


def _derivative(expr: sp.Expr, name: str, order: int) -> sp.Expr:
    found = sorted_symbols(each for each in expr.free_symbols if each.name == name)
    if not found:
        return expr if order == 0 else sp.S.Zero
    expr = with_moving_roots(put(expr, dict.fromkeys(found, found[0])))
    work = -size(expr)
    for _ in range(order):
        if (work := work + size(expr)) > _MOST_DIFFERENTIATED:
            raise DomainError(
                f"the derivative is beyond the limit of {_MOST_DIFFERENTIATED:,} parts"
            )
        expr = slope(expr, found[0])
    return sp.factor_terms(expr) if order > 1 and not expr.has(sp.DiracDelta) else expr
