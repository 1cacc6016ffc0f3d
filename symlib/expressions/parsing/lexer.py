"""Text to tokens. Whatever only lays a formula out is dropped here, and nothing else is."""

import re
from dataclasses import replace

import sympy as sp

from symlib.errors import did_you_mean
from symlib.expressions.parsing import limits
from symlib.expressions.parsing.alphabet import GREEK, JOINER, respell
from symlib.expressions.parsing.commands import (
    ACCENTS,
    CASES,
    FONTS,
    FUNCTION_COMMANDS,
    INVISIBLE,
    KEYWORDS,
    LAYOUTS,
    MARKS,
    REFUSALS,
    SIGNS,
    SIZES,
    SPACES,
)
from symlib.expressions.parsing.flattening import check_layout
from symlib.expressions.parsing.idioms import without_idioms
from symlib.expressions.parsing.scope import Scope
from symlib.expressions.parsing.tokens import BRACKETS, CLOSERS, Font, Gap, Kind, Source, Token

_COMMAND = re.compile(r"\\([A-Za-z]+|.)", re.DOTALL)
_NUMBER = re.compile(
    r"(?P<digits>[1-9]\d{0,2}(?:(?:\\,|\{,\})\d{3})+(?:\.\d+)?(?![\d^])"
    r"|\d*\.\d+|\d+(?:\.(?=[eE][-+]?\d|\s*[-+*/)]))?)(?:[eE](?P<power>[-+]?\d+))?",
    re.ASCII,
)
_QUOTED = re.compile(r""""[^"]*"|'[^']*'""")
_ASSIGNMENT = re.compile(r"\s*=(?!=)")
_LETTERS = re.compile(r"[A-Za-z]+")
_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)*")
_OPERATOR = re.compile(r"\*\*|<=|>=|==|!=(?!=)|->|\.\.\.|[-+*/^_()\[\]{}|!,;:.<>=&'%]")
_ARGUMENT = re.compile(r"\*?\s*\{((?:[^{}]|\{[^{}]*\})*)\}")
_FONT_ARGUMENT = re.compile(r"\*?\s*(?:\{([^{}]*)\}|([A-Za-z0-9]))")
_OLD_FONT = re.compile(r"\{\s*\\(rm|it|bf|cal)\b\s*([A-Za-z0-9 ]+)\}")
_DELIMITER = re.compile(r"\s*(\.|\||\\vert\b)")
_ROW_SPACE = re.compile(r"\*?\[\s*-?[\d.]+\s*(?:pt|mm|cm|em|ex)\s*\]")
_COMMENT = re.compile(r"(?<!\d)%[^\n]{0,1000}\n")
_TEXT_PIECE = re.compile(r"\$[^$]*\$|o\.w\.|[A-Za-z0-9]+(?:\\?_[A-Za-z0-9]+)*|\\[ ,;!]|\S")
_CONTINUATION = re.compile(
    r"(?:\\(?:q?quad|left\s*\.|[,;! ]|nonumber|notag|displaystyle)"
    r"|\\(?:[hv]?phantom|hspace)\{[^{}]*\}"
    r"|%.*\n|[\s&{}])*(?:$|[-+=*/)\]$]|\\(?:times|cdot|end|\]|right|tag|label|[bB]igg?r))"
)
# What is left of \theta, \nu or \rho when a string's escapes have eaten the first letter.
_SWALLOWED = re.compile(
    r"(?:\t(?:heta|au|imes|frac|ext[a-z]*|binom|ilde|anh?|o)"
    r"|\n(?:u|eq|onumber|otag)|\r(?:ho|ight|floor|ceil|vert|m))(?![A-Za-z])"
)
_ESCAPES = {code: f"\\{letter}" for code, letter in zip("\a\b\f\n\r\t\v", "abfnrtv", strict=True)}
_CONTROL = (
    "the backslash of {1} was read as the escape {0}, which left a control character; put LaTeX "
    "in single quotes in TOML, not double quotes, and in a raw string in Python"
)


def scan(source: Source, scope: Scope) -> list[Token]:
    """The tokens of `source`, without display wrappers, tags and closing punctuation."""
    if len(source.text) > limits.LENGTH:
        message = f"the formula is longer than the limit of {limits.LENGTH:,} characters"
        raise source.error(message, limits.LENGTH)
    check_layout(source)
    lexer = _Lexer(source, scope)
    lexer.read(0, len(lexer.text))
    tokens = _trimmed(lexer.tokens)
    if not tokens:
        raise source.error("the formula is empty", 0)
    return [*tokens, Token(Kind.END, "", tokens[-1].end, tokens[-1].end)]


def _trimmed(tokens: list[Token]) -> list[Token]:
    """Drop an opening "=", closing punctuation, and an equation number set apart at the end."""
    if len(tokens) > 3 and tokens[-3].is_sign("(") and tokens[-1].is_sign(")"):
        before = tokens[-4]
        set_apart = tokens[-3].gap is Gap.WIDE or before.is_sign(",", ".", ";")
        complete = before.kind is Kind.NUMBER or before.is_sign(",", ".", ";", "!", *CLOSERS)
        complete |= before.kind in (Kind.NAME, Kind.RUN) and len(tokens) > 4
        if set_apart and complete and tokens[-2].kind is Kind.NUMBER:
            tokens = tokens[:-3]
    if tokens and tokens[-1].is_sign(",", ".", ";"):
        tokens = tokens[:-1]
    return tokens[1:] if len(tokens) > 1 and tokens[0].is_sign("=") else tokens


class _Lexer:
    def __init__(self, source: Source, scope: Scope) -> None:
        self.source, self.scope = source, scope
        self.text, self.origins = without_idioms(*respell(source.text))
        self.tokens: list[Token] = []
        self.start = self.index = self.depth = self.braces = 0
        self.row: int | None = None  # how many tokens came before the last line break
        self.gap = Gap.NONE
        self.marked = -1  # the place among the tokens where a brace would carry a colour or a font
        self.has_braces = "{" in source.text
        self.environments: list[str] = []  # "cases", "matrix" or "layout"
        self.lefts: list[int | None] = []  # for each open \left, where it stands if invisible

    def read(self, start: int, end: int) -> None:
        self.index = start
        while self.index < end:
            self.start = self.index
            character = self.text[self.index]
            if character.isspace() or character in f"~${JOINER}":
                self._blank(character)
            elif character == "\\" and (command := self._match(_COMMAND)):
                self._command(command[0])
            elif font := self._match(_OLD_FONT):
                self._font(FONTS[f"\\{font[1]}"], font.start(2), font.end(2))
            elif self.source.is_latex and self._match(_COMMENT):
                self.gap = max(self.gap, Gap.BLANK)
            elif number := self._match(_NUMBER):
                self._number(number)
            elif character.isascii() and character.isalpha():
                self._letters()
            elif self.scope.objects and self._follows("(", ",", "=") and self._match(_QUOTED):
                inside = slice(self.origins[self.start] + 1, self.origins[self.index - 1])
                self._emit(Kind.TEXT, self.source.text[inside])
            elif operator := self._match(_OPERATOR):
                self._sign(operator[0])
            else:
                raise self._unreadable(character)

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self.text, self.index):
            self.index = match.end()
        return match

    def _follows(self, *signs: str) -> bool:
        return bool(self.tokens) and self.tokens[-1].is_sign(*signs)

    def _error(self, message: str) -> Exception:
        return self.source.error(message, self.origins[self.start])

    def _unreadable(self, character: str) -> Exception:
        if character in _ESCAPES:
            rest = _LETTERS.match(self.text, self.index + 1)
            command = _ESCAPES[character] + (rest[0] if rest else "")
            return self._error(_CONTROL.format(_ESCAPES[character], command))
        shown = f"'{character}'" if character.isprintable() else "a character"
        return self._error(f"{shown} (U+{ord(character):04X}) has no meaning in a formula")

    def _emit(
        self, kind: Kind, text: str, font: Font = Font.LETTER, constant: sp.Expr | None = None
    ) -> None:
        start, end = self.origins[self.start], self.origins[self.index - 1] + 1
        self.tokens.append(Token(kind, text, start, end, self.gap, font, text, (), constant))
        self.gap = Gap.NONE

    def _blank(self, character: str) -> None:
        if character in "\f\v" or _SWALLOWED.match(self.text, self.index):
            raise self._unreadable(character)
        self.index += 1
        if not self.source.is_latex and self.text.startswith(("   ", "\t"), self.start):
            self.gap = Gap.WIDE
        elif character != JOINER:
            self.gap = max(self.gap, Gap.THIN if character == "~" else Gap.BLANK)

    def _number(self, match: re.Match[str]) -> None:
        digits, power = re.sub(r"\\,|\{,\}", "", match["digits"]), match["power"]
        if len(match[0]) > limits.DIGITS or abs(int(power or 0)) > limits.DIGITS:
            raise self._error(limits.TOO_MANY_DIGITS)
        if self.source.is_latex and digits != "1" and re.fullmatch(r"\d+e[-+][1-9]\d*", match[0]):
            span = self.origins[self.start], self.origins[self.index]
            scientific = f"{digits} \\times 10^{{{power}}}"
            raise self.source.ambiguity(*span, scientific, f"{digits} e {power[0]} {power[1:]}")
        self._emit(Kind.NUMBER, digits if power is None else f"{digits}e{power}")

    def _letters(self) -> None:
        """Read a whole identifier where the text is plain, and else a run of letters."""
        identifier = _IDENTIFIER.match(self.text, self.index)
        assert identifier is not None
        source, word = self.source, identifier[0]
        is_attribute = self._follows(".")
        is_keyword = len(word) > 2 and _ASSIGNMENT.match(self.text, identifier.end())
        if self.scope.objects and (is_attribute or is_keyword):
            self.index = identifier.end()
            return self._emit(Kind.NAME, word, Font.ITALIC)
        written = source.text[self.origins[self.index] : self.origins[identifier.end() - 1] + 1]
        typeset = source.is_latex or (not written.isascii() and len(written) == len(word))
        typeset |= self.has_braces and (self.braces > 0 or not source.spells_products)
        if typeset and (word.isalpha() or not self.scope.has_word(word)):
            letters = self._match(_LETTERS)
            assert letters is not None
            return self._emit(Kind.RUN, letters[0])
        self.index = identifier.end()
        if word in KEYWORDS and self.gap and not self.scope.declares(word):
            return self._emit(Kind.SIGN, KEYWORDS[word])
        return self._emit(Kind.RUN, word, Font.WORD)

    def _sign(self, text: str) -> None:
        text = {"==": "=", "->": r"\to", "...": r"\dots"}.get(text, text)
        if text in REFUSALS:
            raise self._error(REFUSALS[text])
        if text == "&" and self.environments[-1:] != ["cases"]:
            if self.source.is_latex:
                return
            text = "and"
        if text == "*" and self.row == len(self.tokens) and self._follows("*"):
            return  # repeated across a line break
        self.depth += (text in BRACKETS) - (text in CLOSERS)
        self.braces += (text == "{") - (text == "}")
        if self.depth > limits.NESTING:
            raise self._error(limits.TOO_DEEP)
        is_marked = text == "{" and self.marked == len(self.tokens)
        self._emit(Kind.SIGN, text, Font.MARKED if is_marked else Font.LETTER)

    def _command(self, command: str) -> None:
        name = command[1:]
        if command in MARKS and self._follows("{"):
            self.tokens[-1] = replace(self.tokens[-1], font=Font.MARKED)
        if command in MARKS or name == "textcolor":
            self.marked = len(self.tokens)
        if name in ("varGamma", "varPhi", "varTheta", "varLambda", "varDelta", "varOmega"):
            name = name.removeprefix("var")
        if name.removeprefix("up") in GREEK or name in GREEK:
            self._emit(Kind.NAME, name if name in GREEK else name.removeprefix("up"))
        elif name in FUNCTION_COMMANDS:
            self._emit(Kind.FUNCTION, name)
        elif name in ("infty", "imath"):
            self._emit(Kind.NAME, name, Font.UPRIGHT, sp.oo if name == "infty" else sp.I)
        elif name in ("dd", "diff", "dif", "ud", "rmd"):
            self._emit(Kind.NAME, "d", Font.UPRIGHT)
        elif name in ("rme", "rmi"):
            self._emit(Kind.NAME, name[-1], Font.UPRIGHT)
        elif command in SIGNS or command in ACCENTS or command in REFUSALS:
            self._sign(SIGNS.get(command, command))
        elif command in SPACES or name.isspace():
            self.gap = max(self.gap, SPACES.get(command, Gap.THIN))
        elif command in INVISIBLE and self._match(_ARGUMENT):
            self.gap = max(self.gap, Gap.THIN)
        elif command in SIZES:
            self._sized(name)
        elif command in FONTS:
            self._styled(command)
        elif name in ("begin", "end") and (environment := self._match(_ARGUMENT)):
            (self._begin if name == "begin" else self._end)(environment[1].rstrip("*"))
        elif name in ("\\", "cr"):
            self._row()
        else:
            known = [*GREEK, *FUNCTION_COMMANDS, *(sign[1:] for sign in (*SIGNS, *FONTS, *SIZES))]
            hint = did_you_mean(name, known, 0.7).replace("mean ", "mean \\")
            raise self._error(f"the command {command} is not in the vocabulary{hint}")

    def _sized(self, size: str) -> None:
        r"""A sized bar knows its side, and `\left. f \right|_{x=0}` is a group."""
        match = self._match(_DELIMITER)
        invisible = match is not None and match[1] == "."
        opening = self.lefts.pop() if size == "right" and self.lefts else None
        if size == "left":
            self.lefts.append(len(self.tokens) if invisible else None)
        if match is None or invisible:
            return
        if opening is not None and self.text[self.index :].lstrip().startswith(("_", "^")):
            self._emit(Kind.SIGN, r"\right|")
            start = self.tokens[opening].start
            self.tokens.insert(opening, Token(Kind.SIGN, r"\left.", start, start))
        elif size == "middle":
            self._sign(";")
        elif size == "left" or size.endswith("l"):
            self._sign(r"\lvert")
        else:
            self._sign(r"\rvert" if size == "right" or size.endswith("r") else "|")

    def _styled(self, command: str) -> None:
        style = FONTS[command]
        match = _FONT_ARGUMENT.match(self.text, self.index)
        self.marked = len(self.tokens)
        if match is None:
            return  # the font changes nothing
        group = 1 if match[1] is not None else 2
        content = match[group].strip()
        if style == "operator" and content in (r"\delta", r"\Gamma"):
            self.index = match.end()
            self._emit(Kind.FUNCTION, "DiracDelta" if content == r"\delta" else "Gamma")
        elif style == "text" or re.fullmatch(
            r"(?:[A-Za-z0-9 ]|\\?_(?=[A-Za-z0-9]{2})|\\[,; ])*", content
        ):
            self.index, self.marked = match.end(), -1
            self._font(style, *match.span(group))

    def _font(self, style: str, start: int, end: int) -> None:
        """Read the words of a font command's argument."""
        after = self.index
        for piece in _TEXT_PIECE.finditer(self.text, start, end):
            word = piece[0].replace("\\_", "_")
            if style in ("bold", "bb") and word in ("1", "I")[: 1 + (style == "bb")]:
                self._emit(Kind.SIGN, "indicator")
            elif style in ("text", "upright") and word.lower() in KEYWORDS:
                self._emit(Kind.SIGN, KEYWORDS[word.lower()])
            elif not word[0].isalpha():
                opened = self.start
                self.read(*piece.span())
                self.start, self.index = opened, max(after, self.index)
            elif style == "bb":
                raise self._error(REFUSALS[r"\Pr"])
            elif style == "operator" and word not in ("d", "e"):
                self._emit(Kind.FUNCTION, word)
            elif style in ("cal", "frak"):
                self._emit(Kind.NAME, f"{word}_{style}", Font.ITALIC)
            elif style == "bold":
                self._emit(Kind.RUN, word)
            else:
                self._emit(Kind.NAME, word, Font.ITALIC if style == "italic" else Font.UPRIGHT)

    def _begin(self, name: str) -> None:
        braced = self._follows(r"\{")
        if name in ("array", "alignat", "alignedat", "subarray"):
            self._match(_ARGUMENT)
        if name in CASES or (braced and name in ("array", "aligned", "matrix")):
            if braced and name not in CASES:
                self.tokens[-1] = replace(self.tokens[-1], text="cases")
            else:
                self._sign("cases")
            self.environments.append("cases")
        elif name == "matrix" or (name == "array" and self.depth):
            self.environments.append("matrix")
        elif name in LAYOUTS:
            self.environments.append("layout")
        else:
            raise self._error(f"the environment {name} is not in the vocabulary")

    def _end(self, name: str) -> None:
        if not self.environments:
            raise self._error(f"\\end{{{name}}} has no \\begin")
        if self.environments.pop() == "cases":
            self._sign("end")

    def _row(self) -> None:
        self._match(_ROW_SPACE)
        self.row = len(self.tokens) or None
        environment = self.environments[-1] if self.environments else "layout"
        if environment != "layout" or self.braces:
            self._sign(";" if environment == "matrix" else r"\\")
        elif not _CONTINUATION.match(self.text, self.index):
            if not self._follows("+", "-", "*", "/", "="):
                raise self._error("a new line must continue the formula with an operator")
        elif self._follows("-"):
            raise self._error("a minus sign ends the line and an operator opens the next; keep one")
        self.gap = max(self.gap, Gap.BLANK)
