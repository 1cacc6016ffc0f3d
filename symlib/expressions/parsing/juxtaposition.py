"""Things written side by side: where that has one reading, and where it must be refused."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from symlib.expressions.parsing.alphabet import GREEK
from symlib.expressions.parsing.tokens import Font, Gap, Kind, Token, bracket_after
from symlib.expressions.parsing.tree import Apply, Group, Name, Node, Number, product, unbracketed
from symlib.expressions.parsing.vocabulary import PREFIX_FUNCTIONS

if TYPE_CHECKING:
    from symlib.expressions.parsing.grammar import Grammar


def next_factor(grammar: Grammar, previous: Node) -> Node:
    """The factor that follows `previous` with no operator, where that can only be a product."""
    source, token = grammar.source, grammar.peek()
    if _lacks_operator(grammar, previous):
        raise source.error(f"an operator is missing before {token.text}", token.start)
    factor = grammar.factor()
    end = grammar.peek(-1).end
    if _is_whole(previous) and token.is_sign(r"\frac") and _is_simple_fraction(factor):
        whole, part = source.quote(previous.position, token.start), grammar.since(token.start)
        raise source.ambiguity(previous.position, end, f"{whole} + {part}", f"{whole} * {part}")
    is_set_last = token.gap and token.is_sign("(") and grammar.peek().kind is Kind.END
    if is_set_last and isinstance(unbracketed(factor), Number):
        advice = "write * before it, or leave it out"
        raise source.ambiguity(token.start, end, "a factor", "the equation's number", advice)
    return factor


def _lacks_operator(grammar: Grammar, previous: Node) -> bool:
    """Whether this is `2 3`, two words of prose, or the `(a + b)2` of a power that was pasted."""
    token = grammar.peek()
    if token.kind is not Kind.NUMBER:
        is_zero = isinstance(previous, Number) and previous.text == "0" and not token.gap
        return is_zero or (_is_unknown_word(grammar, -1) and _is_unknown_word(grammar, 0))
    is_base = grammar.peek(1).is_sign("^", "**", "!", "_")
    if isinstance(previous, Number):
        return not (is_base and token.gap >= Gap.THIN)
    return not (is_base or grammar.source.is_latex)


def _is_unknown_word(grammar: Grammar, ahead: int) -> bool:
    token, scope = grammar.peek(ahead), grammar.scope
    is_known = (
        token.constant is not None or scope.declares(token.text) or scope.has_word(token.base)
    )
    return token.font is Font.WORD and is_word(token) and not is_known


def is_word(token: Token) -> bool:
    """Whether a name is a word such as `rate`, and not a letter such as `x1` or `mu`."""
    stem = token.base.rstrip("0123456789")
    return token.is_name() and token.font is not Font.LETTER and len(stem) > 1 and stem not in GREEK


def _is_whole(node: Node) -> bool:
    return isinstance(node, Number) and node.text.isdigit()


def _is_simple_fraction(node: Node) -> bool:
    match node:
        case Apply(arguments=(top, Apply(arguments=(bottom, _)))):
            return _is_whole(top) and _is_whole(bottom)
    return False


def divisor(grammar: Grammar, dividend: Sequence[Node]) -> list[Node]:
    """What follows a slash: one factor, since `1/2x` has two readings.

    In an exponent, `-x^2/2t` has only one: nobody would put the t after the 2 to multiply by it.
    """
    slash = grammar.peek(-1)
    signs, run = grammar.signs(), [grammar.factor()]
    first, second = grammar.since(slash.end), grammar.peek()
    while grammar.has_next_factor():
        run.append(next_factor(grammar, run[-1]))
    is_tight = isinstance(run[0], Number) and second.is_name() and not second.gap and len(run) <= 3
    is_customary = is_tight and grammar.exponents and any(any(f.names()) for f in dividend)
    if len(run) > 1 and not is_customary:
        start = dividend[0].position
        top, rest = grammar.source.quote(start, slash.start), grammar.since(second.start)
        readings = f"{top}/({first} {rest})", f"({top}/{first}) {rest}"
        raise grammar.source.ambiguity(start, grammar.peek(-1).end, *readings)
    return signs + run


def check_exponent(grammar: Grammar, base: Node, mark: Token, first: Token, exponent: Node) -> None:
    """Refuse `y^{(n)}`, and `e^-λt`, whose exponent may end before the t or after it."""
    source, last, following = grammar.source, grammar.peek(-1), grammar.peek()
    on_symbol = isinstance(base, Name) and base.token.text != "e"
    match exponent:
        case Group(bracket="(", items=(Name() | Number(),)) if on_symbol and first.is_sign("{"):
            readings = "a power", "a derivative or an index"
            advice = "for a power, leave out the round brackets"
            raise source.ambiguity(base.position, last.end, *readings, advice)
    if last.kind is Kind.SIGN or not following.is_name():
        return
    if last.kind is Kind.NUMBER and (on_symbol or isinstance(base, Group)):
        return
    if first.is_sign("-") if source.is_latex else not following.gap:
        stem, power = source.quote(base.position, mark.start), grammar.since(mark.end)
        rest = grammar.shown(following)
        readings = f"{stem}^({power} {rest})", f"({stem}^{power}) {rest}"
        raise source.ambiguity(base.position, following.end, *readings)


def check_flattened_exponential(grammar: Grammar) -> None:
    """Refuse `e−λt`, which is what an exponential becomes when it is copied from a PDF."""
    source, token, following = grammar.source, grammar.peek(), grammar.peek(1)
    if source.is_latex or source.text.isascii() or token.text != "e" or grammar.scope.declares("e"):
        return
    signed = following.is_sign("-")
    first = grammar.peek(1 + signed)
    is_tight = not first.gap and (not following.gap or signed)
    if token.constant is not None and is_tight and grammar.starts_factor(1 + signed):
        last = grammar.peek(grammar.past(1 + signed) - 1)
        rest = grammar.shown(following, last)
        readings = f"e^({rest} ...), its superscript lost", f"the number e, then {rest}"
        advice = "put back ^(...), or write exp(1) for the number"
        raise source.ambiguity(token.start, last.end, *readings, advice)


def bare_argument(grammar: Grammar, function: Token) -> Node:
    r"""The argument of `\sin 2\pi x`: its numbers and symbols, up to the next function."""
    first = grammar.peek()
    if not (grammar.starts_factor() or first.is_sign("|")):
        message = f"the function {function.text} needs an argument, in brackets if it has a sign"
        raise grammar.source.error(message, function.start)
    factors = [grammar.factor()]
    if first.is_sign("|", r"\lvert", r"\lfloor", r"\lceil"):
        return factors[0]
    while (
        first.kind is not Kind.SIGN and _is_symbol_next(grammar) and grammar.peek().gap < Gap.THIN
    ):
        factors.append(grammar.factor())
    argument, following = grammar.since(first.start), grammar.peek()
    is_number = len(factors) == 1 and isinstance(factors[0], Number)
    if is_divided := following.is_sign("/"):  # ln 2/λ, sin x/x and ln x/ln y are quotients
        below = grammar.peek(1)
        is_clear = is_number or first.is_sign(r"\frac") or _names_function(below)
        is_clear = is_clear or grammar.shown(below) == argument
    else:
        may_go_on = _is_symbol_next(grammar) or following.is_sign("(", "[", r"\frac", r"\sqrt")
        is_clear = not may_go_on or (is_number and following.gap >= Gap.THIN)
    if not is_clear:
        last = grammar.peek(grammar.past(is_divided) - 1)
        head = grammar.source.quote(function.start, first.start)
        rest = grammar.shown(following, last)
        readings = f"{head}({argument} {rest})", f"{head}({argument}) {rest}"
        raise grammar.source.ambiguity(function.start, last.end, *readings)
    return product(factors)


def _names_function(token: Token) -> bool:
    return token.kind is Kind.FUNCTION or token.is_name(*PREFIX_FUNCTIONS)


def _is_symbol_next(grammar: Grammar) -> bool:
    """Whether a symbol comes next, and not an exponential or a call."""
    token = grammar.peek()
    is_exponential = token.text == "e" and grammar.peek(1).is_sign("^")
    if not token.is_name() or _names_function(token) or is_exponential:
        return False
    is_called = bracket_after(grammar.tokens, grammar.index) is not None
    return (
        not is_called or token.text in grammar.plain_symbols or grammar.scope.declares(token.text)
    )
