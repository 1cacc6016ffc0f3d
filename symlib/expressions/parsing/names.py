"""Letters to names: where a word is a product, and which marks belong to a symbol."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice

import sympy as sp

from symlib.expressions.parsing.alphabet import GREEK
from symlib.expressions.parsing.braces import unbraced
from symlib.expressions.parsing.commands import ACCENTS
from symlib.expressions.parsing.scope import Scope
from symlib.expressions.parsing.tokens import (
    INTEGRALS,
    OPENERS,
    Font,
    Gap,
    Kind,
    Source,
    Token,
    after_group,
    is_statement,
)
from symlib.expressions.parsing.vocabulary import CONSTANTS, PREFIX_FUNCTIONS, function_named

_LONGEST_PRODUCT = 40  # letters in a word that is searched for declared names


def find_names(tokens: list[Token], source: Source, scope: Scope) -> list[Token]:
    """`tokens` with each symbol as one token, and the constants among them marked."""
    has_integral = any(token.is_sign(*INTEGRALS) for token in tokens)
    letters = []
    for token, following in zip(tokens, [*tokens[1:], tokens[-1]], strict=True):
        if has_integral and token.kind in (Kind.RUN, Kind.NAME) and _is_differential(token, scope):
            letters += _cut(token, ["d", token.text[1:]])
        elif token.kind is Kind.RUN:
            letters += _cut(token, _factors(token, following, source, scope))
        else:
            letters.append(token)
    return _with_constants(unbraced(_join_marks(letters, source)), source)


def _is_differential(token: Token, scope: Scope) -> bool:
    return re.fullmatch("d[A-Za-z]", token.text) is not None and not scope.declares(token.text)


def _cut(token: Token, parts: Sequence[str]) -> list[Token]:
    tokens: list[Token] = []
    start = token.start
    for part in parts:
        end = token.end if len(parts) == 1 else min(start + len(part), token.end)
        font = token.font if token.kind is Kind.NAME else Font.WORD if part[1:] else Font.LETTER
        tokens.append(
            Token(Kind.NAME, part, start, end, Gap.NONE if tokens else token.gap, font, part)
        )
        start = end
    return tokens


def _factors(token: Token, following: Token, source: Source, scope: Scope) -> Sequence[str]:
    """The names that a run of letters stands for."""
    word, typeset = token.text, token.font is Font.LETTER
    if len(word) == 1:
        return [word]
    as_letters = all(scope.declares(letter) for letter in word)
    if typeset and source.is_latex and (word in GREEK or scope.declares(word)):
        as_word = scope.declares(word)
        if as_word == as_letters and (as_word or (len(word) < 4 and not scope.objects)):
            one = f"\\{word}" if word in GREEK else f"\\mathit{{{word}}}"
            raise source.ambiguity(token.start, token.end, one, " ".join(word))
        return list(word) if as_letters else [word]
    is_called = following.is_sign(*OPENERS, "_")
    is_function = word in PREFIX_FUNCTIONS or (is_called and function_named(word) is not None)
    if scope.declares(word) or word in GREEK or (is_function and not (typeset and as_letters)):
        return [word]
    if word in CONSTANTS and not as_letters:
        return [word]
    if not typeset and source.spells_products:
        return [word]
    readings = list(islice(_spellings(word, following, scope), 2))
    if len(readings) == 2:
        raise source.ambiguity(token.start, token.end, *(" ".join(parts) for parts in readings))
    if readings:
        return readings[0]
    if typeset:
        ending = next((word[n:] for n in range(len(word)) if word[n:] in PREFIX_FUNCTIONS), "")
        return [*word.removesuffix(ending), ending] if ending and is_called else list(word)
    pasted = not source.text.isascii() and len(word) == 2 and word.isalpha()
    return list(word) if pasted else [word]


def _spellings(word: str, following: Token, scope: Scope) -> Iterator[tuple[str, ...]]:
    """The ways to write `word` as a product of distinct declared names."""
    endings = set(scope.values)
    if following.is_sign("^", "**"):
        endings.add("e")
    if following.is_sign("_"):
        endings |= {name.partition("_")[0] for name in scope.values}
    if following.is_sign("(", "["):
        endings |= PREFIX_FUNCTIONS

    @cache
    def split(rest: str) -> list[tuple[str, ...]]:
        found: list[tuple[str, ...]] = [(rest,)] if rest in endings else []
        for n in range(1, len(rest)):
            if rest[:n] in scope.values:
                found += [
                    (rest[:n], *others) for others in split(rest[n:]) if rest[:n] not in others
                ]
        return found[:4]

    return iter(split(word) if len(word) <= _LONGEST_PRODUCT else ())


def _join_marks(tokens: Sequence[Token], source: Source) -> list[Token]:
    """Gather accents, primes, stars and subscripts into the names that carry them."""
    joined: list[Token] = []
    index = 0
    while index < len(tokens):
        token = tokens[index]
        is_script = bool(joined) and joined[-1].is_sign("^", "_") and source.is_latex
        is_script |= bool(joined) and joined[-1].is_sign("_")
        index += 1
        if hypergeometric := _hypergeometric(tokens, index - 1):
            token, index = hypergeometric
        elif token.is_sign(*ACCENTS):
            token, index = _accented(tokens, index - 1, source)
        elif token.is_sign("{") and not is_script and _is_braced_base(tokens, index):
            token, index = replace(tokens[index], gap=token.gap), index + 2
        if token.kind in (Kind.NAME, Kind.FUNCTION) and not is_script:
            marked, index = _marked(token, tokens, index, source)
            joined += marked
        else:
            joined.append(token)
    return joined


def _is_braced_base(tokens: Sequence[Token], index: int) -> bool:
    ahead = tokens[index : index + 3]
    return (
        len(ahead) == 3 and ahead[0].is_name() and ahead[1].is_sign("}") and ahead[2].is_sign("_")
    )


def _hypergeometric(tokens: Sequence[Token], index: int) -> tuple[Token, int] | None:
    """The function `{}_pF_q`, if it starts at `index`."""
    if not tokens[index].is_sign("_", "{"):
        return None
    window = tokens[index : index + 16]
    spelt = "".join(token.text if len(token.text) == 1 else "?" for token in window)
    script = r"_(?:(\d)|\{(\d)\})"
    match = re.match(rf"(\{{)??(?:\{{\}})?{script}(?(1)\}}?)F{script}", spelt)
    if match is None:
        return None
    end = match.end()
    if spelt[:end].count("{") > spelt[:end].count("}"):
        if spelt[end : end + 1] != "}":
            return None
        end += 1
    name = f"{match[2] or match[3]}F{match[4] or match[5]}"
    first = window[0]
    return Token(
        Kind.FUNCTION, name, first.start, window[end - 1].end, first.gap, base=name
    ), index + end


def _argument(tokens: Sequence[Token], index: int, source: Source) -> tuple[Sequence[Token], int]:
    """The tokens of the TeX argument at `index`, and the index after it."""
    end = after_group(tokens, index)
    if end <= index:
        raise source.error("the formula ends too soon", tokens[index - 1].end)
    is_group = tokens[index].is_sign("{") or (tokens[index].is_sign("(") and not source.is_latex)
    return (tokens[index + 1 : end - 1] if is_group else tokens[index:end]), end


def _accented(tokens: Sequence[Token], index: int, source: Source) -> tuple[Token, int]:
    accent = tokens[index]
    inside, end = _argument(tokens, index + 1, source)
    names = [token for token in _join_marks(inside, source) if not token.is_sign("{", "}")]
    if len(names) != 1 or not names[0].is_name():
        raise source.error("an accent can stand only on a symbol", accent.start)
    name = names[0]
    base = f"{name.base}_{ACCENTS[accent.text]}"
    text = base + name.text.removeprefix(name.base)
    return replace(
        name, text=text, base=base, start=accent.start, end=tokens[end - 1].end, gap=accent.gap
    ), end


def _marked(
    name: Token, tokens: Sequence[Token], index: int, source: Source
) -> tuple[list[Token], int]:
    """`name` with the marks that follow it, then any power that stood before its subscript."""
    power: Sequence[Token] = ()
    label = name.text.removeprefix(name.base)
    base, subscript, end = name.base, name.subscript, name.end
    if name.font is Font.WORD and "_" in base and function_named(base) is None:
        base, _, word = base.partition("_")
        kind = Kind.NUMBER if word.isdigit() else Kind.NAME
        label, subscript = (
            f"_{word}",
            (Token(kind, word, name.end - len(word), name.end, base=word),),
        )
    while index < len(tokens):
        mark = tokens[index]
        if mark.is_sign("'"):
            base, index = f"{base}_prime", index + 1
        elif mark.is_sign("_") and not (mark.gap >= Gap.THIN and _hypergeometric(tokens, index)):
            if subscript and source.is_latex:
                raise source.error("a symbol has two subscripts; group them in braces", mark.start)
            inside, index = _argument(tokens, index + 1, source)
            subscript = tuple(_join_marks(inside, source))
            if all(token.is_sign("{", "}") for token in subscript):
                raise source.error("the subscript is empty", mark.start)
            label += label_of(subscript, {})
        elif mark.is_sign("^") and not power:
            inside, after = _argument(tokens, index + 1, source)
            if len(inside) == 1 and inside[0].is_sign("*", r"\star", "'"):
                base += "_prime" if inside[0].is_sign("'") else "_star"
            elif (
                after < len(tokens)
                and tokens[after].is_sign("_")
                and not _hypergeometric(tokens, after)
            ):
                power = _join_marks(tokens[index:after], source)
            else:
                break
            index = after
        elif _is_pasted_index(name, mark, source) and end == mark.start:
            _refuse_raised_index(name, mark, source)
            label, index = label + mark.text, index + 1
        else:
            break
        end = tokens[index - 1].end
    if base in ("I", "chi") and is_statement(subscript):
        return [
            replace(name, kind=Kind.SIGN, text="indicator", subscript=subscript, end=end)
        ], index
    return [
        replace(name, text=base + label, base=base, subscript=subscript, end=end),
        *power,
    ], index


def _is_pasted_index(name: Token, mark: Token, source: Source) -> bool:
    """Whether `mark` is the 1 of `λ1`, which like `x1` is a name outside LaTeX."""
    return (
        name.is_name() and not source.is_latex and mark.kind is Kind.NUMBER and mark.text.isdigit()
    )


def _refuse_raised_index(name: Token, mark: Token, source: Source) -> None:
    """Refuse `e⁻ˣ²`: Unicode has one level of superscripts, so the 2 may be a power or an index."""
    if source.text[mark.start] in "⁰¹²³⁴⁵⁶⁷⁸⁹":
        readings = f"{name.text}^{mark.text}", f"{name.text}_{mark.text}"
        raise source.ambiguity(name.start, mark.end, *readings, "write the exponent as ^(...)")


def label_of(subscript: Sequence[Token], indices: Mapping[str, sp.Expr]) -> str:
    """What a subscript adds to a name, at the given values of any indices in it.

    Opening it with `{}` leaves the underscore out: `x_{{}1}` is `x1`.
    """
    text = "".join(
        str(indices.get(token.text, token.text))
        for token in subscript
        if not token.is_sign("{", "}")
    )
    if indices:
        text = re.sub(
            r"\d+(?:[-+]\d+)+",
            lambda sum_: str(sum(map(int, re.findall(r"[-+]?\d+", sum_[0])))),
            text,
        )
    text = text.replace(",", "_").replace("\\", "")
    if not re.fullmatch(r"\w*", text):
        return f"_{{{text}}}"  # the braces keep it from being code, wherever SymPy prints it
    return text if subscript[0].is_sign("{") and subscript[1].is_sign("}") else f"_{text}"


def _with_constants(tokens: list[Token], source: Source) -> list[Token]:
    """Say what `e`, `i`, `pi` and their like mean where nothing declares them."""
    constants = dict(CONSTANTS)
    raised = [
        n
        for n, token in enumerate(tokens)
        if token.is_name("e") and tokens[n + 1].is_sign("^", "**")
    ]
    if not raised and not source.is_latex and any(token.is_name("d") for token in tokens):
        del constants["e"]  # the coefficient that comes after d
    starts = [n + 2 for n in raised] + [
        n + 1 for n, token in enumerate(tokens) if token.text == "exp"
    ]
    if not source.spells_products and any(_opens_with_i(tokens, n) for n in starts):
        constants["i"] = sp.I
    return [_with_constant(token, constants) for token in tokens]


def _with_constant(token: Token, constants: Mapping[str, sp.Expr]) -> Token:
    if token.subscript:
        if token.text == "gamma_E" and token.subscript[0].font is Font.UPRIGHT:
            return replace(token, font=Font.UPRIGHT, constant=sp.EulerGamma)
        inner = tuple(_with_constant(each, constants) for each in token.subscript)
        return replace(token, subscript=inner)
    if not token.is_name() or token.constant is not None or token.font is Font.ITALIC:
        return token
    if token.font is Font.UPRIGHT and token.text == "i":
        return replace(token, constant=sp.I)
    return replace(token, constant=constants.get(token.text))


def _opens_with_i(tokens: Sequence[Token], index: int) -> bool:
    """Whether the exponent at `index` opens like `i t` or `-2 \\pi i k`, as a phase does."""
    for token in tokens[index : after_group(tokens, index)]:
        if not (token.kind in (Kind.SIGN, Kind.NUMBER) or token.is_name("pi")):
            return token.is_name("i")
    return False
