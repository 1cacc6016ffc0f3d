"""What laws, processes and models have in common: exact parameters with their conditions."""

import copy
import inspect
import itertools
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cache, partial, singledispatch
from typing import Any, ClassVar, NamedTuple, Self

import sympy as sp

from symlib.checking.premises import Grounds, Premise
from symlib.checking.routes import Route, with_grounds
from symlib.errors import DomainError
from symlib.expressions.inputs import BySymbol, Parameter, by_name, to_expr
from symlib.expressions.offering import offered
from symlib.expressions.requirements import Requirement
from symlib.expressions.steps import Step
from symlib.expressions.symbols import Point, substitute
from symlib.formula import Formula


@dataclass(frozen=True, repr=False)
class Component:
    """An immutable object whose fields are expressions, other components, or tuples of these.

    A subclass is a frozen dataclass. It converts its arguments with `_store`, and states their
    conditions in `_requirements`. In `_premises` it states how to check, against its definition,
    the expressions that it gives to derivations.
    """

    _is_at_one_time = False
    """Whether a `t` in the parameters is one instant, not the time that a model runs through."""

    _signed_parts: ClassVar[Container[str]] = ()
    """The fields whose laws may be negative."""

    def __new__(cls, *arguments: Any, **named: Any) -> Any:
        """With a law in the place of a number, this is `mix` on the object with a symbol there."""
        given = (*arguments, *named.values())
        may_be_random = any(isinstance(e, Component) for e in _flatten(given)) and _is_exact(cls)
        found = _with_random_parameter(cls, arguments, named) if may_be_random else None
        return super().__new__(cls) if found is None else found

    def _drawn_once(
        self, owner: type["Component"], parameter: inspect.Parameter, taken: Container[str]
    ) -> "Drawn | None":
        """What this is as an argument of `owner`, if it makes a parameter of that random."""
        return None

    def _requirements_as(self, name: str, owner: "Component") -> Iterable[Requirement]:
        """The conditions on this object as the field `name` of `owner`."""
        return ()

    def _own_requirements(self) -> Iterator[Requirement]:
        for name, part in self._fields().items():
            yield from part._requirements_as(name, self) if isinstance(part, Component) else ()
        yield from self._requirements()

    def _store(self, **converted: Any) -> None:
        """Set the fields, and raise DomainError if they break a requirement."""
        for name, value in converted.items():
            object.__setattr__(self, name, value)
        tuple(self._own_requirements())

    def _requirements(self) -> Iterable[Requirement]:
        """The conditions on this object's own parameters."""
        return ()

    @property
    def requires(self) -> tuple[Requirement, ...]:
        """The conditions on symbolic parameters, of this object and of its parts."""
        found = [each for each in self._own_requirements() if each.value.free_symbols]
        for part in self._parts():
            found += part.requires if isinstance(part, Component) else ()
        return tuple(dict.fromkeys(found))

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        """The symbols in the parameters."""
        return set().union(*(getattr(part, "free_symbols", ()) for part in self._parts()))

    @offered
    def subs(self, values: BySymbol | None = None, /, **named: Parameter) -> Self:
        """A copy with symbols replaced, by name. Names that it does not hold are passed over."""
        point = self._point(values, named)
        replaced = copy.copy(self)
        vars(replaced).clear()  # cached results belong to the old parameters
        replaced._store(**{name: _subs(value, point) for name, value in self._fields().items()})
        return replaced

    def _point(self, values: BySymbol | None, named: BySymbol) -> Point:
        given = by_name(values, named, known={symbol.name for symbol in self.free_symbols})
        return {name: to_expr(value, name) for name, value in given.items()}

    def _formula(
        self,
        expr: sp.Expr,
        *,
        name: str = "",
        steps: Iterable[Step] = (),
        route: Route | None = None,
    ) -> Formula:
        """A Formula that carries this object's requirements."""
        return Formula(expr, name=name, steps=steps, requires=self.requires, route=route)

    def _premises(self, order: int) -> Iterable[Premise]:
        """This object's own premises, for results that use its moments up to `order`."""
        return ()

    def _components(self) -> Iterator["Component"]:
        """The components that this one is made of, each after its own, and then itself."""
        for part in self._parts():
            yield from part._components() if isinstance(part, Component) else ()
        yield self

    def _grounded(
        self, formula: Formula, own: Callable[[], Iterable[Premise]] = tuple, order: int = 0
    ) -> Formula:
        """`formula`, resting on the premises of every component and then on its `own`."""
        grounds = [each._grounds(partial(each._premises, order)) for each in self._components()]
        return formula.replace(route=with_grounds(formula.route, [*grounds, self._grounds(own)]))

    def _grounds(self, premises: Callable[[], Iterable[Premise]]) -> Grounds:
        return Grounds(type(self).__name__, premises)

    def _sampling_bias(self) -> float:
        """About the most by which simulation misses a probability, however many paths it has."""
        return sum(part._sampling_bias() for part in self._parts() if isinstance(part, Component))

    def _require_numbers(self, action: str, *, allow: Iterable[sp.Symbol] = ()) -> None:
        """Raise DomainError if a parameter is symbolic, apart from the symbols in `allow`."""
        names = {each.name for each in self.free_symbols} - {each.name for each in allow}
        if names:
            listed = ", ".join(sorted(names))
            raise DomainError(f"{action} needs numbers: give {listed} a value with .subs(...)")

    def _reserve(self, variable: sp.Symbol) -> None:
        """Raise DomainError if a parameter has the name of a result's own variable."""
        if any(symbol.name == variable.name for symbol in self.free_symbols):
            raise DomainError(f"{variable} is the variable of a result: rename the parameter")

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def _parts(self) -> Iterator[Any]:
        return _flatten(tuple(self._fields().values()))

    def _shown_fields(self) -> dict[str, Any]:
        hidden = {field.name for field in fields(self) if not field.repr}
        return {k: v for k, v in self._fields().items() if v is not None and k not in hidden}

    def __repr__(self) -> str:
        arguments = ", ".join(f"{k}={v!r}" for k, v in self._shown_fields().items())
        return f"{type(self).__name__}({arguments})"

    def _latex(self, printer: Any = None) -> str:
        labels = {name: name.replace("_", " ") for name in self._shown_fields()}
        arguments = r",\ ".join(
            rf"\text{{{labels[name]}}} = {sp.latex(value)}"
            for name, value in self._shown_fields().items()
        )
        return rf"\operatorname{{{type(self).__name__}}}\left({arguments}\right)"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex()}$"


class Drawn(NamedTuple):
    """An argument `value`, in which `symbol` is drawn once from `law`."""

    value: Any
    symbol: sp.Symbol
    law: Any


@singledispatch
def mixed(thing: Any, symbol: sp.Symbol, law: Component) -> Any:
    """`thing` with `symbol` drawn once from `law`. Each kind of thing registers its own way."""
    raise DomainError(f"mix takes a law, a process or a model, not {thing!r}")


def unused_name(name: str, taken: Container[str]) -> str:
    """`name`, or else the first of name_1, name_2, … that is not taken."""
    numbered = (f"{name}_{n}" for n in itertools.count(1))
    return next(each for each in itertools.chain([name], numbered) if each not in taken)


@dataclass(frozen=True)
class _Names:
    """The names in some arguments, which are looked at only if a new one is needed."""

    values: list[Any]

    def __contains__(self, name: object) -> bool:
        exprs = (to_expr(each) if isinstance(each, str | Formula) else each for each in self.values)
        return any(z.name == name for each in exprs for z in getattr(each, "free_symbols", ()))


def _is_exact(cls: type) -> bool:
    """Whether symlib converts the arguments. A class that does so itself may well want a law."""
    return getattr(cls, "__post_init__", cls).__module__.startswith("symlib.")


@cache
def _signature(constructor: Callable[..., None]) -> inspect.Signature:
    signature = inspect.signature(constructor)
    return signature.replace(parameters=list(signature.parameters.values())[1:])


def _with_random_parameter(
    cls: type[Component], arguments: tuple[Any, ...], named: Mapping[str, Any]
) -> Any:
    try:
        call = _signature(cls.__init__).bind(*arguments, **named)
    except TypeError:
        return None
    values = list(_flatten(tuple(call.arguments.values())))
    taken = _Names(values)
    for name, given in call.arguments.items():
        is_list = isinstance(given, tuple | list)
        for index, item in enumerate(given if is_list else [given]):
            parameter = call.signature.parameters[name]
            parameter = parameter.replace(annotation=tuple) if is_list else parameter
            if isinstance(item, Component) and (drawn := item._drawn_once(cls, parameter, taken)):
                value = drawn.value
                call.arguments[name] = (
                    (*given[:index], value, *given[index + 1 :]) if is_list else value
                )
                return mixed(cls(*call.args, **call.kwargs), drawn.symbol, drawn.law)
    return None


def _flatten(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple | list):
        for item in value:
            yield from _flatten(item)
    else:
        yield value


def _subs(value: Any, point: Point) -> Any:
    if isinstance(value, tuple):
        return tuple(_subs(item, point) for item in value)
    if isinstance(value, Component):
        return value.subs(point)
    return substitute(value, point) if isinstance(value, sp.Basic) else value
