"""The report as one HTML page, with MathML and inline SVG, that needs no network or script."""

import contextlib
import difflib
import os
import re
import uuid
from functools import partial
from html import unescape
from importlib import resources
from pathlib import Path
from xml.etree import ElementTree

import jinja2
import sympy as sp
from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from symlib.checking.verdict import shortened
from symlib.claims.chart import lay_out
from symlib.claims.display import NOT_SHOWN, attempt
from symlib.claims.report import Report, versions
from symlib.errors import DomainError
from symlib.expressions.printing import to_latex
from symlib.expressions.symbols import describe_point

_LONGEST_TYPESET = 6000
_ALLOWED_ATTRIBUTES = re.compile(r"(?!href|src|style|on|xlink)[a-z]+")


def write_page(report: Report, path: Path) -> None:
    """Write the page atomically: the file is either the old one or the whole new one."""
    text = render_page(report)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.write_text(text, encoding="utf-8", errors="backslashreplace")
        os.replace(draft, path)
    except OSError as error:
        raise DomainError(f"cannot write the report to {path}: {error.strerror}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def render_page(report: Report) -> str:
    """The HTML of a report. All text from papers and claims is escaped.

    A formula, a value or a plot that cannot be shown costs only its own place on the page.
    """
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters.update(
        math=partial(attempt, _typeset, otherwise=f"({NOT_SHOWN})"),
        plot=partial(attempt, lay_out, otherwise=None),
        point=partial(attempt, describe_point, otherwise=f"({NOT_SHOWN})"),
        text=partial(attempt, str, otherwise=f"({NOT_SHOWN})"),
    )
    template = resources.files(__package__).joinpath("page.html.jinja").read_text(encoding="utf-8")
    return environment.from_string(template).render(report=report, versions=versions())


def _typeset(expr: sp.Basic, against: sp.Basic | None = None) -> Markup:
    """MathML, in which the symbols that differ from those of `against` are marked."""
    element = attempt(_mathml, expr, otherwise=None)
    if element is None:
        return Markup("<code>{}</code>").format(shortened(expr))
    if against is not None and (other := attempt(_mathml, against, otherwise=None)) is not None:
        _mark_changes(element, other)
    # A browser cannot break a line inside <math>, so each term of a sum gets its own.
    lines = [ElementTree.Element("math", displaystyle="true")]
    depth = 0
    for child in element[0]:
        if depth == 0 and child.text in ("+", "−") and len(lines[-1]):
            lines.append(ElementTree.Element("math", displaystyle="true"))
            child.set("form", "infix")
        depth += (child.text in ("(", "[")) - (child.text in (")", "]"))
        lines[-1].append(child)
    return Markup(" ".join(ElementTree.tostring(line, encoding="unicode") for line in lines))


def _mathml(expr: sp.Basic) -> ElementTree.Element | None:
    latex = to_latex(expr)
    if len(latex) > _LONGEST_TYPESET:
        return None
    element = convert_to_element(latex)
    for part in element.iter():
        part.text = part.text and unescape(part.text)
        part.attrib = {k: v for k, v in part.attrib.items() if _ALLOWED_ATTRIBUTES.fullmatch(k)}
    return element


def _mark_changes(element: ElementTree.Element, other: ElementTree.Element) -> None:
    own, others = ([part for part in each.iter() if part.text] for each in (element, other))
    matcher = difflib.SequenceMatcher(None, [p.text for p in own], [p.text for p in others], False)
    for change, start, stop, _, _ in matcher.get_opcodes():
        for part in own[start:stop] if change != "equal" else ():
            part.set("class", "edit")
