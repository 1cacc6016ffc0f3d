"""Write docs/findings.md from the errata among the bundled claims: python docs/make_findings.py"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

import sympy as sp

from symlib.checking.verdict import counted
from symlib.claims import Paper, Result, verify
from symlib.claims.sources import installed_papers, load_paper
from symlib.expressions.printing import to_latex
from symlib.expressions.symbols import describe_point

_MAX_FORMULA_LENGTH = 2500  # characters of LaTeX

_INTRODUCTION = """\
# Findings in the bundled papers

These are the printed results that symlib could not reproduce. The formulas were model-transcribed
from text copies that had lost brackets, root signs and fraction bars, and each was read in the way
most favourable to its authors. A finding is therefore a statement about that copy, which the
typeset page may not share.

`symlib verify PAPER --ref LABEL` repeats a finding, and [checking a paper](checking.md) explains
the evidence. This page is generated from the claims by `python docs/make_findings.py`.
"""


def page(findings: list[tuple[Paper, list[Result]]]) -> Iterator[str]:
    """The lines of the page: a table of counts, and then the errata of each paper."""
    yield _INTRODUCTION
    yield "| Paper | Claims | Formulas that differ | Numbers that differ |\n|---|---:|---:|---:|"
    for paper, results in findings:
        numbers = sum(bool(result.verdict.number) for result in results)
        link = f"[{paper.name}](#{paper.name})"
        yield f"| {link} | {len(paper.claims)} | {len(results) - numbers} | {numbers} |"
    for paper, results in findings:
        yield f"\n## {paper.name}\n"
        yield " ".join(
            f"{escaped(text.rstrip('.'))}." for text in (paper.title, paper.reference) if text
        )
        if not results:
            yield f"\nNo erratum is recorded among its {counted(len(paper.claims), 'claim')}."
        for result in results:
            if not result.verdict.number:
                yield from formula_finding(result)
        yield from number_findings([result for result in results if result.verdict.number])


def formula_finding(result: Result) -> Iterator[str]:
    """A section on one wrong formula or bound, with its correction and counterexample."""
    verdict = result.verdict
    label = f"({result.ref})" if result.ref[0].isdigit() else result.ref
    yield f"\n### {escaped(label)}\n"
    if result.note:
        yield escaped(result.note) + "\n"
    bound = "" if verdict.relation == "==" else f", as a bound (quantity {verdict.relation} bound)"
    yield from display(f"Printed{bound}", verdict.printed)
    if verdict.repair is None:
        yield from display("Derived", verdict.derived)
    else:
        yield from display("Corrected", verdict.repair)
        yield "".join(f"- {escaped(edit[0].upper() + edit[1:])}.\n" for edit in verdict.edits)
    evidence = f"Counterexample: {verdict.counterexample}."
    if verdict.holds_at:
        evidence += f" The printed form does hold near {describe_point(verdict.holds_at)}."
    if verdict.route:
        evidence += f" The true value is backed by {verdict.route}."
    yield escaped(evidence)


def display(caption: str, expr: sp.Expr) -> Iterator[str]:
    """A captioned block of mathematics, or a pointer to it if it is too long."""
    if len(latex := to_latex(expr)) > _MAX_FORMULA_LENGTH:
        yield f"{caption}: too long to show here; `symlib verify --json` gives it.\n"
    else:
        yield f"{caption}:\n\n```math\n{latex}\n```\n"


def number_findings(results: list[Result]) -> Iterator[str]:
    """One table of a paper's wrong numbers, or nothing if it has none."""
    if results:
        yield "\n### Printed numbers\n"
        yield "| Where | Printed | True | Second route | Note |\n|---|---:|---:|---|---|"
    for result in results:
        verdict = result.verdict
        true = verdict.counterexample.values(digits=7)[1] if verdict.counterexample else ""
        cells = result.ref, verdict.number, true, verdict.route or "none", result.note
        yield f"| {' | '.join(map(escaped, cells))} |"


def escaped(text: str) -> str:
    """The text on one line, with what Markdown would read as markup escaped."""
    return re.sub(r"[\\`*|<$]|(?<!\w)_|_(?!\w)", r"\\\g<0>", " ".join(text.split()))


def errata_of(name: str) -> tuple[Paper, list[Result]]:
    """An installed paper, with the results on its errata. Exits if one is no longer refuted."""
    paper = load_paper(name)
    refs = {claim.ref for claim in paper.claims if claim.erratum}
    checked = verify(name, refs=refs, timeout=600) if refs else ()
    results = [each for each in checked if each.erratum]
    if stale := [result.ref for result in results if not result.passed]:
        sys.exit(f"{name}: recorded as errata, but not refuted: {', '.join(stale)}")
    return paper, results


if __name__ == "__main__":
    text = "\n".join(page([errata_of(name) for name in installed_papers()])) + "\n"
    Path(__file__).with_name("findings.md").write_text(text, encoding="utf-8")
