"""Checking claims in processes that can be stopped."""

import contextlib
import functools
import sys
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from symlib.checking import Status, Verdict
from symlib.checking.stoppable import OutOfTime, Worker, ready
from symlib.claims.claim import Paper
from symlib.claims.curves import Curves, trace_curves
from symlib.claims.neighbours import imports_beside
from symlib.claims.sources import Source, describe_error, file_of, load_paper
from symlib.errors import DomainError, ParseError
from symlib.expressions.steps import Step
from symlib.formula import Formula
from symlib.verification import in_stages, lacks_repair, without_repair


class Task(NamedTuple):
    """The positions of a paper among those of a run, and of a claim in that paper."""

    paper: int
    claim: int


@dataclass(frozen=True)
class Settings:
    """The seed, the seconds allowed to a claim, and whether findings carry steps and plots."""

    seed: int
    timeout: float
    illustrated: bool


@dataclass(frozen=True)
class Finding:
    """What a worker has found of a claim so far: the parts of a `Result` that take work."""

    verdict: Verdict
    bad_input: bool = False
    steps: tuple[Step, ...] = ()
    curves: Curves | None = None
    awaits_repair: bool = False


def undecided(reason: str, seed: int, *, bad_input: bool = False) -> Finding:
    """The finding on a claim that could not be checked."""
    return Finding(Verdict(Status.INCONCLUSIVE, reason, seed=seed), bad_input)


def check_in_workers(
    sources: Sequence[Source],
    papers: Sequence[Paper | None],
    tasks: Sequence[Task],
    settings: Settings,
    jobs: int,
) -> Generator[tuple[Task, Finding], None, None]:
    """Each task with its finding, as they come. No worker outlives the iterator.

    A worker takes a run of neighbouring claims, which tend to share cached derivations. When its
    run ends, it takes over the far half of the longest run that is left. A task comes out again
    with its repair, its steps and its plot. Each of those has the whole time limit, and its
    failure costs nothing that came before. Workers load the `papers` that are None.
    """
    count = min(jobs, len(tasks))
    cuts = [len(tasks) * lane // count for lane in range(count + 1)]
    job = _Examiner(sources, papers, settings)
    runs = {
        Worker(job, settings.timeout): deque(tasks[cuts[lane] : cuts[lane + 1]])
        for lane in range(count)
    }
    running: dict[Worker[Finding | None], tuple[Task, Finding | None]] = {}

    def feed(worker: Worker[Finding | None]) -> None:
        if not (run := runs[worker]):
            longest = max(runs.values(), key=len)
            run.extendleft([longest.pop() for _ in range((len(longest) + 1) // 2)])
        if run:
            running[worker] = (task := run.popleft()), None
            worker.begin(task)

    with contextlib.ExitStack() as stack:
        for worker in runs:
            stack.callback(worker.close)
            feed(worker)
        while running:
            for worker in ready(running):
                task, known = running.pop(worker)
                try:
                    finding = next(worker)
                except StopIteration:
                    feed(worker)
                except KeyboardInterrupt:
                    raise
                except BaseException as error:
                    yield task, _after_failure(known, error, settings.seed)
                    feed(worker)
                else:
                    running[worker] = task, finding
                    worker.renew()
                    if finding is not None:
                        yield task, finding


def _after_failure(known: Finding | None, error: BaseException, seed: int) -> Finding:
    cause = describe_error(error) + "; --timeout raises it" * isinstance(error, OutOfTime)
    if known is None:
        return undecided(cause, seed, bad_input=isinstance(error, ParseError | DomainError))
    if known.awaits_repair:
        return Finding(without_repair(known.verdict, cause))
    return known


class _Examiner:
    """The job of a worker: the findings on a task, from the bare verdict to the plot."""

    def __init__(
        self, sources: Sequence[Source], papers: Sequence[Paper | None], settings: Settings
    ) -> None:
        self.sources, self.papers, self.settings = sources, list(papers), settings

    def __reduce__(self) -> tuple[object, ...]:
        # A worker that is not forked reads the sources for itself.
        return _Examiner, (self.sources, [None] * len(self.sources), self.settings)

    def __call__(self, task: Task) -> Iterator[Finding | None]:
        source = self.sources[task.paper]
        if (paper := self.papers[task.paper]) is None:
            paper = self.papers[task.paper] = load_paper(source)
            yield None  # the claim's time starts now
        findings, path = self._findings(paper, task), self._files[task.paper]
        while True:
            # A finding is sent with the file's modules out of sight, as they are for the receiver.
            # Standard output may be carrying JSON.
            with imports_beside(path), contextlib.redirect_stdout(sys.stderr):
                finding = next(findings, None)
            if finding is None:
                return
            yield finding

    @functools.cached_property
    def _files(self) -> list[Path | None]:
        return [file_of(source) for source in self.sources]

    def _findings(self, paper: Paper, task: Task) -> Iterator[Finding]:
        claim = paper.claims[task.claim].resolved()
        judge = functools.partial(claim.check, paper.where, seed=self.settings.seed)
        for stage, verdict in enumerate(in_stages(judge, repair=True)):
            yield (finding := Finding(verdict, awaits_repair=not stage and lacks_repair(verdict)))
        if not self.settings.illustrated:
            return
        if isinstance(claim.quantity, Formula):
            yield (finding := replace(finding, steps=tuple(claim.quantity.steps)))
        if verdict.counterexample is not None:
            yield replace(finding, curves=trace_curves(verdict, claim.domain(verdict, paper.where)))
