"""A tree to SymPy: names are looked up, and operations carried out within the limits."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import sympy as sp
from mpmath.libmp import NoConvergence
from sympy.polys.polyerrors import BasePolynomialError

from symlib.errors import ParseError, did_you_mean
from symlib.expressions.binding import unliftable
from symlib.expressions.parsing import limits, vocabulary
from symlib.expressions.parsing.names import label_of
from symlib.expressions.parsing.scope import Scope, is_function
from symlib.expressions.parsing.tokens import Font, Source, Token
from symlib.expressions.parsing.tree import (
    Apply,
    Bind,
    Call,
    Group,
    Literal,
    Name,
    Node,
    Number,
    indexed_by,
)
from symlib.expressions.symbols import substitute

_TAKE_CONDITIONS = (sp.And, sp.Or, sp.Not, vocabulary.indicator)
_TAKE_LISTS = ("Piecewise", "the cases", "Derivative", "diff", "the derivative", "hyper", "meijerg")
_SYMPY_FAULTS = (TypeError, ValueError, AttributeError, NotImplementedError, BasePolynomialError)
_IMAGINARY = r"; the imaginary unit is \mathrm{i} or sqrt(-1)"


class Builder:
    """Builds the value of a tree. `number` turns each written number into an expression."""

    def __init__(
        self, source: Source, scope: Scope, number: Callable[[str], sp.Expr] = sp.Rational
    ) -> None:
        self.source, self.scope, self.number = source, scope, number
        self.bound: dict[str, sp.Expr] = {}
        self.terms = 0
        self.written: set[str] = set()

    def whole(self, tree: Node) -> Any:
        """The value of a whole formula."""
        self.written = {token.text for token in tree.names()}
        return self.result(tree)

    def result(self, tree: Node) -> Any:
        """The value of the root of the tree."""
        return self.expression(tree)

    def expression(self, node: Node) -> sp.Expr:
        """The value of `node`, which must be a number or a formula."""
        value = self.build(node)
        if not isinstance(value, sp.Expr) or isinstance(value, sp.Lambda):
            kind = (
                "list"
                if isinstance(value, tuple)
                else "function"
                if is_function(value)
                else "condition"
            )
            raise self.source.error(f"a {kind} stands where a value is needed", node.position)
        return value

    def build(self, node: Node) -> Any:
        """The value of `node`: an expression, a condition, or a tuple of them."""
        match node:
            case Number():
                return self.number(node.text)
            case Literal():
                return node.value
            case Name():
                return self._name(node.token)
            case Group(is_list=False):
                return self.build(node.items[0])
            case Group():
                return tuple(self.build(item) for item in node.items)
            case Apply():
                return self.apply(node, [self.build(argument) for argument in node.arguments])
            case Bind():
                with self.guarding(node, f"the {node.kind.rstrip('+-')}"):
                    return self._checked(self._bind(node))
            case Call():
                with self.guarding(node, "this function"):
                    return self.build(node.target)(*map(self.expression, node.arguments))
        raise self.source.error("this has no meaning in a formula", node.position)

    def apply(self, node: Apply, arguments: Sequence[Any]) -> Any:
        """The function of `node` at the values of its arguments."""
        for child, value in zip(node.arguments, arguments, strict=True):
            is_value = isinstance(value, sp.Expr) and not isinstance(value, sp.Lambda)
            if node.function in _TAKE_CONDITIONS:
                if not isinstance(value, sp.logic.boolalg.Boolean) or is_value:
                    raise self.source.error("a condition such as x < 1 is needed", child.position)
            elif not is_value and not (isinstance(value, tuple) and node.label in _TAKE_LISTS):
                self.expression(child)
        with self.guarding(node, node.label):
            return self._checked(limits.call(node.function, arguments))

    @contextmanager
    def guarding(self, node: Node, label: str) -> Iterator[None]:
        """Report a refusal, or SymPy's complaint about its arguments, at the place of `node`."""
        try:
            yield
        except limits.Refusal as refusal:
            raise self.source.error(str(refusal), node.position) from None
        except ParseError:
            raise
        except (ArithmeticError, MemoryError, NoConvergence):
            message = f"{label} holds a number that is too extreme to work with"
            raise self.source.error(message, node.position) from None
        except _SYMPY_FAULTS as fault:
            reason = " ".join(str(fault).split())
            if "argument" in reason:
                reason = "the number or the kind of its arguments is wrong"
            raise self.source.error(f"{label} cannot be formed: {reason}", node.position) from None

    def _checked(self, value: Any) -> Any:
        if value is sp.nan or value is sp.zoo or isinstance(value, sp.AccumBounds):
            raise limits.Refusal("this has no value: it divides by zero, or meets a pole or ∞ - ∞")
        if isinstance(value, sp.Expr) and limits.digits(value.as_coeff_Mul()[0]) > limits.DIGITS:
            raise limits.Refusal(limits.TOO_MANY_DIGITS)
        return value

    def _name(self, token: Token) -> Any:
        if token.constant is not None and token.font is Font.UPRIGHT:
            return token.constant
        name = token.text
        if name in self.bound:
            return self.bound[name]
        if token.subscript and not self.scope.declares(name):
            name = self._indexed(token)
        declared = self.scope.declared_as(name)
        # Two spellings in one formula, such as \phi and \varphi, are two symbols.
        if declared is not None and (name == declared or not self._is_second_shape(name, declared)):
            return self._declared(self.scope.value(declared))
        if token.constant is sp.nan:
            raise self.source.error(f"{name} is not a number", token.start)
        if token.constant is not None:
            return token.constant
        if self.scope.strict:
            raise self._undeclared(name, token)
        return sp.Symbol(name, positive=True)

    def _is_second_shape(self, name: str, declared: str) -> bool:
        shapes = name.startswith("var") != declared.startswith("var")
        return shapes and declared in self.written

    def _declared(self, value: Any) -> Any:
        """A declared value, with any bound variable that it names taken as that variable."""
        if not self.bound or not isinstance(value, sp.Expr):
            return value
        return substitute(value, self.bound)

    def _indexed(self, token: Token) -> str:
        """The name of `x_k` while k has a value."""
        values = {
            index: value
            for index, value in self.bound.items()
            if value.is_integer and indexed_by(token, index)
        }
        if not values:
            return token.text
        if all(value.is_Integer for value in values.values()):
            return token.base + label_of(token.subscript, values)
        message = f"{token.text} changes with its subscript, which needs whole numbers as limits"
        raise self.source.error(message, token.start)

    def _undeclared(self, name: str, token: Token) -> ParseError:
        names = [n for n, value in self.scope.values.items() if not is_function(value)]
        if len(name) > 1 and all(letter in names for letter in name):
            hint = f"; did you mean {'*'.join(name)}?"
        else:
            listed = f"; the symbols are {', '.join(sorted(names))}" if names else ""
            hint = did_you_mean(name, names) or listed
        hint += _IMAGINARY if name in ("i", "I", "j") and not hint.endswith("?") else ""
        return self.source.error(f"the symbol {name} is not declared{hint}", token.start)

    def _within(self, node: Bind, value: sp.Expr, part: Node, read: Callable[[Node], Any]) -> Any:
        outer = self.bound
        self.bound = {**outer, node.variable: value}
        try:
            return read(part)
        finally:
            self.bound = outer

    def _bind(self, node: Bind) -> sp.Expr:
        def body(variable: sp.Expr) -> sp.Expr:
            return self._within(node, variable, node.body, self.expression)

        if node.kind == "roots":
            z = sp.Dummy(node.variable)
            polynomial = self._within(node, z, node.limits[0], self.expression)
            return sp.RootSum(limits.polynomial(polynomial, z), sp.Lambda(z, body(z)), z)
        bounds = [self.expression(limit) for limit in node.limits]
        if node.kind in ("sum", "product"):
            return self._series(node, *bounds)
        if node.kind == "root":
            z = sp.Dummy(node.variable)
            return sp.CRootOf(limits.polynomial(body(z), z), *bounds)
        if node.kind == "substitution":
            z = sp.Dummy(node.variable, real=bounds[0].is_real)
            return limits.substitute(body(z), z, *bounds)
        if node.kind == "integral":
            is_positive = all(bound.is_extended_nonnegative for bound in bounds)
            x = sp.Symbol(node.variable, **{"positive" if is_positive else "real": True})
            return sp.Integral(_summable(body(x), x, sp.Integral), (x, *bounds))
        # A limit is from both sides unless it says otherwise, or the symbol has only one side.
        declared, (point,) = self.scope.value(node.variable), bounds
        is_positive = not isinstance(declared, sp.Symbol) or declared.is_nonnegative
        is_one_sided = point.is_infinite or (point == 0 and is_positive)
        side = node.kind.removeprefix("limit") or ("+" if is_one_sided else "+-")
        x = sp.Symbol(node.variable, real=True)
        return sp.Limit(body(x), x, point, side)

    def _series(self, node: Bind, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        is_sum = node.kind == "sum"
        identity = sp.S.Zero if is_sum else sp.S.One

        def term(index: sp.Expr) -> sp.Expr:
            holds = (
                sp.true
                if node.condition is None
                else self._within(node, index, node.condition, self.build)
            )
            if holds is sp.false:
                return identity
            value = self._within(node, index, node.body, self.expression)
            return sp.Piecewise((value, holds), (identity, True))

        is_counted = low.is_Integer and high.is_Integer
        is_indexed = any(indexed_by(token, node.variable) for token in node.body.names())
        # SymPy takes a range that runs backwards as minus a sum; in print it is empty.
        if is_counted and (is_indexed or high < low):
            self.terms += max(0, int(high - low) + 1)
            if self.terms > limits.TERMS:
                raise limits.Refusal(f"the terms are beyond the limit of {limits.TERMS:,}")
            terms = [term(sp.Integer(k)) for k in range(low, high + 1)]
            return limits.add(*terms) if is_sum else limits.multiply(*terms)
        sign = (
            {"positive": True}
            if low.is_positive
            else {"nonnegative": True}
            if low.is_nonnegative
            else {}
        )
        k = sp.Symbol(node.variable, integer=True, **sign)
        loop = sp.Sum if is_sum else sp.Product
        return loop(_summable(term(k), k, loop), (k, low, high))


def _summable(body: sp.Expr, variable: sp.Symbol, loop: Any) -> sp.Expr:
    if isinstance(body, loop):  # SymPy joins the two, and so lifts nothing out of the inner one
        return loop(unliftable(body.function, variable), *body.limits)
    return unliftable(body, variable)
