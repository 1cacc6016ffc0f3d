"""Sums, products, integrals, limits and derivatives, in LaTeX and in SymPy's call forms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp

from symlib.expressions.parsing import limits, vocabulary
from symlib.expressions.parsing.differentials import is_d, is_derivative
from symlib.expressions.parsing.tokens import INTEGRALS, Kind, Token
from symlib.expressions.parsing.tree import (
    Apply,
    Bind,
    Group,
    Literal,
    Name,
    Node,
    Number,
    negative,
    product,
    unbracketed,
)

if TYPE_CHECKING:
    from symlib.expressions.parsing.grammar import Grammar

OPERATORS = frozenset({r"\sum", r"\prod", *INTEGRALS})

_RANGE = r"needs its range, as in _{k=0}^{n}"


def _scripts(grammar: Grammar) -> tuple[list[Token], Node | None]:
    """The tokens under an operator and the expression over it, given in either order."""
    below: list[Token] = []
    above = None
    while True:
        if above is None and grammar.accept("^"):
            grammar.accept("+")
            above = grammar.script()
        elif not below and grammar.accept("_"):
            length = grammar.past(0) + grammar.peek().is_sign("-")
            below = grammar.tokens[grammar.index : grammar.index + length]
            below = below[1:-1] if below and below[0].is_sign("{", "(") else below
            grammar.index += length
        else:
            return below, above


def _series(grammar: Grammar) -> Node:
    sign = grammar.take()
    below, high = _scripts(grammar)
    if not below:
        raise grammar.source.error(f"{grammar.shown(sign)} {_RANGE}", sign.start)
    if below[0].is_sign(r"\substack"):
        below = [replace(t, text=",") if t.is_sign(r"\\") else t for t in below[2:-1]] or below
    if sign.text == r"\sum" and len(below) > 2 and below[1].is_sign(":") and high is None:
        with grammar.reading(below[2:]):
            left = grammar.sum()
            right = grammar.sum() if grammar.accept("=") else Literal(sign.start, sp.S.Zero)
        polynomial = Apply(sign.start, limits.add, (left, negative(right)))
        return Bind(
            sign.start,
            "roots",
            below[0].text,
            product(grammar.factors(operand=True)),
            (polynomial,),
        )
    with grammar.reading(below):
        index, low, high = _range(grammar, sign, high)
        conditions = grammar.items() if grammar.accept(",", ";") else []
    condition = Apply(sign.start, sp.And, tuple(conditions)) if conditions else None
    factors = grammar.factors(operand=True)
    if sign.text == r"\sum":
        return Bind(sign.start, "sum", index, product(factors), (low, high), condition)
    outside = _after_product(grammar, sign, factors, index)
    body = product(factors[: len(factors) - len(outside)])
    return product([Bind(sign.start, "product", index, body, (low, high), condition), *outside])


def _range(grammar: Grammar, sign: Token, high: Node | None) -> tuple[str, Node, Node]:
    """Read `k = a`, `k >= a` or `a <= k <= b`."""

    def shifted(bound: Node, relation: str, step: int) -> Node:
        one = Literal(bound.position, sp.Integer(step))
        return Apply(bound.position, limits.add, (bound, one)) if relation in "<>" else bound

    first = grammar.sum()
    if relation := grammar.accept("=", ">=", ">", "<=", "<"):
        second = grammar.sum()
        if isinstance(first, Name) and relation.text in ("=", ">=", ">"):
            if high is None and relation.text != "=":
                high = Literal(sign.start, sp.oo)
            if high is not None:
                return first.token.text, shifted(second, relation.text, 1), high
        elif isinstance(second, Name) and high is None and (last := grammar.accept("<=", "<")):
            low = shifted(first, relation.text, 1)
            return second.token.text, low, shifted(grammar.sum(), last.text, -1)
    raise grammar.source.error(f"{grammar.shown(sign)} {_RANGE}", sign.start)


def _after_product(grammar: Grammar, sign: Token, factors: list[Node], index: str) -> list[Node]:
    """The last of the factors that follow ∏ which it does not repeat."""
    last = factors[-1]
    if len(factors) == 1:
        return []
    if isinstance(last, Bind) and (last.variable == index or not last.mentions(index)):
        return [last]
    is_divisor = isinstance(last, Apply) and last.label == "the division"
    if last.mentions(index) or isinstance(last, Name | Number) or is_divisor:
        return []
    factor = grammar.since(last.position)
    readings = f"a product that repeats {factor}", f"a product, times {factor}"
    raise grammar.source.ambiguity(sign.start, grammar.peek(-1).end, *readings, "add brackets")


def _integral(grammar: Grammar) -> Node:
    sign = grammar.take()
    below, high = _scripts(grammar)
    if not below or (sign.text != r"\int"):
        raise grammar.source.error("each integral needs its limits, as in _{0}^{t}", sign.start)
    with grammar.reading(_one_sided(below)[0]):
        if below[0].is_name() and below[1:2] and below[1].is_sign("="):
            grammar.index += 2
        low = grammar.sum()
    if high is None:
        raise grammar.source.error("the integral has no upper limit", sign.start)
    inside = grammar.inside(0) if grammar.peek().is_sign("{") else []
    if inside and inside[-1].kind is Kind.DIFFERENTIAL:  # an equation editor's {f(x) dx}
        grammar.tokens[grammar.index : grammar.index + len(inside) + 2] = inside
    variables: list[str] = []
    grammar.integrals.append(variables)
    body: Node = Literal(sign.start, sp.S.One)
    if grammar.peek().kind is Kind.DIFFERENTIAL:
        variables.append(grammar.take().text)
        if grammar.peek().is_sign("/"):
            body = product(grammar.factors(body))
        elif grammar.starts_factor():
            body = product(grammar.factors(operand=True))
    else:
        body = grammar.sum(until=lambda: variables)
    if not variables:
        if grammar.peek().kind is not Kind.DIFFERENTIAL:
            raise grammar.source.error(
                "the integral's differential is not in its place", sign.start
            )
        variables.append(grammar.take().text)
        if grammar.peek().is_sign("/") and grammar.peek(1).is_name(*variables):
            body = product(grammar.factors(body))
    grammar.integrals.pop()
    return Bind(sign.start, "integral", variables[0], body, (low, high))


def numerator_with_differential(grammar: Grammar) -> Node | None:
    r"""The numerator of `\frac{f\,dx}{g}`, whose differential goes to the open integral."""
    inside = grammar.inside(0) if grammar.peek().is_sign("{") else []
    if not inside or inside[-1].kind is not Kind.DIFFERENTIAL:
        return None
    if not grammar.integrals or grammar.integrals[-1] or any(t.is_sign(*INTEGRALS) for t in inside):
        return None
    grammar.integrals[-1].append(inside[-1].text)
    grammar.index += grammar.past(0)
    if len(inside) == 1:
        return Literal(inside[0].start, sp.S.One)
    with grammar.reading(inside[:-1]):
        return grammar.term()


def derivative(grammar: Grammar, start: int) -> Node | None:
    r"""The derivative `\frac{d}{dx} f` or `\frac{\partial^2 f}{\partial x^2}`, if one is here."""
    if not is_derivative(grammar.tokens, grammar.index):
        return None
    one = Literal(start, sp.S.One)
    opener, _ = grammar.take(), grammar.take()
    order = grammar.script() if grammar.accept("^") else one
    body = None if grammar.peek().is_sign("}") else grammar.term()
    grammar.close(opener)
    opener = grammar.take()
    variables: list[Group] = []
    while is_d(grammar.peek()) and grammar.peek(1).is_name():
        _, name = grammar.take(), grammar.take()
        count = grammar.script() if grammar.accept("^") else one
        variables.append(Group(name.start, (Name(name.start, name), count), "(", is_list=True))
    grammar.close(opener)
    body = body or product(grammar.factors())
    return Apply(start, _checked_derivative, (body, order, *variables), "the derivative")


def _checked_derivative(
    body: sp.Expr, order: sp.Expr, *variables: tuple[sp.Symbol, sp.Expr]
) -> sp.Expr:
    if order != sum(count for _, count in variables):
        raise limits.Refusal("the derivative's orders above and below the bar differ")
    if body.is_Symbol and body not in dict(variables):
        raise limits.Refusal(f"{body} is a symbol, not a function; write out what it stands for")
    return vocabulary.derivative(body, *variables)


def _one_sided(point: list[Token]) -> tuple[list[Token], str]:
    """A point such as `0^+`, and apart from it its side."""
    for ending in ("^{+}", "^{-}", "^+", "^-", "+", "-"):
        if len(point) > len(ending) and [t.text for t in point[-len(ending) :]] == list(ending):
            return point[: -len(ending)], ending.strip("^{}")
    return point, ""


def _limit(grammar: Grammar) -> Node:
    sign = grammar.take()
    below, _ = _scripts(grammar)
    arrows = {r"\to": "limit", r"\downarrow": "limit+", r"\uparrow": "limit-"}
    if len(below) < 3 or not below[0].is_name() or not below[1].is_sign(*arrows):
        raise grammar.source.error(r"a limit needs its point, as in _{x \to 0}", sign.start)
    point, side = _one_sided(below[2:])
    kind = f"limit{side}" if side else arrows[below[1].text]
    with grammar.reading(point):
        target = grammar.sum()
    return Bind(sign.start, kind, below[0].text, product(grammar.factors()), (target,))


def _invisible_bracket(grammar: Grammar) -> Node:
    group = grammar.group()
    return _substituted(grammar, group)


def evaluated_at(grammar: Grammar, term: Node) -> Node:
    """`term`, at the point that a bar such as `|_{s=0}` after it gives."""
    if (
        grammar.peek(1).is_sign("_")
        and not grammar.in_bars
        and grammar.accept("|", r"\rvert" if _is_unpaired(grammar) else "|")
    ):
        return _substituted(grammar, term)
    return term


def _is_unpaired(grammar: Grammar) -> bool:
    read = grammar.tokens[: grammar.index]
    return sum(token.is_sign(r"\lvert") - token.is_sign(r"\rvert") for token in read) <= 0


def _substituted(grammar: Grammar, body: Node) -> Node:
    bar = grammar.peek(-1)
    below, above = _scripts(grammar)
    if len(below) < 3 or not below[0].is_name() or not below[1].is_sign("=") or above is not None:
        raise grammar.source.error("an evaluation bar takes a point, as in |_{x=0}", bar.start)
    with grammar.reading(below):
        while grammar.peek().is_name() and grammar.peek(1).is_sign("="):
            name, _ = grammar.take(), grammar.take()
            body = Bind(body.position, "substitution", name.text, body, (grammar.sum(),))
            grammar.accept(",")
    return body


def from_call(grammar: Grammar, name: Token, arguments: Sequence[Node]) -> Node:
    """SymPy's forms: `Sum(f, (k, a, b))`, `Limit(f, x, a)`, `RootSum(p, Lambda(z, f))`."""
    kind = vocabulary.BINDERS[name.text]
    match kind, [unbracketed(argument) for argument in arguments]:
        case "limit" | "substitution", [body, Name(token=variable), point]:
            return Bind(name.start, kind, variable.text, body, (point,))
        case "limit", [body, Name(token=variable), point, Number(text="1")]:
            return Bind(name.start, "limit+", variable.text, body, (point,))
        case "limit", [
            body,
            Name(token=variable),
            point,
            Apply(arguments=(Literal(), Number(text="1"))),
        ]:
            return Bind(name.start, "limit-", variable.text, body, (point,))
        case "roots", [polynomial, Group(items=(Name(token=variable), body), bracket="Lambda")]:
            return Bind(name.start, kind, variable.text, body, (polynomial,))
        case "root", [polynomial, index] if unknown := next(polynomial.names(), None):
            return Bind(name.start, kind, unknown.text, polynomial, (index,))
        case "sum" | "product" | "integral", [body, Name(token=variable), low, high]:
            return Bind(name.start, kind, variable.text, body, (low, high))
        case "sum" | "product" | "integral", [body, *ranges] if ranges:
            for bounds in ranges:
                match bounds:
                    case Group(items=(Name(token=variable), low, high)):
                        body = Bind(name.start, kind, variable.text, body, (low, high))
                    case _:
                        break
            else:
                return body
    forms = {
        "limit": "f, x, a",
        "substitution": "f, x, a",
        "roots": "p, Lambda(z, f)",
        "root": "p, k",
    }
    form = f"{name.text}({forms.get(kind, 'f, (x, a, b)')})"
    raise grammar.source.error(f"{name.text} is written {form}", name.start)


READERS: dict[str, Callable[[Grammar], Node]] = {
    r"\sum": _series,
    r"\prod": _series,
    **dict.fromkeys(INTEGRALS, _integral),
    r"\lim": _limit,
    r"\left.": _invisible_bracket,
}
"""How to read each operator, by the sign that opens it."""
