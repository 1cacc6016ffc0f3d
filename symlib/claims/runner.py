"""Verifying papers."""

import contextlib
import dataclasses
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from symlib.checking.stoppable import as_seconds
from symlib.claims.claim import Paper
from symlib.claims.cluster import check_on_cluster
from symlib.claims.page import write_page
from symlib.claims.report import Report, Result
from symlib.claims.sources import Source, file_of, installed_papers, load_paper
from symlib.claims.terminal import progress_on_stderr
from symlib.claims.workers import Finding, Settings, Task, check_in_workers
from symlib.errors import DomainError, did_you_mean


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `verify`. The workers are gone, and `report` holds what was finished."""

    def __init__(self, report: Report) -> None:
        super().__init__(report.summary)
        self.report = report


class PageNotWritten(DomainError):
    """The claims were checked, but the page could not be saved. `report` holds the verdicts."""

    report: Report


def verify(
    *papers: Source,
    refs: Iterable[str] | str = (),
    jobs: int | None = None,
    timeout: float = 120,
    seed: int = 0,
    html: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Report:
    """The verdict on each claim of some papers, or of all the installed ones.

    Args:
        papers: names of installed papers, paths of claim files (.toml, or .py, whose code is
            run), or Papers.
        refs: check only the claims with these labels.
        jobs: the number of worker processes; by default one a core.
        timeout: the seconds after which a claim is given up as inconclusive.
        seed: the seed of the points tried.
        html: a file to write the report to, as one self-contained page.
        scheduler: the address of a Dask scheduler to use in place of the local cores.
        progress: whether to show progress on standard error.
    """
    if jobs is not None and jobs < 1:
        raise DomainError(f"jobs must be 1 or more, but is {jobs}")
    settings = Settings(seed, as_seconds(timeout), illustrated=html is not None)
    sources: Sequence[Source] = papers or installed_papers()
    loaded = [load_paper(source) for source in sources]
    wanted = [refs] if isinstance(refs, str) else [str(ref) for ref in refs]
    tasks = _select(loaded, wanted)
    if html is not None:
        _check_destination(Path(html), sources)
    if scheduler is None:
        stream = check_in_workers(sources, loaded, tasks, settings, jobs or _cores())
    else:
        stream = check_on_cluster(sources, tasks, settings, scheduler)
    results: dict[Task, Result] = {}
    try:
        with contextlib.closing(stream), progress_on_stderr(len(tasks), progress) as advance:
            for task, finding in stream:
                result = _result(loaded[task.paper], task, finding)
                if task not in results:
                    advance(result)
                results[task] = result
    except KeyboardInterrupt:
        raise Interrupted(_report(loaded, tasks, results, seed, bool(wanted))) from None
    report = _report(loaded, tasks, results, seed, bool(wanted))
    if html is not None:
        try:
            write_page(report, Path(html))
        except DomainError as error:
            failure = PageNotWritten(str(error))
            failure.report = report
            raise failure from None
    return report


def _result(paper: Paper, task: Task, finding: Finding) -> Result:
    claim = paper.claims[task.claim]
    labels = str(paper.name), claim.ref, str(claim.note or ""), bool(claim.erratum)
    return Result(*labels, finding.verdict, finding.bad_input, finding.steps, finding.curves)


def _select(papers: list[Paper], refs: list[str]) -> list[Task]:
    if not papers:
        raise DomainError("no paper is installed: name a claim file")
    known = {claim.ref for paper in papers for claim in paper.claims}
    for ref in refs:
        if ref not in known:
            omitted = "".join(
                f"; it is left out: {p.omitted[ref]}" for p in papers if ref in p.omitted
            )
            raise DomainError(f"no claim has the label {ref}{omitted or did_you_mean(ref, known)}")
    return [
        Task(position, index)
        for position, paper in enumerate(papers)
        for index, claim in enumerate(paper.claims)
        if not refs or claim.ref in refs
    ]


def _check_destination(path: Path, sources: Sequence[Source]) -> None:
    """Fail before the work rather than after it."""
    if os.path.isdir(path) or not os.path.isdir(path.parent):
        raise DomainError(f"cannot write the report to {path}: name a file in a folder that exists")
    inputs = [file for source in sources if (file := file_of(source))]
    if path.suffix in (".toml", ".py") or any(path.resolve() == file.resolve() for file in inputs):
        raise DomainError(
            f"the report would take the name of a claim file, {path}: use a .html name"
        )


def _report(
    papers: list[Paper], tasks: list[Task], results: dict[Task, Result], seed: int, partial: bool
) -> Report:
    sections = []
    for position, paper in enumerate(papers):
        if own := [task for task in tasks if task.paper == position]:
            shown = dataclasses.replace(paper, omitted={}) if partial else paper
            sections.append((shown, tuple(results[task] for task in own if task in results)))
    return Report(tuple(sections), seed, unfinished=len(tasks) - len(results))


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
