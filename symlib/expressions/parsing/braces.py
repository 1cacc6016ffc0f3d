"""TeX's braces, which print as nothing: where they are no brackets, they are dropped."""

from collections.abc import Sequence
from dataclasses import replace

from symlib.expressions.parsing.cursor import Cursor
from symlib.expressions.parsing.tokens import OPENERS, Font, Kind, Token, after_group, outermost


def unbraced(tokens: list[Token]) -> list[Token]:
    r"""Drop the idle braces that equation editors write, as in `{I_0}\left(x\right)` or `{}+`."""
    arguments: set[int] = set()
    dropped: set[int] = set()
    for index, token in enumerate(tokens[:-1]):
        if token.is_sign("^", "_", r"\frac", r"\binom", r"\sqrt") or token.kind is Kind.FUNCTION:
            arguments.add(index + 1)
            if token.is_sign(r"\frac", r"\binom") or tokens[index + 1].is_sign("["):
                arguments.add(after_group(tokens, index + 1))
        elif token.is_sign("{") and index not in arguments and (end := _idle_end(tokens, index)):
            dropped |= {index, end}
    return [token for index, token in enumerate(tokens) if index not in dropped]


def _idle_end(tokens: Sequence[Token], index: int) -> int | None:
    """Where the braces at `index` close, if they hold nothing, a d, or the head of a call."""
    head = tokens[index + 1]
    if head.kind not in (Kind.NAME, Kind.FUNCTION):
        return index + 1 if head.is_sign("}") else None
    end = after_group(tokens, index + 3) if tokens[index + 2].is_sign("^") else index + 2
    if not tokens[end].is_sign("}"):
        return None
    is_head = head.kind is Kind.FUNCTION or tokens[end + 1].is_sign(*OPENERS)
    return end if is_head or (head.text == "d" and end == index + 2) else None


def open_up(cursor: Cursor, *, after_factor: bool) -> None:
    r"""Drop the coming braces if they are not round a factor, as in `n{-}1` or `a\mathbf{+b}`.

    That is so if they only carry a colour or a font, if they hold a lone sign, or if they follow a
    factor and begin with a sign.
    """
    while cursor.source.is_latex and (opener := cursor.peek()).is_sign("{"):
        end, inside = cursor.past(0), cursor.inside(0)
        content = [token for token in inside if not token.is_sign("{", "}")]
        is_whole = any(token.is_sign(r"\over", r"\choose") for token in outermost(inside))
        has_script = cursor.peek(end).is_sign("^", "_", "!")
        if is_whole or has_script or not content or not cursor.peek(end - 1).is_sign("}"):
            return
        is_joint = content[0].is_sign("+", "-") and (after_factor or len(content) == 1)
        if not (is_joint or opener.font is Font.MARKED):
            return
        inside[0] = replace(inside[0], gap=max(opener.gap, inside[0].gap))
        cursor.tokens[cursor.index : cursor.index + end] = inside
