"""Telling the `dx` of an integral or a derivative from a product with a symbol named d."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from symlib.expressions.parsing.tokens import (
    CLOSERS,
    INTEGRALS,
    Font,
    Gap,
    Kind,
    Source,
    Token,
    after_group,
    outermost,
)


def is_d(token: Token) -> bool:
    """Whether `token` is a d or a ∂."""
    return token.is_name("d") or token.is_sign(r"\partial")


def is_derivative(tokens: Sequence[Token], index: int) -> bool:
    """Whether the two arguments of a fraction that start at `index` read d.../d..."""
    middle = after_group(tokens, index)
    end = after_group(tokens, middle)
    top, bottom = tokens[index + 1 : middle - 1], tokens[middle + 1 : end - 1]
    if not top or len(bottom) < 2 or not (is_d(top[0]) and is_d(bottom[0])):
        return False
    is_sum = any(token.is_sign("+", "-") for token in (*outermost(top), *outermost(bottom)))
    return bottom[1].is_name() and not is_sum


def mark_differentials(tokens: list[Token], source: Source) -> list[Token]:
    """`tokens` with one differential for each integral sign."""
    signs = [n for n, token in enumerate(tokens) if token.is_sign(*INTEGRALS)]
    if not signs:
        return tokens
    wanted = sum(INTEGRALS[tokens[n].text] for n in signs)
    in_derivatives: set[int] = set()
    for n, token in enumerate(tokens):
        if token.is_sign(r"\frac") and is_derivative(tokens, n + 1):
            middle = after_group(tokens, n + 1)
            in_derivatives |= {n + 2, *range(middle, after_group(tokens, middle))}
    candidates = [
        n
        for n in range(signs[0], len(tokens) - 1)
        if tokens[n].is_name("d") and tokens[n + 1].is_name() and n not in in_derivatives
    ]

    def is_last(n: int) -> bool:
        after = tokens[n + 2]
        return (
            after.kind is Kind.END
            or after.is_sign("+", "-", *CLOSERS - {"}"})
            or n + 2 in candidates
        )

    clues: list[Callable[[int], bool]] = [
        lambda n: True,
        lambda n: False,
        lambda n: tokens[n].gap >= Gap.THIN,
        is_last,
    ]
    for clue in clues:
        chosen = {n for n in candidates if tokens[n].font is Font.UPRIGHT or clue(n)}
        if len(chosen) == wanted:
            for n in sorted(chosen):
                _refuse_measure(tokens, n + 1, source)
            return [
                replace(token, kind=Kind.DIFFERENTIAL, start=tokens[n - 1].start)
                if n - 1 in chosen
                else token
                for n, token in enumerate(tokens)
                if n not in chosen
            ]
    if len(candidates) < wanted:
        raise source.error("an integral has no differential, such as dx", tokens[signs[0]].start)
    message = r"d may be a symbol or a differential here; write each differential as \mathrm{d}x"
    raise source.error(message, tokens[candidates[0]].start)


def _refuse_measure(tokens: Sequence[Token], index: int, source: Source) -> None:
    """Refuse `dF(u)`, which is no integral over F."""
    name, bracket = tokens[index], tokens[index + 1]
    if not bracket.is_sign("(", "[") or bracket.gap >= Gap.THIN:
        return
    is_lone = after_group(tokens, index + 1) == index + 4
    is_used = any(token.is_name(name.text) for token in tokens if token is not name)
    if is_lone or not is_used:
        message = f"an integral against a function {name.text} is not read; write its density"
        raise source.error(message, tokens[index - 1].start)
