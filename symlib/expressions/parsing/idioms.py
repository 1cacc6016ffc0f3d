"""What equation editors and publishers write for a slash, a binomial or a labelled term.

Each is replaced by its plain LaTeX before the text is cut into tokens.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

_SLASH = re.compile(r"\\mathord\s*(?=\{\s*\\left\s*/)")
_SHIFTED = re.compile(r"\\(?:raise|lower)\s*[\d.]+\s*ex\s*\\hbox")
_BRACE = re.compile(r"\\(under|over)brace\s*(?=\{)")
_LABEL = re.compile(r"\s*([_^])\s*(?:(?=\{)|\\[A-Za-z]+\s*(?=\{)|(?P<letter>\\[A-Za-z]+|\w))")
_ENTRY = r"(?:[^\\&,;]|\\(?!\\|begin|end|atop|cr\b).){1,500}?"
_IN_BRACKETS = r"\([\s{]{0,99}(?:\\!\s*){0,9}"
_CLOSED = r"(?=(?:[\s}]|\\!){0,99}(?:\\right\s*|\\[bB]igg?r?\s*)?\))"
_ROWS = rf"(?P<top>{_ENTRY})(?P<bar>\\\\)(?P<bottom>{_ENTRY})(?P<end>(?:\\\\\s*)?\\end\{{\w+\}})"
_COLUMNS = (
    re.compile(rf"(?P<begin>\\begin\{{pmatrix\}}){_ROWS}", re.DOTALL),
    re.compile(
        rf"{_IN_BRACKETS}(?P<begin>\\begin\{{(?:(?:small)?matrix\}}"
        rf"|array\}}\s*\{{(?:[^{{}}]|\{{[^{{}}]*\}}){{0,99}}\}})){_ROWS}{_CLOSED}",
        re.DOTALL,
    ),
)
_TERMS = r"(?:[^{}\[\],;]|\{[^{}]{0,99}\}){1,200}?"  # so that no Stirling number is a binomial
_ATOP = re.compile(rf"{_IN_BRACKETS}{_TERMS}(\\atop){_TERMS}{_CLOSED}")
_NO_BAR = r"\s*\{0(?:\.0)?pt\}\s*\{\d?\}"
_GENERAL_FRACTION = re.compile(
    rf"{_IN_BRACKETS}(\\genfrac\s*\{{\}}\s*\{{\}}{_NO_BAR})"
    rf"|(\\genfrac\s*(?:\(\s*\)|\{{\(\}}\s*\{{\)\}}){_NO_BAR})"
)


class _Edit(NamedTuple):
    start: int
    end: int
    text: str


def without_idioms(text: str, origins: list[int]) -> tuple[str, list[int]]:
    """The plain text, and for each of its characters the origin of what it replaced."""
    pieces, kept, done = [], [], 0
    for start, end, plain in sorted(_edits(text)):
        if start >= done:  # an edit may swallow others, as a slash does the copy in its phantom
            pieces += [text[done:start], plain]
            kept += [*origins[done:start], *[origins[start]] * len(plain)]
            done = end
    return "".join([*pieces, text[done:]]), [*kept, *origins[done:]]


def _edits(text: str) -> Iterator[_Edit]:
    if "\\" not in text:
        return
    ends = _ends_of_braces(text)
    for match in _SLASH.finditer(text):
        if match.end() in ends:
            yield _Edit(match.start(), ends[match.end()], r"\over ")
    for match in _SHIFTED.finditer(text):
        yield _Edit(*match.span(), " ")
    for match in _BRACE.finditer(text):
        yield _Edit(*match.span(), r"\textcolor{}")
        label = _LABEL.match(text, ends.get(match.end(), len(text)))
        if label and label[1] == {"under": "_", "over": "^"}[match[1]]:
            end = label.end() if label["letter"] else ends.get(label.end(), label.end())
            yield _Edit(label.start(), end, " ")
    for match in (match for column in _COLUMNS for match in column.finditer(text)):
        for part, plain in {"begin": "{", "bar": r"\choose ", "end": "}"}.items():
            yield _Edit(*match.span(part), plain)
    for match in _ATOP.finditer(text) if r"\atop" in text else ():
        yield _Edit(*match.span(1), r"\choose ")
    for match in _GENERAL_FRACTION.finditer(text):
        yield _Edit(*match.span(1 if match[1] else 2), r"\binom")


def _ends_of_braces(text: str) -> dict[int, int]:
    """For each brace that opens, the place after the one that closes it."""
    ends, opened = {}, []
    for match in re.finditer(r"\\.|[{}]", text, re.DOTALL):
        if match[0] == "{":
            opened.append(match.start())
        elif match[0] == "}" and opened:
            ends[opened.pop()] = match.end()
    return ends
