"""Checking claims in processes that can be stopped."""

import contextlib
import functools
import multiprocessing
import os
import pickle
import sys
import threading
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, replace
from typing import NamedTuple

from pebble import ProcessExpired, ProcessPool

from symlib.checking import Status, Verdict
from symlib.claims.claim import Claim, Paper
from symlib.claims.curves import trace_curves
from symlib.claims.report import Result
from symlib.claims.sources import Source, describe_error, load_paper
from symlib.errors import DomainError, ParseError
from symlib.formula import Formula

# A forked worker starts at once, and inherits papers whose claims cannot be pickled.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"


class Task(NamedTuple):
    """The positions of a paper among those of a run, and of a claim in that paper."""

    paper: int
    claim: int


@dataclass(frozen=True)
class Settings:
    """The seed, the seconds allowed to a claim, and whether results carry steps and plots."""

    seed: int
    timeout: float
    illustrated: bool


def check_in_workers(
    sources: Sequence[Source],
    papers: Sequence[Paper],
    tasks: Sequence[Task],
    settings: Settings,
    jobs: int,
) -> Generator[tuple[Task, Result], None, None]:
    """Each task with its result, as they finish. No worker outlives the iterator.

    A worker takes a run of neighbouring claims, which tend to share cached derivations. When its
    run ends, it takes over the far half of the longest run that is left. A refuted claim goes
    back to its worker for a repair and a plot, and comes out a second time if those are found in
    time, so that a slow search cannot cost the verdict.
    """
    count = min(jobs, len(tasks))
    cuts = [len(tasks) * lane // count for lane in range(count + 1)]
    runs = [deque(tasks[cuts[lane] : cuts[lane + 1]]) for lane in range(count)]
    handed = papers if START_METHOD == "fork" else sources
    context = multiprocessing.get_context(START_METHOD)
    pools = [ProcessPool(1, initializer=_start, initargs=(handed,), context=context) for _ in runs]
    running: dict[Future[bytes], tuple[int, Task, bool]] = {}

    def submit(lane: int, task: Task, in_depth: bool = False) -> None:
        arguments = task, settings, in_depth
        future = pools[lane].schedule(_check, arguments, timeout=settings.timeout)
        running[future] = lane, task, in_depth

    def feed(lane: int) -> None:
        if not runs[lane]:
            longest = max(runs, key=len)
            runs[lane].extendleft([longest.pop() for _ in range((len(longest) + 1) // 2)])
        if runs[lane]:
            submit(lane, runs[lane].popleft())

    try:
        for lane in range(count):
            feed(lane)
        while running:
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                lane, task, in_depth = running.pop(future)
                result = _collect(future, papers[task.paper], task, settings)
                is_refuted = result.verdict.status is Status.REFUTED
                if is_refuted and not in_depth:
                    submit(lane, task, in_depth=True)
                else:
                    feed(lane)
                if is_refuted or not in_depth:
                    yield task, result
    finally:
        for pool in pools:
            pool.stop()
        for pool in pools:
            pool.join()


def undecided(paper: Paper, task: Task, reason: str, *, bad_input: bool = False) -> Result:
    """The result for a claim that could not be checked."""
    return replace(_result(paper, task, Verdict(Status.INCONCLUSIVE, reason)), bad_input=bad_input)


def _result(paper: Paper, task: Task, verdict: Verdict) -> Result:
    claim = paper.claims[task.claim]
    return Result(paper.name, claim.ref, claim.note, claim.erratum, verdict)


def _collect(future: Future[bytes], paper: Paper, task: Task, settings: Settings) -> Result:
    try:
        return pickle.loads(future.result())
    except TimeoutError:
        reason = f"the time limit of {settings.timeout:g} s was reached; --timeout raises it"
    except ProcessExpired as error:
        reason = f"the worker died with exit code {error.exitcode}"
    except Exception as error:
        reason = f"the worker failed: {describe_error(error)}"
    return undecided(paper, task, reason)


# The rest runs in a worker.

_sources: list[Source] = []


def _start(sources: Sequence[Source]) -> None:
    _sources[:] = sources
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)


def _check(task: Task, settings: Settings, in_depth: bool) -> bytes:
    """The pickled result, so that one which cannot be read back costs only its own claim."""
    paper = _sources[task.paper] = load_paper(_sources[task.paper])
    try:
        with contextlib.redirect_stdout(sys.stderr):  # standard output may be carrying JSON
            result = _judge(paper, task, settings, in_depth)
    except (Exception, SystemExit) as error:
        bad_input = isinstance(error, ParseError | DomainError)
        result = undecided(paper, task, describe_error(error), bad_input=bad_input)
    return pickle.dumps(result)


@functools.lru_cache(maxsize=1)
def _resolved(task: Task) -> Claim:
    return load_paper(_sources[task.paper]).claims[task.claim].resolved()


def _judge(paper: Paper, task: Task, settings: Settings, in_depth: bool) -> Result:
    claim = _resolved(task)
    verdict = claim.check(paper.where, seed=settings.seed, repair=in_depth)
    result = _result(paper, task, verdict)
    if not settings.illustrated:
        return result
    formula = claim.quantity if isinstance(claim.quantity, Formula) else Formula(verdict.derived)
    curves = trace_curves(verdict, claim.domain(verdict, paper.where)) if in_depth else None
    return replace(result, steps=tuple(formula.steps), curves=curves)
