"""Progress and reports in a terminal. Users' text is never read as markup or control codes."""

import contextlib
import itertools
import sys
from collections.abc import Callable, Iterator

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column, Table
from rich.text import Text

from symlib.checking import Status
from symlib.claims.claim import Paper
from symlib.claims.display import NOT_SHOWN, attempt, plain
from symlib.claims.report import Report, Result

_STYLES = {
    Status.PROVED: "green",
    Status.CONFIRMED: "green",
    Status.REFUTED: "red",
    Status.INCONCLUSIVE: "yellow",
}
_WIDTH_IN_A_PIPE = 130


@contextlib.contextmanager
def progress_on_stderr(total: int, shown: bool) -> Iterator[Callable[[Result], None]]:
    """A function to call with each result: it moves a bar, or in a log writes a line a tenth."""
    console = Console(stderr=True)
    if not shown:
        yield lambda result: None
    elif console.is_terminal and not console.is_jupyter:
        label = TextColumn("{task.description}", markup=False)
        columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), label
        with Progress(
            *columns, console=console, transient=True, redirect_stdout=False, redirect_stderr=False
        ) as bar:
            task = bar.add_task("", total=total)
            yield lambda each: bar.update(task, advance=1, description=_name(each))
    else:
        count = itertools.count(1)

        def advance(result: Result) -> None:
            done = next(count)
            if done * 10 // total > (done - 1) * 10 // total:
                end = "\r" if console.is_jupyter and done < total else "\n"
                print(f"checked {done} of {total} claims", end=end, file=sys.stderr, flush=True)

        yield advance


def print_report(report: Report, *, verbose: bool = False) -> None:
    """Print each paper's table, the evidence on each claim that fails, and what is left out."""
    console = Console(highlight=False, width=None if sys.stdout.isatty() else _WIDTH_IN_A_PIPE)
    for paper, results in report.sections:
        heading = paper.name if paper.title in ("", paper.name) else f"{paper.name}: {paper.title}"
        console.print(Text(plain(str(heading)), "bold"))
        if results:
            console.print(_table(results))
        for result in results:
            if verbose or not (result.verdict and result.passed):
                _print_details(console, result)
        _print_omitted(console, paper)
    console.print(Text(report.summary, "bold green" if report else "bold red"), soft_wrap=True)


def _name(result: Result) -> str:
    return plain(f"{result.paper} {result.ref}".replace("\n", " "))[:60]


def _table(results: tuple[Result, ...]) -> Table:
    table = Table(
        Column("ref", overflow="fold", max_width=24),
        Column("verdict", min_width=9),
        Column("errors", min_width=9),
        Column("read as", ratio=2, no_wrap=True),
        Column("evidence", ratio=3, no_wrap=True),
        box=box.SIMPLE_HEAD,
        expand=True,
    )
    for each in results:
        style = _STYLES[each.verdict.status] if each.passed or not each.verdict else "red"
        table.add_row(
            Text(plain(each.ref)),
            Text(each.label, style),
            Text(each.rigour, "dim" if each.verdict.certified else ""),
            Text(plain(each.reading[:200])),
            Text(plain(each.evidence)),
        )
    return table


def _print_details(console: Console, result: Result) -> None:
    verdict = result.verdict
    brief = f"{verdict.status}: {verdict.reason}\n  The details {NOT_SHOWN}."
    heading, *lines = plain(attempt(repr, verdict, otherwise=brief)).split("\n")
    style = _STYLES[verdict.status]
    console.print(
        Text.assemble((f"({plain(result.ref)}) ", "bold"), (heading, style)), soft_wrap=True
    )
    if result.erratum and not result.passed:
        lines.append("  This claim is marked as an erratum, but was not refuted.")
    if result.note:
        lines.append(f"  {'note':<15} {plain(' '.join(result.note.split()))}")
    console.print(Text("\n".join([*lines, ""])), soft_wrap=True)


def _print_omitted(console: Console, paper: Paper) -> None:
    refs_by_reason: dict[str, list[str]] = {}
    for ref, reason in paper.omitted.items():
        refs_by_reason.setdefault(str(reason), []).append(str(ref))
    if refs_by_reason:
        lines = (f"  {', '.join(refs)}: {reason}" for reason, refs in refs_by_reason.items())
        console.print(Text("Left out", "bold"))
        console.print(Text(plain("\n".join(lines)) + "\n"), soft_wrap=True)
