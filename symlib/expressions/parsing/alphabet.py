"""Greek letters, and Unicode mathematics respelt as the LaTeX that means the same."""

import re
import unicodedata
from itertools import groupby

_LOWER = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_GLYPHS = {
    **dict(zip("αβγδεζηθικλμνξοπρςστυφχψω", _LOWER.split(), strict=True)),
    **dict(zip("ΓΔΘΛΞΠΣΥΦΨΩ", _UPPER.split(), strict=True)),
    "ϑ": "vartheta",
    "ϱ": "varrho",
    "ϖ": "varpi",
    "ϰ": "varkappa",
    "ϕ": "phi",
    "ϵ": "epsilon",
    "ɛ": "epsilon",
    "ɑ": "alpha",
    "∆": "Delta",
    "ℓ": "ell",
    "ℏ": "hbar",
}
GREEK = frozenset({*_GLYPHS.values(), "varphi", "varepsilon"})
"""Symbols that LaTeX writes as a command of the same name."""

JOINER = "\u2060"
"""Ends a command without counting as a space."""

_SIGNS = {
    "-": "−–—‐‑‒﹣⁃",
    "*": "·⋅∙•×∗✕⨯",
    "/": "⁄∕÷ᐟ",
    "|": "∣│",
    "'": "′’",
    "''": "″",
    "^": "ˆ",
    "<=": "≤⩽≦",
    ">=": "≥⩾≧",
    "!=": "≠",
    JOINER: "\u200b\u200c\u200d\ufeff\u00ad\u2061\u2062",
    r"\infty": "∞",
    r"\surd": "√",
    r"\surd[3]": "∛",
    r"\surd[4]": "∜",
    r"\sum": "∑",
    r"\prod": "∏",
    r"\int": "∫",
    r"\iint": "∬",
    r"\partial": "∂",
    r"\lfloor": "⌊",
    r"\rfloor": "⌋",
    r"\lceil": "⌈",
    r"\rceil": "⌉",
    r"\to": "→",
    r"\in": "∈",
    r"\wedge": "∧",
    r"\vee": "∨",
    r"\pm": "±∓",
    r"\dots": "…⋯",
    r"\mathrm{e}": "ⅇℯ",
    r"\mathrm{i}": "ⅈ",
    r"\mathrm{d}": "ⅆ",
    r"\mathbb{1}": "𝟙𝕀",
    r"\mathbb{E}": "𝔼",
    r"\mathbb{P}": "ℙ",
}
_SPELLINGS = {glyph: spelling for spelling, glyphs in _SIGNS.items() for glyph in glyphs}
_ACCENTS = {"\u0304": "bar", "\u0305": "bar", "\u0302": "hat", "\u0303": "tilde"}
_MATH_VARIANT = re.compile("<font> (03D1|03D5|03F0|03F1|03F5|03D6)")


def respell(text: str) -> tuple[str, list[int]]:
    """`text` in ASCII, and for each new character (and the end) its position in `text`."""
    if text.isascii():
        return text, list(range(len(text) + 1))
    glyphs = dict(_GLYPHS)
    plain = {_plain(character) for character in set(text)}
    for curly, straight in ("φϕ", "εϵ"):
        if {curly, straight} <= plain:  # one letter in two shapes is two symbols
            glyphs[curly] = "var" + glyphs[curly]
    pieces: list[tuple[str, int]] = []
    for script, run in groupby(enumerate(text), lambda item: _script(item[1])):
        for count, (position, character) in enumerate(run):
            if script and count == 0:
                pieces.append((script + "{", position))
            if character in _ACCENTS and pieces:
                letter, start = pieces.pop()
                pieces.append((f"\\{_ACCENTS[character]}{{{letter}}}", start))
            else:
                pieces.append((_spell(character, glyphs), position))
        if script:
            pieces.append(("}", position))
    origins = [position for piece, position in pieces for _ in piece]
    return "".join(piece for piece, _ in pieces), [*origins, len(text)]


def _script(character: str) -> str:
    form = unicodedata.decomposition(character)
    if form.startswith("<super>") or character == "ᐟ":
        return "^"
    return "_" if form.startswith("<sub>") else ""


def _plain(character: str) -> str:
    """A character without its font, width or ligature; variant Greek shapes stay apart."""
    if variant := _MATH_VARIANT.fullmatch(unicodedata.decomposition(character)):
        return chr(int(variant[1], 16))
    if character in _GLYPHS or character in _SPELLINGS:
        return character
    return unicodedata.normalize("NFKD", character)


def _spell(character: str, glyphs: dict[str, str]) -> str:
    if character.isascii():
        return character
    plain = _plain(character)
    if "⁄" in plain[1:]:
        return r"\frac{{{}}}{{{}}}".format(*plain.split("⁄"))
    if plain[1:] in _ACCENTS:
        return f"\\{_ACCENTS[plain[1]]}{{{_spell(plain[0], glyphs)}}}"
    if plain in glyphs:
        return f"\\{glyphs[plain]}{JOINER}"
    if plain in _SPELLINGS:
        return _SPELLINGS[plain] + JOINER * _SPELLINGS[plain].startswith("\\")
    return plain if plain.isascii() else character
