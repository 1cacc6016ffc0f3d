"""A name before a bracket: a call, a product, or too ambiguous to read."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import sympy as sp

from symlib.errors import did_you_mean
from symlib.expressions.parsing import calculus, constructions, juxtaposition, limits
from symlib.expressions.parsing.alphabet import GREEK
from symlib.expressions.parsing.notation import FUNCTION_LETTERS, Notation, notations_of
from symlib.expressions.parsing.scope import is_function
from symlib.expressions.parsing.tokens import (
    OPENERS,
    Font,
    Gap,
    Kind,
    Token,
    bracket_after,
    is_statement,
    outermost,
)
from symlib.expressions.parsing.tree import Apply, Call, Group, Name, Node
from symlib.expressions.parsing.vocabulary import (
    BINDERS,
    PREFIX_FUNCTIONS,
    Function,
    function_named,
    function_names,
    inverse_of,
)

if TYPE_CHECKING:
    from symlib.expressions.parsing.grammar import Grammar

_COEFFICIENTS = frozenset({"delta", "I", "J", "K", "Y", "E"})


def plain_symbols(tokens: Sequence[Token]) -> set[str]:
    """The names that stand somewhere with no bracket after them, and so are symbols."""
    found = set()
    for index, token in enumerate(tokens):
        if token.is_name() and (
            bracket_after(tokens, index) is None or tokens[index - 1].is_sign("^", "_")
        ):
            found.add(token.text)
        found |= {inner.text for inner in token.subscript if inner.is_name()}
    return found


def name_or_call(grammar: Grammar) -> Node:
    """Read the name that comes next, with its arguments if it is called."""
    bracket = bracket_after(grammar.tokens, grammar.index)
    offset = 0 if bracket is None else bracket - grammar.index
    token, scope = grammar.peek(), grammar.scope
    inside = grammar.inside(offset) if offset else []
    count = _count(inside)
    declared = scope.value(token.text) if token.is_name() else None
    if token.font is Font.ITALIC and declared is None:
        return Name(token.start, grammar.take())
    is_own = scope.objects and token.text == "Gamma" and (token.font is Font.LETTER or count == 1)
    if is_own:
        declared = None  # the function Γ, and not the gamma law
    sets_values = scope.objects and len(inside) > 1 and inside[1].is_sign("=")
    if is_function(declared) or (sets_values and declared is not None):
        if offset:
            grammar.take()
            power = _power(grammar)
            arguments = _arguments(grammar, keywords=scope.objects)
            return _raised(Call(token.start, Name(token.start, token), arguments), power)
    elif token.text == "Lambda" and token.font is Font.WORD and count == 2:
        grammar.take()
        return replace(grammar.group(), bracket="Lambda")
    elif notation := _spelt_function(grammar, token, declared, offset, count):
        return _call(grammar, notation)
    elif offset and token.text in ("I", "chi") and is_statement(inside):
        return constructions.indicator(grammar)
    elif offset and (notation := _letter_function(grammar, token, declared, offset)):
        return _call(grammar, notation)
    return Name(token.start, grammar.take())


def _count(inside: Sequence[Token]) -> int:
    """The number of items in a bracket or a subscript."""
    return bool(inside) + sum(token.is_sign(",", ";") for token in outermost(inside))


def _spelt_function(
    grammar: Grammar, token: Token, declared: object, offset: int, count: int
) -> Notation | None:
    """The function that a word of the vocabulary names here."""
    if token.is_name() and token.font is Font.LETTER:
        return None
    stem = re.sub("(_prime)+$", "", token.base)
    function = function_named(token.text) or (None if token.subscript else function_named(stem))
    if token.kind is Kind.FUNCTION or (stem in PREFIX_FUNCTIONS and declared is None):
        if function is not None and not token.subscript:
            return Notation(stem, function)
        if found := notations_of(token, _count(token.subscript), max(count, 1)):
            return _only(grammar, token, found)
        if token.kind is Kind.FUNCTION:
            raise _unknown_function(grammar, token)
    if function is None or not offset or (token.text == "beta" and count == 1):
        return None
    is_apart = grammar.peek(offset).gap > Gap.NONE or offset > 1
    return None if declared is not None and is_apart and count == 1 else Notation(stem, function)


def _only(grammar: Grammar, token: Token, notations: list[Notation]) -> Notation:
    if len(notations) > 1:
        names = notations[0].name, notations[1].name
        raise grammar.source.ambiguity(token.start, token.end, *names, "call it by name")
    return notations[0]


def _unknown_function(grammar: Grammar, token: Token) -> Exception:
    known = [
        *function_names(),
        *(name for name, value in grammar.scope.values.items() if is_function(value)),
    ]
    hint = did_you_mean(token.text, known, 0.7) if len(token.text) > 2 else ""
    return grammar.source.error(
        f"the function {token.text} is not in the vocabulary{hint}", token.start
    )


def _letter_function(
    grammar: Grammar, token: Token, declared: object, offset: int
) -> Notation | None:
    """The function that a symbol before a bracket stands for; None if the two are multiplied."""
    inside = grammar.inside(offset)
    count, after = _count(inside), grammar.peek(grammar.past(offset))
    notations = notations_of(token, _count(token.subscript), count)
    is_lone = len(inside) == 1 and not after.is_sign("_")
    if count != 1:
        if len(notations) != 1:
            raise _unknown_function(grammar, token)
        return notations[0]
    if token.constant is not None or after.is_sign("_"):
        return None
    is_plain = token.text in grammar.plain_symbols
    if token.text in ("O", "o", "O_cal") and declared is None and not is_plain:
        advice = f"leave out an order term; for the product, write * or declare {token.text}"
        raise _ambiguity(grammar, token, offset, "terms of that order", advice)
    if declared is not None:
        # An abbreviation takes no arguments, so R(t) must not quietly become R times t.
        if is_lone and not isinstance(declared, sp.Symbol):
            advice = f"{token.text} takes no arguments; write * for a product"
            raise _ambiguity(grammar, token, offset, f"{token.text} at that point", advice)
        return None
    if notations and _is_customary(grammar, token, inside, is_plain):
        # A sum in the bracket, as in I_0(1 - p) or δ(t - a), is how a product looks.
        is_sum = any(each.is_sign("+", "-") for each in outermost(inside)[1:])
        is_often_factor = token.font is not Font.UPRIGHT and token.base in _COEFFICIENTS
        if is_plain or (is_sum and is_often_factor and not grammar.scope.strict):
            raise _ambiguity(grammar, token, offset, notations[0].name)
        return _only(grammar, token, notations)
    if is_plain and not is_lone:
        return None
    if juxtaposition.is_word(token) and not is_plain and not grammar.peek(offset).gap:
        raise _unknown_function(grammar, token)
    is_operator = token.text in ("E", "P") and not grammar.peek(offset).is_sign("(")
    looks_called = is_lone or is_operator or token.base.partition("_")[0] in FUNCTION_LETTERS
    if looks_called and not grammar.scope.strict:
        raise _ambiguity(grammar, token, offset, f"a function {token.text}, which is not defined,")
    return None


def _is_customary(grammar: Grammar, token: Token, inside: Sequence[Token], is_plain: bool) -> bool:
    """Whether a letter that is often a parameter has its special meaning here."""
    if token.base in GREEK and token.base.islower() and is_plain and len(inside) > 1:
        return False
    if token.text in ("phi", "varphi"):
        return any(other.base.startswith("Phi") for other in grammar.tokens)
    if token.text in ("H", "Theta"):
        return any(other.is_sign("-") for other in outermost(inside))
    if token.text == "delta":
        return not grammar.exponents and any(other.is_name("t", "x") for other in inside)
    return True


def _ambiguity(
    grammar: Grammar, token: Token, offset: int, function: str, advice: str = ""
) -> Exception:
    last = grammar.peek(grammar.past(offset) - 1)
    times = f"the product {grammar.shown(token)}*{grammar.shown(grammar.peek(offset), last)}"
    advice = advice or f"for the product, write * or declare {token.text} as a symbol"
    return grammar.source.ambiguity(token.start, last.end, function, times, advice)


def _call(grammar: Grammar, notation: Notation) -> Node:
    token = grammar.take()
    function = notation.function
    orders: list[Node] = []
    if token.subscript and function_named(token.text) is None:
        with grammar.reading(token.subscript):
            orders = grammar.items()
    for _ in range(token.base.count("_prime")):
        function = partial(_differentiated, function)
    power = _power(grammar)
    if token.text == "exp" and power is not None and any(power.names()):  # a common slip for e^
        return Apply(token.start, function, (power,), notation.name)
    if isinstance(power, Group) and token.base in ("psi", "Psi"):
        function, orders, power = sp.polygamma, [power], None
    elif power is not None and notation.name == "MittagLeffler" and len(orders) == 2:
        orders, power = [*orders, power], None
    elif isinstance(power, Group):
        raise grammar.source.error("write this derivative as Derivative(f, x, n)", power.position)
    elif power is not None and re.fullmatch(r"\W*-\s*1\W*", grammar.since(power.position)):
        if inverse := inverse_of(token.text):
            function, power = inverse, None
        elif token.text != "Gamma":
            readings = "the inverse function", "the reciprocal"
            raise grammar.source.ambiguity(token.start, grammar.peek(-1).end, *readings)
    if re.fullmatch(r"\dF\d", token.text):
        arguments = _parameters(grammar, token)
    elif grammar.peek().is_sign(*OPENERS, "{"):
        grammar.exponents += token.text == "exp"
        arguments = _arguments(grammar)
        grammar.exponents -= token.text == "exp"
    else:
        arguments = (juxtaposition.bare_argument(grammar, token),)
    if token.text in BINDERS and power is None:
        return calculus.from_call(grammar, token, arguments)
    return _raised(Apply(token.start, function, (*orders, *arguments), notation.name), power)


def _differentiated(function: Function, *arguments: sp.Expr) -> sp.Expr:
    z = sp.Dummy()
    slope = limits.call(function, [*arguments[:-1], z]).diff(z)
    return limits.substitute(slope, z, arguments[-1])


def _power(grammar: Grammar) -> Node | None:
    return grammar.script() if grammar.accept("^") else None


def _raised(node: Node, power: Node | None) -> Node:
    return node if power is None else Apply(node.position, limits.power, (node, power), "the power")


def _arguments(grammar: Grammar, *, keywords: bool = False) -> tuple[Node, ...]:
    group = grammar.group(keywords=keywords)
    if group.bracket == "{" and not group.is_list and isinstance(group.items[0], Group):
        return group.items[0].items
    return group.items


def _parameters(grammar: Grammar, name: Token) -> tuple[Node, ...]:
    """The arguments of pFq, where semicolons may part them and a dash may stand for none."""
    if not grammar.peek().is_sign(*OPENERS, "{"):
        raise grammar.source.error(f"{name.text} needs its arguments in brackets", name.start)
    opener = grammar.take()
    if opener.is_sign("{") and grammar.peek().is_sign("("):
        inner = _parameters(grammar, name)
        grammar.close(opener)
        return inner
    rows: list[list[Node]] = [[]]
    while not grammar.peek().is_sign(")", "]", r"\}", "}"):
        if grammar.accept(";", r"\\"):
            rows.append([])
        elif not (grammar.accept(",") or (grammar.peek(1).is_sign(";") and grammar.accept("-"))):
            rows[-1].append(grammar.sum())
    grammar.close(opener)
    p, q = int(name.text[0]), int(name.text[2])
    if len(rows) == 3 and [len(row) for row in rows] != [p, q, 1]:
        message = f"{name.text} takes {p} upper parameters, {q} lower ones and an argument"
        raise grammar.source.error(message, name.start)
    return tuple(node for row in rows for node in row)
