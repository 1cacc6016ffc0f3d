"""The verdicts on some papers, as data, as JSON and as a table in a notebook."""

import html
import json
import platform
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import mpmath
import sympy as sp

from symlib.checking import Counterexample, Status, Verdict
from symlib.checking.verdict import counted, shortened
from symlib.claims.claim import Paper
from symlib.claims.curves import Curves
from symlib.claims.display import NOT_SHOWN, attempt, plain
from symlib.expressions.printing import to_text
from symlib.expressions.steps import Step

JSON_FORMAT = 1


@dataclass(frozen=True)
class Result:
    """The verdict on one claim. `bad_input` marks a claim that could not be read or set up."""

    paper: str
    ref: str
    note: str
    erratum: bool
    verdict: Verdict
    bad_input: bool = False
    steps: tuple[Step, ...] = ()
    curves: Curves | None = None

    @property
    def passed(self) -> bool:
        """Whether the claim holds, or is a recorded erratum that is still refuted."""
        return self.verdict.status is Status.REFUTED if self.erratum else bool(self.verdict)

    @property
    def label(self) -> str:
        """The status, and how it stands to a recorded erratum."""
        if not self.erratum:
            return self.verdict.status.value
        return f"{self.verdict.status} ({'erratum' if self.passed else 'but marked as an erratum'})"

    @property
    def evidence(self) -> str:
        """The evidence in a few words."""
        verdict = self.verdict
        if verdict.status is Status.PROVED:
            words = "exact"
        elif verdict.status is Status.INCONCLUSIVE:
            words = "undecided"
        elif verdict.status is Status.REFUTED:
            words = f"{counted(len(verdict.edits), 'edit')} away" if verdict.edits else "differs"
        elif verdict.relation != "==" or not verdict.digits:
            words = counted(verdict.points, "point")
        else:
            words = f"{counted(verdict.digits, 'digit')}, {counted(verdict.points, 'point')}"
        return f"{words}; {verdict.route}" if verdict.route else words

    @property
    def rigour(self) -> str:
        """Whether the errors behind the verdict are certified or estimated, if it decides."""
        if self.verdict.status is Status.INCONCLUSIVE:
            return ""
        return "certified" if self.verdict.certified else "estimated"

    @property
    def reading(self) -> str:
        """How the printed side was read, with its relation to the quantity if not equality."""
        verdict = self.verdict
        text = verdict.number
        if not text and verdict.printed is not None:
            text = attempt(shortened, verdict.printed, otherwise=f"({NOT_SHOWN})")
        return text if verdict.relation == "==" else f"quantity {verdict.relation} {text}"


@dataclass(frozen=True, repr=False)
class Report:
    """The results for some papers, in their order. It is true if every claim passed.

    `report["79"]` is the list of verdicts under that label. `unfinished` counts the claims that
    an interruption left without one.
    """

    sections: tuple[tuple[Paper, tuple[Result, ...]], ...]
    seed: int = 0
    unfinished: int = 0

    def __iter__(self) -> Iterator[Result]:
        return (result for _, results in self.sections for result in results)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __getitem__(self, ref: str | int) -> list[Verdict]:
        if not (verdicts := [result.verdict for result in self if result.ref == str(ref)]):
            raise KeyError(ref)
        return verdicts

    def __bool__(self) -> bool:
        return not self.unfinished and all(result.passed for result in self)

    @property
    def summary(self) -> str:
        """The counts of the verdicts, in a line."""
        counts = Counter(result.verdict.status for result in self)
        parts = [f"{counts[status]} {status}" for status in Status if counts[status]]
        text = f"{counted(len(self), 'claim')}: {', '.join(parts) or 'no verdict'}"
        if errata := sum(result.erratum and result.passed for result in self):
            text += f"; {errata} of the refuted recorded as errata"
        if stale := sum(result.erratum and not result.passed for result in self):
            text += f"; {stale} marked as errata but not refuted"
        return text + (f"; interrupted with {self.unfinished} to go" if self.unfinished else "")

    def to_json(self) -> str:
        """The report in format 1. Numbers are decimal strings, and formulas are text."""
        papers = [
            {"name": paper.name, "title": paper.title, "omitted": dict(paper.omitted)}
            for paper, _ in self.sections
        ]
        document = {
            "format": JSON_FORMAT,
            "claims": [_record(result) for result in self],
            "papers": papers,
            "passed": bool(self),
            "unfinished": self.unfinished,
            "seed": self.seed,
            "versions": versions(),
        }
        return json.dumps(document, indent=2, default=str)

    def __repr__(self) -> str:
        rows = (f"{each.paper} {each.ref}: {each.label}; {each.evidence}" for each in self)
        return plain("\n".join([*rows, self.summary]))

    def _repr_html_(self) -> str:
        def row(tag: str, *cells: str) -> str:
            style = "text-align: left"
            return "".join(f'<{tag} style="{style}">{html.escape(c)}</{tag}>' for c in cells)

        rows = [row("th", "Claim", "Verdict", "Errors", "Evidence", "Note")]
        for paper, results in self.sections:
            for each in results:
                ref = each.ref if len(self.sections) == 1 else f"{paper.name} {each.ref}"
                finding = "; ".join(each.verdict.edits) or each.verdict.counterexample
                evidence = each.evidence
                if not each.verdict:
                    reason = each.verdict.reason
                    evidence = attempt(str, finding or reason, otherwise=reason)
                errors = each.rigour
                if each.verdict.status is Status.REFUTED and each.verdict.estimates:
                    errors += f": {', '.join(each.verdict.estimates)}"
                rows.append(row("td", ref, each.label, errors, evidence, each.note))
        body = "".join(f"<tr>{cells}</tr>\n" for cells in rows)
        caption = f"<caption>{html.escape(self.summary)}</caption>"
        return f'<table class="tex2jax_ignore mathjax_ignore">{caption}\n{body}</table>'


def versions() -> dict[str, str]:
    """The versions on which the verdicts depend."""
    packages = ("symlib-workbench", "sympy", "mpmath", "python-flint", "numpy", "scipy")
    return {**{name: version(name) for name in packages}, "python": platform.python_version()}


def _record(result: Result) -> dict[str, Any]:
    verdict, example = result.verdict, result.verdict.counterexample
    return {
        "paper": result.paper,
        "ref": result.ref,
        "status": verdict.status.value,
        "erratum": result.erratum,
        "passed": result.passed,
        "reason": verdict.reason,
        "relation": verdict.relation,
        "printed": verdict.number or _text(verdict.printed),
        "derived": _text(verdict.derived),
        "domain": verdict.domain,
        "points": verdict.points,
        "digits": verdict.digits,
        "route": verdict.route or None,
        "counterexample": example and attempt(_counterexample, example, otherwise=None),
        "holds_at": verdict.holds_at and _point(verdict.holds_at),
        "repair": _text(verdict.repair),
        "edits": verdict.edits,
        "note": result.note,
        "certified": verdict.certified,
        "estimates": verdict.estimates,
    }


def _counterexample(example: Counterexample) -> dict[str, Any]:
    printed, true = example.values(digits=20)
    sizes = {"error": mpmath.nstr(example.error, 1), "gap": mpmath.nstr(example.gap, 3)}
    return {"point": _point(example.point), "printed": printed, "true": true, **sizes}


def _point(point: dict[str, sp.Expr]) -> dict[str, str | None]:
    return {name: _text(value) for name, value in sorted(point.items())}


def _text(expr: sp.Expr | None) -> str | None:
    return None if expr is None else attempt(to_text, expr, otherwise=None)
