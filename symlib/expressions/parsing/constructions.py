"""Brackets, fractions, roots, binomials, indicators and cases."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import sympy as sp

from symlib.expressions.parsing import calculus, limits, vocabulary
from symlib.expressions.parsing.tokens import Kind, Token, is_statement
from symlib.expressions.parsing.tree import (
    Apply,
    Group,
    Literal,
    Node,
    product,
    reciprocal,
    unbracketed,
)

if TYPE_CHECKING:
    from symlib.expressions.parsing.grammar import Grammar

_ENCLOSURES = {"|": sp.Abs, r"\lvert": sp.Abs, r"\lfloor": sp.floor, r"\lceil": sp.ceiling}


def _bracket(grammar: Grammar) -> Node:
    return grammar.group()


def _braces(grammar: Grammar) -> Node:
    """TeX's own braces, which unlike brackets leave no trace in the tree."""
    group = grammar.group()
    return group if group.is_list else group.items[0]


def _enclosure(grammar: Grammar) -> Node:
    group = grammar.group()
    return Apply(group.position, _ENCLOSURES[group.bracket], group.items, "this bracket")


def _fraction(grammar: Grammar) -> Node:
    start = grammar.take().start
    if derivative := calculus.derivative(grammar, start):
        return derivative
    top = calculus.numerator_with_differential(grammar) or grammar.argument()
    return Apply(start, limits.multiply, (top, reciprocal(grammar.argument())), "the fraction")


def _binomial(grammar: Grammar) -> Node:
    start = grammar.take().start
    return Apply(start, sp.binomial, (grammar.argument(), grammar.argument()), "the binomial")


def over(grammar: Grammar, top: Node) -> Node:
    r"""`top`, or with what follows it `{top \over bottom}` or `{top \choose bottom}`."""
    if grammar.accept(r"\over"):
        return product([top, reciprocal(grammar.sum())])
    if grammar.accept(r"\choose"):
        return Apply(top.position, sp.binomial, (top, grammar.sum()), "the binomial")
    return top


def _root(grammar: Grammar) -> Node:
    sign = grammar.take()
    degree: Node = Literal(sign.start, sp.Integer(2))
    is_indexed = sign.text == r"\sqrt" or grammar.peek().start == sign.start
    if grammar.peek().is_sign("[") and is_indexed:
        degree = grammar.group()
    first = grammar.peek()
    radicand = grammar.argument(whole_number=True)
    following = grammar.peek()
    is_open = sign.text == r"\surd" and first.kind is not Kind.SIGN and not following.gap
    if is_open and (following.is_name() or following.is_sign("^")):
        stem, rest = grammar.shown(first), grammar.shown(following)
        readings = f"√({stem}{rest})", f"(√{stem}){rest}"
        raise grammar.source.ambiguity(sign.start, following.end, *readings)
    if sign.text == r"\sqrt" and len(first.text) > 1 and first.text.isdigit():
        readings = f"\\sqrt{{{first.text}}}", f"\\sqrt{{{first.text[0]}}} {first.text[1:]}"
        raise grammar.source.ambiguity(sign.start, first.end, *readings)
    return Apply(sign.start, vocabulary.root, (radicand, degree), "the root")


def is_condition(node: Node) -> bool:
    """Whether `node` is true or false, and no number."""
    node = unbracketed(node)
    tests = (sp.And, sp.Or, sp.Not, sp.Eq, sp.Ne, sp.Lt, sp.Le, sp.Gt, sp.Ge)
    return isinstance(node, Apply) and node.function in tests


def joined(grammar: Grammar, alternatives: Sequence[Sequence[Node]]) -> Node:
    """Conditions joined by ∧ and ∨, which between numbers are the minimum and the maximum."""
    first = alternatives[0][0]
    if len(alternatives) == len(alternatives[0]) == 1:
        return first
    meet, join = sp.And, sp.Or
    if not is_condition(first):
        nodes = [node for nodes in alternatives for node in nodes]
        written = grammar.since(first.position)
        if any(
            isinstance(node, Apply) and node.function is limits.add for node in nodes
        ) or not any(sign in grammar.source.text for sign in ("∧", "∨", r"\wedge", r"\vee")):
            message = f"{written} is not clear; join conditions, or write min(a, b) or max(a, b)"
            raise grammar.source.error(message, first.position)
        meet, join = sp.Min, sp.Max
    parts = tuple(Apply(nodes[0].position, meet, tuple(nodes)) for nodes in alternatives)
    return Apply(first.position, join, parts)


def interval(grammar: Grammar) -> tuple[Token, Node, Node, Token]:
    """An interval such as `[a, b)`, with its brackets."""
    if (opener := grammar.accept("(", "[")) is not None:
        low = grammar.sum()
        if grammar.accept(","):
            high = grammar.sum()
            if (closer := grammar.accept(")", "]")) is not None:
                return opener, low, high, closer
    raise grammar.source.error("an interval such as [a, b) is expected", grammar.peek().start)


def membership(value: Node, opener: Token, low: Node, high: Node, closer: Token) -> Node:
    """The condition that `value` lies in an interval."""
    above = Apply(value.position, sp.Ge if opener.text == "[" else sp.Gt, (value, low))
    below = Apply(value.position, sp.Le if closer.text == "]" else sp.Lt, (value, high))
    return Apply(value.position, sp.And, (above, below))


def indicator(grammar: Grammar) -> Node:
    r"""An indicator: `1_{x > 0}`, `\mathbf{1}\{x > 0\}` or `1_{[a, b]}(x)`."""
    sign = grammar.take()
    subscript: Sequence[Token] = sign.subscript
    if not subscript and grammar.accept("_"):
        if not grammar.peek().is_sign("{"):
            raise grammar.unexpected()
        subscript = grammar.inside(0)
        grammar.index += grammar.past(0)
    if subscript and not is_statement(subscript):
        with grammar.reading(subscript):
            bounds = interval(grammar)
        condition = membership(grammar.primary(), *bounds)
    elif subscript:
        with grammar.reading(subscript):
            condition = all_of(grammar.items())
    else:
        condition = grammar.primary()
    return indicator_of(condition, sign.start)


def indicator_of(condition: Node, start: int) -> Node:
    """One where `condition` holds, or every condition in a list, and zero elsewhere."""
    condition = unbracketed(condition)
    if isinstance(condition, Group) and condition.items:
        condition = all_of(condition.items)
    return Apply(start, vocabulary.indicator, (condition,), "the indicator")


def all_of(conditions: Sequence[Node]) -> Node:
    """The condition that all of `conditions` hold."""
    if len(conditions) == 1:
        return conditions[0]
    return Apply(conditions[0].position, sp.And, tuple(conditions), "the condition")


def _cases(grammar: Grammar) -> Node:
    opener, outer = grammar.take(), grammar.in_bars
    grammar.in_bars = False
    rows = []
    while not grammar.peek().is_sign("end") and grammar.peek().kind is not Kind.END:
        grammar.accept("&")
        value = grammar.sum()
        while grammar.accept(",", ";", ":", "&", "if"):
            pass
        if grammar.accept("otherwise"):
            condition: Node = Literal(value.position, sp.true)
        else:
            conditions = [grammar.item()]
            while grammar.peek().is_sign(",") and not _ends_row(grammar.peek(1)):
                grammar.take()
                conditions.append(grammar.item())
            condition = all_of(conditions)
        grammar.accept(",", ";", ".")
        if not _ends_row(grammar.peek()):
            raise grammar.unexpected()
        grammar.accept(r"\\")
        rows.append(Group(value.position, (value, condition), "(", is_list=True))
    grammar.close(opener)
    grammar.in_bars = outer
    return Apply(opener.start, vocabulary.piecewise, tuple(rows), "the cases")


def _ends_row(token: Token) -> bool:
    return token.is_sign(r"\\", "end") or token.kind is Kind.END


READERS: dict[str, Callable[[Grammar], Node]] = {
    **dict.fromkeys(("(", "[", r"\{"), _bracket),
    **dict.fromkeys(_ENCLOSURES, _enclosure),
    "{": _braces,
    r"\frac": _fraction,
    r"\binom": _binomial,
    r"\sqrt": _root,
    r"\surd": _root,
    "indicator": indicator,
    "cases": _cases,
}
"""How to read each construction, by the sign that opens it."""
