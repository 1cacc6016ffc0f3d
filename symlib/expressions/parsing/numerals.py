"""Numbers as journals set them, and as they come out of a PDF."""

import re

from symlib.expressions.parsing.tokens import Source

_POWER_FOLLOWS = r"(?![\d.·⋅^!⁰¹²³⁴-⁹⁺⁻ⁿ]|\*\*)"
_DOT = r"(?:[·⋅]|\{\\cdot\}|(?<=\b0)\\cdot)"
_RAISED_POINT = re.compile(rf"(?<![\w.·⋅^/])(\d+){_DOT}(\d+){_POWER_FOLLOWS}", re.ASCII)
_FLAT_NEGATIVE_POWER = re.compile(rf"(?<![\w.^])10[−–](\d+){_POWER_FOLLOWS}", re.ASCII)
_FLAT_POWER = re.compile(rf"(?<=\.)\d+ ?× ?(10([1-9]\d?)){_POWER_FOLLOWS}", re.ASCII)


def check_numerals(source: Source) -> None:
    """Refuse `1·96`, with a British decimal point, and `10−3` or `1.2 × 103`, once powers."""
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
