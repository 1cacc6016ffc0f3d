"""Quantities written as text, such as `FirstPassage(GammaProcess(a, b), M).lifetime.mean()`.

The text is read by the grammar of formulas, so it is never evaluated. Beyond the vocabulary of
formulas, it reaches only the callables and attributes that are listed here, and only by `invoke`.
"""

import inspect
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

import sympy as sp

import symlib
from symlib.claims.calls import Quoted, invoke
from symlib.errors import ParseError, did_you_mean
from symlib.expressions import symbols
from symlib.expressions.inputs import to_expr
from symlib.expressions.parsing import limits, parse, read
from symlib.expressions.parsing.builder import Builder
from symlib.expressions.parsing.scope import Scope, symbol_name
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
from symlib.expressions.requirements import Requirement
from symlib.formula import Formula
from symlib.models.lifetime import Lifetime
from symlib.operations import require_variable
from symlib.processes import Process

CALLABLES = (
    *("Degenerate", "Uniform", "Exponential", "Gamma", "InverseGaussian", "LogNormal", "Pareto"),
    *("TruncatedPareto", "PhaseType", "Mixture", "Frechet", "Weibull"),
    *("Drift", "CompoundPoisson", "GammaProcess", "InverseGaussianProcess", "StableProcess"),
    *("Wiener", "Subordinator", "OrnsteinUhlenbeck", "FixedShock", "MixedProcess"),
    *("RenewalDamage", "FirstPassage", "TerminatingShocks", "ShockDegradation"),
    *("age_replacement", "invert", "laplace"),
)
"""The public names that text may call."""

_ATTRIBUTES_OF = {
    "formulas": "subs diff",
    "laws and lifetimes": "sf cdf pdf pmf hazard mean var std moment laplace ppf mode cure_rate "
    "sf_on_power_scale",
    "processes": "at starting_at time_changed cumulant laplace_exponent characteristic_exponent "
    "levy_density",
    "every model": "lifetime",
    "RenewalDamage": "joint_transform probability covariance failure_damage pre_failure_time "
    "pre_failure_damage shock_count",
    "FirstPassage": "survival_transform moment_transform",
    "ShockDegradation": "jensen_bound initial_hazard kappa q_moment taylor_expansion "
    "euler_expansion taylor_bounds lower upper pinned_bound",
    "age_replacement": "age cost_rate cost_rate_at",
}
ATTRIBUTES = tuple(name for names in _ATTRIBUTES_OF.values() for name in names.split())
"""The attributes that text may take of what it builds."""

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

    def __call__(self, *positional: Any, **named: Any) -> Any:
        return invoke(self.name, getattr(symlib, self.name), positional, named)


def _at_point(method: Any, positional: list[Any], named: dict[str, Any]) -> Any:
    """`sf(2)`, as SciPy has it, or `sf(t=2)`: a lifetime's function of t, or a law's of x."""
    variable = "t" if isinstance(method.__self__, Lifetime) else "x"
    values = {**dict(zip([variable], positional, strict=False)), **named}
    return invoke("subs", method().subs, [values], {}) if values else method()


def _kind(value: Any) -> str:
    plain_words = {tuple: "list", _Callable: "function", Quoted: "word", float: "number"}
    name = plain_words.get(type(value), type(value).__name__)
    return f"{'an' if name[0] in 'AEIOU' else 'a'} {name}"


def _members(value: Any) -> list[str]:
    """The listed attributes that `value` has. Only symlib's own objects have any."""
    if not type(value).__module__.startswith("symlib."):
        return []
    present = set(dir(value))  # `hasattr` would derive each property
    return [name for name in ATTRIBUTES if name in present]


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

    def __init__(self, source: Source, scope: Scope) -> None:
        super().__init__(source, scope)
        self.requires: list[Requirement] = []  # of the Formulas in the open sum or integral

    def result(self, tree: Node) -> Any:
        return self.build(tree)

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

    def _attribute(self, node: Attribute) -> Any:
        owner = self.build(node.owner)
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
        if not isinstance(target, _Callable) and not inspect.ismethod(target):
            raise self.source.error(f"{_kind(target)} cannot be called", node.position)
        positional, named = self._arguments(node, self._listed)
        if isinstance(target, _Callable):
            return target(*positional, **named)
        if target.__name__ in ("sf", "cdf", "pdf", "hazard") and len(positional) <= 1:
            return _at_point(target, positional, named)
        if target.__name__ == "subs" and len(positional) == 2:
            positional = [{positional[0]: positional[1]}]
        return invoke(target.__name__, target, positional, named)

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
