r"""The `E[T] =` with which a pasted result opens, which names the quantity and holds no term."""

import re
from collections.abc import Iterable

from symlib.expressions.parsing.alphabet import GREEK, JOINER, respell
from symlib.expressions.parsing.commands import FONTS, LAYOUTS, SIZES, SPACES
from symlib.expressions.parsing.notation import FUNCTION_LETTERS, may_be_function
from symlib.expressions.parsing.scope import Scope, symbol_name
from symlib.expressions.parsing.tokens import Source
from symlib.expressions.parsing.vocabulary import CONSTANTS, function_named

_PIECE = re.compile(r"\\(?:begin|label|tag)\{[^{}]*\}|\\[A-Za-z]+|\\.|[A-Za-z]+|\S", re.DOTALL)
_OPENERS, _CLOSERS = ("(", "[", "{", r"\{", r"\langle"), (")", "]", "}", r"\}", r"\rangle")
_STYLES = (FONTS, SIZES, SPACES, (r"\bar", r"\overline", r"\hat", r"\tilde", "&", "$", JOINER))
_WRAPPER = re.compile(rf"\\begin\{{(?:{'|'.join(LAYOUTS)})\*?\}}|\\(?:label|tag)\{{.*|\\[\[(]|\$")
_OPERATORS = ("E", "P", "Pr", "Prob", "V", "Var", "var", "Cov", "cov")
_WORDS = (*_OPERATORS, "MTTF", "MTBF", "MRL", "SD", "mean", "variance")
_NAMING_LETTERS = FUNCTION_LETTERS | {"phi", "varphi", "psi", "Psi"}
_LONGEST = 300  # characters in a left side


def without_name(text: str, symbols: Iterable[str]) -> str:
    r"""`text`, blank where it opens with names such as `R(t) = P(T > t) =`. Positions are kept.

    A left side that could be arithmetic, such as `2 E[T]`, `\log R(t)` or one of `symbols`,
    stays, and so the equation is refused when it is read.
    """
    scope = Scope(dict.fromkeys(symbols), strict=True)
    spelt, origins = respell(text[:_LONGEST])
    characters = list(text)
    side: list[re.Match[str]] = []
    depth = 0
    for piece in _PIECE.finditer(spelt):
        depth += (piece[0] in _OPENERS) - (piece[0] in _CLOSERS)
        if depth or piece[0] != "=":
            side += [] if _WRAPPER.fullmatch(piece[0]) else [piece]
            continue
        if not _is_name([each[0] for each in side], scope):
            break
        for each in (*side, piece):
            for index in range(origins[each.start()], origins[each.end() - 1] + 1):
                characters[index] = " "
        if Source(text).is_latex:  # the rest still follows TeX's rules
            characters[origins[piece.start()]] = "$"
        side = []
    return "".join(characters)


def _is_name(pieces: list[str], scope: Scope) -> bool:
    """Whether the pieces are one head, its marks and at most one bracket of arguments."""
    parts = _grouped([piece for piece in pieces if not any(piece in kind for kind in _STYLES)])
    if not parts:
        return False
    head, marks, rest = symbol_name(parts[0]).strip("{}"), "", parts[1:]
    while len(rest) > 1 and rest[0] in ("_", "^"):
        mark, script, *rest = rest
        if mark == "_":
            marks += mark + script
        elif (power := script.strip("{}")) != "*" and (head, power) != ("sigma", "2"):
            return False
    if len(rest) > 1 or head in CONSTANTS or scope.declares(symbol_name(head + marks)):
        return False
    if rest and not rest[0].startswith(("(", "[", r"\{")):  # E T, with no bracket
        operand = symbol_name(rest[0])
        return head in _OPERATORS and _is_letter(operand) and not scope.declares(operand)
    is_special = function_named(head) or (may_be_function(head) and head not in _NAMING_LETTERS)
    return head in _WORDS or (_is_letter(head) and not (rest and is_special))


def _is_letter(name: str) -> bool:
    return name in GREEK or (len(name) == 1 and name.isalpha())


def _grouped(pieces: list[str]) -> list[str]:
    """The pieces, with each bracket and all that it holds as one."""
    parts: list[str] = []
    depth = 0
    for piece in pieces:
        if depth:
            parts[-1] += piece
        else:
            parts.append(piece)
        depth += (piece in _OPENERS) - (piece in _CLOSERS)
    return parts
