"""The report as one HTML page, with MathML and inline SVG, that needs no network or script."""

import difflib
import math
import os
import re
import uuid
from html import unescape
from importlib import resources
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import jinja2
import sympy as sp
from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from symlib.checking.verdict import shortened
from symlib.claims.curves import Curves
from symlib.claims.report import Report, versions
from symlib.errors import DomainError
from symlib.expressions.printing import to_latex
from symlib.expressions.symbols import describe_point

_LONGEST_TYPESET = 6000
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 510, 12, 222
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
        draft.unlink(missing_ok=True)


def render_page(report: Report) -> str:
    """The HTML of a report. All text from papers and claims is escaped."""
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters.update(math=_typeset, plot=_plot, point=describe_point)
    template = resources.files(__package__).joinpath("page.html.jinja").read_text(encoding="utf-8")
    return environment.from_string(template).render(report=report, versions=versions())


def _typeset(expr: sp.Basic, against: sp.Basic | None = None) -> Markup:
    """MathML, in which the symbols that differ from those of `against` are marked."""
    element = _mathml(expr)
    if element is None:
        return Markup("<code>{}</code>").format(shortened(expr))
    if against is not None and (other := _mathml(against)) is not None:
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
    try:
        element = convert_to_element(latex)
    except Exception:  # the converter's errors share no base class
        return None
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


def _plot(curves: Curves) -> dict[str, Any] | None:
    """The paths and ticks of a plot, in the coordinates of the template's SVG."""
    heights = sorted(y for y in (*curves.printed, *curves.true) if math.isfinite(y))
    if len(heights) < 4 or heights[0] == heights[-1]:
        return None
    # A pole would flatten everything else, so the highest and lowest values may run off the plot.
    trim = len(heights) // 10
    slack = heights[-1 - trim] - heights[trim] or math.inf
    low, high = max(heights[0], heights[trim] - slack), min(heights[-1], heights[-1 - trim] + slack)
    first, last = curves.grid[0], curves.grid[-1]

    def across(x: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * (x - first) / (last - first), 1)

    def up(y: float) -> float:
        return round(_BOTTOM - 6 - (_BOTTOM - _TOP - 12) * (y - low) / (high - low), 1)

    def path(values: tuple[float, ...]) -> str:
        moves, pen = [], "M"
        for x, y in zip(curves.grid, values, strict=True):
            if low <= y <= high:
                moves.append(f"{pen}{across(x)} {up(y)}")
            pen = "L" if low <= y <= high else "M"
        return "".join(moves)

    return {
        "frame": {"left": _LEFT, "right": _RIGHT, "top": _TOP, "bottom": _BOTTOM},
        "printed": path(curves.printed),
        "true": path(curves.true),
        "marked": across(curves.marked),
        "x_ticks": [(across(x), f"{x:.6g}") for x in _ticks(first, last)],
        "y_ticks": [(up(y), f"{y:.6g}") for y in _ticks(low, high)],
    }


def _ticks(low: float, high: float) -> list[float]:
    unit = 10.0 ** math.floor(math.log10((high - low) / 3))
    step = next(unit * m for m in (5, 2, 1) if (high - low) / (unit * m) >= 2.99)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
