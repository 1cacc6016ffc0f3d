"""A TOML file's tables, however an editor saved it."""

import codecs
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from symlib.errors import DomainError, ParseError

_LARGEST = 10_000_000  # bytes
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PROSE = ("title", "reference", "ref", "note")

# What a line that TOML rejects most often holds, and what to do about it.
_ADVICE = {
    r"^\s*```": "remove the Markdown fence",
    r'=\s*"[^"]*\\': "a backslash in double quotes is an escape; put LaTeX in single quotes",
    r"=\s*[“”‘’„]": "TOML needs straight quotes, not typographic ones",
    r"""^[^='"#]*[\u00a0\u2000-\u200b\ufeff]|=\s*\u00a0""": "the line holds an invisible character",
    r"(^|[{,])\s*\w*[^\x00-\x7f]\w*\s*=": 'a name such as λ needs quotes, as in "λ"',
    r"=\s*'[^']*'[^#\s]": "a formula with a prime in it needs triple quotes, as in '''f'''",
    r"""=\s*[^'"{\s][^'"]*$""": "a formula or a range needs quotes",
}


def read_tables(path: Path) -> dict[str, Any]:
    """The tables of the file. A decimal stays text, so that it keeps its digits."""
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST + 1)
    except OSError as error:
        raise DomainError(f"{path} cannot be read: {error.strerror}") from None
    if len(data) > _LARGEST:
        raise DomainError(f"{path} is larger than the limit of {_LARGEST:,} bytes")
    encoding = _unicode_encoding(data)
    try:
        return _load(path, data.decode(encoding))
    except UnicodeDecodeError as error:
        text = data.decode(encoding, errors="replace")
        faults = text.count("\ufffd")
        if encoding != "utf-8" or len(re.findall(r"[^\x00-\x7f]", text)) >= 2 * faults:
            line = data[: error.start].count(b"\n") + 1
            message = f"{path} is {encoding.upper()} but for a stray byte in line {line}"
            raise ParseError(f"{message}; retype that character") from None
    # No Unicode, so a Windows code page. Where the Western one puts accented letters in the
    # mathematics, they can only be the Greek one's alphabet.
    tables = _load(path, data.decode("cp1252", errors="replace"))
    if any(re.search("[À-ÖØ-öø-þ]", text) for text in _mathematics(tables)):
        return _load(path, data.decode("cp1253", errors="replace"))
    return tables


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if data.count(0) > len(data) / 4:
        return "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    return "utf-8"


def _load(path: Path, text: str) -> dict[str, Any]:
    text = re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    try:
        return tomllib.loads(text, parse_float=lambda literal: literal.replace("_", ""))
    except RecursionError:
        raise ParseError(f"{path} is nested too deeply to be a claim file") from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        advice = next((f"; {fix}" for fault, fix in _ADVICE.items() if re.search(fault, line)), "")
        if "overwrite" in str(error).lower() or "twice" in str(error):
            advice = "; a key stands twice, or a claim lacks its [[claims]] line"
        raise ParseError(f"{path} is not valid TOML: {error}{advice}") from None


def _mathematics(value: Any) -> Iterator[str]:
    """The names and formulas in a table."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from _mathematics([list(item) for item in value.items() if item[0] not in _PROSE])
    elif isinstance(value, list):
        for item in value:
            yield from _mathematics(item)
