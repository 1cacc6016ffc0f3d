"""Quantities written as text, such as `FirstPassage(GammaProcess(a, b), M).lifetime.mean()`.

The text is read by the grammar of formulas, so it is never evaluated. Beyond the vocabulary of
formulas, it reaches only the callables and attributes that are listed here.
"""

import inspect
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

import sympy as sp

import symlib
from symlib.errors import DomainError, ParseError, SymlibError
from symlib.expressions import symbols
from symlib.expressions.parsing import limits, read
from symlib.expressions.parsing.builder import Builder
from symlib.expressions.parsing.scope import Scope, nearest
from symlib.expressions.parsing.tokens import Source
from symlib.expressions.parsing.tree import (
    Apply,
    Attribute,
    Bind,
    Call,
    Group,
    Keyword,
    Name,
    Node,
    Text,
)
from symlib.formula import Formula

CALLABLES = (
    # laws
    "Degenerate Uniform Exponential Gamma InverseGaussian LogNormal Pareto TruncatedPareto "
    "PhaseType Mixture Frechet "
    # processes
    "Drift CompoundPoisson GammaProcess InverseGaussianProcess StableProcess Wiener Subordinator "
    "OrnsteinUhlenbeck FixedShock "
    # models and operations
    "RenewalDamage FirstPassage TerminatingShocks ShockDegradation age_replacement invert laplace"
).split()

ATTRIBUTES = (
    # formulas, laws and lifetimes
    "subs diff lifetime sf cdf pdf pmf hazard mean var std moment laplace ppf "
    # processes
    "at starting_at time_changed cumulant laplace_exponent characteristic_exponent levy_density "
    # models
    "joint_transform probability covariance failure_damage pre_failure_time pre_failure_damage "
    "shock_count survival_transform moment_transform "
    # age replacement
    "age cost_rate cost_rate_at"
).split()

_VARIABLES = {"t": symbols.t, "x": symbols.x, "s": symbols.s}


def read_quantity(text: str, names: Mapping[str, Any] | None = None) -> Formula | float:
    """The quantity that `text` describes: a Formula, or a float where only numerics give it.

    `names` declares symbols, abbreviations and models; any other symbol but `t`, `x` and `s` is
    then an error. Without it, every name is a positive symbol.
    """
    return as_quantity(read_value(text, names or {}, strict=names is not None), text)


def read_value(text: str, names: Mapping[str, Any], *, strict: bool) -> Any:
    """What `text` describes, which may also be a law, a process, a model or a list."""
    callables = {name: _Callable(name) for name in CALLABLES}
    scope = Scope({**callables, **names}, strict=strict, objects=True)
    return read(_Interpreter(Source(text), scope))


def as_quantity(value: Any, text: str) -> Formula | float:
    """`value`, which `text` described, as something that a printed formula could equal."""
    if isinstance(value, float | Formula):
        return value
    if isinstance(value, sp.Expr):
        return Formula(value)
    if inspect.ismethod(value):
        raise ParseError(f"{value.__name__} must be called: add ()", text, len(text))
    members = ", ".join(f".{name}" for name in _members(value))
    advice = f"; go on with one of {members}" if members else ""
    raise ParseError(f"this is {_kind(value)}, not a quantity{advice}", text, len(text))


class _Callable:
    """A public name of symlib, imported only if the text calls it."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __call__(self) -> Callable[..., Any]:
        return getattr(symlib, self.name)


def _kind(value: Any) -> str:
    name = {tuple: "list", _Callable: "function", str: "word"}.get(
        type(value), type(value).__name__
    )
    return f"{'an' if name[0] in 'AEIOU' else 'a'} {name}"


def _members(value: Any) -> list[str]:
    """The listed attributes that `value` has. Only symlib's own objects have any."""
    if not type(value).__module__.startswith("symlib."):
        return []
    return [name for name in ATTRIBUTES if hasattr(type(value), name) or name in vars(value)]


def _is_formula(value: Any) -> bool:
    return isinstance(value, sp.Basic | Formula | float)


class _Interpreter(Builder):
    """A builder whose values may also be Formulas, floats, laws, processes and models."""

    def result(self, tree: Node) -> Any:
        return self.build(tree)

    def build(self, node: Node) -> Any:
        match node:
            case Text():
                return node.text
            case Attribute():
                return self._attribute(node)
            case Call():
                return self._call(node)
            case Name(token=token) if token.text in _VARIABLES and token.text not in self.bound:
                return (
                    super().build(node)
                    if self.scope.declares(token.text)
                    else _VARIABLES[token.text]
                )
            case Group(is_list=True):
                return tuple(map(self._argument, node.items))
            case Bind():
                return self._with_requirements(node)
        return super().build(node)

    def expression(self, node: Node) -> sp.Expr:
        value = self.build(node)
        if isinstance(value, Formula):
            self.requires += value.requires
        if isinstance(value, Formula | float | sp.Expr):
            return symbols.substitute(symbols.to_expr(value), self.bound)
        raise self.source.error(f"{_kind(value)} stands where a value is needed", node.position)

    requires: tuple[Any, ...] = ()

    def _with_requirements(self, node: Bind) -> sp.Expr | Formula:
        """A sum or an integral, under the conditions of the Formulas inside it."""
        outer, self.requires = self.requires, ()
        expr = super().build(node)
        kept = [each for each in self.requires if node.variable not in symbols.names_of(each.value)]
        self.requires = outer
        return Formula(expr, requires=kept) if kept else expr

    def apply(self, node: Apply, arguments: Sequence[Any]) -> Any:
        if any(isinstance(value, symlib.Process) for value in arguments if not _is_formula(value)):
            return self._combine_processes(node, arguments)
        if not all(map(_is_formula, arguments)) or not any(
            isinstance(v, Formula | float) for v in arguments
        ):
            return super().apply(node, _expressions(arguments))
        function = partial(_applied, super().apply, node)
        if any(isinstance(value, Formula) for value in arguments):
            is_value = isinstance(function(*_expressions(arguments)), sp.Expr)
            return (
                Formula.combine(function, *arguments)
                if is_value
                else function(*_expressions(arguments))
            )
        value = function(*_expressions(arguments))
        return (
            float(value)
            if isinstance(value, sp.Expr) and value.is_number and value.is_extended_real
            else value
        )

    def _combine_processes(self, node: Apply, arguments: Sequence[Any]) -> Any:
        if node.function is limits.add and all(isinstance(v, symlib.Process) for v in arguments):
            return reduce(operator.add, arguments)
        if node.function is limits.multiply and len(arguments) == 2 and arguments[0] == -1:
            return -arguments[1]
        message = "a process can only be added to a process, or negated"
        raise self.source.error(message, node.position)

    def _attribute(self, node: Attribute) -> Any:
        owner = self.build(node.owner)
        if isinstance(owner, sp.Expr):
            owner = Formula(owner)
        members = _members(owner)
        if node.name not in members:
            hint = "".join(f"; did you mean {near}?" for near in nearest(node.name, members))
            hint = hint or f"; it has {', '.join(members) or 'none'}"
            raise self.source.error(
                f"{_kind(owner)} has no attribute {node.name}{hint}", node.position
            )
        value = getattr(owner, node.name)
        return float(value) if isinstance(value, float) else value

    def _argument(self, node: Node) -> Any:
        """As `build`, but `[1]` is a list."""
        if isinstance(node, Group) and node.bracket == "[":
            return tuple(map(self._argument, node.items))
        return self.build(node)

    def _call(self, node: Call) -> Any:
        target = self.build(node.target)
        if isinstance(target, _Callable):
            name, function = target.name, target()
        elif inspect.ismethod(target):
            name, function = target.__name__, target
        elif isinstance(target, Formula | sp.Expr):
            name, function = (
                "subs",
                (target if isinstance(target, Formula) else Formula(target)).subs,
            )
        else:
            raise self.source.error(f"{_kind(target)} cannot be called", node.position)
        positional, named = self._arguments(node, name if isinstance(target, _Callable) else "")
        if name == "subs" and len(positional) == 2:
            positional = [{positional[0]: positional[1]}]
        signature = inspect.signature(function)
        try:
            signature.bind(*positional, **named)
        except TypeError as error:
            usage = f"{name}({', '.join(signature.parameters)})"
            raise self.source.error(f"{usage} is called wrongly: {error}", node.position) from None
        try:
            value = function(*positional, **named)
        except SymlibError:
            raise
        except (TypeError, AttributeError) as error:
            raise DomainError(f"{name} cannot take these arguments: {error}") from error
        return float(value) if isinstance(value, float) else value

    def _arguments(self, node: Call, name: str) -> tuple[list[Any], dict[str, Any]]:
        """The arguments' values. A transform binds its variable, and may name a new one."""
        outer = self.bound
        variables = [
            each.token.text if isinstance(each, Name) else "" for each in node.arguments[1:3]
        ]
        if name in ("invert", "laplace"):
            kinds = [{}, {"positive": True}][:: 1 if name == "invert" else -1]
            fresh = {
                v: sp.Symbol(v, **kind) for v, kind in zip(variables, kinds, strict=False) if v
            }
            if variables[1:] and self.scope.declares(variables[1]):
                del fresh[variables[1]]
            self.bound = {**outer, **fresh}
        positional: list[Any] = []
        named: dict[str, Any] = {}
        for argument in node.arguments:
            if not isinstance(argument, Keyword):
                positional.append(self._plain(argument, name))
            elif argument.name in named:
                raise self.source.error(f"{argument.name} is given twice", argument.position)
            else:
                named[argument.name] = self._plain(argument.value, name)
        self.bound = outer
        return positional, named

    def _plain(self, node: Node, function: str) -> Any:
        """An argument as Python code would give it, where orders and counts are ints."""
        value = self.build(node) if function in ("invert", "laplace") else self._argument(node)
        if isinstance(value, sp.logic.boolalg.BooleanAtom):
            return bool(value)
        return int(value) if isinstance(value, sp.Integer) else value


def _expressions(values: Sequence[Any]) -> list[Any]:
    return [
        tuple(_expressions(value))
        if isinstance(value, tuple)
        else symbols.to_expr(value)
        if isinstance(value, Formula | float)
        else value
        for value in values
    ]


def _applied(apply: Callable[[Apply, Sequence[Any]], Any], node: Apply, *arguments: Any) -> Any:
    return apply(node, arguments)
