"""The syntax tree: what the grammar read, before any name is looked up or anything computed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symlib.expressions.parsing import limits
from symlib.expressions.parsing.tokens import Token


@dataclass(frozen=True)
class Node:
    """A part of a formula that starts at `position` of its text."""

    position: int

    def names(self) -> Iterator[Token]:
        """Every name at or below this node."""
        for field in vars(self).values():
            for child in field if isinstance(field, tuple) else (field,):
                if isinstance(child, Node):
                    yield from child.names()

    def mentions(self, name: str) -> bool:
        """Whether `name` occurs, as a symbol or in a subscript."""
        return any(token.text == name or indexed_by(token, name) for token in self.names())


@dataclass(frozen=True)
class Number(Node):
    """A number as it was written."""

    text: str


@dataclass(frozen=True)
class Literal(Node):
    """A value that the notation implies, such as the -1 of a minus sign."""

    value: sp.Basic


@dataclass(frozen=True)
class Name(Node):
    """A symbol, a constant, or something declared."""

    token: Token

    def names(self) -> Iterator[Token]:
        """This name."""
        yield self.token


@dataclass(frozen=True)
class Apply(Node):
    """An operator, or a function of the vocabulary, applied to arguments."""

    function: Callable[..., Any]
    arguments: tuple[Node, ...]
    label: str = "this operation"


@dataclass(frozen=True)
class Group(Node):
    """Brackets around one item, or a list of them."""

    items: tuple[Node, ...]
    bracket: str
    is_list: bool


@dataclass(frozen=True)
class Bind(Node):
    """A sum, product, integral, limit, substitution or sum over roots, in `variable`."""

    kind: str
    variable: str
    body: Node
    limits: tuple[Node, ...]
    condition: Node | None = None


@dataclass(frozen=True)
class Attribute(Node):
    """`owner.name`, in text that describes a model."""

    owner: Node
    name: str


@dataclass(frozen=True)
class Text(Node):
    """An argument in quotes, in text that describes a model."""

    text: str


@dataclass(frozen=True)
class Keyword(Node):
    """The argument `name=value`, in text that describes a model."""

    name: str
    value: Node


@dataclass(frozen=True)
class Call(Node):
    """A call of something declared, or of an attribute."""

    target: Node
    arguments: tuple[Node, ...]


def indexed_by(name: Token, index: str) -> bool:
    """Whether the subscript of `name` holds the symbol `index`."""
    return any(token.is_name(index) or indexed_by(token, index) for token in name.subscript)


def unbracketed(node: Node) -> Node:
    """`node` without any brackets that only group it."""
    while isinstance(node, Group) and not node.is_list:
        node = node.items[0]
    return node


def product(factors: Sequence[Node]) -> Node:
    """The product of one or more factors."""
    if len(factors) == 1:
        return factors[0]
    return Apply(factors[0].position, limits.multiply, tuple(factors), "the product")


def negative(node: Node) -> Node:
    """Minus `node`."""
    return product([Literal(node.position, sp.S.NegativeOne), node])


def reciprocal(node: Node) -> Node:
    """One over `node`."""
    minus_one = Literal(node.position, sp.S.NegativeOne)
    return Apply(node.position, limits.power, (node, minus_one), "the division")
