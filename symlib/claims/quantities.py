"""Quantities written as text, such as `FirstPassage(GammaProcess(a, b), M).lifetime.mean()`.

The text is read by the grammar of formulas, so it is never evaluated. Beyond the vocabulary of
formulas, it reaches only the callables that are listed here and the members that are marked as
`offered`, and only by `invoke`.
"""

import inspect
import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import sympy as sp

import symlib
from symlib.claims.calls import Quoted, invoke
from symlib.component import Component
from symlib.distributions import Distribution
from symlib.distributions.operations.composite import Composite
from symlib.errors import DomainError, ParseError, did_you_mean
from symlib.expressions import offering, symbols
from symlib.expressions.inputs import to_expr
from symlib.expressions.parsing import limits, parse, read
from symlib.expressions.parsing.builder import Builder
from symlib.expressions.parsing.scope import Deferred, Scope, symbol_name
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
    unbracketed,
)
from symlib.expressions.requirements import Requirement
from symlib.formula import Formula
from symlib.operations import require_variable
from symlib.processes import Process

_RESERVED = (
    *("Degenerate", "Uniform", "Exponential", "Gamma", "InverseGaussian", "LogNormal", "Pareto"),
    *("TruncatedPareto", "PhaseType", "Mixture", "Frechet", "Weibull"),
    *("Drift", "CompoundPoisson", "GammaProcess", "InverseGaussianProcess", "StableProcess"),
    *("Wiener", "Subordinator", "OrnsteinUhlenbeck", "FixedShock", "MixedProcess"),
    *("RenewalDamage", "FirstPassage", "TerminatingShocks", "ShockDegradation"),
    *("age_replacement", "invert", "laplace"),
)
_OF_LAWS = (
    *("Normal", "Poisson", "Binomial", "Geometric", "NegativeBinomial"),
    *("minimum", "maximum", "k_out_of_n", "order_statistic", "truncate", "compound", "mix"),
)
CALLABLES = (*_RESERVED, *_OF_LAWS, "Law", "Beta")
"""The public names that text may call. One that is not reserved is a symbol unless it is called."""

ATTRIBUTES = offering.NAMES
"""The attributes that text may take of what it builds, each marked where it is defined."""

_CURVES = ("sf", "cdf", "pdf", "hazard")
_FORMULA_VARIABLES = {"laplace": "s", "ppf": "q", "support": None}
_ARITHMETIC = {limits.add: operator.add, limits.multiply: operator.mul, limits.power: operator.pow}
_VARIABLES = {"t": symbols.t, "x": symbols.x, "s": symbols.s}


def read_quantity(text: str, names: Mapping[str, Any] | None = None) -> Formula | float:
    """The quantity that `text` describes: a Formula, or a float where only numerics give it.

    `names` declares symbols, abbreviations and models; any other symbol but `t`, `x` and `s` is
    then an error. Without it, every name is a positive symbol.
    """
    return as_quantity(read_value(text, names or {}, strict=names is not None), text)


def read_value(text: str, names: Mapping[str, Any], *, strict: bool, as_law: bool = False) -> Any:
    """What `text` describes, which may also be a law, a process, a model or a list.

    `Beta(a, b)` is Euler's function, unless a law is wanted in its place, or of the whole `as_law`.
    """
    used = (name for name in CALLABLES if name in _RESERVED or re.search(rf"{name}\W*\(", text))
    callables = {name: _Callable(name) for name in used if name != "Beta"}
    scope = Scope({**callables, **names}, strict=strict, objects=True)
    return read(_Interpreter(Source(text), scope, as_law))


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


@dataclass(frozen=True)
class Let(Deferred):
    """An abbreviation, with the way to read it where a law is wanted."""

    as_law: Callable[[], object]


@dataclass(frozen=True)
class LetFunction:
    """An abbreviation with arguments."""

    name: str
    parameters: tuple[str, ...]
    read: Callable[[Mapping[str, Any]], Any]
    """Gives its value for values of the parameters."""

    def __call__(self, *arguments: Any) -> Any:
        if len(arguments) != len(self.parameters):
            usage = f"{self.name}({', '.join(self.parameters)})"
            raise DomainError(f"{usage} is called with {len(arguments)} of them")
        given = dict(zip(self.parameters, map(_as_expression, arguments), strict=True))
        # Symbols go in afterwards, so that no sum or integral in the text captures one.
        exprs = {k: v for k, v in given.items() if isinstance(v, sp.Expr) and v.free_symbols}
        places = {name: _stand_in(f"<{self.name} {name}>", e) for name, e in exprs.items()}
        value = self.read(given | places)
        point = {places[name].name: expr for name, expr in exprs.items()}
        if isinstance(value, sp.Expr):
            return symbols.substitute(value, point)
        if isinstance(value, Formula):
            point = {name: expr for name, expr in point.items() if name in value._accepted_names}
        return value.subs(point) if point and isinstance(value, Formula | Component) else value


def _stand_in(name: str, value: sp.Expr) -> sp.Symbol:
    facts = ("positive", "nonnegative", "integer", "real")
    return sp.Symbol(name, **{fact: True for fact in facts if getattr(value, f"is_{fact}")})


class _Callable:
    """A public name of symlib, imported only if the text calls it."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __call__(self, *positional: Any, **named: Any) -> Any:
        return invoke(self.name, getattr(symlib, self.name), positional, named)


def _at_point(method: Any, positional: list[Any], named: dict[str, Any]) -> Any:
    """`sf(2)`, as SciPy has it, or `sf(t=2)`: a lifetime's function of t, or a law's of x."""
    law = method.__self__
    variable = law._variable.name if isinstance(law, Distribution) else "x"
    if (
        isinstance(law, Distribution)
        and len(positional) + len(named) == 1
        and named.keys() <= {variable, "at"}
    ):
        return invoke(method.__name__, method, [*positional, *named.values()], {})
    values = {**dict(zip([variable], positional, strict=False)), **named}
    return invoke("subs", method().subs, [values], {}) if values else method()


def _kind(value: Any) -> str:
    plain_words = {
        tuple: "list",
        _Callable: "function",
        LetFunction: "function",
        Quoted: "word",
        float: "number",
    }
    if isinstance(value, Composite):
        return "a law"
    name = plain_words.get(type(value), type(value).__name__)
    return f"{'an' if name[0] in 'AEIOU' else 'a'} {name}"


def _members(value: Any) -> list[str]:
    """The attributes of `value` that text may take. Only symlib's own objects have any."""
    if not type(value).__module__.startswith("symlib."):
        return []
    return offering.offered_by(value)


def _spelt_name(node: Node | None) -> str | None:
    """The name that `node` is, with or without quotes."""
    if isinstance(node, Text) and (name := symbol_name(node.text)).isidentifier():
        return name
    return node.token.text if isinstance(node, Name) else None


def _as_expression(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(_as_expression, value))
    return to_expr(value) if isinstance(value, Formula | float) else value


class _Interpreter(Builder):
    """A builder whose values may also be Formulas, floats, laws, processes and models."""

    def __init__(self, source: Source, scope: Scope, as_law: bool) -> None:
        super().__init__(source, scope)
        self.as_law = as_law
        self.requires: list[Requirement] = []  # of the Formulas in the open sum or integral

    def result(self, tree: Node) -> Any:
        return self._law(tree) if self.as_law else self.build(tree)

    def build(self, node: Node) -> Any:
        match node:
            case Text():
                return Quoted(node.text, partial(self._unquoted, node, self.bound))
            case Attribute():
                return self._attribute(node)
            case Call():
                return self._call(node)
            case Name(token=token) if self._is_own_variable(token.text):
                return _VARIABLES[token.text]
            case Group(is_list=True):
                return tuple(map(self._listed, node.items))
            case Bind():
                return self._with_requirements(node)
        return super().build(node)

    def expression(self, node: Node) -> sp.Expr:
        value = self.build(node)
        if not isinstance(value, Formula | float | sp.Expr):
            raise self.source.error(f"{_kind(value)} stands where a value is needed", node.position)
        self.requires += value.requires if isinstance(value, Formula) else ()
        return symbols.substitute(to_expr(value), self.bound)

    def apply(self, node: Apply, arguments: Sequence[Any]) -> Any:
        if any(isinstance(each, Process) for each in arguments):
            return self._combine_processes(node, arguments)
        if any(isinstance(each, Distribution) for each in arguments):
            pairs = zip(node.arguments, arguments, strict=True)
            operands = [v if isinstance(v, Distribution) else self._law(each) for each, v in pairs]
            return self._combine_laws(node, operands)
        apply = super().apply
        value = apply(node, _as_expression(tuple(arguments)))
        if not isinstance(value, sp.Expr) or any(isinstance(each, tuple) for each in arguments):
            return value
        if any(isinstance(each, Formula) for each in arguments):
            return Formula.combine(lambda *exprs: apply(node, exprs), *arguments)
        is_approximate = any(isinstance(each, float) for each in arguments)
        return float(value) if is_approximate and value.is_comparable else value

    def _unquoted(self, node: Text, bound: Mapping[str, sp.Expr]) -> Any:
        """A formula in quotes, which may use the symbols around it and need declare no others."""
        declared = {k: v for k, v in self.scope.values.items() if isinstance(v, sp.Symbol)}
        if node.text in ("True", "False"):
            return node.text == "True"
        return parse(node.text, {**_VARIABLES, **declared, **bound}, strict=False)

    def _is_own_variable(self, name: str) -> bool:
        return name in _VARIABLES and name not in self.bound and not self.scope.declares(name)

    def _with_requirements(self, node: Bind) -> sp.Expr | Formula:
        """A sum or an integral, under the conditions of the Formulas inside it."""
        outer = self.requires
        self.requires = []
        expr = super().build(node)
        kept = [each for each in self.requires if node.variable not in symbols.names_of(each.value)]
        self.requires = outer
        return Formula(expr, requires=kept) if kept else expr

    def _combine_processes(self, node: Apply, arguments: Sequence[Any]) -> Any:
        if node.function is limits.add and all(isinstance(v, Process) for v in arguments):
            return reduce(operator.add, arguments)
        if node.function is limits.multiply and len(arguments) == 2 and arguments[0] == -1:
            return -arguments[1]
        message = "a process can only be added to a process, or negated"
        raise self.source.error(message, node.position)

    def _combine_laws(self, node: Apply, operands: Sequence[Any]) -> Any:
        is_value = all(isinstance(v, Distribution | Formula | sp.Expr | float) for v in operands)
        is_exponent = node.function is limits.power and isinstance(operands[1], Distribution)
        if node.function not in _ARITHMETIC or not is_value or is_exponent:
            message = "a law takes only arithmetic; for any other function g, write X.map(g)"
            raise self.source.error(message, node.position)
        laws, others = sp.sift(operands, lambda v: isinstance(v, Distribution), binary=True)
        return reduce(_ARITHMETIC[node.function], [*laws, *map(to_expr, others)])

    def _law(self, node: Node) -> Any:
        """As `_listed`, in a place where `Beta(a, b)` is the law."""
        if isinstance(node, Group) and (node.is_list or node.bracket == "["):
            return tuple(map(self._law, node.items))
        match node := unbracketed(node):
            case Apply(label="Beta"):
                return _Callable("Beta")(*map(self._law, node.arguments))
            case Apply() if node.function in _ARITHMETIC:
                operands = [self._law(each) for each in node.arguments]
                is_law = any(isinstance(each, Distribution) for each in operands)
                return self._combine_laws(node, operands) if is_law else self.apply(node, operands)
            case Name(token=token) if token.text not in self.bound:
                if isinstance(let := self.scope.values.get(token.text), Let):
                    value = let.as_law()
                    return value if isinstance(value, Distribution) else self.build(node)
        return self.build(node)

    @contextmanager
    def _binding(self, variables: Mapping[str, sp.Expr]) -> Iterator[None]:
        outer, self.bound = self.bound, {**self.bound, **variables}
        try:
            yield
        finally:
            self.bound = outer

    def _attribute(self, node: Attribute) -> Any:
        owner = (
            self.build(node.owner)
            if node.name in ("subs", "diff")
            else self._law(unbracketed(node.owner))
        )
        owner = Formula(owner) if isinstance(owner, sp.Expr) else owner
        members = _members(owner)
        if node.name in members:
            return getattr(owner, node.name)
        hint = did_you_mean(node.name, members) or f"; it has {', '.join(members) or 'none'}"
        message = f"{_kind(owner)} has no attribute {node.name}{hint}"
        raise self.source.error(message, node.position)

    def _listed(self, node: Node) -> Any:
        """As `build`, but `[1]` is a list."""
        if isinstance(node, Group) and node.bracket == "[":
            return tuple(map(self._listed, node.items))
        return self.build(node)

    def _call(self, node: Call) -> Any:
        target = self.build(node.target)
        if isinstance(target, _Callable) and target.name in ("invert", "laplace"):
            return self._transform(node, target)
        if isinstance(target, Formula | sp.Expr):  # f(t=3) puts a value in
            target = (target if isinstance(target, Formula) else Formula(target)).subs
        if isinstance(target, _Callable):
            return self._construction(node, target)
        if isinstance(target, LetFunction):
            return target(*map(self.build, node.arguments))
        if not inspect.ismethod(target):
            raise self.source.error(f"{_kind(target)} cannot be called", node.position)
        takes_formula = target.__name__ in ("map", "expect")
        with self._binding({"x": sp.Symbol("x", real=True)} if takes_formula else {}):
            positional, named = self._arguments(node, self._listed)
        if target.__name__ in _CURVES and len(positional) <= 1:
            return _at_point(target, positional, named)
        if target.__name__ == "subs" and len(positional) == 2:
            positional = [{positional[0]: positional[1]}]
        return invoke(target.__name__, target, positional, named)

    def _construction(self, node: Call, target: _Callable) -> Any:
        """A law, a process or a model. The variables of `Law` and `mix` need no declaration."""
        keywords = [each for each in node.arguments if isinstance(each, Keyword)]
        parameters = list(inspect.signature(getattr(symlib, target.name)).parameters.values())
        by_name = {each.name: each for each in parameters}
        places = {id(each): p for each, p in zip(node.arguments, parameters, strict=False)}
        places |= {id(each.value): by_name[each.name] for each in keywords if each.name in by_name}

        def build(argument: Node) -> Any:
            parameter = places.get(id(argument))
            if target.name in _OF_LAWS or (
                parameter and "Distribution" in str(parameter.annotation)
            ):
                return self._law(argument)
            if (
                target.name == "Law"
                and parameter
                and (name := _FORMULA_VARIABLES.get(parameter.name, "x"))
            ):
                with self._binding({name: sp.Symbol(name, real=True)}):
                    return self._listed(argument)
            return self._listed(argument)

        drawn = {each.name: sp.Symbol(each.name, real=True) for each in keywords}
        with self._binding(drawn if target.name == "mix" else {}):
            for each in reversed(keywords) if target.name == "mix" else ():
                if isinstance(law := self._law(each.value), Distribution):
                    self.bound[each.name] = law._symbol_for_draws(each.name)
            positional, named = self._arguments(node, build)
        return target(*positional, **named)

    def _transform(self, node: Call, target: _Callable) -> Any:
        """`invert(F, s, t)` or `laplace(f, t, s)`, whose variables need no declaration."""
        names = ("s", "t") if target.name == "invert" else ("t", "s")
        given = dict(zip(names, node.arguments[1:], strict=False))
        given |= {each.name: each.value for each in node.arguments if isinstance(each, Keyword)}
        outer, self.bound = self.bound, dict(self.bound)
        for is_result, name in enumerate(names):
            text = _spelt_name(given.get(name))
            if text and not (is_result and (self.scope.declares(text) or text in outer)):
                self.bound[text] = sp.Symbol(text, **_VARIABLES[name].assumptions0)
        positional, named = self._arguments(node, self.build)
        self.bound = outer
        if target.name == "invert" and positional and isinstance(positional[0], Quoted):
            require_variable(to_expr(positional[0].read()), _spelt_name(given.get("s")) or "s")
        return target(*positional, **named)

    def _arguments(
        self, node: Call, build: Callable[[Node], Any]
    ) -> tuple[list[Any], dict[str, Any]]:
        """The values of the arguments, by position and by name."""
        positional: list[Any] = []
        named: dict[str, Any] = {}
        for argument in node.arguments:
            if not isinstance(argument, Keyword):
                positional.append(build(argument))
            elif argument.name in named:
                raise self.source.error(f"{argument.name} is given twice", argument.position)
            else:
                named[argument.name] = build(argument.value)
        return positional, named
