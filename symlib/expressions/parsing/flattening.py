"""Formulas that have lost their layout, as they do when they are copied from a PDF."""

import re

from symlib.expressions.parsing.tokens import Source

_POWER_FOLLOWS = r"(?![\d.·⋅^!⁰¹²³⁴-⁹⁺⁻ⁿ]|\*\*)"
_DOT = r"(?:[·⋅]|\{\\cdot\}|(?<=\b0)\\cdot)"
_RAISED_POINT = re.compile(rf"(?<![\w.·⋅^/])(\d+){_DOT}(\d+){_POWER_FOLLOWS}", re.ASCII)
_FLAT_NEGATIVE_POWER = re.compile(rf"(?<![\w.^])10[−–](\d+){_POWER_FOLLOWS}", re.ASCII)
_FLAT_POWER = re.compile(rf"(?<=\.)\d+ ?× ?(10([1-9]\d?)){_POWER_FOLLOWS}", re.ASCII)
_TIGHT_MINUS = re.compile(r"(?<=[\w)\]])(?<!\d[eE])−\d")
_SPACED_SIGN = re.compile(r" [+−] ")
_POWER = re.compile(r"[\^⁰¹²³⁴-⁹⁺⁻ⁿ]|\*\*")
_STACKED = re.compile(r"(?<=[\w)\]!])[ \t]*\r?\n\s*(?=[\w(\[√])(?!(?:and|or|if)\b|\([\d.]+\)\W*$)")


def check_layout(source: Source) -> None:
    """Refuse `1·96`, with a British decimal point, and what was once a power or a fraction."""
    if match := _RAISED_POINT.search(source.text):
        raise source.ambiguity(*match.span(), f"{match[1]}.{match[2]}", f"{match[1]}*{match[2]}")
    if source.is_latex:
        return
    if match := _FLAT_NEGATIVE_POWER.search(source.text):
        lost = f"10^-{match[1]}, its superscript lost,"
        raise source.ambiguity(*match.span(), lost, f"10 - {match[1]}")
    if match := _FLAT_POWER.search(source.text):
        lost = f"10^{match[2]}, its superscript lost,"
        raise source.ambiguity(*match.span(1), lost, match[1], "put back ^, or write * for ×")
    if match := _STACKED.search(source.text):
        message = "a line break with no operator may be a fraction that lost its bar; write / or *"
        raise source.error(message, match.start())
    _check_tight_minus(source)


def _check_tight_minus(source: Source) -> None:
    """Refuse `(a + b)−1`: where other signs have spaces, one without them was in a superscript."""
    text = source.text
    if _POWER.search(text) or not _SPACED_SIGN.search(text):
        return
    for match in _TIGHT_MINUS.finditer(text):
        before = text[: match.start()]
        if sum(map(before.count, "([{")) == sum(map(before.count, ")]}")):
            readings = "part of a power, its superscript lost,", "a subtraction"
            advice = "put back ^(...), or put spaces round the sign"
            raise source.ambiguity(*match.span(), *readings, advice)
