"""Write docs/findings.md from the verdicts on the bundled papers: python docs/make_findings.py"""

import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import sympy as sp

from symlib.checking import Verdict
from symlib.claims import Claim, Paper, Report, Result, verify
from symlib.expressions.printing import to_latex
from symlib.expressions.symbols import substitute

_MAX_FORMULA_LENGTH = 450  # characters of LaTeX

_INTRODUCTION = """\
# Findings in the bundled papers

These are the printed results that symlib refutes. Each mistake is listed once, with its
consequences under it. The formulas were model-transcribed from text copies that had lost brackets,
root signs and fraction bars, and each was read in the way most favourable to its authors. A finding
is therefore a statement about that copy, which the typeset page may not share.

Rough remarks on figures, numbers whose inputs are not stated, and numbers within the stated
accuracy of their method are not findings. `symlib verify --html FILE` has them under "Left out".

`symlib verify PAPER --ref LABEL --verbose` repeats a finding in full, and
[checking a paper](checking.md) explains the evidence. `python docs/make_findings.py` writes this
page. The division into results and misprints is model-labelled.
"""

_COLUMNS = (
    "Paper",
    "Claims",
    "Mistakes that change a result",
    "Misprints",
    "Consequences",
    "Passes with no second route",
)


class Erratum(NamedTuple):
    """A claim that is known to be wrong, and the verdict that refutes it."""

    claim: Claim
    verdict: Verdict


class Mistake(NamedTuple):
    """An erratum, and those that follow from it."""

    cause: Erratum
    consequences: list[Erratum]


class Findings(NamedTuple):
    """What the page says of one paper. `unbacked` labels the passes with no second route."""

    paper: Paper
    serious: list[Mistake]
    misprints: list[Mistake]
    unbacked: list[str]

    @classmethod
    def of(cls, paper: Paper, results: Sequence[Result]) -> "Findings":
        """The findings in a paper, from the results on all its claims."""
        pairs = zip(paper.claims, results, strict=True)
        errata = [Erratum(claim, result.verdict) for claim, result in pairs if claim.erratum]
        later = [each for each in errata if each.claim.consequence]
        mistakes = [
            Mistake(cause, [each for each in later if each.claim.mistake == cause.claim.mistake])
            for cause in errata
            if not cause.claim.consequence
        ]
        return cls(
            paper,
            [each for each in mistakes if not each.cause.claim.misprint],
            [each for each in mistakes if each.cause.claim.misprint],
            [result.ref for result in results if result.verdict and not result.verdict.route],
        )

    @property
    def counts(self) -> list[int]:
        """The paper's row in the table."""
        consequences = sum(len(each.consequences) for each in self.serious + self.misprints)
        sizes = map(len, (self.paper.claims, self.serious, self.misprints))
        return [*sizes, consequences, len(self.unbacked)]


def page(report: Report) -> Iterator[str]:
    """The lines of the page."""
    findings = [Findings.of(*section) for section in report.sections]
    yield _INTRODUCTION
    yield from table(findings)
    yield "\n## Mistakes that change a result"
    for each in findings:
        for mistake in each.serious:
            yield from section(each.paper, mistake)
    yield "\n## Misprints\n\nThe same work has the right form of these, or its conclusions stand."
    for each in findings:
        if each.misprints:
            yield f"\n### {each.paper.name}\n"
        for cause, consequences in each.misprints:
            title = f"**{label(cause.claim.ref)}: {escaped(cause.claim.mistake)}.**"
            yield f"- {title} {escaped(cause.claim.note)} {evidence(cause.verdict, brief=True)}"
            yield from (f"  {bullet(erratum)}" for erratum in consequences)
    yield "\n## Passes with no second route\n"
    yield "In these claims, only the printed side checks the derived one.\n"
    for each in findings:
        if each.unbacked:
            yield f"- {each.paper.name}: {', '.join(map(label, dict.fromkeys(each.unbacked)))}"


def table(findings: list[Findings]) -> Iterator[str]:
    """The counts for each paper, and for all."""
    rows = {citation(each.paper): each.counts for each in findings}
    rows["All"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    yield f"| {' | '.join(_COLUMNS)} |\n|---{'|---:' * (len(_COLUMNS) - 1)}|"
    for name, counts in rows.items():
        yield f"| {name} | {' | '.join(map(str, counts))} |"


def citation(paper: Paper) -> str:
    """The name, title and source of a paper."""
    return f"`{paper.name}`: {escaped(paper.title)}. {escaped(paper.reference)}"


def section(paper: Paper, mistake: Mistake) -> Iterator[str]:
    """A mistake that changes a result, with its correction, evidence and consequences."""
    claim, verdict = mistake.cause
    yield f"\n### {paper.name}, {label(claim.ref)}: {escaped(claim.mistake)}\n"
    yield escaped(claim.note) + "\n"
    if verdict.relation == "==" and not verdict.number:
        right = verdict.derived if verdict.repair is None else verdict.repair
        yield from display({"Printed": verdict.printed, "Corrected": right}, claim)
    yield evidence(verdict)
    if mistake.consequences:
        yield "\nConsequences:\n"
        yield from map(bullet, mistake.consequences)


def display(formulas: dict[str, sp.Expr], claim: Claim) -> Iterator[str]:
    """Captioned blocks of mathematics, unless one is too long to read."""
    fixed = {str(name): value for name, value in (claim.at or {}).items()}
    written = {caption: to_latex(substitute(expr, fixed)) for caption, expr in formulas.items()}
    if max(map(len, written.values())) <= _MAX_FORMULA_LENGTH:
        for caption, latex in written.items():
            yield f"{caption}:\n\n```math\n{latex}\n```\n"


def bullet(erratum: Erratum) -> str:
    """A consequence, as an item of a list."""
    claim, verdict = erratum
    return f"- {label(claim.ref)}: {escaped(claim.note)} {evidence(verdict, brief=True)}"


def evidence(verdict: Verdict, *, brief: bool = False) -> str:
    """The counterexample and what backs it. If `brief`, a formula's counterexample is left out."""
    example = verdict.counterexample
    if verdict.number:
        values = f"Printed {verdict.number}, true {example.values(digits=7)[1]}."
    else:
        values = "" if brief else f"Counterexample {example}."
    backing = f"Backed by {verdict.route}" if verdict.route else "It has no second route"
    if verdict.certified:
        backing += "; certified"
    elif verdict.estimates:
        backing += f"; not certified, as errors are estimated in {' and '.join(verdict.estimates)}"
    return escaped(f"{values} {backing}.")


def label(ref: str) -> str:
    """A label as a paper writes it, with the number of an equation in brackets."""
    return escaped(f"({ref})" if ref[0].isdigit() else ref)


def escaped(text: str) -> str:
    """The text on one line, with what Markdown would read as markup escaped."""
    return re.sub(r"[\\`*|<$]|(?<!\w)_|_(?!\w)", r"\\\g<0>", " ".join(text.split()))


def write(report: Report) -> None:
    """Write the page beside this file, or exit if a claim has not passed."""
    if failed := [f"{result.paper} {result.ref}" for result in report if not result.passed]:
        sys.exit(f"these claims do not pass: {', '.join(failed)}")
    text = "\n".join(page(report)) + "\n"
    Path(__file__).with_name("findings.md").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    write(verify(timeout=600))
